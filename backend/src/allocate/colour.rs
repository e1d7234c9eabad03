//! Colours a conflict graph with registers, after Chaitin and Briggs, guided by preferences.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::x64::{Register, RegisterSet};

/// Something that wants a register. Nodes name each other by index.
#[derive(Clone, Debug, Default)]
pub struct Node {
    pub float: bool,
    /// The nodes of the same sort that may not share its register, each once. Conflicts are mutual.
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

/// The order in which the nodes are removed from the graph. They are coloured in reverse.
///
/// A node with fewer neighbours than registers is sure of one. Such nodes are removed first, the
/// one with the weakest preferences first of all. If there is none, the cheapest to spill goes.
fn simplify(nodes: &[Node], registers: &[Register]) -> Vec<usize> {
    let on_offer = |node: &Node| usable(node, node.forbidden, registers).count();
    // How many more neighbours than registers each node has left.
    let mut excess: Vec<i64> =
        nodes.iter().map(|node| node.conflicts.len() as i64 - on_offer(node) as i64).collect();
    let mut worklists = Worklists { nodes, sure: BinaryHeap::new(), unsure: BinaryHeap::new() };
    for (index, &excess) in excess.iter().enumerate() {
        if excess < 0 {
            worklists.add_sure(index);
        } else {
            worklists.add_unsure(index, excess);
        }
    }

    let mut removed = vec![false; nodes.len()];
    let mut order = Vec::with_capacity(nodes.len());
    while let Some(index) = worklists.take_next(&excess, &removed) {
        removed[index] = true;
        order.push(index);
        for other in nodes[index].conflicts.iter().map(|&other| other as usize) {
            excess[other] -= 1;
            if excess[other] == -1 && !removed[other] {
                worklists.add_sure(other);
            }
        }
    }
    order
}

/// The nodes that are yet to be removed. Each heap gives its least entry first. A weight is held as
/// its bits, which sort as the float does because it is not negative.
struct Worklists<'a> {
    nodes: &'a [Node],
    sure: BinaryHeap<Reverse<SureNode>>,
    unsure: BinaryHeap<Reverse<SpillCandidate>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SureNode {
    preference_weight: u32,
    index: Reverse<usize>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SpillCandidate {
    cost: u32,
    index: usize,
    /// The excess from which the cost was computed.
    excess: i64,
}

impl Worklists<'_> {
    fn add_sure(&mut self, index: usize) {
        let preference_weight = preference_weight(&self.nodes[index]).to_bits();
        self.sure.push(Reverse(SureNode { preference_weight, index: Reverse(index) }));
    }

    fn add_unsure(&mut self, index: usize, excess: i64) {
        let cost = self.nodes[index].spill_cost / (excess + 1) as f32;
        self.unsure.push(Reverse(SpillCandidate { cost: cost.to_bits(), index, excess }));
    }

    fn take_next(&mut self, excess: &[i64], removed: &[bool]) -> Option<usize> {
        if let Some(Reverse(node)) = self.sure.pop() {
            return Some(node.index.0);
        }
        while let Some(Reverse(candidate)) = self.unsure.pop() {
            let index = candidate.index;
            if removed[index] {
                continue;
            }
            if candidate.excess == excess[index] {
                return Some(index);
            }
            // It has lost neighbours since, so its cost is out of date.
            self.add_unsure(index, excess[index]);
        }
        None
    }
}

/// How much it matters to the node which register it gets.
fn preference_weight(node: &Node) -> f32 {
    let gains = node.preferences.iter().map(|&(_, gain)| gain);
    let losses = node.penalties.iter().map(|&(_, loss)| loss);
    // `sum` would give -0.0 for nothing, whose bits sort last.
    gains.chain(losses).fold(0.0, |sum, amount| sum + amount)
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
    let mut gains = [0.0f32; Register::ALL.len()];
    for &(register, amount) in &node.preferences {
        gains[register as usize] += amount;
    }
    for &other in &node.conflicts {
        if let Some(register) = colours[other as usize] {
            taken.insert(register);
            continue;
        }
        for &(register, amount) in &nodes[other as usize].preferences {
            gains[register as usize] -= amount * SECOND_HAND;
        }
    }
    for &(other, affinity) in &node.affinities {
        if let Some(register) = colours[other as usize] {
            gains[register as usize] += affinity;
            continue;
        }
        for &(register, amount) in &nodes[other as usize].preferences {
            gains[register as usize] += amount.min(affinity) * SECOND_HAND;
        }
    }

    let mut best = None;
    for register in usable(node, taken, registers) {
        let mut worth = gains[register as usize];
        for &(set, loss) in &node.penalties {
            if set.contains(register) {
                worth -= loss;
            }
        }
        if best.is_none_or(|(_, best_worth)| worth > best_worth) {
            best = Some((register, worth));
        }
    }
    best.map(|(register, _)| register)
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
