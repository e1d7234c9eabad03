//! What a procedure may assume of those it calls.

use std::sync::OnceLock;

use framewright_ir::{
    Callee, IdVec, Kind, Linkage, Operand, ProcedureId, Program, Symbol, Variable,
};

use crate::code::{Operation, Selected};
use crate::x64::{RegisterSet, Signature, Target};

/// How to call a procedure, and what the call costs the caller.
#[derive(Clone, Debug)]
pub(crate) struct Interface {
    pub signature: Signature,
    /// The registers that the call may change, those of the signature included.
    pub clobbers: RegisterSet,
}

/// The interfaces of the procedures compiled so far.
///
/// A component of the call graph publishes its interfaces when it is complete, and its callers
/// start after that. So what a procedure sees here does not depend on timing.
pub(crate) struct Callees<'a> {
    program: &'a Program,
    target: &'a Target,
    published: IdVec<ProcedureId, OnceLock<Interface>>,
}

impl<'a> Callees<'a> {
    pub fn new(program: &'a Program, target: &'a Target) -> Self {
        let published = program.procedures.iter().map(|_| OnceLock::new()).collect();
        Self { program, target, published }
    }

    pub fn publish(&self, id: ProcedureId, interface: Interface) {
        self.published[id].get_or_init(|| interface);
    }

    /// The registers that a call of unknown code may change.
    pub fn caller_save(&self) -> RegisterSet {
        RegisterSet::ALL.without(self.target.kept())
    }

    /// The registers that a direct call may change.
    pub fn clobbers(&self, callee: Symbol) -> RegisterSet {
        self.find(callee).map_or(self.caller_save(), |interface| interface.clobbers)
    }

    /// The interface of a call with arguments and results of these kinds.
    pub fn interface<P>(
        &self,
        callee: Callee<P>,
        arguments: &[Kind],
        results: &[Kind],
    ) -> Interface {
        let (linkage, known) = match callee {
            Callee::Direct(symbol @ Symbol::Procedure(id)) => {
                (self.program.procedures[id].linkage, self.find(symbol))
            }
            Callee::Direct(_) => (Linkage::Fixed, None),
            Callee::Indirect(_, linkage) => (linkage, None),
        };
        let signature = match known {
            Some(interface) if linkage == Linkage::Known => interface.signature.clone(),
            _ => self.target.signature(linkage, arguments, results),
        };
        let clobbers = known.map_or(self.caller_save(), |interface| interface.clobbers);
        Interface { clobbers: clobbers.union(signature.registers()), signature }
    }

    /// The interface of a call or a tail call. `returns` has the kinds of the results of the
    /// procedure that makes it.
    pub fn interface_of(
        &self,
        operation: &Operation<Variable>,
        selected: &Selected,
        returns: &[Kind],
    ) -> Option<Interface> {
        let kinds =
            |operands: &[Operand]| Vec::from_iter(operands.iter().map(|&it| selected.kind(it)));
        match operation {
            Operation::Call { callee, arguments, results } => {
                let results = Vec::from_iter(results.iter().map(|&it| selected.variables[it].kind));
                Some(self.interface(*callee, &kinds(arguments), &results))
            }
            Operation::TailCall { callee, arguments } => {
                let passed = &arguments[..arguments.len() - self.target.carried().count()];
                Some(self.interface(*callee, &kinds(passed), returns))
            }
            _ => None,
        }
    }

    /// The registers that an operation's slow path may change, if it has one that resumes.
    pub fn slow_clobbers<P: Copy>(&self, operation: &Operation<P>) -> RegisterSet {
        let Some(slow) = operation.slow_path() else { return self.caller_save() };
        let mut clobbers = self.clobbers(slow.callee).union(slow.registers());
        clobbers.insert(slow.result);
        clobbers
    }

    fn find(&self, callee: Symbol) -> Option<&Interface> {
        match callee {
            Symbol::Procedure(id) => self.published[id].get(),
            _ => None,
        }
    }
}
