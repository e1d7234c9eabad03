//! The two generations: allocation, the remembered set, and the course of a collection.
//!
//! After any collection the nursery is empty. Until the next, every old word that points into the
//! nursery is a remembered slot, lies in an object that was born old, or is a root.

use alloc::vec::Vec;
use core::sync::atomic::Ordering::Relaxed;

use hashbrown::HashSet;
use rustc_hash::FxBuildHasher;

use super::compactor::Compactor;
use super::continuation::Frame;
use super::copier::{self, Copier};
use super::files::WatchedPorts;
use super::identities::Identities;
use super::memory::{Address, MEBIBYTE, Pages, WORD};
use super::object::{Contents, Value};
use super::region::{AddressSpace, PageSize, Region};
use super::registers::{COLLECTIONS, HEAP_LIMIT, HEAP_POINTER, LINK};
use super::settings::Settings;
use super::sizing::Sizing;
use super::space::Space;
use super::stack::Stack;
use super::worklist::Worklist;
use super::{HOST, SYMBOLS, exit, program, stack_memory};
use crate::layout::{Tag, YOUNG};
use crate::services::Search;

/// How far the nursery can fill, since a service allocates past the limit without collecting.
const NURSERY_CAPACITY: usize = 64 * MEBIBYTE;
/// The room past the limit, where capturing a frame may write a few words.
const OVERSHOOT: usize = 64;
/// The size from which an object is born old, to spare it the copy out of the nursery.
const LARGE_WORDS: usize = MEBIBYTE / WORD;
/// How many slots are remembered before a collection is asked for.
const MOST_REMEMBERED: usize = 1 << 18;
/// What stress mode leaves where objects were: a pair at an address that no machine has.
const POISON: u64 = 0xDEAD_DEAD_DEAD_DEA9;

pub struct Heap {
    nursery: Region,
    /// Where the nursery's objects start. Under stress it moves on, so that poison stays a while.
    nursery_start: Address,
    old: Space,
    /// The memory for a collection's worklist.
    work: Region,
    /// The old values from here on were born old, and may point into the nursery.
    scanned: Address,
    /// The frames that were born old.
    frames: Vec<Frame>,
    remembered: Vec<Address>,
    /// The global variables, and the slots of static objects that have ever pointed into the heap.
    static_slots: HashSet<Address, FxBuildHasher>,
    sizing: Sizing,
    stress: bool,
    pub stack: Stack,
    pub ports: WatchedPorts,
    pub identities: Identities,
    /// The number of the last collection that moved old objects.
    pub last_compaction: usize,
}

