//! The registers on offer, and the signatures that follow from them.

use framewright_ir::{Kind, Linkage};

use super::Register::{self, *};
use super::{RegisterSet, Signature};
use crate::{Convention, Error, Options, Registers};

/// In order of preference: those with the shortest encodings first.
const GENERAL: [Register; 14] =
    [Rax, Rdi, Rsi, Rdx, Rcx, R8, R9, Rbx, Rbp, R12, R13, R14, R15, R10];
/// Never rax, which carries the first result and the target of an indirect call.
const ARGUMENTS: [Register; 11] = [Rdi, Rsi, Rdx, Rcx, R8, R9, Rbx, Rbp, R12, R13, R14];
/// In the order in which a count picks them: first those that System V keeps.
const CALLEE_SAVE: [Register; 12] = [Rbx, Rbp, R12, R13, R14, R15, R10, R9, R8, Rcx, Rsi, Rdi];
/// How many of [`ARGUMENTS`] the course's convention uses.
const COURSE_ARGUMENTS: usize = 6;

/// A convention with its registers settled.
#[derive(Clone, Debug)]
pub struct Target {
    pub convention: Convention,
    /// The registers that variables may live in, the preferred ones first.
    pub assignable: Vec<Register>,
    /// The general registers that carry arguments.
    pub arguments: Vec<Register>,
    float_arguments: Vec<Register>,
    /// The registers that every call keeps.
    pub callee_save: Vec<Register>,
    /// Whether a procedure whose callers are all known may take its arguments where it likes.
    pub(crate) chooses_arguments: bool,
    pub(crate) hosted: bool,
}

impl Target {
    /// The register that carries the course's return address.
    pub(crate) const LINK: Register = R15;

    /// Settles the registers, for a program with or without a host.
    pub fn new(options: &Options, hosted: bool) -> Result<Self, Error> {
        let Options { convention, registers, argument_registers: arguments, .. } = options;
        let convention = *convention;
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

    /// Where a procedure of this linkage takes and leaves values of these kinds.
    pub(crate) fn signature(
        &self,
        linkage: Linkage,
        parameters: &[Kind],
        results: &[Kind],
    ) -> Signature {
        let parameters = match linkage {
            Linkage::Fixed => {
                Signature::pass(parameters, &Signature::FIXED_WORDS, &Signature::FLOATS)
            }
            _ => Signature::pass(parameters, &self.arguments, &self.float_arguments),
        };
        // Results travel alike under every linkage, so any procedure can tail-call any other.
        let more = results.len().saturating_sub(1);
        let words = [Rax].into_iter().chain(self.arguments.iter().copied().take(more));
        let floats = self.float_arguments.iter().copied().filter(|&each| each != Xmm0);
        let floats = [Xmm0].into_iter().chain(floats.take(more));
        let results = Signature::pass(results, &Vec::from_iter(words), &Vec::from_iter(floats));
        Signature { parameters, results }
    }

    /// The position of a stack word among a procedure's parameters, or among what an exit passes
    /// on, given the number of its stack parameters.
    pub(crate) fn position(&self, word: u32, stack_parameters: u32) -> i32 {
        match self.convention {
            Convention::Native => word as i32 - stack_parameters as i32,
            Convention::Course => word as i32,
        }
    }

    /// The register that carries the return address, under the course's convention.
    pub(crate) fn link(&self) -> Option<Register> {
        (self.convention == Convention::Course).then_some(Self::LINK)
    }

    /// The registers whose values on entry every exit must pass on: the callee-save ones, and then
    /// the link.
    pub(crate) fn carried(&self) -> impl Iterator<Item = Register> {
        self.callee_save.iter().copied().chain(self.link())
    }

    /// The callee-save registers.
    pub(crate) fn kept(&self) -> RegisterSet {
        self.callee_save.iter().copied().collect()
    }

    /// The registers that any procedure may change without saying so.
    pub(crate) fn scratch(&self) -> RegisterSet {
        let tenth = (self.hosted || self.convention == Convention::Course).then_some(R10);
        [R11, Xmm14, Xmm15].into_iter().chain(tenth).collect()
    }

    /// What holds one value of a cycle of copies. `is_float` says whether that value is in a float
    /// register, and `memory` whether any copy goes from the stack to the stack, and so needs r11.
    pub(crate) fn temporary(&self, is_float: bool, memory: bool) -> Register {
        match (is_float, self.scratch().contains(R10), memory) {
            (false, true, _) => R10,
            (false, false, false) => R11,
            _ => Xmm14,
        }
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
    let float = offered[0].is_float();
    let named: Vec<Register> = names.iter().copied().filter(|r| r.is_float() == float).collect();
    Ok(if float && named.is_empty() { usable.collect() } else { named })
}
