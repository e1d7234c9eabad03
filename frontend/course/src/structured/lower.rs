//! Turns a well-typed tree into the graph.
//!
//! Afterwards each procedure is in SSA form. Predicates have become edges, without
//! the arms that `(true)` and `(false)` rule out; all other calls stand as they were written. This
//! is also where a path that reads a variable before any `set!` of it comes to light.

use framewright_ir::course::RunTime;
use framewright_ir::{
    BlockId, Builder, Callee, Data, Diagnostic, Id, IdVec, Kind, Linkage, Operand, Operation,
    ProcedureId, Program, Symbol, Word,
};
use framewright_reader::deeper;

use super::locals::{Locals, add_parameter};
use super::tree::{Atom, Expression, Local, Meaning, Node, Procedure};
use super::words;
use crate::errors::Errors;
use crate::merge;

pub(super) fn lower(
    source: &IdVec<ProcedureId, Procedure>,
    run_time: RunTime,
) -> Result<Program, Vec<Diagnostic>> {
    let mut errors = Errors::default();
    let mut procedures: IdVec<ProcedureId, _> =
        source.iter().map(|procedure| lower_procedure(procedure, source, &mut errors)).collect();
    errors.finish()?;
    let mut addressed = Vec::new();
    for instruction in procedures.iter().flat_map(|procedure| procedure.instructions()) {
        instruction.operation.each_operand(|operand| {
            if let Operand::Address(Symbol::Procedure(id), _) = *operand {
                addressed.push(id);
            }
        });
    }
    for id in addressed {
        procedures[id].linkage = Linkage::Standard;
    }
    let entry = ProcedureId::new(procedures.len() - 1);
    procedures[entry].linkage = Linkage::Fixed;
    let mut data = IdVec::default();
    if run_time.has_heap {
        data.push(Data { name: "heap".into(), words: vec![Word::Bits(0)] });
    }
    let externals = IdVec::default();
    Ok(Program { procedures, entry, data, externals, host: None, notation: None })
}

fn lower_procedure(
    source: &Procedure,
    procedures: &IdVec<ProcedureId, Procedure>,
    errors: &mut Errors,
) -> framewright_ir::Procedure {
    let mut builder = Builder::new(&source.name, source.span, Linkage::Known, vec![Kind::Word]);
    let entry = builder.entry();
    let mut locals = Locals::new(&source.locals);
    for (local, info) in source.locals.entries().take(source.parameters) {
        let parameter = builder.parameter(entry, info.name.as_deref(), Kind::Word);
        locals.write(local, entry, parameter.into());
    }
    let mut lowering = Lowering { source, procedures, builder, locals, errors };
    lowering.tail(source.body);
    lowering.builder.finish()
}

/// The unfinished blocks in which a predicate has turned out true, and false.
#[derive(Default)]
struct Outcomes {
    yes: Vec<BlockId>,
    no: Vec<BlockId>,
}

struct Lowering<'a> {
    source: &'a Procedure,
    procedures: &'a IdVec<ProcedureId, Procedure>,
    builder: Builder,
    locals: Locals<'a>,
    errors: &'a mut Errors,
}

