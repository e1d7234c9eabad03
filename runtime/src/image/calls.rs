//! The active calls of the user's program, for a backtrace.

use core::array;
use core::iter::from_fn;

use super::continuation;
use super::memory::{Address, Pages, WORD};
use super::program::{self, SourceAddress};
use super::registers::RUST_STACK;
use super::stack::Walk;
use crate::services::{Call, Entry};

/// A walk is taken to be of real frames if it finds this many in a row.
const CONVINCING_FRAMES: usize = 16;
/// The most words that a slow path or a routine of the image adds to a frame.
const PUSHED_WORDS: usize = 64;
/// Every cycle of up to eight frames fits this many a whole number of times.
const BATCH_FRAMES: usize = 840;

/// The sources of consecutive frames. The last batch is filled up with none.
type Batch = [SourceAddress; BATCH_FRAMES];

/// The source of each frame while Rust runs for the program; none before the program has started.
pub fn current() -> impl Iterator<Item = SourceAddress> {
    let has_started = RUST_STACK.get().0 != 0;
    has_started.then(Walk::all).into_iter().flat_map(|walk| from(Some(walk)))
}

/// The same for a program that a fault has stopped, where `frames` is the used part of its stack.
///
/// A fault can come at any instruction, and only calls have sites. So the youngest frame is passed
/// over, by searching for the first word from which a walk makes sense.
pub fn interrupted(frames: Pages) -> impl Iterator<Item = SourceAddress> {
    let reach = program::get().largest_frame_bytes / WORD + PUSHED_WORDS;
    let mut slots = (0..reach.min(frames.bytes / WORD)).map(|word| frames.start.word(word));
    from(slots.find_map(|slot| walk_from(slot, reach, frames.end())))
}

/// The walk that starts at a word, if that is a return address.
fn walk_from(slot: Address, most_parameters: usize, end: Address) -> Option<Walk> {
    // It is not known whose frame this is, nor how many stack parameters lie above the word.
    let walks = (0..most_parameters).map(|parameters| Walk::at(slot, slot.word(1 + parameters)));
    let mut started = walks.take_while(|walk| walk.has_ended() || walk.clone().next().is_some());
    started.find(|walk| is_convincing(walk.clone(), end))
}

fn is_convincing(mut walk: Walk, end: Address) -> bool {
    for _ in 0..CONVINCING_FRAMES {
        match walk.next() {
            Some(frame) if frame.base.word(frame.site.words()) > end => return false,
            Some(_) => {}
            None => return walk.has_ended(),
        }
    }
    true
}

/// The sources of some frames on the stack, and then of the captured frames.
fn from(walk: Option<Walk>) -> impl Iterator<Item = SourceAddress> {
    let on_stack = walk.into_iter().flatten().map(|frame| frame.site);
    let sources = on_stack.chain(continuation::captured_sites()).map(|site| site.source);
    sources.filter(|&source| source != SourceAddress::NONE)
}

/// The calls of some frames. A full stack can stand for a billion, so of a run of equal batches
/// only the first and the last are spelt out.
pub fn abridge(
    sources: impl Iterator<Item = SourceAddress>,
) -> impl Iterator<Item = Entry<'static>> {
    let mut sources = sources.fuse();
    let batches = from_fn(move || {
        let batch: Batch = array::from_fn(|_| sources.next().unwrap_or(SourceAddress::NONE));
        (batch[0] != SourceAddress::NONE).then_some(batch)
    });
    let mut batches = batches.peekable();
    let runs = from_fn(move || {
        let batch = batches.next()?;
        Some((batch, from_fn(|| batches.next_if_eq(&batch)).count()))
    });
    runs.flat_map(|(batch, copies)| entries_of_run(batch, copies))
}

/// The entries for a batch and the copies that follow it.
fn entries_of_run(batch: Batch, copies: usize) -> impl Iterator<Item = Entry<'static>> {
    let calls = || batch.into_iter().flat_map(SourceAddress::calls);
    let rest = (copies > 0).then(|| {
        let repeats = (copies - 1) * calls().filter(Call::is_listed).count();
        [Entry::Repeats(repeats)].into_iter().chain(calls().map(Entry::Call))
    });
    calls().map(Entry::Call).chain(rest.into_iter().flatten())
}
