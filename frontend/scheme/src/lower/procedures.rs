//! How a procedure takes its arguments.
//!
//! A known procedure has exactly its parameters. An open one gets its closure, the packed count
//! of arguments, and up to [`REGISTER_ARGUMENTS`] of them. If there are more, the last
//! register holds a new list of the rest, so no mismatch can disturb the stack.

use framewright_expander::ast::TOP_LEVEL;
use framewright_expander::fault::Fault;
use framewright_ir::{
    Address, Callee, Comparison, Kind, Linkage, Operand, Operation, Procedure, Span, Test,
};
use framewright_runtime::layout::{NULL, Tag};

use super::checks;
use super::counts::{self, BEFORE_LIST, REGISTER_ARGUMENTS, count_operand};
use super::expressions::Body;
use super::jobs::{Helper, Job};
use super::unit::Unit;
use super::value::{Shape, Value};
use super::variables::{Variables, parameter_kind};
use super::writer::{Class, Destination, Writer};
use crate::tree::{Form, Formals, NodeId, Role, Tree, VariableId};

/// No top level of this many nodes is refused.
const NEVER_TOO_LARGE: usize = 3000;

pub fn top_level(unit: &mut Unit, variables: &mut Variables) -> Procedure {
    let root = unit.tree.root;
    let span = place_of_top_level(unit);
    let code = Writer::new(unit, TOP_LEVEL.into(), span, Linkage::Fixed, Shape::Object);
    let mut body = Body::new(code, variables);
    body.deliver(root, Destination::Return);
    body.code.finish()
}

/// The top level has no place of its own. If it may be refused as too large, it takes that of
/// its largest form, for the message.
fn place_of_top_level(unit: &Unit) -> Span {
    let tree = unit.tree;
    let mut total = 0;
    let mut largest = 0;
    let mut place = Span::NONE;
    for form in top_level_forms(tree) {
        if unit.sources.is_users(tree[form].span) {
            let size = tree.descendants(form).count();
            total += size;
            if size > largest {
                largest = size;
                place = tree[form].span;
            }
        }
    }
    if total > NEVER_TOO_LARGE { place } else { Span::NONE }
}

/// The expressions that the top level evaluates one after another.
fn top_level_forms(tree: &Tree) -> Vec<NodeId> {
    let mut forms = Vec::new();
    let mut rest = Some(tree.root);
    while let Some(node) = rest {
        match tree[node].form {
            Form::Let(_) | Form::Sequence | Form::Receive => forms.push(tree[node].parts[0]),
            Form::Fix | Form::Clause(_) => {}
            _ => {
                forms.push(node);
                break;
            }
        }
        rest = tree.tail_parts(node).next();
    }
    forms
}

fn lambda_of(tree: &Tree, procedure: VariableId) -> NodeId {
    tree[procedure].lambda.expect("only a procedure is requested")
}

/// Starts the graph of one of the tree's procedures.
fn start<'u, 'a>(
    unit: &'u mut Unit<'a>,
    procedure: VariableId,
    linkage: Linkage,
    shape: Shape,
) -> Writer<'u, 'a> {
    let tree = unit.tree;
    let name = tree.procedure_name(procedure);
    let suffix = match tree[procedure].role {
        Role::Plain | Role::Part => "",
        Role::Entry => " (entry)",
        Role::Fallback => " (general)",
    };
    let span = tree[lambda_of(tree, procedure)].span;
    let mut code = Writer::new(unit, format!("{name}{suffix}"), span, linkage, shape);
    if tree[procedure].is_from_library {
        code.stand_in = code.sources.chains.stand_in(&format!("{name} (library)"));
    }
    code
}

pub fn known_procedure(
    unit: &mut Unit,
    variables: &mut Variables,
    procedure: VariableId,
) -> Procedure {
    let tree = unit.tree;
    let layout = &unit.closures.layouts[&procedure];
    let mut code = start(unit, procedure, Linkage::Known, Shape::of(tree[procedure].types));
    let entry = code.builder.entry();
    variables.receive_parameters(&mut code, entry, &layout.parameters);
    if let Some(owner) = layout.closure {
        let closure = variables.object(&mut code, owner);
        variables.open_closure(&code, owner, closure, &layout.parameters);
    }
    let (_, expression) = tree.definition(procedure);
    let mut body = Body::new(code, variables);
    body.deliver(expression, Destination::Return);
    body.code.finish()
}

