//! Checks that integers and procedures are never taken for each other.
//!
//! Parameters, operands and results are integers. A procedure may only be called, with exactly its
//! number of arguments, or be given to a variable.

use framewright_ir::{Diagnostic, IdVec, ProcedureId, Span};
use framewright_reader::deeper;

use super::tree::{Atom, Expression, Local, Meaning, Node, Procedure};
use crate::errors::{Errors, count};

/// Says whether a procedure is passed or returned, which only a language with closures allows.
pub(super) fn check_types(procedures: &IdVec<ProcedureId, Procedure>, errors: &mut Errors) -> bool {
    let mut passes_procedures = false;
    for procedure in procedures.iter() {
        let mut types = IdVec::filled(None, procedure.locals.len());
        for parameter in types.iter_mut().take(procedure.parameters) {
            *parameter = Some(Type::Integer);
        }
        let mut checker = Checker { procedures, procedure, types, errors, passes_procedures };
        checker.node(procedure.body, Wanted::Integer);
        passes_procedures = checker.passes_procedures;
    }
    passes_procedures
}

#[derive(Clone, Copy)]
enum Type {
    Integer,
    /// A procedure with as many parameters as this one.
    Like(ProcedureId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Integer,
    Anything,
}

struct Checker<'a> {
    procedures: &'a IdVec<ProcedureId, Procedure>,
    procedure: &'a Procedure,
    types: IdVec<Local, Option<Type>>,
    errors: &'a mut Errors,
    passes_procedures: bool,
}

impl Checker<'_> {
    /// The type of a value; none for a predicate, an effect, or what has been reported already.
    fn node(&mut self, node: Node, wanted: Wanted) -> Option<Type> {
        let (expression, span) = &self.procedure.nodes[node];
        deeper(|| match *expression {
            Expression::Atom(atom) if wanted == Wanted::Anything => self.atom(atom),
            Expression::Atom(atom) => self.passed(&[atom], "a result"),
            Expression::Arithmetic(_, left, right) | Expression::Compare(_, left, right) => {
                self.integers(&[left, right], "an operand")
            }
            Expression::Call(callee, ref arguments) => {
                self.callee(callee, arguments.len(), *span);
                self.passed(arguments, "an argument")
            }
            Expression::Truth(_) => None,
            Expression::Allocate(..) | Expression::Load(..) | Expression::Store(_) => {
                unreachable!("a language with a heap has no types")
            }
            Expression::Not(predicate) => self.node(predicate, Wanted::Anything),
            Expression::If(test, yes, no) => {
                self.node(test, Wanted::Anything);
                let yes = self.node(yes, wanted);
                let no = self.node(no, wanted);
                self.agree(yes?, no?, *span, "this `if` gives")
            }
            Expression::Set(local, value) => {
                let new = self.node(value, Wanted::Anything)?;
                let old = *self.types[local].get_or_insert(new);
                self.agree(old, new, *span, "this variable is given");
                None
            }
            Expression::Sequence(ref effects, last) => {
                for &effect in effects {
                    self.node(effect, Wanted::Anything);
                }
                self.node(last, wanted)
            }
        })
    }

    fn atom(&self, atom: Atom) -> Option<Type> {
        match atom.meaning {
            Meaning::Integer(_) => Some(Type::Integer),
            Meaning::Local(local) => self.types[local],
            Meaning::Procedure(id) => Some(Type::Like(id)),
        }
    }

    /// Checks atoms that go from one procedure to another.
    fn passed(&mut self, atoms: &[Atom], role: &str) -> Option<Type> {
        let is_procedure = |&atom: &Atom| matches!(self.atom(atom), Some(Type::Like(_)));
        self.passes_procedures |= atoms.iter().any(is_procedure);
        self.integers(atoms, role)
    }

    fn integers(&mut self, atoms: &[Atom], role: &str) -> Option<Type> {
        for &atom in atoms {
            if let Some(Type::Like(_)) = self.atom(atom) {
                let name = self.name(atom);
                let message = format!("{name} is a procedure, but {role} must be an integer");
                let note = "a procedure can only be called, or be given another name";
                self.errors.push(Diagnostic::error(atom.span, message).with_note(note));
            }
        }
        Some(Type::Integer)
    }

    fn callee(&mut self, callee: Atom, arguments: usize, call: Span) {
        match self.atom(callee) {
            Some(Type::Integer) => {
                let name = self.name(callee);
                let message = format!("{name} is an integer, so it cannot be called");
                self.errors.push(Diagnostic::error(callee.span, message));
            }
            Some(Type::Like(id)) if self.procedures[id].parameters != arguments => {
                let name = self.name(callee);
                let defined = &self.procedures[id];
                let takes = count(defined.parameters, "argument");
                let message = format!("{name} takes {takes}, but this call passes {arguments}");
                let error = Diagnostic::error(call, message);
                self.errors.push(error.with_label(defined.span, "defined here"));
            }
            _ => {}
        }
    }

    fn agree(&mut self, first: Type, second: Type, span: Span, subject: &str) -> Option<Type> {
        let parameters = |each| match each {
            Type::Integer => None,
            Type::Like(id) => Some(self.procedures[id].parameters),
        };
        if parameters(first) == parameters(second) {
            return Some(first);
        }
        let [first, second] = [first, second].map(|each| match parameters(each) {
            None => "an integer".into(),
            Some(number) => format!("a procedure of {}", count(number, "parameter")),
        });
        let message = format!("{subject} {first} in one place and {second} in another");
        self.errors.push(Diagnostic::error(span, message));
        None
    }

    /// What a message calls an atom.
    fn name(&self, atom: Atom) -> String {
        match atom.meaning {
            Meaning::Integer(value) => format!("`{value}`"),
            Meaning::Local(local) => match &self.procedure.locals[local].name {
                Some(name) => format!("`{name}`"),
                None => "this".into(),
            },
            Meaning::Procedure(id) => format!("`{}`", self.procedures[id].name),
        }
    }
}
