//! One rewrite.

use framewright_ir::Span;

use crate::operator::{DEAD, FLAG, FLAGS, REGISTER};
use crate::{Dead, Head, Stage, meaning};

/// What a variable can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A word. In code, it is a literal's value, a depth, or the number of a place.
    Number,
    /// A register, a position or a literal.
    Simple,
    /// One of those, or a word of memory.
    Operand,
}

/// A variable of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// With its question mark.
    pub name: String,
    pub role: Role,
}

/// `name: LEFT => RIGHT if CONDITION ...`. In its terms, input n is variable n.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub stage: Stage,
    /// Its file's name, without folder or extension.
    pub topic: String,
    /// As written, with the comment just above it.
    pub text: String,
    pub path: String,
    pub line: u32,
    /// Of its name and terms; [`Span::NONE`] if it is built in.
    pub span: Span,
    pub left: Vec<Head>,
    pub right: Vec<Head>,
    pub conditions: Vec<Vec<Head>>,
    pub variables: Vec<Variable>,
}

impl Rule {
    pub fn is_built_in(&self) -> bool {
        self.span == Span::NONE
    }

    /// Whether a variable occurs in a condition, and so matches only a constant.
    pub(crate) fn needs_constant(&self, variable: u8) -> bool {
        self.conditions.iter().any(|condition| condition.contains(&Head::Input(variable)))
    }

    /// Whether a condition asks what is dead. That is known only after the whole of a term.
    pub(crate) fn asks_what_is_dead(&self) -> bool {
        self.conditions.iter().any(|condition| condition[0] == Head::Apply(DEAD))
    }

    /// Whether every condition holds, given the variables that are constants.
    pub fn holds(&self, constant: &dyn Fn(u8) -> Option<i64>, dead: Dead) -> bool {
        let value = |term| meaning::evaluate(term, constant, meaning::UNKNOWN);
        self.conditions.iter().all(|condition| match &condition[..] {
            [Head::Apply(DEAD), Head::Apply(FLAGS)] => dead.has_flags(Dead::ALL_FLAGS.into()),
            [Head::Apply(DEAD), Head::Apply(FLAG), mask @ ..] => {
                value(mask).is_some_and(|mask| dead.has_flags(mask))
            }
            [Head::Apply(DEAD), Head::Apply(REGISTER), number @ ..] => {
                value(number).is_some_and(|number| dead.has_register(number))
            }
            test => value(test) == Some(1),
        })
    }
}
