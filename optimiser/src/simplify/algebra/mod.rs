//! Scalar algebra, by the rules in `rules/rewrites/simplify/`.
//!
//! An operation becomes a small term, and the rules' answer becomes an operation again. This
//! knows no identity itself.

mod operators;
mod prices;
mod question;

use std::sync::Arc;

use framewright_ir::Operand::{Float, Integer};
use framewright_ir::{
    Address, Binary, Comparison, IdVec, Operand, Operation, Test, Unary, Variable,
};
use framewright_rewrites::term::operands;
use framewright_rewrites::{Answer, Head, Operator, RuleSet, Stage, meaning};

use super::facts::Facts;
use prices::Plainness;
use question::Description;

const EQUAL: Operator = Operator::of("=");
const MODE: Operator = Operator::of("mode");
const NOT: Operator = Operator::of("not");
const SELECT: Operator = Operator::of("select");
const ENDING_IN_ZEROS: Operator = Operator::of("ending-in-zeros");
const WITH_SPARE_BITS: Operator = Operator::of("with-spare-bits");

/// The rules, and what they look for.
pub struct Rules<'a> {
    set: &'a RuleSet,
    /// For each operator, those that the left side of some rule has directly below it. An operand's
    /// definition is put in a term only if it is one of these, so that the same terms recur.
    below: Vec<Vec<Operator>>,
}

impl<'a> Rules<'a> {
    pub fn new(set: &'a RuleSet) -> Self {
        let mut below = vec![Vec::new(); Operator::COUNT];
        for rule in set.rules().filter(|rule| rule.stage == Stage::Simplify) {
            for (start, head) in rule.left.iter().enumerate() {
                let Head::Apply(outer) = head else { continue };
                for operand in operands(&rule.left[start..]) {
                    if let Some(&Head::Apply(inner)) = operand.first() {
                        below[outer.index()].push(inner);
                    }
                }
            }
        }
        Self { set, below }
    }

    fn looks_for(&self, outer: Operator, inner: Operator) -> bool {
        self.below[outer.index()].contains(&inner)
    }
}

/// Asks the rules about the operations at one point.
pub struct Algebra<'a> {
    pub rules: &'a Rules<'a>,
    pub facts: &'a Facts,
    /// The operations that define variables by arithmetic or selection.
    pub definitions: &'a IdVec<Variable, Option<Operation>>,
    /// Takes the name of each rule that is used, if the names are wanted.
    pub used: Option<&'a mut Vec<String>>,
}

