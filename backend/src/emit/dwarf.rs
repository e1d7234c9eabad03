//! What a debugger needs: procedures' names, source lines, and how to walk the stack.

use framewright_ir::Sources;
use gimli::write::{
    Address, AttributeValue, CallFrameInstruction, CommonInformationEntry, DwarfUnit, EndianVec,
    FrameDescriptionEntry, FrameTable, LineProgram, LineString, Sections,
};
use gimli::{Encoding, Format, LineEncoding, LittleEndian, X86_64};
use rustc_hash::FxHashMap;

use super::link::Placed;
use super::routine::Unwind;
use crate::Convention;
use crate::machine::Place;

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };
const WORD: i32 = 8;

/// The debugging sections, by name.
pub(super) fn describe(
    routines: &[Placed],
    sources: &Sources,
    convention: Convention,
) -> Vec<(&'static str, Vec<u8>)> {
    let mut sections = Sections::new(EndianVec::new(LittleEndian));
    let mut described = Vec::new();
    let written = unit(routines, sources).write(&mut sections).and_then(|()| match convention {
        Convention::Native => frames(routines).write_debug_frame(&mut sections.debug_frame),
        Convention::Course => Ok(()),
    });
    written
        .and_then(|()| {
            sections.for_each_mut(|id, section| {
                described.push((id.name(), section.take()));
                Ok(())
            })
        })
        .expect("every address and offset fits its field");
    described.retain(|(_, bytes)| !bytes.is_empty());
    described
}

/// DWARF's strings end at a zero, and a file's name is never empty.
fn string(text: &str) -> Vec<u8> {
    if text.is_empty() { b"?".to_vec() } else { text.replace('\0', "?").into_bytes() }
}

fn unit(routines: &[Placed], sources: &Sources) -> DwarfUnit {
    let spans = routines.iter().flat_map(|placed| &placed.encoded.spans);
    let program = spans.filter_map(|(_, span)| sources.get(span.file)).find(|file| !file.library);
    let name = string(program.map_or("", |file| &file.name));
    // The directory of the build is left out, so that the bytes do not depend on it.
    let directory = b".".to_vec();
    let mut dwarf = DwarfUnit::new(ENCODING);
    let mut lines = LineProgram::new(
        ENCODING,
        LineEncoding::default(),
        LineString::String(directory.clone()),
        None,
        LineString::String(name.clone()),
        None,
    );
    add_lines(&mut lines, routines, sources);
    dwarf.unit.line_program = lines;

    let root = dwarf.unit.root();
    let mut describe = |entry: Option<_>, name, start: &Placed, last: &Placed| {
        let entry = entry.unwrap_or_else(|| dwarf.unit.add(root, gimli::DW_TAG_subprogram));
        let entry = dwarf.unit.get_mut(entry);
        let bytes = last.address + last.encoded.bytes.len() as u64 - start.address;
        entry.set(gimli::DW_AT_name, AttributeValue::String(name));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(start.address)));
        entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(bytes));
    };
    describe(Some(root), name, &routines[0], &routines[routines.len() - 1]);
    for placed in routines {
        describe(None, string(&placed.encoded.routine.name), placed, placed);
    }
    let root = dwarf.unit.get_mut(root);
    root.set(gimli::DW_AT_comp_dir, AttributeValue::String(directory));
    root.set(gimli::DW_AT_producer, AttributeValue::String(b"Framewright".to_vec()));
    dwarf
}

fn add_lines(lines: &mut LineProgram, routines: &[Placed], sources: &Sources) {
    let directory = lines.default_directory();
    let mut files = FxHashMap::default();
    for Placed { address, encoded } in routines {
        let mut previous = None;
        for &(offset, span) in &encoded.spans {
            let Some(position) = sources.position(span) else { continue };
            let place = Some((span.file, position.line));
            if previous == place {
                continue;
            }
            if previous.is_none() {
                lines.begin_sequence(Some(Address::Constant(*address)));
                // A frame may open anywhere or not at all, so there is no prologue to skip.
                lines.row().prologue_end = true;
            }
            previous = place;
            let file = *files.entry(span.file).or_insert_with(|| {
                let name = string(sources.get(span.file).map_or("", |file| &file.name));
                lines.add_file(LineString::String(name), directory, None)
            });
            let row = lines.row();
            row.address_offset = offset.into();
            row.file = file;
            row.line = position.line.into();
            lines.generate_row();
        }
        if previous.is_some() {
            lines.end_sequence(encoded.bytes.len() as u64);
        }
    }
}

/// A frame's canonical address is just above its stack parameters, the one place that stays put
/// when a tail call changes their number.
fn frames(routines: &[Placed]) -> FrameTable {
    let mut table = FrameTable::default();
    let mut common = CommonInformationEntry::new(ENCODING, 1, -WORD as i8, X86_64::RA);
    common.add_instruction(CallFrameInstruction::Cfa(X86_64::RSP, WORD));
    // The start-up code leaves this as it is, which ends a backtrace.
    common.add_instruction(CallFrameInstruction::Undefined(X86_64::RA));
    let common = table.add_cie(common);
    for Placed { address, encoded } in routines {
        let length = encoded.bytes.len() as u32;
        let mut entry = FrameDescriptionEntry::new(Address::Constant(*address), length);
        let above = encoded.routine.stack_parameters as i32 + 1;
        let mut previous = None;
        for &(offset, Unwind { depth, return_address }) in &encoded.unwinds {
            entry.add_instruction(offset, CallFrameInstruction::CfaOffset((depth + above) * WORD));
            if previous.replace(return_address) != Some(return_address) {
                entry.add_instruction(offset, find_return_address(return_address, above));
            }
        }
        table.add_fde(common, entry);
    }
    table
}

fn find_return_address(place: Place, words_above: i32) -> CallFrameInstruction {
    match place {
        Place::Position(position) => {
            CallFrameInstruction::Offset(X86_64::RA, -(position + words_above) * WORD)
        }
        Place::Register(register)
            if let Some(number) = X86_64::name_to_register(register.name()) =>
        {
            CallFrameInstruction::Register(X86_64::RA, number)
        }
        _ => CallFrameInstruction::Undefined(X86_64::RA),
    }
}
