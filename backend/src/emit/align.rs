//! Where code starts. The processor fetches and caches it by lines of 64 bytes, so a loop runs
//! best from the start of one; but padding that control falls into has to be executed.

use super::instruction::ControlTransfer;
use super::routine::{Item, Routine};
use super::value::LinkTarget;

const LINE: u32 = 64;
const HALF_LINE: u32 = LINE / 2;

/// The no-ops of each length that Intel and AMD both recommend.
const NOPS: [&[u8]; 9] = [
    &[0x90],
    &[0x66, 0x90],
    &[0x0f, 0x1f, 0x00],
    &[0x0f, 0x1f, 0x40, 0x00],
    &[0x0f, 0x1f, 0x44, 0x00, 0x00],
    &[0x66, 0x0f, 0x1f, 0x44, 0x00, 0x00],
    &[0x0f, 0x1f, 0x80, 0x00, 0x00, 0x00, 0x00],
    &[0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
    &[0x66, 0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
];

/// The routine's address must be a multiple of this.
pub(super) fn of_routine(routine: &Routine) -> u32 {
    if routine.items.iter().any(|item| matches!(item, Item::AlignLoop)) { LINE } else { HALF_LINE }
}

/// How many bytes to put before the loop that starts after item number `rank`, at `offset`.
pub(super) fn padding(items: &[Item], sizes: &[u32], rank: usize, offset: u32) -> u32 {
    let room = offset.next_multiple_of(LINE) - offset;
    let is_code = |item: &&Item| matches!(item, Item::Instruction(_) | Item::ControlTransfer(..));
    let is_executed = !matches!(
        items[..rank].iter().rfind(is_code),
        Some(Item::ControlTransfer(ControlTransfer::Jump, _))
    );
    let most_padding = if is_executed { NOPS.len() as u32 } else { HALF_LINE };
    let is_cheap = room <= most_padding;
    let would_be_split =
        || short_loop(&items[rank + 1..], &sizes[rank + 1..]).is_some_and(|bytes| bytes > room);
    if is_cheap || would_be_split() { room } else { 0 }
}

/// The size of the loop that these items start with, if it fits in one line.
fn short_loop(items: &[Item], sizes: &[u32]) -> Option<u32> {
    let Some(&Item::Label(top)) = items.first() else { return None };
    let mut bytes = 0;
    // The size up to the last jump back to the top.
    let mut closed = None;
    for (item, size) in items.iter().zip(sizes) {
        bytes += size;
        match *item {
            Item::AlignLoop => break,
            _ if bytes > LINE => break,
            Item::ControlTransfer(_, target) if target == LinkTarget::Label(top) => {
                closed = Some(bytes)
            }
            _ => {}
        }
    }
    closed
}

/// Appends the fewest no-ops that take this many bytes.
pub(super) fn pad(code: &mut Vec<u8>, bytes: u32) {
    let mut left = bytes as usize;
    while left > 0 {
        let nop = NOPS[left.min(NOPS.len()) - 1];
        code.extend_from_slice(nop);
        left -= nop.len();
    }
}
