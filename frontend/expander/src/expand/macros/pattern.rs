//! Patterns, and matching a macro's use against them.

use alloc::vec::Vec;

use framewright_reader::deeper;

use super::{PatternVariable, RuleBuilder};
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
    /// The slots of its variables are `first_slot..end_slot`.
    first_slot: usize,
    end_slot: usize,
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
        builder: &mut RuleBuilder<'a>,
    ) -> Result<Pattern<'a>> {
        self.work += 1;
        self.nested(syntax.span, |this| match syntax.shape {
            Shape::Literal(constant) => Ok(Pattern::Literal(constant)),
            Shape::Identifier(name) if builder.is_literal(name) => Ok(Pattern::Identifier(name)),
            _ if this.is_ellipsis(syntax, builder) => {
                Err(syntax.error("an ellipsis must follow a pattern"))
            }
            _ if this.is_keyword(syntax, Keyword::Underscore) => Ok(Pattern::Anything),
            Shape::Identifier(name) => {
                let slot = builder.new_slot();
                let earlier = builder.variables.insert(name, PatternVariable { slot, depth });
                if earlier.is_some() {
                    let name = this.names.name(name);
                    return Err(
                        syntax.error(format!("the pattern variable `{name}` is bound twice"))
                    );
                }
                Ok(Pattern::Variable(slot))
            }
            Shape::Vector(items) => Ok(Pattern::Vector(this.item_patterns(items, depth, builder)?)),
            Shape::List(_) | Shape::Dotted(_) => {
                let (items, tail) = syntax.cars_and_tail();
                let items = this.item_patterns(items, depth, builder)?;
                let tail = tail.map(|tail| this.pattern(tail, depth, builder)).transpose()?;
                Ok(Pattern::List(items, tail.map(|tail| &*this.arena.alloc(tail))))
            }
            Shape::Shared(_) => Err(syntax.error("a pattern cannot hold a datum label")),
        })
    }

    fn item_patterns(
        &mut self,
        items: &[Syntax<'a>],
        depth: usize,
        builder: &mut RuleBuilder<'a>,
    ) -> Result<&'a Items<'a>> {
        let mut fixed = Vec::new();
        let mut repeat = None;
        let mut items = items.iter().copied().peekable();
        while let Some(item) = items.next() {
            let Some(ellipsis) = items.next_if(|&next| self.is_ellipsis(next, builder)) else {
                fixed.push(self.pattern(item, depth, builder)?);
                continue;
            };
            if repeat.is_some() {
                return Err(ellipsis.error("a list in a pattern can have only one ellipsis"));
            }
            let first_slot = builder.slots;
            let pattern = self.pattern(item, depth + 1, builder)?;
            let end_slot = builder.slots;
            repeat = Some(Repeat { position: fixed.len(), pattern, first_slot, end_slot });
        }
        Ok(self.arena.alloc(Items { fixed: self.arena.alloc_slice_copy(&fixed), repeat }))
    }

    /// Whether a form matches a pattern of a macro that was defined in `environment`. It fills
    /// in the captures as it goes.
    pub(super) fn matches(
        &mut self,
        pattern: &Pattern<'a>,
        form: Syntax<'a>,
        environment: Environment,
        captures: &mut [Capture<'a>],
    ) -> bool {
        match (*pattern, form.shape) {
            (Pattern::Anything, _) => true,
            (Pattern::Variable(slot), _) => {
                captures[slot] = Capture::One(form);
                true
            }
            (Pattern::Identifier(literal), Shape::Identifier(identifier)) => {
                self.names.resolve_in(literal, environment) == self.names.resolve(identifier)
            }
            (Pattern::Literal(left), Shape::Literal(right)) => self.same_literal(left, right),
            (Pattern::Vector(patterns), Shape::Vector(items))
            | (Pattern::List(patterns, None), Shape::List(items)) => {
                deeper(|| self.items_match(patterns, items, environment, captures))
            }
            (Pattern::List(patterns, Some(tail)), _) => {
                let items = form.cars();
                let taken =
                    if patterns.repeat.is_some() { items.len() } else { patterns.fixed.len() };
                taken <= items.len()
                    && deeper(|| self.items_match(patterns, &items[..taken], environment, captures))
                    && self.matches(tail, form.skip(taken), environment, captures)
            }
            _ => false,
        }
    }

    fn items_match(
        &mut self,
        patterns: &Items<'a>,
        items: &'a [Syntax<'a>],
        environment: Environment,
        captures: &mut [Capture<'a>],
    ) -> bool {
        let repeated = match (items.len().checked_sub(patterns.fixed.len()), patterns.repeat) {
            (Some(0), None) => 0..0,
            (Some(spare), Some(repeat)) => repeat.position..repeat.position + spare,
            _ => return false,
        };
        self.work += patterns.fixed.len() / 4;
        let fixed = items[..repeated.start].iter().chain(&items[repeated.end..]);
        for (pattern, &item) in patterns.fixed.iter().zip(fixed) {
            if !self.matches(pattern, item, environment, captures) {
                return false;
            }
        }
        match patterns.repeat {
            Some(repeat) => self.repeat_matches(repeat, &items[repeated], environment, captures),
            None => true,
        }
    }

    fn repeat_matches(
        &mut self,
        Repeat { pattern, first_slot, end_slot, .. }: Repeat<'a>,
        items: &'a [Syntax<'a>],
        environment: Environment,
        captures: &mut [Capture<'a>],
    ) -> bool {
        if let Pattern::Variable(slot) = pattern {
            captures[slot] = Capture::Run(items);
            return true;
        }
        // What each variable of the pattern has captured, item by item.
        let mut columns = vec![Vec::new(); end_slot - first_slot];
        for &item in items {
            // Past the limit the answer does not matter: the next step reports it.
            self.work += columns.len().max(1);
            if self.work > MAX_WORK {
                break;
            }
            if !self.matches(&pattern, item, environment, captures) {
                return false;
            }
            for (column, &capture) in columns.iter_mut().zip(&captures[first_slot..]) {
                column.push(capture);
            }
        }
        for (capture, column) in captures[first_slot..].iter_mut().zip(columns) {
            *capture = Capture::Many(self.arena.alloc_slice_copy(&column));
        }
        true
    }
}
