//! The words of the course's languages.

mod operator;

pub use operator::{Binop, Relop};
