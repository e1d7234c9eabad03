//! Peephole optimisation of final code, by the rewrites in `rules/rewrites/peephole/`.
//!
//! A window is a copy or a move of the stack register, with the last instruction before it that
//! it has anything to do with. Rewriting only drops instructions that stand for no point, or gives
//! them another source, so the code stays in order and the verifier can still follow it.

#[cfg(test)]
mod tests;
mod window;

use std::sync::LazyLock;

use framewright_ir::{Operand, Operation};
use framewright_rules::rewrites::PEEPHOLE;
use smallvec::SmallVec;

use crate::Convention;
use crate::egraph::{Head, Rewrite, Rewriter, UNIT, load};
use crate::machine::{Action, Depth, Graph, Instruction, Place, Register};
use window::{Step, rewrite};

static REWRITES: LazyLock<Vec<Rewrite>> = LazyLock::new(|| load(PEEPHOLE));
static REWRITER: LazyLock<Rewriter> = LazyLock::new(|| Rewriter::new(&REWRITES, price));

/// How many instructions back a window reaches.
const REACH: usize = 6;

fn price(head: Head, _: &[Head]) -> Option<u32> {
    Some(if matches!(head, Head::Copy | Head::Depth | Head::Position) { UNIT } else { 0 })
}

/// Rewrites short windows of final code.
pub fn improve(code: &mut Graph, convention: Convention) {
    for block in code.blocks_mut() {
        let mut done: Vec<Instruction> = Vec::with_capacity(block.instructions.len());
        // The depth on entry, and then after each instruction that is done.
        let mut depths = vec![block.depth];
        for instruction in std::mem::take(&mut block.instructions) {
            done.push(instruction);
            match step(&done[done.len() - 1]) {
                Some(copy @ Step::Copy(..)) => {
                    if let Some(first) = related_copy(&done, copy) {
                        rewrite_pair(&mut done, &mut depths, first);
                    }
                }
                // The course keeps a push and a pop around each call.
                Some(Step::Depth(_)) if convention == Convention::Native => {
                    improve_depth(&mut done, &mut depths);
                }
                _ => {}
            }
            if let (Some(last), Some(&before)) = (done.get(depths.len() - 1), depths.last()) {
                depths.push(last.depth_after(before, convention));
            }
        }
        block.instructions = done;
    }
}

fn step(instruction: &Instruction) -> Option<Step> {
    match instruction.action {
        Action::Do(Operation::Copy { to, from }) => Some(Step::Copy(to, from)),
        Action::SetDepth(Depth::Position(depth)) => Some(Step::Depth(depth)),
        _ => None,
    }
}

/// The instructions before the last that emit anything, latest first.
fn earlier(done: &[Instruction]) -> impl Iterator<Item = (usize, &Instruction)> {
    let is_mark =
        |it: &Instruction| matches!(it.action, Action::Rename | Action::Open | Action::Close);
    done.iter()
        .enumerate()
        .rev()
        .skip(1)
        .take(4 * REACH)
        .filter(move |(_, it)| !is_mark(it))
        .take(REACH)
}

/// The places that a copy reads, writes or may pass through.
fn touched(step: Step) -> SmallVec<[Place; 3]> {
    let Step::Copy(to, from) = step else { return SmallVec::new() };
    let is_direct = !to.is_on_stack() || matches!(from, Operand::Place(Place::Register(_)));
    let scratch = (!is_direct).then_some(Place::Register(Register::R11));
    [Some(to), from.place(), scratch].into_iter().flatten().collect()
}

/// The latest copy that shares a place with the last one, if only unrelated copies lie between.
fn related_copy(done: &[Instruction], last: Step) -> Option<usize> {
    let own = touched(last);
    let mut between: SmallVec<[Place; 16]> = SmallVec::new();
    for (index, instruction) in earlier(done) {
        let places = touched(step(instruction).filter(|step| matches!(step, Step::Copy(..)))?);
        if places.iter().any(|place| own.contains(place)) {
            return places.iter().all(|place| !between.contains(place)).then_some(index);
        }
        between.extend(places);
    }
    None
}

/// The youngest position that an instruction touches; none if it needs the depth to be as it is.
fn youngest(instruction: &Instruction) -> Option<i32> {
    let operation = instruction.operation()?;
    let mut youngest = i32::MIN;
    let mut touch = |place| {
        if let Place::Position(position) = place {
            youngest = youngest.max(position);
        }
    };
    operation.results().iter().copied().for_each(&mut touch);
    operation.each_use(touch);
    let calls = operation.callee().is_some()
        || operation.resumes_from_slow_path()
        || matches!(operation, Operation::Call { .. });
    (!calls).then_some(youngest)
}

fn improve_depth(done: &mut Vec<Instruction>, depths: &mut Vec<i32>) {
    let needed = earlier(done).map_while(|(_, it)| youngest(it)).max().unwrap_or(i32::MIN);
    let previous = earlier(done).find(|(_, it)| youngest(it).is_none());
    if let Some((first, Instruction { action: Action::SetDepth(_), .. })) = previous
        && needed <= depths[first]
    {
        rewrite_pair(done, depths, first);
    }
    if let (Some(last), Some(&depth)) = (done.get(depths.len() - 1).and_then(step), depths.last())
        && rewrite(&REWRITER, [Step::At(depth), last])[1] == Step::Nothing
    {
        done.pop();
    }
}

/// Rewrites the window of the instruction at `first` and the last one.
fn rewrite_pair(done: &mut Vec<Instruction>, depths: &mut Vec<i32>, first: usize) {
    let indices = [first, done.len() - 1];
    let [Some(one), Some(other)] = indices.map(|index| step(&done[index])) else { return };
    let (old, new) = ([one, other], rewrite(&REWRITER, [one, other]));
    if (0..2).any(|side| old[side] != new[side] && done[indices[side]].point.is_some()) {
        return;
    }
    for (index, step) in indices.into_iter().zip(new).rev() {
        match step {
            Step::Copy(to, from) => done[index].action = Action::Do(Operation::Copy { to, from }),
            Step::Depth(_) | Step::At(_) => {}
            Step::Nothing => {
                done.remove(index);
                if index == first {
                    // Nothing between the two moves the stack register.
                    depths.pop();
                    let depth = depths[index];
                    depths[index..].fill(depth);
                }
            }
        }
    }
}
