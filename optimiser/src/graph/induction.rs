//! Finds induction variables, which are the counters of loops.

use framewright_ir::{IdVec, Procedure, Variable};

use super::{BlockParts, Dominance, as_offset};

/// Marks each parameter of a loop that some trip steps by a constant, and each variable that is
/// such a parameter plus a constant.
pub fn induction_variables(procedure: &Procedure, dominance: &Dominance) -> IdVec<Variable, bool> {
    let graph = &procedure.graph;
    // For a variable that is another plus a constant, the other.
    let mut bases = IdVec::filled(None, procedure.variables.len());
    for operation in procedure.instructions().map(|each| &each.operation) {
        if let Some((base, _)) = as_offset(operation) {
            bases[operation.results()[0]] = Some(base);
        }
    }
    let mut is_stepped = IdVec::filled(false, bases.len());
    for &header in dominance.order.iter().filter(|&&id| dominance.is_cycle_header[id]) {
        for predecessor in graph.predecessors(header) {
            let arguments = graph[predecessor].jump_arguments();
            for (&parameter, argument) in graph[header].parameters.iter().zip(arguments) {
                let base = argument.place().and_then(|variable| bases[variable]);
                is_stepped[parameter] |= base == Some(parameter);
            }
        }
    }
    let is_induction =
        |variable| is_stepped[variable] || bases[variable].is_some_and(|base| is_stepped[base]);
    bases.ids().map(is_induction).collect()
}
