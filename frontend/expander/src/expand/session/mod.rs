//! The expander of a running program.
//!
//! Each request replaces the program's top level with the statements that are to run next: the
//! definitions of the library that it is the first to reach, any libraries that it is the first to
//! import, and then its own. A request that defines nothing new leaves nothing behind.

mod compiled;
mod data;
mod encode;
mod requests;
mod scratch;
mod storage;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::mem::take;
use core::ops::Range;

use framewright_reader::{self as reader, Datum};
use framewright_source::{Diagnostic, FileId, Id, SourceFile, Sources, Span};

pub use self::compiled::serve_compiled;
pub use self::data::Constants;
pub use self::requests::Answer;
use self::scratch::Scratch;
use super::disk::Disk;
use super::library::Snapshot;
use super::names::{Binding, Environment, Namespace};
use super::openness::Openness;
use super::recording::Recording;
use super::syntax::Syntax;
use super::top_level::Unit;
use super::{Engine, Expander, Options};
use crate::ast::{Form, Program, Statement, VariableId};
use crate::hash::FxHashMap;

/// The number of the interaction environment.
const INTERACTION: usize = 0;

/// An expander that outlives the expansion of its program. Its memory is never given back.
pub struct Session {
    expander: Expander<'static>,
    scratch: Scratch,
    /// How things stood before the latest request.
    before: Mark,
    /// The libraries as the latest request without an error left them.
    libraries: Snapshot<'static>,
    /// The environments, by number.
    environments: Vec<Specifier>,
    /// The number of the [`Specifier::Shared`] for each spelling of import sets.
    shared: FxHashMap<String, usize>,
    /// The forms of the files that `load` has opened.
    forms: Vec<Syntax<'static>>,
    /// For the path of each such file, its latest text and the numbers of its forms.
    opened: FxHashMap<String, (FileId, Range<usize>)>,
}

/// What an environment specifier of `eval` stands for.
#[derive(Clone, Copy)]
enum Specifier {
    /// An environment with definitions of its own.
    Own(Namespace),
    /// Every environment of these import sets in which nothing has been defined. The first that
    /// gets a definition takes the namespace for its own.
    Shared { sets: &'static [Syntax<'static>], namespace: Option<Namespace> },
}

/// The sizes of the expander's tables at one time.
#[derive(Clone, Copy, Default)]
struct Mark {
    /// A number that grows with each thing that later requests may refer to.
    lasting: usize,
    variables: usize,
    constants: usize,
    macros: usize,
    identifiers: usize,
    position: u32,
}

impl Session {
    /// Expands a recorded program again, for the interpreter.
    pub fn for_interpreter(recording: &str) -> Self {
        Self::replay(recording, Engine::Interpreter)
    }

    /// Starts from an empty program, whose top level does not end the process.
    pub fn for_repl(options: Options) -> Self {
        Self::start(Sources::default(), &[], options, Disk::Live, Engine::Repl)
    }

    fn replay(recording: &str, engine: Engine) -> Self {
        let Recording { name, text, options, seen } =
            Recording::decode(recording).expect("the expander made this recording");
        let mut sources = Sources::default();
        let file = sources.add(SourceFile::new(name, text.clone()));
        let data = reader::read(file, &text).expect("this text has been read before");
        Self::start(sources, &data, options, Disk::Replaying(seen), engine)
    }

    fn start(
        sources: Sources,
        data: &[Datum],
        options: Options,
        disk: Disk,
        engine: Engine,
    ) -> Self {
        let sources = Box::leak(Box::new(sources));
        let options = Box::leak(Box::new(options));
        let mut expander = Expander::new(Scratch::new().arena(), sources, options, disk, engine);
        expander.load_standard_library().expect("the standard library has been read before");
        expander.whole_program(data);
        expander.disk = Disk::Live;
        if expander.top_level.openness != Openness::Open {
            expander.top_level.program = expander.names.new_namespace();
        }
        expander.names.here = expander.top_level.program;
        expander.import_everything();
        Self {
            scratch: Scratch::new(),
            before: Mark::default(),
            libraries: expander.libraries.snapshot(),
            environments: vec![Specifier::Own(expander.top_level.program.namespace)],
            shared: FxHashMap::default(),
            forms: Vec::new(),
            opened: FxHashMap::default(),
            expander,
        }
    }

    /// The program, whose top level is what the latest request has to run.
    pub fn program(&self) -> &Program {
        &self.expander.program
    }

    pub fn sources(&self) -> &Sources {
        self.expander.sources
    }

    /// Expands a piece of the REPL's input in the interaction environment, and gives its errors.
    /// There are statements to run even then.
    pub fn enter(&mut self, input: SourceFile, fold_case: bool) -> Vec<Diagnostic> {
        self.begin();
        let text = input.text.clone();
        let file = self.expander.sources.add(input);
        let read = if fold_case { reader::read_folding_case } else { reader::read };
        let data = self.expander.recover(read(file, &text)).unwrap_or_default();
        let forms = self.expander.convert_all(&data);
        let (_, errors) = self.evaluate(forms, INTERACTION);
        errors
    }

    /// The names that the interaction environment binds.
    pub fn names(&mut self) -> impl Iterator<Item = &str> {
        self.expander.names.here = self.expander.top_level.program;
        self.expander.names.visible().map(|name| -> &str { name })
    }

    /// What may help with a name that the interaction environment does not bind.
    pub fn advice(&mut self, name: &str) -> Vec<String> {
        self.begin();
        self.expander.names.here = self.expander.top_level.program;
        let identifier = self.expander.names.intern(name);
        self.expander.unbound(identifier, Span::NONE);
        self.expander.warnings.pop().map(|warning| warning.notes).unwrap_or_default()
    }

