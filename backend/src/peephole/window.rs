//! Describes two instructions as a term, and reads the answer back.

use framewright_ir::Operand;
use smallvec::SmallVec;

use crate::egraph::{Head, Rewriter, Term, operands};
use crate::machine::Place;

/// Half of a window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Nothing,
    Copy(Place, Operand<Place>),
    Depth(i32),
    /// No instruction, but the depth that is known there.
    At(i32),
}

/// A term in which operands and depths are numbered in the order of their first appearance.
#[derive(Default)]
struct Window {
    term: Term,
    operands: SmallVec<[Operand<Place>; 4]>,
}

/// The cheapest two steps that do what these do.
pub fn rewrite(rewriter: &Rewriter, steps: [Step; 2]) -> [Step; 2] {
    let mut window = Window::default();
    window.term.push(Head::Then);
    steps.into_iter().for_each(|step| window.describe(step));
    let Some(Some(answer)) = rewriter.improve([&window.term].into_iter()).pop() else {
        return steps;
    };
    let [first, second, ..] = operands(&answer);
    window.step(first).zip(window.step(second)).map_or(steps, Into::into)
}

impl Window {
    fn describe(&mut self, step: Step) {
        match step {
            Step::Nothing => self.term.push(Head::Nothing),
            Step::Depth(depth) => self.number(Head::Depth, Operand::Integer(depth.into())),
            Step::At(depth) => self.number(Head::At, Operand::Integer(depth.into())),
            Step::Copy(to, from) => {
                self.term.push(Head::Copy);
                for operand in [to.into(), from] {
                    let sort = match operand {
                        Operand::Place(Place::Register(_)) => Head::Register,
                        Operand::Place(_) => Head::Position,
                        _ => Head::Literal,
                    };
                    self.number(sort, operand);
                }
            }
        }
    }

    fn number(&mut self, head: Head, operand: Operand<Place>) {
        let number = self.operands.iter().position(|&it| it == operand).unwrap_or_else(|| {
            self.operands.push(operand);
            self.operands.len() - 1
        });
        self.term.extend([head, Head::Integer(number as i64)]);
    }

    fn step(&self, term: &[Head]) -> Option<Step> {
        let operand = |number: i64| self.operands[number as usize];
        let depth = |number| match operand(number) {
            Operand::Integer(depth) => depth.try_into().ok(),
            _ => None,
        };
        Some(match *term {
            [Head::Nothing] => Step::Nothing,
            [Head::Depth, Head::Integer(number)] => Step::Depth(depth(number)?),
            [Head::At, Head::Integer(number)] => Step::At(depth(number)?),
            [Head::Copy, _, Head::Integer(to), _, Head::Integer(from)] => {
                Step::Copy(operand(to).place()?, operand(from))
            }
            _ => return None,
        })
    }
}
