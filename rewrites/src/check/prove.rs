//! Proves a claim with z3.
//!
//! A search over bits settles most claims at once, but not one with a division or a product of
//! unknowns. So these are tried in turn:
//!
//! 1. bits, with such gates taken as unknown functions;
//! 2. a case for each value of a constant, if the conditions allow it only a few;
//! 3. a case for each magnitude of a divisor whose reciprocal is used;
//! 4. arithmetic on integers, and then bits with every gate defined.

use std::time::{Duration, Instant};

use super::circuit::{Gate, Wire};
use super::claim::{Claim, Fault};
use super::integers::{self, Magnitude};
use super::sample::BOUNDARIES;
use super::vectors::{self, Costly};
use super::{Unproved, z3};

/// Why there is no proof.
pub enum Obstacle {
    /// The value of each wire.
    Counterexample(Vec<i64>),
    Undecided(Unproved),
}

impl From<Unproved> for Obstacle {
    fn from(reason: Unproved) -> Self {
        Obstacle::Undecided(reason)
    }
}

#[derive(Clone, Copy)]
enum Theory {
    Vectors(Costly),
    Integers,
}

/// A claim, or a part of one. It has the wires of the whole, and perhaps more.
struct Case {
    claim: Claim,
    magnitude: Option<Magnitude>,
}

pub struct Prover {
    deadline: Instant,
    /// How long one question may take, unless it is the last resort.
    turn: Duration,
}

impl Prover {
    pub fn new(time: Duration) -> Self {
        Self { deadline: Instant::now() + time, turn: time / 4 }
    }

    pub fn prove(&self, claim: &Claim) -> Result<(), Obstacle> {
        let opaque = Theory::Vectors(Costly::Opaque);
        let mut cases = self.attempt(vec![Case::of(claim.clone())], opaque, self.turn / 2)?;
        if cases.is_empty() {
            return Ok(());
        }
        if let Some(parts) = self.by_value(claim)?.or_else(|| by_magnitude(claim)) {
            cases = self.attempt(parts, opaque, self.turn / 2)?;
        }
        if divides(claim) {
            cases = self.attempt(cases, Theory::Integers, self.turn)?;
        }
        cases = self.attempt(cases, Theory::Vectors(Costly::Defined), self.turn * 4)?;
        if cases.is_empty() { Ok(()) } else { Err(Unproved::OutOfTime.into()) }
    }

    /// Whether some values meet the premises.
    pub fn can_apply(&self, claim: &Claim) -> Result<bool, Unproved> {
        let case = Case::of(never_applies(claim));
        match self.attempt(vec![case], Theory::Vectors(Costly::Defined), self.turn) {
            Ok(open) if open.is_empty() => Ok(false),
            Ok(_) => Err(Unproved::OutOfTime),
            Err(Obstacle::Counterexample(_)) => Ok(true),
            Err(Obstacle::Undecided(reason)) => Err(reason),
        }
    }

    /// A case for each value of some unknown, if the premises allow it only boundary values.
    fn by_value(&self, claim: &Claim) -> Result<Option<Vec<Case>>, Unproved> {
        let is_constrained = claim.circuit.cone(claim.premises.iter().copied());
        for (wire, gate) in claim.circuit.gates.iter().enumerate() {
            if !is_constrained[wire] || !matches!(gate, Gate::Unknown(_)) {
                continue;
            }
            let mut cases = Vec::new();
            let mut rest = never_applies(claim);
            for &value in BOUNDARIES.iter() {
                let case = claim.fixing(wire, value);
                if !case.is_plainly_vacuous() {
                    cases.push(Case::of(case));
                    let is_value = rest.circuit.is(wire, value);
                    rest.premises.push(rest.circuit.not(is_value));
                }
            }
            match self.is_vacuous(rest) {
                Ok(true) => return Ok(Some(cases)),
                Ok(false) | Err(Obstacle::Counterexample(_)) => {}
                Err(Obstacle::Undecided(reason)) => return Err(reason),
            }
        }
        Ok(None)
    }

    /// Whether z3 soon proves a claim that [`never_applies`] has made.
    fn is_vacuous(&self, never: Claim) -> Result<bool, Obstacle> {
        let has_division = divides(&never);
        let opaque = Theory::Vectors(Costly::Opaque);
        let mut open = self.attempt(vec![Case::of(never)], opaque, self.turn / 2)?;
        if has_division {
            open = self.attempt(open, Theory::Integers, self.turn / 2)?;
        }
        Ok(open.is_empty())
    }

