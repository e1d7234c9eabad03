//! A minor collection: copies the young objects that the roots lead to, to the end of the old
//! space, and leaves forwarding words behind.
//!
//! Unlike Cheney's algorithm it goes depth first, starting with an object's first field. That is
//! the order in which programs walk their data, and in which a full collection marks it.

use super::space::Space;
use super::worklist::Worklist;
use crate::image::program::object::{Contents, Value};
use crate::image::stack::captured::CapturedFrame;
use crate::image::system::address::{Address, WORD};
use crate::layout::{PAYLOAD_SHIFT, Tag};

/// The low byte of a forwarding word, whose payload is the new pointer. No value or header has it.
const FORWARDED: u8 = 0xFE;
/// The top 16 bits of a flonum's forwarding word: a signalling NaN, which no arithmetic gives.
const FORWARDED_FLONUM: u64 = 0xFFF4 << 48;
/// The rest of a flonum's forwarding word, which is the new pointer.
const POINTER_BITS: u64 = (1 << 48) - 1;

#[derive(Clone, Copy)]
pub struct Copier {
    /// Where the next copy goes in each area of the old space.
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

    /// Moves the young object in a slot, and every young object that it leads to.
    #[inline(never)]
    fn evacuate_all(&mut self, mut slot: Address) {
        // A store into the heap cannot alias a local, so this copy stays in registers.
        let mut copier = *self;
        let mut object: Value = slot.read();
        loop {
            let first = object.word(0);
            if object.tag() == Tag::Pair && !is_forwarding_word(first) {
                // Pairs are the most common, and are followed without the worklist where possible.
                let car = first;
                let cdr = object.word(1);
                let copy = copier.values_top;
                copier.values_top = copy.word(2);
                copy.write([car, cdr]);
                let moved = Value::pointer(copy, Tag::Pair);
                forward(object, moved);
                slot.write(moved);
                if car.is_young() {
                    copier.slots.push_if(cdr.is_young(), copy.word(1));
                    slot = copy;
                    object = car;
                    continue;
                } else if cdr.is_young() {
                    slot = copy.word(1);
                    object = cdr;
                    continue;
                }
            } else {
                let moved = copier.evacuate(object, first);
                slot.write(moved);
            }
            let Some(next) = copier.slots.pop::<Address>() else { break };
            slot = next;
            object = next.read();
        }
        *self = copier;
    }

    /// Moves one object, which starts with `first`, unless it has moved already.
    #[inline(always)]
    fn evacuate(&mut self, object: Value, first: Value) -> Value {
        if object.tag() == Tag::Flonum {
            return self.evacuate_flonum(object, first.0 as u64);
        } else if is_forwarding_word(first) {
            return forwarded_to(first);
        }
        let (words, contents) = object.shape(first);
        let copy;
        if contents == Contents::Values {
            copy = self.values_top;
            self.values_top = copy.word(words);
            // The last field is pushed first, so that the first is popped first.
            for index in (0..words).rev() {
                let field = object.word(index);
                copy.word(index).write(field);
                self.slots.push_if(field.is_young(), copy.word(index));
            }
        } else {
            copy = self.raw_top;
            self.raw_top = copy.word(words);
            copy.copy_from(object.address(), words);
            if contents == Contents::Frame {
                let frame = CapturedFrame(Value::pointer(copy, Tag::Headed));
                self.slots = with_young_slots(self.slots, frame);
            }
        }
        let moved = Value::pointer(copy, object.tag());
        forward(object, moved);
        moved
    }

    /// A double may end in any byte, so a flonum has a forwarding word of its own kind.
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

/// Pushes a frame's roots that are young. The list goes by value, so that the caller can keep it in
/// registers.
#[inline(never)]
fn with_young_slots(mut slots: Worklist, frame: CapturedFrame) -> Worklist {
    frame.each_root(|slot| slots.push_if(slot.read::<Value>().is_young(), slot));
    slots
}

/// The copy of a young object other than a flonum, if the collection has made one.
pub fn survivor(object: Value) -> Option<Value> {
    let first = object.word(0);
    is_forwarding_word(first).then(|| forwarded_to(first))
}

#[inline(always)]
fn is_forwarding_word(word: Value) -> bool {
    word.0 as u8 == FORWARDED
}

#[inline(always)]
fn forwarded_to(word: Value) -> Value {
    Value(word.payload() as i64)
}

/// Overwrites an object's first word with a forwarding word.
fn forward(object: Value, moved: Value) {
    object.address().write(moved.0 << PAYLOAD_SHIFT | i64::from(FORWARDED));
}
