//! A procedure's instructions as the points of a graph, and the facts that the rules read.
//!
//! Points are numbered in the order of the text, so every edge leads to a higher number. `(true)`
//! and `(false)` keep both their edges. A return point is two points: one before its tail, and the
//! landing after it, which is the call and defines the result register.

use framewright_analyses::liveness::{self, Flow, Liveness};
use framewright_analyses::{self as analyses, Point};
use framewright_ir::course::Labels;
use framewright_ir::{Diagnostic, Id, IdVec, Span};
use framewright_reader::deeper;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::operands::FRAME_WORDS;
use super::tree::{Expression, Location, Node, Procedure, Triv, WORD};
use crate::errors::Errors;
use crate::merge;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Instruction,
    /// Goes to a return point's tail.
    Departure,
    /// Where control comes back to a return point.
    Landing,
}

pub(super) struct PointInfo {
    pub node: Node,
    pub role: Role,
    /// Where control goes within the procedure: for a predicate, when true and when false. A jump
    /// has a successor only inside a return point, whose landing it then is.
    pub successors: SmallVec<[Point; 2]>,
    /// How many bytes the frame base has moved down, just before this point.
    pub depth: i32,
}

pub(super) struct Graph<'a> {
    pub procedure: &'a Procedure,
    pub points: IdVec<Point, PointInfo>,
    /// The point of each instruction, and the landing of each return point.
    pub point_of: IdVec<Node, Option<Point>>,
    /// The first point of each arm of an `if` in tail position.
    pub tail_arms: Vec<Point>,
    /// The first point that two paths reach at different depths.
    uneven: Option<Point>,
}

/// Edges that have no target yet: each a point and a number among its successors.
type OpenEdges = Vec<(Point, usize)>;

/// The open edges that leave an expression. Only a predicate has any when false.
#[derive(Default)]
struct Exits {
    onward: OpenEdges,
    when_false: OpenEdges,
}

impl<'a> Graph<'a> {
    pub fn of(procedure: &'a Procedure) -> Self {
        let point_of = IdVec::filled(None, procedure.nodes.len());
        let points = IdVec::default();
        let mut graph = Self { procedure, points, point_of, tail_arms: Vec::new(), uneven: None };
        graph.add(procedure.body, Vec::new(), Position::Tail);
        graph
    }

