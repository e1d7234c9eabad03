//! What a rule claims: that where its premises hold, none of its faults occurs.

use super::circuit::{Circuit, Domain, EQUAL, Wire};
use super::side::{Access, Effects, Input, KINDS, Place, Side, name};
use crate::{Dead, Head, Role, Rule, Stage};

const ALL_KINDS: u8 = KINDS.len() as u8;
/// Every kind but memory.
const SIMPLE_KINDS: u8 = ALL_KINDS - 1;

#[derive(Clone)]
pub struct Claim {
    pub circuit: Circuit,
    /// By variable.
    pub inputs: Vec<Input>,
    /// The rule's conditions, and that its left side makes sense. Each is 1 or 0.
    pub premises: Vec<Wire>,
    /// Each way in which the rule could be false, with a wire that is 1 if it is false in that way.
    pub faults: Vec<(Wire, Fault)>,
}

#[derive(Clone, Copy)]
pub enum Fault {
    /// The right side does this, which makes no sense.
    Senseless(&'static str),
    /// The right side touches memory that the left side does not.
    Access { is_write: bool, address: Wire },
    /// The sides have these two values, or leave them somewhere.
    Differs(Outcome, [Wire; 2]),
}

#[derive(Clone, Copy)]
pub enum Outcome {
    Value,
    Place(Place),
    Flags,
    Depth,
}

/// What a rule's conditions call dead.
struct Ignored {
    registers: Vec<Place>,
    flags: Wire,
}

impl Claim {
    pub fn of(rule: &Rule) -> Self {
        let circuit = Circuit::default();
        let mut claim = Self { circuit, inputs: vec![], premises: vec![], faults: vec![] };
        for (number, variable) in rule.variables.iter().enumerate() {
            let input = claim.input(variable.role, numbers_a_place(rule, number as u8));
            claim.inputs.push(input);
        }
        let ignored = claim.assume_conditions(rule);

        let (left_value, left) = claim.run(rule, &rule.left);
        let (right_value, right) = claim.run(rule, &rule.right);
        claim.premises.extend(left.needs.iter().map(|need| need.test));
        for need in &right.needs {
            if !claim.premises.contains(&need.test) {
                let fails = claim.circuit.not(need.test);
                claim.faults.push((fails, Fault::Senseless(need.otherwise)));
            }
        }
        match left_value.zip(right_value) {
            Some(values) => claim.compare(Outcome::Value, values.into()),
            None => claim.compare_states(&left, &right, &ignored),
        }
        claim.compare_accesses(&left, &right);
        claim.without_the_obvious()
    }

    /// The same claim, for the case that a wire has this value.
    pub fn fixing(&self, wire: Wire, value: i64) -> Self {
        Self { circuit: self.circuit.fixing(wire, value), ..self.clone() }.without_the_obvious()
    }

    /// Whether it is true without any search.
    pub fn is_obvious(&self) -> bool {
        self.faults.is_empty() || self.is_plainly_vacuous()
    }

    pub fn is_plainly_vacuous(&self) -> bool {
        self.premises.iter().any(|&premise| self.circuit.known(premise) == Some(0))
    }

    /// For each wire, whether the claim depends on it.
    pub fn cone(&self) -> Vec<bool> {
        let faults = self.faults.iter().map(|&(occurs, _)| occurs);
        self.circuit.cone(faults.chain(self.premises.iter().copied()))
    }

    /// How many premises hold, given the value of every wire.
    pub fn premises_met(&self, values: &[i64]) -> usize {
        self.premises.iter().filter(|&&premise| values[premise] == 1).count()
    }

    /// The first fault, if these values of the wires are a counterexample.
    pub fn fault(&self, values: &[i64]) -> Option<Fault> {
        let found = self.faults.iter().find(|&&(occurs, _)| values[occurs] == 1)?;
        (self.premises_met(values) == self.premises.len()).then_some(found.1)
    }

    fn without_the_obvious(mut self) -> Self {
        self.premises.retain(|&premise| self.circuit.known(premise) != Some(1));
        self.faults.retain(|&(occurs, _)| self.circuit.known(occurs) != Some(0));
        self
    }

    fn input(&mut self, role: Role, is_label: bool) -> Input {
        match role {
            Role::Number if is_label => Input::Number(self.circuit.unknown(Domain::Label)),
            Role::Number => Input::Number(self.circuit.unknown(Domain::Word)),
            Role::Simple => Input::Simple(self.any_place(SIMPLE_KINDS)),
            Role::Operand => {
                let place = self.any_place(ALL_KINDS);
                let base = self.any_place(SIMPLE_KINDS);
                let index = self.any_place(SIMPLE_KINDS);
                Input::Operand { place, base, index }
            }
        }
    }

