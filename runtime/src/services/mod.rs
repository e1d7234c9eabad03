//! Routines that the Scheme library calls.