/// A register beyond the count holds any bits. It is never live where the collector can run.
pub fn open_procedure(
    unit: &mut Unit,
    variables: &mut Variables,
    procedure: VariableId,
) -> Procedure {
    let tree = unit.tree;
    let clauses = &tree[lambda_of(tree, procedure)].parts;
    let mut code = start(unit, procedure, Linkage::Fixed, Shape::Object);
    let closure = code.parameter(Kind::Object);
    let count = code.parameter(Kind::Word);
    variables.open_closure(&code, procedure, closure, &[]);
    let needed = clauses.iter().map(|&clause| registers_needed(tree.formals(clause))).max();
    let registers: Vec<Operand> =
        (0..needed.unwrap_or(0)).map(|_| code.parameter(Kind::Object)).collect();

    let complaint = counts::count_complaint(&mut code, &tree.signature(procedure), count);
    let mut body = Body::new(code, variables);
    for (index, &clause) in clauses.iter().enumerate() {
        let code = &mut body.code;
        // Without a span, a wrong count is blamed on the call.
        code.builder.span = Span::NONE;
        let formals = tree.formals(clause);
        let next = code.join(None);
        let test = counts::accepts_count(code, formals, count);
        let accepts_any = formals.accepts(0) && formals.rest.is_some();
        match (accepts_any, index + 1 == clauses.len()) {
            (true, _) => {}
            (false, true) => checks::check(code, test, Fault::Count, complaint.clone()),
            (false, false) => code.go_on_if(test, next),
        }
        bind_formals(code, body.variables, formals, count, &registers);
        body.deliver(tree[clause].parts[0], Destination::Return);
        if body.code.resume(next).is_none() {
            return body.code.finish();
        }
    }
    body.code.builder.span = Span::NONE;
    checks::fail(&mut body.code, Fault::Count, complaint);
    body.code.finish()
}

fn registers_needed(formals: &Formals) -> usize {
    match formals.rest {
        Some(_) => REGISTER_ARGUMENTS,
        None => formals.required.len().min(REGISTER_ARGUMENTS),
    }
}

fn bind_formals(
    code: &mut Writer,
    variables: &mut Variables,
    formals: &Formals,
    count: Operand,
    registers: &[Operand],
) {
    let required = formals.required.len();
    let has_list = formals.rest.is_some() || required > REGISTER_ARGUMENTS;
    let direct = if has_list { required.min(BEFORE_LIST) } else { required };
    for (&parameter, &register) in formals.required.iter().zip(&registers[..direct]) {
        variables.bind(code, parameter, Value::Object(register));
    }
    let mut list = match formals.rest {
        Some(_) => rest_list(code, count, &registers[direct..]),
        None if has_list => registers[BEFORE_LIST],
        None => return,
    };
    for &parameter in &formals.required[direct..] {
        let item = code.load(Address::at(list, Tag::Pair.offset(0)), Class::Car);
        list = code.load(Address::at(list, Tag::Pair.offset(1)), Class::Cdr);
        variables.bind(code, parameter, Value::Object(item));
    }
    if let Some(rest) = formals.rest {
        variables.bind(code, rest, Value::Object(list));
    }
}

/// A list of the arguments that are in the last registers.
fn rest_list(code: &mut Writer, packed: Operand, registers: &[Operand]) -> Operand {
    let count = counts::few_count(code, packed);
    let skipped = REGISTER_ARGUMENTS - registers.len();
    let some = code.join(None);
    let done = code.join(Some(Shape::Object));
    code.go_on_if(Test::new(Comparison::Equal, count, count_operand(skipped)), some);
    code.arrive(done, [Value::Object(Operand::Integer(NULL))]);
    code.resume(some);
    let list = code.slow_call(Helper::RestList(skipped), [&[count], registers].concat());
    code.arrive(done, [Value::Object(list)]);
    code.only_object(done)
}

/// The slow path through which a procedure that never returns is called.
pub fn raising_path(unit: &mut Unit, procedure: VariableId) -> Procedure {
    let tree = unit.tree;
    let parameters = &unit.closures.layouts[&procedure].parameters;
    let name = format!("{} (slow path)", tree.procedure_name(procedure));
    let mut code = Writer::new(unit, name, Span::NONE, Linkage::Fixed, Shape::Object);
    let arguments = parameters.iter().map(|&it| code.parameter(parameter_kind(tree, it))).collect();
    let callee = Callee::Direct(code.unit.request(Job::Procedure(procedure)));
    code.builder.push(Operation::TailCall { callee, arguments });
    code.finish()
}
