//! Allocation folding: the allocations of a block become one, so that they share one heap check.
//!
//! ```text
//! a = allocate 16          a = allocate 48
//! b = allocate 32    →     b = a + 16
//! ```
//!
//! The offset is right only until the next collection. So this pass runs after every pass that
//! moves instructions.

use framewright_ir::{Binary, Operand, Operation, Procedure};

use crate::graph::is_call;

/// The most bytes that one merged allocation takes.
const LARGEST: u32 = 512;

pub fn merge_allocations(procedure: &mut Procedure) {
    for block in procedure.graph.blocks_mut() {
        // The allocation that later ones can still be merged into.
        let mut first: Option<&mut Operation> = None;
        for instruction in &mut block.instructions {
            let operation = &mut instruction.operation;
            if let Operation::Allocate { .. } = operation {
                match &mut first {
                    Some(first) if fit_together(first, operation) => merge(first, operation),
                    _ => first = Some(operation),
                }
            } else if is_call(operation) || operation.resumes_from_slow_path() {
                first = None;
            }
        }
    }
}

fn fit_together(first: &Operation, later: &Operation) -> bool {
    match (first, later) {
        (&Operation::Allocate { bytes: total, .. }, &Operation::Allocate { bytes, .. }) => {
            total.saturating_add(bytes) <= LARGEST
        }
        _ => false,
    }
}

/// Makes the first allocation larger, and the later one an offset from it.
fn merge(first: &mut Operation, later: &mut Operation) {
    if let Operation::Allocate { to: base, bytes: ref mut total, tag: base_tag } = *first
        && let Operation::Allocate { to, bytes, tag } = *later
    {
        let offset = i64::from(*total) + i64::from(tag) - i64::from(base_tag);
        *total += bytes;
        let right = Operand::Integer(offset);
        *later = Operation::Binary { to, operator: Binary::Add, left: base.into(), right };
    }
}
