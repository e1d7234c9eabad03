//! What a debugger needs: procedures' names, source lines, inlined calls, and how to walk the
//! stack.

use std::ops::Range;
use std::sync::Arc;

use framewright_ir::{Chain, FileId, InlinedCall, Sources, Span};
use gimli::write::{
    self, Address, AttributeValue, CallFrameInstruction, CommonInformationEntry, DwarfUnit,
    EndianVec, FrameDescriptionEntry, FrameTable, LineProgram, LineString, RangeList, Sections,
    Unit, UnitEntryId,
};
use gimli::{Encoding, Format, LineEncoding, LittleEndian, X86_64};
use rustc_hash::FxHashMap;

use super::linked::PlacedRoutine;
use super::routine::Unwind;
use crate::Convention;
use crate::code::Concrete;

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };
const WORD: i32 = 8;

/// The debugging sections, by name.
pub(super) fn describe(
    routines: &[PlacedRoutine],
    sources: &Sources,
    convention: Convention,
) -> Vec<(&'static str, Vec<u8>)> {
    let mut sections = Sections::new(EndianVec::new(LittleEndian));
    const FITS: &str = "every address and offset fits its field";
    unit(routines, sources).write(&mut sections).expect(FITS);
    if convention == Convention::Native {
        frames(routines).write_debug_frame(&mut sections.debug_frame).expect(FITS);
    }
    let mut described = Vec::new();
    let taken = sections.for_each_mut(|id, section| -> write::Result<()> {
        described.push((id.name(), section.take()));
        Ok(())
    });
    taken.expect("taking a section cannot fail");
    described.retain(|(_, bytes)| !bytes.is_empty());
    described
}

/// DWARF's strings end at a zero, and a file's name is never empty.
fn string(text: &str) -> Vec<u8> {
    if text.is_empty() { b"?".to_vec() } else { text.replace('\0', "?").into_bytes() }
}

fn unit(routines: &[PlacedRoutine], sources: &Sources) -> DwarfUnit {
    let spans = routines.iter().flat_map(|placed| &placed.encoded.spans);
    let program = spans.filter_map(|(_, span)| sources.get(span.file)).find(|file| !file.library);
    let name = string(program.map_or("", |file| &file.name));
    // The directory of the build is left out, so that the bytes do not depend on it.
    let directory = b".".to_vec();
    let mut dwarf = DwarfUnit::new(ENCODING);
    dwarf.unit.line_program = LineProgram::new(
        ENCODING,
        LineEncoding::default(),
        LineString::String(directory.clone()),
        None,
        LineString::String(name.clone()),
        None,
    );

    let root = dwarf.unit.root();
    let code = routines[0].address..end_of(&routines[routines.len() - 1]);
    let mut writer = UnitWriter {
        unit: &mut dwarf.unit,
        sources,
        start: code.start,
        files: FxHashMap::default(),
        origins: FxHashMap::default(),
    };
    writer.set_name_and_extent(root, name, code);
    for placed in routines {
        let entry = writer.unit.add(root, gimli::DW_TAG_subprogram);
        let name = string(&placed.encoded.routine.name);
        writer.set_name_and_extent(entry, name, placed.address..end_of(placed));
        let rows = writer.add_inlined_calls(entry, placed);
        writer.add_lines(placed, &rows);
    }
    let root = dwarf.unit.get_mut(root);
    root.set(gimli::DW_AT_comp_dir, AttributeValue::String(directory));
    root.set(gimli::DW_AT_producer, AttributeValue::String(b"Framewright".to_vec()));
    dwarf
}

fn end_of(placed: &PlacedRoutine) -> u64 {
    placed.address + placed.encoded.bytes.len() as u64
}

/// Fills the program's one compilation unit.
struct UnitWriter<'a> {
    unit: &'a mut Unit,
    sources: &'a Sources,
    /// The address that ranges of code are counted from.
    start: u64,
    files: FxHashMap<FileId, write::FileId>,
    /// The entry that all inlined copies of a procedure refer to, by its name.
    origins: FxHashMap<Arc<str>, UnitEntryId>,
}

