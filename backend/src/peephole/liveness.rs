//! Which registers and flags are live after each instruction of a block and of its stubs.

use super::effects::Effects;
use crate::x64::{Action, Instruction, Jump, Label, RegisterSet};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Live {
    pub registers: RegisterSet,
    pub flags: u16,
}

impl Live {
    fn union(self, other: Live) -> Live {
        Live { registers: self.registers.union(other.registers), flags: self.flags | other.flags }
    }
}

/// What is live wherever a block's jumps lead.
pub struct Liveness {
    at_successors: Live,
    at_labels: Vec<Live>,
}

impl Liveness {
    pub fn new(code: &[Instruction], live_out: RegisterSet) -> Self {
        let at_successors = Live { registers: live_out, flags: 0 };
        let mut liveness = Liveness { at_successors, at_labels: Vec::new() };
        let has_labels =
            code.iter().any(|it| matches!(it.action, Action::Bind(_) | Action::Stub(_)));
        if !has_labels {
            return liveness;
        }
        loop {
            let before = liveness.at_labels.clone();
            liveness.revise(code);
            if liveness.at_labels == before {
                return liveness;
            }
        }
    }

    /// The effects of each instruction of the block or of one of its stubs, and what is live after.
    pub fn annotate(&self, code: &[Instruction]) -> Vec<(Effects, Live)> {
        let mut annotations = vec![(Effects::NONE, Live::default()); code.len()];
        let mut live = Live::default();
        for (annotation, Instruction { action, .. }) in annotations.iter_mut().zip(code).rev() {
            *annotation = (Effects::of(action), live);
            live = self.before(action, annotation.0, live);
        }
        annotations
    }

    /// Walks backwards, brings the labels up to date, and gives what is live at the start.
    fn revise(&mut self, code: &[Instruction]) -> Live {
        let mut live = Live::default();
        for Instruction { action, .. } in code.iter().rev() {
            match action {
                Action::Bind(label) => self.set(*label, live),
                Action::Stub(stub) => {
                    let at_start = self.revise(&stub.code);
                    self.set(stub.label, at_start);
                }
                _ => live = self.before(action, Effects::of(action), live),
            }
        }
        live
    }

    fn before(&self, action: &Action, effects: Effects, after: Live) -> Live {
        let after = match *action {
            Action::Jump(jump) => self.at(jump),
            Action::JumpIf(_, jump) => self.at(jump).union(after),
            Action::Branch(_) => self.at_successors,
            _ => after,
        };
        // Until the peepholes, no flag is read past an instruction that may change it.
        let registers = after.registers.without(effects.writes.registers);
        let kept = Live { registers, flags: after.flags & !effects.writes.flags };
        kept.union(Live { registers: effects.reads.registers, flags: effects.reads.flags })
    }

    fn at(&self, jump: Jump) -> Live {
        match jump {
            Jump::Label(label) => self.at_labels.get(label.0 as usize).copied().unwrap_or_default(),
            Jump::Successor(_) => self.at_successors,
        }
    }

    fn set(&mut self, label: Label, live: Live) {
        let index = label.0 as usize;
        if self.at_labels.len() <= index {
            self.at_labels.resize(index + 1, Live::default());
        }
        self.at_labels[index] = live;
    }
}
