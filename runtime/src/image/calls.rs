//! The active calls of the user's program, for a backtrace.

use super::continuation;
use super::memory::{Address, Pages, WORD};
use super::program::{self, Site};
use super::registers::RUST_STACK;
use super::stack::Walk;
use crate::services::Call;

/// A walk is taken to be of real frames if it finds this many in a row.
const CONVINCING_FRAMES: usize = 16;
/// The most words that a slow path or a routine of the image adds to a frame.
const PUSHED_WORDS: usize = 64;

/// The calls as they stand while Rust runs for the program; none before the program has started.
pub fn current() -> impl Iterator<Item = Call<'static>> {
    let has_started = RUST_STACK.get().0 != 0;
    has_started.then(Walk::all).into_iter().flat_map(|walk| from(Some(walk)))
}

/// The calls of a program that a fault has stopped, where `frames` is the used part of its stack.
///
/// A fault can come at any instruction, and only calls have sites. So the youngest frame is passed
/// over, by searching for the first word from which a walk makes sense.
pub fn interrupted(frames: Pages) -> impl Iterator<Item = Call<'static>> {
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

/// The calls of some frames on the stack, and then of the captured frames.
fn from(walk: Option<Walk>) -> impl Iterator<Item = Call<'static>> {
    let on_stack = walk.into_iter().flatten().map(|frame| frame.site);
    on_stack.chain(continuation::captured_sites()).flat_map(Site::calls)
}
