//! How an interpreted program can fail, and how much memory it has.

use framewright_ir::Span;
use framewright_ir::course::{RunTime, layout};

/// The address of the heap's first word.
pub(super) const HEAP_START: i64 = 1 << 32;

/// The most bytes that one stack of an interpreter may hold.
const STACK_BYTES: usize = 1 << 30;

/// A run-time error in an interpreted program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The instruction that failed.
    pub span: Span,
    pub message: String,
}

impl Failure {
    pub(super) fn stack_overflow(span: Span) -> Self {
        Self { span, message: "stack overflow".into() }
    }
}

/// Which word of the heap has this address.
#[inline]
pub(super) fn heap_index(address: i64) -> Option<usize> {
    let bytes = address.wrapping_sub(HEAP_START);
    let is_word = (0..RunTime::HEAP_BYTES).contains(&bytes) && bytes % layout::WORD == 0;
    is_word.then_some((bytes / layout::WORD) as usize)
}

/// Makes room for `extra` more items, unless the limit or the machine's memory forbids it.
pub(super) fn grow_stack<T>(stack: &mut Vec<T>, extra: usize) -> Option<()> {
    let needed = stack.len() + extra;
    let limit = STACK_BYTES / size_of::<T>();
    if needed > limit {
        return None;
    }
    if needed > stack.capacity() {
        stack.try_reserve_exact((needed + needed / 2).min(limit) - stack.len()).ok()?;
    }
    Some(())
}
