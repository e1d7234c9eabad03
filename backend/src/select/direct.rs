//! Gives each operation of the graph the plainest instructions that do its work.

use framewright_ir::{
    self as ir, Binary, Checked, Comparison, IdVec, Kind, Operand, Span, Symbol, Unary, Variable,
    VariableInfo, Width,
};

use crate::code::{Guard, Instruction, Machine, Operation, SlowPath, Source, Test, Unnumbered};
use crate::x64::{Address, Condition, Opcode};

pub(super) fn translate(
    block: &ir::Block,
    variables: &mut IdVec<Variable, VariableInfo>,
) -> Unnumbered {
    let ir::Block { tail_arm, cold, .. } = *block;
    let parameters = block.parameters.clone();
    let done = Unnumbered { parameters, tail_arm, cold, ..Unnumbered::default() };
    let mut translator = Translator { done, variables, span: Span::NONE };
    for instruction in &block.instructions {
        translator.span = instruction.span;
        let operation = translator.operation(&instruction.operation);
        translator.push(operation);
    }
    translator.done
}

struct Translator<'a> {
    done: Unnumbered,
    variables: &'a mut IdVec<Variable, VariableInfo>,
    span: Span,
}

fn machine<const N: usize>(opcode: Opcode, operands: [Operand; N]) -> Machine<Variable> {
    Machine::new(opcode, operands.map(Source::Value))
}

impl Translator<'_> {
    fn operation(&mut self, operation: &ir::Operation) -> Operation<Variable> {
        use ir::Operation as O;
        match operation.clone() {
            O::Copy { to, from } => Operation::Copy { to, from },
            O::Unary { to, operator, operand } => {
                Operation::Compute { to, machine: unary(operator, operand) }
            }
            O::Binary { to, operator, left, right } => {
                Operation::Compute { to, machine: machine(binary(operator), [left, right]) }
            }
            O::Sum { to, address } => self.read(to, Opcode::Lea, address),
            O::Select { to, test, yes, no } => {
                Operation::Choose { to, test: self.test(test), yes, no }
            }
            O::Checked { to, operator, left, right, guard } => {
                let machine = match operator {
                    Checked::Add => machine(Opcode::Add, [left, right]),
                    Checked::Subtract => machine(Opcode::Sub, [left, right]),
                    Checked::Multiply { shift } => {
                        let shifted = machine(Opcode::Sar, [right, Operand::Integer(shift.into())]);
                        machine(Opcode::Imul, [self.compute(shifted, Kind::Word), left])
                    }
                };
                let slow = self.slow(guard.slow, &[left, right], Kind::Word);
                Operation::Checked {
                    to,
                    machine,
                    guard: self.guard(guard, left, right).map(Box::new),
                    slow,
                }
            }
            O::Load { to, address, width: Width::Bits8, .. } => {
                self.read(to, Opcode::Movzx8, address)
            }
            O::Load { to, address, width: Width::Bits32, .. } => {
                self.read(to, Opcode::Mov32, address)
            }
            O::Load { to, address, .. } => self.read(to, Opcode::Mov, address),
            O::Store { address, value, width, .. } => {
                let opcode = match width {
                    Width::Bits8 => Opcode::Store8,
                    Width::Bits32 => Opcode::Store32,
                    Width::Bits64 => Opcode::Mov,
                };
                Operation::Write {
                    address: self.address(address),
                    machine: machine(opcode, [value]),
                }
            }
            O::Allocate { to, bytes, tag } => Operation::Allocate { to, bytes, tag },
            O::Check { test, failure, arguments } => Operation::Check {
                test: self.test(test),
                failure: self.slow(failure, &arguments, Kind::Word),
            },
            O::SlowCall { results, callee, arguments } => {
                let kind = results.first().map_or(Kind::Word, |&it| self.variables[it].kind);
                Operation::SlowCall { results, slow: self.slow(callee, &arguments, kind) }
            }
            O::Call { results, callee, arguments } => {
                Operation::Call { results, callee, arguments }
            }
            O::Jump { arguments } => {
                self.done.passed = arguments;
                Operation::Jump
            }
            O::Branch { test, guard } => {
                let guard = guard.and_then(|guard| {
                    let slow = self.slow(guard.slow, &[test.left, test.right], Kind::Word);
                    let fast = self.guard(guard, test.left, test.right)?;
                    Some(Box::new(Guard { test: fast, slow, negated: test.negated }))
                });
                Operation::Branch { test: self.test(test), guard }
            }
            O::Return { values } => Operation::Return { values },
            O::TailCall { callee, arguments } => Operation::TailCall { callee, arguments },
            O::Fail { failure, arguments } => {
                Operation::Fail { failure: self.slow(failure, &arguments, Kind::Word) }
            }
        }
    }

    fn push(&mut self, operation: Operation<Variable>) {
        self.done.instructions.push(Instruction { operation, span: self.span });
    }

    fn compute(&mut self, machine: Machine<Variable>, kind: Kind) -> Operand {
        let to = self.variables.push(VariableInfo { name: None, kind });
        self.push(Operation::Compute { to, machine });
        to.into()
    }

    fn read(&mut self, to: Variable, opcode: Opcode, address: ir::Address) -> Operation<Variable> {
        Operation::Compute {
            to,
            machine: Machine::new(opcode, [Source::Memory(self.address(address))]),
        }
    }

    fn address(
        &mut self,
        ir::Address { base, index, scale, offset }: ir::Address,
    ) -> Address<Variable> {
        let mut variable = |operand| match operand {
            Operand::Integer(0) => None,
            Operand::Place(variable) => Some(variable),
            constant => self.compute(machine(Opcode::Mov, [constant]), Kind::Word).place(),
        };
        Address {
            symbol: None,
            base: variable(base),
            index: variable(index).map(|it| (it, scale)),
            offset,
        }
    }

    fn slow(&self, callee: Symbol, arguments: &[Operand], result: Kind) -> SlowPath<Variable> {
        let kind = |operand| match operand {
            Operand::Place(variable) => self.variables[variable].kind,
            Operand::Float(_) => Kind::Float,
            _ => Kind::Word,
        };
        SlowPath::new(callee, arguments.iter().map(|&it| (it, kind(it))), result)
    }

    fn guard(&mut self, guard: ir::Guard, left: Operand, right: Operand) -> Option<Test<Variable>> {
        let mask = Operand::Integer((guard.left_mask | guard.right_mask).into());
        let tested = match (guard.left_mask, guard.right_mask) {
            (0, 0) => return None,
            (_, 0) => left,
            (0, _) => right,
            _ => self.compute(machine(Opcode::Or, [left, right]), Kind::Word),
        };
        Some(Test { compare: machine(Opcode::Test8, [tested, mask]), condition: Condition::Equal })
    }

    fn test(&mut self, ir::Test { comparison, negated, left, right }: ir::Test) -> Test<Variable> {
        let words = machine(Opcode::Cmp, [left, right]);
        let floats = machine(Opcode::Ucomisd, [right, left]);
        let (compare, condition) = match comparison {
            Comparison::Equal => (words, Condition::Equal),
            Comparison::Less => (words, Condition::Less),
            Comparison::LessOrEqual => (words, Condition::LessOrEqual),
            Comparison::Below => (words, Condition::Below),
            Comparison::BelowOrEqual => (words, Condition::BelowOrEqual),
            Comparison::Masked(mask) => {
                let masked = machine(Opcode::And, [left, Operand::Integer(mask.into())]);
                (machine(Opcode::Cmp, [self.compute(masked, Kind::Word), right]), Condition::Equal)
            }
            Comparison::FloatEqual => {
                let mask = self.compute(machine(Opcode::Cmpeqsd, [left, right]), Kind::Float);
                let bits = self.compute(machine(Opcode::Mov, [mask]), Kind::Word);
                (machine(Opcode::Test, [bits, bits]), Condition::NotEqual)
            }
            Comparison::FloatLess => (floats, Condition::Above),
            Comparison::FloatLessOrEqual => (floats, Condition::AboveOrEqual),
        };
        Test { compare, condition: if negated { condition.opposite() } else { condition } }
    }
}

