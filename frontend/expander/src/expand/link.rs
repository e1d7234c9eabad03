//! Links a compiled program with its evaluator, `library/evaluator.scm`.
//!
//! Evaluated code finds each top-level variable in a *cell*, a pair of its value and its name. The
//! cells are constants of the program. A variable that cannot change is copied into its cell once
//! it has a value. Any other lives there:
//!
//! ```text
//! (define n 0)       →    (%set-car! '#0=(#0# . n) 0)
//! (set! n (+ n 1))   →    (%assign-cell! '#0# (+ (%cell-value '#0#) 1))
//! ```
//!
//! The program holds all of R7RS-small, all that it imports, and the built-in libraries whose names
//! it quotes. The evaluator runs any other definition of the library from its text, so each
//! primitive and service gets a procedure too.

use alloc::vec::Vec;

use framewright_runtime::services::{NumericType, Service};
use framewright_source::{Id, Span};

use super::Expander;
use super::built_in::BuiltIn;
use super::names::{Binding, Namespace};
use super::openness::Openness;
use super::top_level::Unit;
use crate::ast::{Constant, ConstantId, ExpressionId, Form, Statement, VariableId};
use crate::hash::{FxHashMap, FxHashSet};
use crate::primitive::{OperandCount, Primitive};

const START: &str = "%start-evaluator!";
const FILL: &str = "%fill-cells!";
const READ: &str = "%cell-value";
const ASSIGN: &str = "%assign-cell!";
/// What the macros of R7RS-small expand to.
const MACRO_HELPERS: [&str; 4] = ["%guard", "%or-raise-again", "%exchanger", "%parameterize"];
/// How many cells one call fills.
const BATCH: usize = 32;

/// What evaluated code knows of the compiled program.
#[derive(Default)]
pub struct Links {
    /// The place of each variable's cell in the table of cells.
    pub places: FxHashMap<VariableId, usize>,
    /// The variables that compiled code takes to be constant.
    pub constants: FxHashSet<VariableId>,
    /// The procedure for each service, and for each primitive that the library has none for.
    pub operations: FxHashMap<&'static str, VariableId>,
    cells: Vec<ConstantId>,
}

