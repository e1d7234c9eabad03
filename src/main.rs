//! The `framewright` command.

fn main() -> std::process::ExitCode {
    framewright::command_line()
}
