//! Parses locations, labels and integers, as far as a language allows them.

use framewright_ir::course::{Binop, Label, Labels, Register};
use framewright_ir::{Diagnostic, IdVec, Span};
use framewright_reader::{Datum, Shape};
use rustc_hash::FxHashMap;

use super::tree::{Aloc, Location, Triv, WORD};
use crate::errors::{Errors, with_suggestion};
use crate::form::{Form, LABEL, frame_variable_digits, is_aloc, is_label};
use crate::grammar::{Feature, Grammar, Stage};

/// The highest frame variable, and the most words that the frame base moves in one procedure.
pub(super) const FRAME_WORDS: i32 = 1 << 22;

/// Which code may mention a label.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Program,
    Procedure,
}

/// The right side of a `set!`.
pub(super) enum RightSide {
    Triv(Triv),
    Binop(Binop, Triv, Triv),
    /// A base and an index.
    Load(Triv, Triv),
    Allocation(Triv),
}

pub(super) struct Operands {
    pub grammar: Grammar,
    pub errors: Errors,
    pub warnings: Vec<Diagnostic>,
    labels: Labels,
    /// Where each label is defined, and the one procedure that may mention it, if only one may.
    definitions: FxHashMap<Label, (Span, Option<usize>)>,
    mentions: Vec<(Label, Span, usize)>,
    /// How many procedures have ended.
    procedure: usize,
    alocs: IdVec<Aloc, String>,
    alocs_by_name: FxHashMap<String, Aloc>,
}

impl Operands {
    pub fn new(grammar: Grammar) -> Self {
        Self {
            grammar,
            errors: Errors::default(),
            warnings: Vec::new(),
            labels: Labels::default(),
            definitions: FxHashMap::default(),
            mentions: Vec::new(),
            procedure: 0,
            alocs: IdVec::default(),
            alocs_by_name: FxHashMap::default(),
        }
    }

    /// Reports something that another of the languages would allow.
    pub fn lacks<T>(&mut self, datum: &Datum, what: &str) -> Option<T> {
        self.errors.lacks(datum, self.grammar, what)
    }

    /// Whether the language can name places in its code, and jump to them.
    pub fn has_labels(&self) -> bool {
        self.grammar.has(Feature::Labels) || self.grammar.has(Feature::Procedures)
    }

    pub fn location(&mut self, datum: &Datum) -> Option<Location> {
        self.location_or(datum, "a location")
    }

    /// What `assignment` gives a variable, which is physical even where the body names no such
    /// place.
    pub fn home(&mut self, datum: &Datum) -> Option<Location> {
        self.any_location(datum, "a location")
    }

    pub fn triv(&mut self, datum: &Datum) -> Option<Triv> {
        match datum.symbol() {
            Some(name) if name == "done" || is_label(name) => {
                let is_linked = self.grammar.stage == Stage::ParenX64Rt;
                if !self.has_labels() || (is_linked && name != "done") {
                    return self.lacks(datum, "labels");
                }
                let label = self.labels.named(name);
                self.mentions.push((label, datum.span, self.procedure));
                Some(Triv::Label(label))
            }
            _ => self.operand_or(datum, "a location, an integer or a label"),
        }
    }

    pub fn operand(&mut self, datum: &Datum) -> Option<Triv> {
        self.operand_or(datum, "a location or an integer")
    }

    /// What a jump can go to.
    pub fn target(&mut self, datum: &Datum) -> Option<Triv> {
        match self.triv(datum)? {
            Triv::Integer(_) if self.grammar.stage != Stage::ParenX64Rt => {
                self.errors.expected(datum, "a label or a location")
            }
            target => Some(target),
        }
    }

    /// The two operands of a comparison.
    pub fn compared(&mut self, left: &Datum, right: &Datum) -> Option<(Triv, Triv)> {
        let first = match self.grammar.stage {
            Stage::ImpCmf => self.operand(left),
            _ => self.location(left).map(Triv::Location),
        };
        first.zip(self.operand(right))
    }

