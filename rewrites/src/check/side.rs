//! Runs one side of a rule symbolically.
//!
//! A place is a kind and a number, and both may be unknown. Reading one looks through the writes so
//! far for the same place, so one run covers every way in which the operands can alias.

use super::circuit::{Circuit, Domain, EQUAL, QUIET_NAN, SELECT, Wire};
use crate::term::operands;
use crate::{Head, Operator, meaning};

/// The kinds of operand, by number. A simple operand has one of the first three.
pub const KINDS: [&str; 4] = ["register", "position", "literal", "memory"];
pub const REGISTER: i64 = 0;
const POSITION: i64 = 1;
pub const LITERAL: i64 = 2;
pub const MEMORY: i64 = 3;

/// An operand. The number of a literal is its value, and that of memory its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub kind: Wire,
    pub number: Wire,
}

/// What a variable stands for.
#[derive(Clone, Copy, Debug)]
pub enum Input {
    Number(Wire),
    Simple(Place),
    /// If it is memory, its address is its number plus the values of `base` and `index`.
    Operand {
        place: Place,
        base: Place,
        index: Place,
    },
}

/// Something that must hold for a side to make sense.
pub struct Need {
    pub test: Wire,
    /// What the side does otherwise.
    pub otherwise: &'static str,
}

/// A read or a write of memory, which may fault.
pub struct Access {
    pub happens: Wire,
    pub is_write: bool,
    pub address: Wire,
}

/// What a side has done so far.
pub struct Effects {
    pub writes: Vec<(Place, Wire)>,
    pub flags: Wire,
    /// Whether nothing may rely on the flags.
    pub has_lost_flags: bool,
    pub depth: Wire,
    pub needs: Vec<Need>,
    pub accesses: Vec<Access>,
}

pub struct Side<'a> {
    pub circuit: &'a mut Circuit,
    pub inputs: &'a [Input],
    pub effects: Effects,
}

impl Effects {
    pub fn none(circuit: &mut Circuit) -> Self {
        Self {
            writes: Vec::new(),
            flags: circuit.call("flags", &[]),
            has_lost_flags: false,
            depth: circuit.call("depth", &[]),
            needs: Vec::new(),
            accesses: Vec::new(),
        }
    }

    /// What a place holds now.
    pub fn content(&self, circuit: &mut Circuit, place: Place) -> Wire {
        let mut value = place.number;
        for (kind, function) in [(REGISTER, "register"), (POSITION, "position"), (MEMORY, "load")] {
            let is_kind = circuit.is(place.kind, kind);
            if circuit.known(is_kind) != Some(0) {
                let at_first = circuit.call(function, &[place.number]);
                value = circuit.apply(SELECT, &[is_kind, at_first, value]);
            }
        }
        for &(written, new) in &self.writes {
            let is_same = written.is(circuit, place);
            value = circuit.apply(SELECT, &[is_same, new, value]);
        }
        value
    }
}

impl Place {
    pub fn is(self, circuit: &mut Circuit, other: Place) -> Wire {
        let same_kind = circuit.apply(EQUAL, &[self.kind, other.kind]);
        let same_number = circuit.apply(EQUAL, &[self.number, other.number]);
        circuit.both(same_kind, same_number)
    }
}

