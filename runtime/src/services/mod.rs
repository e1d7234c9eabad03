//! The part of the Scheme library that is written in Rust: heavy code that programs would
//! otherwise have to compile. It is generic over [`Heap`], never collects, and never calls Scheme.

mod failure;
mod heap;
mod host;
mod number;
mod process;
#[macro_use]
mod table;

pub use failure::Exit;
pub use heap::{Compound, FIXNUM_MAX, FIXNUM_MIN, Heap, View};
pub use host::Host;
pub use number::{Number, Real};
pub use table::Service;

/// What every service works on.
struct Context<'a, H> {
    heap: &'a mut H,
    host: &'a mut Host,
}

pub mod lexer;
