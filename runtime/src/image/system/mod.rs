//! Addresses, Linux's system calls, and what a C library would provide. Nothing here knows how
//! Scheme's values or frames are laid out.

pub mod address;
mod builtins;
pub mod global;
pub mod invocation;
pub mod linux;
pub mod mapping;
pub mod process;
