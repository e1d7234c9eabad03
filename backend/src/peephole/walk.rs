//! Walks over straight code, and rewrites each instruction with the earlier ones that bear on it.
//!
//! A rule is proved for two instructions that stand together. Others may lie between them if the
//! first could be moved past those, or if it stays as it is and they change nothing that it
//! touches.

use std::sync::Arc;

use framewright_ir::BlockId;
use framewright_rewrites::term::operands;
use framewright_rewrites::{Answer, Dead, Head, Question, RuleSet, Sort, Stage};

use super::decode::{Decoded, Decoder};
use super::effects::{Control, Effects};
use super::liveness::{Live, Liveness};
use super::prices::prices;
use super::window::{Window, is_step};
use crate::Convention;
use crate::code::Point;
use crate::x64::{Action, Instruction, Operand, RegisterSet};

/// How many instructions back a window reaches.
pub const REACH: usize = 6;

/// A window that was rewritten, and the point that its last instruction belongs to or follows.
#[derive(Clone, Debug)]
pub struct Rewritten {
    pub point: Point,
    /// The block, and the number of the step that the last instruction came from.
    pub block: BlockId,
    pub step: u32,
    pub question: Question,
    pub answer: Arc<Answer>,
}

/// What is the same for all of a procedure.
pub struct Setting<'a> {
    pub rules: &'a RuleSet,
    pub convention: Convention,
    /// The registers that are never dead.
    pub reserved: RegisterSet,
    /// The first point of a block of the selected code.
    pub first_point: &'a dyn Fn(BlockId) -> Point,
}

struct Annotated {
    instruction: Instruction,
    effects: Effects,
    /// The depth before it.
    depth: i32,
}

pub struct Rewriter<'a> {
    setting: &'a Setting<'a>,
    /// Takes the windows that were rewritten, if they are wanted.
    log: Option<&'a mut Vec<Rewritten>>,
    done: Vec<Annotated>,
    /// How many of those are only copies of what ran before the block, and cannot change.
    inherited: usize,
    /// What is live after the last of them.
    live: Live,
    /// The point that it belongs to or follows.
    point: Point,
    block: BlockId,
}

impl<'a> Rewriter<'a> {
    /// `before` has instructions that always run just before the code. Rewrites are logged at
    /// `point` if the code has no point of its own.
    pub fn new(
        setting: &'a Setting<'a>,
        log: Option<&'a mut Vec<Rewritten>>,
        block: BlockId,
        before: Vec<Instruction>,
        point: Point,
    ) -> Self {
        let entry = |instruction: Instruction| Annotated {
            effects: Effects::of(&instruction.action),
            instruction,
            depth: 0,
        };
        let done: Vec<Annotated> = before.into_iter().map(entry).collect();
        Rewriter { setting, log, inherited: done.len(), done, live: Live::default(), point, block }
    }

    /// Rewrites a block or a stub that starts at this depth.
    pub fn run(mut self, code: &mut Vec<Instruction>, mut depth: i32, liveness: &Liveness) {
        let annotations = liveness.annotate(code);
        self.done.reserve(code.len());
        self.point = code.iter().find_map(|instruction| instruction.point).unwrap_or(self.point);
        for (mut instruction, (effects, live)) in code.drain(..).zip(annotations) {
            if let Action::Stub(stub) = &mut instruction.action {
                let log = self.log.as_deref_mut();
                let rewriter = Rewriter::new(self.setting, log, self.block, Vec::new(), self.point);
                rewriter.run(&mut stub.code, depth, liveness);
            }
            self.live = live;
            self.point = instruction.point.unwrap_or(self.point);
            let depth_after = instruction.action.depth_after(depth);
            self.done.push(Annotated { instruction, effects, depth });
            depth = depth_after;
            // Each rewrite lowers the price, so this ends.
            let mut outcome = Outcome::Changed;
            while outcome == Outcome::Changed {
                outcome = self.rewrite_last();
            }
        }
        code.extend(self.done.drain(self.inherited..).map(|entry| entry.instruction));
    }

    fn rewrite_last(&mut self) -> Outcome {
        let last = self.done.len() - 1;
        if !self.is_step(last) {
            return Outcome::Unchanged;
        }
        let mut between = Effects::NONE;
        let mut distance = 0;
        for first in (0..last).rev() {
            let effects = self.done[first].effects;
            if effects.control == Control::Barrier || distance == REACH {
                break;
            }
            if self.bears_on_last(first, between) {
                let outcome = self.rewrite_pair(first, between);
                if outcome != Outcome::Unchanged {
                    return outcome;
                }
            }
            between = between.union(effects);
            if effects != Effects::NONE {
                distance += 1;
            }
        }
        self.rewrite_alone()
    }

