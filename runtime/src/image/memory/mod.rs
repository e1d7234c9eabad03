//! Memory that is mapped on demand. When the system refuses, the program ends with an error.

mod allocator;
pub mod program_stack;
pub mod region;
pub mod rust_stack;
pub mod settings;
