//! The machine under a compiled program: its heap, its stack and its continuations.
//!
//! There is one thread and two stacks. Compiled code and the routines written in assembly run on
//! the program's stack; Rust runs on the process's own, and never calls compiled code back.
//! There is no C library: the image starts itself and makes its own system calls.
//!
//! Each layer uses only those listed before it.
//!
//! | Layer | Holds |
//! |---|---|
//! | `system` | addresses, system calls, and what a C library would provide |
//! | `program` | what compiled code shares with Rust: objects, stack maps and registers |
//! | `stack` | frames, on the stack and captured: walking them, and returning to them |
//! | `exit` | the end of the process, with a backtrace if it is an error |
//! | `memory` | memory that grows on demand, and ends the program if it cannot |
//! | `collector` | the heap |
//! | `entries` | the routines that compiled code calls |
//! | `start` | the first instruction |
#![allow(unsafe_code, reason = "the image manages raw memory and enters generated code")]

mod collector;
mod entries;
mod exit;
mod memory;
mod program;
mod stack;
mod start;
mod system;

pub use entries::expander::Expander;
pub use memory::rust_stack::deeper;
pub use system::linux::{is_file, read_file};
