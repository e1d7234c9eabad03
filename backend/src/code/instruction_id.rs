//! Names for the instructions of final code that hold in a build with counters and in one without.

use framewright_ir::BlockId;

use crate::x64::{Instruction, Label};

/// Where an instruction stands. A mark or a count has the id of the instruction that follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InstructionId {
    pub block: BlockId,
    /// The stub of that block that it is in, if any.
    pub stub: Option<Label>,
    /// How many instructions precede it there, apart from marks and counts.
    pub index: u32,
}

impl InstructionId {
    /// Pairs each instruction of a block, or of one of its stubs, with its id.
    pub(crate) fn of_each(
        block: BlockId,
        stub: Option<Label>,
        code: &[Instruction],
    ) -> impl Iterator<Item = (Self, &Instruction)> {
        let mut index = 0;
        code.iter().map(move |instruction| {
            let id = InstructionId { block, stub, index };
            if !instruction.action.only_observes() {
                index += 1;
            }
            (id, instruction)
        })
    }
}
