//! Where values must be saved.
