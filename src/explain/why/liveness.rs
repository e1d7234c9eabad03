//! Why a location is live, why two conflict, and why a variable has its home.

use framewright_analyses::witness::Witnesses;
use framewright_analyses::{Location, Point};

use super::explanation::Explanation;
use crate::explain::clipped;

fn witnesses<'a>(explanation: &Explanation<'a>, asked: &[Location]) -> Witnesses<'a> {
    Witnesses::new(&explanation.procedure.facts.flow, &explanation.procedure.facts.liveness, asked)
}

pub(super) fn live_out(explanation: &mut Explanation<'_>, point: Point, location: Location) {
    let name = &explanation.procedure.locations[location];
    if let Some(path) = witnesses(explanation, &[location]).path_to_use(point, location) {
        let from = point.0;
        let to = path[path.len() - 1].0;
        explanation.say(&format!(
            "`{name}` is live after point {from}: this path reaches its use at point {to} without writing it."
        ));
        explanation.path(&path);
    }
}

pub(super) fn live_in(explanation: &mut Explanation<'_>, point: Point, location: Location) {
    if explanation.procedure.facts.flow.uses.contains(&(point, location)) {
        explanation.say(&format!(
            "The point itself uses `{}`.",
            explanation.procedure.locations[location]
        ));
        explanation.points(&[point]);
    } else {
        live_out(explanation, point, location);
    }
}

pub(super) fn conflict(explanation: &mut Explanation<'_>, a: Location, b: Location) {
    if let Some((point, written, live)) = witnesses(explanation, &[a, b]).clash(a, b) {
        let names = &explanation.procedure.locations;
        let number = point.0;
        let written_name = &names[written];
        let live_name = &names[live];
        explanation.say(&format!(
            "Point {number} defines `{written_name}` while `{live_name}` is live, so they cannot share a home."
        ));
        live_out(explanation, point, live);
    }
}

pub(super) fn assignment(explanation: &mut Explanation<'_>, variable: Location) {
    let procedure = explanation.procedure;
    let name = &procedure.locations[variable];
    let rivals = procedure.facts.liveness.conflicts(variable).iter().map(|&rival| {
        let home = procedure.assignment.iter().find(|(variable, _)| *variable == rival);
        let home = home.map(|(_, home)| format!(" in {home}")).unwrap_or_default();
        format!("`{}`{home}", procedure.locations[rival])
    });
    match rivals.collect::<Vec<_>>().join(", ").as_str() {
        "" => explanation.say(&format!("`{name}` conflicts with nothing.")),
        rivals => explanation.say(&format!("`{name}` conflicts with {}.", clipped(rivals, 600))),
    }
    let crosses = |call: &&Point| procedure.facts.liveness.call_live(**call).contains(&variable);
    if let Some(&call) = procedure.facts.flow.calls.iter().find(crosses) {
        explanation.say("It must survive a call.");
        live_out(explanation, call, variable);
    }
}
