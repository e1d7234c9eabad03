//! The course's machine.
