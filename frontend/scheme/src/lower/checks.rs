//! Tests of a value's type, and the errors that follow when they fail.

use framewright_expander::fault::Fault;
use framewright_expander::primitive::{Primitive, Sort};
use framewright_ir::{
    Address, Binary, Comparison, Kind, Memory, Operand, Operation, Symbol, Test, Width,
};
use framewright_runtime::layout::{self, CHARACTER, NULL, Pattern, SYMBOL, Tag, fixnum};

use super::blocks::JoinId;
use super::routines::Helper;
use super::{Lowering, Reached, Typed};
use crate::tree::{ConstantId, NodeId};
use crate::types::Types;

/// The operation that an error names.
#[derive(Clone, Copy, Debug)]
pub(super) enum Who {
    Nobody,
    Symbol(ConstantId),
    Primitive(Primitive),
}

/// What happens when a test does not hold.
#[derive(Clone, Copy)]
pub(super) enum Otherwise {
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

pub(super) fn matches(value: Operand, Pattern { mask, bits }: Pattern) -> Test {
    Test::new(Comparison::Masked(mask), value, Operand::Integer(bits.into()))
}

pub(super) fn has_kind(header: Operand, kind: layout::Kind) -> Test {
    matches(header, Pattern { mask: 0xFF, bits: kind as i32 })
}

impl Lowering<'_> {
    pub(super) fn who(&self, node: NodeId, primitive: Primitive) -> Who {
        self.tree[node].blame.map_or(Who::Primitive(primitive), Who::Symbol)
    }

    pub(super) fn who_operand(&mut self, who: Who) -> Operand {
        match who {
            Who::Nobody => self.statics.who(None),
            Who::Symbol(symbol) => self.statics.constant(symbol),
            Who::Primitive(primitive) => self.statics.who(Some(primitive.procedure_name())),
        }
    }

    /// The arguments are the fault's, without the table of tail calls.
    pub(super) fn check(&mut self, test: Test, fault: Fault, arguments: Vec<Operand>) {
        let failure = self.helper(Helper::Fail(fault));
        self.builder.push(Operation::Check { test, failure, arguments });
    }

    pub(super) fn fail(&mut self, fault: Fault, arguments: Vec<Operand>) {
        let failure = self.helper(Helper::Fail(fault));
        self.end_by_failing(failure, arguments);
    }

    pub(super) fn end_by_failing(&mut self, failure: Symbol, arguments: Vec<Operand>) {
        self.current_block().cold |= self.builder.current() != self.builder.entry();
        self.builder.push(Operation::Fail { failure, arguments });
    }

    /// Ends a block that control never gets to the end of.
    pub(super) fn unreachable(&mut self) {
        let failure = self.helper(Helper::Unreachable);
        self.builder.push(Operation::Fail { failure, arguments: Vec::new() });
    }

    /// The fault that is raised, and its arguments.
    fn complaint(&mut self, otherwise: Otherwise) -> (Fault, Vec<Operand>) {
        match otherwise {
            Otherwise::Go(_) => unreachable!("going on raises nothing"),
            Otherwise::Fail(who, message, irritant) => {
                (Fault::Plain, vec![self.who_operand(who), self.statics.message(message), irritant])
            }
            Otherwise::Raise(fault, who, [first, second]) => {
                (fault, vec![self.who_operand(who), first, second])
            }
            Otherwise::NotApplicable { list, place } => (Fault::Apply, vec![list, place]),
        }
    }

    /// Goes on if the test holds.
    pub(super) fn demand(&mut self, test: Test, otherwise: Otherwise) {
        if let Otherwise::Go(join) = otherwise {
            self.go_on_if(test, join);
        } else {
            let (fault, arguments) = self.complaint(otherwise);
            self.check(test, fault, arguments);
        }
    }

    pub(super) fn give_up<T>(&mut self, otherwise: Otherwise) -> Reached<T> {
        if let Otherwise::Go(join) = otherwise {
            self.arrive(join, []);
        } else {
            let (fault, arguments) = self.complaint(otherwise);
            self.fail(fault, arguments);
        }
        None
    }

