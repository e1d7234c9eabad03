//! From a running program's values to syntax, and from constants back to values.
//!
//! A string, a quoted list or a procedure in an evaluated expression stays the very same object.

use alloc::vec::Vec;
use core::cell::Cell;

use framewright_reader::deeper;
use framewright_runtime::services::{Compound, Heap, Number, View};
use framewright_source::Span;

use crate::ast::{Constant, ConstantId, Program};
use crate::expand::Expander;
use crate::expand::syntax::{Shape, Syntax};
use crate::hash::FxHashMap;

/// The field of the expander's state that lists the objects in macros, as `(constant . object)`.
const KEPT: usize = 1;

/// The values of a program's constants, each made when it is first wanted.
pub struct Constants<H: Heap>(FxHashMap<ConstantId, H::Value>);

impl<H: Heap> Default for Constants<H> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<H: Heap> Constants<H> {
    /// A new constant whose value is this object.
    pub(super) fn stand_for(&mut self, program: &mut Program, object: &H::Value) -> ConstantId {
        let constant = program.constants.push(Constant::Unspecified);
        self.0.insert(constant, object.clone());
        constant
    }

    /// Puts the values of these constants where later requests find them.
    pub(super) fn keep(&self, heap: &mut H, state: &H::Value, constants: &[ConstantId]) {
        for constant in constants {
            let entry = [H::fixnum(constant.0.into()), self.0[constant].clone()];
            let link = [heap.compound(Compound::Pair, &entry), H::field(state, KEPT)];
            let list = heap.compound(Compound::Pair, &link);
            heap.set_field(state, KEPT, list);
        }
    }

    /// Objects are made empty and then filled, since constants can form cycles.
    pub fn value(&mut self, heap: &mut H, program: &Program, constant: ConstantId) -> H::Value {
        let mut unfilled = Vec::new();
        let value = self.start(heap, program, constant, &mut unfilled);
        while let Some((constant, object)) = unfilled.pop() {
            let parts: &[ConstantId] = match &program.constants[constant] {
                &(Constant::Pair(a, b)
                | Constant::Ratio(a, b)
                | Constant::Complex(a, b)
                | Constant::NumericVector(a, b)) => &[a, b],
                Constant::Vector(items) => items,
                _ => &[],
            };
            for (index, &part) in parts.iter().enumerate() {
                let part = self.start(heap, program, part, &mut unfilled);
                heap.set_field(&object, index, part);
            }
        }
        value
    }

    /// The value of a constant. If that is a new object with fields, it is added to `unfilled`.
    fn start(
        &mut self,
        heap: &mut H,
        program: &Program,
        constant: ConstantId,
        unfilled: &mut Vec<(ConstantId, H::Value)>,
    ) -> H::Value {
        if let Some(value) = self.0.get(&constant) {
            return value.clone();
        }
        let mut empty = |heap: &mut H, kind, length| {
            let object = heap.compound(kind, &vec![H::NULL; length]);
            unfilled.push((constant, object.clone()));
            object
        };
        let value = match &program.constants[constant] {
            Constant::Unspecified => return H::UNSPECIFIED,
            Constant::Null => return H::NULL,
            Constant::Boolean(value) => return H::boolean(*value),
            Constant::Character(value) => return H::character(*value),
            Constant::Fixnum(value) => return H::fixnum(*value),
            Constant::Flonum(value) => heap.flonum(*value),
            Constant::Bignum { negative, limbs } => heap.bignum(*negative, limbs.iter().copied()),
            Constant::Symbol(name) => heap.symbol(name),
            Constant::String(text) => heap.string_from(text),
            Constant::Bytevector(bytes) => heap.bytevector(bytes.len(), bytes.iter().copied()),
            Constant::Ratio(..) => empty(heap, Compound::Ratio, 2),
            Constant::NumericVector(..) => empty(heap, Compound::NumericVector, 2),
            Constant::Complex(..) => empty(heap, Compound::Complex, 2),
            Constant::Pair(..) => empty(heap, Compound::Pair, 2),
            Constant::Vector(items) => empty(heap, Compound::Vector, items.len()),
        };
        self.0.insert(constant, value.clone());
        value
    }
}

/// Makes syntax of values.
pub(super) struct SyntaxBuilder<'a, H: Heap> {
    expander: &'a mut Expander<'static>,
    pub constants: Constants<H>,
    /// The constants that stand for objects which have no written form.
    pub opaque: Vec<ConstantId>,
    /// The shape of each list and vector, by identity; none while it is being read.
    shapes: FxHashMap<usize, Option<Shape<'static>>>,
}

