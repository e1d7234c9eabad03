//! The clean-up that runs after every change of shape: it folds, numbers values, threads jumps,
//! drops dead code and merges blocks. It takes and leaves the normal form.

mod algebra;
mod bounds;
mod facts;
mod fold;
mod history;
mod memory;
mod number;
mod sweep;
mod tidy;

use framewright_ir::Procedure;

use crate::Context;
use crate::graph::{Ending, duplicate, restore_normal_form, take_arm};
use number::Thread;

pub use algebra::Rules;
pub use history::History;
pub use memory::Changes;
pub use tidy::{merge_blocks, straighten};

/// Each round can expose work for the next, but few do after the second.
const ROUNDS: usize = 2;
const ROUNDS_IF_SMALL: usize = 4;
/// The most blocks in a small procedure.
const SMALL: usize = 300;

pub fn simplify(procedure: &mut Procedure, context: &Context) {
    let rounds = if procedure.graph.count() <= SMALL { ROUNDS_IF_SMALL } else { ROUNDS };
    for _ in 0..rounds {
        let outcome = number::number_values(procedure, context);
        let threaded = context.options.local_optimizations && thread(procedure, &outcome.threads);
        sweep::sweep(procedure, context);
        merge_blocks(procedure);
        let forwarded = context.options.local_optimizations && tidy::forward_jumps(procedure);
        if !(outcome.folded_branch || threaded || forwarded) {
            break;
        }
    }
}

/// Gives each of these jumps its own copy of its target, without the branch.
fn thread(procedure: &mut Procedure, threads: &[Thread]) -> bool {
    let mut changed = false;
    for &Thread { from, through, arm } in threads {
        let graph = &procedure.graph;
        if graph.contains(from) && graph[through].ending().successor_count() == Some(2) {
            let copy = duplicate(procedure, &[through], &[from]);
            take_arm(procedure, copy[0], arm);
            changed = true;
        }
    }
    if changed {
        restore_normal_form(procedure);
    }
    changed
}
