//! Holds each opcode's written meaning, flags included, to the processor.
//!
//! The proofs of the rewrites rest on `rules/rewrites/meanings/`. This encodes each opcode with
//! each form of operand, on boundary and random values, into a program that prints what comes of
//! it.

use std::cell::Cell;

use fastrand::Rng;
use framewright_ir::{ProcedureId, Span};
use framewright_rewrites::check::boundary_or_random;
use framewright_rewrites::{Operator, OperatorKind, meaning};
use iced_x86::Code::{Popfq, Push_r64, Pushfq, Syscall};

use super::{Assembly, LinkTarget, Location, Routine, Value};
use crate::x64::Register::{self, *};
use crate::x64::{Condition, Destination, Forms, Mnemonic, Opcode};

const CASES_OF_EACH: usize = 600;

/// Carry, parity, zero, sign and overflow. No instruction of ours reads any other flag.
const FLAGS: i64 = 0x8c5;
const OVERFLOW: i64 = 0x800;

/// The registers for the destination and for each source. rbx points at the memory for them.
const WORDS: [[Register; 2]; 3] = [[Rsi, R9], [Rcx, R10], [Rdi, R13]];
const FLOATS: [[Register; 2]; 3] = [[Xmm0, Xmm9], [Xmm1, Xmm10], [Xmm2, Xmm15]];

const IN_REGISTER: Forms = Forms { register: true, float: false, memory: false, immediate: false };
const IN_MEMORY: Forms = Forms { register: false, memory: true, ..IN_REGISTER };

/// One use of an operator.
#[derive(Debug)]
struct Case {
    operator: Operator,
    /// What the meaning is applied to.
    arguments: Vec<i64>,
    /// The instruction's operands, for the message.
    operands: Vec<Value>,
    /// What the destination and the flags held before.
    old_value: i64,
    old_flags: i64,
}

/// Writes cases into a program, which prints the destination and the flags after each.
struct Writer {
    routine: Routine,
    random: Rng,
    cases: Vec<Case>,
}

impl Writer {
    fn case(&mut self, operator: Operator, mnemonic: Mnemonic) {
        let old_value = boundary_or_random(&mut self.random);
        let old_flags = self.random.i64(..) & FLAGS;
        let mut case = Case { operator, arguments: vec![], operands: vec![], old_value, old_flags };
        let result = match mnemonic {
            Mnemonic::Plain(opcode) | Mnemonic::Checked(opcode) => {
                self.opcode(opcode, false, &mut case)
            }
            Mnemonic::Store(opcode) => self.opcode(opcode, true, &mut case),
            Mnemonic::Condition(condition) => Some(self.jump(condition, &mut case)),
            Mnemonic::Cmov | Mnemonic::Set => Some(self.conditional(mnemonic, &mut case)),
        };
        if let Some(result) = result {
            self.print(result);
            self.cases.push(case);
        }
    }

    /// Gives where the result is; none if these values would trap.
    fn opcode(&mut self, opcode: Opcode, stores: bool, case: &mut Case) -> Option<Value> {
        let description = opcode.describe();
        let mut forms = description.sources.to_vec();
        if let Destination::Own(own) | Destination::Merged(own) = description.destination {
            forms.insert(0, own);
        }
        if stores {
            forms[0] = IN_MEMORY;
        }
        // Only one operand may be in memory.
        let forced = forms.iter().position(|it| !it.register && !it.immediate);
        let in_memory = forced.unwrap_or(self.random.usize(..=forms.len()));
        let has_own = forms.len() > description.sources.len();
        let mut last = case.old_value;
        for (rank, &forms) in forms.iter().enumerate() {
            let float = forms.float || (opcode == Opcode::Mov && self.random.bool());
            let forms = Forms { memory: forms.memory && rank == in_memory, float, ..forms };
            let wanted = if rank == 0 { case.old_value } else { self.second_value(opcode, last) };
            let (operand, value) = match opcode {
                Opcode::Lea | Opcode::Lea32 if rank == 1 => self.address(),
                _ => self.operand(rank, forms, wanted),
            };
            case.operands.push(operand);
            case.arguments.push(value);
            last = value;
        }
        // A store's first operand is an address, and the one that it reads is `old_value`.
        if has_own && !stores {
            case.arguments.remove(0);
        }
        case.value(0)?;

        let mut operands = &case.operands[..];
        let mut result = operands[0];
        if let Destination::Fixed(register) = description.destination {
            self.routine.copy(Rax.into(), operands[0]);
            operands = &operands[1..];
            result = register.into();
        }
        self.set_flags(case.old_flags);
        if matches!(opcode, Opcode::IdivQuotient | Opcode::IdivRemainder) {
            self.routine.machine(Opcode::Cqo, &[]);
        }
        self.routine.machine(opcode, operands);
        Some(result)
    }

