//! A term that describes an operation, and the way back from an answer to the graph's operands.

use framewright_ir::Operand;
use framewright_rewrites::{Answer, Choice, Head, Operator, Question, Stage, Term};

/// The most heads that a description has: an operator, and two operands of five each.
const MOST_HEADS: usize = 11;

pub struct Description {
    pub question: Question,
    /// For each head, the operand that already has the value of the part that starts there.
    /// An input's number is the position of its first appearance.
    parts: [Option<Operand>; MOST_HEADS],
}

impl Description {
    /// The start of a term, which must then be given its operands.
    pub fn of(operator: Operator) -> Self {
        let mut question = Question::new(Stage::Simplify, Term::new());
        question.term.push(operator.into());
        Self { question, parts: [None; MOST_HEADS] }
    }

    /// Starts a part whose value `operand` holds.
    pub fn push_operator(&mut self, operator: Operator, operand: Operand) {
        self.push(operator.into(), Some(operand));
    }

    pub fn push_operand(&mut self, operand: Operand) {
        if let Operand::Integer(value) = operand {
            return self.push(Head::Integer(value), Some(operand));
        }
        let term = &self.question.term;
        let is_same =
            |&at: &usize| matches!(term[at], Head::Input(_)) && self.parts[at] == Some(operand);
        let first = (0..term.len()).find(is_same).unwrap_or(term.len());
        self.push(Head::Input(first as u8), Some(operand));
    }

    /// Adds an input for a test, which no operand holds.
    pub fn push_test(&mut self) -> Head {
        let input = Head::Input(self.question.term.len() as u8);
        self.push(input, None);
        input
    }

    /// The operand that has the value of the part of an answer that `choices` starts with.
    pub fn operand(&self, choices: &[Choice]) -> Option<Operand> {
        match choices[0].head {
            Head::Integer(value) => Some(Operand::Integer(value)),
            _ => self.parts[usize::from(choices[0].original?)],
        }
    }

    /// The operands of an answer's operator, if it has `N` and each has a value already.
    pub fn operands<const N: usize>(&self, answer: &Answer) -> Option<[Operand; N]> {
        if answer.choices[0].head.arity() != N {
            return None;
        }
        let mut operands = [Operand::Integer(0); N];
        let mut rest = &answer.choices[1..];
        for operand in &mut operands {
            *operand = self.operand(rest)?;
            rest = after_first_term(rest);
        }
        Some(operands)
    }

    fn push(&mut self, head: Head, operand: Option<Operand>) {
        self.parts[self.question.term.len()] = operand;
        self.question.term.push(head);
    }
}

/// What follows the first whole term, where the heads are in prefix order.
fn after_first_term(mut choices: &[Choice]) -> &[Choice] {
    let mut missing = 1;
    while missing > 0 {
        missing = missing - 1 + choices[0].head.arity();
        choices = &choices[1..];
    }
    choices
}
