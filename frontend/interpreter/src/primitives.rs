//! The meaning of each primitive that transfers no control.

use std::cell::Cell;
use std::cmp::Ordering;

use framewright_expander::primitive::{Primitive as P, Sort};
use framewright_runtime::layout;
use framewright_runtime::services::{Compound, FIXNUM_MAX, FIXNUM_MIN, NumericItem, NumericType};

use super::value::Value::{self, Boolean, Character, Fixnum, Flonum};
use super::value::{Cells, Kind, Object, has_room_for};

/// The result; none if an operand is wrong, the primitive needs its slow path, or memory is short.
#[inline(always)]
pub fn evaluate(primitive: P, operands: &[Value]) -> Option<Value> {
    match (primitive, operands) {
        (P::Vector | P::RecordType, _) => {
            Some(Value::object(Kind::Compound(Compound::Vector), operands.iter().cloned()))
        }
        (P::Values, _) => Some(Value::values(operands.to_vec())),
        (P::Record, _) => record(operands),
        (P::RecordRef | P::RecordSet, [object, record_type, Fixnum(field), _, value @ ..]) => {
            let (record, index) = (instance(object, record_type)?, *field as usize + 1);
            let Some(value) = value.first() else { return Some(record.get(index)) };
            record.set(index, value.clone());
            Some(Value::Unspecified)
        }
        // No object ever moves.
        (P::Collections, _) => Some(Fixnum(0)),
        (P::NumericRef | P::NumericSet, [vector, position, item @ .., kind]) => {
            numeric_access(numeric_vector(vector, kind)?, position, item.first())
        }
        (_, [operand]) => unary(primitive, operand),
        (_, [left, right]) => binary(primitive, left, right),
        (_, [object, index, value]) => {
            store(primitive, object, index, value).map(|()| Value::Unspecified)
        }
        _ => None,
    }
}

/// [`evaluate`], for a primitive that takes exactly one operand.
#[inline(always)]
pub fn unary(primitive: P, operand: &Value) -> Option<Value> {
    let is = |sort| Value::boolean(has_sort(operand, sort, operand));
    Some(match (primitive, operand) {
        (P::Not, _) => Value::boolean(operand.is_false()),
        (P::Bit, _) => Fixnum((!operand.is_false()).into()),
        (P::IsNull, _) => Value::boolean(matches!(operand, Value::Null)),
        (P::IsFixnum, _) => is(Sort::Fixnum),
        (P::IsFlonum, _) => is(Sort::Flonum),
        (P::IsNumber, _) => {
            Value::boolean(matches!(operand, Fixnum(_)) || is_heavy_number(operand))
        }
        (P::IsCharacter, _) => is(Sort::Character),
        (P::IsPair, _) => is(Sort::Pair),
        (P::IsSymbol, _) => is(Sort::Symbol),
        (P::IsString, _) => is(Sort::String),
        (P::IsVector, _) => is(Sort::Vector),
        (P::IsBytevector, _) => is(Sort::Bytevector),
        (P::IsProcedure, _) => is(Sort::Procedure),
        (P::IsError, _) => Value::boolean(operand.compound(Compound::Error).is_some()),
        (P::AsFixnum, Fixnum(_)) | (P::AsFlonum, Flonum(_)) => operand.clone(),
        (P::FixnumBitCount, Fixnum(value)) => Fixnum((value ^ value >> 63).count_ones().into()),
        (P::FixnumLength, Fixnum(value)) => {
            Fixnum((i64::BITS - (value ^ value >> 63).leading_zeros()).into())
        }
        (P::AddressHash, _) => Fixnum(layout::address_hash(match operand {
            Fixnum(value) => layout::fixnum(*value),
            Character(value) => layout::character(value.get()),
            _ => operand.identity() as i64,
        })),
        (P::FixnumToFlonum, Fixnum(value)) => flonum(*value as f64),
        (P::FlonumToFixnum, Flonum(value)) => Fixnum(value.get() as i64),
        (P::FlonumNegate, Flonum(value)) => flonum(-value.get()),
        (P::FlonumAbsolute, Flonum(value)) => flonum(value.get().abs()),
        (P::FlonumSquareRoot, Flonum(value)) => flonum(value.get().sqrt()),
        (P::IsInexactComplex, _) => Value::boolean(matches!(part(operand, 0), Some(Flonum(_)))),
        (P::ComplexReal, _) => part(operand, 0)?,
        (P::ComplexImaginary, _) => part(operand, 1)?,
        (P::BlankVector, _) => {
            Value::object(Kind::Compound(Compound::Vector), copies(Fixnum(0), operand)?)
        }
        (P::CharacterToInteger, Character(value)) => Fixnum(value.get() as i64),
        (P::IntegerToCharacter, _) => Character(scalar(operand)?.into()),
        (P::Car, _) => operand.compound(Compound::Pair)?.get(0),
        (P::Cdr, _) => operand.compound(Compound::Pair)?.get(1),
        (P::VectorLength, _) => Fixnum(operand.compound(Compound::Vector)?.len() as i64),
        (P::StringLength, Value::String(text)) => Fixnum(text.len() as i64),
        (P::BytevectorLength, Value::Bytevector(bytes)) => Fixnum(bytes.len() as i64),
        (P::ListToValues, _) => Value::values(operand.items()?),
        _ => return None,
    })
}

