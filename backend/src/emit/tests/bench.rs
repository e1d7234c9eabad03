//! Builds a program that tries many operations in turn, and returns the number of the first one
//! that goes wrong.

use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};

use framewright_ir::{
    BlockId, Comparison, Data, DataId, Kind, Operand, Operation, ProcedureId, Sources, Span,
    Symbol, Test, Word,
};

use crate::Convention;
use crate::emit::lower::{Body, lower};
use crate::emit::{Arithmetic, Assembly, Link, Routine, Value};
use crate::machine::Place::{self, Position};
use crate::machine::Register::{self, *};
use crate::machine::{Action, Arrangement, Block, Depth, Graph, Instruction, Signature, Survivors};

/// Two words of memory.
pub const DATA: Symbol = Symbol::Data(DataId(0));
/// A slow path that gives `left - right + 1`, and spoils the registers that the cases use.
pub const DIFFERENCE: Symbol = Symbol::Procedure(ProcedureId(1));
const DEPTH: i32 = 20;
const ANSWER: Place = Place::Register(Rax);

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Word,
    Float,
}

impl Sort {
    /// rax is special to division, rsi needs a prefix for its low byte and is an argument of slow
    /// paths, and r10 is scratch only where there is a host.
    pub fn places(self) -> [Place; 5] {
        let registers = if self == Sort::Word { [Rax, Rsi, R10] } else { [Xmm0, Xmm1, Xmm9] };
        let [first, second, third] = registers.map(Place::Register);
        [first, second, third, Position(1), Position(DEPTH)]
    }
}

/// An operand, and the constant that it is or holds.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub operand: Operand<Place>,
    pub value: Operand<Place>,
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
    code: Graph,
    order: Vec<BlockId>,
    /// Returns the number of the case, which is in rbx.
    wrong: BlockId,
    cases: Vec<(Vec<Input>, Operation<Place>)>,
}

fn block(depth: i32) -> Block {
    let (instructions, origin) = (Vec::new(), BlockId(0));
    Block { instructions, origin, depth, tail_arm: false, cold: false, frequency: 1.0 }
}

impl Bench {
    pub fn new() -> Self {
        let mut code = Graph::new(block(0));
        let (order, wrong) = (vec![code.entry()], code.add(block(DEPTH)));
        let mut bench = Self { code, order, wrong, cases: Vec::new() };
        bench.push(Action::SetDepth(Depth::Position(DEPTH)));
        bench
    }

    /// Checks that an operation gives `expected` and leaves its inputs alone. A branch gives 1 for
    /// its first arm.
    pub fn case(&mut self, inputs: &[Input], operation: Operation<Place>, expected: Option<i64>) {
        let mut kept = self.prepare(inputs, &operation);
        let result = operation.results().first().copied();
        let mut instruction = Instruction::new(Action::Do(operation), Span::NONE);
        kept.retain(|&(place, _)| {
            let is_spoiled =
                matches!(place, Place::Register(it) if instruction.spoils().contains(it));
            Some(place) != result && !is_spoiled
        });
        kept.dedup();
        let saved = kept.iter().filter_map(|&(place, _)| match place {
            Place::Register(register) => Some((register, Kind::Word)),
            _ => None,
        });
        instruction.survivors =
            Some(Box::new(Survivors { saved: saved.collect(), ..Survivors::default() }));
        self.code[self.order[self.order.len() - 1]].instructions.push(instruction);
        match (result, expected) {
            (Some(result), Some(expected)) => kept.push((result, Operand::Integer(expected))),
            (None, Some(arm)) => self.fork(arm == 1),
            _ => {}
        }
        for (place, value) in kept {
            let copy = Place::Register(Rbp);
            self.copy(copy, place.into());
            let test = Test::new(Comparison::Equal, copy.into(), value);
            self.push(Action::Do(Operation::Branch { test, guard: None }));
            self.fork(true);
        }
    }

    /// Checks a branch on whether the operation just before it gave zero.
    pub fn is_zero(&mut self, inputs: &[Input], operation: Operation<Place>, expected: bool) {
        let test = Test::new(Comparison::Equal, operation.results()[0].into(), Operand::Integer(0));
        self.prepare(inputs, &operation);
        self.push(Action::Do(operation));
        self.push(Action::Do(Operation::Branch { test, guard: None }));
        self.fork(expected);
    }

