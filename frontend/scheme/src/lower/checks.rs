//! Tests of a value's type, and the errors that follow when they fail.

use framewright_expander::fault::Fault;
use framewright_expander::primitive::{Primitive, Sort};
use framewright_ir::{
    Address, Binary, Comparison, Kind, Memory, Operand, Operation, Symbol, Test, Width,
};
use framewright_runtime::layout::{self, CHARACTER, NULL, SYMBOL, Tag, fixnum};

use super::jobs::Helper;
use super::value::{Reached, Typed};
use super::writer::{JoinId, Writer, has_kind, matches};
use crate::tree::{ConstantId, NodeId};
use crate::type_set::Types;

/// The operation that an error names.
#[derive(Clone, Copy, Debug)]
pub enum Who {
    Nobody,
    Symbol(ConstantId),
    Primitive(Primitive),
}

/// What happens when a test does not hold.
#[derive(Clone, Copy)]
pub enum Otherwise {
    Go(JoinId),
    /// Raises an error with this message and irritant.
    Fail(Who, &'static str, Operand),
    /// Raises a fault that has two operands after `who`.
    Raise(Fault, Who, [Operand; 2]),
    /// Raises [`Fault::Apply`].
    NotApplicable {
        list: Operand,
        place: Operand,
    },
}

pub fn who(code: &Writer, node: NodeId, primitive: Primitive) -> Who {
    code.tree[node].blame.map_or(Who::Primitive(primitive), Who::Symbol)
}

pub fn who_operand(code: &mut Writer, who: Who) -> Operand {
    match who {
        Who::Nobody => code.unit.statics.who(None),
        Who::Symbol(symbol) => code.unit.statics.constant(symbol),
        Who::Primitive(primitive) => code.unit.statics.who(Some(primitive.procedure_name())),
    }
}

/// The arguments are the fault's, without the table of tail calls.
pub fn check(code: &mut Writer, test: Test, fault: Fault, arguments: Vec<Operand>) {
    let failure = code.unit.helper(Helper::Fail(fault));
    code.builder.push(Operation::Check { test, failure, arguments });
}

pub fn fail(code: &mut Writer, fault: Fault, arguments: Vec<Operand>) {
    let failure = code.unit.helper(Helper::Fail(fault));
    end_by_failing(code, failure, arguments);
}

pub fn end_by_failing(code: &mut Writer, failure: Symbol, arguments: Vec<Operand>) {
    code.current_block().cold |= code.builder.current() != code.builder.entry();
    code.builder.push(Operation::Fail { failure, arguments });
}

/// Ends a block that control never gets to the end of.
pub fn unreachable(code: &mut Writer) {
    let failure = code.unit.helper(Helper::Unreachable);
    code.builder.push(Operation::Fail { failure, arguments: Vec::new() });
}

/// The fault that is raised, and its arguments.
fn complaint(code: &mut Writer, otherwise: Otherwise) -> (Fault, Vec<Operand>) {
    match otherwise {
        Otherwise::Go(_) => unreachable!("going on raises nothing"),
        Otherwise::Fail(who, message, irritant) => (
            Fault::Plain,
            vec![who_operand(code, who), code.unit.statics.message(message), irritant],
        ),
        Otherwise::Raise(fault, who, [first, second]) => {
            (fault, vec![who_operand(code, who), first, second])
        }
        Otherwise::NotApplicable { list, place } => (Fault::Apply, vec![list, place]),
    }
}

/// Goes on if the test holds.
pub fn demand(code: &mut Writer, test: Test, otherwise: Otherwise) {
    if let Otherwise::Go(join) = otherwise {
        code.go_on_if(test, join);
    } else {
        let (fault, arguments) = complaint(code, otherwise);
        check(code, test, fault, arguments);
    }
}

pub fn give_up<T>(code: &mut Writer, otherwise: Otherwise) -> Reached<T> {
    if let Otherwise::Go(join) = otherwise {
        code.arrive(join, []);
    } else {
        let (fault, arguments) = complaint(code, otherwise);
        fail(code, fault, arguments);
    }
    None
}

pub fn go_on_if_headed(code: &mut Writer, object: Operand, kind: layout::Kind, otherwise: JoinId) {
    demand_headed(code, object, kind, Otherwise::Go(otherwise));
}

pub fn demand_headed(code: &mut Writer, object: Operand, kind: layout::Kind, otherwise: Otherwise) {
    demand(code, matches(object, Tag::Headed.pattern()), otherwise);
    let header = code.header(object);
    demand(code, has_kind(header, kind), otherwise);
}

/// Goes on if a value has the type, which is one that a tag or a header tells.
pub fn demand_type(
    code: &mut Writer,
    value: Typed,
    wanted: Types,
    otherwise: Otherwise,
) -> Reached {
    match (value.types & Types::ANY).decides(wanted) {
        Some(true) => return Some(()),
        Some(false) => return give_up(code, otherwise),
        None => {}
    }
    let object = code.object(value.value);
    let pattern = match wanted {
        Types::FIXNUM => Tag::Fixnum.pattern(),
        Types::FLONUM => Tag::Flonum.pattern(),
        Types::PAIR => Tag::Pair.pattern(),
        Types::VECTOR => Tag::Vector.pattern(),
        Types::PROCEDURE => Tag::Procedure.pattern(),
        Types::RECORD => Tag::Record.pattern(),
        Types::CHARACTER => CHARACTER,
        Types::SYMBOL => SYMBOL,
        Types::NULL => {
            demand(code, Test::new(Comparison::Equal, object, Operand::Integer(NULL)), otherwise);
            return Some(());
        }
        _ => {
            let kind = match wanted {
                Types::STRING => layout::Kind::String,
                Types::BYTEVECTOR => layout::Kind::Bytevector,
                Types::ERROR => layout::Kind::Error,
                _ => unreachable!("no one test tells {}", wanted.describe()),
            };
            demand_headed(code, object, kind, otherwise);
            return Some(());
        }
    };
    demand(code, matches(object, pattern), otherwise);
    Some(())
}

/// Goes on if a value is a record with this descriptor, which the node gives.
pub fn demand_record(
    code: &mut Writer,
    value: Typed,
    descriptor: Typed,
    node: NodeId,
    otherwise: Otherwise,
) -> Reached {
    match code.tree.instances(node).and_then(|types| (value.types & Types::ANY).decides(types)) {
        Some(true) => return Some(()),
        Some(false) => return give_up(code, otherwise),
        None => demand_type(code, value, Types::RECORD, otherwise)?,
    }
    let [object, wanted] = [value, descriptor].map(|it| code.object(it.value));
    let address = Address::at(object, Tag::Record.offset(0));
    let found = code.load_as(Kind::Object, address, Width::Bits64, Memory::Constant);
    demand(code, Test::new(Comparison::Equal, found, wanted), otherwise);
    Some(())
}

/// The value as an object, checked to be of the sort.
pub fn require(code: &mut Writer, value: Typed, sort: Sort, who: Who) -> Reached<Operand> {
    let object = code.object(value.value);
    let otherwise = Otherwise::Fail(who, sort.complaint(), object);
    if sort != Sort::Any {
        demand_type(code, value, Types::of_sort(sort), otherwise)?;
    }
    let below =
        |value, limit: i64| Test::new(Comparison::Below, value, Operand::Integer(fixnum(limit)));
    match sort {
        Sort::Length => {
            demand(code, Test::new(Comparison::LessOrEqual, Operand::Integer(0), object), otherwise)
        }
        Sort::Byte => demand(code, below(object, 0x100), otherwise),
        Sort::Scalar => {
            demand(code, below(object, 0x11_0000), otherwise);
            let past_surrogates = code.builder.binary(
                Kind::Word,
                Binary::Subtract,
                object,
                Operand::Integer(fixnum(0xD800)),
            );
            demand(code, below(past_surrogates, 0x800).negate(), otherwise);
        }
        _ => {}
    }
    Some(object)
}
