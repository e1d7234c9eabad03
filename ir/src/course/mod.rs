//! The statement list in which the course's low languages leave the front end, and the course's
//! convention leaves the back end.

mod listing;
mod operator;
mod register;

pub use listing::{Label, Labels, Listing, Location, Section, Statement, Value};
pub use operator::{Binop, Relop};
pub use register::{Candidate, Register};

/// A name as Racket and the reader both read it back.
pub fn symbol(name: &str) -> String {
    let needs_bars = |each: char| each.is_whitespace() || "()[]{}\"',`;#".contains(each);
    if name.contains(needs_bars) { format!("|{name}|") } else { name.into() }
}