    /// What a `set!` gives to `to`.
    pub fn right_side(&mut self, to: Option<Location>, datum: &Datum) -> Option<RightSide> {
        let is_operator = |head| Binop::named(head).is_some() || head == "mref" || head == "alloc";
        let Some((head, rest)) = datum.form().filter(|(head, _)| is_operator(head)) else {
            return self.triv(datum).map(RightSide::Triv);
        };
        if let Some(reason) = self.grammar.why_unknown(head) {
            let message = format!("{} has no `{head}`", self.grammar.title());
            self.errors.push(Diagnostic::error(datum.span, message).with_note(reason));
            return None;
        }
        match (head, rest, Binop::named(head)) {
            (_, [first, second], Some(binop)) => {
                let (left, right) = self.operand(first).zip(self.operand(second))?;
                if self.grammar.stage != Stage::ImpCmf && left != Triv::Location(to?) {
                    self.misplaced_operand(first);
                }
                Some(RightSide::Binop(binop, left, right))
            }
            ("mref", ..) if self.grammar.stage > Stage::ParenX64Mops => {
                self.lacks(datum, "`mref`: it has become `(base + offset)`")
            }
            ("mref", [base, index], _) => {
                let (base, index) = self.location(base).zip(self.operand(index))?;
                Some(RightSide::Load(Triv::Location(base), index))
            }
            ("alloc", ..) if self.grammar.stage > Stage::AsmAlloc => {
                self.lacks(datum, "`alloc`: it has become arithmetic on `r12`")
            }
            ("alloc", [bytes], _) => self.operand(bytes).map(RightSide::Allocation),
            _ => self.errors.misshapen(datum, head),
        }
    }

    /// The base, the index and the value of an `mset!`.
    pub fn stored(&mut self, [base, index, value]: &[Datum; 3]) -> Option<[Triv; 3]> {
        let base = self.location(base);
        let index = self.operand(index);
        let value = self.triv(value);
        Some([Triv::Location(base?), index?, value?])
    }

    pub fn misplaced_operand(&mut self, first: &Datum) {
        let title = self.grammar.title();
        let message = format!("in {title}, the first operand must be the location that is set");
        self.errors.push(Diagnostic::error(first.span, message));
    }

    pub fn define_label(&mut self, datum: &Datum, reach: Reach) -> Option<Label> {
        let Some(name) = datum.symbol().filter(|name| is_label(name)) else {
            return self.errors.expected(datum, LABEL);
        };
        let label = self.labels.named(name);
        let owner = (reach == Reach::Procedure).then_some(self.procedure);
        if let Some((first, _)) = self.definitions.insert(label, (datum.span, owner)) {
            let error = Diagnostic::error(datum.span, format!("`{name}` is defined twice"));
            self.errors.push(error.with_label(first, "already defined here"));
        }
        Some(label)
    }

    pub fn aloc_names(&self) -> &IdVec<Aloc, String> {
        &self.alocs
    }

    /// Ends a procedure, and gives the names of its abstract locations.
    pub fn end_procedure(&mut self) -> IdVec<Aloc, String> {
        self.procedure += 1;
        self.alocs_by_name = FxHashMap::default();
        std::mem::take(&mut self.alocs)
    }

    /// Ends the program: every label that it mentions must have been defined.
    pub fn link(&mut self) -> Labels {
        for &(label, span, procedure) in &self.mentions {
            let name = self.labels.name(label);
            match self.definitions.get(&label) {
                None if label != Label::DONE && !self.errors.is_full() => {
                    let error =
                        Diagnostic::error(span, format!("the label `{name}` is not defined"));
                    let defined = self.definitions.keys().map(|&each| self.labels.name(each));
                    self.errors.push(with_suggestion(error, name, defined));
                }
                Some(&(definition, Some(owner))) if owner != procedure => {
                    let message = format!("`{name}` is a return point of another procedure");
                    let error = Diagnostic::error(span, message);
                    self.errors.push(error.with_label(definition, "defined here"));
                }
                _ => {}
            }
        }
        std::mem::take(&mut self.labels)
    }

