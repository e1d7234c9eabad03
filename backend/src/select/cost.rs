//! What x64 instructions cost, in tenths of the simplest one.

use framewright_ir::Binary::*;

use crate::egraph::{Head, UNIT};

/// What an operand adds in a place that takes a register or a 32-bit immediate.
fn immediate(operand: Head) -> u32 {
    match operand {
        Head::Integer(value) if i32::try_from(value).is_err() => UNIT / 2,
        _ => 0,
    }
}

/// What an operand adds in a place that takes only a register.
fn register(operand: Head) -> u32 {
    if matches!(operand, Head::Integer(_)) { UNIT } else { 0 }
}

/// Counts instructions, for code that is not in a loop.
pub fn by_count(head: Head, operands: &[Head]) -> Option<u32> {
    const NONE: Head = Head::Integer(0);
    Some(match (head, operands) {
        (Head::Integer(_) | Head::Input(_) | Head::Kept(_) | Head::Not, _) => 0,
        (Head::Binary(Quotient | Remainder), _) => 20 * UNIT,
        (Head::Binary(operator), &[left, right]) => {
            let own = match operator {
                MultiplyHigh => 3 * UNIT,
                Multiply => UNIT + 6,
                // Unlike a sum, these overwrite an operand and so may need a copy.
                Subtract | ShiftLeft => UNIT + 1,
                _ => UNIT,
            };
            own + register(left) + immediate(right)
        }
        (Head::Negate, _) => UNIT,
        (Head::Lea, _) => UNIT + 1,
        (Head::Mode, &[base, index, scale, offset]) => {
            let part = |operand| if operand == NONE { 0 } else { register(operand) };
            let is_full = ![base, index, offset].contains(&NONE);
            let slow = [base == NONE, is_full, scale != Head::Integer(1)];
            part(base) + part(index) + slow.into_iter().map(u32::from).sum::<u32>()
        }
        (Head::Compare(_), &[left, right]) => {
            UNIT + register(left) + immediate(right) + u32::from(right != NONE)
        }
        (Head::Masked, &[_, _, bits]) => UNIT + if bits == NONE { 0 } else { UNIT / 2 },
        (Head::Select, &[test, yes, no]) => {
            UNIT + register(yes) + register(no) + u32::from(test == Head::Not)
        }
        _ => return None,
    })
}

/// Counts cycles, for loops, where each trip waits for the last.
pub fn by_latency(head: Head, operands: &[Head]) -> Option<u32> {
    let wait = if head == Head::Binary(Multiply) { 3 * UNIT / 2 } else { 0 };
    Some(by_count(head, operands)? + wait)
}

/// Allows only what the course's Paren-x64 has.
pub fn for_course(head: Head, operands: &[Head]) -> Option<u32> {
    let is_leaf = head.arity() == 0;
    let exists =
        matches!(head, Head::Binary(Add | Subtract | Multiply) | Head::Compare(_) | Head::Not);
    (is_leaf || exists).then(|| by_count(head, operands))?
}
