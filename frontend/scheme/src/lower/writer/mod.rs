//! The graph of the procedure that is being written, and the simplest ways to add to it.

mod blocks;
mod memory;
mod words;

use framewright_ir::{
    Builder, Chain, IdVec, Kind, Linkage, Operand, Operation, Procedure, Sources, Span,
};

use super::jobs::Helper;
use super::unit::Unit;
use super::value::Shape;
use crate::tree::Tree;
use blocks::Join;
pub use blocks::{Destination, JoinId};
pub use memory::Class;
pub use words::{has_kind, matches};

pub struct Writer<'u, 'a> {
    pub unit: &'u mut Unit<'a>,
    pub tree: &'a Tree,
    pub sources: &'a Sources,
    pub builder: Builder,
    /// What the procedure returns.
    pub shape: Shape,
    /// For a procedure of the library, the chain that keeps it out of backtraces. A copy that was
    /// made for one of the user's calls bears the line of that call.
    pub stand_in: Chain,
    pub joins: IdVec<JoinId, Join>,
}

impl<'u, 'a> Writer<'u, 'a> {
    pub fn new(
        unit: &'u mut Unit<'a>,
        name: String,
        span: Span,
        linkage: Linkage,
        shape: Shape,
    ) -> Self {
        Self {
            tree: unit.tree,
            sources: unit.sources,
            unit,
            builder: Builder::new(name, span, linkage, shape.kinds()),
            shape,
            stand_in: Chain::EMPTY,
            joins: IdVec::default(),
        }
    }

    /// Gives the procedure one more parameter, without a name.
    pub fn parameter(&mut self, kind: Kind) -> Operand {
        self.builder.parameter(self.builder.entry(), None, kind).into()
    }

    /// Calls a helper on a slow path, which needs no frame.
    pub fn slow_call(&mut self, helper: Helper, arguments: Vec<Operand>) -> Operand {
        let callee = self.unit.helper(helper);
        let kind = helper.shape().kinds()[0];
        self.builder.define(kind, |to| Operation::SlowCall { results: vec![to], callee, arguments })
    }

    pub fn finish(self) -> Procedure {
        let mut procedure = self.builder.finish();
        if self.stand_in != Chain::EMPTY {
            let instructions = procedure.graph.blocks_mut().flat_map(|it| &mut it.instructions);
            for instruction in instructions.filter(|it| self.sources.is_users(it.span)) {
                instruction.span = self.sources.chains.nest(instruction.span, self.stand_in);
            }
        }
        procedure
    }
}
