//! Gives every variable a home.
//!
//! Before: selected code. After: variables are merged into groups, and each group has one register
//! or is spilled. Variables that conflict have different homes. Calls are not yet dealt with: a
//! value may have its home in a register that a call changes, and is then saved around it.
//!
//! What a callee-save register held on entry has that register for its home, and so may others: it
//! waits in its slot while they are there.

mod coalesce;
mod colour;
mod landmarks;
mod preferences;
mod split;

use framewright_analyses::Location;
use framewright_analyses::liveness::{self, Flow, Liveness};
use framewright_analyses::procedure::Facts;
use framewright_ir::{Id, IdVec, Kind, Linkage, ProcedureId, Variable, id};

pub use colour::{Node, colour};

use crate::callgraph::{Component, Interface};
use crate::code::{Point, Selected};
use crate::context::Context;
use crate::x64::{Passing, Register, Signature};
use crate::{Error, Slots};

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

/// The groups of a procedure's variables, and their homes.
#[derive(Debug)]
pub struct Homes {
    /// None for a variable that the code does not mention.
    pub groups: IdVec<Variable, Option<Group>>,
    pub of: IdVec<Group, Home>,
    /// The variable that stands for each group: its first that has a name, or else its first.
    pub eponyms: IdVec<Group, Variable>,
    /// The group of what each callee-save register held on entry.
    pub on_entry: Vec<Group>,
}

impl Homes {
    /// The group of a variable that the code mentions.
    pub fn group(&self, variable: Variable) -> Group {
        self.groups[variable].expect("a variable in use is defined")
    }

    /// The groups of some live locations. A group comes once for each of its variables.
    pub(crate) fn groups_of(&self, live: &[Location]) -> impl Iterator<Item = Group> {
        live.iter().map(|location| self.group(Variable(location.0)))
    }
}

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

/// For each call and tail call, what it calls.
type Interfaces = IdVec<Point, Option<Box<Interface>>>;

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

