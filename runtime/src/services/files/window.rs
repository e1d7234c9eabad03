//! The part of a file's buffer that compiled code reads or writes without calling a service.

use core::cell::Cell;
use core::mem::offset_of;
use core::ptr;

use crate::layout::port::{WINDOW_BYTES, WINDOW_LIMIT, WINDOW_POSITION};

/// Compiled code uses the byte at `position` and advances it, as long as that is below `limit`.
/// A port holds the address of its window, so a window must not move while its file is open.
#[derive(Default)]
#[repr(C)]
pub(in crate::services) struct Window {
    /// The address of the buffer.
    bytes: Cell<usize>,
    pub position: Cell<usize>,
    pub limit: Cell<usize>,
}

const _: () = {
    assert!(offset_of!(Window, bytes) == WINDOW_BYTES as usize);
    assert!(offset_of!(Window, position) == WINDOW_POSITION as usize);
    assert!(offset_of!(Window, limit) == WINDOW_LIMIT as usize);
};

impl Window {
    pub fn address(&self) -> usize {
        ptr::from_ref(self).expose_provenance()
    }

    /// Must be called whenever the buffer has moved.
    pub fn point_at(&self, buffer: &mut [u8]) {
        self.bytes.set(buffer.as_mut_ptr().expose_provenance());
    }
}
