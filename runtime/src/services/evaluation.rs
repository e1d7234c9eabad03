//! The services behind `eval` and `load`.

use super::Heap;
use super::context::{Context, text};
use super::error_object::ErrorKind;
use super::outcome::{Failure, Outcome};

pub(super) fn expand<H: Heap>(
    context: &mut Context<H>,
    request: &H::Value,
    operand: &H::Value,
    environment: &H::Value,
    state: &H::Value,
) -> Outcome<H> {
    Ok(context.heap.expand(context.host, [request, operand, environment, state]))
}

/// An error object that satisfies `read-error?`.
pub(super) fn read_failure<H: Heap>(
    _: &mut Context<H>,
    message: &H::Value,
    irritant: &H::Value,
) -> Outcome<H> {
    Err(Failure::new(ErrorKind::Read, text::<H>(message)?, Some(irritant)))
}
