use framewright_ir::Binary::{self, *};
use framewright_ir::Operand::Integer;
use framewright_ir::{
    self as ir, Builder, Callee, Comparison, ExternalId, FileId, Kind, Linkage, Memory, Operand,
    Span, Symbol, Width,
};
use framewright_rewrites::{Operator, meaning, read};
use rustc_hash::FxHashMap;

use super::*;
use crate::code::{Machine, Operation, Source, Test};
use crate::x64::{Address, Opcode};

const X: Operand = Operand::Place(Variable(0));
const Y: Operand = Operand::Place(Variable(1));
const EDGES: [i64; 18] = [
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
    255,
    (1 << 31) - 1,
    1 << 31,
    (1 << 32) - 1,
    i64::MAX,
];

/// A procedure of X and Y that returns what `body` gives.
fn procedure(body: impl FnOnce(&mut Builder) -> Operand) -> Procedure {
    let mut builder = Builder::new("test", Span::NONE, Linkage::Known, vec![Kind::Word]);
    for name in ["x", "y"] {
        builder.parameter(builder.entry(), Some(name), Kind::Word);
    }
    let result = body(&mut builder);
    builder.push(ir::Operation::Return { values: vec![result] });
    builder.finish()
}

fn operations(procedure: &Procedure, goal: Goal, rules: &RuleSet) -> Vec<Operation<Variable>> {
    let order = procedure.graph.reverse_postorder();
    let done =
        select_blocks(procedure, &order, &procedure.graph.table(goal), rules, false).unwrap();
    let instructions = &done.blocks[done.blocks.entry()].instructions;
    instructions.iter().map(|each| each.operation.clone()).collect()
}

/// What comes before the return.
fn selected(body: impl FnOnce(&mut Builder) -> Operand) -> Vec<Operation<Variable>> {
    let mut operations = operations(&procedure(body), Goal::Size, &RuleSet::built_in());
    operations.pop();
    operations
}

fn opcodes(operations: &[Operation<Variable>]) -> Vec<Opcode> {
    let opcode = |operation: &Operation<Variable>| match operation {
        Operation::Compute { machine, .. } | Operation::Write { machine, .. } => {
            Some(machine.opcode)
        }
        _ => None,
    };
    operations.iter().filter_map(opcode).collect()
}

fn word(builder: &mut Builder, operator: Binary, left: Operand, right: Operand) -> Operand {
    builder.binary(Kind::Word, operator, left, right)
}

fn load(builder: &mut Builder, base: Operand, width: Width) -> Operand {
    let (address, memory) = (ir::Address::at(base, 8), Memory::Class(0));
    builder.define(Kind::Word, |to| ir::Operation::Load { to, address, width, memory })
}

fn store(builder: &mut Builder, base: Operand, value: Operand) {
    let (address, width, memory) = (ir::Address::at(base, 8), Width::Bits64, Memory::Class(0));
    builder.push(ir::Operation::Store { address, value, width, memory });
}

fn call(builder: &mut Builder) {
    let callee = Callee::Direct(Symbol::External(ExternalId(0)));
    builder.push(ir::Operation::Call { results: vec![], callee, arguments: vec![] });
}

#[test]
fn a_scaled_sum_is_one_lea() {
    let code = selected(|builder| {
        let scaled = word(builder, Multiply, Y, Integer(8));
        let sum = word(builder, Add, scaled, X);
        word(builder, Subtract, sum, Integer(7))
    });
    let address = Address { index: Some((Variable(1), 8)), ..Address::at(Variable(0), -7) };
    let machine = Machine::new(Opcode::Lea, [Source::Memory(address)]);
    assert_eq!(code, [Operation::Compute { to: Variable(4), machine }]);
}

#[test]
fn an_address_absorbs_arithmetic_but_not_across_a_call() {
    for (has_call, expected) in [(false, &[Opcode::Mov][..]), (true, &[Opcode::Add, Opcode::Mov])] {
        let code = selected(|builder| {
            let sum = word(builder, Add, X, Y);
            if has_call {
                call(builder);
            }
            load(builder, sum, Width::Bits64)
        });
        assert_eq!(opcodes(&code), expected);
    }
}

#[test]
fn a_load_joins_its_reader_but_not_across_a_store() {
    use Opcode::{Mov, Xor};
    for (has_store, expected) in [(false, &[Xor][..]), (true, &[Mov, Mov, Xor])] {
        let code = selected(|builder| {
            let loaded = load(builder, X, Width::Bits64);
            if has_store {
                store(builder, Y, Integer(0));
            }
            word(builder, Binary::Xor, loaded, Y)
        });
        assert_eq!(opcodes(&code), expected);
    }
}

#[test]
fn a_word_is_raised_where_it_lies() {
    let code = selected(|builder| {
        let loaded = load(builder, X, Width::Bits64);
        let raised = word(builder, Add, loaded, Integer(1));
        store(builder, X, raised);
        Y
    });
    let machine = Machine::new(Opcode::Add, [Source::Value(Integer(1))]);
    assert_eq!(code, [Operation::Write { address: Address::at(Variable(0), 8), machine }]);
}

