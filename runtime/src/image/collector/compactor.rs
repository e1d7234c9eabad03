//! A full collection: marks what the roots lead to, then slides it to the start of its area.
//!
//! This is mark-compact with a mark bitmap and a table of block offsets, as in the Compressor of
//! Kermany and Petrank. It runs when the nursery is empty. Every word of a live object gets a bit,
//! so an object's new address is its block's destination plus a count of the bits before it.
//! Sliding keeps objects in order and needs no second space, which would double the peak memory of
//! a program whose data is mostly live.
//!
//! The worklist is bounded. When it overflows it is emptied, and what it held is found again by
//! scanning the marked words.

use alloc::vec::Vec;
use core::ops::Range;

use super::space::{Area, Space};
use super::worklist::Worklist;
use crate::image::memory::region::Region;
use crate::image::program::object::{Contents, Value};
use crate::image::stack::captured::CapturedFrame;
use crate::image::system::address::{Address, AddressRange, WORD};
use crate::layout::Tag;

const BLOCK_WORDS: usize = u64::BITS as usize;
const BLOCK_BYTES: usize = BLOCK_WORDS * WORD;
/// The worklist gets room for this many fields of a long vector at a time.
const BATCH: usize = 1 << 16;

/// The marks and the destination of 64 words in a row.
#[derive(Clone, Copy)]
struct Block {
    /// A bit for each word, set if it is part of a live object.
    live: u64,
    /// Where the first live one goes.
    destination: Address,
}

/// Gives each word of a space the index of its mark bit. The area of values comes first, and the
/// raw area starts at the next whole block.
#[derive(Clone, Copy)]
struct BitIndex {
    space: AddressRange,
    raw_start: Address,
    value_blocks: usize,
}

impl BitIndex {
    /// The index of the first word of a value's object, if that is in the space.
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
    /// The list, with room for this many more pushes. If it cannot grow, it is emptied.
    #[inline(always)]
    fn with_room(&mut self, list: Worklist, pushes: usize) -> Worklist {
        if list.end_after(pushes) <= self.region.end() { list } else { self.grow(list, pushes) }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, list: Worklist, pushes: usize) -> Worklist {
        let end = list.end_after(pushes);
        if end <= self.bound {
            let mapped = self.region.try_map_up_to(end);
            if mapped.is_ok() {
                return list;
            }
        }
        self.has_overflowed = true;
        let empty = Worklist::at(self.region.start());
        self.region.map_up_to(empty.end_after(pushes));
        empty
    }
}

pub struct Compactor<'a> {
    blocks: Vec<Block>,
    bit_index: BitIndex,
    /// Values that marked objects hold, and that are yet to be marked themselves.
    pending: Worklist,
    work: WorkMemory<'a>,
    /// The live frames, which are the only raw objects that hold pointers.
    frames: Vec<CapturedFrame>,
}

impl<'a> Compactor<'a> {
    /// A compactor whose worklist may grow to `work_bytes` in a region.
    pub fn new(space: &Space, region: &'a mut Region, work_bytes: usize) -> Self {
        let blocks = |area: &Area| area.used().div_ceil(BLOCK_BYTES);
        let value_blocks = blocks(&space.values);
        let raw_start = space.raw.start();
        let empty = Block { live: 0, destination: Address::NULL };
        Self {
            blocks: vec![empty; value_blocks + blocks(&space.raw)],
            bit_index: BitIndex { space: space.pages, raw_start, value_blocks },
            pending: Worklist::at(region.start()),
            work: WorkMemory { bound: region.start() + work_bytes, region, has_overflowed: false },
            frames: Vec::new(),
        }
    }

    /// Marks everything that the value in a slot leads to.
    pub fn mark(&mut self, root: Address) {
        // A store into the heap cannot alias a local, so these stay in registers.
        let blocks = &mut self.blocks[..];
        let bit_index = self.bit_index;
        let mut pending = self.pending;
        let in_space = |value: Value| bit_index.space.contains(value.address());
        let mut value: Value = root.read();
        loop {
            if let Some(first) = bit_index.of(value)
                && !is_marked(blocks, first)
            {
                if value.tag() == Tag::Pair {
                    set_marks(blocks, first..first + 2);
                    let car = value.word(0);
                    let cdr = value.word(1);
                    if in_space(car) {
                        pending = self.work.with_room(pending, 1);
                        pending.push_if(in_space(cdr), cdr);
                        value = car;
                    } else {
                        value = cdr;
                    }
                    continue;
                }
                let (words, contents) = value.shape(value.word(0));
                set_marks(blocks, first..first + words);
                match contents {
                    Contents::Values => {
                        for fields in value.address().slice::<Value>(words).rchunks(BATCH) {
                            pending = self.work.with_room(pending, fields.len());
                            for field in fields.iter().rev() {
                                pending.push_if(in_space(*field), *field);
                            }
                        }
                    }
                    Contents::Bytes => {}
                    Contents::Frame => {
                        self.frames.push(CapturedFrame(value));
                        pending = self.work.with_room(pending, words);
                        pending = with_values(pending, CapturedFrame(value));
                    }
                }
            }
            let Some(next) = pending.pop() else { break };
            value = next;
        }
    }

