//! Finds the procedures that only add a large constant to an exact number, in however many steps.
//!
//! The optimiser will not fold a long chain of a counter's steps, since they have no tests for
//! overflow. Here the sum is worked out exactly, and becomes one addition that does have a test:
//!
//! ```text
//! (define (add-100 x) (add-50 (add-50 x)))    →    (define (add-100 x) (+ x 100))
//! ```
//!
//! The method is symbolic execution, with one summary for each known procedure.

use framewright_expander::primitive::Primitive;
use framewright_reader::deeper;
use framewright_runtime::services::{FIXNUM_MAX, FIXNUM_MIN};
use rustc_hash::FxHashMap;

use super::tree::{Constant, Form, NodeId, Routine, Tree, VariableId};
use super::type_set::Types;

/// Steps that add up to no more than this stay as they are, and the optimiser folds them.
const LARGEST_UNSUMMED: i128 = 64;

/// How many nodes may be evaluated for one procedure's summary.
const FUEL: u32 = 1000;

/// Returns whether anything changed. The types must be known, and are then out of date.
pub(super) fn sum_offsets(tree: &mut Tree) -> bool {
    let large = large_offsets(tree);
    // A program has the slow paths of only those primitives that it uses.
    let adds = Form::Export(Routine::SlowPath(Primitive::Add));
    let can_add = !large.is_empty() && tree.descendants(tree.root).any(|it| tree[it].form == adds);
    for &(body, parameter, offset) in &large {
        let span = tree[body].span;
        let (primitive, offset) =
            if can_add { (Primitive::Add, offset) } else { (Primitive::Subtract, -offset) };
        let operands = [tree.reference(parameter, span), tree.constant(integer(offset), span)];
        let sum = tree.add(Form::Primitive(primitive), operands, span);
        tree.replace(body, sum);
    }
    !large.is_empty()
}

/// The body of each procedure that only adds a large constant, with its parameter and the constant.
fn large_offsets(tree: &Tree) -> Vec<(NodeId, VariableId, i128)> {
    let mut summaries = Summaries { tree, found: FxHashMap::default() };
    let mut large = Vec::new();
    for node in tree.descendants(tree.root) {
        let Form::Lambda(procedure) = tree[node].form else { continue };
        if !tree.is_known(procedure) {
            continue;
        }
        let summary = summaries.of(procedure);
        if let Some(Symbolic::Offset(parameter, offset)) = summary
            && offset.checked_abs().is_some_and(|size| size > LARGEST_UNSUMMED)
        {
            large.push((tree.definition(procedure).1, parameter, offset));
        }
    }
    large
}

fn integer(value: i128) -> Constant {
    if let Ok(fixnum @ FIXNUM_MIN..=FIXNUM_MAX) = i64::try_from(value) {
        return Constant::Fixnum(fixnum);
    }
    let magnitude = value.unsigned_abs();
    let mut limbs = vec![magnitude as u64, (magnitude >> 64) as u64];
    limbs.pop_if(|high| *high == 0);
    Constant::Bignum { negative: value < 0, limbs }
}

/// The result of an expression that always returns and has no effect.
#[derive(Clone, Copy, Debug)]
enum Symbolic {
    /// A parameter plus a constant, which is 0 unless the parameter is exact.
    Offset(VariableId, i128),
    Integer(i128),
    Boolean(bool),
    Unspecified,
}

struct Summaries<'a> {
    tree: &'a Tree,
    /// Each procedure's result in terms of its parameters. It has none while it is being evaluated.
    found: FxHashMap<VariableId, Option<Symbolic>>,
}

/// The state of one evaluation.
struct Evaluation {
    variables: FxHashMap<VariableId, Symbolic>,
    fuel: u32,
}

