//! Reading and writing one character or byte in a port's buffer. Whatever is unusual is declined:
//! a wrong operand, a full or an empty buffer, and text that is not ASCII in a buffer of bytes.

use framewright_expander::primitive::Primitive;
use framewright_ir::{Address, Binary, Comparison, Kind, Memory, Operand, Operation, Test, Width};
use framewright_runtime::layout::{self, FALSE, PAYLOAD_SHIFT, Pattern, TRUE, Tag, fixnum, port};

use crate::lower::checks::{self, Otherwise};
use crate::lower::value::{Reached, Shape, Typed, Value};
use crate::lower::writer::{Class, JoinId, Writer, matches};
use crate::type_set::Types;

const ASCII_LIMIT: i64 = 0x80;
const BYTE_LIMIT: i64 = 0x100;

/// The place of a port's next item, and how to move past it.
struct Cursor {
    item: Address,
    /// Where the position is kept, what it is now, and what one item adds to it.
    position: Address,
    current: Operand,
    step: i64,
}

/// The ways out of a primitive.
#[derive(Clone, Copy)]
struct Exits {
    done: JoinId,
    declined: JoinId,
}

/// Gives the primitive's result, or `#f`.
pub fn buffered(code: &mut Writer, primitive: Primitive, operands: [Typed; 2]) -> Value {
    let exits = Exits { done: code.join(Some(Shape::Object)), declined: code.join(None) };
    let takes = operands[1].types == Types::TRUE;
    match primitive {
        Primitive::BufferedCharacter => read(code, operands[0], port::TEXTUAL, takes, exits),
        Primitive::BufferedByte => read(code, operands[0], port::BINARY, takes, exits),
        Primitive::BufferCharacter => write(code, operands[0], operands[1], port::TEXTUAL, exits),
        _ => write(code, operands[0], operands[1], port::BINARY, exits),
    };
    code.resume_cold(exits.declined);
    code.arrive(exits.done, [Value::Object(Operand::Integer(FALSE))]);
    Value::Object(code.only_object(exits.done))
}

fn read(code: &mut Writer, port: Typed, content: usize, takes: bool, exits: Exits) -> Reached {
    let is_text = content == port::TEXTUAL;
    let port = demand_port(code, port, port::INPUT | content, exits.declined)?;
    let deliver = |code: &mut Writer, cursor: Cursor, item: Operand| {
        if takes {
            advance(code, &cursor);
        }
        let shift = Operand::Integer(PAYLOAD_SHIFT.into());
        let value = if is_text { code.character(item, shift) } else { code.tag(item) };
        code.arrive(exits.done, [Value::Object(value)]);
    };

    let (data, in_memory) = go_on_if_file(code, port);
    let cursor = file_cursor(code, port, exits.declined);
    let byte = code.load_as(Kind::Word, cursor.item, Width::Bits8, Class::Port.into());
    if is_text {
        code.go_on_if(below(byte, Operand::Integer(ASCII_LIMIT)), exits.declined);
    }
    deliver(code, cursor, byte);

    code.resume(in_memory);
    let (width, size) = if is_text { (Width::Bits32, 4) } else { (Width::Bits8, 1) };
    let cursor = memory_cursor(code, port, data, size, exits.declined);
    let item = code.load_as(Kind::Word, cursor.item, width, Class::Text.into());
    deliver(code, cursor, item);
    Some(())
}

fn write(code: &mut Writer, item: Typed, port: Typed, content: usize, exits: Exits) -> Reached {
    let is_text = content == port::TEXTUAL;
    let (types, limit) =
        if is_text { (Types::CHARACTER, ASCII_LIMIT) } else { (Types::FIXNUM, BYTE_LIMIT) };
    checks::demand_type(code, item, types, Otherwise::Go(exits.declined))?;
    let item = code.object(item.value);
    let byte = if is_text { code.payload(item) } else { code.untag(item) };
    code.go_on_if(below(byte, Operand::Integer(limit)), exits.declined);
    let port = demand_port(code, port, port::OUTPUT | content, exits.declined)?;
    let put = |code: &mut Writer, cursor: Cursor| {
        let memory = Class::Port.into();
        let store =
            Operation::Store { address: cursor.item, value: byte, width: Width::Bits8, memory };
        code.builder.push(store);
        advance(code, &cursor);
        code.arrive(exits.done, [Value::Object(Operand::Integer(TRUE))]);
    };

    let (data, in_memory) = go_on_if_file(code, port);
    let cursor = file_cursor(code, port, exits.declined);
    put(code, cursor);

    code.resume(in_memory);
    let cursor = memory_cursor(code, port, data, 1, exits.declined);
    put(code, cursor);
    Some(())
}

fn below(left: Operand, right: Operand) -> Test {
    Test::new(Comparison::Below, left, right)
}

fn field(port: Operand, index: usize) -> Address {
    Address::at(port, Tag::Headed.offset(1 + index as i32))
}

fn load_word(code: &mut Writer, address: Address) -> Operand {
    code.load_as(Kind::Word, address, Width::Bits64, Memory::from(Class::Port))
}

/// Goes on if a value is an open port with these flags.
fn demand_port(
    code: &mut Writer,
    value: Typed,
    flags: usize,
    declined: JoinId,
) -> Reached<Operand> {
    if !value.types.meets(Types::OPAQUE) {
        return checks::give_up(code, Otherwise::Go(declined));
    }
    let object = code.object(value.value);
    checks::go_on_if_headed(code, object, layout::Kind::Port, declined);
    let wanted = fixnum((flags | port::OPEN) as i64) as i32;
    let found = load_word(code, field(object, port::FLAGS));
    code.go_on_if(matches(found, Pattern { mask: wanted, bits: wanted }), declined);
    Some(object)
}

/// Gives a port's data, and where control goes if that is a string or a bytevector.
fn go_on_if_file(code: &mut Writer, port: Operand) -> (Operand, JoinId) {
    let data = code.load(field(port, port::DATA), Class::Port);
    let in_memory = code.join(None);
    code.go_on_if(matches(data, Tag::Fixnum.pattern()), in_memory);
    (data, in_memory)
}

fn file_cursor(code: &mut Writer, port: Operand, declined: JoinId) -> Cursor {
    let window = load_word(code, field(port, port::POSITION));
    let position = Address::at(window, port::WINDOW_POSITION);
    let current = load_word(code, position);
    let limit = load_word(code, Address::at(window, port::WINDOW_LIMIT));
    code.go_on_if(below(current, limit), declined);
    let bytes = load_word(code, Address::at(window, port::WINDOW_BYTES));
    let item = Address { base: bytes, index: current, scale: 1, offset: 0 };
    Cursor { item, position, current, step: 1 }
}

/// Each item of `data` takes `size` bytes.
fn memory_cursor(
    code: &mut Writer,
    port: Operand,
    data: Operand,
    size: u8,
    declined: JoinId,
) -> Cursor {
    let position = field(port, port::POSITION);
    let current = load_word(code, position);
    let index = code.untag(current);
    let header = code.header(data);
    let length = code.payload(header);
    code.go_on_if(below(index, length), declined);
    let item = Address { base: data, index, scale: size, offset: Tag::Headed.offset(1) };
    Cursor { item, position, current, step: fixnum(1) }
}

fn advance(code: &mut Writer, cursor: &Cursor) {
    let next = code.with(Binary::Add, cursor.current, cursor.step);
    code.store(cursor.position, next, Class::Port);
}
