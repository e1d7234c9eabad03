//! Gathers a file's errors, and words those that every language of the course shares.

use framewright_ir::{Diagnostic, Severity};
use framewright_reader::{Datum, Shape};
use rustc_hash::FxHashMap;

use super::form::{Form, is_digits};
use super::grammar::Grammar;

/// The most errors that are kept, which is more than are ever shown.
pub(super) const ERROR_LIMIT: usize = 100;

/// The most parameters that a procedure may have.
const PARAMETER_LIMIT: usize = 4000;

#[derive(Default)]
pub(super) struct Errors(Vec<Diagnostic>);

impl Errors {
    pub fn push(&mut self, error: Diagnostic) {
        if !self.is_full() {
            self.0.push(error);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= ERROR_LIMIT
    }

    /// The errors in the order of the file, if there are any.
    pub fn finish(mut self) -> Result<(), Vec<Diagnostic>> {
        self.0.sort_by_key(|error| error.span.start);
        if self.0.is_empty() { Ok(()) } else { Err(self.0) }
    }

    /// Reports that `datum` is not what the grammar wants.
    pub fn report_expected(&mut self, datum: &Datum, wanted: &str) {
        self.push(expected(datum, wanted));
    }

    /// The same, for a parser that then gives up.
    pub fn expected<T>(&mut self, datum: &Datum, wanted: &str) -> Option<T> {
        self.report_expected(datum, wanted);
        None
    }

    pub fn list<'a>(&mut self, datum: &'a Datum, wanted: &str) -> Option<&'a [Datum]> {
        datum.list().or_else(|| self.expected(datum, wanted))
    }

    pub fn integer(&mut self, datum: &Datum, wanted: &str) -> Option<i64> {
        if let Shape::Integer(value) = datum.shape {
            return Some(value);
        }
        let is_whole = matches!(datum.shape, Shape::Number(_))
            && is_digits(datum.to_string().trim_start_matches(['-', '+']));
        self.push(if is_whole {
            Diagnostic::error(datum.span, "this integer does not fit in 64 bits")
                .with_note(format!("integers run from {} to {}", i64::MIN, i64::MAX))
        } else if datum.form().is_some() {
            expected(datum, wanted).with_note("operands do not nest: give this value a name first")
        } else {
            expected(datum, wanted)
        });
        None
    }

    /// The definitions and the body of `(module ...)`, which has `skipped` items before them.
    pub fn module_parts<'a>(
        &mut self,
        module: &'a Datum,
        skipped: usize,
    ) -> Option<(&'a [Datum], &'a Datum)> {
        let Some(("module", items)) = module.form() else {
            return self.expected(module, "`(module ...)`");
        };
        match items.get(skipped..) {
            Some([definitions @ .., body]) if body.keyword() != Some("define") => {
                Some((definitions, body))
            }
            _ => {
                let message = "this module has no body: an expression must follow its definitions";
                self.push(Diagnostic::error(module.span, message));
                None
            }
        }
    }

    /// The error for a datum that is none of the forms that `keywords` start.
    pub fn unknown_form(
        datum: &Datum,
        wanted: &str,
        keywords: &[&str],
        grammar: Grammar,
    ) -> Diagnostic {
        let title = grammar.title();
        let list = keywords.join(" ");
        let error = expected(datum, wanted)
            .with_note(format!("in {title}, a form here starts with one of: {list}"));
        let Some(head) = datum.keyword() else { return error };
        match grammar.why_unknown(head) {
            Some(reason) if head == "halt" => {
                error.with_note(format!("{reason}: set `rax` and jump to the return address"))
            }
            Some(reason) => error.with_note(reason),
            None if head.len() > 1 => with_suggestion(error, head, keywords.iter().copied()),
            None => error,
        }
    }

    /// Reports something that another of the languages would allow, and gives none.
    pub fn lacks<T>(&mut self, datum: &Datum, grammar: Grammar, what: &str) -> Option<T> {
        self.push(Diagnostic::error(datum.span, format!("{} has no {what}", grammar.title())));
        None
    }

    /// Reports each name that one binding form gives twice.
    pub fn distinct<'a>(&mut self, names: impl Iterator<Item = &'a Datum>, place: &str) {
        let mut seen = FxHashMap::default();
        for datum in names {
            let Some(name) = datum.symbol() else { continue };
            if let Some(first) = seen.insert(name, datum.span) {
                let message = format!("{} is bound twice in one {place}", datum.describe());
                let error = Diagnostic::error(datum.span, message);
                self.push(error.with_label(first, "already bound here"));
            }
        }
    }

    /// The parameters of a `lambda`.
    pub fn parameters<'a>(&mut self, datum: &'a Datum) -> Option<&'a [Datum]> {
        let parameters = self.list(datum, "a list of parameters")?;
        if let Some(extra) = parameters.get(PARAMETER_LIMIT) {
            let message = format!("a procedure may have at most {PARAMETER_LIMIT} parameters");
            self.push(Diagnostic::error(extra.span, message));
        }
        self.distinct(parameters.iter(), "parameter list");
        Some(parameters)
    }

    /// Reports a form whose keyword is right and whose parts are not.
    pub fn misshapen<T>(&mut self, datum: &Datum, keyword: &str) -> Option<T> {
        let parts = match keyword {
            "true" | "false" | "void" => "",
            "not" => " predicate",
            "if" => " predicate then else",
            "let" | "letrec" => " ([name value] ...) body",
            "cletrec" => " ([name (make-closure label arity value ...)] ...) body",
            "lambda" => " (parameter ...) body",
            "quote" => " datum",
            "error" => " number",
            "halt" => " operand",
            "alloc" => " bytes",
            "mref" => " base offset",
            "mset!" => " base offset value",
            "begin" => " effect ... last",
            "set!" => " location value",
            "jump" => " target location ...",
            "jump-if" => " relop target",
            "return-point" => " label tail",
            "with-label" => " label statement",
            "call" | "closure-call" | "unsafe-procedure-call" => " procedure argument ...",
            _ => " operand operand",
        };
        let message = format!("`{keyword}` must have the form `({keyword}{parts})`");
        self.push(Diagnostic::error(datum.span, message));
        None
    }
}