impl Expander<'_> {
    /// Adds to the program what evaluated code needs, and defines the procedures of operations.
    pub(super) fn reach_evaluator(&mut self) -> Vec<Statement> {
        for name in [START, FILL, READ, ASSIGN].into_iter().chain(MACRO_HELPERS) {
            self.standard_binding(name);
        }
        for binding in self.likely_bindings() {
            if self.is_variable(binding) {
                self.reach(binding);
            }
        }

        let mut statements = Vec::new();
        for &primitive in Primitive::ALL {
            let row = primitive.row();
            if row.arity == OperandCount::OrMore
                || matches!(primitive, Primitive::RecordRef | Primitive::RecordSet)
                || self.reached_variable(primitive.procedure_name()).is_some()
            {
                continue;
            }
            statements.push(self.operation(row.name, row.operands.len(), |this, parameters| {
                if row.immediates.is_empty() {
                    let operands = this.references(parameters);
                    this.primitive(Span::NONE, primitive, operands)
                } else {
                    this.on_any_numeric_type(primitive, parameters)
                }
            }));
        }
        for &service in Service::ALL {
            statements.push(self.operation(service.name(), service.arity(), |this, parameters| {
                let operands = this.references(parameters);
                this.build(Span::NONE, Form::Service(service, operands))
            }));
        }
        statements
    }

    /// What evaluated code is likely to want of the library.
    fn likely_bindings(&mut self) -> Vec<Binding> {
        let mut libraries = self.libraries.standard_exports();
        let quoted = self.program.constants.iter().filter_map(|it| self.library_named_by(it));
        for library in quoted.collect::<Vec<_>>() {
            libraries.push(self.built_in_exports(library));
        }
        let exports =
            libraries.iter().flat_map(|exports| exports.iter().map(|&(_, binding)| binding));
        exports.chain(self.names.imported_standard()).collect()
    }

    /// The built-in library whose name is this list of two items.
    fn library_named_by(&self, list: &Constant) -> Option<BuiltIn> {
        let constants = &self.program.constants;
        let &Constant::Pair(first, rest) = list else { return None };
        let &Constant::Pair(second, end) = &constants[rest] else { return None };
        match (&constants[first], &constants[second], &constants[end]) {
            (Constant::Symbol(family), Constant::Fixnum(number), Constant::Null)
                if family == "srfi" =>
            {
                BuiltIn::named(&format!("(srfi {number})"))
            }
            (Constant::Symbol(family), Constant::Symbol(name), Constant::Null)
                if family == "scheme" =>
            {
                BuiltIn::named(&format!("(scheme {name})"))
            }
            _ => None,
        }
    }

    fn references(&mut self, variables: &[VariableId]) -> Vec<ExpressionId> {
        variables.iter().map(|&variable| self.reference(Span::NONE, variable)).collect()
    }

    /// A primitive on numeric vectors needs its last operand, the vector's type, to be a constant.
    /// This builds a chain of tests with one use of the primitive for each type.
    fn on_any_numeric_type(
        &mut self,
        primitive: Primitive,
        parameters: &[VariableId],
    ) -> ExpressionId {
        let span = Span::NONE;
        let (&wanted, others) = parameters.split_last().expect("the last operand is the type");
        let mut choice = self.unspecified(span);
        for number in 0..NumericType::ALL.len() as i64 {
            let mut operands = self.references(others);
            operands.push(self.constant(span, Constant::Fixnum(number)));
            let access = self.primitive(span, primitive, operands);
            let compared =
                vec![self.reference(span, wanted), self.constant(span, Constant::Fixnum(number))];
            let test = self.primitive(span, Primitive::Eq, compared);
            choice = self.build(span, Form::If(test, access, choice));
        }
        choice
    }

    /// Defines the procedure that stands for a primitive or a service.
    fn operation(
        &mut self,
        name: &'static str,
        arity: usize,
        body: impl FnOnce(&mut Self, &[VariableId]) -> ExpressionId,
    ) -> Statement {
        let parameters: Vec<_> = (0..arity).map(|_| self.variable("operand", Span::NONE)).collect();
        let body = body(self, &parameters);
        let value = self.procedure(Span::NONE, parameters, None, body);
        let variable = self.variable(name, Span::NONE);
        self.name_procedure(value, variable);
        self.links.operations.insert(name, variable);
        Statement { variable: Some(variable), value }
    }

    /// Gives cells to the variables of the units, the first of which is the standard library's, and
    /// starts the evaluator after that one.
    pub(super) fn link(&mut self, units: &mut [Unit], recording: &str) {
        let table = self.program.constants.push(Constant::Unspecified);
        let expression_count = self.program.expressions.len();
        for unit in units.iter_mut() {
            let is_program = unit.namespace == self.top_level.program.namespace;
            if !is_program || self.top_level.openness == Openness::Open {
                self.link_unit(unit, table);
            }
        }
        let mut late: Vec<VariableId> = self.late.variables.values().copied().collect();
        late.retain(|variable| !self.links.places.contains_key(variable));
        late.sort_unstable();
        for variable in late {
            self.add_cell(variable);
        }
        for id in (0..expression_count).map(ExpressionId::new) {
            self.use_cell(id);
        }
        self.program.constants[table] = Constant::Vector(core::mem::take(&mut self.links.cells));

        let table = self.build(Span::NONE, Form::Constant(table));
        let recording = self.constant(Span::NONE, Constant::Bytevector(recording.into()));
        let value = self.standard_call(Span::NONE, START, vec![table, recording]);
        units[0].statements.push(Statement { variable: None, value });
    }

    fn link_unit(&mut self, unit: &mut Unit, table: ConstantId) {
        let named = self.named_variables(unit.namespace);
        let mut constants = Vec::new();
        for statement in &mut unit.statements {
            let Some(variable) = statement.variable.filter(|it| named.contains(it)) else {
                continue;
            };
            // A variable of the library may be assigned by a definition that the program has not
            // reached, and that the evaluator runs later.
            let is_state = unit.namespace == Namespace::STANDARD
                && matches!(
                    self.program.expressions[statement.value].form,
                    Form::Constant(_) | Form::Call(..)
                );
            if !self.program.variables[variable].assigned && !is_state {
                constants.push(variable);
                continue;
            }
            self.add_cell(variable);
            let span = self.program.variables[variable].span;
            let operands = vec![self.cell(span, variable), statement.value];
            let value = self.primitive(span, Primitive::SetCar, operands);
            *statement = Statement { variable: None, value };
        }
        for batch in constants.chunks(BATCH) {
            unit.statements.push(self.fill_cells(table, batch));
        }
        self.links.constants.extend(constants);
    }

    /// The variables that a name in this namespace may refer to.
    fn named_variables(&self, namespace: Namespace) -> FxHashSet<VariableId> {
        if namespace == Namespace::STANDARD {
            let defined = self.standard.bindings.values().copied().filter_map(Binding::variable);
            return defined.chain(self.links.operations.values().copied()).collect();
        }
        self.names.own_variables(namespace).chain(self.late.variables.values().copied()).collect()
    }

    /// A cell without a value holds itself.
    fn add_cell(&mut self, variable: VariableId) {
        let name = self.program.variables[variable].name.clone();
        let name = self.symbol(&name);
        let cell = ConstantId::new(self.program.constants.len());
        self.program.constants.push(Constant::Pair(cell, name));
        self.links.places.insert(variable, self.links.cells.len());
        self.links.cells.push(cell);
    }

    fn cell(&mut self, span: Span, variable: VariableId) -> ExpressionId {
        self.build(span, Form::Constant(self.links.cells[self.links.places[&variable]]))
    }

    fn fill_cells(&mut self, table: ConstantId, variables: &[VariableId]) -> Statement {
        let span = Span::NONE;
        let start = self.constant(span, Constant::Fixnum(self.links.cells.len() as i64));
        let mut values = Vec::new();
        for &variable in variables {
            self.add_cell(variable);
            values.push(self.reference(span, variable));
        }
        let values = self.primitive(span, Primitive::Vector, values);
        let table = self.build(span, Form::Constant(table));
        let value = self.standard_call(span, FILL, vec![table, start, values]);
        Statement { variable: None, value }
    }

    /// Rewrites an expression that reads or assigns a variable which lives in its cell.
    fn use_cell(&mut self, id: ExpressionId) {
        let span = self.program.expressions[id].span;
        let (variable, value) = match self.program.expressions[id].form {
            Form::Variable(variable) => (variable, None),
            Form::Assign(variable, value) => (variable, Some(value)),
            _ => return,
        };
        if !self.links.places.contains_key(&variable) || self.links.constants.contains(&variable) {
            return;
        }
        // The library's cells are not checked for a value. It uses none too early, and raising
        // the error would itself read one.
        let is_standard =
            self.program.library.get(&self.program.variables[variable].name) == Some(&variable);
        let cell = self.cell(span, variable);
        let rewritten = match (value, is_standard) {
            (None, true) => self.primitive(span, Primitive::Car, vec![cell]),
            (None, false) => self.standard_call(span, READ, vec![cell]),
            (Some(value), true) => self.primitive(span, Primitive::SetCar, vec![cell, value]),
            (Some(value), false) => self.standard_call(span, ASSIGN, vec![cell, value]),
        };
        self.program.expressions.swap(id.index(), rewritten.index());
    }
}
