//! Small values widened to a word.
//!
//! When every variant of an enum holds one integer word or one pointer, Rust keeps it in two
//! registers. With any other payload it is assembled in memory, which halves the interpreter's speed.

use std::marker::PhantomData;

use super::address::Address;

/// A `T` in the bits of a `u64`.
#[derive(Clone, Copy, PartialEq)]
pub struct Word<T>(u64, PhantomData<T>);

macro_rules! words {
    ($($small:ty: $pack:expr, $unpack:expr;)*) => {$(
        impl From<$small> for Word<$small> {
            fn from(value: $small) -> Self {
                Self($pack(value), PhantomData)
            }
        }

        impl Word<$small> {
            pub fn get(self) -> $small {
                $unpack(self.0)
            }
        }
    )*};
}

words! {
    bool: u64::from, |bits| bits != 0;
    char: u64::from, |bits| char::from_u32(bits as u32).unwrap_or_default();
    f64: f64::to_bits, f64::from_bits;
    [Address; 2]:
        |[low, high]: [Address; 2]| u64::from(low.0) | u64::from(high.0) << 32,
        |bits| [Address(bits as u32), Address((bits >> 32) as u32)];
}
