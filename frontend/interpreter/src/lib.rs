//! The reference interpreter. It runs the core language with no optimisation, on values of its own.
//!
//! It shares the standard library and the services with compiled programs, and nothing else.
//! Values are reference-counted, and `cycles` frees what that leaves.

mod address;
mod backtrace;
mod code;
mod control;
mod cycles;
mod loading;
mod machine;
mod origin;
mod primitives;
mod repl;
mod store;
mod translate;
mod value;
mod word;

use framewright_expander::ast::Program;
use framewright_expander::{Constants, Session};
use framewright_ir::Sources;
use framewright_runtime::services::{Exit, Host};

use self::machine::{Machine, Stop};
use self::origin::Origin;
pub use self::repl::{Outcome, Repl};

/// Runs a program, and returns its exit status. Its output is flushed by then.
pub fn interpret(program: &Program, sources: &Sources, host: &mut Host) -> i32 {
    // A program that evaluates has been expanded for the compiler, whose evaluator is not wanted.
    let origin = match &program.recording {
        Some(recording) => Origin::Session(Box::new(Session::for_interpreter(recording))),
        None => Origin::Fixed(program, sources),
    };
    let mut machine = match Machine::new(origin, host) {
        Ok(machine) => machine,
        Err(Exit(status)) => return status.into(),
    };
    let top_level = machine.load_top_level(Constants::default());
    match machine.run(top_level, Vec::new()) {
        Stop::Exited(status) | Stop::Failed(status) => status.into(),
        Stop::Returned(_) | Stop::Interrupted => unreachable!("a program ends by a service"),
    }
}
