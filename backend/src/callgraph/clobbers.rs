//! Finds the registers that a call of each procedure of a component may change.

use framewright_analyses::clobbers::{self, Effects, Procedure};
use framewright_ir::{Callee, ProcedureId, Symbol};

use super::Callees;
use crate::code::{Concrete, LaidOut, Operation, Step};
use crate::x64::{Register, RegisterSet, Signature, Target};

/// What one procedure's own code does to the registers.
#[derive(Debug)]
pub(crate) struct OwnEffects {
    pub writes: RegisterSet,
    /// The procedures that it calls or tail-calls, apart from slow paths that never return.
    calls: Vec<ProcedureId>,
    /// Whether it calls unknown code, or the collector.
    escapes: bool,
}

impl OwnEffects {
    pub fn of(code: &LaidOut, signature: &Signature, target: &Target) -> Self {
        let link = RegisterSet::from_iter(target.link());
        let writes = signature.registers().union(target.scratch()).union(link);
        let mut effects = OwnEffects { writes, calls: Vec::new(), escapes: false };
        let steps = code.blocks().flat_map(|block| &block.instructions);
        for operation in steps.filter_map(Step::operation) {
            effects.add(operation);
        }
        effects.calls.sort_unstable();
        effects.calls.dedup();
        effects
    }

    fn add(&mut self, operation: &Operation<Concrete>) {
        let results = operation.results().iter().filter_map(|place| place.register());
        self.writes = self.writes.union(results.collect()).union(operation.implicit_clobbers());
        let callee = match operation {
            Operation::Call { callee, .. } | Operation::TailCall { callee, .. } => match callee {
                Callee::Direct(symbol) => Some(*symbol),
                Callee::Indirect(..) => None,
            },
            _ if !operation.resumes_from_slow_path() => return,
            _ => operation.slow_path().map(|slow| slow.callee),
        };
        // A stub may fill more argument registers than its callee declares.
        if let Some(slow) = operation.slow_path() {
            self.writes = self.writes.union(slow.registers());
        }
        match callee {
            Some(Symbol::Procedure(id)) => self.calls.push(id),
            _ => self.escapes = true,
        }
    }
}

/// The clobbers of each of `members`, which is sorted and goes with `own`.
pub(crate) fn find_clobbers(
    members: &[ProcedureId],
    own: &[&OwnEffects],
    callees: &Callees,
) -> Vec<RegisterSet> {
    let caller_save = callees.caller_save();
    let number = |register: Register| clobbers::Register(register as u32);
    let mut effects = Effects::default();
    for (id, own) in members.iter().zip(own) {
        let caller = Procedure(id.0);
        // A callee outside the component is done, so what it changes counts as the caller's writes.
        let mut writes = own.writes;
        for callee in &own.calls {
            match members.binary_search(callee) {
                Ok(_) => effects.calls.push((caller, Procedure(callee.0))),
                Err(_) => writes = writes.union(callees.clobbers(Symbol::Procedure(*callee))),
            }
        }
        if own.escapes || writes == RegisterSet::ALL {
            effects.escapes.push(caller);
        } else {
            effects.writes.extend(writes.iter().map(|register| (caller, number(register))));
        }
    }
    let found = clobbers::analyse(&effects);
    let changed = |id: &ProcedureId| {
        caller_save.iter().filter(|&it| found.changes(Procedure(id.0), number(it))).collect()
    };
    members.iter().map(changed).collect()
}