impl Side<'_> {
    /// Carries out code.
    pub fn run(&mut self, code: &[Head]) {
        let [first, second, ..] = operands(code);
        match name(code) {
            "then" => {
                self.run(first);
                self.run(second);
            }
            "copy" | "set" => self.assign(first, second),
            "depth" => {
                self.effects.depth = self.value(first);
                self.effects.flags = self.circuit.unknown(Domain::Word);
                self.effects.has_lost_flags = true;
            }
            "at" => {
                let depth = self.value(first);
                let test = self.circuit.apply(EQUAL, &[depth, self.effects.depth]);
                self.need(test, "takes the stack to have a depth that it does not have");
            }
            _ => {}
        }
    }

    /// The value of a term or of an operand.
    pub fn value(&mut self, term: &[Head]) -> Wire {
        match term[0] {
            Head::Integer(value) => self.circuit.constant(value),
            Head::Input(variable) => match self.inputs[usize::from(variable)] {
                Input::Number(wire) => wire,
                Input::Simple(_) | Input::Operand { .. } => self.read_operand(term),
            },
            Head::Apply(_) if KINDS.contains(&name(term)) => self.read_operand(term),
            Head::Apply(operator) => {
                let operands = self.operand_values(term);
                self.apply(operator, &operands)
            }
        }
    }

    /// The place that an operand names at this moment.
    pub fn place(&mut self, operand: &[Head]) -> Place {
        let Head::Input(variable) = operand[0] else {
            let kind = KINDS.iter().position(|&kind| kind == name(operand));
            let kind = self.circuit.constant(kind.expect("the reader has checked it") as i64);
            return Place { kind, number: self.value(&operand[1..]) };
        };
        match self.inputs[usize::from(variable)] {
            Input::Number(_) => unreachable!("the reader has checked the roles"),
            Input::Simple(place) => place,
            Input::Operand { place, base, index } => {
                let mut address = place.number;
                for part in [base, index] {
                    let value = self.effects.content(self.circuit, part);
                    address = self.circuit.call("+", &[address, value]);
                }
                let is_memory = self.circuit.is(place.kind, MEMORY);
                let number = self.circuit.apply(SELECT, &[is_memory, address, place.number]);
                Place { number, ..place }
            }
        }
    }

    fn assign(&mut self, target: &[Head], source: &[Head]) {
        let place = if name(target) == "flags" { None } else { Some(self.place(target)) };
        let value = self.value(source);
        if let Head::Apply(opcode) = source[0]
            && let Some(flags) = opcode.flags()
        {
            let operands = self.operand_values(source);
            let flags = self.apply(flags, &operands);
            self.set_flags(flags);
        }
        let Some(place) = place else { return self.set_flags(value) };
        let is_literal = self.circuit.is(place.kind, LITERAL);
        let is_writable = self.circuit.not(is_literal);
        self.need(is_writable, "writes to a literal");
        self.access(place, true);
        self.effects.writes.push((place, value));
    }

    fn set_flags(&mut self, flags: Wire) {
        self.effects.flags = flags;
        self.effects.has_lost_flags = false;
    }

    fn operand_values(&mut self, term: &[Head]) -> Vec<Wire> {
        operands(term)[..term[0].arity()].iter().map(|operand| self.value(operand)).collect()
    }

    fn read_operand(&mut self, operand: &[Head]) -> Wire {
        let place = self.place(operand);
        self.read(place)
    }

    fn read(&mut self, place: Place) -> Wire {
        self.access(place, false);
        self.effects.content(self.circuit, place)
    }

    fn access(&mut self, place: Place, is_write: bool) {
        let happens = self.circuit.is(place.kind, MEMORY);
        self.effects.accesses.push(Access { happens, is_write, address: place.number });
    }

    fn need(&mut self, test: Wire, otherwise: &'static str) {
        self.effects.needs.push(Need { test, otherwise });
    }

    fn apply(&mut self, operator: Operator, operands: &[Wire]) -> Wire {
        if let Some(definition) = meaning::definition(operator) {
            return self.expand(definition, operands);
        }
        let circuit = &mut *self.circuit;
        let memory = circuit.constant(MEMORY);
        match (operator.name(), operands) {
            ("load", &[number]) => return self.read(Place { kind: memory, number }),
            ("write", &[_, number, _]) => self.access(Place { kind: memory, number }, true),
            ("flags", _) => return self.effects.flags,
            ("nan", _) => return self.nan(),
            ("quotient" | "remainder", &[dividend, divisor]) => {
                let by_zero = circuit.is(divisor, 0);
                let of_least = circuit.is(dividend, i64::MIN);
                let by_minus_one = circuit.is(divisor, -1);
                let overflows = circuit.both(of_least, by_minus_one);
                let has_divisor = circuit.not(by_zero);
                let fits = circuit.not(overflows);
                self.need(has_divisor, "divides by zero");
                self.need(fits, "divides the least integer by -1, which traps");
            }
            ("log2" | "reciprocal", &[operand]) => {
                let zero = circuit.constant(0);
                let is_positive = circuit.call("<", &[zero, operand]);
                self.need(is_positive, "takes `log2` or `reciprocal` of a number below 1");
            }
            ("float+" | "float-" | "float*" | "float/" | "float-sqrt", _) => {
                let result = circuit.apply(operator, operands);
                let is_nan = circuit.is(result, QUIET_NAN);
                let nan = self.nan();
                return self.circuit.apply(SELECT, &[is_nan, nan, result]);
            }
            _ => {}
        }
        self.circuit.apply(operator, operands)
    }

    /// The body of a definition, whose inputs are `arguments`.
    fn expand(&mut self, body: &[Head], arguments: &[Wire]) -> Wire {
        match body[0] {
            Head::Integer(value) => self.circuit.constant(value),
            Head::Input(number) => arguments[usize::from(number)],
            Head::Apply(operator) => {
                let parts = &operands(body)[..operator.arity()];
                let values: Vec<Wire> = parts.iter().map(|it| self.expand(it, arguments)).collect();
                self.apply(operator, &values)
            }
        }
    }

    /// Some quiet NaN.
    fn nan(&mut self) -> Wire {
        let payload = self.circuit.call("nan", &[]);
        let quiet = self.circuit.constant(QUIET_NAN);
        self.circuit.call("or", &[payload, quiet])
    }
}

/// The name of the operator that a term starts with, if it starts with one.
pub fn name(term: &[Head]) -> &'static str {
    match term[0] {
        Head::Apply(operator) => operator.name(),
        Head::Integer(_) | Head::Input(_) => "",
    }
}
