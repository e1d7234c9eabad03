//! Marks the blocks that are expected to run seldom.

use framewright_ir::Operand::Integer;
use framewright_ir::{Comparison, Operation, Procedure, Test};

use crate::graph::{BlockParts, arm_for};

/// A number is seldom further from zero than this. Counts are much smaller, and only an eighth of
/// all hashes lie beyond it on each side.
const FAR: u64 = 3 << 61;

/// The arm that a test seldom takes.
fn unlikely_arm(test: Test) -> Option<usize> {
    if !matches!(test.comparison, Comparison::Less | Comparison::LessOrEqual) {
        return None;
    }
    let seldom_holds = match (test.left, test.right) {
        (Integer(bound), _) if bound.unsigned_abs() >= FAR => bound > 0,
        (_, Integer(bound)) if bound.unsigned_abs() >= FAR => bound < 0,
        _ => return None,
    };
    Some(arm_for(seldom_holds != test.negated))
}

/// A block is cold if it fails, if an unlikely test leads to it, or if all that comes before it or
/// all that comes after it is cold.
pub fn mark_cold_blocks(procedure: &mut Procedure) {
    let graph = &mut procedure.graph;
    let order = graph.reverse_postorder();
    let mut always_fails = graph.table(false);
    for &id in order[1..].iter().rev() {
        let successors = graph.successors(id);
        always_fails[id] = matches!(graph[id].terminator(), Operation::Fail { .. })
            || (!successors.is_empty() && successors.iter().all(|&next| always_fails[next]));
    }
    let mut seen = graph.table(false);
    for &id in &order {
        let comes_from_cold = graph.predecessors(id).all(|it| !seen[it] || graph[it].cold);
        graph[id].cold |= always_fails[id] || (id != order[0] && comes_from_cold);
        seen[id] = true;
        if let Operation::Branch { test, guard: None } = *graph[id].terminator()
            && let Some(arm) = unlikely_arm(test)
        {
            let unlikely = graph.successors(id)[arm];
            graph[unlikely].cold = true;
        }
    }
}
