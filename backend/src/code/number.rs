//! Takes selected instructions out of single assignment form, and numbers them as points.
//!
//! Before: blocks with parameters. After: an entry point defines the procedure's parameters, a
//! jump's arguments have become copies, and no edge is critical.

use framewright_ir::{Cfg, IdVec, Kind, Operand, Span, Variable, VariableInfo};

use super::{Block, Instruction, Operation, Selected, shuffle};
use crate::x64::Target;

/// A block as selection leaves it.
#[derive(Debug, Default)]
pub(crate) struct Unnumbered {
    pub parameters: Vec<Variable>,
    pub instructions: Vec<Instruction>,
    /// What its closing jump passes to its successor.
    pub passed: Vec<Operand>,
    pub tail_arm: bool,
    pub cold: bool,
}

type Variables = IdVec<Variable, VariableInfo>;
type Copies = Vec<(Variable, Operand)>;

/// `span` is the procedure's. Without `parallel_assignment`, a jump's arguments go through
/// temporaries.
pub(crate) fn number_points(
    mut blocks: Cfg<Unnumbered>,
    mut variables: Variables,
    span: Span,
    target: &Target,
    parallel_assignment: bool,
) -> Selected {
    blocks.remove_unreachable();
    blocks.split_critical_edges(|fork, join| {
        let span = fork.instructions[fork.instructions.len() - 1].span;
        let instructions = vec![Instruction { operation: Operation::Jump, span }];
        Unnumbered { instructions, cold: fork.cold || join.cold, ..Unnumbered::default() }
    });
    let carried = carried_variables(&mut variables, target);

    let mut code = blocks.map(|id, block| Block {
        tail_arm: block.tail_arm,
        cold: block.cold,
        ..Block::new(id, Vec::new())
    });
    for id in Vec::from_iter(blocks.ids()) {
        let mut instructions = std::mem::take(&mut blocks[id].instructions);
        let mut last = instructions.pop().expect("a block has an instruction that ends it");
        if id == blocks.entry() {
            let parameters = [&blocks[id].parameters[..], &carried].concat();
            let enter = Instruction { operation: Operation::Enter { parameters }, span };
            instructions.insert(0, enter);
        }
        match &mut last.operation {
            Operation::Jump => {
                let parameters = &blocks[blocks.successors(id)[0]].parameters;
                let copies = parameters.iter().copied().zip(blocks[id].passed.iter().copied());
                for (to, from) in in_turn(copies.collect(), &mut variables, parallel_assignment) {
                    let operation = Operation::Copy { to, from };
                    instructions.push(Instruction { operation, span: last.span });
                }
            }
            Operation::Return { values: operands }
            | Operation::TailCall { arguments: operands, .. } => {
                operands.extend(carried.iter().copied().map(Operand::Place));
            }
            _ => {}
        }
        instructions.push(last);
        code[id].instructions = instructions;
    }
    Selected::new(code, variables)
}

/// A variable for what each callee-save register holds on entry, and for the course's link.
fn carried_variables(variables: &mut Variables, target: &Target) -> Vec<Variable> {
    let mut carried = Vec::new();
    for register in target.carried() {
        let name = match target.link() {
            Some(link) if link == register => "return-address".to_owned(),
            _ => format!("{register}-on-entry"),
        };
        carried.push(variables.push(VariableInfo { name: Some(name.into()), kind: Kind::Word }));
    }
    carried
}

/// Orders copies that are meant to happen all at once, so that they can happen one after another.
fn in_turn(copies: Copies, variables: &mut Variables, parallel_assignment: bool) -> Copies {
    let mut temporary = |like: Variable| {
        let kind = variables[like].kind;
        variables.push(VariableInfo { name: None, kind })
    };
    if parallel_assignment {
        return shuffle::sequence(copies, temporary);
    }
    let mut into_temporaries = Copies::new();
    let mut from_temporaries = Copies::new();
    for (to, from) in copies {
        let held = temporary(to);
        into_temporaries.push((held, from));
        from_temporaries.push((to, held.into()));
    }
    [into_temporaries, from_temporaries].concat()
}