    pub(super) fn header(&mut self, object: Operand) -> Operand {
        self.load_as(
            Kind::Word,
            Address::at(object, Tag::Headed.offset(0)),
            Width::Bits64,
            Memory::Constant,
        )
    }

    pub(super) fn go_on_if_headed(
        &mut self,
        object: Operand,
        kind: layout::Kind,
        otherwise: JoinId,
    ) {
        self.demand_headed(object, kind, Otherwise::Go(otherwise));
    }

    pub(super) fn demand_headed(
        &mut self,
        object: Operand,
        kind: layout::Kind,
        otherwise: Otherwise,
    ) {
        self.demand(matches(object, Tag::Headed.pattern()), otherwise);
        let header = self.header(object);
        self.demand(has_kind(header, kind), otherwise);
    }

    /// Goes on if a value has the type, which is one that a tag or a header tells.
    pub(super) fn demand_type(
        &mut self,
        value: Typed,
        wanted: Types,
        otherwise: Otherwise,
    ) -> Reached {
        match (value.types & Types::ANY).decides(wanted) {
            Some(true) => return Some(()),
            Some(false) => return self.give_up(otherwise),
            None => {}
        }
        let object = self.object(value.value);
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
                self.demand(
                    Test::new(Comparison::Equal, object, Operand::Integer(NULL)),
                    otherwise,
                );
                return Some(());
            }
            _ => {
                let kind = match wanted {
                    Types::STRING => layout::Kind::String,
                    Types::BYTEVECTOR => layout::Kind::Bytevector,
                    Types::ERROR => layout::Kind::Error,
                    _ => unreachable!("no one test tells {}", wanted.describe()),
                };
                self.demand_headed(object, kind, otherwise);
                return Some(());
            }
        };
        self.demand(matches(object, pattern), otherwise);
        Some(())
    }

    /// Goes on if a value is a record with this descriptor, which the node gives.
    pub(super) fn demand_record(
        &mut self,
        value: Typed,
        descriptor: Typed,
        node: NodeId,
        otherwise: Otherwise,
    ) -> Reached {
        match self.tree.instances(node).and_then(|types| (value.types & Types::ANY).decides(types))
        {
            Some(true) => return Some(()),
            Some(false) => return self.give_up(otherwise),
            None => self.demand_type(value, Types::RECORD, otherwise)?,
        }
        let [object, wanted] = [value, descriptor].map(|it| self.object(it.value));
        let address = Address::at(object, Tag::Record.offset(0));
        let found = self.load_as(Kind::Object, address, Width::Bits64, Memory::Constant);
        self.demand(Test::new(Comparison::Equal, found, wanted), otherwise);
        Some(())
    }

    /// The value as an object, checked to be of the sort.
    pub(super) fn require(&mut self, value: Typed, sort: Sort, who: Who) -> Reached<Operand> {
        let object = self.object(value.value);
        let otherwise = Otherwise::Fail(who, sort.complaint(), object);
        if sort != Sort::Any {
            self.demand_type(value, Types::of_sort(sort), otherwise)?;
        }
        let below = |value, limit: i64| {
            Test::new(Comparison::Below, value, Operand::Integer(fixnum(limit)))
        };
        match sort {
            Sort::Length => self
                .demand(Test::new(Comparison::LessOrEqual, Operand::Integer(0), object), otherwise),
            Sort::Byte => self.demand(below(object, 0x100), otherwise),
            Sort::Scalar => {
                self.demand(below(object, 0x11_0000), otherwise);
                let past_surrogates = self.builder.binary(
                    Kind::Word,
                    Binary::Subtract,
                    object,
                    Operand::Integer(fixnum(0xD800)),
                );
                self.demand(below(past_surrogates, 0x800).negate(), otherwise);
            }
            _ => {}
        }
        Some(object)
    }
}
