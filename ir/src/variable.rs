//! Variables, and the kinds of bits that they hold.

use std::sync::Arc;

use crate::id;

id! {
    /// A value within one procedure.
    pub struct Variable;
}

/// What sort of bits a variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    /// 64 bits that the collector ignores.
    Word,
    /// 64 bits that the collector examines and may update. A word may be passed where an object is
    /// expected, if the collector can tell that it is no pointer into the heap.
    Object,
    Float,
}

/// What is known of a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VariableInfo {
    /// Its name in the source, which other variables may share.
    pub name: Option<Arc<str>>,
    pub kind: Kind,
}
