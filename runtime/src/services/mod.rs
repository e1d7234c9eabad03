//! The part of the Scheme library that is written in Rust: heavy code that programs would
//! otherwise have to compile. It is generic over [`Heap`], never collects, and never calls Scheme.

mod arithmetic;
mod backtrace;
mod bitwise;
mod case;
mod character_classes;
mod context;
mod equality;
mod error_object;
mod evaluation;
mod failed_checks;
mod failure;
mod files;
mod flonums;
mod hashing;
mod heap;
mod host;
#[cfg(not(image))]
mod hosted;
pub mod lexer;
mod library;
mod machine_numbers;
mod math;
mod number;
mod numeric_vectors;
mod numerics;
mod outcome;
mod ports;
mod process;
mod read;
mod rehash;
mod sequences;
pub(crate) mod system;
#[macro_use]
mod table;
mod unicode;
mod write;

pub use backtrace::{Call, Entry, write_report};
pub use heap::{Compound, FIXNUM_MAX, FIXNUM_MIN, Heap, Search, View};
pub use host::{Exit, FilePlace, Host};
pub use library::{EXPORTS, LIBRARY, OTHER_EXPORTS};
pub use number::{Number, Real};
pub use numeric_vectors::{NumericItem, NumericType, UNFIT_ITEM};
pub use table::Service;