    /// Gives z3 this long for each case, and returns the cases that are still open.
    fn attempt(
        &self,
        mut cases: Vec<Case>,
        theory: Theory,
        time: Duration,
    ) -> Result<Vec<Case>, Obstacle> {
        cases.retain(|case| !case.claim.is_obvious());
        if cases.is_empty() {
            return Ok(cases);
        }
        let script: String = cases.iter().map(|case| case.question(theory, time)).collect();
        let output = z3::run(script, self.deadline)?;
        let mut answers = output.split_terminator(END);
        let mut open = Vec::new();
        for case in cases {
            let answer = answers.next().unwrap_or_default().trim_start_matches(['"', '\n']);
            match answer.split_once('\n').unwrap_or((answer, "")) {
                ("unsat", _) => {}
                ("sat", model) => match case.counterexample(model) {
                    Some(values) => return Err(Obstacle::Counterexample(values)),
                    None => open.push(case),
                },
                ("unknown", _) => open.push(case),
                ("", _) => return Err(Unproved::Failed("it gave no answer".into()).into()),
                (other, _) => return Err(Unproved::Failed(format!("it said `{other}`")).into()),
            }
        }
        Ok(open)
    }
}

/// What z3 prints after each answer.
const END: &str = "end-of-answer";

impl Case {
    fn of(claim: Claim) -> Self {
        Self { claim, magnitude: None }
    }

    fn free_wires(&self) -> Vec<Wire> {
        let gates = &self.claim.circuit.gates;
        let matters = self.claim.cone();
        (0..gates.len()).filter(|&wire| matters[wire] && gates[wire].is_free()).collect()
    }

    fn question(&self, theory: Theory, time: Duration) -> String {
        let denial = match theory {
            Theory::Vectors(costly) => vectors::denial(&self.claim, costly),
            Theory::Integers => integers::denial(&self.claim, self.magnitude),
        };
        // With the divisor's magnitude fixed the problem is linear, and z3's older simplex solver
        // is more reliable on that.
        let solver = if self.magnitude.is_some() { "(set-option :smt.arith.solver 2)" } else { "" };
        let wires: String = self.free_wires().iter().map(|wire| format!(" w{wire}")).collect();
        let milliseconds = time.as_millis().max(1);
        format!(
            "(set-option :timeout {milliseconds}) {solver}\n{denial}\
             (check-sat) (get-value ({wires})) (echo \"{END}\") (reset)\n"
        )
    }

    /// The values of the wires, if z3's model shows a fault when it is evaluated here. A model of
    /// opaque gates need not.
    fn counterexample(&self, model: &str) -> Option<Vec<i64>> {
        let model = model.replace("(- ", "-");
        let words: Vec<&str> =
            model.split(['(', ')', ' ', '\n']).filter(|it| !it.is_empty()).collect();
        let mut values = vec![0; self.claim.circuit.gates.len()];
        for (wire, pair) in self.free_wires().into_iter().zip(words.chunks_exact(2)) {
            values[wire] = match pair[1].strip_prefix("#x") {
                Some(digits) => u64::from_str_radix(digits, 16).ok()? as i64,
                None => pair[1].parse().ok()?,
            };
        }
        self.claim.circuit.evaluate(&mut values);
        self.claim.fault(&values).map(|_| values)
    }
}

/// The claim that no values meet the premises of this one.
fn never_applies(claim: &Claim) -> Claim {
    let mut never = claim.clone();
    never.faults = vec![(never.circuit.constant(1), Fault::Senseless("applies"))];
    never
}

/// The gates of a claim that apply the operator with this name, each with its first operand.
fn uses(claim: &Claim, name: &str) -> Vec<(Wire, Wire)> {
    let gates = claim.circuit.gates.iter().enumerate();
    let named = gates.filter(|(_, gate)| matches!(gate, Gate::Apply(it, _) if it.name() == name));
    named.map(|(wire, gate)| (wire, gate.operands()[0])).collect()
}

fn divides(claim: &Claim) -> bool {
    ["quotient", "remainder", "*high"].iter().any(|name| !uses(claim, name).is_empty())
}

/// If the reciprocal of an unknown is used, cases in which that is below 1, is each power of two,
/// and lies between each two of them.
fn by_magnitude(claim: &Claim) -> Option<Vec<Case>> {
    let &(_, divisor) = uses(claim, "reciprocal").first()?;
    if !matches!(claim.circuit.gates[divisor], Gate::Unknown(_)) {
        return None;
    }
    let within = |mut claim: Claim, low: i64, high: i64| {
        let [low, high] = [low, high].map(|bound| claim.circuit.constant(bound));
        for pair in [[divisor, low], [high, divisor]] {
            let is_outside = claim.circuit.call("<", &pair);
            claim.premises.push(claim.circuit.not(is_outside));
        }
        claim
    };
    let mut cases = vec![Case::of(within(claim.clone(), i64::MIN, 0))];
    cases.extend((0..63).map(|log2| Case::of(claim.fixing(divisor, 1 << log2))));
    for log2 in 1..63 {
        let mut case = claim.clone();
        for (wire, _) in uses(claim, "log2").into_iter().filter(|it| it.1 == divisor) {
            case = case.fixing(wire, log2.into());
        }
        let claim = within(case, (1 << log2) + 1, i64::MAX >> (62 - log2));
        cases.push(Case { claim, magnitude: Some(Magnitude { divisor, log2 }) });
    }
    Some(cases)
}
