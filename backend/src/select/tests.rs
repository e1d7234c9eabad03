use framewright_ir::Binary::{self, *};
use framewright_ir::Operand::Integer;
use framewright_ir::{
    Address, Builder, Callee, Comparison, ExternalId, Kind, Linkage, Memory, Operand, Span, Symbol,
    Test, Width,
};

use super::*;
use crate::egraph::Term;

const X: Operand = Operand::Place(Variable(0));
const Y: Operand = Operand::Place(Variable(1));
const EDGES: [i64; 16] = [
    i64::MIN,
    i64::MIN + 1,
    -(1 << 31) - 1,
    -(1 << 31),
    -7,
    -1,
    0,
    1,
    2,
    3,
    8,
    9,
    31,
    (1 << 31) - 1,
    1 << 31,
    i64::MAX,
];

/// A procedure of X and Y that returns what `body` gives.
fn procedure(body: impl FnOnce(&mut Builder) -> Operand) -> Procedure {
    let mut builder = Builder::new("test", Span::NONE, Linkage::Known, vec![Kind::Word]);
    for name in ["x", "y"] {
        builder.parameter(builder.entry(), Some(name), Kind::Word);
    }
    let result = body(&mut builder);
    builder.push(Operation::Return { values: vec![result] });
    builder.finish()
}

fn selected(body: impl FnOnce(&mut Builder) -> Operand) -> Vec<Operation> {
    let mut procedure = procedure(body);
    select(&mut procedure, Convention::Native);
    procedure.instructions().map(|each| each.operation.clone()).collect()
}

fn word(builder: &mut Builder, operator: Binary, left: Operand, right: Operand) -> Operand {
    builder.binary(Kind::Word, operator, left, right)
}

fn load(builder: &mut Builder, base: Operand) -> Operand {
    let (address, width, memory) = (Address::at(base, 6), Width::Bits64, Memory::Constant);
    builder.define(Kind::Word, |to| Operation::Load { to, address, width, memory })
}

#[test]
fn a_scaled_sum_is_one_lea() {
    let code = selected(|builder| {
        let scaled = word(builder, Multiply, Y, Integer(8));
        let sum = word(builder, Add, scaled, X);
        word(builder, Subtract, sum, Integer(7))
    });
    let address = Address { base: X, index: Y, scale: 8, offset: -7 };
    assert_eq!(code[..code.len() - 1], [Operation::Sum { to: Variable(4), address }]);
}

#[test]
fn an_address_absorbs_arithmetic_but_not_across_a_call() {
    let code = selected(|builder| {
        let sum = word(builder, Add, X, Y);
        load(builder, sum)
    });
    assert!(matches!(code[..], [Operation::Load { address: Address { offset: 6, .. }, .. }, _]));
    let code = selected(|builder| {
        let sum = word(builder, Add, X, Y);
        let callee = Callee::Direct(Symbol::External(ExternalId(0)));
        builder.push(Operation::Call { results: vec![], callee, arguments: vec![] });
        load(builder, sum)
    });
    assert!(matches!(code[0], Operation::Binary { operator: Add, .. }));
}

#[test]
fn a_shared_value_is_worked_out_once() {
    let code = selected(|builder| {
        let shared = word(builder, ShiftLeft, X, Integer(2));
        let sum = word(builder, Add, shared, Y);
        word(builder, Xor, sum, shared)
    });
    let mut readers = 0;
    code.iter().for_each(|it| it.each_operand(|&operand| readers += usize::from(operand == X)));
    assert_eq!((code.len(), readers), (4, 1));
}

#[test]
fn division_by_a_constant_does_not_divide() {
    for (operator, divisor) in [(Quotient, 10), (Quotient, -8), (Remainder, 7), (Remainder, 16)] {
        let code = selected(|builder| word(builder, operator, X, Integer(divisor)));
        let divides =
            |it: &Operation| matches!(it, Operation::Binary { operator: Quotient | Remainder, .. });
        assert!(!code.iter().any(divides), "{code:?}");
    }
}

