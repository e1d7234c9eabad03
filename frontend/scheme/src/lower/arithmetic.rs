//! Arithmetic. Where the types do not say what the operands are, fixnums are handled in line, and a
//! slow path tries flonums before it turns to the library.

use framewright_expander::primitive::Primitive::{self, *};
use framewright_ir::{Binary, Checked, Comparison, Guard, Kind, Operand, Operation, Test, Unary};
use framewright_runtime::layout::{FALSE, FIXNUM_SHIFT, TAG_MASK, Tag, fixnum};

use super::bits::logical_operator;
use super::blocks::JoinId;
use super::checks::{Who, matches};
use super::predicates::comparison;
use super::results::Shape;
use super::routines::Helper;
use super::{Destination, Lowering, Reached, Typed, Value};
use crate::tree::{Constant, Routine};
use crate::types::Types;

/// Every integer of a smaller magnitude is a flonum too.
const EXACT_AS_FLONUM: i64 = 1 << 53;

const SHIFT: Operand = Operand::Integer(FIXNUM_SHIFT as i64);
const ZERO: Operand = Operand::Integer(0);

fn float_operator(primitive: Primitive) -> Option<Binary> {
    match primitive {
        Add => Some(Binary::FloatAdd),
        Subtract => Some(Binary::FloatSubtract),
        Multiply => Some(Binary::FloatMultiply),
        Divide => Some(Binary::FloatDivide),
        _ => None,
    }
}

fn float_test(comparison: Comparison, [left, right]: [Operand; 2]) -> Test {
    let comparison = match comparison {
        Comparison::Less => Comparison::FloatLess,
        Comparison::LessOrEqual => Comparison::FloatLessOrEqual,
        _ => Comparison::FloatEqual,
    };
    Test::new(comparison, left, right)
}

fn is_fixnum(operand: Typed) -> bool {
    operand.types.within(Types::FIXNUM)
}

