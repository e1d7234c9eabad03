//! Shows diagnostics, each with its source line and the span marked.

use std::io::{IsTerminal, Write};
use std::ops::Range;

use codespan_reporting::diagnostic::{self as shown, Label, LabelStyle};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::{Buffer, WriteColor};
use codespan_reporting::term::{self, Config};
use framewright_ir::{Diagnostic, Position, Severity, Sources, Span};

/// How many diagnostics are shown at a time.
const MOST_SHOWN: usize = 20;
/// How many characters of a long line are shown before the span, and how many from its start.
const BEFORE: usize = 50;
const AFTER: usize = 70;
/// How many characters of a message or a note are shown. Either may quote the input.
const LONGEST_TEXT: usize = 4000;

/// Writes diagnostics to standard error, in colour if it is a terminal and `NO_COLOR` is not set.
pub(crate) fn report(diagnostics: &[Diagnostic], sources: &Sources) {
    let plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let colour = std::io::stderr().is_terminal() && !plain;
    let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
    write(&mut buffer, diagnostics, sources);
    let _ = std::io::stderr().write_all(buffer.as_slice());
}

/// Writes a line to standard error. A closed pipe there is no reason to stop.
pub(crate) fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Diagnostics as plain text.
pub(crate) fn render(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    let mut buffer = Buffer::no_color();
    write(&mut buffer, diagnostics, sources);
    String::from_utf8_lossy(buffer.as_slice()).into_owned()
}

/// `file:line:column` and the text from there on, for one step of a path.
pub(crate) fn quote(span: Span, sources: &Sources) -> Option<String> {
    let Excerpt { name, position, text, marked } = Excerpt::of(span, sources)?;
    Some(format!("{name}:{}:{}: {}", position.line, position.column, &text[marked]))
}

fn write(out: &mut impl WriteColor, diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics.iter().take(MOST_SHOWN) {
        let primary = (diagnostic.span, LabelStyle::Primary, "");
        let secondary = diagnostic
            .labels
            .iter()
            .map(|(span, text)| (*span, LabelStyle::Secondary, text.as_str()));
        let mut excerpts = Vec::new();
        let mut labels = Vec::new();
        for (span, style, text) in std::iter::once(primary).chain(secondary) {
            let Some(excerpt) = Excerpt::of(span, sources) else { continue };
            let label = Label::new(style, excerpts.len(), excerpt.marked.clone());
            labels.push(label.with_message(text));
            excerpts.push(excerpt);
        }
        let severity = match diagnostic.severity {
            Severity::Error => shown::Severity::Error,
            Severity::Warning => shown::Severity::Warning,
        };
        let shown = shown::Diagnostic::new(severity)
            .with_message(shorten(&diagnostic.message))
            .with_labels(labels)
            .with_notes(diagnostic.notes.iter().map(|note| shorten(note)).collect());
        let _ = term::emit_to_write_style(out, &Config::default(), &Excerpts(excerpts), &shown);
    }
    if diagnostics.len() > MOST_SHOWN {
        let _ = writeln!(out, "Only the first {MOST_SHOWN} are shown.");
    }
}

fn shorten(text: &str) -> String {
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The line on which a span starts, clipped around it.
struct Excerpt<'a> {
    name: &'a str,
    position: Position,
    text: String,
    marked: Range<usize>,
}

impl<'a> Excerpt<'a> {
    fn of(span: Span, sources: &'a Sources) -> Option<Self> {
        let file = sources.get(span.file)?;
        let position = file.position(span.start);
        let line = file.line_range(position.line);
        let within = |offset: u32| {
            file.text.floor_char_boundary((offset as usize).clamp(line.start, line.end))
        };
        let start = within(span.start);
        let end = within(span.end.max(span.start));
        let before = file.text[line.start..start].char_indices().rev().nth(BEFORE);
        let first = before.map_or(line.start, |(at, _)| line.start + at);
        let after = file.text[start..line.end].char_indices().nth(AFTER);
        let last = after.map_or(line.end, |(at, _)| start + at);

        // Control characters would move the terminal's cursor, and the mark with it.
        let visible = |range: Range<usize>| {
            file.text[range].replace(|c: char| c.is_control() && c != '\t', " ")
        };
        let ellipsis = |is_clipped| if is_clipped { "…" } else { "" };
        let mut text = ellipsis(first > line.start).to_owned();
        text += &visible(first..start);
        let mark_start = text.len();
        text += &visible(start..end.min(last));
        let marked = mark_start..text.len();
        text += &visible(end.min(last)..last);
        text += ellipsis(last < line.end);
        Some(Excerpt { name: &file.name, position, text, marked })
    }
}

/// Excerpts as files of one line each, which still give their true positions.
struct Excerpts<'a>(Vec<Excerpt<'a>>);

impl<'a> Files<'a> for Excerpts<'a> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(self.0[id].name)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&'a self, id: usize, _: usize) -> Result<usize, Error> {
        Ok(self.0[id].position.line as usize)
    }

    fn column_number(&'a self, id: usize, _: usize, _: usize) -> Result<usize, Error> {
        Ok(self.0[id].position.column as usize)
    }

    fn line_range(&'a self, id: usize, _: usize) -> Result<Range<usize>, Error> {
        Ok(0..self.0[id].text.len())
    }
}
