//! Objects too large to be worth copying. They are old from birth, and are marked and swept.

use rustc_hash::FxHashMap;

use super::memory::{Address, HUGE_PAGE, Pages, WORD};

/// The size from which an object is large.
pub const LARGE_BYTES: usize = 512 << 10;

struct Block {
    /// The object lives in its spare capacity.
    memory: Vec<u64>,
    marked: bool,
}

#[derive(Default)]
pub struct LargeObjects {
    blocks: FxHashMap<Address, Block>,
    bytes: usize,
}

impl LargeObjects {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn allocate(&mut self, words: usize) -> Address {
        let mut memory = Vec::with_capacity(words);
        let start = Address::of(memory.as_mut_ptr());
        let aligned = Address(start.0.next_multiple_of(HUGE_PAGE));
        let whole = start.word(words).0.saturating_sub(aligned.0) / HUGE_PAGE;
        if whole > 0 {
            Pages { start: aligned, bytes: whole * HUGE_PAGE }.prefer_huge();
        }
        self.bytes += memory.capacity() * WORD;
        self.blocks.insert(start, Block { memory, marked: false });
        start
    }

    /// Notes that the object at an address is live, and tells whether that is news.
    pub fn mark(&mut self, address: Address) -> bool {
        let block = self.blocks.get_mut(&address);
        block.is_some_and(|block| !std::mem::replace(&mut block.marked, true))
    }

    /// Frees what has not been marked since the last sweep.
    pub fn sweep(&mut self) {
        self.blocks.retain(|_, block| std::mem::take(&mut block.marked));
        self.bytes = self.blocks.values().map(|block| block.memory.capacity() * WORD).sum();
    }
}
