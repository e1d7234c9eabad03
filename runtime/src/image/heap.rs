//! The two generations: allocation, the remembered set, and the course of a collection.
//!
//! After any collection the nursery is empty. Until the next, every old word that points into the
//! nursery is a remembered slot, lies in an object that was born old, or is a root.

use rustc_hash::FxHashSet;

use super::copier::Copier;
use super::large::{LARGE_BYTES, LargeObjects};
use super::memory::{Address, MEBIBYTE, Pages, WORD};
use super::object::{Contents, Value};
use super::registers::{HEAP_LIMIT, HEAP_POINTER, LINK};
use super::settings::Settings;
use super::sizing::Sizing;
use super::space::Space;
use super::stack::Stack;
use super::{exit, program};
use crate::layout::{Tag, YOUNG};

/// How far the nursery can fill, since a service allocates past the limit without collecting.
const NURSERY_CAPACITY: usize = 64 * MEBIBYTE;
/// How many slots are remembered before a collection is asked for.
const MOST_REMEMBERED: usize = 1 << 18;
/// What stress mode leaves in the nursery: a pair at an address that no machine has.
const POISON: u64 = 0xDEAD_DEAD_DEAD_DEA9;

pub struct Heap {
    nursery: Pages,
    /// Where the nursery's objects start. Under stress it moves on, so that poison stays a while.
    nursery_start: Address,
    old: Space,
    spare: Space,
    large: LargeObjects,
    /// The old values from here on were born old, and may point into the nursery.
    scanned: Address,
    /// The large objects and frames that were born old.
    pending: Vec<Value>,
    remembered: Vec<Address>,
    /// The slots of static objects that have ever pointed into the heap.
    static_slots: FxHashSet<Address>,
    sizing: Sizing,
    stress: bool,
    pub stack: Stack,
}

impl Heap {
    pub fn new(settings: &Settings) -> Self {
        // All of the young range is taken, so that nothing else comes to lie there.
        let young = Pages::reserve_at(Address(YOUNG.bits as usize), -YOUNG.mask as usize);
        young.prefer_huge();
        // Capturing a frame writes a few words more than it allocates.
        young.part(0, NURSERY_CAPACITY + MEBIBYTE).commit();
        let capacity = 2 * (settings.heap_limit + NURSERY_CAPACITY);
        let old = Space::new(capacity);
        let mut heap = Self {
            nursery: young.part(0, NURSERY_CAPACITY),
            nursery_start: young.start,
            scanned: old.values.top,
            old,
            spare: Space::new(capacity),
            large: LargeObjects::default(),
            pending: Vec::new(),
            remembered: Vec::new(),
            static_slots: FxHashSet::default(),
            sizing: Sizing::new(settings),
            stress: settings.stress,
            stack: Stack::new(settings),
        };
        HEAP_POINTER.set(young.start);
        heap.open_nursery(0);
        heap
    }

    /// Allocates without collecting. The caller fills in every word.
    #[inline(always)]
    pub fn allocate(&mut self, tag: Tag, words: usize, contents: Contents) -> Value {
        let start = HEAP_POINTER.get();
        if words < LARGE_BYTES / WORD && start.word(words) <= self.nursery.end() {
            HEAP_POINTER.set(start.word(words));
            return Value::pointer(start, tag);
        }
        self.allocate_old(tag, words, contents)
    }

    #[cold]
    fn allocate_old(&mut self, tag: Tag, words: usize, contents: Contents) -> Value {
        let limit = self.sizing.limit;
        if words > limit / WORD || self.old_bytes() + words * WORD > 2 * limit {
            exit::heap_exhausted(limit);
        }
        let large = words >= LARGE_BYTES / WORD;
        let start = match contents {
            _ if large => self.large.allocate(words),
            Contents::Values => self.old.values.allocate(words * WORD),
            Contents::Bytes | Contents::Frame => self.old.raw.allocate(words * WORD),
        };
        let object = Value::pointer(start, tag);
        if large || contents == Contents::Frame {
            self.pending.push(object);
        }
        if self.stress || self.old_bytes() > self.sizing.threshold + words * WORD {
            request_collection();
        }
        object
    }

    /// Notes that an old slot points into the nursery.
    #[inline]
    pub fn remember(&mut self, slot: Address) {
        self.remembered.push(slot);
        if self.remembered.len() >= MOST_REMEMBERED {
            request_collection();
        }
    }

