//! What each primitive shows of its operands and gives as its result.

use framewright_analyses::scheme::Value;
use framewright_expander::primitive::Primitive::{self, *};
use framewright_expander::primitive::{Selection, Sort};
use framewright_runtime::services::NumericType;

use super::walker::{Inferred, Walker};
use crate::tree::NodeId;
use crate::type_set::Types;

/// Whether a primitive may put an operand where the rules about vectors do not look, or call it.
fn may_keep_operands(primitive: Primitive) -> bool {
    let row = primitive.row();
    match primitive {
        Vector | MakeVector | VectorSet | Record | RecordRef | RecordSet | Eq | Eqv | Not => false,
        _ if row.selection == Selection::Buffered => false,
        _ => {
            row.result != Sort::Boolean
                && (row.operands.contains(&Sort::Any) || row.operands.is_empty())
        }
    }
}

/// The operands that a primitive would refuse, and name in its error, if they were vectors.
fn refusable(primitive: Primitive, values: &[Value]) -> impl Iterator<Item = Value> {
    let sorts = primitive.row().operands.iter().zip(values);
    let checked = sorts.filter(|(sort, _)| !matches!(sort, Sort::Any | Sort::Vector));
    let record = values.first().filter(|_| matches!(primitive, RecordRef | RecordSet));
    checked.map(|(_, value)| value).chain(record).copied()
}

impl Walker<'_> {
    pub fn primitive(&mut self, node: NodeId, primitive: Primitive) -> Inferred {
        let operands = &self.tree[node].parts[..];
        let values = self.walk_all(operands);
        if let Some(tested) = Types::tested_by(primitive) {
            return self.predicate(operands[0], values[0], tested);
        }
        self.checks(primitive, operands, &values);
        if may_keep_operands(primitive) {
            self.facts.heap.leaves.extend(&values);
        }
        self.facts.heap.irritants.extend(refusable(primitive, &values));
        if primitive == IsRecord
            && let Some(types) = self.tree.instances(operands[1])
        {
            return self.predicate(operands[0], values[0], types);
        }
        Inferred::plain(self.result(node, primitive, &values))
    }

    /// The value of a primitive that is no test of a type. `values` are those of its operands.
    fn result(&mut self, node: NodeId, primitive: Primitive, values: &[Value]) -> Value {
        let operands = &self.tree[node].parts[..];
        let row = primitive.row();
        match primitive {
            Vector | MakeVector | BlankVector | VectorLength | VectorRef | VectorSet => {
                self.vector(node, primitive, values)
            }
            Add | Subtract | Multiply | Divide | Quotient | Remainder | Modulo | Minimum
            | Maximum => self.arithmetic(primitive, operands, values),
            Equal | Less | LessOrEqual | Greater | GreaterOrEqual => {
                self.comparison(primitive, operands, values)
            }
            BitwiseAnd | BitwiseOr | BitwiseXor | Shift => {
                self.bitwise(primitive, operands, values)
            }
            AsFixnum => {
                let result = self.fresh();
                self.facts.flows(values[0], result, Types::FIXNUM);
                result
            }
            NumericRef => self.shared_with(match self.tree.numeric_type_named(operands[2]) {
                NumericType::F32 | NumericType::F64 => Types::FLONUM,
                NumericType::U64 | NumericType::S64 => Types::LARGE | Types::FALSE,
                _ => Types::SMALL,
            }),
            FixnumAdd | FixnumSubtract if self.is_step(operands[1]) => {
                let result = self.fresh();
                self.facts.gives(values[0], Types::SMALL, result, Types::SMALL);
                self.facts.gives(values[0], Types::ANY - Types::SMALL, result, Types::LARGE);
                result
            }
            // The library's flonum case is there whether or not any flonum comes to it.
            FlonumNegate | FlonumAbsolute => {
                let result = self.fresh();
                self.facts.gives(values[0], Types::FLONUM, result, Types::FLONUM);
                self.facts.flows(values[0], result, Types::FLONUM);
                if primitive == FlonumAbsolute {
                    self.facts.signs.not_negative.push(result);
                }
                result
            }
            Complex => self.shared_with(Types::COMPLEX),
            IsInexactComplex => {
                self.facts.taken_apart.push(values[0]);
                self.shared_with(Types::BOOLEAN)
            }
            BufferedCharacter => self.shared_with(Types::CHARACTER | Types::FALSE),
            BufferedByte => self.shared_with(Types::SMALL | Types::FALSE),
            BufferCharacter | BufferByte => self.shared_with(Types::BOOLEAN),
            StringLength | BytevectorLength | BytevectorRef | CharacterToInteger
            | NumericLength | FixnumBitCount | FixnumLength | AddressHash | Bit => {
                self.shared_with(Types::SMALL)
            }
            Record => self.new_record(operands, values),
            RecordRef | RecordSet => self.record_access(operands, values),
            Values => {
                let bundle = self.fresh_with(Types::several(operands.len()));
                let items = (0..).zip(values).map(|(position, &item)| (bundle, position, item));
                self.facts.several.bundles.extend(items);
                bundle
            }
            Resume | ResumeWithValues => self.shared_with(Types::NONE),
            _ if row.selection == Selection::Control => self.shared_with(Types::UNKNOWN),
            _ => {
                let types = if row.selection == Selection::Store {
                    Types::MARKER
                } else {
                    Types::of_sort(row.result)
                };
                // A new pair needs a value of its own, to say what it carries.
                let result = if primitive == Cons {
                    self.fresh_with(types)
                } else {
                    self.shared_with(types)
                };
                self.containers(primitive, operands, values, result);
                result
            }
        }
    }

    fn predicate(&mut self, operand: NodeId, value: Value, tested: Types) -> Inferred {
        let result = self.fresh();
        self.facts.gives(value, tested, result, Types::TRUE);
        self.facts.gives(value, Types::ANY - tested, result, Types::FALSE);
        Inferred { paths: self.split(operand, tested), ..Inferred::plain(result) }
    }

    /// Past a primitive, its operands are of the sorts that it checks for or is promised.
    fn checks(&mut self, primitive: Primitive, operands: &[NodeId], values: &[Value]) {
        let sorts = primitive.row().operands;
        for ((&operand, &value), &sort) in operands.iter().zip(values).zip(sorts) {
            let types = match sort {
                Sort::Any | Sort::Number | Sort::List | Sort::NumericItem => continue,
                Sort::Index | Sort::Byte | Sort::Scalar => Types::SMALL,
                _ => Types::of_sort(sort),
            };
            if types.within(Types::FIXNUM) && primitive.row().selection != Selection::Trusted {
                self.facts.counts.push(value);
            }
            self.narrow_operand(operand, types);
        }
    }
}
