//! Runs work on the components of the call graph in parallel, callees before their callers.

use std::sync::atomic::{AtomicUsize, Ordering};

use framewright_ir::{Id, IdVec, Operation, ProcedureId, Program, Symbol};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// Procedures that call one another, or one that stands alone.
pub(crate) struct Component {
    /// Sorted.
    pub members: Vec<ProcedureId>,
    pub recursive: bool,
    callers: Vec<usize>,
    /// How many calls it makes into components that are not done.
    waiting: AtomicUsize,
}

/// The symbol that an operation calls or tail-calls, unless that is a slow path that never returns.
fn returning_callee(operation: &Operation) -> Option<Symbol> {
    let never_returns = matches!(operation, Operation::Check { .. } | Operation::Fail { .. });
    operation.callee().filter(|_| !never_returns)
}

/// Calls `work` once for each component of reachable procedures.
pub(crate) fn callees_first(program: &Program, work: &(impl Fn(&Component) + Sync)) {
    let components = components(program);
    let leaves: Vec<&Component> =
        components.iter().filter(|each| each.waiting.load(Ordering::Relaxed) == 0).collect();
    rayon::scope(|scope| {
        for leaf in leaves {
            start(scope, leaf, &components, work);
        }
    });
}

fn start<'a>(
    scope: &rayon::Scope<'a>,
    component: &'a Component,
    all: &'a [Component],
    work: &'a (impl Fn(&Component) + Sync),
) {
    scope.spawn(move |scope| {
        work(component);
        for caller in component.callers.iter().map(|&index| &all[index]) {
            let was_waiting_for = caller.waiting.fetch_sub(1, Ordering::AcqRel);
            if was_waiting_for == 1 {
                start(scope, caller, all, work);
            }
        }
    });
}

fn components(program: &Program) -> Vec<Component> {
    let reachable = program.reachable();
    let mut calls: DiGraph<(), ()> = DiGraph::new();
    for _ in program.procedures.iter() {
        calls.add_node(());
    }
    for (id, procedure) in program.procedures.entries().filter(|&(id, _)| reachable[id]) {
        for instruction in procedure.instructions() {
            if let Some(Symbol::Procedure(callee)) = returning_callee(&instruction.operation) {
                calls.add_edge(NodeIndex::new(id.index()), NodeIndex::new(callee.index()), ());
            }
        }
    }
    let id = |node: NodeIndex| ProcedureId::new(node.index());
    let mut component_of = IdVec::filled(0, program.procedures.len());
    let mut components = Vec::new();
    for nodes in kosaraju_scc(&calls).into_iter().filter(|nodes| reachable[id(nodes[0])]) {
        let mut members: Vec<ProcedureId> = nodes.into_iter().map(id).collect();
        members.sort_unstable();
        for &member in &members {
            component_of[member] = components.len();
        }
        components.push(Component {
            members,
            recursive: false,
            callers: Vec::new(),
            waiting: 0.into(),
        });
    }
    for edge in calls.raw_edges() {
        let caller = component_of[id(edge.source())];
        let callee = component_of[id(edge.target())];
        if caller == callee {
            components[caller].recursive = true;
        } else {
            components[callee].callers.push(caller);
            *components[caller].waiting.get_mut() += 1;
        }
    }
    components
}
