//! Copies blocks, within a procedure or from another one.

use framewright_ir::{Block, BlockId, IdVec, Operand, Procedure, Variable};
use rustc_hash::FxHashMap;

/// Copies `region` and sends the jumps of `entering` to the copy of its first block.
/// Returns the copies. Their own edges to that first block still go to the original.
///
/// The copies define the same variables again, so the normal form must be restored afterwards.
pub fn duplicate(
    procedure: &mut Procedure,
    region: &[BlockId],
    entering: &[BlockId],
) -> Vec<BlockId> {
    let graph = &mut procedure.graph;
    let mut copies: FxHashMap<BlockId, BlockId> = FxHashMap::default();
    copies.reserve(region.len());
    for &id in region {
        let copy = graph.add(graph[id].clone());
        copies.insert(id, copy);
    }
    for id in region {
        let mut successors = graph.successors(*id);
        for successor in successors.iter_mut().filter(|successor| **successor != region[0]) {
            *successor = *copies.get(successor).unwrap_or(successor);
        }
        graph.set_successors(copies[id], &successors);
    }
    let head = copies[&region[0]];
    for &id in entering {
        graph.set_successors(id, &[head]);
    }
    region.iter().map(|id| copies[id]).collect()
}

/// Adds all of `guest` to `host`, with new variables. Returns the new blocks, the entry first.
pub fn splice(host: &mut Procedure, guest: &Procedure) -> Vec<BlockId> {
    let order = guest.graph.reverse_postorder();
    let mut renamed = IdVec::filled(None, guest.variables.len());
    let mut copies = guest.graph.table(host.graph.entry());
    for &id in &order {
        let mut block = guest.graph[id].clone();
        rename(&mut block, |variable| {
            let info = &guest.variables[variable];
            *renamed[variable].get_or_insert_with(|| host.variables.push(info.clone()))
        });
        copies[id] = host.graph.add(block);
    }
    for &id in &order {
        let mut successors = guest.graph.successors(id);
        for successor in successors.iter_mut() {
            *successor = copies[*successor];
        }
        host.graph.set_successors(copies[id], &successors);
    }
    order.iter().map(|&id| copies[id]).collect()
}

/// Replaces every variable that a block defines or uses.
pub(super) fn rename(block: &mut Block, mut renamed: impl FnMut(Variable) -> Variable) {
    for parameter in block.parameters.iter_mut() {
        *parameter = renamed(*parameter);
    }
    for instruction in &mut block.instructions {
        instruction.operation.each_operand_mut(|operand| {
            if let Operand::Place(variable) = operand {
                *variable = renamed(*variable);
            }
        });
        for to in instruction.operation.results_mut().iter_mut() {
            *to = renamed(*to);
        }
    }
}
