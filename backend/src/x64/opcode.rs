//! The opcodes, with what each reads, writes and costs.

use super::{Condition, Register, RegisterSet};

/// The forms that an operand may take. An instruction has at most one operand in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Forms {
    pub register: bool,
    /// Whether that register is one for floats.
    pub float: bool,
    pub memory: bool,
    /// A constant of 32 bits with its sign, or a symbol's address.
    pub immediate: bool,
}

const R: Forms = Forms { register: true, float: false, memory: false, immediate: false };
const RM: Forms = Forms { memory: true, ..R };
const RI: Forms = Forms { immediate: true, ..R };
const RMI: Forms = Forms { immediate: true, ..RM };
const M: Forms = Forms { register: false, ..RM };
const I: Forms = Forms { register: false, ..RI };
const X: Forms = Forms { float: true, ..R };
const XM: Forms = Forms { memory: true, ..X };

/// Where an opcode puts its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// Only in the flags.
    Flags,
    /// In its first source, as `add` does.
    FirstSource,
    /// In an operand of its own, which comes first, as `lea` does.
    Own(Forms),
    /// The same, but it keeps the register's upper half, and so waits for its last writer.
    Merged(Forms),
    /// In this register. The first source is in rax, and both rax and rdx are overwritten.
    Fixed(Register),
}

/// One row of the table.
#[derive(Clone, Copy, Debug)]
pub struct Description {
    pub name: &'static str,
    pub destination: Destination,
    pub sources: &'static [Forms],
    /// Whether its two sources may change places.
    pub commutes: bool,
    pub changes_flags: bool,
    /// Its usual length in bytes, with registers for operands.
    pub bytes: u8,
    /// The cycles until its result is ready.
    pub latency: u8,
}

macro_rules! opcodes {
    ($($opcode:ident $name:literal $destination:expr, $sources:expr,
       $commutes:literal $changes_flags:literal $bytes:literal $latency:literal;)*) => {
        /// What an instruction does. A number in a name is the width of the operands in bits, and
        /// an opcode that writes 32 bits of a register clears the rest.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Opcode {
            $($opcode,)*
            /// Replaces its first source by its second, if the condition holds.
            Cmov(Condition),
            /// Sets the lowest byte of a register to 1 if the condition holds, and else to 0.
            Set(Condition),
        }

        impl Opcode {
            /// Every opcode that has no condition.
            pub const PLAIN: &[Opcode] = &[$(Opcode::$opcode),*];

            /// Its row of the table.
            pub fn describe(self) -> &'static Description {
                use Destination::*;
                match self {
                    $(Opcode::$opcode => &Description {
                        name: $name,
                        destination: $destination,
                        sources: &$sources,
                        commutes: $commutes,
                        changes_flags: $changes_flags,
                        bytes: $bytes,
                        latency: $latency,
                    },)*
                    Opcode::Cmov(_) => &CMOV,
                    Opcode::Set(_) => &SET,
                }
            }
        }
    };
}

