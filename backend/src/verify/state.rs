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
pub(super) enum Frame {
    Open,
    Closed,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    /// The point that must be carried out next; none after an exit.
    pub next: Option<Point>,
    pub depth: i32,
    pub frame: Frame,
    /// The live variables.
    pub variables: FxHashMap<Variable, Value>,
    /// The places that hold something that can be trusted.
    pub places: FxHashMap<Concrete, Value>,
    computed: u32,
}

impl State {
    /// The state on entry, before anything is known.
    pub fn new() -> Self {
        let (variables, places) = Default::default();
        Self {
            next: Some(Point(0)),
            depth: 0,
            frame: Frame::Closed,
            variables,
            places,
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
        // Two things stay equal if they were equal on both sides.
        let mut classes = FxHashMap::default();
        let mut partners = FxHashMap::default();
        let mut changed = false;
        let mut keep = |ours: &mut Value, theirs: Option<&Value>| {
            let Some(&theirs) = theirs else {
                changed = true;
                return false;
            };
            let is_computed = matches!(ours, Value::Computed(_));
            if is_computed || *ours != theirs {
                changed |= !is_computed || *partners.entry(*ours).or_insert(theirs) != theirs;
                let next = classes.len() as u32;
                *ours = Value::Computed(*classes.entry((*ours, theirs)).or_insert(next));
            }
            true
        };
        self.variables.retain(|variable, value| keep(value, other.variables.get(variable)));
        self.places.retain(|place, value| keep(value, other.places.get(place)));
        self.computed = classes.len() as u32;
        Ok(changed)
    }
}
