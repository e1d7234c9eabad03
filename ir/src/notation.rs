//! How the source language writes what the graph has only as bits and numbers.

use std::fmt::Debug;

use crate::{Procedure, Program, Sources, Word};

/// Lets listings and reports speak the source language.
pub trait Notation: Debug + Send + Sync {
    /// The source text for the value that a word stands for, such as `'()` for 22.
    fn value(&self, program: &Program, word: Word) -> Option<String>;

    /// Whether the source gives a procedure no name.
    fn is_nameless(&self, procedure: &Procedure) -> bool;

    /// Describes a procedure by its place, as in `lambda in walk at line 12`.
    fn title(&self, procedure: &Procedure, sources: &Sources) -> Option<String>;

    /// Which argument of an indirect call is no value, but the count of the others.
    fn count_argument(&self) -> usize;
}
