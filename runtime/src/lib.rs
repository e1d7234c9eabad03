//! What compiled Scheme programs carry: the [`layout`] of their values, the [`services`] of the
//! library, and the `image`, which holds the collector and starts the program.
//!
//! ```
//! use framewright_runtime::layout::{self, Tag};
//!
//! assert!(Tag::Fixnum.pattern().matches(layout::fixnum(-42)));
//! assert!(layout::CHARACTER.matches(layout::character('λ')));
//! // The cdr is seven bytes past a pointer to a pair.
//! assert_eq!(Tag::Pair.offset(1), 7);
//! ```
#![no_std]

#[macro_use]
extern crate alloc;
// Only the interpreter's view of the operating system uses it.
#[cfg(not(image))]
extern crate std;

mod cgroup;
pub mod layout;
pub mod limits;
#[macro_use]
pub mod services;

// The crate `framewright-image` compiles this one a second time, with `image` set.
#[cfg(any(image, all(clippy, target_arch = "x86_64", target_os = "linux", not(test))))]
pub mod image;
