//! The services for the process context, the file system and time.

use std::time::{SystemTime, UNIX_EPOCH};

use super::context::{Context, text};
use super::failure::{Failure, Outcome};
use super::{Exit, Heap, View};

pub(super) fn exit<H: Heap>(_: &mut Context<H>, status: &H::Value) -> Outcome<H> {
    Err(Failure::Exit(Exit(match H::view(status) {
        View::Fixnum(status) => status as u8,
        View::Boolean(true) | View::Unspecified => 0,
        _ => 1,
    })))
}

pub(super) fn command_line<H: Heap>(context: &mut Context<H>) -> Outcome<H> {
    let arguments = context.host.arguments.clone();
    let strings: Vec<_> = arguments.iter().map(|argument| context.string(argument)).collect();
    Ok(context.list(strings.into_iter()))
}

pub(super) fn variable<H: Heap>(context: &mut Context<H>, name: &H::Value) -> Outcome<H> {
    let value = std::env::var_os(text::<H>(name)?);
    Ok(value.map_or(H::boolean(false), |value| context.string(&value.to_string_lossy())))
}

pub(super) fn variables<H: Heap>(context: &mut Context<H>) -> Outcome<H> {
    let entries = std::env::vars_os().map(|(name, value)| {
        let [name, value] = [name, value].map(|part| context.string(&part.to_string_lossy()));
        context.pair(name, value)
    });
    let entries: Vec<_> = entries.collect();
    Ok(context.list(entries.into_iter()))
}

pub(super) fn file_exists<H: Heap>(_: &mut Context<H>, name: &H::Value) -> Outcome<H> {
    Ok(H::boolean(std::path::Path::new(&text::<H>(name)?).exists()))
}

pub(super) fn delete_file<H: Heap>(_: &mut Context<H>, name: &H::Value) -> Outcome<H> {
    std::fs::remove_file(text::<H>(name)?).map_err(|error| Failure::file(&error, name))?;
    Ok(H::UNSPECIFIED)
}

pub(super) fn current_second<H: Heap>(context: &mut Context<H>) -> Outcome<H> {
    let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    Ok(context.heap.flonum(elapsed.as_secs_f64()))
}

/// Microseconds since the program started.
pub(super) fn current_jiffy<H: Heap>(context: &mut Context<H>) -> Outcome<H> {
    Ok(H::fixnum(context.host.started.elapsed().as_micros() as i64))
}
