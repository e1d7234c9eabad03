//! Forks and joins. A join that control reaches only once takes no block of its own.

use framewright_ir::{Block, BlockId, Guard, Operand, Operation, Span, Test, id};
use smallvec::SmallVec;

use super::Writer;
use crate::lower::value::{Reached, Shape, Value, Values};

id! {
    /// A place that control is about to reach in any number of ways.
    pub struct JoinId;
}

/// Where the value of an expression goes.
#[derive(Clone, Copy, Debug)]
pub enum Destination {
    Return,
    Join(JoinId),
    /// To the first if it is true, and else to the second.
    Branch([JoinId; 2]),
}

#[derive(Debug)]
pub struct Join {
    /// What each arrival brings, if anything.
    pub shape: Option<Shape>,
    /// The form that waits there.
    pub span: Span,
    /// Blocks that still lack their last instruction.
    arrivals: SmallVec<[(BlockId, Values); 2]>,
}

impl Writer<'_, '_> {
    pub fn join(&mut self, shape: Option<Shape>) -> JoinId {
        self.joins.push(Join { shape, span: self.builder.span, arrivals: SmallVec::new() })
    }

    pub fn block(&mut self, id: BlockId) -> &mut Block {
        &mut self.builder.procedure().graph[id]
    }

    pub fn current_block(&mut self) -> &mut Block {
        self.block(self.builder.current())
    }

    /// A block that is cold if the present one is.
    pub fn new_block(&mut self) -> BlockId {
        let block = self.builder.block();
        let cold = self.current_block().cold;
        self.block(block).cold = cold;
        block
    }

    /// Ends the present block by going to a join.
    pub fn arrive(&mut self, join: JoinId, values: impl IntoIterator<Item = Value>) {
        self.joins[join].arrivals.push((self.builder.current(), values.into_iter().collect()));
    }

    /// Goes on if the test holds, and else to the join.
    pub fn branch(&mut self, test: Test, guard: Option<Guard>, otherwise: JoinId) {
        let [yes, no] = [self.new_block(), self.new_block()];
        self.builder.end(Operation::Branch { test, guard }, &[yes, no]);
        self.joins[otherwise].arrivals.push((no, Values::new()));
        self.builder.switch_to(yes);
    }

    pub fn go_on_if(&mut self, test: Test, otherwise: JoinId) {
        self.branch(test, None, otherwise);
    }

    pub fn is_reached(&self, join: JoinId) -> bool {
        !self.joins[join].arrivals.is_empty()
    }

    /// Goes on from a join, to which nothing more will come.
    pub fn resume(&mut self, join: JoinId) -> Reached<Values> {
        let mut arrivals = std::mem::take(&mut self.joins[join].arrivals);
        if arrivals.len() <= 1 {
            let (block, values) = arrivals.pop()?;
            self.builder.switch_to(block);
            return Some(values);
        }
        let kinds = self.joins[join].shape.map_or(Vec::new(), Shape::kinds);
        let target = self.builder.block();
        let mut cold = true;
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
    pub fn resume_cold(&mut self, join: JoinId) -> Reached {
        self.joins[join]
            .arrivals
            .clone()
            .iter()
            .for_each(|&(block, _)| self.block(block).cold = true);
        self.resume(join).map(drop)
    }

    /// Goes on from a join that has been brought one object.
    pub fn only_object(&mut self, join: JoinId) -> Operand {
        let values = self.resume(join).expect("the join has been reached");
        self.object(values[0])
    }
}
