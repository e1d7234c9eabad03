//! From the core language to the code that `library/evaluator.scm` takes.
//!
//! Variables become slots of a frame, captured values or cells. Code is a slot's number, a pair
//! whose car is the value, or one of these vectors, where a plural is a list:
//!
//! | Node | Does |
//! |---|---|
//! | `#(call operator operands)`, `#(if test yes no)`, `#(sequence first rest)` | as in Scheme |
//! | `#(let slot value body)` | fills a slot |
//! | `#(captured index)` | gives a captured value |
//! | `#(lambda captures clauses signature)` | a clause is `#(required rest? size body)` |
//! | `#(fix members body)` | makes procedures that capture each other, each `(slot . lambda)` |
//! | `#(cell value)`, `#(empty-cell name)` | makes a cell |
//! | `#(read cell)`, `#(read-captured index)` | gives a cell's value |
//! | `#(assign cell value)`, `#(initialise cell value)` | changes it; the first, only if it has one |
//! | `#(record type fields)`, `#(record? object type)` | as the primitives |
//! | `#(record-ref object type index who)`, `#(record-set object type index who value)` | likewise |

use alloc::vec::Vec;
use core::mem::{replace, take};

use framewright_reader::deeper;
use framewright_runtime::services::{Compound, Heap};
use framewright_source::{Sources, Span};

use super::data::Constants;
use super::storage::{groups, mentioned_early, procedure_of};
use crate::ast::{Clause, Constant, ExpressionId, Form, Lambda, Program, Statement, VariableId};
use crate::expand::Expander;
use crate::expand::link::Links;
use crate::fault::Signature;
use crate::hash::{FxHashMap, FxHashSet};
use crate::primitive::Primitive;

/// The field of the expander's state that holds the table of cells.
const CELLS: usize = 0;
/// A record has this many fields of its own. One more holds a vector of any others.
const OWN_FIELDS: usize = 8;

/// The program's top level, as a list of `(frame-size . code)`.
pub fn encode<H: Heap>(
    expander: &mut Expander,
    heap: &mut H,
    constants: Constants<H>,
    state: &H::Value,
) -> H::Value {
    let program = &expander.program;
    let mut encoder = Encoder {
        program,
        sources: expander.sources,
        links: &mut expander.links,
        heap,
        state,
        constants,
        early: mentioned_early(program),
        locals: FxHashSet::default(),
        frame: Frame::default(),
    };
    let statements: Vec<_> = program.top_level.iter().map(|&it| encoder.top_level(it)).collect();
    encoder.list(statements)
}

struct Encoder<'a, H: Heap> {
    program: &'a Program,
    sources: &'a Sources,
    links: &'a mut Links,
    heap: &'a mut H,
    state: &'a H::Value,
    constants: Constants<H>,
    /// The variables of a `letrec*` that are mentioned before they have a value.
    early: FxHashSet<VariableId>,
    locals: FxHashSet<VariableId>,
    frame: Frame,
}

/// The frame of the present clause.
#[derive(Default)]
struct Frame {
    slots: FxHashMap<VariableId, usize>,
    /// The last slot that is taken. Slot 0 holds the captured values.
    last: usize,
    /// What the clause's procedure captures, and the place of each.
    captured: Vec<VariableId>,
    places: FxHashMap<VariableId, usize>,
}

/// A node that is still to be wrapped around a body: a `let`, a `sequence` or a `fix`.
enum Wrapper<V> {
    Bind(usize, V),
    Effect(V),
    Fix(V),
}

fn number<H: Heap>(number: usize) -> H::Value {
    H::fixnum(number as i64)
}

