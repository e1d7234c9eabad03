//! Follows the frame state through the graph, copying each block that is reached in both states.

use std::collections::VecDeque;

use framewright_analyses::frames::{FrameFacts, Placement};
use framewright_ir::{BlockId, Cfg, IdVec, Span};

use crate::Selected;
use crate::machine::Point;

/// One thing that a stretch does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Open,
    Close,
    Point(Point),
}

/// A copy of a block, or a piece of an edge into one. A piece has no point, and ends in a jump.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    /// The block that it copies or leads into.
    pub origin: BlockId,
    /// Whether the frame is open on entry.
    pub framed: bool,
    pub steps: Vec<Step>,
    pub frequency: f32,
}

impl Stretch {
    /// Whether it is a copy of its block.
    pub fn is_copy(&self) -> bool {
        matches!(self.steps.last(), Some(Step::Point(_)))
    }

    /// Whether the frame is open after its steps. An exit closes it later.
    fn ends_framed(&self) -> bool {
        let change = self.steps.iter().rfind(|step| !matches!(step, Step::Point(_)));
        change.map_or(self.framed, |&step| step == Step::Open)
    }
}

/// A procedure with its frame placed. It has no critical edge.
pub(crate) type Outline = Cfg<Stretch>;

/// A block, and whether the frame is open on the way into it.
type Arrival = (BlockId, bool);

/// Applies a policy's answer. If that leaves a need without a frame, gives the shortest path there.
pub(crate) fn outline(
    selected: &Selected,
    facts: &FrameFacts,
    placement: &Placement,
) -> Result<Outline, Vec<Span>> {
    let answer = Answer { selected, facts, placement };
    let reached = answer.explore()?;
    let (mut outline, entrances) = answer.copy_blocks(&reached);
    for id in Vec::from_iter(outline.ids()) {
        let stretch = &outline[id];
        if stretch.is_copy() {
            let state = usize::from(stretch.ends_framed());
            let successors = selected.graph.successors(stretch.origin);
            let entrance = |&next: &BlockId| entrances[next][state].expect("it was explored");
            outline.set_successors(id, &Vec::from_iter(successors.iter().map(entrance)));
        }
    }
    outline.split_critical_edges(|_, join| Stretch { steps: Vec::new(), ..*join });
    share_frequencies(&mut outline, selected);
    Ok(outline)
}

struct Answer<'a> {
    selected: &'a Selected,
    facts: &'a FrameFacts,
    placement: &'a Placement,
}