/// A procedure that wants homes, with what is known of it so far.
struct Problem<'a> {
    selected: &'a Selected,
    flow: &'a Flow,
    liveness: &'a Liveness,
    /// The one that its linkage gives it.
    signature: Signature,
    interfaces: &'a Interfaces,
    context: &'a Context<'a>,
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
    let interfaces = selected.points().map(|(_, _, instruction)| {
        context
            .callees
            .interface_of(&instruction.operation, &selected, &procedure.results)
            .map(Box::new)
    });
    let interfaces = interfaces.collect();
    let problem = Problem {
        selected: &selected,
        flow: &flow,
        liveness: &liveness,
        signature: context.target.signature(procedure.linkage, &kinds, &procedure.results),
        interfaces: &interfaces,
        context,
    };
    let homes = problem.find_homes();
    let may_choose = context.target.chooses_arguments && procedure.linkage == Linkage::Known;
    let signature = match may_choose && !component.recursive {
        true => problem.tailored_signature(&homes),
        false => problem.signature.clone(),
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

impl Problem<'_> {
    fn find_homes(&self) -> Homes {
        let mut homes = self.form_groups();
        let mut nodes = self.conflict_graph(&homes);
        preferences::add(&mut nodes, &homes, self);
        let target = self.context.target;
        for (home, register) in homes.of.iter_mut().zip(colour(&nodes, &target.assignable)) {
            home.register = register;
        }
        for (&group, &register) in homes.on_entry.iter().zip(&target.callee_save) {
            homes.of[group].register = Some(register);
        }
        self.keep_stack_parameters(&mut homes);
        homes
    }

    /// The groups, with no home yet.
    fn form_groups(&self) -> Homes {
        let Problem { selected, flow, liveness, .. } = self;
        let callee_save = self.context.target.callee_save.len();
        // A value that outlives a call wants a callee-save register, and then needs the frame. A
        // copy of it that outlives none should not.
        let mut outlives_call = IdVec::filled(false, flow.locations);
        if callee_save > 0 {
            for &location in flow.calls.iter().flat_map(|&call| liveness.call_live(call)) {
                outlives_call[location] = true;
            }
        }
        let may_merge = |to, from| outlives_call[to] == outlives_call[from];
        let (groups, count) = coalesce::coalesce(selected, flow, liveness, may_merge);

        let mut eponyms = IdVec::filled(Variable(0), count);
        for has_name in [false, true] {
            for (variable, group) in groups.entries().rev() {
                if let Some(group) = *group
                    && selected.variables[variable].name.is_some() == has_name
                {
                    eponyms[group] = variable;
                }
            }
        }
        let home = |&it: &Variable| Home {
            kind: selected.variables[it].kind,
            register: None,
            position: None,
        };
        let of = eponyms.iter().map(home).collect();
        let carried = &selected.parameters()[self.signature.parameters.len()..];
        let on_entry = carried[..callee_save].iter().filter_map(|&it| groups[it]).collect();
        Homes { groups, of, eponyms, on_entry }
    }

    fn conflict_graph(&self, homes: &Homes) -> Vec<Node> {
        let is_float = |group: Group| homes.of[group].kind == Kind::Float;
        let competing = |variable: Variable| {
            homes.groups[variable].filter(|group| !homes.on_entry.contains(group))
        };
        let node = |group| Node { float: is_float(group), ..Node::default() };
        let mut nodes: Vec<Node> = homes.of.ids().map(node).collect();
        for variable in homes.groups.ids() {
            let Some(group) = competing(variable) else { continue };
            let node = &mut nodes[group.index()];
            for &location in self.liveness.conflicts(Location(variable.0)) {
                if let Some(register) = self.selected.register(location) {
                    node.forbidden.insert(register);
                } else if let Some(other) = competing(Variable(location.0))
                    && is_float(other) == node.float
                {
                    node.conflicts.push(other.0);
                }
            }
        }
        for node in &mut nodes {
            node.conflicts.sort_unstable();
            node.conflicts.dedup();
        }
        nodes
    }

    /// The parameters that are used, and where each arrives. The carried values are not among them.
    fn live_parameters(&self) -> impl Iterator<Item = (Variable, Passing)> {
        let live = self.liveness.live_out(Point(0));
        let passings = self.signature.parameters.iter().copied();
        let parameters = self.selected.parameters().iter().copied().zip(passings);
        parameters.filter(|(parameter, _)| live.binary_search(&Location(parameter.0)).is_ok())
    }

    fn is_callee_save(&self, home: Home) -> bool {
        home.register.is_some_and(|register| self.context.target.callee_save.contains(&register))
    }

    /// Lets each stack parameter keep the position at which it arrives. The naive layout allows
    /// that only to those without a register, and a callee-save register is filled at once.
    fn keep_stack_parameters(&self, homes: &mut Homes) {
        let Context { target, options, .. } = self.context;
        for (parameter, passing) in self.live_parameters() {
            let Passing::Word(word) = passing else { continue };
            let group = homes.group(parameter);
            let home = homes.of[group];
            let may_wait = options.slots != Slots::Naive && !self.is_callee_save(home);
            if home.register.is_none() || may_wait {
                let position = target.position(word, self.signature.stack_parameters());
                homes.of[group].position = Some(position);
            }
        }
    }

    /// The signature with each parameter arriving in its home, if every one has a caller-save
    /// register of its own. The callers, which come later, then do without the entry's copies.
    fn tailored_signature(&self, homes: &Homes) -> Signature {
        let usual = self.signature.clone();
        let live = self.live_parameters().map(|(parameter, _)| homes.of[homes.group(parameter)]);
        let registers =
            live.filter(|&home| !self.is_callee_save(home)).filter_map(|it| it.register);
        let parameters: Vec<Passing> = registers.map(Passing::Register).collect();
        if parameters.len() == usual.parameters.len() && usual.stack_parameters() == 0 {
            return Signature { parameters, ..usual };
        }
        usual
    }
}
