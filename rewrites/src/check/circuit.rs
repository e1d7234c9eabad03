//! Words computed from unknowns by primitive operators, with equal parts shared.
//!
//! Both sides of a rule become one circuit. The sampler evaluates it, and the prover writes it out.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Operator, OperatorKind, meaning};

pub const EQUAL: Operator = Operator::of("=");
pub const SELECT: Operator = Operator::of("select");

/// What a float primitive gives for any NaN. [`Side`](super::side::Side) puts `nan` in its place.
pub const QUIET_NAN: i64 = 0x7ff8 << 48;

/// The output of a gate. A gate reads only earlier wires.
pub type Wire = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    Constant(i64),
    Unknown(Domain),
    /// A primitive, or a function of which nothing is known.
    Apply(Operator, SmallVec<[Wire; 3]>),
}

/// The values that are worth trying for an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Word,
    /// The number of a place, which should often be that of another.
    Label,
    /// One of this many alternatives.
    Choice(u8),
}

#[derive(Clone, Debug, Default)]
pub struct Circuit {
    pub gates: Vec<Gate>,
    shared: FxHashMap<Gate, Wire>,
}

impl Gate {
    /// Whether its value can be chosen.
    pub fn is_free(&self) -> bool {
        match self {
            Gate::Constant(_) => false,
            Gate::Unknown(_) => true,
            Gate::Apply(operator, _) => operator.kind() != OperatorKind::Primitive,
        }
    }

    pub fn operands(&self) -> &[Wire] {
        match self {
            Gate::Apply(_, operands) => operands,
            Gate::Constant(_) | Gate::Unknown(_) => &[],
        }
    }
}

impl Circuit {
    pub fn unknown(&mut self, domain: Domain) -> Wire {
        self.gates.push(Gate::Unknown(domain));
        self.gates.len() - 1
    }

    pub fn constant(&mut self, value: i64) -> Wire {
        self.add(Gate::Constant(value))
    }

    /// An operator that has no definition, worked out if that is plain to see.
    pub fn apply(&mut self, operator: Operator, operands: &[Wire]) -> Wire {
        if let Some(value) = self.fold(operator, operands) {
            return self.constant(value);
        }
        match (operator, operands) {
            (EQUAL, [a, b]) if a == b => self.constant(1),
            (SELECT, &[_, yes, no]) if yes == no => yes,
            (SELECT, &[test, _, no]) if self.known(test) == Some(0) => no,
            (SELECT, &[test, yes, _]) if self.known(test).is_some() => yes,
            _ => self.add(Gate::Apply(operator, operands.into())),
        }
    }

    /// The operator with this name.
    pub fn call(&mut self, name: &str, operands: &[Wire]) -> Wire {
        self.apply(Operator::named(name).expect("the checker names only primitives"), operands)
    }

    pub fn is(&mut self, wire: Wire, value: i64) -> Wire {
        let value = self.constant(value);
        self.apply(EQUAL, &[wire, value])
    }

    pub fn not(&mut self, test: Wire) -> Wire {
        self.is(test, 0)
    }

    pub fn both(&mut self, first: Wire, second: Wire) -> Wire {
        let no = self.constant(0);
        self.apply(SELECT, &[first, second, no])
    }

    pub fn either(&mut self, first: Wire, second: Wire) -> Wire {
        let yes = self.constant(1);
        self.apply(SELECT, &[first, yes, second])
    }

    pub fn differ(&mut self, a: Wire, b: Wire) -> Wire {
        let same = self.apply(EQUAL, &[a, b]);
        self.not(same)
    }

    /// A wire's value, if it is a constant.
    pub fn known(&self, wire: Wire) -> Option<i64> {
        match self.gates[wire] {
            Gate::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The same wires, with one of them a constant, and with all that follows worked out.
    pub fn fixing(&self, fixed: Wire, value: i64) -> Circuit {
        let mut circuit = Circuit { gates: self.gates.clone(), shared: FxHashMap::default() };
        circuit.gates[fixed] = Gate::Constant(value);
        for wire in fixed..circuit.gates.len() {
            if let Gate::Apply(operator, operands) = &circuit.gates[wire]
                && let Some(value) = circuit.fold(*operator, operands)
            {
                circuit.gates[wire] = Gate::Constant(value);
            }
        }
        circuit
    }

    /// For each wire, whether one of `outputs` depends on it.
    pub fn cone(&self, outputs: impl IntoIterator<Item = Wire>) -> Vec<bool> {
        let mut is_needed = vec![false; self.gates.len()];
        for output in outputs {
            is_needed[output] = true;
        }
        for (wire, gate) in self.gates.iter().enumerate().rev() {
            if is_needed[wire] {
                for &operand in gate.operands() {
                    is_needed[operand] = true;
                }
            }
        }
        is_needed
    }

    /// Fills in the value of each wire from those of the free ones. An unknown function gives what
    /// it gave before for the same operands.
    pub fn evaluate(&self, values: &mut [i64]) {
        let mut applied: SmallVec<[Wire; 16]> = SmallVec::new();
        for (wire, gate) in self.gates.iter().enumerate() {
            match gate {
                Gate::Constant(value) => values[wire] = *value,
                Gate::Unknown(_) => {}
                Gate::Apply(..) if gate.is_free() => {
                    match applied.iter().find(|&&earlier| self.is_repeat(wire, earlier, values)) {
                        Some(&earlier) => values[wire] = values[earlier],
                        None => applied.push(wire),
                    }
                }
                Gate::Apply(operator, operands) => {
                    let mut inputs = [0; 3];
                    for (input, &operand) in inputs.iter_mut().zip(operands) {
                        *input = values[operand];
                    }
                    values[wire] = primitive(*operator, &inputs[..operands.len()]);
                }
            }
        }
    }

    /// Whether two gates apply one operator to equal values.
    fn is_repeat(&self, wire: Wire, earlier: Wire, values: &[i64]) -> bool {
        match (&self.gates[wire], &self.gates[earlier]) {
            (Gate::Apply(one, these), Gate::Apply(other, those)) if one == other => {
                these.iter().zip(those).all(|(&a, &b)| values[a] == values[b])
            }
            _ => false,
        }
    }

    fn fold(&self, operator: Operator, operands: &[Wire]) -> Option<i64> {
        if operator.kind() != OperatorKind::Primitive {
            return None;
        }
        let values = operands.iter().map(|&operand| self.known(operand));
        let values: SmallVec<[i64; 3]> = values.collect::<Option<_>>()?;
        Some(primitive(operator, &values))
    }

    fn add(&mut self, gate: Gate) -> Wire {
        if let Some(&wire) = self.shared.get(&gate) {
            return wire;
        }
        self.gates.push(gate.clone());
        self.shared.insert(gate, self.gates.len() - 1);
        self.gates.len() - 1
    }
}

/// A primitive's value, or 0 where it has none. A claim tests for that case separately, so the 0
/// is never relied on.
fn primitive(operator: Operator, operands: &[i64]) -> i64 {
    meaning::apply(operator, operands, &|_, _| Some(QUIET_NAN)).unwrap_or(0)
}
