//! The interpreter's values as the services see them.

use std::collections::BTreeMap;
use std::rc::{Rc, Weak};

use framewright_runtime::services::{Call, Compound, FilePlace, Heap, Search, View};
use rustc_hash::FxHashMap;

use super::code::Site;
use super::cycles;
use super::value::{Bignum, Cells, Kind, Object, Value};

/// The table of symbols may always grow by this many between sweeps.
const LEAST_SYMBOL_GROWTH: usize = 1024;

pub struct Store {
    symbols: FxHashMap<String, Rc<String>>,
    /// The number of symbols at which those that only the table holds are forgotten.
    symbol_allowance: usize,
    /// The latest port to have had each file.
    ports: BTreeMap<FilePlace, Weak<Object>>,
    /// The active calls, innermost first. They are looked for only as an error ends the program.
    pub calls: Vec<Rc<Site>>,
}

impl Store {
    pub fn new() -> Self {
        Self {
            symbols: FxHashMap::default(),
            symbol_allowance: LEAST_SYMBOL_GROWTH,
            ports: BTreeMap::new(),
            calls: Vec::new(),
        }
    }
}

impl Heap for Store {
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
            Value::Bignum(value) => View::Bignum { negative: value.negative, limbs: &value.limbs },
            Value::Symbol(name) => View::Symbol(name),
            Value::String(characters) => View::String(characters),
            Value::Bytevector(bytes) => View::Bytevector(bytes),
            Value::Procedure(..) => View::Procedure,
            Value::Object(object) => match &object.kind {
                Kind::Compound(kind) => View::Compound(*kind, object.len()),
                Kind::Record(name) => View::Record(name),
                Kind::Values => View::Opaque("values"),
                Kind::Captured(_) | Kind::Internal => View::Opaque("internal"),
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
        Value::Bignum(Rc::new(Bignum { negative, limbs: limbs.collect() }))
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

    fn dropped_files(&mut self, search: Search, _: &mut Value) -> Vec<FilePlace> {
        if search == Search::Thorough {
            cycles::collect();
        }
        let dropped = self.ports.extract_if(.., |_, port| port.strong_count() == 0);
        dropped.map(|(file, _)| file).collect()
    }

    fn active_calls(&self) -> impl Iterator<Item = Call<'_>> {
        self.calls.iter().map(|it| Call { file: &it.file, line: it.line, procedure: &it.procedure })
    }
}
