//! Values and calls, as the graph holds them.

use framewright_ir::{Callee, Kind, Operand};
use framewright_runtime::layout::UNSPECIFIED;
use smallvec::SmallVec;

use crate::tree::ConstantId;
use crate::type_set::Types;

/// What writing an expression gives, or `None` if control never gets past it.
pub type Reached<T = ()> = Option<T>;

/// How a value is held.
#[derive(Clone, Copy, Debug)]
pub enum Value {
    Object(Operand),
    Float(Operand),
    /// It takes no room in static data unless it is used as an object.
    Constant(ConstantId),
}

pub type Values = SmallVec<[Value; 2]>;

pub const NOTHING: Value = Value::Object(Operand::Integer(UNSPECIFIED));

impl Value {
    pub fn of_kind(operand: Operand, kind: Kind) -> Value {
        if kind == Kind::Float { Value::Float(operand) } else { Value::Object(operand) }
    }
}

/// A value and what it may be.
#[derive(Clone, Copy, Debug)]
pub struct Typed {
    pub value: Value,
    pub types: Types,
}

/// What a procedure returns, or a join is brought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Object,
    Float,
    /// Only this many objects will do, even if that is one.
    Several(usize),
    /// What a comparison's slow path returns.
    Truth,
}

impl Shape {
    pub fn of(types: Types) -> Shape {
        match types.count() {
            Some(count) => Shape::Several(count),
            None if types == Types::FLONUM => Shape::Float,
            None => Shape::Object,
        }
    }

    pub fn kinds(self) -> Vec<Kind> {
        match self {
            Shape::Object => vec![Kind::Object],
            Shape::Float => vec![Kind::Float],
            Shape::Several(count) => vec![Kind::Object; count],
            Shape::Truth => vec![Kind::Word],
        }
    }
}

/// A call that is ready to be made.
#[derive(Clone)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Operand>,
    pub shape: Shape,
    /// What it may return.
    pub types: Types,
}

impl Call {
    pub fn unknown(callee: Callee, arguments: Vec<Operand>) -> Call {
        Call { callee, arguments, shape: Shape::Object, types: Types::UNKNOWN }
    }
}
