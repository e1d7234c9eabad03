//! Turns each function over tagged data into a procedure over words.
//!
//! Afterwards every check is a branch, every object is allocated and set word by word, a free
//! variable is a word of a closure, and an assigned variable is a word of the heap.

mod body;
mod primitives;

use framewright_ir::course::layout::{self, WORD};
use framewright_ir::course::{Relop, Tag};
use framewright_ir::{Id, IdVec, ProcedureId};
use framewright_reader::deeper;
use rustc_hash::FxHashMap;

use super::closures::Closure;
use super::literals::{self, VOID, WRONG};
use super::primitives::{Action, Test};
use super::tree::{self, Calling, Function, Safety, Term, Tree, Variable};
use crate::structured::tree::{Atom, Contents, Expression, Meaning, Node, Procedure};
use body::Body;

/// The module's body comes last.
pub(super) fn represent(
    tree: &Tree,
    closures: &IdVec<Function, Closure>,
) -> IdVec<ProcedureId, Procedure> {
    let procedure = |function| {
        let body = Body::new(tree.functions[function].span);
        let homes = FxHashMap::default();
        Translation { tree, closures, function, body, homes }.procedure()
    };
    tree.functions.ids().skip(1).chain([Function::MAIN]).map(procedure).collect()
}

struct Translation<'a> {
    tree: &'a Tree,
    closures: &'a IdVec<Function, Closure>,
    function: Function,
    body: Body,
    /// The word of each variable that the function binds, and of the variable that names the
    /// function. For an assigned variable it is the address of its value.
    homes: FxHashMap<Variable, Atom>,
}

/// What is wanted of a term.
#[derive(Clone, Copy)]
enum Wanted {
    Value,
    /// The predicate that its value is not false.
    Truth,
}

