//! The core language: a whole program, as the expander hands it to the compiler or the interpreter.
//!
//! No macro or library is left. Each variable is bound in exactly one place, and each expression is
//! a part of at most one other. Operands and `let` values may be evaluated in any order. A record
//! definition has become a definition of its type and small procedures around the record primitives.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use framewright_runtime::services::Service;
use framewright_source::{IdVec, Span, id};

use crate::fault::Arity;
use crate::hash::FxHashMap;
use crate::primitive::Primitive;

/// What reports call the code that is in no procedure.
pub const TOP_LEVEL: &str = "top level";
/// What they call a procedure without a name.
pub const ANONYMOUS: &str = "lambda";
/// The name that the expander gives the procedure of a `do` loop.
pub const DO_LOOP: &str = "do";

id! {
    /// A variable in [`Program::variables`].
    pub struct VariableId;
}

id! {
    /// An expression in [`Program::expressions`].
    pub struct ExpressionId;
}

id! {
    /// A constant in [`Program::constants`].
    pub struct ConstantId;
}

/// A program with the library definitions that it reaches.
#[derive(Debug, Default)]
pub struct Program {
    pub variables: IdVec<VariableId, Variable>,
    pub expressions: IdVec<ExpressionId, Expression>,
    pub constants: IdVec<ConstantId, Constant>,
    /// The top level, in the order in which it runs: the standard library, the user's libraries,
    /// the program, and a call of `%end-program`. A variable is defined once: a second `define`
    /// is a [`Form::Assign`].
    pub top_level: Vec<Statement>,
    /// The variables that the standard library defines, by name. They include the slow path of
    /// every primitive in the program. The program cannot assign them.
    pub library: BTreeMap<String, VariableId>,
    /// The symbol that a failure names, for each [`Form::Primitive`] inside a definition of the
    /// standard library whose name has no `%`. Other primitives name themselves.
    pub blame: FxHashMap<ExpressionId, ConstantId>,
    /// What a `Session` starts from, if the program can reach `eval`.
    pub recording: Option<String>,
    /// For each variable that evaluated code may change, the import whose value it still holds.
    pub aliases: FxHashMap<VariableId, VariableId>,
}

#[derive(Debug)]
pub struct Variable {
    /// Its name in the source, which other variables may share.
    pub name: String,
    pub span: Span,
    /// Whether some [`Form::Assign`] names it.
    pub assigned: bool,
}

/// One step of the top level or of a [`Form::Letrec`].
#[derive(Clone, Copy, Debug)]
pub struct Statement {
    /// The variable that gets the value. With none, any number of values is discarded.
    pub variable: Option<VariableId>,
    pub value: ExpressionId,
}

#[derive(Debug)]
pub struct Expression {
    /// Code from a library macro has the span of the macro's use.
    pub span: Span,
    pub form: Form,
}

#[derive(Debug)]
pub enum Form {
    Constant(ConstantId),
    Variable(VariableId),
    /// A name with no binding. Evaluating it is an error.
    Unbound(String),
    Assign(VariableId, ExpressionId),
    If(ExpressionId, ExpressionId, ExpressionId),
    /// Two or more expressions, in order.
    Sequence(Vec<ExpressionId>),
    Lambda(Lambda),
    Let(Vec<(VariableId, ExpressionId)>, ExpressionId),
    /// `letrec*`. Reading a variable before its statement has run is an error, as at the top level.
    Letrec(Vec<Statement>, ExpressionId),
    Call(ExpressionId, Vec<ExpressionId>),
    /// A primitive with as many operands as it takes.
    Primitive(Primitive, Vec<ExpressionId>),
    /// A service with as many operands as it takes.
    Service(Service, Vec<ExpressionId>),
}

impl Form {
    /// The expressions directly inside it.
    pub fn parts(&self) -> Vec<ExpressionId> {
        match self {
            Form::Constant(_) | Form::Variable(_) | Form::Unbound(_) => Vec::new(),
            Form::Assign(_, value) => vec![*value],
            &Form::If(test, yes, no) => vec![test, yes, no],
            Form::Lambda(lambda) => lambda.clauses.iter().map(|clause| clause.body).collect(),
            Form::Let(bindings, body) => {
                bindings.iter().map(|&(_, value)| value).chain([*body]).collect()
            }
            Form::Letrec(statements, body) => {
                statements.iter().map(|statement| statement.value).chain([*body]).collect()
            }
            Form::Call(operator, operands) => [&[*operator], &operands[..]].concat(),
            Form::Sequence(parts) | Form::Primitive(_, parts) | Form::Service(_, parts) => {
                parts.clone()
            }
        }
    }
}

/// A `lambda`, which has one clause, or a `case-lambda`.
#[derive(Debug)]
pub struct Lambda {
    /// The name of the variable that it is bound to where it is written, if any.
    pub name: Option<String>,
    pub clauses: Vec<Clause>,
    /// Whether it exists to keep its caller small, so that it must not be inlined.
    pub stays_apart: bool,
    /// Whether it is written as the second operand of `call-with-values`, or stands for the body
    /// of a form such as `let-values`.
    pub is_consumer: bool,
}

impl Lambda {
    /// A procedure without a name.
    pub fn new(clauses: Vec<Clause>) -> Self {
        Self { name: None, clauses, stays_apart: false, is_consumer: false }
    }

    /// Its name in a backtrace; none if it counts as a part of the code around it.
    pub fn backtrace_name(&self) -> Option<&str> {
        let name = self.name.as_deref().unwrap_or(ANONYMOUS);
        (name != DO_LOOP && !self.is_consumer).then_some(name)
    }

    pub fn arities(&self) -> Vec<Arity> {
        self.clauses.iter().map(Clause::arity).collect()
    }
}

#[derive(Debug)]
pub struct Clause {
    pub parameters: Vec<VariableId>,
    pub rest: Option<VariableId>,
    pub body: ExpressionId,
}

impl Clause {
    pub fn arity(&self) -> Arity {
        Arity { required: self.parameters.len(), has_rest: self.rest.is_some() }
    }
}

/// A literal. Constants refer to each other by id, so they may be shared and may form cycles.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Unspecified,
    Null,
    Boolean(bool),
    Character(char),
    /// An integer in the fixnum range.
    Fixnum(i64),
    Flonum(f64),
    /// Any other integer. Limbs come least significant first, and the last is not zero.
    Bignum {
        negative: bool,
        limbs: Vec<u64>,
    },
    /// A numerator and a denominator.
    Ratio(ConstantId, ConstantId),
    /// A real and an imaginary part.
    Complex(ConstantId, ConstantId),
    /// Equal symbols have one id.
    Symbol(String),
    String(String),
    Bytevector(Vec<u8>),
    /// The number of a `NumericType`, and a bytevector.
    NumericVector(ConstantId, ConstantId),
    Pair(ConstantId, ConstantId),
    Vector(Vec<ConstantId>),
}
