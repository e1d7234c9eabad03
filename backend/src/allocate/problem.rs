//! One procedure's allocation problem: its groups, their conflicts, and its parameters.

use framewright_analyses::Location;
use framewright_analyses::liveness::{Flow, Liveness};
use framewright_ir::{Id, IdVec, Kind, Variable};

use super::{Home, Homes, Node, coalesce};
use crate::Slots;
use crate::callgraph::Interface;
use crate::code::{Group, Point, Selected};
use crate::context::Context;
use crate::x64::{Passing, Signature};

/// For each call and tail call, what it calls.
pub(super) type Interfaces = IdVec<Point, Option<Box<Interface>>>;

/// What the allocator knows of a procedure.
pub(super) struct Problem<'a> {
    pub selected: &'a Selected,
    pub flow: &'a Flow,
    pub liveness: &'a Liveness,
    /// The signature that its linkage gives it, before any tailoring.
    pub signature: Signature,
    pub interfaces: &'a Interfaces,
    pub context: &'a Context<'a>,
}

impl Problem<'_> {
    /// The groups, with no home yet.
    pub fn form_groups(&self) -> Homes {
        let Problem { selected, flow, liveness, .. } = self;
        let callee_save = self.context.target.callee_save.len();
        // A value that outlives a call may get a callee-save register, which needs the frame. It is
        // not merged with a copy that outlives no call, so that the copy needs no frame.
        let mut outlives_call = IdVec::filled(false, flow.locations);
        if callee_save > 0 {
            for &location in flow.calls.iter().flat_map(|&call| liveness.call_live(call)) {
                outlives_call[location] = true;
            }
        }
        let may_merge = |to, from| outlives_call[to] == outlives_call[from];
        let (groups, count) = coalesce::coalesce(selected, flow, liveness, may_merge);

        let has_name = |variable: Variable| selected.variables[variable].name.is_some();
        let mut representatives: IdVec<Group, Option<Variable>> = IdVec::filled(None, count);
        for (variable, group) in groups.entries() {
            let Some(group) = *group else { continue };
            if representatives[group].is_none_or(|earlier| !has_name(earlier) && has_name(variable))
            {
                representatives[group] = Some(variable);
            }
        }
        let representatives: IdVec<Group, Variable> = representatives
            .iter()
            .map(|variable| variable.expect("a group has a variable"))
            .collect();
        let home = |&it: &Variable| Home {
            kind: selected.variables[it].kind,
            register: None,
            position: None,
        };
        let of = representatives.iter().map(home).collect();
        let carried = &selected.parameters()[self.signature.parameters.len()..];
        let on_entry = carried[..callee_save].iter().filter_map(|&it| groups[it]).collect();
        Homes { groups, of, representatives, on_entry }
    }

    /// A node for each group, with its conflicts.
    pub fn conflict_graph(&self, homes: &Homes) -> Vec<Node> {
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
    pub fn live_parameters(&self) -> impl Iterator<Item = (Variable, Passing)> {
        let live = self.liveness.live_out(Point(0));
        let passings = self.signature.parameters.iter().copied();
        let parameters = self.selected.parameters().iter().copied().zip(passings);
        parameters.filter(|(parameter, _)| live.binary_search(&Location(parameter.0)).is_ok())
    }

    pub fn is_callee_save(&self, home: Home) -> bool {
        home.register.is_some_and(|register| self.context.target.callee_save.contains(&register))
    }

    /// Lets each stack parameter use the position at which it arrives in place of a slot. One that
    /// has a register does not, if the layout is naive or the register is callee-save.
    pub fn keep_stack_parameters(&self, homes: &mut Homes) {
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
    pub fn tailored_signature(&self, homes: &Homes) -> Signature {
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