impl<'a, H: Heap> SyntaxBuilder<'a, H> {
    pub fn new(expander: &'a mut Expander<'static>, state: &H::Value) -> Self {
        let mut constants = Constants::default();
        let mut kept = H::field(state, KEPT);
        while is_pair::<H>(&kept) {
            let entry = H::field(&kept, 0);
            let number = H::as_fixnum(&H::field(&entry, 0)).expect("an entry has a number");
            constants.0.insert(ConstantId(number as u32), H::field(&entry, 1));
            kept = H::field(&kept, 1);
        }
        Self { expander, constants, opaque: Vec::new(), shapes: FxHashMap::default() }
    }

    pub fn syntax(&mut self, value: &H::Value) -> Syntax<'static> {
        let shape = match H::view(value) {
            View::Null => Shape::List(&[]),
            View::Symbol(name) => Shape::Identifier(self.expander.names.intern(name)),
            View::Compound(Compound::Pair | Compound::Vector, _) => self.compound(value),
            _ => self.literal(value),
        };
        Syntax { span: Span::NONE, shape }
    }

    fn literal(&mut self, value: &H::Value) -> Shape<'static> {
        let constant = match H::view(value) {
            View::Fixnum(value) => Constant::Fixnum(value),
            View::Boolean(value) => Constant::Boolean(value),
            View::Character(value) => Constant::Character(value),
            View::String(text) => Constant::String(text.iter().map(Cell::get).collect()),
            View::Bytevector(bytes) => Constant::Bytevector(bytes.iter().map(Cell::get).collect()),
            _ => {
                return match Number::from_value::<H>(value) {
                    Some(number) => Shape::Literal(self.expander.number(&number)),
                    None => self.opaque(value),
                };
            }
        };
        let constant = self.expander.program.constants.push(constant);
        self.constants.0.insert(constant, value.clone());
        Shape::Literal(constant)
    }

    fn opaque(&mut self, object: &H::Value) -> Shape<'static> {
        let constant = self.constants.stand_for(&mut self.expander.program, object);
        self.opaque.push(constant);
        Shape::Literal(constant)
    }

    /// An object that is met again inside itself becomes a constant, so the syntax has no cycle.
    fn compound(&mut self, object: &H::Value) -> Shape<'static> {
        match self.shapes.get(&H::identity(object)) {
            Some(&Some(shape)) => return shape,
            Some(None) => return self.opaque(object),
            None => {}
        }
        self.shapes.insert(H::identity(object), None);
        let shape = deeper(|| match H::as_compound(object, Compound::Vector) {
            Some(length) => self.vector(object, length),
            None => self.list(object),
        });
        self.shapes.insert(H::identity(object), Some(shape));
        shape
    }

    fn vector(&mut self, vector: &H::Value, length: usize) -> Shape<'static> {
        let items: Vec<_> = (0..length).map(|at| self.syntax(&H::field(vector, at))).collect();
        let shape = Shape::Vector(self.expander.arena.alloc_slice_copy(&items));
        self.note_original(shape, vector);
        shape
    }

    fn list(&mut self, list: &H::Value) -> Shape<'static> {
        let mut items = Vec::new();
        let mut rest = list.clone();
        let mut checkpoint = None;
        // Brent's method: a cycle comes back to the pair that was reached at some power of two.
        while is_pair::<H>(&rest) && Some(H::identity(&rest)) != checkpoint {
            items.push(self.syntax(&H::field(&rest, 0)));
            if items.len().is_power_of_two() {
                checkpoint = Some(H::identity(&rest));
            }
            rest = H::field(&rest, 1);
        }
        if let [head, datum] = items[..]
            && self.expander.name_of(head) == Some("quote")
        {
            self.note_original(datum.shape, &H::field(&H::field(list, 1), 0));
        }
        if matches!(H::view(&rest), View::Null) {
            return Shape::List(self.expander.arena.alloc_slice_copy(&items));
        }
        let shape = if is_pair::<H>(&rest) { self.opaque(&rest) } else { self.syntax(&rest).shape };
        items.push(Syntax { span: Span::NONE, shape });
        Shape::Dotted(self.expander.arena.alloc_slice_copy(&items))
    }

    /// Makes quoting this very syntax give the object that it was read from.
    fn note_original(&mut self, shape: Shape<'static>, object: &H::Value) {
        if let Some(identity) = shape.identity() {
            let constant = self.constants.stand_for(&mut self.expander.program, object);
            self.expander.literals.originals.insert(identity, constant);
        }
    }
}

fn is_pair<H: Heap>(value: &H::Value) -> bool {
    H::as_compound(value, Compound::Pair).is_some()
}
