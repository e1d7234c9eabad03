//! What each operator means: a primitive is computed here, and any other is expanded.
//!
//! | Primitive | Value |
//! |---|---|
//! | `+` `-` `*` `and` `or` `xor` | 64 bits that wrap |
//! | `<<` `>>` `>>>` | by the low six bits of the count; `>>` keeps the sign |
//! | `*high` | the upper half of the signed product |
//! | `quotient` `remainder` | truncating; none for a divisor of zero, or if the quotient overflows |
//! | `=` `<` `below` `float=` `float<` | 1 or 0; `below` is unsigned, and a NaN gives 0 |
//! | `(select test yes no)` | `no` if the test is 0 |
//! | `log2` | rounded down; none unless the operand is positive |
//! | `reciprocal` | the low 64 bits of 2^(64 + log2 a) / a + 1; likewise |
//! | `float+` `float-` `float*` `float/` `float-sqrt` `integer->float` | IEEE doubles, to nearest; `nan` for any NaN |
//! | `float->integer` | towards zero; the least integer if it is out of range |
//!
//! | Uninterpreted | Stands for |
//! |---|---|
//! | `(load address)` | the word there |
//! | `(write bytes address value)` | the effect of a store |
//! | `(unspecified which a b)` | bits that the processor's manual leaves open |
//! | `nan` | the bits of a NaN that arithmetic gives |

use std::sync::LazyLock;

use crate::{Head, MOST_OPERANDS, Operator, OperatorKind, Term, files, parse};

/// Gives the values of the uninterpreted operators, and of those that read the state of code.
pub type World<'a> = &'a dyn Fn(Operator, &[i64]) -> Option<i64>;

/// The world in which only constants are known.
pub const UNKNOWN: World<'static> = &|_, _| None;

/// The term that defines an operator, whose inputs are its operands. No definition is circular.
pub fn definition(operator: Operator) -> Option<&'static [Head]> {
    static DEFINITIONS: LazyLock<Vec<Option<Term>>> = LazyLock::new(|| {
        let mut bodies = vec![None; Operator::COUNT];
        for file in files::in_folder("meanings") {
            let definitions = parse::definitions(file.text)
                .unwrap_or_else(|error| panic!("{}: {}", file.path(), error.message));
            for (operator, body) in definitions {
                bodies[operator.index()] = Some(body);
            }
        }
        bodies
    });
    DEFINITIONS[operator.index()].as_deref()
}

/// The value of a term, given those of its inputs; none if any part of it has none.
pub fn evaluate(term: &[Head], input: &dyn Fn(u8) -> Option<i64>, world: World) -> Option<i64> {
    evaluate_next(&mut term.iter(), input, world)
}

fn evaluate_next(
    heads: &mut std::slice::Iter<Head>,
    input: &dyn Fn(u8) -> Option<i64>,
    world: World,
) -> Option<i64> {
    match *heads.next()? {
        Head::Integer(value) => Some(value),
        Head::Input(number) => input(number),
        Head::Apply(operator) => {
            let mut operands = [0; MOST_OPERANDS];
            let operands = &mut operands[..operator.arity()];
            for operand in operands.iter_mut() {
                *operand = evaluate_next(heads, input, world)?;
            }
            apply(operator, operands, world)
        }
    }
}

/// The value of an operator for these operands, if it has one.
pub fn apply(operator: Operator, operands: &[i64], world: World) -> Option<i64> {
    match operator.kind() {
        OperatorKind::Primitive => primitive(operator, operands, world),
        OperatorKind::Uninterpreted | OperatorKind::Code => world(operator, operands),
        OperatorKind::Defined | OperatorKind::Opcode => {
            let operand = |number: u8| Some(operands[usize::from(number)]);
            evaluate(definition(operator)?, &operand, world)
        }
    }
}

/// The constant that replaces an operator on constants. An opcode is never replaced.
pub(crate) fn fold(operator: Operator, operands: &[i64]) -> Option<i64> {
    match operator.kind() {
        OperatorKind::Primitive | OperatorKind::Defined => apply(operator, operands, UNKNOWN),
        _ => None,
    }
}

fn primitive(operator: Operator, operands: &[i64], world: World) -> Option<i64> {
    let a = operands[0];
    let b = operands.get(1).copied().unwrap_or(0);
    let count = b as u32 & 63;
    let (x, y) = (f64::from_bits(a as u64), f64::from_bits(b as u64));
    let bits = |result: f64| match result.is_nan() {
        true => world(const { Operator::of("nan") }, &[]),
        false => Some(result.to_bits() as i64),
    };
    Some(match operator.name() {
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "*high" => ((i128::from(a) * i128::from(b)) >> 64) as i64,
        "quotient" => a.checked_div(b)?,
        "remainder" => a.checked_rem(b)?,
        "and" => a & b,
        "or" => a | b,
        "xor" => a ^ b,
        "<<" => a << count,
        ">>" => a >> count,
        ">>>" => (a as u64 >> count) as i64,
        "=" => (a == b).into(),
        "<" => (a < b).into(),
        "below" => ((a as u64) < b as u64).into(),
        "select" if a == 0 => operands[2],
        "select" => b,
        "log2" => a.checked_ilog2()?.into(),
        "reciprocal" => ((1_u128 << (64 + a.checked_ilog2()?)) / a as u128 + 1) as i64,
        "float+" => bits(x + y)?,
        "float-" => bits(x - y)?,
        "float*" => bits(x * y)?,
        "float/" => bits(x / y)?,
        "float-sqrt" => bits(x.sqrt())?,
        "float=" => (x == y).into(),
        "float<" => (x < y).into(),
        "integer->float" => bits(a as f64)?,
        "float->integer" if x.abs() < -(i64::MIN as f64) => x as i64,
        "float->integer" => i64::MIN,
        other => unreachable!("`{other}` is not a primitive"),
    })
}
