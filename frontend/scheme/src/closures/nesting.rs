//! How procedures nest and what each one mentions: the facts of the flow equations.

use framewright_analyses::scheme as rules;
use framewright_ir::IdVec;
use framewright_reader::deeper;
use rustc_hash::FxHashMap;

use crate::tree::{Form, NodeId, Tree, VariableId};

/// A procedure, and one of its clauses.
pub(super) type Owner = (VariableId, NodeId);

#[derive(Debug)]
pub(super) struct Procedure {
    pub variable: VariableId,
    /// Where it is defined, unless that is the top level.
    pub owner: Option<Owner>,
    /// Its direct calls.
    pub calls: Vec<NodeId>,
    /// The procedures whose own code names it; `None` is the top level.
    pub users: Vec<Option<VariableId>>,
}

#[derive(Debug, Default)]
pub(super) struct Nesting {
    /// Outer ones first.
    pub procedures: Vec<Procedure>,
    /// The position of each one in `procedures`.
    places: FxHashMap<VariableId, usize>,
    /// The members of each `Fix` that are not global.
    pub groups: Vec<Vec<VariableId>>,
    /// How many procedures enclose the binding of each variable.
    pub depths: IdVec<VariableId, u32>,
    pub reads: Vec<(rules::Procedure, rules::Variable, u32)>,
    pub names: Vec<(rules::Procedure, rules::Procedure, u32)>,
    pub defines: Vec<(rules::Procedure, rules::Variable, u32)>,
}

impl Nesting {
    pub fn of(tree: &Tree) -> Self {
        let mut nesting =
            Self { depths: IdVec::filled(0, tree.variables.len()), ..Self::default() };
        nesting.visit(tree, tree.root, None, 0);
        nesting
    }

    pub fn procedure(&self, variable: VariableId) -> &Procedure {
        &self.procedures[self.places[&variable]]
    }

    /// The procedures around one, from the inside out.
    pub fn ancestors(&self, variable: VariableId) -> impl Iterator<Item = VariableId> {
        let owner = |&inner: &VariableId| Some(self.procedure(inner).owner?.0);
        std::iter::successors(owner(&variable), owner)
    }

    fn visit(&mut self, tree: &Tree, node: NodeId, owner: Option<Owner>, depth: u32) {
        let mut parts = &tree[node].parts[..];
        match tree[node].form {
            Form::Let(variable) => self.depths[variable] = depth,
            Form::Clause(_) => {
                for parameter in tree.formals(node).all() {
                    self.depths[parameter] = depth;
                }
            }
            Form::Reference(it) | Form::Read(it) | Form::Write(it) if !tree[it].global => {
                self.mention(it, owner.map(|owner| owner.0), depth);
            }
            Form::Call if let Some(callee) = tree.known_callee(node) => {
                self.procedures[self.places[&callee]].calls.push(node);
            }
            Form::Fix => {
                deeper(|| self.visit_group(tree, &parts[1..], owner, depth));
                parts = &parts[..1];
            }
            _ => {}
        }
        for &part in parts {
            deeper(|| self.visit(tree, part, owner, depth));
        }
    }

    fn visit_group(&mut self, tree: &Tree, lambdas: &[NodeId], owner: Option<Owner>, depth: u32) {
        let members: Vec<VariableId> =
            lambdas.iter().map(|&lambda| tree.named_by(lambda)).collect();
        for &variable in &members {
            self.depths[variable] = depth;
            self.places.insert(variable, self.procedures.len());
            self.procedures.push(Procedure {
                variable,
                owner,
                calls: Vec::new(),
                users: Vec::new(),
            });
            if let Some((owner, _)) = owner {
                self.defines.push((rules::Procedure(owner.0), rules::Variable(variable.0), depth));
            }
        }
        for (&lambda, &variable) in lambdas.iter().zip(&members) {
            for &clause in &tree[lambda].parts {
                self.visit(tree, clause, Some((variable, clause)), depth + 1);
            }
        }
        self.groups.push(members.into_iter().filter(|&member| !tree[member].global).collect());
    }

    fn mention(&mut self, variable: VariableId, user: Option<VariableId>, depth: u32) {
        let place = self.places.get(&variable);
        if let Some(&place) = place {
            self.procedures[place].users.push(user);
        }
        let Some(user) = user.map(|user| rules::Procedure(user.0)) else { return };
        if place.is_some() {
            self.names.push((user, rules::Procedure(variable.0), depth));
        } else if self.depths[variable] < depth {
            self.reads.push((user, rules::Variable(variable.0), self.depths[variable]));
        }
    }
}
