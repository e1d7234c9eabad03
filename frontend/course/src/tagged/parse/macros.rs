//! Racketish's macros and quotation.

use framewright_ir::course::layout::{FALSE, TRUE};
use framewright_reader::{Datum, Shape, deeper};

use super::super::literals::{self, EMPTY, VOID};
use super::super::tree::{Node, Term};
use super::Parser;

impl<'a> Parser<'a> {
    pub(super) fn and(&mut self, whole: &Datum, operands: &'a [Datum]) -> Term {
        self.chain(operands, TRUE, |this, first, rest| {
            Term::If(first, rest, this.add(Term::Constant(FALSE), whole.span))
        })
    }

    pub(super) fn or(&mut self, whole: &Datum, operands: &'a [Datum]) -> Term {
        self.chain(operands, FALSE, |this, first, rest| {
            this.first_if(whole, first, rest, |_, value| value)
        })
    }

    /// An error value ends a `begin`, and is its result.
    pub(super) fn begin(&mut self, whole: &Datum, operands: &'a [Datum]) -> Term {
        self.chain(operands, VOID, |this, first, rest| {
            this.first_if(whole, first, rest, |this, value| {
                this.applied("error?", vec![value], whole)
            })
        })
    }

    /// A quoted datum, which is built afresh each time that it is reached.
    pub(super) fn quoted(&mut self, datum: &Datum) -> Option<Term> {
        match &datum.shape {
            Shape::List(items) => {
                let mut list = self.add(Term::Constant(EMPTY), datum.span);
                for item in self.all_quoted(items).into_iter().rev() {
                    list = self.applied("cons", vec![item, list], datum);
                }
                Some(Term::Sequence(Vec::new(), list))
            }
            Shape::Vector(items) => Some(Term::Vector(self.all_quoted(items))),
            _ => {
                let wanted = "a boolean, a fixnum, a character or a list of data";
                literals::word(datum, wanted, &mut self.errors).map(Term::Constant)
            }
        }
    }

    fn all_quoted(&mut self, items: &[Datum]) -> Vec<Node> {
        let mut nodes = Vec::new();
        for item in items {
            let term = deeper(|| self.quoted(item));
            nodes.push(self.add(term.unwrap_or(Term::Constant(VOID)), item.span));
        }
        nodes
    }

    /// Joins each operand to all that follow it. Without operands, the result is `neutral`.
    fn chain(
        &mut self,
        operands: &'a [Datum],
        neutral: i64,
        join: impl Fn(&mut Self, Node, Node) -> Term,
    ) -> Term {
        let mut nodes = self.values(operands);
        let Some(mut rest) = nodes.pop() else { return Term::Constant(neutral) };
        for (first, operand) in nodes.into_iter().zip(operands).rev() {
            let joined = join(self, first, rest);
            rest = self.add(joined, operand.span);
        }
        Term::Sequence(Vec::new(), rest)
    }

    /// `(let ([t first]) (if (test t) t rest))`
    fn first_if(
        &mut self,
        whole: &Datum,
        first: Node,
        rest: Node,
        test: impl Fn(&mut Self, Node) -> Node,
    ) -> Term {
        let variable = self.fresh(None);
        let value = self.add(Term::Variable(variable), whole.span);
        let choice = Term::If(test(self, value), value, rest);
        Term::Let(vec![(variable, first)], self.add(choice, whole.span))
    }
}
