//! Runs every form of operation, with every mix of operands, on the processor. Rust's own
//! arithmetic gives the expected values.

mod bench;

use framewright_ir::{Kind, Operand};

use crate::code::Concrete::{self, Position};
use crate::code::{Guard, Machine, Operation, SlowPath, Source, Test};
use crate::x64::Register::*;
use crate::x64::{Address, Condition, Opcode};
use bench::{Bench, DATA, DIFFERENCE, Input, Sort, mixes};

const LARGE: i64 = 0x1234_5678_9abc_def8;
const WORDS: [i64; 10] = [0, 1, -1, 127, 128, 0xff, 0xffff_ffff, i32::MIN as i64, i64::MIN, LARGE];
const FLOATS: [f64; 5] = [0.0, -0.0, 1.5, -1e300, f64::NAN];

fn pairs<T: Copy>(values: &[T]) -> impl Iterator<Item = (T, T)> {
    values.iter().flat_map(move |&left| values.iter().map(move |&right| (left, right)))
}

fn word(value: i64) -> (Sort, i64) {
    (Sort::Word, value)
}

fn float(value: f64) -> (Sort, i64) {
    (Sort::Float, value.to_bits() as i64)
}

fn machine<const N: usize>(opcode: Opcode, sources: [Operand<Concrete>; N]) -> Machine<Concrete> {
    Machine { opcode, sources: sources.into_iter().map(Source::Value).collect() }
}

fn compute<const N: usize>(
    opcode: Opcode,
    to: Concrete,
    sources: [Operand<Concrete>; N],
) -> Operation<Concrete> {
    Operation::Compute { to, machine: machine(opcode, sources) }
}

fn test(opcode: Opcode, condition: Condition, sources: [Operand<Concrete>; 2]) -> Test<Concrete> {
    Test { compare: machine(opcode, sources), condition }
}

fn difference(arguments: [Operand<Concrete>; 2]) -> SlowPath<Concrete> {
    SlowPath::new(DIFFERENCE, arguments.map(|argument| (argument, Kind::Word)), Kind::Word)
}

/// Tries an operation that gives `expected` from these inputs, wherever they and it may be.
fn everywhere<const N: usize>(
    bench: &mut Bench,
    inputs: [(Sort, i64); N],
    (sort, expected): (Sort, i64),
    operation: impl Fn(Concrete, [Operand<Concrete>; N]) -> Operation<Concrete>,
) {
    for inputs in mixes(inputs) {
        for to in sort.places() {
            bench.case(&inputs, operation(to, inputs.map(|each| each.operand)), Some(expected));
        }
    }
}

#[test]
fn opcodes_on_two_words() {
    type Meaning = fn(i64, i64) -> Option<i64>;
    let meanings: [(Opcode, Meaning); 7] = [
        (Opcode::Add, |left, right| Some(left.wrapping_add(right))),
        (Opcode::Sub, |left, right| Some(left.wrapping_sub(right))),
        (Opcode::Imul, |left, right| Some(left.wrapping_mul(right))),
        (Opcode::ImulHigh, |left, right| Some(((left as i128 * right as i128) >> 64) as i64)),
        (Opcode::IdivQuotient, i64::checked_div),
        (Opcode::IdivRemainder, i64::checked_rem),
        (Opcode::Xor, |left, right| Some(left ^ right)),
    ];
    for (opcode, meaning) in meanings {
        let mut bench = Bench::new();
        for left in [0, -77, LARGE] {
            for right in WORDS {
                let Some(expected) = meaning(left, right) else { continue };
                everywhere(&mut bench, [word(left), word(right)], word(expected), |to, sources| {
                    compute(opcode, to, sources)
                });
            }
        }
        bench.run();
    }
}

#[test]
fn copies_and_opcodes_with_a_constant() {
    let mut bench = Bench::new();
    for value in WORDS {
        let input = [word(value)];
        everywhere(&mut bench, input, word(value), |to, [from]| Operation::Copy { to, from });
        for (opcode, constant, expected) in [
            (Opcode::Shl, 5, value << 5),
            (Opcode::Sar, 63, value >> 63),
            (Opcode::Imul3, -300, value.wrapping_mul(-300)),
            (Opcode::And32, 0xf0f, value & 0xf0f),
        ] {
            everywhere(&mut bench, input, word(expected), |to, [source]| {
                compute(opcode, to, [source, Operand::Integer(constant)])
            });
        }
    }
    bench.run();
}

