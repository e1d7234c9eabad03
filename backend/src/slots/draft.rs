//! A draft of a layout, in which only some slots and areas have positions.

use framewright_analyses::Location;
use framewright_ir::IdVec;

use super::{Layout, Usage};
use crate::Convention;
use crate::code::{Area, Place};

/// The positions given out so far. Those that the convention fixes are there from the start.
pub(super) struct Draft<'a> {
    usage: &'a Usage,
    pub positions: IdVec<Location, Option<i32>>,
    bases: IdVec<Area, i32>,
    /// The youngest position that a slot or an area has.
    pub top: i32,
}

impl<'a> Draft<'a> {
    pub fn new(usage: &'a Usage) -> Self {
        let fixed = |place: &Place| if let Place::Position(at) = *place { Some(at) } else { None };
        let positions = usage.places.iter().map(fixed).collect();
        let bases = IdVec::filled(usage.first, usage.areas.len());
        Draft { usage, positions, bases, top: usage.first - 1 }
    }

    /// The positions of what conflicts with any of `locations`, and the return address's, sorted.
    pub fn taken(&self, locations: &[Location]) -> Vec<i32> {
        let conflicts = locations.iter().flat_map(|&each| self.usage.liveness.conflicts(each));
        let mut taken: Vec<i32> = conflicts.filter_map(|&other| self.positions[other]).collect();
        if self.usage.convention == Convention::Native {
            taken.push(0);
        }
        taken.sort_unstable();
        taken
    }

    /// The first position younger than all of `locations` that have one, within the frame.
    pub fn beyond(&self, locations: &[Location]) -> i32 {
        let positions = locations.iter().filter_map(|&each| self.positions[each]);
        positions.fold(self.usage.first, |beyond, position| beyond.max(position + 1))
    }

    /// The first base from `least` on at which an area has room.
    pub fn room_for(&self, area: Area, least: i32) -> i32 {
        let area = &self.usage.areas[area];
        let taken: Vec<Vec<i32>> = area.words.iter().map(|&word| self.taken(&[word])).collect();
        let mut base = least.max(self.beyond(&area.survivors));
        while (base..).zip(&taken).any(|(position, taken)| taken.binary_search(&position).is_ok()) {
            base += 1;
        }
        base
    }

    pub fn put_slot(&mut self, location: Location, position: i32) {
        self.positions[location] = Some(position);
        self.top = self.top.max(position);
    }

    pub fn put_area(&mut self, area: Area, base: i32) {
        self.bases[area] = base;
        self.top = self.top.max(base - 1);
        for (position, &word) in (base..).zip(&self.usage.areas[area].words) {
            self.put_slot(word, position);
        }
    }

    pub fn finish(self) -> Layout {
        let positions =
            self.positions.iter().map(|each| each.expect("every item is placed")).collect();
        Layout { positions, bases: self.bases, words: (self.top + 1 - self.usage.first) as u32 }
    }
}

/// The first position from `least` on that is not among those `taken`, which are sorted.
pub(super) fn first_free(taken: &[i32], least: i32) -> i32 {
    let mut free = least;
    for &position in taken {
        if position == free {
            free += 1;
        }
    }
    free
}
