//! Runs every operation, with every mix of operands, on the processor. Rust's own arithmetic
//! gives the expected values.
#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

mod bench;

use framewright_ir::{
    Address, Binary, Checked, Comparison, Guard, Memory, Operand, Operation, Test, Unary, Width,
};

use crate::machine::Place::{self, Position};
use crate::machine::Register::*;
use bench::{Bench, DATA, DIFFERENCE, Input, Sort, mixes};

const WORDS: [i64; 10] =
    [0, 1, -1, 127, 128, 0xff, 0xffff_ffff, i32::MIN as i64, i64::MIN, 0x1234_5678_9abc_def8];
const FLOATS: [f64; 5] = [0.0, -0.0, 1.5, -1e300, f64::NAN];

fn pairs<T: Copy>(values: &[T]) -> impl Iterator<Item = (T, T)> {
    values.iter().flat_map(move |&left| values.iter().map(move |&right| (left, right)))
}

fn bits(float: f64) -> i64 {
    float.to_bits() as i64
}

/// Tries an operation that gives `expected` from these inputs, wherever they and it may be.
fn everywhere<const N: usize>(
    bench: &mut Bench,
    inputs: [(Sort, i64); N],
    (sort, expected): (Sort, i64),
    operation: impl Fn(Place, [Operand<Place>; N]) -> Operation<Place>,
) {
    for inputs in mixes(inputs) {
        for to in sort.places() {
            bench.case(&inputs, operation(to, inputs.map(|each| each.operand)), Some(expected));
        }
    }
}

fn on_words(operator: Binary, left: i64, right: i64) -> Option<i64> {
    Some(match operator {
        Binary::Add => left.wrapping_add(right),
        Binary::Subtract => left.wrapping_sub(right),
        Binary::Multiply => left.wrapping_mul(right),
        Binary::MultiplyHigh => ((i128::from(left) * i128::from(right)) >> 64) as i64,
        Binary::Quotient => left.checked_div(right)?,
        Binary::Remainder => left.checked_rem(right)?,
        Binary::And => left & right,
        Binary::Or => left | right,
        _ => left ^ right,
    })
}

#[test]
fn binary_operators_on_words() {
    use Binary::*;
    for operator in [Add, Subtract, Multiply, MultiplyHigh, Quotient, Remainder, And, Or, Xor] {
        let mut bench = Bench::new();
        let lefts = [0, -77, WORDS[9]].into_iter();
        for (left, right) in lefts.flat_map(|left| WORDS.map(|right| (left, right))) {
            let Some(expected) = on_words(operator, left, right) else { continue };
            let inputs = [(Sort::Word, left), (Sort::Word, right)];
            everywhere(&mut bench, inputs, (Sort::Word, expected), |to, [left, right]| {
                Operation::Binary { to, operator, left, right }
            });
        }
        bench.run();
    }
}

#[test]
fn copies_shifts_and_unary_operators() {
    let mut bench = Bench::new();
    for word in WORDS {
        let input = [(Sort::Word, word)];
        everywhere(&mut bench, input, input[0], |to, [from]| Operation::Copy { to, from });
        for count in [0, 1, 5, 63] {
            for (operator, expected) in [
                (Binary::ShiftLeft, word << count),
                (Binary::ShiftRightSigned, word >> count),
                (Binary::ShiftRightUnsigned, (word as u64 >> count) as i64),
                (Binary::RotateLeft, word.rotate_left(count)),
            ] {
                everywhere(&mut bench, input, (Sort::Word, expected), |to, [left]| {
                    Operation::Binary { to, operator, left, right: Operand::Integer(count.into()) }
                });
            }
        }
    }
    let on_word = |word: i64| {
        [
            (Unary::Negate, (Sort::Word, word.wrapping_neg())),
            (Unary::AddressOf, (Sort::Word, word)),
            (Unary::IntegerToFloat, (Sort::Float, bits(word as f64))),
            (Unary::BitsToFloat, (Sort::Float, word)),
        ]
        .map(|(operator, result)| (operator, (Sort::Word, word), result))
    };
    let on_float = |float: f64| {
        let truncated = if float.abs() < 1e18 { float as i64 } else { i64::MIN };
        [
            (Unary::FloatNegate, (Sort::Float, bits(-float))),
            (Unary::FloatAbsolute, (Sort::Float, bits(float.abs()))),
            (Unary::FloatSquareRoot, (Sort::Float, bits(float.sqrt()))),
            (Unary::FloatToInteger, (Sort::Word, truncated)),
            (Unary::FloatToBits, (Sort::Word, bits(float))),
        ]
        .map(|(operator, result)| (operator, (Sort::Float, bits(float)), result))
    };
    let cases = WORDS.into_iter().flat_map(on_word).chain(FLOATS.into_iter().flat_map(on_float));
    for (operator, input, result) in cases {
        everywhere(&mut bench, [input], result, |to, [operand]| Operation::Unary {
            to,
            operator,
            operand,
        });
    }
    bench.run();
}

