//! The slow paths of allocation and of the write barrier, and the end of the program.

use core::iter::repeat_n;

use super::switch::{heap, routine};
use crate::image::exit;
use crate::image::program::object::{Contents, Value, shape_of_headed};
use crate::image::system::address::Address;
use crate::layout::{HOLDS_FLONUMS, Kind, Tag};
use crate::services::Heap as _;

routine!("framewright_finish", finish, exit::succeed);
routine!("framewright_collect", collect_routine, collect);
routine!("framewright_remember", remember_routine, remember);
routine!("framewright_make_vector", make_vector_routine, make_vector);
routine!("framewright_make_flonum_vector", make_flonum_vector_routine, make_flonum_vector);
routine!("framewright_make_string", make_string_routine, make_string);
routine!("framewright_make_bytevector", make_bytevector_routine, make_bytevector);

/// The routine that ends a program whose entry has returned.
pub fn finish_address() -> Address {
    Address::of(finish as *const ())
}

extern "C" fn collect(bytes: usize) {
    heap().collect(bytes, &mut []);
}

extern "C" fn remember(slot: Address) {
    let heap = heap();
    heap.remember(slot);
    heap.collect_if_due(&mut []);
}

extern "C" fn make_vector(length: Value, fill: Value) -> Value {
    let heap = heap();
    let count = length.integer() as usize;
    let mut roots = [fill];
    heap.make_room(1 + count, &mut roots);
    let vector = heap.allocate(Tag::Vector, 1 + count, Contents::Values);
    vector.address().write(length);
    vector.address().word(1).fill(repeat_n(roots[0], count));
    vector
}

extern "C" fn make_flonum_vector(length: Value, fill: Value) -> Value {
    let heap = heap();
    let count = length.integer() as usize;
    // Read before a collection can move the flonum.
    let bits = fill.word(0);
    heap.make_room(1 + count, &mut []);
    let vector = heap.allocate(Tag::Vector, 1 + count, Contents::Bytes);
    vector.address().write(length.0 + HOLDS_FLONUMS);
    vector.address().word(1).fill(repeat_n(bits, count));
    vector
}

extern "C" fn make_string(length: Value, fill: Value) -> Value {
    let heap = heap();
    let length = length.integer() as usize;
    let (words, _) = shape_of_headed(Kind::String, length);
    heap.make_room(words, &mut []);
    heap.string(length, repeat_n(fill.character(), length))
}

extern "C" fn make_bytevector(length: Value, fill: Value) -> Value {
    let heap = heap();
    let length = length.integer() as usize;
    let (words, _) = shape_of_headed(Kind::Bytevector, length);
    heap.make_room(words, &mut []);
    heap.bytevector(length, repeat_n(fill.integer() as u8, length))
}
