//! Gathers what the policies are told about allocated code, besides its liveness.

use framewright_analyses::Location;
use framewright_analyses::procedure::Landmarks;
use framewright_ir::{BlockId, Callee, IdVec, Symbol, Variable};

use super::{Homes, Problem};
use crate::Slots;
use crate::code::{Operation, Point};
use crate::x64::Passing;

/// How many times a point counts as run, without a profile, if it runs once an activation.
const ESTIMATE_SCALE: f32 = 65536.0;

pub(super) fn gather(problem: &Problem, homes: &Homes) -> Landmarks {
    let Problem { selected, context, .. } = problem;
    let count = |id: BlockId| match &selected.counts {
        Some(counts) => counts[id],
        None => (selected.code[id].frequency * ESTIMATE_SCALE).ceil() as u64,
    };
    let mut found = Landmarks::default();
    for (point, id, instruction) in selected.points() {
        let operation = &instruction.operation;
        found.frequencies.push(count(id));
        if operation.is_exit() {
            found.exits.push(point);
        }
        if selected.code[id].tail_arm && point == selected.first_point(id) {
            found.tail_arms.push(point);
        }
        if operation.is_call() {
            add_call(point, problem, homes, &mut found);
        }
        if !homes.on_entry.is_empty() {
            add_overwritten_callee_saves(point, problem, homes, &mut found);
        }
        operation.each_machine_use(|used| found.needs_register.push((point, Location(used.0))));
    }
    for (variable, group) in homes.groups.entries() {
        let Some(group) = *group else { continue };
        if homes.of[group].is_spilled_to_slot() {
            found.spilled.push(Location(variable.0));
        }
        if problem.is_callee_save(homes.of[group]) && !homes.on_entry.contains(&group) {
            found.in_callee_save.push(Location(variable.0));
        }
    }
    add_arrivals_on_stack(problem, homes, &mut found);
    // No built-in policy reads the source.
    if context.options.has_users_rules() || context.options.keep_findings {
        add_source(problem, &mut found);
    }
    found
}

fn add_call(point: Point, problem: &Problem, homes: &Homes, found: &mut Landmarks) {
    let callee = problem.interfaces[point].as_ref().expect("a call has an interface");
    if callee.signature.stack_parameters() + callee.signature.stack_results() > 0 {
        found.touches_area.push(point);
    }
    for &location in problem.liveness.call_live(point) {
        let home = homes.of[homes.group(Variable(location.0))];
        if home.register.is_some_and(|register| callee.clobbers.contains(register)) {
            found.destroys.push((point, location));
        }
    }
}

/// A point that puts a value in a callee-save register destroys what that held on entry.
fn add_overwritten_callee_saves(
    point: Point,
    problem: &Problem,
    homes: &Homes,
    found: &mut Landmarks,
) {
    let operation = problem.selected.operation(point);
    if homes.is_coalesced_copy(operation) {
        return;
    }
    let carried = &problem.selected.parameters()[problem.signature.parameters.len()..];
    for (variable, &kept) in carried.iter().zip(&homes.on_entry) {
        let overwrites = |&result: &Variable| {
            let group = homes.group(result);
            group != kept && homes.of[group].register == homes.of[kept].register
        };
        if operation.results().iter().any(overwrites) {
            found.destroys.push((point, Location(variable.0)));
        }
    }
}

/// A stack parameter stays where it arrives. So does a stack result that some call destroys, since
/// a layout can usually make its word of the call's area its slot.
fn add_arrivals_on_stack(problem: &Problem, homes: &Homes, found: &mut Landmarks) {
    for (parameter, _) in problem.live_parameters() {
        let home = homes.of[homes.group(parameter)];
        if home.register.is_some() && home.position.is_some() {
            found.arrives_on_stack.push((Point(0), Location(parameter.0)));
        }
    }
    if problem.context.options.slots == Slots::Naive || found.touches_area.is_empty() {
        return;
    }
    let mut is_destroyed = IdVec::filled(false, homes.of.len());
    for &(_, location) in &found.destroys {
        is_destroyed[homes.group(Variable(location.0))] = true;
    }
    for &call in &found.touches_area {
        let passings = problem.interfaces[call].iter().flat_map(|it| &it.signature.results);
        for (&result, passing) in problem.selected.operation(call).results().iter().zip(passings) {
            if matches!(passing, Passing::Word(_)) && is_destroyed[homes.group(result)] {
                found.arrives_on_stack.push((call, Location(result.0)));
            }
        }
    }
}

fn add_source(Problem { selected, context, .. }: &Problem, found: &mut Landmarks) {
    for (point, _, instruction) in selected.points() {
        let span = context.sources.in_users_text(instruction.span);
        if let Some(position) = context.sources.position(span) {
            found.lines.push((point, position.line));
        }
        if let Operation::Call { callee: Callee::Direct(Symbol::Procedure(id)), .. } =
            instruction.operation
        {
            found.callees.push((point, context.program.procedures[id].name.clone()));
        }
    }
}
