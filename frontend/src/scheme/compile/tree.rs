//! The language that the passes between core Scheme and the graph work on.
//!
//! Nodes live in an arena and have one shape, a form and its parts, so a pass spells out only the
//! forms that it cares about. Each variable is bound once, and each node is a part of one other.
//! Every procedure has a variable, which a [`Form::Fix`] binds.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use framewright_ir::{IdVec, Span, id};
use framewright_runtime::services::Service;
use smallvec::SmallVec;

use super::primitive::Primitive;
use super::types::Types;
pub(super) use crate::scheme::ast::{Constant, ConstantId, VariableId};

id! {
    /// A node of a [`Tree`].
    pub(super) struct NodeId;
}
id! {
    /// The parameters of a clause.
    pub(super) struct FormalsId;
}

pub(super) type Parts = SmallVec<[NodeId; 4]>;

/// What a node does. Its parts are listed in brackets, and are evaluated from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Constant(ConstantId),
    /// The value of a variable that is never assigned.
    Reference(VariableId),
    /// The contents of an assigned variable.
    Read(VariableId),
    /// `[value]`.
    Write(VariableId),
    /// `[test, yes, no]`.
    If,
    /// `[value, body]`. Only this form binds assigned variables.
    Let(VariableId),
    /// `[first, then]`.
    Sequence,
    /// `[values, clause]`, where the clause has no rest parameter.
    Receive,
    /// `[body, lambda ...]`: procedures that may refer to each other.
    Fix,
    /// `[body, lambda ...]`: pieces of the present procedure, whose value is that of this node.
    Labels,
    /// `[clause ...]`.
    Lambda(VariableId),
    /// `[body]`.
    Clause(FormalsId),
    /// `[argument ...]`: goes to a label, and abandons whatever was being evaluated.
    Jump(VariableId),
    /// `[procedure, argument ...]`.
    Call,
    Primitive(Primitive),
    Service(Service),
    /// `[values]`: a list of however many there are.
    ValuesToList,
    /// `[who, message, irritant]`: raises an error.
    Fail,
    /// `[procedure]`: never evaluated, but keeps a procedure that slow paths call.
    Export(Routine),
}

/// A procedure of the library that compiled code calls unasked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Routine {
    Fail,
    SlowPath(Primitive),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub form: Form,
    pub parts: Parts,
    pub span: Span,
    /// The symbol that a primitive's errors name, if not its own.
    pub blame: Option<ConstantId>,
    /// What it may evaluate to.
    pub types: Types,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Formals {
    pub required: SmallVec<[VariableId; 4]>,
    pub rest: Option<VariableId>,
}

impl Formals {
    pub fn accepts(&self, count: usize) -> bool {
        count == self.required.len() || (self.rest.is_some() && count > self.required.len())
    }

    pub fn all(&self) -> impl Iterator<Item = VariableId> + '_ {
        self.required.iter().copied().chain(self.rest)
    }
}

/// Where a variable was defined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Origin {
    #[default]
    Local,
    TopLevel,
    Library,
}

/// What a procedure or a label is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Plain,
    /// It passes unknown calls on to a known procedure.
    Entry,
    /// It runs when a guess about types turns out wrong.
    Fallback,
}

/// How a variable is mentioned, as `census` last counted.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Uses {
    pub all: u32,
    pub calls: u32,
    /// Mentions that look into a list without keeping or changing any of its pairs.
    pub inspections: u32,
    /// Whether it is a procedure whose body the census has yet to visit.
    pub waiting: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Variable {
    pub name: Option<Arc<str>>,
    pub assigned: bool,
    pub origin: Origin,
    pub role: Role,
    /// Whether it lives in static data.
    pub global: bool,
    /// The lambda that it names, if a `Fix` or `Labels` binds it.
    pub lambda: Option<NodeId>,
    pub uses: Uses,
    /// What it may hold; for a procedure, what a call may return.
    pub types: Types,
}

/// One step of a body, before [`Tree::wrap`] nests what follows inside it.
#[derive(Debug)]
pub(super) enum Binding {
    Let(VariableId, NodeId),
    Effect(NodeId),
    Receive(Formals, NodeId, Span),
    /// Those of the variables that have a lambda by then.
    Procedures(SmallVec<[VariableId; 2]>),
}

/// A whole program.
#[derive(Debug)]
pub(super) struct Tree {
    pub nodes: IdVec<NodeId, Node>,
    pub variables: IdVec<VariableId, Variable>,
    pub formals: IdVec<FormalsId, Formals>,
    pub constants: IdVec<ConstantId, Constant>,
    /// The constants that describe types of record, in order.
    pub descriptors: Vec<ConstantId>,
    pub root: NodeId,
    /// Whether the program can capture a continuation, and so run a piece of code again.
    pub captures: bool,
}

