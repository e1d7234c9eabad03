//! The three stages of the compiler that use rewrites.

/// When a rule applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Stage {
    Simplify,
    Select,
    Peephole,
}

impl Stage {
    /// In the order in which they run.
    pub const ALL: [Stage; 3] = [Stage::Simplify, Stage::Select, Stage::Peephole];

    /// What users call it, which is also the folder of its built-in rules.
    pub fn name(self) -> &'static str {
        match self {
            Stage::Simplify => "simplify",
            Stage::Select => "select",
            Stage::Peephole => "peephole",
        }
    }
}
