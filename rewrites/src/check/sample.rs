//! Looks for a counterexample among boundary and random values.
//!
//! Random values seldom meet a rule's conditions. So this is a walk, which changes a few values at
//! a time and keeps a change unless fewer premises then hold. Besides fresh values it tries those
//! of other wires, and those that would make the operands of a comparison equal.

use std::sync::LazyLock;

use fastrand::Rng;

use super::circuit::{Domain, Gate, Wire};
use super::claim::Claim;

/// How many walks there are, and how many steps each has.
const WALKS: usize = 40;
const STEPS: usize = 250;

/// The values of which the first two variables get every pair.
const EDGES: [i64; 16] = [
    0,
    1,
    -1,
    2,
    -2,
    3,
    8,
    63,
    64,
    i32::MAX as i64,
    1 << 31,
    i32::MIN as i64,
    u32::MAX as i64,
    i64::MAX,
    i64::MIN,
    i64::MIN + 1,
];

const FLOATS: [f64; 10] = [
    0.1,
    0.5,
    1.0,
    2.0,
    3.0,
    9_223_372_036_854_775_808.0,
    f64::MIN_POSITIVE,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];

/// The shift counts, the powers of two with their neighbours, and the negations of all those.
pub static BOUNDARIES: LazyLock<Vec<i64>> = LazyLock::new(|| {
    let near_powers = (0..64).flat_map(|bit| [-1, 0, 1].map(|by| (1_i64 << bit).wrapping_add(by)));
    let mut values: Vec<i64> =
        (0..64).chain(near_powers).flat_map(|it| [it, it.wrapping_neg()]).collect();
    values.sort_unstable();
    values.dedup();
    values
});

/// The number of trials that met the premises, or else the value of each wire in a counterexample.
pub fn search(claim: &Claim) -> Result<usize, Vec<i64>> {
    let mut sampler = Sampler::new(claim);
    let mut values = vec![0; claim.circuit.gates.len()];
    for (&first, &second) in EDGES.iter().flat_map(|a| EDGES.iter().map(move |b| (a, b))) {
        for (&wire, value) in sampler.free.iter().zip([second, first]) {
            values[wire] = value;
        }
        sampler.judge(&mut values)?;
    }
    if !sampler.free.is_empty() {
        for _ in 0..WALKS {
            sampler.walk()?;
        }
    }
    Ok(sampler.trials)
}

/// A counterexample with values as plain as can be found nearby.
pub fn shrink(claim: &Claim, mut values: Vec<i64>) -> Vec<i64> {
    let gates = &claim.circuit.gates;
    for wire in (0..gates.len()).filter(|&wire| gates[wire].is_free()) {
        for plain in [0, 1, -1, 2, -2, 3, -3, 4, 8, i64::MAX, i64::MIN] {
            let mut trial = values.clone();
            trial[wire] = plain;
            claim.circuit.evaluate(&mut trial);
            if claim.fault(&trial).is_some() {
                values = trial;
                break;
            }
        }
    }
    values
}

/// A boundary value or a random one, of any size.
pub fn word(random: &mut Rng) -> i64 {
    match random.u8(..8) {
        0 => EDGES[random.usize(..EDGES.len())],
        1 => random.i64(-8..=64),
        2 | 3 => BOUNDARIES[random.usize(..BOUNDARIES.len())],
        4 => {
            let magnitude = FLOATS[random.usize(..FLOATS.len())].to_bits() as i64;
            let sign = i64::from(random.bool()) << 63;
            magnitude ^ sign
        }
        5 | 6 => random.i64(..) >> random.u8(..64),
        _ => random.i64(..),
    }
}

struct Sampler<'a> {
    claim: &'a Claim,
    random: Rng,
    /// The wires that matter and whose values can be chosen.
    free: Vec<Wire>,
    /// The operands of each comparison.
    compared: Vec<[Wire; 2]>,
    trials: usize,
}

impl<'a> Sampler<'a> {
    fn new(claim: &'a Claim) -> Self {
        let matters = claim.cone();
        let (mut free, mut compared) = (Vec::new(), Vec::new());
        for (wire, gate) in claim.circuit.gates.iter().enumerate().filter(|it| matters[it.0]) {
            match gate {
                _ if gate.is_free() => free.push(wire),
                Gate::Apply(operator, operands)
                    if matches!(operator.name(), "=" | "<" | "below") =>
                {
                    compared.push([operands[0], operands[1]]);
                }
                _ => {}
            }
        }
        Self { claim, random: Rng::with_seed(411), free, compared, trials: 0 }
    }

    /// Evaluates the circuit, and counts the premises that hold.
    fn judge(&mut self, values: &mut [i64]) -> Result<usize, Vec<i64>> {
        self.claim.circuit.evaluate(values);
        if self.claim.fault(values).is_some() {
            return Err(values.to_vec());
        }
        let met = self.claim.premises_met(values);
        if met == self.claim.premises.len() {
            self.trials += 1;
        }
        Ok(met)
    }

    fn walk(&mut self) -> Result<(), Vec<i64>> {
        let mut current = vec![0; self.claim.circuit.gates.len()];
        for wire in self.free.clone() {
            current[wire] = self.fresh(wire);
        }
        let mut best = self.judge(&mut current)?;
        let mut next = current.clone();
        for _ in 0..STEPS {
            next.copy_from_slice(&current);
            for _ in 0..self.random.usize(1..=self.free.len().min(4)) {
                let wire = self.free[self.random.usize(..self.free.len())];
                next[wire] = self.changed(wire, &current);
            }
            let met = self.judge(&mut next)?;
            if met >= best {
                best = met;
                std::mem::swap(&mut current, &mut next);
            }
        }
        Ok(())
    }

    fn fresh(&mut self, wire: Wire) -> i64 {
        match self.claim.circuit.gates[wire] {
            Gate::Unknown(Domain::Choice(count)) => self.random.u8(..count).into(),
            Gate::Unknown(Domain::Label) if self.random.u8(..4) > 0 => self.random.i64(0..3),
            _ => word(&mut self.random),
        }
    }

    fn changed(&mut self, wire: Wire, values: &[i64]) -> i64 {
        let is_choice = matches!(self.claim.circuit.gates[wire], Gate::Unknown(Domain::Choice(_)));
        if is_choice || self.compared.is_empty() || self.random.bool() {
            return self.fresh(wire);
        }
        let old = values[wire];
        let [a, b] = self.compared[self.random.usize(..self.compared.len())].map(|it| values[it]);
        let nudge = [0, 0, 1, -1][self.random.usize(..4)];
        let aimed = match self.random.u8(..6) {
            0 => old.wrapping_add(a.wrapping_sub(b)),
            1 => old.wrapping_sub(a.wrapping_sub(b)),
            2 => old ^ a ^ b,
            3 => old.wrapping_mul(values[self.random.usize(..values.len())]),
            _ => values[self.random.usize(..values.len())],
        };
        aimed.wrapping_add(nudge)
    }
}
