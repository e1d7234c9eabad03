//! The back end's stages, in order.

use std::sync::OnceLock;

use framewright_analyses::liveness;
use framewright_ir::{IdVec, Linkage, ProcedureId, Program, print};
use rayon::prelude::*;

use crate::allocate::allocate;
use crate::arrange::arrange;
use crate::callees::{Callees, Interface};
use crate::context::Context;
use crate::counters::Counters;
use crate::machine::RegisterSet;
use crate::schedule::{Component, callees_first};
use crate::stopwatch::Stopwatch;
use crate::{
    Compiled, CompiledProcedure, Counting, Error, Findings, Options, Target, clobbers, frames,
    frequency, peephole, prepare, rewrite, select, slots, verify,
};

/// Compiles every procedure that the program reaches.
pub fn compile(program: &Program, options: &Options) -> Result<Compiled, Error> {
    let Options { convention, ref registers, ref argument_registers, .. } = *options;
    let target = Target::new(convention, program.host.is_some(), registers, argument_registers)?;
    let names = print::procedure_names(program);
    let callees = Callees::new(program, &target);
    let stopwatch = Stopwatch::default();
    let job = Job { program, options, target: &target, names: &names, callees, stopwatch };

    let results: IdVec<ProcedureId, OnceLock<_>> = names.iter().map(|_| OnceLock::new()).collect();
    let refused = OnceLock::new();
    callees_first(program, &|component| {
        // Only a policy that gave no answer ends the work early: asking again could take as long.
        if refused.get().is_some() {
            return;
        }
        for (&id, result) in component.members.iter().zip(job.compile_component(component)) {
            match result {
                Err(error @ Error::Policy(_)) => drop(refused.set(error)),
                result => drop(results[id].set(result)),
            }
        }
    });
    if let Some(error) = refused.into_inner() {
        return Err(error);
    }

    let results = results.into_vec().into_iter().map(|result| result.into_inner().transpose());
    let mut procedures: IdVec<ProcedureId, _> = results.collect::<Result<_, _>>()?;
    let mut counters = 0;
    for procedure in procedures.iter_mut().flatten() {
        let CompiledProcedure { counters: own, code, .. } = procedure;
        counters = own.as_mut().map_or(counters, |own| own.move_to(counters, code));
    }
    let timings = job.stopwatch.totals();
    Ok(Compiled { convention, procedures, names, counters, timings })
}

struct Job<'a> {
    program: &'a Program,
    options: &'a Options,
    target: &'a Target,
    names: &'a IdVec<ProcedureId, String>,
    callees: Callees<'a>,
    stopwatch: Stopwatch,
}

impl Job<'_> {
    fn compile_component(&self, component: &Component) -> Vec<Result<CompiledProcedure, Error>> {
        let members = &component.members;
        let results: Vec<_> =
            members.par_iter().map(|&id| self.compile_procedure(id, component.recursive)).collect();
        if results.iter().any(Result::is_err) {
            return results;
        }
        let mut procedures: Vec<CompiledProcedure> = results.into_iter().flatten().collect();
        self.stopwatch.time("clobbers", || {
            clobbers::find_clobbers(members, &mut procedures, &self.callees, self.target);
        });
        for (&id, CompiledProcedure { signature, clobbers, .. }) in members.iter().zip(&procedures)
        {
            self.callees
                .publish(id, Interface { signature: signature.clone(), clobbers: *clobbers });
        }
        members
            .par_iter()
            .zip(procedures)
            .map(|(&id, procedure)| self.verify(id, procedure))
            .collect()
    }

    fn compile_procedure(
        &self,
        id: ProcedureId,
        recursive: bool,
    ) -> Result<CompiledProcedure, Error> {
        let Job { options, stopwatch, .. } = self;
        let procedure = &self.program.procedures[id];
        let name = &self.names[id];

        let mut selected = stopwatch.time("select", || {
            let mut procedure = procedure.clone();
            select::select(&mut procedure, options.convention);
            prepare::prepare(procedure, options)
        });
        let counts = frequency::weigh(&mut selected, name, options.profile.as_deref());
        let flow = selected.flow();
        let too_large =
            |cause| Error::TooLarge { procedure: name.clone(), span: procedure.span, cause };
        let liveness =
            stopwatch.time("liveness", || liveness::analyse(&flow)).map_err(too_large)?;
        let mut context =
            Context::new(procedure, &selected, &flow, &liveness, &self.callees, options);
        let allocation = stopwatch.time("allocate", || allocate(&context));
        if !recursive && procedure.linkage == Linkage::Known && self.target.chooses_arguments {
            context.signature = allocation.tailored_signature(&context);
        }

        let (facts, placement) = stopwatch.time("policy", || {
            let facts = frames::facts(&context, &allocation, counts.as_ref());
            options.policy.place(&facts).map(|placement| (facts, placement)).map_err(Error::Policy)
        })?;
        let (placed, saves) = stopwatch.time("frames", || {
            let outline = frames::outline(&selected, &facts, &placement)
                .map_err(|path| Error::Unframed { procedure: name.clone(), path })?;
            Ok(rewrite::rewrite(&context, &allocation, &outline))
        })?;
        let kept = (options.keep_findings || options.verify).then(|| placed.clone());
        let (mut code, usage, layout) = stopwatch
            .time("slots", || slots::lay_out(&context, &allocation, placed))
            .map_err(too_large)?;
        if options.local_optimizations {
            stopwatch.time("peephole", || peephole::improve(&mut code, options.convention));
        }
        let counters = (options.counting != Counting::Nothing).then(|| {
            let counters = Counters::new(&selected, options.counting);
            counters.instrument(&mut code, &facts);
            counters
        });
        let arrangement = stopwatch.time("arrange", || arrange(&code, options.local_optimizations));

        Ok(CompiledProcedure {
            signature: context.signature,
            code,
            arrangement,
            frame_words: layout.words,
            least_frame_words: usage.lower_bound,
            clobbers: RegisterSet::ALL,
            stale_profile: options.profile.is_some() && counts.is_none(),
            counters,
            findings: kept.map(|placed| {
                Box::new(Findings {
                    selected,
                    flow,
                    liveness,
                    allocation,
                    facts,
                    placement,
                    saves,
                    placed,
                    usage,
                    layout,
                })
            }),
        })
    }

    /// Runs the verifier, if it is on, and then drops the findings that only it wanted.
    fn verify(
        &self,
        id: ProcedureId,
        mut procedure: CompiledProcedure,
    ) -> Result<CompiledProcedure, Error> {
        if let Some(findings) = procedure.findings.as_ref().filter(|_| self.options.verify) {
            let surroundings = verify::Context {
                convention: self.target.convention,
                hosted: self.target.hosted,
                published: procedure.clobbers,
                callee: &|callee, arguments, results| {
                    let Interface { signature, clobbers } =
                        self.callees.interface(callee, arguments, results);
                    (signature, clobbers)
                },
                collects: &|symbol| self.callees.clobbers(symbol) == RegisterSet::ALL,
            };
            self.stopwatch
                .time("verify", || verify::verify(&findings.selected, &procedure, &surroundings))
                .map_err(|fault| Error::Unsound { procedure: self.names[id].clone(), fault })?;
        }
        procedure.findings.take_if(|_| !self.options.keep_findings);
        Ok(procedure)
    }
}
