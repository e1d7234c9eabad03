//! Checks that a program keeps the graph's rules, so that a faulty pass is caught where it ran.

use crate::{
    BlockId, Callee, IdVec, Linkage, Operation, Procedure, Program, Symbol, Variable, print,
};

/// The first broken rule, with the text of the procedure that breaks it.
pub fn validate(program: &Program) -> Result<(), String> {
    let reachable = program.reachable();
    for (_, procedure) in program.procedures.entries().filter(|&(id, _)| reachable[id]) {
        check_shape(procedure, program)
            .and_then(|()| check_definitions(procedure))
            .map_err(|fault| format!("{fault} in {}", print::procedure(procedure, program)))?;
    }
    Ok(())
}

fn check_shape(procedure: &Procedure, program: &Program) -> Result<(), String> {
    let graph = &procedure.graph;
    if graph.predecessors(graph.entry()).next().is_some() {
        return Err("an edge enters the entry".into());
    }
    for id in graph.reverse_postorder() {
        let fault = |what: &str| Err(format!("b{}: {what}", id.0));
        let successors = graph.successors(id);
        let Some((last, body)) = graph[id].instructions.split_last() else {
            return fault("no instruction");
        };
        if last.operation.successor_count() != Some(successors.len())
            || body.iter().any(|each| each.operation.successor_count().is_some())
        {
            return fault("the edges and the last instruction disagree");
        }
        let passed = match &last.operation {
            Operation::Jump { arguments } => arguments.len(),
            _ => 0,
        };
        if successors.iter().any(|&next| graph[next].parameters.len() != passed) {
            return fault("a successor has another number of parameters");
        }
        if !graph[id].instructions.iter().all(|each| fits(&each.operation, procedure, program)) {
            return fault("a call or return does not fit its procedure");
        }
    }
    Ok(())
}

fn fits(operation: &Operation, procedure: &Procedure, program: &Program) -> bool {
    let callee = match operation.callee() {
        Some(Symbol::Procedure(id)) => Some(&program.procedures[id]),
        _ => None,
    };
    let accepts = |arguments: usize, results: usize| {
        callee.is_none_or(|callee| {
            (callee.linkage == Linkage::Fixed || callee.parameters().len() == arguments)
                && callee.results.len() == results
        })
    };
    match operation {
        Operation::Return { values } => values.len() == procedure.results.len(),
        Operation::Call { callee: Callee::Indirect(_, Linkage::Known), .. }
        | Operation::TailCall { callee: Callee::Indirect(_, Linkage::Known), .. } => false,
        Operation::Call { results, arguments, .. } => accepts(arguments.len(), results.len()),
        Operation::TailCall { arguments, .. } => accepts(arguments.len(), procedure.results.len()),
        _ => callee.is_none_or(|callee| callee.linkage == Linkage::Fixed),
    }
}

/// Walks the dominator tree, keeping the variables whose definitions dominate the present block.
fn check_definitions(procedure: &Procedure) -> Result<(), String> {
    let graph = &procedure.graph;
    let mut children = graph.table(Vec::new());
    for (id, dominator) in graph.immediate_dominators().entries() {
        if let Some(dominator) = *dominator {
            children[dominator].push(id);
        }
    }
    let mut defined_in: IdVec<Variable, Option<BlockId>> =
        IdVec::filled(None, procedure.variables.len());
    let mut open = graph.table(false);
    let mut waiting = vec![graph.entry()];
    while let Some(id) = waiting.pop() {
        open[id] = !open[id];
        if !open[id] {
            continue;
        }
        waiting.push(id);
        waiting.extend(&children[id]);
        let mut wrong = None;
        let steps = graph[id].instructions.iter().map(|each| Some(&each.operation));
        for operation in std::iter::once(None).chain(steps) {
            if let Some(operation) = operation {
                operation.each_use(|used| {
                    if !defined_in[used].is_some_and(|block| open[block]) {
                        wrong = Some((used, "is used where its definition does not dominate"));
                    }
                });
            }
            for &defined in operation.map_or(&graph[id].parameters[..], Operation::results) {
                if defined_in[defined].replace(id).is_some() {
                    wrong = Some((defined, "is defined twice"));
                }
            }
        }
        if let Some((variable, fault)) = wrong {
            let names = print::variable_names(&procedure.variables);
            return Err(format!("b{}: {} {fault}", id.0, names[variable]));
        }
    }
    Ok(())
}
