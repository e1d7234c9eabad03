//! Arithmetic on words, and on the tags of immediate values.

use framewright_ir::{Binary, Comparison, Kind, Operand, Operation, Test, Unary};
use framewright_runtime::layout::{self, CHARACTER, FIXNUM_SHIFT, PAYLOAD_SHIFT, Pattern};

use super::Writer;

const SHIFT: Operand = Operand::Integer(FIXNUM_SHIFT as i64);

pub fn matches(value: Operand, Pattern { mask, bits }: Pattern) -> Test {
    Test::new(Comparison::Masked(mask), value, Operand::Integer(bits.into()))
}

pub fn has_kind(header: Operand, kind: layout::Kind) -> Test {
    matches(header, Pattern { mask: 0xFF, bits: kind as i32 })
}

impl Writer<'_, '_> {
    /// An operation on words.
    pub fn word(&mut self, operator: Binary, left: Operand, right: Operand) -> Operand {
        self.builder.binary(Kind::Word, operator, left, right)
    }

    /// An operation on a word and a constant.
    pub fn with(&mut self, operator: Binary, left: Operand, right: i64) -> Operand {
        self.word(operator, left, Operand::Integer(right))
    }

    pub fn select(&mut self, kind: Kind, test: Test, yes: Operand, no: Operand) -> Operand {
        self.builder.define(kind, |to| Operation::Select { to, test, yes, no })
    }

    pub fn unary(&mut self, kind: Kind, operator: Unary, operand: Operand) -> Operand {
        self.builder.define(kind, |to| Operation::Unary { to, operator, operand })
    }

    pub fn untag(&mut self, fixnum: Operand) -> Operand {
        match fixnum {
            Operand::Integer(bits) => Operand::Integer(bits >> FIXNUM_SHIFT),
            _ => self.builder.binary(Kind::Word, Binary::ShiftRightSigned, fixnum, SHIFT),
        }
    }

    pub fn tag(&mut self, integer: Operand) -> Operand {
        self.builder.binary(Kind::Object, Binary::ShiftLeft, integer, SHIFT)
    }

    pub fn payload(&mut self, word: Operand) -> Operand {
        self.builder.binary(
            Kind::Word,
            Binary::ShiftRightUnsigned,
            word,
            Operand::Integer(PAYLOAD_SHIFT.into()),
        )
    }

    pub fn character(&mut self, code: Operand, shift: Operand) -> Operand {
        let shifted = self.builder.binary(Kind::Word, Binary::ShiftLeft, code, shift);
        self.builder.binary(
            Kind::Object,
            Binary::Or,
            shifted,
            Operand::Integer(CHARACTER.bits.into()),
        )
    }
}