impl Translation<'_> {
    fn procedure(mut self) -> Procedure {
        let info = &self.tree.functions[self.function];
        let own = info.variable.filter(|_| self.closures[self.function].exists());
        for &variable in own.iter().chain(&info.parameters) {
            let local = self.body.local(self.tree.variables[variable].name.as_deref());
            self.homes.insert(variable, self.body.atom(Meaning::Local(local)));
        }
        let parameters = self.body.locals.len();
        self.body.open();
        for &parameter in &info.parameters {
            self.bind(parameter, self.homes[&parameter]);
        }
        let last = self.term(info.body.expect("it has been parsed"), Wanted::Value);
        let body = self.body.close(last);
        let Body { locals, nodes, .. } = self.body;
        Procedure { name: info.name.clone(), span: info.span, parameters, locals, nodes, body }
    }

    /// Adds a term's effects to the open block, and gives its last expression. The body's span is
    /// then that expression's.
    fn term(&mut self, node: tree::Node, wanted: Wanted) -> Expression {
        let (term, span) = &self.tree.nodes[node];
        self.body.span = *span;
        deeper(|| match (term, wanted) {
            (Term::Let(bindings, rest), _) => {
                for &(variable, value) in bindings {
                    let value = self.term(value, Wanted::Value);
                    let word =
                        self.body.named(self.tree.variables[variable].name.as_deref(), value);
                    self.bind(variable, word);
                }
                self.term(*rest, wanted)
            }
            (Term::Letrec(functions, rest), _) => {
                self.make_closures(functions);
                self.term(*rest, wanted)
            }
            (Term::Sequence(effects, last), _) => {
                self.atoms(effects);
                self.term(*last, wanted)
            }
            (&Term::If(test, yes, no), _) => {
                let test = self.block(test, Wanted::Truth);
                let choice = Expression::If(test, self.block(yes, wanted), self.block(no, wanted));
                self.body.span = *span;
                choice
            }
            (&Term::Constant(word), Wanted::Truth) => Expression::Truth(word != layout::FALSE),
            (Term::Primitive(primitive, safety, operands), Wanted::Truth)
                if let Action::Test(test) = primitive.action =>
            {
                if let Test::IsFalse = test {
                    return Expression::Not(self.block(operands[0], Wanted::Truth));
                }
                let operands = self.atoms(operands);
                self.body.primitive_holds(primitive, test, *safety, &operands)
            }
            (_, Wanted::Truth) => {
                let value = self.atom(node);
                Expression::Compare(Relop::NotEqual, value, self.body.word(layout::FALSE))
            }
            (_, Wanted::Value) => self.operation(term),
        })
    }

    fn operation(&mut self, term: &Term) -> Expression {
        match *term {
            Term::Constant(word) => Expression::Atom(self.body.word(word)),
            Term::Label(function) => Expression::Atom(self.label(function)),
            Term::Variable(variable) if self.tree.variables[variable].is_assigned => {
                let address = self.home(variable);
                self.body.load(address, 0)
            }
            Term::Variable(variable) => Expression::Atom(self.home(variable)),
            Term::Assign(variable, value) => {
                let value = self.atom(value);
                let address = self.home(variable);
                self.body.store(address, 0, value);
                Expression::Atom(self.body.word(VOID))
            }
            Term::Primitive(primitive, safety, ref operands) => {
                let operands = self.atoms(operands);
                self.body.primitive(primitive, safety, &operands)
            }
            Term::Vector(ref elements) => {
                let elements = self.atoms(elements);
                let length = self.body.word(literals::count(elements.len()));
                let vector = self.body.make_vector(length, Contents::Uninitialised);
                for (element, index) in elements.into_iter().zip(0..) {
                    self.body.store(vector, layout::ELEMENTS + index * WORD, element);
                }
                Expression::Atom(vector)
            }
            Term::CallKnown(callee, ref arguments) => {
                let mut arguments = self.atoms(arguments);
                if self.closures[callee].is_read {
                    arguments.insert(0, self.home(self.tree.variable_of(callee)));
                } else if self.closures[callee].exists() {
                    arguments.insert(0, self.body.word(0));
                }
                Expression::Call(self.label(callee), arguments)
            }
            Term::Call(calling, callee, ref arguments) => {
                let callee = self.atom(callee);
                let arguments = self.atoms(arguments);
                self.call(calling, callee, arguments)
            }
            _ => unreachable!("`term` takes the others apart"),
        }
    }

    fn call(&mut self, calling: Calling, callee: Atom, mut arguments: Vec<Atom>) -> Expression {
        let arity = self.body.word(literals::count(arguments.len()));
        match calling {
            Calling::Label => return Expression::Call(callee, arguments),
            Calling::Procedure(_) => arguments.insert(0, callee),
            Calling::Closure => {}
        }
        let call = |body: &mut Body| {
            let code = body.named(None, body.load(callee, layout::CODE));
            Expression::Call(code, arguments)
        };
        if calling != Calling::Procedure(Safety::Checked) {
            return call(&mut self.body);
        }
        let is_procedure = self.body.block(|body| body.has_tag(callee, Tag::PROCEDURE));
        let has_arity = self.body.block(|body| {
            let taken = body.named(None, body.load(callee, layout::ARITY));
            Expression::Compare(Relop::Equal, taken, arity)
        });
        let guard = self.body.all(vec![is_procedure, has_arity]).expect("there are two checks");
        Expression::If(guard, self.body.block(call), self.body.constant(WRONG))
    }

    /// Makes every closure before it fills any, because they may capture each other.
    fn make_closures(&mut self, functions: &[Function]) {
        let mut made = functions.to_vec();
        made.retain(|&function| self.closures[function].exists());
        for &function in &made {
            let closure = &self.closures[function];
            // A call by name does not read the closure's code. Leaving the address out spares the
            // procedure the standard linkage.
            let code = if closure.escapes { self.label(function) } else { self.body.word(0) };
            let arity = literals::count(self.tree.functions[function].parameters.len());
            let size = self.body.word(literals::count(closure.captured.len()));
            let procedure = self.body.make_procedure(code, self.body.word(arity), size);
            self.homes.insert(self.tree.variable_of(function), procedure);
        }
        for &function in &made {
            let procedure = self.homes[&self.tree.variable_of(function)];
            for (&variable, place) in self.closures[function].captured.iter().zip(0..) {
                let word = self.home(variable);
                self.body.store(procedure, layout::ENVIRONMENT + place * WORD, word);
            }
        }
    }

    fn bind(&mut self, variable: Variable, value: Atom) {
        let mut home = value;
        if self.tree.variables[variable].is_assigned {
            let allocation = Expression::Allocate(self.body.word(WORD), Contents::Uninitialised);
            home = self.body.named(None, allocation);
            self.body.store(home, 0, value);
        }
        self.homes.insert(variable, home);
    }

    fn home(&mut self, variable: Variable) -> Atom {
        let Some(&place) = self.closures[self.function].places.get(&variable) else {
            return self.homes[&variable];
        };
        let closure = self.homes[&self.tree.variable_of(self.function)];
        let load = self.body.load(closure, layout::ENVIRONMENT + place as i64 * WORD);
        self.body.named(self.tree.variables[variable].name.as_deref(), load)
    }

    fn label(&self, function: Function) -> Atom {
        self.body.atom(Meaning::Procedure(ProcedureId::new(function.index() - 1)))
    }

    fn block(&mut self, node: tree::Node, wanted: Wanted) -> Node {
        self.body.open();
        let last = self.term(node, wanted);
        self.body.close(last)
    }

    /// Computes a term's value, and leaves the body's span as it was.
    fn atom(&mut self, node: tree::Node) -> Atom {
        let span = self.body.span;
        let value = self.term(node, Wanted::Value);
        let atom = self.body.named(None, value);
        self.body.span = span;
        atom
    }

    fn atoms(&mut self, nodes: &[tree::Node]) -> Vec<Atom> {
        nodes.iter().map(|&node| self.atom(node)).collect()
    }
}
