//! Looks for a layout of a given size, where taking the first free position gave a larger one.
//!
//! Each area goes as young as that size allows, which leaves the most room for what must be older.
//! The slots are then placed by a bounded search, the one with the fewest positions left first.

use framewright_analyses::Location;
use framewright_ir::IdVec;

use super::draft::Draft;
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
    let mut draft = Draft::new(usage);
    keep_shared_positions(&mut draft, usage, layout);

    let below = |end: i32| -> Positions { (1 << (end - usage.oldest).max(0)) - 1 };
    let mut allowed = IdVec::filled(below(end), usage.places.len());
    for (area, used) in usage.areas.entries() {
        let kept = used.words.first().and_then(|&word| draft.positions[word]);
        let base = kept.unwrap_or(end - used.words.len() as i32);
        if base > end || draft.room_for(area, base) != base {
            return None;
        }
        draft.put_area(area, base);
        for &survivor in &used.survivors {
            allowed[survivor] &= below(base);
        }
    }
    if draft.top >= end {
        return None;
    }

    let mut waiting = Vec::new();
    for &(item, _) in &usage.items {
        if let Item::Slot(slot) = item
            && draft.positions[slot].is_none()
        {
            for position in draft.taken(&[slot]).into_iter().filter(|&position| position < end) {
                allowed[slot] &= !(1 << (position - usage.oldest));
            }
            waiting.push(slot);
        }
    }
    let mut search = Search { usage, allowed, waiting, retreats: RETREATS };
    let has_room = search.place_rest(&mut draft);
    has_room.then(|| draft.finish())
}

/// Places each slot that shares a position with its source in `layout`, and that source too.
fn keep_shared_positions(draft: &mut Draft, usage: &Usage, layout: &Layout) {
    for &(_, to, from) in &usage.flow.moves {
        if matches!(usage.places[to], Place::Slot(_))
            && layout.positions[to] == layout.positions[from]
        {
            draft.put_slot(to, layout.positions[to]);
            match usage.places[from] {
                Place::Area(area, _) => draft.put_area(area, layout.bases[area]),
                Place::Slot(_) => draft.put_slot(from, layout.positions[from]),
                _ => {}
            }
        }
    }
}

struct Search<'a> {
    usage: &'a Usage,
    /// For each location that is waiting, the positions that it could still take.
    allowed: IdVec<Location, Positions>,
    waiting: Vec<Location>,
    retreats: u32,
}

impl Search<'_> {
    /// Places the waiting slots by backtracking, and says whether all found room.
    fn place_rest(&mut self, draft: &mut Draft) -> bool {
        let choices = |&index: &usize| self.allowed[self.waiting[index]].count_ones();
        let Some(index) = (0..self.waiting.len()).min_by_key(choices) else { return true };
        let slot = self.waiting.remove(index);
        let mut untried = self.allowed[slot];
        while untried != 0 {
            let number = untried.trailing_zeros();
            let position: Positions = 1 << number;
            untried &= !position;
            let conflicts = self.usage.liveness.conflicts(slot).iter().copied();
            let losers =
                Vec::from_iter(conflicts.filter(|&other| self.allowed[other] & position != 0));
            for &loser in &losers {
                self.allowed[loser] &= !position;
            }
            if self.place_rest(draft) {
                draft.put_slot(slot, self.usage.oldest + number as i32);
                return true;
            }
            for &loser in &losers {
                self.allowed[loser] |= position;
            }
            if self.retreats == 0 {
                break;
            }
            self.retreats -= 1;
        }
        self.waiting.insert(index, slot);
        false
    }
}
