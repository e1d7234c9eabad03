//! The frames of the running program. Nothing here allocates, so a backtrace can be printed when
//! no memory is left.
//!
//! The current continuation is the frames on the stack, followed by a chain of captured frames in
//! the heap. This is the *incremental stack/heap* strategy of Clinger, Hartheimer and Ost. Capture
//! moves the stack's frames to the front of the chain, and returning past the oldest frame on the
//! stack copies one frame back. So a frame is copied again only if it has run since.

pub mod backtrace;
pub mod captured;
pub mod underflow;
pub mod walk;
pub mod watermark;
