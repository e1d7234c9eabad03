//! The services for the process context, the file system and time.

use alloc::vec::Vec;

use super::context::{Context, text};
use super::outcome::{Failure, Outcome};
use super::{Exit, Heap, View};

pub(super) fn exit<H: Heap>(_: &mut Context<H>, status: &H::Value) -> Outcome<H> {
    let status = match H::view(status) {
        View::Fixnum(status) => status as u8,
        View::Boolean(true) | View::Unspecified => 0,
        _ => 1,
    };
    Err(Failure::Exit(Exit(status)))
}

pub(super) fn command_line<H: Heap>(context: &mut Context<H>) -> Outcome<H> {
    let arguments = context.host.arguments.clone();
    let strings: Vec<_> = arguments.iter().map(|argument| context.string(argument)).collect();
    Ok(context.list(strings.into_iter()))
}

pub(super) fn variable<H: Heap>(context: &mut Context<H>, name: &H::Value) -> Outcome<H> {
    let value = context.host.system.variable(&text::<H>(name)?);
    Ok(value.map_or(H::boolean(false), |value| context.string(&value)))
}

pub(super) fn variables<H: Heap>(context: &mut Context<H>) -> Outcome<H> {
    let mut entries = Vec::new();
    for (name, value) in context.host.system.variables() {
        let name = context.string(&name);
        let value = context.string(&value);
        entries.push(context.pair(name, value));
    }
    Ok(context.list(entries.into_iter()))
}

pub(super) fn file_exists<H: Heap>(context: &mut Context<H>, name: &H::Value) -> Outcome<H> {
    Ok(H::boolean(context.host.system.exists(&text::<H>(name)?)))
}

pub(super) fn delete_file<H: Heap>(context: &mut Context<H>, name: &H::Value) -> Outcome<H> {
    let deleted = context.host.system.delete(&text::<H>(name)?);
    deleted.map_err(|error| Failure::file(&error, name))?;
    Ok(H::UNSPECIFIED)
}

pub(super) fn current_second<H: Heap>(context: &mut Context<H>) -> Outcome<H> {
    let elapsed = context.host.system.since_epoch();
    Ok(context.heap.flonum(elapsed.as_secs_f64()))
}

/// Microseconds since the program started.
pub(super) fn current_jiffy<H: Heap>(context: &mut Context<H>) -> Outcome<H> {
    Ok(H::fixnum(context.host.system.since_start().as_micros() as i64))
}
