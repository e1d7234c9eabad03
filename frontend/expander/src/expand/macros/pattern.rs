//! Patterns, and matching a macro's use against them.

use alloc::vec::Vec;

use framewright_reader::deeper;

use super::Draft;
use crate::ast::ConstantId;
use crate::expand::keyword::Keyword;
use crate::expand::names::{Environment, Identifier};
use crate::expand::syntax::{Shape, Syntax};
use crate::expand::{Expander, MAX_WORK, Result};

#[derive(Clone, Copy)]
pub enum Pattern<'a> {
    Anything,
    /// A pattern variable, by its slot.
    Variable(usize),
    Identifier(Identifier),
    Literal(ConstantId),
    /// The items, and what follows the dot.
    List(&'a Items<'a>, Option<&'a Pattern<'a>>),
    Vector(&'a Items<'a>),
}

#[derive(Clone, Copy)]
pub struct Items<'a> {
    /// The patterns that no ellipsis follows.
    fixed: &'a [Pattern<'a>],
    repeat: Option<Repeat<'a>>,
}

#[derive(Clone, Copy)]
struct Repeat<'a> {
    /// How many fixed patterns precede it.
    position: usize,
    pattern: Pattern<'a>,
    /// The slots of its variables run from the first of these up to the second.
    slots: (usize, usize),
}

/// What a pattern variable matched.
#[derive(Clone, Copy)]
pub enum Capture<'a> {
    One(Syntax<'a>),
    /// The match of `variable ...`, which needs no copy.
    Run(&'a [Syntax<'a>]),
    Many(&'a [Capture<'a>]),
}

impl<'a> Capture<'a> {
    pub fn count(self) -> usize {
        match self {
            Capture::One(_) => 1,
            Capture::Run(items) => items.len(),
            Capture::Many(items) => items.len(),
        }
    }

    pub fn item(self, index: usize) -> Capture<'a> {
        match self {
            Capture::One(_) => self,
            Capture::Run(items) => Capture::One(items[index]),
            Capture::Many(items) => items[index],
        }
    }
}

