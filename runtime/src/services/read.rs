//! Builds a value from tokens, for `read`. Nothing here recurses on the data.

use alloc::string::String;
use alloc::vec::Vec;

use hashbrown::HashMap;
use rustc_hash::FxBuildHasher;

use super::context::byte;
use super::lexer::{Bracket, Characters, Lexer, Token};
use super::{Compound, Heap, Number, NumericType, numeric_vectors};

/// A datum that has been read, or a reference to a labelled one that is not complete yet.
#[derive(Clone)]
enum Parsed<V> {
    Value(V),
    Pending(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sequence {
    List(Bracket),
    Vector,
    Bytevector,
    NumericVector(NumericType),
}

/// A construct that has begun and waits for data.
enum Open {
    /// Its items are on the item stack from `start` on; its dot came before the item at `dot`.
    Sequence {
        sequence: Sequence,
        start: usize,
        dot: Option<usize>,
    },
    Abbreviation(&'static str),
    Label(usize),
    Comment,
}

/// A field that is to hold a labelled datum, once that is complete.
struct Hole<V> {
    object: V,
    index: usize,
    /// The datum's place in [`Reader::labelled`].
    place: usize,
}

struct Reader<'a, H: Heap> {
    heap: &'a mut H,
    open: Vec<Open>,
    items: Vec<Parsed<H::Value>>,
    /// The place in `labelled` of each label's latest definition.
    labels: HashMap<u32, usize, FxBuildHasher>,
    labelled: Vec<Parsed<H::Value>>,
    holes: Vec<Hole<H::Value>>,
}

/// The datum that starts with a token, the end-of-file object if none does, or what is wrong with
/// the text.
pub(super) fn read<H: Heap>(
    heap: &mut H,
    first: Token,
    lexer: &mut Lexer<impl Characters>,
) -> Result<H::Value, String> {
    let mut reader = Reader {
        heap,
        open: Vec::new(),
        items: Vec::new(),
        labels: HashMap::default(),
        labelled: Vec::new(),
        holes: Vec::new(),
    };
    let mut token = first;
    loop {
        if let Some(item) = reader.accept(token)? {
            let outermost = reader.deliver(item)?;
            if let Some(datum) = outermost {
                return reader.finish(datum);
            }
        }
        token = lexer.token()?;
    }
}

impl<H: Heap> Reader<'_, H> {
    /// Takes a token, and gives the datum that it completes, if any.
    fn accept(&mut self, token: Token) -> Result<Option<Parsed<H::Value>>, String> {
        let begin = |sequence| Open::Sequence { sequence, start: self.items.len(), dot: None };
        let open = match token {
            Token::Open(bracket) => begin(Sequence::List(bracket)),
            Token::OpenVector => begin(Sequence::Vector),
            Token::OpenBytevector => begin(Sequence::Bytevector),
            Token::OpenNumericVector(kind) => begin(Sequence::NumericVector(kind)),
            Token::Abbreviation(name) => Open::Abbreviation(name),
            Token::DatumComment => Open::Comment,
            Token::Label(label) => {
                let place = self.labelled.len();
                self.labels.insert(label, place);
                self.labelled.push(Parsed::Pending(place));
                Open::Label(place)
            }
            Token::Reference(label) => {
                let place =
                    self.labels.get(&label).ok_or(format!("undefined label `#{label}#`"))?;
                return Ok(Some(self.labelled[*place].clone()));
            }
            Token::Dot => {
                self.dot()?;
                return Ok(None);
            }
            Token::Close(bracket) => {
                let sequence = self.close(bracket)?;
                return Ok(Some(Parsed::Value(sequence)));
            }
            simple => {
                let value = self.simple(simple)?;
                return Ok(Some(Parsed::Value(value)));
            }
        };
        self.open.push(open);
        Ok(None)
    }

    fn simple(&mut self, token: Token) -> Result<H::Value, String> {
        Ok(match token {
            Token::Boolean(truth) => H::boolean(truth),
            Token::Character(character) => H::character(character),
            Token::String(text) => self.heap.string_from(&text),
            Token::Symbol(name) => self.heap.symbol(&name),
            Token::Atom(text) => match Number::parse(&text, 10) {
                Some(number) => number.to_value(self.heap),
                None if text.starts_with('#') => return Err(format!("`{text}` is not a number")),
                None => self.heap.symbol(&text),
            },
            _ if self.open.is_empty() => H::EOF,
            _ => return Err("the text ends inside a datum".into()),
        })
    }

    fn dot(&mut self) -> Result<(), String> {
        match self.open.last_mut() {
            Some(Open::Sequence { sequence: Sequence::List(_), start, dot: dot @ None })
                if *start < self.items.len() =>
            {
                *dot = Some(self.items.len());
                Ok(())
            }
            _ => Err("unexpected `.`".into()),
        }
    }

    fn close(&mut self, bracket: Bracket) -> Result<H::Value, String> {
        let Some(Open::Sequence { sequence, start, dot }) = self.open.pop() else {
            return Err("unexpected closing bracket".into());
        };
        if dot.is_some_and(|dot| dot + 1 != self.items.len()) {
            return Err("exactly one datum must follow `.`".into());
        }
        match (sequence, bracket) {
            (Sequence::List(opening), _) if opening == bracket => {
                let tail = if dot.is_some() { self.items.pop() } else { None };
                Ok(self.list(start, tail.unwrap_or(Parsed::Value(H::NULL))))
            }
            (Sequence::Vector, Bracket::Round) => Ok(self.vector(start)),
            (Sequence::Bytevector, Bracket::Round) => self.bytevector(start),
            (Sequence::NumericVector(kind), Bracket::Round) => self.numeric_vector(kind, start),
            _ => Err("the closing bracket does not match the opening one".into()),
        }
    }

    fn vector(&mut self, start: usize) -> H::Value {
        let items = self.items.split_off(start);
        let vector = self.heap.compound(Compound::Vector, &vec![H::NULL; items.len()]);
        for (index, item) in items.into_iter().enumerate() {
            self.store(&vector, index, item);
        }
        vector
    }

    fn bytevector(&mut self, start: usize) -> Result<H::Value, String> {
        let bytes = self.items.drain(start..).map(|item| match item {
            Parsed::Value(value) => byte::<H>(&value).ok(),
            Parsed::Pending(_) => None,
        });
        let bytes: Option<Vec<u8>> = bytes.collect();
        let bytes = bytes.ok_or("a bytevector holds only integers from 0 to 255")?;
        Ok(self.heap.bytevector(bytes.len(), bytes.into_iter()))
    }

    fn numeric_vector(&mut self, kind: NumericType, start: usize) -> Result<H::Value, String> {
        let items = self.items.split_off(start).into_iter();
        let items: Vec<_> = items.map(|it| self.resolve(it).unwrap_or(H::NULL)).collect();
        numeric_vectors::from_items(self.heap, kind, &items)
            .map_err(|_| format!("a #{} vector cannot hold one of its items", kind.tag()))
    }

    /// Makes a list of the items from `start` on. `tail` is a value if there are none.
    fn list(&mut self, start: usize, mut tail: Parsed<H::Value>) -> H::Value {
        while self.items.len() > start {
            let item = self.items.pop().expect("the stack is longer than `start`");
            tail = Parsed::Value(match (item, tail) {
                (Parsed::Value(car), Parsed::Value(cdr)) => {
                    self.heap.compound(Compound::Pair, &[car, cdr])
                }
                (car, cdr) => {
                    let pair = self.heap.compound(Compound::Pair, &[H::NULL, H::NULL]);
                    self.store(&pair, 0, car);
                    self.store(&pair, 1, cdr);
                    pair
                }
            });
        }
        self.resolve(tail).unwrap_or(H::NULL)
    }

    fn store(&mut self, object: &H::Value, index: usize, item: Parsed<H::Value>) {
        match item {
            Parsed::Value(value) => self.heap.set_field(object, index, value),
            Parsed::Pending(place) => {
                self.holes.push(Hole { object: object.clone(), index, place })
            }
        }
    }

    /// Gives a complete datum to what waits for it, and returns it if nothing does.
    fn deliver(&mut self, mut item: Parsed<H::Value>) -> Result<Option<Parsed<H::Value>>, String> {
        loop {
            match self.open.last() {
                None => return Ok(Some(item)),
                Some(Open::Sequence { .. }) => {
                    self.items.push(item);
                    return Ok(None);
                }
                Some(Open::Comment) => {
                    self.open.pop();
                    return Ok(None);
                }
                Some(Open::Abbreviation(name)) => {
                    let start = self.items.len();
                    self.items.extend([Parsed::Value(self.heap.symbol(name)), item]);
                    item = Parsed::Value(self.list(start, Parsed::Value(H::NULL)));
                }
                Some(&Open::Label(place)) => {
                    if matches!(item, Parsed::Pending(target) if target == place) {
                        return Err("a label stands only for itself".into());
                    }
                    self.labelled[place] = item.clone();
                }
            }
            self.open.pop();
        }
    }

    /// The value of an item, unless the datum that it refers to is still incomplete.
    fn resolve(&self, mut item: Parsed<H::Value>) -> Option<H::Value> {
        loop {
            item = match item {
                Parsed::Value(value) => return Some(value),
                Parsed::Pending(place) => match &self.labelled[place] {
                    Parsed::Pending(next) if *next == place => return None,
                    next => next.clone(),
                },
            }
        }
    }

    fn finish(mut self, datum: Parsed<H::Value>) -> Result<H::Value, String> {
        let incomplete = "a label refers to no datum";
        for Hole { object, index, place } in core::mem::take(&mut self.holes) {
            let value = self.resolve(Parsed::Pending(place)).ok_or(incomplete)?;
            self.heap.set_field(&object, index, value);
        }
        Ok(self.resolve(datum).ok_or(incomplete)?)
    }
}
