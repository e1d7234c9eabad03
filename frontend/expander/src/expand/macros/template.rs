//! Templates, and filling them with what a pattern captured.

use alloc::vec::Vec;

use framewright_source::{Diagnostic, Span};

use super::pattern::Capture;
use super::{PatternVariable, RuleBuilder};
use crate::expand::names::{Environment, Identifier};
use crate::expand::syntax::{Shape, Syntax};
use crate::expand::{Expander, Result};

#[derive(Clone, Copy)]
pub enum Template<'a> {
    /// A literal or a labelled datum.
    Fixed(Shape<'a>),
    /// What is captured in a slot.
    Variable(usize),
    /// An identifier to rename, and its number within the rule.
    Inserted(Identifier, usize),
    /// The items, and what follows the dot.
    List(&'a [Element<'a>], Option<&'a Template<'a>>),
    Vector(&'a [Element<'a>]),
}

#[derive(Clone, Copy)]
pub enum Element<'a> {
    Once(Template<'a>),
    /// An item that an ellipsis follows.
    Repeated(&'a Element<'a>, &'a [Iteration]),
}

/// An ellipsis goes through the items of the capture in slot `from`, and puts each in slot `into`.
#[derive(Clone, Copy)]
pub struct Iteration {
    from: usize,
    into: usize,
}

/// Whether an ellipsis repeats, or stands for itself as it does in `(... template)`.
#[derive(Clone, Copy, PartialEq)]
pub enum Ellipses {
    Active,
    Escaped,
}

/// One use of a macro, while its template is filled.
pub struct Transcription<'a> {
    /// The use. All that the template adds gets this span, so errors point at the user's source.
    pub span: Span,
    pub environment: Environment,
    pub captures: Vec<Capture<'a>>,
    pub aliases: Vec<Option<Identifier>>,
}

impl RuleBuilder<'_> {
    /// The slot that holds one item of a variable of this depth. As in Chez Scheme and Guile, the
    /// innermost ellipses step through it, and any further ones repeat it whole.
    fn step_through(&mut self, mut slot: usize, depth: usize) -> Option<usize> {
        for level in self.repeats.len().checked_sub(depth)?..self.repeats.len() {
            let known = self.repeats[level].iter().find(|step| step.from == slot);
            slot = match known {
                Some(step) => step.into,
                None => {
                    let into = self.new_slot();
                    self.repeats[level].push(Iteration { from: slot, into });
                    into
                }
            };
        }
        Some(slot)
    }
}

