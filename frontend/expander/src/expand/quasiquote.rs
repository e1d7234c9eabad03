//! Quasiquote. Whatever needs no rebuilding stays a constant.

use alloc::vec::Vec;

use framewright_source::Span;

use super::keyword::Keyword;
use super::syntax::{Shape, Syntax};
use super::{Expander, Result};
use crate::ast::{Constant, ConstantId, ExpressionId, Form};
use crate::primitive::Primitive;

/// A longer run of constant items is copied by `append`, not consed inline.
const LONGEST_INLINE_RUN: usize = 8;

/// What a part of a template becomes.
#[derive(Clone, Copy)]
enum Piece {
    Constant(ConstantId),
    Computed(ExpressionId),
}

/// What an item of a list or a vector becomes.
#[derive(Clone, Copy)]
enum QuasiItem {
    One(Piece),
    Spliced(ExpressionId),
}

impl QuasiItem {
    fn constant(&self) -> Option<ConstantId> {
        if let QuasiItem::One(Piece::Constant(constant)) = self { Some(*constant) } else { None }
    }
}

impl<'a> Expander<'a> {
    pub(super) fn quasiquote(&mut self, template: Syntax<'a>) -> Result<ExpressionId> {
        let piece = self.piece(template, 0)?;
        Ok(self.piece_expression(template.span, piece))
    }

    fn piece_expression(&mut self, span: Span, piece: Piece) -> ExpressionId {
        match piece {
            Piece::Constant(constant) => self.build(span, Form::Constant(constant)),
            Piece::Computed(expression) => expression,
        }
    }

    /// The keyword and the operand, if these are the items of `` `x ``, `,x` or `,@x`.
    fn quasi_form(&self, items: &[Syntax<'a>]) -> Option<(Keyword, Syntax<'a>)> {
        let [head, operand] = items else { return None };
        let keywords = [Keyword::Unquote, Keyword::UnquoteSplicing, Keyword::Quasiquote];
        let keyword = keywords.into_iter().find(|&keyword| self.is_keyword(*head, keyword))?;
        Some((keyword, *operand))
    }

    /// `level` counts the quasiquotes that are open inside the outermost.
    fn piece(&mut self, template: Syntax<'a>, level: usize) -> Result<Piece> {
        self.nested(template.span, |this| match template.shape {
            Shape::List(items) => match (this.quasi_form(items), level) {
                (Some((Keyword::Quasiquote, _)), _) => this.list_piece(template, level + 1),
                (Some((Keyword::Unquote, operand)), 0) => {
                    Ok(Piece::Computed(this.expression(operand)))
                }
                (Some((keyword, _)), 0) => Err(keyword.misuse("misplaced", template.span)),
                (Some(_), _) => this.list_piece(template, level - 1),
                (None, _) => this.list_piece(template, level),
            },
            Shape::Dotted(_) => this.list_piece(template, level),
            Shape::Vector(items) => this.vector_piece(template.span, items, level),
            _ => this.datum(template).map(Piece::Constant),
        })
    }

    fn items(&mut self, items: &[Syntax<'a>], level: usize) -> Result<Vec<QuasiItem>> {
        let item = |&item: &Syntax<'a>| match item.list().and_then(|items| self.quasi_form(items)) {
            Some((Keyword::UnquoteSplicing, operand)) if level == 0 => {
                Ok(QuasiItem::Spliced(self.expression(operand)))
            }
            _ => self.piece(item, level).map(QuasiItem::One),
        };
        items.iter().map(item).collect()
    }

    fn list_piece(&mut self, template: Syntax<'a>, level: usize) -> Result<Piece> {
        let (mut items, mut tail) = template.cars_and_tail();
        // `(a . ,b)` was read as `(a unquote b)`.
        let dot = items.len().saturating_sub(2);
        if tail.is_none() && dot > 0 && self.quasi_form(&items[dot..]).is_some() {
            tail = Some(Syntax { span: items[dot].span, ..template.skip(dot) });
            items = &items[..dot];
        }
        let items = self.items(items, level)?;
        let tail = tail.map(|tail| self.piece(tail, level)).transpose()?;
        Ok(self.join(template.span, &items, tail))
    }

    fn vector_piece(&mut self, span: Span, items: &[Syntax<'a>], level: usize) -> Result<Piece> {
        let items = self.items(items, level)?;
        if let Some(constants) = items.iter().map(QuasiItem::constant).collect() {
            return Ok(Piece::Constant(self.program.constants.push(Constant::Vector(constants))));
        }
        let list = self.join(span, &items, None);
        let list = self.piece_expression(span, list);
        Ok(Piece::Computed(self.standard_call(span, "list->vector", vec![list])))
    }

    /// The list of these items, ending in `tail` or else in the empty list.
    fn join(&mut self, span: Span, items: &[QuasiItem], tail: Option<Piece>) -> Piece {
        let (items, mut rest) = match (items, tail) {
            (_, Some(tail)) => (items, tail),
            ([items @ .., QuasiItem::Spliced(last)], None) => (items, Piece::Computed(*last)),
            (_, None) => (items, Piece::Constant(self.constant_list(&[], None))),
        };
        for run in items.chunk_by(|a, b| a.constant().is_some() && b.constant().is_some()).rev() {
            let constants: Option<Vec<_>> = run.iter().map(QuasiItem::constant).collect();
            rest = match (constants, rest) {
                (Some(constants), Piece::Constant(tail)) => {
                    Piece::Constant(self.constant_list(&constants, Some(tail)))
                }
                (Some(constants), _) if constants.len() > LONGEST_INLINE_RUN => {
                    let list = self.constant_list(&constants, None);
                    let list = self.build(span, Form::Constant(list));
                    self.prepend(span, QuasiItem::Spliced(list), rest)
                }
                _ => run.iter().rfold(rest, |rest, &item| self.prepend(span, item, rest)),
            };
        }
        rest
    }

    fn prepend(&mut self, span: Span, item: QuasiItem, rest: Piece) -> Piece {
        let rest = self.piece_expression(span, rest);
        Piece::Computed(match item {
            QuasiItem::Spliced(list) => self.standard_call(span, "append", vec![list, rest]),
            QuasiItem::One(piece) => {
                let first = self.piece_expression(span, piece);
                self.primitive(span, Primitive::Cons, vec![first, rest])
            }
        })
    }
}
