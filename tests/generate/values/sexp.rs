//! Program text as a tree, for the generator to build and the shrinker to cut.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Sexp {
    Integer(i64),
    Name(String),
    List(Vec<Sexp>),
}

/// A list of anything that converts to a [`Sexp`].
macro_rules! list {
    ($($item:expr),*) => { Sexp::List(vec![$(Sexp::from($item)),*]) };
}
pub(crate) use list;

impl Sexp {
    /// A list's items. An atom has none.
    pub fn items(&self) -> &[Sexp] {
        if let Sexp::List(items) = self { items } else { &[] }
    }

    pub fn name(&self) -> &str {
        if let Sexp::Name(name) = self { name } else { "" }
    }

    /// The name that starts a list, and the other items.
    pub fn form(&self) -> (&str, &[Sexp]) {
        self.items().split_first().map_or(("", &[]), |(head, rest)| (head.name(), rest))
    }

    /// The list with more items at its end.
    pub fn with(self, more: impl IntoIterator<Item = Sexp>) -> Sexp {
        Sexp::List(self.items().iter().cloned().chain(more).collect())
    }
}

impl From<i64> for Sexp {
    fn from(integer: i64) -> Self {
        Sexp::Integer(integer)
    }
}

impl From<&str> for Sexp {
    fn from(name: &str) -> Self {
        Sexp::Name(name.into())
    }
}

impl From<&Sexp> for Sexp {
    fn from(sexp: &Sexp) -> Self {
        sexp.clone()
    }
}

impl From<Vec<Sexp>> for Sexp {
    fn from(items: Vec<Sexp>) -> Self {
        Sexp::List(items)
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sexp::Integer(integer) => write!(out, "{integer}"),
            Sexp::Name(name) => out.write_str(name),
            Sexp::List(items) => {
                let space = if self.form().0 == "module" { "\n  " } else { " " };
                out.write_str("(")?;
                for (index, item) in items.iter().enumerate() {
                    write!(out, "{}{item}", if index > 0 { space } else { "" })?;
                }
                out.write_str(")")
            }
        }
    }
}
