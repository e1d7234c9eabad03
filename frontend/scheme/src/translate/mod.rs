//! From core Scheme to the tree.
//!
//! Afterwards `letrec*` has become `Let` and `Fix`, in the order that `schedule` gives. An assigned
//! variable is a cell that only `Let` binds and only `Read` and `Write` mention. A call of a library
//! procedure that stands for a primitive has become that primitive.

use framewright_expander::ast::{self, ExpressionId, Program, Statement};
use framewright_expander::fault::{self, Fault};
use framewright_expander::primitive::{OperandCount, Primitive};
use framewright_ir::{Id, Sources, Span};
use framewright_reader::deeper;
use rustc_hash::FxHashMap;

use super::Options;
use super::schedule::{Schedule, Step, is_active, schedule_definitions};
use super::tree::{
    Binding, Constant, Form, Formals, NodeId, Origin, Parts, Role, Routine, Tree, Variable,
    VariableId,
};

pub(super) fn translate(mut program: Program, sources: &Sources, options: &Options) -> Tree {
    let constants = std::mem::take(&mut program.constants);
    let variable = |source: &ast::Variable| Variable {
        name: Some(source.name.as_str().into()),
        assigned: source.assigned,
        is_from_library: !sources.is_users(source.span),
        ..Variable::default()
    };
    let mut tree = Tree {
        nodes: Default::default(),
        variables: program.variables.iter().map(variable).collect(),
        formals: Default::default(),
        constants,
        descriptors: Vec::new(),
        root: NodeId::new(0),
        captures: false,
        unboxed: Default::default(),
        likely_complex: Default::default(),
    };
    let primitives = classify_globals(&mut tree, &program, options);

    let list = program.library.get("list").copied();
    let schedule = schedule_definitions(
        &program,
        &|statement| defines_procedure(statement, &program, &tree),
        &|variable| {
            Some(variable) == list || primitives.get(&variable).is_some_and(|&it| !is_active(it))
        },
    );
    let flags = FxHashMap::default();
    let mut translator =
        Translator { program: &program, sources, tree, schedule, primitives, flags, lambdas: 0 };
    let mut bindings = translator.statements(None, &program.top_level);
    let mut tree = translator.tree;

    let slow_paths =
        Primitive::ALL.iter().filter_map(|&it| Some((it.slow_path()?, Routine::SlowPath(it))));
    let failures = Fault::ALL.map(|fault| (fault.procedure(), Routine::Fail(fault)));
    for (name, routine) in slow_paths.chain(failures) {
        if let Some(&variable) = program.library.get(name) {
            let procedure = tree.reference(variable, Span::NONE);
            bindings.push(Binding::Effect(tree.add(
                Form::Export(routine),
                [procedure],
                Span::NONE,
            )));
        }
    }
    let end = tree.constant(Constant::Unspecified, Span::NONE);
    tree.root = tree.wrap_all(bindings, end);
    tree
}

/// Marks the top-level variables, and returns those whose calls become primitives. The switches
/// that ask for calls through variables are met by treating those variables as assigned.
fn classify_globals(
    tree: &mut Tree,
    program: &Program,
    options: &Options,
) -> FxHashMap<VariableId, Primitive> {
    let mut primitives = FxHashMap::default();
    for &variable in program.library.values() {
        tree[variable].origin = Origin::Library;
    }
    for &primitive in Primitive::ALL {
        match program.library.get(primitive.procedure_name()) {
            Some(&variable) if options.inline_primitives => {
                primitives.extend([(variable, primitive)])
            }
            Some(&variable) => tree[variable].assigned = true,
            None => {}
        }
    }
    for statement in &program.top_level {
        let is_procedure = defines_procedure(statement, program, tree);
        let Some(variable) = statement.variable.map(|id| &mut tree[id]) else { continue };
        if variable.origin != Origin::Library {
            variable.origin = Origin::TopLevel;
            variable.assigned |= is_procedure && !options.benchmark_mode;
        }
    }
    primitives
}

fn defines_procedure(statement: &Statement, program: &Program, tree: &Tree) -> bool {
    statement.variable.is_some_and(|variable| !tree[variable].assigned)
        && matches!(program.expressions[statement.value].form, ast::Form::Lambda(_))
}

