//! The command line. Each command has a file, with its arguments and its work.

mod build;
mod check;
mod graph;
mod interpret;
mod manual;
mod policy;
mod relations;
mod repl;
mod rewrites;
mod run;
mod why;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::driver::Driver;
use crate::messages;

/// Compiles R7RS Scheme and the languages of CPSC 411 to x86-64 Linux executables
#[derive(Parser)]
#[command(name = "framewright", version, after_help = AFTER_HELP)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Exit status: 0 success, 1 the input is wrong, 2 wrong usage, 70 a run-time error in the program.

Example:
  framewright run examples/fib.vl";

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Build(build::Build),
    Check(check::Check),
    Interpret(interpret::Interpret),
    Repl(repl::Repl),
    Relations(relations::Relations),
    Why(why::Why),
    Graph(graph::Graph),
    Compare(crate::compare::Compare),
    Policy(policy::Policy),
    Rewrites(rewrites::Rewrites),
    Annotate(crate::course::Annotate),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// Does what this process's arguments ask, as the `framewright` command.
pub fn command_line() -> ExitCode {
    let driver = &mut Driver::default();
    let outcome = match CommandLine::parse().command {
        Command::Run(command) => command.execute(driver),
        Command::Build(command) => command.execute(driver),
        Command::Check(command) => command.execute(driver),
        Command::Interpret(command) => command.execute(driver),
        Command::Repl(command) => command.execute(),
        Command::Relations(command) => command.execute(driver),
        Command::Why(command) => command.execute(driver),
        Command::Graph(command) => command.execute(driver),
        Command::Compare(command) => command.execute(driver),
        Command::Policy(command) => command.execute(),
        Command::Rewrites(command) => command.execute(driver),
        Command::Annotate(command) => command.execute(driver),
        Command::Completions(command) => command.execute(),
        Command::Man(command) => command.execute(),
    };
    driver.report_timings();
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    let status = failure.status();
    messages::report(&failure.into_diagnostics(), &driver.sources);
    ExitCode::from(status)
}
