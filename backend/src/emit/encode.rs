//! Turns a routine into bytes.
//!
//! After: every jump within the routine is as short as its distance allows, and every other
//! address is a 32-bit field of zeros with a relocation that says how to fill it.

use framewright_ir::{IdVec, Span};
use iced_x86::{Code, Encoder, Instruction};

use super::align;
use super::instruction::Unlinked;
use super::routine::{Item, Routine, Site, Unwind};
use super::value::{Label, LinkTarget};

const SHORT_JUMP: u32 = 2;
/// Lengthening one jump may put another out of reach. After this many rounds all are lengthened,
/// which keeps the time linear.
const ROUNDS: usize = 16;

/// A 32-bit field that is to hold `target + addend`.
pub(super) struct Relocation {
    pub field: u32,
    pub target: LinkTarget,
    pub addend: i32,
    /// The offset that the address is measured from, unless it is absolute.
    pub origin: Option<u32>,
}

/// A routine's bytes, and its notes by offset.
pub(super) struct Encoded<'a> {
    pub routine: &'a Routine,
    pub bytes: Vec<u8>,
    pub labels: IdVec<Label, u32>,
    pub relocations: Vec<Relocation>,
    pub sites: Vec<(u32, &'a Site)>,
    pub spans: Vec<(u32, Span)>,
    pub unwinds: Vec<(u32, Unwind)>,
}

pub(super) fn encode(routine: &Routine) -> Encoded<'_> {
    let mut encoder = Encoder::new(64);
    let mut relocations = Vec::new();
    let mut sizes = Vec::with_capacity(routine.items.len());
    for (rank, item) in routine.items.iter().enumerate() {
        let size = match item {
            Item::Instruction(unlinked) => {
                encode_unlinked(&mut encoder, unlinked, |each| relocations.push((rank, each)))
            }
            Item::ControlTransfer(transfer, LinkTarget::Label(_)) if transfer.short().is_some() => {
                SHORT_JUMP
            }
            Item::ControlTransfer(transfer, _) => transfer.near().1,
            Item::Bytes(bytes) => bytes.len() as u32,
            _ => 0,
        };
        sizes.push(size);
    }
    let (offsets, labels) = lay_out(routine, &mut sizes);
    let place = |(rank, relocation): (usize, Relocation)| Relocation {
        field: offsets[rank] + relocation.field,
        origin: relocation.origin.map(|origin| offsets[rank] + origin),
        ..relocation
    };
    let mut encoded = Encoded {
        routine,
        bytes: Vec::new(),
        labels,
        relocations: relocations.into_iter().map(place).collect(),
        sites: Vec::new(),
        spans: Vec::new(),
        unwinds: Vec::new(),
    };
    let instructions = encoder.take_buffer();
    let mut instructions = instructions.as_slice();
    for (item, &size) in routine.items.iter().zip(&sizes) {
        encoded.append(item, size, &mut instructions, &mut encoder);
    }
    encoded
}

/// Encodes an instruction and gives its length. Its relocations count from its own start.
fn encode_unlinked(
    encoder: &mut Encoder,
    unlinked: &Unlinked,
    mut relocate: impl FnMut(Relocation),
) -> u32 {
    let instruction = &unlinked.instruction;
    let length = encoder.encode(instruction, 0).expect("the operands suit the instruction") as u32;
    if let Some((target, addend)) = unlinked.displacement {
        let field = encoder.get_constant_offsets().displacement_offset() as u32;
        let origin = instruction.is_ip_rel_memory_operand().then_some(length);
        relocate(Relocation { field, target, addend, origin });
    }
    if let Some((target, addend)) = unlinked.immediate {
        let field = encoder.get_constant_offsets().immediate_offset() as u32;
        relocate(Relocation { field, target, addend, origin: None });
    }
    length
}

/// Lengthens the jumps that cannot reach, and sizes the padding. Gives the offset of each item and
/// of each label.
fn lay_out(routine: &Routine, sizes: &mut [u32]) -> (Vec<u32>, IdVec<Label, u32>) {
    let mut offsets = vec![0; sizes.len()];
    let mut labels = IdVec::filled(0, routine.labels.len());
    for round in 0.. {
        let mut offset: u32 = 0;
        for (rank, item) in routine.items.iter().enumerate() {
            match *item {
                Item::Label(label) => labels[label] = offset,
                Item::AlignLoop => {
                    sizes[rank] = align::padding(&routine.items, sizes, rank, offset)
                }
                _ => {}
            }
            offsets[rank] = offset;
            offset += sizes[rank];
        }
        let mut settled = true;
        for (rank, item) in routine.items.iter().enumerate() {
            if let Item::ControlTransfer(transfer, LinkTarget::Label(label)) = *item
                && sizes[rank] == SHORT_JUMP
            {
                let distance = i64::from(labels[label]) - i64::from(offsets[rank] + SHORT_JUMP);
                if i8::try_from(distance).is_err() || round == ROUNDS {
                    sizes[rank] = transfer.near().1;
                    settled = false;
                }
            }
        }
        if settled {
            break;
        }
    }
    (offsets, labels)
}

impl<'a> Encoded<'a> {
    /// Adds an item of this size. An instruction's bytes come off the front of `instructions`.
    fn append(
        &mut self,
        item: &'a Item,
        size: u32,
        instructions: &mut &[u8],
        encoder: &mut Encoder,
    ) {
        let offset = self.bytes.len() as u32;
        match *item {
            Item::Instruction(_) => {
                let (bytes, rest) = instructions.split_at(size as usize);
                self.bytes.extend_from_slice(bytes);
                *instructions = rest;
            }
            Item::ControlTransfer(transfer, target) => {
                let short = transfer.short().filter(|_| size == SHORT_JUMP);
                self.transfer(short.unwrap_or(transfer.near().0), size, target, encoder);
            }
            Item::Bytes(ref bytes) => self.bytes.extend_from_slice(bytes),
            Item::AlignLoop => align::pad(&mut self.bytes, size),
            Item::Label(_) => {}
            Item::Site(ref site) => {
                self.sites.push((offset, site));
                // A debugger looks a caller up by the last byte of its call. By then the callee
                // owns the stack arguments, and a tail call may have changed their number.
                if let Some(&(_, before)) = self.unwinds.last() {
                    note(&mut self.unwinds, offset - 1, Unwind { depth: site.depth, ..before });
                }
            }
            Item::Origin(_) => {}
            Item::Span(span) => note(&mut self.spans, offset, span),
            Item::Unwind(unwind) => note(&mut self.unwinds, offset, unwind),
        }
    }

    fn transfer(&mut self, code: Code, size: u32, target: LinkTarget, encoder: &mut Encoder) {
        let start = self.bytes.len() as u32;
        let end = start + size;
        let destination = match target {
            LinkTarget::Label(label) => self.labels[label],
            _ => {
                self.relocations.push(Relocation {
                    field: end - 4,
                    target,
                    addend: 0,
                    origin: Some(end),
                });
                end
            }
        };
        encoder.set_buffer(std::mem::take(&mut self.bytes));
        Instruction::with_branch(code, destination.into())
            .and_then(|jump| encoder.encode(&jump, start.into()))
            .expect("the jump was given a form that reaches");
        self.bytes = encoder.take_buffer();
    }
}

/// Records what holds from `offset` on, keeping only the changes.
fn note<T: PartialEq>(notes: &mut Vec<(u32, T)>, offset: u32, fact: T) {
    notes.pop_if(|(last, _)| *last == offset);
    if notes.last().is_none_or(|(_, last)| *last != fact) {
        notes.push((offset, fact));
    }
}