/// [`evaluate`], for a primitive that takes exactly two operands.
#[inline(always)]
pub fn binary(primitive: P, left: &Value, right: &Value) -> Option<Value> {
    Some(match (primitive, left, right) {
        (P::Eq, ..) => Value::boolean(left.is(right)),
        (P::Eqv, ..) if !is_heavy_number(left) => Value::boolean(left.is(right)),
        (P::Cons, ..) => Value::pair(left.clone(), right.clone()),
        (P::SetCar | P::SetCdr, ..) => {
            left.compound(Compound::Pair)?.set((primitive == P::SetCdr).into(), right.clone());
            Value::Unspecified
        }
        (P::MakeVector, ..) => {
            Value::object(Kind::Compound(Compound::Vector), copies(right.clone(), left)?)
        }
        (P::MakeString, _, Character(fill)) => Value::String(Cells::new(copies(fill.get(), left)?)),
        (P::MakeBytevector, _, Fixnum(fill)) => {
            Value::Bytevector(Cells::new(copies(u8::try_from(*fill).ok()?, left)?))
        }
        (P::Complex, ..) => {
            Value::object(Kind::Compound(Compound::Complex), [left.clone(), right.clone()])
        }
        (P::BufferedCharacter | P::BufferedByte | P::BufferCharacter | P::BufferByte, ..) => {
            Value::boolean(false)
        }
        (P::IsRecord, ..) => Value::boolean(instance(left, right).is_some()),
        (P::IsNumericVector, ..) => Value::boolean(numeric_vector(left, right).is_some()),
        (P::NumericLength, ..) => Fixnum(numeric_vector(left, right)?.len() as i64),
        (P::VectorRef, ..) => left.compound(Compound::Vector)?.get(index(left, right)?),
        (P::StringRef, Value::String(text), _) => Character(text[index(left, right)?].get().into()),
        (P::BytevectorRef, Value::Bytevector(bytes), _) => {
            Fixnum(bytes[index(left, right)?].get().into())
        }
        (_, Fixnum(left), Fixnum(right)) => on_fixnums(primitive, *left, *right)?,
        (_, Flonum(left), Flonum(right)) => on_flonums(primitive, left.get(), right.get())?,
        (_, Character(left), Character(right)) => {
            on_characters(primitive, left.get(), right.get())?
        }
        _ => return None,
    })
}

/// A part of a complex number.
fn part(value: &Value, index: usize) -> Option<Value> {
    Some(value.compound(Compound::Complex)?.get(index))
}

fn flonum(value: f64) -> Value {
    Flonum(value.into())
}

fn on_flonums(primitive: P, left: f64, right: f64) -> Option<Value> {
    Some(flonum(match primitive {
        P::Add => left + right,
        P::Subtract => left - right,
        P::Multiply => left * right,
        P::Divide => left / right,
        P::FlonumCopySign => left.copysign(right),
        _ => return compare_numbers(primitive, left.partial_cmp(&right)?),
    }))
}

