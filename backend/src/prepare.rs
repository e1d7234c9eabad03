//! Turns a procedure into the graph that the rules see.
//!
//! Before: single assignment form, with block parameters. After: a [`Selected`] graph, in which an
//! entry point defines the parameters, a jump's arguments have become copies, no edge is critical,
//! and every instruction is a numbered point.

use framewright_ir::{
    self as ir, Id, IdVec, Kind, Operand, Operation, Procedure, Variable, VariableInfo,
};

use crate::machine::{Action, Block, Instruction, Place, Point};
use crate::{Convention, Options, Selected, parallel};

pub(crate) fn prepare(mut procedure: Procedure, options: &Options) -> Selected {
    procedure.graph.remove_unreachable();
    procedure.graph.split_critical_edges(|fork, join| {
        let span = fork.instructions[fork.instructions.len() - 1].span;
        let jump = ir::Instruction { operation: Operation::Jump { arguments: Vec::new() }, span };
        ir::Block { instructions: vec![jump], cold: fork.cold || join.cold, ..Default::default() }
    });
    let Procedure { graph: source, mut variables, span, .. } = procedure;
    let link = (options.convention == Convention::Course).then(|| {
        let name = Some("return-address".into());
        Place::Variable(variables.push(VariableInfo { name, kind: Kind::Word }))
    });

    let mut graph = source.map(|id, block| {
        let mut instructions = Vec::with_capacity(block.instructions.len() + 1);
        if id == source.entry() {
            let parameters = block.parameters.iter().map(|&each| Place::Variable(each));
            let parameters = parameters.chain(link).collect();
            instructions.push(Instruction::new(Action::Enter { parameters }, span));
        }
        for instruction in &block.instructions {
            let mut operation = instruction.operation.map(Place::Variable);
            match &mut operation {
                Operation::Jump { arguments } if !arguments.is_empty() => {
                    let parameters = &source[source.successors(id)[0]].parameters;
                    let targets = parameters.iter().map(|&each| Place::Variable(each));
                    let copies = targets.zip(arguments.drain(..)).collect();
                    for (to, from) in order_copies(copies, &mut variables, options) {
                        instructions.push(Instruction::copy(to, from, instruction.span));
                    }
                }
                Operation::Return { values: operands }
                | Operation::TailCall { arguments: operands, .. } => {
                    operands.extend(link.map(Operand::Place));
                }
                _ => {}
            }
            instructions.push(Instruction::new(Action::Do(operation), instruction.span));
        }
        let ir::Block { tail_arm, cold, .. } = *block;
        Block { instructions, origin: id, depth: 0, tail_arm, cold, frequency: 1.0 }
    });

    let order = graph.reverse_postorder();
    let mut points = 0;
    for &id in &order {
        for instruction in &mut graph[id].instructions {
            instruction.point = Some(Point::new(points));
            points += 1;
        }
    }
    Selected { graph, order, variables }
}

type Copies = Vec<(Place, Operand<Place>)>;

fn order_copies(
    copies: Copies,
    variables: &mut IdVec<Variable, VariableInfo>,
    options: &Options,
) -> Copies {
    let mut temporary = |like: Place| {
        let kind = variables[like.variable()].kind;
        Place::Variable(variables.push(VariableInfo { name: None, kind }))
    };
    if options.parallel_assignment {
        return parallel::sequence(copies, temporary);
    }
    let (into_temporaries, from_temporaries): (Copies, Copies) = copies
        .into_iter()
        .map(|(to, from)| {
            let held = temporary(to);
            ((held, from), (to, held.into()))
        })
        .unzip();
    [into_temporaries, from_temporaries].concat()
}
