//! Peephole optimisation of final code, by the rules in `rules/rewrites/peephole/`.
//!
//! ```text
//! mov rax, rdi
//! add rax, 8        lea rax, [rdi+8]
//! cmp rsi, rdx      cmp rsi, rdx
//! jl .L1            jl .L1
//! cmp rsi, rdx      je .L2
//! je .L2
//! ```
//!
//! A window is an instruction, alone or with an earlier one that bears on it. The earlier one may
//! lie in a block that is the only way into this one, and then stays as it is.

mod decode;
mod effects;
mod liveness;
mod prices;
#[cfg(test)]
mod tests;
mod walk;
mod window;

use framewright_ir::BlockId;

use crate::code::{Final, Selected};
use crate::context::Context;
use crate::x64::{Action, Instruction, Jump, Register, RegisterSet};
use liveness::Liveness;
pub use walk::Rewritten;
use walk::{REACH, Rewriter, Setting};

/// `written` has the registers that the procedure changes. Its callers may rely on all the others.
/// Gives the windows that were rewritten, if findings are kept.
pub(crate) fn peephole(
    code: &mut Final,
    selected: &Selected,
    written: RegisterSet,
    context: &Context,
) -> Vec<Rewritten> {
    let _timer = context.timings.start("peephole");
    let options = context.options;
    let mut log = Vec::new();
    if !options.local_optimizations {
        return log;
    }
    let mut reserved = RegisterSet::ALL.without(written).without(context.target.scratch());
    if context.program.host.is_some() {
        reserved.insert(Register::HEAP_POINTER);
    }
    let setting = Setting {
        rules: &options.rewrites,
        convention: options.convention,
        reserved,
        first_point: &|block| selected.first_point(block),
    };
    rewrite(code, &setting, options.keep_findings.then_some(&mut log));
    log
}

fn rewrite(code: &mut Final, setting: &Setting, mut log: Option<&mut Vec<Rewritten>>) {
    // A block is finished before any that looks back into it.
    for id in code.reverse_postorder() {
        let before = instructions_before(code, id);
        let block = &mut code[id];
        let liveness = Liveness::new(&block.instructions, block.live_out);
        let first_point = (setting.first_point)(block.origin);
        let rewriter = Rewriter::new(setting, log.as_deref_mut(), id, before, first_point);
        rewriter.run(&mut block.instructions, block.depth, &liveness);
    }
}

/// The last few instructions that always run just before a block.
fn instructions_before(code: &Final, mut id: BlockId) -> Vec<Instruction> {
    let mut before = Vec::new();
    while !code.is_join(id)
        && let Some(only) = code.predecessors(id).next()
        && let Some((_, rest)) = code[only].instructions.split_last()
        && !rest.iter().any(leads_to_successor)
    {
        for instruction in code[only].instructions.iter().rev() {
            match instruction.action {
                _ if before.len() == REACH => break,
                Action::Mark(_) | Action::Stub(_) => {}
                Action::Machine(..) | Action::JumpIf(..) | Action::Branch(_) | Action::Jump(_) => {
                    before.push(instruction.clone());
                }
                _ => return reversed(before),
            }
        }
        if before.len() == REACH {
            break;
        }
        id = only;
    }
    reversed(before)
}

fn reversed(mut instructions: Vec<Instruction>) -> Vec<Instruction> {
    instructions.reverse();
    instructions
}

fn leads_to_successor(instruction: &Instruction) -> bool {
    match &instruction.action {
        Action::Stub(stub) => stub.code.iter().any(leads_to_successor),
        Action::Jump(jump) | Action::JumpIf(_, jump) => matches!(jump, Jump::Successor(_)),
        Action::Branch(_) => true,
        _ => false,
    }
}
