//! Gives every variable a home.
//!
//! Before: selected code. After: variables are merged into groups, and each group has one register
//! or is spilled. Variables that conflict have different homes. Calls are not yet dealt with: a
//! value may have its home in a register that a call changes, and is then saved around it.
//!
//! The value that a callee-save register held on entry keeps that register as its home. Other
//! values may have the same home, and the entry value is saved in a slot while they use it.

mod coalesce;
mod colour;
mod homes;
mod landmarks;
mod preferences;
mod problem;
mod split;

use framewright_analyses::Location;
use framewright_analyses::liveness::{self, Flow, Liveness};
use framewright_analyses::procedure::Facts;
use framewright_ir::{Linkage, ProcedureId, Variable};

pub use colour::{Node, colour};
pub use homes::{Home, Homes};
use problem::{Interfaces, Problem};

use crate::Error;
use crate::callgraph::{Component, Interface};
use crate::code::{Point, Selected};
use crate::context::Context;
use crate::x64::Signature;

/// Selected code in which each variable has a home.
#[derive(Debug)]
pub struct Allocated {
    pub selected: Selected,
    pub homes: Homes,
    pub signature: Signature,
    /// Its liveness and conflicts, and all else that the policies may be told.
    pub facts: Facts,
    interfaces: Interfaces,
}

impl Allocated {
    /// What a call or a tail call calls.
    pub(crate) fn interface(&self, point: Point) -> &Interface {
        self.interfaces[point].as_ref().expect("the point calls something")
    }

    /// Whether the variable is live out of the point.
    pub(crate) fn is_live_out(&self, point: Point, variable: Variable) -> bool {
        self.facts.liveness.live_out(point).binary_search(&Location(variable.0)).is_ok()
    }
}

pub(crate) fn allocate(
    id: ProcedureId,
    selected: Selected,
    component: &Component,
    context: &Context,
) -> Result<Allocated, Error> {
    let selected = split_for_callee_saves(id, selected, context)?;
    let (flow, liveness) = analyse(id, &selected, context)?;

    let _timer = context.timings.start("allocate");
    let procedure = &context.program.procedures[id];
    let kinds =
        Vec::from_iter(procedure.parameters().iter().map(|&it| procedure.variables[it].kind));
    let mut interfaces = Interfaces::default();
    for (_, _, instruction) in selected.points() {
        let interface =
            context.callees.interface_of(&instruction.operation, &selected, &procedure.results);
        interfaces.push(interface.map(Box::new));
    }
    let problem = Problem {
        selected: &selected,
        flow: &flow,
        liveness: &liveness,
        signature: context.target.signature(procedure.linkage, &kinds, &procedure.results),
        interfaces: &interfaces,
        context,
    };
    let homes = find_homes(&problem);
    let may_choose = context.target.chooses_arguments && procedure.linkage == Linkage::Known;
    let signature = if may_choose && !component.recursive {
        problem.tailored_signature(&homes)
    } else {
        problem.signature.clone()
    };
    let landmarks = landmarks::gather(&problem, &homes);
    let facts = Facts::new(flow, liveness, landmarks);
    Ok(Allocated { selected, homes, signature, facts, interfaces })
}

fn analyse(
    id: ProcedureId,
    selected: &Selected,
    context: &Context,
) -> Result<(Flow, Liveness), Error> {
    let _timer = context.timings.start("liveness");
    let flow = selected.flow();
    let liveness = liveness::analyse(&flow).map_err(|_| context.too_large(id))?;
    Ok((flow, liveness))
}

fn split_for_callee_saves(
    id: ProcedureId,
    selected: Selected,
    context: &Context,
) -> Result<Selected, Error> {
    if context.target.callee_save.is_empty() {
        return Ok(selected);
    }
    let (flow, liveness) = analyse(id, &selected, context)?;
    let declared = context.program.procedures[id].parameters().len();
    let carried = selected.parameters()[declared..].to_vec();
    Ok(split::split_at_calls(selected, &carried, &flow, &liveness))
}

fn find_homes(problem: &Problem) -> Homes {
    let mut homes = problem.form_groups();
    let mut nodes = problem.conflict_graph(&homes);
    preferences::add(&mut nodes, &homes, problem);
    let target = problem.context.target;
    for (home, register) in homes.of.iter_mut().zip(colour(&nodes, &target.assignable)) {
        home.register = register;
    }
    for (&group, &register) in homes.on_entry.iter().zip(&target.callee_save) {
        homes.of[group].register = Some(register);
    }
    problem.keep_stack_parameters(&mut homes);
    homes
}
