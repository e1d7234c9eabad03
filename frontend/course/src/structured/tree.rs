//! A procedure over words.
//!
//! Every name in it is resolved, and a `let` is a sequence that sets locals of its own. So is an
//! operand that the source nests.

use framewright_ir::course::{Binop, Relop};
use framewright_ir::{IdVec, ProcedureId, Span, id};

id! {
    /// A parameter or a variable of one procedure. The parameters come first.
    pub struct Local;
}
id! {
    /// An expression of one procedure.
    pub struct Node;
}

#[derive(Debug)]
pub struct Procedure {
    pub name: String,
    pub span: Span,
    pub parameters: usize,
    pub locals: IdVec<Local, LocalInfo>,
    pub nodes: IdVec<Node, (Expression, Span)>,
    pub body: Node,
}

#[derive(Debug)]
pub struct LocalInfo {
    /// None if the source does not name it.
    pub name: Option<String>,
    /// Whether a `set!` names it, so that different paths may leave different values in it.
    pub assigned: bool,
}

/// A value, a predicate or an effect.
#[derive(Debug)]
pub enum Expression {
    Atom(Atom),
    Arithmetic(Binop, Atom, Atom),
    /// Takes this many bytes from the heap.
    Allocate(Atom, Contents),
    /// Reads the word at the sum of a base and an offset.
    Load(Atom, Atom),
    /// Writes the third atom at the sum of the first two.
    Store([Atom; 3]),
    Call(Atom, Vec<Atom>),
    Compare(Relop, Atom, Atom),
    Truth(bool),
    Not(Node),
    If(Node, Node, Node),
    Set(Local, Node),
    /// Effects, and then the expression that gives the result.
    Sequence(Vec<Node>, Node),
}

/// What new memory holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    Uninitialised,
    Zeros,
}

#[derive(Clone, Copy, Debug)]
pub struct Atom {
    pub meaning: Meaning,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Integer(i64),
    Local(Local),
    Procedure(ProcedureId),
}
