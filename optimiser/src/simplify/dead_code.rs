//! Dead code elimination, by mark and sweep: removes the instructions and the parameters that
//! nothing with an effect depends on.

use framewright_analyses::calls::Effect;
use framewright_ir::{BlockId, IdVec, Operand, Operation, Procedure, Variable};
use rustc_hash::FxHashMap;

use crate::ProgramContext;
use crate::graph::{BlockParts, tests_nothing};

#[derive(Clone, Copy)]
enum Definition<'a> {
    Parameter(BlockId, usize),
    Operation(&'a Operation),
}

/// Whether an operation matters only for its results.
fn is_dispensable(operation: &Operation, context: &ProgramContext) -> bool {
    use Operation::*;
    match operation {
        Copy { .. } | Unary { .. } | Binary { .. } | Sum { .. } | Select { .. } => true,
        Load { .. } | Allocate { .. } => true,
        Checked { guard, .. } => tests_nothing(guard),
        Call { .. } => context.effect(operation) == Effect::Nothing,
        _ => false,
    }
}

fn stored_into(operation: &Operation) -> Option<Variable> {
    match operation {
        Operation::Store { address, .. } => address.base.place(),
        _ => None,
    }
}

pub fn remove_dead_code(procedure: &mut Procedure, context: &ProgramContext) {
    let needed = needed_variables(procedure, context);
    remove_instructions(procedure, &needed, context);
    remove_parameters(procedure, &needed);
}

fn remove_instructions(
    procedure: &mut Procedure,
    needed: &IdVec<Variable, bool>,
    context: &ProgramContext,
) {
    let graph = &mut procedure.graph;
    for id in graph.ids().collect::<Vec<_>>() {
        graph[id].instructions.retain(|instruction| {
            let operation = &instruction.operation;
            match stored_into(operation) {
                Some(object) => needed[object],
                None if !is_dispensable(operation, context) => true,
                None => operation.results().iter().any(|&result| needed[result]),
            }
        });
    }
}

fn remove_parameters(procedure: &mut Procedure, needed: &IdVec<Variable, bool>) {
    let graph = &mut procedure.graph;
    for id in graph.ids().collect::<Vec<_>>() {
        if graph[id].parameters.iter().all(|&parameter| needed[parameter]) {
            continue;
        }
        let mut parameters = std::mem::take(&mut graph[id].parameters);
        for before in graph.predecessors(id).collect::<Vec<_>>() {
            if let Operation::Jump { arguments } = graph[before].terminator_mut() {
                let mut kept = parameters.iter().map(|&parameter| needed[parameter]);
                arguments.retain(|_| kept.next() == Some(true));
            }
        }
        parameters.retain(|&parameter| needed[parameter]);
        graph[id].parameters = parameters;
    }
}

fn find_definitions(procedure: &Procedure) -> IdVec<Variable, Option<Definition<'_>>> {
    let graph = &procedure.graph;
    let mut definitions = IdVec::filled(None, procedure.variables.len());
    for id in graph.ids() {
        for (position, &parameter) in graph[id].parameters.iter().enumerate() {
            definitions[parameter] = Some(Definition::Parameter(id, position));
        }
        for operation in graph[id].instructions.iter().map(|each| &each.operation) {
            let definition = Some(Definition::Operation(operation));
            for &result in operation.results().iter() {
                definitions[result] = definition;
            }
        }
    }
    definitions
}

fn needed_variables(procedure: &Procedure, context: &ProgramContext) -> IdVec<Variable, bool> {
    let graph = &procedure.graph;
    let definitions = find_definitions(procedure);
    let mut waiting = procedure.parameters().to_vec();
    // A store into a new object matters only if something else uses the object.
    let mut stores: FxHashMap<Variable, Vec<&Operation>> = FxHashMap::default();
    let is_new = |object: &Variable| {
        matches!(definitions[*object], Some(Definition::Operation(Operation::Allocate { .. })))
    };
    for operation in procedure.instructions().map(|each| &each.operation) {
        if let Some(object) = stored_into(operation).filter(is_new) {
            stores.entry(object).or_default().push(operation);
        } else if !is_dispensable(operation, context)
            && !matches!(operation, Operation::Jump { .. })
        {
            operation.each_use(|used| waiting.push(used));
        }
    }

    let mut needed = IdVec::filled(false, procedure.variables.len());
    while let Some(variable) = waiting.pop() {
        if needed[variable] {
            continue;
        }
        needed[variable] = true;
        match definitions[variable] {
            Some(Definition::Parameter(id, position)) => {
                let arguments =
                    graph.predecessors(id).map(|before| graph[before].jump_arguments()[position]);
                waiting.extend(arguments.filter_map(Operand::place));
            }
            Some(Definition::Operation(Operation::Allocate { .. })) => {
                for store in stores.remove(&variable).unwrap_or_default() {
                    store.each_use(|used| waiting.push(used));
                }
            }
            Some(Definition::Operation(operation)) => operation.each_use(|used| waiting.push(used)),
            None => {}
        }
    }
    needed
}