impl<'a> Lowering<'a> {
    /// Runs the effects that lead up to a node's last expression, and gives that expression.
    fn enter(&mut self, mut node: Node) -> &'a Expression {
        loop {
            let (expression, span) = &self.source.nodes[node];
            self.builder.span = *span;
            let Expression::Sequence(effects, last) = expression else { return expression };
            for &effect in effects {
                deeper(|| self.effect(effect));
            }
            node = *last;
        }
    }

    fn tail(&mut self, node: Node) {
        let exit = match *self.enter(node) {
            Expression::If(test, yes, no) => {
                let outcomes = deeper(|| self.predicate(test));
                let conditional = !outcomes.yes.is_empty() && !outcomes.no.is_empty();
                for (blocks, arm) in [(outcomes.yes, yes), (outcomes.no, no)] {
                    if blocks.is_empty() {
                        continue;
                    }
                    self.continue_from(&blocks, arm);
                    if conditional {
                        self.start_tail_arm();
                    }
                    deeper(|| self.tail(arm));
                }
                return;
            }
            Expression::Call(callee, ref arguments) => match self.call(callee, arguments) {
                Some((callee, arguments)) => Operation::TailCall { callee, arguments },
                None => Operation::Return { values: vec![Operand::Integer(0)] },
            },
            ref other => Operation::Return { values: vec![self.value(other, None)] },
        };
        self.builder.push(exit);
    }

    fn start_tail_arm(&mut self) {
        let mut block = self.builder.current();
        // The block may hold the end of the predicate, which is no part of the arm.
        if !self.builder.procedure().graph[block].instructions.is_empty() {
            block = self.join(&[block]);
        }
        self.builder.procedure().graph[block].tail_arm = true;
    }

    /// Computes a value, into a variable with the local's name if it is meant for one.
    fn value(&mut self, expression: &Expression, local: Option<Local>) -> Operand {
        let name = local.and_then(|local| self.source.locals[local].name.as_deref());
        match *expression {
            Expression::Atom(atom) => self.atom(atom),
            Expression::Arithmetic(binop, left, right) => {
                let left = self.atom(left);
                let right = self.atom(right);
                let to = self.builder.variable(name, Kind::Word);
                words::arithmetic(&mut self.builder, to, binop, left, right);
                to.into()
            }
            Expression::Allocate(bytes, contents) => {
                let bytes = self.atom(bytes);
                let to = self.builder.variable(name, Kind::Word);
                words::allocate(&mut self.builder, to, bytes, contents);
                to.into()
            }
            Expression::Load(base, offset) => {
                let base = self.atom(base);
                let offset = self.atom(offset);
                let to = self.builder.variable(name, Kind::Word);
                words::load(&mut self.builder, to, base, offset);
                to.into()
            }
            Expression::Call(callee, ref arguments) => {
                let Some((callee, arguments)) = self.call(callee, arguments) else {
                    return Operand::Integer(0);
                };
                let to = self.builder.variable(name, Kind::Word);
                self.builder.push(Operation::Call { results: vec![to], callee, arguments });
                to.into()
            }
            Expression::If(test, yes, no) => {
                let (ends, values) = self.arms(test, yes, no, |this, arm| {
                    let last = this.enter(arm);
                    this.value(last, None)
                });
                if let [only] = values[..] {
                    return only;
                }
                let join = self.join(&ends);
                add_parameter(&mut self.builder, join, name, ends.into_iter().zip(values))
            }
            _ => unreachable!("the parser allows only values here"),
        }
    }

    fn effect(&mut self, node: Node) {
        match *self.enter(node) {
            Expression::Set(local, value) => {
                let last = self.enter(value);
                let mut from = self.value(last, Some(local));
                // Another name for a procedure needs no variable: calls through it stay direct.
                let is_alias = matches!(from, Operand::Address(..));
                let name = self.source.locals[local].name.as_deref();
                let variables = &self.builder.procedure().variables;
                let named = from.place().and_then(|variable| variables[variable].name.as_deref());
                if !is_alias && name.is_some() && named != name {
                    let to = self.builder.variable(name, Kind::Word);
                    self.builder.push(Operation::Copy { to, from });
                    from = to.into();
                }
                self.locals.write(local, self.builder.current(), from);
            }
            Expression::Store(atoms) => {
                let [base, offset, value] = atoms.map(|atom| self.atom(atom));
                words::store(&mut self.builder, base, offset, value);
            }
            Expression::If(test, yes, no) => {
                let (ends, _) = self.arms(test, yes, no, Self::effect);
                if ends.len() > 1 {
                    self.join(&ends);
                }
            }
            _ => unreachable!("the parser allows only effects here"),
        }
    }

    fn predicate(&mut self, node: Node) -> Outcomes {
        match *self.enter(node) {
            Expression::Truth(true) => Outcomes { yes: vec![self.builder.current()], no: vec![] },
            Expression::Truth(false) => Outcomes { yes: vec![], no: vec![self.builder.current()] },
            Expression::Not(predicate) => {
                let Outcomes { yes, no } = deeper(|| self.predicate(predicate));
                Outcomes { yes: no, no: yes }
            }
            Expression::Compare(relop, left, right) => {
                let test = relop.test(self.atom(left), self.atom(right));
                let yes = self.builder.block();
                let no = self.builder.block();
                self.builder.branch(test, yes, no);
                Outcomes { yes: vec![yes], no: vec![no] }
            }
            Expression::If(test, yes, no) => {
                let (_, arms) = self.arms(test, yes, no, Self::predicate);
                let union = |first: Outcomes, second: Outcomes| Outcomes {
                    yes: merge(first.yes, second.yes),
                    no: merge(first.no, second.no),
                };
                arms.into_iter().fold(Outcomes::default(), union)
            }
            _ => unreachable!("the parser allows only predicates here"),
        }
    }

    /// Lowers the arms that the test can reach. Gives the block that each ends in, and its result.
    fn arms<T>(
        &mut self,
        test: Node,
        yes: Node,
        no: Node,
        lower_arm: impl Fn(&mut Self, Node) -> T,
    ) -> (Vec<BlockId>, Vec<T>) {
        let span = self.builder.span;
        let outcomes = deeper(|| self.predicate(test));
        let mut ends = Vec::new();
        let mut results = Vec::new();
        for (blocks, arm) in [(outcomes.yes, yes), (outcomes.no, no)] {
            if !blocks.is_empty() {
                self.continue_from(&blocks, arm);
                results.push(deeper(|| lower_arm(self, arm)));
                ends.push(self.builder.current());
            }
        }
        self.builder.span = span;
        (ends, results)
    }

    /// Goes on to an arm from all of these unfinished blocks.
    fn continue_from(&mut self, blocks: &[BlockId], arm: Node) {
        self.builder.span = self.source.nodes[arm].1;
        if let [only] = *blocks {
            self.builder.switch_to(only);
        } else {
            self.join(blocks);
        }
    }

    /// Ends each block with a jump to a new one, and goes on there.
    fn join(&mut self, blocks: &[BlockId]) -> BlockId {
        let join = self.builder.block();
        for &block in blocks {
            self.builder.switch_to(block);
            self.builder.jump(join, Vec::new());
        }
        self.builder.switch_to(join);
        join
    }

    /// None for a call with the wrong number of arguments, which becomes a fault. A language
    /// without types may have one behind a test that it never passes.
    fn call(&mut self, callee: Atom, arguments: &[Atom]) -> Option<(Callee, Vec<Operand>)> {
        let callee = match self.atom(callee) {
            Operand::Address(Symbol::Procedure(id), _)
                if self.procedures[id].parameters != arguments.len() =>
            {
                words::trap(&mut self.builder);
                return None;
            }
            Operand::Address(symbol, _) => Callee::Direct(symbol),
            code => Callee::Indirect(code, Linkage::Standard),
        };
        Some((callee, arguments.iter().map(|&argument| self.atom(argument)).collect()))
    }

    fn atom(&mut self, atom: Atom) -> Operand {
        match atom.meaning {
            Meaning::Integer(value) => Operand::Integer(value),
            Meaning::Procedure(id) => Operand::Address(Symbol::Procedure(id), 0),
            Meaning::Local(_) if self.errors.is_full() => Operand::Integer(0),
            Meaning::Local(local) => {
                let block = self.builder.current();
                if let Some(value) = self.locals.read(local, block, &mut self.builder) {
                    return value;
                }
                let name = self.source.locals[local].name.as_deref().unwrap_or_default();
                let message = format!("`{name}` is read here, but not every path has set it");
                self.errors.push(Diagnostic::error(atom.span, message));
                Operand::Integer(0)
            }
        }
    }
}
