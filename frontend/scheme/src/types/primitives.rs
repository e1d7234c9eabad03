//! What each primitive shows of its operands and gives as its result.

use framewright_analyses::scheme::Value;
use framewright_expander::primitive::Primitive::{self, *};
use framewright_expander::primitive::{Selection, Sort};
use framewright_runtime::services::NumericType;

use super::walk::{Walked, Walker};
use crate::tree::{Constant, Form, NodeId};
use crate::type_set::Types;

/// The most nodes in an expression that is compared with another.
const LARGEST_COMPARED: usize = 16;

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
    pub fn primitive(&mut self, node: NodeId, primitive: Primitive) -> Walked {
        let operands = &self.tree[node].parts[..];
        let values = self.values(operands);
        if let Some(tested) = Types::tested_by(primitive) {
            return self.predicate(operands[0], values[0], tested);
        }
        self.checks(primitive, operands, &values);
        let row = primitive.row();
        if may_keep_operands(primitive) {
            self.facts.heap.leaves.extend(&values);
        }
        self.facts.heap.irritants.extend(refusable(primitive, &values));
        Walked::plain(match primitive {
            Vector | MakeVector | BlankVector | VectorLength | VectorRef | VectorSet => {
                self.vector(node, primitive, &values)
            }
            Add | Subtract | Multiply | Divide | Quotient | Remainder | Modulo | Minimum
            | Maximum => self.arithmetic(primitive, operands, &values),
            Equal | Less | LessOrEqual | Greater | GreaterOrEqual => {
                let result = self.holding(Types::BOOLEAN);
                self.facts.combined.extend(values.iter().map(|&operand| (operand, result)));
                if primitive == Equal && operands.iter().any(|&it| self.tree.fixnum(it).is_some()) {
                    self.facts.counts.extend(values);
                }
                result
            }
            BitwiseAnd | BitwiseOr | BitwiseXor | Shift => {
                self.bitwise(primitive, operands, &values)
            }
            AsFixnum => {
                let result = self.fresh();
                self.facts.flows(values[0], result, Types::FIXNUM);
                result
            }
            NumericRef => self.fixed(match self.tree.numeric_type_named(operands[2]) {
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
            Complex => self.fixed(Types::COMPLEX),
            IsInexactComplex => {
                self.facts.taken_apart.push(values[0]);
                self.fixed(Types::BOOLEAN)
            }
            BufferedCharacter => self.fixed(Types::CHARACTER | Types::FALSE),
            BufferedByte => self.fixed(Types::SMALL | Types::FALSE),
            BufferCharacter | BufferByte => self.fixed(Types::BOOLEAN),
            StringLength | BytevectorLength | BytevectorRef | CharacterToInteger
            | NumericLength | FixnumBitCount | FixnumLength | AddressHash | Bit => {
                self.fixed(Types::SMALL)
            }
            IsRecord if let Some(types) = self.tree.instances(operands[1]) => {
                return self.predicate(operands[0], values[0], types);
            }
            Record | RecordRef | RecordSet => self.record(primitive, operands, &values),
            Values => self.fixed(Types::several(operands.len())),
            Resume | ResumeWithValues => self.fixed(Types::NONE),
            _ if row.selection == Selection::Control => self.fixed(Types::UNKNOWN),
            _ => {
                let types = if row.selection == Selection::Store {
                    Types::MARKER
                } else {
                    Types::of_sort(row.result)
                };
                // A new pair needs a value of its own, to say what it carries.
                let result =
                    if primitive == Cons { self.holding(types) } else { self.fixed(types) };
                self.containers(primitive, operands, &values, result);
                result
            }
        })
    }

    fn predicate(&mut self, operand: NodeId, value: Value, tested: Types) -> Walked {
        let result = self.fresh();
        self.facts.gives(value, tested, result, Types::TRUE);
        self.facts.gives(value, Types::ANY - tested, result, Types::FALSE);
        Walked { paths: self.split(operand, tested), ..Walked::plain(result) }
    }

    pub fn show(&mut self, operand: NodeId, types: Types) {
        if let Some(variable) = self.subject(operand) {
            self.narrow(variable, types);
        }
    }

    /// Past a primitive, its operands are of the sorts that it checks for or is promised.
    fn checks(&mut self, primitive: Primitive, operands: &[NodeId], values: &[Value]) {
        for ((&operand, &value), &sort) in operands.iter().zip(values).zip(primitive.row().operands)
        {
            let types = match sort {
                Sort::Any | Sort::Number | Sort::List | Sort::NumericItem => continue,
                Sort::Index | Sort::Byte | Sort::Scalar => Types::SMALL,
                _ => Types::of_sort(sort),
            };
            if types.within(Types::FIXNUM) && primitive.row().selection != Selection::Trusted {
                self.facts.counts.push(value);
            }
            self.show(operand, types);
        }
    }

    /// Whether two expressions that are evaluated one after the other surely have the same value.
    fn are_equal(&self, first: NodeId, second: NodeId) -> bool {
        let tree = self.tree;
        let [ours, theirs] = [first, second].map(|node| {
            let nodes = tree.descendants(node).take(LARGEST_COMPARED + 1);
            Vec::from_iter(nodes.map(|it| (tree[it].form, tree[it].parts.len())))
        });
        let is_same = |(ours, theirs): (&(Form, usize), &(Form, usize))| match (ours.0, theirs.0) {
            (Form::Constant(a), Form::Constant(b))
                if let Constant::Fixnum(_) = tree.constants[a] =>
            {
                tree.constants[a] == tree.constants[b]
            }
            (Form::Constant(_) | Form::Reference(_) | Form::Read(_), _) => ours == theirs,
            (Form::Primitive(RecordRef | VectorRef | Add | Subtract), _) => ours == theirs,
            _ => false,
        };
        ours.len() <= LARGEST_COMPARED
            && ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(is_same)
    }

    fn is_step(&self, operand: NodeId) -> bool {
        self.tree.fixnum(operand).is_some_and(|it| it.abs() <= Types::STEP)
    }

    fn arithmetic(&mut self, primitive: Primitive, operands: &[NodeId], values: &[Value]) -> Value {
        let result = self.fresh();
        for &value in values {
            self.facts.operand.push((value, result, Types::FLONUM.0, Types::EXACT.0));
            self.facts.combined.push((value, result));
            self.facts.gives(value, Types::FLONUM, result, Types::FLONUM);
            if matches!(primitive, Add | Subtract | Multiply | Divide) {
                self.facts.gives(value, Types::COMPLEX, result, Types::NUMBER);
            }
        }
        if primitive == Multiply && self.are_equal(operands[0], operands[1]) {
            self.facts.signs.squares.push((values[0], result));
        } else if matches!(primitive, Add | Multiply) {
            self.facts.signs.combines.extend(values.iter().map(|&operand| (operand, result)));
        }
        let (small, large, any) = (Types::SMALL, Types::LARGE, Types::LARGE | Types::BIG);
        let is_sum = matches!(primitive, Add | Subtract);
        let step = operands.iter().position(|&it| is_sum && self.is_step(it));
        let plain_divisor = self.tree.fixnum(operands[1]).is_some_and(|it| it != -1);
        // The operands that bound an exact result, and that result for a small and a large operand.
        let (bounding, [of_small, of_large]) = match (primitive, step) {
            (_, Some(step)) => (&values[1 - step..=1 - step], [small, any]),
            (Add | Subtract, _) => (values, [large, any]),
            (Minimum | Maximum, _) => (values, [small, large]),
            (Quotient, _) => (&values[..1], [small, if plain_divisor { large } else { any }]),
            (Remainder | Modulo, _) => (&values[1..], [small, large]),
            _ => (&values[..1], [any, any]),
        };
        for &value in bounding {
            for (when, types) in [(small, of_small), (large, of_large), (Types::BIG, any)] {
                self.facts.gives_exactly(value, when, result, types);
            }
        }
        if step.is_some() || matches!(primitive, Quotient | Remainder | Modulo) {
            self.facts.counts.push(result);
        }
        result
    }

    fn bitwise(&mut self, primitive: Primitive, operands: &[NodeId], values: &[Value]) -> Value {
        self.facts.counts.extend(values);
        let literals = operands.iter().filter_map(|&it| self.tree.fixnum(it));
        if let (BitwiseAnd, Some(mask)) = (primitive, literals.filter(|&it| it >= 0).min()) {
            return self.fixed(Types::of_constant(&Constant::Fixnum(mask)));
        }
        let (result, any) = (self.fresh(), Types::LARGE | Types::BIG);
        let may_grow = primitive == Shift && self.tree.fixnum(operands[1]).is_none_or(|it| it > 0);
        for &value in values {
            self.facts.gives(
                value,
                Types::FIXNUM,
                result,
                if may_grow { any } else { Types::LARGE },
            );
            self.facts.gives(value, Types::BIG, result, any);
        }
        self.facts.counts.push(result);
        result
    }
}
