//! Peepholes.