    /// An unknown place, whose kind is one of the first `kinds` of [`KINDS`].
    fn any_place(&mut self, kinds: u8) -> Place {
        let kind = self.circuit.unknown(Domain::Choice(kinds));
        let limit = self.circuit.constant(kinds.into());
        self.premises.push(self.circuit.call("below", &[kind, limit]));
        Place { kind, number: self.circuit.unknown(Domain::Label) }
    }

    fn side(&mut self) -> Side<'_> {
        let effects = Effects::none(&mut self.circuit);
        Side { circuit: &mut self.circuit, inputs: &self.inputs, effects }
    }

    /// The effects of a side, and its value unless it is code.
    fn run(&mut self, rule: &Rule, term: &[Head]) -> (Option<Wire>, Effects) {
        let mut side = self.side();
        if rule.stage == Stage::Peephole {
            side.run(term);
            (None, side.effects)
        } else {
            (Some(side.value(term)), side.effects)
        }
    }

    fn assume_conditions(&mut self, rule: &Rule) -> Ignored {
        let mut tests = Vec::new();
        let mut side = self.side();
        let mut ignored = Ignored { registers: Vec::new(), flags: side.circuit.constant(0) };
        for condition in &rule.conditions {
            if name(condition) != "dead" {
                let value = side.value(condition);
                tests.push(side.circuit.is(value, 1));
                continue;
            }
            match name(&condition[1..]) {
                "register" => ignored.registers.push(side.place(&condition[1..])),
                "flag" => {
                    let mask = side.value(&condition[2..]);
                    ignored.flags = side.circuit.call("or", &[ignored.flags, mask]);
                }
                _ => ignored.flags = side.circuit.constant(-1),
            }
        }
        tests.extend(side.effects.needs.iter().map(|need| need.test));
        self.premises.extend(tests);
        ignored
    }

    fn compare(&mut self, outcome: Outcome, values: [Wire; 2]) {
        let differs = self.circuit.differ(values[0], values[1]);
        self.faults.push((differs, Fault::Differs(outcome, values)));
    }

    fn compare_states(&mut self, left: &Effects, right: &Effects, ignored: &Ignored) {
        let circuit = &mut self.circuit;
        for &(place, _) in left.writes.iter().chain(&right.writes) {
            let values = [left, right].map(|side| side.content(circuit, place));
            let mut matters = circuit.differ(values[0], values[1]);
            for register in &ignored.registers {
                let is_dead = register.is(circuit, place);
                let is_live = circuit.not(is_dead);
                matters = circuit.both(is_live, matters);
            }
            self.faults.push((matters, Fault::Differs(Outcome::Place(place), values)));
        }
        if !left.has_lost_flags {
            let all = circuit.constant(Dead::ALL_FLAGS.into());
            let dead = circuit.call("and", &[all, ignored.flags]);
            let live = circuit.call("xor", &[all, dead]);
            if circuit.known(live) != Some(0) {
                let values = [left, right].map(|side| circuit.call("and", &[side.flags, live]));
                self.compare(Outcome::Flags, values);
            }
        }
        self.compare(Outcome::Depth, [left.depth, right.depth]);
    }

    /// The right side may read only where the left side reads or writes, and write only where the
    /// left side writes. Any other address could fault.
    fn compare_accesses(&mut self, left: &Effects, right: &Effects) {
        let circuit = &mut self.circuit;
        for access in &right.accesses {
            let mut is_good = circuit.constant(0);
            let permits = |other: &&Access| other.is_write || !access.is_write;
            for other in left.accesses.iter().filter(permits) {
                let same_address = circuit.apply(EQUAL, &[access.address, other.address]);
                let is_same = circuit.both(other.happens, same_address);
                is_good = circuit.either(is_same, is_good);
            }
            let is_bad = circuit.not(is_good);
            let fault = Fault::Access { is_write: access.is_write, address: access.address };
            self.faults.push((circuit.both(access.happens, is_bad), fault));
        }
    }
}

/// Whether a variable is the number of a register or a position on the left side.
fn numbers_a_place(rule: &Rule, variable: u8) -> bool {
    let mut pairs = rule.left.windows(2);
    pairs.any(|it| matches!(name(it), "register" | "position") && it[1] == Head::Input(variable))
}
