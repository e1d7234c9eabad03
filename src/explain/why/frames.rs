//! Why a frame is needed, and why a policy opens or closes it where it does.

use framewright_analyses::Point;
use framewright_analyses::frames::Reason;
use framewright_analyses::witness::shortest_path;
use framewright_rules::Cell;
use framewright_rules::columns::Column;

use super::explanation::Explanation;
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

pub(super) fn need(explanation: &mut Explanation<'_>, point: Point, reason: &Cell) {
    let procedure = explanation.procedure;
    let mut needs = procedure.facts.needs().iter();
    let Some(&(_, reason)) = needs.find(|(at, cause)| *at == point && cause.cell() == *reason)
    else {
        return;
    };
    explanation.say(&format!("Point {} {}.", point.0, in_words(reason)));
    let is_spilled = |location: &_| procedure.facts.landmarks.spilled.contains(location);
    let touched = procedure.facts.flow.defines.iter().chain(&procedure.facts.flow.uses);
    let spilled = match reason {
        Reason::Call | Reason::CallArea | Reason::CalleeSave => None,
        Reason::SpillSlot => {
            touched.filter(|&&(at, _)| at == point).map(|&(_, location)| location).find(is_spilled)
        }
        Reason::LiveSpill => {
            procedure.facts.liveness.live_in(point).iter().copied().find(is_spilled)
        }
    };
    if let Some(location) = spilled {
        explanation.say(&format!("`{}` has no register.", procedure.locations[location]));
    }
    match spilled.filter(|_| reason == Reason::LiveSpill) {
        Some(location) => liveness::live_in(explanation, point, location),
        None => explanation.points(&[point]),
    }
}

pub(super) fn save_position(explanation: &mut Explanation<'_>, point: Point) {
    explanation.say(match point {
        Point(0) => "It is the procedure's entry.",
        _ => "It starts an arm of a conditional in tail position.",
    });
    explanation.points(&[point]);
}

pub(super) fn save(explanation: &mut Explanation<'_>, named: &Named, point: Point) {
    let procedure = explanation.procedure;
    let edges = &procedure.facts.flow.edges;
    let count = procedure.points.len();
    let is_need = |point| procedure.facts.need(point).is_some();
    let path = if is_need(point) {
        Some(vec![point])
    } else {
        shortest_path(count, edges, point, is_need)
    };
    if !procedure.frames.states.at[point].opens {
        explanation.say("Every path has opened the frame already, so this save does nothing.");
        explanation.points(&[point]);
    } else if let Some(path) = path {
        let need = path[path.len() - 1];
        let reason = procedure.facts.need(need).map_or("", in_words);
        explanation.say(&format!(
            "The frame opens here for the need at point {}, which {reason}.",
            need.0
        ));
        explanation.path(&path);
    } else {
        explanation.say("The frame opens here, though no need lies ahead.");
        explanation.points(&[point]);
    }
    derivation::of_output(explanation, named, "policy", "save", &[point.cell()]);
}

pub(super) fn release(explanation: &mut Explanation<'_>, named: &Named, point: Point) {
    let states = &explanation.procedure.frames.states.at;
    let edges = &explanation.procedure.facts.flow.edges;
    let follows_frameless =
        edges.iter().any(|&(from, to)| to == point && states[from].runs_frameless);
    explanation.say(if explanation.procedure.facts.holds_spill(point) {
        "A spilled value is live here, so this release does nothing."
    } else if !states[point].closes {
        "No path arrives with the frame open, so this release does nothing."
    } else if follows_frameless {
        "The frame closes here, where a path that has it joins one that does not."
    } else {
        "The frame closes here."
    });
    explanation.points(&[point]);
    derivation::of_output(explanation, named, "policy", "release", &[point.cell()]);
}
