//! Gives every variable a home.
//!
//! Before: a selected graph with its liveness and conflicts. After: variables are merged into
//! groups, and each group has one register or is spilled. Variables that conflict have different
//! homes. Calls are not yet dealt with: a value may have its home in a register that a call changes,
//! and is then saved around it.

mod coalesce;
mod colour;
mod wishes;

use framewright_analyses::Location;
use framewright_ir::{Id, IdVec, Kind, Variable, id};

pub use colour::{Node, colour};

use crate::context::Context;
use crate::machine::{Passing, Place, Register, Signature};

id! {
    /// Variables that share a home, because copies join them.
    pub struct Group;
}

/// Where a group lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Home {
    pub kind: Kind,
    /// None if it is spilled.
    pub register: Option<Register>,
    /// The position at which it arrives as a stack parameter. It needs no slot besides.
    pub position: Option<i32>,
}

impl Home {
    /// Whether it lives in a slot, and so needs a frame.
    pub fn is_spilled_to_slot(self) -> bool {
        self.register.is_none() && self.position.is_none()
    }
}

/// The allocator's answer.
#[derive(Debug)]
pub struct Allocation {
    /// None for a variable that the graph does not mention.
    pub groups: IdVec<Variable, Option<Group>>,
    pub homes: IdVec<Group, Home>,
}

impl Allocation {
    /// The group of a variable that the graph mentions.
    pub fn group(&self, variable: Variable) -> Group {
        self.groups[variable].expect("a variable in use is defined")
    }

    /// The procedure's signature, with each parameter arriving in its home if every one has a
    /// register of its own. Its callers, which come later, then do without the entry's copies.
    pub(crate) fn tailored_signature(&self, context: &Context) -> Signature {
        let homes =
            context.live_parameters().map(|(each, _)| self.homes[self.group(each)].register);
        let parameters: Vec<Passing> = homes.flatten().map(Passing::Register).collect();
        let usual = context.signature.clone();
        if parameters.len() == usual.parameters.len() && usual.stack_parameters() == 0 {
            return Signature { parameters, ..usual };
        }
        usual
    }

    /// The groups of some live locations. A group comes once for each of its variables.
    pub(crate) fn groups_of(&self, live: &[Location]) -> impl Iterator<Item = Group> {
        live.iter().map(|location| self.group(Variable(location.0)))
    }
}

pub(crate) fn allocate(context: &Context) -> Allocation {
    let (groups, count) = coalesce::coalesce(context.selected, context.flow, context.liveness);
    let mut homes = IdVec::filled(Home { kind: Kind::Word, register: None, position: None }, count);
    for (variable, group) in groups.entries() {
        if let Some(group) = *group {
            homes[group].kind = context.selected.variables[variable].kind;
        }
    }
    let mut nodes = conflict_graph(&groups, &homes, context);
    wishes::add_wishes(&mut nodes, &groups, context);
    for (home, register) in homes.iter_mut().zip(colour(&nodes, &context.target.assignable)) {
        home.register = register;
    }
    let mut allocation = Allocation { groups, homes };
    keep_stack_parameters(&mut allocation, context);
    allocation
}

fn conflict_graph(
    groups: &IdVec<Variable, Option<Group>>,
    homes: &IdVec<Group, Home>,
    context: &Context,
) -> Vec<Node> {
    let float = |group: Group| homes[group].kind == Kind::Float;
    let mut nodes: Vec<Node> =
        homes.ids().map(|group| Node { float: float(group), ..Node::default() }).collect();
    for (variable, group) in groups.entries() {
        let Some(group) = *group else { continue };
        let node = &mut nodes[group.index()];
        for &location in context.liveness.conflicts(Location(variable.0)) {
            match context.selected.place(location) {
                Place::Register(register) => node.forbidden.insert(register),
                place => {
                    let other =
                        groups[place.variable()].filter(|&other| float(other) == node.float);
                    node.conflicts.extend(other.map(|other| other.0));
                }
            }
        }
    }
    for node in &mut nodes {
        node.conflicts.sort_unstable();
        node.conflicts.dedup();
    }
    nodes
}

/// Lets each stack parameter keep the position at which it arrives. The naive layout allows that
/// only to those without a register.
fn keep_stack_parameters(allocation: &mut Allocation, context: &Context) {
    let stack_parameters = context.signature.stack_parameters();
    for (parameter, passing) in context.live_parameters() {
        let group = allocation.group(parameter);
        let home = &mut allocation.homes[group];
        if let Passing::Word(word) = passing
            && (home.register.is_none() || context.options.slots != crate::Slots::Naive)
        {
            home.position = Some(context.target.position(word, stack_parameters));
        }
    }
}
