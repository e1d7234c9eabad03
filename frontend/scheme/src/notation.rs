//! Writes the constants and the nameless procedures of a compiled program as its author knows them.
//!
//! A constant is read back from its bits and from the program's static data, so one that the
//! optimiser has worked out is written too. A number is quoted, as in `'2`, which tells it from the
//! bits 2.

use std::sync::OnceLock;

use framewright_expander::ast::{self, ANONYMOUS, DO_LOOP, Form};
use framewright_ir::{Notation, Procedure, Program, Sources, Span, Symbol, Word};
use framewright_runtime::layout::{
    CHARACTER, EOF, FALSE, FIXNUM_SHIFT, Kind, NULL, PAYLOAD_SHIFT, SYMBOL, TAG_MASK, TRUE, Tag,
    UNASSIGNED, UNSPECIFIED,
};

/// A longer constant is cut off after about this many bytes.
const WIDEST: usize = 32;
/// The search for a parent passes at most this many procedures, which keeps compiling linear.
const MOST_SIBLINGS: usize = 1000;
/// The word of the host's data that has the address of the symbols' names.
const SYMBOL_NAMES: usize = 2;

/// The notation of one program.
#[derive(Debug)]
pub struct SchemeNotation {
    /// The text and the name of each procedure that has one, in the order of the text.
    named: Vec<(Span, String)>,
    symbols: OnceLock<Vec<String>>,
}

impl SchemeNotation {
    pub fn new(program: &ast::Program) -> Self {
        let mut named = Vec::new();
        for expression in program.expressions.iter() {
            if let Form::Lambda(lambda) = &expression.form
                && let Some(name) = lambda.name.as_ref().filter(|&name| name != DO_LOOP)
            {
                named.push((expression.span, name.clone()));
            }
        }
        named.sort_unstable_by_key(|&(span, _)| (span.file, span.start));
        Self { named, symbols: OnceLock::new() }
    }

    /// The name of the innermost procedure whose text holds a span.
    fn parent(&self, inner: Span) -> Option<&str> {
        let place = |span: Span| (span.file, span.start);
        let earlier = self.named.partition_point(|&(outer, _)| place(outer) < place(inner));
        let mut nearest_first = self.named[..earlier].iter().rev().take(MOST_SIBLINGS);
        let (_, name) =
            nearest_first.find(|(outer, _)| outer.file == inner.file && inner.end <= outer.end)?;
        Some(name)
    }
}

impl Notation for SchemeNotation {
    fn value(&self, program: &Program, word: Word) -> Option<String> {
        let symbols = self.symbols.get_or_init(|| symbol_names(program).unwrap_or_default());
        let mut writer = ConstantWriter { program, symbols, text: String::new() };
        writer.value(word)?;
        let ConstantWriter { mut text, .. } = writer;
        if text.len() > WIDEST {
            text.truncate(text.floor_char_boundary(WIDEST));
            text.push('…');
        }
        let quote = if text.starts_with(['#', '"']) { "" } else { "'" };
        Some(format!("{quote}{text}"))
    }

    fn is_nameless(&self, procedure: &Procedure) -> bool {
        matches!(name_and_suffix(procedure), (ANONYMOUS | DO_LOOP, _))
    }

    fn title(&self, procedure: &Procedure, sources: &Sources) -> Option<String> {
        let (name, suffix) = name_and_suffix(procedure);
        let span = sources.in_users_text(procedure.span);
        let line = sources.position(span)?.line;
        Some(match self.parent(span) {
            Some(parent) => format!("{name} in {parent} at line {line}{suffix}"),
            None => format!("{name} at line {line}{suffix}"),
        })
    }

    fn count_argument(&self) -> usize {
        1
    }
}

/// The compiler's own variants of a procedure have a suffix, as in `walk (entry)`.
fn name_and_suffix(procedure: &Procedure) -> (&str, &str) {
    let name = &procedure.name;
    name.split_at(name.find(" (").unwrap_or(name.len()))
}

/// The words from an address on, whatever its tag.
fn words_at(program: &Program, address: Word) -> Option<&[Word]> {
    let Word::Address(Symbol::Data(data), offset) = address else { return None };
    program.data[data].words.get(usize::try_from(offset / 8).ok()?..)
}

fn bits_of(word: Word) -> Option<i64> {
    match word {
        Word::Bits(bits) => Some(bits as i64),
        Word::Address(..) => None,
    }
}

fn bytes_of(words: &[Word]) -> impl Iterator<Item = u8> {
    words.iter().map_while(|&word| bits_of(word)).flat_map(i64::to_le_bytes)
}

fn symbol_names(program: &Program) -> Option<Vec<String>> {
    let host_data = &program.data[program.host.as_ref()?.data];
    let mut words = words_at(program, host_data.words[SYMBOL_NAMES])?;
    let mut names = Vec::new();
    while let Some((&length, rest)) = words.split_first() {
        let length = bits_of(length)? as usize;
        names.push(String::from_utf8(bytes_of(rest).take(length).collect()).ok()?);
        words = rest.get(length.div_ceil(8)..)?;
    }
    Some(names)
}