/// The code of one inlined call, with that of the calls within it.
struct Scope {
    entry: UnitEntryId,
    call: Span,
    ranges: Vec<Range<u64>>,
}

impl Scope {
    /// Adds code that lies after all that it has so far.
    fn cover(&mut self, code: Range<u64>) {
        match self.ranges.last_mut() {
            Some(last) if last.end == code.start => last.end = code.end,
            _ => self.ranges.push(code),
        }
    }
}

/// The inlined calls of one routine. A scope is named by its index.
#[derive(Default)]
struct Scopes {
    all: Vec<Scope>,
    /// The scope of each call that is made directly within an entry.
    by_call: FxHashMap<(UnitEntryId, InlinedCall), usize>,
}

impl UnitWriter<'_> {
    fn set_name_and_extent(&mut self, entry: UnitEntryId, name: Vec<u8>, code: Range<u64>) {
        let entry = self.unit.get_mut(entry);
        entry.set(gimli::DW_AT_name, AttributeValue::String(name));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(code.start)));
        entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(code.end - code.start));
    }

    /// The file and the line of a span.
    fn place(&mut self, span: Span) -> Option<(write::FileId, u64)> {
        let source = self.sources.get(span.file)?;
        let lines = &mut self.unit.line_program;
        let file = *self.files.entry(span.file).or_insert_with(|| {
            let directory = lines.default_directory();
            lines.add_file(LineString::String(string(&source.name)), directory, None)
        });
        Some((file, source.position(span.start).line.into()))
    }

    /// Each inlined copy of a line gets a row, so that a breakpoint finds them all.
    fn add_lines(
        &mut self,
        PlacedRoutine { address, encoded }: &PlacedRoutine,
        rows: &[(u32, Span)],
    ) {
        let mut previous = None;
        for &(offset, span) in rows {
            let Some((file, line)) = self.place(span) else { continue };
            let present = Some((file, line, span.chain));
            if previous == present {
                continue;
            }
            let lines = &mut self.unit.line_program;
            if previous.is_none() {
                lines.begin_sequence(Some(Address::Constant(*address)));
                // A frame may open anywhere or not at all, so there is no prologue to skip.
                lines.row().prologue_end = true;
            }
            previous = present;
            let row = lines.row();
            row.address_offset = offset.into();
            row.file = file;
            row.line = line;
            lines.generate_row();
        }
        if previous.is_some() {
            self.unit.line_program.end_sequence(encoded.bytes.len() as u64);
        }
    }

    /// Returns the routine's spans by offset. An inlined call has no code of its own, so its span
    /// is added where its callee's code starts, and a breakpoint on its line stops there.
    fn add_inlined_calls(
        &mut self,
        routine: UnitEntryId,
        placed: &PlacedRoutine,
    ) -> Vec<(u32, Span)> {
        let spans = &placed.encoded.spans;
        let length = placed.encoded.bytes.len() as u32;
        let base = placed.address - self.start;
        let mut rows = Vec::with_capacity(spans.len());
        let mut scopes = Scopes::default();
        let mut paths = FxHashMap::default();
        for (index, &(offset, span)) in spans.iter().enumerate() {
            let end = spans.get(index + 1).map_or(length, |next| next.0);
            if span.chain != Chain::EMPTY && end > offset {
                let path = paths
                    .entry(span.chain)
                    .or_insert_with(|| self.path(routine, span.chain, &mut scopes));
                for &scope in path.iter() {
                    let scope = &mut scopes.all[scope];
                    if scope.ranges.is_empty() {
                        rows.push((offset, scope.call));
                    }
                    scope.cover(base + u64::from(offset)..base + u64::from(end));
                }
            }
            rows.push((offset, span));
        }
        for Scope { entry, ranges, .. } in scopes.all {
            let pair = |it: Range<u64>| write::Range::OffsetPair { begin: it.start, end: it.end };
            let list = self.unit.ranges.add(RangeList(ranges.into_iter().map(pair).collect()));
            self.unit.get_mut(entry).set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(list));
        }
        rows
    }

    /// The scopes of a chain's calls, outermost first. Those that are new get an entry.
    fn path(&mut self, routine: UnitEntryId, chain: Chain, scopes: &mut Scopes) -> Vec<usize> {
        let mut parent = routine;
        let mut path = Vec::new();
        for call in self.sources.chains.calls(chain).into_iter().rev() {
            let scope = *scopes.by_call.entry((parent, call)).or_insert_with_key(|(_, call)| {
                let entry = self.add_call(parent, call);
                scopes.all.push(Scope { entry, call: call.call, ranges: Vec::new() });
                scopes.all.len() - 1
            });
            parent = scopes.all[scope].entry;
            path.push(scope);
        }
        path
    }

    fn add_call(&mut self, parent: UnitEntryId, inlined: &InlinedCall) -> UnitEntryId {
        let origin = self.origin(&inlined.name);
        let place = self.place(inlined.call);
        let id = self.unit.add(parent, gimli::DW_TAG_inlined_subroutine);
        let entry = self.unit.get_mut(id);
        entry.set(gimli::DW_AT_abstract_origin, AttributeValue::UnitRef(origin));
        if let Some((file, line)) = place {
            entry.set(gimli::DW_AT_call_file, AttributeValue::FileIndex(Some(file)));
            entry.set(gimli::DW_AT_call_line, AttributeValue::Udata(line));
        }
        id
    }

    fn origin(&mut self, name: &Arc<str>) -> UnitEntryId {
        *self.origins.entry(name.clone()).or_insert_with(|| {
            let id = self.unit.add(self.unit.root(), gimli::DW_TAG_subprogram);
            let entry = self.unit.get_mut(id);
            entry.set(gimli::DW_AT_name, AttributeValue::String(string(name)));
            entry.set(gimli::DW_AT_inline, AttributeValue::Inline(gimli::DW_INL_inlined));
            id
        })
    }
}

