//! Each policy's guarantees, checked by walking random graphs with loops, spills and errors.

use std::collections::BTreeSet;

use fastrand::Rng;
use framewright_rules::procedure_inputs::Inputs as _;
use framewright_rules::{Location, POLICIES, Point};

use super::*;
use crate::liveness::{self, Flow};
use crate::procedure::Landmarks;

struct Procedure {
    flow: Flow,
    landmarks: Landmarks,
}

impl Procedure {
    fn point(&mut self, after: &[Point]) -> Point {
        let point = Point::new(self.flow.points);
        self.flow.points += 1;
        self.flow.edges.extend(after.iter().map(|&before| (before, point)));
        point
    }

    /// Some statements after `at`, and the last point of them.
    fn statements(&mut self, mut at: Point, depth: u32, random: &mut Rng) -> Point {
        for _ in 0..random.u32(0..3) {
            at = self.point(&[at]);
            match random.u32(0..if depth == 0 { 4 } else { 8 }) {
                0 => self.flow.calls.push(at),
                1 => self.flow.defines.push((at, Location(random.u32(0..6)))),
                2 => self.flow.uses.push((at, Location(random.u32(0..6)))),
                3 => {}
                4 => {
                    let _error = self.point(&[at]);
                }
                5 => {
                    let test = self.point(&[at]);
                    let body = self.arm(test, depth, random);
                    let latch = self.point(&[body]);
                    self.flow.edges.push((latch, at));
                    at = test;
                }
                _ => {
                    let arms = [self.arm(at, depth, random), self.arm(at, depth, random)];
                    at = self.point(&arms);
                }
            }
            at = self.point(&[at]);
        }
        at
    }

    fn arm(&mut self, fork: Point, depth: u32, random: &mut Rng) -> Point {
        let first = self.point(&[fork]);
        self.statements(first, depth - 1, random)
    }

    fn tail(&mut self, at: Point, depth: u32, random: &mut Rng) {
        let before = self.statements(at, depth.min(2), random);
        let last = self.point(&[before]);
        match random.u32(0..if depth == 0 { 4 } else { 9 }) {
            0 => self.flow.edges.push((last, Point(1))),
            1..4 => self.landmarks.exits.push(last),
            _ => {
                for _ in 0..2 {
                    let arm = self.point(&[last]);
                    self.landmarks.tail_arms.push(arm);
                    self.tail(arm, depth - 1, random);
                }
            }
        }
    }

    fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let flow = Flow { locations: 6, ..Flow::default() };
        let mut procedure = Self { flow, landmarks: Landmarks::default() };
        let entry = procedure.point(&[]);
        let header = procedure.point(&[entry]);
        procedure.tail(header, 3, random);
        procedure.landmarks.spilled = (0..random.u32(0..3)).map(Location).collect();
        procedure
    }

    fn successors(&self, point: Point) -> Vec<(usize, Point)> {
        let edges = self.flow.edges.iter().enumerate();
        edges.filter(|(_, edge)| edge.0 == point).map(|(index, edge)| (index, edge.1)).collect()
    }

    fn facts(&self) -> Facts {
        let liveness = liveness::analyse(&self.flow).unwrap();
        Facts::new(self.flow.clone(), liveness, self.landmarks.clone())
    }
}

/// What a path has done with frames so far.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    open: bool,
    needed: bool,
    opened: u32,
    wasted: bool,
}

impl State {
    /// The state while `point` runs, as the contract of a policy defines it.
    fn step(mut self, point: Point, facts: &Facts, placement: &Placement) -> Self {
        if self.open && placement.releases.contains(&point) && !facts.holds_spill(point) {
            self = Self { open: false, wasted: self.wasted || !self.needed, ..self };
        }
        if !self.open && placement.saves.contains(&point) {
            self = Self { open: true, needed: false, opened: self.opened + 1, ..self };
        }
        self.needed |= facts.need(point).is_some();
        self
    }
}

