//! How placed code uses the stack. The rules that serve variables give its liveness and conflicts.

use framewright_analyses::liveness::{self, Flow, Liveness, TooLarge};
use framewright_analyses::{Location, Point};
use framewright_ir::{BlockId, Id, IdVec, Kind, Operand};
use rustc_hash::FxHashMap;

use crate::Convention;
use crate::allocate::Allocated;
use crate::code::{Action, Area, Depth, Group, Place, Placed, Step};
use crate::x64::Target;

/// A slot or a whole area: something that a layout has to find room for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Slot(Location),
    Area(Area),
}

/// An area's words and its call.
#[derive(Clone, Debug, Default)]
pub(super) struct AreaUse {
    pub words: Vec<Location>,
    /// What is live across the call, and so must be older than the area.
    pub survivors: Vec<Location>,
}

/// The stack places of a procedure as locations, and the instructions that bear on them as points.
#[derive(Debug)]
pub struct Usage {
    /// A slot, a word of an area, or a position that the convention fixes.
    pub places: IdVec<Location, Place>,
    /// Each point's block and index in the placed code. They follow reverse post-order.
    pub points: IdVec<Point, (BlockId, usize)>,
    pub flow: Flow,
    pub liveness: Liveness,
    /// The most words of the frame that are ever live at once.
    pub lower_bound: u32,
    pub locations: FxHashMap<Place, Location>,
    /// Whose value each slot or parameter holds.
    pub(super) owners: IdVec<Location, Option<(Group, Kind)>>,
    /// Each item with the point that first mentions it, in that order.
    pub(super) items: Vec<(Item, Point)>,
    pub(super) areas: IdVec<Area, AreaUse>,
    /// The first position of the frame proper.
    pub(super) first: i32,
    /// The position of the first stack parameter, or else of the frame.
    pub(super) oldest: i32,
    pub(super) convention: Convention,
}

impl Usage {
    pub(super) fn new(
        allocated: &Allocated,
        placed: &Placed,
        target: &Target,
    ) -> Result<Self, TooLarge> {
        let mut builder = UsageBuilder::new(placed);
        builder.visit_blocks();
        let UsageBuilder { places, points, mut flow, locations, items, mut areas, calls, .. } =
            builder;
        flow.points = points.len();
        flow.locations = places.len();
        let liveness = liveness::analyse(&flow)?;
        for (area, point) in calls {
            areas[area].survivors = liveness.call_live(point).to_vec();
        }
        let owner = |place: &Place| match *place {
            Place::Slot(slot) => Some(placed.slots[slot]),
            _ => None,
        };
        let mut owners: IdVec<Location, _> = places.iter().map(owner).collect();
        for (group, home) in allocated.homes.of.entries() {
            if let Some(position) = home.position {
                owners[locations[&Place::Position(position)]] = Some((group, home.kind));
            }
        }
        let convention = target.convention;
        let mut usage = Usage {
            places,
            points,
            flow,
            liveness,
            lower_bound: 0,
            locations,
            owners,
            items,
            areas,
            first: i32::from(convention == Convention::Native),
            oldest: target.position(0, allocated.signature.stack_parameters()),
            convention,
        };
        usage.lower_bound = usage.most_live();
        Ok(usage)
    }

    /// Whether a point writes a slot that nothing reads.
    pub(super) fn is_dead(&self, point: Point, location: Location) -> bool {
        matches!(self.places[location], Place::Slot(_))
            && self.liveness.live_out(point).binary_search(&location).is_err()
    }

    /// The most words of the frame that are live at once. Slots may reuse the positions of native
    /// stack parameters, which lie outside the frame, so that many are not counted.
    fn most_live(&self) -> u32 {
        if self.items.is_empty() {
            return 0;
        }
        let beyond_parameters = |live: &[Location]| {
            let kept = live.iter().filter(|&&each| self.owners[each].is_some()).count() as i32;
            (kept + self.oldest).max(0) as usize
        };
        let at_points = self.points.ids().map(|point| {
            let live = self.liveness.live_out(point);
            let in_areas =
                live.iter().filter(|&&each| matches!(self.places[each], Place::Area(..)));
            beyond_parameters(live) + in_areas.count()
        });
        let at_calls =
            self.areas.iter().map(|area| beyond_parameters(&area.survivors) + area.words.len());
        at_points.chain(at_calls).max().unwrap_or(0) as u32
    }
}