#[test]
fn a_value_that_is_still_computed_keeps_its_variable_and_its_place() {
    let code = selected(|builder| {
        let product = word(builder, Multiply, X, Y);
        let shared = word(builder, Xor, X, Y);
        store(builder, shared, shared);
        word(builder, Multiply, product, Integer(3))
    });
    assert_eq!(opcodes(&code), [Opcode::Imul, Opcode::Xor, Opcode::Mov, Opcode::Lea]);
    let results: Vec<u32> = code.iter().flat_map(Operation::results).map(|it| it.0).collect();
    assert_eq!(results, [2, 3, 4]);
}

#[test]
fn division_by_a_constant_does_not_divide() {
    for (operator, divisor) in [(Quotient, 10), (Quotient, -8), (Remainder, 7), (Remainder, 16)] {
        let code = opcodes(&selected(|builder| word(builder, operator, X, Integer(divisor))));
        assert!(!code.contains(&Opcode::IdivQuotient), "{code:?}");
        assert!(!code.contains(&Opcode::IdivRemainder), "{code:?}");
    }
}

#[test]
fn a_users_rule_sees_the_whole_tree() {
    let mine = read::rules("cancel: (- (+ ?x ?y) ?y) => ?x", "mine.rules", FileId(0)).unwrap();
    let procedure = procedure(|builder| {
        let sum = word(builder, Add, X, Y);
        word(builder, Subtract, sum, Y)
    });
    let code = operations(&procedure, Goal::Size, &RuleSet::new(mine, &[]).unwrap());
    assert_eq!(code[0], Operation::Copy { to: Variable(3), from: X });
}

#[test]
fn just_the_rules_for_opcodes_cannot_be_turned_off() {
    let built_in = RuleSet::built_in();
    for rule in built_in.rules().filter(|rule| rule.stage == framewright_rewrites::Stage::Select) {
        let without = RuleSet::new(Vec::new(), std::slice::from_ref(&rule.name)).unwrap();
        let is_needed = unselectable(&without, Convention::Native).is_some();
        assert_eq!(is_needed, rule.topic == "opcodes", "{}", rule.name);
    }
    assert_eq!(unselectable(&built_in, Convention::Course), None);
}

/// Variables, and a memory in which each address has a word of its own.
struct State {
    values: FxHashMap<Variable, i64>,
    memory: FxHashMap<i64, i64>,
}

impl State {
    fn new([x, y]: [i64; 2]) -> Self {
        let values = FxHashMap::from_iter([(Variable(0), x), (Variable(1), y)]);
        State { values, memory: FxHashMap::default() }
    }

    fn get(&self, operand: Operand) -> i64 {
        match operand {
            Integer(value) => value,
            Operand::Float(bits) => bits as i64,
            _ => self.values[&operand.place().unwrap()],
        }
    }

    fn load(&self, address: i64) -> i64 {
        self.memory.get(&address).copied().unwrap_or(address.wrapping_mul(0x1234_5678_9abc_def1))
    }

    /// The result of a procedure of the graph, and the memory that it leaves.
    fn run_graph(mut self, procedure: &Procedure) -> (i64, FxHashMap<i64, i64>) {
        use ir::Operation::*;
        for operation in procedure.instructions().map(|each| &each.operation) {
            let at = |address: ir::Address| self.get(address.base).wrapping_add(8);
            let value = match *operation {
                Binary { operator, left, right, .. } => {
                    operator.apply(self.get(left), self.get(right)).unwrap()
                }
                Select { test, yes, no, .. } => {
                    let holds = test.comparison.holds(self.get(test.left), self.get(test.right));
                    self.get(if holds == Some(test.negated) { no } else { yes })
                }
                Load { address, width: Width::Bits8, .. } => self.load(at(address)) & 0xff,
                Load { address, .. } => self.load(at(address)),
                Store { address, value, .. } => {
                    self.memory.insert(at(address), self.get(value));
                    continue;
                }
                Return { ref values } => return (self.get(values[0]), self.memory),
                _ => unreachable!("{operation:?}"),
            };
            self.values.insert(operation.results()[0], value);
        }
        unreachable!("a procedure returns")
    }

    fn address(&self, Address { base, index, offset, .. }: Address<Variable>) -> i64 {
        let base = base.map_or(0, |base| self.values[&base]);
        let scaled =
            |(index, scale): (Variable, u8)| self.values[&index].wrapping_mul(scale.into());
        base.wrapping_add(index.map_or(0, scaled)).wrapping_add(offset.into())
    }

    fn machine(&self, machine: &Machine<Variable>, destination: Option<i64>) -> i64 {
        let is_lea = matches!(machine.opcode, Opcode::Lea | Opcode::Lea32);
        let value = |source: &Source<Variable>| match *source {
            Source::Value(operand) => self.get(operand),
            Source::Memory(address) if is_lea => self.address(address),
            Source::Memory(address) => self.load(self.address(address)),
        };
        let mut sources: Vec<i64> = machine.sources.iter().map(value).collect();
        let operator = machine.opcode.operator().unwrap();
        if sources.len() < operator.arity() {
            sources.insert(0, self.load(destination.unwrap()));
        }
        meaning::apply(operator, &sources, meaning::UNKNOWN).unwrap()
    }

