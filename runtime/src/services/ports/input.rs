//! The services that read from ports.

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;
use core::iter::from_fn;

use super::{BINARY, DATA, FLAGS, FOLD_CASE, INPUT, OPEN, POSITION, TEXTUAL};
use super::{file_place, flags, number_field, require, set_number_field};
use crate::services::Heap;
use crate::services::context::{Context, bytes, count, part};
use crate::services::error_object::ErrorKind;
use crate::services::files::Position;
use crate::services::files::{InputFile, OutputFile};
use crate::services::host::{STANDARD_INPUT, STANDARD_OUTPUT};
use crate::services::lexer::{Characters, Lexer};
use crate::services::outcome::{Failure, Outcome};

/// What is left to read from a port.
enum Input<'a> {
    String(&'a [Cell<char>]),
    Bytevector(&'a [Cell<u8>]),
    /// A file, and the output that may hold a prompt for it.
    File(&'a mut InputFile, Option<&'a mut OutputFile>),
}

impl Input<'_> {
    /// The byte this far ahead.
    #[inline(always)]
    fn peek_byte(&mut self, distance: usize) -> Option<u8> {
        match self {
            Self::String(_) => None,
            Self::Bytevector(bytes) => bytes.get(distance).map(Cell::get),
            Self::File(file, prompt) => match file.unread().get(distance) {
                Some(&byte) => Some(byte),
                None => wait_for_byte(file, prompt, distance),
            },
        }
    }

    /// The next character, and how far it reaches. A malformed sequence reads as U+FFFD.
    #[inline(always)]
    fn peek_character(&mut self) -> Option<(char, usize)> {
        match self {
            Self::String(characters) => Some((characters.first()?.get(), 1)),
            _ => match self.peek_byte(0)? {
                byte @ ..0x80 => Some((byte.into(), 1)),
                first => Some(self.peek_sequence(first)),
            },
        }
    }

    fn peek_sequence(&mut self, first: u8) -> (char, usize) {
        let (mut sequence, mut length) = ([first; 4], 1);
        while length < first.leading_ones().min(4) as usize
            && let Some(byte @ 0x80..0xC0) = self.peek_byte(length)
        {
            sequence[length] = byte;
            length += 1;
        }
        let decoded = str::from_utf8(&sequence[..length]).ok().and_then(|text| text.chars().next());
        (decoded.unwrap_or(char::REPLACEMENT_CHARACTER), length)
    }

    #[inline(always)]
    fn consume(&mut self, count: usize) {
        match self {
            Self::String(characters) => *characters = &characters[count..],
            Self::Bytevector(bytes) => *bytes = &bytes[count..],
            Self::File(file, _) => file.consume(count),
        }
    }

    #[inline(always)]
    fn take_character(&mut self) -> Option<char> {
        let (character, length) = self.peek_character()?;
        self.consume(length);
        Some(character)
    }

    /// How much is left of a string port's text.
    fn characters_left(&self) -> usize {
        if let Self::String(rest) = self { rest.len() } else { 0 }
    }

    /// Has a file remember how far it has been read.
    fn set_mark(&mut self) {
        if let Self::File(file, _) = self {
            file.set_mark();
        }
    }

    #[inline(always)]
    fn take_byte(&mut self) -> Option<u8> {
        self.peek_byte(0).inspect(|_| self.consume(1))
    }
}

#[cold]
fn wait_for_byte(
    file: &mut InputFile,
    prompt: &mut Option<&mut OutputFile>,
    distance: usize,
) -> Option<u8> {
    if let Some(Err(error)) = prompt.as_mut().map(|output| output.flush()) {
        file.error = Some(error);
        return None;
    }
    while file.unread().len() <= distance && file.refill() {}
    file.unread().get(distance).copied()
}

impl Characters for &mut Input<'_> {
    #[inline(always)]
    fn peek(&mut self) -> Option<char> {
        self.peek_character().map(|(character, _)| character)
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.take_character();
    }
}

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
        let prompt = (place == STANDARD_INPUT).then(|| host.outputs[STANDARD_OUTPUT].as_mut());
        (Input::File(file, prompt.flatten()), 0)
    } else if let Some(all) = H::as_string(&data) {
        (Input::String(&all[position()..]), all.len())
    } else {
        let all = bytes::<H>(&data)?;
        (Input::Bytevector(&all[position()..]), all.len())
    };
    let result = action(context.heap, &mut input);
    let left = match input {
        Input::String(rest) => rest.len(),
        Input::Bytevector(rest) => rest.len(),
        Input::File(file, _) => {
            let error = file.error.take();
            return error.map_or(Ok(result), |error| Err(Failure::file(&error, port)));
        }
    };
    set_number_field(context.heap, port, POSITION, length - left);
    Ok(result)
}

/// The next character, which is taken from the port if `TAKE` holds.
#[inline(always)]
pub(crate) fn next_character<H: Heap, const TAKE: bool>(
    context: &mut Context<H>,
    port: &H::Value,
) -> Outcome<H> {
    with_input(context, port, TEXTUAL, |_, mut input| {
        if TAKE { input.take_character() } else { input.peek() }.map_or(H::EOF, H::character)
    })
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
        places.iter().map_while(|place| input.take_byte().map(|byte| place.set(byte))).count()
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
        (read_datum(heap, &mut lexer, text), lexer.fold_case)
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
    let marked = lexer.source.characters_left();
    let datum = first.and_then(|first| crate::services::read::read(heap, first, lexer));
    datum.map_err(|cause| read_failure::<H>(&cause, lexer.source, text, marked))
}

/// The failure of a `read` whose first token left `marked` characters of a string port's text.
#[cold]
fn read_failure<H: Heap>(
    cause: &str,
    input: &Input,
    text: &[Cell<char>],
    marked: usize,
) -> Failure<H::Value> {
    let leaving = |left: usize| {
        let taken = text[..text.len() - left].iter().map(Cell::get);
        taken.fold(Position::default(), Position::after_character)
    };
    let (start, end, name) = match input {
        Input::File(file, _) => (file.marked_position(), file.position(), file.name.as_str()),
        _ => (leaving(marked), leaving(input.characters_left()), "a string"),
    };
    let failure = Failure::new(ErrorKind::Read, format!("{cause} at {end} of {name}"), None);
    if start == end { failure } else { failure.with_note(format!("the datum starts at {start}")) }
}
