//! The choices that shape the back end's work.

use std::sync::Arc;

use framewright_analyses::frames::Policy;
use framewright_analyses::saves::{Question, ValuePolicy};
use framewright_rewrites::RuleSet;

use crate::profile::Profile;
use crate::x64::{Convention, Register};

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

impl Registers {
    /// Whether the register is chosen by its name.
    pub(crate) fn names(&self, register: Register) -> bool {
        matches!(self, Registers::Named(names) if names.contains(&register))
    }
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
    /// Where frames open and close, where values are stored, and where they are reloaded.
    pub policy: Policy,
    pub saves: ValuePolicy,
    pub restores: ValuePolicy,
    /// The registers that variables may live in.
    pub registers: Registers,
    /// The registers that carry arguments, and every result but the first.
    pub argument_registers: Registers,
    /// The registers that every call keeps. The usual choice is none.
    pub callee_save: Registers,
    /// Whether the program has the course's heap, whose pointer the course's convention keeps in
    /// r12.
    pub has_heap: bool,
    /// Whether a call changes only what its callee is known to change.
    pub clobber_analysis: bool,
    pub slots: Slots,
    /// Whether an argument is computed straight into its place.
    pub parallel_assignment: bool,
    /// The rules of selection and of the peepholes.
    pub rewrites: Arc<RuleSet>,
    /// Whether peepholes and jump threading run.
    pub local_optimizations: bool,
    /// Counts from an earlier run, to stand in for estimates.
    pub profile: Option<Arc<Profile>>,
    pub counting: Counting,
    /// Whether the verifier checks each procedure.
    pub verify: bool,
    /// Whether each procedure keeps its [`Findings`](crate::observe::Findings).
    pub keep_findings: bool,
}

impl Options {
    /// The names of the policies that measure best together.
    pub const USUAL_POLICY: &str = "split";
    pub const USUAL_SAVES: &str = "lazy";
    pub const USUAL_RESTORES: &str = "weighted";

    /// Whether any of the three policies is a user's file.
    pub fn has_users_rules(&self) -> bool {
        let files = [self.policy.rules(), self.saves.rules(), self.restores.rules()];
        !files.iter().all(|file| file.is_built_in())
    }
}

impl Default for Options {
    fn default() -> Self {
        let built_in =
            |question, name| ValuePolicy::built_in(question, name).expect("it is built in");
        Self {
            convention: Convention::default(),
            policy: Policy::built_in(Self::USUAL_POLICY).expect("it is built in"),
            saves: built_in(Question::Saves, Self::USUAL_SAVES),
            restores: built_in(Question::Restores, Self::USUAL_RESTORES),
            registers: Registers::Usual,
            argument_registers: Registers::Usual,
            callee_save: Registers::Usual,
            has_heap: false,
            clobber_analysis: true,
            slots: Slots::default(),
            parallel_assignment: true,
            rewrites: RuleSet::built_in(),
            local_optimizations: true,
            profile: None,
            counting: Counting::Nothing,
            verify: false,
            keep_findings: false,
        }
    }
}
