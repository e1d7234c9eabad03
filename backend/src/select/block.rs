//! Selects one block's instructions, last first, so that each tree is as large as it can be.

use std::sync::Arc;

use framewright_ir::{self as ir, IdVec, Kind, Operand, Symbol, Variable, VariableInfo};
use framewright_rewrites::{Dead, Head, Question, RuleSet, Sort, Stage, Term};

use super::lower::{Lowering, Unsorted};
use super::prices::{CHECKED, CONDITION, FLOAT, Goal, REGISTER, STORE};
use super::solved::Solved;
use super::tree::{Forest, Tree, TreeBuilder, has_term};
use crate::code::{
    Guard, Instruction, Machine, Operation, Point, SlowPath, Source, Test, Unnumbered,
};
use crate::x64::Opcode;

/// A term for which the rules find no instructions, and the source text that it stands for.
#[derive(Debug)]
pub struct Unselectable(pub Box<Term>, pub ir::Span);

pub struct Selector<'a> {
    pub rules: &'a RuleSet,
    pub goal: Goal,
    pub forest: &'a mut Forest,
    pub variables: &'a mut IdVec<Variable, VariableInfo>,
    pub block: &'a ir::Block,
    /// Takes what was asked and answered, if that is wanted. Its points count from the block's
    /// first instruction.
    pub solved: Option<&'a mut Vec<Solved>>,
}

struct Progress {
    /// The position of the instruction that is being selected.
    root: usize,
    done: Unsorted,
    is_absorbed: Vec<bool>,
    /// Until they are sorted, the points of these are indices into `done`.
    solved: Vec<Solved>,
}

impl Progress {
    /// Takes out what was solved, in the order of the block, with its points numbered from the
    /// block's first instruction.
    fn take_solved(&mut self) -> Vec<Solved> {
        let mut order: Vec<usize> = (0..self.done.len()).collect();
        order.sort_by_key(|&index| self.done[index].0);
        let mut ranks = vec![0; order.len()];
        for (rank, index) in order.into_iter().enumerate() {
            ranks[index] = rank as u32;
        }
        let mut solved = std::mem::take(&mut self.solved);
        solved.reverse();
        for tree in &mut solved {
            tree.renumber(|point| Point(ranks[point.0 as usize]));
        }
        solved
    }
}

