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
pub struct Outline {
    pub name: String,
    /// Each point's block, span and text.
    pub points: IdVec<Point, (u32, Span, String)>,
    pub locations: IdVec<analyses::Location, String>,
    pub flow: Flow,
    pub liveness: Liveness,
    pub landmarks: Landmarks,
    /// The home that each variable has when the program runs.
    pub assignment: Vec<(analyses::Location, String)>,
}

impl Outline {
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
        let variables = analysis.locations.entries().filter_map(|(number, &location)| {
            matches!(location, Location::Abstract(_)).then_some((number, homes.of(location)?))
        });
        let variables = Vec::from_iter(variables);
        let flow = analysis.flow;
        let landmarks = Landmarks {
            exits: graph.steps.ids().filter(|&point| graph.is_exit(point)).collect(),
            tail_arms: graph.tail_arms.clone(),
            touches_area: within_return_points(&graph),
            spilled: variables.iter().filter(|it| it.1.slot().is_some()).map(|it| it.0).collect(),
            ..Landmarks::default()
        };
        let blocks = blocks(&flow);
        let point = |point| (blocks[point], graph.span(point), graph.text(point, labels));
        let text = |location| procedure.location_text(location);
        Ok(Self {
            name: procedure.name(labels),
            points: graph.steps.ids().map(point).collect(),
            locations: analysis.locations.iter().copied().map(text).collect(),
            flow,
            liveness: analysis.liveness,
            landmarks,
            assignment: variables.into_iter().map(|(number, home)| (number, text(home))).collect(),
        })
    }
}

/// The points that set up a call.
fn within_return_points(graph: &Graph) -> Vec<Point> {
    let mut within = false;
    let is_within = |&point: &Point| {
        within = match graph.steps[point].role {
            Role::Departure => true,
            Role::Instruction => within,
            Role::Landing => false,
        };
        within
    };
    graph.steps.ids().filter(is_within).collect()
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
    let mut started = 0;
    let block = |&continues: &bool| {
        started += u32::from(!continues);
        started - 1
    };
    continues.iter().map(block).collect()
}
