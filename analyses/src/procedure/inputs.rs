//! The rows of each input of `rules/procedure-inputs.dl` and `rules/placed-inputs.dl`.

use std::ops::Range;

use framewright_ir::Id;
use framewright_rules::columns::Value;
use framewright_rules::outline::{Declaration, Outline, Role};
use framewright_rules::{Cell, Family, Keep, Location, Point, Table};
use smallvec::SmallVec;

use super::{Facts, View, ViewPoint, cuts};
use crate::lists::marks;
use crate::policy::{PolicyError, RuleFile};
use crate::shape;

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
        let inputs = interface.declarations.iter().filter(|it| it.role == Role::Input);
        inputs.filter(|it| names.contains(&it.name.as_str())).map(|it| self.table(it)).collect()
    }

    fn table(self, input: &Declaration) -> Table {
        let texts = self.texts();
        let cell = |(&number, sort): (&i64, &String)| match sort.starts_with('&') {
            true => Cell::from(texts[number as usize].as_str()),
            false => Cell::Number(number),
        };
        let numbers = self.supply(&input.name);
        let rows = numbers.chunks(input.types.len());
        Table::declared(
            input,
            rows.map(|row| row.iter().zip(&input.types).map(cell).collect()).collect(),
        )
    }

    /// What the numbers in a column of text stand for.
    fn texts(self) -> Vec<String> {
        self.facts.landmarks.callees.iter().map(|(_, name)| name.clone()).collect()
    }

    /// An input's rows, one after another.
    pub fn supply(self, relation: &str) -> Vec<i64> {
        let Inputs { facts: Facts { flow, liveness, landmarks, .. }, view } = self;
        let (count, edges) = (view.points.len(), &view.edges[..]);
        match relation {
            "Entry" => vec![0],
            "Edge" => pairs(edges.iter().copied()),
            "Exit" => singles(self.containing(&landmarks.exits)),
            "NeedsFrame" => singles(self.needs()),
            "ReturnPoint" => {
                let is_call = marks(count, self.containing(&flow.calls).into_iter());
                singles(edges.iter().filter(|&&(from, _)| is_call[from]).map(|&(_, to)| to))
            }
            "TailArm" => singles(self.containing(&landmarks.tail_arms)),
            "Line" => {
                self.numbered(|point| Some(rows_in(&landmarks.lines, &point.run).first()?.1.into()))
            }

            "Idom" => pairs(shape::immediate_dominators(count, edges)),
            "Ipdom" => pairs(shape::immediate_post_dominators(count, edges)),
            "InLoop" => singles(shape::in_loops(count, edges)),
            "LoopDepth" => {
                let nesting = shape::nesting(count, edges);
                nesting.entries().flat_map(|(point, it)| [number(point), it.depth.into()]).collect()
            }
            "LoopHeader" => {
                let nesting = shape::nesting(count, edges);
                pairs(nesting.entries().filter_map(|(point, it)| Some((point, it.header?))))
            }

            "Frequency" => self.numbered(|point| Some(clamped(point.frequency))),
            "EdgeCount" => {
                let counted = edges.iter().zip(cuts::edge_counts(view));
                counted
                    .flat_map(|(&(from, to), n)| [number(from), number(to), clamped(n)])
                    .collect()
            }
            "Cut" => singles(cuts::for_frames(view, &self.needs())),

            "Defines" => pairs(self.defines()),
            "Uses" => pairs(self.mentions(&flow.uses)),
            "LiveIn" => pairs(self.values(|point| liveness.live_in(point.origin()))),
            "LiveOut" => pairs(self.values(|point| match point.run.is_empty() {
                true => liveness.live_in(point.origin()),
                false => liveness.live_out(Point(point.run.end - 1)),
            })),
            "LiveCount" => self.numbered(|point| {
                let live = liveness.live_in(point.origin()).iter().copied();
                Some(self.distinct_values(live).len() as i64)
            }),

            "Call" => singles(self.containing(&flow.calls)),
            "Callee" => self.numbered(|point| {
                let index = landmarks.callees.partition_point(|(call, _)| call.0 < point.run.start);
                point.run.contains(&landmarks.callees.get(index)?.0.0).then_some(index as i64)
            }),
            "CallLive" => pairs(self.values(|point| match point.run.is_empty() {
                true => &[],
                false => liveness.call_live(Point(point.run.end - 1)),
            })),
            "Destroys" => pairs(self.mentions(&landmarks.destroys)),

            "Framed" => singles(view.points.ids().filter(|&point| view.points[point].framed)),
            "Opens" => singles(view.points.ids().filter(|&point| view.points[point].opens)),
            "NeedsRegister" => pairs(self.mentions(&landmarks.needs_register)),
            "ArrivesOnStack" => pairs(self.mentions(&landmarks.arrives_on_stack)),
            "StoreCut" => {
                let destroys = self.mentions(&landmarks.destroys);
                let arrivals = self.mentions(&landmarks.arrives_on_stack);
                pairs(cuts::for_stores(view, &self.defines(), &arrivals, &destroys))
            }
            _ => unreachable!("no interface has an input `{relation}`"),
        }
    }

    /// The points of the view that need a frame.
    pub fn needs(self) -> Vec<Point> {
        self.containing(&Vec::from_iter(self.facts.needs().iter().map(|&(point, _)| point)))
    }

    /// Each point of the view with the values that it writes.
    pub fn defines(self) -> Vec<(Point, Value)> {
        self.mentions(&self.facts.flow.defines)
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
    pub fn mentions(self, rows: &[(Point, Location)]) -> Vec<(Point, Value)> {
        let values = &self.view.values;
        let moves = self.facts.flow.moves.iter();
        let within_a_value =
            moves.filter(|&&(_, to, from)| values[to].is_some() && values[to] == values[from]);
        let is_idle = marks(self.facts.flow.points, within_a_value.map(|it| it.0));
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
        let mut values: SmallVec<_> = locations.filter_map(|it| self.view.values[it]).collect();
        values.sort_unstable();
        values.dedup();
        values
    }

    /// Each point of the view with its number, where it has one.
    fn numbered(self, measure: impl Fn(&ViewPoint) -> Option<i64>) -> Vec<i64> {
        let rows = self.view.points.entries();
        rows.filter_map(|(point, it)| Some([number(point), measure(it)?])).flatten().collect()
    }
}

/// The rows about a run of points, out of rows that are sorted by point.
fn rows_in<'a, T>(rows: &'a [(Point, T)], run: &Range<u32>) -> &'a [(Point, T)] {
    let rest = &rows[rows.partition_point(|(point, _)| point.0 < run.start)..];
    &rest[..rest.iter().take_while(|(point, _)| point.0 < run.end).count()]
}

fn number(id: impl Id) -> i64 {
    id.index() as i64
}

fn clamped(count: u64) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}

fn singles(points: impl IntoIterator<Item = Point>) -> Vec<i64> {
    points.into_iter().map(number).collect()
}

fn pairs(rows: impl IntoIterator<Item = (Point, impl Id)>) -> Vec<i64> {
    rows.into_iter().flat_map(|(point, other)| [number(point), number(other)]).collect()
}
