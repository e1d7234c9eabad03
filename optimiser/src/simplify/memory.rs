//! Versions of memory. Two loads of one address agree if they read the same version.

use framewright_analyses::calls::Effect;
use framewright_ir::{Kind, Memory, Operation};

use crate::ProgramContext;

/// The classes of memory fall into this many groups, each with one version, so that a set of
/// versions fits in 32 bits. Sharing a group can only make equal loads look different.
const GROUPS: u32 = 31;
/// The version that changes whenever the collector may have run.
const COLLECTOR: u32 = GROUPS;

/// A set of versions that something may change.
#[derive(Clone, Copy)]
pub struct Changes(u32);

impl Changes {
    pub const ALL: Changes = Changes(u32::MAX);

    /// What any of these operations may change.
    pub fn by<'a>(
        operations: impl IntoIterator<Item = &'a Operation>,
        context: &ProgramContext,
    ) -> Self {
        let bits = |operation: &Operation| match operation {
            Operation::Store { memory: Memory::Class(class), .. } => 1 << (class % GROUPS),
            Operation::Call { .. } if context.effect(operation) < Effect::Anything => {
                1 << COLLECTOR
            }
            Operation::Call { .. } | Operation::SlowCall { .. } => u32::MAX,
            _ => u32::from(operation.resumes_from_slow_path()) << COLLECTOR,
        };
        Changes(operations.into_iter().fold(0, |all, operation| all | bits(operation)))
    }

    /// Whether a load may give another value afterwards.
    pub fn affect(self, memory: Memory, kind: Kind) -> bool {
        let mut versions = Versions::default();
        versions.change(self, &mut 0);
        versions.read_by(memory, kind) != 0
    }
}

/// When each part of memory last changed, by a clock that ticks at every change.
#[derive(Clone, Default)]
pub struct Versions([u32; GROUPS as usize + 1]);

impl Versions {
    pub fn change(&mut self, Changes(mut changes): Changes, clock: &mut u32) {
        *clock += 1;
        while changes != 0 {
            self.0[changes.trailing_zeros() as usize] = *clock;
            changes &= changes - 1;
        }
    }

    /// Becomes the state where two paths meet.
    pub fn meet(&mut self, other: &Versions, clock: &mut u32) {
        *clock += 1;
        for (ours, theirs) in self.0.iter_mut().zip(other.0) {
            if *ours != theirs {
                *ours = *clock;
            }
        }
    }

    /// The version that a load of this kind reads. An object or a float is the same value after a
    /// collection, but a plain word may be one that the collector changes.
    pub fn read_by(&self, memory: Memory, kind: Kind) -> u32 {
        let Memory::Class(class) = memory else { return 0 };
        let stored = self.0[(class % GROUPS) as usize];
        if kind == Kind::Word { stored.max(self.0[COLLECTOR as usize]) } else { stored }
    }
}
