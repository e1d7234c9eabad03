//! Puts a counterexample into words, with every number in decimal.

use super::circuit::Gate;
use super::claim::{Claim, Fault, Outcome};
use super::side::{Input, KINDS, MEMORY, Place};
use crate::Rule;

/// The flags of the processor, by bit.
const FLAGS: [(u32, &str); 6] =
    [(0, "carry"), (2, "parity"), (4, "adjust"), (6, "zero"), (7, "sign"), (11, "overflow")];

/// A few lines on the `values` of a claim's wires, which must show a fault.
pub fn describe(rule: &Rule, claim: &Claim, values: &[i64]) -> Vec<String> {
    let is_float =
        |gate: &Gate| matches!(gate, Gate::Apply(it, _) if it.name().starts_with("float"));
    let writer = Writer { values, has_floats: claim.circuit.gates.iter().any(is_float) };
    let mut given: Vec<String> = Vec::new();
    for (variable, &input) in rule.variables.iter().zip(&claim.inputs) {
        given.push(format!("{} = {}", variable.name, writer.input(input)));
    }
    let mut state = writer.state(claim);
    state.sort();
    state.dedup();

    let mut lines = Vec::new();
    if !given.is_empty() {
        lines.push(format!("counterexample: {}", given.join(", ")));
    }
    if !state.is_empty() {
        lines.push(format!("where at first {}, and all else is 0", state.join(", ")));
    }
    lines.push(writer.fault(claim.fault(values).expect("it is a counterexample")));
    lines
}

struct Writer<'a> {
    values: &'a [i64],
    has_floats: bool,
}

impl Writer<'_> {
    fn word(&self, value: i64) -> String {
        match self.has_floats {
            true => format!("{value} (the float {:?})", f64::from_bits(value as u64)),
            false => value.to_string(),
        }
    }

    fn place(&self, place: Place) -> String {
        format!("({} {})", KINDS[self.values[place.kind] as usize], self.values[place.number])
    }

    fn input(&self, input: Input) -> String {
        match input {
            Input::Number(wire) => self.word(self.values[wire]),
            Input::Operand { place, base, index } if self.values[place.kind] == MEMORY => {
                let (base, index) = (self.place(base), self.place(index));
                format!("(memory (mode {base} {index} 1 {}))", self.values[place.number])
            }
            Input::Simple(place) | Input::Operand { place, .. } => self.place(place),
        }
    }

    /// What memory, the registers and the like hold, where that is not 0.
    fn state(&self, claim: &Claim) -> Vec<String> {
        let matters = claim.cone();
        let mut state = Vec::new();
        for (wire, gate) in claim.circuit.gates.iter().enumerate() {
            let Gate::Apply(operator, operands) = gate else { continue };
            let value = self.values[wire];
            if !matters[wire] || value == 0 {
                continue;
            }
            match (operator.name(), &operands[..]) {
                (name @ ("register" | "position" | "load"), &[number]) => {
                    state.push(format!("({name} {}) = {}", self.values[number], self.word(value)));
                }
                ("flags", _) => state.push(format!("flags = {}", flags(value))),
                ("depth", _) => state.push(format!("the depth = {value}")),
                _ => {}
            }
        }
        state
    }

    fn fault(&self, fault: Fault) -> String {
        let (outcome, wires) = match fault {
            Fault::Senseless(deed) => return format!("the right side {deed}"),
            Fault::Access { is_write, address } => {
                let verb = if is_write { "writes" } else { "reads" };
                let address = self.values[address];
                return format!(
                    "the right side {verb} memory at {address}, and the left side does not"
                );
            }
            Fault::Differs(outcome, wires) => (outcome, wires),
        };
        let [left, right] = wires.map(|wire| match outcome {
            Outcome::Flags => flags(self.values[wire]),
            _ => self.word(self.values[wire]),
        });
        let subject = match outcome {
            Outcome::Value => {
                return format!("the left side is {left}, but the right side is {right}");
            }
            Outcome::Place(place) => self.place(place),
            Outcome::Flags => "the word of flags".to_owned(),
            Outcome::Depth => "the depth".to_owned(),
        };
        format!("{subject} is {left} after the left side, but {right} after the right side")
    }
}

fn flags(word: i64) -> String {
    let set = FLAGS.iter().filter(|(bit, _)| word >> bit & 1 == 1);
    let names: Vec<&str> = set.map(|&(_, name)| name).collect();
    if names.is_empty() { word.to_string() } else { format!("{word} ({})", names.join(" ")) }
}
