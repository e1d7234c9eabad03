//! Instruction selection.
//!
//! Before: a procedure of the graph. After: the same blocks in x64 instructions over variables, as
//! numbered points, each block with its frequency.

mod direct;

use framewright_ir::ProcedureId;

use crate::code::{Selected, frequency, number_points};
use crate::context::Context;

pub(crate) fn select(id: ProcedureId, context: &Context) -> Selected {
    let _timer = context.timings.start("select");
    let Context { options, target, .. } = context;
    let procedure = &context.program.procedures[id];
    let mut variables = procedure.variables.clone();
    let blocks = procedure.graph.map(|_, block| direct::translate(block, &mut variables));
    let mut selected =
        number_points(blocks, variables, procedure.span, target, options.parallel_assignment);
    let profile = options.profile.as_ref().and_then(|it| it.procedures.get(&context.names[id]));
    frequency::weigh(&mut selected, profile);
    selected
}
