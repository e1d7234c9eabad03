//! The primitives that answer yes or no. Each goes on if the answer is yes.

use framewright_expander::primitive::Primitive::*;
use framewright_expander::primitive::{Primitive, Sort};
use framewright_ir::{Binary, Comparison, Kind, Operand, Test};
use framewright_runtime::layout::{self, Tag, fixnum};

use super::arithmetic::{self, comparison};
use super::complex;
use super::numeric_vectors;
use crate::lower::checks::{self, Otherwise};
use crate::lower::jobs::Helper;
use crate::lower::results;
use crate::lower::value::{Reached, Typed, Value};
use crate::lower::writer::{Destination, JoinId, Writer, matches};
use crate::tree::NodeId;
use crate::type_set::Types;

/// The fixnums that stand for true and for false.
pub const BITS: [Operand; 2] = [Operand::Integer(fixnum(1)), Operand::Integer(fixnum(0))];

/// Sends a predicate's answer on. It becomes a boolean only if no branch waits for it.
pub fn deliver(
    code: &mut Writer,
    node: NodeId,
    primitive: Primitive,
    operands: &[Typed],
    destination: Destination,
) {
    let targets = match destination {
        Destination::Branch(targets) => targets,
        _ => [code.join(None), code.join(None)],
    };
    let may_hold = predicate(code, node, primitive, operands, targets).is_some();
    if may_hold {
        code.arrive(targets[0], []);
    }
    if !matches!(destination, Destination::Branch(_)) {
        results::booleans(code, targets, destination);
    }
}

/// Brings one of [`BITS`] to `done` without a branch if both operands are fixnums. Other numbers
/// go to `yes` or `no`.
pub fn compare_for_bit(
    code: &mut Writer,
    node: NodeId,
    primitive: Primitive,
    operands: [Typed; 2],
    done: JoinId,
    [yes, no]: [JoinId; 2],
) {
    let general = code.join(None);
    if let Some(mut sides) = arithmetic::demand_fixnums(code, operands, general) {
        let (comparison, swapped) = comparison(primitive);
        sides.rotate_left(swapped.into());
        let test = Test::new(comparison, sides[0], sides[1]);
        let bit = code.select(Kind::Object, test, BITS[0], BITS[1]);
        code.arrive(done, [Value::Object(bit)]);
    }
    if code.resume(general).is_some() {
        let who = checks::who(code, node, primitive);
        arithmetic::compare(code, primitive, who, operands, no);
        code.arrive(yes, []);
    }
}

fn predicate(
    code: &mut Writer,
    node: NodeId,
    primitive: Primitive,
    operands: &[Typed],
    [yes, no]: [JoinId; 2],
) -> Reached {
    let who = checks::who(code, node, primitive);
    match primitive {
        IsInexactComplex => complex::demand_inexact(code, operands[0], no).map(drop),
        IsNumber => is_number(code, operands[0], [yes, no]),
        IsNumericVector => {
            numeric_vectors::demand_numeric(code, node, operands[0], Otherwise::Go(no)).map(drop)
        }
        IsRecord => checks::demand_record(
            code,
            operands[0],
            operands[1],
            code.tree[node].parts[1],
            Otherwise::Go(no),
        ),
        _ if let Some(types) = Types::tested_by(primitive) => {
            checks::demand_type(code, operands[0], types, Otherwise::Go(no))
        }
        Eq | Eqv => same(code, primitive, operands[0], operands[1], [yes, no]),
        Equal | Less | LessOrEqual | Greater | GreaterOrEqual => {
            arithmetic::compare(code, primitive, who, [operands[0], operands[1]], no);
            Some(())
        }
        _ => {
            let sort = if primitive == FixnumLess { Sort::Any } else { Sort::Character };
            let mut sides = [
                checks::require(code, operands[0], sort, who)?,
                checks::require(code, operands[1], sort, who)?,
            ];
            let (comparison, swapped) = comparison(primitive);
            sides.rotate_left(swapped.into());
            code.go_on_if(Test::new(comparison, sides[0], sides[1]), no);
            Some(())
        }
    }
}

fn is_number(code: &mut Writer, value: Typed, [yes, no]: [JoinId; 2]) -> Reached {
    match (value.types & Types::ANY).decides(Types::NUMBER) {
        Some(true) => return Some(()),
        Some(false) => return checks::give_up(code, Otherwise::Go(no)),
        None => {}
    }
    let object = code.object(value.value);
    code.go_on_if(matches(object, Tag::Fixnum.pattern()).negate(), yes);
    go_on_if_boxed_number(code, object, [yes, no]);
    Some(())
}

/// Goes on for a number with a header, and to `flonum` for a flonum.
fn go_on_if_boxed_number(code: &mut Writer, object: Operand, [flonum, no]: [JoinId; 2]) {
    use layout::Kind::{Complex, PositiveBignum};
    code.go_on_if(matches(object, Tag::Flonum.pattern()).negate(), flonum);
    code.go_on_if(matches(object, Tag::Headed.pattern()), no);
    // The kinds of number are consecutive.
    let header = code.header(object);
    let kind = code.builder.binary(Kind::Word, Binary::And, header, Operand::Integer(0xFF));
    let rank = code.builder.binary(
        Kind::Word,
        Binary::Subtract,
        kind,
        Operand::Integer(PositiveBignum as i64),
    );
    let last = Operand::Integer(Complex as i64 - PositiveBignum as i64);
    code.go_on_if(Test::new(Comparison::BelowOrEqual, rank, last), no);
}

fn same(
    code: &mut Writer,
    primitive: Primitive,
    left: Typed,
    right: Typed,
    [yes, no]: [JoinId; 2],
) -> Reached {
    let widen = |it: Types| if it.meets(Types::FIXNUM) { it | Types::FIXNUM } else { it };
    let common = widen(left.types) & right.types;
    if common == Types::NONE {
        return checks::give_up(code, Otherwise::Go(no));
    }
    let [first, second] = [left, right].map(|it| code.object(it.value));
    let identical = Test::new(Comparison::Equal, first, second);
    if primitive == Eq || !common.meets(Types::BOXED_NUMBER) {
        code.go_on_if(identical, no);
        return Some(());
    }
    code.go_on_if(identical.negate(), yes);
    let boxed = code.join(None);
    go_on_if_boxed_number(code, first, [boxed, no]);
    code.arrive(boxed, []);
    code.resume_cold(boxed);
    let answer = code.slow_call(Helper::Eqv, vec![first, second]);
    code.go_on_if(Test::new(Comparison::Equal, answer, Operand::Integer(0)).negate(), no);
    Some(())
}