impl Tree {
    pub fn add(
        &mut self,
        form: Form,
        parts: impl IntoIterator<Item = NodeId>,
        span: Span,
    ) -> NodeId {
        let parts = parts.into_iter().collect();
        self.nodes.push(Node { form, parts, span, blame: None, types: Types::UNKNOWN })
    }

    pub fn constant(&mut self, constant: Constant, span: Span) -> NodeId {
        let id = self.constants.push(constant);
        self.add(Form::Constant(id), [], span)
    }

    pub fn reference(&mut self, variable: VariableId, span: Span) -> NodeId {
        self.add(Form::Reference(variable), [], span)
    }

    pub fn references(&mut self, variables: &[VariableId], span: Span) -> Parts {
        variables.iter().map(|&variable| self.reference(variable, span)).collect()
    }

    /// A call of the procedure that a variable holds.
    pub fn call(&mut self, procedure: VariableId, arguments: &[NodeId], span: Span) -> NodeId {
        let operator = self.reference(procedure, span);
        self.add(Form::Call, std::iter::once(operator).chain(arguments.iter().copied()), span)
    }

    /// The items, consed onto `tail`.
    pub fn list(&mut self, items: &[NodeId], tail: NodeId, span: Span) -> NodeId {
        let cons = Form::Primitive(Primitive::Cons);
        items.iter().rev().fold(tail, |tail, &item| self.add(cons, [item, tail], span))
    }

    pub fn fail(
        &mut self,
        who: Option<&str>,
        message: &str,
        irritant: Constant,
        span: Span,
    ) -> NodeId {
        let who = who.map_or(Constant::Boolean(false), |name| Constant::Symbol(name.into()));
        let parts = [who, Constant::String(message.into()), irritant];
        let parts = parts.map(|constant| self.constant(constant, span));
        self.add(Form::Fail, parts, span)
    }

    pub fn clause(&mut self, formals: Formals, body: NodeId, span: Span) -> NodeId {
        let formals = self.formals.push(formals);
        self.add(Form::Clause(formals), [body], span)
    }

    /// Makes the lambda that `variable` names.
    pub fn lambda(&mut self, variable: VariableId, clauses: Parts, span: Span) -> NodeId {
        let lambda = self.add(Form::Lambda(variable), clauses, span);
        self[variable].lambda = Some(lambda);
        lambda
    }

    /// Makes the lambda that `variable` names, with one clause and no rest parameter.
    pub fn simple_lambda(
        &mut self,
        variable: VariableId,
        parameters: &[VariableId],
        body: NodeId,
        span: Span,
    ) -> NodeId {
        let clause = self.clause(Formals { required: parameters.into(), rest: None }, body, span);
        self.lambda(variable, [clause].into_iter().collect(), span)
    }

    pub fn wrap(&mut self, binding: Binding, body: NodeId) -> NodeId {
        match binding {
            Binding::Let(variable, value) => {
                self.add(Form::Let(variable), [value, body], self[value].span)
            }
            Binding::Effect(first) => self.add(Form::Sequence, [first, body], self[first].span),
            Binding::Receive(formals, values, span) => {
                let clause = self.clause(formals, body, span);
                self.add(Form::Receive, [values, clause], span)
            }
            Binding::Procedures(variables) => {
                let lambdas = variables.iter().filter_map(|&variable| self[variable].lambda);
                let parts: Parts = std::iter::once(body).chain(lambdas).collect();
                match parts.get(1) {
                    Some(&first) => self.add(Form::Fix, parts, self[first].span),
                    None => body,
                }
            }
        }
    }

    pub fn wrap_all(&mut self, bindings: Vec<Binding>, body: NodeId) -> NodeId {
        bindings.into_iter().rev().fold(body, |body, binding| self.wrap(binding, body))
    }

    /// Moves a node's contents to a new node, so that its old place can take something around it.
    pub fn relocate(&mut self, node: NodeId) -> NodeId {
        self.nodes.push(self[node].clone())
    }

    /// Puts `new` in the place of `old`.
    pub fn replace(&mut self, old: NodeId, new: NodeId) {
        self[old] = self[new].clone();
    }

    pub fn temporary(&mut self) -> VariableId {
        self.variables.push(Variable::default())
    }

    /// A new variable that stands for the same one in the source.
    pub fn twin(&mut self, variable: VariableId) -> VariableId {
        let Variable { ref name, assigned, origin, .. } = self[variable];
        self.variables.push(Variable {
            name: name.clone(),
            assigned,
            origin,
            ..Variable::default()
        })
    }

    pub fn twins(&mut self, variables: &[VariableId]) -> SmallVec<[VariableId; 4]> {
        variables.iter().map(|&variable| self.twin(variable)).collect()
    }

    pub fn parts(&self, node: NodeId) -> Parts {
        self[node].parts.clone()
    }

    pub fn formals(&self, clause: NodeId) -> &Formals {
        let Form::Clause(formals) = self[clause].form else { unreachable!("not a clause") };
        &self.formals[formals]
    }

