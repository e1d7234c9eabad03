//! The errors that compiled code and the interpreter raise when a check fails. Both call the same
//! procedures of the library, so they say the same.

use alloc::borrow::ToOwned;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use framewright_source::{Sources, Span};

/// A kind of failed check. `who` is a symbol or `#f`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    /// `(who message irritant)`.
    Plain,
    /// `(who index sequence)`.
    Index,
    /// `(who object descriptor)`: the object is not a record of that type.
    Record,
    /// `(who message count note tail-calls)`, for a wrong number of arguments or values. The count
    /// is an `ArgumentCount`, whose place is a row of the table of tail calls.
    Count,
    /// `(list count tail-calls)`: the last operand of `apply` is no list. The count has its place.
    Apply,
}

impl Fault {
    pub const ALL: [Fault; 5] =
        [Fault::Plain, Fault::Index, Fault::Record, Fault::Count, Fault::Apply];

    /// The procedure of the library that raises it.
    pub fn procedure(self) -> &'static str {
        match self {
            Fault::Plain => "%fail",
            Fault::Index => "%fail-index",
            Fault::Record => "%fail-record",
            Fault::Count => "%fail-count",
            Fault::Apply => "%fail-apply",
        }
    }
}

/// The messages of [`Fault::Plain`] whose irritant is a variable's name.
pub const UNBOUND: &str = "unbound variable";
pub const UNDEFINED: &str = "variable used before its definition";

/// How many arguments one clause of a procedure takes.
#[derive(Clone, Copy, Debug)]
pub struct Arity {
    pub required: usize,
    pub has_rest: bool,
}

impl Arity {
    #[inline]
    pub fn accepts(self, count: usize) -> bool {
        count == self.required || (self.has_rest && count > self.required)
    }
}

/// What an error says of a procedure that is given a wrong number of arguments.
#[derive(Clone, Debug)]
pub struct Signature<'a> {
    pub name: Option<&'a str>,
    pub span: Span,
    /// Whether its arguments are another expression's values, as in `let-values`.
    pub is_consumer: bool,
    pub arities: Vec<Arity>,
}

impl Signature<'_> {
    /// The signature of a consumer of exactly this many values.
    pub fn of_consumer(required: usize) -> Self {
        let arities = vec![Arity { required, has_rest: false }];
        Self { name: None, span: Span::NONE, is_consumer: true, arities }
    }

    pub fn message(&self) -> &'static str {
        if self.is_consumer { "wrong number of values" } else { "wrong number of arguments" }
    }

    /// Says which counts the procedure takes. One without a name is identified by file and line.
    pub fn note(&self, sources: &Sources) -> String {
        let counts = describe_counts(&self.arities);
        match sources.get(self.span.file) {
            Some(file) if !file.library && self.name.is_none() && !self.is_consumer => {
                let line = file.position(self.span.start).line;
                format!("the lambda at {}:{line} expects {counts}", file.name)
            }
            _ => format!("expected {counts}"),
        }
    }
}

/// The counts that some clauses take, such as "1, 2 or at least 4".
pub(crate) fn describe_counts(arities: &[Arity]) -> String {
    let least = arities.iter().filter(|it| it.has_rest).map(|it| it.required).min();
    let mut exact: Vec<usize> = arities.iter().map(|it| it.required).collect();
    exact.retain(|&count| least.is_none_or(|least| count < least));
    exact.sort_unstable();
    exact.dedup();

    let mut choices: Vec<String> = exact.iter().map(usize::to_string).collect();
    choices.extend(least.map(|least| format!("at least {least}")));
    match &choices[..] {
        [] => "no number".to_owned(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} or {last}", others.join(", ")),
    }
}