    /// Branches on a test that holds, does an operation, and checks a second branch on it.
    pub fn twice(
        &mut self,
        inputs: &[Input],
        test: Test<Place>,
        between: Operation<Place>,
        expected: bool,
    ) {
        self.prepare(inputs, &between);
        self.push(Action::Do(Operation::Branch { test, guard: None }));
        self.fork(true);
        self.push(Action::Do(between));
        self.push(Action::Do(Operation::Branch { test, guard: None }));
        self.fork(expected);
    }

    /// Starts a case. Gives each place that holds an input, with its value.
    fn prepare(
        &mut self,
        inputs: &[Input],
        operation: &Operation<Place>,
    ) -> Vec<(Place, Operand<Place>)> {
        self.copy(Place::Register(Rbx), Operand::Integer(self.cases.len() as i64));
        self.cases.push((inputs.to_vec(), operation.clone()));
        let bystander = Input { operand: Place::Register(Xmm2).into(), value: Operand::Float(3) };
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

    fn push(&mut self, action: Action) {
        let block = &mut self.code[self.order[self.order.len() - 1]];
        block.instructions.push(Instruction::new(action, Span::NONE));
    }

    fn copy(&mut self, to: Place, from: Operand<Place>) {
        self.push(Action::Do(Operation::Copy { to, from }));
    }

    fn leave(&mut self, value: Operand<Place>) {
        self.copy(ANSWER, value);
        self.push(Action::SetDepth(Depth::Position(0)));
        self.push(Action::Do(Operation::Return { values: vec![ANSWER.into()] }));
    }

    pub fn run(mut self) {
        self.leave(Operand::Integer(-1));
        self.order.push(self.wrong);
        self.leave(Place::Register(Rbx).into());
        let destination = self.code.table(()).ids().collect();
        let arrangement = Arrangement { order: self.order, destination, aligned: Vec::new() };
        let body =
            Body { signature: &Signature::default(), code: &self.code, arrangement: &arrangement };
        let (main, _) = lower(Routine::new("main", Span::NONE), body, None);
        let routines = vec![Some(main), Some(difference())].into();
        let assembly = Assembly {
            convention: Convention::Native,
            data: vec![Data { name: "data".into(), words: vec![Word::Bits(0); 2] }].into(),
            ..Assembly::course(routines, ProcedureId(0), 256, 0)
        };
        let printed = execute(&assembly);
        let wrong = printed.trim().parse().ok().and_then(|case: usize| self.cases.get(case));
        assert_eq!(printed, "-1\n", "{wrong:x?}");
    }
}

fn difference() -> Routine {
    let mut routine = Routine::new("difference", Span::NONE);
    routine.copy(Rax.into(), Rdi.into());
    routine.arithmetic(Arithmetic::Subtract, Rax.into(), Rsi.into());
    routine.arithmetic(Arithmetic::Add, Rax.into(), Value::Integer(1));
    for register in [Rdi, Rsi, Rdx, R10, R11, Register::Xmm2] {
        routine.copy(register.into(), Value::Integer(-99));
    }
    routine.instruction(iced_x86::Code::Retnq, &[]);
    routine
}

/// What the program prints, on either stream.
fn execute(assembly: &Assembly) -> String {
    use std::os::unix::fs::PermissionsExt;
    static RUNS: AtomicU32 = AtomicU32::new(0);
    let name =
        format!("framewright-emit-{}-{}", std::process::id(), RUNS.fetch_add(1, Ordering::Relaxed));
    let path = std::env::temp_dir().join(name);
    let link = Link { sources: &Sources::default(), image: None, counter_file: None };
    std::fs::write(&path, assembly.executable(&link).unwrap()).unwrap();
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o700)).unwrap();
    let output = loop {
        match Command::new(&path).output() {
            // Another test's child may still have the file open, between its fork and its exec.
            Err(error) if error.kind() == std::io::ErrorKind::ExecutableFileBusy => {}
            output => break output.unwrap(),
        }
    };
    std::fs::remove_file(&path).unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}