    /// Collects if an object of this size would pass a limit. Zero words catch up with what was
    /// allocated without collecting.
    #[inline(always)]
    pub fn make_room(&mut self, words: usize, roots: &mut [Value]) {
        if words >= LARGE_BYTES / WORD {
            if self.sizing.wants_full(self.old_bytes().saturating_add(words.saturating_mul(WORD))) {
                self.collect_full(roots);
                self.open_nursery(0);
            }
        } else if HEAP_POINTER.get().word(words) > HEAP_LIMIT.get() {
            self.collect(words * WORD, roots);
        }
    }

    /// Empties the nursery, and leaves room there for this many bytes at least.
    #[inline(never)]
    pub fn collect(&mut self, bytes: usize, roots: &mut [Value]) {
        if self.sizing.wants_full(self.old_bytes()) {
            self.collect_full(roots);
        } else {
            self.collect_minor(roots);
        }
        self.open_nursery(bytes);
    }

    fn old_bytes(&self) -> usize {
        self.old.used() + self.large.bytes()
    }

    fn young_bytes(&self) -> usize {
        HEAP_POINTER.get() - self.nursery_start
    }

    fn collect_minor(&mut self, roots: &mut [Value]) {
        let (before, young) = (self.old.used(), self.young_bytes());
        self.old.values.make_room(young);
        self.old.raw.make_room(young);
        let (from, to) = (self.nursery, &mut self.old);
        let mut copier = Copier::<false>::new(from, to, &mut self.large, &mut self.pending);
        self.remembered.iter().for_each(|&slot| copier.visit(slot));
        self.stack.each_new_root(|slot| copier.visit(slot));
        each_fixed_root(roots, |slot| copier.visit(slot));
        copier.finish(self.scanned);
        self.forget_remembered();
        self.sizing.after_minor(self.old.used() - before);
    }

    fn collect_full(&mut self, roots: &mut [Value]) {
        self.forget_remembered();
        self.pending.clear();
        let young = self.young_bytes();
        self.spare.values.make_room(self.old.values.used() + young);
        self.spare.raw.make_room(self.old.raw.used() + young);
        let (from, start, to) = (self.old.pages, self.spare.values.top, &mut self.spare);
        let mut copier = Copier::<true>::new(from, to, &mut self.large, &mut self.pending);
        self.static_slots.iter().for_each(|&slot| copier.visit(slot));
        self.stack.each_root(|slot| copier.visit(slot));
        each_fixed_root(roots, |slot| copier.visit(slot));
        copier.finish(start);

        std::mem::swap(&mut self.old, &mut self.spare);
        self.spare.clear();
        self.old.values.trim();
        self.old.raw.trim();
        self.large.sweep();
        self.stack.trim();
        self.sizing.after_full(self.old_bytes(), self.stack.used());
    }

    /// Static objects are never traced, so their slots stay roots of full collections.
    fn forget_remembered(&mut self) {
        let static_end = program::get().data_end;
        self.static_slots.extend(self.remembered.drain(..).filter(|&slot| slot < static_end));
    }

    fn open_nursery(&mut self, bytes: usize) {
        self.scanned = self.old.values.top;
        let mut room = self.sizing.nursery.max(bytes);
        if self.stress {
            self.nursery_start.fill(std::iter::repeat_n(POISON, self.young_bytes() / WORD));
            let next = HEAP_POINTER.get();
            let wraps = next + bytes > self.nursery.start + MEBIBYTE;
            self.nursery_start = if wraps { self.nursery.start } else { next };
            room = bytes;
        }
        HEAP_POINTER.set(self.nursery_start);
        HEAP_LIMIT.set(self.nursery_start + room);
    }
}

/// Makes the next allocation, or the end of this service, collect.
fn request_collection() {
    HEAP_LIMIT.set(Address(0));
}

/// Visits the roots that are not on the stack.
#[inline(always)]
fn each_fixed_root(roots: &mut [Value], visit: impl FnMut(Address)) {
    let data = program::get().host_data();
    let globals = Address(data.globals as usize);
    let globals = (0..data.global_count as usize).map(|index| globals.word(index).read());
    let held = roots.iter_mut().map(|root| Address::of(&raw mut *root));
    globals.chain(held).chain([LINK.slot()]).for_each(visit);
}
