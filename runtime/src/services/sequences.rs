//! The services for lists, strings, symbols and bytevectors.

use alloc::string::String;
use core::cell::Cell;
use core::iter::repeat_n;

use super::context::{
    Context, byte, bytes, character, characters, index, list_items, list_length, part,
};
use super::outcome::{Failure, Outcome, no_room};
use super::{Heap, View};

/// What a string or a bytevector holds, so that one service does for both.
pub(super) trait Element: Copy + Default + 'static {
    fn from_value<H: Heap>(value: &H::Value) -> Outcome<H, Self>;
    fn contents<H: Heap>(sequence: &H::Value) -> Outcome<H, &[Cell<Self>]>;
    fn collect<H: Heap>(heap: &mut H, items: impl ExactSizeIterator<Item = Self>) -> H::Value;
}

impl Element for char {
    #[inline(always)]
    fn from_value<H: Heap>(value: &H::Value) -> Outcome<H, Self> {
        character::<H>(value)
    }

    #[inline(always)]
    fn contents<H: Heap>(sequence: &H::Value) -> Outcome<H, &[Cell<Self>]> {
        characters::<H>(sequence)
    }

    fn collect<H: Heap>(heap: &mut H, items: impl ExactSizeIterator<Item = Self>) -> H::Value {
        heap.string(items.len(), items)
    }
}

impl Element for u8 {
    #[inline(always)]
    fn from_value<H: Heap>(value: &H::Value) -> Outcome<H, Self> {
        byte::<H>(value)
    }

    #[inline(always)]
    fn contents<H: Heap>(sequence: &H::Value) -> Outcome<H, &[Cell<Self>]> {
        bytes::<H>(sequence)
    }

    fn collect<H: Heap>(heap: &mut H, items: impl ExactSizeIterator<Item = Self>) -> H::Value {
        heap.bytevector(items.len(), items)
    }
}

/// Copies all of `from` to the start of `to`, which is no shorter and may overlap it.
pub(super) fn transfer<E: Element>(to: &[Cell<E>], from: &[Cell<E>]) {
    let to = &to[..from.len()];
    if let [] | [_] = from {
        for (place, item) in to.iter().zip(from) {
            place.set(item.get());
        }
        return;
    }
    // SAFETY: both slices are valid for this length, cells may be written through a shared
    // reference, and `copy` allows overlap. A safe loop over cells is several times slower.
    #[allow(unsafe_code)]
    unsafe {
        core::ptr::copy(from.as_ptr(), to.as_ptr().cast_mut(), from.len());
    }
}

pub(super) fn length<H: Heap>(_: &mut Context<H>, list: &H::Value) -> Outcome<H> {
    Ok(H::fixnum(list_length::<H>(list)? as i64))
}

pub(super) fn copy<H: Heap, E: Element>(
    context: &mut Context<H>,
    sequence: &H::Value,
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H> {
    let items = part::<H, _>(E::contents::<H>(sequence)?, start, end)?;
    Ok(E::collect(context.heap, items.iter().map(Cell::get)))
}

pub(super) fn copy_into<H: Heap, E: Element>(
    _: &mut Context<H>,
    target: &H::Value,
    at: &H::Value,
    source: &H::Value,
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H> {
    let to = E::contents::<H>(target)?;
    let from = part::<H, _>(E::contents::<H>(source)?, start, end)?;
    let to = &to[index::<H>(at, 0..to.len())?..];
    if to.len() < from.len() {
        return Err(no_room::<H>(at, to.len(), from.len()));
    }
    transfer(to, from);
    Ok(H::UNSPECIFIED)
}

#[inline(always)]
fn concatenate<H: Heap, E: Element>(heap: &mut H, sequences: &[H::Value]) -> Outcome<H> {
    let mut length = 0;
    for sequence in sequences {
        length += E::contents::<H>(sequence)?.len();
    }
    let result = E::collect(heap, repeat_n(E::default(), length));
    let mut rest = E::contents::<H>(&result)?;
    for sequence in sequences {
        let items = E::contents::<H>(sequence)?;
        transfer(rest, items);
        rest = &rest[items.len()..];
    }
    Ok(result)
}

pub(super) fn append<H: Heap, E: Element>(context: &mut Context<H>, list: &H::Value) -> Outcome<H> {
    concatenate::<H, E>(context.heap, &list_items::<H>(list)?)
}

/// Appends four strings, so that most calls of `string-append` need no list of arguments.
pub(super) fn join<H: Heap>(
    context: &mut Context<H>,
    a: &H::Value,
    b: &H::Value,
    c: &H::Value,
    d: &H::Value,
) -> Outcome<H> {
    concatenate::<H, char>(context.heap, &[a, b, c, d].map(Clone::clone))
}

pub(super) fn from_list<H: Heap, E: Element>(
    context: &mut Context<H>,
    list: &H::Value,
) -> Outcome<H> {
    let length = list_length::<H>(list)?;
    let result = E::collect(context.heap, repeat_n(E::default(), length));
    let mut rest = list.clone();
    for place in E::contents::<H>(&result)? {
        place.set(E::from_value::<H>(&H::field(&rest, 0))?);
        rest = H::field(&rest, 1);
    }
    Ok(result)
}

pub(super) fn string_to_list<H: Heap>(
    context: &mut Context<H>,
    string: &H::Value,
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H> {
    let items = part::<H, _>(characters::<H>(string)?, start, end)?;
    Ok(context.list(items.iter().map(|item| H::character(item.get()))))
}

pub(super) fn fill_string<H: Heap>(
    _: &mut Context<H>,
    string: &H::Value,
    fill: &H::Value,
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H> {
    let places = part::<H, _>(characters::<H>(string)?, start, end)?;
    let fill = character::<H>(fill)?;
    places.iter().for_each(|place| place.set(fill));
    Ok(H::UNSPECIFIED)
}

/// -1, 0 or 1, as the first string comes before the second, is the same, or comes after.
pub(super) fn compare_strings<H: Heap>(
    _: &mut Context<H>,
    a: &H::Value,
    b: &H::Value,
) -> Outcome<H> {
    Ok(H::fixnum(characters::<H>(a)?.cmp(characters::<H>(b)?) as i64))
}

pub(super) fn string_to_symbol<H: Heap>(context: &mut Context<H>, string: &H::Value) -> Outcome<H> {
    let name = &mut context.host.scratch;
    name.clear();
    name.extend(characters::<H>(string)?.iter().map(Cell::get));
    Ok(context.heap.symbol(name))
}

pub(super) fn symbol_to_string<H: Heap>(context: &mut Context<H>, symbol: &H::Value) -> Outcome<H> {
    match H::view(symbol) {
        View::Symbol(name) => Ok(context.string(name)),
        _ => Err(Failure::wrong("not a symbol", symbol)),
    }
}

pub(super) fn encode<H: Heap>(
    context: &mut Context<H>,
    string: &H::Value,
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H> {
    let items = part::<H, _>(characters::<H>(string)?, start, end)?;
    Ok(context.bytevector(items.iter().map(Cell::get).collect::<String>().as_bytes()))
}

pub(super) fn decode<H: Heap>(
    context: &mut Context<H>,
    bytevector: &H::Value,
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H> {
    let items = part::<H, _>(bytes::<H>(bytevector)?, start, end)?;
    match String::from_utf8(items.iter().map(Cell::get).collect()) {
        Ok(text) => Ok(context.string(&text)),
        Err(_) => Err(Failure::wrong("not valid UTF-8", bytevector)),
    }
}
