//! Splits large computed data into small procedures, so that it compiles in linear time.
//!
//! In `(list e1 ... e10000)`, or the chain of `cons` and `append` that a quasiquote becomes, every
//! value would be live until the last is computed. Instead each few items get a procedure that
//! returns them as a list, and those lists are appended, by more such procedures if they are many:
//!
//! ```text
//! (f e1 ... e10000)    →    (apply f (append ((lambda () (list e1 ... e16))) ...))
//! ```
//!
//! The items are evaluated from left to right. No pair is changed, so a continuation may come back
//! to any of them.

use alloc::vec::Vec;

use framewright_source::{Id, IdVec, Span};

use super::Expander;
use super::arity::Definitions;
use crate::ast::{Constant, ExpressionId, Form, VariableId};
use crate::primitive::Primitive;

/// A list or a call is split if it has more items than this,
const MOST_ITEMS: usize = 128;
/// or if it has several and holds more expressions than this.
const LARGEST: usize = 2000;
const SEVERAL: usize = 4;

/// A part ends after this many items, or once it holds this many expressions.
const ITEMS_IN_PART: usize = 16;
const SIZE_OF_PART: usize = 500;

/// A longer run of constants is copied from a quoted list.
const LONGEST_INLINE_RUN: usize = 8;

/// The name of a part's procedure.
const PART: &str = "table (part)";

#[derive(Clone, Copy)]
enum ListItem {
    One(ExpressionId),
    Spliced(ExpressionId),
}

impl ListItem {
    fn expression(self) -> ExpressionId {
        let (ListItem::One(expression) | ListItem::Spliced(expression)) = self;
        expression
    }
}

/// How large an expression is.
#[derive(Clone, Copy, Default)]
struct Measure {
    /// The expressions in it, apart from those in procedures.
    size: usize,
    /// The items of the list that it builds, or else the operands of the call that it is.
    items: usize,
}

impl Measure {
    fn is_large(self) -> bool {
        self.items > MOST_ITEMS || (self.items >= SEVERAL && self.size > LARGEST)
    }
}

struct Splitter<'a, 'b> {
    expander: &'b mut Expander<'a>,
    cons: Option<VariableId>,
    append: Option<VariableId>,
    measures: IdVec<ExpressionId, Measure>,
}

impl Expander<'_> {
    /// To be called once the program and its libraries are expanded.
    pub(super) fn split_tables(&mut self) {
        let [cons, append] = ["cons", "append"].map(|name| self.reached_variable(name));
        let mut splitter = Splitter { expander: self, cons, append, measures: IdVec::default() };
        splitter.measure();
        if splitter.measures.iter().any(|measure| measure.is_large()) {
            // This work is bounded by what has been expanded, which was within the limit.
            splitter.expander.work = 0;
            splitter.split_all();
        }
    }
}

impl Splitter<'_, '_> {
    fn form(&self, id: ExpressionId) -> &Form {
        &self.expander.program.expressions[id].form
    }

    /// An expression that is newer than the measures counts as one.
    fn size(&self, id: ExpressionId) -> usize {
        self.measures.get(id.index()).map_or(1, |measure| measure.size)
    }

    /// The first item and the rest, if an expression is a `cons` or an `append`.
    fn as_link(&self, id: ExpressionId) -> Option<(ListItem, ExpressionId)> {
        let (callee, operands) = match self.form(id) {
            Form::Primitive(Primitive::Cons, operands) => {
                return Some((ListItem::One(operands[0]), operands[1]));
            }
            Form::Call(operator, operands) => (self.form(*operator), operands),
            _ => return None,
        };
        match (callee, &operands[..]) {
            (&Form::Variable(it), &[first, rest]) if Some(it) == self.cons => {
                Some((ListItem::One(first), rest))
            }
            (&Form::Variable(it), &[first, rest]) if Some(it) == self.append => {
                Some((ListItem::Spliced(first), rest))
            }
            _ => None,
        }
    }

    /// The total size of an expression's parts. The operator of a call does not count.
    fn size_of_parts(&self, id: ExpressionId) -> usize {
        match self.form(id) {
            Form::Constant(_) | Form::Variable(_) | Form::Unbound(_) | Form::Lambda(_) => 0,
            Form::Assign(_, value) => self.size(*value),
            Form::If(test, yes, no) => self.size(*test) + self.size(*yes) + self.size(*no),
            Form::Let(bindings, body) => {
                let values: usize = bindings.iter().map(|&(_, value)| self.size(value)).sum();
                values + self.size(*body)
            }
            Form::Letrec(statements, body) => {
                let values: usize = statements.iter().map(|it| self.size(it.value)).sum();
                values + self.size(*body)
            }
            Form::Sequence(parts)
            | Form::Call(_, parts)
            | Form::Primitive(_, parts)
            | Form::Service(_, parts) => parts.iter().map(|&part| self.size(part)).sum(),
        }
    }

    /// One pass in order is enough, since the expander builds an expression after its parts.
    fn measure(&mut self) {
        for id in (0..self.expander.program.expressions.len()).map(ExpressionId::new) {
            let parts = self.size_of_parts(id);
            let items = match (self.as_link(id), self.form(id)) {
                (Some((_, rest)), _) if self.as_link(rest).is_none() => 1,
                (Some((_, rest)), _) => {
                    1 + self.measures.get(rest.index()).map_or(0, |it| it.items)
                }
                (None, Form::Call(_, operands)) => operands.len(),
                _ => 0,
            };
            self.measures.push(Measure { size: 1 + parts, items });
        }
    }

