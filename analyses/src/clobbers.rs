//! The registers that a call changes.
