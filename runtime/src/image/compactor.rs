//! A full collection: marks what the roots lead to, then slides it to the start of its area.
//!
//! It runs when the nursery is empty. Every word of a live object gets a bit, so an object's new
//! address is a count of the bits before it. Sliding keeps objects in order and needs no second
//! space, which would double the peak memory of a program whose data is mostly live.
//!
//! The worklist is bounded. When it overflows it is emptied, and what it held is found again by
//! scanning the marked words.

use alloc::vec::Vec;
use core::ops::Range;

use super::continuation::Frame;
use super::memory::{Address, Pages, WORD};
use super::object::{Contents, Value};
use super::region::Region;
use super::space::{Area, Space};
use super::worklist::Worklist;
use crate::layout::Tag;

const BLOCK_WORDS: usize = u64::BITS as usize;
const BLOCK_BYTES: usize = BLOCK_WORDS * WORD;
/// The worklist gets room for this many fields of a long vector at a time.
const BATCH: usize = 1 << 16;

/// What is known of 64 words in a row.
#[derive(Clone, Copy)]
struct Block {
    live: u64,
    /// Where the first live one goes.
    destination: Address,
}

/// Numbers the words of a space: those of the values, then from a new block on the raw ones.
#[derive(Clone, Copy)]
struct Numbering {
    space: Pages,
    raw_start: Address,
    value_blocks: usize,
}

impl Numbering {
    /// The number of the first word of a value's object, if that is in the space.
    #[inline(always)]
    fn of(self, value: Value) -> Option<usize> {
        let address = value.address();
        if !self.space.contains(address) || !value.is_pointer() {
            None
        } else if address < self.raw_start {
            Some((address - self.space.start) / WORD)
        } else {
            Some((address - self.raw_start) / WORD + self.value_blocks * BLOCK_WORDS)
        }
    }
}

/// The memory of the worklist, which grows with it.
struct WorkMemory<'a> {
    region: &'a mut Region,
    /// How far it may grow.
    bound: Address,
    has_overflowed: bool,
}

impl WorkMemory<'_> {
    /// The list with room for this many more pushes, or else an empty one.
    #[inline(always)]
    fn with_room(&mut self, list: Worklist, pushes: usize) -> Worklist {
        if list.end_after(pushes) <= self.region.end() { list } else { self.grow(list, pushes) }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, list: Worklist, pushes: usize) -> Worklist {
        let end = list.end_after(pushes);
        if end <= self.bound && self.region.try_to_reach(end).is_ok() {
            return list;
        }
        self.has_overflowed = true;
        let empty = Worklist::at(self.region.start());
        self.region.reach(empty.end_after(pushes));
        empty
    }
}

pub struct Compactor<'a> {
    blocks: Vec<Block>,
    numbering: Numbering,
    /// Values that marked objects hold.
    unseen: Worklist,
    work: WorkMemory<'a>,
    /// The live frames, which are the only raw objects that hold pointers.
    frames: Vec<Frame>,
}

impl<'a> Compactor<'a> {
    /// A compactor whose worklist may grow to `work_bytes` in a region.
    pub fn new(space: &Space, region: &'a mut Region, work_bytes: usize) -> Self {
        let blocks = |area: &Area| area.used().div_ceil(BLOCK_BYTES);
        let (value_blocks, raw_start) = (blocks(&space.values), space.raw.start());
        let empty = Block { live: 0, destination: Address(0) };
        Self {
            blocks: vec![empty; value_blocks + blocks(&space.raw)],
            numbering: Numbering { space: space.pages, raw_start, value_blocks },
            unseen: Worklist::at(region.start()),
            work: WorkMemory { bound: region.start() + work_bytes, region, has_overflowed: false },
            frames: Vec::new(),
        }
    }

    /// Marks everything that the value in a slot leads to.
    pub fn mark(&mut self, root: Address) {
        // No store into the heap can change locals, so these stay in registers.
        let (blocks, numbering, mut unseen) = (&mut self.blocks[..], self.numbering, self.unseen);
        let in_space = |value: Value| numbering.space.contains(value.address());
        let mut value: Value = root.read();
        loop {
            if let Some(first) = numbering.of(value)
                && blocks[first / BLOCK_WORDS].live >> (first % BLOCK_WORDS) & 1 == 0
            {
                if value.tag() == Tag::Pair {
                    set_live(blocks, first..first + 2);
                    let (car, cdr) = (value.word(0), value.word(1));
                    if in_space(car) {
                        unseen = self.work.with_room(unseen, 1);
                        unseen.push_if(in_space(cdr), cdr);
                        value = car;
                    } else {
                        value = cdr;
                    }
                    continue;
                }
                let (words, contents) = value.shape(value.word(0));
                set_live(blocks, first..first + words);
                match contents {
                    Contents::Values => {
                        for fields in value.address().slice::<Value>(words).rchunks(BATCH) {
                            unseen = self.work.with_room(unseen, fields.len());
                            for field in fields.iter().rev() {
                                unseen.push_if(in_space(*field), *field);
                            }
                        }
                    }
                    Contents::Bytes => {}
                    Contents::Frame => {
                        self.frames.push(Frame(value));
                        unseen = self.work.with_room(unseen, words);
                        unseen = with_values(unseen, Frame(value));
                    }
                }
            }
            let Some(next) = unseen.pop() else { break };
            value = next;
        }
    }

