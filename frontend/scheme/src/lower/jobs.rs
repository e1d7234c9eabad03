//! What becomes a procedure of the graph.

use framewright_expander::fault::Fault;
use framewright_expander::primitive::{Primitive, Sort};
use framewright_ir::{Kind, Operand, Span, id};

use super::value::{Call, Shape};
use crate::tree::VariableId;

/// Something that becomes a procedure of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Job {
    TopLevel,
    Procedure(VariableId),
    /// The slow path that calls a known procedure that never returns.
    Raise(VariableId),
    Helper(Helper),
    Relay(RelayId),
}

id! {
    /// One tail call that goes through a relay.
    pub struct RelayId;
}

/// A procedure that makes one call for another; see [`relays`](super::relays).
#[derive(Clone)]
pub struct Relay {
    pub name: String,
    /// The call as its caller would make it. Each variable stands for a parameter.
    pub call: Call,
    pub parameters: Vec<Kind>,
    /// What the caller returns.
    pub shape: Shape,
    pub span: Span,
}

/// A procedure that Scheme cannot express. The comments give its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Helper {
    /// The fault's operands, without the table of tail calls.
    Fail(Fault),
    Unreachable,
    /// `(left, right)`, on behalf of the symbol.
    Arithmetic(Primitive, Operand),
    /// `(left, right)`.
    Eqv,
    /// `(procedure, list, place)`, where the place is packed with a count of 0.
    Apply,
    /// `(tail, list, place)`: a copy of a tail of the list, and its length.
    CopyArguments,
    /// `(count, register ...)`: a list of the arguments after this many, of which there are some.
    RestList(usize),
    /// `(list)`: what stands for its items.
    ListToValues,
    /// `(values)`: a list of them.
    ValuesToList,
    /// `(values)`: what stands for them without a list, provided that there are this many.
    Spread(usize),
}

impl Helper {
    pub fn shape(self) -> Shape {
        match self {
            Helper::Arithmetic(primitive, _) if primitive.row().result == Sort::Boolean => {
                Shape::Truth
            }
            Helper::Eqv => Shape::Truth,
            Helper::CopyArguments => Shape::Several(2),
            _ => Shape::Object,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Helper::Fail(fault) => fault.procedure().trim_start_matches('%'),
            Helper::Unreachable => "unreachable",
            Helper::Arithmetic(primitive, _) => primitive.procedure_name(),
            Helper::Eqv => "eqv?",
            Helper::Apply => "apply",
            Helper::CopyArguments => "copy arguments",
            Helper::RestList(_) => "rest list",
            Helper::ListToValues => "list to values",
            Helper::ValuesToList => "values to list",
            Helper::Spread(_) => "spread values",
        }
    }
}
