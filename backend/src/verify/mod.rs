//! Checks that laid-out code computes what the selected code does, and that the blocks are arranged
//! to go where their edges lead.
//!
//! It interprets the code abstractly, to a fixed point, and knows at each step which places hold
//! the value of which variables. Every step with a point is paired with the selected instruction,
//! and each of its operands must hold what that one reads. It trusts no analysis, and shares no
//! logic with the allocator, the policies or the slot layout.

mod arrangement;
mod calls;
mod meaning;
mod state;
mod step;

use std::collections::BTreeSet;

use framewright_ir::{Callee, IdVec, Kind, ProcedureId, Span, Symbol};

use crate::callgraph::Interface;
use crate::code::{Concrete, LaidOut, Selected};
use crate::context::Context;
pub use crate::error::Fault;
use crate::x64::{RegisterSet, Signature, Target};
use crate::{CompiledProcedure, Error};
use meaning::Meaning;
use state::State;
use step::Interpreter;

/// Given a callee and the kinds of its arguments and results, says where they travel and which
/// registers it may change.
pub type DescribeCallee<'a> =
    dyn Fn(Callee<Concrete>, &[Kind], &[Kind]) -> (Signature, RegisterSet) + 'a;

/// What a procedure may assume of the rest of the program, and what it promises.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub target: &'a Target,
    /// The registers that its callers expect it to change.
    pub published: RegisterSet,
    pub callee: &'a DescribeCallee<'a>,
    /// Whether the collector may run during a call of this symbol.
    pub collects: &'a dyn Fn(Symbol) -> bool,
}

/// The outcome of one check: nothing, or the words of a fault.
type Verdict<T = ()> = Result<T, String>;

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise()) }
}

/// Runs the verifier, if the options ask for it, on a procedure whose clobbers are known.
pub(crate) fn verify_procedure(
    id: ProcedureId,
    procedure: &CompiledProcedure,
    context: &Context,
) -> Result<(), Error> {
    if !context.options.verify {
        return Ok(());
    }
    let _timer = context.timings.start("verify");
    let surroundings = Surroundings {
        target: context.target,
        published: procedure.clobbers,
        callee: &|callee, arguments, results| {
            let Interface { signature, clobbers } =
                context.callees.interface(callee, arguments, results);
            (signature, clobbers)
        },
        collects: &|symbol| context.callees.clobbers(symbol) == RegisterSet::ALL,
    };
    verify(procedure, &surroundings)
        .map_err(|fault| Error::Unsound { procedure: context.titles[id].clone(), fault })
}

/// Finds the first fault, if there is one, in a procedure that has kept its findings.
pub fn verify(procedure: &CompiledProcedure, surroundings: &Surroundings) -> Result<(), Fault> {
    let findings = procedure.findings.as_ref().expect("the findings are kept for the verifier");
    interpret(
        &findings.allocated.selected,
        &findings.laid_out,
        &procedure.signature,
        surroundings,
    )?;
    arrangement::check(&procedure.code, &procedure.arrangement)
        .map_err(|message| Fault { span: Span::NONE, message })
}

fn interpret(
    selected: &Selected,
    code: &LaidOut,
    signature: &Signature,
    surroundings: &Surroundings,
) -> Result<(), Fault> {
    let meaning = Meaning::of(selected);
    let order = code.reverse_postorder();
    let rank = code.ranks(&order);
    let mut interpreter = Interpreter::new(&meaning, signature, surroundings);

    let mut entries: IdVec<_, Option<State>> = code.table(None);
    entries[code.entry()] = Some(interpreter.state.clone());
    let mut waiting = BTreeSet::from([0]);
    while let Some(index) = waiting.pop_first() {
        let block = order[index];
        // Only a join is compared with what it had before.
        let entry =
            if code.is_join(block) { entries[block].clone() } else { entries[block].take() };
        interpreter.state = entry.expect("a block waits once it has a state");
        let fault = |span, message: String| Fault {
            span,
            message: format!("{message}, in block {} of the laid-out code", block.0),
        };
        let span = code[block].instructions.last().map_or(Span::NONE, |last| last.span);
        let successors = code.successors(block);
        interpreter.start(&code[block], successors.len()).map_err(|words| fault(span, words))?;
        for instruction in &code[block].instructions {
            interpreter.step(instruction).map_err(|words| {
                fault(instruction.span, format!("{words}, at {:?}", instruction.action))
            })?;
        }
        for (arm, &successor) in successors.iter().enumerate() {
            let arriving = interpreter.leave_by(arm);
            let changed = match &mut entries[successor] {
                Some(known) => known.meet(&arriving).map_err(|words| fault(span, words))?,
                unvisited => {
                    *unvisited = Some(arriving);
                    true
                }
            };
            if changed {
                waiting.insert(rank[successor]);
            }
        }
    }
    Ok(())
}
