//! The choices that shape the back end's work.

use std::sync::Arc;

use framewright_analyses::frames::Policy;

use crate::machine::Register;
use crate::profile::Profile;

/// How procedures call each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Convention {
    /// `call` and `ret` on rsp.
    #[default]
    Native,
    /// That of CPSC 411: the return address in r15 and the frame base in rbp.
    Course,
}

/// Which registers may serve a purpose.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Registers {
    /// Those that the convention offers.
    #[default]
    Usual,
    /// At most this many general registers, and as many float registers.
    Count(usize),
    /// These general registers, and these float registers if any is named.
    Named(Vec<Register>),
}

/// How slots and call areas get their positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Slots {
    /// A slot for each variable, and call areas at the end.
    Naive,
    /// GHC's walk in reverse post-order.
    Greedy,
    /// By interference, with a slot for each live range.
    #[default]
    Colour,
}

/// When a saved value returns to its register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Restore {
    /// Right after a call, if it may be used before the next one.
    Eager,
    /// At its first use.
    #[default]
    Lazy,
}

/// What an instrumented program counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Counting {
    #[default]
    Nothing,
    /// Activations, frames and memory traffic.
    Frames,
    /// Those, and how often each edge is taken.
    FramesAndEdges,
}

/// Everything that the back end can be asked.
#[derive(Clone)]
pub struct Options {
    pub convention: Convention,
    pub policy: Policy,
    /// The registers that variables may live in.
    pub registers: Registers,
    /// The registers that carry arguments, and every result but the first.
    pub argument_registers: Registers,
    pub slots: Slots,
    pub restore: Restore,
    /// Whether an argument is computed straight into its place.
    pub parallel_assignment: bool,
    /// Whether peepholes and jump threading run.
    pub local_optimizations: bool,
    /// Counts from an earlier run, to stand in for estimates.
    pub profile: Option<Arc<Profile>>,
    pub counting: Counting,
    /// Whether the verifier checks each procedure.
    pub verify: bool,
    /// Whether each procedure keeps its [`Findings`](crate::Findings).
    pub keep_findings: bool,
}

impl Options {
    /// The usual choices, under this policy.
    pub fn new(policy: Policy) -> Self {
        Self {
            convention: Convention::default(),
            policy,
            registers: Registers::Usual,
            argument_registers: Registers::Usual,
            slots: Slots::default(),
            restore: Restore::default(),
            parallel_assignment: true,
            local_optimizations: true,
            profile: None,
            counting: Counting::Nothing,
            verify: false,
            keep_findings: false,
        }
    }
}
