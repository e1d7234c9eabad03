//! Turns each step into instructions that the machine has.
//!
//! Before: laid-out code, whose operations have three addresses and take any mix of registers,
//! positions and constants. After: final code. A result is computed where its first source is, an
//! operand in a form that its opcode lacks goes through a scratch register, and each slow path has
//! its stub. No opcode is chosen here, and no shortcut taken: the peepholes find those.
//!
//! ```text
//! stack<2> = sub rdi, stack<1>      mov r11, rdi;  sub r11, stack<1>;  mov stack<2>, r11
//! ```

mod opcodes;
mod operands;
mod pushes;
mod slow_paths;
#[cfg(all(test, target_arch = "x86_64", target_os = "linux"))]
mod tests;

use framewright_ir::{self as ir, Callee, Host};

pub(crate) use pushes::form_pushes;

use crate::Convention;
use crate::callgraph::OwnEffects;
use crate::code::{self, Block, Concrete, Final, LaidOut, LaidOutStep, Operation};
use crate::context::Context;
use crate::x64::{
    Action, Call, Exit, Instruction, Jump, Label, Mark, Opcode, Operand, Register, RegisterSet,
    Signature, Target, Traffic,
};
use operands::Scratch;

/// The final code, and what it does to the registers.
pub(crate) fn expand(
    code: &LaidOut,
    signature: &Signature,
    context: &Context,
) -> (Final, OwnEffects) {
    let _timer = context.timings.start("expand");
    let host = context.program.host.as_ref();
    let expanded = code.map(|_, block| expand_block(block, signature, context.target, host));
    (expanded, OwnEffects::of(code, signature, context.target))
}

fn expand_block(
    block: &Block<LaidOutStep>,
    signature: &Signature,
    target: &Target,
    host: Option<&Host>,
) -> Block<Instruction> {
    let mut expander = Expander {
        signature,
        target,
        host,
        step: &block.instructions[0],
        output: Vec::with_capacity(2 * block.instructions.len()),
        depth: block.depth,
        labels: 0,
        scratch: Scratch::default(),
    };
    for step in &block.instructions {
        expander.step = step;
        expander.expand_step();
    }
    block.with(expander.output)
}

struct Expander<'a> {
    signature: &'a Signature,
    target: &'a Target,
    host: Option<&'a Host>,
    /// The step at hand.
    step: &'a LaidOutStep,
    output: Vec<Instruction>,
    depth: i32,
    /// How many labels the block has so far.
    labels: u32,
    scratch: Scratch,
}

impl Expander<'_> {
    fn expand_step(&mut self) {
        match &self.step.action {
            code::Action::Do(operation) => self.operation(operation),
            code::Action::SetDepth(depth) => self.emit(Action::SetDepth(*depth)),
            code::Action::Open => self.emit(Action::Mark(Mark::Open)),
            code::Action::Need => self.emit(Action::Mark(Mark::Need)),
            code::Action::Close => self.emit(Action::Mark(Mark::Close)),
            code::Action::Rename => {}
        }
    }

    fn operation(&mut self, operation: &Operation<Concrete>) {
        match operation {
            Operation::Enter { .. } => self.emit(Action::Mark(Mark::Enter)),
            Operation::Copy { to, from } => self.copy(self.written(*to), self.read(*from)),
            Operation::Compute { to, machine } => self.compute(self.written(*to), machine),
            Operation::Write { address, machine } => self.write(*address, machine),
            Operation::Choose { to, test, yes, no } => {
                self.choose(self.written(*to), test, self.read(*yes), self.read(*no));
            }
            Operation::SetIf { to, test } => self.set_if(self.written(*to), test),
            Operation::Checked { to, machine, guard, slow } => {
                self.checked(*to, machine, guard.as_deref(), slow);
            }
            Operation::Allocate { to, bytes, tag } => self.allocate(*to, *bytes, *tag),
            Operation::Check { test, failure } => self.check(test, failure),
            Operation::SlowCall { results, slow } => {
                self.slow_call(slow, results.first().map(|&to| self.written(to)));
            }
            Operation::Fail { failure } => self.fail(failure),
            Operation::Call { callee, arguments, .. } => self.call(*callee, arguments),
            Operation::Jump => self.emit(Action::Jump(Jump::Successor(0))),
            Operation::Branch { test, guard } => {
                if let Some(guard) = guard {
                    self.guard_branch(guard);
                }
                self.compare(test);
                self.emit(Action::Branch(test.condition));
            }
            Operation::Return { values } => self.leave(values),
            Operation::TailCall { callee, arguments } => {
                let target = Some(self.callee(*callee));
                self.emit(Action::Exit(Exit { target, passed: registers(arguments), popped: 0 }));
            }
        }
    }

    fn call(&mut self, callee: Callee<Concrete>, arguments: &[ir::Operand<Concrete>]) {
        let survivors = self.step.survivors.as_deref().expect("a call lists its survivors");
        let on_stack = arguments.iter().filter_map(|it| it.place()).filter(|it| it.is_on_stack());
        self.emit(Action::Call(Box::new(Call {
            callee: self.callee(callee),
            arguments: registers(arguments),
            clobbers: survivors.clobbered,
            site_depth: self.depth - on_stack.count() as i32,
            depth_after: self.step.depth_after(self.depth, self.target.convention),
            roots: survivors.roots.clone(),
            is_slow_path: false,
        })));
    }

    /// An indirect callee has been placed in a register.
    fn callee(&self, callee: Callee<Concrete>) -> Operand {
        match callee {
            Callee::Direct(symbol) => Operand::Symbol(symbol, 0),
            Callee::Indirect(code, _) => self.read(code),
        }
    }

    /// Returns, and pops the stack parameters that no result has replaced.
    fn leave(&mut self, values: &[ir::Operand<Concrete>]) {
        /// What the immediate of `ret` can say.
        const MOST_POPPED: u32 = 0xffff / 8;
        let mut exit = Exit { target: None, passed: registers(values), popped: 0 };
        let popped =
            self.signature.stack_parameters().saturating_sub(self.signature.stack_results());
        if self.target.convention == Convention::Course {
            exit.target = Some(self.read(values[values.len() - 1]));
        } else if popped <= MOST_POPPED {
            exit.popped = popped;
        } else {
            // The return address moves past the parameters, so that a plain `ret` will do.
            let depth = -(popped as i32);
            let return_address = |position| Operand::Stack(position, Traffic::ReturnAddress);
            self.copy(return_address(depth), return_address(0));
            self.emit(Action::SetDepth(depth));
        }
        self.emit(Action::Exit(exit));
    }

    fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    fn machine<const N: usize>(&mut self, opcode: Opcode, operands: [Operand; N]) {
        self.emit(Action::Machine(opcode, operands.into_iter().collect()));
    }

    fn emit(&mut self, action: Action) {
        let LaidOutStep { span, point, number, .. } = *self.step;
        self.depth = action.depth_after(self.depth);
        self.output.push(Instruction { action, span, point, step: number });
    }
}

/// The registers among some operands.
fn registers(operands: &[ir::Operand<Concrete>]) -> RegisterSet {
    let register =
        |operand: &ir::Operand<Concrete>| -> Option<Register> { operand.place()?.register() };
    operands.iter().filter_map(register).collect()
}
