//! Final code to bytes.
