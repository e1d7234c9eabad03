//! R7RS Scheme: expanded to a core language, which is then compiled or interpreted.

pub mod compile;
mod interpret;
mod notation;

use framewright_expander::fault;
pub use framewright_expander::{Expansion, Options, ast, expand};
pub use interpret::{Outcome, Repl, interpret};
pub use notation::SchemeNotation;
