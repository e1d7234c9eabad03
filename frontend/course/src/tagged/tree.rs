//! A program over tagged data, with its names resolved and its macros expanded.

use framewright_ir::{IdVec, Span, id};

use super::primitives::Primitive;

id! {
    pub(super) struct Variable;
}
id! {
    /// A `lambda`, or the module's own body.
    pub(super) struct Function;
}
id! {
    pub(super) struct Node;
}

impl Function {
    pub const MAIN: Function = Function(0);
}

#[derive(Default)]
pub(super) struct Tree {
    pub variables: IdVec<Variable, VariableInfo>,
    pub functions: IdVec<Function, FunctionInfo>,
    pub nodes: IdVec<Node, (Term, Span)>,
    /// Every mention of a variable.
    pub uses: Vec<Use>,
}

pub(super) struct VariableInfo {
    /// None if the source does not name it.
    pub name: Option<String>,
    /// The function that binds it.
    pub owner: Function,
    /// The function that it always stands for.
    pub function: Option<Function>,
    pub is_assigned: bool,
}

pub(super) struct FunctionInfo {
    pub name: String,
    pub span: Span,
    /// What stands for it. None for the module's body.
    pub variable: Option<Variable>,
    pub parameters: Vec<Variable>,
    /// None until it has been parsed.
    pub body: Option<Node>,
}

#[derive(Clone, Copy)]
pub(super) struct Use {
    pub variable: Variable,
    pub user: Function,
    /// Whether it is only the callee of a [`Term::CallKnown`].
    pub is_call: bool,
}

/// Operands are evaluated from left to right.
pub(super) enum Term {
    /// A datum that is one word.
    Constant(i64),
    Variable(Variable),
    /// The address of a function that has no closure of its own.
    Label(Function),
    Primitive(&'static Primitive, Safety, Vec<Node>),
    Vector(Vec<Node>),
    /// Has the right number of arguments.
    CallKnown(Function, Vec<Node>),
    Call(Calling, Node, Vec<Node>),
    /// Binds in order.
    Let(Vec<(Variable, Node)>, Node),
    /// Binds the variables of these functions, which may all mention each other.
    Letrec(Vec<Function>, Node),
    Assign(Variable, Node),
    If(Node, Node, Node),
    /// Nodes whose values are dropped, and then the one that gives the result.
    Sequence(Vec<Node>, Node),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Safety {
    /// A wrong operand gives an error value.
    Checked,
    Unchecked,
}

/// What a call takes its callee for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Calling {
    /// A procedure, which gets itself and then the arguments.
    Procedure(Safety),
    /// A procedure, which gets just the arguments.
    Closure,
    /// The address of code.
    Label,
}

impl Tree {
    /// What stands for a function other than the module's body.
    pub fn variable_of(&self, function: Function) -> Variable {
        self.functions[function].variable.expect("it is a `lambda`")
    }

    /// The function in whose body a `lambda` stands.
    pub fn parent(&self, function: Function) -> Function {
        self.variables[self.variable_of(function)].owner
    }
}
