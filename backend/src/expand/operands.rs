//! Brings operands into the forms that an opcode takes, by way of scratch registers.

use framewright_ir as ir;

use super::Expander;
use crate::Convention;
use crate::code::{Concrete, Source};
use crate::x64::Register::{R8, R9, R10, R11, R12, Rdi, Rsi, Xmm15};
use crate::x64::{Address, Forms, Opcode, Operand, Register, RegisterSet};

/// The registers that may serve as a second scratch register where r10 is not one.
const BORROWABLE: [Register; 6] = [Rsi, Rdi, R8, R9, R10, R12];

/// The scratch registers that the instruction at hand has taken.
#[derive(Default)]
pub(super) struct Scratch {
    has_taken_first: bool,
    /// A variable's register that stands in for r10, while its value waits in xmm15.
    borrowed: Option<Register>,
}

/// Whether reading the operand reads the register.
pub(super) fn mentions(operand: Operand, register: Register) -> bool {
    match operand {
        Operand::Register(own) => own == register,
        Operand::Memory(address) => address.places().any(|own| own == register),
        _ => false,
    }
}

impl Expander<'_> {
    pub(super) fn read(&self, operand: ir::Operand<Concrete>) -> Operand {
        match operand {
            ir::Operand::Place(Concrete::Register(register)) => register.into(),
            ir::Operand::Place(Concrete::Position(position)) => {
                Operand::Stack(position, self.step.reads)
            }
            ir::Operand::Integer(integer) => Operand::Integer(integer),
            ir::Operand::Float(bits) => Operand::Integer(bits as i64),
            ir::Operand::Address(symbol, offset) => Operand::Symbol(symbol, offset),
        }
    }

    pub(super) fn written(&self, place: Concrete) -> Operand {
        match place {
            Concrete::Register(register) => register.into(),
            Concrete::Position(position) => Operand::Stack(position, self.step.writes),
        }
    }

    pub(super) fn source(&mut self, source: Source<Concrete>) -> Operand {
        match source {
            Source::Value(operand) => self.read(operand),
            Source::Memory(address) => Operand::Memory(self.address(address)),
        }
    }

    /// The address over registers. It takes at most one scratch register.
    pub(super) fn address(&mut self, address: Address<Concrete>) -> Address {
        let Address { symbol, base, index, offset } = address;
        if let (Some(base @ Concrete::Position(_)), Some((index @ Concrete::Position(_), scale))) =
            (base, index)
        {
            let sum = self.fetch(self.read(index.into()), false);
            if base == index {
                return address.map(|_| sum);
            }
            if scale > 1 {
                self.machine(Opcode::Shl, [sum.into(), Operand::Integer(scale.ilog2().into())]);
            }
            self.machine(Opcode::Add, [sum.into(), self.read(base.into())]);
            return Address { symbol, base: Some(sum), index: None, offset };
        }
        address.map(|place| match place {
            Concrete::Register(register) => register,
            Concrete::Position(_) => self.fetch(self.read(place.into()), false),
        })
    }

    /// The operand in one of these forms. `beside_memory` says that another operand is in memory.
    pub(super) fn fit(&mut self, operand: Operand, forms: Forms, beside_memory: bool) -> Operand {
        let may_be_memory = forms.memory && !beside_memory;
        let has_pool = self.target.convention == Convention::Native;
        match operand {
            Operand::Register(_) => operand,
            _ if operand.is_immediate() && forms.immediate => operand,
            _ if operand.is_memory() && may_be_memory => operand,
            Operand::Integer(bits) if may_be_memory && has_pool => Operand::Pooled(bits as u64),
            _ => self.fetch(operand, forms.float).into(),
        }
    }

    /// Puts the operand in a scratch register, and leaves the flags alone.
    pub(super) fn fetch(&mut self, operand: Operand, is_float: bool) -> Register {
        // Memory that a scratch register points at can be loaded over it.
        let register = match mentions(operand, R11) && !is_float {
            true => R11,
            false => self.take_scratch(is_float),
        };
        self.copy(register.into(), operand);
        register
    }

    /// A register to work in until [`Expander::release_scratch`].
    pub(super) fn take_scratch(&mut self, is_float: bool) -> Register {
        if is_float {
            return Xmm15;
        }
        if !self.scratch.has_taken_first {
            self.scratch.has_taken_first = true;
            return R11;
        }
        if self.target.scratch().contains(R10) {
            return R10;
        }
        let mut mentioned: RegisterSet =
            self.step.results().iter().filter_map(|place| place.register()).collect();
        self.step.each_use(|place| {
            if let Concrete::Register(register) = place {
                mentioned.insert(register);
            }
        });
        let spare = BORROWABLE.into_iter().find(|&register| !mentioned.contains(register));
        let borrowed = spare.expect("no instruction names six registers");
        self.machine(Opcode::Mov, [Xmm15.into(), borrowed.into()]);
        self.scratch.borrowed = Some(borrowed);
        borrowed
    }

    /// Leaves the flags alone.
    pub(super) fn release_scratch(&mut self) {
        if let Some(borrowed) = std::mem::take(&mut self.scratch).borrowed {
            self.machine(Opcode::Mov, [borrowed.into(), Xmm15.into()]);
        }
    }

    /// Copies a word, and leaves the flags alone. It uses r11 if neither side is a register.
    pub(super) fn copy(&mut self, to: Operand, from: Operand) {
        if to.is_same(from) {
            return;
        }
        if to.register().or(from.register()).is_some() || from.is_immediate() {
            return self.machine(Opcode::Mov, [to, from]);
        }
        self.machine(Opcode::Mov, [R11.into(), from]);
        self.machine(Opcode::Mov, [to, R11.into()]);
    }
}
