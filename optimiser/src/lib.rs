//! Graph-to-graph optimisations.

use framewright_ir::{Program, Sources};

/// What the optimiser may do.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Keeps each procedure, call and named variable as the source has it.
    pub as_written: bool,
    /// Whether jumps are threaded.
    pub local_optimizations: bool,
    /// Whether a branch may become a `Select`.
    pub conditional_moves: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { as_written: false, local_optimizations: true, conditional_moves: true }
    }
}

/// Improves every procedure of a program.
pub fn optimise(_program: &mut Program, _sources: &Sources, _options: &Options) {}
