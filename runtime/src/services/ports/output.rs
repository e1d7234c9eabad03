//! The services that write to ports.

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;
use core::iter::repeat_n;

use super::{BINARY, DATA, OPEN, OUTPUT, POSITION, TEXTUAL};
use super::{file_place, number_field, require, set_number_field};
use crate::services::context::{Context, byte, bytes, character, characters, part};
use crate::services::files::OutputFile;
use crate::services::host::{STANDARD_ERROR, STANDARD_OUTPUT};
use crate::services::outcome::{Failure, Outcome};
use crate::services::sequences::transfer;
use crate::services::system::SystemError;
use crate::services::write::{Style, print};
use crate::services::{Heap, Host, View};

/// Long text is encoded this many characters at a time.
const CHUNK_CHARACTERS: usize = 4096;

impl Host {
    #[inline(always)]
    fn output(&mut self, place: usize) -> Result<&mut OutputFile, SystemError> {
        if place == STANDARD_ERROR
            && let Some(output) = &mut self.outputs[STANDARD_OUTPUT]
        {
            // The two streams often go to one place, and should arrive there in order.
            output.flush()?;
        }
        Ok(self.outputs[place].as_mut().expect("an open port has its file"))
    }
}

/// Sends bytes to a port that is known to be open for output.
#[inline(always)]
fn send<H: Heap>(context: &mut Context<H>, port: &H::Value, content: &[u8]) -> Outcome<H> {
    match file_place::<H>(port, OUTPUT) {
        Some(place) => {
            let written = context.host.output(place).and_then(|file| file.write(content));
            written.map_err(|error| Failure::file(&error, port))?;
        }
        None => append_in_memory(context.heap, port, content)?,
    }
    Ok(H::UNSPECIFIED)
}

/// Appends to the buffer of a string port or a bytevector port, which grows by doubling.
fn append_in_memory<H: Heap>(heap: &mut H, port: &H::Value, content: &[u8]) -> Outcome<H, ()> {
    let start = number_field::<H>(port, POSITION);
    let end = start + content.len();
    let mut buffer = H::field(port, DATA);
    if bytes::<H>(&buffer)?.len() < end {
        let larger = heap.bytevector(2 * end, repeat_n(0, 2 * end));
        transfer(bytes::<H>(&larger)?, &bytes::<H>(&buffer)?[..start]);
        heap.set_field(port, DATA, larger.clone());
        buffer = larger;
    }
    let places = &bytes::<H>(&buffer)?[start..end];
    for (place, &byte) in places.iter().zip(content) {
        place.set(byte);
    }
    set_number_field(heap, port, POSITION, end);
    Ok(())
}

fn send_characters<H: Heap>(
    context: &mut Context<H>,
    port: &H::Value,
    characters: &[Cell<char>],
) -> Outcome<H> {
    let mut text = core::mem::take(&mut context.host.scratch);
    for chunk in characters.chunks(CHUNK_CHARACTERS) {
        text.clear();
        text.extend(chunk.iter().map(Cell::get));
        send(context, port, text.as_bytes())?;
    }
    context.host.scratch = text;
    Ok(H::UNSPECIFIED)
}

#[inline(always)]
pub(crate) fn write_character<H: Heap>(
    context: &mut Context<H>,
    value: &H::Value,
    port: &H::Value,
) -> Outcome<H> {
    let character = character::<H>(value)?;
    require::<H>(port, OUTPUT | OPEN | TEXTUAL)?;
    send(context, port, character.encode_utf8(&mut [0; 4]).as_bytes())
}

pub(crate) fn newline<H: Heap>(context: &mut Context<H>, port: &H::Value) -> Outcome<H> {
    write_character(context, &H::character('\n'), port)
}

pub(crate) fn write_string<H: Heap>(
    context: &mut Context<H>,
    string: &H::Value,
    port: &H::Value,
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H> {
    let characters = part::<H, _>(characters::<H>(string)?, start, end)?;
    require::<H>(port, OUTPUT | OPEN | TEXTUAL)?;
    send_characters(context, port, characters)
}

pub(crate) fn write_byte<H: Heap>(
    context: &mut Context<H>,
    value: &H::Value,
    port: &H::Value,
) -> Outcome<H> {
    let byte = byte::<H>(value)?;
    require::<H>(port, OUTPUT | OPEN | BINARY)?;
    send(context, port, &[byte])
}

pub(crate) fn write_bytevector<H: Heap>(
    context: &mut Context<H>,
    bytevector: &H::Value,
    port: &H::Value,
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H> {
    let bytes = part::<H, _>(bytes::<H>(bytevector)?, start, end)?;
    require::<H>(port, OUTPUT | OPEN | BINARY)?;
    send(context, port, &bytes.iter().map(Cell::get).collect::<Vec<_>>())
}

fn write_in_style<H: Heap>(
    context: &mut Context<H>,
    value: &H::Value,
    port: &H::Value,
    style: Style,
) -> Outcome<H> {
    require::<H>(port, OUTPUT | OPEN | TEXTUAL)?;
    match (H::view(value), style) {
        (View::Fixnum(n), _) => send(context, port, itoa::Buffer::new().format(n).as_bytes()),
        (View::String(characters), Style::Display) => send_characters(context, port, characters),
        (View::Symbol(name), Style::Display) => send(context, port, name.as_bytes()),
        (View::Character(_), Style::Display) => write_character(context, value, port),
        _ => {
            print::<H, _>(value, style, &mut |text| {
                send(context, port, text.as_bytes()).map(drop)
            })?;
            Ok(H::UNSPECIFIED)
        }
    }
}

macro_rules! writers {
    ($($name:ident $style:ident;)*) => {$(
        pub(crate) fn $name<H: Heap>(
            context: &mut Context<H>,
            value: &H::Value,
            port: &H::Value,
        ) -> Outcome<H> {
            write_in_style(context, value, port, Style::$style)
        }
    )*};
}

writers! {
    display Display;
    write Write;
    write_shared Shared;
    write_simple Simple;
}

pub(crate) fn flush<H: Heap>(context: &mut Context<H>, port: &H::Value) -> Outcome<H> {
    require::<H>(port, OUTPUT | OPEN)?;
    if let Some(place) = file_place::<H>(port, OUTPUT) {
        let flushed = context.host.output(place).and_then(OutputFile::flush);
        flushed.map_err(|error| Failure::file(&error, port))?;
    }
    Ok(H::UNSPECIFIED)
}

/// What has been written to a string port or a bytevector port.
pub(crate) fn contents<H: Heap, const CONTENT: usize>(
    context: &mut Context<H>,
    port: &H::Value,
) -> Outcome<H> {
    require::<H>(port, OUTPUT | CONTENT)?;
    let buffer = H::field(port, DATA);
    let View::Bytevector(buffer) = H::view(&buffer) else {
        return Err(Failure::wrong("not a string port or a bytevector port", port));
    };
    let bytes: Vec<_> = buffer[..number_field::<H>(port, POSITION)].iter().map(Cell::get).collect();
    Ok(match CONTENT {
        TEXTUAL => context.string(&String::from_utf8_lossy(&bytes)),
        _ => context.bytevector(&bytes),
    })
}
