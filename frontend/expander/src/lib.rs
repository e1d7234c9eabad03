//! From Scheme's data to its core language.
//!
//! A compiled program that uses `eval` carries this crate, so it has no standard library. The
//! little that it needs of the system is in `platform`.
#![no_std]

#[macro_use]
extern crate alloc;
#[cfg(not(image))]
extern crate std;

pub mod ast;
mod expand;
pub mod fault;
mod platform;
pub mod primitive;

pub use expand::{Answer, Constants, Expansion, Options, Session, expand, serve_compiled};

/// The hash tables of `rustc_hash`, without the standard library.
mod hash {
    use rustc_hash::FxBuildHasher;

    pub type FxHashMap<K, V> = hashbrown::HashMap<K, V, FxBuildHasher>;
    pub type FxHashSet<T> = hashbrown::HashSet<T, FxBuildHasher>;
}
