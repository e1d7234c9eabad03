//! The instructions for each primitive, given the values of its operands.

pub mod arithmetic;
mod bits;
mod complex;
pub mod control;
mod flonum_vectors;
mod numeric_vectors;
mod objects;
mod ports;
pub mod predicates;
mod records;
pub mod slow_arithmetic;

use framewright_expander::primitive::Primitive::*;
use framewright_expander::primitive::{Primitive, Selection, Sort};
use framewright_ir::Operand;

use super::checks;
use super::value::{NOTHING, Reached, Typed, Value};
use super::writer::Writer;
use crate::tree::NodeId;
use crate::type_set::Types;

/// A primitive that gives one value and is no predicate.
pub fn operation(
    code: &mut Writer,
    node: NodeId,
    primitive: Primitive,
    operands: &[Typed],
) -> Reached<Value> {
    let row = primitive.row();
    let who = checks::who(code, node, primitive);
    match row.selection {
        Selection::Trusted => return Some(arithmetic::trusted(code, primitive, operands)),
        Selection::Guarded(_) => {
            return Some(arithmetic::operate(code, node, primitive, [operands[0], operands[1]]));
        }
        Selection::Buffered => {
            return Some(ports::buffered(code, primitive, [operands[0], operands[1]]));
        }
        _ if primitive == BlankVector => {
            let zero = if code.tree.unboxed.accesses.contains(&node) {
                Typed { value: Value::Float(Operand::Float(0)), types: Types::FLONUM }
            } else {
                Typed { value: Value::Object(Operand::Integer(0)), types: Types::SMALL }
            };
            return operation(code, node, MakeVector, &[operands[0], zero]);
        }
        _ if code.tree.unboxed.accesses.contains(&node) => {
            return flonum_vectors::flonum_vector(code, primitive, who, operands);
        }
        _ if primitive == Record => return Some(records::record(code, node, operands)),
        _ if matches!(primitive, RecordRef | RecordSet) => {
            return records::field(code, node, operands);
        }
        _ if matches!(primitive, NumericLength | NumericRef | NumericSet) => {
            return numeric_vectors::numeric_access(code, node, primitive, operands);
        }
        // A flonum that is not boxed stays so.
        _ if primitive == AsFlonum && operands[0].types == Types::FLONUM => {
            return Some(operands[0].value);
        }
        _ => {}
    }
    let mut objects: Vec<Operand> = Vec::with_capacity(operands.len());
    for (index, &operand) in operands.iter().enumerate() {
        let sort = row.operands.get(index).copied().unwrap_or(Sort::Any);
        objects.push(if sort == Sort::Index {
            objects::index(code, row.operands[0], objects[0], operand, who)?
        } else {
            checks::require(code, operand, sort, who)?
        });
    }
    if row.selection == Selection::Store {
        objects::change(code, primitive, &objects, operands[operands.len() - 1].types);
        return Some(NOTHING);
    }
    Some(Value::Object(objects::compute(code, primitive, &objects)))
}
