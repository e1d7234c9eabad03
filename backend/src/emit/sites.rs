//! The table in which the host looks up a frame by its return address.
//!
//! Everything in it is 32 bits wide. A *record* is `return_address, depth, parameters, file, line,
//! root_count` and then the roots. If `base` is the youngest word of the frame that does not
//! belong to the callee, the frame's objects are at `base[root]`, its own return address is at
//! `base[depth]`, and the caller's `base` lies beyond that and `parameters` more words.
//!
//! The *buckets* are a hash table of records' addresses, with 0 for none and linear probing. A
//! *file* is the address and length of its name, and whether it belongs to the library.

use framewright_ir::Sources;
use rustc_hash::FxHashMap;

use super::link::{Placed, Section};

const HASH_FACTOR: u32 = 0x9E37_79B1;
const NO_FILE: u32 = u32::MAX;

/// Where the table's parts are.
pub(super) struct SiteTable {
    pub buckets: u64,
    /// A return address's first bucket is its product with the hash factor, shifted right by this.
    pub shift: u32,
    pub files: u64,
}

fn append(section: &mut Section, numbers: impl IntoIterator<Item = u32>) -> u64 {
    let address = section.align(4);
    for number in numbers {
        section.bytes.extend_from_slice(&number.to_le_bytes());
    }
    address
}

/// Appends the table of the routines' sites to a section.
pub(super) fn write(section: &mut Section, routines: &[Placed], sources: &Sources) -> SiteTable {
    let count: usize = routines.iter().map(|placed| placed.encoded.sites.len()).sum();
    let mut buckets = vec![0; (2 * count).next_power_of_two().max(2)];
    let shift = u32::BITS - buckets.len().ilog2();
    // Files that only steered the compiler, such as a policy, leave no trace.
    let (mut used, mut numbers) = (Vec::new(), FxHashMap::default());
    for Placed { address, encoded } in routines {
        for &(offset, site) in &encoded.sites {
            let return_address = *address as u32 + offset;
            let (file, line) = match sources.position(site.span) {
                Some(position) => {
                    let file = *numbers.entry(site.span.file).or_insert_with(|| {
                        used.extend(sources.get(site.span.file));
                        used.len() as u32 - 1
                    });
                    (file, position.line)
                }
                None => (NO_FILE, 0),
            };
            let parameters = encoded.routine.stack_parameters;
            let root_count = site.roots.len() as u32;
            let head = [return_address, site.depth as u32, parameters, file, line, root_count];
            let roots = site.roots.iter().map(|position| (site.depth - position) as u32);
            let record = append(section, head.into_iter().chain(roots));

            let mut bucket = (return_address.wrapping_mul(HASH_FACTOR) >> shift) as usize;
            while buckets[bucket] != 0 {
                bucket = (bucket + 1) % buckets.len();
            }
            buckets[bucket] = record as u32;
        }
    }
    let mut files = Vec::new();
    for file in used {
        files.extend([section.end() as u32, file.name.len() as u32, file.library.into()]);
        section.bytes.extend_from_slice(file.name.as_bytes());
    }
    SiteTable { buckets: append(section, buckets), shift, files: append(section, files) }
}
