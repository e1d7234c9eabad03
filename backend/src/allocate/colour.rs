//! Colours a conflict graph with registers, after Chaitin and Briggs, guided by preferences.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::x64::{Register, RegisterSet};

/// Something that wants a register. Nodes name each other by index.
#[derive(Clone, Debug, Default)]
pub struct Node {
    pub float: bool,
    /// The nodes of the same sort that may not share its register, each once. It is among theirs.
    pub conflicts: Vec<u32>,
    pub forbidden: RegisterSet,
    /// What it costs to leave it in memory.
    pub spill_cost: f32,
    /// What it gains in a register.
    pub preferences: Vec<(Register, f32)>,
    /// What it loses in any register of a set.
    pub penalties: Vec<(RegisterSet, f32)>,
    /// What it gains by sharing another node's register.
    pub affinities: Vec<(u32, f32)>,
}

/// How much a preference counts when it is a neighbour's, and not the node's own.
const SECOND_HAND: f32 = 0.5;

/// Gives each node one of `registers`, which are in order of preference, or none to spill it.
pub fn colour(nodes: &[Node], registers: &[Register]) -> Vec<Option<Register>> {
    let mut colours = vec![None; nodes.len()];
    for index in simplify(nodes, registers).into_iter().rev() {
        colours[index] = choose(nodes, index, &colours, registers);
    }
    colours
}

/// Removes the nodes one by one: those sure of a register first, and otherwise the cheapest to
/// spill. Among the sure ones the least particular go first, and so choose last.
fn simplify(nodes: &[Node], registers: &[Register]) -> Vec<usize> {
    let on_offer = |node: &Node| usable(node, node.forbidden, registers).count();
    // A node is sure of a register once its excess is negative.
    let mut excess: Vec<i64> =
        nodes.iter().map(|node| node.conflicts.len() as i64 - on_offer(node) as i64).collect();
    // The bits of a float that is not negative sort as it does.
    let by_stakes = |index: usize| Reverse((stakes(&nodes[index]).to_bits(), Reverse(index)));
    let by_cost = |index: usize, excess: i64| {
        Reverse(((nodes[index].spill_cost / (excess + 1) as f32).to_bits(), index, excess))
    };
    let (mut sure, mut unsure) = (BinaryHeap::new(), BinaryHeap::new());
    for (index, &excess) in excess.iter().enumerate() {
        if excess < 0 { sure.push(by_stakes(index)) } else { unsure.push(by_cost(index, excess)) }
    }

    let mut removed = vec![false; nodes.len()];
    let mut order = Vec::with_capacity(nodes.len());
    loop {
        let index = if let Some(Reverse((_, Reverse(index)))) = sure.pop() {
            index
        } else {
            match unsure.pop() {
                None => return order,
                Some(Reverse((_, index, _))) if removed[index] => continue,
                Some(Reverse((_, index, then))) if then != excess[index] => {
                    unsure.push(by_cost(index, excess[index]));
                    continue;
                }
                Some(Reverse((_, index, _))) => index,
            }
        };
        removed[index] = true;
        order.push(index);
        for other in nodes[index].conflicts.iter().map(|&other| other as usize) {
            excess[other] -= 1;
            if excess[other] == -1 && !removed[other] {
                sure.push(by_stakes(other));
            }
        }
    }
}

/// How much the node minds which register it gets.
fn stakes(node: &Node) -> f32 {
    let gains = node.preferences.iter().map(|each| each.1);
    gains.chain(node.penalties.iter().map(|each| each.1)).fold(0.0, |sum, each| sum + each)
}

fn usable(
    node: &Node,
    taken: RegisterSet,
    registers: &[Register],
) -> impl Iterator<Item = Register> {
    let free = move |each: &Register| each.is_float() == node.float && !taken.contains(*each);
    registers.iter().copied().filter(free)
}

/// The free register that does most good: to the node, to those that want to share with it, and to
/// the neighbours that have yet to choose.
fn choose(
    nodes: &[Node],
    index: usize,
    colours: &[Option<Register>],
    registers: &[Register],
) -> Option<Register> {
    let node = &nodes[index];
    let mut taken = node.forbidden;
    let mut gain = [0.0f32; Register::ALL.len()];
    let mut add = |preferences: &[(Register, f32)], weigh: &dyn Fn(f32) -> f32| {
        preferences.iter().for_each(|&(register, amount)| gain[register as usize] += weigh(amount));
    };
    add(&node.preferences, &|amount| amount);
    for &other in &node.conflicts {
        match colours[other as usize] {
            Some(register) => taken.insert(register),
            None => add(&nodes[other as usize].preferences, &|amount| -amount * SECOND_HAND),
        }
    }
    for &(other, affinity) in &node.affinities {
        match colours[other as usize] {
            Some(register) => add(&[(register, affinity)], &|amount| amount),
            None => {
                let preferences = &nodes[other as usize].preferences;
                add(preferences, &|amount| amount.min(affinity) * SECOND_HAND);
            }
        }
    }
    let worth = |register: Register| {
        let losses = node.penalties.iter().filter(|(set, _)| set.contains(register));
        losses.fold(gain[register as usize], |worth, (_, loss)| worth - loss)
    };
    let candidates = usable(node, taken, registers).map(|register| (register, worth(register)));
    candidates.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|best| best.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use Register::{Rax, Rdi};

    fn triangle() -> Vec<Node> {
        let node = |index: u32| Node {
            conflicts: (0..3).filter(|&other| other != index).collect(),
            spill_cost: [5.0, 1.0, 3.0][index as usize],
            ..Node::default()
        };
        (0..3).map(node).collect()
    }

    #[test]
    fn the_cheapest_node_is_spilled_and_preferences_are_met() {
        let mut nodes = triangle();
        nodes[0].preferences.push((Rdi, 1.0));
        assert_eq!(colour(&nodes, &[Rax, Rdi]), [Some(Rdi), None, Some(Rax)]);
    }

    #[test]
    fn without_registers_everything_is_spilled() {
        assert_eq!(colour(&triangle(), &[]), [None; 3]);
    }
}