impl<'a> Expander<'a> {
    /// Compiles a pattern that stands under `depth` ellipses.
    pub(super) fn pattern(
        &mut self,
        syntax: Syntax<'a>,
        depth: usize,
        draft: &mut Draft<'a>,
    ) -> Result<Pattern<'a>> {
        self.work += 1;
        self.nested(syntax.span, |this| match syntax.shape {
            Shape::Literal(constant) => Ok(Pattern::Literal(constant)),
            Shape::Identifier(name) if draft.is_literal(name) => Ok(Pattern::Identifier(name)),
            _ if this.is_ellipsis(syntax, draft) => {
                Err(syntax.error("an ellipsis must follow a pattern"))
            }
            _ if this.is_keyword(syntax, Keyword::Underscore) => Ok(Pattern::Anything),
            Shape::Identifier(name) => {
                let slot = draft.new_slot();
                if draft.variables.insert(name, (slot, depth)).is_some() {
                    let name = this.names.name(name);
                    return Err(
                        syntax.error(format!("the pattern variable `{name}` is bound twice"))
                    );
                }
                Ok(Pattern::Variable(slot))
            }
            Shape::Vector(items) => Ok(Pattern::Vector(this.item_patterns(items, depth, draft)?)),
            Shape::List(_) | Shape::Dotted(_) => {
                let (items, tail) = syntax.unfold();
                let items = this.item_patterns(items, depth, draft)?;
                let tail = tail.map(|tail| this.pattern(tail, depth, draft)).transpose()?;
                Ok(Pattern::List(items, tail.map(|tail| &*this.arena.alloc(tail))))
            }
            Shape::Shared(_) => Err(syntax.error("a pattern cannot hold a datum label")),
        })
    }

    fn item_patterns(
        &mut self,
        items: &[Syntax<'a>],
        depth: usize,
        draft: &mut Draft<'a>,
    ) -> Result<&'a Items<'a>> {
        let (mut fixed, mut repeat) = (Vec::new(), None);
        let mut items = items.iter().copied().peekable();
        while let Some(item) = items.next() {
            let Some(ellipsis) = items.next_if(|&next| self.is_ellipsis(next, draft)) else {
                fixed.push(self.pattern(item, depth, draft)?);
                continue;
            };
            if repeat.is_some() {
                return Err(ellipsis.error("a list in a pattern can have only one ellipsis"));
            }
            let (first, pattern) = (draft.slots, self.pattern(item, depth + 1, draft)?);
            repeat = Some(Repeat { position: fixed.len(), pattern, slots: (first, draft.slots) });
        }
        Ok(self.arena.alloc(Items { fixed: self.arena.alloc_slice_copy(&fixed), repeat }))
    }

    /// Whether a form matches a pattern of a macro that was defined in `home`.
    pub(super) fn matches(
        &mut self,
        pattern: &Pattern<'a>,
        form: Syntax<'a>,
        home: Environment,
        captures: &mut [Capture<'a>],
    ) -> bool {
        match (*pattern, form.shape) {
            (Pattern::Anything, _) => true,
            (Pattern::Variable(slot), _) => {
                captures[slot] = Capture::One(form);
                true
            }
            (Pattern::Identifier(literal), Shape::Identifier(identifier)) => {
                self.names.trace(literal, home).0 == self.names.resolve(identifier)
            }
            (Pattern::Literal(left), Shape::Literal(right)) => self.same_literal(left, right),
            (Pattern::Vector(patterns), Shape::Vector(items))
            | (Pattern::List(patterns, None), Shape::List(items)) => {
                deeper(|| self.items_match(patterns, items, home, captures))
            }
            (Pattern::List(patterns, Some(tail)), _) => {
                let items = form.unfold().0;
                let taken =
                    if patterns.repeat.is_some() { items.len() } else { patterns.fixed.len() };
                taken <= items.len()
                    && deeper(|| self.items_match(patterns, &items[..taken], home, captures))
                    && self.matches(tail, form.skip(taken), home, captures)
            }
            _ => false,
        }
    }

    fn items_match(
        &mut self,
        patterns: &Items<'a>,
        items: &'a [Syntax<'a>],
        home: Environment,
        captures: &mut [Capture<'a>],
    ) -> bool {
        let repeated = match (items.len().checked_sub(patterns.fixed.len()), patterns.repeat) {
            (Some(0), None) => 0..0,
            (Some(spare), Some(repeat)) => repeat.position..repeat.position + spare,
            _ => return false,
        };
        self.work += patterns.fixed.len() / 4;
        let fixed = items[..repeated.start].iter().chain(&items[repeated.end..]);
        let mut pairs = patterns.fixed.iter().zip(fixed);
        pairs.all(|(pattern, &item)| self.matches(pattern, item, home, captures))
            && patterns.repeat.is_none_or(|it| self.repeats(it, &items[repeated], home, captures))
    }

    fn repeats(
        &mut self,
        Repeat { pattern, slots: (first, end), .. }: Repeat<'a>,
        items: &'a [Syntax<'a>],
        home: Environment,
        captures: &mut [Capture<'a>],
    ) -> bool {
        if let Pattern::Variable(slot) = pattern {
            captures[slot] = Capture::Run(items);
            return true;
        }
        let mut columns = vec![Vec::new(); end - first];
        for &item in items {
            // Past the limit the answer does not matter: the next step reports it.
            self.work += columns.len().max(1);
            if self.work > MAX_WORK {
                break;
            } else if !self.matches(&pattern, item, home, captures) {
                return false;
            }
            columns.iter_mut().zip(&captures[first..]).for_each(|(column, &it)| column.push(it));
        }
        for (capture, column) in captures[first..].iter_mut().zip(columns) {
            *capture = Capture::Many(self.arena.alloc_slice_copy(&column));
        }
        true
    }
}
