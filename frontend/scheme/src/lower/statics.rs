//! Static data: quoted constants, closures that hold nothing, globals, and what the runtime is told.

use framewright_ir::{Data, DataId, IdVec, Operand, Symbol, Word};
use framewright_runtime::layout::{
    self, ArgumentCount, FALSE, Kind, NULL, TRUE, Tag, UNSPECIFIED, fixnum,
};
use rustc_hash::FxHashMap;

use crate::tree::{Constant, ConstantId, Tree, VariableId};

/// All quoted constants share one piece of data, since there can be millions.
const CONSTANTS: DataId = DataId(0);
/// A vector with the file, the line and the procedure of each tail call of an unknown procedure.
const TAIL_CALLS: DataId = DataId(1);

/// What else has a place in static data.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Closure(VariableId),
    Global(VariableId),
    Buffer(usize),
}

pub struct Statics<'a> {
    tree: &'a Tree,
    data: IdVec<DataId, Data>,
    constants: IdVec<ConstantId, Option<Word>>,
    /// Words of `CONSTANTS` that have yet to be given their constant.
    unfilled: Vec<(usize, ConstantId)>,
    places: FxHashMap<Key, Word>,
    messages: FxHashMap<String, Word>,
    tail_calls: usize,
    symbols: FxHashMap<&'a str, usize>,
    /// The addresses of the words that may come to point into the heap.
    roots: Vec<Word>,
}

fn operand(word: Word) -> Operand {
    match word {
        Word::Bits(bits) => Operand::Integer(bits as i64),
        Word::Address(symbol, offset) => Operand::Address(symbol, offset),
    }
}

fn bits(bits: i64) -> Word {
    Word::Bits(bits as u64)
}

/// A first word, and then bytes padded to whole words.
fn with_bytes(first: i64, bytes: &[u8]) -> Vec<Word> {
    let word = |chunk: &[u8]| {
        Word::Bits(chunk.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)))
    };
    std::iter::once(bits(first)).chain(bytes.chunks(8).map(word)).collect()
}

