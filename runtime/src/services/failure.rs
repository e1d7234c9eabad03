//! How a service fails, and the error objects that failures and `error` both make.

use alloc::boxed::Box;
use alloc::string::String;

use super::backtrace::{Call, Entry, write_report};
use super::context::{Context, list_items, text};
use super::system::{Cause, SystemError};
use super::write::{Style, print};
use super::{Compound, Heap, View};

/// The status of a program that ends in an error.
pub(super) const ERROR_STATUS: u8 = 70;
/// The status of a program whose reader has gone: what a shell shows for `SIGPIPE`.
pub(super) const BROKEN_PIPE_STATUS: u8 = 141;
/// A report shows about this many bytes of each value.
const LONGEST_VALUE: usize = 2000;

// The fields of an error object.
const KIND: usize = 0;
const WHO: usize = 1;
const MESSAGE: usize = 2;
const IRRITANTS: usize = 3;
/// What was wanted, as a string that only a report shows; or `#f`.
pub(super) const NOTE: usize = 4;
/// A vector of the file, the line and the procedure of a tail call that failed; or `#f`.
pub(super) const PLACE: usize = 5;

/// The program has ended with this status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exit(pub u8);

/// Where an error comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ErrorKind {
    /// The program called `error`.
    Program,
    /// An operation was given what it cannot take.
    Operation,
    File,
    Read,
}

/// Why a service has no result. The details are boxed to keep the result of a hot service small.
pub(super) enum Failure<V> {
    Exit(Exit),
    Error(Box<Details<V>>),
}

pub(super) struct Details<V> {
    kind: ErrorKind,
    message: String,
    irritant: Option<V>,
    note: Option<String>,
}

/// What a service, or a step of one, gives.
pub(super) type Outcome<H, T = <H as Heap>::Value> = Result<T, Failure<<H as Heap>::Value>>;

impl<V: Clone> Failure<V> {
    #[cold]
    pub(super) fn new(kind: ErrorKind, message: impl Into<String>, irritant: Option<&V>) -> Self {
        let (message, irritant) = (message.into(), irritant.cloned());
        Self::Error(Box::new(Details { kind, message, irritant, note: None }))
    }

    /// The operation cannot take this value.
    #[cold]
    pub(super) fn wrong(message: &str, irritant: &V) -> Self {
        Self::new(ErrorKind::Operation, message, Some(irritant))
    }

    /// Says what was wanted in the irritant's place.
    pub(super) fn with_note(mut self, note: String) -> Self {
        if let Self::Error(details) = &mut self {
            details.note = Some(note);
        }
        self
    }

    /// The system refused an operation on this file or port.
    #[cold]
    pub(super) fn file(error: &SystemError, irritant: &V) -> Self {
        if error.cause == Cause::BrokenPipe {
            return Self::Exit(Exit(BROKEN_PIPE_STATUS));
        }
        Self::new(ErrorKind::File, &error.message, Some(irritant))
    }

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
        let error = error_object(context, kind, [who, message, irritants]);
        if let Some(note) = note {
            let note = context.string(&note);
            context.heap.set_field(&error, NOTE, note);
        }
        Ok(error)
    }
}

fn error_object<H: Heap>(
    context: &mut Context<H>,
    kind: ErrorKind,
    [who, message, irritants]: [H::Value; 3],
) -> H::Value {
    let (note, place) = (H::boolean(false), H::boolean(false));
    let fields = [H::fixnum(kind as i64), who, message, irritants, note, place];
    context.heap.compound(Compound::Error, &fields)
}

fn is_of_kind<H: Heap>(value: &H::Value, kind: ErrorKind) -> bool {
    matches!(H::view(value), View::Compound(Compound::Error, _))
        && matches!(H::view(&H::field(value, KIND)), View::Fixnum(code) if code == kind as i64)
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
    let fields = [H::boolean(false), message.clone(), irritants.clone()];
    Ok(error_object(context, ErrorKind::Program, fields))
}

pub(super) fn make_failure<H: Heap>(
    context: &mut Context<H>,
    who: &H::Value,
    message: &H::Value,
    irritant: &H::Value,
) -> Outcome<H> {
    let fields = [who.clone(), message.clone(), context.pair(irritant.clone(), H::NULL)];
    Ok(error_object(context, ErrorKind::Operation, fields))
}

/// Names the operation that failed, for one that a service of another name carries out.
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
    let plain = matches!(H::view(&message), View::String(_));
    Ok(if plain && is_of_kind::<H>(error, ErrorKind::Program) {
        message
    } else {
        context.string(&headline::<H>(error))
    })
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

/// The text of a value for a report, cut short if it is long.
fn excerpt<H: Heap>(value: &H::Value, style: Style) -> String {
    let mut text = String::new();
    let whole = print::<H, ()>(value, style, &mut |piece| {
        text.push_str(piece);
        if text.len() > LONGEST_VALUE { Err(()) } else { Ok(()) }
    });
    if whole.is_err() {
        text.truncate(text.floor_char_boundary(LONGEST_VALUE));
        text.push_str("...");
    }
    text
}

fn headline<H: Heap>(error: &H::Value) -> String {
    let message = excerpt::<H>(&H::field(error, MESSAGE), Style::Display);
    match H::view(&H::field(error, WHO)) {
        View::Symbol(who) => format!("{who}: {message}"),
        _ => message,
    }
}

/// What `write` shows of an error object. Irritants may hold the object itself, so it has none.
pub(super) fn summary<H: Heap>(error: &H::Value) -> String {
    match H::view(&H::field(error, MESSAGE)) {
        View::String(_) | View::Symbol(_) => format!("#<error {}>", headline::<H>(error)),
        _ => "#<error>".into(),
    }
}

fn describe<H: Heap>(raised: &H::Value) -> String {
    let Ok(irritants) = error_field::<H>(raised, IRRITANTS) else {
        return format!("raise: uncaught exception: {}", excerpt::<H>(raised, Style::Report));
    };
    let irritants = list_items::<H>(&irritants).unwrap_or_else(|_| vec![irritants.clone()]);
    let mut cause = headline::<H>(raised);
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