/// Writes a constant as Scheme's `write` would. A method returns `None` if its word is no Scheme
/// value.
struct ConstantWriter<'a> {
    program: &'a Program,
    symbols: &'a [String],
    text: String,
}

impl ConstantWriter<'_> {
    /// Whether the text will be cut off. Stopping then also ends a circular constant.
    fn is_full(&self) -> bool {
        self.text.len() > WIDEST
    }

    fn value(&mut self, word: Word) -> Option<()> {
        match word {
            _ if self.is_full() => Some(()),
            Word::Bits(bits) => self.immediate(bits as i64),
            Word::Address(_, offset) => {
                self.object(i64::from(offset) & TAG_MASK, words_at(self.program, word)?)
            }
        }
    }

    fn immediate(&mut self, bits: i64) -> Option<()> {
        let payload = bits >> PAYLOAD_SHIFT;
        self.text += &match bits {
            FALSE => "#f".into(),
            TRUE => "#t".into(),
            NULL => "()".into(),
            UNSPECIFIED => "#<unspecified>".into(),
            EOF => "#<eof>".into(),
            UNASSIGNED => "#<unassigned>".into(),
            _ if Tag::Fixnum.pattern().matches(bits) => (bits >> FIXNUM_SHIFT).to_string(),
            _ if CHARACTER.matches(bits) => character(char::from_u32(payload.try_into().ok()?)?),
            _ if SYMBOL.matches(bits) => self.symbols.get(usize::try_from(payload).ok()?)?.clone(),
            _ => return None,
        };
        Some(())
    }

    fn object(&mut self, tag: i64, words: &[Word]) -> Option<()> {
        let (&first, rest) = words.split_first()?;
        if tag == Tag::Pair as i64 {
            self.list(words)?;
        } else if tag == Tag::Vector as i64 {
            self.vector(rest.get(..(bits_of(first)? >> FIXNUM_SHIFT) as usize)?)?;
        } else if tag == Tag::Flonum as i64 {
            self.text += &format!("{:?}", f64::from_bits(bits_of(first)? as u64));
        } else if tag == Tag::Headed as i64 {
            self.headed(bits_of(first)?, rest)?;
        } else if tag == Tag::Procedure as i64 {
            let Word::Address(code, _) = first else { return None };
            self.text += &format!("#<procedure {}>", self.program.name(code));
        } else {
            return None;
        }
        Some(())
    }

    fn list(&mut self, pair: &[Word]) -> Option<()> {
        self.text.push('(');
        self.value(*pair.first()?)?;
        let mut rest = *pair.get(1)?;
        while let Word::Address(_, offset) = rest
            && i64::from(offset) & TAG_MASK == Tag::Pair as i64
            && !self.is_full()
        {
            let pair = words_at(self.program, rest)?;
            self.text.push(' ');
            self.value(*pair.first()?)?;
            rest = *pair.get(1)?;
        }
        if rest != Word::Bits(NULL as u64) {
            self.text += " . ";
            self.value(rest)?;
        }
        self.text.push(')');
        Some(())
    }

    fn vector(&mut self, items: &[Word]) -> Option<()> {
        self.text += "#(";
        for (index, &item) in items.iter().enumerate().take(WIDEST) {
            if index > 0 {
                self.text.push(' ');
            }
            self.value(item)?;
        }
        self.text.push(')');
        Some(())
    }

    fn headed(&mut self, header: i64, contents: &[Word]) -> Option<()> {
        let length = (header >> PAYLOAD_SHIFT) as usize;
        let is = |kind: Kind| header == kind.header(length);
        if is(Kind::String) {
            let bytes = Vec::from_iter(bytes_of(contents).take(4 * length.min(WIDEST)));
            let codes = bytes.as_chunks().0.iter().map(|&code| u32::from_le_bytes(code));
            self.text += &format!("{:?}", String::from_iter(codes.filter_map(char::from_u32)));
        } else if is(Kind::Bytevector) {
            let bytes = bytes_of(contents).take(length.min(WIDEST)).map(|byte| byte.to_string());
            self.text += &format!("#u8({})", Vec::from_iter(bytes).join(" "));
        } else if is(Kind::Ratio) {
            self.value(*contents.first()?)?;
            self.text.push('/');
            self.value(*contents.get(1)?)?;
        } else if is(Kind::PositiveBignum) || is(Kind::NegativeBignum) || is(Kind::Complex) {
            self.text += "#<number>";
        } else {
            return None;
        }
        Some(())
    }
}

fn character(character: char) -> String {
    match character {
        ' ' => "#\\space".into(),
        '\n' => "#\\newline".into(),
        _ if character.is_control() => format!("#\\x{:x}", u32::from(character)),
        _ => format!("#\\{character}"),
    }
}