    fn holds(&self, test: &Test<Variable>) -> bool {
        let condition = Operator::named(&test.condition.suffix().to_uppercase()).unwrap();
        meaning::apply(condition, &[self.machine(&test.compare, None)], meaning::UNKNOWN) == Some(1)
    }

    /// The same for selected code.
    fn run_selected(mut self, code: &[Operation<Variable>]) -> (i64, FxHashMap<i64, i64>) {
        use Operation::*;
        for operation in code {
            let value = match operation {
                Copy { from, .. } => self.get(*from),
                Compute { machine, .. } => self.machine(machine, None),
                Choose { test, yes, no, .. } => self.get(if self.holds(test) { *yes } else { *no }),
                SetIf { test, .. } => self.holds(test).into(),
                Write { address, machine } => {
                    let address = self.address(*address);
                    self.memory.insert(address, self.machine(machine, Some(address)));
                    continue;
                }
                Return { values } => return (self.get(values[0]), self.memory),
                _ => unreachable!("{operation:?}"),
            };
            assert_eq!(self.values.insert(operation.results()[0], value), None);
        }
        unreachable!("a procedure returns")
    }
}

/// Makes expressions. Those for the course have only sums, differences and products.
struct Generator {
    random: fastrand::Rng,
    is_for_course: bool,
}

impl Generator {
    fn one_of<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    fn value(&mut self, builder: &mut Builder, depth: u32) -> Operand {
        use Comparison::*;
        if depth == 0 || self.random.u8(..5) == 0 {
            let constant = Integer(self.one_of(&EDGES));
            return self.one_of(&[X, Y, constant]);
        }
        let [left, right] = [(); 2].map(|()| self.value(builder, depth - 1));
        let (operator, right) = match self.random.u8(..if self.is_for_course { 4 } else { 12 }) {
            0..4 => (self.one_of(&[Add, Add, Subtract, Multiply]), right),
            4 | 5 => (self.one_of(&[And, Or, Xor]), right),
            6 => {
                let divisor = self.one_of(&[i64::MIN, -8, -3, 2, 7, 16, 1000, i64::MAX]);
                (self.one_of(&[Quotient, Remainder]), Integer(divisor))
            }
            7 | 8 => {
                let shifts = [ShiftLeft, ShiftRightSigned, ShiftRightUnsigned, RotateLeft];
                (self.one_of(&shifts), Integer(self.one_of(&[0, 1, 3, 62, 63])))
            }
            9 => {
                let base = self.one_of(&[X, left]);
                return load(builder, base, self.one_of(&[Width::Bits8, Width::Bits64]));
            }
            10 => {
                store(builder, X, left);
                return right;
            }
            _ => {
                let mask = self.one_of(&[1, 7, 255, 256, -8]);
                let (comparison, right) = match self.random.bool() {
                    true => (self.one_of(&[Equal, Less, LessOrEqual, Below, BelowOrEqual]), right),
                    false => (Masked(mask), Integer(self.one_of(&EDGES) & i64::from(mask))),
                };
                let test = ir::Test { comparison, negated: self.random.bool(), left, right };
                let [yes, no] = [(); 2].map(|()| self.value(builder, 0));
                return builder.define(Kind::Word, |to| ir::Operation::Select {
                    to,
                    test,
                    yes,
                    no,
                });
            }
        };
        word(builder, operator, left, right)
    }
}

#[test]
fn selection_keeps_the_values_of_random_expressions() {
    let all = RuleSet::built_in();
    let optional = all.rules().filter(|rule| rule.topic != "opcodes").map(|it| it.name.clone());
    let fewest = RuleSet::new(Vec::new(), &Vec::from_iter(optional)).unwrap();
    let settings =
        [(Goal::Size, &*all), (Goal::Latency, &all), (Goal::Course, &all), (Goal::Size, &fewest)];
    for (seed, (goal, rules)) in (0..1200).zip(settings.into_iter().cycle()) {
        let is_for_course = goal == Goal::Course;
        let mut generator = Generator { random: fastrand::Rng::with_seed(seed), is_for_course };
        let before = procedure(|builder| generator.value(builder, 4));
        let after = operations(&before, goal, rules);
        for inputs in EDGES.iter().flat_map(|&x| [[x, 5], [-3, x], [x, x]]) {
            let expected = State::new(inputs).run_graph(&before);
            assert_eq!(
                State::new(inputs).run_selected(&after),
                expected,
                "{before:#?}\n{after:#?}"
            );
        }
        let is_in_course = |opcode: &Opcode| opcode.sources_in_course().is_some();
        assert!(!is_for_course || opcodes(&after).iter().all(is_in_course));
    }
}