impl Selector<'_> {
    pub fn select(mut self) -> Result<Unnumbered, Unselectable> {
        let ir::Block { ref parameters, ref instructions, tail_arm, cold } = *self.block;
        self.forest.enter(instructions);
        let mut progress = Progress {
            root: 0,
            done: Vec::with_capacity(instructions.len()),
            is_absorbed: vec![false; instructions.len()],
            solved: Vec::new(),
        };
        for (root, instruction) in instructions.iter().enumerate().rev() {
            if progress.is_absorbed[root] {
                continue;
            }
            progress.root = root;
            let asked = progress.solved.len();
            let operation = self.operation(&instruction.operation, &mut progress)?;
            for solved in &mut progress.solved[asked..] {
                solved.root = Point(progress.done.len() as u32);
            }
            progress.done.push((root, Instruction { operation, span: instruction.span }));
        }

        if let Some(solved) = self.solved {
            solved.extend(progress.take_solved());
        }
        progress.done.sort_by_key(|&(position, _)| position);
        let passed = match instructions.last().map(|last| &last.operation) {
            Some(ir::Operation::Jump { arguments }) => arguments.clone(),
            _ => Vec::new(),
        };
        let instructions = progress.done.into_iter().map(|(_, it)| it).collect();
        Ok(Unnumbered { parameters: parameters.clone(), instructions, passed, tail_arm, cold })
    }

    fn operation(
        &mut self,
        operation: &ir::Operation,
        progress: &mut Progress,
    ) -> Result<Operation<Variable>, Unselectable> {
        use ir::Operation::*;
        Ok(match *operation {
            _ if has_term(operation) => {
                let to = operation.results()[0];
                let sort = if self.variables[to].kind == Kind::Float { FLOAT } else { REGISTER };
                let tree = self.tree_builder(progress).of_operation();
                self.lower(tree, sort, progress, |lowering| lowering.definition(0, to))?
            }
            Store { .. } => {
                let tree = self.tree_builder(progress).of_operation();
                self.lower(tree, STORE, progress, |lowering| lowering.store())?
            }
            Checked { to, left, right, guard, .. } => {
                let tree = self.tree_builder(progress).of_operation();
                let machine =
                    self.lower(tree, CHECKED, progress, |lowering| lowering.machine(0))?;
                let slow = self.slow_path(guard.slow, &[left, right], Kind::Word);
                let guard = self.guard(guard, left, right, progress)?.map(Box::new);
                Operation::Checked { to, machine, guard, slow }
            }
            Check { test, failure, ref arguments } => {
                let failure = self.slow_path(failure, arguments, Kind::Word);
                Operation::Check { test: self.test(test, progress)?, failure }
            }
            Branch { test, guard: None } => {
                Operation::Branch { test: self.test(test, progress)?, guard: None }
            }
            Branch { test, guard: Some(guard) } => {
                let slow = self.slow_path(guard.slow, &[test.left, test.right], Kind::Word);
                let fast = self.guard(guard, test.left, test.right, progress)?;
                let guard = fast.map(|fast| Guard { test: fast, slow, negated: test.negated });
                Operation::Branch { test: self.test(test, progress)?, guard: guard.map(Box::new) }
            }
            _ => self.without_choice(operation),
        })
    }

    /// An operation that has only one form.
    fn without_choice(&self, operation: &ir::Operation) -> Operation<Variable> {
        use ir::Operation::*;
        match operation.clone() {
            Copy { to, from } => Operation::Copy { to, from },
            Unary { to, operand, .. } => {
                let machine = Machine::new(Opcode::Mov, [Source::Value(operand)]);
                Operation::Compute { to, machine }
            }
            Allocate { to, bytes, tag } => Operation::Allocate { to, bytes, tag },
            SlowCall { results, callee, arguments } => {
                let kind = results.first().map_or(Kind::Word, |&it| self.variables[it].kind);
                Operation::SlowCall { results, slow: self.slow_path(callee, &arguments, kind) }
            }
            Call { results, callee, arguments } => Operation::Call { results, callee, arguments },
            Jump { .. } => Operation::Jump,
            Return { values } => Operation::Return { values },
            TailCall { callee, arguments } => Operation::TailCall { callee, arguments },
            Fail { failure, arguments } => {
                Operation::Fail { failure: self.slow_path(failure, &arguments, Kind::Word) }
            }
            _ => unreachable!("the rules select every other operation"),
        }
    }

    fn test(
        &mut self,
        test: ir::Test,
        progress: &mut Progress,
    ) -> Result<Test<Variable>, Unselectable> {
        let tree = self.tree_builder(progress).of_test(test);
        let mut lowered = self.lower(tree, CONDITION, progress, |lowering| lowering.test(0))?;
        if test.negated {
            lowered.condition = lowered.condition.opposite();
        }
        Ok(lowered)
    }

    /// The test that the fast path will do, unless it surely will.
    fn guard(
        &mut self,
        guard: ir::Guard,
        left: Operand,
        right: Operand,
        progress: &mut Progress,
    ) -> Result<Option<Test<Variable>>, Unselectable> {
        let tree = self.tree_builder(progress).of_guard(guard, left, right);
        if tree.term[..] == [Head::Integer(1)] {
            return Ok(None);
        }
        self.lower(tree, CONDITION, progress, |lowering| Some(lowering.test(0)))
    }

    fn slow_path(&self, callee: Symbol, arguments: &[Operand], result: Kind) -> SlowPath<Variable> {
        let with_kinds =
            arguments.iter().map(|&argument| (argument, argument.kind(self.variables)));
        SlowPath::new(callee, with_kinds, result)
    }

    fn tree_builder(&self, progress: &Progress) -> TreeBuilder<'_> {
        self.forest.tree_builder(&self.block.instructions, progress.root)
    }

    /// Solves a tree, and lets `finish` make the root's own part of the answer.
    fn lower<T>(
        &mut self,
        mut tree: Tree,
        sort: Sort,
        progress: &mut Progress,
        finish: impl FnOnce(&mut Lowering) -> T,
    ) -> Result<T, Unselectable> {
        let instructions = &self.block.instructions;
        let term = std::mem::take(&mut tree.term);
        let question = Question { stage: Stage::Select, term, sort, dead: Dead::default() };
        let Some(answer) = self.rules.solve(&question, self.goal.prices()) else {
            return Err(Unselectable(Box::new(question.term), instructions[progress.root].span));
        };
        for &(_, position) in &tree.absorbed {
            progress.is_absorbed[position] = true;
        }

        let mut lowering = Lowering::new(
            &tree,
            &answer.choices,
            instructions,
            progress.root,
            self.variables,
            &mut progress.done,
        );
        let finished = finish(&mut lowering);
        if self.solved.is_some() {
            let made = lowering.made.iter();
            progress.solved.push(Solved {
                question,
                answer: Arc::clone(&answer),
                goal: self.goal,
                inputs: tree.inputs.iter().map(|&(input, _)| input).collect(),
                root: Point(0),
                parts: made.map(|it| (it.choices.clone(), Point(it.index as u32))).collect(),
            });
        }
        Ok(finished)
    }
}
