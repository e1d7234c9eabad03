//! An interpreter that takes its program one input at a time.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use framewright_expander::{Constants, Options, Session};
use framewright_ir::{Diagnostic, SourceFile, Sources};
use framewright_runtime::services::{Exit, Host};

use super::machine::{Machine, Stop};
use super::origin::Origin;
use super::value::Value;

pub struct Repl<'a> {
    machine: Machine<'a>,
}

/// What has become of one input.
pub enum Outcome {
    /// The text of each value that is worth showing.
    Values(Vec<String>),
    /// It did not run, because of these errors.
    Refused(Vec<Diagnostic>),
    /// It ended in an error, which has been reported. There may be advice.
    Failed(Vec<String>),
    Interrupted,
    Exited(u8),
}

impl<'a> Repl<'a> {
    /// Setting `interrupt` stops the input that is running.
    pub fn new(
        options: Options,
        host: &'a mut Host,
        interrupt: &'a AtomicBool,
    ) -> Result<Self, Exit> {
        let origin = Origin::Session(Box::new(Session::for_repl(options)));
        let mut machine = Machine::new(origin, host)?;
        let library = machine.load_top_level(Constants::default());
        if let Stop::Exited(status) | Stop::Failed(status) = machine.run(library, Vec::new()) {
            return Err(Exit(status));
        }
        machine.interrupt = interrupt;
        Ok(Self { machine })
    }

    /// Every input and every file so far.
    pub fn sources(&self) -> &Sources {
        self.machine.origin.sources()
    }

    /// The names that are bound.
    pub fn names(&mut self) -> Vec<String> {
        self.machine.origin.session().names().map(String::from).collect()
    }

    /// Expands and runs an input. Its output is flushed by then.
    pub fn enter(&mut self, input: SourceFile, fold_case: bool) -> Outcome {
        let errors = self.machine.origin.session().enter(input, fold_case);
        let thunk = self.machine.load_top_level(Constants::default());
        self.machine.unbound = None;
        let outcome = match self.call("%repl-run", vec![thunk]) {
            Stop::Returned(_) if !errors.is_empty() => Outcome::Refused(errors),
            Stop::Returned(texts) => {
                Outcome::Values(texts.items().unwrap_or_default().iter().map(text).collect())
            }
            Stop::Exited(status) => Outcome::Exited(status),
            Stop::Interrupted => self.recover(Outcome::Interrupted),
            Stop::Failed(_) => {
                let unbound = self.machine.unbound.take();
                let advice = unbound.map(|name| self.machine.origin.session().advice(&name));
                self.recover(Outcome::Failed(advice.unwrap_or_default()))
            }
        };
        self.machine.host.flush();
        outcome
    }

    /// Runs the `after` thunks of the `dynamic-wind`s that the input was in.
    /// One that fails is not tried again.
    fn recover(&mut self, outcome: Outcome) -> Outcome {
        loop {
            match self.call("%repl-recover", Vec::new()) {
                Stop::Returned(_) => return outcome,
                Stop::Exited(status) => return Outcome::Exited(status),
                Stop::Failed(_) | Stop::Interrupted => {}
            }
        }
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Stop {
        self.machine.interrupt.store(false, Relaxed);
        self.machine.run(self.machine.library(name), arguments)
    }
}

fn text(value: &Value) -> String {
    match value {
        Value::String(characters) => characters.iter().map(std::cell::Cell::get).collect(),
        _ => String::new(),
    }
}
