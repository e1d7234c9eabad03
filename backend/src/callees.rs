//! What a procedure may assume of those it calls.

use std::sync::OnceLock;

use framewright_ir::{
    Callee, IdVec, Kind, Linkage, Operand, Operation, ProcedureId, Program, Symbol,
};

use crate::machine::{Passing, Place, RegisterSet, Signature};
use crate::{Selected, Target};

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
    pub target: &'a Target,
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

    /// The registers that a direct call may change: all of them, unless the callee is compiled.
    pub fn clobbers(&self, callee: Symbol) -> RegisterSet {
        self.find(callee).map_or(RegisterSet::ALL, |interface| interface.clobbers)
    }

    /// The interface of a call with arguments and results of these kinds.
    pub fn interface(
        &self,
        callee: Callee<Place>,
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
        let clobbers = known.map_or(RegisterSet::ALL, |interface| interface.clobbers);
        Interface { clobbers: clobbers.union(registers_of(&signature)), signature }
    }

    /// The interface of a call, a tail call or a slow path that resumes, in a selected graph.
    /// `returns` has the kinds of the enclosing procedure's results.
    pub fn interface_of(
        &self,
        operation: &Operation<Place>,
        selected: &Selected,
        returns: &[Kind],
    ) -> Option<Interface> {
        let kind = |operand| selected.kind(operand);
        let kinds =
            |operands: &[Operand<Place>]| Vec::from_iter(operands.iter().copied().map(kind));
        let results = || Vec::from_iter(operation.results().iter().map(|&to| kind(to.into())));
        Some(match *operation {
            Operation::Call { callee, ref arguments, .. } => {
                self.interface(callee, &kinds(arguments), &results())
            }
            Operation::TailCall { callee, ref arguments } => {
                let passed = &arguments[..arguments.len() - self.target.link_operands()];
                self.interface(callee, &kinds(passed), returns)
            }
            Operation::SlowCall { callee, ref arguments, .. } => {
                self.interface(Callee::Direct(callee), &kinds(arguments), &results())
            }
            Operation::Checked { guard, .. } | Operation::Branch { guard: Some(guard), .. } => {
                self.interface(Callee::Direct(guard.slow), &[Kind::Word; 2], &[Kind::Word])
            }
            Operation::Allocate { .. } => {
                Interface { signature: Signature::default(), clobbers: RegisterSet::ALL }
            }
            _ => return None,
        })
    }

    fn find(&self, callee: Symbol) -> Option<&Interface> {
        match callee {
            Symbol::Procedure(id) => self.published[id].get(),
            _ => None,
        }
    }
}

/// The registers that a signature mentions.
pub(crate) fn registers_of(signature: &Signature) -> RegisterSet {
    let passings = signature.parameters.iter().chain(&signature.results);
    passings.copied().filter_map(Passing::register).collect()
}
