//! The interpreter's values.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use framewright_runtime::services::Compound;
use smallvec::SmallVec;

use super::address::Address;
use super::word::Word;

pub enum Value {
    /// What a variable holds before its definition has run.
    Undefined,
    Unspecified,
    Null,
    Eof,
    Boolean(Word<bool>),
    Character(Word<char>),
    Fixnum(i64),
    Flonum(Word<f64>),
    /// The first item of a frame: the return address, and the innermost call in the user's program
    /// that was active in the caller.
    Return(Word<[Address; 2]>),
    Bignum(Rc<Bignum>),
    Symbol(Rc<String>),
    String(Rc<Cells<char>>),
    Bytevector(Rc<Cells<u8>>),
    Object(Rc<Object>),
    /// What the procedure captured, and the number of its code.
    Procedure(Rc<Indexed>),
    /// A saved stack, and the position in it of the `Return` to go on with.
    Continuation(Rc<Indexed>),
}

pub struct Bignum {
    pub negative: bool,
    /// The least significant comes first.
    pub limbs: Vec<u64>,
}

/// A derived `clone` would be a call and a jump through a table. This one handles the commonest
/// values inline.
impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        match self {
            Value::Fixnum(value) => Value::Fixnum(*value),
            Value::Object(object) => Value::Object(object.clone()),
            Value::Procedure(procedure) => Value::Procedure(procedure.clone()),
            _ => self.clone_any(),
        }
    }
}

/// An object that several values share, and an index that tells them apart. Procedures that are
/// made together share what they capture, and continuations share a saved stack.
pub struct Indexed {
    pub object: Rc<Object>,
    pub index: u32,
    /// For the collector of cycles.
    pub trial_count: Cell<u32>,
}

impl Indexed {
    pub fn new(object: &Rc<Object>, index: u32) -> Rc<Self> {
        Rc::new(Self { object: object.clone(), index, trial_count: Cell::new(0) })
    }
}

/// Keeps a segment of code loaded. Every procedure that is made from that code holds a clone.
pub type Lease = Rc<()>;

#[derive(Clone)]
pub enum Kind {
    Compound(Compound),
    /// The record's type, then its fields. The name is the type's.
    Record(Rc<String>),
    /// Any number of values but one, on their way to a continuation.
    Values,
    /// What some procedures captured, and the lease of their code.
    Captured(Lease),
    /// A variable's cell, or a saved stack.
    Internal,
}

/// A row of values.
pub struct Object {
    pub kind: Kind,
    pub fields: RefCell<Fields>,
    /// For the collector of cycles.
    pub trial_count: Cell<u32>,
    /// Whether that collector has it on its list of suspects.
    pub is_suspect: Cell<bool>,
}

pub type Fields = SmallVec<[Value; 2]>;

thread_local! {
    /// Roughly how much memory this thread's objects take.
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
    static HEAP_LIMIT: Cell<usize> = const { Cell::new(0) };
}

/// Sets the most bytes that this thread's objects may take.
pub fn set_heap_limit(bytes: usize) {
    HEAP_LIMIT.set(bytes);
}

pub fn heap_limit() -> usize {
    HEAP_LIMIT.get()
}

#[inline(always)]
pub fn live_bytes() -> usize {
    LIVE_BYTES.get()
}

/// Whether this many items can be added to the live objects without passing the heap's limit.
pub fn has_room_for<T>(count: usize) -> bool {
    LIVE_BYTES.get().saturating_add(count.saturating_mul(size_of::<T>())) <= HEAP_LIMIT.get()
}

/// The contents of a string or a bytevector.
pub struct Cells<T>(Box<[Cell<T>]>);

impl<T> Cells<T> {
    pub fn new(items: impl Iterator<Item = T>) -> Rc<Self> {
        let cells: Box<[_]> = items.map(Cell::new).collect();
        LIVE_BYTES.set(LIVE_BYTES.get() + size_of_val(&*cells));
        Rc::new(Self(cells))
    }
}

impl<T> std::ops::Deref for Cells<T> {
    type Target = [Cell<T>];
    fn deref(&self) -> &[Cell<T>] {
        &self.0
    }
}

impl<T> Drop for Cells<T> {
    fn drop(&mut self) {
        LIVE_BYTES.set(LIVE_BYTES.get() - size_of_val(&*self.0));
    }
}

fn bytes(fields: &Fields) -> usize {
    size_of::<Object>() + size_of_val(&fields[..])
}