impl<'a> Expander<'a> {
    pub(super) fn template(
        &mut self,
        syntax: Syntax<'a>,
        ellipses: Ellipses,
        builder: &mut RuleBuilder<'a>,
    ) -> Result<Template<'a>> {
        let is_active = ellipses == Ellipses::Active;
        self.work += 1;
        self.nested(syntax.span, |this| match syntax.shape {
            Shape::Literal(_) | Shape::Shared(_) => Ok(Template::Fixed(syntax.shape)),
            _ if is_active && this.is_ellipsis(syntax, builder) => Err(syntax
                .error("an ellipsis must follow a template")
                .with_note("to insert an ellipsis itself, write (... ...)")),
            Shape::Identifier(name) => this.identifier_template(syntax, name, builder),
            Shape::List(&[escape, inner]) if is_active && this.is_ellipsis(escape, builder) => {
                this.template(inner, Ellipses::Escaped, builder)
            }
            Shape::Vector(items) => {
                Ok(Template::Vector(this.item_templates(items, ellipses, builder)?))
            }
            Shape::List(_) | Shape::Dotted(_) => {
                let (items, tail) = syntax.cars_and_tail();
                let items = this.item_templates(items, ellipses, builder)?;
                let tail = tail.map(|tail| this.template(tail, ellipses, builder)).transpose()?;
                Ok(Template::List(items, tail.map(|tail| &*this.arena.alloc(tail))))
            }
        })
    }

    fn identifier_template(
        &self,
        syntax: Syntax<'a>,
        name: Identifier,
        builder: &mut RuleBuilder<'a>,
    ) -> Result<Template<'a>> {
        let Some(&PatternVariable { slot, depth }) = builder.variables.get(&name) else {
            let next = builder.insertions.len();
            let number = *builder.insertions.entry(name).or_insert(next);
            return Ok(Template::Inserted(name, number));
        };
        builder.step_through(slot, depth).map(Template::Variable).ok_or_else(|| {
            let name = self.names.name(name);
            syntax.error(format!("`{name}` is followed by fewer ellipses here than in the pattern"))
        })
    }

    fn item_templates(
        &mut self,
        mut items: &[Syntax<'a>],
        ellipses: Ellipses,
        builder: &mut RuleBuilder<'a>,
    ) -> Result<&'a [Element<'a>]> {
        let mut compiled = Vec::new();
        while let [first, rest @ ..] = items {
            let is_marker =
                |next: Syntax<'a>| ellipses == Ellipses::Active && self.is_ellipsis(next, builder);
            let count = rest.iter().take_while(|&&next| is_marker(next)).count();
            let markers = &rest[..count];
            items = &rest[count..];
            builder.repeats.extend(markers.iter().map(|_| Vec::new()));
            let mut item = Element::Once(self.template(*first, ellipses, builder)?);
            for marker in markers {
                let steps = builder.repeats.pop().filter(|steps| !steps.is_empty());
                let steps = steps.ok_or_else(|| {
                    marker.error("this ellipsis follows no variable that has one in the pattern")
                })?;
                item =
                    Element::Repeated(self.arena.alloc(item), self.arena.alloc_slice_copy(&steps));
            }
            compiled.push(item);
        }
        Ok(self.arena.alloc_slice_copy(&compiled))
    }

    pub(super) fn instantiate(
        &mut self,
        template: &Template<'a>,
        state: &mut Transcription<'a>,
    ) -> Result<Syntax<'a>> {
        self.work += 1;
        let shape = match *template {
            Template::Fixed(shape) => shape,
            Template::Variable(slot) => match state.captures[slot] {
                Capture::One(syntax) => return Ok(syntax),
                _ => unreachable!("an ellipsis has stepped through each level of the capture"),
            },
            Template::Inserted(name, number) => {
                let alias = || self.names.alias(name, state.environment);
                self.work += 1;
                Shape::Identifier(*state.aliases[number].get_or_insert_with(alias))
            }
            Template::Vector(items) => {
                let items = self.instantiate_items(items, state)?;
                Shape::Vector(self.arena.alloc_slice_copy(&items))
            }
            Template::List(items, None) => {
                let items = self.instantiate_items(items, state)?;
                Shape::List(self.arena.alloc_slice_copy(&items))
            }
            Template::List(items, Some(tail)) => {
                let mut items = self.instantiate_items(items, state)?;
                let tail = self.instantiate(tail, state)?;
                if items.is_empty() {
                    return Ok(tail);
                }
                let (more, end) = tail.cars_and_tail();
                self.work += more.len();
                items.extend(more.iter().chain(&end));
                let items = self.arena.alloc_slice_copy(&items);
                if end.is_some() { Shape::Dotted(items) } else { Shape::List(items) }
            }
        };
        Ok(Syntax { span: state.span, shape })
    }

    fn instantiate_items(
        &mut self,
        items: &[Element<'a>],
        state: &mut Transcription<'a>,
    ) -> Result<Vec<Syntax<'a>>> {
        let mut output = Vec::with_capacity(items.len());
        for item in items {
            self.instantiate_item(item, state, &mut output)?;
        }
        Ok(output)
    }

    fn instantiate_item(
        &mut self,
        item: &Element<'a>,
        state: &mut Transcription<'a>,
        output: &mut Vec<Syntax<'a>>,
    ) -> Result<()> {
        self.nested(state.span, |this| match *item {
            Element::Once(template) => {
                output.push(this.instantiate(&template, state)?);
                Ok(())
            }
            Element::Repeated(inner, steps) => {
                let count = state.captures[steps[0].from].count();
                if steps.iter().any(|step| state.captures[step.from].count() != count) {
                    let message =
                        "this macro repeats lists of different lengths under one ellipsis";
                    return Err(Diagnostic::error(state.span, message));
                }
                this.work += 1;
                for index in 0..count {
                    for step in steps {
                        state.captures[step.into] = state.captures[step.from].item(index);
                    }
                    this.instantiate_item(inner, state, output)?;
                }
                Ok(())
            }
        })
    }
}