    /// Follows the last root, and marks what an overflow of the worklist has left out.
    pub fn finish_marking(&mut self) {
        while self.work.has_overflowed {
            self.work.has_overflowed = false;
            for index in 0..self.numbering.value_blocks {
                let start = self.numbering.space.start + index * BLOCK_BYTES;
                let mut live = self.blocks[index].live;
                while live != 0 {
                    self.mark(start.word(live.trailing_zeros() as usize));
                    live &= live - 1;
                }
            }
            for index in 0..self.frames.len() {
                let frame = self.frames[index];
                frame.each_root(|slot| self.mark(slot));
            }
        }
    }

    /// Once marking is done, decides where everything goes and tells how many bytes are live.
    pub fn plan(&mut self) -> usize {
        let (values, raw) = self.blocks.split_at_mut(self.numbering.value_blocks);
        let place = |blocks: &mut [Block], start: Address| {
            let end = blocks.iter_mut().fold(start, |next, block| {
                block.destination = next;
                next.word(block.live.count_ones() as usize)
            });
            end - start
        };
        place(values, self.numbering.space.start) + place(raw, self.numbering.raw_start)
    }

    /// Whether marking has reached an object of the space.
    pub fn is_live(&self, object: Value) -> bool {
        let is_marked =
            |word: usize| self.blocks[word / BLOCK_WORDS].live >> (word % BLOCK_WORDS) & 1 == 1;
        self.numbering.of(object).is_some_and(is_marked)
    }

    /// Where a live object will be.
    pub fn destination(&self, object: Value) -> Value {
        relocated(&self.blocks, self.numbering, object)
    }

    /// Points a slot at where its object will be. No slot may be updated twice.
    #[inline(always)]
    pub fn update(&self, slot: Address) {
        slot.write(relocated(&self.blocks, self.numbering, slot.read()));
    }

    /// Moves every live word to its place, and updates the pointers among them.
    pub fn slide(self, space: &mut Space) {
        self.frames.iter().for_each(|frame| frame.each_root(|slot| self.update(slot)));
        let (blocks, numbering) = (&self.blocks[..], self.numbering);
        let (values, raw) = blocks.split_at(numbering.value_blocks);
        let relocate = |value| relocated(blocks, numbering, value);
        space.values.top = slide(values, numbering.space.start, relocate);
        // Raw words that stay where they are need no visit.
        let settled = raw.iter().take_while(|block| block.live == u64::MAX).count();
        let unsettled = numbering.raw_start + settled * BLOCK_BYTES;
        space.raw.top = slide(&raw[settled..], unsettled, |bits| bits);
    }
}

#[inline(always)]
fn set_live(blocks: &mut [Block], Range { mut start, end }: Range<usize>) {
    let low_bits = |count: usize| u64::MAX >> (BLOCK_WORDS - count);
    while start % BLOCK_WORDS + (end - start) > BLOCK_WORDS {
        blocks[start / BLOCK_WORDS].live |= u64::MAX << (start % BLOCK_WORDS);
        start = (start + 1).next_multiple_of(BLOCK_WORDS);
    }
    blocks[start / BLOCK_WORDS].live |= low_bits(end - start) << (start % BLOCK_WORDS);
}

#[inline(never)]
fn with_values(mut unseen: Worklist, frame: Frame) -> Worklist {
    frame.each_root(|slot| unseen.push_if(true, slot.read::<Value>()));
    unseen
}

#[inline(always)]
fn relocated(blocks: &[Block], numbering: Numbering, value: Value) -> Value {
    let Some(first) = numbering.of(value) else { return value };
    let block = blocks[first / BLOCK_WORDS];
    let before = block.live & ((1 << (first % BLOCK_WORDS)) - 1);
    Value::pointer(block.destination.word(before.count_ones() as usize), value.tag())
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
