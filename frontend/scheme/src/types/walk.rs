//! Walks the tree in the order of evaluation, and states how values flow through it.
//!
//! Once a test or a check has shown something of a variable, the walk gives the variable a new value
//! that holds only those types, for as long as that knowledge lasts.

use framewright_analyses::scheme::Value;
use framewright_expander::primitive::Primitive;
use framewright_ir::IdVec;
use framewright_reader::deeper;
use framewright_runtime::services::Service;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::facts::Facts;
use crate::tree::{Constant, Form, NodeId, Tree, VariableId};
use crate::type_set::Types;

/// How much is remembered of the variables along one way out of an expression.
const MOST_NARROWINGS: usize = 16;

/// What is known of variables along some path, or `None` if there is no such path.
pub(super) type Path = Option<SmallVec<[(VariableId, Types); 2]>>;

/// What the walk found of an expression.
pub(super) struct Walked {
    pub value: Value,
    /// What else is known once it has turned out true, and false.
    pub paths: [Path; 2],
}

impl Walked {
    pub fn plain(value: Value) -> Self {
        Self { value, paths: [Some(SmallVec::new()), Some(SmallVec::new())] }
    }

    fn never(value: Value) -> Self {
        Self { value, paths: [None, None] }
    }
}

pub(super) struct Walker<'a> {
    pub tree: &'a Tree,
    pub facts: Facts,
    procedure: Option<VariableId>,
    /// The present value of each narrowed variable, and what it has been narrowed to.
    pub narrowed: IdVec<VariableId, Option<(Value, Types)>>,
    /// Each narrowing in force, with what it replaced.
    trail: Vec<(VariableId, Option<(Value, Types)>)>,
    /// Values with fixed types, which any number of nodes can share.
    fixed: FxHashMap<Types, Value>,
    /// The value of 0 and of 1, which say little of the numbers that they are mixed with.
    neutral: Value,
    /// Whether the program takes a square root, without which no sign matters.
    takes_roots: bool,
}

pub(super) fn gather_facts(tree: &Tree) -> Facts {
    let variables = tree.variables.len();
    let is_root = |node: NodeId| tree[node].form == Form::Service(Service::SquareRoot);
    let mut walker = Walker {
        tree,
        facts: Facts { variables: IdVec::filled(None, variables), ..Facts::default() },
        procedure: None,
        narrowed: IdVec::filled(None, variables),
        trail: Vec::new(),
        fixed: FxHashMap::default(),
        neutral: Value(0),
        takes_roots: tree.descendants(tree.root).any(is_root),
    };
    walker.neutral = walker.holding(Types::SMALL);
    walker.facts.signs.not_negative.push(walker.neutral);
    walker.literal_containers();
    walker.walk(tree.root);
    walker.facts
}