/// A [`Usage`] being gathered.
struct UsageBuilder<'a> {
    placed: &'a Placed,
    places: IdVec<Location, Place>,
    points: IdVec<Point, (BlockId, usize)>,
    flow: Flow,
    locations: FxHashMap<Place, Location>,
    items: Vec<(Item, Point)>,
    areas: IdVec<Area, AreaUse>,
    mentioned: IdVec<Area, bool>,
    calls: Vec<(Area, Point)>,
}

impl<'a> UsageBuilder<'a> {
    fn new(placed: &'a Placed) -> Self {
        UsageBuilder {
            placed,
            places: IdVec::default(),
            points: IdVec::default(),
            flow: Flow::default(),
            locations: FxHashMap::default(),
            items: Vec::new(),
            areas: IdVec::filled(AreaUse::default(), placed.areas.len()),
            mentioned: IdVec::filled(false, placed.areas.len()),
            calls: Vec::new(),
        }
    }

    fn visit_blocks(&mut self) {
        let code = &self.placed.code;
        let order = code.reverse_postorder();
        let mut first_points = code.table(Point(0));
        let mut last_points = code.table(Point(0));
        for &id in &order {
            let first = Point::new(self.points.len());
            let mut area = None;
            for (index, instruction) in code[id].instructions.iter().enumerate() {
                if let Action::SetDepth(Depth::Area(upcoming, _)) = instruction.action {
                    area = Some(upcoming);
                }
                let mut matters = instruction.survivors.is_some();
                matters |= instruction.results().iter().any(|place| place.is_on_stack());
                instruction.each_use(|place| matters |= place.is_on_stack());
                // Every block needs a point, to carry its edges.
                let is_last = index + 1 == code[id].instructions.len();
                if matters || (is_last && self.points.len() == first.index()) {
                    let point = self.points.push((id, index));
                    if point != first {
                        self.flow.edges.push((Point(point.0 - 1), point));
                    }
                    self.visit(point, instruction, area.take());
                }
            }
            first_points[id] = first;
            last_points[id] = Point::new(self.points.len() - 1);
        }
        for &id in &order {
            for next in code.successors(id) {
                self.flow.edges.push((last_points[id], first_points[next]));
            }
        }
    }

    /// `area` is that of the instruction, if it is a call that has one.
    fn visit(&mut self, point: Point, instruction: &Step, area: Option<Area>) {
        instruction.each_use(|place| {
            if let Some(used) = self.location(place, point) {
                self.flow.uses.push((point, used));
            }
        });
        for &place in instruction.results() {
            if let Some(defined) = self.location(place, point) {
                self.flow.defines.push((point, defined));
            }
        }
        if let Some((to, Operand::Place(from))) = instruction.copied()
            && to.is_on_stack()
            && from.is_on_stack()
        {
            self.flow.moves.push((point, self.locations[&to], self.locations[&from]));
        }
        if instruction.survivors.is_some() {
            self.flow.calls.push(point);
        }
        if let Some(area) = area {
            self.mention(area, point);
            self.calls.push((area, point));
        }
    }

    /// The location of a place on the stack, which is added if this point is the first to name it.
    fn location(&mut self, place: Place, point: Point) -> Option<Location> {
        match place {
            Place::Register(_) => return None,
            Place::Area(area, _) => self.mention(area, point),
            _ if self.locations.contains_key(&place) => {}
            Place::Slot(_) => {
                let location = self.add(place);
                self.items.push((Item::Slot(location), point));
            }
            Place::Position(_) => {
                self.add(place);
            }
        }
        Some(self.locations[&place])
    }

    fn mention(&mut self, area: Area, point: Point) {
        if !self.mentioned[area] {
            self.mentioned[area] = true;
            self.items.push((Item::Area(area), point));
            let words = 0..self.placed.areas[area].words();
            self.areas[area].words = words.map(|word| self.add(Place::Area(area, word))).collect();
        }
    }

    fn add(&mut self, place: Place) -> Location {
        let location = self.places.push(place);
        self.locations.insert(place, location);
        location
    }
}
