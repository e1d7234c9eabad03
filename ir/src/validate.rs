//! Checks that a program keeps the graph's rules, so that a faulty pass is caught where it ran.

use crate::{
    Block, BlockId, Callee, IdVec, Linkage, Operation, Procedure, Program, Symbol, Variable, print,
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

/// Walks the dominator tree, and checks that each variable is defined once, above its uses.
fn check_definitions(procedure: &Procedure) -> Result<(), String> {
    enum Event {
        Enter(BlockId),
        Leave(BlockId),
    }

    let graph = &procedure.graph;
    let mut children = graph.table(Vec::new());
    for (id, dominator) in graph.immediate_dominators(&graph.reverse_postorder()).entries() {
        if let Some(dominator) = *dominator {
            children[dominator].push(id);
        }
    }
    let mut definitions = Definitions {
        blocks: IdVec::filled(None, procedure.variables.len()),
        dominates: graph.table(false),
    };
    let mut waiting = vec![Event::Enter(graph.entry())];
    while let Some(event) = waiting.pop() {
        match event {
            Event::Leave(id) => definitions.dominates[id] = false,
            Event::Enter(id) => {
                definitions.dominates[id] = true;
                if let Err((variable, fault)) = definitions.check_block(id, &graph[id]) {
                    let names = print::variable_names(&procedure.variables);
                    return Err(format!("b{}: {} {fault}", id.0, names[variable]));
                }
                waiting.push(Event::Leave(id));
                waiting.extend(children[id].iter().copied().map(Event::Enter));
            }
        }
    }
    Ok(())
}

/// A variable, and what is wrong with it.
type Misuse = (Variable, &'static str);

/// The definitions that the walk has met so far.
struct Definitions {
    /// The block that defines each variable.
    blocks: IdVec<Variable, Option<BlockId>>,
    /// Whether each block dominates the present one.
    dominates: IdVec<BlockId, bool>,
}

impl Definitions {
    fn check_block(&mut self, id: BlockId, block: &Block) -> Result<(), Misuse> {
        self.define(&block.parameters, id)?;
        for instruction in &block.instructions {
            self.check_uses(&instruction.operation)?;
            self.define(instruction.operation.results(), id)?;
        }
        Ok(())
    }

    fn check_uses(&self, operation: &Operation) -> Result<(), Misuse> {
        let mut outcome = Ok(());
        operation.each_use(|used| {
            if !self.blocks[used].is_some_and(|block| self.dominates[block]) {
                outcome = Err((used, "is used where its definition does not dominate"));
            }
        });
        outcome
    }

    fn define(&mut self, variables: &[Variable], id: BlockId) -> Result<(), Misuse> {
        for &variable in variables {
            if self.blocks[variable].is_some() {
                return Err((variable, "is defined twice"));
            }
            self.blocks[variable] = Some(id);
        }
        Ok(())
    }
}
