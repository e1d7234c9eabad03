//! The part of the Scheme library that is written in Rust: heavy code that programs would
//! otherwise have to compile. It is generic over [`Heap`], never collects, and never calls Scheme.

mod arithmetic;
mod context;
mod equality;
mod failure;
mod heap;
mod host;
pub mod lexer;
#[cfg(not(image))]
mod library;
mod machine;
mod number;
mod numerics;
mod ports;
mod process;
mod read;
mod sequences;
#[macro_use]
mod table;
mod unicode;
mod write;

pub use failure::Exit;
pub use heap::{Compound, FIXNUM_MAX, FIXNUM_MIN, Heap, View};
pub use host::Host;
#[cfg(not(image))]
pub use library::{EXPORTS, LIBRARY};
pub use number::{Number, Real};
pub use table::Service;
