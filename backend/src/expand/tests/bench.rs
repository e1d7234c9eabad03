//! Builds a program that tries many operations in turn, and returns the number of the first one
//! that goes wrong.

use framewright_ir::{
    BlockId, Builder, Data, DataId, IdVec, Kind, Linkage, Operand, ProcedureId, Program, Sources,
    Span, Symbol, Word,
};

use super::test;
use crate::Options;
use crate::arrange::Arrangement;
use crate::code::Concrete::{self, Position};
use crate::code::{Action, Block, Final, LaidOut, LaidOutStep, Operation, Survivors};
use crate::emit::Assembly;
use crate::expand::expand_block;
use crate::x64::Register::*;
use crate::x64::{Condition, Opcode, Signature, Target};

/// Two words of memory.
pub const DATA: Symbol = Symbol::Data(DataId(0));
/// A slow path that gives `left - right + 1`, and overwrites the registers that the cases use.
pub const DIFFERENCE: Symbol = Symbol::Procedure(ProcedureId(1));
const DEPTH: i32 = 20;
const ANSWER: Concrete = Concrete::Register(Rax);

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Word,
    Float,
}

impl Sort {
    /// rax is special to division, rsi needs a prefix for its low byte and is an argument of slow
    /// paths, and r10 is scratch only where there is a host.
    pub fn places(self) -> [Concrete; 5] {
        let registers = if self == Sort::Word { [Rax, Rsi, R10] } else { [Xmm0, Xmm1, Xmm9] };
        let [first, second, third] = registers.map(Concrete::Register);
        [first, second, third, Position(1), Position(DEPTH)]
    }
}

/// An operand, and the constant that it is or holds.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub operand: Operand<Concrete>,
    pub value: Operand<Concrete>,
}

/// Every way to give these values as operands.
pub fn mixes<const N: usize>(values: [(Sort, i64); N]) -> Vec<[Input; N]> {
    let mut mixes = vec![Vec::new()];
    for (sort, bits) in values {
        let value =
            if sort == Sort::Word { Operand::Integer(bits) } else { Operand::Float(bits as u64) };
        let operands = sort.places().map(Operand::Place).into_iter().chain([value]);
        let mut longer = Vec::new();
        for (mix, operand) in
            mixes.iter().flat_map(|mix| operands.clone().map(move |each| (mix, each)))
        {
            if mix.iter().all(|input: &Input| input.operand != operand || input.value == value) {
                longer.push([&mix[..], &[Input { operand, value }]].concat());
            }
        }
        mixes = longer;
    }
    mixes.into_iter().map(|mix| mix.try_into().unwrap()).collect()
}

pub struct Bench {
    code: LaidOut,
    order: Vec<BlockId>,
    /// Returns the number of the case, which is in rbx.
    wrong: BlockId,
    cases: Vec<(Vec<Input>, Operation<Concrete>)>,
}

fn block(depth: i32) -> Block<LaidOutStep> {
    Block { depth, ..Block::new(BlockId(0), Vec::new()) }
}

impl Bench {
    pub fn new() -> Self {
        let mut code = LaidOut::new(block(0));
        let order = vec![code.entry()];
        let wrong = code.add(block(DEPTH));
        let mut bench = Self { code, order, wrong, cases: Vec::new() };
        bench.push(Action::SetDepth(DEPTH));
        bench
    }

    /// Checks that an operation gives `expected` and leaves its inputs alone. A branch gives 1 for
    /// its first arm.
    pub fn case(
        &mut self,
        inputs: &[Input],
        operation: Operation<Concrete>,
        expected: Option<i64>,
    ) {
        let mut kept = self.prepare(inputs, &operation);
        let result = operation.results().first().copied();
        let clobbered = operation.implicit_clobbers();
        let mut step = LaidOutStep::new(Action::Do(operation), Span::NONE);
        kept.retain(|&(place, _)| {
            let is_clobbered =
                place.register().is_some_and(|register| clobbered.contains(register));
            Some(place) != result && !is_clobbered
        });
        kept.dedup();
        let registers = kept.iter().filter_map(|(place, _)| place.register());
        let saved = registers.map(|register| (register, Kind::Word)).collect();
        step.survivors = Some(Box::new(Survivors { saved, ..Survivors::default() }));
        self.code[self.order[self.order.len() - 1]].instructions.push(step);
        match (result, expected) {
            (Some(result), Some(expected)) => kept.push((result, Operand::Integer(expected))),
            (None, Some(arm)) => self.fork(arm == 1),
            _ => {}
        }
        for (place, value) in kept {
            let copy = Concrete::Register(Rbp);
            self.copy(copy, place.into());
            let bits = match value {
                Operand::Float(bits) => Operand::Integer(bits as i64),
                _ => value,
            };
            let test = test(Opcode::Cmp, Condition::Equal, [copy.into(), bits]);
            self.push(Action::Do(Operation::Branch { test, guard: None }));
            self.fork(true);
        }
    }

