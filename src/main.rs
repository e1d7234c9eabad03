//! The `framewright` command.

/// The rule engines make and drop many small tables, which this does faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    framewright::command_line()
}