/// Every state in which any path finds any point.
fn explore(procedure: &Procedure, policy: &str) -> BTreeSet<(Point, State)> {
    let facts = procedure.facts();
    let placement = Policy::built_in(policy).unwrap().place(&facts).unwrap();
    let mut seen = BTreeSet::new();
    let mut waiting = vec![(Point(0), State::default())];
    while let Some((point, before)) = waiting.pop() {
        let mut state = before.step(point, &facts, &placement);
        state.opened = state.opened.min(2);
        assert!(state.open || facts.need(point).is_none(), "{policy} leaves {point:?} unframed");
        if seen.insert((point, state)) {
            waiting.extend(procedure.successors(point).iter().map(|&(_, next)| (next, state)));
        }
    }
    seen
}

/// The policies for which `breaks` holds on some random procedure.
fn breaking(breaks: impl Fn(&Procedure, &BTreeSet<(Point, State)>) -> bool) -> Vec<&'static str> {
    let procedures: Vec<Procedure> = (0..150).map(Procedure::random).collect();
    let broken = |policy: &&str| procedures.iter().any(|it| breaks(it, &explore(it, policy)));
    Policy::NAMES.into_iter().filter(broken).collect()
}

#[test]
fn only_policies_that_release_open_several_frames_in_an_activation() {
    let several = breaking(|_, states| states.iter().any(|(_, state)| state.opened > 1));
    assert_eq!(several, ["per-call", "lazy", "profiled"]);
}

#[test]
fn per_call_lazy_and_split_open_no_needless_frame() {
    let needless = breaking(|procedure, states| {
        let exits = states.iter().filter(|(point, _)| procedure.landmarks.exits.contains(point));
        exits.into_iter().any(|(_, state)| state.wasted || (state.open && !state.needed))
    });
    assert_eq!(needless, ["entry", "twobit", "hoisted", "profiled"]);
}

#[test]
fn entry_per_call_lazy_and_profiled_duplicate_nothing() {
    let duplicating = breaking(|_, states| {
        let distinct: BTreeSet<_> =
            states.iter().map(|(point, state)| (point, state.open)).collect();
        distinct.iter().any(|&(point, open)| open && distinct.contains(&(point, false)))
    });
    assert_eq!(duplicating, ["twobit", "hoisted", "split"]);
}

#[test]
fn a_sketch_gets_the_answer_that_the_whole_procedure_does() {
    let mut without_needs = 0;
    for seed in 0..200 {
        let mut procedure = Procedure::random(seed);
        let random = &mut Rng::with_seed(seed);
        let blocks = crate::blocks::Blocks::new(procedure.flow.points, &procedure.flow.edges);
        let counts: Vec<u64> = (0..blocks.count()).map(|_| random.u64(0..9)).collect();
        let frequency = |point| counts[blocks.of(Point::new(point)).index()];
        procedure.landmarks.frequencies = (0..procedure.flow.points).map(frequency).collect();
        let facts = procedure.facts();
        without_needs += u32::from(facts.needs().is_empty());
        for policy in Policy::NAMES.map(|name| Policy::built_in(name).unwrap()) {
            let on_whole = policy.ask(&facts, &View::whole(&facts));
            assert_eq!(policy.place(&facts), on_whole, "{}, seed {seed}", policy.rules().name());
        }
    }
    assert!(without_needs > 0);
}

#[test]
fn profiled_opens_the_fewest_frames_on_the_profiled_run() {
    let mut strictly_fewer = 0;
    for seed in 0..150 {
        let mut procedure = Procedure::random(seed);
        let random = &mut Rng::with_seed(seed);
        let mut counts = vec![0; procedure.flow.points];
        let mut paths = Vec::new();
        for _ in 0..20 {
            let mut path = vec![Point(0)];
            while path.len() < 300 {
                let choices = procedure.successors(path[path.len() - 1]);
                // A skewed choice, so that some paths are hot.
                let pick = random.usize(0..8).saturating_sub(5).min(choices.len().max(1) - 1);
                let Some(&(_, next)) = choices.iter().rev().nth(pick) else { break };
                path.push(next);
            }
            if path.len() < 300 {
                for point in path.iter() {
                    counts[point.index()] += 1;
                }
                paths.push(path);
            }
        }
        procedure.landmarks.frequencies = counts;
        let facts = procedure.facts();
        let frames = |policy| -> u32 {
            let placement = Policy::built_in(policy).unwrap().place(&facts).unwrap();
            let step = |state: State, &point| state.step(point, &facts, &placement);
            paths.iter().map(|path| path.iter().fold(State::default(), step).opened).sum()
        };
        let best_other = ["entry", "per-call", "lazy"].map(frames).into_iter().min().unwrap();
        assert!(frames("profiled") <= best_other, "seed {seed}");
        strictly_fewer += u32::from(frames("profiled") < best_other);
    }
    assert!(strictly_fewer > 0);
}

