//! The back end's stages, in order.

use std::sync::OnceLock;

use framewright_ir::{IdVec, ProcedureId, Program, Sources, print};
use rayon::prelude::*;

use crate::allocate::allocate;
use crate::arrange::arrange;
use crate::callgraph::{Callees, Component, Interface, callees_first, find_clobbers};
use crate::context::Context;
use crate::count::instrument;
use crate::expand::{expand, form_pushes};
use crate::findings::{Findings, Rewrites};
use crate::peephole::peephole;
use crate::place::{decide, place};
use crate::select::select;
use crate::slots::lay_out;
use crate::timings::Timings;
use crate::verify::verify_procedure;
use crate::x64::{RegisterSet, Target};
use crate::{Compiled, CompiledProcedure, Error, Options};

/// Takes one procedure from the graph to final code.
fn compile_procedure(
    id: ProcedureId,
    component: &Component,
    context: &Context,
) -> Result<CompiledProcedure, Error> {
    let (selected, trees) = select(id, context)?;
    let allocated = allocate(id, selected, component, context)?;
    let decisions = decide(id, &allocated, context)?;
    let placed = place(&allocated, &decisions, context);
    let (laid_out, frame) = lay_out(id, &allocated, &placed, context)?;
    let (mut code, effects) = expand(&laid_out, &allocated.signature, context);
    let windows = peephole(&mut code, &allocated.selected, effects.writes, context);
    form_pushes(&mut code, context);
    let counters = instrument(&mut code, &allocated.selected, context);
    let arrangement = arrange(&mut code, context);

    let rewrites = Rewrites { trees, windows };
    let findings = Findings { allocated, decisions, placed, frame, laid_out, rewrites };
    Ok(CompiledProcedure::new(code, arrangement, effects, counters, findings, context.options))
}

/// Compiles procedures that call one another, and then tells their callers about them.
fn compile_component(
    component: &Component,
    context: &Context,
) -> Result<Vec<CompiledProcedure>, Error> {
    let members = &component.members;
    let results: Vec<_> =
        members.par_iter().map(|&id| compile_procedure(id, component, context)).collect();
    let mut procedures: Vec<CompiledProcedure> = results.into_iter().collect::<Result<_, _>>()?;

    let clobbers = clobbers_of(members, &procedures, context);
    for ((&id, procedure), clobbers) in members.iter().zip(&mut procedures).zip(clobbers) {
        procedure.clobbers = clobbers;
        context.callees.publish(id, Interface { signature: procedure.signature.clone(), clobbers });
    }

    for (&id, procedure) in members.iter().zip(&mut procedures) {
        verify_procedure(id, procedure, context)?;
        if !context.options.keep_findings {
            procedure.findings = None;
        }
    }
    Ok(procedures)
}

/// The registers that a call of each member of a component may change.
fn clobbers_of(
    members: &[ProcedureId],
    procedures: &[CompiledProcedure],
    context: &Context,
) -> Vec<RegisterSet> {
    if !context.options.clobber_analysis {
        return vec![context.callees.caller_save(); members.len()];
    }
    let _timer = context.timings.start("clobbers");
    let effects = Vec::from_iter(procedures.iter().map(|procedure| &procedure.effects));
    find_clobbers(members, &effects, &context.callees)
}

/// Compiles every procedure that the program reaches.
pub fn compile(program: &Program, sources: &Sources, options: &Options) -> Result<Compiled, Error> {
    let target = &Target::new(options, program.host.is_some())?;
    let names = print::procedure_names(program);
    let titles = print::procedure_titles(program, &names, sources);
    let callees = Callees::new(program, target);
    let timings = Timings::default();
    let context = Context {
        program,
        sources,
        names: &names,
        titles: &titles,
        options,
        target,
        callees,
        timings,
    };

    // A component's error is kept at its first member, so that the first error is the same on any
    // number of threads.
    let results: IdVec<ProcedureId, OnceLock<_>> = names.iter().map(|_| OnceLock::new()).collect();
    callees_first(program, &|component| match compile_component(component, &context) {
        Ok(procedures) => {
            for (&id, procedure) in component.members.iter().zip(procedures) {
                results[id].get_or_init(|| Ok(procedure));
            }
        }
        Err(error) => {
            results[component.members[0]].get_or_init(|| Err(error));
        }
    });
    let results = results.into_vec().into_iter().map(|result| result.into_inner().transpose());
    let mut procedures: IdVec<ProcedureId, _> = results.collect::<Result<_, _>>()?;

    let mut counter_total = 0;
    for CompiledProcedure { code, counters, .. } in procedures.iter_mut().flatten() {
        if let Some(counters) = counters {
            counter_total = counters.renumber(code, counter_total);
        }
    }
    let timings = context.timings.totals();
    let callee_save = target.callee_save.clone();
    Ok(Compiled {
        convention: options.convention,
        callee_save,
        procedures,
        names,
        titles,
        counters: counter_total,
        timings,
    })
}
