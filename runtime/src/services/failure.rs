//! How a service fails.

use super::{Context, Heap};

/// The program has ended with this status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exit(pub u8);

pub(super) fn finish<H: Heap>(
    context: &mut Context<H>,
    _name: &str,
    exit: Exit,
) -> Result<H::Value, Exit> {
    context.host.flush();
    Err(exit)
}
