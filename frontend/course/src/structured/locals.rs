//! Which operand holds a local's value in each block, so that the graph is born in SSA form.
//!
//! A local that no `set!` names has one value for good. For the others a read searches back from
//! its block, and a join where the answers differ gets a parameter. A procedure with such locals
//! has no loop yet.

use framewright_ir::{BlockId, Builder, IdVec, Kind, Operand, Operation};
use framewright_reader::deeper;
use rustc_hash::FxHashMap;

use super::tree::{Local, LocalInfo};

pub(super) struct Locals<'a> {
    infos: &'a IdVec<Local, LocalInfo>,
    /// The key has no block for a local that no `set!` names.
    values: FxHashMap<(Local, Option<BlockId>), Operand>,
}

impl<'a> Locals<'a> {
    pub fn new(infos: &'a IdVec<Local, LocalInfo>) -> Self {
        Self { infos, values: FxHashMap::default() }
    }

    pub fn write(&mut self, local: Local, block: BlockId, value: Operand) {
        self.values.insert(self.key(local, block), value);
    }

    /// None if some path reaches this point of the block without setting the local.
    pub fn read(&mut self, local: Local, block: BlockId, builder: &mut Builder) -> Option<Operand> {
        if let Some(&value) = self.values.get(&self.key(local, block)) {
            return Some(value);
        }
        let sources: Vec<BlockId> = builder.procedure().graph.predecessors(block).collect();
        let read = |&source: &BlockId| deeper(|| self.read(local, source, builder));
        let values: Vec<Operand> = sources.iter().map(read).collect::<Option<_>>()?;
        let mut value = *values.first()?;
        if values.iter().any(|&other| other != value) {
            let arrivals = sources.into_iter().zip(values);
            value = add_parameter(builder, block, self.infos[local].name.as_deref(), arrivals);
        }
        self.write(local, block, value);
        Some(value)
    }

    fn key(&self, local: Local, block: BlockId) -> (Local, Option<BlockId>) {
        (local, self.infos[local].assigned.then_some(block))
    }
}

/// Gives a join one more parameter, and the jump from each of its predecessors the argument.
pub(super) fn add_parameter(
    builder: &mut Builder,
    join: BlockId,
    name: Option<&str>,
    arrivals: impl Iterator<Item = (BlockId, Operand)>,
) -> Operand {
    for (source, value) in arrivals {
        let last = builder.procedure().graph[source].instructions.last_mut();
        if let Some(Operation::Jump { arguments }) = last.map(|each| &mut each.operation) {
            arguments.push(value);
        }
    }
    builder.parameter(join, name, Kind::Word).into()
}
