//! Ports: how they open and close, and what they are.
//!
//! A port is a heap object of three fields: its flags, its data and its position.
//!
//! | Port | Data | Position |
//! |---|---|---|
//! | of a file | the file's place in the host | the address of the file's window |
//! | for input from memory | the string or the bytevector | the index of the next item |
//! | for output to memory | a bytevector, in UTF-8 for text | how much of it is filled |
//!
//! Compiled code reads and changes these too, as [`layout::port`](crate::layout::port) describes.

mod cursor;
pub(super) mod input;
pub(super) mod output;

use super::context::{Context, bytes, characters, text};
use super::host::{LEAST_FILE_ALLOWANCE, STANDARD_ERROR, STANDARD_INPUT, STANDARD_OUTPUT};
use super::outcome::{Failure, Outcome};
use super::system::Cause;
use super::{Compound, FilePlace, Heap, Host, Search, View};
use crate::layout::FIXNUM_SHIFT;
pub(super) use crate::layout::port::{BINARY, INPUT, OUTPUT, TEXTUAL};
use crate::layout::port::{DATA, FLAGS, FOLD_CASE, OPEN, POSITION};

/// The size of the first buffer of a string port or a bytevector port.
const FIRST_BUFFER_BYTES: usize = 24;

/// A field that holds a fixnum.
#[inline(always)]
fn number_field<H: Heap>(port: &H::Value, field: usize) -> usize {
    H::as_fixnum(&H::field(port, field)).unwrap_or_default() as usize
}

#[inline(always)]
fn set_number_field<H: Heap>(heap: &mut H, port: &H::Value, field: usize, number: usize) {
    heap.set_field(port, field, H::fixnum(number as i64));
}

/// The flags of a value; only a port has any.
#[inline(always)]
fn flags<H: Heap>(value: &H::Value) -> usize {
    H::as_compound(value, Compound::Port).map_or(0, |_| number_field::<H>(value, FLAGS))
}

/// The place of the file of an open port that has these flags, if it is a file port.
#[inline(always)]
fn file_place<H: Heap>(port: &H::Value, wanted: usize) -> Option<usize> {
    let missing = (wanted | OPEN) & !flags::<H>(port);
    if missing != 0 {
        return None;
    }
    H::as_fixnum(&H::field(port, DATA)).map(|place| place as usize)
}

/// Checks that a value is a port with all of these flags.
#[inline(always)]
fn require<H: Heap>(port: &H::Value, wanted: usize) -> Outcome<H, ()> {
    match wanted & !flags::<H>(port) {
        0 => Ok(()),
        missing => Err(Failure::wrong(complaint(missing), port)),
    }
}

/// The message for the lowest of the flags that a port lacks.
#[cold]
fn complaint(missing: usize) -> &'static str {
    match 1 << missing.trailing_zeros() {
        INPUT => "not an input port",
        OUTPUT => "not an output port",
        TEXTUAL => "not a textual port",
        BINARY => "not a binary port",
        _ => "the port is closed",
    }
}

fn make_port<H: Heap>(heap: &mut H, flags: usize, data: H::Value) -> H::Value {
    heap.compound(Compound::Port, &[H::fixnum((flags | OPEN) as i64), data, H::fixnum(0)])
}

fn make_file_port<H: Heap>(context: &mut Context<H>, flags: usize, place: usize) -> H::Value {
    let window = if flags & INPUT == 0 {
        context.host.outputs[place].as_ref().map(|file| &file.window)
    } else {
        context.host.inputs[place].as_ref().map(|file| &file.window)
    };
    let address = window.expect("the file is open").address();
    let port = make_port(context.heap, flags, H::fixnum(place as i64));
    // The address is a multiple of 8, so this fixnum has the same bits. Compiled code uses them as
    // they are, and the collector sees no pointer.
    set_number_field(context.heap, &port, POSITION, address >> FIXNUM_SHIFT);
    port
}

/// The port for the standard stream with this file descriptor. It carries both text and bytes.
pub(super) fn standard<H: Heap>(context: &mut Context<H>, descriptor: &H::Value) -> Outcome<H> {
    let (direction, place) = match H::view(descriptor) {
        View::Fixnum(0) => (INPUT, STANDARD_INPUT),
        View::Fixnum(1) => (OUTPUT, STANDARD_OUTPUT),
        _ => (OUTPUT, STANDARD_ERROR),
    };
    Ok(make_file_port(context, direction | TEXTUAL | BINARY, place))
}

