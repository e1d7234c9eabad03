//! Removes the jumps, blocks and parameters that do no work.

use framewright_ir::{BlockId, IdVec, Instruction, Operand, Operation, Procedure, Test, Variable};

use crate::graph::{Ending, homes, take_arm};

/// Folds branches on constants and merges blocks. Every variable and reachable call stays.
pub fn straighten(procedure: &mut Procedure) {
    for id in procedure.graph.reverse_postorder() {
        if let Operation::Branch { test, guard: None } = *procedure.graph[id].ending()
            && let Test { left: Operand::Integer(left), right: Operand::Integer(right), .. } = test
            && let Some(holds) = test.comparison.holds(left, right)
        {
            take_arm(procedure, id, usize::from(holds == test.negated));
        }
    }
    procedure.graph.remove_unreachable();
    merge_blocks(procedure);
}

/// Appends each block that only one jump enters to the block of that jump.
pub fn merge_blocks(procedure: &mut Procedure) {
    let graph = &mut procedure.graph;
    for id in graph.reverse_postorder() {
        while graph.contains(id)
            && let [next] = graph.successors(id)[..]
            && !graph.is_join(next)
        {
            graph.set_successors(id, &graph.successors(next));
            let Some(next) = graph.remove(next) else { break };
            let block = &mut graph[id];
            block.tail_arm |= next.tail_arm && block.body().is_empty();
            if let Some(Instruction { operation: Operation::Jump { arguments }, span }) =
                block.instructions.pop()
            {
                let copies = next.parameters.into_iter().zip(arguments);
                let copy =
                    |(to, from)| Instruction { operation: Operation::Copy { to, from }, span };
                block.instructions.extend(copies.map(copy));
            }
            block.instructions.extend(next.instructions);
        }
    }
}

/// Replaces the jumps to a block that only jumps or returns by that jump or return. Says whether
/// another join has gained predecessors.
pub fn forward_jumps(procedure: &mut Procedure) -> bool {
    let homes = homes(procedure);
    let graph = &mut procedure.graph;
    let order = graph.reverse_postorder();
    let mut outlived = graph.table(false);
    for &id in &order {
        for instruction in &graph[id].instructions {
            instruction.operation.each_use(|used| outlived[homes[used]] |= homes[used] != id);
        }
    }
    let mut forwarded = false;
    for &id in order.iter().rev() {
        let successors = graph.successors(id);
        let passes_on =
            matches!(graph[id].ending(), Operation::Jump { .. } | Operation::Return { .. });
        if !passes_on
            || !graph[id].body().is_empty()
            || outlived[id]
            || !graph.is_join(id)
            || successors.contains(&id)
        {
            continue;
        }
        let predecessors: Vec<BlockId> = graph.predecessors(id).collect();
        let Some(join) = graph.remove(id) else { continue };
        for before in predecessors {
            let block = &mut graph[before];
            let mut ending = join.ending().clone();
            ending.each_operand_mut(|operand| {
                if let Some(at) = join.parameters.iter().position(|&it| *operand == it.into()) {
                    *operand = block.passed()[at];
                }
            });
            *block.ending_mut() = ending;
            block.tail_arm |= join.tail_arm && block.body().is_empty();
            graph.set_successors(before, &successors);
        }
        forwarded |=
            successors.iter().any(|&next| graph[next].ending().successor_count() == Some(2));
    }
    forwarded
}

/// For some variables, an operand with the same value that is to be read instead.
pub struct Replacements(IdVec<Variable, Option<Operand>>);

impl Replacements {
    /// Replaces each parameter that is passed only itself and one other operand.
    pub fn of_idle_parameters(procedure: &Procedure, order: &[BlockId]) -> Self {
        let graph = &procedure.graph;
        let mut found = Self(IdVec::filled(None, procedure.variables.len()));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &id in &order[1..] {
                for (position, &parameter) in graph[id].parameters.iter().enumerate() {
                    let only = {
                        let passed = graph.predecessors(id).map(|it| graph[it].passed()[position]);
                        let mut others =
                            passed.map(|it| found.get(it)).filter(|&it| it != parameter.into());
                        others.next().filter(|&first| others.all(|other| other == first))
                    };
                    if let (Some(only), None) = (only, found.0[parameter]) {
                        found.set(parameter, only);
                        changed = true;
                    }
                }
            }
        }
        found
    }

    pub fn set(&mut self, variable: Variable, to: Operand) {
        self.0[variable] = Some(to);
    }

    pub fn get(&self, mut operand: Operand) -> Operand {
        while let Some(next) = operand.place().and_then(|variable| self.0[variable]) {
            operand = next;
        }
        operand
    }
}