    /// Goes from the outside in, so that a chain is met at its first link.
    fn split_all(&mut self) {
        let definitions = Definitions::of(&self.expander.program);
        for id in (0..self.measures.len()).rev().map(ExpressionId::new) {
            if !self.measures[id].is_large() {
                continue;
            }
            let whole = match self.form(id) {
                _ if self.as_link(id).is_some() => self.split_chain(id),
                Form::Call(operator, operands) if self.may_be_variadic(*operator, &definitions) => {
                    let (operator, operands) = (*operator, operands.clone());
                    self.split_call(id, operator, &operands)
                }
                _ => continue,
            };
            let expressions = &mut self.expander.program.expressions;
            expressions.swap(id.index(), whole.index());
        }
    }

    fn may_be_variadic(&self, operator: ExpressionId, definitions: &Definitions) -> bool {
        let procedure = definitions.procedure(&self.expander.program, operator);
        procedure.is_none_or(|(lambda, _)| lambda.clauses.iter().any(|it| it.rest.is_some()))
    }

    fn split_chain(&mut self, first: ExpressionId) -> ExpressionId {
        let mut items = Vec::new();
        let mut tail = first;
        while let Some((item, rest)) = self.as_link(tail) {
            // The inner links are not to be split again.
            self.measures[tail].items = 0;
            items.push(item);
            tail = rest;
        }
        let span = self.expander.program.expressions[first].span;
        self.large_list(span, items, tail)
    }

    fn split_call(
        &mut self,
        call: ExpressionId,
        operator: ExpressionId,
        operands: &[ExpressionId],
    ) -> ExpressionId {
        let span = self.expander.program.expressions[call].span;
        let items = operands.iter().copied().map(ListItem::One).collect();
        let null = self.expander.constant(span, Constant::Null);
        let list = self.large_list(span, items, null);
        self.expander.primitive(span, Primitive::Apply, vec![operator, list])
    }

    fn large_list(&mut self, span: Span, items: Vec<ListItem>, tail: ExpressionId) -> ExpressionId {
        let items = self.quote_constants(span, &items);
        let mut parts = self.parts(span, &items);
        while parts.len() > ITEMS_IN_PART {
            parts = self.parts(span, &parts);
        }
        self.small_list(span, &parts, tail)
    }

    /// The same items, with one for each long run of constants.
    fn quote_constants(&mut self, span: Span, items: &[ListItem]) -> Vec<ListItem> {
        let constant = |item: &ListItem| match (item, self.form(item.expression())) {
            (ListItem::One(_), &Form::Constant(constant)) => Some(constant),
            _ => None,
        };
        let marked: Vec<_> = items.iter().map(|item| (*item, constant(item))).collect();
        let mut shorter = Vec::new();
        for run in marked.chunk_by(|(_, one), (_, next)| one.is_some() && next.is_some()) {
            if run.len() <= LONGEST_INLINE_RUN {
                shorter.extend(run.iter().map(|&(item, _)| item));
                continue;
            }
            let constants: Vec<_> = run.iter().filter_map(|&(_, constant)| constant).collect();
            let list = self.expander.constant_list(&constants, None);
            shorter.push(ListItem::Spliced(self.expander.build(span, Form::Constant(list))));
        }
        shorter
    }

    /// Calls of new procedures, whose lists together hold the items.
    fn parts(&mut self, span: Span, items: &[ListItem]) -> Vec<ListItem> {
        let mut parts = Vec::new();
        let mut start = 0;
        let mut size = 0;
        for end in 1..=items.len() {
            size += self.size(items[end - 1].expression());
            if end == items.len() || end - start == ITEMS_IN_PART || size >= SIZE_OF_PART {
                parts.push(self.part(span, &items[start..end]));
                start = end;
                size = 0;
            }
        }
        parts
    }

    fn part(&mut self, span: Span, items: &[ListItem]) -> ListItem {
        let null = self.expander.constant(span, Constant::Null);
        let list = self.small_list(span, items, null);
        let procedure = self.expander.procedure(span, Vec::new(), None, list);
        if let Form::Lambda(lambda) = &mut self.expander.program.expressions[procedure].form {
            lambda.name = Some(PART.into());
            lambda.stays_apart = true;
        }
        ListItem::Spliced(self.expander.build(span, Form::Call(procedure, Vec::new())))
    }

    /// Evaluates the items in order and then the tail, and joins them.
    fn small_list(&mut self, span: Span, items: &[ListItem], tail: ExpressionId) -> ExpressionId {
        let expander = &mut *self.expander;
        let variables: Vec<_> = items.iter().map(|_| expander.variable("item", span)).collect();
        let mut whole = tail;
        for (&item, &variable) in items.iter().zip(&variables).rev() {
            let operands = vec![expander.reference(span, variable), whole];
            whole = match item {
                ListItem::One(_) => expander.primitive(span, Primitive::Cons, operands),
                ListItem::Spliced(_) => expander.standard_call(span, "append", operands),
            };
        }
        for (&item, &variable) in items.iter().zip(&variables).rev() {
            whole = expander.build(span, Form::Let(vec![(variable, item.expression())], whole));
        }
        whole
    }
}