/// Closes the files whose ports the program has dropped. Only `kept` is valid afterwards.
fn close_dropped<H: Heap>(context: &mut Context<H>, search: Search, kept: &mut H::Value) {
    for file in context.heap.dropped_files(search, kept) {
        context.host.close_dropped(file);
    }
}

/// Keeps the number of open files in proportion to the number that the program can still use.
fn limit_open_files<H: Heap>(context: &mut Context<H>, kept: &mut H::Value) {
    let allowance = context.host.file_allowance;
    if context.host.open_files < allowance {
        return;
    }
    close_dropped(context, Search::Quick, kept);
    if context.host.open_files > allowance / 2 {
        close_dropped(context, Search::Thorough, kept);
    }
    context.host.file_allowance = LEAST_FILE_ALLOWANCE.max(2 * context.host.open_files);
}

pub(super) fn open_file<H: Heap, const KIND: usize>(
    context: &mut Context<H>,
    name: &H::Value,
) -> Outcome<H> {
    let path = text::<H>(name)?;
    let mut name = name.clone();
    limit_open_files(context, &mut name);

    let open = if KIND & INPUT == 0 { Host::open_output } else { Host::open_input };
    let mut opened = open(context.host, &path);
    for search in [Search::Quick, Search::Thorough] {
        if opened.as_ref().is_err_and(|error| error.cause == Cause::TooManyFiles) {
            close_dropped(context, search, &mut name);
            opened = open(context.host, &path);
        }
    }
    let file = opened.map_err(|error| Failure::file(&error, &name))?;
    let (FilePlace::Input(place) | FilePlace::Output(place)) = file;
    let port = make_file_port(context, KIND, place);
    context.heap.watch_port(&port, file);
    Ok(port)
}

pub(super) fn open_input<H: Heap, const CONTENT: usize>(
    context: &mut Context<H>,
    data: &H::Value,
) -> Outcome<H> {
    if CONTENT == TEXTUAL {
        characters::<H>(data)?;
    } else {
        bytes::<H>(data)?;
    }
    Ok(make_port(context.heap, INPUT | CONTENT, data.clone()))
}

pub(super) fn open_output<H: Heap, const CONTENT: usize>(context: &mut Context<H>) -> Outcome<H> {
    let buffer = context.bytevector(&[0; FIRST_BUFFER_BYTES]);
    Ok(make_port(context.heap, OUTPUT | CONTENT, buffer))
}

/// Whether a value is a port with any of these flags.
pub(super) fn is_port<H: Heap, const ANY: usize>(
    _: &mut Context<H>,
    value: &H::Value,
) -> Outcome<H> {
    Ok(H::boolean(flags::<H>(value) & ANY != 0))
}

fn port_flags<H: Heap>(value: &H::Value) -> Outcome<H, usize> {
    match flags::<H>(value) {
        0 => Err(Failure::wrong("not a port", value)),
        flags => Ok(flags),
    }
}

pub(super) fn is_open<H: Heap, const DIRECTION: usize>(
    _: &mut Context<H>,
    port: &H::Value,
) -> Outcome<H> {
    let wanted = DIRECTION | OPEN;
    Ok(H::boolean(port_flags::<H>(port)? & wanted == wanted))
}

/// Closes a port that has these flags.
pub(super) fn close<H: Heap, const WANTED: usize>(
    context: &mut Context<H>,
    port: &H::Value,
) -> Outcome<H> {
    let flags = port_flags::<H>(port)?;
    require::<H>(port, WANTED)?;
    set_number_field(context.heap, port, FLAGS, flags & !OPEN);
    let was_open = flags & OPEN != 0;
    if was_open && let Some(place) = H::as_fixnum(&H::field(port, DATA)) {
        let place = place as usize;
        let is_output = flags & OUTPUT != 0;
        let file = if is_output { FilePlace::Output(place) } else { FilePlace::Input(place) };
        let closed = context.host.close(file);
        closed.map_err(|error| Failure::file(&error, port))?;
    }
    Ok(H::UNSPECIFIED)
}
