//! The process context.

use super::{Context, Exit, Heap, View};

pub(super) fn exit<H: Heap>(_: &mut Context<H>, status: &H::Value) -> Result<H::Value, Exit> {
    Err(Exit(match H::view(status) {
        View::Fixnum(status) => status as u8,
        View::Boolean(false) => 1,
        _ => 0,
    }))
}
