//! Why a frame is needed, and why a policy opens or closes it where it does.

use framewright_analyses::Point;
use framewright_analyses::frames::Reason;
use framewright_analyses::witness::shortest_path;
use framewright_rules::Cell;
use framewright_rules::columns::Column;
use framewright_rules::outline::{Outline, snake_case};

use super::liveness;

use super::telling::Teller;
use crate::explain::naming::Named;

fn in_words(reason: Reason) -> &'static str {
    match reason {
        Reason::Call => "is a call that is not in tail position",
        Reason::CallArea => "passes words in a call area",
        Reason::SpillSlot => "reads or writes a spilled value",
        Reason::LiveSpill => "lies where a spilled value is live",
    }
}

pub(super) fn need(teller: &mut Teller<'_>, point: Point, reason: &Cell) {
    let procedure = teller.procedure;
    let Some(frames) = &procedure.frames else { return };
    let mut needs = frames.facts.needs().iter();
    let Some(&(_, reason)) = needs.find(|need| need.0 == point && need.1.cell() == *reason) else {
        return;
    };
    teller.say(&format!("Point {} {}.", point.0, in_words(reason)));
    let is_spilled = |location: &_| frames.facts.spilled().contains(location);
    let touched = procedure.flow.defines.iter().chain(&procedure.flow.uses);
    let spilled = match reason {
        Reason::Call | Reason::CallArea => None,
        Reason::SpillSlot => touched.filter(|it| it.0 == point).map(|it| it.1).find(is_spilled),
        Reason::LiveSpill => procedure.liveness.live_in(point).iter().copied().find(is_spilled),
    };
    if let Some(location) = spilled {
        teller.say(&format!("`{}` has no register.", procedure.locations[location]));
    }
    match spilled.filter(|_| reason == Reason::LiveSpill) {
        Some(location) => liveness::live_in(teller, point, location),
        None => teller.points(&[point]),
    }
}

pub(super) fn save_position(teller: &mut Teller<'_>, point: Point) {
    teller.say(match point {
        Point(0) => "It is the procedure's entry.",
        _ => "It starts an arm of a conditional in tail position.",
    });
    teller.points(&[point]);
}

pub(super) fn save(teller: &mut Teller<'_>, named: &Named, point: Point) {
    let procedure = teller.procedure;
    let Some(frames) = &procedure.frames else { return };
    let (edges, count) = (&procedure.flow.edges, procedure.points.len());
    let is_need = |point| frames.facts.need(point).is_some();
    let path = if is_need(point) {
        Some(vec![point])
    } else {
        shortest_path(count, edges, point, is_need)
    };
    if !frames.facts.states(&frames.placement).opens.contains(point) {
        teller.say("Every path has opened the frame already, so this save does nothing.");
        teller.points(&[point]);
    } else if let Some(path) = path {
        let need = path[path.len() - 1];
        let reason = frames.facts.need(need).map_or("", in_words);
        teller.say(&format!(
            "The frame opens here for the need at point {}, which {reason}.",
            need.0
        ));
        teller.path(&path);
    } else {
        teller.say("The frame opens here, though no need lies ahead.");
        teller.points(&[point]);
    }
    derivation(teller, named, "save", &[point]);
}

pub(super) fn release(teller: &mut Teller<'_>, named: &Named, point: Point) {
    let Some(frames) = &teller.procedure.frames else { return };
    let states = frames.facts.states(&frames.placement);
    let mut before = teller.procedure.flow.edges.iter().filter(|edge| edge.1 == point);
    teller.say(if frames.facts.holds_spill(point) {
        "A spilled value is live here, so this release does nothing."
    } else if !states.closes.contains(point) {
        "No path arrives with the frame open, so this release does nothing."
    } else if before.any(|edge| states.runs_frameless.contains(edge.0)) {
        "The frame closes here, where a path that has it joins one that does not."
    } else {
        "The frame closes here."
    });
    teller.points(&[point]);
    derivation(teller, named, "release", &[point]);
}

pub(super) fn helper(teller: &mut Teller<'_>, named: &Named, name: &str, points: &[Point]) {
    teller.points(points);
    derivation(teller, named, name, points);
}

/// The policy's rules for a relation, and which of its helpers hold at the point.
fn derivation(teller: &mut Teller<'_>, named: &Named, relation: &str, points: &[Point]) {
    let Some(frames) = &teller.procedure.frames else { return };
    let Ok(outline) = Outline::read(frames.policy.text()) else { return };
    let helpers = || outline.declarations.iter().zip(&named.local[named.helpers.clone()]);
    let declared = helpers().find(|(_, table)| table.name == relation);
    let head = declared.map_or(relation.to_owned(), |(helper, _)| snake_case(&helper.name));

    teller.rules(&format!("The policy {}", frames.policy.name()), &outline, &head);
    let &[point] = points else { return };
    let mut about_points = helpers().filter(|(helper, _)| helper.types == ["Point"]).peekable();
    if about_points.peek().is_some() {
        teller.say(&format!("At point {}:", point.0));
    }
    for (helper, table) in about_points {
        let name = &helper.name;
        teller.say(&match (table.rows.contains(&vec![point.cell()]), helper.meaning.as_str()) {
            (false, _) => format!("  {name} does not hold."),
            (true, "") => format!("  {name} holds."),
            (true, meaning) => format!("  {name} holds: {meaning}"),
        });
    }
}
