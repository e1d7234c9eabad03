//! Relations without their Rust types, for dumping and for policies chosen at run time.

use crate::outline::{Declaration, snake_case};

/// One value of a row.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Cell {
    Number(i64),
    Text(String),
}

impl Cell {
    /// The number, unless it is text.
    pub fn number(&self) -> Option<i64> {
        match self {
            Cell::Number(number) => Some(*number),
            Cell::Text(_) => None,
        }
    }
}

impl std::fmt::Display for Cell {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Cell::Number(number) => number.fmt(formatter),
            Cell::Text(text) => text.fmt(formatter),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Cell::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Cell::Text(text)
    }
}

/// The heading of a column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heading {
    pub name: String,
    /// Its type as the rules spell it, such as `Point`, which says how to name its numbers.
    pub sort: String,
}

/// A relation's rows, sorted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// In snake case.
    pub name: String,
    pub headings: Vec<Heading>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table with these columns, each a name and a sort.
    pub fn new(name: &str, columns: &[(&str, &str)], mut rows: Vec<Vec<Cell>>) -> Self {
        rows.sort_unstable();
        rows.dedup();
        let heading =
            |&(name, sort): &(&str, &str)| Heading { name: name.into(), sort: sort.into() };
        Self { name: name.into(), headings: columns.iter().map(heading).collect(), rows }
    }

    /// The table of a relation that a rule file declares.
    pub fn declared(relation: &Declaration, rows: Vec<Vec<Cell>>) -> Self {
        let columns = relation.columns.iter().zip(&relation.types);
        let columns: Vec<_> = columns.map(|(name, sort)| (name.as_str(), sort.as_str())).collect();
        Self::new(&snake_case(&relation.name), &columns, rows)
    }
}
