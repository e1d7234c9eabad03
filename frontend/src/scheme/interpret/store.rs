//! The interpreter's values as the services see them, and its constants.

use std::collections::BTreeMap;
use std::rc::{Rc, Weak};

use framewright_ir::IdVec;
use framewright_runtime::services::{Call, Compound, FilePlace, Heap, Search, View};
use rustc_hash::FxHashMap;

use super::code::{Address, Code};
use super::value::{Cells, Kind, Object, Value};
use crate::scheme::ast::{Constant, ConstantId};

/// The table of symbols may always grow by this many between sweeps.
const LEAST_SYMBOL_GROWTH: usize = 1024;

pub struct Store<'a> {
    code: &'a Code<'a>,
    symbols: FxHashMap<String, Rc<String>>,
    /// The number of symbols at which those that only the table holds are forgotten.
    symbol_allowance: usize,
    /// The latest port to have had each file.
    ports: BTreeMap<FilePlace, Weak<Object>>,
    /// The active calls, innermost first. They are looked for only as an error ends the program.
    pub calls: Vec<Address>,
}

impl<'a> Store<'a> {
    pub fn new(code: &'a Code<'a>) -> Self {
        Self {
            code,
            symbols: FxHashMap::default(),
            symbol_allowance: LEAST_SYMBOL_GROWTH,
            ports: BTreeMap::new(),
            calls: Vec::new(),
        }
    }

    pub fn text(&mut self, text: &str) -> Value {
        self.string(text.chars().count(), text.chars())
    }

    /// Makes every constant, and then links them, since they can form cycles.
    pub fn constants(
        &mut self,
        constants: &IdVec<ConstantId, Constant>,
    ) -> IdVec<ConstantId, Value> {
        let values: IdVec<ConstantId, Value> =
            constants.iter().map(|it| self.unlinked(it)).collect();
        for (constant, value) in constants.iter().zip(values.iter()) {
            let parts: &[ConstantId] = match constant {
                &(Constant::Pair(a, b) | Constant::Ratio(a, b) | Constant::Complex(a, b)) => {
                    &[a, b]
                }
                Constant::Vector(items) => items,
                _ => &[],
            };
            for (index, &part) in parts.iter().enumerate() {
                self.set_field(value, index, values[part].clone());
            }
        }
        values
    }

    fn unlinked(&mut self, constant: &Constant) -> Value {
        let empty = |kind, length| {
            Value::object(Kind::Compound(kind), std::iter::repeat_n(Value::Undefined, length))
        };
        match constant {
            Constant::Unspecified => Value::Unspecified,
            Constant::Null => Value::Null,
            Constant::Boolean(value) => Value::Boolean((*value).into()),
            Constant::Character(value) => Value::Character((*value).into()),
            Constant::Fixnum(value) => Value::Fixnum(*value),
            Constant::Flonum(value) => Value::Flonum((*value).into()),
            Constant::Bignum { negative, limbs } => self.bignum(*negative, limbs.iter().copied()),
            Constant::Symbol(name) => self.symbol(name),
            Constant::String(text) => self.text(text),
            Constant::Bytevector(bytes) => self.bytevector(bytes.len(), bytes.iter().copied()),
            Constant::Ratio(..) => empty(Compound::Ratio, 2),
            Constant::Complex(..) => empty(Compound::Complex, 2),
            Constant::Pair(..) => empty(Compound::Pair, 2),
            Constant::Vector(items) => empty(Compound::Vector, items.len()),
        }
    }
}

impl Heap for Store<'_> {
    type Value = Value;

    const NULL: Value = Value::Null;
    const EOF: Value = Value::Eof;
    const UNSPECIFIED: Value = Value::Unspecified;

    fn view(value: &Value) -> View<'_> {
        match value {
            Value::Unspecified => View::Unspecified,
            Value::Null => View::Null,
            Value::Eof => View::Eof,
            Value::Boolean(value) => View::Boolean(value.get()),
            Value::Character(value) => View::Character(value.get()),
            Value::Fixnum(value) => View::Fixnum(*value),
            Value::Flonum(value) => View::Flonum(value.get()),
            Value::Bignum(value) => View::Bignum { negative: value.0, limbs: &value.1 },
            Value::Symbol(name) => View::Symbol(name),
            Value::String(characters) => View::String(characters),
            Value::Bytevector(bytes) => View::Bytevector(bytes),
            Value::Procedure(..) => View::Procedure,
            Value::Object(object) => match &object.kind {
                Kind::Compound(kind) => View::Compound(*kind, object.len()),
                Kind::Record(name) => View::Record(name),
                Kind::Values => View::Opaque("values"),
                Kind::Internal => View::Opaque("internal"),
            },
            Value::Undefined | Value::Continuation(..) | Value::Return(_) => {
                View::Opaque("internal")
            }
        }
    }

    fn field(value: &Value, index: usize) -> Value {
        if let Value::Object(object) = value { object.get(index) } else { Value::Undefined }
    }

    fn record_type(record: &Value) -> Value {
        Self::field(record, 0)
    }

    fn record_field(record: &Value, index: usize) -> Value {
        Self::field(record, 1 + index)
    }

    fn identity(value: &Value) -> usize {
        value.identity()
    }

    fn same(a: &Value, b: &Value) -> bool {
        a.is(b)
    }

    fn fixnum(value: i64) -> Value {
        Value::Fixnum(value)
    }

    fn boolean(value: bool) -> Value {
        Value::Boolean(value.into())
    }

    fn character(value: char) -> Value {
        Value::Character(value.into())
    }

    fn flonum(&mut self, value: f64) -> Value {
        Value::Flonum(value.into())
    }

    fn bignum(&mut self, negative: bool, limbs: impl ExactSizeIterator<Item = u64>) -> Value {
        Value::Bignum(Rc::new((negative, limbs.collect())))
    }

    fn symbol(&mut self, name: &str) -> Value {
        if self.symbols.len() >= self.symbol_allowance {
            self.symbols.retain(|_, symbol| Rc::strong_count(symbol) > 1);
            self.symbol_allowance = 2 * self.symbols.len() + LEAST_SYMBOL_GROWTH;
        }
        if !self.symbols.contains_key(name) {
            self.symbols.insert(name.into(), Rc::new(name.into()));
        }
        Value::Symbol(self.symbols[name].clone())
    }

    fn string(&mut self, _: usize, characters: impl Iterator<Item = char>) -> Value {
        Value::String(Cells::new(characters))
    }

    fn bytevector(&mut self, _: usize, bytes: impl Iterator<Item = u8>) -> Value {
        Value::Bytevector(Cells::new(bytes))
    }

    fn compound(&mut self, kind: Compound, fields: &[Value]) -> Value {
        Value::object(Kind::Compound(kind), fields.iter().cloned())
    }

    fn set_field(&mut self, object: &Value, index: usize, value: Value) {
        if let Value::Object(object) = object {
            object.set(index, value);
        }
    }

    fn watch_port(&mut self, port: &Value, file: FilePlace) {
        if let Value::Object(object) = port {
            self.ports.insert(file, Rc::downgrade(object));
        }
    }

    fn dropped_files(&mut self, _: Search, _: &mut Value) -> Vec<FilePlace> {
        let dropped = self.ports.extract_if(.., |_, port| port.strong_count() == 0);
        dropped.map(|(file, _)| file).collect()
    }

    fn active_calls(&self) -> impl Iterator<Item = Call<'_>> {
        self.calls.iter().filter_map(|&address| self.code.sites[address])
    }
}