    /// Marks what an overflow of the worklist has left out. Call it after the last root.
    pub fn finish_marking(&mut self) {
        while self.work.has_overflowed {
            self.work.has_overflowed = false;
            for index in 0..self.bit_index.value_blocks {
                let start = self.bit_index.space.start + index * BLOCK_BYTES;
                let mut live = self.blocks[index].live;
                while live != 0 {
                    self.mark(start.word(live.trailing_zeros() as usize));
                    live = without_lowest_bit(live);
                }
            }
            for index in 0..self.frames.len() {
                let frame = self.frames[index];
                frame.each_root(|slot| self.mark(slot));
            }
        }
    }

    /// Once marking is done, decides where everything goes and tells how many bytes are live.
    pub fn compute_destinations(&mut self) -> usize {
        let (values, raw) = self.blocks.split_at_mut(self.bit_index.value_blocks);
        let value_bytes = set_destinations(values, self.bit_index.space.start);
        let raw_bytes = set_destinations(raw, self.bit_index.raw_start);
        value_bytes + raw_bytes
    }

    /// Whether marking has reached an object of the space.
    pub fn is_live(&self, object: Value) -> bool {
        self.bit_index.of(object).is_some_and(|first| is_marked(&self.blocks, first))
    }

    /// Where a live object will be.
    pub fn destination(&self, object: Value) -> Value {
        relocated(&self.blocks, self.bit_index, object)
    }

    /// Points a slot at where its object will be. No slot may be updated twice.
    #[inline(always)]
    pub fn update(&self, slot: Address) {
        slot.write(relocated(&self.blocks, self.bit_index, slot.read()));
    }

    /// Moves every live word to its place, and updates the pointers among them.
    pub fn slide(self, space: &mut Space) {
        for frame in &self.frames {
            frame.each_root(|slot| self.update(slot));
        }
        let blocks = &self.blocks[..];
        let bit_index = self.bit_index;
        let (values, raw) = blocks.split_at(bit_index.value_blocks);
        let relocate = |value| relocated(blocks, bit_index, value);
        space.values.top = slide(values, bit_index.space.start, relocate);
        // Raw words that stay where they are need no visit.
        let settled = raw.iter().take_while(|block| block.live == u64::MAX).count();
        let unsettled = bit_index.raw_start + settled * BLOCK_BYTES;
        space.raw.top = slide(&raw[settled..], unsettled, |bits| bits);
    }
}

#[inline(always)]
fn is_marked(blocks: &[Block], word: usize) -> bool {
    blocks[word / BLOCK_WORDS].live >> (word % BLOCK_WORDS) & 1 != 0
}

#[inline(always)]
fn without_lowest_bit(bits: u64) -> u64 {
    bits & (bits - 1)
}

/// Packs the live words of an area's blocks from `start` on, and gives the bytes that they take.
fn set_destinations(blocks: &mut [Block], start: Address) -> usize {
    let mut next = start;
    for block in blocks {
        block.destination = next;
        next = next.word(block.live.count_ones() as usize);
    }
    next - start
}

/// Sets the mark bits of a range of words, which is not empty.
#[inline(always)]
fn set_marks(blocks: &mut [Block], Range { mut start, end }: Range<usize>) {
    let low_bits = |count: usize| u64::MAX >> (BLOCK_WORDS - count);
    // Fill every block that the range runs past the end of.
    while start % BLOCK_WORDS + (end - start) > BLOCK_WORDS {
        blocks[start / BLOCK_WORDS].live |= u64::MAX << (start % BLOCK_WORDS);
        start = (start + 1).next_multiple_of(BLOCK_WORDS);
    }
    blocks[start / BLOCK_WORDS].live |= low_bits(end - start) << (start % BLOCK_WORDS);
}

/// Pushes the values of a frame's roots. The list goes by value, so that the caller can keep it in
/// registers.
#[inline(never)]
fn with_values(mut pending: Worklist, frame: CapturedFrame) -> Worklist {
    frame.each_root(|slot| pending.push_if(true, slot.read::<Value>()));
    pending
}

/// What a value will be once its object has slid.
#[inline(always)]
fn relocated(blocks: &[Block], bit_index: BitIndex, value: Value) -> Value {
    let Some(first) = bit_index.of(value) else { return value };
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
            let word = from.word(live.trailing_zeros() as usize).read();
            to.write(convert(word));
            to = to + WORD;
            live = without_lowest_bit(live);
        }
    }
    to
}
