//! The layout by interference: each live range takes the oldest position that is free for it, or
//! the position of something that it is copied from or to.

use framewright_analyses::{Location, Point};
use framewright_ir::IdVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, first_free};
use super::squeeze::squeeze;
use super::usage::Item;
use super::{Layout, Usage};
use crate::code::{Area, Place};

/// How many times the layout is redone to save copies, and how many smaller sizes are then tried
/// for a frame that is above its lower bound.
const ATTEMPTS: usize = 6;

pub(super) fn lay_out(usage: &Usage) -> Layout {
    let mut partners = IdVec::filled(Vec::new(), usage.places.len());
    for &(point, to, from) in &usage.flow.moves {
        if !usage.is_dead(point, to) {
            partners[to].push(from);
            partners[from].push(to);
        }
    }
    let fetches = usage.flow.moves.iter().map(|&(_, to, from)| (to, from)).collect();
    let mut colouring = Colouring { usage, partners, fetches, floors: FxHashMap::default() };
    let layout = colouring.settle();
    let mut smaller = (usage.lower_bound..layout.words).take(ATTEMPTS);
    smaller.find_map(|words| squeeze(usage, &layout, words)).unwrap_or(layout)
}

struct Colouring<'a> {
    usage: &'a Usage,
    /// For each location, those that it is copied from or to.
    partners: IdVec<Location, Vec<Location>>,
    /// Each copy's target and source.
    fetches: FxHashSet<(Location, Location)>,
    /// The oldest position that an item may take, where an earlier attempt has found one.
    floors: FxHashMap<Item, i32>,
}

impl Colouring<'_> {
    /// Lays the items out in turn. Two calls may leave results for the same slot, and neither needs
    /// a copy if their areas coincide. If the second area has no room there, the layout is redone
    /// with the first at a younger position.
    fn settle(&mut self) -> Layout {
        let (mut best, mut raised) = self.attempt();
        for _ in 0..ATTEMPTS {
            if raised.is_empty() {
                break;
            }
            self.floors.extend(raised);
            let (layout, raised_again) = self.attempt();
            raised = raised_again;
            if self.copies(&layout) < self.copies(&best) {
                best = layout;
            }
        }
        best
    }

    /// A layout, and the floors that would have let more results stay where they arrive.
    fn attempt(&self) -> (Layout, Vec<(Item, i32)>) {
        let mut draft = Draft::new(self.usage);
        let mut raised = Vec::new();
        for &(item, _) in &self.usage.items {
            let floor = self.floors.get(&item).copied().unwrap_or(self.usage.oldest);
            match item {
                Item::Slot(location) => {
                    let position = self.choose_position(&draft, location, floor);
                    draft.put_slot(location, position);
                }
                Item::Area(area) => {
                    let base = self.choose_base(&draft, area, floor, &mut raised);
                    draft.put_area(area, base);
                }
            }
        }
        (draft.finish(), raised)
    }

    /// The position of something that the slot is copied from or to, if that is free for it and
    /// within the frame so far. Otherwise the first free one from `floor` on.
    fn choose_position(&self, draft: &Draft, slot: Location, floor: i32) -> i32 {
        let taken = draft.taken(&[slot]);
        let is_free =
            |position: &i32| *position <= draft.top && taken.binary_search(position).is_err();
        let mut shared = self.partners[slot].iter().filter_map(|&partner| draft.positions[partner]);
        shared.find(is_free).unwrap_or_else(|| first_free(&taken, floor))
    }

    /// The first slot that has a position and takes a result from the area: the result's word in
    /// the area, the slot, and its position.
    fn placed_receiver(&self, draft: &Draft, area: Area) -> Option<(i32, Location, i32)> {
        for (word, &location) in (0..).zip(&self.usage.areas[area].words) {
            for &slot in &self.partners[location] {
                if let Some(position) = draft.positions[slot]
                    && self.receives(slot, location)
                {
                    return Some((word, slot, position));
                }
            }
        }
        None
    }

    /// The base at which a result arrives straight in its slot, if the area has room there. If not,
    /// the oldest base with room, and `raised` gets a floor that moves the slot in the next
    /// attempt.
    fn choose_base(
        &self,
        draft: &Draft,
        area: Area,
        floor: i32,
        raised: &mut Vec<(Item, i32)>,
    ) -> i32 {
        let oldest = draft.room_for(area, floor);
        let Some((word, slot, position)) = self.placed_receiver(draft, area) else { return oldest };
        let base = draft.room_for(area, position - word);
        if base == position - word {
            return base;
        }
        // The survivors will move into the room that this leaves, so one position each is enough.
        let survivors = self.usage.areas[area].survivors.iter();
        let in_frame = survivors.filter(|&&it| draft.positions[it] >= Some(self.usage.first));
        let least = self.usage.first + in_frame.count() as i32 + word;
        raised.push(self.floor_for(draft, slot, least.max(position + 1)));
        oldest
    }

    /// Whether `slot` takes a result from `word`, and could be in the same position.
    fn receives(&self, slot: Location, word: Location) -> bool {
        let conflict = self.usage.liveness.conflicts(word).binary_search(&slot).is_ok();
        self.fetches.contains(&(slot, word))
            && !conflict
            && matches!(self.usage.places[slot], Place::Slot(_))
    }

    /// The floor that would put `slot` at `position`: its own, or that of the area where it
    /// arrived.
    fn floor_for(&self, draft: &Draft, slot: Location, position: i32) -> (Item, i32) {
        let shared =
            self.partners[slot].iter().filter(|&&it| draft.positions[it] == draft.positions[slot]);
        let mut areas = shared.filter_map(|&it| match self.usage.places[it] {
            Place::Area(area, word) => Some((Item::Area(area), position - word as i32)),
            _ => None,
        });
        areas.next().unwrap_or((Item::Slot(slot), position))
    }

    /// How many copies within the stack a layout leaves.
    fn copies(&self, layout: &Layout) -> usize {
        let Usage { flow, places, .. } = self.usage;
        let remains = |&&(point, to, from): &&(Point, Location, Location)| {
            matches!(places[to], Place::Slot(_))
                && layout.positions[to] != layout.positions[from]
                && !self.usage.is_dead(point, to)
        };
        flow.moves.iter().filter(remains).count()
    }
}
