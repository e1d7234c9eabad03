//! Reads rewrite files.
//!
//! A rule is `name: LEFT => RIGHT`, and then any number of `if CONDITION`.

mod grammar;

use std::ops::Range;
use std::path::Path;

use framewright_ir::{Diagnostic, FileId, Span};
use rustc_hash::FxHashMap;

use crate::files::File;
use crate::parse::{Entry, Parser, SyntaxError, Tokens, entries, unexpected};
use crate::{Rule, Stage, Term, Variable};

/// The most rules that a file has.
const MOST_RULES: usize = 1000;

/// The rules of a user's file. One whose left side is code is a peephole, and any other applies at
/// selection.
pub fn rules(text: &str, path: &str, file: FileId) -> Result<Vec<Rule>, Diagnostic> {
    let topic = Path::new(path).file_stem().unwrap_or_default().to_string_lossy();
    let source = Source { text, path, topic: &topic, file: Some(file), stage: Stage::Select };
    let mut rules = Vec::new();
    for entry in entries(text) {
        if rules.len() == MOST_RULES {
            let message = format!("a file may have at most {MOST_RULES} rewrites");
            return Err(Diagnostic::error(source.span(entry.range), message));
        }
        let located =
            |error: SyntaxError| Diagnostic::error(source.span(error.range), error.message);
        rules.push(source.rule(&entry).map_err(located)?);
    }
    distinct_names(&rules)?;
    Ok(rules)
}

/// One term, whose variables become inputs in the order of their first appearance.
pub fn term(text: &str) -> Result<Term, String> {
    let mut parser = Parser::new(text, 0..text.len());
    let written = parser.term().map_err(|error| error.message)?;
    parser.expect("", "the end").map_err(|error| error.message)?;
    Ok(written.heads.into())
}

pub(crate) fn built_in(file: &File, stage: Stage) -> Vec<Rule> {
    let path = file.path();
    let source = Source { text: file.text, path: &path, topic: file.topic, file: None, stage };
    let rule = |entry: &Entry| {
        source
            .rule(entry)
            .unwrap_or_else(|error| panic!("{path}:{}: {}", entry.line, error.message))
    };
    entries(file.text).iter().map(rule).collect()
}

pub(crate) fn distinct_names(rules: &[Rule]) -> Result<(), Diagnostic> {
    let mut spans = FxHashMap::default();
    for rule in rules {
        if let Some(&first) = spans.get(&rule.name) {
            let message = format!("there are two rewrites called `{}`", rule.name);
            return Err(Diagnostic::error(rule.span, message).with_label(first, "the first"));
        }
        spans.insert(&rule.name, rule.span);
    }
    Ok(())
}

struct Source<'a> {
    text: &'a str,
    path: &'a str,
    topic: &'a str,
    /// None if it is built in.
    file: Option<FileId>,
    /// Of its rules about values.
    stage: Stage,
}

impl Source<'_> {
    fn span(&self, range: Range<usize>) -> Span {
        let (start, end) = (range.start as u32, range.end as u32);
        self.file.map_or(Span::NONE, |file| Span::new(file, start, end))
    }

    fn rule(&self, entry: &Entry) -> Result<Rule, SyntaxError> {
        let (name, after_colon) = self.name(entry)?;
        let mut parser = Parser::new(self.text, after_colon..entry.range.end);
        let left = parser.term()?;
        parser.expect("=>", "`=>`")?;
        parser.binds = false;
        let right = parser.term()?;
        let mut conditions = Vec::new();
        loop {
            let token = parser.tokens.take();
            match token.text {
                "" => break,
                "if" => conditions.push(parser.term()?),
                _ => return Err(unexpected(token, "`if` or the end of the rewrite")),
            }
        }

        let roles = grammar::check(&parser.variables, &left, &right, &conditions)?;
        let variable = |(&name, role): (&&str, _)| Variable { name: name.to_owned(), role };
        Ok(Rule {
            name: name.to_owned(),
            stage: if grammar::is_code(&left.heads) { Stage::Peephole } else { self.stage },
            topic: self.topic.to_owned(),
            text: self.text[entry.comment..entry.range.end].to_owned(),
            path: self.path.to_owned(),
            line: entry.line,
            span: self.span(entry.range.start..parser.tokens.position),
            left: left.heads,
            right: right.heads,
            conditions: conditions.into_iter().map(|condition| condition.heads).collect(),
            variables: parser.variables.iter().zip(roles).map(variable).collect(),
        })
    }

    /// A rule's name, and the position after its colon.
    fn name(&self, entry: &Entry) -> Result<(&str, usize), SyntaxError> {
        let start = entry.range.start;
        let text = &self.text[entry.range.clone()];
        let length = text.find([':', '(', '#', '\r', '\n']).unwrap_or(text.len());
        let name = text[..length].trim();
        if name.is_empty() || !text[length..].starts_with(':') {
            let first = Tokens::new(self.text, entry.range.clone()).take();
            let message = "a rewrite starts with its name and a colon, and its further lines are \
                           indented";
            return Err(SyntaxError::new(first.range(), message));
        }
        Ok((name, start + length + 1))
    }
}