#[test]
fn binary_operators_on_floats() {
    let mut bench = Bench::new();
    for (left, right) in pairs(&[1.5, -1e300]).chain([(0.0, 2.0), (2.0, 0.0)]) {
        for (operator, expected) in [
            (Binary::FloatAdd, left + right),
            (Binary::FloatSubtract, left - right),
            (Binary::FloatMultiply, left * right),
            (Binary::FloatDivide, left / right),
        ] {
            let inputs = [(Sort::Float, bits(left)), (Sort::Float, bits(right))];
            everywhere(&mut bench, inputs, (Sort::Float, bits(expected)), |to, [left, right]| {
                Operation::Binary { to, operator, left, right }
            });
        }
    }
    bench.run();
}

#[test]
fn comparisons() {
    let mut cases = Vec::new();
    for (left, right) in pairs(&[0, -1, 128, i64::MIN, WORDS[9]]) {
        let relations = [
            (Comparison::Equal, left == right),
            (Comparison::Less, left < right),
            (Comparison::LessOrEqual, left <= right),
            (Comparison::Below, (left as u64) < right as u64),
            (Comparison::BelowOrEqual, left as u64 <= right as u64),
        ];
        cases.extend(relations.map(|relation| (Sort::Word, left, right, relation)));
    }
    for (left, right) in pairs(&FLOATS) {
        let relations = [
            (Comparison::FloatEqual, left == right),
            (Comparison::FloatLess, left < right),
            (Comparison::FloatLessOrEqual, left <= right),
        ];
        cases.extend(relations.map(|relation| (Sort::Float, bits(left), bits(right), relation)));
    }
    for (left, mask) in WORDS
        .into_iter()
        .flat_map(|left| [7, 8, 0xf8, 0xff, 0xfff, -8, i32::MIN].map(|mask| (left, mask)))
    {
        for right in [0, mask.into(), left & i64::from(mask as u16) & i64::from(mask)] {
            let relation = (Comparison::Masked(mask), left & i64::from(mask) == right);
            cases.push((Sort::Word, left, right, relation));
        }
    }
    let mut bench = Bench::new();
    for (rank, (sort, left, right, (comparison, holds))) in cases.into_iter().enumerate() {
        for inputs in mixes([(sort, left), (sort, right)]) {
            let [left, right] = inputs.map(|each| each.operand);
            if !matches!(comparison, Comparison::Masked(_)) || right.place().is_none() {
                let test = Test { comparison, negated: rank % 2 == 0, left, right };
                let branch = Operation::Branch { test, guard: None };
                bench.case(&inputs, branch, Some((holds != test.negated).into()));
            }
        }
    }
    bench.run();
}

#[test]
fn choices_without_a_branch() {
    let mut bench = Bench::new();
    for (yes, no) in [(1, 0), (0, 1), (7, WORDS[9]), (WORDS[9], 7), (WORDS[9], i64::MIN)] {
        for tested in [0, 7] {
            let inputs = [tested, yes, no].map(|word| (Sort::Word, word));
            let expected = (Sort::Word, if tested < 7 { yes } else { no });
            everywhere(&mut bench, inputs, expected, |to, [left, yes, no]| {
                let test = Test::new(Comparison::Less, left, Operand::Integer(7));
                Operation::Select { to, test, yes, no }
            });
        }
    }
    bench.run();
}