impl Walker<'_> {
    pub fn fresh(&mut self) -> Value {
        self.facts.owners.push(self.procedure)
    }

    /// A new value with these types.
    pub fn holding(&mut self, types: Types) -> Value {
        let value = self.fresh();
        self.facts.is(value, types);
        value
    }

    /// A value with these types, shared unless it may be a flonum and so needs a guess of its own.
    pub fn fixed(&mut self, types: Types) -> Value {
        if let Some(&value) = self.fixed.get(&types) {
            return value;
        }
        let value = self.holding(types);
        if !types.meets(Types::FLONUM) {
            self.fixed.insert(types, value);
            self.facts.integer.extend(types.meets(Types::FIXNUM).then_some(value));
        }
        value
    }

    pub fn variable(&mut self, variable: VariableId) -> Value {
        let value = self.facts.variables[variable].unwrap_or_else(|| self.fresh());
        *self.facts.variables[variable].insert(value)
    }

    fn bind(&mut self, variable: VariableId, value: Value) {
        let bound = self.variable(variable);
        self.facts.flows(value, bound, Types::ANY);
    }

    /// The variable that a node mentions, if what is learnt of it stays true. A continuation can
    /// run a global's definition again.
    pub fn subject(&self, node: NodeId) -> Option<VariableId> {
        let id = self.tree.referenced(node)?;
        let variable = &self.tree[id];
        (variable.lambda.is_none() && !(variable.global && self.tree.captures)).then_some(id)
    }

    /// Narrowing to just [`Types::SMALL`] says that the variable has been a valid index.
    pub fn narrow(&mut self, variable: VariableId, types: Types) {
        let before = self.narrowed[variable];
        let (old, known) = before.unwrap_or_else(|| (self.variable(variable), Types::ANY));
        let passing = if types.meets(Types::SMALL) { types | Types::FIXNUM } else { types };
        if known.within(passing) && (types != Types::SMALL || known == types) {
            return;
        }
        let new = self.fresh();
        let known = if types == Types::SMALL {
            self.facts.gives(old, passing, new, types);
            types
        } else {
            self.facts.flows(old, new, passing);
            known & passing
        };
        self.trail.push((variable, before));
        self.narrowed[variable] = Some((new, known));
    }

    /// Undoes the narrowings since `mark`, and returns the first few.
    fn undo(&mut self, mark: usize) -> Path {
        let variables =
            self.trail[mark..].iter().take(MOST_NARROWINGS).map(|&(variable, _)| variable);
        let learnt = variables.filter_map(|it| Some((it, self.narrowed[it]?.1))).collect();
        for (variable, before) in self.trail.drain(mark..).rev() {
            self.narrowed[variable] = before;
        }
        Some(learnt)
    }

    fn walk(&mut self, node: NodeId) -> Walked {
        let walked = deeper(|| self.form(node));
        self.facts.nodes.push((node, walked.value));
        walked
    }

    pub fn values(&mut self, nodes: &[NodeId]) -> SmallVec<[Value; 4]> {
        nodes.iter().map(|&node| self.walk(node).value).collect()
    }

    fn form(&mut self, node: NodeId) -> Walked {
        let tree = self.tree;
        let parts = &tree[node].parts[..];
        match tree[node].form {
            Form::Constant(id) => {
                let types = Types::of_constant(&tree.constants[id]);
                let is_neutral = matches!(tree.constants[id], Constant::Fixnum(0 | 1));
                let mut walked =
                    Walked::plain(if is_neutral { self.neutral } else { self.fixed(types) });
                if matches!(tree.constants[id], Constant::Flonum(0.0..)) {
                    self.facts.signs.not_negative.push(walked.value);
                }
                walked.paths[usize::from(types != Types::FALSE)] = None;
                walked
            }
            Form::Reference(it) if tree[it].lambda.is_some() => {
                Walked::plain(self.fixed(Types::PROCEDURE))
            }
            Form::Reference(it) | Form::Read(it) => {
                let value =
                    self.narrowed[it].map_or_else(|| self.variable(it), |narrowed| narrowed.0);
                Walked {
                    paths: self.split(node, Types::ANY - Types::FALSE),
                    ..Walked::plain(value)
                }
            }
            Form::Write(variable) => {
                let value = self.walk(parts[0]).value;
                self.bind(variable, value);
                Walked::plain(self.fixed(Types::MARKER))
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
            Form::Receive => {
                self.lose_track_of(&parts[..1]);
                self.walk(parts[1])
            }
            Form::Clause(_) => {
                for parameter in tree.formals(node).all() {
                    let value = self.variable(parameter);
                    self.facts.is(value, Types::ANY);
                }
                self.walk(parts[0])
            }
            Form::Fix => {
                parts[1..].iter().for_each(|&lambda| self.procedure(lambda));
                self.walk(parts[0])
            }
            Form::Labels => self.labels(parts),
            Form::Jump(label) => {
                self.pass(label, parts);
                Walked::never(self.fixed(Types::NONE))
            }
            Form::Call => self.call(node),
            Form::Primitive(primitive) => self.primitive(node, primitive),
            Form::Fail(_) | Form::Service(Service::Exit | Service::Uncaught) => {
                let values = self.values(parts);
                self.facts.heap.irritants.extend(values);
                Walked::never(self.fixed(Types::NONE))
            }
            Form::Service(service) if let Some(inspected) = inspected_operands(service) => {
                for (index, value) in self.values(parts).into_iter().enumerate() {
                    if !inspected.contains(&index) {
                        self.facts.heap.leaves.push(value);
                    }
                }
                Walked::plain(self.fixed(Types::ANY))
            }
            form @ (Form::Service(_) | Form::ValuesToList | Form::Export(_) | Form::Lambda(_)) => {
                self.facts.heap.reads_irritants |= form == Form::Service(Service::ErrorIrritants);
                self.lose_track_of(parts);
                Walked::plain(self.fixed(Types::ANY))
            }
        }
    }

    /// Walks nodes whose values go where the rules cannot follow.
    fn lose_track_of(&mut self, nodes: &[NodeId]) {
        let values = self.values(nodes);
        self.facts.heap.leaves.extend(values);
    }

    /// The paths on which a node has one of these types, and on which it has none.
    pub fn split(&self, node: NodeId, types: Types) -> [Path; 2] {
        let subject = self.subject(node);
        [types, Types::ANY - types]
            .map(|types| Some(subject.map(|it| (it, types)).into_iter().collect()))
    }

    fn conditional(&mut self, parts: &[NodeId]) -> Walked {
        let test = self.walk(parts[0]);
        let mut whole = Walked::never(self.fresh());
        let mut after = None;
        for ((&arm, entry), holds) in parts[1..].iter().zip(test.paths).zip([true, false]) {
            let mark = self.trail.len();
            entry.iter().flatten().for_each(|&(variable, types)| self.narrow(variable, types));
            if let Some(variable) = self.shown_not_negative(parts[0], holds) {
                self.settle_sign(variable);
            }
            let walked = self.walk(arm);
            let learnt =
                self.undo(mark).filter(|_| entry.is_some() && walked.paths != [None, None]);
            self.facts.flows(walked.value, whole.value, Types::UNKNOWN);
            for (merged, path) in whole.paths.iter_mut().zip(walked.paths) {
                *merged = either(merged.take(), both(&learnt, path));
            }
            after = either(after, learnt);
        }
        after.iter().flatten().for_each(|&(variable, types)| self.narrow(variable, types));
        whole
    }

    /// The variable that cannot be negative once a test has held, or has failed.
    fn shown_not_negative(&self, test: NodeId, holds: bool) -> Option<VariableId> {
        use Primitive::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let (Form::Primitive(comparison), &[left, right]) =
            (self.tree[test].form, &self.tree[test].parts[..])
        else {
            return None;
        };
        let left_is_higher = match comparison {
            Greater | GreaterOrEqual => holds,
            Less | LessOrEqual => !holds,
            _ => return None,
        };
        let (higher, lower) = if left_is_higher { (left, right) } else { (right, left) };
        let is_bounded =
            matches!(self.tree.literal(lower)?, Constant::Fixnum(0..) | Constant::Flonum(0.0..));
        self.subject(higher).filter(|_| is_bounded && self.takes_roots)
    }

    /// Gives a variable a new value, which `signs.dl` knows not to be negative.
    fn settle_sign(&mut self, variable: VariableId) {
        let before = self.narrowed[variable];
        let (old, known) = before.unwrap_or_else(|| (self.variable(variable), Types::ANY));
        let new = self.fresh();
        self.facts.flows(old, new, Types::NUMBER - Types::COMPLEX);
        self.facts.signs.not_negative.push(new);
        self.trail.push((variable, before));
        self.narrowed[variable] = Some((new, known));
    }

    fn procedure(&mut self, lambda: NodeId) {
        let variable = self.tree.named_by(lambda);
        let (outer, mark) = (self.procedure.replace(variable), self.trail.len());
        if self.tree.is_known(variable) {
            let result = self.variable(variable);
            self.facts.owners[result] = self.procedure;
            self.known_body(variable, result);
        } else {
            for &clause in &self.tree[lambda].parts {
                self.lose_track_of(&[clause]);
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

    fn branch(&mut self, body: NodeId, result: Value) {
        let mark = self.trail.len();
        let value = self.walk(body).value;
        self.facts.flows(value, result, Types::UNKNOWN);
        self.undo(mark);
    }

    fn labels(&mut self, parts: &[NodeId]) -> Walked {
        let result = self.fresh();
        self.branch(parts[0], result);
        parts[1..].iter().for_each(|&lambda| self.known_body(self.tree.named_by(lambda), result));
        Walked::plain(result)
    }

    fn pass(&mut self, callee: VariableId, arguments: &[NodeId]) -> SmallVec<[Value; 4]> {
        let values = self.values(arguments);
        for (parameter, &value) in self.tree.definition(callee).0.into_iter().zip(&values) {
            self.bind(parameter, value);
        }
        values
    }

    fn call(&mut self, call: NodeId) -> Walked {
        let parts = &self.tree[call].parts;
        if let Some(callee) = self.tree.known_callee(call) {
            let values = self.pass(callee, &parts[1..]);
            let result = self.general_case(call, callee, &values);
            return Walked::plain(result.unwrap_or_else(|| self.variable(callee)));
        }
        self.lose_track_of(parts);
        if let Some(callee) = self.subject(parts[0]) {
            self.narrow(callee, Types::PROCEDURE);
        }
        Walked::plain(self.fixed(Types::UNKNOWN))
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

/// What is known along one path and then another.
fn both(first: &Path, then: Path) -> Path {
    let mut known = then?;
    known.extend(first.as_ref()?.iter().copied());
    known.truncate(MOST_NARROWINGS);
    Some(known)
}

/// What is known where two paths meet.
fn either(one: Path, other: Path) -> Path {
    let (Some(one), Some(other)) = (&one, &other) else { return one.or(other) };
    let common = one.iter().filter_map(|&(variable, types)| {
        let (_, more) = other.iter().find(|it| it.0 == variable)?;
        Some((variable, types | *more))
    });
    Some(common.collect())
}
