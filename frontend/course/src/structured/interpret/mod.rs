//! The reference semantics of a tree, with its stack on the heap.
//!
//! The tree is first flattened into instructions, one for each of its operations and in its own
//! order. Nothing is simplified, and nothing is shared with the compiler.

mod code;
mod heap;

use framewright_ir::course::Printing;
use framewright_ir::{Id, IdVec, ProcedureId};

use super::tree::Procedure;
use crate::answer::Answer;
use crate::errors::count;
use crate::run::{Failure, grow_stack};
use code::{Call, Callee, Code, Entry, Instruction, Slot};
use heap::Heap;

/// How many words the stack grows by beyond what is needed.
const SPARE_WORDS: usize = 4096;

pub(super) fn interpret(
    procedures: &IdVec<ProcedureId, Procedure>,
    printing: Printing,
) -> Result<Answer, Failure> {
    let code = Code::of(procedures);
    let main = ProcedureId::new(procedures.len() - 1);
    let mut heap = Heap::default();
    match run(&code, code.entries[main], &mut heap) {
        Ok(word) => {
            Ok(Answer { word, printing, heap: heap.into_words(), span: procedures[main].span })
        }
        Err((position, message)) => Err(Failure { span: code.spans[position], message }),
    }
}

/// A call that has not returned yet.
struct Caller {
    next: u32,
    base: u32,
    result: Slot,
}

/// Gives the program's result, or the position of the instruction that fails and the reason.
fn run(code: &Code, main: Entry, heap: &mut Heap) -> Result<i64, (usize, String)> {
    let mut stack = vec![0; main.slots as usize];
    let mut callers: Vec<Caller> = Vec::new();
    let mut next = main.start as usize;
    let mut base = 0;
    let mut frame = &mut stack[..];
    loop {
        let position = next;
        let fail = |message| (position, message);
        next += 1;
        match code.instructions[position] {
            Instruction::Constant { to, value } => frame[to.index()] = value,
            Instruction::Copy { to, from } => frame[to.index()] = frame[from.index()],
            Instruction::Compute { to, binop, left, right } => {
                frame[to.index()] = binop.apply(frame[left.index()], frame[right.index()]);
            }
            Instruction::Offset { to, from, amount } => {
                frame[to.index()] = frame[from.index()].wrapping_add(amount);
            }
            Instruction::Allocate { to, bytes, contents } => {
                frame[to.index()] = heap.allocate(frame[bytes.index()], contents).map_err(fail)?;
            }
            Instruction::Load { to, base, offset } => {
                let address = frame[base.index()].wrapping_add(frame[offset.index()]);
                frame[to.index()] = heap.load(address).map_err(fail)?;
            }
            Instruction::Store { base, offset, value } => {
                let address = frame[base.index()].wrapping_add(frame[offset.index()]);
                heap.store(address, frame[value.index()]).map_err(fail)?;
            }
            Instruction::Jump { target } => next = target as usize,
            Instruction::JumpIf { orderings, left, right, target } => {
                if orderings.include(frame[left.index()], frame[right.index()]) {
                    next = target as usize;
                }
            }
            Instruction::JumpIfConstant { orderings, left, right, target } => {
                if orderings.include(frame[left.index()], right) {
                    next = target as usize;
                }
            }
            Instruction::Call { result, ref call } => {
                let entry = pass_arguments(call, frame, code).map_err(fail)?;
                if callers.len() == callers.capacity() {
                    grow_stack(&mut callers, 1).ok_or_else(|| fail(overflow()))?;
                }
                callers.push(Caller { next: next as u32, base: base as u32, result });
                base += call.first.index();
                next = entry.start as usize;
                frame = frame_for(entry, &mut stack, base).map_err(fail)?;
            }
            Instruction::TailCall { ref call } => {
                let entry = pass_arguments(call, frame, code).map_err(fail)?;
                for rank in 0..call.arguments.len() {
                    frame[rank] = frame[call.first.index() + rank];
                }
                next = entry.start as usize;
                frame = frame_for(entry, &mut stack, base).map_err(fail)?;
            }
            Instruction::Return { value } => {
                let value = frame[value.index()];
                let Some(caller) = callers.pop() else { return Ok(value) };
                next = caller.next as usize;
                base = caller.base as usize;
                frame = &mut stack[base..];
                frame[caller.result.index()] = value;
            }
        }
    }
}

/// Copies a call's arguments to the slots after the locals, and finds its callee.
#[inline(always)]
fn pass_arguments(call: &Call, frame: &mut [i64], code: &Code) -> Result<Entry, String> {
    let entry = match call.callee {
        Callee::Known(id) => code.entries[id],
        Callee::In(slot) => code.entry_at(frame[slot.index()])?,
    };
    if entry.parameters as usize != call.arguments.len() {
        return Err(wrong_count(entry, call));
    }
    for (rank, argument) in call.arguments.iter().enumerate() {
        frame[call.first.index() + rank] = frame[argument.index()];
    }
    Ok(entry)
}

/// The stack from `base` on, with room for a procedure.
#[inline(always)]
fn frame_for(entry: Entry, stack: &mut Vec<i64>, base: usize) -> Result<&mut [i64], String> {
    let end = base + entry.slots as usize;
    if end > stack.len() {
        grow_stack(stack, end + SPARE_WORDS - stack.len()).ok_or_else(overflow)?;
        stack.resize(end + SPARE_WORDS, 0);
    }
    Ok(&mut stack[base..])
}

#[cold]
fn wrong_count(entry: Entry, call: &Call) -> String {
    let passed = count(call.arguments.len(), "argument");
    format!("this call passes {passed} to a procedure that takes {}", entry.parameters)
}

#[cold]
fn overflow() -> String {
    "stack overflow".into()
}
