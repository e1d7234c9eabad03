//! Walks the tree in the order of evaluation, and states how values flow through it.

use framewright_analyses::scheme::Value;
use framewright_reader::deeper;
use framewright_runtime::services::Service;
use smallvec::SmallVec;

use super::facts::Facts;
use super::paths::Paths;
use super::walker::{Inferred, Walker};
use crate::tree::{Constant, Form, NodeId, Tree, VariableId};
use crate::type_set::Types;

pub(super) fn gather_facts(tree: &Tree) -> Facts {
    let mut walker = Walker::new(tree);
    walker.literal_containers();
    walker.walk(tree.root);
    walker.facts.several.never = Some(walker.shared_with(Types::NONE));
    walker.facts
}

impl Walker<'_> {
    pub fn walk(&mut self, node: NodeId) -> Inferred {
        let inferred = deeper(|| self.form(node));
        self.facts.nodes.push((node, inferred.value));
        inferred
    }

    pub fn walk_all(&mut self, nodes: &[NodeId]) -> SmallVec<[Value; 4]> {
        nodes.iter().map(|&node| self.walk(node).value).collect()
    }

    fn form(&mut self, node: NodeId) -> Inferred {
        let tree = self.tree;
        let parts = &tree[node].parts[..];
        match tree[node].form {
            Form::Constant(id) => self.constant(&tree.constants[id]),
            Form::Reference(it) if tree[it].lambda.is_some() => {
                Inferred::plain(self.shared_with(Types::PROCEDURE))
            }
            Form::Reference(it) | Form::Read(it) => {
                let value = self.narrowing_of(it).value;
                let paths = self.split(node, Types::ANY - Types::FALSE);
                Inferred { value, paths }
            }
            Form::Write(variable) => {
                let value = self.walk(parts[0]).value;
                self.bind(variable, value);
                Inferred::plain(self.shared_with(Types::MARKER))
            }
            Form::If => self.conditional(parts),
            Form::Let(variable) => {
                let value = self.walk(parts[0]).value;
                self.bind(variable, value);
                self.walk(parts[1])
            }
            Form::Sequence => {
                self.walk(parts[0]);
                self.walk(parts[1])
            }
            Form::Receive => self.receive(parts[0], parts[1]),
            Form::Clause(_) => {
                for parameter in tree.formals(node).all() {
                    let value = self.variable(parameter);
                    self.facts.is(value, Types::ANY);
                }
                self.walk(parts[0])
            }
            Form::Fix => {
                for &lambda in &parts[1..] {
                    self.procedure(lambda);
                }
                self.walk(parts[0])
            }
            Form::Labels => self.labels(parts),
            Form::Jump(label) => {
                self.pass(label, parts);
                Inferred::never(self.shared_with(Types::NONE))
            }
            Form::Call => self.call(node),
            Form::Primitive(primitive) => self.primitive(node, primitive),
            Form::Fail(_) | Form::Service(Service::Exit | Service::Uncaught) => {
                let values = self.walk_all(parts);
                self.facts.heap.irritants.extend(values);
                Inferred::never(self.shared_with(Types::NONE))
            }
            Form::Service(service) if let Some(inspected) = inspected_operands(service) => {
                let values = self.walk_all(parts);
                for (index, value) in values.into_iter().enumerate() {
                    if !inspected.contains(&index) {
                        self.facts.heap.leaves.push(value);
                    }
                }
                Inferred::plain(self.shared_with(Types::ANY))
            }
            form @ (Form::Service(_) | Form::ValuesToList | Form::Export(_) | Form::Lambda(_)) => {
                self.facts.heap.reads_irritants |= form == Form::Service(Service::ErrorIrritants);
                self.walk_escaping(parts);
                Inferred::plain(self.shared_with(Types::ANY))
            }
        }
    }

    fn constant(&mut self, constant: &Constant) -> Inferred {
        let types = Types::of_constant(constant);
        let value = match constant {
            Constant::Fixnum(0 | 1) => self.neutral,
            _ => self.shared_with(types),
        };
        if let Constant::Flonum(0.0..) = constant {
            self.facts.signs.not_negative.push(value);
        }
        Inferred { value, paths: Paths::always(types != Types::FALSE) }
    }

    fn receive(&mut self, producer: NodeId, clause: NodeId) -> Inferred {
        let producer = self.walk(producer).value;
        self.facts.heap.leaves.push(producer);
        for (position, parameter) in (0..).zip(self.tree.formals(clause).all()) {
            let parameter = self.variable(parameter);
            self.facts.several.receives.push((producer, position, parameter));
        }
        let body = self.walk(self.tree[clause].parts[0]);
        self.facts.nodes.push((clause, body.value));
        body
    }

    /// Walks nodes whose values escape: they go where the rules cannot follow.
    fn walk_escaping(&mut self, nodes: &[NodeId]) {
        let values = self.walk_all(nodes);
        self.facts.heap.leaves.extend(values);
    }

    fn procedure(&mut self, lambda: NodeId) {
        let variable = self.tree.named_by(lambda);
        let outer = self.procedure;
        let mark = self.trail.len();
        self.procedure = Some(variable);
        if self.tree.is_known(variable) {
            let result = self.variable(variable);
            self.facts.owners[result] = self.procedure;
            self.known_body(variable, result);
        } else {
            for &clause in &self.tree[lambda].parts {
                self.walk_escaping(&[clause]);
                self.undo(mark);
            }
        }
        self.procedure = outer;
    }

    /// Walks the body of a known procedure or a label, whose value reaches `result`.
    fn known_body(&mut self, variable: VariableId, result: Value) {
        let (parameters, body) = self.tree.definition(variable);
        for parameter in parameters {
            let value = self.variable(parameter);
            self.facts.owners[value] = self.procedure;
        }
        self.branch(body, result);
    }

    /// Walks a body whose value reaches `result`, and then forgets what was learnt in it.
    fn branch(&mut self, body: NodeId, result: Value) {
        let mark = self.trail.len();
        let value = self.walk(body).value;
        self.facts.flows(value, result, Types::UNKNOWN);
        self.undo(mark);
    }

    fn labels(&mut self, parts: &[NodeId]) -> Inferred {
        let result = self.fresh();
        self.branch(parts[0], result);
        for &lambda in &parts[1..] {
            self.known_body(self.tree.named_by(lambda), result);
        }
        Inferred::plain(result)
    }

    /// Walks the arguments of a known procedure or a label, and lets them flow to its parameters.
    fn pass(&mut self, callee: VariableId, arguments: &[NodeId]) -> SmallVec<[Value; 4]> {
        let values = self.walk_all(arguments);
        for (parameter, &value) in self.tree.definition(callee).0.into_iter().zip(&values) {
            self.bind(parameter, value);
        }
        values
    }

    fn call(&mut self, call: NodeId) -> Inferred {
        let parts = &self.tree[call].parts;
        if let Some(callee) = self.tree.known_callee(call) {
            let values = self.pass(callee, &parts[1..]);
            let result = match self.general_case(call, callee, &values) {
                Some(result) => result,
                None => self.variable(callee),
            };
            return Inferred::plain(result);
        }
        self.walk_escaping(parts);
        if let Some(callee) = self.narrowable(parts[0]) {
            self.narrow(callee, Types::PROCEDURE);
        }
        Inferred::plain(self.shared_with(Types::UNKNOWN))
    }
}

/// The operands that a service only reads: it neither keeps nor changes any part of them.
fn inspected_operands(service: Service) -> Option<&'static [usize]> {
    use Service::*;
    match service {
        Display | Write | WriteShared | WriteSimple => Some(&[0]),
        Eqv | Equal => Some(&[0, 1]),
        IndexFailure => Some(&[3]),
        _ => None,
    }
}
