//! What compiled Scheme programs carry.

pub mod layout;
pub mod services;
