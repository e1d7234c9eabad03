//! What a machine instruction reads and writes.

use crate::x64::{Action, Destination, Opcode, Operand, RegisterSet, Traffic};

/// A set of parts of the machine: registers, flags and memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Resources {
    pub registers: RegisterSet,
    /// Bits of RFLAGS.
    pub flags: u16,
    /// Positions on the stack, modulo 64. If two share a bit, a rewrite may be missed, but no more.
    pub positions: u64,
    /// Whether it has any other memory.
    pub memory: bool,
}

pub const ALL_FLAGS: u16 = u16::MAX;

impl Resources {
    const NONE: Resources =
        Resources { registers: RegisterSet::EMPTY, flags: 0, positions: 0, memory: false };

    pub fn union(self, other: Resources) -> Resources {
        Resources {
            registers: self.registers.union(other.registers),
            flags: self.flags | other.flags,
            positions: self.positions | other.positions,
            memory: self.memory || other.memory,
        }
    }

    pub fn overlaps(self, other: Resources) -> bool {
        self.registers.without(other.registers) != self.registers
            || self.flags & other.flags != 0
            || self.positions & other.positions != 0
            || (self.memory && other.memory)
    }

    pub fn without_flags(self) -> Resources {
        Resources { flags: 0, ..self }
    }

    fn add(&mut self, operand: Operand) {
        match operand {
            Operand::Register(register) => self.registers.insert(register),
            Operand::Stack(position, _) => self.positions |= 1 << (position & 63),
            Operand::Memory(_) => self.memory = true,
            Operand::Pooled(_) | Operand::Integer(_) | Operand::Symbol(..) => {}
        }
    }
}

/// How an instruction limits the windows around it, from least to most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Control {
    #[default]
    Straight,
    /// It needs the depth to be what it is.
    AtDepth,
    /// Control may leave here, so what comes before it must stay.
    MayLeave,
    /// Nothing is known after it of what held before.
    Barrier,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects {
    pub reads: Resources,
    /// What it may write. The old values of these registers are surely dead after it.
    pub writes: Resources,
    /// The youngest position that it touches.
    pub youngest: i32,
    pub control: Control,
}

impl Effects {
    pub const NONE: Effects = Effects {
        reads: Resources::NONE,
        writes: Resources::NONE,
        youngest: i32::MIN,
        control: Control::Straight,
    };

    /// Those of an action, without what its jump or its stub leads to.
    pub fn of(action: &Action) -> Effects {
        let mut effects = Effects::NONE;
        match action {
            Action::Machine(opcode, operands) => effects.machine(*opcode, operands),
            Action::SetDepth(_) => {
                effects.writes.flags = ALL_FLAGS;
                effects.control = Control::AtDepth;
            }
            Action::Push(register, _) => {
                effects.reads.registers.insert(*register);
                effects.control = Control::Barrier;
            }
            Action::Pop(register, _) => {
                effects.writes.registers.insert(*register);
                effects.control = Control::Barrier;
            }
            Action::Call(call) => {
                effects.reads.registers = call.arguments;
                effects.read(call.callee);
                effects.writes.registers = call.clobbers;
                effects.writes.flags = ALL_FLAGS;
                effects.control = Control::Barrier;
            }
            Action::Exit(exit) => {
                effects.reads.registers = exit.passed;
                if let Some(target) = exit.target {
                    effects.read(target);
                }
                effects.control = Control::Barrier;
            }
            Action::JumpIf(condition, _) | Action::Branch(condition) => {
                effects.reads.flags = condition.flags();
                effects.control = Control::MayLeave;
            }
            Action::Jump(_) => effects.control = Control::MayLeave,
            Action::Stub(_) => effects.control = Control::AtDepth,
            Action::Bind(_) | Action::Unreachable => effects.control = Control::Barrier,
            Action::Mark(_) | Action::Count(_) => {}
        }
        effects
    }

    /// The effects of this and another together.
    pub fn union(self, other: Effects) -> Effects {
        Effects {
            reads: self.reads.union(other.reads),
            writes: self.writes.union(other.writes),
            youngest: self.youngest.max(other.youngest),
            control: self.control.max(other.control),
        }
    }

    pub fn touches(self) -> Resources {
        self.reads.union(self.writes)
    }

    fn machine(&mut self, opcode: Opcode, operands: &[Operand]) {
        let description = opcode.describe();
        let mut sources = operands;
        match description.destination {
            Destination::Flags => {}
            Destination::FirstSource | Destination::Merged(_) => self.write(operands[0]),
            Destination::Own(_) => {
                self.write(operands[0]);
                sources = &operands[1..];
            }
            Destination::Fixed(_) => {
                self.reads.registers = opcode.implicit_clobbers();
                self.writes.registers = opcode.implicit_clobbers();
            }
        }
        for &source in sources {
            self.read(source);
        }
        if description.changes_flags {
            self.writes.flags = ALL_FLAGS;
        }
        match opcode {
            Opcode::Cmov(condition) | Opcode::Set(condition) => {
                self.reads.flags = condition.flags()
            }
            Opcode::Lea | Opcode::Lea32 => self.reads.memory = false,
            _ => {}
        }
    }

    fn read(&mut self, operand: Operand) {
        self.reads.add(operand);
        self.locate(operand);
    }

    fn write(&mut self, operand: Operand) {
        self.writes.add(operand);
        self.locate(operand);
    }

    /// Notes what it takes to find an operand.
    fn locate(&mut self, operand: Operand) {
        match operand {
            Operand::Memory(address) => {
                for register in address.places() {
                    self.reads.registers.insert(register);
                }
            }
            // A debugger is told where the return address is, so it moves just as was planned.
            Operand::Stack(_, Traffic::ReturnAddress) => self.control = Control::Barrier,
            Operand::Stack(position, _) => self.youngest = self.youngest.max(position),
            _ => {}
        }
    }
}
