//! What compiled Scheme programs carry.

pub mod services;
