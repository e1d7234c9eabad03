//! Where a procedure's arguments and results travel.

use framewright_ir::{Kind, Linkage};

use super::Register::{self, *};
use super::RegisterSet;

/// Where one argument or result travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Register(Register),
    /// A word of the call area, counted from its old end.
    Word(u32),
}

impl Passing {
    /// The register, unless it travels on the stack.
    pub fn register(self) -> Option<Register> {
        match self {
            Passing::Register(register) => Some(register),
            Passing::Word(_) => None,
        }
    }
}

/// Where a procedure takes its parameters and leaves its results. The carried values are not
/// listed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub parameters: Vec<Passing>,
    pub results: Vec<Passing>,
}

impl Signature {
    /// The words of [`Linkage::Fixed`]. The first six are those of System V.
    pub const FIXED_WORDS: [Register; Linkage::FIXED_PARAMETERS] =
        [Rdi, Rsi, Rdx, Rcx, R8, R9, Rbx, Rbp];
    /// The floats of every linkage.
    pub const FLOATS: [Register; Linkage::FIXED_PARAMETERS] =
        [Xmm0, Xmm1, Xmm2, Xmm3, Xmm4, Xmm5, Xmm6, Xmm7];

    /// Gives each value the next register of its sort, and a word when those run out.
    pub fn pass(kinds: &[Kind], words: &[Register], floats: &[Register]) -> Vec<Passing> {
        let mut words = words.iter();
        let mut floats = floats.iter();
        let mut next_word = 0;
        let mut passings = Vec::with_capacity(kinds.len());
        for &kind in kinds {
            let register = if kind == Kind::Float { floats.next() } else { words.next() };
            match register {
                Some(&register) => passings.push(Passing::Register(register)),
                None => {
                    passings.push(Passing::Word(next_word));
                    next_word += 1;
                }
            }
        }
        passings
    }

    /// The registers that it mentions.
    pub fn registers(&self) -> RegisterSet {
        let passings = self.parameters.iter().chain(&self.results);
        passings.copied().filter_map(Passing::register).collect()
    }

    /// How many parameters arrive on the stack.
    pub(crate) fn stack_parameters(&self) -> u32 {
        stack_words(&self.parameters)
    }

    /// How many results leave on the stack.
    pub(crate) fn stack_results(&self) -> u32 {
        stack_words(&self.results)
    }
}

/// How many values travel on the stack.
pub(crate) fn stack_words(passings: &[Passing]) -> u32 {
    passings.iter().filter(|passing| matches!(passing, Passing::Word(_))).count() as u32
}