impl Answer<'_> {
    /// Adds what happens just before a point, and returns whether the frame is then open.
    fn before(&self, point: Point, mut framed: bool, steps: &mut Vec<Step>) -> bool {
        let among = |points: &[Point]| points.binary_search(&point).is_ok();
        if framed && among(&self.placement.releases) && !self.facts.holds_spill(point) {
            steps.push(Step::Close);
            framed = false;
        }
        if !framed && among(&self.placement.saves) {
            steps.push(Step::Open);
            framed = true;
        }
        framed
    }

    /// A copy of a block, after its leading release and save. Fails at a need without a frame.
    fn copy(&self, origin: BlockId, framed: bool) -> Result<Stretch, Point> {
        let block = &self.selected.graph[origin];
        let mut steps = Vec::with_capacity(block.instructions.len());
        let mut open = framed;
        for point in block.instructions.iter().map(|each| each.selected_point()) {
            if !steps.is_empty() {
                open = self.before(point, open, &mut steps);
            }
            if !open && self.facts.need(point).is_some() {
                return Err(point);
            }
            steps.push(Step::Point(point));
        }
        Ok(Stretch { origin, framed, steps, frequency: block.frequency })
    }

    /// For each block and each state in which it is reached: the leading steps, and the copy.
    fn explore(&self) -> Result<IdVec<BlockId, [Option<Way>; 2]>, Vec<Span>> {
        let graph = &self.selected.graph;
        let mut reached = graph.table([const { None::<Way> }; 2]);
        let mut came_from = graph.table([None::<Arrival>; 2]);
        let mut waiting = VecDeque::from([(graph.entry(), false)]);
        while let Some(arrival @ (id, framed)) = waiting.pop_front() {
            let mut leading = Vec::new();
            let open = self.before(self.selected.first_point(id), framed, &mut leading);
            let copy = self.copy(id, open).map_err(|need| self.path(arrival, need, &came_from))?;
            let state = copy.ends_framed();
            for next in graph.successors(id) {
                if came_from[next][usize::from(state)].is_none() {
                    came_from[next][usize::from(state)] = Some(arrival);
                    waiting.push_back((next, state));
                }
            }
            reached[id][usize::from(framed)] = Some(Way { leading, copy });
        }
        Ok(reached)
    }

    fn path(
        &self,
        last: Arrival,
        need: Point,
        came_from: &IdVec<BlockId, [Option<Arrival>; 2]>,
    ) -> Vec<Span> {
        let back =
            std::iter::successors(Some(last), |&(id, framed)| came_from[id][usize::from(framed)]);
        let all = back.flat_map(|(id, _)| self.selected.graph[id].instructions.iter().rev());
        let mut path: Vec<Span> =
            all.skip_while(|each| each.point != Some(need)).map(|each| each.span).collect();
        path.reverse();
        path
    }

    /// The stretches, with no edge yet out of any copy, and where each arrival enters them.
    fn copy_blocks(
        &self,
        reached: &IdVec<BlockId, [Option<Way>; 2]>,
    ) -> (Outline, IdVec<BlockId, [Option<BlockId>; 2]>) {
        let graph = &self.selected.graph;
        let mut entrances = graph.table([None; 2]);
        let start = reached[graph.entry()][0].as_ref().expect("the entry is reached");
        let mut outline = Cfg::new(start.whole(false));
        for &id in &self.selected.order[1..] {
            if let [Some(bare), Some(framed)] = &reached[id]
                && bare.copy.framed == framed.copy.framed
            {
                // One copy serves both, once a piece of each edge has settled the frame.
                let copy = outline.add(bare.copy.clone());
                for (state, way) in [bare, framed].into_iter().enumerate() {
                    let mut entrance = copy;
                    if !way.leading.is_empty() {
                        let steps = way.leading.clone();
                        entrance = outline.add(Stretch { framed: state == 1, steps, ..way.copy });
                        outline.set_successors(entrance, &[copy]);
                    }
                    entrances[id][state] = Some(entrance);
                }
            } else {
                for (state, way) in reached[id].iter().enumerate() {
                    entrances[id][state] =
                        way.as_ref().map(|way| outline.add(way.whole(state == 1)));
                }
            }
        }
        (outline, entrances)
    }
}

/// How a block runs when it is reached in one state.
#[derive(Clone)]
struct Way {
    leading: Vec<Step>,
    copy: Stretch,
}

impl Way {
    fn whole(&self, framed: bool) -> Stretch {
        Stretch { framed, steps: [&self.leading[..], &self.copy.steps].concat(), ..self.copy }
    }
}

/// Divides each block's frequency between its copies, by the share of arrivals that each gets.
fn share_frequencies(outline: &mut Outline, selected: &Selected) {
    let order = outline.reverse_postorder();
    let frequency = |outline: &Outline, id: BlockId| selected.graph[outline[id].origin].frequency;
    let mut arrivals = outline.table(f64::MIN_POSITIVE);
    let mut totals = selected.graph.table(0.0);
    arrivals[outline.entry()] = 1.0;
    let mut settled = outline.table(0.0);
    for &id in &order {
        settled[id] = arrivals[id];
        if outline[id].is_copy() {
            totals[outline[id].origin] += settled[id];
        }
        let successors = outline.successors(id);
        let both: f32 = successors.iter().map(|&next| frequency(outline, next)).sum();
        for &next in &successors {
            arrivals[next] += settled[id] * f64::from(frequency(outline, next) / both);
        }
    }
    for id in order {
        let share = (settled[id] / totals[outline[id].origin]).min(1.0);
        outline[id].frequency = frequency(outline, id) * share as f32;
    }
}
