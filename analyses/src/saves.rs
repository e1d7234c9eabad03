//! Where values are worth saving and restoring, from `rules/saves.dl`.

pub use framewright_rules::columns::{Block, Value};
use framewright_rules::{Table, saves};

/// What each block does to the values that calls put at risk. The rules explain each list.
#[derive(Clone, Debug, Default)]
pub struct Events {
    pub edges: Vec<(Block, Block)>,
    pub last: Vec<Block>,
    pub enters: Vec<(Block, Value)>,
    pub reads: Vec<(Block, Value)>,
    pub crosses: Vec<(Block, Value)>,
    pub ends: Vec<(Block, Value)>,
    pub replaces: Vec<(Block, Value)>,
}

/// What lies ahead of each block for each value.
pub struct Prospects(saves::Output);

/// Runs the rules.
pub fn analyse(events: &Events) -> Prospects {
    let Events { edges: edge, last, enters, reads, crosses, ends, replaces } = events;
    Prospects(saves::run(saves::Input { edge, last, enters, reads, crosses, ends, replaces }))
}

impl Prospects {
    /// Whether every path from the block's start has to save the value.
    pub fn must_save(&self, block: Block, value: Value) -> bool {
        self.0.must_save.contains((block, value))
    }

    /// Whether some path from the block's start reads the value before a call.
    pub fn may_read(&self, block: Block, value: Value) -> bool {
        self.0.may_read.contains((block, value))
    }

    /// Every derived relation.
    pub fn tables(&self) -> Vec<Table> {
        self.0.tables()
    }
}
