//! Rule files that answer the same question, of which a user picks one or writes another.
//!
//! A folder that holds an `interface.dl` is a family. That file declares the inputs and outputs,
//! and each other file in the folder is a member, which declares only its helpers.

use crate::Table;

/// Gives the rows of the input with this name, such as `Edge`, one after another as numbers. It
/// is asked only for the inputs that a member mentions.
pub type Supply<'a> = &'a dyn Fn(&str) -> Vec<i64>;

/// Which relations to return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// The interface's outputs, in its order.
    Outputs,
    /// Those, and then the helpers.
    Everything,
}

/// An interface and its built-in members.
#[derive(Debug)]
pub struct Family {
    /// The text of `interface.dl`.
    pub interface: &'static str,
    /// In the order of their names.
    pub members: &'static [Member],
}

/// A built-in rule file of a family.
#[derive(Debug)]
pub struct Member {
    pub name: &'static str,
    pub text: &'static str,
    pub run: fn(Supply<'_>, Keep) -> Vec<Table>,
}

impl Member {
    /// The first line of its opening comment.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches('/').trim()
    }
}