    fn mark(&self) -> Mark {
        let Expander { names, program, standard, late, top_level, labels, .. } = &self.expander;
        let lasting = [
            names.changes,
            standard.bindings.len(),
            late.variables.len(),
            labels.data.len(),
            top_level.lasting_changes,
        ];
        Mark {
            lasting: lasting.iter().sum(),
            variables: program.variables.len(),
            constants: program.constants.len(),
            macros: self.expander.macros.len(),
            identifiers: names.count(),
            position: top_level.forms,
        }
    }

    /// Whether later requests may refer to anything that the latest has made.
    fn is_lasting(&self) -> bool {
        self.mark().lasting != self.before.lasting
    }

    /// Prepares for a request. What the last one made is freed, unless it may still be referred to.
    fn begin(&mut self) {
        let is_lasting = self.is_lasting();
        let expander = &mut self.expander;
        let before = self.before;
        expander.program.expressions.truncate(0);
        expander.program.top_level.clear();
        expander.program.blame.clear();
        expander.overrides.uses_of_imports.clear();
        expander.late.unbound_uses.clear();
        expander.letrecs.clear();
        expander.literals.clear();
        expander.warnings.clear();
        expander.work = 0;
        if is_lasting {
            self.scratch = Scratch::new();
        } else {
            expander.program.variables.truncate(before.variables);
            expander.program.constants.truncate(before.constants);
            expander.macros.truncate(before.macros);
            expander.names.forget_from(before.identifiers);
            expander.top_level.forms = before.position;
            // SAFETY: syntax outlives a request only through what `mark` counts as lasting. The
            // names and macros that point into the arena have just been dropped, and both
            // references to the arena itself are replaced below.
            #[allow(unsafe_code)]
            unsafe {
                self.scratch.empty();
            }
        }
        self.expander.arena = self.scratch.arena();
        self.expander.names.arena = self.scratch.arena();
        self.before = self.mark();
    }

    /// The namespace of an environment, which is made if it has none.
    fn namespace(&mut self, environment: usize) -> Namespace {
        match self.environments[environment] {
            Specifier::Own(namespace) | Specifier::Shared { namespace: Some(namespace), .. } => {
                namespace
            }
            Specifier::Shared { sets, namespace: None } => {
                self.expander.names.here = self.expander.names.new_namespace();
                self.expander.import(sets);
                let namespace = self.expander.names.here.namespace;
                let kept = self.expander.errors.is_empty().then_some(namespace);
                self.environments[environment] = Specifier::Shared { sets, namespace: kept };
                namespace
            }
        }
    }

    /// Expands forms in an environment. Gives that environment's number afterwards, and the errors.
    fn evaluate(&mut self, forms: &[Syntax<'static>], number: usize) -> (usize, Vec<Diagnostic>) {
        let namespace = self.namespace(number);
        let expander = &mut self.expander;
        let before = (expander.names.changes_in(namespace), expander.late.variables.len());
        expander.names.here = Environment { namespace, depth: 0 };
        expander.late.evaluating = Some(namespace);
        let steps = expander.scan(forms);
        let statements: Vec<_> = steps.into_iter().map(|step| expander.statement(step)).collect();
        expander.next_top_level_form();
        expander.use_copies();
        expander.bind_late(namespace, |_| number == INTERACTION);

        let after = (expander.names.changes_in(namespace), expander.late.variables.len());
        let mut number = number;
        if let Specifier::Shared { sets, .. } = self.environments[number]
            && after != before
        {
            self.environments[number] = Specifier::Shared { sets, namespace: None };
            number = self.environments.len();
            self.environments.push(Specifier::Own(namespace));
        }
        (number, self.finish(namespace, statements))
    }

    /// Forgets the libraries that a request with errors has declared or expanded, since none of
    /// their code will run.
    fn undo_failed_request(&mut self) {
        let expander = &mut self.expander;
        expander.libraries.restore(self.libraries.clone());
        // An expander that has stopped also takes the library's definitions to be unbound.
        expander.standard.bindings.retain(|_, binding| !matches!(binding, Binding::Unbound(_)));
        // Nothing may inherit from the variables of those libraries, which never get values.
        let is_dropped = |variable: VariableId| {
            let span = expander.program.variables[variable].span;
            variable.index() >= self.before.variables && expander.sources.is_users(span)
        };
        expander.overrides.inherited.retain(|(_, statement)| {
            let form = &expander.program.expressions[statement.value].form;
            !matches!(*form, Form::Variable(original) if is_dropped(original))
        });
    }

    /// Puts the top level together. After an error it has only what later requests rely on.
    fn finish(&mut self, namespace: Namespace, mut own: Vec<Statement>) -> Vec<Diagnostic> {
        let errors = self.expander.take_errors();
        let expander = &mut self.expander;
        expander.stopped = false;
        expander.work = 0;
        let mut units = take(&mut expander.top_level.units);
        if !errors.is_empty() {
            units.clear();
            own.clear();
            self.undo_failed_request();
        }
        let expander = &mut self.expander;
        units.push(Unit { namespace, statements: own });
        expander.add_inherited(&mut units);
        let statements = units.into_iter().flat_map(|unit| unit.statements).collect();
        expander.allow_reentry();
        let top_level = [expander.standard_statements(), statements].concat();
        expander.mark_consumers();

        let mut defined = top_level.iter().filter_map(|statement| statement.variable);
        if defined.any(|variable| variable.index() >= self.before.variables) {
            expander.top_level.lasting_changes += 1;
        }
        expander.program.top_level = top_level;
        if self.is_lasting() {
            self.libraries = self.expander.libraries.snapshot();
        }
        errors
    }
}
