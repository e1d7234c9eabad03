//! The call graph, and what `calls.dl` derives from it.

use framewright_ir::{Callee, Id, IdVec, Memory, Operation, ProcedureId, Program, Symbol};
use framewright_rules::{calls, columns};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// The procedure that a call or a tail call names.
pub fn invoked(operation: &Operation) -> Option<ProcedureId> {
    match *operation {
        Operation::Call { callee: Callee::Direct(Symbol::Procedure(id)), .. }
        | Operation::TailCall { callee: Callee::Direct(Symbol::Procedure(id)), .. } => Some(id),
        _ => None,
    }
}

/// Who calls whom, among the procedures that a program reaches.
#[derive(Debug)]
pub struct CallGraph {
    /// The callee at each of a procedure's call sites.
    pub callees: IdVec<ProcedureId, Vec<ProcedureId>>,
    /// The strongly connected components, callees first.
    pub components: Vec<Vec<ProcedureId>>,
    /// Each procedure's place in `components`.
    pub component: IdVec<ProcedureId, usize>,
}

impl CallGraph {
    /// The graph of the calls for which `counts` is true.
    pub fn new(program: &Program, counts: impl Fn(&Operation) -> bool) -> Self {
        let reachable = program.reachable();
        let mut callees = IdVec::filled(Vec::new(), reachable.len());
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: IdVec<ProcedureId, _> = reachable.iter().map(|_| graph.add_node(())).collect();
        for (id, procedure) in program.procedures.entries().filter(|&(id, _)| reachable[id]) {
            let operations = procedure.instructions().map(|each| &each.operation);
            callees[id] = operations.filter(|each| counts(each)).filter_map(invoked).collect();
            graph.extend_with_edges(callees[id].iter().map(|&callee| (nodes[id], nodes[callee])));
        }
        let procedure = |node: &NodeIndex| ProcedureId::new(node.index());
        let mut components: Vec<Vec<ProcedureId>> = kosaraju_scc(&graph)
            .iter()
            .map(|nodes| nodes.iter().map(procedure).collect())
            .collect();
        components.retain(|members| reachable[members[0]]);
        let mut component = IdVec::filled(usize::MAX, reachable.len());
        for (index, members) in components.iter().enumerate() {
            for &id in members.iter() {
                component[id] = index;
            }
        }
        Self { callees, components, component }
    }

    /// The members of a procedure's component.
    pub fn group(&self, id: ProcedureId) -> &[ProcedureId] {
        &self.components[self.component[id]]
    }

    /// Whether a procedure names itself in a call.
    pub fn calls_itself(&self, id: ProcedureId) -> bool {
        self.callees[id].contains(&id)
    }

    /// Whether a procedure lies on a cycle of calls.
    pub fn is_recursive(&self, id: ProcedureId) -> bool {
        self.group(id).len() > 1 || self.calls_itself(id)
    }

    /// How many call sites name each procedure.
    pub fn sites(&self) -> IdVec<ProcedureId, usize> {
        let mut sites = IdVec::filled(0, self.callees.len());
        for &callee in self.callees.iter().flatten() {
            sites[callee] += 1;
        }
        sites
    }
}

/// What a call can do besides giving its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// Nothing, so the call may be dropped if its results are unused.
    Nothing,
    /// It can fail or run for ever. Once it has returned, the same call gives the same results.
    MayNotReturn,
    Anything,
}

/// The effect of calling each procedure.
pub fn effects(program: &Program) -> IdVec<ProcedureId, Effect> {
    let graph = CallGraph::new(program, |_| true);
    let column = |id: ProcedureId| columns::Procedure(id.0);
    let mut invokes = Vec::new();
    let mut acts = Vec::new();
    let mut stalls = Vec::new();
    for &id in graph.components.iter().flatten() {
        let procedure = &program.procedures[id];
        invokes.extend(graph.callees[id].iter().map(|&callee| (column(id), column(callee))));
        let own = procedure.instructions().map(|each| own_effect(&each.operation)).max();
        let loops = || !procedure.graph.loops(&procedure.graph.reverse_postorder()).is_empty();
        if own == Some(Effect::Anything) {
            acts.push(column(id));
        } else if own == Some(Effect::MayNotReturn) || graph.is_recursive(id) || loops() {
            stalls.push(column(id));
        }
    }
    let found = calls::run(calls::Input { invokes: &invokes, acts: &acts, stalls: &stalls });
    let mut effects = IdVec::filled(Effect::Nothing, program.procedures.len());
    for procedure in found.indispensable.unordered() {
        effects[ProcedureId(procedure.0)] = Effect::MayNotReturn;
    }
    for procedure in found.impure.unordered() {
        effects[ProcedureId(procedure.0)] = Effect::Anything;
    }
    effects
}

/// An operation's effect, apart from that of a procedure that it invokes.
fn own_effect(operation: &Operation) -> Effect {
    use Operation::*;
    match operation {
        Call { .. } | TailCall { .. } if invoked(operation).is_none() => Effect::Anything,
        Load { memory: Memory::Class(_), .. }
        | Unary { operator: framewright_ir::Unary::AddressOf, .. }
        | Store { .. }
        | Allocate { .. }
        | SlowCall { .. } => Effect::Anything,
        Checked { .. } | Check { .. } | Fail { .. } | Branch { guard: Some(_), .. } => {
            Effect::MayNotReturn
        }
        _ => Effect::Nothing,
    }
}
