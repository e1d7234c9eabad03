//! Finds the registers that a call of each procedure of a component may change.

use framewright_analyses::clobbers::{self, Effects, Procedure};
use framewright_ir::{Callee, Operation, ProcedureId, Symbol};

use crate::callees::{Callees, registers_of};
use crate::machine::{Register, RegisterSet};
use crate::schedule::returning_callee;
use crate::{CompiledProcedure, Convention, Target};

/// Fills in the `clobbers` of each procedure. `members`, which is sorted, has their ids.
pub(crate) fn find_clobbers(
    members: &[ProcedureId],
    procedures: &mut [CompiledProcedure],
    callees: &Callees,
    target: &Target,
) {
    let number = |register: Register| clobbers::Register(register as u32);
    let mut effects = Effects::default();
    let mut outside = Vec::new();
    for (id, procedure) in members.iter().zip(&*procedures) {
        let caller = Procedure(id.0);
        let mut writes = registers_of(&procedure.signature).union(target.scratch());
        if target.convention == Convention::Course {
            writes.insert(Target::LINK);
        }
        for instruction in procedure.code.blocks().flat_map(|block| &block.instructions) {
            let results = instruction.results().iter().filter_map(|place| place.register());
            writes = writes.union(results.collect()).union(instruction.spoils());
            let Some(operation) = instruction.operation() else { continue };
            match (operation, returning_callee(operation)) {
                (_, Some(Symbol::Procedure(callee))) => {
                    effects.calls.push((caller, Procedure(callee.0)));
                    outside.extend(members.binary_search(&callee).is_err().then_some(callee));
                }
                (_, Some(_))
                | (Operation::Allocate { .. }, _)
                | (Operation::Call { callee: Callee::Indirect(..), .. }, _)
                | (Operation::TailCall { callee: Callee::Indirect(..), .. }, _) => {
                    effects.escapes.push(caller);
                }
                _ => {}
            }
            // A stub may fill more argument registers than its callee declares.
            if let Some(survivors) = &instruction.survivors
                && operation.resumes_from_slow_path()
                && survivors.clobbered != RegisterSet::ALL
            {
                writes = writes.union(survivors.clobbered);
            }
        }
        effects.writes.extend(writes.iter().map(|register| (caller, number(register))));
    }
    outside.sort_unstable();
    outside.dedup();
    for id in outside {
        match callees.clobbers(Symbol::Procedure(id)) {
            RegisterSet::ALL => effects.escapes.push(Procedure(id.0)),
            some => effects.writes.extend(some.iter().map(|it| (Procedure(id.0), number(it)))),
        }
    }

    let found = clobbers::analyse(&effects);
    for (id, procedure) in members.iter().zip(procedures) {
        let changed = |register: &Register| found.changes(Procedure(id.0), number(*register));
        procedure.clobbers = Register::ALL.into_iter().filter(changed).collect();
    }
}
