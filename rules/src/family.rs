//! Rule files that answer the same question, of which a user picks one or writes another.
//!
//! A folder that holds an `interface.dl` is a family. That file declares the inputs and outputs,
//! and each other file in the folder is a member, which declares only its helpers. A line such as
//! `// include: ../inputs.dl` in an interface stands for the text of that file, which other
//! families may share.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use crate::Table;

/// Gives the rows of the input with this name, such as `Edge`, one after another as numbers. It
/// is asked only for the inputs that a member mentions. In a column of type `&'static str`, a
/// number is an index into the texts that are passed beside the supply.
///
/// This is the form in which rows reach a member. `Inputs::encode` makes it from typed rows.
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
    /// The text of `interface.dl`, with that of the files that it includes.
    pub interface: &'static str,
    /// In the order of their names.
    pub members: &'static [Member],
}

impl Family {
    /// The member with this name.
    pub fn member(&self, name: &str) -> Option<&'static Member> {
        self.members.iter().find(|member| member.name == name)
    }
}

/// A built-in rule file of a family.
#[derive(Debug)]
pub struct Member {
    pub name: &'static str,
    pub text: &'static str,
    pub run: fn(Supply<'_>, &[String], Keep) -> Vec<Table>,
}

impl Member {
    /// The first line of its opening comment.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches('/').trim()
    }
}

/// A lasting copy of a text, for a column of type `&'static str`. Equal texts share one copy.
#[allow(dead_code, reason = "only a member that reads a column of text calls it")]
pub(crate) fn intern(text: &str) -> &'static str {
    static COPIES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut copies = COPIES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(copy) = copies.get(text) {
        return copy;
    }
    let copy: &'static str = text.to_owned().leak();
    copies.insert(copy);
    copy
}
