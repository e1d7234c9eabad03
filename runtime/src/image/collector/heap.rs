//! The two generations: allocation, the remembered set, and the course of a collection.
//!
//! After any collection the nursery is empty. Until the next, every old word that points into the
//! nursery is a remembered slot, a root, or part of an object that has been pretenured since.

use alloc::vec::Vec;
use core::sync::atomic::Ordering::Relaxed;

use hashbrown::HashSet;
use rustc_hash::FxBuildHasher;

use super::compactor::Compactor;
use super::copier::{self, Copier};
use super::identities::Identities;
use super::pruning::Tracer;
use super::sizing::Sizing;
use super::space::Space;
use super::stack_roots::Stack;
use super::symbols;
use super::watched_ports::WatchedPorts;
use super::worklist::Worklist;
use crate::image::exit::{self, HOST};
use crate::image::memory::program_stack;
use crate::image::memory::region::{AddressSpace, PageSize, Region};
use crate::image::memory::settings::Settings;
use crate::image::program::descriptor;
use crate::image::program::object::{Contents, Value};
use crate::image::program::registers::{COLLECTIONS, HEAP_LIMIT, HEAP_POINTER, LINK};
use crate::image::stack::captured::CapturedFrame;
use crate::image::system::address::{Address, AddressRange, MEBIBYTE, WORD};
use crate::image::system::global::Global;
use crate::layout::{Tag, YOUNG};
use crate::services::Search;

/// How far the nursery can fill, since a service allocates past the limit without collecting.
const NURSERY_CAPACITY: usize = 64 * MEBIBYTE;
/// The room past the limit, where capturing a frame may write a few words.
const OVERSHOOT: usize = 64;
/// From this size on an object is *pretenured*: allocated in the old space, to spare it a copy.
const LARGE_WORDS: usize = MEBIBYTE / WORD;
/// How many slots are remembered before a collection is asked for.
const MOST_REMEMBERED: usize = 1 << 18;
/// What stress mode leaves where objects were: a pair at an address that no machine has.
const POISON: u64 = 0xDEAD_DEAD_DEAD_DEA9;
/// Services fill at most one part in this many of the heap limit in the nursery. Then they allocate
/// in the old space, where the limit is checked.
const SERVICE_NURSERY_SHARE: usize = 8;
/// The mark stack takes at most one part in this many of the heap limit.
const MARK_STACK_SHARE: usize = 16;
/// Under stress, allocation moves through this much of the nursery before it starts again.
const STRESSED_NURSERY: usize = MEBIBYTE;

pub static HEAP: Global<Heap> = Global::empty();

pub struct Heap {
    nursery: Region,
    /// Where the nursery's objects start. Under stress it moves on, so that poison stays a while.
    nursery_start: Address,
    old: Space,
    /// The memory for a collection's worklist.
    work: Region,
    /// The old values from here on were pretenured since the last collection, and may point into
    /// the nursery.
    pretenured_start: Address,
    /// The frames that were pretenured since the last collection.
    pretenured_frames: Vec<CapturedFrame>,
    /// The old slots that the write barrier has seen get a young value.
    remembered: Vec<Address>,
    /// The global variables, and the slots of static objects that have ever pointed into the heap.
    static_slots: HashSet<Address, FxBuildHasher>,
    sizing: Sizing,
    stress: bool,
    stack: Stack,
    pub ports: WatchedPorts,
    pub identities: Identities,
    /// The number of the last collection that moved old objects.
    pub last_compaction: usize,
}