fn run(procedure: &Procedure, inputs: [i64; 2]) -> i64 {
    let mut values = IdVec::<Variable, i64>::filled(0, procedure.variables.len());
    [values[Variable(0)], values[Variable(1)]] = inputs;
    for operation in procedure.instructions().map(|each| &each.operation) {
        let get = |operand| {
            if let Integer(value) = operand { value } else { values[operand.place().unwrap()] }
        };
        let value = match *operation {
            Operation::Copy { from, .. } => get(from),
            Operation::Unary { operand, .. } => get(operand).wrapping_neg(),
            Operation::Binary { operator, left, right, .. } => {
                operator.apply(get(left), get(right)).unwrap()
            }
            Operation::Sum { address: Address { base, index, scale, offset }, .. } => {
                assert!(matches!(scale, 1 | 2 | 4 | 8));
                get(index)
                    .wrapping_mul(scale.into())
                    .wrapping_add(get(base))
                    .wrapping_add(offset.into())
            }
            Operation::Select { test, yes, no, .. } => {
                let holds = test.comparison.holds(get(test.left), get(test.right));
                get(if holds == Some(test.negated) { no } else { yes })
            }
            Operation::Return { ref values } => return get(values[0]),
            _ => unreachable!("{operation:?}"),
        };
        values[operation.results()[0]] = value;
    }
    unreachable!("a procedure returns")
}

fn random_value(
    builder: &mut Builder,
    random: &mut fastrand::Rng,
    operators: &[Binary],
    depth: u32,
) -> Operand {
    use Comparison::*;
    if depth == 0 || random.u8(..4) == 0 {
        return [X, Y, Integer(EDGES[random.usize(..EDGES.len())])][random.usize(..3)];
    }
    let choice = random.usize(..=operators.len());
    let [left, right] = [(); 2].map(|()| random_value(builder, random, operators, depth - 1));
    match operators.get(choice) {
        Some(&it @ (Quotient | Remainder)) => {
            let divisors = [i64::MIN, -8, -3, 2, 7, 16, 1000, i64::MAX];
            word(builder, it, left, Integer(divisors[random.usize(..divisors.len())]))
        }
        Some(&it @ (ShiftLeft | ShiftRightSigned | ShiftRightUnsigned)) => {
            word(builder, it, left, Integer([0, 1, 3, 62, 63][random.usize(..5)]))
        }
        Some(&operator) => word(builder, operator, left, right),
        None if operators.len() <= 3 => left,
        None => {
            let comparison = [Equal, Less, LessOrEqual, Below, BelowOrEqual][random.usize(..5)];
            let test = Test { comparison, negated: random.bool(), left, right };
            let [yes, no] = [(); 2].map(|()| random_value(builder, random, operators, 0));
            builder.define(Kind::Word, |to| Operation::Select { to, test, yes, no })
        }
    }
}

const OPERATORS: [Binary; 12] = [
    Add,
    Subtract,
    Multiply,
    Add,
    Quotient,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRightSigned,
    ShiftRightUnsigned,
];

fn random_procedure(seed: u64, operators: &[Binary]) -> Procedure {
    procedure(|builder| random_value(builder, &mut fastrand::Rng::with_seed(seed), operators, 3))
}

#[test]
fn selection_keeps_the_values_of_random_expressions() {
    for seed in 0..900 {
        let (rewriter, operators) =
            [(&BY_COUNT, 12), (&BY_LATENCY, 12), (&FOR_COURSE, 3)][seed as usize % 3];
        let before = random_procedure(seed, &OPERATORS[..operators]);
        let mut after = before.clone();
        select_blocks(&mut after, &[before.graph.entry()], rewriter);
        for inputs in EDGES.iter().flat_map(|&x| [[x, 5], [-3, x], [x, x]]) {
            assert_eq!(run(&after, inputs), run(&before, inputs), "{before:#?}\n{after:#?}");
        }
        let is_the_courses = |each: &Instruction| match each.operation {
            Operation::Binary { operator, .. } => OPERATORS[..3].contains(&operator),
            ref other => matches!(other, Operation::Copy { .. } | Operation::Return { .. }),
        };
        assert!(operators > 3 || after.instructions().all(is_the_courses));
    }
}

#[test]
fn an_answer_does_not_depend_on_its_batch() {
    let terms_of = |seed| {
        let procedure = random_procedure(seed, &OPERATORS);
        let uses = IdVec::filled(1, procedure.variables.len());
        windows(&procedure, &[procedure.graph.entry()], &uses)
            .into_iter()
            .flatten()
            .map(|it| it.term)
    };
    let terms: Vec<Term> = (0..150).flat_map(terms_of).collect();
    let [together, apart] = [(); 2].map(|()| Rewriter::new(&REWRITES, cost::by_latency));
    let alone: Vec<Answer> =
        terms.iter().flat_map(|term| apart.improve([term].into_iter())).collect();
    assert_eq!(together.improve(terms.iter()), alone);
}