impl<'a> Statics<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        Self {
            tree,
            data: vec![
                Data { name: "constants".into(), words: Vec::new() },
                Data { name: "tail calls".into(), words: vec![bits(fixnum(0))] },
            ]
            .into(),
            constants: IdVec::filled(None, tree.constants.len()),
            unfilled: Vec::new(),
            places: FxHashMap::default(),
            messages: FxHashMap::default(),
            tail_calls: 0,
            symbols: FxHashMap::default(),
            roots: Vec::new(),
        }
    }

    pub fn constant(&mut self, id: ConstantId) -> Operand {
        operand(self.word(id))
    }

    /// The symbol with this name, or `#f`.
    pub fn who(&mut self, name: Option<&'a str>) -> Operand {
        operand(name.map_or(bits(FALSE), |name| self.symbol(name)))
    }

    pub fn message(&mut self, text: &str) -> Operand {
        operand(self.shared_string(text))
    }

    /// The table of tail calls.
    pub fn tail_calls(&self) -> Operand {
        Operand::Address(Symbol::Data(TAIL_CALLS), Tag::Vector as i32)
    }

    /// Adds a row to that table, and gives its number; or 0 if the table is full.
    pub fn tail_call(&mut self, file: &str, line: u32, procedure: &str) -> usize {
        if self.tail_calls == ArgumentCount::LAST_PLACE {
            return 0;
        }
        let row =
            [self.shared_string(file), bits(fixnum(line.into())), self.shared_string(procedure)];
        let words = &mut self.data[TAIL_CALLS].words;
        words.extend(row);
        words[0] = bits(fixnum(words.len() as i64 - 1));
        self.tail_calls += 1;
        self.tail_calls
    }

    pub fn closure(&mut self, procedure: VariableId, code: Symbol) -> Operand {
        self.once(Key::Closure(procedure), |statics| {
            let name = format!("{} (closure)", statics.tree.procedure_name(procedure));
            statics.piece(name, vec![Word::Address(code, 0)], Tag::Procedure as i32)
        })
    }

    /// The code of a procedure, if it is one that [`Statics::closure`] gave.
    pub fn code_of(&self, procedure: Operand) -> Option<Symbol> {
        let Operand::Address(Symbol::Data(data), _) = procedure else { return None };
        match self.data[data].words[..] {
            [Word::Address(code @ Symbol::Procedure(_), 0)] => Some(code),
            _ => None,
        }
    }

    /// The address of a global variable.
    pub fn global(&mut self, variable: VariableId, is_root: bool) -> Operand {
        self.once(Key::Global(variable), |statics| {
            let name = statics.tree[variable].name.as_deref().unwrap_or("global");
            let address = statics.piece(name.into(), vec![bits(0)], 0);
            statics.roots.extend(is_root.then_some(address));
            address
        })
    }

    /// The object that stands for this many values.
    pub fn buffer(&mut self, count: usize) -> Operand {
        self.once(Key::Buffer(count), |statics| {
            let data = Symbol::Data(DataId(statics.data.len() as u32));
            statics.roots.extend((1..=count as i32).map(|word| Word::Address(data, 8 * word)));
            let words = [vec![bits(Kind::Values.header(count))], vec![bits(NULL); count]].concat();
            statics.piece(format!("{count} values"), words, Tag::Headed as i32)
        })
    }

    /// All the data, and the piece that is a [`layout::HostData`].
    pub fn finish(mut self) -> (IdVec<DataId, Data>, DataId) {
        while let Some((place, constant)) = self.unfilled.pop() {
            self.data[CONSTANTS].words[place] = self.word(constant);
        }
        let mut symbols: Vec<(&str, usize)> = self.symbols.drain().collect();
        symbols.sort_unstable_by_key(|&(_, index)| index);
        let names = symbols
            .iter()
            .flat_map(|(name, _)| with_bytes(name.len() as i64, name.as_bytes()))
            .collect();
        let roots = std::mem::take(&mut self.roots);
        let counts = [roots.len(), symbols.len()].map(|count| bits(count as i64));
        let words = vec![
            self.piece("roots".into(), roots, 0),
            counts[0],
            self.piece("symbols".into(), names, 0),
            counts[1],
        ];
        let host = self.data.push(Data { name: "host data".into(), words });
        (self.data, host)
    }

    fn once(&mut self, key: Key, make: impl FnOnce(&mut Self) -> Word) -> Operand {
        let word = self.places.get(&key).copied().unwrap_or_else(|| make(self));
        self.places.insert(key, word);
        operand(word)
    }

    fn piece(&mut self, name: String, words: Vec<Word>, offset: i32) -> Word {
        Word::Address(Symbol::Data(self.data.push(Data { name, words })), offset)
    }

    fn symbol(&mut self, name: &'a str) -> Word {
        let next = self.symbols.len();
        bits(layout::symbol(*self.symbols.entry(name).or_insert(next)))
    }

    fn word(&mut self, id: ConstantId) -> Word {
        if let Some(word) = self.constants[id] {
            return word;
        }
        let header = |kind: Kind, length| vec![bits(kind.header(length))];
        let word = match &self.tree.constants[id] {
            Constant::Unspecified => bits(UNSPECIFIED),
            Constant::Null => bits(NULL),
            &Constant::Boolean(boolean) => bits(if boolean { TRUE } else { FALSE }),
            &Constant::Character(character) => bits(layout::character(character)),
            &Constant::Fixnum(integer) => bits(fixnum(integer)),
            Constant::Symbol(name) => self.symbol(name),
            Constant::String(text) => self.string(text),
            Constant::Flonum(flonum) => {
                self.object(Tag::Flonum, vec![Word::Bits(flonum.to_bits())], &[])
            }
            Constant::Bignum { negative, limbs } => {
                let kind = if *negative { Kind::NegativeBignum } else { Kind::PositiveBignum };
                let words = header(kind, limbs.len())
                    .into_iter()
                    .chain(limbs.iter().copied().map(Word::Bits));
                self.object(Tag::Headed, words.collect(), &[])
            }
            &Constant::Ratio(above, below) => {
                self.object(Tag::Headed, header(Kind::Ratio, 2), &[above, below])
            }
            &Constant::Complex(real, imaginary) => {
                self.object(Tag::Headed, header(Kind::Complex, 2), &[real, imaginary])
            }
            &Constant::NumericVector(kind, bytes) => {
                self.object(Tag::Headed, header(Kind::NumericVector, 2), &[kind, bytes])
            }
            Constant::Bytevector(bytes) => self.object(
                Tag::Headed,
                with_bytes(Kind::Bytevector.header(bytes.len()), bytes),
                &[],
            ),
            &Constant::Pair(car, cdr) => self.object(Tag::Pair, Vec::new(), &[car, cdr]),
            Constant::Vector(items) => {
                self.object(Tag::Vector, vec![bits(fixnum(items.len() as i64))], items)
            }
        };
        *self.constants[id].insert(word)
    }

    fn shared_string(&mut self, text: &str) -> Word {
        if !self.messages.contains_key(text) {
            let string = self.string(text);
            self.messages.insert(text.into(), string);
        }
        self.messages[text]
    }

    fn string(&mut self, text: &str) -> Word {
        let bytes: Vec<u8> = text.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect();
        self.object(Tag::Headed, with_bytes(Kind::String.header(bytes.len() / 4), &bytes), &[])
    }

    /// An object of some words and then some constants. Those are filled in at the end, so that
    /// neither depth nor a cycle matters.
    fn object(&mut self, tag: Tag, words: Vec<Word>, fields: &[ConstantId]) -> Word {
        let all = &mut self.data[CONSTANTS].words;
        let address = Word::Address(Symbol::Data(CONSTANTS), 8 * all.len() as i32 + tag as i32);
        all.extend(words);
        self.unfilled.extend((all.len()..).zip(fields.iter().copied()));
        all.resize(all.len() + fields.len(), bits(0));
        address
    }
}
