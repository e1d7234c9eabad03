//! Cheney's algorithm: copies what the roots lead to, and leaves forwarding words behind.
//!
//! A minor collection moves the nursery's survivors to the end of the old space. A full one moves
//! those and the old space's into an empty space, and marks the large objects.

use super::continuation::Frame;
use super::large::LargeObjects;
use super::memory::{Address, Pages, WORD};
use super::object::{Contents, Value};
use super::program;
use super::space::Space;
use crate::layout::{PAYLOAD_SHIFT, Tag};

/// The low byte of a forwarding word, whose payload is the new pointer. No value or header has it.
const FORWARDED: u8 = 0xFE;
/// The top 16 bits of a flonum's forwarding word: a signalling NaN, which no arithmetic gives.
const FORWARDED_FLONUM: u64 = 0xFFF4 << 48;
const POINTER_BITS: u64 = (1 << 48) - 1;

pub struct Copier<'a, const FULL: bool> {
    values_top: Address,
    raw_top: Address,
    /// The old space that a full collection empties.
    from: Pages,
    static_end: Address,
    to: &'a mut Space,
    large: &'a mut LargeObjects,
    /// Frames and large objects that are yet to be scanned.
    pending: &'a mut Vec<Value>,
}

impl<'a, const FULL: bool> Copier<'a, FULL> {
    /// A copier into a space that has room for everything that may survive.
    pub fn new(
        from: Pages,
        to: &'a mut Space,
        large: &'a mut LargeObjects,
        pending: &'a mut Vec<Value>,
    ) -> Self {
        let (values_top, raw_top) = (to.values.top, to.raw.top);
        Self { values_top, raw_top, from, static_end: program::get().data_end, to, large, pending }
    }

    /// Keeps the value in a slot alive, and updates the slot.
    #[inline(always)]
    pub fn visit(&mut self, slot: Address) {
        let value: Value = slot.read();
        if self.moves(value) {
            slot.write(self.evacuate(value));
        } else if FULL && value.is_pointer() && value.address() >= self.static_end {
            self.mark_large(value);
        }
    }

    /// Visits what the visited objects hold, and every value in the space from `scanned` on.
    pub fn finish(mut self, mut scanned: Address) {
        loop {
            while scanned < self.values_top {
                self.visit(scanned);
                scanned = scanned + WORD;
            }
            let Some(object) = self.pending.pop() else { break };
            match object.shape(object.word(0)) {
                (words, Contents::Values) => {
                    (0..words).for_each(|index| self.visit(object.address().word(index)));
                }
                (_, Contents::Frame) => Frame(object).each_root(|slot| self.visit(slot)),
                (_, Contents::Bytes) => {}
            }
        }
        self.to.values.top = self.values_top;
        self.to.raw.top = self.raw_top;
    }

    #[inline(always)]
    fn moves(&self, value: Value) -> bool {
        value.is_young() || FULL && self.from.contains(value.address()) && value.is_pointer()
    }

    #[inline(always)]
    fn evacuate(&mut self, object: Value) -> Value {
        let first = object.word(0);
        match object.tag() {
            Tag::Flonum => self.evacuate_flonum(object, first.0 as u64),
            _ if first.0 as u8 == FORWARDED => Value(first.payload() as i64),
            Tag::Pair => self.copy_list(object, first),
            tag => {
                let (words, contents) = object.shape(first);
                let top = match contents {
                    Contents::Values => &mut self.values_top,
                    Contents::Bytes | Contents::Frame => &mut self.raw_top,
                };
                let copy = std::mem::replace(top, top.word(words));
                copy.copy_from(object.address(), words);
                let moved = forward(object, Value::pointer(copy, tag));
                if contents == Contents::Frame {
                    self.pending.push(moved);
                }
                moved
            }
        }
    }

    /// Copies a pair and the pairs along its cdrs, so that a list stays in one piece.
    #[inline(always)]
    fn copy_list(&mut self, mut pair: Value, mut car: Value) -> Value {
        let mut copy = self.values_top;
        let head = Value::pointer(copy, Tag::Pair);
        loop {
            let cdr = pair.word(1);
            copy.write([car, cdr]);
            forward(pair, Value::pointer(copy, Tag::Pair));
            copy = copy.word(2);
            if cdr.tag() != Tag::Pair || !self.moves(cdr) {
                break;
            }
            (pair, car) = (cdr, cdr.word(0));
            if car.0 as u8 == FORWARDED {
                break;
            }
            (copy - WORD).write(Value::pointer(copy, Tag::Pair));
        }
        self.values_top = copy;
        head
    }

    #[inline(always)]
    fn evacuate_flonum(&mut self, flonum: Value, bits: u64) -> Value {
        if bits & !POINTER_BITS == FORWARDED_FLONUM {
            return Value((bits & POINTER_BITS) as i64);
        }
        let moved = Value::pointer(self.raw_top, Tag::Flonum);
        self.raw_top.write(bits);
        self.raw_top = self.raw_top + WORD;
        flonum.address().write(FORWARDED_FLONUM | moved.0 as u64);
        moved
    }

    #[inline(always)]
    fn mark_large(&mut self, object: Value) {
        if !self.to.pages.contains(object.address()) && self.large.mark(object.address()) {
            self.pending.push(object);
        }
    }
}

fn forward(object: Value, moved: Value) -> Value {
    object.address().write(moved.0 << PAYLOAD_SHIFT | i64::from(FORWARDED));
    moved
}
