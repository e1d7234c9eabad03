//! The selected code as the verifier reads it: each point's instruction, the points that follow
//! it, and the variables that are finished with there.
//!
//! This liveness is the verifier's own, so that a fault in the rules cannot hide itself.

use framewright_ir::{BlockId, IdVec, Kind, Operand, Variable};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::code::{Operation, Point, Selected};

/// What happens at one point.
pub(super) struct Expected<'a> {
    pub operation: &'a Operation<Variable>,
    pub successors: SmallVec<[Point; 2]>,
    /// The variables that it reads or defines, and that nothing reads afterwards.
    pub finished: SmallVec<[Variable; 2]>,
    /// The variables live before it, if it starts a block.
    pub live_in: Option<FxHashSet<Variable>>,
}

pub(super) struct Meaning<'a> {
    selected: &'a Selected,
    pub points: IdVec<Point, Expected<'a>>,
}

impl<'a> Meaning<'a> {
    pub fn of(selected: &'a Selected) -> Self {
        let graph = &selected.code;
        let mut first = graph.table(Point(0));
        let mut count = 0;
        for &block in &selected.order {
            first[block] = Point(count);
            count += graph[block].instructions.len() as u32;
        }
        let live_in = live_into_blocks(selected);
        let mut points = Vec::with_capacity(count as usize);
        for &block in selected.order.iter().rev() {
            let successors = graph.successors(block);
            let mut live: FxHashSet<Variable> =
                successors.iter().flat_map(|&each| &live_in[each]).copied().collect();
            let mut successors = successors.iter().map(|&each| first[each]).collect();
            for (rank, instruction) in graph[block].instructions.iter().enumerate().rev() {
                let operation = &instruction.operation;
                let results = operation.results().iter().copied();
                let mut uses = SmallVec::<[Variable; 4]>::new();
                operation.each_use(|used| uses.push(used));
                let mentioned = results.clone().chain(uses.iter().copied());
                let finished = mentioned.filter(|each| !live.contains(each)).collect();
                for result in results {
                    live.remove(&result);
                }
                live.extend(uses);
                let live_in = if rank == 0 { Some(std::mem::take(&mut live)) } else { None };
                points.push(Expected { operation, successors, finished, live_in });
                successors = smallvec::smallvec![Point(first[block].0 + rank as u32)];
            }
        }
        points.reverse();
        Self { selected, points: points.into() }
    }

    pub fn kind(&self, operand: Operand) -> Kind {
        operand.kind(&self.selected.variables)
    }

    /// An operand in words, for a fault.
    pub fn describe(&self, operand: Operand) -> String {
        let Operand::Place(variable) = operand else { return format!("{operand:?}") };
        let name = self.selected.variables[variable].name.as_deref();
        format!("{}.{}", name.unwrap_or("temporary"), variable.0)
    }
}

/// Follows each use backwards until it meets a definition.
fn live_into_blocks(selected: &Selected) -> IdVec<BlockId, FxHashSet<Variable>> {
    let graph = &selected.code;
    let mut defined = graph.table(FxHashSet::default());
    let mut waiting = Vec::new();
    for &block in &selected.order {
        for instruction in &graph[block].instructions {
            instruction.operation.each_use(|used| {
                if !defined[block].contains(&used) {
                    waiting.push((block, used));
                }
            });
            defined[block].extend(instruction.operation.results().iter().copied());
        }
    }
    let mut live_in = graph.table(FxHashSet::default());
    while let Some((block, live)) = waiting.pop() {
        let is_new = live_in[block].insert(live);
        if is_new {
            let passes = |earlier: &BlockId| !defined[*earlier].contains(&live);
            waiting.extend(graph.predecessors(block).filter(passes).map(|earlier| (earlier, live)));
        }
    }
    live_in
}
