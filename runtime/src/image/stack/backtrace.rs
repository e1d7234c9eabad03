//! The active calls of the user's program, for a backtrace.

use core::array;
use core::iter::{from_fn, once};

use super::captured::captured_sites;
use super::walk::StackWalk;
use crate::image::program::descriptor;
use crate::image::program::registers::RUST_STACK;
use crate::image::program::sites::SourceAddress;
use crate::image::system::address::{Address, AddressRange, WORD};
use crate::services::{Call, Entry};

/// A walk from a guessed start is trusted if it finds this many valid frames in a row.
const CONVINCING_FRAMES: usize = 16;
/// The most words that a slow path or a routine of the image adds to a frame.
const PUSHED_WORDS: usize = 64;
/// The least common multiple of 1 to 8, so that a recursion through up to eight frames gives equal
/// batches.
const BATCH_FRAMES: usize = 840;

/// The sources of consecutive frames. The last batch is padded with [`SourceAddress::NONE`].
type Batch = [SourceAddress; BATCH_FRAMES];

/// The source of each frame while Rust runs for the program; none before the program has started.
pub fn current() -> impl Iterator<Item = SourceAddress> {
    let has_started = RUST_STACK.get() != Address::NULL;
    let walk = has_started.then(StackWalk::all);
    walk.into_iter().flat_map(|walk| sources_of(Some(walk)))
}

/// The same for a program that a fault has stopped, where `frames` is the used part of its stack.
///
/// A fault can come at any instruction, and only calls have sites. So the youngest frame is passed
/// over, by searching for the first word from which a walk makes sense.
pub fn interrupted(frames: AddressRange) -> impl Iterator<Item = SourceAddress> {
    let largest_frame_words = descriptor::get().largest_frame_bytes / WORD + PUSHED_WORDS;
    let searched_words = largest_frame_words.min(frames.bytes / WORD);
    let mut slots = (0..searched_words).map(|index| frames.start.word(index));
    let walk = slots.find_map(|slot| walk_from(slot, largest_frame_words, frames.end()));
    sources_of(walk)
}

/// The walk that starts at a word, if that is a return address.
fn walk_from(slot: Address, most_parameters: usize, stack_end: Address) -> Option<StackWalk> {
    // The callee is unknown, so try each number of stack parameters that could lie above the word.
    for parameters in 0..most_parameters {
        let walk = StackWalk::at(slot, slot.word(1 + parameters));
        let is_return_address = walk.has_ended() || walk.clone().next().is_some();
        if !is_return_address {
            return None;
        }
        if is_convincing(walk.clone(), stack_end) {
            return Some(walk);
        }
    }
    None
}

/// Whether a walk finds enough frames within the stack, or ends properly before that.
fn is_convincing(mut walk: StackWalk, stack_end: Address) -> bool {
    for _ in 0..CONVINCING_FRAMES {
        match walk.next() {
            Some(frame) if frame.base.word(frame.site.words()) > stack_end => return false,
            Some(_) => {}
            None => return walk.has_ended(),
        }
    }
    true
}

/// The sources of some frames on the stack, and then of the captured frames.
fn sources_of(walk: Option<StackWalk>) -> impl Iterator<Item = SourceAddress> {
    let on_stack = walk.into_iter().flatten().map(|frame| frame.site);
    let sources = on_stack.chain(captured_sites()).map(|site| site.source);
    sources.filter(|&source| source != SourceAddress::NONE)
}

/// The calls of some frames. A full stack can stand for a billion, so of a run of equal batches
/// only the first and the last are listed.
pub fn abridge(
    sources: impl Iterator<Item = SourceAddress>,
) -> impl Iterator<Item = Entry<'static>> {
    let mut sources = sources.fuse();
    let mut batches = from_fn(move || next_batch(&mut sources)).peekable();
    let runs = from_fn(move || {
        let batch = batches.next()?;
        let mut copies = 0;
        while batches.peek() == Some(&batch) {
            batches.next();
            copies += 1;
        }
        Some(entries_of_run(batch, copies))
    });
    runs.flatten()
}

fn next_batch(sources: &mut impl Iterator<Item = SourceAddress>) -> Option<Batch> {
    let batch: Batch = array::from_fn(|_| sources.next().unwrap_or(SourceAddress::NONE));
    let is_empty = batch[0] == SourceAddress::NONE;
    if is_empty { None } else { Some(batch) }
}

/// The entries for a batch, and for the copies that follow it: a count, and then the last copy.
fn entries_of_run(batch: Batch, copies: usize) -> impl Iterator<Item = Entry<'static>> {
    let calls = || batch.into_iter().flat_map(SourceAddress::calls);
    let rest = (copies > 0).then(|| {
        let lines_per_batch = calls().filter(Call::is_listed).count();
        let skipped = Entry::Repeats((copies - 1) * lines_per_batch);
        once(skipped).chain(calls().map(Entry::Call))
    });
    calls().map(Entry::Call).chain(rest.into_iter().flatten())
}
