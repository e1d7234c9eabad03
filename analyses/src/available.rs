//! Where each value can be found at the start of a block, from `rules/available.dl`.

use framewright_rules::available;
pub use framewright_rules::columns::{Block, Value};

/// What each block does to the values that are not always in their registers. The rules explain
/// each list.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub jumps: Vec<(Block, Block)>,
    pub enters: Vec<(Block, Value)>,
    pub saves: Vec<(Block, Value)>,
    pub outdates: Vec<(Block, Value)>,
    pub loads: Vec<(Block, Value)>,
    pub evicts: Vec<(Block, Value)>,
    pub disturbs: Vec<(Block, Value)>,
}

/// The relations `unsaved`, `absent` and `disturbed`.
pub type Availability = available::Output;

/// Runs the rules.
pub fn analyse(effects: &Effects) -> Availability {
    let Effects { jumps: jump, enters, saves, outdates, loads, evicts, disturbs } = effects;
    available::run(available::Input { jump, enters, saves, outdates, loads, evicts, disturbs })
}
