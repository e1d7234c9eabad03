//! Adds code to the machine: the program's, and then that of each `eval`.

use std::ops::ControlFlow::Continue;

use framewright_expander::{Answer, Constants};
use framewright_runtime::services::Service;

use super::address::Address;
use super::code::Instruction;
use super::machine::{Flow, Machine};
use super::store::Store;
use super::translate::translate;
use super::value::{Fields, Indexed, Kind, Lease, Object, Value};

impl Machine<'_> {
    /// A thunk that runs the top level as it now stands.
    pub fn load_top_level(&mut self, constants: Constants<Store>) -> Value {
        self.code.drop_unused();
        self.undo_stale_shortcuts();
        let lease = self.code.start_segment();
        let (program, sources) = (self.origin.program(), self.origin.sources());
        self.globals.resize(self.globals.len().max(program.variables.len()), Value::Undefined);
        let thunk = translate(program, sources, constants, &mut self.store, &mut self.code);
        let captured = Object::new(Kind::Captured(lease), Fields::new());
        Value::Procedure(Indexed::new(&captured, thunk.0))
    }

    /// Turns a primitive back into a call, wherever its name may now get another value.
    fn undo_stale_shortcuts(&mut self) {
        let aliases = &self.origin.program().aliases;
        let stale = self.code.assumptions.extract_if(.., |alias, _| !aliases.contains_key(alias));
        for (alias, addresses) in stale {
            for address in addresses {
                let instruction = &mut self.code.instructions[address];
                *instruction = match *instruction {
                    Instruction::Primitive(_, count, _) => Instruction::CallGlobal(alias, count),
                    // A shortcut becomes an instruction that does nothing.
                    _ => Instruction::Jump(Address(address.0 + 1)),
                };
            }
        }
    }

    /// Answers the service `$expand`, whose code is a thunk.
    pub fn expand(&mut self) -> Flow {
        let operands = self.stack.split_off(self.stack.len() - Service::Expand.arity());
        let request = std::array::from_fn(|index| &operands[index]);
        let answer = match self.origin.session().serve(&mut self.store, request) {
            Answer::Value(value) => value,
            Answer::Code { environment, constants } => {
                Value::pair(Value::Fixnum(environment as i64), self.load_top_level(constants))
            }
        };
        self.stack.push(answer);
        Continue(())
    }

    /// The lease of the present procedure's code.
    pub fn lease(&self) -> Lease {
        if let Value::Procedure(own) = &self.stack[self.base - 1]
            && let Kind::Captured(lease) = &own.object.kind
        {
            return lease.clone();
        }
        unreachable!("a frame holds its procedure")
    }
}
