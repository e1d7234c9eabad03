//! How a procedure takes its arguments.
//!
//! A known procedure has exactly its parameters. An open one gets its closure, the packed count
//! of arguments, and up to [`REGISTER_ARGUMENTS`] of them. If there are more, the last
//! register holds a new list of the rest, so no mismatch can disturb the stack.

use framewright_expander::ast::TOP_LEVEL;
use framewright_expander::fault::Fault;
use framewright_ir::{Address, Callee, Comparison, Kind, Linkage, Operand, Operation, Span, Test};
use framewright_runtime::layout::{NULL, Tag};

use super::counts::count_operand;
use super::objects::Class;
use super::results::Shape;
use super::routines::Helper;
use super::{Destination, Job, Lowering, Value};
use crate::closures::OPEN_PREFIX;
use crate::tree::{Form, Formals, NodeId, Role, VariableId};

pub(super) const REGISTER_ARGUMENTS: usize = Linkage::FIXED_PARAMETERS - OPEN_PREFIX;

/// How many arguments precede the list, when there is one.
pub(super) const BEFORE_LIST: usize = REGISTER_ARGUMENTS - 1;

/// No top level of this many nodes is refused.
const NEVER_TOO_LARGE: usize = 3000;

impl Lowering<'_> {
    pub(super) fn top_level(&mut self) {
        self.start(TOP_LEVEL, self.place_of_top_level(), Linkage::Fixed, Shape::Object);
        self.deliver(self.tree.root, Destination::Return);
    }

    /// The top level has no place of its own. If it may be refused as too large, it takes that of
    /// its largest form, for the message.
    fn place_of_top_level(&self) -> Span {
        let tree = self.tree;
        let (mut total, mut largest, mut place) = (0, 0, Span::NONE);
        let mut next = Some(tree.root);
        while let Some(node) = next {
            let form = match tree[node].form {
                Form::Let(_) | Form::Sequence | Form::Receive => Some(tree[node].parts[0]),
                Form::Fix | Form::Clause(_) => None,
                _ => Some(node),
            };
            next = tree.tail_parts(node).next().filter(|_| form != Some(node));
            let Some(form) = form.filter(|&it| self.sources.is_users(tree[it].span)) else {
                continue;
            };
            let size = tree.descendants(form).count();
            total += size;
            if size > largest {
                (largest, place) = (size, tree[form].span);
            }
        }
        if total > NEVER_TOO_LARGE { place } else { Span::NONE }
    }

    fn lambda(&self, variable: VariableId) -> NodeId {
        self.tree[variable].lambda.expect("only a procedure is requested")
    }

    fn symbol_name(&self, variable: VariableId) -> String {
        let suffix = match self.tree[variable].role {
            Role::Plain | Role::Part => "",
            Role::Entry => " (entry)",
            Role::Fallback => " (general)",
        };
        format!("{}{suffix}", self.tree.procedure_name(variable))
    }

    pub(super) fn known_procedure(&mut self, variable: VariableId) {
        let (tree, layout) = (self.tree, &self.closures.layouts[&variable]);
        let (span, shape) = (tree[self.lambda(variable)].span, Shape::of(tree[variable].types));
        self.start(self.symbol_name(variable), span, Linkage::Known, shape);
        self.receive_parameters(self.builder.entry(), &layout.parameters);
        if let Some(owner) = layout.closure {
            let homes: Vec<_> = layout.parameters.iter().map(|&it| self.homes[it]).collect();
            let closure = self.variable(owner);
            let closure = self.object(closure);
            self.open_closure(owner, closure);
            layout.parameters.iter().zip(homes).for_each(|(&it, home)| self.homes[it] = home);
        }
        self.deliver(tree.definition(variable).1, Destination::Return);
    }

    /// A register beyond the count holds any bits. It is never live where the collector can run.
    pub(super) fn open_procedure(&mut self, variable: VariableId) {
        let (tree, lambda) = (self.tree, self.lambda(variable));
        self.start(self.symbol_name(variable), tree[lambda].span, Linkage::Fixed, Shape::Object);
        let [closure, count] = [Kind::Object, Kind::Word].map(|kind| self.parameter(kind));
        self.open_closure(variable, closure);
        let clauses = &tree[lambda].parts;
        let needed =
            |formals: &Formals| formals.rest.map_or(formals.required.len(), |_| usize::MAX);
        let registers =
            clauses.iter().map(|&clause| needed(tree.formals(clause))).max().unwrap_or(0);
        let registers: Vec<Operand> =
            (0..registers.min(REGISTER_ARGUMENTS)).map(|_| self.parameter(Kind::Object)).collect();

        let complaint = self.count_complaint(&tree.signature(variable), count);
        for (index, &clause) in clauses.iter().enumerate() {
            // Without a span, a wrong count is blamed on the call.
            self.builder.span = Span::NONE;
            let (formals, next) = (tree.formals(clause), self.join(None));
            let test = self.accepts_count(formals, count);
            match (index + 1 == clauses.len(), formals.accepts(0) && formals.rest.is_some()) {
                (_, true) => {}
                (true, _) => self.check(test, Fault::Count, complaint.clone()),
                (false, _) => self.go_on_if(test, next),
            }
            self.bind_formals(formals, count, &registers);
            self.deliver(tree[clause].parts[0], Destination::Return);
            if self.resume(next).is_none() {
                return;
            }
        }
        self.builder.span = Span::NONE;
        self.fail(Fault::Count, complaint);
    }

    fn bind_formals(&mut self, formals: &Formals, count: Operand, registers: &[Operand]) {
        let required = formals.required.len();
        let listed = formals.rest.is_some() || required > REGISTER_ARGUMENTS;
        let direct = if listed { required.min(BEFORE_LIST) } else { required };
        for (&parameter, &register) in formals.required.iter().zip(&registers[..direct]) {
            self.bind(parameter, Value::Object(register));
        }
        let mut list = match formals.rest {
            Some(_) => self.rest_list(count, &registers[direct..]),
            None if listed => registers[BEFORE_LIST],
            None => return,
        };
        for &parameter in &formals.required[direct..] {
            let item = self.load(Address::at(list, Tag::Pair.offset(0)), Class::Car);
            list = self.load(Address::at(list, Tag::Pair.offset(1)), Class::Cdr);
            self.bind(parameter, Value::Object(item));
        }
        formals.rest.into_iter().for_each(|rest| self.bind(rest, Value::Object(list)));
    }

    /// A list of the arguments that are in the last registers.
    fn rest_list(&mut self, packed: Operand, registers: &[Operand]) -> Operand {
        let count = self.few_count(packed);
        let skipped = REGISTER_ARGUMENTS - registers.len();
        let (some, done) = (self.join(None), self.join(Some(Shape::Object)));
        self.go_on_if(Test::new(Comparison::Equal, count, count_operand(skipped)), some);
        self.arrive(done, [Value::Object(Operand::Integer(NULL))]);
        self.resume(some);
        let list = self.slow_call(Helper::RestList(skipped), [&[count], registers].concat());
        self.arrive(done, [Value::Object(list)]);
        self.only_object(done)
    }

    pub(super) fn raising_path(&mut self, variable: VariableId) {
        let name = format!("{} (slow path)", self.tree.procedure_name(variable));
        self.start(name, Span::NONE, Linkage::Fixed, Shape::Object);
        let parameters = self.closures.layouts[&variable].parameters.iter();
        let arguments = parameters.map(|&it| self.parameter(self.kind(it))).collect();
        let callee = Callee::Direct(self.request(Job::Procedure(variable)));
        self.builder.push(Operation::TailCall { callee, arguments });
    }
}
