//! Gives everything an address, and fills in the fields that wait for one.
//!
//! After the host's image, or alone, come the code, the constants and tables, the data, and the
//! memory that starts as zeros, each on pages of its own and all within the first 2 GiB.

use std::collections::hash_map::Entry;

use framewright_ir::{DataId, ExternalId, IdVec, ProcedureId, Symbol, Word};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::encode::{Encoded, encode};
use super::image::Image;
use super::linked::{Linked, PlacedRoutine, Section};
use super::startup::{Startup, WORKSPACE_BYTES};
use super::value::LinkTarget;
use super::{Assembly, Link, LinkError, PAGE, align, dwarf, elf, sites};

/// Where the code of a program without a host starts.
const DEFAULT_START: u64 = 0x40_1000;
/// The image's variable that tells it about the program.
const DESCRIPTOR: &str = "FRAMEWRIGHT_PROGRAM";
const BREAKPOINT: u8 = 0xcc;
pub(super) const DATA_ALIGNMENT: u64 = 16;

#[derive(Default)]
struct Addresses {
    procedures: IdVec<ProcedureId, u64>,
    data: IdVec<DataId, u64>,
    externals: IdVec<ExternalId, u64>,
    constants: FxHashMap<u64, u64>,
    done: u64,
    host: u64,
    counters: u64,
    workspace: u64,
}

impl Addresses {
    fn of_symbol(&self, symbol: Symbol) -> u64 {
        match symbol {
            Symbol::Procedure(id) => self.procedures[id],
            Symbol::Data(id) => self.data[id],
            Symbol::External(id) => self.externals[id],
        }
    }

    fn of_target(&self, target: LinkTarget, user: &PlacedRoutine) -> u64 {
        match target {
            LinkTarget::Label(label) => user.address + u64::from(user.encoded.labels[label]),
            LinkTarget::Symbol(symbol) => self.of_symbol(symbol),
            LinkTarget::Done => self.done,
            LinkTarget::Host => self.host,
            LinkTarget::Constant(bits) => self.constants[&bits],
            LinkTarget::Counter(counter) => self.counters + 8 * u64::from(counter.0),
            LinkTarget::Workspace => self.workspace,
        }
    }
}

/// The bytes of the executable.
pub(super) fn link(assembly: &Assembly, link: &Link) -> Result<Vec<u8>, LinkError> {
    let mut image = match link.image {
        Some(bytes) if assembly.host.is_some() => Image::parse(bytes)?,
        _ => Image::default(),
    };
    let exported: FxHashMap<&[u8], u64> =
        image.symbols.iter().map(|(name, symbol)| (*name, symbol.st_value)).collect();
    let find = |name: &str| {
        exported.get(name.as_bytes()).copied().ok_or_else(|| LinkError::Missing(name.to_owned()))
    };
    let mut addresses = Addresses { host: image.entry, ..Addresses::default() };
    addresses.externals =
        assembly.externals.iter().map(|name| find(name)).collect::<Result<_, _>>()?;

    let startup = Startup::new(assembly, link.counter_file);
    let mut code = Section::after(image.extent().map_or(DEFAULT_START, |extent| extent.end));
    let routines = place_code(&mut code, assembly, &startup, &mut addresses);
    let mut constants = Section::after(code.end());
    pool_constants(&mut constants, &routines, &mut addresses);
    let mut table = None;
    if assembly.host.is_some() {
        table = Some(sites::write(&mut constants, &routines, link.sources));
    }
    let data = lay_out_data(constants.end(), assembly, &mut addresses);
    addresses.counters = data.end().next_multiple_of(PAGE);
    addresses.workspace = addresses.counters + assembly.counter_bytes();
    let zeros = addresses.counters..addresses.workspace + WORKSPACE_BYTES;
    if zeros.end > i32::MAX as u64 {
        return Err(LinkError::TooLarge);
    }
    relocate(&mut code, &routines, &addresses);

    if let (Some(host), Some(table)) = (&assembly.host, table) {
        let descriptor = [
            addresses.procedures[assembly.entry],
            addresses.data[host.data],
            table.buckets,
            table.shift.into(),
            data.address,
            data.end(),
            code.address,
            code.end(),
            assembly.largest_frame_bytes,
        ];
        image.initialise(find(DESCRIPTOR)?, descriptor.map(u64::to_le_bytes).as_flattened())?;
    }
    let debugging = dwarf::describe(&routines, link.sources, assembly.convention);
    Ok(elf::write(&Linked { image, routines, code, constants, data, zeros }, &debugging))
}

fn place_code<'a>(
    code: &mut Section,
    assembly: &'a Assembly,
    startup: &'a Startup,
    addresses: &mut Addresses,
) -> Vec<PlacedRoutine<'a>> {
    let mut routines = Vec::new();
    let mut place = |encoded: Encoded<'a>| {
        let alignment = align::of_routine(encoded.routine) as usize;
        code.bytes.resize(code.bytes.len().next_multiple_of(alignment), BREAKPOINT);
        let address = code.end();
        code.bytes.extend_from_slice(&encoded.bytes);
        routines.push(PlacedRoutine { address, encoded });
        address
    };
    let encoded = encode(&startup.routine);
    let done_offset = encoded.labels[startup.done];
    addresses.done = place(encoded) + u64::from(done_offset);
    let procedures: Vec<_> =
        assembly.routines.par_iter().map(|routine| routine.as_ref().map(encode)).collect();
    for encoded in procedures {
        let address = match encoded {
            Some(encoded) => place(encoded),
            None => 0,
        };
        addresses.procedures.push(address);
    }
    // A call that never returns may come last, and its return address must count as code.
    code.bytes.push(BREAKPOINT);
    routines
}

fn pool_constants(section: &mut Section, routines: &[PlacedRoutine], addresses: &mut Addresses) {
    for relocation in routines.iter().flat_map(|placed| &placed.encoded.relocations) {
        if let LinkTarget::Constant(bits) = relocation.target
            && let Entry::Vacant(entry) = addresses.constants.entry(bits)
        {
            entry.insert(section.end());
            section.bytes.extend_from_slice(&u128::from(bits).to_le_bytes());
        }
    }
}

fn lay_out_data(after: u64, assembly: &Assembly, addresses: &mut Addresses) -> Section {
    let mut section = Section::after(after);
    let mut next = section.address;
    for data in assembly.data.iter() {
        addresses.data.push(next);
        next = (next + 8 * data.words.len() as u64).next_multiple_of(DATA_ALIGNMENT);
    }
    for data in assembly.data.iter() {
        for word in &data.words {
            let bits = match *word {
                Word::Bits(bits) => bits,
                Word::Address(symbol, offset) => {
                    addresses.of_symbol(symbol).wrapping_add_signed(offset.into())
                }
            };
            section.bytes.extend_from_slice(&bits.to_le_bytes());
        }
        section.align(DATA_ALIGNMENT);
    }
    section
}

fn relocate(code: &mut Section, routines: &[PlacedRoutine], addresses: &Addresses) {
    for placed in routines {
        for relocation in &placed.encoded.relocations {
            let address = addresses.of_target(relocation.target, placed) as i64;
            let origin = relocation.origin.map_or(0, |origin| placed.address + u64::from(origin));
            let value = (address + i64::from(relocation.addend) - origin as i64) as i32;
            let field = (placed.address - code.address) as usize + relocation.field as usize;
            code.bytes[field..field + 4].copy_from_slice(&value.to_le_bytes());
        }
    }
}
