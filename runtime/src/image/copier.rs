//! A minor collection: copies the young objects that the roots lead to, to the end of the old
//! space, and leaves forwarding words behind.
//!
//! It goes depth first, and first field first. That is the order in which programs walk their data,
//! and in which a full collection marks it.

use super::continuation::Frame;
use super::memory::{Address, WORD};
use super::object::{Contents, Value};
use super::space::Space;
use super::worklist::Worklist;
use crate::layout::{PAYLOAD_SHIFT, Tag};

/// The low byte of a forwarding word, whose payload is the new pointer. No value or header has it.
const FORWARDED: u8 = 0xFE;
/// The top 16 bits of a flonum's forwarding word: a signalling NaN, which no arithmetic gives.
const FORWARDED_FLONUM: u64 = 0xFFF4 << 48;
const POINTER_BITS: u64 = (1 << 48) - 1;

#[derive(Clone, Copy)]
pub struct Copier {
    values_top: Address,
    raw_top: Address,
    /// Slots of copies that still point into the nursery.
    slots: Worklist,
}

impl Copier {
    /// A copier into a space that has room for everything that may survive.
    pub fn new(to: &Space, slots: Worklist) -> Self {
        Self { values_top: to.values.top, raw_top: to.raw.top, slots }
    }

    /// Keeps the value in a slot alive, with all that it leads to, and updates the slot.
    #[inline(always)]
    pub fn visit(&mut self, slot: Address) {
        if slot.read::<Value>().is_young() {
            self.evacuate_all(slot);
        }
    }

    /// Adds the copies to the space.
    pub fn finish(self, to: &mut Space) {
        to.values.top = self.values_top;
        to.raw.top = self.raw_top;
    }

    #[inline(never)]
    fn evacuate_all(&mut self, mut slot: Address) {
        // No store into the heap can change a local, so this one stays in registers.
        let mut copier = *self;
        let mut object: Value = slot.read();
        loop {
            let first = object.word(0);
            if object.tag() == Tag::Pair && first.0 as u8 != FORWARDED {
                let (copy, car, cdr) = (copier.values_top, first, object.word(1));
                copier.values_top = copy.word(2);
                copy.write([car, cdr]);
                slot.write(forward(object, Value::pointer(copy, Tag::Pair)));
                if car.is_young() {
                    copier.slots.push_if(cdr.is_young(), copy.word(1));
                    (slot, object) = (copy, car);
                    continue;
                } else if cdr.is_young() {
                    (slot, object) = (copy.word(1), cdr);
                    continue;
                }
            } else {
                slot.write(copier.evacuate(object, first));
            }
            let Some(next) = copier.slots.pop::<Address>() else { break };
            (slot, object) = (next, next.read());
        }
        *self = copier;
    }

    /// Moves one object, which starts with `first`, unless it has moved already.
    #[inline(always)]
    fn evacuate(&mut self, object: Value, first: Value) -> Value {
        if object.tag() == Tag::Flonum {
            return self.evacuate_flonum(object, first.0 as u64);
        } else if first.0 as u8 == FORWARDED {
            return Value(first.payload() as i64);
        }
        let (words, contents) = object.shape(first);
        let copy;
        if contents == Contents::Values {
            (copy, self.values_top) = (self.values_top, self.values_top.word(words));
            for index in (0..words).rev() {
                let field = object.word(index);
                copy.word(index).write(field);
                self.slots.push_if(field.is_young(), copy.word(index));
            }
        } else {
            (copy, self.raw_top) = (self.raw_top, self.raw_top.word(words));
            copy.copy_from(object.address(), words);
            if contents == Contents::Frame {
                self.slots = with_young_slots(self.slots, Frame(Value::pointer(copy, Tag::Headed)));
            }
        }
        forward(object, Value::pointer(copy, object.tag()))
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

#[inline(never)]
fn with_young_slots(mut slots: Worklist, frame: Frame) -> Worklist {
    frame.each_root(|slot| slots.push_if(slot.read::<Value>().is_young(), slot));
    slots
}

/// The copy of a young object other than a flonum, if the collection has made one.
pub fn survivor(object: Value) -> Option<Value> {
    let first = object.word(0);
    (first.0 as u8 == FORWARDED).then(|| Value(first.payload() as i64))
}

fn forward(object: Value, moved: Value) -> Value {
    object.address().write(moved.0 << PAYLOAD_SHIFT | i64::from(FORWARDED));
    moved
}
