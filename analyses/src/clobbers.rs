//! The registers that a call changes, from `rules/clobbers.dl`.

use framewright_rules::clobbers;
pub use framewright_rules::columns::{Procedure, Register};

/// What some procedures do themselves.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub writes: Vec<(Procedure, Register)>,
    pub calls: Vec<(Procedure, Procedure)>,
    pub escapes: Vec<Procedure>,
}

/// What calls of those procedures may change.
pub struct Clobbers(clobbers::Output);

/// Runs the rules.
pub fn analyse(effects: &Effects) -> Clobbers {
    let Effects { writes, calls, escapes } = effects;
    Clobbers(clobbers::run(clobbers::Input { writes, calls, escapes }))
}

impl Clobbers {
    /// Whether a call of the procedure may change the register.
    pub fn changes(&self, procedure: Procedure, register: Register) -> bool {
        self.0.clobbers_all.contains(procedure) || self.0.clobbers.contains((procedure, register))
    }
}
