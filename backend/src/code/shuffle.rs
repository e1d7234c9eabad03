//! A shuffle, or parallel assignment: copies that happen all at once, turned into copies that happen in turn.

use std::hash::Hash;

use framewright_ir::Operand;
use rustc_hash::FxHashMap;

/// Orders `(to, from)` copies, whose targets are distinct, so that each reads its source before
/// that is overwritten.
///
/// The order is a topological sort of the dependency graph. A copy of a place to itself is dropped.
/// Each cycle is broken through `temporary(place)`, which is free again before the next cycle, and
/// constants come last, when no temporary is in use.
pub fn sequence<P: Copy + Eq + Hash>(
    copies: Vec<(P, Operand<P>)>,
    mut temporary: impl FnMut(P) -> P,
) -> Vec<(P, Operand<P>)> {
    let mut ordered = Vec::with_capacity(copies.len());
    let between_places = || {
        let pairs = copies.iter().filter_map(|&(to, from)| Some((to, from.place()?)));
        pairs.filter(|(to, from)| to != from)
    };
    let mut source: FxHashMap<P, P> = between_places().collect();
    let mut readers: FxHashMap<P, u32> = FxHashMap::default();
    for (_, from) in between_places() {
        *readers.entry(from).or_default() += 1;
    }

    for (mut to, _) in between_places() {
        // Making one copy may free its source to be overwritten in turn.
        while readers.get(&to).is_none_or(|&count| count == 0) {
            let Some(from) = source.remove(&to) else { break };
            ordered.push((to, from.into()));
            readers.entry(from).and_modify(|count| *count -= 1);
            to = from;
        }
    }

    // Whatever is left lies on a cycle.
    for (start, _) in between_places() {
        if !source.contains_key(&start) {
            continue;
        }
        let held = temporary(start);
        ordered.push((held, start.into()));
        let mut to = start;
        while let Some(from) = source.remove(&to) {
            ordered.push((to, if from == start { held } else { from }.into()));
            to = from;
        }
    }

    ordered.extend(copies.iter().filter(|(_, from)| from.place().is_none()));
    ordered
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEMPORARY: usize = 4;

    /// Tries every assignment to four places, from those places and a constant.
    #[test]
    fn every_small_assignment_is_right_and_uses_a_temporary_only_for_a_cycle() {
        for code in 0..5usize.pow(4) {
            let sources: Vec<usize> = (0..4).map(|at| code / 5usize.pow(at) % 5).collect();
            let operand = |from: usize| if from == 4 { Operand::Integer(4) } else { from.into() };
            let copies = sources.iter().map(|&from| operand(from)).enumerate().collect();
            let ordered = sequence(copies, |_| TEMPORARY);

            let mut held = [0, 1, 2, 3, 99];
            for &(to, from) in &ordered {
                assert_ne!(Some(to), from.place());
                held[to] = from.place().map_or(4, |from| held[from]);
            }
            assert_eq!(held[..4], sources);

            let on_cycle = |start: usize| {
                let walk =
                    std::iter::successors(Some(sources[start]), |&at| sources.get(at).copied());
                sources[start] != start && walk.take(4).any(|at| at == start)
            };
            assert_eq!(ordered.iter().any(|copy| copy.0 == TEMPORARY), (0..4).any(on_cycle));
        }
    }
}