impl Heap {
    pub fn new(settings: &Settings) -> Self {
        let young = Pages { start: Address(YOUNG.bits as usize), bytes: -YOUNG.mask as usize };
        let mut addresses = AddressSpace::new();
        let capacity = settings.heap_limit / 2 * 3 + 2 * NURSERY_CAPACITY;
        let old = Space::new(&mut addresses, capacity);
        let mut heap = Self {
            nursery: Region::new(young, PageSize::Huge),
            nursery_start: young.start,
            scanned: old.values.top,
            old,
            work: Region::new(addresses.take(capacity), PageSize::Small),
            frames: Vec::new(),
            remembered: Vec::new(),
            static_slots: globals().collect(),
            sizing: Sizing::new(settings),
            stress: settings.stress,
            stack: Stack::new(&mut addresses, settings),
            ports: WatchedPorts::default(),
            identities: Identities::default(),
            last_compaction: 0,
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
        self.allocate_slowly(tag, words, contents)
    }

    /// Allocates what the mapped part of the nursery cannot take.
    #[cold]
    fn allocate_slowly(&mut self, tag: Tag, words: usize, contents: Contents) -> Value {
        let start = HEAP_POINTER.get();
        let capacity = NURSERY_CAPACITY.min(self.sizing.limit / 8);
        if words >= LARGE_WORDS || start.word(words) > self.nursery.start() + capacity {
            return self.allocate_old(tag, words, contents);
        }
        self.nursery.reach(start.word(words));
        HEAP_POINTER.set(start.word(words));
        Value::pointer(start, tag)
    }

    fn allocate_old(&mut self, tag: Tag, words: usize, contents: Contents) -> Value {
        let limit = self.sizing.limit;
        if words > limit / WORD || self.old.used() + words * WORD > limit / 2 * 3 {
            exit::heap_exhausted(limit);
        }
        let start = self.old.allocate(contents, words * WORD);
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
                self.close_dropped_files();
            }
        } else if HEAP_POINTER.get().word(words) > HEAP_LIMIT.get() {
            self.collect(words * WORD, roots);
        }
    }

    /// Empties the nursery, and leaves room there for this many bytes at least.
    #[inline(never)]
    pub fn collect(&mut self, bytes: usize, roots: &mut [Value]) {
        self.collect_minor(roots);
        if self.wants_full() {
            self.collect_full(roots, 0);
        }
        self.open_nursery(bytes);
        self.close_dropped_files();
    }

    /// Collects for a service that has the host, and so must close the dropped files itself.
    pub fn collect_for_service(&mut self, search: Search, roots: &mut [Value]) {
        self.collect_minor(roots);
        if search == Search::Thorough || self.wants_full() {
            self.collect_full(roots, 0);
        }
        self.open_nursery(0);
    }

    fn wants_full(&self) -> bool {
        // SAFETY: the table is set before the program starts, and no borrow of it outlives a call.
        self.sizing.wants_full(self.old.used()) || unsafe { SYMBOLS.borrow() }.wants_sweep()
    }

    fn close_dropped_files(&mut self) {
        for file in self.ports.take_dropped() {
            // SAFETY: the host is set before the program starts, and no service is running.
            unsafe { HOST.borrow() }.close_dropped(file);
        }
    }

    fn young_bytes(&self) -> usize {
        HEAP_POINTER.get() - self.nursery_start
    }

    fn collect_minor(&mut self, roots: &mut [Value]) {
        let (before, young) = (self.old.used(), self.young_bytes());
        self.old.make_room(young, young);
        // Each word that is copied may come to wait in the list.
        self.work.reach(self.work.start() + young + WORD);
        let mut copier = Copier::new(&self.old, Worklist::at(self.work.start()));
        let born_old = (self.old.values.top - self.scanned) / WORD;
        (0..born_old).for_each(|index| copier.visit(self.scanned.word(index)));
        self.frames.drain(..).for_each(|frame| frame.each_root(|slot| copier.visit(slot)));
        self.remembered.iter().for_each(|&slot| copier.visit(slot));
        self.stack.each_new_root(|slot| copier.visit(slot));
        globals().chain(held(roots)).for_each(|slot| copier.visit(slot));
        copier.finish(&mut self.old);
        self.ports.after_minor(copier::survivor);
        self.identities.after_minor(copier::survivor);
        COLLECTIONS.fetch_add(1, Relaxed);

        // Static objects are never traced, so their slots stay roots of full collections.
        let static_end = program::get().data_end;
        self.static_slots.extend(self.remembered.drain(..).filter(|&slot| slot < static_end));
        self.sizing.after_minor(self.old.used() - before, self.old.used());
    }

    /// Follows a minor collection. An object of this many words is about to be born old.
    fn collect_full(&mut self, roots: &mut [Value], words: usize) {
        let all_roots = Roots { static_slots: &self.static_slots, stack: &self.stack };
        let mut compactor = Compactor::new(&self.old, &mut self.work, self.sizing.limit / 16);
        all_roots.each(roots, |slot| compactor.mark(slot));
        compactor.finish_marking();
        self.ports.follow(|port| compactor.is_live(port).then_some(port));
        let is_static = |object: Value| object.address() < program::get().data_end;
        self.identities.retain(|object| compactor.is_live(object) || is_static(object));
        let live = compactor.plan();
        if self.sizing.wants_compaction(live, self.old.used()) {
            let before = [self.old.values.top, self.old.raw.top];
            all_roots.each(roots, |slot| compactor.update(slot));
            self.ports.follow(|port| Some(compactor.destination(port)));
            self.identities.follow(|object| compactor.destination(object));
            self.last_compaction = COLLECTIONS.load(Relaxed);
            compactor.slide(&mut self.old);
            if self.stress {
                poison(self.old.values.top, before[0]);
                poison(self.old.raw.top, before[1]);
            }
        }
        let kept = live + self.sweep_symbols(roots);
        if kept.saturating_add(words.saturating_mul(WORD)) > self.sizing.limit {
            exit::heap_exhausted(self.sizing.limit);
        }
        self.sizing.after_full(live, self.old.used(), self.stack.used());
        // Pages that will be filled again before the next full collection are worth keeping.
        self.old.trim((self.sizing.threshold - self.old.used()).max(words * WORD));
        stack_memory::trim();
        self.work.release_from(self.work.start() + self.sizing.nursery);
    }

    /// Ends a full collection, and gives the bytes that symbols still take.
    fn sweep_symbols(&self, roots: &[Value]) -> usize {
        let program = program::get();
        let data =
            Pages { start: program.data_start, bytes: program.data_end - program.data_start };
        let roots = Pages { start: Address::of(roots.as_ptr()), bytes: size_of_val(roots) };
        let Space { values, raw, .. } = &self.old;
        // SAFETY: the table is set before the program starts, and no borrow of it outlives a call.
        let symbols = unsafe { SYMBOLS.borrow() };
        // Captured frames are among the raw objects.
        symbols.sweep(&[data, roots, self.stack.filled(), values.filled(), raw.filled()]);
        symbols.bytes()
    }

    fn open_nursery(&mut self, bytes: usize) {
        self.scanned = self.old.values.top;
        let mut room = self.sizing.nursery.max(bytes);
        if self.stress {
            let next = HEAP_POINTER.get();
            poison(self.nursery_start, next);
            let wraps = next + bytes > self.nursery.start() + MEBIBYTE;
            self.nursery_start = if wraps { self.nursery.start() } else { next };
            room = bytes;
        }
        self.nursery.reach(self.nursery_start + room + OVERSHOOT);
        HEAP_POINTER.set(self.nursery_start);
        HEAP_LIMIT.set(self.nursery_start + room);
    }
}

/// The roots of a full collection that outlast a call of the runtime.
struct Roots<'a> {
    static_slots: &'a HashSet<Address, FxBuildHasher>,
    stack: &'a Stack,
}

impl Roots<'_> {
    /// Visits each of them once, and each of the values that the runtime holds.
    fn each(&self, values: &mut [Value], mut visit: impl FnMut(Address)) {
        self.static_slots.iter().copied().chain(held(values)).for_each(&mut visit);
        self.stack.each_root(visit);
    }
}

/// Makes the next allocation, or the end of this service, collect.
pub fn request_collection() {
    HEAP_LIMIT.set(Address(0));
}

fn poison(start: Address, end: Address) {
    start.fill(core::iter::repeat_n(POISON, (end - start) / WORD));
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