    fn is_step(&self, index: usize) -> bool {
        let Annotated { instruction, effects, .. } = &self.done[index];
        let keeps_depth = self.setting.convention == Convention::Course;
        match instruction.action {
            // The course keeps a push and a pop around each call.
            Action::SetDepth(_) => !keeps_depth,
            ref action => effects.control == Control::Straight && is_step(action),
        }
    }

    /// Whether an earlier instruction is worth a window with the last one.
    fn bears_on_last(&self, index: usize, between: Effects) -> bool {
        let (first, last) = (&self.done[index], &self.done[self.done.len() - 1]);
        let is_depth = |entry: &Annotated| matches!(entry.instruction.action, Action::SetDepth(_));
        if is_depth(first) || is_depth(last) {
            return is_depth(first) && is_depth(last) && between.control == Control::Straight;
        }
        let ours = first.effects;
        let theirs = last.effects;
        let only_compares = |effects: Effects| effects.writes.without_flags() == Default::default();
        let is_dependence = ours.writes.without_flags().overlaps(theirs.touches());
        let read_same_position = ours.reads.positions & theirs.reads.positions != 0;
        let compare_in_turn =
            only_compares(ours) && only_compares(theirs) && between.writes.flags == 0;
        (is_dependence || read_same_position || compare_in_turn)
            && !between.writes.without_flags().overlaps(ours.touches())
            && self.is_step(index)
            && !may_overlap_in_part(first, last)
    }

    fn rewrite_pair(&mut self, first: usize, between: Effects) -> Outcome {
        let last = self.done.len() - 1;
        let actions = [first, last].map(|index| &self.done[index].instruction.action);
        let mut window = Window::of_two(actions[0], actions[1]);
        let Some((question, answer)) = self.solve(&mut window) else { return Outcome::Unchanged };
        let term = answer.term();
        let old = operands(&question.term);
        let new = operands(&term);
        let step = |side: usize| {
            if old[side] == new[side] {
                return Some(Decoded::Do(actions[side].clone()));
            }
            self.decode(&window, &[actions[side], actions[1 - side]], new[side])
        };
        let (Some(new_first), Some(new_last)) = (step(0), step(1)) else {
            return Outcome::Unchanged;
        };
        let is_sound = if old[0] == new[0] {
            self.stays_true(first, between, &new_last)
        } else {
            self.can_sink(first, between, &new_first)
        };
        let written = self.done[first].effects.writes.union(self.done[last].effects.writes);
        if !is_sound
            || !self.may_become(first, &new_first, written.registers)
            || !self.may_become(last, &new_last, written.registers)
        {
            return Outcome::Unchanged;
        }
        self.note(question, answer);
        let outcome = self.replace(last, new_last);
        self.replace(first, new_first);
        outcome
    }

    /// Rewrites the last instruction by itself, or with the depth if it moves that.
    fn rewrite_alone(&mut self) -> Outcome {
        let last = self.done.len() - 1;
        let Annotated { instruction: Instruction { ref action, .. }, effects, depth } =
            self.done[last];
        let is_depth = matches!(action, Action::SetDepth(_));
        let mut window =
            if is_depth { Window::at_depth(depth, action) } else { Window::of_one(action) };
        let Some((question, answer)) = self.solve(&mut window) else { return Outcome::Unchanged };
        let term = answer.term();
        let step = match operands(&term) {
            [at, _, ..] if is_depth && at != operands(&question.term)[0] => None,
            [_, step, ..] if is_depth => self.decode(&window, &[action], step),
            _ => self.decode(&window, &[action], &term),
        };
        match step {
            Some(step) if self.may_become(last, &step, effects.writes.registers) => {
                self.note(question, answer);
                self.replace(last, step)
            }
            _ => Outcome::Unchanged,
        }
    }

    /// The question that a window asks and its answer, if that is something cheaper.
    fn solve(&self, window: &mut Window) -> Option<(Question, Arc<Answer>)> {
        let Setting { rules, convention, reserved, .. } = *self.setting;
        let registers = window.numbers_outside(self.live.registers.union(reserved));
        let dead = Dead { registers, flags: !self.live.flags };
        let term = std::mem::take(&mut window.term);
        let question = Question { stage: Stage::Peephole, term, sort: Sort::PLAIN, dead };
        if !rules.may_rewrite_whole(&question) {
            return None;
        }
        let answer = rules.solve(&question, prices(convention))?;
        let is_same = answer.choices.iter().map(|choice| &choice.head).eq(&question.term);
        (!is_same).then_some((question, answer))
    }

