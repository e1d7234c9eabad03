//! Counts from a run of the program.

use std::collections::BTreeMap;

/// How often control took each edge, by procedure. The names are those of
/// [`Compiled::names`](crate::Compiled::names).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    pub procedures: BTreeMap<String, ProcedureProfile>,
}

/// The counts of one procedure. They are used only if its graph still has this shape.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ProcedureProfile {
    pub activations: u64,
    /// Every edge between blocks of the selected graph, sorted.
    pub edges: Vec<EdgeCount>,
}

/// An edge, by the points at its ends, and how often it was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EdgeCount {
    pub from: u32,
    pub to: u32,
    pub count: u64,
}
