//! Flattens trees into the interpreter's instructions.
//!
//! A frame has a slot for each local. The slots after those hold the constants of the instruction
//! at hand and the arguments of a call, where they start the callee's frame.

use std::cmp::Ordering;

use framewright_ir::course::{Binop, Relop};
use framewright_ir::{Id, IdVec, ProcedureId, Span, id};
use framewright_reader::deeper;

use super::super::tree::{Atom, Contents, Expression, Meaning, Node, Procedure};

/// The word for the first procedure's label. The others follow it.
const FIRST_LABEL: i64 = 1 << 44;

id! {
    /// A word of a frame.
    pub(super) struct Slot;
}

/// A `target` is a position among the instructions.
pub(super) enum Instruction {
    Constant {
        to: Slot,
        value: i64,
    },
    Copy {
        to: Slot,
        from: Slot,
    },
    Compute {
        to: Slot,
        binop: Binop,
        left: Slot,
        right: Slot,
    },
    /// Adds a constant, which is most of the arithmetic in most programs.
    Offset {
        to: Slot,
        from: Slot,
        amount: i64,
    },
    Allocate {
        to: Slot,
        bytes: Slot,
        contents: Contents,
    },
    Load {
        to: Slot,
        base: Slot,
        offset: Slot,
    },
    Store {
        base: Slot,
        offset: Slot,
        value: Slot,
    },
    Jump {
        target: u32,
    },
    JumpIf {
        orderings: Orderings,
        left: Slot,
        right: Slot,
        target: u32,
    },
    JumpIfConstant {
        orderings: Orderings,
        left: Slot,
        right: i64,
        target: u32,
    },
    Call {
        result: Slot,
        call: Call,
    },
    TailCall {
        call: Call,
    },
    Return {
        value: Slot,
    },
}

pub(super) struct Call {
    pub callee: Callee,
    pub arguments: Box<[Slot]>,
    /// The slot after the caller's locals.
    pub first: Slot,
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    Known(ProcedureId),
    In(Slot),
}

/// A set of less, equal and greater, as bits from the lowest. Testing it takes no branch.
#[derive(Clone, Copy)]
pub(super) struct Orderings(u8);

impl Orderings {
    fn of(relop: Relop) -> Self {
        // Against 1, the integers 0, 1 and 2 are less, equal and greater.
        let bit = |left: i64| u8::from(relop.holds(left, 1)) << left;
        Self(bit(0) | bit(1) | bit(2))
    }

    #[inline(always)]
    pub fn include(self, left: i64, right: i64) -> bool {
        let rank = left.cmp(&right) as i8 - Ordering::Less as i8;
        (self.0 >> rank) & 1 == 1
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub start: u32,
    pub parameters: u32,
    /// How many slots the procedure uses.
    pub slots: u32,
}

#[derive(Default)]
pub(super) struct Code {
    pub instructions: Vec<Instruction>,
    pub spans: Vec<Span>,
    pub entries: IdVec<ProcedureId, Entry>,
}

impl Code {
    pub fn of(procedures: &IdVec<ProcedureId, Procedure>) -> Self {
        let mut code = Code::default();
        for procedure in procedures.iter() {
            let start = code.instructions.len() as u32;
            let slots = procedure.locals.len() as u32;
            let span = procedure.span;
            let mut flattener = Flattener { procedure, code: &mut code, slots, span };
            flattener.value(procedure.body, Destination::Caller);
            let slots = flattener.slots;
            code.entries.push(Entry { start, parameters: procedure.parameters as u32, slots });
        }
        code
    }

    /// The procedure whose label is this word.
    #[inline]
    pub fn entry_at(&self, word: i64) -> Result<Entry, String> {
        let entry = self.entries.get(word.wrapping_sub(FIRST_LABEL) as usize);
        entry.copied().ok_or_else(|| format!("this calls {word}, which is not a label"))
    }
}

/// Where an expression's result goes.
#[derive(Clone, Copy)]
enum Destination {
    Slot(Slot),
    Caller,
    /// It is an effect.
    Nowhere,
}

/// The positions of jumps whose target is yet to come.
type Jumps = Vec<usize>;

struct Flattener<'a> {
    procedure: &'a Procedure,
    code: &'a mut Code,
    slots: u32,
    span: Span,
}

