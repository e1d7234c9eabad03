//! An attempt to read a program in one language, and how it can fail.

use framewright_ir::Diagnostic;
use framewright_reader::Datum;

use crate::grammar::Grammar;

/// A program, and the language to which it is held.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub program: &'a Datum,
    pub grammar: Grammar,
    pub demand: Demand,
}

/// How closely a program must keep to its language.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    /// The user named the language.
    Exactly,
    /// The language was detected, and an info may lack fields.
    BestFit,
}

/// Why a program is not in a language.
pub(crate) struct Rejection {
    pub errors: Vec<Diagnostic>,
    pub mismatch: Mismatch,
}

/// The first thing that a program gets wrong, which tells whether another language may have it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mismatch {
    Grammar,
    UnboundNames,
    /// It passes or returns a procedure.
    ProceduresAsValues,
    /// Any other fault of types, or a variable that some path has not set.
    Types,
}

impl From<Vec<Diagnostic>> for Rejection {
    fn from(errors: Vec<Diagnostic>) -> Self {
        Self { errors, mismatch: Mismatch::Grammar }
    }
}
