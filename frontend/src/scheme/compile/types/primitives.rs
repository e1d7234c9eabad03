//! What each primitive shows of its operands and gives as its result.

use framewright_analyses::scheme::Value;
use framewright_runtime::services::NumericType;

use super::Types;
use super::facts::Container;
use super::walk::{Walked, Walker};
use crate::scheme::compile::primitive::Primitive::{self, *};
use crate::scheme::compile::primitive::{Selection, Sort};
use crate::scheme::compile::tree::{Constant, ConstantId, Form, NodeId};

impl Walker<'_> {
    pub fn primitive(&mut self, primitive: Primitive, operands: &[NodeId]) -> Walked {
        let values = self.values(operands);
        if let Some(tested) = Types::tested_by(primitive) {
            return self.predicate(operands[0], values[0], tested);
        }
        self.checks(primitive, operands, &values);
        let row = primitive.row();
        Walked::plain(match primitive {
            Add | Subtract | Multiply | Divide | Quotient | Remainder | Modulo => {
                self.arithmetic(primitive, operands, &values)
            }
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
                self.facts.flows(values[0], result, Types::FLONUM);
                result
            }
            VectorLength | StringLength | BytevectorLength | BytevectorRef | CharacterToInteger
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
                let result = self.fixed(types);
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

    fn show(&mut self, operand: NodeId, types: Types) {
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

    fn is_step(&self, operand: NodeId) -> bool {
        self.tree.fixnum(operand).is_some_and(|it| it.abs() <= Types::STEP)
    }

    fn arithmetic(&mut self, primitive: Primitive, operands: &[NodeId], values: &[Value]) -> Value {
        let result = self.fresh();
        for &value in values {
            self.facts.operand.push((value, result, Types::FLONUM.0, Types::EXACT.0));
            self.facts.combined.push((value, result));
            self.facts.gives(value, Types::FLONUM, result, Types::FLONUM);
            self.facts.gives(value, Types::COMPLEX, result, Types::NUMBER);
        }
        let (small, large, any) = (Types::SMALL, Types::LARGE, Types::LARGE | Types::BIG);
        let is_sum = matches!(primitive, Add | Subtract);
        let step = operands.iter().position(|&it| is_sum && self.is_step(it));
        let plain_divisor = self.tree.fixnum(operands[1]).is_some_and(|it| it != -1);
        // The operands that bound an exact result, and that result for a small and a large operand.
        let (bounding, [of_small, of_large]) = match (primitive, step) {
            (_, Some(step)) => (&values[1 - step..=1 - step], [small, any]),
            (Add | Subtract, _) => (values, [large, any]),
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

    /// Notes what goes into pairs and vectors and what comes out. Any procedure with a rest
    /// parameter conses what it is given, so for pairs only a fresh result of arithmetic counts.
    fn containers(
        &mut self,
        primitive: Primitive,
        operands: &[NodeId],
        values: &[Value],
        result: Value,
    ) {
        let computed = |it: NodeId| {
            matches!(self.tree[it].form, Form::Primitive(Add | Subtract | Multiply | Divide))
        };
        for (&operand, &value) in operands.iter().zip(values) {
            match primitive {
                Vector | MakeVector | VectorSet => {
                    self.facts.stored.push((value, Container::Vector as u8))
                }
                Cons | SetCar | SetCdr if computed(operand) => {
                    self.facts.stored.push((value, Container::Pair as u8))
                }
                _ => {}
            }
        }
        match primitive {
            VectorRef => self.facts.loaded.push((result, Container::Vector as u8)),
            Car | Cdr => self.facts.loaded.push((result, Container::Pair as u8)),
            _ => {}
        }
    }

    /// Notes the flonums in the program's quoted data.
    pub fn literal_containers(&mut self) {
        let constants = &self.tree.constants;
        let is_flonum = |id: &ConstantId| matches!(constants[*id], Constant::Flonum(_));
        let flonum = self.fixed(Types::FLONUM);
        for constant in constants.iter() {
            let (container, items) = match constant {
                Constant::Vector(items) => (Container::Vector, &items[..]),
                Constant::Pair(car, _) => (Container::Pair, std::slice::from_ref(car)),
                _ => continue,
            };
            let count = items.iter().filter(|item| is_flonum(item)).count();
            self.facts.quoted_flonums += count;
            self.facts.stored.extend((count > 0).then_some((flonum, container as u8)));
        }
    }

    /// A field of a static type also holds whatever is stored by way of an unknown descriptor.
    fn field(&mut self, descriptor: Option<ConstantId>, index: usize) -> Value {
        if let Some(&value) = self.fields.get(&(descriptor, index)) {
            return value;
        }
        let value = self.fresh();
        self.fields.insert((descriptor, index), value);
        if descriptor.is_some() {
            let unknown = self.field(None, index);
            self.facts.flows(unknown, value, Types::ANY);
        }
        value
    }

    fn record(&mut self, primitive: Primitive, operands: &[NodeId], values: &[Value]) -> Value {
        let node = operands[usize::from(primitive != Record)];
        let (descriptor, instances) = (self.tree.constant_id(node), self.tree.instances(node));
        if primitive == Record {
            for (index, &value) in values[1..].iter().enumerate() {
                let field = self.field(descriptor, index);
                self.facts.flows(value, field, Types::ANY);
            }
            return self.fixed(instances.unwrap_or(Types::RECORD));
        }
        if let Some(types) = instances {
            self.show(operands[0], types);
        }
        let index = self.tree.fixnum(operands[2]).expect("the table makes it a constant");
        let field = self.field(descriptor, index as usize);
        match values.get(4) {
            Some(&value) => {
                self.facts.flows(value, field, Types::ANY);
                self.fixed(Types::MARKER)
            }
            None if descriptor.is_some() => field,
            None => self.fixed(Types::ANY),
        }
    }
}