    /// A value that is often near the first operand's, as comparisons need.
    fn second_value(&mut self, opcode: Opcode, first: i64) -> i64 {
        let value = match self.random.u8(..8) {
            0 => first.wrapping_add(self.random.i64(-1..=1)),
            1 => first.wrapping_neg(),
            _ => boundary_or_random(&mut self.random),
        };
        let is_shift = matches!(opcode, Opcode::Shl | Opcode::Sar | Opcode::Shr | Opcode::Rol);
        if is_shift { value & 63 } else { value }
    }

    /// An operand in one of these forms, and its value: `value`, or what an immediate has of it.
    fn operand(&mut self, rank: usize, forms: Forms, value: i64) -> (Value, i64) {
        if forms.immediate && !forms.memory && (!forms.register || self.random.bool()) {
            let value = i64::from(value as i32);
            return (value.into(), value);
        }
        let registers = if forms.float { FLOATS } else { WORDS };
        let operand = match forms.memory {
            true => Location::at(Rbx, 16 * rank as i32).into(),
            false => registers[rank][self.random.usize(..2)].into(),
        };
        self.routine.copy(Rax.into(), value.into());
        self.routine.copy(operand, Rax.into());
        (operand, value)
    }

    /// Any addressing mode, and what `mode` says that it is.
    fn address(&mut self) -> (Value, i64) {
        let [base, index, offset] = [(); 3].map(|()| boundary_or_random(&mut self.random));
        let (scale, offset) = (1 << self.random.u8(..4), offset as i32);
        self.routine.copy(R12.into(), base.into());
        self.routine.copy(Rbp.into(), index.into());
        let location = Location { index: Some((Rbp, scale)), ..Location::at(R12, offset) };
        let parts = [base, index, scale.into(), offset.into()];
        (location.into(), meaning::apply(Operator::of("mode"), &parts, meaning::UNKNOWN).unwrap())
    }

    /// Gives 1 if a jump on the condition is taken, and else 0.
    fn jump(&mut self, condition: Condition, case: &mut Case) -> Value {
        case.arguments.push(case.old_flags);
        let taken = self.routine.label(None);
        self.routine.copy(Rsi.into(), 1.into());
        self.set_flags(case.old_flags);
        self.routine.jump_if(condition, LinkTarget::Label(taken));
        self.routine.copy(Rsi.into(), 0.into());
        self.routine.bind(taken);
        Rsi.into()
    }

    fn conditional(&mut self, mnemonic: Mnemonic, case: &mut Case) -> Value {
        let condition = Condition::ALL[self.random.usize(..Condition::ALL.len())];
        let test = Operator::named(&condition.suffix().to_uppercase()).unwrap();
        case.arguments.push(meaning::apply(test, &[case.old_flags], meaning::UNKNOWN).unwrap());
        let (result, no) = self.operand(0, IN_REGISTER, case.old_value);
        let yes = boundary_or_random(&mut self.random);
        let forms = if self.random.bool() { IN_REGISTER } else { IN_MEMORY };
        let (source, _) = self.operand(1, forms, yes);
        self.set_flags(case.old_flags);
        if mnemonic == Mnemonic::Cmov {
            case.arguments.extend([yes, no]);
            self.routine.machine(Opcode::Cmov(condition), &[result, source]);
        } else {
            self.routine.machine(Opcode::Set(condition), &[result]);
            self.routine.machine(Opcode::Movzx8, &[result, result]);
        }
        result
    }

    fn set_flags(&mut self, flags: i64) {
        self.routine.copy(R8.into(), flags.into());
        self.routine.one(Push_r64, R8.into());
        self.routine.instruction(Popfq, &[]);
    }

    /// Writes a word and then the flags to standard output.
    fn print(&mut self, result: Value) {
        self.routine.instruction(Pushfq, &[]);
        self.routine.copy(Rax.into(), result);
        self.routine.one(Push_r64, Rax.into());
        self.system_call(1, [1.into(), Rsp.into(), 16.into()]);
        self.routine.copy(Rsp.into(), Rbx.into());
    }

    fn system_call(&mut self, number: i64, arguments: [Value; 3]) {
        self.routine.copy(Rax.into(), number.into());
        for (register, argument) in [Rdi, Rsi, Rdx].into_iter().zip(arguments) {
            self.routine.copy(register.into(), argument);
        }
        self.routine.instruction(Syscall, &[]);
    }
}