/// A frame's canonical address is just above its stack parameters, the one place that stays put
/// when a tail call changes their number.
fn frames(routines: &[PlacedRoutine]) -> FrameTable {
    let mut table = FrameTable::default();
    let mut common = CommonInformationEntry::new(ENCODING, 1, -WORD as i8, X86_64::RA);
    common.add_instruction(CallFrameInstruction::Cfa(X86_64::RSP, WORD));
    // The start-up code leaves this as it is, which ends a backtrace.
    common.add_instruction(CallFrameInstruction::Undefined(X86_64::RA));
    let common = table.add_cie(common);
    for PlacedRoutine { address, encoded } in routines {
        let length = encoded.bytes.len() as u32;
        let mut entry = FrameDescriptionEntry::new(Address::Constant(*address), length);
        let above = encoded.routine.stack_parameters as i32 + 1;
        let mut previous = None;
        for &(offset, Unwind { depth, return_address }) in &encoded.unwinds {
            entry.add_instruction(offset, CallFrameInstruction::CfaOffset((depth + above) * WORD));
            if previous != Some(return_address) {
                entry.add_instruction(offset, find_return_address(return_address, above));
                previous = Some(return_address);
            }
        }
        table.add_fde(common, entry);
    }
    table
}

fn find_return_address(place: Concrete, words_above: i32) -> CallFrameInstruction {
    match place {
        Concrete::Position(position) => {
            CallFrameInstruction::Offset(X86_64::RA, -(position + words_above) * WORD)
        }
        Concrete::Register(register)
            if let Some(number) = X86_64::name_to_register(register.name()) =>
        {
            CallFrameInstruction::Register(X86_64::RA, number)
        }
        _ => CallFrameInstruction::Undefined(X86_64::RA),
    }
}
