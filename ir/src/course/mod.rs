//! The statement list in which the course's low languages leave the front end, and the course's
//! convention leaves the back end.

mod listing;
mod operator;
mod register;
mod run_time;

pub use listing::{Label, Labels, Listing, Location, Offset, Section, Statement, Value};
pub use operator::{Binop, Relop};
pub use register::{Candidate, Register};
pub use run_time::{Printing, RunTime, Tag, layout};

/// A name as Racket and the reader both read it back.
pub fn symbol(name: &str) -> String {
    let needs_bars = |each: char| each.is_whitespace() || "()[]{}\"',`;#".contains(each);
    if name.contains(needs_bars) { format!("|{name}|") } else { name.into() }
}
