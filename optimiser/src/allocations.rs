//! Lets one allocation serve the ones that follow it in a block, so they share one heap check.
//!
//! A later object becomes an offset from the first, which holds only until a collection. So this
//! pass comes last, when nothing will move an instruction any more.

use framewright_ir::{Binary, Operand, Operation, Procedure};

use crate::graph::is_call;

/// The most bytes that one merged allocation takes.
const LARGEST: u32 = 512;

pub fn merge_allocations(procedure: &mut Procedure) {
    for block in procedure.graph.blocks_mut() {
        let mut first: Option<&mut Operation> = None;
        for operation in block.instructions.iter_mut().map(|each| &mut each.operation) {
            match (first.as_deref_mut(), &mut *operation) {
                (
                    Some(&mut Operation::Allocate {
                        to: base,
                        bytes: ref mut total,
                        tag: base_tag,
                    }),
                    &mut Operation::Allocate { to, bytes, tag },
                ) if total.saturating_add(bytes) <= LARGEST => {
                    let offset =
                        Operand::Integer(i64::from(*total) + i64::from(tag) - i64::from(base_tag));
                    *total += bytes;
                    *operation = Operation::Binary {
                        to,
                        operator: Binary::Add,
                        left: base.into(),
                        right: offset,
                    };
                }
                (_, Operation::Allocate { .. }) => first = Some(operation),
                (_, other) if is_call(other) || other.resumes_from_slow_path() => first = None,
                _ => {}
            }
        }
    }
}
