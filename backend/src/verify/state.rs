//! What is known between two instructions, whichever path led there.
//!
//! Variables and places that are known to be equal have the same value. So a place holds the set
//! of variables that share its value, and a copy costs the same however large that set is.

use framewright_ir::{Operand, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Verdict, require};
use crate::code::{Concrete, Point};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Constant(Operand<()>),
    /// The address that the procedure must return to, under the native convention.
    ReturnAddress,
    /// Something computed. The number means nothing outside one state.
    Computed(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FrameStatus {
    Open,
    Closed,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    /// The point that must be carried out next; none after an exit.
    pub next: Option<Point>,
    pub depth: i32,
    pub frame: FrameStatus,
    /// The live variables.
    pub variables: FxHashMap<Variable, Value>,
    /// The places that hold something that can be trusted.
    pub places: FxHashMap<Concrete, Value>,
    computed: u32,
}

impl State {
    /// The state on entry, before anything is known.
    pub fn new() -> Self {
        Self {
            next: Some(Point(0)),
            depth: 0,
            frame: FrameStatus::Closed,
            variables: FxHashMap::default(),
            places: FxHashMap::default(),
            computed: 0,
        }
    }

    /// A value that equals no other.
    pub fn fresh(&mut self) -> Value {
        self.computed += 1;
        Value::Computed(self.computed)
    }

    /// The value of an operand of the selected code, if it is known.
    pub fn wanted(&self, operand: Operand) -> Option<Value> {
        match operand {
            Operand::Place(variable) => self.variables.get(&variable).copied(),
            constant => Some(Value::Constant(constant.map(|_| ()))),
        }
    }

    /// The value of an operand of the laid-out code, if it is known.
    pub fn given(&self, operand: Operand<Concrete>) -> Option<Value> {
        match operand {
            Operand::Place(place) => self.places.get(&place).copied(),
            constant => Some(Value::Constant(constant.map(|_| ()))),
        }
    }

    /// Stops trusting these places.
    pub fn lose(&mut self, is_lost: impl Fn(Concrete) -> bool) {
        self.places.retain(|&place, _| !is_lost(place));
    }

    /// Forgets the computed values that no live variable has. That keeps a state small, and no
    /// right program reads them again.
    pub fn forget_dead_values(&mut self) {
        let live: FxHashSet<Value> = self.variables.values().copied().collect();
        self.places.retain(|_, value| !matches!(value, Value::Computed(_)) || live.contains(value));
    }

    /// Keeps only what also holds in `other`, and says whether that loses anything.
    pub fn meet(&mut self, other: &State) -> Verdict<bool> {
        require(self.next == other.next, || {
            format!("paths that are to go on at {:?} and at {:?} join", self.next, other.next)
        })?;
        require(self.frame == other.frame, || "paths with and without a frame join".to_owned())?;
        require(self.depth == other.depth, || {
            format!("paths with depths {} and {} join", self.depth, other.depth)
        })?;
        let mut meet = Meet::default();
        self.variables.retain(|variable, value| meet.merge(value, other.variables.get(variable)));
        self.places.retain(|place, value| meet.merge(value, other.places.get(place)));
        self.computed = meet.numbers.len() as u32;
        Ok(meet.has_lost_anything)
    }
}

/// Renumbers values where two paths join. Two things stay equal only if they are equal on both.
#[derive(Default)]
struct Meet {
    /// The new number for each pair of our value and theirs.
    numbers: FxHashMap<(Value, Value), u32>,
    /// The first value of theirs that each computed value of ours was paired with.
    partners: FxHashMap<Value, Value>,
    has_lost_anything: bool,
}

impl Meet {
    /// Replaces our value by the merged one, and says whether there is one.
    fn merge(&mut self, ours: &mut Value, theirs: Option<&Value>) -> bool {
        let Some(&theirs) = theirs else {
            self.has_lost_anything = true;
            return false;
        };
        if matches!(ours, Value::Computed(_)) {
            let first_partner = *self.partners.entry(*ours).or_insert(theirs);
            self.has_lost_anything |= first_partner != theirs;
        } else if *ours == theirs {
            return true;
        } else {
            self.has_lost_anything = true;
        }
        let next = self.numbers.len() as u32;
        let number = *self.numbers.entry((*ours, theirs)).or_insert(next);
        *ours = Value::Computed(number);
        true
    }
}
