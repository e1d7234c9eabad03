//! What compiled Scheme programs carry: the [`layout`] of their values, the [`services`] of the
//! library, and the [`IMAGE`], which holds the collector and starts the program.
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
#![cfg_attr(image, no_main)]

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

// The build script compiles this crate a second time, with `image` set.
#[cfg(any(image, all(clippy, has_image, not(test))))]
mod image;

/// The x86-64 Linux executable to which a compiled program is appended. Other hosts have none.
pub const IMAGE: Option<&[u8]> = core::cfg_select! {
    has_image => { Some(include_bytes!(concat!(env!("OUT_DIR"), "/image"))) }
    _ => { None }
};
