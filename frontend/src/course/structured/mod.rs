//! The four languages that have `lambda`: Values-lang, Values-unique, Imp-mf and Proc-imp-cmf.
//!
//! They share one tree. Every name in it is resolved, and a `let` is a sequence that sets locals of
//! its own, so only the parser tells the four apart.

mod interpret;
mod locals;
mod lower;
mod parse;
mod scope;
mod types;

use framewright_ir::course::{Binop, Relop};
use framewright_ir::{Diagnostic, IdVec, ProcedureId, Program, Span, id};

use super::errors::Errors;
use super::run::Failure;
use crate::Language;
use crate::reader::Datum;

id! {
    /// A parameter or a variable of one procedure. The parameters come first.
    struct Local;
}
id! {
    /// An expression of one procedure.
    struct Node;
}

/// A checked program in one of the languages that have `lambda`.
#[derive(Debug)]
pub struct Module {
    /// The module's own body comes last.
    procedures: IdVec<ProcedureId, Procedure>,
    graph: Program,
}

impl Module {
    pub(super) fn check(module: &Datum, language: Language) -> Result<Self, Vec<Diagnostic>> {
        let mut errors = Errors::default();
        let procedures = parse::parse(module, language, &mut errors);
        types::check_types(&procedures, &mut errors);
        errors.finish()?;
        let graph = lower::lower(&procedures)?;
        Ok(Self { procedures, graph })
    }

    /// The program's value, found by walking its tree.
    pub fn interpret(&self) -> Result<i64, Failure> {
        interpret::interpret(&self.procedures)
    }

    /// The program as a graph, with every procedure and call as written.
    pub fn into_graph(self) -> Program {
        self.graph
    }
}

#[derive(Debug)]
struct Procedure {
    name: String,
    span: Span,
    parameters: usize,
    locals: IdVec<Local, LocalInfo>,
    nodes: IdVec<Node, (Expression, Span)>,
    body: Node,
}

#[derive(Debug)]
struct LocalInfo {
    name: String,
    /// Whether a `set!` names it, so that different paths may leave different values in it.
    assigned: bool,
}

/// A value, a predicate or an effect.
#[derive(Debug)]
enum Expression {
    Atom(Atom),
    Arithmetic(Binop, Atom, Atom),
    Call(Atom, Vec<Atom>),
    Compare(Relop, Atom, Atom),
    Truth(bool),
    Not(Node),
    If(Node, Node, Node),
    Set(Local, Node),
    /// Effects, and then the expression that gives the result.
    Sequence(Vec<Node>, Node),
}

#[derive(Clone, Copy, Debug)]
struct Atom {
    meaning: Meaning,
    span: Span,
}

#[derive(Clone, Copy, Debug)]
enum Meaning {
    Integer(i64),
    Local(Local),
    Procedure(ProcedureId),
}