impl Summaries<'_> {
    fn of(&mut self, procedure: VariableId) -> Option<Symbolic> {
        if let Some(&summary) = self.found.get(&procedure) {
            return summary;
        }
        self.found.insert(procedure, None);
        let (parameters, body) = self.tree.definition(procedure);
        let variables = parameters.iter().map(|&it| (it, Symbolic::Offset(it, 0))).collect();
        let summary = self.evaluate(body, &mut Evaluation { variables, fuel: FUEL });
        self.found.insert(procedure, summary);
        summary
    }

    fn evaluate(&mut self, node: NodeId, evaluation: &mut Evaluation) -> Option<Symbolic> {
        evaluation.fuel = evaluation.fuel.checked_sub(1)?;
        let tree = self.tree;
        let parts = &tree[node].parts;
        deeper(|| match tree[node].form {
            Form::Constant(id) => match tree.constants[id] {
                Constant::Fixnum(integer) => Some(Symbolic::Integer(integer.into())),
                Constant::Boolean(boolean) => Some(Symbolic::Boolean(boolean)),
                Constant::Unspecified => Some(Symbolic::Unspecified),
                _ => None,
            },
            Form::Reference(variable) | Form::Read(variable) => {
                evaluation.variables.get(&variable).copied()
            }
            Form::Write(variable) => {
                let value = self.evaluate(parts[0], evaluation)?;
                *evaluation.variables.get_mut(&variable)? = value;
                Some(Symbolic::Unspecified)
            }
            Form::Let(variable) => {
                let value = self.evaluate(parts[0], evaluation)?;
                evaluation.variables.insert(variable, value);
                self.evaluate(parts[1], evaluation)
            }
            Form::Sequence => {
                self.evaluate(parts[0], evaluation)?;
                self.evaluate(parts[1], evaluation)
            }
            Form::If => match self.evaluate(parts[0], evaluation)? {
                Symbolic::Boolean(true) => self.evaluate(parts[1], evaluation),
                Symbolic::Boolean(false) => self.evaluate(parts[2], evaluation),
                _ => None,
            },
            Form::Primitive(primitive) if parts.len() == 2 => {
                let left = self.evaluate(parts[0], evaluation)?;
                let right = self.evaluate(parts[1], evaluation)?;
                self.apply(primitive, left, right)
            }
            Form::Call => self.call(tree.known_callee(node)?, &parts[1..], evaluation),
            _ => None,
        })
    }

    /// A procedure without a summary may still have a result for these arguments.
    fn call(
        &mut self,
        callee: VariableId,
        arguments: &[NodeId],
        evaluation: &mut Evaluation,
    ) -> Option<Symbolic> {
        let (parameters, body) = self.tree.definition(callee);
        let mut variables = FxHashMap::default();
        for (&parameter, &argument) in parameters.iter().zip(arguments) {
            variables.insert(parameter, self.evaluate(argument, evaluation)?);
        }
        match self.of(callee) {
            Some(Symbolic::Offset(parameter, 0)) => Some(variables[&parameter]),
            Some(Symbolic::Offset(parameter, offset)) => self.add(variables[&parameter], offset),
            Some(constant) => Some(constant),
            None => {
                let mut inner = Evaluation { variables, fuel: evaluation.fuel };
                let result = self.evaluate(body, &mut inner);
                evaluation.fuel = inner.fuel;
                result
            }
        }
    }

    fn apply(&self, primitive: Primitive, left: Symbolic, right: Symbolic) -> Option<Symbolic> {
        match (primitive, left, right) {
            (Primitive::Add, other, Symbolic::Integer(constant))
            | (Primitive::Add, Symbolic::Integer(constant), other) => self.add(other, constant),
            (Primitive::Subtract, _, Symbolic::Integer(constant)) => {
                self.add(left, constant.checked_neg()?)
            }
            _ => {
                let order = self.compare(left, right)?;
                Some(Symbolic::Boolean(match primitive {
                    Primitive::Equal => order.is_eq(),
                    Primitive::Less => order.is_lt(),
                    Primitive::LessOrEqual => order.is_le(),
                    Primitive::Greater => order.is_gt(),
                    Primitive::GreaterOrEqual => order.is_ge(),
                    _ => return None,
                }))
            }
        }
    }

    fn is_exact(&self, parameter: VariableId) -> bool {
        self.tree[parameter].types.within(Types::EXACT)
    }

    fn add(&self, value: Symbolic, constant: i128) -> Option<Symbolic> {
        match value {
            Symbolic::Integer(integer) => Some(Symbolic::Integer(integer.checked_add(constant)?)),
            Symbolic::Offset(parameter, offset) if self.is_exact(parameter) => {
                Some(Symbolic::Offset(parameter, offset.checked_add(constant)?))
            }
            _ => None,
        }
    }

    fn compare(&self, left: Symbolic, right: Symbolic) -> Option<std::cmp::Ordering> {
        match (left, right) {
            (Symbolic::Integer(left), Symbolic::Integer(right)) => Some(left.cmp(&right)),
            (Symbolic::Offset(one, left), Symbolic::Offset(other, right))
                if one == other && self.is_exact(one) =>
            {
                Some(left.cmp(&right))
            }
            _ => None,
        }
    }
}
