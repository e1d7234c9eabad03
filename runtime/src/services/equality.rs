//! `eqv?` and `equal?`. The second ends on cycles and takes linear time on shared structure, by
//! the method of Adams and Dybvig, "Efficient nondestructive equality checking for trees and
//! graphs": stretches of plain comparison alternate with stretches of union-find.

use hashbrown::HashMap;
use rustc_hash::FxBuildHasher;

use super::context::Context;
use super::outcome::Outcome;
use super::{Compound, Heap, View};

/// How deep the first, recursive attempt may go, and how many objects it may visit.
const QUICK_DEPTH: u32 = 48;
const QUICK_STEPS: usize = 2000;
/// How many objects are compared plainly in one stretch, on average.
const PLAIN_STEPS: u64 = 1000;
/// How many new objects in a row end a stretch of union-find.
const UNION_FIND_STEPS: i64 = 10;
/// The multiplier of Knuth's linear congruential generator for MMIX.
const RANDOM_MULTIPLIER: u64 = 6_364_136_223_846_793_005;

pub(super) fn eqv<H: Heap>(_: &mut Context<H>, a: &H::Value, b: &H::Value) -> Outcome<H> {
    Ok(H::boolean(are_eqv::<H>(a, b)))
}

fn are_eqv<H: Heap>(a: &H::Value, b: &H::Value) -> bool {
    match (H::view(a), H::view(b)) {
        (View::Fixnum(a), View::Fixnum(b)) => a == b,
        (View::Flonum(a), View::Flonum(b)) => {
            a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
        }
        (View::Bignum { negative, limbs }, View::Bignum { negative: sign, limbs: others }) => {
            negative == sign && limbs == others
        }
        (
            View::Compound(kind @ (Compound::Ratio | Compound::Complex), _),
            View::Compound(other, _),
        ) => {
            kind == other && (0..2).all(|part| are_eqv::<H>(&H::field(a, part), &H::field(b, part)))
        }
        (View::Boolean(a), View::Boolean(b)) => a == b,
        (View::Character(a), View::Character(b)) => a == b,
        (View::Null, View::Null) | (View::Eof, View::Eof) => true,
        (View::Unspecified, View::Unspecified) => true,
        (View::Symbol(_), View::Symbol(_))
        | (View::String(_), View::String(_))
        | (View::Bytevector(_), View::Bytevector(_))
        | (View::Compound(..), View::Compound(..))
        | (View::Record(_), View::Record(_))
        | (View::Procedure, View::Procedure)
        | (View::Opaque(_), View::Opaque(_)) => H::identity(a) == H::identity(b),
        _ => false,
    }
}

/// The result of comparing two values without looking at the values inside them.
enum Shallow {
    Equal,
    Different,
    /// They are equal if this many fields are, which is not zero.
    Fields(usize),
}

#[inline(always)]
fn compare_shallowly<H: Heap>(a: &H::Value, b: &H::Value) -> Shallow {
    if H::same(a, b) {
        return Shallow::Equal;
    }
    for kind in [Compound::Pair, Compound::Vector] {
        if let Some(length) = H::as_compound(a, kind) {
            return match H::as_compound(b, kind) {
                Some(0) if length == 0 => Shallow::Equal,
                Some(other) if other == length => Shallow::Fields(length),
                _ => Shallow::Different,
            };
        }
    }
    let equal = match H::as_string(a) {
        Some(characters) => H::as_string(b) == Some(characters),
        None => are_equal_atoms::<H>(a, b),
    };
    if equal { Shallow::Equal } else { Shallow::Different }
}

#[inline(never)]
fn are_equal_atoms<H: Heap>(a: &H::Value, b: &H::Value) -> bool {
    match (H::view(a), H::view(b)) {
        (View::Bytevector(a), View::Bytevector(b)) => a == b,
        (
            View::Compound(Compound::NumericVector, _),
            View::Compound(Compound::NumericVector, _),
        ) => (0..2).all(|part| are_equal_atoms::<H>(&H::field(a, part), &H::field(b, part))),
        _ => are_eqv::<H>(a, b),
    }
}

