//! The link to the expander, which only the image for programs with `eval` has.

use crate::image::collector::heap::Heap;
use crate::image::program::object::Value;
use crate::services::Host;

/// What answers the service `$expand`.
pub type Expander = fn(&mut Heap, &mut Host, [&Value; 4]) -> Value;

// SAFETY: the root of each image defines it, with this type.
unsafe extern "Rust" {
    safe static FRAMEWRIGHT_EXPANDER: Option<Expander>;
}

pub fn get() -> Option<Expander> {
    FRAMEWRIGHT_EXPANDER
}
