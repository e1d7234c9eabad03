//! Why a frame is needed, and why a policy opens or closes it where it does.

use framewright_analyses::Point;
use framewright_analyses::frames::Reason;
use framewright_analyses::witness::shortest_path;
use framewright_rules::Cell;
use framewright_rules::columns::Column;

use super::telling::Teller;
use super::{derivation, liveness};
use crate::explain::naming::Named;

fn in_words(reason: Reason) -> &'static str {
    match reason {
        Reason::Call => "is a call that is not in tail position",
        Reason::CallArea => "passes words in a call area",
        Reason::SpillSlot => "reads or writes a spilled value",
        Reason::LiveSpill => "lies where a spilled value is live",
        Reason::CalleeSave => "lies where a callee-save register is in use",
    }
}

pub(super) fn need(teller: &mut Teller<'_>, point: Point, reason: &Cell) {
    let procedure = teller.procedure;
    let mut needs = procedure.facts.needs().iter();
    let Some(&(_, reason)) = needs.find(|need| need.0 == point && need.1.cell() == *reason) else {
        return;
    };
    teller.say(&format!("Point {} {}.", point.0, in_words(reason)));
    let is_spilled = |location: &_| procedure.facts.landmarks.spilled.contains(location);
    let touched = procedure.facts.flow.defines.iter().chain(&procedure.facts.flow.uses);
    let spilled = match reason {
        Reason::Call | Reason::CallArea | Reason::CalleeSave => None,
        Reason::SpillSlot => touched.filter(|it| it.0 == point).map(|it| it.1).find(is_spilled),
        Reason::LiveSpill => {
            procedure.facts.liveness.live_in(point).iter().copied().find(is_spilled)
        }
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
    let (edges, count) = (&procedure.facts.flow.edges, procedure.points.len());
    let is_need = |point| procedure.facts.need(point).is_some();
    let path = if is_need(point) {
        Some(vec![point])
    } else {
        shortest_path(count, edges, point, is_need)
    };
    if !procedure.frames.states.at[point].opens {
        teller.say("Every path has opened the frame already, so this save does nothing.");
        teller.points(&[point]);
    } else if let Some(path) = path {
        let need = path[path.len() - 1];
        let reason = procedure.facts.need(need).map_or("", in_words);
        teller.say(&format!(
            "The frame opens here for the need at point {}, which {reason}.",
            need.0
        ));
        teller.path(&path);
    } else {
        teller.say("The frame opens here, though no need lies ahead.");
        teller.points(&[point]);
    }
    derivation::of_output(teller, named, "policy", "save", &[point.cell()]);
}

pub(super) fn release(teller: &mut Teller<'_>, named: &Named, point: Point) {
    let states = &teller.procedure.frames.states.at;
    let mut before = teller.procedure.facts.flow.edges.iter().filter(|edge| edge.1 == point);
    teller.say(if teller.procedure.facts.holds_spill(point) {
        "A spilled value is live here, so this release does nothing."
    } else if !states[point].closes {
        "No path arrives with the frame open, so this release does nothing."
    } else if before.any(|edge| states[edge.0].runs_frameless) {
        "The frame closes here, where a path that has it joins one that does not."
    } else {
        "The frame closes here."
    });
    teller.points(&[point]);
    derivation::of_output(teller, named, "policy", "release", &[point.cell()]);
}
