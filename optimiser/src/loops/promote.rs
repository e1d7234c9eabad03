//! Register promotion: a loop that loads and stores a global keeps a copy of it in a variable.
//!
//! The stores stay, so calls and errors find the global up to date. Only the loads go, which would
//! each wait for the store before them.

use framewright_ir::{
    Address, BlockId, Instruction, Kind, Memory, Operand, Operation, Procedure, Variable, Width,
};

use crate::ProgramContext;
use crate::graph::{BlockParts, Dominance, Loop, fresh_like, restore_normal_form};
use crate::simplify::Changes;

/// How many globals of one loop may take registers.
const MOST: usize = 4;

/// A word of static data.
#[derive(Clone, Copy, PartialEq)]
struct Global {
    address: Address,
    memory: Memory,
}

/// Returns whether anything changed.
pub fn promote_globals(procedure: &mut Procedure, context: &ProgramContext) -> bool {
    let mut loops = Dominance::of(&procedure.graph).loops(&procedure.graph);
    // Outer loops go first, and leave no loads for those inside them.
    loops.sort_by_key(|found| std::cmp::Reverse(found.blocks.len()));
    let mut changed = false;
    for found in &loops {
        for (global, model) in candidates(procedure, found) {
            let copy = fresh_like(procedure, model);
            for &entry in &found.entries {
                let span = procedure.graph[entry].terminator_span();
                let operation = global.load_into(copy);
                procedure.graph[entry].extend_body([Instruction { operation, span }]);
            }
            for &id in &found.blocks {
                use_copy(procedure, id, global, copy, context);
            }
            changed = true;
        }
    }
    if changed {
        restore_normal_form(procedure);
    }
    changed
}

/// The globals that a loop's warm blocks both load and store, each with the result of one load.
fn candidates(procedure: &Procedure, found: &Loop) -> Vec<(Global, Variable)> {
    let warm = found.blocks.iter().map(|&id| &procedure.graph[id]).filter(|block| !block.cold);
    let operations = warm.flat_map(|block| block.body()).map(|each| &each.operation);
    let stored: Vec<Global> = operations.clone().filter_map(as_store).map(|it| it.0).collect();
    let mut chosen: Vec<(Global, Variable)> = Vec::new();
    for (global, result) in operations.filter_map(as_load) {
        let is_new = chosen.iter().all(|&(other, _)| other != global);
        let is_object = procedure.variables[result].kind == Kind::Object;
        if chosen.len() < MOST && is_new && is_object && stored.contains(&global) {
            chosen.push((global, result));
        }
    }
    chosen
}

/// Makes a block read `copy` in place of the global, and keep the two equal.
fn use_copy(
    procedure: &mut Procedure,
    id: BlockId,
    global: Global,
    copy: Variable,
    context: &ProgramContext,
) {
    let mut instructions = Vec::new();
    for Instruction { mut operation, span } in std::mem::take(&mut procedure.graph[id].instructions)
    {
        let update = match as_store(&operation) {
            Some((target, from)) if target == global => Some(Operation::Copy { to: copy, from }),
            _ if Changes::by([&operation], context).affect(global.memory, Kind::Object) => {
                Some(global.load_into(copy))
            }
            _ => None,
        };
        if let Some((source, to)) = as_load(&operation)
            && source == global
        {
            operation = Operation::Copy { to, from: copy.into() };
        }
        instructions.push(Instruction { operation, span });
        instructions.extend(update.map(|operation| Instruction { operation, span }));
    }
    procedure.graph[id].instructions = instructions;
}

impl Global {
    fn at(address: Address, memory: Memory) -> Option<Self> {
        let is_static =
            matches!((address.base, address.index), (Operand::Address(..), Operand::Integer(0)));
        // Constant memory is stored only to initialise it, and nothing says when that happens.
        (is_static && memory != Memory::Constant).then_some(Self { address, memory })
    }

    fn load_into(self, to: Variable) -> Operation {
        Operation::Load { to, address: self.address, width: Width::Bits64, memory: self.memory }
    }
}

fn as_load(operation: &Operation) -> Option<(Global, Variable)> {
    let Operation::Load { to, address, width: Width::Bits64, memory } = *operation else {
        return None;
    };
    Some((Global::at(address, memory)?, to))
}

fn as_store(operation: &Operation) -> Option<(Global, Operand)> {
    let Operation::Store { address, value, width: Width::Bits64, memory } = *operation else {
        return None;
    };
    Some((Global::at(address, memory)?, value))
}
