//! Registers as words of the course's grammar. Only the back end knows what they stand for.

/// A register's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register(u8);

impl Register {
    /// Every name.
    pub const NAMES: [&str; 16] = [
        "rax", "rbx", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14",
        "r15", "rsp", "rbp",
    ];
    /// Carries a procedure's result, and at the end the program's.
    pub const RESULT: Register = Register(0);
    /// The two that only the patcher may use.
    pub const AUXILIARY: [Register; 2] = [Register(8), Register(9)];
    /// From v8 on, holds the first free address of the heap.
    pub const HEAP_POINTER: Register = Register(10);
    /// Carries the label to return to.
    pub const RETURN_ADDRESS: Register = Register(13);
    /// Holds the address that frame variables count from.
    pub const FRAME_BASE: Register = Register(15);

    /// The register with this name.
    pub fn named(name: &str) -> Option<Register> {
        Self::NAMES.iter().position(|each| *each == name).map(|index| Register(index as u8))
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        Self::NAMES[self.index()]
    }

    /// Its place in [`Register::NAMES`].
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A variable that wants a register. Candidates name each other by their place in a list.
#[derive(Clone, Debug, Default)]
pub struct Candidate {
    pub conflicts: Vec<u32>,
    pub forbidden: Vec<Register>,
    /// How many times instructions name it.
    pub mentions: u32,
    /// The candidates that it is copied to or from.
    pub partners: Vec<u32>,
    /// The registers that it is copied to or from.
    pub preferred: Vec<Register>,
}