fn on_characters(primitive: P, left: char, right: char) -> Option<Value> {
    Some(Value::boolean(match primitive {
        P::CharacterEqual => left == right,
        P::CharacterLess => left < right,
        P::CharacterLessOrEqual => left <= right,
        P::CharacterGreater => left > right,
        P::CharacterGreaterOrEqual => left >= right,
        _ => return None,
    }))
}

#[inline(always)]
fn on_fixnums(primitive: P, left: i64, right: i64) -> Option<Value> {
    let unused_bits = FIXNUM_MAX.leading_zeros() - 1;
    let wrapped = |value: i64| value << unused_bits >> unused_bits;
    let result = match primitive {
        P::Add => left + right,
        P::Subtract => left - right,
        P::Multiply => left.checked_mul(right)?,
        P::Quotient => left.checked_div(right)?,
        P::Remainder => left.checked_rem(right)?,
        P::Modulo => (left.checked_rem(right)? + right) % right,
        P::Minimum => left.min(right),
        P::Maximum => left.max(right),
        P::FixnumAdd => wrapped(left + right),
        P::FixnumSubtract => wrapped(left - right),
        P::FixnumMultiply => wrapped(left.wrapping_mul(right)),
        P::FixnumAnd | P::BitwiseAnd => left & right,
        P::BitwiseOr => left | right,
        P::BitwiseXor => left ^ right,
        P::Shift if right <= 0 => left >> (-right).min(63),
        P::Shift if right < 63 => left.checked_mul(1 << right)?,
        P::FixnumLess => return Some(Value::boolean(left < right)),
        _ => return compare_numbers(primitive, left.cmp(&right)),
    };
    (FIXNUM_MIN..=FIXNUM_MAX).contains(&result).then_some(Fixnum(result))
}

#[inline(always)]
fn compare_numbers(primitive: P, order: Ordering) -> Option<Value> {
    Some(Value::boolean(match primitive {
        P::Equal => order.is_eq(),
        P::Less => order.is_lt(),
        P::LessOrEqual => order.is_le(),
        P::Greater => order.is_gt(),
        P::GreaterOrEqual => order.is_ge(),
        _ => return None,
    }))
}

/// Whether `eqv?` may hold of a value where `eq?` does not.
fn is_heavy_number(value: &Value) -> bool {
    matches!(value, Value::Bignum(_) | Flonum(_))
        || value.compound(Compound::Ratio).or(value.compound(Compound::Complex)).is_some()
}

fn store(primitive: P, object: &Value, position: &Value, value: &Value) -> Option<()> {
    let position = index(object, position)?;
    match (primitive, object, value) {
        (P::VectorSet, ..) => object.compound(Compound::Vector)?.set(position, value.clone()),
        (P::StringSet, Value::String(text), Character(value)) => text[position].set(value.get()),
        (P::BytevectorSet, Value::Bytevector(bytes), Fixnum(value)) => {
            bytes[position].set((*value).try_into().ok()?);
        }
        _ => return None,
    }
    Some(())
}

/// The type and the bytevector of a numeric vector.
struct NumericVector(NumericType, Value);

impl NumericVector {
    fn bytes(&self) -> &[Cell<u8>] {
        if let Value::Bytevector(bytes) = &self.1 { bytes } else { &[] }
    }

    fn len(&self) -> usize {
        self.bytes().len() / self.0.size()
    }

    fn index(&self, position: &Value) -> Option<usize> {
        length(position).filter(|&index| index < self.len())
    }
}

/// The parts of a value that is a numeric vector of the type with this number.
fn numeric_vector(value: &Value, kind: &Value) -> Option<NumericVector> {
    let vector = value.compound(Compound::NumericVector).filter(|it| it.get(0).is(kind))?;
    Some(NumericVector(NumericType::ALL[length(kind)?], vector.get(1)))
}