impl<H: Heap> Encoder<'_, H> {
    fn pair(&mut self, car: H::Value, cdr: H::Value) -> H::Value {
        self.heap.compound(Compound::Pair, &[car, cdr])
    }

    fn list(&mut self, items: Vec<H::Value>) -> H::Value {
        items.into_iter().rfold(H::NULL, |rest, item| self.pair(item, rest))
    }

    fn node(&mut self, kind: &str, parts: &[H::Value]) -> H::Value {
        let kind = self.heap.symbol(kind);
        self.heap.compound(Compound::Vector, &[&[kind], parts].concat())
    }

    /// The code that gives this value.
    fn quoted(&mut self, value: H::Value) -> H::Value {
        self.pair(value, H::boolean(false))
    }

    fn call(&mut self, operator: H::Value, operands: Vec<H::Value>) -> H::Value {
        let operands = self.list(operands);
        self.node("call", &[operator, operands])
    }

    fn top_level(&mut self, Statement { variable, value }: Statement) -> H::Value {
        self.frame = Frame::default();
        let mut code = self.expression(value);
        if let Some(variable) = variable {
            let cell = self.cell(variable);
            code = self.node("initialise", &[cell, code]);
        }
        self.pair(number::<H>(self.frame.last + 1), code)
    }

    fn expressions(&mut self, ids: &[ExpressionId]) -> Vec<H::Value> {
        ids.iter().map(|&id| self.expression(id)).collect()
    }

    fn expression(&mut self, id: ExpressionId) -> H::Value {
        let expression = &self.program.expressions[id];
        deeper(|| match &expression.form {
            Form::Constant(constant) => {
                let value = self.constants.value(self.heap, self.program, *constant);
                self.quoted(value)
            }
            Form::Variable(variable) => self.variable(*variable),
            Form::Unbound(name) => self.empty_cell(name),
            Form::Assign(variable, value) => {
                let parts = [self.cell(*variable), self.expression(*value)];
                self.node("assign", &parts)
            }
            &Form::If(test, yes, no) => self.choice(test, yes, no),
            Form::Sequence(parts) => {
                let mut parts = self.expressions(parts);
                let last = parts.pop().expect("a sequence is not empty");
                self.wrap(parts.into_iter().map(Wrapper::Effect).collect(), last)
            }
            Form::Lambda(lambda) => self.lambda(lambda, expression.span),
            Form::Let(bindings, body) => self.parallel_let(bindings, *body),
            Form::Letrec(statements, body) => self.letrec(statements, *body),
            Form::Call(operator, operands) => {
                let operator = self.expression(*operator);
                let operands = self.expressions(operands);
                self.call(operator, operands)
            }
            Form::Primitive(primitive, operands) => self.primitive(*primitive, operands),
            Form::Service(service, operands) => {
                let operands = self.expressions(operands);
                self.operation(service.name(), operands)
            }
        })
    }

    /// The two branches share their slots.
    fn choice(&mut self, test: ExpressionId, yes: ExpressionId, no: ExpressionId) -> H::Value {
        let test = self.expression(test);
        let before = self.frame.last;
        let yes = self.expression(yes);
        let after_yes = replace(&mut self.frame.last, before);
        let no = self.expression(no);
        self.frame.last = self.frame.last.max(after_yes);
        self.node("if", &[test, yes, no])
    }

    fn empty_cell(&mut self, name: &str) -> H::Value {
        let name = self.heap.symbol(name);
        let cell = self.pair(H::NULL, name);
        self.heap.set_field(&cell, 0, cell.clone());
        cell
    }

    /// The cell of a global variable, which is made if it has none.
    fn global(&mut self, variable: VariableId) -> H::Value {
        let mut table = H::field(self.state, CELLS);
        if let Some(&place) = self.links.places.get(&variable) {
            return H::field(&table, place);
        }
        let place = self.links.places.len();
        let is_full = H::as_compound(&table, Compound::Vector) == Some(place);
        if is_full {
            let mut cells: Vec<_> = (0..place).map(|at| H::field(&table, at)).collect();
            cells.resize(2 * place, H::NULL);
            table = self.heap.compound(Compound::Vector, &cells);
            self.heap.set_field(self.state, CELLS, table.clone());
        }
        let cell = self.empty_cell(&self.program.variables[variable].name);
        self.heap.set_field(&table, place, cell.clone());
        self.links.places.insert(variable, place);
        cell
    }

    fn has_cell(&self, variable: VariableId) -> bool {
        self.program.variables[variable].assigned || self.early.contains(&variable)
    }

    /// The place of a variable among those that the present procedure captures.
    fn capture(&mut self, variable: VariableId) -> H::Value {
        let Frame { captured, places, .. } = &mut self.frame;
        let next = captured.len();
        let place = *places.entry(variable).or_insert(next);
        if place == next {
            captured.push(variable);
        }
        number::<H>(place)
    }

    /// The code that gives a variable's cell, or its value if it has none.
    fn cell(&mut self, variable: VariableId) -> H::Value {
        if !self.locals.contains(&variable) {
            let cell = self.global(variable);
            return self.quoted(cell);
        }
        if let Some(&slot) = self.frame.slots.get(&variable) {
            return number::<H>(slot);
        }
        let place = self.capture(variable);
        self.node("captured", &[place])
    }

    fn variable(&mut self, variable: VariableId) -> H::Value {
        if !self.locals.contains(&variable) {
            self.global(variable)
        } else if !self.has_cell(variable) {
            self.cell(variable)
        } else if let Some(&slot) = self.frame.slots.get(&variable) {
            self.node("read", &[number::<H>(slot)])
        } else {
            let place = self.capture(variable);
            self.node("read-captured", &[place])
        }
    }

    fn new_slot(&mut self, variable: VariableId) -> usize {
        self.frame.last += 1;
        self.frame.slots.insert(variable, self.frame.last);
        self.locals.insert(variable);
        self.frame.last
    }

    /// Moves a variable from its slot to a cell in a new one, if it is assigned.
    fn move_to_cell(&mut self, variable: VariableId) -> Option<Wrapper<H::Value>> {
        if !self.has_cell(variable) {
            return None;
        }
        let cell = self.node("cell", &[number::<H>(self.frame.slots[&variable])]);
        Some(Wrapper::Bind(self.new_slot(variable), cell))
    }

    fn wrap(&mut self, wrappers: Vec<Wrapper<H::Value>>, body: H::Value) -> H::Value {
        wrappers.into_iter().rfold(body, |body, step| match step {
            Wrapper::Bind(slot, value) => self.node("let", &[number::<H>(slot), value, body]),
            Wrapper::Effect(effect) => self.node("sequence", &[effect, body]),
            Wrapper::Fix(members) => self.node("fix", &[members, body]),
        })
    }

    /// The cells are made after all the values, so that re-entering any of those makes new ones.
    fn parallel_let(
        &mut self,
        bindings: &[(VariableId, ExpressionId)],
        body: ExpressionId,
    ) -> H::Value {
        let mut wrappers = Vec::new();
        for &(variable, value) in bindings {
            let value = self.expression(value);
            wrappers.push(Wrapper::Bind(self.new_slot(variable), value));
        }
        for &(variable, _) in bindings {
            wrappers.extend(self.move_to_cell(variable));
        }
        let body = self.expression(body);
        self.wrap(wrappers, body)
    }

    fn letrec(&mut self, statements: &[Statement], body: ExpressionId) -> H::Value {
        let mut wrappers = Vec::new();
        for variable in statements.iter().filter_map(|statement| statement.variable) {
            if self.has_cell(variable) {
                let name = self.heap.symbol(&self.program.variables[variable].name);
                let cell = self.node("empty-cell", &[name]);
                wrappers.push(Wrapper::Bind(self.new_slot(variable), cell));
            }
        }
        for group in groups(self.program, statements) {
            let (procedures, others): (Vec<Statement>, Vec<Statement>) =
                group.iter().partition(|statement| {
                    procedure_of(self.program, statement)
                        .is_some_and(|variable| !self.has_cell(variable))
                });
            if !procedures.is_empty() {
                wrappers.push(self.fix(&procedures));
            }
            for statement in others {
                wrappers.push(self.statement(statement));
            }
        }
        let body = self.expression(body);
        self.wrap(wrappers, body)
    }

    fn statement(&mut self, Statement { variable, value }: Statement) -> Wrapper<H::Value> {
        let value = self.expression(value);
        match variable {
            None => Wrapper::Effect(value),
            Some(variable) if self.has_cell(variable) => {
                let cell = self.cell(variable);
                Wrapper::Effect(self.node("initialise", &[cell, value]))
            }
            Some(variable) => Wrapper::Bind(self.new_slot(variable), value),
        }
    }

    fn fix(&mut self, procedures: &[Statement]) -> Wrapper<H::Value> {
        let variables = procedures.iter().filter_map(|statement| statement.variable);
        let slots: Vec<_> = variables.map(|variable| self.new_slot(variable)).collect();
        let mut members = Vec::new();
        for (slot, statement) in slots.into_iter().zip(procedures) {
            let lambda = self.expression(statement.value);
            members.push(self.pair(number::<H>(slot), lambda));
        }
        Wrapper::Fix(self.list(members))
    }

    fn lambda(&mut self, lambda: &Lambda, span: Span) -> H::Value {
        let outer = take(&mut self.frame);
        let clauses = lambda.clauses.iter().map(|clause| self.clause(clause)).collect();
        let inner = replace(&mut self.frame, outer);
        let captures = inner.captured.into_iter().map(|variable| self.cell(variable)).collect();

        let name = lambda.name.as_deref();
        let signature =
            Signature { name, span, is_consumer: lambda.is_consumer, arities: lambda.arities() };
        let note = signature.note(self.sources);
        let [message, note] = [signature.message(), &note].map(|text| self.heap.string_from(text));
        let name = name.map_or(H::boolean(false), |name| self.heap.symbol(name));
        let signature = self.heap.compound(Compound::Vector, &[name, message, note]);

        let parts = [self.list(captures), self.list(clauses), signature];
        self.node("lambda", &parts)
    }

    fn clause(&mut self, clause: &Clause) -> H::Value {
        self.frame.last = 0;
        let parameters = || clause.parameters.iter().chain(&clause.rest).copied();
        for parameter in parameters() {
            self.new_slot(parameter);
        }
        let wrappers = parameters().filter_map(|parameter| self.move_to_cell(parameter)).collect();
        let body = self.expression(clause.body);
        let body = self.wrap(wrappers, body);
        let required = number::<H>(clause.parameters.len());
        let has_rest = H::boolean(clause.rest.is_some());
        let size = number::<H>(self.frame.last + 1);
        self.heap.compound(Compound::Vector, &[required, has_rest, size, body])
    }

    /// A call of the compiled procedure that stands for a primitive or a service.
    fn operation(&mut self, name: &str, operands: Vec<H::Value>) -> H::Value {
        // Without its `%`, a primitive's name is that of the library's procedure for it.
        let generated = self.links.operations.get(name);
        let operator = match generated.or_else(|| self.program.library.get(&name[1..])) {
            Some(&variable) => self.global(variable),
            None => self.empty_cell(name),
        };
        self.call(operator, operands)
    }

    fn primitive(&mut self, primitive: Primitive, ids: &[ExpressionId]) -> H::Value {
        let mut operands = self.expressions(ids);
        match primitive {
            Primitive::IsRecord => self.node("record?", &operands),
            Primitive::RecordType => {
                if operands.len() > 2 + OWN_FIELDS {
                    operands.truncate(2 + OWN_FIELDS);
                    operands[0] = self.quoted(number::<H>(OWN_FIELDS + 1));
                    let others = self.heap.symbol("others");
                    operands.push(self.quoted(others));
                }
                self.operation("%vector", operands)
            }
            Primitive::Record => {
                let mut fields = operands.split_off(1);
                if fields.len() > OWN_FIELDS {
                    let others = fields.split_off(OWN_FIELDS);
                    fields.push(self.operation("%vector", others));
                }
                operands.push(self.list(fields));
                self.node("record", &operands)
            }
            Primitive::RecordRef => self.field("record-ref", "%vector-ref", ids[2], operands),
            Primitive::RecordSet => self.field("record-set", "%vector-set!", ids[2], operands),
            _ => self.operation(primitive.row().name, operands),
        }
    }

    /// Reads or writes a field. One of the record's own takes a node of this kind. Any other takes
    /// `operation`, on the vector of the others. The operands are the record, its type, the index,
    /// the name to blame and, for a write, the value.
    fn field(
        &mut self,
        kind: &str,
        operation: &str,
        index: ExpressionId,
        mut operands: Vec<H::Value>,
    ) -> H::Value {
        let Form::Constant(index) = self.program.expressions[index].form else {
            unreachable!("the position of a field is a constant")
        };
        let Constant::Fixnum(index) = self.program.constants[index] else {
            unreachable!("the position of a field is a number")
        };
        let index = index as usize;
        // The node has the index and the name as plain data, not as code.
        operands[2] = number::<H>(index.min(OWN_FIELDS));
        operands[3] = H::field(&operands[3], 0);
        if index < OWN_FIELDS {
            return self.node(kind, &operands);
        }
        let value = operands.split_off(4);
        let others = self.node("record-ref", &operands);
        let position = self.quoted(number::<H>(index - OWN_FIELDS));
        self.operation(operation, [vec![others, position], value].concat())
    }
}
