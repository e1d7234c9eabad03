//! The services that read from ports.

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;
use core::iter::from_fn;

use super::cursor::Input;
use super::{BINARY, DATA, FLAGS, FOLD_CASE, INPUT, OPEN, POSITION, TEXTUAL};
use super::{file_place, flags, number_field, require, set_number_field};
use crate::services::Heap;
use crate::services::context::{Context, bytes, count, part};
use crate::services::error_object::ErrorKind;
use crate::services::files::Position;
use crate::services::host::{STANDARD_INPUT, STANDARD_OUTPUT};
use crate::services::lexer::{Characters, Lexer};
use crate::services::outcome::{Failure, Outcome};

/// Lets `action` read from an open input port that is textual or binary, as `content` says.
#[inline(always)]
fn with_input<H: Heap, T>(
    context: &mut Context<H>,
    port: &H::Value,
    content: usize,
    action: impl FnOnce(&mut H, &mut Input) -> T,
) -> Outcome<H, T> {
    require::<H>(port, INPUT | OPEN | content)?;
    let data = H::field(port, DATA);
    let position = || number_field::<H>(port, POSITION);
    let (mut input, length) = if let Some(place) = file_place::<H>(port, INPUT) {
        let host = &mut *context.host;
        let file = host.inputs[place].as_mut().expect("an open port has its file");
        let prompt =
            if place == STANDARD_INPUT { host.outputs[STANDARD_OUTPUT].as_mut() } else { None };
        (Input::File(file, prompt), 0)
    } else if let Some(all) = H::as_string(&data) {
        (Input::String(&all[position()..]), all.len())
    } else {
        let all = bytes::<H>(&data)?;
        (Input::Bytevector(&all[position()..]), all.len())
    };
    let result = action(context.heap, &mut input);
    // A file keeps its own position. That of any other port is stored back.
    let left = match input {
        Input::String(rest) => rest.len(),
        Input::Bytevector(rest) => rest.len(),
        Input::File(file, _) => {
            return match file.error.take() {
                None => Ok(result),
                Some(error) => Err(Failure::file(&error, port)),
            };
        }
    };
    set_number_field(context.heap, port, POSITION, length - left);
    Ok(result)
}

#[inline(always)]
fn character_or_end<H: Heap>(character: Option<char>) -> H::Value {
    character.map_or(H::EOF, H::character)
}

#[inline(always)]
pub(crate) fn read_character<H: Heap>(context: &mut Context<H>, port: &H::Value) -> Outcome<H> {
    with_input(context, port, TEXTUAL, |_, input| character_or_end::<H>(input.take_character()))
}

#[inline(always)]
pub(crate) fn peek_character<H: Heap>(context: &mut Context<H>, port: &H::Value) -> Outcome<H> {
    with_input(context, port, TEXTUAL, |_, mut input| character_or_end::<H>(input.peek()))
}

pub(crate) fn eof<H: Heap>(_: &mut Context<H>) -> Outcome<H> {
    Ok(H::EOF)
}

fn byte_or_end<H: Heap>(byte: Option<u8>) -> H::Value {
    byte.map_or(H::EOF, |byte| H::fixnum(byte.into()))
}

pub(crate) fn read_byte<H: Heap>(context: &mut Context<H>, port: &H::Value) -> Outcome<H> {
    with_input(context, port, BINARY, |_, input| byte_or_end::<H>(input.take_byte()))
}

pub(crate) fn peek_byte<H: Heap>(context: &mut Context<H>, port: &H::Value) -> Outcome<H> {
    with_input(context, port, BINARY, |_, input| byte_or_end::<H>(input.peek_byte(0)))
}

/// Whether reading would not wait. Only standard input is ever taken to be slow.
pub(crate) fn is_ready<H: Heap, const CONTENT: usize>(
    context: &mut Context<H>,
    port: &H::Value,
) -> Outcome<H> {
    let has_buffered = with_input(context, port, CONTENT, |_, input| match input {
        Input::File(file, Some(_)) => !file.unread().is_empty() || file.has_ended(),
        _ => true,
    })?;
    Ok(H::boolean(has_buffered || context.host.system.input_is_ready()))
}