/// Reads an item, or with `new` changes it.
fn numeric_access(vector: NumericVector, position: &Value, new: Option<&Value>) -> Option<Value> {
    let (kind, index) = (vector.0, vector.index(position)?);
    let item = match new {
        Some(Fixnum(integer)) => NumericItem::Integer((*integer).into()),
        Some(Flonum(value)) => NumericItem::Flonum(value.get()),
        Some(_) => return None,
        None => {
            return Some(match kind.load(vector.bytes(), index) {
                NumericItem::Flonum(value) => flonum(value),
                NumericItem::Integer(integer) => match i64::try_from(integer) {
                    Ok(fixnum @ FIXNUM_MIN..=FIXNUM_MAX) => Fixnum(fixnum),
                    _ => Value::boolean(false),
                },
            });
        }
    };
    kind.store(vector.bytes(), index, item).map(|()| Value::Unspecified)
}

/// A record of a type and its fields. A type is a vector, with its name at index 1.
fn record(operands: &[Value]) -> Option<Value> {
    let Value::Object(record_type) = &operands[0] else { return None };
    let Value::Symbol(name) = record_type.get(1) else { return None };
    Some(Value::object(Kind::Record(name), operands.iter().cloned()))
}

fn instance<'a>(object: &'a Value, record_type: &Value) -> Option<&'a Object> {
    let Value::Object(object) = object else { return None };
    (matches!(object.kind, Kind::Record(_)) && object.get(0).is(record_type)).then_some(object)
}

fn index(object: &Value, index: &Value) -> Option<usize> {
    let length = match object {
        Value::String(text) => text.len(),
        Value::Bytevector(bytes) => bytes.len(),
        _ => object.compound(Compound::Vector)?.len(),
    };
    let Fixnum(index) = *index else { return None };
    usize::try_from(index).ok().filter(|&index| index < length)
}

fn length(value: &Value) -> Option<usize> {
    let Fixnum(value) = *value else { return None };
    value.try_into().ok()
}

fn copies<T: Clone>(fill: T, count: &Value) -> Option<impl Iterator<Item = T> + use<T>> {
    let count = length(count).filter(|&count| has_room_for::<T>(count))?;
    Some(std::iter::repeat_n(fill, count))
}

fn scalar(value: &Value) -> Option<char> {
    let Fixnum(value) = *value else { return None };
    char::from_u32(value.try_into().ok()?)
}

/// Whether a value is of a sort. An index is one into `first`.
#[inline(always)]
fn has_sort(value: &Value, sort: Sort, first: &Value) -> bool {
    match sort {
        Sort::Any | Sort::Number => true,
        Sort::Boolean => matches!(value, Boolean(_)),
        Sort::Fixnum => matches!(value, Fixnum(_)),
        Sort::Flonum => matches!(value, Flonum(_)),
        Sort::Character => matches!(value, Character(_)),
        Sort::Pair => value.compound(Compound::Pair).is_some(),
        Sort::Symbol => matches!(value, Value::Symbol(_)),
        Sort::String => matches!(value, Value::String(_)),
        Sort::Vector => value.compound(Compound::Vector).is_some(),
        Sort::Bytevector => matches!(value, Value::Bytevector(_)),
        Sort::Procedure => matches!(value, Value::Procedure(..)),
        Sort::List => value.items().is_some(),
        Sort::Index => index(first, value).is_some(),
        Sort::Length => length(value).is_some(),
        Sort::Byte => matches!(value, Fixnum(0..=255)),
        Sort::Scalar => scalar(value).is_some(),
        Sort::NumericVector | Sort::NumericItem => unreachable!("these depend on a type"),
    }
}

/// The first operand that is not of its sort, if that is why [`evaluate`] refused.
pub fn wrong_operand(primitive: P, operands: &[Value]) -> Option<(Sort, &Value)> {
    if let (P::NumericLength | P::NumericRef | P::NumericSet, [vector, .., kind]) =
        (primitive, operands)
    {
        return Some(match numeric_vector(vector, kind) {
            None => (Sort::NumericVector, vector),
            Some(vector) if vector.index(&operands[1]).is_none() => (Sort::Index, &operands[1]),
            Some(_) => (Sort::NumericItem, &operands[2]),
        });
    }
    let mut checks = primitive.row().operands.iter().copied().zip(operands);
    checks.find(|&(sort, operand)| !has_sort(operand, sort, &operands[0]))
}
