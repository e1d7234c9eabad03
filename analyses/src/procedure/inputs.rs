//! The rows of each input of `rules/procedure-inputs.dl` and `rules/placed-inputs.dl`.

use std::ops::Range;

use framewright_rules::columns::{TextIndex, Value};
use framewright_rules::outline::{Declaration, Outline, Role};
use framewright_rules::{
    Cell, Family, Keep, Location, Point, Table, placed_inputs, procedure_inputs,
};
use smallvec::SmallVec;

use super::{Facts, View, ViewPoint, cuts};
use crate::lists::marks;
use crate::policy::{PolicyError, RuleFile};
use crate::shape;

/// A table holds a count as an `i64`.
const LARGEST_COUNT: u64 = i64::MAX as u64;

/// A procedure's facts, as seen through a view.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub facts: &'a Facts,
    pub view: &'a View,
}

impl Inputs<'_> {
    /// Runs a rule file on these inputs.
    pub fn run(self, rules: &RuleFile, keep: Keep) -> Result<Vec<Table>, PolicyError> {
        rules.run(&|relation| self.supply(relation), &self.texts(), keep)
    }

    /// The tables of those inputs of a family that are named.
    pub fn tables(self, family: &Family, names: &[&str]) -> Vec<Table> {
        let interface = Outline::read(family.interface).expect("the build script has read it");
        let is_named = |relation: &&Declaration| {
            relation.role == Role::Input && names.contains(&relation.name.as_str())
        };
        interface.declarations.iter().filter(is_named).map(|input| self.table(input)).collect()
    }

    fn table(self, input: &Declaration) -> Table {
        let texts = self.texts();
        let cell = |(column, &number): (usize, &i64)| {
            if input.is_text(column) {
                Cell::from(texts[number as usize].as_str())
            } else {
                Cell::Number(number)
            }
        };
        let numbers = self.supply(&input.name);
        let rows = numbers.chunks(input.types.len());
        let rows = rows.map(|row| row.iter().enumerate().map(cell).collect());
        Table::declared(input, rows.collect())
    }

    /// What each [`TextIndex`] stands for.
    fn texts(self) -> Vec<String> {
        self.facts.landmarks.callees.iter().map(|(_, name)| name.clone()).collect()
    }

    /// An input's rows, one after another.
    fn supply(self, relation: &str) -> Vec<i64> {
        procedure_inputs::Inputs::encode(&self, relation)
            .or_else(|| placed_inputs::Inputs::encode(&self, relation))
            .expect("an interface for one procedure declares no other input")
    }

    /// The points of the view that stand for any of these points of the procedure.
    fn containing(self, members: &[Point]) -> Vec<Point> {
        let is_member = marks(self.facts.flow.points, members.iter().copied());
        let contains = |point: &Point| {
            self.view.points[*point].run.clone().any(|origin| is_member[Point(origin)])
        };
        self.view.points.ids().filter(contains).collect()
    }

    /// Rows about the procedure's points and locations, sorted by point, as rows about the view's
    /// points and values. A copy within one value does nothing to it.
    fn mentions(self, rows: &[(Point, Location)]) -> Vec<(Point, Value)> {
        let values = &self.view.values;
        let moves = self.facts.flow.moves.iter();
        let within_a_value =
            moves.filter(|&&(_, to, from)| values[to].is_some() && values[to] == values[from]);
        let is_idle = marks(self.facts.flow.points, within_a_value.map(|&(point, ..)| point));
        let seen =
            rows.iter().filter(|&&(point, location)| values[location].is_some() && !is_idle[point]);
        let seen: Vec<(Point, Location)> = seen.copied().collect();
        let mut found = Vec::new();
        for (point, ViewPoint { run, .. }) in self.view.points.entries() {
            let locations = rows_in(&seen, run).iter().map(|&(_, location)| location);
            found.extend(self.distinct_values(locations).into_iter().map(|value| (point, value)));
        }
        found
    }

    /// Each point of the view with the values of the locations that `list` gives for it.
    fn values<'b>(self, list: impl Fn(&ViewPoint) -> &'b [Location]) -> Vec<(Point, Value)> {
        let mut found = Vec::new();
        for (point, described) in self.view.points.entries() {
            let values = self.distinct_values(list(described).iter().copied());
            found.extend(values.into_iter().map(|value| (point, value)));
        }
        found
    }

    fn distinct_values(self, locations: impl Iterator<Item = Location>) -> SmallVec<[Value; 8]> {
        let mut values: SmallVec<_> =
            locations.filter_map(|location| self.view.values[location]).collect();
        values.sort_unstable();
        values.dedup();
        values
    }

    /// Each point of the view with its property, where it has one.
    fn with_property<T>(self, property: impl Fn(&ViewPoint) -> Option<T>) -> Vec<(Point, T)> {
        let points = self.view.points.entries();
        points.filter_map(|(point, described)| Some((point, property(described)?))).collect()
    }

    fn points_where(self, test: impl Fn(&ViewPoint) -> bool) -> Vec<Point> {
        self.view.points.ids().filter(|&point| test(&self.view.points[point])).collect()
    }
}