    fn operand_or(&mut self, datum: &Datum, wanted: &str) -> Option<Triv> {
        match datum.shape {
            Shape::Integer(_) | Shape::Number(_) => {
                self.errors.integer(datum, wanted).map(Triv::Integer)
            }
            _ => self.location_or(datum, wanted).map(Triv::Location),
        }
    }

    fn location_or(&mut self, datum: &Datum, wanted: &str) -> Option<Location> {
        let location = self.any_location(datum, wanted)?;
        // Physical locations come with the calling convention, or when they replace the variables.
        let is_abstract = matches!(location, Location::Abstract(_));
        if !is_abstract && self.grammar.stage <= Stage::Assignments && !self.has_labels() {
            return self.lacks(datum, "registers or frame variables, except as homes");
        }
        Some(location)
    }

    fn any_location(&mut self, datum: &Datum, wanted: &str) -> Option<Location> {
        if datum.keyword().and_then(Register::named).is_some() {
            return self.address(datum);
        }
        let Some(name) = datum.symbol() else { return self.errors.expected(datum, wanted) };
        if let Some(register) = Register::named(name) {
            if Register::AUXILIARY.contains(&register) && self.grammar.stage <= Stage::ParaAsm {
                return self.lacks(datum, &format!("`{name}`: `patch-instructions` needs it"));
            }
            Some(Location::Register(register))
        } else if let Some(digits) = frame_variable_digits(name) {
            if !self.grammar.has(Feature::Frames) {
                return self.lacks(datum, "frame variables");
            }
            if self.grammar.has(Feature::Addresses) {
                return self.lacks(datum, "frame variables: they have become `(rbp - bytes)`");
            }
            match digits.parse() {
                Ok(index) if index <= FRAME_WORDS => Some(Location::FrameVariable(index)),
                _ => self
                    .errors
                    .expected(datum, &format!("a frame variable up to `fv{FRAME_WORDS}`")),
            }
        } else if !is_aloc(name) {
            let message = format!("expected {wanted}, found {}", datum.describe());
            let known = self.alocs.iter().map(String::as_str).chain(Register::NAMES);
            if !self.errors.is_full() {
                let error = Diagnostic::error(datum.span, message);
                self.errors.push(with_suggestion(error, name, known));
            }
            None
        } else if self.grammar.stage > Stage::Assignments {
            self.lacks(datum, "abstract locations")
        } else {
            let entry = self.alocs_by_name.entry(name.into());
            let aloc = entry.or_insert_with(|| self.alocs.push(name.into()));
            Some(Location::Abstract(*aloc))
        }
    }

    fn address(&mut self, datum: &Datum) -> Option<Location> {
        let base = Register::FRAME_BASE.name();
        let bytes = match datum.form() {
            Some((head, [sign, bytes])) if head == base && sign.symbol() == Some("-") => bytes,
            _ => return self.errors.expected(datum, &format!("an address, `({base} - bytes)`")),
        };
        if !self.grammar.has(Feature::Frames) {
            return self.lacks(datum, "addresses");
        }
        if !self.grammar.has(Feature::Addresses) {
            return self.lacks(datum, "addresses: it names words of the frame `fv0`, `fv1`, ...");
        }
        let limit = i64::from(FRAME_WORDS * WORD);
        match bytes.shape {
            Shape::Integer(bytes) if (-limit..=limit).contains(&bytes) && bytes % 8 == 0 => {
                Some(Location::Address(bytes as i32))
            }
            _ => self.errors.expected(bytes, &format!("a multiple of 8 from -{limit} to {limit}")),
        }
    }
}
