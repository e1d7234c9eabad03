//! The parts of a program, once each has its address.

use super::PAGE;
use super::encode::Encoded;
use super::image::Image;

/// Bytes with an address.
pub(super) struct Section {
    pub address: u64,
    pub bytes: Vec<u8>,
}

impl Section {
    /// An empty section on the first page boundary from `address` on.
    pub fn after(address: u64) -> Self {
        Self { address: address.next_multiple_of(PAGE), bytes: Vec::new() }
    }

    pub fn end(&self) -> u64 {
        self.address + self.bytes.len() as u64
    }

    /// Pads with zeros to a multiple of `alignment`, and gives the address reached.
    pub fn align(&mut self, alignment: u64) -> u64 {
        self.bytes.resize(self.bytes.len().next_multiple_of(alignment as usize), 0);
        self.end()
    }
}

/// A routine's bytes and their address.
pub(super) struct PlacedRoutine<'a> {
    pub address: u64,
    pub encoded: Encoded<'a>,
}

/// A program whose every byte is known.
pub(super) struct Linked<'a> {
    pub image: Image<'a>,
    /// The start-up code comes first.
    pub routines: Vec<PlacedRoutine<'a>>,
    pub code: Section,
    pub constants: Section,
    pub data: Section,
    /// The addresses of the memory that starts as zeros.
    pub zeros: std::ops::Range<u64>,
}
