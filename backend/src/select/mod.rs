//! Instruction selection.

use framewright_ir::Procedure;

use crate::Convention;

/// Rewrites a procedure so that each instruction is about one of x64's.
pub fn select(_procedure: &mut Procedure, _convention: Convention) {}