impl Heap {
    pub fn new(settings: &Settings) -> Self {
        let young =
            AddressRange { start: Address(YOUNG.bits as usize), bytes: -YOUNG.mask as usize };
        let mut addresses = AddressSpace::new();
        let capacity = most_old_bytes(settings.heap_limit) + 2 * NURSERY_CAPACITY;
        let old = Space::new(&mut addresses, capacity);
        let mut heap = Self {
            nursery: Region::new(young, PageSize::Huge),
            nursery_start: young.start,
            pretenured_start: old.values.top,
            old,
            work: Region::new(addresses.take(capacity), PageSize::Small),
            pretenured_frames: Vec::new(),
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
        let capacity = NURSERY_CAPACITY.min(self.sizing.limit / SERVICE_NURSERY_SHARE);
        if words >= LARGE_WORDS || start.word(words) > self.nursery.start() + capacity {
            return self.pretenure(tag, words, contents);
        }
        self.nursery.map_up_to(start.word(words));
        HEAP_POINTER.set(start.word(words));
        Value::pointer(start, tag)
    }

    fn pretenure(&mut self, tag: Tag, words: usize, contents: Contents) -> Value {
        let limit = self.sizing.limit;
        if words > limit / WORD || self.old.used() + words * WORD > most_old_bytes(limit) {
            exit::heap_exhausted(limit);
        }
        let start = self.old.allocate(contents, words * WORD);
        let object = Value::pointer(start, tag);
        if contents == Contents::Frame {
            self.pretenured_frames.push(CapturedFrame(object));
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

    /// Collects if the runtime's own allocations have passed the limit, or if that was requested.
    #[inline(always)]
    pub fn collect_if_due(&mut self, roots: &mut [Value]) {
        self.make_room(0, roots);
    }

    /// Collects if an object of this size would pass a limit.
    #[inline(always)]
    pub fn make_room(&mut self, words: usize, roots: &mut [Value]) {
        if words >= LARGE_WORDS {
            if self.sizing.wants_full(plus_words(self.old.used(), words)) {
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
        self.sizing.wants_full(self.old.used()) || symbols::table().wants_sweep()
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
        let old_before = self.old.used();
        if let Some(budget) = self.sizing.pruning_budget(self.stack.used()) {
            self.prune_remembered(roots, budget);
        }
        self.copy_survivors(roots);
        self.ports.after_minor(copier::survivor);
        self.identities.after_minor(copier::survivor);
        COLLECTIONS.fetch_add(1, Relaxed);

        // Static objects are never traced, so their slots stay roots of full collections.
        let static_slots = self.remembered.drain(..).filter(|&slot| is_static(slot));
        self.static_slots.extend(static_slots);
        self.sizing.after_minor(self.old.used() - old_before, self.old.used());
    }

    /// Forgets the remembered slots of dead objects, unless more than `budget` bytes are live.
    fn prune_remembered(&mut self, roots: &mut [Value], budget: usize) {
        let mut tracer = Tracer::new(self.old.pages);
        let all_roots = Roots { static_slots: &self.static_slots, stack: &self.stack };
        all_roots.each(roots, |slot| tracer.visit(slot));
        for &slot in self.remembered.iter().filter(|&&slot| is_static(slot)) {
            tracer.visit(slot);
        }
        let Some(live_slots) = tracer.finish(budget) else {
            return self.sizing.stop_pruning();
        };
        self.remembered.retain(|&slot| is_static(slot));
        self.remembered.extend(live_slots);
    }

    fn copy_survivors(&mut self, roots: &mut [Value]) {
        // At worst everything survives into one area, and each word of it waits in the worklist.
        let young = self.young_bytes();
        self.old.make_room(young, young);
        self.work.map_up_to(self.work.start() + young + WORD);

        let mut copier = Copier::new(&self.old, Worklist::at(self.work.start()));
        let pretenured_words = (self.old.values.top - self.pretenured_start) / WORD;
        for index in 0..pretenured_words {
            copier.visit(self.pretenured_start.word(index));
        }
        for frame in self.pretenured_frames.drain(..) {
            frame.each_root(|slot| copier.visit(slot));
        }
        for &slot in &self.remembered {
            copier.visit(slot);
        }
        self.stack.each_new_root(|slot| copier.visit(slot));
        globals().for_each(|slot| copier.visit(slot));
        runtime_slots(roots).for_each(|slot| copier.visit(slot));
        copier.finish(&mut self.old);
    }

    /// Must follow a minor collection. An object of this many words is about to be pretenured.
    fn collect_full(&mut self, roots: &mut [Value], words: usize) {
        let live = self.mark_and_compact(roots);
        let symbol_bytes = self.sweep_symbols(roots);
        if plus_words(live + symbol_bytes, words) > self.sizing.limit {
            exit::heap_exhausted(self.sizing.limit);
        }
        self.sizing.after_full(live, self.old.used(), self.stack.used());
        self.release_spare_memory(words);
    }

    /// Marks the old space, compacts it if that is worth while, and gives the bytes that are live.
    fn mark_and_compact(&mut self, roots: &mut [Value]) -> usize {
        let all_roots = Roots { static_slots: &self.static_slots, stack: &self.stack };
        let mark_stack_bytes = self.sizing.limit / MARK_STACK_SHARE;
        let mut compactor = Compactor::new(&self.old, &mut self.work, mark_stack_bytes);
        all_roots.each(roots, |slot| compactor.mark(slot));
        compactor.finish_marking();
        self.ports.follow(|port| compactor.is_live(port).then_some(port));
        self.identities.retain(|object| compactor.is_live(object) || is_static(object.address()));

        let live = compactor.compute_destinations();
        if !self.sizing.wants_compaction(live, self.old.used()) {
            return live;
        }
        all_roots.each(roots, |slot| compactor.update(slot));
        self.ports.follow(|port| Some(compactor.destination(port)));
        self.identities.follow(|object| compactor.destination(object));
        self.last_compaction = COLLECTIONS.load(Relaxed);

        let values_top_before = self.old.values.top;
        let raw_top_before = self.old.raw.top;
        compactor.slide(&mut self.old);
        if self.stress {
            poison(self.old.values.top, values_top_before);
            poison(self.old.raw.top, raw_top_before);
        }
        live
    }

    /// Forgets the symbols that nothing refers to, and gives the bytes that the others take.
    fn sweep_symbols(&self, roots: &[Value]) -> usize {
        let data = descriptor::get().data();
        let roots = AddressRange { start: Address::of(roots.as_ptr()), bytes: size_of_val(roots) };
        let Space { values, raw, .. } = &self.old;
        let symbols = symbols::table();
        // Captured frames are among the raw objects.
        symbols.sweep(&[data, roots, self.stack.filled(), values.filled(), raw.filled()]);
        symbols.bytes()
    }

    /// Unmaps what will not be filled before the next full collection, nor by an object of this
    /// many words.
    fn release_spare_memory(&mut self, words: usize) {
        let growth = self.sizing.threshold - self.old.used();
        self.old.trim(growth.max(words * WORD));
        program_stack::trim();
        self.work.release_from(self.work.start() + self.sizing.nursery);
    }

    /// Lets the program allocate again, with room for this many bytes at least.
    fn open_nursery(&mut self, bytes: usize) {
        self.pretenured_start = self.old.values.top;
        let mut room = self.sizing.nursery.max(bytes);
        if self.stress {
            let next = HEAP_POINTER.get();
            poison(self.nursery_start, next);
            let wraps = next + bytes > self.nursery.start() + STRESSED_NURSERY;
            self.nursery_start = if wraps { self.nursery.start() } else { next };
            room = bytes;
        }
        self.nursery.map_up_to(self.nursery_start + room + OVERSHOOT);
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
        self.static_slots.iter().copied().chain(runtime_slots(values)).for_each(&mut visit);
        self.stack.each_root(visit);
    }
}

/// Makes the next allocation, or the end of this service, collect.
pub fn request_collection() {
    HEAP_LIMIT.set(Address::NULL);
}

/// How far the old space may fill, garbage included, under a limit on live data.
fn most_old_bytes(limit: usize) -> usize {
    limit / 2 * 3
}

/// Adds words to bytes. It saturates, since a program may ask for an object of any size.
fn plus_words(bytes: usize, words: usize) -> usize {
    bytes.saturating_add(words.saturating_mul(WORD))
}

/// Whether an address is in the program's data, which lies below the heap.
fn is_static(address: Address) -> bool {
    address < descriptor::get().data_end
}

fn poison(start: Address, end: Address) {
    start.fill(core::iter::repeat_n(POISON, (end - start) / WORD));
}

/// The program's global variables.
fn globals() -> impl Iterator<Item = Address> {
    let data = descriptor::get().host_data();
    Address(data.globals as usize).slice(data.global_count as usize).iter().copied()
}

/// The slots in which the runtime itself holds values.
fn runtime_slots(roots: &mut [Value]) -> impl Iterator<Item = Address> {
    roots.iter_mut().map(|root| Address::of(&raw mut *root)).chain([LINK.slot()])
}
