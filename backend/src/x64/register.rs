//! The registers of x86-64, and sets of them.

use std::fmt;

macro_rules! registers {
    ($($register:ident $name:literal)*) => {
        /// A general register or a float register, each numbered as the hardware does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Register { $($register),* }

        impl Register {
            /// Every register, in order.
            pub const ALL: [Register; 32] = [$(Register::$register),*];

            /// Its name in assembly.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

registers! {
    Rax "rax" Rcx "rcx" Rdx "rdx" Rbx "rbx" Rsp "rsp" Rbp "rbp" Rsi "rsi" Rdi "rdi"
    R8 "r8" R9 "r9" R10 "r10" R11 "r11" R12 "r12" R13 "r13" R14 "r14" R15 "r15"
    Xmm0 "xmm0" Xmm1 "xmm1" Xmm2 "xmm2" Xmm3 "xmm3" Xmm4 "xmm4" Xmm5 "xmm5" Xmm6 "xmm6" Xmm7 "xmm7"
    Xmm8 "xmm8" Xmm9 "xmm9" Xmm10 "xmm10" Xmm11 "xmm11" Xmm12 "xmm12" Xmm13 "xmm13" Xmm14 "xmm14"
    Xmm15 "xmm15"
}

impl Register {
    /// Holds the address of the first free byte of the heap, in a program with a host.
    pub const HEAP_POINTER: Register = Register::R15;

    /// The register with this name.
    pub fn named(name: &str) -> Option<Register> {
        Self::ALL.into_iter().find(|register| register.name() == name)
    }

    /// Whether it holds floats.
    pub fn is_float(self) -> bool {
        self >= Register::Xmm0
    }
}

impl fmt::Display for Register {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// A set of registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RegisterSet(u32);

impl RegisterSet {
    pub const EMPTY: RegisterSet = RegisterSet(0);
    pub const ALL: RegisterSet = RegisterSet(u32::MAX);

    /// Whether the register is in the set.
    pub fn contains(self, register: Register) -> bool {
        self.0 >> register as u32 & 1 == 1
    }

    /// Adds a register.
    pub fn insert(&mut self, register: Register) {
        self.0 |= 1 << register as u32;
    }

    /// The registers in either set.
    pub fn union(self, other: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 | other.0)
    }

    /// The registers of this set that are not in the other.
    pub fn without(self, other: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 & !other.0)
    }

    /// The registers, in order.
    pub fn iter(self) -> impl Iterator<Item = Register> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            if rest == 0 {
                return None;
            }
            let lowest = rest.trailing_zeros();
            rest &= !(1 << lowest);
            Some(Register::ALL[lowest as usize])
        })
    }
}

impl FromIterator<Register> for RegisterSet {
    fn from_iter<Registers: IntoIterator<Item = Register>>(registers: Registers) -> Self {
        RegisterSet(registers.into_iter().fold(0, |bits, register| bits | 1 << register as u32))
    }
}
