//! The expander: from the data of a Scheme program to the core language.
//!
//! Before, the program is what the reader made of its file. After, its macros are expanded, its
//! libraries and included files are part of it, every name is resolved, and it holds those
//! definitions of the standard library that it reaches, and no others.

mod arity;
mod binding;
mod body;
mod build;
mod built_in;
mod conditional;
mod disk;
mod expression;
mod features;
mod files;
mod import;
mod keyword;
mod late;
mod library;
mod link;
mod macros;
mod names;
mod openness;
mod overrides;
mod quasiquote;
mod quote;
mod record;
mod recording;
mod reentry;
mod session;
mod special;
mod standard;
mod syntax;
mod tables;
mod top_level;
mod unbound;

use alloc::string::String;
use alloc::vec::Vec;

use bumpalo::Bump;
use framewright_reader::{Datum, MAX_NESTING, deeper};
use framewright_source::{Diagnostic, IdVec, Sources, Span};

use self::disk::Disk;
use self::macros::Macro;
use self::names::{MacroId, Names};
pub use self::session::{Answer, Constants, Session, serve_compiled};
use crate::ast::{ExpressionId, Program};

/// How many steps the expansion of one program may take. A step makes about one piece of syntax,
/// so this bounds memory as well as time.
const MAX_WORK: usize = 16_000_000;

/// The expansion stops after this many errors.
const MAX_ERRORS: usize = 50;

/// The most warnings of each kind.
const MAX_WARNINGS: usize = 50;

/// Where the files that a program names are found.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The directory of the program's file.
    pub directory: String,
    /// Other directories to search, from `-I`.
    pub search_path: Vec<String>,
}

/// A program that has no errors.
#[derive(Debug)]
pub struct Expansion {
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
}

/// Expands a program. Every other file that it needs is added to `sources`.
pub fn expand(
    data: &[Datum],
    sources: &mut Sources,
    options: &Options,
) -> core::result::Result<Expansion, Vec<Diagnostic>> {
    let arena = Bump::new();
    let disk = Disk::Recording(Default::default());
    let mut expander = Expander::new(&arena, sources, options, disk, Engine::Compiler);
    expander.load_standard_library().map_err(|error| vec![error])?;
    expander.whole_program(data);
    let mut errors = expander.take_errors();
    if !errors.is_empty() {
        errors.splice(..0, expander.missing_imports());
        return Err(errors);
    }
    let Expander { program, sources, mut warnings, .. } = expander;
    warnings.extend(arity::wrong_counts(&program, sources));
    Ok(Expansion { program, warnings })
}

/// What is to run the program. That matters only if it evaluates code.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Engine {
    Compiler,
    Interpreter,
    /// The interpreter, with an open top level that does not end.
    Repl,
}

type Result<T> = core::result::Result<T, Diagnostic>;

struct Expander<'a> {
    arena: &'a Bump,
    sources: &'a mut Sources,
    options: &'a Options,
    names: Names<'a>,
    program: Program,
    macros: IdVec<MacroId, Macro<'a>>,
    labels: syntax::Labels<'a>,
    literals: quote::Literals<'a>,
    engine: Engine,
    disk: Disk,
    files: files::Files,
    libraries: library::Libraries<'a>,
    standard: standard::Standard<'a>,
    top_level: top_level::TopLevel,
    overrides: overrides::Overrides,
    late: late::Late,
    links: link::Links,
    /// The `letrec` forms. Each is built as a `letrec*`, which `reentry` may rewrite.
    letrecs: Vec<ExpressionId>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The steps taken so far, up to [`MAX_WORK`]. Copying a long name or list counts as several.
    work: usize,
    nesting: usize,
    /// Set after an error that makes the rest of the program pointless to look at.
    stopped: bool,
}

impl<'a> Expander<'a> {
    fn new(
        arena: &'a Bump,
        sources: &'a mut Sources,
        options: &'a Options,
        disk: Disk,
        engine: Engine,
    ) -> Self {
        Self {
            arena,
            sources,
            options,
            names: Names::new(arena),
            program: Program::default(),
            macros: IdVec::default(),
            labels: Default::default(),
            literals: Default::default(),
            engine,
            disk,
            files: Default::default(),
            libraries: Default::default(),
            standard: Default::default(),
            top_level: Default::default(),
            overrides: Default::default(),
            late: Default::default(),
            links: Default::default(),
            letrecs: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
            work: 0,
            nesting: 0,
            stopped: false,
        }
    }

    /// The errors so far, in the order of their places.
    fn take_errors(&mut self) -> Vec<Diagnostic> {
        let mut errors = core::mem::take(&mut self.errors);
        errors.sort_by_key(|error| (error.span.file, error.span.start));
        errors.dedup();
        errors
    }

    /// Keeps an error, so that expansion can go on and find more.
    fn report(&mut self, error: Diagnostic) {
        if !self.stopped {
            self.errors.push(error);
            self.stopped = self.errors.len() >= MAX_ERRORS;
        }
    }

    /// The value of a result; or none, once its error has been reported.
    fn recover<T>(&mut self, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.report(error);
                None
            }
        }
    }

    /// Keeps an error and ends the expansion.
    fn stop(&mut self, error: Diagnostic) -> Diagnostic {
        self.report(error.clone());
        self.stopped = true;
        error
    }

    /// Runs one level of a recursion over syntax, unless a limit has been passed.
    fn nested<T>(&mut self, span: Span, level: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.stopped || self.work > MAX_WORK || self.nesting > MAX_NESTING {
            return Err(self.past_limit(span));
        }
        self.nesting += 1;
        let result = deeper(|| level(self));
        self.nesting -= 1;
        result
    }

    #[cold]
    fn past_limit(&mut self, span: Span) -> Diagnostic {
        let limit = if self.nesting > MAX_NESTING {
            format!("{MAX_NESTING} levels of nesting")
        } else {
            format!("{MAX_WORK} steps")
        };
        let error = Diagnostic::error(span, format!("expansion passes the limit of {limit}"));
        self.stop(error.with_note("a macro may be expanding into itself without end"))
    }
}
