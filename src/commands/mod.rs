//! The command line. Each command has a file, with its arguments and its work.

mod annotate;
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

use crate::messages;
use crate::session::Session;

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
    Annotate(annotate::Annotate),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// Does what this process's arguments ask, as the `framewright` command.
pub fn command_line() -> ExitCode {
    let session = &mut Session::default();
    let outcome = match CommandLine::parse().command {
        Command::Run(command) => command.execute(session),
        Command::Build(command) => command.execute(session),
        Command::Check(command) => command.execute(session),
        Command::Interpret(command) => command.execute(session),
        Command::Repl(command) => command.execute(),
        Command::Relations(command) => command.execute(session),
        Command::Why(command) => command.execute(session),
        Command::Graph(command) => command.execute(session),
        Command::Compare(command) => command.execute(session),
        Command::Policy(command) => command.execute(),
        Command::Rewrites(command) => command.execute(session),
        Command::Annotate(command) => command.execute(session),
        Command::Completions(command) => command.execute(),
        Command::Man(command) => command.execute(),
    };
    session.report_timings();
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    let status = failure.status();
    messages::report(&failure.into_diagnostics(), &session.sources);
    ExitCode::from(status)
}
