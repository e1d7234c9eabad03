//! The interpreter's heap, which knows what has been allocated and what has been set.

use framewright_ir::course::RunTime;
use framewright_ir::course::layout::WORD;

use super::super::tree::Contents;
use crate::run::{HEAP_START, grow_stack, heap_index};

#[derive(Default)]
pub(super) struct Heap {
    words: Vec<i64>,
    is_set: Vec<bool>,
}

impl Heap {
    /// Gives the address of the new memory.
    pub fn allocate(&mut self, bytes: i64, contents: Contents) -> Result<i64, String> {
        if bytes < 0 || bytes % WORD != 0 {
            return Err(format!(
                "cannot allocate {bytes} bytes: a size is a whole number of words"
            ));
        }
        let used = self.words.len();
        let extra = (bytes / WORD) as usize;
        if bytes >= RunTime::HEAP_BYTES || grow_stack(&mut self.words, extra).is_none() {
            return Err(RunTime::OUT_OF_MEMORY.into());
        }
        self.words.resize(used + extra, 0);
        self.is_set.resize(used + extra, contents == Contents::Zeros);
        Ok(HEAP_START + used as i64 * WORD)
    }

    #[inline]
    pub fn load(&self, address: i64) -> Result<i64, String> {
        let index = self.index(address, "reads")?;
        if !self.is_set[index] {
            return Err("this reads a word of the heap that is uninitialised".into());
        }
        Ok(self.words[index])
    }

    #[inline]
    pub fn store(&mut self, address: i64, value: i64) -> Result<(), String> {
        let index = self.index(address, "writes")?;
        self.words[index] = value;
        self.is_set[index] = true;
        Ok(())
    }

    pub fn into_words(self) -> Vec<i64> {
        self.words
    }

    #[inline]
    fn index(&self, address: i64, verb: &str) -> Result<usize, String> {
        match heap_index(address) {
            Some(index) if index < self.words.len() => Ok(index),
            _ => Err(format!("this {verb} the address {address}, which is no allocated word")),
        }
    }
}