    /// The variable that names a lambda.
    pub fn named_by(&self, lambda: NodeId) -> VariableId {
        let Form::Lambda(variable) = self[lambda].form else { unreachable!("not a lambda") };
        variable
    }

    /// The parameters and the body of a procedure or label with one clause.
    pub fn definition(&self, variable: VariableId) -> (SmallVec<[VariableId; 4]>, NodeId) {
        let lambda = self[variable].lambda.expect("the variable names a lambda");
        let clause = self[lambda].parts[0];
        (self.formals(clause).required.clone(), self[clause].parts[0])
    }

    /// The first clause of a lambda that takes this many arguments.
    pub fn clause_for(&self, lambda: NodeId, count: usize) -> Option<NodeId> {
        self[lambda].parts.iter().copied().find(|&clause| self.formals(clause).accepts(count))
    }

    /// Whether a lambda takes exactly one number of arguments.
    pub fn has_fixed_arity(&self, lambda: NodeId) -> bool {
        matches!(self[lambda].parts[..], [clause] if self.formals(clause).rest.is_none())
    }

    pub fn referenced(&self, node: NodeId) -> Option<VariableId> {
        match self[node].form {
            Form::Reference(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn constant_id(&self, node: NodeId) -> Option<ConstantId> {
        match self[node].form {
            Form::Constant(id) => Some(id),
            _ => None,
        }
    }

    pub fn literal(&self, node: NodeId) -> Option<&Constant> {
        self.constant_id(node).map(|id| &self.constants[id])
    }

    /// The types of just the records that a descriptor describes, if they have a bit of their own.
    pub fn instances(&self, descriptor: NodeId) -> Option<Types> {
        Types::record(self.descriptors.binary_search(&self.constant_id(descriptor)?).ok()?)
    }

    pub fn fixnum(&self, node: NodeId) -> Option<i64> {
        match self.literal(node) {
            Some(&Constant::Fixnum(integer)) => Some(integer),
            _ => None,
        }
    }

    /// Whether evaluating it does nothing, so that it may be evaluated at any time.
    pub fn is_atom(&self, node: NodeId) -> bool {
        matches!(self[node].form, Form::Constant(_) | Form::Reference(_))
    }

    /// Whether it names a procedure that is only ever called, so that all its callers are in sight.
    pub fn is_known(&self, variable: VariableId) -> bool {
        let Variable { lambda, uses, .. } = self[variable];
        lambda.is_some() && uses.all == uses.calls
    }

    /// The known procedure that a node calls.
    pub fn known_callee(&self, node: NodeId) -> Option<VariableId> {
        let Node { form: Form::Call, parts, .. } = &self[node] else { return None };
        self.referenced(parts[0]).filter(|&variable| self.is_known(variable))
    }

    /// Whether the value of part number `index` is that of the node, with nothing left to do.
    pub fn is_tail_part(&self, node: NodeId, index: usize) -> bool {
        match self[node].form {
            Form::If | Form::Let(_) | Form::Sequence | Form::Receive => index > 0,
            Form::Fix => index == 0,
            Form::Labels | Form::Lambda(_) | Form::Clause(_) => true,
            _ => false,
        }
    }

    /// A node and all below it, each before its parts.
    pub fn descendants(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let mut waiting: SmallVec<[NodeId; 32]> = [node].into_iter().collect();
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(self[next].parts.iter().rev().copied());
            Some(next)
        })
    }

    /// About how many instructions a node comes to, unless that is more than `limit`. The time
    /// that this takes is bounded by the limit.
    pub fn weight(&self, node: NodeId, limit: u32) -> Option<u32> {
        let mut weight = 0;
        for (visited, node) in self.descendants(node).enumerate() {
            let parts = self[node].parts.len() as u32;
            weight += match self[node].form {
                Form::Call | Form::Service(_) | Form::Lambda(_) => 2 + parts / 2,
                Form::Primitive(_) | Form::Jump(_) => 1 + parts / 3,
                Form::If | Form::Read(_) | Form::Write(_) | Form::Fail | Form::Receive => 1,
                _ => 0,
            };
            if weight > limit || visited > 8 * limit as usize {
                return None;
            }
        }
        Some(weight)
    }

    /// The name that a procedure has in messages and symbols.
    pub fn procedure_name(&self, variable: VariableId) -> &str {
        self[variable].name.as_deref().unwrap_or("lambda")
    }
}

impl Form {
    /// The variable that it mentions without binding it.
    pub fn mention(self) -> Option<VariableId> {
        match self {
            Form::Reference(it) | Form::Read(it) | Form::Write(it) | Form::Jump(it) => Some(it),
            _ => None,
        }
    }
}

macro_rules! index_by {
    ($id:ty, $item:ty, $field:ident) => {
        impl Index<$id> for Tree {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$field[id]
            }
        }

        impl IndexMut<$id> for Tree {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id]
            }
        }
    };
}
index_by!(NodeId, Node, nodes);
index_by!(VariableId, Variable, variables);
