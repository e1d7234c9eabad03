//! A minor collection, by Cheney's algorithm: copies the young objects that the roots lead to, to
//! the end of the old space, and leaves forwarding words behind.

use super::continuation::Frame;
use super::memory::{Address, WORD};
use super::object::{Contents, Value};
use super::space::Space;
use crate::layout::{PAYLOAD_SHIFT, Tag};

/// The low byte of a forwarding word, whose payload is the new pointer. No value or header has it.
const FORWARDED: u8 = 0xFE;
/// The top 16 bits of a flonum's forwarding word: a signalling NaN, which no arithmetic gives.
const FORWARDED_FLONUM: u64 = 0xFFF4 << 48;
const POINTER_BITS: u64 = (1 << 48) - 1;

pub struct Copier<'a> {
    values_top: Address,
    raw_top: Address,
    /// The old frames that are yet to be scanned.
    frames: &'a mut Vec<Frame>,
}

impl<'a> Copier<'a> {
    /// A copier into a space that has room for everything that may survive.
    pub fn new(to: &Space, frames: &'a mut Vec<Frame>) -> Self {
        Self { values_top: to.values.top, raw_top: to.raw.top, frames }
    }

    /// Keeps the value in a slot alive, and updates the slot.
    #[inline(always)]
    pub fn visit(&mut self, slot: Address) {
        let value: Value = slot.read();
        if value.is_young() {
            slot.write(self.evacuate(value));
        }
    }

    /// Visits what the visited objects hold, and every value in the space from `scanned` on.
    pub fn finish(mut self, to: &mut Space, mut scanned: Address) {
        loop {
            while scanned < self.values_top {
                self.visit(scanned);
                scanned = scanned + WORD;
            }
            let Some(frame) = self.frames.pop() else { break };
            frame.each_root(|slot| self.visit(slot));
        }
        to.values.top = self.values_top;
        to.raw.top = self.raw_top;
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
                    self.frames.push(Frame(moved));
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
            if cdr.tag() != Tag::Pair || !cdr.is_young() {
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
}

fn forward(object: Value, moved: Value) -> Value {
    object.address().write(moved.0 << PAYLOAD_SHIFT | i64::from(FORWARDED));
    moved
}
