//! Framewright compiles R7RS Scheme and the languages of CPSC 411 to x86-64. Its analyses are
//! Datalog, and [`relations`] returns what they find in a program.
//!
//! ```
//! let program = "(module
//!   (define twice (lambda (n) (let ([m (call id n)]) (+ m n))))
//!   (define id (lambda (x) x))
//!   (call twice 21))";
//! let options = framewright::Options::default().as_written();
//! let relations = framewright::relations(program, &options)?;
//!
//! let call_live = relations.iter().find(|relation| relation.name == "call_live").unwrap();
//! assert_eq!(call_live.columns, ["procedure", "point", "location"]);
//! assert_eq!(call_live.rows, [["twice", "1", "n"]]);
//! # Ok::<(), framewright::Error>(())
//! ```
//!
//! This crate's items and the command line are the stable interface. The `framewright-*` crates are
//! its parts, and may change in any release.

mod backend_errors;
mod commands;
mod compare;
mod course;
mod detect;
mod driver;
mod explain;
mod failure;
mod launch;
mod library;
mod messages;
mod options;
mod output;
mod profile;
mod rewrites;
mod scheme;
mod session;
mod settings;

pub use commands::command_line;
pub use library::{Error, Options, Relation, relations};
