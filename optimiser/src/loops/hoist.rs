//! Moves arithmetic whose operands a loop does not change to before the loop.

use framewright_ir::{Binary, Operation, Procedure};

use super::Invariance;
use crate::graph::{Dominance, Ending, is_call, is_movable};

pub fn hoist_invariants(procedure: &mut Procedure) {
    let dominance = Dominance::of(&procedure.graph);
    let mut invariance = Invariance::new(procedure, &dominance);
    for found in dominance.loops(&procedure.graph) {
        let Some(before) = dominance.parent[found.header] else { continue };
        let mut warm = found.blocks;
        warm.retain(|&id| !procedure.graph[id].cold);
        let mut inside = warm.iter().flat_map(|&id| &procedure.graph[id].instructions);
        let calls = inside.any(|each| is_call(&each.operation));
        for id in warm {
            let mut instructions = std::mem::take(&mut procedure.graph[id].instructions);
            let hoisted = instructions.extract_if(.., |instruction| {
                let operation = &instruction.operation;
                // Across a call the value would be reloaded, which costs more than an addition.
                let is_slight = matches!(
                    operation,
                    Operation::Binary { operator: Binary::Add | Binary::Subtract, .. }
                );
                let mut moves = is_movable(operation, procedure) && !(calls && is_slight);
                operation.each_operand(|&operand| moves &= invariance.holds(operand, found.header));
                if moves {
                    invariance.homes[operation.results()[0]] = before;
                }
                moves
            });
            let hoisted: Vec<_> = hoisted.collect();
            procedure.graph[id].instructions = instructions;
            procedure.graph[before].append(hoisted);
        }
    }
}
