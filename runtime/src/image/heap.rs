//! The two generations: allocation, the remembered set, and the course of a collection.
//!
//! After any collection the nursery is empty. Until the next, every old word that points into the
//! nursery is a remembered slot, lies in an object that was born old, or is a root.

use rustc_hash::FxHashSet;

use super::compactor::Compactor;
use super::continuation::Frame;
use super::copier::Copier;
use super::memory::{Address, MEBIBYTE, Pages, WORD};
use super::object::{Contents, Value};
use super::registers::{HEAP_LIMIT, HEAP_POINTER, LINK};
use super::settings::Settings;
use super::sizing::Sizing;
use super::space::Space;
use super::stack::Stack;
use super::worklist::Worklist;
use super::{exit, program};
use crate::layout::{Tag, YOUNG};

/// How far the nursery can fill, since a service allocates past the limit without collecting.
const NURSERY_CAPACITY: usize = 64 * MEBIBYTE;
/// The size from which an object is born old, to spare it the copy out of the nursery.
const LARGE_WORDS: usize = MEBIBYTE / WORD;
/// How many slots are remembered before a collection is asked for.
const MOST_REMEMBERED: usize = 1 << 18;
/// What stress mode leaves where objects were: a pair at an address that no machine has.
const POISON: u64 = 0xDEAD_DEAD_DEAD_DEA9;

pub struct Heap {
    nursery: Pages,
    /// Where the nursery's objects start. Under stress it moves on, so that poison stays a while.
    nursery_start: Address,
    old: Space,
    /// The memory for a collection's worklist.
    work: Pages,
    /// The old values from here on were born old, and may point into the nursery.
    scanned: Address,
    /// The frames that were born old.
    frames: Vec<Frame>,
    remembered: Vec<Address>,
    /// The global variables, and the slots of static objects that have ever pointed into the heap.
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
        // Capturing a frame may write a few words past the limit.
        young.part(0, NURSERY_CAPACITY + MEBIBYTE).commit();
        let capacity = settings.heap_limit / 2 * 3 + 2 * NURSERY_CAPACITY;
        let old = Space::new(capacity);
        let mut heap = Self {
            nursery: young.part(0, NURSERY_CAPACITY),
            nursery_start: young.start,
            scanned: old.values.top,
            old,
            work: Pages::stack(capacity),
            frames: Vec::new(),
            remembered: Vec::new(),
            static_slots: globals().collect(),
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
        if words < LARGE_WORDS && start.word(words) <= self.nursery.end() {
            HEAP_POINTER.set(start.word(words));
            return Value::pointer(start, tag);
        }
        self.allocate_old(tag, words, contents)
    }

    #[cold]
    fn allocate_old(&mut self, tag: Tag, words: usize, contents: Contents) -> Value {
        let limit = self.sizing.limit;
        if words > limit / WORD || self.old.used() + words * WORD > limit / 2 * 3 {
            exit::heap_exhausted(limit);
        }
        let start = match contents {
            Contents::Values => self.old.values.allocate(words * WORD),
            Contents::Bytes | Contents::Frame => self.old.raw.allocate(words * WORD),
        };
        let object = Value::pointer(start, tag);
        if contents == Contents::Frame {
            self.frames.push(Frame(object));
        }
        if self.stress || self.old.used() > self.sizing.threshold + words * WORD {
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
        if words >= LARGE_WORDS {
            if self.sizing.wants_full(self.old.used().saturating_add(words.saturating_mul(WORD))) {
                self.collect_minor(roots);
                self.collect_full(roots, words);
                self.open_nursery(0);
            }
        } else if HEAP_POINTER.get().word(words) > HEAP_LIMIT.get() {
            self.collect(words * WORD, roots);
        }
    }

    /// Empties the nursery, and leaves room there for this many bytes at least.
    #[inline(never)]
    pub fn collect(&mut self, bytes: usize, roots: &mut [Value]) {
        self.collect_minor(roots);
        if self.sizing.wants_full(self.old.used()) {
            self.collect_full(roots, 0);
        }
        self.open_nursery(bytes);
    }

    fn young_bytes(&self) -> usize {
        HEAP_POINTER.get() - self.nursery_start
    }

    fn collect_minor(&mut self, roots: &mut [Value]) {
        let (before, young) = (self.old.used(), self.young_bytes());
        self.old.values.make_room(young);
        self.old.raw.make_room(young);
        let mut copier = Copier::new(&self.old, Worklist::at(self.work.start));
        let born_old = (self.old.values.top - self.scanned) / WORD;
        (0..born_old).for_each(|index| copier.visit(self.scanned.word(index)));
        self.frames.drain(..).for_each(|frame| frame.each_root(|slot| copier.visit(slot)));
        self.remembered.iter().for_each(|&slot| copier.visit(slot));
        self.stack.each_new_root(|slot| copier.visit(slot));
        globals().chain(held(roots)).for_each(|slot| copier.visit(slot));
        copier.finish(&mut self.old);

        // Static objects are never traced, so their slots stay roots of full collections.
        let static_end = program::get().data_end;
        self.static_slots.extend(self.remembered.drain(..).filter(|&slot| slot < static_end));
        self.sizing.after_minor(self.old.used() - before, self.old.used());
    }

    /// Follows a minor collection. An object of this many words is about to be born old.
    fn collect_full(&mut self, roots: &mut [Value], words: usize) {
        let mut compactor = Compactor::new(&self.old, Worklist::at(self.work.start));
        self.each_root(roots, |slot| compactor.mark(slot));
        let live = compactor.plan();
        if self.sizing.wants_compaction(live, self.old.used()) {
            let before = [self.old.values.top, self.old.raw.top];
            self.each_root(roots, |slot| compactor.update(slot));
            compactor.slide(&mut self.old);
            if self.stress {
                poison(self.old.values.top, before[0]);
                poison(self.old.raw.top, before[1]);
            }
        }
        self.sizing.after_full(live, self.old.used(), self.stack.used());
        // Pages that will be filled again before the next full collection are worth keeping.
        let spare =
            (self.sizing.threshold - self.old.used()).max(words.min(self.sizing.limit) * WORD);
        self.old.values.trim(spare);
        self.old.raw.trim(spare);
        self.stack.trim();
        self.work.part(MEBIBYTE, self.work.bytes).discard();
    }

    /// Visits each root of a full collection once.
    fn each_root(&self, roots: &mut [Value], mut visit: impl FnMut(Address)) {
        self.static_slots.iter().copied().chain(held(roots)).for_each(&mut visit);
        self.stack.each_root(visit);
    }

    fn open_nursery(&mut self, bytes: usize) {
        self.scanned = self.old.values.top;
        let mut room = self.sizing.nursery.max(bytes);
        if self.stress {
            let next = HEAP_POINTER.get();
            poison(self.nursery_start, next);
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

fn poison(start: Address, end: Address) {
    start.fill(std::iter::repeat_n(POISON, (end - start) / WORD));
}

/// The program's global variables.
fn globals() -> impl Iterator<Item = Address> {
    let data = program::get().host_data();
    Address(data.globals as usize).slice(data.global_count as usize).iter().copied()
}

/// The slots in which the runtime itself holds values.
fn held(roots: &mut [Value]) -> impl Iterator<Item = Address> {
    roots.iter_mut().map(|root| Address::of(&raw mut *root)).chain([LINK.slot()])
}
