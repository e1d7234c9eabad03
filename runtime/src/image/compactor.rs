//! A full collection: marks what the roots lead to, then slides it to the start of its area.
//!
//! It runs when the nursery is empty. Every word of a live object gets a bit, so an object's new
//! address is a count of the bits before it. Sliding keeps objects in order and needs no second
//! space, which would double the peak memory of a program whose data is mostly live.

use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
use std::ops::Range;

use super::continuation::Frame;
use super::memory::{Address, Pages, WORD};
use super::object::{Contents, Value};
use super::space::{Area, Space};
use crate::layout::Tag;

const BLOCK_WORDS: usize = u64::BITS as usize;
const BLOCK_BYTES: usize = BLOCK_WORDS * WORD;

/// What is known of 64 words in a row.
#[derive(Clone, Copy)]
struct Block {
    live: u64,
    /// Where the first live one goes.
    destination: Address,
}

pub struct Compactor {
    /// The blocks of the values, then those of the raw area.
    blocks: Vec<Block>,
    value_blocks: usize,
    space: Pages,
    raw_start: Address,
    /// The objects of which only the first word is marked so far.
    unscanned: Vec<Value>,
    /// The live frames, which are the only raw objects that hold pointers.
    frames: Vec<Frame>,
}

impl Compactor {
    pub fn new(space: &Space) -> Self {
        let blocks = |area: &Area| area.used().div_ceil(BLOCK_BYTES);
        let empty = Block { live: 0, destination: Address(0) };
        Self {
            blocks: vec![empty; blocks(&space.values) + blocks(&space.raw)],
            value_blocks: blocks(&space.values),
            space: space.pages,
            raw_start: space.raw.start(),
            unscanned: Vec::new(),
            frames: Vec::new(),
        }
    }

    /// The number of the bit for the first word of a value's object, if that is in the heap.
    #[inline(always)]
    fn bit(&self, value: Value) -> Option<usize> {
        let address = value.address();
        (self.space.contains(address) && value.is_pointer()).then(|| {
            if address < self.raw_start {
                (address - self.space.start) / WORD
            } else {
                (address - self.raw_start) / WORD + self.value_blocks * BLOCK_WORDS
            }
        })
    }

    /// Marks everything that the value in a slot leads to.
    pub fn mark(&mut self, root: Address) {
        self.reach(root.read());
        while let Some(object) = self.unscanned.pop() {
            // The first field is reached last and so scanned first, which keeps a list of lists
            // from piling up.
            if object.tag() == Tag::Pair {
                self.reach(object.word(1));
                self.reach(object.word(0));
                continue;
            }
            let (words, contents) = object.shape(object.word(0));
            if let Some(first) = self.bit(object) {
                self.set(first..first + words);
            }
            match contents {
                Contents::Values => (0..words).rev().for_each(|index| self.reach(object.word(index))),
                Contents::Bytes => {}
                Contents::Frame => {
                    self.frames.push(Frame(object));
                    Frame(object).each_root(|slot| self.reach(slot.read()));
                }
            }
        }
    }

    #[inline(always)]
    fn reach(&mut self, value: Value) {
        let Some(bit) = self.bit(value) else { return };
        let (live, mask) = (&mut self.blocks[bit / BLOCK_WORDS].live, 1 << (bit % BLOCK_WORDS));
        if *live & mask != 0 {
            return;
        }
        *live |= mask;
        match value.tag() {
            Tag::Flonum => return,
            Tag::Pair => self.blocks[(bit + 1) / BLOCK_WORDS].live |= mask.rotate_left(1),
            _ => {}
        }
        // SAFETY: every x86-64 has the instruction, and it is only a hint.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(value.address().pointer()) };
        self.unscanned.push(value);
    }

    #[inline(always)]
    fn set(&mut self, Range { mut start, end }: Range<usize>) {
        while start < end {
            let offset = start % BLOCK_WORDS;
            let count = (end - start).min(BLOCK_WORDS - offset);
            self.blocks[start / BLOCK_WORDS].live |= u64::MAX >> (BLOCK_WORDS - count) << offset;
            start += count;
        }
    }

    /// Once marking is done, decides where everything goes and tells how many bytes are live.
    pub fn plan(&mut self) -> usize {
        let (values, raw) = self.blocks.split_at_mut(self.value_blocks);
        let place = |blocks: &mut [Block], start: Address| {
            let end = blocks.iter_mut().fold(start, |next, block| {
                block.destination = next;
                next.word(block.live.count_ones() as usize)
            });
            end - start
        };
        place(values, self.space.start) + place(raw, self.raw_start)
    }

    #[inline(always)]
    fn relocated(&self, value: Value) -> Value {
        let Some(bit) = self.bit(value) else { return value };
        let block = self.blocks[bit / BLOCK_WORDS];
        let before = block.live & ((1 << (bit % BLOCK_WORDS)) - 1);
        Value::pointer(block.destination.word(before.count_ones() as usize), value.tag())
    }

    /// Points a slot at where its object will be. No slot may be updated twice.
    #[inline(always)]
    pub fn update(&self, slot: Address) {
        slot.write(self.relocated(slot.read()));
    }

    /// Moves every live word to its place, and updates the pointers among them.
    pub fn slide(self, space: &mut Space) {
        self.frames.iter().for_each(|frame| frame.each_root(|slot| self.update(slot)));
        let (values, raw) = self.blocks.split_at(self.value_blocks);
        space.values.top = slide(values, self.space.start, |value| self.relocated(value));
        space.raw.top = slide(raw, self.raw_start, |bits| bits);
    }
}

/// Slides the live words of the area at `start`, and gives their new end.
#[inline(always)]
fn slide(blocks: &[Block], start: Address, convert: impl Fn(Value) -> Value) -> Address {
    let mut to = start;
    for (index, &Block { mut live, .. }) in blocks.iter().enumerate() {
        let from = start + index * BLOCK_BYTES;
        while live != 0 {
            to.write(convert(from.word(live.trailing_zeros() as usize).read()));
            to = to + WORD;
            live &= live - 1;
        }
    }
    to
}