#[test]
fn opcodes_with_one_source() {
    let mut cases = Vec::new();
    for value in WORDS {
        cases.push((Opcode::Neg, word(value), word(value.wrapping_neg())));
        cases.push((Opcode::Movzx8, word(value), word(value & 0xff)));
        cases.push((Opcode::Cvtsi2sd, word(value), float(value as f64)));
        cases.push((Opcode::Mov, word(value), (Sort::Float, value)));
    }
    for value in FLOATS {
        let truncated = if value.abs() < 1e18 { value as i64 } else { i64::MIN };
        cases.push((Opcode::Sqrtsd, float(value), float(value.sqrt())));
        cases.push((Opcode::Cvttsd2si, float(value), word(truncated)));
        cases.push((Opcode::Mov, float(value), word(value.to_bits() as i64)));
    }
    let mut bench = Bench::new();
    for (opcode, input, expected) in cases {
        everywhere(&mut bench, [input], expected, |to, sources| compute(opcode, to, sources));
    }
    bench.run();
}

#[test]
fn opcodes_on_two_floats() {
    let mut bench = Bench::new();
    for (left, right) in pairs(&[1.5, -1e300]).chain([(0.0, 2.0), (2.0, 0.0)]) {
        for (opcode, expected) in [
            (Opcode::Addsd, left + right),
            (Opcode::Subsd, left - right),
            (Opcode::Mulsd, left * right),
            (Opcode::Divsd, left / right),
        ] {
            everywhere(&mut bench, [float(left), float(right)], float(expected), |to, sources| {
                compute(opcode, to, sources)
            });
        }
    }
    bench.run();
}

#[test]
fn branches() {
    let mut cases = Vec::new();
    for (left, right) in pairs(&[0, -1, 128, i64::MIN, LARGE]) {
        let inputs = [word(left), word(right)];
        cases.push((Opcode::Cmp, Condition::Less, inputs, left < right));
        cases.push((Opcode::Cmp, Condition::Above, inputs, left as u64 > right as u64));
        cases.push((Opcode::Test, Condition::Equal, inputs, left & right == 0));
    }
    for (left, right) in pairs(&FLOATS) {
        cases.push((Opcode::Ucomisd, Condition::Above, [float(left), float(right)], left > right));
    }
    let mut bench = Bench::new();
    for (opcode, condition, inputs, holds) in cases {
        for inputs in mixes(inputs) {
            let test = test(opcode, condition, inputs.map(|each| each.operand));
            bench.case(&inputs, Operation::Branch { test, guard: None }, Some(holds.into()));
        }
    }
    bench.run();
}

#[test]
fn choices_without_a_branch() {
    let below_seven = |left| test(Opcode::Cmp, Condition::Less, [left, Operand::Integer(7)]);
    let mut bench = Bench::new();
    for tested in [0, 7] {
        for (yes, no) in [(1, 0), (7, LARGE), (LARGE, 7), (LARGE, i64::MIN)] {
            let expected = word(if tested < 7 { yes } else { no });
            everywhere(&mut bench, [tested, yes, no].map(word), expected, |to, [left, yes, no]| {
                Operation::Choose { to, test: below_seven(left), yes, no }
            });
        }
        everywhere(&mut bench, [word(tested)], word((tested < 7).into()), |to, [left]| {
            Operation::SetIf { to, test: below_seven(left) }
        });
    }
    bench.run();
}

/// Holds when the lowest three bits of the operand are clear.
fn is_aligned(operand: Operand<Concrete>) -> Test<Concrete> {
    test(Opcode::Test8, Condition::Equal, [operand, Operand::Integer(7)])
}

