//! Why a location is live, why two conflict, and why a variable has its home.

use framewright_analyses::witness::Witnesses;
use framewright_analyses::{Location, Point};

use super::telling::Teller;
use crate::explain::clipped;

fn witnesses<'a>(teller: &Teller<'a>, asked: &[Location]) -> Witnesses<'a> {
    Witnesses::new(&teller.procedure.facts.flow, &teller.procedure.facts.liveness, asked)
}

pub(super) fn live_out(teller: &mut Teller<'_>, point: Point, location: Location) {
    let name = &teller.procedure.locations[location];
    if let Some(path) = witnesses(teller, &[location]).path_to_use(point, location) {
        let (from, to) = (point.0, path[path.len() - 1].0);
        teller.say(&format!(
            "`{name}` is live after point {from}: this path reaches its use at point {to} without writing it."
        ));
        teller.path(&path);
    }
}

pub(super) fn live_in(teller: &mut Teller<'_>, point: Point, location: Location) {
    if teller.procedure.facts.flow.uses.contains(&(point, location)) {
        teller.say(&format!("The point itself uses `{}`.", teller.procedure.locations[location]));
        teller.points(&[point]);
    } else {
        live_out(teller, point, location);
    }
}

pub(super) fn conflict(teller: &mut Teller<'_>, a: Location, b: Location) {
    if let Some((point, written, live)) = witnesses(teller, &[a, b]).clash(a, b) {
        let names = &teller.procedure.locations;
        let (number, written_name, live_name) = (point.0, &names[written], &names[live]);
        teller.say(&format!(
            "Point {number} defines `{written_name}` while `{live_name}` is live, so they cannot share a home."
        ));
        live_out(teller, point, live);
    }
}

pub(super) fn assignment(teller: &mut Teller<'_>, variable: Location) {
    let procedure = teller.procedure;
    let name = &procedure.locations[variable];
    let rivals = procedure.facts.liveness.conflicts(variable).iter().map(|&rival| {
        let home = procedure.assignment.iter().find(|(it, _)| *it == rival);
        let home = home.map(|(_, home)| format!(" in {home}")).unwrap_or_default();
        format!("`{}`{home}", procedure.locations[rival])
    });
    match rivals.collect::<Vec<_>>().join(", ").as_str() {
        "" => teller.say(&format!("`{name}` conflicts with nothing.")),
        rivals => teller.say(&format!("`{name}` conflicts with {}.", clipped(rivals, 600))),
    }
    let crosses = |call: &&Point| procedure.facts.liveness.call_live(**call).contains(&variable);
    if let Some(&call) = procedure.facts.flow.calls.iter().find(crosses) {
        teller.say("It must survive a call.");
        live_out(teller, call, variable);
    }
}
