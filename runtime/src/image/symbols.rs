//! The symbol table. A symbol is an index into it, so symbols are never collected.

use rustc_hash::FxHashMap;

use super::memory::{Address, WORD};
use super::program;

pub struct Symbols {
    names: Vec<&'static str>,
    /// Filled on the first search, which most programs never make.
    indices: FxHashMap<&'static str, usize>,
}

impl Symbols {
    /// The symbols that the program mentions.
    pub fn of_program() -> Self {
        let data = program::get().host_data();
        let mut next = Address(data.symbols as usize);
        let names = (0..data.symbol_count).map(|_| {
            let bytes = next.word(1).slice::<u8>(next.read());
            next = next.word(1 + bytes.len().div_ceil(WORD));
            str::from_utf8(bytes).unwrap_or_default()
        });
        Self { names: names.collect(), indices: FxHashMap::default() }
    }

    pub fn name(&self, index: usize) -> &'static str {
        self.names[index]
    }

    /// The index of the symbol with this name, which is added if it is new.
    pub fn intern(&mut self, name: &str) -> usize {
        if self.indices.is_empty() {
            self.indices.extend(self.names.iter().copied().zip(0..));
        }
        self.indices.get(name).copied().unwrap_or_else(|| {
            let name = name.to_owned().leak();
            self.indices.insert(name, self.names.len());
            self.names.push(name);
            self.names.len() - 1
        })
    }
}
