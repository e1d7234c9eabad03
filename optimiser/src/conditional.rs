//! If-conversion: turns a branch between two short arms into conditional moves, unless it looks
//! predictable.
//!
//! A conditional move costs a cycle or two every time, and a wrong prediction about twenty. Tests
//! for equality, tests of tags and tests of a loop's counter mostly go one way; orderings of other
//! values often do not.

use framewright_ir::{
    BlockId, Comparison, IdVec, Instruction, Kind, Operand, Operation, Procedure, Test, Variable,
};

use crate::ProgramContext;
use crate::graph::{
    BlockParts, Dominance, end_with_jump, fresh_like, induction_variables, is_movable,
};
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
    /// How many instructions the arms hold. Afterwards they all run, whatever the test gives.
    speculated: usize,
    /// How many of the join's arguments differ between the arms.
    moves: usize,
}

pub fn convert_branches(procedure: &mut Procedure, context: &ProgramContext) {
    if context.options.conditional_moves {
        for id in procedure.graph.reverse_postorder() {
            combine_comparisons(procedure, id);
        }
    }
    let order = procedure.graph.reverse_postorder();
    if !order.iter().any(|&id| diamond(procedure, id).is_some()) {
        return;
    }
    let dominance = Dominance::of(&procedure.graph);
    let counters = induction_variables(procedure, &dominance);
    for &id in order.iter().rev() {
        let Some(found) = diamond(procedure, id) else { continue };
        let does_nothing = found.moves == 0 && found.speculated == 0;
        if does_nothing
            || (context.options.conditional_moves && is_profitable(&found, &counters, &dominance))
        {
            convert(procedure, id, &found);
        }
    }
    merge_blocks(procedure);
}

/// The test that ends a block, without negation, and the arms where it holds and where it fails.
fn positive_branch(procedure: &Procedure, id: BlockId) -> Option<(Test, [BlockId; 2])> {
    let Operation::Branch { test, guard: None } = *procedure.graph[id].terminator() else {
        return None;
    };
    let [yes, no] = procedure.graph.successors(id)[..] else { return None };
    Some((Test { negated: false, ..test }, if test.negated { [no, yes] } else { [yes, no] }))
}

/// Makes a diamond of a three-way comparison, if two of its cases just pass a value to one block.
/// The third case then has one branch fewer. The first two tests may come in either order.
///
/// ```text
/// a = b → A;  a < b → B;  else C     becomes     a <= b → (a = b → A;  else B);  else C
/// ```
fn combine_comparisons(procedure: &mut Procedure, id: BlockId) {
    let Some((first, [one, next])) = positive_branch(procedure, id) else { return };
    let Some((second, [other, rest])) = positive_branch(procedure, next) else { return };
    let (equal, less) = match (first.comparison, second.comparison) {
        (Comparison::Equal, Comparison::Less) => (first, second),
        (Comparison::Less, Comparison::Equal) => (second, first),
        _ => return,
    };
    let graph = &mut procedure.graph;
    let operands = [less.left, less.right];
    let same_operands =
        operands == [equal.left, equal.right] || operands == [equal.right, equal.left];
    let is_empty_and_warm = |id: BlockId| graph[id].body().is_empty() && !graph[id].cold;
    if same_operands
        && [next, one, other].into_iter().all(is_empty_and_warm)
        && graph.successors(one).len() == 1
        && graph.successors(one) == graph.successors(other)
    {
        let test = Test { comparison: Comparison::LessOrEqual, ..less };
        *graph[id].terminator_mut() = Operation::Branch { test, guard: None };
        *graph[next].terminator_mut() = Operation::Branch { test: first, guard: None };
        graph.set_successors(id, &[next, rest]);
        graph.set_successors(next, &[one, other]);
    }
}

fn diamond(procedure: &Procedure, id: BlockId) -> Option<Diamond> {
    let graph = &procedure.graph;
    let Operation::Branch { test, guard: None } = *graph[id].terminator() else { return None };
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
    let mut moves = 0;
    let pairs = graph[yes].jump_arguments().iter().zip(graph[no].jump_arguments());
    for ((if_yes, if_no), &parameter) in pairs.zip(&graph[join].parameters) {
        if if_yes != if_no {
            if procedure.variables[parameter].kind == Kind::Float {
                return None;
            }
            moves += 1;
        }
    }
    (moves <= MOST_MOVES).then_some(Diamond { test, arms, join, speculated, moves })
}

fn is_profitable(found: &Diamond, counters: &IdVec<Variable, bool>, dominance: &Dominance) -> bool {
    let is_counter =
        |it: Operand| it.place().is_some_and(|it| counters.get(it.0 as usize) == Some(&true));
    let is_predictable = matches!(found.test.comparison, Comparison::Equal | Comparison::Masked(_))
        || is_counter(found.test.left)
        || is_counter(found.test.right);
    let is_free =
        found.speculated == 0 && found.moves == 1 && !dominance.is_cycle_header[found.join];
    !is_predictable || is_free
}

fn convert(procedure: &mut Procedure, id: BlockId, found: &Diamond) {
    let yes = procedure.graph.remove(found.arms[0]).expect("a diamond has both its arms");
    let no = procedure.graph.remove(found.arms[1]).expect("a diamond has both its arms");
    let span = procedure.graph[id].terminator_span();
    let mut work = [yes.body(), no.body()].concat();
    let mut arguments = yes.jump_arguments().to_vec();
    for (position, (argument, &no)) in arguments.iter_mut().zip(no.jump_arguments()).enumerate() {
        if *argument != no {
            let parameter = procedure.graph[found.join].parameters[position];
            let to = fresh_like(procedure, parameter);
            let operation = Operation::Select { to, test: found.test, yes: *argument, no };
            work.push(Instruction { operation, span });
            *argument = to.into();
        }
    }
    procedure.graph[id].extend_body(work);
    end_with_jump(procedure, id, found.join, arguments);
}