#[test]
fn an_error_neither_forces_a_frame_nor_delays_one() {
    // 0 forks to an error at 1 and to 2, which is a call or not; 3 returns.
    let edges = [(0, 1), (0, 2), (2, 3)].map(|(from, to)| (Point(from), Point(to))).to_vec();
    for (calls, saves) in [(vec![Point(2)], vec![Point(0)]), (vec![], vec![])] {
        let flow = Flow { points: 4, edges: edges.clone(), calls, ..Flow::default() };
        let landmarks = Landmarks { exits: vec![Point(3)], ..Landmarks::default() };
        let facts = Procedure { flow, landmarks }.facts();
        assert_eq!(Policy::built_in("lazy").unwrap().place(&facts).unwrap().saves, saves);
    }
}

#[test]
fn a_dominator_lies_on_every_path_and_a_loop_returns() {
    for procedure in (0..30).map(Procedure::random) {
        let reached = |from: Point, avoiding: Option<Point>| {
            let mut seen = BTreeSet::new();
            let mut waiting = vec![from];
            while let Some(point) = waiting.pop().filter(|_| Some(from) != avoiding) {
                let next = procedure.successors(point).into_iter().map(|(_, next)| next);
                waiting.extend(next.filter(|&next| Some(next) != avoiding && seen.insert(next)));
            }
            seen
        };
        let facts = procedure.facts();
        let looping = Inputs { facts: &facts, view: &View::whole(&facts) }.in_loop();
        assert_eq!(procedure.flow.immediate_dominators().len(), procedure.flow.points - 1);
        for (point, dominator) in procedure.flow.immediate_dominators() {
            assert!(!reached(Point(0), Some(dominator)).contains(&point));
            assert_eq!(looping.contains(&point), reached(point, None).contains(&point));
        }
    }
}

#[test]
fn every_built_in_policy_is_named() {
    let files: BTreeSet<&str> = POLICIES.members.iter().map(|member| member.name).collect();
    assert_eq!(files, Policy::NAMES.into());
}

#[test]
fn the_rules_find_the_frame_in_the_states_that_walking_every_path_does() {
    for (seed, name) in (0..140).zip(Policy::NAMES.into_iter().cycle()) {
        let procedure = Procedure::random(seed);
        let facts = procedure.facts();
        let placement = Policy::built_in(name).unwrap().place(&facts).unwrap();
        let walked = explore(&procedure, name);
        let walked: BTreeSet<_> =
            walked.iter().map(|&(point, state)| (point, state.open)).collect();
        for (point, state) in FrameStates::new(&facts, &placement).at.entries() {
            assert_eq!(state.runs_framed, walked.contains(&(point, true)), "seed {seed}");
            assert_eq!(state.runs_frameless, walked.contains(&(point, false)), "seed {seed}");
        }
    }
}

#[test]
fn a_post_dominator_lies_on_every_path_to_an_end_and_a_header_dominates_its_loop() {
    for procedure in (0..30).map(Procedure::random) {
        let reached = |from: Point, avoiding: Point| {
            let mut seen = BTreeSet::new();
            let mut waiting = vec![from];
            while let Some(point) = waiting.pop() {
                if point != avoiding && seen.insert(point) {
                    waiting.extend(procedure.successors(point).into_iter().map(|(_, next)| next));
                }
            }
            seen
        };
        let facts = procedure.facts();
        let inputs = Inputs { facts: &facts, view: &View::whole(&facts) };
        for (point, below) in inputs.ipdom() {
            let is_end = |point: &Point| procedure.successors(*point).is_empty();
            assert!(!reached(point, below).iter().any(is_end));
        }
        let headers = inputs.loop_header();
        for &(point, header) in &headers {
            assert!(!reached(Point(0), header).contains(&point));
            assert!(reached(point, Point(0)).contains(&header));
        }
        let deep = inputs.loop_depth().into_iter().filter(|&(_, depth)| depth > 0);
        assert!(deep.map(|(point, _)| point).eq(headers.iter().map(|&(point, _)| point)));
    }
}
