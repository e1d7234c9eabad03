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
struct RuleBuilder<'a> {
    /// The ellipsis that the macro names for itself, if it does not use `...`.
    ellipsis: Option<Identifier>,
    literals: &'a [Syntax<'a>],
    variables: FxHashMap<Identifier, PatternVariable>,
    slots: usize,
    /// The number of each identifier that the template inserts.
    insertions: FxHashMap<Identifier, usize>,
    /// What each ellipsis around the present part of the template steps through.
    repeats: Vec<Vec<template::Iteration>>,
}

#[derive(Clone, Copy)]
struct PatternVariable {
    /// Where its capture is kept.
    slot: usize,
    /// How many ellipses it stands under.
    depth: usize,
}

impl RuleBuilder<'_> {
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
        let operands = if ellipsis.is_some() { &form.operands[1..] } else { form.operands };
        let [literals, rules @ ..] = operands else { return Err(form.malformed()) };
        let literals = form.list(*literals)?;
        for literal in literals {
            literal.expect_identifier()?;
        }
        let mut compiled = Vec::new();
        for &rule in rules {
            let Some(&[pattern, template]) = rule.list() else {
                return Err(form.malformed_at(rule));
            };
            if pattern.cars().is_empty() {
                return Err(
                    pattern.error("a pattern must be a list that starts with the macro's name")
                );
            }
            let builder = &mut RuleBuilder { ellipsis, literals, ..RuleBuilder::default() };
            let pattern = self.pattern(pattern.skip(1), 0, builder)?;
            let template = self.template(template, template::Ellipses::Active, builder)?;
            let insertions = builder.insertions.len();
            compiled.push(Rule { pattern, template, slots: builder.slots, insertions });
        }
        Ok(self.arena.alloc_slice_copy(&compiled))
    }

    fn is_ellipsis(&self, syntax: Syntax<'a>, builder: &RuleBuilder) -> bool {
        syntax.identifier().is_some_and(|identifier| {
            let is_marker = match builder.ellipsis {
                Some(ellipsis) => identifier == ellipsis,
                None => self.is_keyword(syntax, Keyword::Ellipsis),
            };
            is_marker && !builder.is_literal(identifier)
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
            // The faulty definition has been reported. A harmless constant replaces the use.
            return Ok(Syntax { shape: Shape::Vector(&[]), ..form });
        };
        self.nested(form.span, |this| {
            for rule in rules {
                this.work += 1 + rule.slots / 16;
                let mut captures = vec![Capture::Many(&[]); rule.slots];
                let is_match =
                    this.matches(&rule.pattern, form.skip(1), environment, &mut captures);
                if is_match {
                    let aliases = vec![None; rule.insertions];
                    let mut state =
                        Transcription { span: form.span, environment, captures, aliases };
                    return this.instantiate(&rule.template, &mut state);
                }
            }
            let name = this.describe(form.cars()[0]);
            Err(form
                .error(format!("no rule of the macro `{name}` matches this use"))
                .with_note(format!("the macro was given {}", this.describe(form))))
        })
    }
}