opcodes! {
//  opcode        name             destination           sources    commutes flags bytes latency
    // `mov` copies 64 bits, to and from float registers too. Into a register it takes any constant.
    Mov           "mov"            Own(RM),              [RMI],     false    false 3     1;
    Mov32         "mov32"          Own(R),               [RM],      false    false 2     1;
    Movzx16       "movzx16"        Own(R),               [RM],      false    false 3     1;
    Movzx8        "movzx8"         Own(R),               [RM],      false    false 3     1;
    Store32       "store32"        Own(M),               [RI],      false    false 2     1;
    Store8        "store8"         Own(M),               [RI],      false    false 3     1;
    // These two take the address of their source, and do not read it.
    Lea           "lea"            Own(R),               [M],       false    false 4     1;
    Lea32         "lea32"          Own(R),               [M],       false    false 3     1;

    Add           "add"            FirstSource,          [RM, RMI], true     true  3     1;
    Sub           "sub"            FirstSource,          [RM, RMI], false    true  3     1;
    Neg           "neg"            FirstSource,          [RM],      false    true  3     1;
    Imul          "imul"           FirstSource,          [R, RM],   true     true  4     3;
    Imul3         "imul3"          Own(R),               [RM, I],   false    true  4     3;
    ImulHigh      "imul-high"      Fixed(Register::Rdx), [R, RM],   true     true  6     4;
    IdivQuotient  "idiv-quotient"  Fixed(Register::Rax), [R, RM],   false    true  8     40;
    IdivRemainder "idiv-remainder" Fixed(Register::Rdx), [R, RM],   false    true  8     40;
    // Spreads the sign of rax over rdx, for a division.
    Cqo           "cqo"            Fixed(Register::Rdx), [R],       false    false 2     1;

    And           "and"            FirstSource,          [RM, RMI], true     true  3     1;
    Or            "or"             FirstSource,          [RM, RMI], true     true  3     1;
    Xor           "xor"            FirstSource,          [RM, RMI], true     true  3     1;
    And32         "and32"          FirstSource,          [R, RMI],  true     true  2     1;
    Or32          "or32"           FirstSource,          [R, RMI],  true     true  2     1;
    Xor32         "xor32"          FirstSource,          [R, RMI],  true     true  2     1;
    Not           "not"            FirstSource,          [RM],      false    false 3     1;
    Shl           "shl"            FirstSource,          [RM, I],   false    true  4     1;
    Sar           "sar"            FirstSource,          [RM, I],   false    true  4     1;
    Shr           "shr"            FirstSource,          [RM, I],   false    true  4     1;
    Rol           "rol"            FirstSource,          [RM, I],   false    true  4     1;

    Cmp           "cmp"            Flags,                [RM, RMI], false    true  3     1;
    Cmp8          "cmp8"           Flags,                [RM, I],   false    true  3     1;
    Test          "test"           Flags,                [RM, RI],  true     true  3     1;
    Test32        "test32"         Flags,                [RM, I],   false    true  6     1;
    Test8         "test8"          Flags,                [RM, I],   false    true  3     1;

    Addsd         "addsd"          FirstSource,          [X, XM],   true     false 4     3;
    Subsd         "subsd"          FirstSource,          [X, XM],   false    false 4     3;
    Mulsd         "mulsd"          FirstSource,          [X, XM],   true     false 4     3;
    Divsd         "divsd"          FirstSource,          [X, XM],   false    false 4     13;
    Sqrtsd        "sqrtsd"         FirstSource,          [X],       false    false 4     20;
    // In memory these two read 16 aligned bytes, so their second source must be a constant.
    Xorps         "xorps"          FirstSource,          [X, XM],   false    false 3     1;
    Andps         "andps"          FirstSource,          [X, XM],   false    false 3     1;
    // Gives all ones if the floats are equal, and else zero.
    Cmpeqsd       "cmpeqsd"        FirstSource,          [X, XM],   true     false 5     2;
    Ucomisd       "ucomisd"        Flags,                [X, XM],   false    true  4     4;
    Cvtsi2sd      "cvtsi2sd"       Merged(X),            [RM],      false    false 8     4;
    Cvttsd2si     "cvttsd2si"      Own(R),               [XM],      false    false 5     5;
}

const CMOV: Description = Description {
    name: "cmov",
    destination: Destination::FirstSource,
    sources: &[R, RM],
    commutes: false,
    changes_flags: false,
    bytes: 4,
    latency: 1,
};

const SET: Description =
    Description { name: "set", destination: Destination::Merged(R), sources: &[], ..CMOV };

impl Opcode {
    /// The registers that it overwrites, wherever its result goes.
    pub(crate) fn implicit_clobbers(self) -> RegisterSet {
        match self.describe().destination {
            Destination::Fixed(_) => RegisterSet::from_iter([Register::Rax, Register::Rdx]),
            _ => RegisterSet::EMPTY,
        }
    }

    /// The forms of its sources in the course's Paren-x64, if that language has it.
    pub(crate) fn sources_in_course(self) -> Option<&'static [Forms]> {
        match self {
            Opcode::Mov => Some(&[RMI]),
            Opcode::Add | Opcode::Sub | Opcode::Imul => Some(&[R, RMI]),
            Opcode::And | Opcode::Or | Opcode::Xor => Some(&[R, RMI]),
            Opcode::Sar => Some(&[R, I]),
            Opcode::Cmp => Some(&[R, RI]),
            _ => None,
        }
    }
}

impl std::fmt::Display for Opcode {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.describe().name)?;
        match self {
            Opcode::Cmov(condition) | Opcode::Set(condition) => {
                formatter.write_str(condition.suffix())
            }
            _ => Ok(()),
        }
    }
}
