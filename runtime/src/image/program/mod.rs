//! What compiled code shares with Rust: the layout of objects, the tables that the emitter writes,
//! and the virtual registers.

pub mod descriptor;
pub mod object;
pub mod registers;
pub mod sites;
