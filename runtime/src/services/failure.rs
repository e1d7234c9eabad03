//! The services on error objects, and the report of an exception that nothing handles.

use alloc::string::String;

use super::backtrace::{Call, Entry, write_report};
use super::context::{Context, list_items, text};
use super::error_object::{self, ErrorKind, IRRITANTS, MESSAGE, NOTE, PLACE, WHO, is_of_kind};
use super::host::ERROR_STATUS;
use super::outcome::{Details, Failure, Outcome};
use super::write::{Style, error_headline, excerpt};
use super::{Compound, Exit, Heap, View};

impl<V> Failure<V> {
    /// Turns the failure of the service with this name into an error object, or ends the program.
    #[cold]
    pub(super) fn deliver<H: Heap<Value = V>>(
        self,
        context: &mut Context<H>,
        service: &str,
    ) -> Result<V, Exit> {
        let Details { kind, message, irritant, note } = match self {
            Self::Exit(exit) => return Err(context.host.finish(exit)),
            Self::Error(details) => *details,
        };
        let who = context.heap.symbol(service.trim_start_matches('$'));
        let message = context.string(&message);
        let irritants = context.list(irritant.into_iter());
        let error = error_object::new(context.heap, kind, who, message, irritants);
        if let Some(note) = note {
            let note = context.string(&note);
            context.heap.set_field(&error, NOTE, note);
        }
        Ok(error)
    }
}

fn error_field<H: Heap>(value: &H::Value, index: usize) -> Outcome<H> {
    match H::view(value) {
        View::Compound(Compound::Error, _) => Ok(H::field(value, index)),
        _ => Err(Failure::wrong("not an error object", value)),
    }
}

pub(super) fn make_error<H: Heap>(
    context: &mut Context<H>,
    message: &H::Value,
    irritants: &H::Value,
) -> Outcome<H> {
    let who = H::boolean(false);
    Ok(error_object::new(context.heap, ErrorKind::Program, who, message.clone(), irritants.clone()))
}

pub(super) fn make_failure<H: Heap>(
    context: &mut Context<H>,
    who: &H::Value,
    message: &H::Value,
    irritant: &H::Value,
) -> Outcome<H> {
    let irritants = context.pair(irritant.clone(), H::NULL);
    Ok(error_object::new(
        context.heap,
        ErrorKind::Operation,
        who.clone(),
        message.clone(),
        irritants,
    ))
}

/// Changes the operation that an error names. A procedure that calls a service of another name
/// puts its own name there.
pub(super) fn blame<H: Heap>(
    context: &mut Context<H>,
    error: &H::Value,
    who: &H::Value,
) -> Outcome<H> {
    error_field::<H>(error, WHO)?;
    context.heap.set_field(error, WHO, who.clone());
    Ok(error.clone())
}

/// The message of an error object, after the name of the operation that failed if one did.
pub(super) fn message<H: Heap>(context: &mut Context<H>, error: &H::Value) -> Outcome<H> {
    let message = error_field::<H>(error, MESSAGE)?;
    let is_string = matches!(H::view(&message), View::String(_));
    if is_string && is_of_kind::<H>(error, ErrorKind::Program) {
        return Ok(message);
    }
    Ok(context.string(&error_headline::<H>(error)))
}

pub(super) fn irritants<H: Heap>(_: &mut Context<H>, error: &H::Value) -> Outcome<H> {
    error_field::<H>(error, IRRITANTS)
}

pub(super) fn is_file_error<H: Heap>(_: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    Ok(H::boolean(is_of_kind::<H>(value, ErrorKind::File)))
}

pub(super) fn is_read_error<H: Heap>(_: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    Ok(H::boolean(is_of_kind::<H>(value, ErrorKind::Read)))
}

fn describe<H: Heap>(raised: &H::Value) -> String {
    let Ok(irritants) = error_field::<H>(raised, IRRITANTS) else {
        return format!("raise: uncaught exception: {}", excerpt::<H>(raised, Style::Report));
    };
    let irritants = list_items::<H>(&irritants).unwrap_or_else(|_| vec![irritants.clone()]);
    let mut cause = error_headline::<H>(raised);
    if !irritants.is_empty() && !is_of_kind::<H>(raised, ErrorKind::Program) {
        cause.push(':');
    }
    for irritant in &irritants {
        cause.push(' ');
        cause.push_str(&excerpt::<H>(irritant, Style::Write));
    }
    if let Ok(note) = text::<H>(&H::field(raised, NOTE)) {
        cause.extend([" (", &note, ")"]);
    }
    cause
}

/// The file, the line and the procedure of the tail call that raised an error, if one did.
fn tail_call<H: Heap>(raised: &H::Value) -> Option<(String, u32, String)> {
    let place = error_field::<H>(raised, PLACE).ok()?;
    H::as_compound(&place, Compound::Vector)?;
    let file = text::<H>(&H::field(&place, 0)).ok()?;
    let line = H::as_fixnum(&H::field(&place, 1))?;
    let procedure = text::<H>(&H::field(&place, 2)).ok()?;
    Some((file, line as u32, procedure))
}

/// Reports an exception that no handler took, and ends the program.
pub(super) fn uncaught<H: Heap>(context: &mut Context<H>, raised: &H::Value) -> Outcome<H> {
    let place = tail_call::<H>(raised);
    let tail_call =
        place.as_ref().map(|(file, line, procedure)| Call { file, line: *line, procedure });
    let mut calls = context.heap.active_calls().peekable();
    // Inlining may have given the tail call a frame after all.
    calls.next_if(|&call| Some(call) == tail_call);

    let mut report = String::new();
    let entries = tail_call.into_iter().chain(calls).map(Entry::Call);
    write_report(&mut report, describe::<H>(raised), entries).expect("a string takes any text");
    context.host.report(&report);
    Err(Failure::Exit(Exit(ERROR_STATUS)))
}
