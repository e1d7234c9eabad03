//! Estimates how much code an expression comes to.

use framewright_expander::primitive::Primitive::*;

use super::{Form, NodeId, Tree};

/// Some nodes weigh nothing, so the search also gives up after this many for each unit of the
/// limit.
const NODES_PER_WEIGHT: usize = 8;

impl Tree {
    /// About half the instructions that a node comes to, unless that is more than `limit`. The time
    /// that this takes is bounded by the limit.
    pub fn weight(&self, node: NodeId, limit: u32) -> Option<u32> {
        let mut weight = 0;
        for (visited, node) in self.descendants(node).enumerate() {
            weight += own_weight(self[node].form, self[node].parts.len() as u32);
            if weight > limit || visited > NODES_PER_WEIGHT * limit as usize {
                return None;
            }
        }
        Some(weight)
    }
}

fn own_weight(form: Form, parts: u32) -> u32 {
    match form {
        // A service takes so long that nothing is gained by copying the code around it.
        Form::Service(_) => 12,
        Form::Call | Form::Lambda(_) => 2 + parts / 2,
        Form::Primitive(BufferedCharacter | BufferedByte) => 10,
        Form::Primitive(BufferCharacter | BufferByte) => 16,
        Form::Primitive(SetCar | SetCdr | VectorSet | RecordSet) => 5,
        Form::Primitive(
            IsNumber | Eqv | Minimum | Maximum | Quotient | Remainder | Modulo | StringRef
            | StringSet,
        ) => 3,
        // A test that is needless wherever the operand's type is known.
        Form::Primitive(AsFixnum | AsFlonum) => 0,
        Form::Primitive(Cons | Vector | Record | VectorRef) => 1 + parts / 2,
        Form::Primitive(_) | Form::Jump(_) => 1 + parts / 3,
        Form::If | Form::Read(_) | Form::Write(_) | Form::Fail(_) | Form::Receive => 1,
        _ => 0,
    }
}