fn unary(operator: Unary, operand: Operand) -> Machine<Variable> {
    match operator {
        Unary::Negate => machine(Opcode::Neg, [operand]),
        Unary::AddressOf | Unary::FloatToBits | Unary::BitsToFloat => {
            machine(Opcode::Mov, [operand])
        }
        Unary::FloatNegate => machine(Opcode::Xorps, [operand, Operand::Float(1 << 63)]),
        Unary::FloatAbsolute => machine(Opcode::Andps, [operand, Operand::Float(u64::MAX >> 1)]),
        Unary::FloatSquareRoot => machine(Opcode::Sqrtsd, [operand]),
        Unary::IntegerToFloat => machine(Opcode::Cvtsi2sd, [operand]),
        Unary::FloatToInteger => machine(Opcode::Cvttsd2si, [operand]),
    }
}

fn binary(operator: Binary) -> Opcode {
    match operator {
        Binary::Add => Opcode::Add,
        Binary::Subtract => Opcode::Sub,
        Binary::Multiply => Opcode::Imul,
        Binary::MultiplyHigh => Opcode::ImulHigh,
        Binary::Quotient => Opcode::IdivQuotient,
        Binary::Remainder => Opcode::IdivRemainder,
        Binary::And => Opcode::And,
        Binary::Or => Opcode::Or,
        Binary::Xor => Opcode::Xor,
        Binary::ShiftLeft => Opcode::Shl,
        Binary::ShiftRightSigned => Opcode::Sar,
        Binary::ShiftRightUnsigned => Opcode::Shr,
        Binary::RotateLeft => Opcode::Rol,
        Binary::FloatAdd => Opcode::Addsd,
        Binary::FloatSubtract => Opcode::Subsd,
        Binary::FloatMultiply => Opcode::Mulsd,
        Binary::FloatDivide => Opcode::Divsd,
    }
}
