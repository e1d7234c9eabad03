//! The graph's instructions for the operations on words that it has no single one for.

use framewright_ir::Operand::Integer;
use framewright_ir::course::{Binop, Relop, RunTime, layout};
use framewright_ir::{
    Address, Binary, Builder, Kind, Memory, Operand, Operation, Symbol, Variable, Width,
};

use super::tree::Contents;

const HEAP: Memory = Memory::Class(0);
const POINTER: Memory = Memory::Class(1);
/// An object of up to this size needs no test that it fits: the stores that fill it would reach the
/// guard past the heap's end.
const SMALL_BYTES: i64 = 4096;

pub(super) fn arithmetic(
    builder: &mut Builder,
    to: Variable,
    binop: Binop,
    left: Operand,
    right: Operand,
) {
    let operator = binop.into();
    let operation = match (binop, right) {
        (Binop::ShiftRight, Integer(count)) => {
            Operation::Binary { to, operator, left, right: Integer(Binop::shift_count(count)) }
        }
        (Binop::ShiftRight, count) => Operation::Copy { to, from: shift(builder, left, count) },
        _ => Operation::Binary { to, operator, left, right },
    };
    builder.push(operation);
}

/// The graph shifts only by constants, so this is a barrel shifter: a shift for each bit of the
/// count.
fn shift(builder: &mut Builder, mut word: Operand, count: Operand) -> Operand {
    use Binary::*;
    let mut binary = |operator, left, right| builder.binary(Kind::Word, operator, left, right);
    // A count outside 0..64 becomes all ones. Its excess is not zero, so either that or its
    // negation has the sign bit set.
    let excess = binary(ShiftRightSigned, count, Integer(6));
    let negated = binary(Subtract, Integer(0), excess);
    let either = binary(Or, excess, negated);
    let is_excessive = binary(ShiftRightSigned, either, Integer(63));
    let count = binary(Or, count, is_excessive);
    for bit in 0..6 {
        let lowered = binary(ShiftRightSigned, count, Integer(bit));
        let is_set = binary(And, lowered, Integer(1));
        let mask = binary(Subtract, Integer(0), is_set);
        let shifted = binary(ShiftRightSigned, word, Integer(1 << bit));
        let difference = binary(Xor, word, shifted);
        let change = binary(And, difference, mask);
        word = binary(Xor, word, change);
    }
    word
}

/// Moves the heap's pointer.
pub(super) fn allocate(builder: &mut Builder, to: Variable, bytes: Operand, contents: Contents) {
    let address = Address::at(Operand::Address(Symbol::Data(RunTime::HEAP_POINTER), 0), 0);
    builder.push(Operation::Load { to, address, width: Width::Bits64, memory: POINTER });
    let end = builder.binary(Kind::Word, Binary::Add, to.into(), bytes);
    builder.push(Operation::Store { address, value: end, width: Width::Bits64, memory: POINTER });
    if !matches!(bytes, Integer(..=SMALL_BYTES)) {
        // Past the heap lies a guard, which this touches if the object does not fit.
        store(builder, end, Integer(0), Integer(0));
    }
    if contents == Contents::Zeros {
        clear(builder, to.into(), end);
    }
}

/// Sets at least one word. A new heap holds zeros, but the course's machine does not say so.
fn clear(builder: &mut Builder, start: Operand, end: Operand) {
    let [word, again, done] = [(); 3].map(|()| builder.block());
    builder.jump(word, vec![start]);
    builder.switch_to(word);
    let cursor = builder.parameter(word, None, Kind::Word).into();
    store(builder, cursor, Integer(0), Integer(0));
    let next = builder.binary(Kind::Word, Binary::Add, cursor, Integer(layout::WORD));
    builder.branch(Relop::Less.test(next, end), again, done);
    builder.switch_to(again);
    builder.jump(word, vec![next]);
    builder.switch_to(done);
}

pub(super) fn load(builder: &mut Builder, to: Variable, base: Operand, offset: Operand) {
    let address = address(builder, base, offset);
    builder.push(Operation::Load { to, address, width: Width::Bits64, memory: HEAP });
}

pub(super) fn store(builder: &mut Builder, base: Operand, offset: Operand, value: Operand) {
    let address = address(builder, base, offset);
    builder.push(Operation::Store { address, value, width: Width::Bits64, memory: HEAP });
}

/// Ends the program with a fault.
pub(super) fn trap(builder: &mut Builder) {
    store(builder, Integer(0), Integer(0), Integer(0));
}

fn address(builder: &mut Builder, base: Operand, offset: Operand) -> Address {
    if let Integer(offset) = offset
        && let Ok(offset) = i32::try_from(offset)
    {
        return Address::at(base, offset);
    }
    Address::at(builder.binary(Kind::Word, Binary::Add, base, offset), 0)
}
