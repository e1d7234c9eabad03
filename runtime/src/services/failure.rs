//! How a service fails, and the error objects that failures and `error` both make.

use alloc::boxed::Box;
use alloc::string::String;

use super::context::{Context, list_items};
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
    Error(Box<(ErrorKind, String, Option<V>)>),
}

/// What a service, or a step of one, gives.
pub(super) type Outcome<H, T = <H as Heap>::Value> = Result<T, Failure<<H as Heap>::Value>>;

impl<V: Clone> Failure<V> {
    #[cold]
    pub(super) fn new(kind: ErrorKind, message: impl Into<String>, irritant: Option<&V>) -> Self {
        Self::Error(Box::new((kind, message.into(), irritant.cloned())))
    }

    /// The operation cannot take this value.
    #[cold]
    pub(super) fn wrong(message: &str, irritant: &V) -> Self {
        Self::new(ErrorKind::Operation, message, Some(irritant))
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
        let (kind, message, irritant) = match self {
            Self::Exit(exit) => return Err(context.host.finish(exit)),
            Self::Error(details) => *details,
        };
        let who = context.heap.symbol(service.trim_start_matches('$'));
        let message = context.string(&message);
        let irritants = context.list(irritant.into_iter());
        Ok(error_object(context, kind, [who, message, irritants]))
    }
}

fn error_object<H: Heap>(
    context: &mut Context<H>,
    kind: ErrorKind,
    [who, message, irritants]: [H::Value; 3],
) -> H::Value {
    context.heap.compound(Compound::Error, &[H::fixnum(kind as i64), who, message, irritants])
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
        return format!("raise: uncaught exception: {}", excerpt::<H>(raised, Style::Write));
    };
    let irritants = list_items::<H>(&irritants).unwrap_or_else(|_| vec![irritants.clone()]);
    let mut text = headline::<H>(raised);
    if !irritants.is_empty() && !is_of_kind::<H>(raised, ErrorKind::Program) {
        text.push(':');
    }
    for irritant in &irritants {
        text.push(' ');
        text.push_str(&excerpt::<H>(irritant, Style::Write));
    }
    text
}

/// Reports an exception that no handler took, and ends the program.
pub(super) fn uncaught<H: Heap>(context: &mut Context<H>, raised: &H::Value) -> Outcome<H> {
    let place = context.heap.call_site().map(|(file, line)| format!("{file}:{line}: "));
    context.host.report(&format!("{}error: {}", place.unwrap_or_default(), describe::<H>(raised)));
    Err(Failure::Exit(Exit(ERROR_STATUS)))
}
