//! Forks and joins. A join that control reaches only once takes no block of its own.

use framewright_ir::{Block, BlockId, Guard, Kind, Operand, Operation, Span, Test, id};
use smallvec::SmallVec;

use super::results::Shape;
use super::{Lowering, Reached, Value};

id! {
    /// A place that control is about to reach in any number of ways.
    pub(super) struct JoinId;
}

pub(super) type Values = SmallVec<[Value; 2]>;

#[derive(Debug)]
pub(super) struct Join {
    /// What each arrival brings, if anything.
    pub shape: Option<Shape>,
    /// The form that waits there.
    pub span: Span,
    /// Blocks that still lack their last instruction.
    arrivals: SmallVec<[(BlockId, Values); 2]>,
}

impl Lowering<'_> {
    pub(super) fn join(&mut self, shape: Option<Shape>) -> JoinId {
        self.joins.push(Join { shape, span: self.builder.span, arrivals: SmallVec::new() })
    }

    pub(super) fn block(&mut self, id: BlockId) -> &mut Block {
        &mut self.builder.procedure().graph[id]
    }

    pub(super) fn current_block(&mut self) -> &mut Block {
        self.block(self.builder.current())
    }

    /// A block that is cold if the present one is.
    pub(super) fn new_block(&mut self) -> BlockId {
        let (block, cold) = (self.builder.block(), self.current_block().cold);
        self.block(block).cold = cold;
        block
    }

    /// Ends the present block by going to a join.
    pub(super) fn arrive(&mut self, join: JoinId, values: impl IntoIterator<Item = Value>) {
        self.joins[join].arrivals.push((self.builder.current(), values.into_iter().collect()));
    }

    /// Goes on if the test holds, and else to the join.
    pub(super) fn branch(&mut self, test: Test, guard: Option<Guard>, otherwise: JoinId) {
        let [yes, no] = [self.new_block(), self.new_block()];
        self.builder.end(Operation::Branch { test, guard }, &[yes, no]);
        self.joins[otherwise].arrivals.push((no, Values::new()));
        self.builder.switch_to(yes);
    }

    pub(super) fn go_on_if(&mut self, test: Test, otherwise: JoinId) {
        self.branch(test, None, otherwise);
    }

    pub(super) fn is_reached(&self, join: JoinId) -> bool {
        !self.joins[join].arrivals.is_empty()
    }

    /// Goes on from a join, to which nothing more will come.
    pub(super) fn resume(&mut self, join: JoinId) -> Reached<Values> {
        let mut arrivals = std::mem::take(&mut self.joins[join].arrivals);
        if arrivals.len() <= 1 {
            let (block, values) = arrivals.pop()?;
            self.builder.switch_to(block);
            return Some(values);
        }
        let kinds = self.joins[join].shape.map_or(Vec::new(), Shape::kinds);
        let (target, mut cold) = (self.builder.block(), true);
        for (block, values) in arrivals {
            self.builder.switch_to(block);
            cold &= self.block(block).cold;
            let arguments =
                values.into_iter().zip(&kinds).map(|(value, &kind)| self.held_as(value, kind));
            let arguments = arguments.collect();
            self.builder.jump(target, arguments);
        }
        self.block(target).cold = cold;
        self.builder.switch_to(target);
        Some(
            kinds
                .iter()
                .map(|&kind| {
                    Value::of_kind(self.builder.parameter(target, None, kind).into(), kind)
                })
                .collect(),
        )
    }

    /// Goes on from a join that is seldom reached.
    pub(super) fn resume_cold(&mut self, join: JoinId) -> Reached {
        self.joins[join]
            .arrivals
            .clone()
            .iter()
            .for_each(|&(block, _)| self.block(block).cold = true);
        self.resume(join).map(drop)
    }
}

impl Value {
    pub(super) fn of_kind(operand: Operand, kind: Kind) -> Value {
        if kind == Kind::Float { Value::Float(operand) } else { Value::Object(operand) }
    }
}
