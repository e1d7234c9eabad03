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

/// Up to here the steps stay as they are, and the optimiser folds them.
const LARGEST_LEFT: i128 = 64;

/// How many nodes may be evaluated for one procedure's summary.
const FUEL: u32 = 1000;

/// Returns whether anything changed. The types must be known, and are then out of date.
pub(super) fn sum_offsets(tree: &mut Tree) -> bool {
    let mut summaries = Summaries { tree, found: FxHashMap::default() };
    let mut large = Vec::new();
    for node in tree.descendants(tree.root) {
        if let Form::Lambda(procedure) = tree[node].form
            && tree.is_known(procedure)
            && let Some(Value::Offset(parameter, offset)) = summaries.of(procedure)
            && offset.checked_abs().is_some_and(|size| size > LARGEST_LEFT)
        {
            large.push((tree.definition(procedure).1, parameter, offset));
        }
    }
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
enum Value {
    /// A parameter plus a constant, which is 0 unless the parameter is exact.
    Offset(VariableId, i128),
    Integer(i128),
    Boolean(bool),
    Unspecified,
}

struct Summaries<'a> {
    tree: &'a Tree,
    /// Each procedure's result in terms of its parameters. It has none while it is being evaluated.
    found: FxHashMap<VariableId, Option<Value>>,
}

/// The state of one evaluation.
struct Run {
    variables: FxHashMap<VariableId, Value>,
    fuel: u32,
}

impl Summaries<'_> {
    fn of(&mut self, procedure: VariableId) -> Option<Value> {
        if let Some(&summary) = self.found.get(&procedure) {
            return summary;
        }
        self.found.insert(procedure, None);
        let (parameters, body) = self.tree.definition(procedure);
        let variables = parameters.iter().map(|&it| (it, Value::Offset(it, 0))).collect();
        let summary = self.evaluate(body, &mut Run { variables, fuel: FUEL });
        self.found.insert(procedure, summary);
        summary
    }

    fn evaluate(&mut self, node: NodeId, run: &mut Run) -> Option<Value> {
        run.fuel = run.fuel.checked_sub(1)?;
        let tree = self.tree;
        let parts = &tree[node].parts;
        deeper(|| match tree[node].form {
            Form::Constant(id) => match tree.constants[id] {
                Constant::Fixnum(integer) => Some(Value::Integer(integer.into())),
                Constant::Boolean(boolean) => Some(Value::Boolean(boolean)),
                Constant::Unspecified => Some(Value::Unspecified),
                _ => None,
            },
            Form::Reference(variable) | Form::Read(variable) => {
                run.variables.get(&variable).copied()
            }
            Form::Write(variable) => {
                let value = self.evaluate(parts[0], run)?;
                *run.variables.get_mut(&variable)? = value;
                Some(Value::Unspecified)
            }
            Form::Let(variable) => {
                let value = self.evaluate(parts[0], run)?;
                run.variables.insert(variable, value);
                self.evaluate(parts[1], run)
            }
            Form::Sequence => {
                self.evaluate(parts[0], run)?;
                self.evaluate(parts[1], run)
            }
            Form::If => match self.evaluate(parts[0], run)? {
                Value::Boolean(true) => self.evaluate(parts[1], run),
                Value::Boolean(false) => self.evaluate(parts[2], run),
                _ => None,
            },
            Form::Primitive(primitive) if parts.len() == 2 => {
                let left = self.evaluate(parts[0], run)?;
                let right = self.evaluate(parts[1], run)?;
                self.apply(primitive, left, right)
            }
            Form::Call => self.call(tree.known_callee(node)?, &parts[1..], run),
            _ => None,
        })
    }

    /// A procedure without a summary may still have a result for these arguments.
    fn call(&mut self, callee: VariableId, arguments: &[NodeId], run: &mut Run) -> Option<Value> {
        let (parameters, body) = self.tree.definition(callee);
        let mut variables = FxHashMap::default();
        for (&parameter, &argument) in parameters.iter().zip(arguments) {
            variables.insert(parameter, self.evaluate(argument, run)?);
        }
        match self.of(callee) {
            Some(Value::Offset(parameter, 0)) => Some(variables[&parameter]),
            Some(Value::Offset(parameter, offset)) => self.add(variables[&parameter], offset),
            Some(constant) => Some(constant),
            None => {
                let mut inner = Run { variables, fuel: run.fuel };
                let result = self.evaluate(body, &mut inner);
                run.fuel = inner.fuel;
                result
            }
        }
    }

    fn apply(&self, primitive: Primitive, left: Value, right: Value) -> Option<Value> {
        match (primitive, left, right) {
            (Primitive::Add, other, Value::Integer(constant))
            | (Primitive::Add, Value::Integer(constant), other) => self.add(other, constant),
            (Primitive::Subtract, _, Value::Integer(constant)) => {
                self.add(left, constant.checked_neg()?)
            }
            _ => {
                let order = self.compare(left, right)?;
                Some(Value::Boolean(match primitive {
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

    fn add(&self, value: Value, constant: i128) -> Option<Value> {
        match value {
            Value::Integer(integer) => Some(Value::Integer(integer.checked_add(constant)?)),
            Value::Offset(parameter, offset) if self.is_exact(parameter) => {
                Some(Value::Offset(parameter, offset.checked_add(constant)?))
            }
            _ => None,
        }
    }

    fn compare(&self, left: Value, right: Value) -> Option<std::cmp::Ordering> {
        match (left, right) {
            (Value::Integer(left), Value::Integer(right)) => Some(left.cmp(&right)),
            (Value::Offset(one, left), Value::Offset(other, right))
                if one == other && self.is_exact(one) =>
            {
                Some(left.cmp(&right))
            }
            _ => None,
        }
    }
}
