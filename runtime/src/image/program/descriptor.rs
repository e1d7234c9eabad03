//! What the emitter tells the image about the program appended to it.

use core::cell::UnsafeCell;

use super::sites::Site;
use crate::image::system::address::{Address, AddressRange, WORD};
use crate::layout::HostData;

/// The multiplier for Fibonacci hashing of return addresses: about 2^32 over the golden ratio.
pub const SITE_HASH: u32 = 0x9E37_79B1;

#[repr(C)]
pub struct Program {
    pub entry: Address,
    host_data: Address,
    /// A hash table with linear probing, of the 32-bit addresses of [`Site`]s, by return address.
    pub buckets: Address,
    /// A 32-bit hash, shifted right by this many bits, is the index of a bucket.
    pub bucket_shift: usize,
    data_start: Address,
    pub data_end: Address,
    code_start: Address,
    code_end: Address,
    pub largest_frame_bytes: usize,
}

/// Words that the emitter overwrites in the file.
#[repr(transparent)]
pub struct Patched(UnsafeCell<[usize; size_of::<Program>() / WORD]>);

// SAFETY: nothing writes it while the program runs.
unsafe impl Sync for Patched {}

#[unsafe(export_name = "FRAMEWRIGHT_PROGRAM")]
#[unsafe(link_section = ".data")]
pub static PROGRAM: Patched = Patched(UnsafeCell::new([0; _]));

pub fn get() -> &'static Program {
    // SAFETY: `Patched` has the size and the alignment of `Program`, for which any bits are valid.
    unsafe { &*PROGRAM.0.get().cast() }
}

impl Program {
    pub fn host_data(&self) -> HostData {
        self.host_data.read()
    }

    /// The program's static data.
    pub fn data(&self) -> AddressRange {
        AddressRange::between(self.data_start, self.data_end)
    }

    /// The site that a return address belongs to, unless it is one of the image's.
    #[inline]
    pub fn site(&self, return_address: Address) -> Option<&'static Site> {
        let key = return_address.0 as u32;
        let mut hash = key.wrapping_mul(SITE_HASH);
        loop {
            let bucket = hash as usize >> self.bucket_shift;
            let record = (self.buckets + bucket * size_of::<u32>()).read::<u32>();
            if record == 0 {
                return None;
            }
            let site = &Address(record as usize).slice::<Site>(1)[0];
            if site.return_address == key {
                return Some(site);
            }
            // Overflow takes the search from the last bucket to the first.
            let one_bucket = (1_usize << self.bucket_shift) as u32;
            hash = hash.wrapping_add(one_bucket);
        }
    }
}