/// A line ends with a line feed, a carriage return, or the two together.
pub(crate) fn read_line<H: Heap>(context: &mut Context<H>, port: &H::Value) -> Outcome<H> {
    let mut line = core::mem::take(&mut context.host.scratch);
    line.clear();
    let ending = with_input(context, port, TEXTUAL, |_, mut input| {
        loop {
            match input.take_character() {
                Some('\r') if input.peek() == Some('\n') => {}
                ending @ (None | Some('\n' | '\r')) => return ending,
                Some(character) => line.push(character),
            }
        }
    })?;
    let result = if ending.is_none() && line.is_empty() { H::EOF } else { context.string(&line) };
    context.host.scratch = line;
    Ok(result)
}

pub(crate) fn read_string<H: Heap>(
    context: &mut Context<H>,
    limit: &H::Value,
    port: &H::Value,
) -> Outcome<H> {
    let limit = count::<H>(limit)?;
    let text: String = with_input(context, port, TEXTUAL, |_, input| {
        from_fn(|| input.take_character()).take(limit).collect()
    })?;
    Ok(if text.is_empty() && limit > 0 { H::EOF } else { context.string(&text) })
}

pub(crate) fn read_bytevector<H: Heap>(
    context: &mut Context<H>,
    limit: &H::Value,
    port: &H::Value,
) -> Outcome<H> {
    let limit = count::<H>(limit)?;
    let bytes: Vec<u8> = with_input(context, port, BINARY, |_, input| {
        from_fn(|| input.take_byte()).take(limit).collect()
    })?;
    Ok(if bytes.is_empty() && limit > 0 { H::EOF } else { context.bytevector(&bytes) })
}

pub(crate) fn read_into<H: Heap>(
    context: &mut Context<H>,
    target: &H::Value,
    port: &H::Value,
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H> {
    let places = part::<H, _>(bytes::<H>(target)?, start, end)?;
    let filled = with_input(context, port, BINARY, |_, input| {
        let mut filled = 0;
        for place in places {
            let Some(byte) = input.take_byte() else { break };
            place.set(byte);
            filled += 1;
        }
        filled
    })?;
    Ok(if filled == 0 && !places.is_empty() { H::EOF } else { H::fixnum(filled as i64) })
}

pub(crate) fn read<H: Heap>(context: &mut Context<H>, port: &H::Value) -> Outcome<H> {
    let flags = flags::<H>(port);
    require::<H>(port, INPUT | OPEN | TEXTUAL)?;
    let data = H::field(port, DATA);
    let text = H::as_string(&data).unwrap_or_default();
    let (datum, fold_case) = with_input(context, port, TEXTUAL, |heap, source| {
        let mut lexer = Lexer { source, fold_case: flags & FOLD_CASE != 0 };
        let datum = read_datum(heap, &mut lexer, text);
        (datum, lexer.fold_case)
    })?;
    let flags = if fold_case { flags | FOLD_CASE } else { flags & !FOLD_CASE };
    set_number_field(context.heap, port, FLAGS, flags);
    datum
}

/// `text` is the whole of a string port's text.
fn read_datum<H: Heap>(
    heap: &mut H,
    lexer: &mut Lexer<&mut Input>,
    text: &[Cell<char>],
) -> Outcome<H> {
    let first = lexer.token();
    lexer.source.set_mark();
    let left_at_mark = lexer.source.characters_left();
    let datum = first.and_then(|first| crate::services::read::read(heap, first, lexer));
    datum.map_err(|cause| read_failure::<H>(&cause, lexer.source, text, left_at_mark))
}

/// The failure of a `read`. For a string port, `left_at_mark` is how many characters of its text
/// followed the datum's first token.
#[cold]
fn read_failure<H: Heap>(
    cause: &str,
    input: &Input,
    text: &[Cell<char>],
    left_at_mark: usize,
) -> Failure<H::Value> {
    let position_with_left = |left: usize| {
        let taken = text[..text.len() - left].iter().map(Cell::get);
        taken.fold(Position::default(), Position::after_character)
    };
    let (start, end, name) = match input {
        Input::File(file, _) => (file.marked_position(), file.position(), file.name.as_str()),
        _ => (
            position_with_left(left_at_mark),
            position_with_left(input.characters_left()),
            "a string",
        ),
    };
    let failure = Failure::new(ErrorKind::Read, format!("{cause} at {end} of {name}"), None);
    if start == end { failure } else { failure.with_note(format!("the datum starts at {start}")) }
}