    fn decode(&self, window: &Window, replaced: &[&Action], term: &[Head]) -> Option<Decoded> {
        Decoder { window, replaced, convention: self.setting.convention }.step(term)
    }

    /// Whether a rewrite that leaves the first instruction alone is right despite those between.
    /// It may be wrong only if they have overwritten the first one's flags, and the rewrite changes
    /// which live flags the last one writes.
    fn stays_true(&self, first: usize, between: Effects, new_last: &Decoded) -> bool {
        let old = self.done[self.done.len() - 1].effects;
        let new = effects_of(new_last);
        let has_lost_flags = between.writes.flags & self.done[first].effects.writes.flags != 0;
        let leaves_same_flags = (old.writes.flags ^ new.writes.flags) & self.live.flags == 0;
        !has_lost_flags || leaves_same_flags
    }

    /// Whether the first instruction, before and after it changes, could stand next to the last.
    fn can_sink(&self, first: usize, between: Effects, new_first: &Decoded) -> bool {
        let old = &self.done[first];
        if first < self.inherited || between.control >= Control::MayLeave {
            return false;
        }
        if matches!(old.instruction.action, Action::SetDepth(_)) {
            return *new_first == Decoded::Nothing && between.youngest <= old.depth;
        }
        let both = old.effects.union(effects_of(new_first));
        let stays_at_depth = between.control == Control::Straight || both.youngest == i32::MIN;
        stays_at_depth
            && !both.writes.overlaps(between.touches())
            && !both.reads.overlaps(between.writes)
    }

    /// Whether a step may take an instruction's place. It writes no register but the window's, and
    /// a point's result stays in the register that users are told of.
    fn may_become(&self, index: usize, step: &Decoded, written: RegisterSet) -> bool {
        let old = &self.done[index];
        let Decoded::Do(action) = step else { return *step == Decoded::Nothing };
        let is_depth = |action: &Action| matches!(action, Action::SetDepth(_));
        // The last instruction of a point is the one that writes its result.
        let last = &self.done[self.done.len() - 1].instruction;
        let point = old.instruction.point;
        let is_result = point.is_some() && (index == self.done.len() - 1 || point != last.point);
        let allowed = if is_result { old.effects.writes.registers } else { written };
        is_depth(action) == is_depth(&old.instruction.action)
            && Effects::of(action).writes.registers.without(allowed) == RegisterSet::EMPTY
    }

    fn replace(&mut self, index: usize, step: Decoded) -> Outcome {
        if let Decoded::Do(action) = step {
            self.done[index].effects = Effects::of(&action);
            self.done[index].instruction.action = action;
            return Outcome::Changed;
        }
        let removed = self.done.remove(index);
        if matches!(removed.instruction.action, Action::SetDepth(_)) {
            // Nothing between the two of a window moves the stack register.
            for entry in &mut self.done[index..] {
                entry.depth = removed.depth;
            }
        }
        Outcome::Removed
    }

    fn note(&mut self, question: Question, answer: Arc<Answer>) {
        if let Some(log) = &mut self.log {
            let step = self.done[self.done.len() - 1].instruction.step;
            log.push(Rewritten { point: self.point, block: self.block, step, question, answer });
        }
    }
}

/// What became of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Unchanged,
    Changed,
    Removed,
}

fn effects_of(step: &Decoded) -> Effects {
    match step {
        Decoded::Do(action) => Effects::of(action),
        Decoded::Nothing | Decoded::At(_) => Effects::NONE,
    }
}

/// Whether one writes memory that the other may touch only a part of. No rule is proved for that.
fn may_overlap_in_part(first: &Annotated, last: &Annotated) -> bool {
    let memory = |entry: &Annotated| match &entry.instruction.action {
        Action::Machine(_, operands) if entry.effects.touches().memory => {
            operands.iter().copied().find(|operand| matches!(operand, Operand::Memory(_)))
        }
        _ => None,
    };
    let is_written = first.effects.writes.memory || last.effects.writes.memory;
    is_written && memory(first).zip(memory(last)).is_some_and(|(one, other)| one != other)
}
