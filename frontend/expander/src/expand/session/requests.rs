//! The requests of `library/eval.scm`.

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;
use core::ops::Range;

use framewright_reader as reader;
use framewright_runtime::services::{Compound, Heap, View};
use framewright_source::{Diagnostic, Span};

use super::data::{Constants, SyntaxBuilder};
use super::{Session, Specifier};
use crate::ast::{Constant, ConstantId, Form, Statement};
use crate::expand::syntax::Syntax;
use crate::fault::Fault;

/// What the expander makes of a request.
pub enum Answer<H: Heap> {
    Value(H::Value),
    /// The number of the environment, and the program's top level as code.
    Code {
        environment: usize,
        constants: Constants<H>,
    },
}

impl Session {
    /// Answers the service `$expand`.
    pub fn serve<H: Heap>(&mut self, heap: &mut H, request: [&H::Value; 4]) -> Answer<H> {
        let [request, operand, environment, state] = request;
        let number = |value| H::as_fixnum(value).expect("the library passes a number") as usize;
        let View::Symbol(request) = H::view(request) else { unreachable!("a request is a symbol") };
        self.begin();
        if request == "open" {
            return Answer::Value(self.answer_open(heap, operand));
        }
        let mut builder = SyntaxBuilder::<H>::new(&mut self.expander, state);
        let syntax = match request {
            "load" => self.forms[number(operand)],
            _ => builder.syntax(operand),
        };
        let SyntaxBuilder { mut constants, opaque, .. } = builder;
        let declarations = self.expander.top_level.lasting_changes;
        let (environment, errors) = match request {
            "environment" => self.environment(syntax),
            _ => self.evaluate(&[syntax], number(environment)),
        };
        // A new macro or library may hold the objects that have no written form.
        let has_syntax = self.expander.macros.len() > self.before.macros
            || self.expander.top_level.lasting_changes > declarations;
        if self.is_lasting() && has_syntax {
            constants.keep(heap, state, &opaque);
        }
        if let Some(error) = errors.first() {
            // A form from a file is quoted. Any other is the operand itself.
            let is_from_file = self.sources().get(syntax.span.file).is_some();
            let quoted = if is_from_file { self.expander.datum(syntax).ok() } else { None };
            let irritant = match quoted {
                Some(constant) => constant,
                None => constants.stand_for(&mut self.expander.program, operand),
            };
            self.add_failure(request, error, irritant);
        }
        Answer::Code { environment, constants }
    }

    /// Ends the top level with the raising of an error.
    fn add_failure(&mut self, who: &str, error: &Diagnostic, irritant: ConstantId) {
        let message = self.describe(error);
        let span = Span::NONE;
        let operands = vec![
            self.expander.quoted_symbol(span, who),
            self.expander.constant(span, Constant::String(message)),
            self.expander.build(span, Form::Constant(irritant)),
        ];
        let value = self.expander.standard_call(span, Fault::Plain.procedure(), operands);
        self.expander.program.top_level.push(Statement { variable: None, value });
    }

    /// The message, after the file and the line if it has any.
    fn describe(&self, error: &Diagnostic) -> String {
        match self.sources().get(error.span.file) {
            Some(file) => {
                let line = file.position(error.span.start).line;
                format!("{}:{line}: {}", file.name, error.message)
            }
            None => error.message.clone(),
        }
    }

    /// Finds the environment of some import sets, and runs their libraries if they have not run.
    fn environment(&mut self, sets: Syntax<'static>) -> (usize, Vec<Diagnostic>) {
        let mut spelling = String::new();
        self.spell(sets, &mut spelling);
        let number = match self.shared.get(&spelling) {
            Some(&number) => number,
            None => {
                let number = self.environments.len();
                self.environments.push(Specifier::Shared { sets: sets.cars(), namespace: None });
                self.shared.insert(spelling, number);
                self.expander.top_level.lasting_changes += 1;
                number
            }
        };
        self.evaluate(&[], number)
    }

    /// Appends a text that is the same for equal import sets.
    fn spell(&self, syntax: Syntax<'static>, spelling: &mut String) {
        let Some(items) = syntax.list() else {
            let atom = self.expander.describe(syntax);
            return spelling.push_str(&format!("{atom:?}"));
        };
        spelling.push('(');
        for &item in items {
            reader::deeper(|| self.spell(item, spelling));
        }
        spelling.push(')');
    }

    fn answer_open<H: Heap>(&mut self, heap: &mut H, name: &H::Value) -> H::Value {
        let name: String = H::as_string(name).unwrap_or_default().iter().map(Cell::get).collect();
        let Some(path) = self.expander.find_loaded(&self.expander.load_paths(&name)) else {
            return H::boolean(false);
        };
        match self.open(&path) {
            Ok(forms) => {
                let ends = [forms.start, forms.end].map(|number| H::fixnum(number as i64));
                heap.compound(Compound::Pair, &ends)
            }
            Err(error) => heap.string_from(&self.describe(&error)),
        }
    }

    /// Reads a file, unless it is as it was the last time. Gives the numbers of its forms.
    fn open(&mut self, path: &str) -> Result<Range<usize>, Diagnostic> {
        if let Some((file, forms)) = self.opened.get(path) {
            let text = self.expander.disk.read(path).ok();
            let earlier_text = self.sources().get(*file).map(|file| &file.text);
            if text.as_ref() == earlier_text {
                return Ok(forms.clone());
            }
        }
        let forms = self.expander.read_file(Span::NONE, path, reader::read)?;
        let numbers = self.forms.len()..self.forms.len() + forms.len();
        self.forms.extend(forms);
        if let Some(first) = forms.first() {
            self.opened.insert(path.into(), (first.span.file, numbers.clone()));
        }
        Ok(numbers)
    }
}
