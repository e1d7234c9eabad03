//! Finds a parameter that limits how deep a recursion can go: one that each call moves towards a
//! bound, and that is tested against the bound before the call.

use framewright_ir::Operand::Integer;
use framewright_ir::{Binary, Comparison, Instruction, Kind, Operand, Operation, Procedure, Test};

use super::site::Site;
use crate::graph::{BlockParts, Dominance, as_offset};

/// The most calls in a row that a loop stands in for.
pub const DEEPEST: i64 = 1 << 25;

/// A bound further from zero than this might overflow when [`DEEPEST`] is added to it.
const FURTHEST_BOUND: u64 = 1 << 62;

/// What a test has shown of one of its operands, compared with the other.
#[derive(Clone, Copy)]
enum Relation {
    Lesser,
    Greater,
    Unequal,
}

/// Where a counter stops.
#[derive(Clone, Copy, PartialEq)]
enum Bound {
    /// At this constant, or past it.
    Passes(i64),
    /// Exactly at this constant.
    Meets(i64),
    /// Exactly at the parameter in this position, which the calls pass on.
    MeetsParameter(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Limit {
    /// The counter's position among the parameters.
    position: usize,
    rises: bool,
    bound: Bound,
}

/// A limit that holds for all these calls that a procedure makes of itself.
pub fn limit(procedure: &Procedure, sites: &[Site]) -> Option<Limit> {
    let dominance = Dominance::of(&procedure.graph);
    let mut limits = sites.iter().map(|&site| limits_at(procedure, site, &dominance));
    let mut common = limits.next()?;
    for others in limits {
        common.retain(|limit| others.contains(limit));
    }
    common.pop()
}

/// The limits that follow from the tests that dominate one call.
fn limits_at(procedure: &Procedure, site: Site, dominance: &Dominance) -> Vec<Limit> {
    use Relation::*;
    let Operation::Call { arguments, .. } = site.operation(procedure) else { return Vec::new() };
    let call = RecursiveCall { procedure, arguments };
    let graph = &procedure.graph;
    let mut limits = Vec::new();
    for id in std::iter::successors(Some(site.block), |&id| dominance.parent[id]) {
        if !graph.is_join(id)
            && let Some(above) = dominance.parent[id]
            && let Operation::Branch { test, guard: None } = *graph[above].terminator()
        {
            let holds = (graph.successors(above)[0] == id) != test.negated;
            let (left, right) = match test.comparison {
                Comparison::Less | Comparison::LessOrEqual if holds => (Lesser, Greater),
                Comparison::Less | Comparison::LessOrEqual => (Greater, Lesser),
                Comparison::Equal if !holds => (Unequal, Unequal),
                _ => continue,
            };
            limits.extend(call.limit(test.left, left, test.right));
            limits.extend(call.limit(test.right, right, test.left));
        }
    }
    limits
}

struct RecursiveCall<'a> {
    procedure: &'a Procedure,
    arguments: &'a [Operand],
}

impl RecursiveCall<'_> {
    /// The limit, if `counter` is a parameter that this call moves towards `other`.
    fn limit(&self, counter: Operand, relation: Relation, other: Operand) -> Option<Limit> {
        let position = self.parameter_position(counter)?;
        let step = self.step(position)?;
        if step.unsigned_abs() >= DEEPEST as u64 {
            return None;
        }
        let rises = step > 0;
        let bound = match relation {
            Relation::Lesser if rises => bound_to_pass(other)?,
            Relation::Greater if !rises => bound_to_pass(other)?,
            // A longer step could jump over the bound.
            Relation::Unequal if step.abs() == 1 => self.bound_to_meet(other)?,
            _ => return None,
        };
        Some(Limit { position, rises, bound })
    }

    fn parameter_position(&self, operand: Operand) -> Option<usize> {
        self.procedure.parameters().iter().position(|&parameter| operand == parameter.into())
    }

    /// The constant that the call adds to the parameter in this position.
    fn step(&self, position: usize) -> Option<i64> {
        let argument = self.arguments[position].place()?;
        let definition =
            self.procedure.instructions().find(|each| each.operation.results() == [argument])?;
        let (base, step) = as_offset(&definition.operation)?;
        (base == self.procedure.parameters()[position]).then_some(step)
    }

    fn bound_to_meet(&self, operand: Operand) -> Option<Bound> {
        if let Integer(bound) = operand {
            return Some(Bound::Meets(bound));
        }
        let position = self.parameter_position(operand)?;
        let is_passed_on = self.arguments[position] == operand;
        is_passed_on.then_some(Bound::MeetsParameter(position))
    }
}

fn bound_to_pass(operand: Operand) -> Option<Bound> {
    match operand {
        Integer(bound) if bound.unsigned_abs() <= FURTHEST_BOUND => Some(Bound::Passes(bound)),
        _ => None,
    }
}

impl Limit {
    /// A test, for the end of the entry block, that the counter is near its bound.
    pub fn test(self, procedure: &mut Procedure) -> Test {
        let parameter = |position: usize| Operand::Place(procedure.parameters()[position]);
        let counter = parameter(self.position);
        let bound = match self.bound {
            Bound::Passes(bound) if self.rises => {
                return Test::new(Comparison::Less, Integer(bound - DEEPEST), counter);
            }
            Bound::Passes(bound) => {
                return Test::new(Comparison::Less, counter, Integer(bound + DEEPEST));
            }
            Bound::Meets(bound) => Integer(bound),
            Bound::MeetsParameter(position) => parameter(position),
        };
        let (left, right) = if self.rises { (bound, counter) } else { (counter, bound) };
        let to = procedure.temporary(Kind::Word);
        let span = procedure.span;
        let entry = procedure.graph.entry();
        let operation = Operation::Binary { to, operator: Binary::Subtract, left, right };
        procedure.graph[entry].extend_body([Instruction { operation, span }]);
        Test::new(Comparison::Below, to.into(), Integer(DEEPEST))
    }
}