    pub fn expression(&self, point: Point) -> &'a Expression {
        &self.procedure.nodes[self.points[point].node].0
    }

    pub fn span(&self, point: Point) -> Span {
        self.procedure.nodes[self.points[point].node].1
    }

    pub fn text(&self, point: Point, labels: &Labels) -> String {
        let text = self.procedure.text(self.points[point].node, labels);
        match self.points[point].role {
            Role::Instruction => text,
            Role::Departure => text + " ...",
            Role::Landing => text + " ...)",
        }
    }

    pub fn landings(&self) -> impl Iterator<Item = Point> {
        self.points.ids().filter(|&point| self.points[point].role == Role::Landing)
    }

    /// Whether the point is a jump that leaves the procedure for good.
    pub fn is_exit(&self, point: Point) -> bool {
        self.points[point].successors.is_empty()
    }

    /// Frame variables have addresses only if each point has one depth, known in advance.
    pub fn check_frame_base(&self, errors: &mut Errors) {
        for point in self.points.ids() {
            let expression = self.expression(point);
            let message = if self.uneven == Some(point) {
                "the paths that lead here leave the frame base in different places".into()
            } else if self.points[point].depth.abs() > FRAME_WORDS * WORD {
                format!("the frame base has moved by more than {FRAME_WORDS} words")
            } else if expression.target() == Some(Location::FRAME_BASE)
                && expression.pushed_bytes().is_none()
            {
                "the frame base may only move up or down by a constant multiple of 8".into()
            } else {
                continue;
            };
            return errors.push(Diagnostic::error(self.span(point), message));
        }
    }

    fn add(&mut self, node: Node, mut incoming: OpenEdges, position: Position) -> Exits {
        deeper(|| match self.procedure.nodes[node].0 {
            Expression::Begin(ref parts) => {
                let (&last, effects) = parts.split_last().expect("`begin` is never empty");
                for &effect in effects {
                    incoming = self.add(effect, incoming, Position::Inner).onward;
                }
                self.add(last, incoming, position)
            }
            Expression::Not(inner) => {
                let Exits { onward, when_false } = self.add(inner, incoming, position);
                Exits { onward: when_false, when_false: onward }
            }
            Expression::If([test, yes, no]) => {
                let test = self.add(test, incoming, Position::Inner);
                let yes = self.add_arm(yes, test.onward, position);
                let no = self.add_arm(no, test.when_false, position);
                Exits {
                    onward: merge(yes.onward, no.onward),
                    when_false: merge(yes.when_false, no.when_false),
                }
            }
            Expression::ReturnPoint(_, tail) => {
                let departure = self.add_point(node, Role::Departure, incoming, 1);
                let jumps = self.add(tail, departure.onward, Position::Inner);
                self.add_point(node, Role::Landing, jumps.onward, 1)
            }
            Expression::Compare(..) | Expression::Truth(_) => {
                self.add_point(node, Role::Instruction, incoming, 2)
            }
            _ if position == Position::Tail => self.add_point(node, Role::Instruction, incoming, 0),
            _ => self.add_point(node, Role::Instruction, incoming, 1),
        })
    }

    fn add_arm(&mut self, arm: Node, incoming: OpenEdges, position: Position) -> Exits {
        if position == Position::Tail {
            self.tail_arms.push(Point::new(self.points.len()));
        }
        self.add(arm, incoming, position)
    }

    /// Adds a point with this many successors, and makes it the target of the incoming edges.
    fn add_point(
        &mut self,
        node: Node,
        role: Role,
        incoming: OpenEdges,
        successors: usize,
    ) -> Exits {
        let point = Point::new(self.points.len());
        let mut depth = None;
        for (source, arm) in incoming {
            let pushed = self.expression(source).pushed_bytes().unwrap_or(0);
            let arriving =
                self.points[source].depth.saturating_add(pushed).clamp(-1 << 30, 1 << 30);
            match depth {
                None => depth = Some(arriving),
                Some(first) if first != arriving && self.uneven.is_none() => {
                    self.uneven = Some(point)
                }
                Some(_) => {}
            }
            self.points[source].successors[arm] = point;
        }
        let depth = depth.unwrap_or(0);
        self.points.push(PointInfo { node, role, successors: smallvec![point; successors], depth });
        self.point_of[node] = Some(point);
        let edge = |arm| if arm < successors { vec![(point, arm)] } else { Vec::new() };
        Exits { onward: edge(0), when_false: edge(1) }
    }

    /// Runs the liveness rules.
    pub fn analyse(&self, calls: Calls) -> Result<Analysis, Diagnostic> {
        let mut flow = Flow { points: self.points.len(), ..Flow::default() };
        let mut locations = IdVec::default();
        let mut numbers = FxHashMap::default();
        for (point, here) in self.points.entries() {
            let mut number = |location| {
                // An address goes by its distance from where the frame base was on entry.
                let location = match location {
                    Location::Address(bytes) => Location::Address(bytes + here.depth),
                    other => other,
                };
                *numbers.entry(location).or_insert_with(|| locations.push(location))
            };
            let expression = self.expression(point);
            let mut sources: Vec<_> = expression.sources().map(&mut number).collect();
            sources.sort_unstable();
            sources.dedup();
            flow.uses.extend(sources.into_iter().map(|source| (point, source)));
            flow.defines.extend(expression.target().map(|to| (point, number(to))));
            if let Expression::Set(to, Triv::Location(from)) = *expression {
                flow.moves.push((point, number(to), number(from)));
            }
            if here.role == Role::Landing {
                flow.defines.push((point, number(Location::RESULT)));
                flow.calls.push(point);
            }
            flow.edges.extend(self.successors(point, calls).into_iter().map(|next| (point, next)));
        }
        flow.locations = locations.len();
        let liveness = liveness::analyse(&flow).map_err(|cause| {
            Diagnostic::error(self.procedure.span, format!("this procedure is too large: {cause}"))
        })?;
        Ok(Analysis { calls, flow, liveness, locations, numbers })
    }

    /// A point's successors as the rules are told them, each once.
    pub fn successors(&self, point: Point, calls: Calls) -> SmallVec<[Point; 2]> {
        let here = &self.points[point];
        let mut successors = here.successors.clone();
        match (calls, here.role, self.expression(point)) {
            (Calls::Beside, Role::Departure, _) => successors.extend(self.point_of[here.node]),
            (Calls::Beside, _, Expression::Jump(..)) => successors.clear(),
            _ => successors.dedup(),
        }
        successors
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// Nothing of the procedure follows.
    Tail,
    Inner,
}

/// How the rules see control get past a return point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Calls {
    /// As in the course: straight to the landing, with the tail as a dead end beside it. What
    /// outlives the call is then not undead within the tail.
    Beside,
    /// As on the machine: through the tail, whose writes must spare what outlives the call.
    Through,
}

/// What the rules derive for one procedure.
pub(super) struct Analysis {
    pub calls: Calls,
    pub flow: Flow,
    pub liveness: Liveness,
    pub locations: IdVec<analyses::Location, Location>,
    numbers: FxHashMap<Location, analyses::Location>,
}

impl Analysis {
    /// The rules' number for a location, if the body mentions it.
    pub fn number(&self, location: Location) -> Option<analyses::Location> {
        self.numbers.get(&location).copied()
    }

    pub fn conflicts(&self, location: Location) -> Vec<Location> {
        let Some(number) = self.number(location) else { return Vec::new() };
        self.sorted(self.liveness.conflicts(number))
    }

    /// The undead-out set as the course writes it, which for a jump is the locations it lists.
    pub fn undead_out(&self, graph: &Graph, point: Point) -> Vec<Location> {
        let Expression::Jump(_, arguments) = graph.expression(point) else {
            return self.sorted(self.liveness.live_out(point));
        };
        let mut arguments = arguments.clone();
        arguments.sort_unstable();
        arguments.dedup();
        arguments
    }

    /// The variables and frame words that outlive some call, each with the first such landing.
    pub fn call_undead(&self) -> Vec<(Location, Point)> {
        let mut found = Vec::new();
        for &landing in &self.flow.calls {
            let live =
                self.liveness.call_live(landing).iter().map(|&number| self.locations[number]);
            let kept = live.filter(|location| !matches!(location, Location::Register(_)));
            found.extend(kept.map(|location| (location, landing)));
        }
        found.sort_unstable();
        found.dedup_by_key(|(location, _)| *location);
        found
    }

    pub fn sorted(&self, numbers: &[analyses::Location]) -> Vec<Location> {
        let mut locations: Vec<_> = numbers.iter().map(|&number| self.locations[number]).collect();
        locations.sort_unstable();
        locations
    }
}
