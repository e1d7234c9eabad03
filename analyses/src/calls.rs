//! What calls may do.