impl Object {
    pub fn new(kind: Kind, fields: Fields) -> Rc<Self> {
        LIVE_BYTES.set(LIVE_BYTES.get() + bytes(&fields));
        let fields = RefCell::new(fields);
        Rc::new(Self { kind, fields, trial_count: Cell::new(0), is_suspect: Cell::new(false) })
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.fields.borrow().len()
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Value {
        self.fields.borrow()[index].clone()
    }

    /// Moves the objects that only this one keeps alive to `orphans`, and lets go of the others.
    fn disown(&mut self, orphans: &mut SmallVec<[Object; 2]>) {
        for field in self.fields.get_mut() {
            let child = match std::mem::replace(field, Value::Undefined) {
                Value::Object(child) => Some(child),
                Value::Procedure(it) | Value::Continuation(it) => {
                    Rc::into_inner(it).map(|it| it.object)
                }
                _ => None,
            };
            if let Some(orphan) = child.and_then(Rc::into_inner) {
                orphans.push(orphan);
            }
        }
    }
}

/// It frees in a loop, since lists and chains of closures can be far longer than the stack is deep.
impl Drop for Object {
    fn drop(&mut self) {
        LIVE_BYTES.set(LIVE_BYTES.get() - bytes(self.fields.get_mut()));
        let mut orphans = SmallVec::new();
        self.disown(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            orphan.disown(&mut orphans);
        }
    }
}

impl Value {
    #[inline(never)]
    fn clone_any(&self) -> Self {
        match self {
            Value::Undefined => Value::Undefined,
            Value::Unspecified => Value::Unspecified,
            Value::Null => Value::Null,
            Value::Eof => Value::Eof,
            Value::Boolean(it) => Value::Boolean(*it),
            Value::Character(it) => Value::Character(*it),
            Value::Fixnum(it) => Value::Fixnum(*it),
            Value::Flonum(it) => Value::Flonum(*it),
            Value::Return(it) => Value::Return(*it),
            Value::Bignum(it) => Value::Bignum(it.clone()),
            Value::Symbol(it) => Value::Symbol(it.clone()),
            Value::String(it) => Value::String(it.clone()),
            Value::Bytevector(it) => Value::Bytevector(it.clone()),
            Value::Object(it) => Value::Object(it.clone()),
            Value::Procedure(it) => Value::Procedure(it.clone()),
            Value::Continuation(it) => Value::Continuation(it.clone()),
        }
    }

    /// `drop`, without a call for the commonest values.
    #[inline(always)]
    pub fn discard(self) {
        match self {
            Value::Undefined
            | Value::Unspecified
            | Value::Null
            | Value::Eof
            | Value::Boolean(_)
            | Value::Character(_)
            | Value::Fixnum(_)
            | Value::Flonum(_)
            | Value::Return(_) => std::mem::forget(self),
            Value::Object(object) => drop(object),
            Value::Procedure(procedure) => drop(procedure),
            other => drop(other),
        }
    }

    pub fn boolean(value: bool) -> Self {
        Value::Boolean(value.into())
    }

    #[inline(always)]
    pub fn is_false(&self) -> bool {
        matches!(self, Value::Boolean(value) if !value.get())
    }

    pub fn object(kind: Kind, fields: impl IntoIterator<Item = Value>) -> Self {
        Value::Object(Object::new(kind, fields.into_iter().collect()))
    }

    pub fn pair(car: Value, cdr: Value) -> Self {
        Value::Object(Object::new(Kind::Compound(Compound::Pair), Fields::from_buf([car, cdr])))
    }

    pub fn list(items: impl DoubleEndedIterator<Item = Value>) -> Self {
        items.rfold(Value::Null, |rest, item| Value::pair(item, rest))
    }

    /// What delivers these values to a continuation.
    pub fn values(mut items: Vec<Value>) -> Self {
        if items.len() == 1 { items.swap_remove(0) } else { Value::object(Kind::Values, items) }
    }

    #[inline(always)]
    pub fn compound(&self, wanted: Compound) -> Option<&Object> {
        match self {
            Value::Object(object) if matches!(object.kind, Kind::Compound(it) if it == wanted) => {
                Some(object)
            }
            _ => None,
        }
    }

    /// The items, if this is a proper list.
    pub fn items(&self) -> Option<Vec<Value>> {
        let mut items = Vec::new();
        let mut rest = self.clone();
        let mut checkpoint = self.clone();
        while let Some(pair) = rest.compound(Compound::Pair) {
            items.push(pair.get(0));
            rest = pair.get(1);
            // Brent's test for a cycle.
            if rest.is(&checkpoint) {
                return None;
            } else if items.len().is_power_of_two() {
                checkpoint = rest.clone();
            }
        }
        matches!(rest, Value::Null).then_some(items)
    }

    /// A number that no other live value on the heap has; 0 for the values that are not on it.
    pub fn identity(&self) -> usize {
        match self {
            Value::Bignum(it) => Rc::as_ptr(it).addr(),
            Value::Symbol(it) => Rc::as_ptr(it).addr(),
            Value::String(it) => Rc::as_ptr(it).addr(),
            Value::Bytevector(it) => Rc::as_ptr(it).addr(),
            Value::Object(it) => Rc::as_ptr(it).addr(),
            // Addresses leave their high bits free.
            Value::Procedure(it) | Value::Continuation(it) => {
                Rc::as_ptr(&it.object).addr() ^ (it.index as usize).reverse_bits()
            }
            _ => 0,
        }
    }

    /// `eq?`
    pub fn is(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Boolean(a), Value::Boolean(b)) => a == b,
            (Value::Character(a), Value::Character(b)) => a == b,
            (Value::Fixnum(a), Value::Fixnum(b)) => a == b,
            (Value::Flonum(a), Value::Flonum(b)) => a == b,
            _ => {
                std::mem::discriminant(self) == std::mem::discriminant(other)
                    && self.identity() == other.identity()
            }
        }
    }
}
