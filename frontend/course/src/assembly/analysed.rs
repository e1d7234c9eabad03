//! A procedure's graph and what the rules derive from it, for `relations`, `why` and `graph`.

use framewright_analyses::liveness::{Flow, Liveness};
use framewright_analyses::procedure::Landmarks;
use framewright_analyses::{self as analyses, Point};
use framewright_ir::course::Labels;
use framewright_ir::{Diagnostic, Id, IdVec, Span};

use super::Colour;
use super::assign::assign;
use super::graph::{Calls, Graph, Role};
use super::tree::{Location, Procedure};

/// One procedure, exactly as it is written. A return point is two points: its start and its call.
#[derive(Debug)]
pub struct AnalysedProcedure {
    pub name: String,
    pub points: IdVec<Point, DescribedPoint>,
    pub locations: IdVec<analyses::Location, String>,
    pub flow: Flow,
    pub liveness: Liveness,
    pub landmarks: Landmarks,
    /// The home that each variable has when the program runs.
    pub assignment: Vec<(analyses::Location, String)>,
}

#[derive(Debug)]
pub struct DescribedPoint {
    pub block: u32,
    pub span: Span,
    pub text: String,
}

impl AnalysedProcedure {
    pub(super) fn of(
        procedure: &Procedure,
        labels: &Labels,
        colour: Colour,
    ) -> Result<Self, Diagnostic> {
        let graph = Graph::of(procedure);
        let analysis = graph.analyse(Calls::Beside)?;
        let mut assigned = procedure.clone();
        if !procedure.alocs.is_empty() {
            assign(&mut assigned, colour)?;
        }
        let homes = assigned.homes();
        let mut assignment = Vec::new();
        let mut spilled = Vec::new();
        for (number, &location) in analysis.locations.entries() {
            if let Location::Abstract(_) = location
                && let Some(home) = homes.of(location)
            {
                assignment.push((number, procedure.location_text(home)));
                if home.slot().is_some() {
                    spilled.push(number);
                }
            }
        }
        let flow = analysis.flow;
        let landmarks = Landmarks {
            exits: graph.points.ids().filter(|&point| graph.is_exit(point)).collect(),
            tail_arms: graph.tail_arms.clone(),
            touches_area: within_return_points(&graph),
            spilled,
            ..Landmarks::default()
        };
        let blocks = blocks(&flow);
        let point = |point| DescribedPoint {
            block: blocks[point],
            span: graph.span(point),
            text: graph.text(point, labels),
        };
        let text = |location| procedure.location_text(location);
        Ok(Self {
            name: procedure.name(labels),
            points: graph.points.ids().map(point).collect(),
            locations: analysis.locations.iter().copied().map(text).collect(),
            flow,
            liveness: analysis.liveness,
            landmarks,
            assignment,
        })
    }
}

/// The points that set up a call.
fn within_return_points(graph: &Graph) -> Vec<Point> {
    let mut points = Vec::new();
    let mut is_within = false;
    for (point, here) in graph.points.entries() {
        match here.role {
            Role::Departure => is_within = true,
            Role::Landing => is_within = false,
            Role::Instruction => {}
        }
        if is_within {
            points.push(point);
        }
    }
    points
}

/// Numbers the runs of points that control goes straight through.
fn blocks(flow: &Flow) -> IdVec<Point, u32> {
    let mut entering = IdVec::filled(0, flow.points);
    let mut leaving = IdVec::filled(0, flow.points);
    for &(from, to) in &flow.edges {
        leaving[from] += 1;
        entering[to] += 1;
    }
    let mut continues = IdVec::filled(false, flow.points);
    for &(from, to) in &flow.edges {
        continues[to] = to.index() == from.index() + 1 && leaving[from] == 1 && entering[to] == 1;
    }
    let mut blocks = IdVec::default();
    let mut started = 0;
    for point in continues.ids() {
        if !continues[point] {
            started += 1;
        }
        blocks.push(started - 1);
    }
    blocks
}