impl procedure_inputs::Inputs for Inputs<'_> {
    fn entry(&self) -> Vec<Point> {
        vec![Point(0)]
    }

    fn edge(&self) -> Vec<(Point, Point)> {
        self.view.edges.clone()
    }

    fn exit(&self) -> Vec<Point> {
        self.containing(&self.facts.landmarks.exits)
    }

    fn needs_frame(&self) -> Vec<Point> {
        let needs = Vec::from_iter(self.facts.needs().iter().map(|&(point, _)| point));
        self.containing(&needs)
    }

    fn return_point(&self) -> Vec<Point> {
        let is_call = marks(self.view.points.len(), self.call().into_iter());
        self.view.edges.iter().filter(|&&(from, _)| is_call[from]).map(|&(_, to)| to).collect()
    }

    fn tail_arm(&self) -> Vec<Point> {
        self.containing(&self.facts.landmarks.tail_arms)
    }

    fn line(&self) -> Vec<(Point, u32)> {
        self.with_property(|point| {
            let &(_, line) = rows_in(&self.facts.landmarks.lines, &point.run).first()?;
            Some(line)
        })
    }

    fn idom(&self) -> Vec<(Point, Point)> {
        shape::immediate_dominators(self.view.points.len(), &self.view.edges)
    }

    fn ipdom(&self) -> Vec<(Point, Point)> {
        shape::immediate_post_dominators(self.view.points.len(), &self.view.edges)
    }

    fn in_loop(&self) -> Vec<Point> {
        shape::in_loops(self.view.points.len(), &self.view.edges)
    }

    fn loop_depth(&self) -> Vec<(Point, u32)> {
        let nesting = shape::nesting(self.view.points.len(), &self.view.edges);
        nesting.entries().map(|(point, loops)| (point, loops.depth)).collect()
    }

    fn loop_header(&self) -> Vec<(Point, Point)> {
        let nesting = shape::nesting(self.view.points.len(), &self.view.edges);
        nesting.entries().filter_map(|(point, loops)| Some((point, loops.header?))).collect()
    }

    fn frequency(&self) -> Vec<(Point, u64)> {
        self.with_property(|point| Some(point.frequency.min(LARGEST_COUNT)))
    }

    fn edge_count(&self) -> Vec<(Point, Point, u64)> {
        let counted = self.view.edges.iter().zip(cuts::edge_counts(self.view));
        counted.map(|(&(from, to), count)| (from, to, count.min(LARGEST_COUNT))).collect()
    }

    fn cut(&self) -> Vec<Point> {
        cuts::for_frames(self.view, &self.needs_frame())
    }

    fn defines(&self) -> Vec<(Point, Value)> {
        self.mentions(&self.facts.flow.defines)
    }

    fn uses(&self) -> Vec<(Point, Value)> {
        self.mentions(&self.facts.flow.uses)
    }

    fn live_in(&self) -> Vec<(Point, Value)> {
        self.values(|point| self.facts.liveness.live_in(point.origin()))
    }

    fn live_out(&self) -> Vec<(Point, Value)> {
        let liveness = &self.facts.liveness;
        self.values(|point| match point.last() {
            Some(last) => liveness.live_out(last),
            None => liveness.live_in(point.origin()),
        })
    }

    fn live_count(&self) -> Vec<(Point, u32)> {
        self.with_property(|point| {
            let live = self.facts.liveness.live_in(point.origin()).iter().copied();
            Some(self.distinct_values(live).len() as u32)
        })
    }

    fn call(&self) -> Vec<Point> {
        self.containing(&self.facts.flow.calls)
    }

    fn callee(&self) -> Vec<(Point, TextIndex)> {
        let callees = &self.facts.landmarks.callees;
        self.with_property(|point| {
            let index = callees.partition_point(|(call, _)| call.0 < point.run.start);
            let (call, _) = callees.get(index)?;
            point.run.contains(&call.0).then_some(TextIndex(index as u32))
        })
    }

    fn call_live(&self) -> Vec<(Point, Value)> {
        self.values(|point| match point.last() {
            Some(last) => self.facts.liveness.call_live(last),
            None => &[],
        })
    }

    fn destroys(&self) -> Vec<(Point, Value)> {
        self.mentions(&self.facts.landmarks.destroys)
    }
}

impl placed_inputs::Inputs for Inputs<'_> {
    fn framed(&self) -> Vec<Point> {
        self.points_where(|point| point.framed)
    }

    fn opens(&self) -> Vec<Point> {
        self.points_where(|point| point.opens)
    }

    fn needs_register(&self) -> Vec<(Point, Value)> {
        self.mentions(&self.facts.landmarks.needs_register)
    }

    fn arrives_on_stack(&self) -> Vec<(Point, Value)> {
        self.mentions(&self.facts.landmarks.arrives_on_stack)
    }

    fn store_cut(&self) -> Vec<(Point, Value)> {
        use procedure_inputs::Inputs as _;
        cuts::for_stores(self.view, &self.defines(), &self.arrives_on_stack(), &self.destroys())
    }
}

/// The rows about a run of points, out of rows that are sorted by point.
fn rows_in<'a, T>(rows: &'a [(Point, T)], run: &Range<u32>) -> &'a [(Point, T)] {
    let rest = &rows[rows.partition_point(|(point, _)| point.0 < run.start)..];
    &rest[..rest.iter().take_while(|(point, _)| point.0 < run.end).count()]
}
