//! `syntax-rules`. Rules are checked and compiled once, where the macro is defined.

mod pattern;
mod template;

use alloc::vec::Vec;

use self::pattern::{Capture, Pattern};
use self::template::{Template, Transcription};
use super::expression::Head;
use super::keyword::Keyword;
use super::names::{Binding, Environment, Identifier, MacroId};
use super::special::Special;
use super::syntax::{Shape, Syntax};
use super::{Expander, Result};
use crate::hash::FxHashMap;

#[derive(Clone, Copy)]
pub struct Macro<'a> {
    /// None if its definition is in error.
    rules: Option<&'a [Rule<'a>]>,
    environment: Environment,
}

#[derive(Clone, Copy)]
struct Rule<'a> {
    /// Matches what follows the macro's name.
    pattern: Pattern<'a>,
    template: Template<'a>,
    /// How many captures it uses.
    slots: usize,
    /// How many different identifiers it inserts.
    insertions: usize,
}

/// What is known of a rule while it is compiled.
#[derive(Default)]
struct Draft<'a> {
    /// None for `...`.
    ellipsis: Option<Identifier>,
    literals: &'a [Syntax<'a>],
    /// The slot of each pattern variable, and the number of ellipses that it stands under.
    variables: FxHashMap<Identifier, (usize, usize)>,
    slots: usize,
    /// The number of each identifier that the template inserts.
    insertions: FxHashMap<Identifier, usize>,
    /// What each ellipsis around the present part of the template steps through.
    repeats: Vec<Vec<template::Stepping>>,
}

impl Draft<'_> {
    fn is_literal(&self, identifier: Identifier) -> bool {
        self.literals.iter().any(|literal| literal.identifier() == Some(identifier))
    }

    fn new_slot(&mut self) -> usize {
        self.slots += 1;
        self.slots - 1
    }
}

impl<'a> Expander<'a> {
    /// The macro that `(syntax-rules ...)` describes. A faulty one is reported here, not at each use.
    pub(super) fn transformer(&mut self, rules: Syntax<'a>, environment: Environment) -> Binding {
        let rules = self.head(rules).and_then(|head| match head {
            Head::Special(form) if form.keyword == Keyword::SyntaxRules => self.rules(form),
            _ => Err(rules.error("expected (syntax-rules ...), the only kind of macro in R7RS")),
        });
        let rules = self.recover(rules);
        Binding::Macro(self.macros.push(Macro { rules, environment }))
    }

    fn rules(&mut self, form: Special<'a>) -> Result<&'a [Rule<'a>]> {
        let ellipsis = form.operands.first().and_then(|first| first.identifier());
        let [literals, rules @ ..] = &form.operands[ellipsis.is_some().into()..] else {
            return Err(form.malformed());
        };
        let literals = form.list(*literals)?;
        literals.iter().try_for_each(|literal| literal.expect_identifier().map(drop))?;
        let mut compiled = Vec::new();
        for &rule in rules {
            let Some(&[pattern, template]) = rule.list() else {
                return Err(form.malformed_at(rule));
            };
            if pattern.unfold().0.is_empty() {
                return Err(
                    pattern.error("a pattern must be a list that starts with the macro's name")
                );
            }
            let draft = &mut Draft { ellipsis, literals, ..Draft::default() };
            let pattern = self.pattern(pattern.skip(1), 0, draft)?;
            let template = self.template(template, template::Ellipses::Active, draft)?;
            let (slots, insertions) = (draft.slots, draft.insertions.len());
            compiled.push(Rule { pattern, template, slots, insertions });
        }
        Ok(self.arena.alloc_slice_copy(&compiled))
    }

    fn is_ellipsis(&self, syntax: Syntax<'a>, draft: &Draft) -> bool {
        syntax.identifier().is_some_and(|identifier| {
            let is_marker = match draft.ellipsis {
                Some(ellipsis) => identifier == ellipsis,
                None => self.is_keyword(syntax, Keyword::Ellipsis),
            };
            is_marker && !draft.is_literal(identifier)
        })
    }

    /// Rewrites one use of a macro by the first rule that it matches.
    pub(super) fn transcribe(
        &mut self,
        transformer: MacroId,
        form: Syntax<'a>,
    ) -> Result<Syntax<'a>> {
        let Macro { rules, environment } = self.macros[transformer];
        let Some(rules) = rules else {
            return Ok(Syntax { shape: Shape::Vector(&[]), ..form });
        };
        self.nested(form.span, |this| {
            for rule in rules {
                this.work += 1 + rule.slots / 16;
                let mut captures = vec![Capture::Many(&[]); rule.slots];
                if this.matches(&rule.pattern, form.skip(1), environment, &mut captures) {
                    let aliases = vec![None; rule.insertions];
                    let mut state =
                        Transcription { span: form.span, environment, captures, aliases };
                    return this.instantiate(&rule.template, &mut state);
                }
            }
            let name = this.describe(form.unfold().0[0]);
            Err(form
                .error(format!("no rule of the macro `{name}` matches this use"))
                .with_note(format!("the macro was given {}", this.describe(form))))
        })
    }
}