impl Lowering<'_> {
    fn literal(&self, operand: Typed) -> Option<i64> {
        match operand.value {
            Value::Constant(id) if let Constant::Fixnum(integer) = self.tree.constants[id] => {
                Some(integer)
            }
            _ => None,
        }
    }

    pub(super) fn untag(&mut self, fixnum: Operand) -> Operand {
        match fixnum {
            Operand::Integer(bits) => Operand::Integer(bits >> FIXNUM_SHIFT),
            _ => self.builder.binary(Kind::Word, Binary::ShiftRightSigned, fixnum, SHIFT),
        }
    }

    pub(super) fn tag(&mut self, integer: Operand) -> Operand {
        self.builder.binary(Kind::Object, Binary::ShiftLeft, integer, SHIFT)
    }

    pub(super) fn unary(&mut self, kind: Kind, operator: Unary, operand: Operand) -> Operand {
        self.builder.define(kind, |to| Operation::Unary { to, operator, operand })
    }

    fn fixnum_to_float(&mut self, fixnum: Operand) -> Operand {
        match self.untag(fixnum) {
            Operand::Integer(integer) => Operand::Float((integer as f64).to_bits()),
            integer => self.unary(Kind::Float, Unary::IntegerToFloat, integer),
        }
    }

    /// Both operands as floats, if one is a flonum and the other is one too, or a fixnum that `converts`.
    fn floats(&mut self, operands: [Typed; 2], converts: [bool; 2]) -> Option<[Operand; 2]> {
        let is_flonum = operands.map(|it| it.types == Types::FLONUM);
        let fits = |side: usize| {
            is_flonum[side] || (is_flonum[1 - side] && is_fixnum(operands[side]) && converts[side])
        };
        (fits(0) && fits(1)).then(|| {
            operands.map(|Typed { value, types }| match types {
                Types::FLONUM => self.float(value),
                _ => {
                    let fixnum = self.object(value);
                    self.fixnum_to_float(fixnum)
                }
            })
        })
    }

    fn slow_path(&mut self, primitive: Primitive, who: Who) -> Helper {
        Helper::Arithmetic(primitive, self.who_operand(who))
    }

    /// The guard for operands that may both be fixnums.
    fn guard(&mut self, operands: [Typed; 2], slow: Helper) -> Option<Guard> {
        let [left_mask, right_mask] =
            operands.map(|it| if is_fixnum(it) { 0 } else { TAG_MASK as u8 });
        let possible = operands.iter().all(|it| it.types.meets(Types::FIXNUM));
        possible.then(|| Guard { left_mask, right_mask, slow: self.helper(slow) })
    }

    /// Goes on if the comparison holds.
    pub(super) fn compare(
        &mut self,
        primitive: Primitive,
        who: Who,
        mut operands: [Typed; 2],
        no: JoinId,
    ) {
        let (comparison, swapped) = comparison(primitive);
        operands.rotate_left(swapped.into());
        let exact =
            operands.map(|it| self.literal(it).is_some_and(|it| it.abs() < EXACT_AS_FLONUM));
        if let Some(floats) = self.floats(operands, exact) {
            return self.go_on_if(float_test(comparison, floats), no);
        }
        let [left, right] = operands.map(|it| self.object(it.value));
        let (test, slow) = (Test::new(comparison, left, right), self.slow_path(primitive, who));
        if operands.into_iter().all(is_fixnum) {
            self.go_on_if(test, no);
        } else if let Some(guard) = self.guard(operands, slow) {
            self.branch(test, Some(guard), no);
        } else {
            let answer = self.slow_call(slow, vec![left, right]);
            self.go_on_if(Test::new(Comparison::Equal, answer, ZERO).negate(), no);
        }
    }

    /// `result` is what the result may be.
    pub(super) fn arithmetic(
        &mut self,
        primitive: Primitive,
        who: Who,
        operands: [Typed; 2],
        result: Types,
    ) -> Value {
        let divisible = primitive != Divide || self.literal(operands[1]).is_some_and(|it| it != 0);
        if let Some(operator) = float_operator(primitive)
            && let Some([left, right]) = self.floats(operands, [true, divisible])
        {
            return Value::Float(self.builder.binary(Kind::Float, operator, left, right));
        }
        let [left, right] = operands.map(|it| self.object(it.value));
        let slow = self.slow_path(primitive, who);
        let (operator, unchecked) = match primitive {
            Add => (Checked::Add, Some(Binary::Add)),
            Subtract => (Checked::Subtract, Some(Binary::Subtract)),
            Multiply => (Checked::Multiply { shift: FIXNUM_SHIFT }, None),
            Divide => return Value::Object(self.slow_call(slow, vec![left, right])),
            _ => return Value::Object(self.on_integers(primitive, operands, [left, right], slow)),
        };
        Value::Object(
            match unchecked
                .filter(|_| result.within(Types::FIXNUM) && operands.into_iter().all(is_fixnum))
            {
                Some(operator) => self.builder.binary(Kind::Object, operator, left, right),
                None if let Some(guard) = self.guard(operands, slow) => {
                    self.builder.define(Kind::Object, |to| Operation::Checked {
                        to,
                        operator,
                        left,
                        right,
                        guard,
                    })
                }
                None => self.slow_call(slow, vec![left, right]),
            },
        )
    }

    /// A division or an operation on bits, which is in line for most fixnums.
    fn on_integers(
        &mut self,
        primitive: Primitive,
        operands: [Typed; 2],
        [left, right]: [Operand; 2],
        slow: Helper,
    ) -> Operand {
        let (general, done) = (self.join(None), self.join(Some(Shape::Object)));
        if self.demand_fixnums(operands, general).is_some()
            && let Some(result) = self.on_fixnums(primitive, [left, right], [done, general])
        {
            self.arrive(done, [Value::Object(result)]);
        }
        if self.resume_cold(general).is_some() {
            let result = self.slow_call(slow, vec![left, right]);
            self.arrive(done, [Value::Object(result)]);
        }
        self.only_object(done)
    }

    fn on_fixnums(
        &mut self,
        primitive: Primitive,
        [left, right]: [Operand; 2],
        [done, general]: [JoinId; 2],
    ) -> Reached<Operand> {
        if let Some(operator) = logical_operator(primitive) {
            return Some(self.builder.binary(Kind::Object, operator, left, right));
        }
        if primitive == Shift {
            return self.shift_fixnum([left, right], [done, general]);
        }
        // A division by a positive fixnum can neither trap nor overflow.
        if !matches!(right, Operand::Integer(1..)) {
            self.go_on_if(Test::new(Comparison::Less, ZERO, right), general);
        }
        Some(self.divide_fixnums(primitive, left, right))
    }

    fn divide_fixnums(&mut self, primitive: Primitive, left: Operand, right: Operand) -> Operand {
        if primitive == Quotient {
            let quotient = self.builder.binary(Kind::Word, Binary::Quotient, left, right);
            return self.tag(quotient);
        }
        if let (Modulo, Operand::Integer(divisor)) = (primitive, right)
            && divisor.count_ones() == 1
        {
            return self.builder.binary(
                Kind::Object,
                Binary::And,
                left,
                Operand::Integer(divisor - 1),
            );
        }
        let remainder = self.builder.binary(Kind::Object, Binary::Remainder, left, right);
        if primitive == Remainder {
            return remainder;
        }
        let raised = self.builder.binary(Kind::Object, Binary::Add, remainder, right);
        let test = Test::new(Comparison::Less, remainder, ZERO);
        self.select(Kind::Object, test, raised, remainder)
    }

    /// The primitives whose operands the library vouches for.
    pub(super) fn trusted(&mut self, primitive: Primitive, operands: &[Typed]) -> Value {
        if let FlonumToFixnum | FlonumNegate | FlonumAbsolute | FlonumSquareRoot = primitive {
            let float = self.float(operands[0].value);
            let operator = match primitive {
                FlonumNegate => Unary::FloatNegate,
                FlonumAbsolute => Unary::FloatAbsolute,
                FlonumSquareRoot => Unary::FloatSquareRoot,
                _ => {
                    let integer = self.unary(Kind::Word, Unary::FloatToInteger, float);
                    return Value::Object(self.tag(integer));
                }
            };
            return Value::Float(self.unary(Kind::Float, operator, float));
        }
        if primitive == FlonumCopySign {
            return self.copy_sign(operands);
        }
        let fixnums = self.all_objects(operands);
        let (operator, right) = match primitive {
            FixnumAdd => (Binary::Add, fixnums[1]),
            FixnumSubtract => (Binary::Subtract, fixnums[1]),
            FixnumAnd => (Binary::And, fixnums[1]),
            FixnumMultiply => (Binary::Multiply, self.untag(fixnums[1])),
            FixnumBitCount => return Value::Object(self.bit_count(fixnums[0])),
            FixnumLength => return Value::Object(self.integer_length(fixnums[0])),
            _ => return Value::Float(self.fixnum_to_float(fixnums[0])),
        };
        Value::Object(self.builder.binary(Kind::Object, operator, fixnums[0], right))
    }

    /// The body of a slow path. A comparison gets its operands in the order of the graph's test.
    pub(super) fn general_arithmetic(&mut self, primitive: Primitive, who: Operand) {
        let mut operands = [Kind::Object; 2].map(|kind| self.parameter(kind));
        let (general, (comparison, swapped)) = (self.join(None), comparison(primitive));
        if matches!(
            primitive,
            Quotient | Remainder | Modulo | BitwiseAnd | BitwiseOr | BitwiseXor | Shift
        ) {
            self.arrive(general, []);
        } else if let Some(floats) = self.inexact_operands(primitive, operands, general) {
            match float_operator(primitive) {
                Some(operator) => {
                    let value = Value::Float(self.builder.binary(
                        Kind::Float,
                        operator,
                        floats[0],
                        floats[1],
                    ));
                    self.give(Typed { value, types: Types::FLONUM }, Destination::Return);
                }
                None => self.return_truth(float_test(comparison, floats)),
            }
        }
        self.resume_cold(general);
        operands.rotate_left(swapped.into());
        self.finish_in_library(primitive, vec![operands[0], operands[1], who]);
    }

    pub(super) fn finish_in_library(&mut self, primitive: Primitive, arguments: Vec<Operand>) {
        let call = self.library_call(Routine::SlowPath(primitive), arguments);
        if self.shape == Shape::Object {
            return self.make_call(call, Destination::Return);
        }
        let answer = self.call_for_object(call);
        self.return_truth(Test::new(Comparison::Equal, answer, Operand::Integer(FALSE)).negate());
    }

    fn return_truth(&mut self, test: Test) {
        let no = self.join(None);
        self.go_on_if(test, no);
        self.builder.push(Operation::Return { values: vec![Operand::Integer(1)] });
        self.resume(no);
        self.builder.push(Operation::Return { values: vec![ZERO] });
    }

    /// Goes on with two floats if one operand is a flonum, and the other is one or converts exactly.
    fn inexact_operands(
        &mut self,
        primitive: Primitive,
        operands: [Operand; 2],
        general: JoinId,
    ) -> Reached<[Operand; 2]> {
        let is_flonum = |operand| matches(operand, Tag::Flonum.pattern());
        let either = self.join(None);
        self.go_on_if(is_flonum(operands[0]).negate(), either);
        self.go_on_if(is_flonum(operands[1]), general);
        self.arrive(either, []);
        self.resume(either);
        let mut floats = operands;
        for (side, float) in floats.iter_mut().enumerate() {
            let (object, exact, done) = (*float, self.join(None), self.join(Some(Shape::Float)));
            self.go_on_if(is_flonum(object), exact);
            self.arrive(done, [Value::Object(object)]);
            self.resume(exact);
            self.go_on_if(matches(object, Tag::Fixnum.pattern()), general);
            let limit = fixnum(EXACT_AS_FLONUM);
            let raised =
                self.builder.binary(Kind::Word, Binary::Add, object, Operand::Integer(limit));
            self.go_on_if(
                Test::new(Comparison::Below, raised, Operand::Integer(2 * limit)),
                general,
            );
            if primitive == Divide && side == 1 {
                self.go_on_if(Test::new(Comparison::Equal, object, ZERO).negate(), general);
            }
            let converted = self.fixnum_to_float(object);
            self.arrive(done, [Value::Float(converted)]);
            let value = self.resume(done)?[0];
            *float = self.float(value);
        }
        Some(floats)
    }
}
