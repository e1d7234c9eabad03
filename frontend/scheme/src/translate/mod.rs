//! From core Scheme to the tree.
//!
//! Afterwards `letrec*` has become `Let` and `Fix`, in the order that `schedule` gives. An assigned
//! variable is a cell that only `Let` binds and only `Read` and `Write` mention. A call of a
//! library procedure that stands for a primitive has become that primitive.

mod calls;
mod definitions;
mod expressions;
mod schedule;

use framewright_expander::ast::{self, Program, Statement};
use framewright_expander::fault::Fault;
use framewright_expander::primitive::Primitive;
use framewright_ir::{Id, Sources, Span};
use rustc_hash::FxHashMap;

use super::Options;
use super::tree::{Binding, Constant, Form, NodeId, Origin, Routine, Tree, Variable, VariableId};
use schedule::{Schedule, is_active, schedule_definitions};

pub(super) fn translate(mut program: Program, sources: &Sources, options: &Options) -> Tree {
    let mut tree = empty_tree(&mut program, sources);
    let primitives = classify_globals(&mut tree, &program, options);
    let schedule = schedule(&program, &tree, &primitives);
    let mut translator = Translator {
        program: &program,
        sources,
        tree,
        schedule,
        primitives,
        defined_flags: FxHashMap::default(),
        lambdas: 0,
    };
    let mut bindings = translator.statements(None, &program.top_level);
    let mut tree = translator.tree;
    export_routines(&mut tree, &program, &mut bindings);
    let end = tree.constant(Constant::Unspecified, Span::NONE);
    tree.root = tree.wrap_all(bindings, end);
    tree
}

/// A tree with the program's variables and no nodes. It takes the constants out of the program.
fn empty_tree(program: &mut Program, sources: &Sources) -> Tree {
    let variable = |source: &ast::Variable| Variable {
        name: Some(source.name.as_str().into()),
        assigned: source.assigned,
        is_from_library: !sources.is_users(source.span),
        ..Variable::default()
    };
    Tree {
        nodes: Default::default(),
        variables: program.variables.iter().map(variable).collect(),
        formals: Default::default(),
        constants: std::mem::take(&mut program.constants),
        descriptors: Vec::new(),
        root: NodeId::new(0),
        captures: false,
        unboxed: Default::default(),
        likely_complex: Default::default(),
    }
}

fn schedule(
    program: &Program,
    tree: &Tree,
    primitives: &FxHashMap<VariableId, Primitive>,
) -> Schedule {
    let list = program.library.get("list").copied();
    let is_procedure = |statement: &Statement| defines_procedure(statement, program, tree);
    let is_constructor = |variable: VariableId| {
        Some(variable) == list || primitives.get(&variable).is_some_and(|&it| !is_active(it))
    };
    schedule_definitions(program, &is_procedure, &is_constructor)
}

/// Keeps the library's procedures that slow paths and failures call, though no source names them.
fn export_routines(tree: &mut Tree, program: &Program, bindings: &mut Vec<Binding>) {
    let slow_paths =
        Primitive::ALL.iter().filter_map(|&it| Some((it.slow_path()?, Routine::SlowPath(it))));
    let failures = Fault::ALL.map(|fault| (fault.procedure(), Routine::Fail(fault)));
    for (name, routine) in slow_paths.chain(failures) {
        if let Some(&variable) = program.library.get(name) {
            let procedure = tree.reference(variable, Span::NONE);
            let export = tree.add(Form::Export(routine), [procedure], Span::NONE);
            bindings.push(Binding::Effect(export));
        }
    }
}

/// Marks the top-level variables, and returns those whose calls become primitives. Where an option
/// asks for calls through variables, those variables are marked as assigned.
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
                primitives.insert(variable, primitive);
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
    defined_flags: FxHashMap<VariableId, VariableId>,
    /// How many lambdas enclose the present expression.
    lambdas: u32,
}
