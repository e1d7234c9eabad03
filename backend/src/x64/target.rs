//! The registers on offer, and the signatures that follow from them.

use framewright_ir::{Kind, Linkage};

use super::Register::{self, *};
use super::{Convention, RegisterSet, Signature};

/// A convention with its registers settled.
#[derive(Clone, Debug)]
pub struct Target {
    pub convention: Convention,
    /// The registers that variables may live in, the preferred ones first.
    pub assignable: Vec<Register>,
    /// The general registers that carry arguments.
    pub arguments: Vec<Register>,
    pub(crate) float_arguments: Vec<Register>,
    /// The registers that every call keeps.
    pub callee_save: Vec<Register>,
    /// Whether a procedure whose callers are all known may take its arguments where it likes.
    pub(crate) chooses_arguments: bool,
    pub(crate) hosted: bool,
}

impl Target {
    /// The register that carries the course's return address.
    pub(crate) const LINK: Register = R15;

    /// Where a procedure of this linkage takes and leaves values of these kinds.
    pub(crate) fn signature(
        &self,
        linkage: Linkage,
        parameters: &[Kind],
        results: &[Kind],
    ) -> Signature {
        let parameters = match linkage {
            Linkage::Fixed => {
                Signature::pass(parameters, &Signature::FIXED_WORDS, &Signature::FLOATS)
            }
            _ => Signature::pass(parameters, &self.arguments, &self.float_arguments),
        };
        // Results travel alike under every linkage, so any procedure can tail-call any other.
        let more = results.len().saturating_sub(1);
        let words = [Rax].into_iter().chain(self.arguments.iter().copied().take(more));
        let floats = self.float_arguments.iter().copied().filter(|&each| each != Xmm0);
        let floats = [Xmm0].into_iter().chain(floats.take(more));
        let results = Signature::pass(results, &Vec::from_iter(words), &Vec::from_iter(floats));
        Signature { parameters, results }
    }

    /// The position of a stack word among a procedure's parameters, or among what an exit passes
    /// on, given the number of its stack parameters.
    pub(crate) fn position(&self, word: u32, stack_parameters: u32) -> i32 {
        match self.convention {
            Convention::Native => word as i32 - stack_parameters as i32,
            Convention::Course => word as i32,
        }
    }

    /// The register that carries the return address, under the course's convention.
    pub(crate) fn link(&self) -> Option<Register> {
        (self.convention == Convention::Course).then_some(Self::LINK)
    }

    /// The registers whose values on entry every exit must pass on: the callee-save ones, and then
    /// the link.
    pub(crate) fn carried(&self) -> impl Iterator<Item = Register> {
        self.callee_save.iter().copied().chain(self.link())
    }

    /// The callee-save registers.
    pub(crate) fn kept(&self) -> RegisterSet {
        self.callee_save.iter().copied().collect()
    }

    /// The registers that any procedure may change without saying so.
    pub(crate) fn scratch(&self) -> RegisterSet {
        let mut scratch = RegisterSet::from_iter([R11, Xmm14, Xmm15]);
        if self.hosted || self.convention == Convention::Course {
            scratch.insert(R10);
        }
        scratch
    }

    /// The register that breaks a cycle of copies. `is_float` says whether the value that it holds
    /// comes from a float register. A copy from the stack to the stack needs r11 for itself.
    pub(crate) fn temporary(&self, is_float: bool, copies_within_stack: bool) -> Register {
        if is_float {
            Xmm14
        } else if self.scratch().contains(R10) {
            R10
        } else if copies_within_stack {
            Xmm14
        } else {
            R11
        }
    }
}
