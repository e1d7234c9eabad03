//! Call sites, and putting a procedure's body in the place of one.

use framewright_analyses::calls::invoked;
use framewright_ir::{
    Block, BlockId, Chain, Instruction, Kind, Operand, Operation, Procedure, ProcedureId, Sources,
    Span,
};

use crate::ProgramContext;
use crate::graph::{BlockParts, end_with_jump, splice};

/// A call or a tail call that names its callee.
#[derive(Clone, Copy)]
pub struct Site {
    pub block: BlockId,
    pub index: usize,
    pub callee: ProcedureId,
}

impl Site {
    /// Those of a procedure, in reverse post-order.
    pub fn all(procedure: &Procedure) -> Vec<Site> {
        let mut sites = Vec::new();
        for block in procedure.graph.reverse_postorder() {
            for (index, instruction) in procedure.graph[block].instructions.iter().enumerate() {
                if let Some(callee) = invoked(&instruction.operation) {
                    sites.push(Site { block, index, callee });
                }
            }
        }
        sites
    }

    pub fn operation(self, procedure: &Procedure) -> &Operation {
        &procedure.graph[self.block].instructions[self.index].operation
    }

    pub fn is_cold(self, procedure: &Procedure) -> bool {
        procedure.graph[self.block].cold
    }

    pub fn fits(self, caller: &Procedure, callee: &Procedure) -> bool {
        fits(self.operation(caller), caller, callee)
    }
}

/// The calls that a procedure makes of itself and that are worth inlining.
pub fn recursive_sites(procedure: &Procedure, id: ProcedureId) -> Vec<Site> {
    let mut sites = Site::all(procedure);
    sites.retain(|site| {
        site.callee == id && !site.is_cold(procedure) && site.fits(procedure, procedure)
    });
    sites
}

/// Whether a call passes exactly the callee's parameters, which not every linkage demands.
pub fn fits(call: &Operation, caller: &Procedure, callee: &Procedure) -> bool {
    let (Operation::Call { arguments, .. } | Operation::TailCall { arguments, .. }) = call else {
        return false;
    };
    let passes_float = |argument: &Operand| match *argument {
        Operand::Place(variable) => caller.variables[variable].kind == Kind::Float,
        constant => matches!(constant, Operand::Float(_)),
    };
    let takes_floats =
        callee.parameters().iter().map(|&it| callee.variables[it].kind == Kind::Float);
    arguments.iter().map(passes_float).eq(takes_floats)
}

/// Inlines a body at each of these sites, which come in the order of [`Site::all`].
pub fn inline_all<'a>(
    caller: &mut Procedure,
    sites: &[Site],
    body: impl Fn(ProcedureId) -> &'a Procedure,
    context: &ProgramContext,
) {
    // Inlining moves what follows a call to another block, so later sites go first.
    for &site in sites.iter().rev() {
        inline(caller, site, body(site.callee), context);
    }
    caller.graph.remove_unreachable();
}

/// Puts `body` in the place of a call. Returns the block that control goes on to, if it is not a
/// tail call; nothing reaches that block if the body never returns.
pub fn inline(
    caller: &mut Procedure,
    site: Site,
    body: &Procedure,
    context: &ProgramContext,
) -> Option<BlockId> {
    let block = &mut caller.graph[site.block];
    let rest = block.instructions.split_off(site.index + 1);
    let span = block.terminator_span();
    let cold = block.cold;
    let (arguments, after) = match block.terminator().clone() {
        Operation::Call { results, arguments, .. } => {
            let after = Block { parameters: results, instructions: rest, tail_arm: false, cold };
            let after = caller.graph.add(after);
            caller.graph.set_successors(after, &caller.graph.successors(site.block));
            (arguments, Some(after))
        }
        Operation::TailCall { arguments, .. } => (arguments, None),
        _ => unreachable!("a site is a call"),
    };
    let call = Span { is_tail_call: span.is_tail_call || after.is_none(), ..span };
    let chain = context.sources.chains.enter(&body.name, call);
    let blocks = splice(caller, body);
    end_with_jump(caller, site.block, blocks[0], arguments);
    for id in blocks {
        caller.graph[id].cold |= cold;
        move_spans(&mut caller.graph[id], call, chain, context.sources);
        if let Some(after) = after {
            caller.graph[id].tail_arm = false;
            continue_at(caller, id, after);
        }
    }
    after
}

/// Rewrites the spans of an inlined block, so that they lead through `call` by way of `chain`.
/// Library code takes the span of the user's call itself, since its errors are reported there.
fn move_spans(block: &mut Block, call: Span, chain: Chain, sources: &Sources) {
    for instruction in &mut block.instructions {
        let is_blamed_on_call = sources.is_users(call) && !sources.is_users(instruction.span);
        if is_blamed_on_call {
            instruction.span = call;
        } else {
            instruction.span = sources.chains.nest(instruction.span, chain);
            instruction.span.is_tail_call |=
                matches!(instruction.operation, Operation::TailCall { .. });
        }
    }
}

/// Makes a block that would leave the procedure jump to `after` with its results instead.
fn continue_at(caller: &mut Procedure, id: BlockId, after: BlockId) {
    let values = match caller.graph[id].terminator().clone() {
        Operation::Return { values } => values,
        Operation::TailCall { callee, arguments } => {
            let mut results = caller.graph[after].parameters.clone();
            for result in &mut results {
                *result = caller.temporary(caller.variables[*result].kind);
            }
            let values = results.iter().map(|&result| result.into()).collect();
            let span = caller.graph[id].terminator_span();
            let operation = Operation::Call { results, callee, arguments };
            caller.graph[id].extend_body([Instruction { operation, span }]);
            values
        }
        _ => return,
    };
    end_with_jump(caller, id, after, values);
}