impl Algebra<'_> {
    /// The plainest operation that gives `left operator right`.
    pub fn binary(
        &mut self,
        to: Variable,
        operator: Binary,
        left: Operand,
        right: Operand,
    ) -> Operation {
        let general = operators::of_binary(operator);
        if let Some(from) = evaluate(general, &[left, right]) {
            return Operation::Copy { to, from };
        }
        let mut description = Description::of(general);
        self.describe(&mut description, general, left);
        self.describe(&mut description, general, right);
        let unchanged = Operation::Binary { to, operator, left, right };
        let Some(answer) = self.ask(&description) else { return unchanged };
        if let Some(from) = description.operand(&answer.choices) {
            return Operation::Copy { to, from };
        }
        let (Head::Apply(general), Some([left, right])) =
            (answer.choices[0].head, description.operands(&answer))
        else {
            return unchanged;
        };
        match operators::as_binary(general) {
            // Other rules may look below a new operator.
            Some(new) if new != operator => self.binary(to, new, left, right),
            Some(operator) => Operation::Binary { to, operator, left, right },
            None => unchanged,
        }
    }

    /// The value of an operator on a constant.
    pub fn unary(&self, operator: Unary, operand: Operand) -> Option<Operand> {
        evaluate(operators::of_unary(operator)?, &[operand])
    }

    /// The value of a choice, if that does not depend on its test.
    pub fn choice(&mut self, yes: Operand, no: Operand) -> Option<Operand> {
        let mut description = Description::of(SELECT);
        description.push_test();
        description.push_operand(yes);
        description.push_operand(no);
        description.operand(&self.ask(&description)?.choices)
    }

    /// Turns a test of a value that a `Select` chose into the `Select`'s own test, if it can.
    pub fn test(&mut self, test: &mut Test) {
        let (Comparison::Equal, Some(&Operation::Select { test: inner, yes, no, .. })) =
            (test.comparison, self.definition(test.left))
        else {
            return;
        };
        let mut description = Description::of(EQUAL);
        description.push_operator(SELECT, test.left);
        let input = description.push_test();
        for operand in [yes, no, test.right] {
            description.push_operand(operand);
        }
        let Some(term) = self.ask(&description).map(|answer| answer.term()) else { return };
        let negations = term.iter().take_while(|&&head| head == NOT.into()).count();
        if term[negations..] == [input] {
            *test = if (negations % 2 == 1) == test.negated { inner } else { inner.negate() };
        }
    }

    /// Gives an address its plainest form.
    pub fn address(&mut self, address: &mut Address) {
        let Address { base, index, scale, offset } = *address;
        if (index, scale) == (Integer(0), 1) {
            return;
        }
        let mut description = Description::of(MODE);
        for operand in [base, index, Integer(scale.into()), Integer(offset.into())] {
            description.push_operand(operand);
        }
        let Some(answer) = self.ask(&description) else { return };
        if let Some([base, index, Integer(scale), Integer(offset)]) = description.operands(&answer)
            && let (Ok(scale), Ok(offset)) = (scale.try_into(), offset.try_into())
        {
            *address = Address { base, index, scale, offset };
        }
    }

    fn definition(&self, operand: Operand) -> Option<&Operation> {
        self.definitions[operand.place()?].as_ref()
    }

    /// Adds an operand of `outer`, with as much of its definition and its bounds as rules look for.
    fn describe(&self, description: &mut Description, outer: Operator, operand: Operand) {
        if let Some(&Operation::Binary { operator, left, right: right @ Integer(_), .. }) =
            self.definition(operand)
            && let inner = operators::of_binary(operator)
            && self.rules.looks_for(outer, inner)
        {
            description.push_operator(inner, operand);
            self.describe_bounds(description, inner, left);
            description.push_operand(right);
        } else {
            description.push_operand(operand);
        }
    }

    fn describe_bounds(&self, description: &mut Description, outer: Operator, operand: Operand) {
        let (fact, count) = if self.rules.looks_for(outer, ENDING_IN_ZEROS) {
            (ENDING_IN_ZEROS, self.facts.bounds(operand).zeros())
        } else if self.rules.looks_for(outer, WITH_SPARE_BITS) {
            (WITH_SPARE_BITS, self.facts.bounds(operand).spare_bits())
        } else {
            return description.push_operand(operand);
        };
        description.push_operator(fact, operand);
        description.push_operand(operand);
        description.push_operand(Integer(count.into()));
    }

    /// The rules' answer; none if no rule applies.
    fn ask(&mut self, description: &Description) -> Option<Arc<Answer>> {
        let set = self.rules.set;
        let question = &description.question;
        if !set.may_rewrite(question) {
            return None;
        }
        let answer = set.solve(question, &Plainness)?;
        if let Some(used) = &mut self.used {
            used.extend(set.explain(question, &answer).iter().map(|rule| rule.name.clone()));
        }
        Some(answer)
    }
}

/// The bits of an operator's value by its written meaning, if its operands are constants.
fn evaluate(operator: Operator, operands: &[Operand]) -> Option<Operand> {
    let mut values = [0; 2];
    for (value, operand) in values.iter_mut().zip(operands) {
        *value = match *operand {
            Integer(value) => value,
            Float(bits) => bits as i64,
            Operand::Place(_) | Operand::Address(..) => return None,
        };
    }
    meaning::apply(operator, &values[..operands.len()], meaning::UNKNOWN).map(Integer)
}
