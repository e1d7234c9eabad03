//! Turns a branch between two short arms into conditional moves, unless it looks predictable.
//!
//! A conditional move costs a cycle or two every time, and a wrong prediction about twenty. Tests
//! for equality, tests of tags and tests of a loop's counter mostly go one way; orderings of other
//! values often do not.

use framewright_ir::{
    BlockId, Comparison, IdVec, Instruction, Kind, Operand, Operation, Procedure, Test, Variable,
};

use crate::Context;
use crate::graph::{Dominance, Ending, end_with_jump, is_movable};
use crate::loops::counters;
use crate::simplify::merge_blocks;

/// The most instructions that the two arms may hold together.
const MOST_SPECULATED: usize = 4;
/// The most values that the arms may disagree on.
const MOST_MOVES: usize = 3;

/// Two arms that do nothing but compute what they pass to one block.
struct Diamond {
    test: Test,
    arms: [BlockId; 2],
    join: BlockId,
    speculated: usize,
    moves: usize,
}

pub fn convert_branches(procedure: &mut Procedure, context: &Context) {
    if context.options.conditional_moves {
        procedure.graph.reverse_postorder().into_iter().for_each(|id| gather_arms(procedure, id));
    }
    let order = procedure.graph.reverse_postorder();
    if !order.iter().any(|&id| diamond(procedure, id).is_some()) {
        return;
    }
    let dominance = Dominance::of(&procedure.graph);
    let counters = counters(procedure, &dominance);
    for &id in order.iter().rev() {
        if let Some(found) = diamond(procedure, id)
            && ((found.moves, found.speculated) == (0, 0)
                || (context.options.conditional_moves && pays(&found, &counters, &dominance)))
        {
            convert(procedure, id, &found);
        }
    }
    merge_blocks(procedure);
}

/// The test that ends a block, without negation, and the arms where it holds and where it fails.
fn fork(procedure: &Procedure, id: BlockId) -> Option<(Test, [BlockId; 2])> {
    let Operation::Branch { test, guard: None } = *procedure.graph[id].ending() else {
        return None;
    };
    let [yes, no] = procedure.graph.successors(id)[..] else { return None };
    Some((Test { negated: false, ..test }, if test.negated { [no, yes] } else { [yes, no] }))
}

/// Where `a = b` and then `a < b`, in either order, each just pass a value to the same block, asks
/// `a <= b` first. The two cases then form a diamond, and the third has one branch fewer.
fn gather_arms(procedure: &mut Procedure, id: BlockId) {
    let Some((first, [one, next])) = fork(procedure, id) else { return };
    let Some((second, [other, rest])) = fork(procedure, next) else { return };
    let (equal, less) = match (first.comparison, second.comparison) {
        (Comparison::Equal, Comparison::Less) => (first, second),
        (Comparison::Less, Comparison::Equal) => (second, first),
        _ => return,
    };
    let graph = &mut procedure.graph;
    let operands = [less.left, less.right];
    if (operands == [equal.left, equal.right] || operands == [equal.right, equal.left])
        && [next, one, other].iter().all(|&it| graph[it].body().is_empty() && !graph[it].cold)
        && graph.successors(one).len() == 1
        && graph.successors(one) == graph.successors(other)
    {
        let test = Test { comparison: Comparison::LessOrEqual, ..less };
        *graph[id].ending_mut() = Operation::Branch { test, guard: None };
        *graph[next].ending_mut() = Operation::Branch { test: first, guard: None };
        graph.set_successors(id, &[next, rest]);
        graph.set_successors(next, &[one, other]);
    }
}

fn diamond(procedure: &Procedure, id: BlockId) -> Option<Diamond> {
    let graph = &procedure.graph;
    let Operation::Branch { test, guard: None } = *graph[id].ending() else { return None };
    let arms @ [yes, no] = graph.successors(id)[..].try_into().ok()?;
    let (&[join], &[other]) = (&graph.successors(yes)[..], &graph.successors(no)[..]) else {
        return None;
    };
    let work = || arms.iter().flat_map(|&arm| graph[arm].body());
    let speculated = work().count();
    if join != other
        || speculated > MOST_SPECULATED
        || (graph[yes].cold != graph[no].cold)
        || !work().all(|each| is_movable(&each.operation, procedure))
    {
        return None;
    }
    let pairs = graph[yes].passed().iter().zip(graph[no].passed());
    let differing = || pairs.clone().zip(&graph[join].parameters).filter(|((a, b), _)| a != b);
    let moves = differing().count();
    let moves_float = differing().any(|(_, &to)| procedure.variables[to].kind == Kind::Float);
    (moves <= MOST_MOVES && !moves_float).then_some(Diamond { test, arms, join, speculated, moves })
}

fn pays(found: &Diamond, counters: &IdVec<Variable, bool>, dominance: &Dominance) -> bool {
    let counts =
        |it: Operand| it.place().is_some_and(|it| counters.get(it.0 as usize) == Some(&true));
    let is_predictable = matches!(found.test.comparison, Comparison::Equal | Comparison::Masked(_))
        || counts(found.test.left)
        || counts(found.test.right);
    let is_free = found.speculated == 0 && found.moves == 1 && !dominance.closes_cycle[found.join];
    !is_predictable || is_free
}

fn convert(procedure: &mut Procedure, id: BlockId, found: &Diamond) {
    let [Some(yes), Some(no)] = found.arms.map(|arm| procedure.graph.remove(arm)) else { return };
    let span = procedure.graph[id].ending_span();
    let mut work = [yes.body(), no.body()].concat();
    let mut arguments = yes.passed().to_vec();
    for (position, (argument, &no)) in arguments.iter_mut().zip(no.passed()).enumerate() {
        if *argument != no {
            let parameter = procedure.graph[found.join].parameters[position];
            let to = procedure.variables.push(procedure.variables[parameter].clone());
            let operation = Operation::Select { to, test: found.test, yes: *argument, no };
            work.push(Instruction { operation, span });
            *argument = to.into();
        }
    }
    procedure.graph[id].append(work);
    end_with_jump(procedure, id, found.join, arguments);
}
