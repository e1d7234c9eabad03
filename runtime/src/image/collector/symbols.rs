//! The symbol table. A symbol is an index into it.
//!
//! The symbols that a program mentions stay for good. Those that it makes while it runs are swept
//! conservatively: since a symbol is no pointer, stack maps and the write barrier ignore it, so
//! any word that looks like one keeps it.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::image::program::descriptor;
use crate::image::program::object::Value;
use crate::image::system::address::{Address, AddressRange, MEBIBYTE, WORD};
use crate::image::system::global::Global;
use crate::layout;

/// About what a symbol takes besides its name.
const ENTRY_BYTES: usize = 48;
/// The symbols may always grow by this much between sweeps.
const LEAST_GROWTH: usize = 4 * MEBIBYTE;

pub static SYMBOLS: Global<Symbols> = Global::empty();

/// The table. Use it at once, and keep no name from it across a collection.
#[inline(always)]
pub fn table() -> &'static mut Symbols {
    // SAFETY: it is set before the program starts, and no borrow of it outlives a call.
    unsafe { SYMBOLS.borrow() }
}

pub struct Symbols {
    /// The names of the symbols that the program mentions, which have the first indices.
    mentioned: Vec<&'static str>,
    /// The names of the others, with gaps where some have been swept.
    made: Vec<Option<Box<str>>>,
    /// The places in `made` that are free.
    gaps: Vec<usize>,
    /// The indices, by name. Filled on the first search, which most programs never make.
    indices: HashTable<usize>,
    /// The memory that the made symbols take.
    bytes: usize,
    /// How much they may take before the next sweep.
    threshold: usize,
}

fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

fn name_in<'a>(mentioned: &[&'a str], made: &'a [Option<Box<str>>], index: usize) -> &'a str {
    match mentioned.get(index) {
        Some(name) => name,
        None => made[index - mentioned.len()].as_deref().expect("a live symbol has a name"),
    }
}

impl Symbols {
    /// The symbols that the program mentions.
    pub fn of_program() -> Self {
        let data = descriptor::get().host_data();
        let mut next = Address(data.symbols as usize);
        let mut mentioned = Vec::with_capacity(data.symbol_count as usize);
        for _ in 0..data.symbol_count {
            let bytes = next.word(1).slice::<u8>(next.read());
            mentioned.push(str::from_utf8(bytes).unwrap_or_default());
            next = next.word(1 + bytes.len().div_ceil(WORD));
        }
        Self {
            mentioned,
            made: Vec::new(),
            gaps: Vec::new(),
            indices: HashTable::new(),
            bytes: 0,
            threshold: LEAST_GROWTH,
        }
    }

    pub fn name(&self, index: usize) -> &str {
        name_in(&self.mentioned, &self.made, index)
    }

    /// The index of the symbol with this name, which is added if it is new.
    pub fn intern(&mut self, name: &str) -> usize {
        if self.indices.is_empty() {
            for index in 0..self.mentioned.len() {
                self.enter(index);
            }
        }
        if let Some(&index) = self.indices.find(hash(name), |&index| self.name(index) == name) {
            return index;
        }
        let place = self.take_free_place();
        self.made[place] = Some(name.into());
        self.bytes += ENTRY_BYTES + name.len();
        let index = self.mentioned.len() + place;
        self.enter(index);
        index
    }

    fn take_free_place(&mut self) -> usize {
        if let Some(gap) = self.gaps.pop() {
            return gap;
        }
        self.made.push(None);
        self.made.len() - 1
    }

    /// Lets a search find the symbol with this index.
    fn enter(&mut self, index: usize) {
        let hash_of = |&index: &usize| hash(name_in(&self.mentioned, &self.made, index));
        self.indices.insert_unique(hash_of(&index), index, hash_of);
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn wants_sweep(&self) -> bool {
        self.bytes > self.threshold
    }

    /// Forgets the made symbols that no word of this memory refers to.
    pub fn sweep(&mut self, memory: &[AddressRange]) {
        if self.bytes == 0 {
            return;
        }
        let is_live = self.find_live(memory);
        let first = self.mentioned.len();
        self.indices.retain(|&mut index| index < first || is_live[index - first]);
        for place in (0..is_live.len()).rev().filter(|&place| !is_live[place]) {
            if let Some(name) = self.made[place].take() {
                self.bytes -= ENTRY_BYTES + name.len();
                self.gaps.push(place);
            }
        }
        // The next sweep's work is in proportion to the symbols that are made until then.
        let scanned: usize = memory.iter().map(|part| part.bytes).sum();
        self.threshold = self.bytes + LEAST_GROWTH.max((self.bytes + scanned) / 2);
    }

    /// For each place in `made`, whether some word of this memory looks like its symbol.
    fn find_live(&self, memory: &[AddressRange]) -> Vec<bool> {
        let mut is_live = vec![false; self.made.len()];
        for part in memory {
            for word in part.start.slice::<Value>(part.bytes / WORD) {
                let place = word.payload().wrapping_sub(self.mentioned.len());
                if word.is(layout::SYMBOL) && place < is_live.len() {
                    is_live[place] = true;
                }
            }
        }
        is_live
    }
}
