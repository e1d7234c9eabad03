//! A shuffle, or parallel assignment: turns copies that happen all at once into a sequence.
//!
//! ```text
//! a, b, c = b, a, 1        t = a;  a = b;  b = t;  c = 1
//! ```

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
    temporary: impl FnMut(P) -> P,
) -> Vec<(P, Operand<P>)> {
    let mut moves = Vec::new();
    for &(to, from) in &copies {
        if let Operand::Place(from) = from
            && from != to
        {
            moves.push((to, from));
        }
    }
    let mut ordered = Vec::with_capacity(copies.len());
    match moves[..] {
        [] => {}
        [(to, from)] => ordered.push((to, from.into())),
        _ => order_moves(&moves, temporary, &mut ordered),
    }
    ordered.extend(copies.iter().filter(|(_, from)| from.place().is_none()));
    ordered
}

/// Appends copies between places to `ordered`.
fn order_moves<P: Copy + Eq + Hash>(
    moves: &[(P, P)],
    mut temporary: impl FnMut(P) -> P,
    ordered: &mut Vec<(P, Operand<P>)>,
) {
    // The source of each copy that is still to be made, and how many of those read each place.
    let mut pending: FxHashMap<P, P> = moves.iter().copied().collect();
    let mut readers: FxHashMap<P, u32> = FxHashMap::default();
    for &(_, from) in moves {
        *readers.entry(from).or_default() += 1;
    }

    for &(mut to, _) in moves {
        // Making one copy may free its source to be overwritten in turn.
        while readers.get(&to).is_none_or(|&count| count == 0) {
            let Some(from) = pending.remove(&to) else { break };
            ordered.push((to, from.into()));
            readers.entry(from).and_modify(|count| *count -= 1);
            to = from;
        }
    }

    // Whatever is left lies on a cycle.
    for &(start, _) in moves {
        if !pending.contains_key(&start) {
            continue;
        }
        let held = temporary(start);
        ordered.push((held, start.into()));
        let mut to = start;
        while let Some(from) = pending.remove(&to) {
            let source = if from == start { held } else { from };
            ordered.push((to, source.into()));
            to = from;
        }
    }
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