impl<'a> Flattener<'a> {
    /// Flattens the effects that lead up to a node's last expression, and gives that expression.
    fn enter(&mut self, mut node: Node) -> &'a Expression {
        loop {
            let (expression, span) = &self.procedure.nodes[node];
            self.span = *span;
            let Expression::Sequence(effects, last) = expression else { return expression };
            for &effect in effects {
                self.value(effect, Destination::Nowhere);
            }
            node = *last;
        }
    }

    fn value(&mut self, node: Node, destination: Destination) {
        deeper(|| match (self.enter(node), destination) {
            (&Expression::If(test, yes, no), _) => {
                let mut to_no = Jumps::new();
                let mut to_end = Jumps::new();
                self.jump_when(false, test, &mut to_no);
                self.value(yes, destination);
                if !matches!(destination, Destination::Caller) {
                    self.jump(Instruction::Jump { target: 0 }, &mut to_end);
                }
                self.land(to_no);
                self.value(no, destination);
                self.land(to_end);
            }
            (&Expression::Set(local, value), _) => {
                self.value(value, Destination::Slot(Slot(local.0)))
            }
            (&Expression::Store([base, offset, value]), _) => {
                let base = self.slot(base, 0);
                let offset = self.slot(offset, 1);
                let value = self.slot(value, 2);
                self.push(Instruction::Store { base, offset, value });
            }
            (Expression::Call(callee, arguments), Destination::Caller) => {
                let call = self.call(*callee, arguments);
                self.push(Instruction::TailCall { call });
            }
            (&Expression::Atom(atom), Destination::Caller) => {
                let value = self.slot(atom, 0);
                self.push(Instruction::Return { value });
            }
            (operation, Destination::Caller) => {
                let value = self.spare(0);
                self.operation(operation, value);
                self.push(Instruction::Return { value });
            }
            (operation, Destination::Slot(to)) => self.operation(operation, to),
            (_, Destination::Nowhere) => unreachable!("the parser allows only effects here"),
        })
    }

    fn operation(&mut self, expression: &Expression, to: Slot) {
        let instruction = match *expression {
            Expression::Atom(atom) => match word(atom) {
                Word::Constant(value) => Instruction::Constant { to, value },
                Word::In(from) => Instruction::Copy { to, from },
            },
            Expression::Arithmetic(binop, left, right) => {
                let left = self.slot(left, 0);
                match (binop, word(right)) {
                    (Binop::Add, Word::Constant(amount)) => {
                        Instruction::Offset { to, from: left, amount }
                    }
                    (Binop::Subtract, Word::Constant(amount)) => {
                        Instruction::Offset { to, from: left, amount: amount.wrapping_neg() }
                    }
                    _ => Instruction::Compute { to, binop, left, right: self.slot(right, 1) },
                }
            }
            Expression::Allocate(bytes, contents) => {
                Instruction::Allocate { to, bytes: self.slot(bytes, 0), contents }
            }
            Expression::Load(base, offset) => {
                Instruction::Load { to, base: self.slot(base, 0), offset: self.slot(offset, 1) }
            }
            Expression::Call(callee, ref arguments) => {
                Instruction::Call { result: to, call: self.call(callee, arguments) }
            }
            _ => unreachable!("the parser allows only values here"),
        };
        self.push(instruction);
    }

    /// Jumps if a predicate turns out as `wanted`, and else goes on.
    fn jump_when(&mut self, wanted: bool, predicate: Node, jumps: &mut Jumps) {
        deeper(|| match *self.enter(predicate) {
            Expression::Truth(truth) if truth != wanted => {}
            Expression::Truth(_) => self.jump(Instruction::Jump { target: 0 }, jumps),
            Expression::Not(inner) => self.jump_when(!wanted, inner, jumps),
            Expression::Compare(relop, left, right) => {
                let orderings = Orderings::of(if wanted { relop } else { relop.opposite() });
                let left = self.slot(left, 0);
                let jump = match word(right) {
                    Word::Constant(right) => {
                        Instruction::JumpIfConstant { orderings, left, right, target: 0 }
                    }
                    Word::In(right) => Instruction::JumpIf { orderings, left, right, target: 0 },
                };
                self.jump(jump, jumps);
            }
            Expression::If(test, yes, no) => {
                let mut to_no = Jumps::new();
                let mut to_end = Jumps::new();
                self.jump_when(false, test, &mut to_no);
                self.jump_when(wanted, yes, jumps);
                self.jump(Instruction::Jump { target: 0 }, &mut to_end);
                self.land(to_no);
                self.jump_when(wanted, no, jumps);
                self.land(to_end);
            }
            _ => unreachable!("the parser allows only predicates here"),
        })
    }

    fn call(&mut self, callee: Atom, arguments: &[Atom]) -> Call {
        let past_arguments = self.spare(arguments.len());
        let callee = match callee.meaning {
            Meaning::Procedure(id) => Callee::Known(id),
            Meaning::Local(local) => Callee::In(Slot(local.0)),
            Meaning::Integer(value) => {
                self.push(Instruction::Constant { to: past_arguments, value });
                Callee::In(past_arguments)
            }
        };
        let mut slots = Vec::new();
        for (rank, &argument) in arguments.iter().enumerate() {
            slots.push(self.slot(argument, rank));
        }
        Call { callee, arguments: slots.into(), first: self.spare(0) }
    }

    /// The slot that holds an atom. A constant is put in the spare slot of this rank.
    fn slot(&mut self, atom: Atom, rank: usize) -> Slot {
        match word(atom) {
            Word::Constant(value) => {
                let to = self.spare(rank);
                self.push(Instruction::Constant { to, value });
                to
            }
            Word::In(slot) => slot,
        }
    }

    fn spare(&mut self, rank: usize) -> Slot {
        let slot = Slot::new(self.procedure.locals.len() + rank);
        self.slots = self.slots.max(slot.0 + 1);
        slot
    }

    fn jump(&mut self, instruction: Instruction, jumps: &mut Jumps) {
        jumps.push(self.code.instructions.len());
        self.push(instruction);
    }

    /// Makes jumps go to the next instruction.
    fn land(&mut self, jumps: Jumps) {
        let here = self.code.instructions.len() as u32;
        for position in jumps {
            if let Instruction::Jump { target }
            | Instruction::JumpIf { target, .. }
            | Instruction::JumpIfConstant { target, .. } = &mut self.code.instructions[position]
            {
                *target = here;
            }
        }
    }

    fn push(&mut self, instruction: Instruction) {
        self.code.instructions.push(instruction);
        self.code.spans.push(self.span);
    }
}

/// Where an atom's word is.
enum Word {
    Constant(i64),
    In(Slot),
}

fn word(atom: Atom) -> Word {
    match atom.meaning {
        Meaning::Integer(value) => Word::Constant(value),
        Meaning::Procedure(id) => Word::Constant(FIRST_LABEL + i64::from(id.0)),
        Meaning::Local(local) => Word::In(Slot(local.0)),
    }
}
