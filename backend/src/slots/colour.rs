//! The layout by interference: each live range takes the oldest position that is free for it, or
//! the position of something that it is copied from or to.

use std::cmp::Reverse;

use framewright_analyses::Location;
use framewright_ir::IdVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::board::{Board, first_free};
use super::usage::Item;
use super::{Layout, Usage};
use crate::machine::{Area, Place};

/// How many times areas are pushed younger to meet one another, and how many other orders are tried
/// for a frame that is larger than its lower bound.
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
    let mut order: Vec<Item> = usage.items.iter().map(|each| each.0).collect();
    let mut best = colouring.settle(&order);
    let mut latest = best.clone();
    for _ in 0..ATTEMPTS {
        if best.words <= usage.lower_bound {
            break;
        }
        colouring.promote(&mut order, &latest);
        latest = colouring.settle(&order);
        if latest.words < best.words && colouring.copies(&latest) <= colouring.copies(&best) {
            best = latest.clone();
        }
    }
    best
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
    /// Lays the items out in this order. Where two calls leave results for the same slot, and the
    /// second call's area cannot lie as old as the first one's, tries again with the first younger.
    fn settle(&mut self, order: &[Item]) -> Layout {
        self.floors.clear();
        let (mut best, mut raised) = self.attempt(order);
        for _ in 0..ATTEMPTS {
            if raised.is_empty() {
                break;
            }
            self.floors.extend(raised);
            let layout;
            (layout, raised) = self.attempt(order);
            if self.copies(&layout) < self.copies(&best) {
                best = layout;
            }
        }
        best
    }

    /// A layout, and the floors that would have let more results stay where they arrive.
    fn attempt(&self, order: &[Item]) -> (Layout, Vec<(Item, i32)>) {
        let mut board = Board::new(self.usage);
        let mut raised = Vec::new();
        for &item in order {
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
        raised.push(self.floor_for(board, slot, base + word));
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

    /// Moves to the front the slots that made the frame large: those at its young end, and those
    /// that an area there has to lie beyond. A slot that shares a position keeps its turn.
    fn promote(&self, order: &mut [Item], layout: &Layout) {
        let limit = self.usage.first + self.usage.lower_bound as i32;
        let mut urgent: IdVec<Location, bool> =
            layout.positions.iter().map(|&at| at >= limit).collect();
        for (area, used) in self.usage.areas.entries() {
            if layout.bases[area] + used.words.len() as i32 > limit {
                used.survivors.iter().for_each(|&survivor| urgent[survivor] = true);
            }
        }
        let arrives =
            |slot: Location| self.partners[slot].iter().any(|&it| self.receives(slot, it));
        order.sort_by_key(|item| {
            Reverse(matches!(*item, Item::Slot(it) if urgent[it] && !arrives(it)))
        });
    }

    /// How many copies within the stack a layout leaves.
    fn copies(&self, layout: &Layout) -> usize {
        let moves = self.usage.flow.moves.iter();
        let needed = moves.filter(|&&(point, to, _)| !self.usage.is_dead(point, to));
        let into_slots = needed.filter(|copy| matches!(self.usage.places[copy.1], Place::Slot(_)));
        into_slots.filter(|&&(_, to, from)| layout.positions[to] != layout.positions[from]).count()
    }
}
