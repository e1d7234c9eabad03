//! Loop-invariant code motion: arithmetic whose operands a loop does not change moves before it.

use framewright_ir::{Binary, Operation, Procedure};

use super::invariance::Invariance;
use crate::graph::{BlockParts, Dominance, has_call, is_movable};

pub fn hoist_invariants(procedure: &mut Procedure) {
    let dominance = Dominance::of(&procedure.graph);
    let mut invariance = Invariance::new(procedure, &dominance);
    for found in dominance.loops(&procedure.graph) {
        let Some(before) = dominance.parent[found.header] else { continue };
        let mut warm = found.blocks;
        warm.retain(|&id| !procedure.graph[id].cold);
        let makes_calls = warm.iter().any(|&id| has_call(&procedure.graph[id]));
        for id in warm {
            let instructions = std::mem::take(&mut procedure.graph[id].instructions);
            let mut staying = Vec::with_capacity(instructions.len());
            for instruction in instructions {
                let operation = &instruction.operation;
                // Across a call the value would be reloaded, which costs more than an addition.
                let is_cheaper_inside = makes_calls && is_sum_or_difference(operation);
                if is_movable(operation, procedure)
                    && !is_cheaper_inside
                    && invariance.has_invariant_operands(operation, found.header)
                {
                    invariance.move_definition(operation.results()[0], before);
                    procedure.graph[before].extend_body([instruction]);
                } else {
                    staying.push(instruction);
                }
            }
            procedure.graph[id].instructions = staying;
        }
    }
}

fn is_sum_or_difference(operation: &Operation) -> bool {
    matches!(operation, Operation::Binary { operator: Binary::Add | Binary::Subtract, .. })
}
