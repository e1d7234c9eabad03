//! Works out, from the options, which registers hold variables, carry arguments and survive calls.

use crate::x64::Register::{self, *};
use crate::x64::{Convention, Signature, Target};
use crate::{Error, Options, Registers};

/// In order of preference: those with the shortest encodings first.
const GENERAL: [Register; 14] =
    [Rax, Rdi, Rsi, Rdx, Rcx, R8, R9, Rbx, Rbp, R12, R13, R14, R15, R10];
/// Never rax, which carries the first result and the target of an indirect call.
const ARGUMENTS: [Register; 11] = [Rdi, Rsi, Rdx, Rcx, R8, R9, Rbx, Rbp, R12, R13, R14];
/// In the order in which a count picks them: first those that System V keeps.
const CALLEE_SAVE: [Register; 12] = [Rbx, Rbp, R12, R13, R14, R15, R10, R9, R8, Rcx, Rsi, Rdi];
/// How many of [`ARGUMENTS`] the course's convention uses.
const COURSE_ARGUMENTS: usize = 6;

impl Target {
    /// Settles the registers, for a program with or without a host.
    pub fn new(options: &Options, hosted: bool) -> Result<Self, Error> {
        let Options { convention, ref registers, argument_registers: ref arguments, .. } = *options;
        let course = convention == Convention::Course;
        let reserved = |register| match register {
            Rsp => Some("is the stack pointer"),
            Rbp if course => Some("is the frame base"),
            R12 if course && options.has_heap => Some("is the heap pointer"),
            R15 if hosted => Some("is the heap pointer"),
            R10 if course || hosted => Some("is a scratch register"),
            R11 | Xmm14 | Xmm15 => Some("is a scratch register"),
            _ => None,
        };
        let has_job_in_calls = |register| match register {
            Rax => Some("carries the result"),
            Self::LINK if course => Some("carries the return address"),
            _ => reserved(register),
        };
        let cannot_be_kept = |register: Register| match register {
            _ if register.is_float() => Some("holds floats, which no call keeps"),
            Rdx => Some("is overwritten by division"),
            _ if arguments.names(register) => Some("carries an argument"),
            _ => has_job_in_calls(register),
        };
        let callee_save = match &options.callee_save {
            Registers::Usual => Vec::new(),
            choice => choose(choice, &CALLEE_SAVE, cannot_be_kept)?,
        };
        let reserved_in_calls = |register| match register {
            R10 => Some("is a scratch register"),
            _ if callee_save.contains(&register) => Some("is callee-save"),
            _ => has_job_in_calls(register),
        };
        let floats = &Register::ALL[Xmm0 as usize..];
        let mut assignable = choose(registers, &GENERAL, reserved)?;
        assignable.extend(choose(registers, floats, reserved)?);
        let mut words = choose(arguments, &ARGUMENTS, reserved_in_calls)?;
        if course && *arguments == Registers::Usual {
            words.truncate(COURSE_ARGUMENTS);
        }
        Ok(Self {
            convention,
            assignable,
            arguments: words,
            float_arguments: choose(arguments, &Signature::FLOATS, reserved_in_calls)?,
            callee_save,
            chooses_arguments: !course && *arguments == Registers::Usual,
            hosted,
        })
    }
}

/// The registers that `choice` picks among those of the same sort as `offered`.
fn choose(
    choice: &Registers,
    offered: &[Register],
    reserved: impl Fn(Register) -> Option<&'static str>,
) -> Result<Vec<Register>, Error> {
    let usable = offered.iter().copied().filter(|&register| reserved(register).is_none());
    let names = match choice {
        Registers::Usual => return Ok(usable.collect()),
        Registers::Count(count) => return Ok(usable.take(*count).collect()),
        Registers::Named(names) => names,
    };
    for (index, &register) in names.iter().enumerate() {
        let repeated = names[..index].contains(&register).then_some("is named twice");
        if let Some(problem) = reserved(register).or(repeated) {
            return Err(Error::Register { register, problem });
        }
    }
    let is_float = offered[0].is_float();
    let named = Vec::from_iter(names.iter().copied().filter(|name| name.is_float() == is_float));
    Ok(if is_float && named.is_empty() { usable.collect() } else { named })
}
