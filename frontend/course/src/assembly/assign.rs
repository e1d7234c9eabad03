//! Gives every abstract location a home and every return point a frame.
//!
//! Afterwards the procedure is as `assign-frame-variables` would leave it. Homes and pushes that it
//! already has are kept.

use framewright_ir::course::{Binop, Candidate};
use framewright_ir::{Diagnostic, IdVec, Span};
use rustc_hash::FxHashSet;

use super::Colour;
use super::graph::{Analysis, Calls, Graph};
use super::tree::{Aloc, Assigned, Expression, Homes, Location, Procedure, WORD};

/// Follows the course's passes. Variables that outlive a call go to the frame, then the frames are
/// sized, then the rest are coloured. One that gets no register takes the first free frame
/// variable.
pub(super) fn assign(procedure: &mut Procedure, colour: Colour) -> Result<(), Diagnostic> {
    let analysis = Graph::of(procedure).analyse(Calls::Through)?;
    let mut homes = procedure.homes();
    let call_undead: Vec<Location> =
        analysis.call_undead().into_iter().map(|(location, _)| location).collect();
    for &location in &call_undead {
        if let Location::Abstract(aloc) = location {
            spill(aloc, &analysis, &mut homes);
        }
    }
    let frame = (!procedure.is_framed()).then(|| {
        let highest = call_undead.iter().filter_map(|&location| homes.slot(location)).max();
        let least = highest.map_or(0, |slot| slot + 1).max(call_undead.len() as i32);
        let fits = |&words: &i32| new_frames_fit(procedure, words, &analysis, &homes);
        (least..).find(fits).unwrap_or(least)
    });
    if let Some(words) = frame {
        place_new_frames(procedure, words, &mut homes);
    }
    let homeless = homeless(procedure, &homes);
    let registers = colour(&candidates(procedure, &homeless, &analysis, &homes));
    for (&aloc, register) in homeless.iter().zip(registers) {
        homes.0[aloc] = register.map(Location::Register);
    }
    for aloc in homeless {
        spill(aloc, &analysis, &mut homes);
    }
    settle(procedure, &homes, frame);
    Ok(())
}

/// For the interpreter, which rests on no analysis: each variable gets a word of its own, and a
/// frame covers them all.
pub(super) fn assign_naively(procedure: &mut Procedure) {
    let mut homes = procedure.homes();
    let highest = procedure.mentions().filter_map(|location| homes.slot(location)).max();
    let mut words = highest.map_or(0, |slot| slot + 1);
    let framed = procedure.is_framed();
    let passed: FxHashSet<Aloc> = new_frame_variables(procedure).map(|(aloc, _)| aloc).collect();
    for aloc in homeless(procedure, &homes) {
        if framed || !passed.contains(&aloc) {
            homes.0[aloc] = Some(Location::FrameVariable(words));
            words += 1;
        }
    }
    if !framed {
        place_new_frames(procedure, words, &mut homes);
    }
    settle(procedure, &homes, (!framed).then_some(words));
}

/// The variables of the body that have no home yet.
fn homeless(procedure: &Procedure, homes: &Homes) -> Vec<Aloc> {
    procedure.variables().into_iter().filter(|&aloc| homes.0[aloc].is_none()).collect()
}

/// The variables that pass arguments in the frame, each with its number in the callee's frame.
fn new_frame_variables(procedure: &Procedure) -> impl Iterator<Item = (Aloc, i32)> {
    procedure.info.new_frames.iter().flatten().flat_map(|frame| frame.iter().copied().zip(0..))
}

/// Whether new frames that start here would overwrite nothing that their own arguments still need.
fn new_frames_fit(procedure: &Procedure, words: i32, analysis: &Analysis, homes: &Homes) -> bool {
    new_frame_variables(procedure).all(|(aloc, index)| {
        let others = analysis.conflicts(Location::Abstract(aloc));
        others.into_iter().all(|other| homes.slot(other) != Some(words + index))
    })
}

fn place_new_frames(procedure: &Procedure, words: i32, homes: &mut Homes) {
    for (aloc, index) in new_frame_variables(procedure) {
        homes.0[aloc] = Some(Location::FrameVariable(words + index));
    }
}

/// Gives a variable without a home the first frame variable that no conflict rules out.
fn spill(aloc: Aloc, analysis: &Analysis, homes: &mut Homes) {
    if homes.0[aloc].is_none() {
        let others = analysis.conflicts(Location::Abstract(aloc));
        let taken: FxHashSet<i32> =
            others.into_iter().filter_map(|other| homes.slot(other)).collect();
        homes.0[aloc] = (0..).find(|slot| !taken.contains(slot)).map(Location::FrameVariable);
    }
}

fn candidates(
    procedure: &Procedure,
    homeless: &[Aloc],
    analysis: &Analysis,
    homes: &Homes,
) -> Vec<Candidate> {
    let mut numbers = IdVec::filled(None, procedure.alocs.len());
    for (&aloc, number) in homeless.iter().zip(0u32..) {
        numbers[aloc] = Some(number);
    }
    let number = |location| match location {
        Location::Abstract(aloc) => numbers[aloc],
        _ => None,
    };
    let register = |location| match homes.of(location) {
        Some(Location::Register(register)) => Some(register),
        _ => None,
    };
    let mut candidates = vec![Candidate::default(); homeless.len()];
    for (candidate, &aloc) in candidates.iter_mut().zip(homeless) {
        for other in analysis.conflicts(Location::Abstract(aloc)) {
            candidate.conflicts.extend(number(other));
            candidate.forbidden.extend(register(other));
        }
    }
    for mentioned in procedure.mentions().filter_map(number) {
        candidates[mentioned as usize].mentions += 1;
    }
    for &(_, to, from) in &analysis.flow.moves {
        let to = analysis.locations[to];
        let from = analysis.locations[from];
        for (one, other) in [(to, from), (from, to)] {
            if to != from
                && let Some(one) = number(one)
            {
                candidates[one as usize].partners.extend(number(other));
                candidates[one as usize].preferred.extend(register(other));
            }
        }
    }
    candidates
}

/// Writes the homes into the info and, given a frame's size, pushes it around each return point.
fn settle(procedure: &mut Procedure, homes: &Homes, frame_words: Option<i32>) {
    let entry = |(aloc, home): (Aloc, &Option<Location>)| {
        home.map(|home| Assigned { aloc, home, span: Span::NONE })
    };
    procedure.info.assignment = Some(homes.0.entries().filter_map(entry).collect());
    procedure.info.new_frames = None;
    let Some(words) = frame_words else { return };
    let nodes = &mut procedure.nodes;
    for node in nodes.ids() {
        if let (Expression::ReturnPoint(label, tail), span) = nodes[node] {
            let parts = [
                Expression::move_frame_base(Binop::Subtract, words * WORD),
                Expression::ReturnPoint(label, tail),
                Expression::move_frame_base(Binop::Add, words * WORD),
            ];
            let parts = parts.map(|part| nodes.push((part, span)));
            nodes[node] = (Expression::Begin(parts.into()), span);
        }
    }
}