    /// Starts a case. Gives each place that holds an input, with its value.
    fn prepare(
        &mut self,
        inputs: &[Input],
        operation: &Operation<Concrete>,
    ) -> Vec<(Concrete, Operand<Concrete>)> {
        self.copy(Concrete::Register(Rbx), Operand::Integer(self.cases.len() as i64));
        self.cases.push((inputs.to_vec(), operation.clone()));
        let bystander =
            Input { operand: Concrete::Register(Xmm2).into(), value: Operand::Float(3) };
        let bystander = operation.resumes_from_slow_path().then_some(bystander);
        let mut kept = Vec::new();
        for input in inputs.iter().chain(&bystander) {
            if let Operand::Place(place) = input.operand {
                self.copy(place, input.value);
                kept.push((place, input.value));
            }
        }
        kept
    }

    /// Goes on along one arm of the branch just added.
    fn fork(&mut self, first: bool) {
        let next = self.code.add(block(DEPTH));
        let arms = if first { [next, self.wrong] } else { [self.wrong, next] };
        self.code.set_successors(self.order[self.order.len() - 1], &arms);
        self.order.push(next);
    }

    fn push(&mut self, action: Action<Concrete, i32>) {
        let block = &mut self.code[self.order[self.order.len() - 1]];
        block.instructions.push(LaidOutStep::new(action, Span::NONE));
    }

    fn copy(&mut self, to: Concrete, from: Operand<Concrete>) {
        self.push(Action::Do(Operation::Copy { to, from }));
    }

    fn leave(&mut self, value: Operand<Concrete>) {
        self.copy(ANSWER, value);
        self.push(Action::SetDepth(0));
        self.push(Action::Do(Operation::Return { values: vec![ANSWER.into()] }));
    }

    pub fn run(mut self) {
        self.leave(Operand::Integer(-1));
        self.order.push(self.wrong);
        self.leave(Concrete::Register(Rbx).into());
        let assembly = assemble([(&self.code, self.order), (&difference(), vec![BlockId(0)])]);
        let output = assembly.execute();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let wrong = printed.trim().parse().ok().and_then(|case: usize| self.cases.get(case));
        assert_eq!(printed, "-1\n", "{wrong:x?}");
    }
}

fn difference() -> LaidOut {
    let [rax, rdi, rsi] = [Rax, Rdi, Rsi].map(Concrete::Register);
    let mut operations = vec![
        super::compute(Opcode::Sub, rax, [rdi.into(), rsi.into()]),
        super::compute(Opcode::Add, rax, [rax.into(), Operand::Integer(1)]),
    ];
    for register in [Rdi, Rsi, Rdx, R10, R11, Xmm2] {
        let to = Concrete::Register(register);
        operations.push(Operation::Copy { to, from: Operand::Integer(-99) });
    }
    operations.push(Operation::Return { values: vec![rax.into()] });
    let steps = operations.into_iter().map(|each| LaidOutStep::new(Action::Do(each), Span::NONE));
    LaidOut::new(Block::new(BlockId(0), steps.collect()))
}

/// Compiles a program of empty procedures, and gives them this code instead, in these orders.
fn assemble(bodies: [(&LaidOut, Vec<BlockId>); 2]) -> Assembly {
    let empty = |name| {
        let mut procedure = Builder::new(name, Span::NONE, Linkage::Fixed, vec![Kind::Word]);
        let values = vec![Operand::Address(DIFFERENCE, 0)];
        procedure.push(framewright_ir::Operation::Return { values });
        procedure.finish()
    };
    let program = Program {
        procedures: vec![empty("main"), empty("difference")].into(),
        entry: ProcedureId(0),
        data: vec![Data { name: "data".into(), words: vec![Word::Bits(0); 2] }].into(),
        externals: IdVec::default(),
        host: None,
        notation: None,
    };
    let options = Options::default();
    let target = Target::new(&options, false).unwrap();
    let mut compiled = crate::compile(&program, &Sources::default(), &options).unwrap();
    for (procedure, (code, order)) in compiled.procedures.iter_mut().zip(bodies) {
        let procedure = procedure.as_mut().unwrap();
        let signature = Signature::default();
        let code: Final = code.map(|_, block| expand_block(block, &signature, &target, None));
        let destination = code.table(()).ids().collect();
        procedure.arrangement = Arrangement { order, destination, ..Arrangement::default() };
        procedure.code = code;
    }
    Assembly::native(&compiled, &program)
}
