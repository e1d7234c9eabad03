//! Looks for a layout of a given size, where taking the first free position gave a larger one.
//!
//! Each area goes as young as that size allows, which leaves the most room for what must be older.
//! The slots are then placed by a bounded search, the one with the fewest positions left first.

use framewright_analyses::Location;

use super::board::Board;
use super::usage::Item;
use super::{Layout, Usage};
use crate::code::Place;

/// The search is not worth starting with more slots than this.
const MOST_SLOTS: usize = 400;
/// How many choices it may take back.
const RETREATS: u32 = 40;

/// A set of positions, counted from the oldest one that a slot can have.
type Positions = u128;

/// A layout of `words` words, in which whatever shares a position with its source in `layout`
/// still does.
pub(super) fn squeeze(usage: &Usage, layout: &Layout, words: u32) -> Option<Layout> {
    let end = usage.first + words as i32;
    if end - usage.oldest >= Positions::BITS as i32 || usage.items.len() > MOST_SLOTS {
        return None;
    }
    let mut board = Board::new(usage);
    for &(_, to, from) in &usage.flow.moves {
        if matches!(usage.places[to], Place::Slot(_))
            && layout.positions[to] == layout.positions[from]
        {
            board.put_slot(to, layout.positions[to]);
            match usage.places[from] {
                Place::Area(area, _) => board.put_area(area, layout.bases[area]),
                Place::Slot(_) => board.put_slot(from, layout.positions[from]),
                _ => {}
            }
        }
    }

    let below = |end: i32| (1 << (end - usage.oldest).max(0)) - 1;
    let mut allowed: Vec<Positions> = vec![below(end); usage.places.len()];
    for (area, used) in usage.areas.entries() {
        let kept = used.words.first().and_then(|&word| board.positions[word]);
        let base = kept.unwrap_or(end - used.words.len() as i32);
        if base > end || board.room_for(area, base) != base {
            return None;
        }
        board.put_area(area, base);
        used.survivors.iter().for_each(|survivor| allowed[survivor.0 as usize] &= below(base));
    }
    if board.top >= end {
        return None;
    }

    let mut search = Search { usage, allowed, waiting: Vec::new(), retreats: RETREATS };
    for &(item, _) in &usage.items {
        if let Item::Slot(slot) = item
            && board.positions[slot].is_none()
        {
            let taken = board.taken(&[slot]).into_iter().filter(|&position| position < end);
            taken.for_each(|position| {
                search.allowed[slot.0 as usize] &= !(1 << (position - usage.oldest))
            });
            search.waiting.push(slot);
        }
    }
    search.place_rest(&mut board).then(|| board.finish())
}

struct Search<'a> {
    usage: &'a Usage,
    /// For each location that is waiting, the positions that it could still take.
    allowed: Vec<Positions>,
    waiting: Vec<Location>,
    retreats: u32,
}

impl Search<'_> {
    fn place_rest(&mut self, board: &mut Board) -> bool {
        let choices = |index: &usize| self.allowed[self.waiting[*index].0 as usize].count_ones();
        let Some(index) = (0..self.waiting.len()).min_by_key(choices) else { return true };
        let slot = self.waiting.remove(index);
        let mut untried = self.allowed[slot.0 as usize];
        while untried != 0 {
            let number = untried.trailing_zeros();
            untried &= untried - 1;
            let conflicts =
                self.usage.liveness.conflicts(slot).iter().map(|other| other.0 as usize);
            let losers: Vec<usize> =
                conflicts.filter(|&it| self.allowed[it] >> number & 1 == 1).collect();
            losers.iter().for_each(|&loser| self.allowed[loser] ^= 1 << number);
            if self.place_rest(board) {
                board.put_slot(slot, self.usage.oldest + number as i32);
                return true;
            }
            losers.iter().for_each(|&loser| self.allowed[loser] ^= 1 << number);
            let Some(left) = self.retreats.checked_sub(1) else { break };
            self.retreats = left;
        }
        self.waiting.insert(index, slot);
        false
    }
}
