//! Peephole rewrites.

use crate::machine::Graph;

/// Rewrites short windows of final code.
pub fn improve(_code: &mut Graph) {}
