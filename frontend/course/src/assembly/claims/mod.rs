//! Holds what a file claims about a procedure against what the rules derive from its body.
//!
//! A claim that could lead a later pass to wrong code is an error. One that is safe, but says more
//! than is true, is a warning. No claim is ever believed in checking another.

mod conflicts;
mod frames;
mod homes;
mod undead;

use framewright_analyses::Point;
use framewright_ir::Diagnostic;
use framewright_ir::course::Labels;

use super::graph::{Analysis, Calls, Graph};
use super::tree::{Homes, Location, Procedure};
use crate::errors::Remarks;
use crate::grammar::Grammar;

const IMPRECISE: &str = "that is safe, but imprecise";

/// Which claims to check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claims {
    All,
    /// Homes and frames, the only ones that bear on what the program does.
    Homes,
}

pub(super) fn verify(
    procedure: &Procedure,
    labels: &Labels,
    grammar: Grammar,
    claims: Claims,
    remarks: &mut Remarks,
) -> Result<(), Diagnostic> {
    let graph = &Graph::of(procedure);
    let homes = &procedure.homes();
    let facts = |calls| {
        let analysis = graph.analyse(calls)?;
        Ok::<_, Diagnostic>(Facts { grammar, procedure, labels, graph, homes, analysis })
    };
    if claims == Claims::All {
        let as_in_the_course = facts(Calls::Beside)?;
        undead::verify(&as_in_the_course, remarks);
        conflicts::verify(&as_in_the_course, remarks);
    }
    let as_on_the_machine = facts(Calls::Through)?;
    homes::verify(&as_on_the_machine, remarks);
    frames::verify(&as_on_the_machine, remarks);
    Ok(())
}

/// What is true of a procedure, and ways to say why.
struct Facts<'a> {
    grammar: Grammar,
    procedure: &'a Procedure,
    labels: &'a Labels,
    graph: &'a Graph<'a>,
    homes: &'a Homes,
    analysis: Analysis,
}

impl Facts<'_> {
    fn name(&self, location: Location) -> String {
        format!("`{}`", self.procedure.location_text(location))
    }

    fn names(&self, locations: &[Location]) -> String {
        const SHOWN: usize = 8;
        let names = Vec::from_iter(locations.iter().take(SHOWN).map(|&each| self.name(each)));
        match locations.len().saturating_sub(SHOWN) {
            0 => names.join(", "),
            more => format!("{} and {more} more", names.join(", ")),
        }
    }

    fn instruction(&self, point: Point) -> String {
        format!("`{}`", self.graph.text(point, self.labels))
    }

    /// The first instruction on some path from `point` that reads a location live out of it.
    fn next_use(&self, mut point: Point, location: Location) -> Point {
        let Analysis { flow, liveness, calls, .. } = &self.analysis;
        let Some(number) = self.analysis.number(location) else { return point };
        let is_live = |&next: &Point| liveness.live_in(next).binary_search(&number).is_ok();
        while let Some(next) = self.graph.successors(point, *calls).into_iter().find(is_live) {
            point = next;
            if flow.uses.binary_search(&(point, number)).is_ok() {
                break;
            }
        }
        point
    }

    /// Adds the use that keeps a location alive after a point.
    fn with_use(&self, diagnostic: Diagnostic, point: Point, location: Location) -> Diagnostic {
        let reader = self.next_use(point, location);
        let name = self.name(location);
        diagnostic
            .with_label(self.graph.span(reader), format!("{name} is read here"))
            .with_note(format!("the use in {} keeps {name} alive", self.instruction(reader)))
    }
}