fn expected(datum: &Datum, wanted: &str) -> Diagnostic {
    Diagnostic::error(datum.span, format!("expected {wanted}, found {}", datum.describe()))
}

/// What `check` has to say of a program that fits its grammar. None of it stops the program
/// running.
#[derive(Default)]
pub(super) struct Remarks {
    errors: Errors,
    warnings: Errors,
}

impl Remarks {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        match diagnostic.severity {
            Severity::Error => self.errors.push(diagnostic),
            Severity::Warning => self.warnings.push(diagnostic),
        }
    }

    /// Adds an error. `make` is not called once there are too many.
    pub fn error(&mut self, make: impl FnOnce() -> Diagnostic) {
        if !self.errors.is_full() {
            self.errors.push(make());
        }
    }

    /// The errors in the order of the file or, if there are none, the warnings.
    pub fn finish(self) -> Vec<Diagnostic> {
        let shown = if self.errors.is_empty() { self.warnings } else { self.errors };
        shown.finish().err().unwrap_or_default()
    }
}

/// Adds the candidate that `name` is most likely a misspelling of, if any is close.
pub(super) fn with_suggestion<'a>(
    error: Diagnostic,
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    // A distance takes time in the product of the lengths, and nobody types a very long name.
    let tolerance = if name.len() > 80 { 0 } else { name.len().div_ceil(3) };
    let nearest = candidates
        .filter(|candidate| tolerance > 0 && candidate.len().abs_diff(name.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(name, candidate), candidate))
        .min();
    match nearest {
        Some((distance, candidate)) if distance <= tolerance => {
            error.with_note(format!("did you mean `{candidate}`?"))
        }
        _ => error,
    }
}

/// "1 argument", "2 arguments".
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
