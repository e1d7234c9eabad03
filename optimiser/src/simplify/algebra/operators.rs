//! The graph's operators under the names that rewrites give them.

use framewright_ir::{Binary, Unary};
use framewright_rewrites::Operator;

/// In the order of [`Binary`].
const BINARY: [(Binary, Operator); 17] = [
    (Binary::Add, Operator::of("+")),
    (Binary::Subtract, Operator::of("-")),
    (Binary::Multiply, Operator::of("*")),
    (Binary::MultiplyHigh, Operator::of("*high")),
    (Binary::Quotient, Operator::of("quotient")),
    (Binary::Remainder, Operator::of("remainder")),
    (Binary::And, Operator::of("and")),
    (Binary::Or, Operator::of("or")),
    (Binary::Xor, Operator::of("xor")),
    (Binary::ShiftLeft, Operator::of("<<")),
    (Binary::ShiftRightSigned, Operator::of(">>")),
    (Binary::ShiftRightUnsigned, Operator::of(">>>")),
    (Binary::RotateLeft, Operator::of("rotate-left")),
    (Binary::FloatAdd, Operator::of("float+")),
    (Binary::FloatSubtract, Operator::of("float-")),
    (Binary::FloatMultiply, Operator::of("float*")),
    (Binary::FloatDivide, Operator::of("float/")),
];

pub fn of_binary(binary: Binary) -> Operator {
    let (listed, operator) = BINARY[binary as usize];
    debug_assert_eq!(listed, binary);
    operator
}

pub fn as_binary(operator: Operator) -> Option<Binary> {
    BINARY.iter().find(|&&(_, it)| it == operator).map(|&(binary, _)| binary)
}

/// None for an object's address, which is no function of its bits.
pub fn of_unary(unary: Unary) -> Option<Operator> {
    Some(match unary {
        Unary::AddressOf => return None,
        Unary::Negate => const { Operator::of("negate") },
        Unary::FloatNegate => const { Operator::of("float-negate") },
        Unary::FloatAbsolute => const { Operator::of("float-abs") },
        Unary::FloatSquareRoot => const { Operator::of("float-sqrt") },
        Unary::IntegerToFloat => const { Operator::of("integer->float") },
        Unary::FloatToInteger => const { Operator::of("float->integer") },
        Unary::FloatToBits => const { Operator::of("float->bits") },
        Unary::BitsToFloat => const { Operator::of("bits->float") },
    })
}
