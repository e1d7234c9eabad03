//! Finds a parameter that limits how deep a recursion can go: one that each call moves towards a
//! bound, and that is tested against the bound before the call.

use framewright_ir::Operand::Integer;
use framewright_ir::{Binary, Comparison, Instruction, Kind, Operand, Operation, Procedure, Test};

use super::site::Site;
use crate::graph::{Dominance, Ending, as_offset};

/// The most calls in a row that a loop stands in for.
pub const DEEPEST: i64 = 1 << 25;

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
    limits.for_each(|limits| common.retain(|limit| limits.contains(limit)));
    common.pop()
}

fn limits_at(procedure: &Procedure, site: Site, dominance: &Dominance) -> Vec<Limit> {
    let (graph, parameters) = (&procedure.graph, procedure.parameters());
    let Operation::Call { arguments, .. } = site.operation(procedure) else { return Vec::new() };
    let position = |operand: Operand| parameters.iter().position(|&it| operand == it.into());
    let step = |position: usize| {
        let argument = arguments[position].place()?;
        let definition =
            procedure.instructions().find(|it| it.operation.results() == [argument])?;
        as_offset(&definition.operation)
            .filter(|&(base, _)| base == parameters[position])
            .map(|it| it.1)
    };
    // `is_lesser` is whether an ordering that holds has the counter on its lesser side.
    let limit = |counter, other, is_lesser: Option<bool>| {
        let at = position(counter)?;
        let step = step(at).filter(|step| step.unsigned_abs() < DEEPEST as u64)?;
        let is_far = |bound: i64| bound.unsigned_abs() > 1 << 62;
        let bound = match (other, is_lesser) {
            (Integer(bound), Some(is_lesser)) if is_lesser == (step > 0) && !is_far(bound) => {
                Bound::Passes(bound)
            }
            (_, Some(_)) => return None,
            _ if step.abs() != 1 => return None,
            (Integer(bound), None) => Bound::Meets(bound),
            (_, None) => {
                Bound::MeetsParameter(position(other).filter(|&it| arguments[it] == other)?)
            }
        };
        Some(Limit { position: at, rises: step > 0, bound })
    };

    let mut limits = Vec::new();
    for id in std::iter::successors(Some(site.block), |&id| dominance.parent[id]) {
        if let Some(above) = dominance.parent[id].filter(|_| !graph.is_join(id))
            && let Operation::Branch { test, guard: None } = *graph[above].ending()
        {
            let holds = (graph.successors(above)[0] == id) != test.negated;
            let left_is_lesser = match test.comparison {
                Comparison::Less | Comparison::LessOrEqual => Some(holds),
                Comparison::Equal if !holds => None,
                _ => continue,
            };
            limits.extend(limit(test.left, test.right, left_is_lesser));
            limits.extend(limit(test.right, test.left, left_is_lesser.map(|it| !it)));
        }
    }
    limits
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
        let (to, span, entry) =
            (procedure.temporary(Kind::Word), procedure.span, procedure.graph.entry());
        let operation = Operation::Binary { to, operator: Binary::Subtract, left, right };
        procedure.graph[entry].append([Instruction { operation, span }]);
        Test::new(Comparison::Below, to.into(), Integer(DEEPEST))
    }
}