#[test]
fn slow_paths_get_the_original_operands_and_keep_the_registers() {
    let mut bench = Bench::new();
    let large = i64::MAX - 7;
    let cases = [(16, -24), (17, 8), (large, 16), (-large, 16), (large, large), (8, i64::MIN)];
    for (left, right) in cases {
        let inputs = [word(left), word(right)];
        let slow_result = left.wrapping_sub(right).wrapping_add(1);
        for (opcode, exact) in [
            (Opcode::Add, left.checked_add(right)),
            (Opcode::Sub, left.checked_sub(right)),
            (Opcode::Imul, left.checked_mul(right)),
        ] {
            let expected = exact.filter(|_| left & 7 == 0).unwrap_or(slow_result);
            everywhere(&mut bench, inputs, word(expected), |to, sources| Operation::Checked {
                to,
                machine: machine(opcode, sources),
                guard: Some(Box::new(is_aligned(sources[0]))),
                slow: difference(sources),
            });
        }
        everywhere(&mut bench, inputs, word(slow_result), |to, arguments| Operation::SlowCall {
            results: vec![to],
            slow: difference(arguments),
        });
    }
    bench.run();
}

#[test]
fn a_guarded_branch_asks_its_slow_path() {
    let mut bench = Bench::new();
    for (left, right, holds) in [(8, 16, true), (16, 8, false), (9, 3, true), (2, 3, false)] {
        for inputs in mixes([word(left), word(right)]) {
            let sources = inputs.map(|each| each.operand);
            for (condition, negated) in
                [(Condition::Less, false), (Condition::GreaterOrEqual, true)]
            {
                let guard =
                    Guard { test: is_aligned(sources[0]), slow: difference(sources), negated };
                let test = test(Opcode::Cmp, condition, sources);
                let branch = Operation::Branch { test, guard: Some(Box::new(guard)) };
                bench.case(&inputs, branch, Some((holds != negated).into()));
            }
        }
    }
    bench.run();
}

fn read(opcode: Opcode, to: Concrete, address: Address<Concrete>) -> Operation<Concrete> {
    let sources = [Source::Memory(address)].into_iter().collect();
    Operation::Compute { to, machine: Machine { opcode, sources } }
}

#[test]
fn sums_of_addresses() {
    let mut bench = Bench::new();
    for (base, index) in pairs(&[0, i32::MAX.into(), LARGE]) {
        for (scale, offset) in [(1, 0), (2, -3), (8, i32::MAX)] {
            let scaled = index.wrapping_mul(scale.into());
            let sum = base.wrapping_add(scaled).wrapping_add(offset.into());
            for inputs in mixes([word(base), word(index)]) {
                let [Some(base), Some(index)] = inputs.map(|each| each.operand.place()) else {
                    continue;
                };
                let address = Address { index: Some((index, scale)), ..Address::at(base, offset) };
                for to in Sort::Word.places() {
                    bench.case(&inputs, read(Opcode::Lea, to, address), Some(sum));
                }
            }
        }
    }
    bench.run();
}

#[test]
fn stores_and_loads() {
    let mut bench = Bench::new();
    let write =
        |opcode, address, value| Operation::Write { address, machine: machine(opcode, [value]) };
    let whole = Address::of(DATA, 8);
    for (store, load, mask) in [
        (Opcode::Store8, Opcode::Movzx8, 0xff),
        (Opcode::Store32, Opcode::Mov32, 0xffff_ffff),
        (Opcode::Mov, Opcode::Mov, -1),
        (Opcode::Add, Opcode::Mov, -1),
    ] {
        for base in [Concrete::Register(R12), Position(3)] {
            for stored in [-5, LARGE] {
                for [index, value] in mixes([word(2), word(stored)]) {
                    let Some(index_place) = index.operand.place() else { continue };
                    let address =
                        Address { index: Some((index_place, 8)), ..Address::at(base, -8) };
                    let base = Input { operand: base.into(), value: Operand::Address(DATA, 0) };
                    bench.case(&[], write(Opcode::Mov, whole, Operand::Integer(0)), None);
                    bench.case(&[base, index, value], write(store, address, value.operand), None);
                    let to = value.operand.place().unwrap_or(Concrete::Register(Rdx));
                    bench.case(&[], read(Opcode::Mov, to, whole), Some(stored & mask));
                    bench.case(&[base, index], read(load, to, address), Some(stored & mask));
                }
            }
        }
    }
    bench.run();
}