#[test]
fn slow_paths_get_the_original_operands_and_keep_the_registers() {
    let mut bench = Bench::new();
    let guard = Guard { left_mask: 7, right_mask: 7, slow: DIFFERENCE };
    let large = i64::MAX - 7;
    let cases =
        [(16, -24), (17, 8), (8, 3), (large, 16), (-large, 16), (large, large), (8, i64::MIN)];
    for (left, right) in cases {
        let inputs = [(Sort::Word, left), (Sort::Word, right)];
        let (fast, slow) = ((left | right) & 7 == 0, left.wrapping_sub(right).wrapping_add(1));
        for (operator, exact) in [
            (Checked::Add, left.checked_add(right)),
            (Checked::Subtract, left.checked_sub(right)),
            (Checked::Multiply { shift: 3 }, left.checked_mul(right >> 3)),
        ] {
            let expected = (Sort::Word, exact.filter(|_| fast).unwrap_or(slow));
            everywhere(&mut bench, inputs, expected, |to, [left, right]| Operation::Checked {
                to,
                operator,
                left,
                right,
                guard,
            });
        }
        everywhere(&mut bench, inputs, (Sort::Word, slow), |to, arguments| Operation::SlowCall {
            results: vec![to],
            callee: DIFFERENCE,
            arguments: arguments.to_vec(),
        });
    }
    for (left, right, holds) in [(8, 16, true), (16, 8, false), (9, 3, true), (2, 3, false)] {
        for (inputs, negated) in mixes([(Sort::Word, left), (Sort::Word, right)])
            .into_iter()
            .flat_map(|each| [(each, false), (each, true)])
        {
            let [left, right] = inputs.map(|each| each.operand);
            let test = Test { comparison: Comparison::Less, negated, left, right };
            bench.case(
                &inputs,
                Operation::Branch { test, guard: Some(guard) },
                Some((holds != negated).into()),
            );
        }
    }
    bench.run();
}

#[test]
fn sums_of_addresses() {
    let mut bench = Bench::new();
    for (base, index) in pairs(&[0, i32::MAX.into(), WORDS[9]]) {
        for (scale, offset) in [(1, 0), (2, -3), (8, i32::MAX)] {
            let sum =
                base.wrapping_add(index.wrapping_mul(scale.into())).wrapping_add(offset.into());
            let inputs = [(Sort::Word, base), (Sort::Word, index)];
            everywhere(&mut bench, inputs, (Sort::Word, sum), |to, [base, index]| Operation::Sum {
                to,
                address: Address { base, index, scale, offset },
            });
        }
    }
    bench.run();
}

#[test]
fn stores_and_loads() {
    let mut bench = Bench::new();
    let (data, memory) = (Operand::Address(DATA, 0), Memory::Class(0));
    let bases = [data, Place::Register(R12).into(), Position(3).into()];
    for (width, mask) in [(Width::Bits8, 0xff), (Width::Bits32, 0xffff_ffff), (Width::Bits64, -1)] {
        for (base, word) in
            bases.into_iter().flat_map(|base| [-5, WORDS[9]].map(|word| (base, word)))
        {
            for [index, value] in mixes([(Sort::Word, 2), (Sort::Word, word)]) {
                let base = Input { operand: base, value: data };
                let address =
                    Address { base: base.operand, index: index.operand, scale: 8, offset: -8 };
                let whole = Address::at(data, 8);
                let clear = Operation::Store {
                    address: whole,
                    value: Operand::Integer(0),
                    width: Width::Bits64,
                    memory,
                };
                bench.case(&[], clear, None);
                let store = Operation::Store { address, value: value.operand, width, memory };
                bench.case(&[base, index, value], store, None);
                let to = value.operand.place().unwrap_or(Place::Register(Rdx));
                for (address, width) in [(whole, Width::Bits64), (address, width)] {
                    let load = Operation::Load { to, address, width, memory };
                    bench.case(&[base, index], load, Some(word & mask));
                }
            }
        }
    }
    bench.run();
}

#[test]
fn a_test_against_zero_may_use_the_flags_of_what_came_before() {
    let mut bench = Bench::new();
    for operator in [Binary::Add, Binary::Subtract, Binary::Multiply, Binary::And, Binary::Xor] {
        for (left, right) in pairs(&[0, 8, -8, 1 << 32]) {
            let expected = on_words(operator, left, right).unwrap();
            for inputs in mixes([(Sort::Word, left), (Sort::Word, right)]) {
                let ([left, right], to) = (inputs.map(|each| each.operand), Place::Register(Rax));
                bench.is_zero(
                    &inputs,
                    Operation::Binary { to, operator, left, right },
                    expected == 0,
                );
            }
        }
    }
    bench.run();
}

#[test]
fn a_comparison_is_repeated_once_an_operand_or_the_flags_have_changed() {
    let mut bench = Bench::new();
    for [left, right] in mixes([(Sort::Word, 3), (Sort::Word, 5)]) {
        for (to, value) in Sort::Word
            .places()
            .into_iter()
            .flat_map(|to| [0, 4, 9, WORDS[9]].map(|value| (to, value)))
        {
            let after =
                |input: Input, before| if input.operand == to.into() { value } else { before };
            let test = Test::new(Comparison::Less, left.operand, right.operand);
            let between = Operation::Copy { to, from: Operand::Integer(value) };
            bench.twice(&[left, right], test, between, after(left, 3) < after(right, 5));
        }
    }
    bench.run();
}