impl Case {
    /// A meaning's value, if whatever it leaves open is `open`. A store gives the word that it
    /// leaves.
    fn meaning(&self, operator: Operator, open: i64) -> Option<i64> {
        let stored = Cell::new(None);
        let world = |operator: Operator, operands: &[i64]| match (operator.name(), operands) {
            ("flags", _) => Some(self.old_flags),
            ("load", _) => Some(self.old_value),
            ("write", &[bytes, _, value]) => {
                let mask = (u64::MAX >> (64 - 8 * bytes)) as i64;
                stored.set(Some(self.old_value & !mask | value & mask));
                Some(0)
            }
            _ => Some(open),
        };
        let value = meaning::apply(operator, &self.arguments, &world)?;
        Some(stored.get().unwrap_or(value))
    }

    fn value(&self, open: i64) -> Option<i64> {
        self.meaning(self.operator, open)
    }

    /// Whether the processor's flags are those that `operator` gives, where it defines them.
    fn has_flags(&self, operator: Operator, flags: i64) -> bool {
        let [clear, set] = [0, -1].map(|open| self.meaning(operator, open).unwrap());
        let defined = !(clear ^ set);
        flags & FLAGS & defined == clear & defined
    }

    /// Whether the meaning allows this result and these flags.
    fn allows(&self, result: i64, flags: i64) -> bool {
        let is_open = self.value(0) != self.value(-1);
        let is_result = self.value(0) == Some(result);
        let keeps_flags = flags & FLAGS == self.old_flags;
        match Mnemonic::of(self.operator).unwrap() {
            Mnemonic::Plain(opcode) if opcode.describe().destination == Destination::Flags => {
                self.has_flags(self.operator, flags) && result == self.old_value
            }
            Mnemonic::Plain(_) => {
                let is_right =
                    if is_open { f64::from_bits(result as u64).is_nan() } else { is_result };
                is_right
                    && self.operator.flags().map_or(keeps_flags, |it| self.has_flags(it, flags))
            }
            Mnemonic::Checked(_) if flags & OVERFLOW != 0 => is_open,
            Mnemonic::Checked(_) => is_result && !is_open,
            Mnemonic::Store(opcode) => {
                is_result && (keeps_flags || opcode.describe().changes_flags)
            }
            Mnemonic::Condition(_) | Mnemonic::Cmov | Mnemonic::Set => is_result && keeps_flags,
        }
    }
}

/// What a routine writes to standard output, as words.
fn run(routine: Routine) -> Vec<i64> {
    let assembly = Assembly::course(vec![Some(routine)].into(), ProcedureId(0), 0, 0);
    let output = assembly.execute();
    assert!(output.status.success(), "{}", output.status);
    output.stdout.as_chunks().0.iter().map(|&word| i64::from_le_bytes(word)).collect()
}

#[test]
fn the_processor_does_what_each_opcode_is_written_to_mean() {
    let mut routine = Routine::new("cases", Span::NONE);
    routine.machine(Opcode::Sub, &[Rsp.into(), 64.into()]);
    routine.machine(Opcode::And, &[Rsp.into(), (-16).into()]);
    routine.copy(Rbx.into(), Rsp.into());
    let mut writer = Writer { routine, random: Rng::with_seed(64), cases: Vec::new() };
    // `OP.flags` is tried with `OP`.
    let opcodes = Operator::all().filter(|it| it.kind() == OperatorKind::Opcode);
    for operator in opcodes.filter(|it| !it.name().ends_with(".flags")) {
        let mnemonic =
            Mnemonic::of(operator).unwrap_or_else(|| panic!("{operator:?} is no opcode"));
        for _ in 0..CASES_OF_EACH {
            writer.case(operator, mnemonic);
        }
    }
    writer.system_call(60, [0.into(); 3]);

    let words = run(writer.routine);
    assert_eq!(words.len(), 2 * writer.cases.len());
    let mut outcomes: Vec<_> = writer.cases.iter().zip(words.as_chunks().0).collect();
    outcomes.retain(|&(case, &[result, flags])| !case.allows(result, flags));
    outcomes.dedup_by_key(|(case, _)| case.operator);
    let describe = |(case, [result, flags]): &(&Case, &[i64; 2])| {
        format!("{result} and flags {flags:#x} from {case:?}\n")
    };
    assert!(outcomes.is_empty(), "{}", outcomes.iter().map(describe).collect::<String>());
}

#[test]
fn the_table_and_the_meanings_agree_on_what_changes_the_flags() {
    for &opcode in Opcode::PLAIN {
        let description = opcode.describe();
        let operator = Operator::named(&description.name.to_uppercase()).unwrap();
        let gives_flags = description.destination == Destination::Flags;
        assert_eq!(
            description.changes_flags,
            gives_flags || operator.flags().is_some(),
            "{opcode}"
        );
    }
}