#[inline(always)]
pub(super) fn equal<H: Heap>(_: &mut Context<H>, a: &H::Value, b: &H::Value) -> Outcome<H> {
    if let (Some(a), Some(b)) = (H::as_string(a), H::as_string(b)) {
        return Ok(H::boolean(a == b));
    }
    let mut steps = QUICK_STEPS;
    let answer = compare_quickly::<H>(a.clone(), b.clone(), QUICK_DEPTH, &mut steps);
    Ok(H::boolean(answer.unwrap_or_else(|| compare_graphs::<H>(a, b))))
}

/// Settles small trees with no allocation, and gives up on anything else.
fn compare_quickly<H: Heap>(
    mut a: H::Value,
    mut b: H::Value,
    depth: u32,
    steps: &mut usize,
) -> Option<bool> {
    loop {
        let last = match compare_shallowly::<H>(&a, &b) {
            Shallow::Equal => return Some(true),
            Shallow::Different => return Some(false),
            Shallow::Fields(count) => count - 1,
        };
        *steps = steps.checked_sub(last.max(1))?;
        for index in 0..last {
            let a = H::field(&a, index);
            let b = H::field(&b, index);
            if H::same(&a, &b) {
                continue;
            }
            let are_equal = compare_quickly::<H>(a, b, depth.checked_sub(1)?, steps)?;
            if !are_equal {
                return Some(false);
            }
        }
        a = H::field(&a, last);
        b = H::field(&b, last);
    }
}

#[inline(never)]
fn compare_graphs<H: Heap>(a: &H::Value, b: &H::Value) -> bool {
    let mut pending = vec![(a.clone(), b.clone())];
    let mut assumed = Assumptions::default();
    while let Some((mut a, mut b)) = pending.pop() {
        loop {
            let count = match compare_shallowly::<H>(&a, &b) {
                Shallow::Different => return false,
                Shallow::Equal => break,
                Shallow::Fields(count) => count,
            };
            let must_compare = assumed.step(H::identity(&a), H::identity(&b));
            if !must_compare {
                break;
            }
            // The first fields that are not the same value come next. Later ones wait on the stack.
            let mut next = None;
            for index in (0..count).rev() {
                let fields = (H::field(&a, index), H::field(&b, index));
                if !H::same(&fields.0, &fields.1) {
                    pending.extend(next);
                    next = Some(fields);
                }
            }
            let Some(fields) = next else { break };
            (a, b) = fields;
        }
    }
    true
}

/// The classes of objects that are taken to be equal unless a difference turns up.
#[derive(Default)]
struct Assumptions {
    /// An object's parent in its class; a root has none.
    parents: HashMap<usize, usize, FxBuildHasher>,
    /// If positive, the plain steps that are left. Otherwise minus the union-find steps taken.
    steps: i64,
    /// The state of a linear congruential generator.
    random: u64,
}

impl Assumptions {
    /// Counts a step, and tells whether the fields of two objects must still be compared.
    #[inline]
    fn step(&mut self, a: usize, b: usize) -> bool {
        self.steps -= 1;
        if self.steps >= 0 {
            return true;
        }
        self.union(a, b)
    }

    /// Joins the classes of two objects. False if they were one class already.
    #[inline(never)]
    fn union(&mut self, a: usize, b: usize) -> bool {
        let a = self.find(a);
        let b = self.find(b);
        if a == b {
            self.steps = 0;
            return false;
        }
        self.parents.insert(a, b);
        if self.steps <= -UNION_FIND_STEPS {
            // Stretches vary in length, so that they cannot keep in step with a cycle.
            self.random = self.random.wrapping_mul(RANDOM_MULTIPLIER).wrapping_add(1);
            self.steps = ((self.random >> 32) % (2 * PLAIN_STEPS)) as i64;
        }
        true
    }

    /// The root of an object's class, with path halving.
    fn find(&mut self, mut object: usize) -> usize {
        while let Some(&parent) = self.parents.get(&object) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(object, grandparent);
            object = grandparent;
        }
        object
    }
}
