//! Source files, the spans and diagnostics that point into them, and typed indices.
//!
//! The expander needs these in a compiled program too, where there is no standard library.
#![no_std]

#[macro_use]
extern crate alloc;
#[cfg(not(image))]
extern crate std;

mod diagnostic;
mod id;
// A running program inlines nothing.
#[cfg(not(image))]
mod inlining;
mod source;
mod span;

pub use diagnostic::{Diagnostic, Severity};
pub use id::{Id, IdVec};
#[cfg(not(image))]
pub use inlining::{Chains, InlinedCall};
pub use source::{Position, SourceFile, Sources};
pub use span::{Chain, FileId, Span};
