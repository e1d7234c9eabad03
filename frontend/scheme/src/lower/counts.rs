//! The word in which an unknown call passes its [`ArgumentCount`]: how the caller makes it, and how
//! the callee tests it.

use framewright_expander::fault::Signature;
use framewright_ir::{Binary, Comparison, Kind, Operand, Test};
use framewright_runtime::layout::{ArgumentCount, FIXNUM_SHIFT, Pattern, fixnum};

use super::checks::matches;
use super::results::Shape;
use super::{Destination, Lowering, Value};
use crate::tree::Formals;

const LOW_BYTE: i32 = 0xFF;

/// A count as a plain fixnum.
pub(super) fn count_operand(count: usize) -> Operand {
    Operand::Integer(fixnum(count as i64))
}

/// The word for a call with this many arguments at this place.
pub(super) fn packed_count(count: usize, place: usize) -> Operand {
    Operand::Integer(fixnum(ArgumentCount { count, place }.pack()))
}

impl<'a> Lowering<'a> {
    /// Enters the present call in the table of tail calls if it is one of the user's, and gives
    /// its place. Any other call is found on the stack, and has the place 0.
    pub(super) fn place_of_call(&mut self, destination: Destination) -> usize {
        let span = self.sources.chains.nest(self.builder.span, self.stand_in);
        let file = self.sources.get(span.file).filter(|file| !file.library);
        let (Some(file), Destination::Return) = (file, destination) else { return 0 };
        let inlined = self.sources.chains.calls(span.chain);
        let procedure = match inlined.first() {
            Some(innermost) => &*innermost.name,
            None => &self.builder.procedure().name,
        };
        self.statics.tail_call(&file.name, file.position(span.start).line, procedure)
    }

    /// Packs a count that is a plain fixnum, with the place 0.
    pub(super) fn pack_count(&mut self, count: Operand) -> Operand {
        let least_many = count_operand(ArgumentCount::MANY);
        let (many, done) = (self.join(None), self.join(Some(Shape::Object)));
        self.go_on_if(Test::new(Comparison::Less, count, least_many), many);
        self.arrive(done, [Value::Object(count)]);
        self.resume(many);
        let shift = Operand::Integer((ArgumentCount::MANY_SHIFT - FIXNUM_SHIFT).into());
        let high = self.builder.binary(Kind::Word, Binary::ShiftLeft, count, shift);
        let packed = self.builder.binary(Kind::Object, Binary::Or, high, least_many);
        self.arrive(done, [Value::Object(packed)]);
        self.only_object(done)
    }

    /// The count in a word as a plain fixnum, but no more than [`ArgumentCount::MANY`].
    pub(super) fn few_count(&mut self, packed: Operand) -> Operand {
        self.builder.binary(Kind::Word, Binary::And, packed, Operand::Integer(LOW_BYTE.into()))
    }

    /// The test that a clause takes the count in a word.
    pub(super) fn accepts_count(&mut self, formals: &Formals, packed: Operand) -> Test {
        let required = formals.required.len();
        let comparison =
            if formals.rest.is_some() { Comparison::LessOrEqual } else { Comparison::Equal };
        if required >= ArgumentCount::MANY {
            let shift = Operand::Integer(ArgumentCount::MANY_SHIFT.into());
            let many = self.builder.binary(Kind::Word, Binary::ShiftRightUnsigned, packed, shift);
            Test::new(comparison, Operand::Integer(required as i64), many)
        } else if formals.rest.is_some() {
            Test::new(comparison, count_operand(required), self.few_count(packed))
        } else {
            matches(packed, Pattern { mask: LOW_BYTE, bits: fixnum(required as i64) as i32 })
        }
    }

    /// The operands of `Fault::Count`.
    pub(super) fn count_complaint(
        &mut self,
        signature: &Signature<'a>,
        packed: Operand,
    ) -> Vec<Operand> {
        let who = self.statics.who(signature.name);
        let message = self.statics.message(signature.message());
        let note = self.statics.message(&signature.note(self.sources));
        vec![who, message, packed, note]
    }
}
