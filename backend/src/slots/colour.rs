//! The layout by interference: each live range takes the oldest position that is free for it, or
//! the position of something that it is copied from or to.

use framewright_analyses::Location;
use framewright_ir::IdVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::board::{Board, first_free};
use super::squeeze::squeeze;
use super::usage::Item;
use super::{Layout, Usage};
use crate::code::{Area, Place};

/// How many times areas are pushed younger to meet one another, and how many smaller sizes are tried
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
    /// Lays the items out in turn. Where two calls leave results for the same slot, and the
    /// second call's area cannot lie as old as the first one's, tries again with the first younger.
    fn settle(&mut self) -> Layout {
        let (mut best, mut raised) = self.attempt();
        for _ in 0..ATTEMPTS {
            if raised.is_empty() {
                break;
            }
            self.floors.extend(raised);
            let layout;
            (layout, raised) = self.attempt();
            if self.copies(&layout) < self.copies(&best) {
                best = layout;
            }
        }
        best
    }

    /// A layout, and the floors that would have let more results stay where they arrive.
    fn attempt(&self) -> (Layout, Vec<(Item, i32)>) {
        let mut board = Board::new(self.usage);
        let mut raised = Vec::new();
        for &(item, _) in &self.usage.items {
            let floor = self.floors.get(&item).copied().unwrap_or(self.usage.oldest);
            match item {
                Item::Slot(location) => {
                    let taken = board.taken(&[location]);
                    let shared =
                        self.partners[location].iter().filter_map(|&it| board.positions[it]);
                    let mut free =
                        shared.filter(|at| *at <= board.top && taken.binary_search(at).is_err());
                    let position = free.next().unwrap_or_else(|| first_free(&taken, floor));
                    board.put_slot(location, position);
                }
                Item::Area(area) => {
                    let base = self.choose_base(&board, area, floor, &mut raised);
                    board.put_area(area, base);
                }
            }
        }
        (board.finish(), raised)
    }

    fn choose_base(
        &self,
        board: &Board,
        area: Area,
        floor: i32,
        raised: &mut Vec<(Item, i32)>,
    ) -> i32 {
        let oldest = board.room_for(area, floor);
        let placed_receiver =
            (0..).zip(&self.usage.areas[area].words).find_map(|(word, &location)| {
                let mut slots =
                    self.partners[location].iter().filter(|&&it| self.receives(it, location));
                slots.find_map(|&slot| Some((word, slot, board.positions[slot]?)))
            });
        let Some((word, slot, position)) = placed_receiver else { return oldest };
        let base = board.room_for(area, position - word);
        if base == position - word {
            return base;
        }
        // The survivors will move into the room that this leaves, so one position each is enough.
        let survivors = self.usage.areas[area].survivors.iter();
        let in_frame = survivors.filter(|&&it| board.positions[it] >= Some(self.usage.first));
        let least = self.usage.first + in_frame.count() as i32 + word;
        raised.push(self.floor_for(board, slot, least.max(position + 1)));
        oldest
    }

    /// Whether `slot` takes a result from `word`, and could be in the same position.
    fn receives(&self, slot: Location, word: Location) -> bool {
        let conflict = self.usage.liveness.conflicts(word).binary_search(&slot).is_ok();
        self.fetches.contains(&(slot, word))
            && !conflict
            && matches!(self.usage.places[slot], Place::Slot(_))
    }

    /// The floor that would put `slot` at `position`: its own, or that of the area where it arrived.
    fn floor_for(&self, board: &Board, slot: Location, position: i32) -> (Item, i32) {
        let shared =
            self.partners[slot].iter().filter(|&&it| board.positions[it] == board.positions[slot]);
        let mut areas = shared.filter_map(|&it| match self.usage.places[it] {
            Place::Area(area, word) => Some((Item::Area(area), position - word as i32)),
            _ => None,
        });
        areas.next().unwrap_or((Item::Slot(slot), position))
    }

    /// How many copies within the stack a layout leaves.
    fn copies(&self, layout: &Layout) -> usize {
        let moves = self.usage.flow.moves.iter();
        let needed = moves.filter(|&&(point, to, _)| !self.usage.is_dead(point, to));
        let into_slots = needed.filter(|copy| matches!(self.usage.places[copy.1], Place::Slot(_)));
        into_slots.filter(|&&(_, to, from)| layout.positions[to] != layout.positions[from]).count()
    }
}
