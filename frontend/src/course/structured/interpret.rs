//! The reference semantics: walks a checked tree, with its stack on the heap.
//!
//! Every result is an `i64`. A predicate gives 0 or 1 and a procedure its number, which the type
//! check keeps apart from integers.

use framewright_ir::{Id, IdVec, ProcedureId, Span};

use super::{Atom, Expression, Local, Meaning, Node, Procedure};
use crate::course::run::{Failure, grow_stack};

pub(super) fn interpret(procedures: &IdVec<ProcedureId, Procedure>) -> Result<i64, Failure> {
    let running = ProcedureId::new(procedures.len() - 1);
    let mut machine = Machine {
        procedures,
        running,
        nodes: &procedures[running].nodes,
        base: 0,
        locals: vec![0; procedures[running].locals.len()],
        pending: Vec::new(),
        arguments: Vec::new(),
    };
    let mut step = Step::Evaluate(procedures[running].body);
    loop {
        step = match step {
            Step::Evaluate(node) => machine.evaluate(node)?,
            Step::Give(value) => match machine.pending.pop() {
                Some(work) => machine.resume(work, value),
                None => return Ok(value),
            },
        };
    }
}

enum Step {
    Evaluate(Node),
    Give(i64),
}

/// What is left to do with a result.
enum Pending {
    Negate,
    Choose(Node, Node),
    Store(Local),
    /// Go on with a sequence, of which this many effects have run.
    Continue(Node, u32),
    Return(ProcedureId),
}

struct Machine<'a> {
    procedures: &'a IdVec<ProcedureId, Procedure>,
    running: ProcedureId,
    nodes: &'a IdVec<Node, (Expression, Span)>,
    /// Where the running procedure's locals start. They reach to the end of `locals`.
    base: usize,
    locals: Vec<i64>,
    pending: Vec<Pending>,
    /// Holds a call's arguments while a tail call replaces the locals that they came from.
    arguments: Vec<i64>,
}

impl Machine<'_> {
    fn evaluate(&mut self, node: Node) -> Result<Step, Failure> {
        let (expression, span) = &self.nodes[node];
        Ok(match *expression {
            Expression::Not(predicate) => self.after(predicate, Pending::Negate),
            Expression::If(test, yes, no) => self.after(test, Pending::Choose(yes, no)),
            Expression::Set(local, value) => self.after(value, Pending::Store(local)),
            Expression::Sequence(..) => self.sequence(node, 0),
            Expression::Call(callee, ref arguments) => {
                self.call(callee, arguments).ok_or_else(|| Failure::stack_overflow(*span))?
            }
            _ => Step::Give(self.at_once(node).expect("it has no expression within it")),
        })
    }

    /// The result of an expression that has no other within it and calls nothing.
    #[inline(always)]
    fn at_once(&self, node: Node) -> Option<i64> {
        Some(match self.nodes[node].0 {
            Expression::Atom(atom) => self.atom(atom),
            Expression::Arithmetic(binop, left, right) => {
                binop.apply(self.atom(left), self.atom(right))
            }
            Expression::Compare(relop, left, right) => {
                relop.holds(self.atom(left), self.atom(right)).into()
            }
            Expression::Truth(truth) => truth.into(),
            _ => return None,
        })
    }

    #[inline(always)]
    fn after(&mut self, node: Node, work: Pending) -> Step {
        if let Some(value) = self.at_once(node) {
            return self.resume(work, value);
        }
        self.pending.push(work);
        Step::Evaluate(node)
    }

    #[inline(always)]
    fn resume(&mut self, work: Pending, value: i64) -> Step {
        match work {
            Pending::Negate => Step::Give(1 - value),
            Pending::Choose(yes, no) => Step::Evaluate(if value == 1 { yes } else { no }),
            Pending::Store(local) => {
                self.locals[self.base + local.index()] = value;
                Step::Give(value)
            }
            Pending::Continue(node, done) => self.sequence(node, done),
            Pending::Return(caller) => {
                self.locals.truncate(self.base);
                self.base -= self.procedures[caller].locals.len();
                self.switch_to(caller);
                Step::Give(value)
            }
        }
    }

    /// Goes on with a sequence, of which `done` effects have run.
    fn sequence(&mut self, node: Node, done: u32) -> Step {
        let nodes = self.nodes;
        let Expression::Sequence(effects, last) = &nodes[node].0 else {
            unreachable!("only a sequence is continued")
        };
        for (&effect, done) in effects[done as usize..].iter().zip(done + 1..) {
            // Most effects are this simple, and a trip through `pending` would double their cost.
            if let Expression::Set(local, value) = nodes[effect].0
                && let Some(value) = self.at_once(value)
            {
                self.locals[self.base + local.index()] = value;
            } else {
                self.pending.push(Pending::Continue(node, done));
                return Step::Evaluate(effect);
            }
        }
        Step::Evaluate(*last)
    }

    fn switch_to(&mut self, procedure: ProcedureId) {
        (self.running, self.nodes) = (procedure, &self.procedures[procedure].nodes);
    }

    /// Enters a procedure, unless the stack is full.
    fn call(&mut self, callee: Atom, arguments: &[Atom]) -> Option<Step> {
        let callee = ProcedureId::new(self.atom(callee) as usize);
        for &argument in arguments {
            self.arguments.push(self.atom(argument));
        }
        // With nothing left to do but return, this is a tail call, and it reuses the frame.
        if !matches!(self.pending.last(), None | Some(Pending::Return(_))) {
            self.pending.push(Pending::Return(self.running));
            self.base = self.locals.len();
        }
        let procedure = &self.procedures[callee];
        self.locals.truncate(self.base);
        grow_stack(&mut self.locals, procedure.locals.len())?;
        grow_stack(&mut self.pending, procedure.nodes.len() + 1)?;
        self.locals.append(&mut self.arguments);
        self.locals.resize(self.base + procedure.locals.len(), 0);
        self.switch_to(callee);
        Some(Step::Evaluate(procedure.body))
    }

    fn atom(&self, atom: Atom) -> i64 {
        match atom.meaning {
            Meaning::Integer(value) => value,
            Meaning::Local(local) => self.locals[self.base + local.index()],
            Meaning::Procedure(id) => id.0.into(),
        }
    }
}
