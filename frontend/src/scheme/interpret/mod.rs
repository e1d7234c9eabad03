//! The reference interpreter. It runs the core language with no optimisation, on values of its own.
//!
//! It shares the standard library and the services with compiled programs, and nothing else.
//! Values are reference-counted, so garbage that forms a cycle is never freed.

mod backtrace;
mod code;
mod control;
mod machine;
mod primitives;
mod store;
mod translate;
mod value;
mod word;

use framewright_ir::Sources;
use framewright_runtime::services::{Exit, Host};

use super::ast::Program;

/// Runs a program, and returns its exit status. Its output is flushed by then.
pub fn interpret(program: &Program, sources: &Sources, host: &mut Host) -> i32 {
    let limits = match host.limits() {
        Ok(limits) => limits,
        Err(Exit(status)) => return status.into(),
    };
    value::set_heap_limit(limits.heap);
    let code = translate::translate(program, sources);
    machine::Machine::new(program, &code, sources, host, limits).run()
}