struct Translator<'a> {
    program: &'a Program,
    sources: &'a Sources,
    tree: Tree,
    schedule: Schedule,
    primitives: FxHashMap<VariableId, Primitive>,
    /// For each variable whose mentions are checked, the one that says whether it is defined yet.
    flags: FxHashMap<VariableId, VariableId>,
    /// How many lambdas enclose the present expression.
    lambdas: u32,
}

impl Translator<'_> {
    fn expression(&mut self, id: ExpressionId) -> NodeId {
        let &ast::Expression { span, ref form } = &self.program.expressions[id];
        deeper(|| match form {
            ast::Form::Constant(constant) => self.tree.add(Form::Constant(*constant), [], span),
            &ast::Form::Variable(variable) => {
                let form = if self.tree[variable].assigned { Form::Read } else { Form::Reference };
                let value = self.tree.add(form(variable), [], span);
                self.once_defined(variable, id, value)
            }
            ast::Form::Unbound(name) => self.tree.fail_for_variable(fault::UNBOUND, name, span),
            &ast::Form::Assign(variable, value) => {
                let value = self.expression(value);
                let write = self.tree.add(Form::Write(variable), [value], span);
                self.once_defined(variable, id, write)
            }
            &ast::Form::If(test, yes, no) => {
                let parts = self.all(&[test, yes, no]);
                self.tree.add(Form::If, parts, span)
            }
            ast::Form::Sequence(parts) => {
                let mut parts = self.all(parts);
                let last = parts.pop().expect("a sequence is not empty");
                self.tree.wrap_all(parts.into_iter().map(Binding::Effect).collect(), last)
            }
            ast::Form::Lambda(lambda) => {
                let variable = self.tree.temporary();
                self.tree[variable].name = lambda.name.as_deref().map(Into::into);
                self.tree[variable].is_from_library = !self.sources.is_users(span);
                self.tree[variable].is_consumer = lambda.is_consumer;
                if lambda.stays_apart {
                    self.tree[variable].role = Role::Part;
                }
                self.procedure(variable, id);
                let value = self.tree.reference(variable, span);
                self.tree.wrap(Binding::Procedures([variable].into_iter().collect()), value)
            }
            ast::Form::Let(bindings, body) => {
                let bindings =
                    bindings.iter().map(|&(to, value)| self.binding(to, value)).collect();
                let body = self.expression(*body);
                self.tree.wrap_all(bindings, body)
            }
            ast::Form::Letrec(statements, body) => {
                let bindings = self.statements(Some(id), statements);
                let body = self.expression(*body);
                self.tree.wrap_all(bindings, body)
            }
            ast::Form::Call(operator, operands) => self.call(*operator, operands, span),
            ast::Form::Primitive(primitive, operands) => {
                let node = self.primitive(*primitive, operands, span);
                self.tree[node].blame = self.program.blame.get(&id).copied();
                node
            }
            ast::Form::Service(service, operands) => {
                let operands = self.all(operands);
                self.tree.add(Form::Service(*service), operands, span)
            }
        })
    }

    fn all(&mut self, expressions: &[ExpressionId]) -> Parts {
        expressions.iter().map(|&id| self.expression(id)).collect()
    }

    /// `node`, behind a check if this mention may come before the variable's definition.
    fn once_defined(
        &mut self,
        variable: VariableId,
        mention: ExpressionId,
        node: NodeId,
    ) -> NodeId {
        if !self.schedule.checked_mentions.contains(&mention) {
            return node;
        }
        let span = self.tree[node].span;
        let name = &self.program.variables[variable].name;
        let defined = self.tree.add(Form::Read(self.flags[&variable]), [], span);
        let failure = self.tree.fail_for_variable(fault::UNDEFINED, name, span);
        let nothing = self.tree.constant(Constant::Unspecified, span);
        let check = self.tree.add(Form::If, [defined, nothing, failure], span);
        self.tree.wrap(Binding::Effect(check), node)
    }

    fn binding(&mut self, variable: VariableId, value: ExpressionId) -> Binding {
        if defines_procedure(
            &Statement { variable: Some(variable), value },
            self.program,
            &self.tree,
        ) {
            self.procedure(variable, value);
            return Binding::Procedures([variable].into_iter().collect());
        }
        Binding::Let(variable, self.expression(value))
    }

    fn statements(&mut self, body: Option<ExpressionId>, statements: &[Statement]) -> Vec<Binding> {
        let mut bindings = Vec::new();
        for variable in statements.iter().filter_map(|statement| statement.variable) {
            self.declare(variable, &mut bindings);
        }
        for step in self.schedule.steps.remove(&body).unwrap_or_default() {
            match step {
                Step::Procedures(group) => {
                    let members = group.iter().map(|&index| statements[index]);
                    let members = members.filter_map(|Statement { variable, value }| {
                        variable.inspect(|&variable| self.procedure(variable, value))
                    });
                    bindings.push(Binding::Procedures(members.collect()));
                }
                Step::Statement(index) => self.statement(statements[index], &mut bindings),
            }
        }
        bindings
    }

    /// Binds what must exist before a variable's definition runs.
    fn declare(&mut self, variable: VariableId, bindings: &mut Vec<Binding>) {
        let mut cells = Vec::new();
        if self.schedule.checked.contains(&variable) {
            let flag = self.tree.temporary();
            self.tree[flag].origin = self.tree[variable].origin;
            self.flags.insert(variable, flag);
            cells.push(flag);
        }
        cells.extend(self.schedule.declared_early.get(&variable));
        for cell in cells {
            self.tree[cell].assigned = true;
            let span = self.program.variables[variable].span;
            bindings.push(Binding::Let(cell, self.tree.constant(Constant::Boolean(false), span)));
        }
    }

    fn statement(&mut self, statement: Statement, bindings: &mut Vec<Binding>) {
        let Some(variable) = statement.variable else {
            return bindings.push(Binding::Effect(self.expression(statement.value)));
        };
        let span = self.program.expressions[statement.value].span;
        if self.schedule.declared_early.contains(&variable) {
            let value = self.expression(statement.value);
            bindings.push(Binding::Effect(self.tree.add(Form::Write(variable), [value], span)));
        } else if !defines_procedure(&statement, self.program, &self.tree) {
            bindings.push(Binding::Let(variable, self.expression(statement.value)));
        }
        if let Some(&flag) = self.flags.get(&variable) {
            let yes = self.tree.constant(Constant::Boolean(true), span);
            bindings.push(Binding::Effect(self.tree.add(Form::Write(flag), [yes], span)));
        }
    }

    fn clauses(&self, id: ExpressionId) -> &'_ [ast::Clause] {
        match &self.program.expressions[id].form {
            ast::Form::Lambda(lambda) => &lambda.clauses,
            _ => &[],
        }
    }

    fn procedure(&mut self, variable: VariableId, lambda: ExpressionId) {
        let span = self.program.expressions[lambda].span;
        self.lambdas += 1;
        let clauses = (0..self.clauses(lambda).len()).map(|index| self.clause(lambda, index));
        let clauses = clauses.collect();
        self.lambdas -= 1;
        self.tree.lambda(variable, clauses, span);
    }

    /// An assigned parameter arrives under another name, and is put in a cell.
    fn clause(&mut self, lambda: ExpressionId, index: usize) -> NodeId {
        let span = self.program.expressions[lambda].span;
        let &ast::Clause { ref parameters, rest, body } = &self.clauses(lambda)[index];
        let mut formals = Formals { required: parameters[..].into(), rest };
        let mut body = self.expression(body);
        for parameter in formals.required.iter_mut().chain(&mut formals.rest) {
            if self.tree[*parameter].assigned {
                let cell = std::mem::replace(parameter, self.tree.twin(*parameter));
                self.tree[*parameter].assigned = false;
                let value = self.tree.reference(*parameter, span);
                body = self.tree.wrap(Binding::Let(cell, value), body);
            }
        }
        self.tree.clause(formals, body, span)
    }

    fn call(&mut self, operator: ExpressionId, operands: &[ExpressionId], span: Span) -> NodeId {
        if let ast::Form::Variable(variable) = self.program.expressions[operator].form
            && let Some(&primitive) = self.primitives.get(&variable)
            && let Some(node) = self.primitive_call(primitive, operands, span)
        {
            return node;
        }
        let mut parts = self.all(&[operator]);
        parts.extend(self.all(operands));
        self.tree.add(Form::Call, parts, span)
    }

    /// A call of the procedure that stands for a primitive, unless it must stay a call.
    fn primitive_call(
        &mut self,
        primitive: Primitive,
        operands: &[ExpressionId],
        span: Span,
    ) -> Option<NodeId> {
        if primitive.accepts(operands.len()) {
            return Some(self.primitive(primitive, operands, span));
        }
        let form = Form::Primitive(primitive);
        match (primitive.row().arity, operands.len()) {
            (OperandCount::Fold, 3..) => {
                let operands = self.all(operands).into_iter();
                operands.reduce(|left, right| self.tree.add(form, [left, right], span))
            }
            (OperandCount::Chain, 3) => Some(self.chain(form, operands, span)),
            (_, 3..) if primitive == Primitive::Apply => {
                let [procedure, ref items @ .., tail] = self.all(operands)[..] else { return None };
                let list = self.tree.list(items, tail, span);
                Some(self.tree.add(form, [procedure, list], span))
            }
            _ => None,
        }
    }

    /// `(< a b c)`. The second comparison is made even when the first fails, for its checks.
    fn chain(&mut self, comparison: Form, operands: &[ExpressionId], span: Span) -> NodeId {
        let variables = [(); 3].map(|()| self.tree.temporary());
        let values = self.all(operands);
        let bindings =
            variables.iter().zip(values).map(|(&to, value)| Binding::Let(to, value)).collect();
        let [first, second, checking] = [0, 1, 1].map(|at| {
            let operands = self.tree.references(&variables[at..at + 2], span);
            self.tree.add(comparison, operands, span)
        });
        let no = self.tree.constant(Constant::Boolean(false), span);
        let no = self.tree.wrap(Binding::Effect(checking), no);
        let body = self.tree.add(Form::If, [first, second, no], span);
        self.tree.wrap_all(bindings, body)
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[ExpressionId], span: Span) -> NodeId {
        if let (Primitive::CallWithValues, &[producer, consumer]) = (primitive, operands) {
            return self.call_with_values(producer, consumer, span);
        }
        self.tree.captures |= primitive == Primitive::Capture;
        let operands = self.all(operands);
        match (primitive, &operands[..]) {
            (Primitive::Values, &[only]) => only,
            (Primitive::Not, &[test]) => {
                let [no, yes] =
                    [false, true].map(|it| self.tree.constant(Constant::Boolean(it), span));
                self.tree.add(Form::If, [test, no, yes], span)
            }
            // Outside every lambda it runs once, so its descriptor can be static.
            (Primitive::RecordType, _) if self.lambdas == 0 => {
                let items = operands.iter().filter_map(|&it| self.tree.constant_id(it)).collect();
                let descriptor = self.tree.constant(Constant::Vector(items), span);
                self.tree.descriptors.extend(self.tree.constant_id(descriptor));
                descriptor
            }
            _ => self.tree.add(Form::Primitive(primitive), operands, span),
        }
    }

    fn call_with_values(
        &mut self,
        producer: ExpressionId,
        consumer: ExpressionId,
        span: Span,
    ) -> NodeId {
        let values = match self.clauses(producer) {
            [ast::Clause { parameters, rest: None, body }] if parameters.is_empty() => {
                self.expression(*body)
            }
            _ => self.call(producer, &[], span),
        };
        if let [ast::Clause { rest: None, .. }] = self.clauses(consumer) {
            let clause = self.clause(consumer, 0);
            return self.tree.add(Form::Receive, [values, clause], span);
        }
        let consumer = self.expression(consumer);
        let list = self.tree.add(Form::ValuesToList, [values], span);
        self.tree.add(Form::Primitive(Primitive::Apply), [consumer, list], span)
    }
}
