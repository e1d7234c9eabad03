//! Where code comes from: a range of a file, and the inlined calls that lead to it.

use crate::id;

id! {
    /// A file in [`Sources`](crate::Sources).
    pub struct FileId;
}

/// A sequence of inlined calls. Its number depends on how threads were scheduled, so nothing that
/// is written out may depend on its order or its hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Chain(pub(crate) u32);

impl Chain {
    /// The chain of code that is still in the procedure where it was written.
    pub const EMPTY: Chain = Chain(u32::MAX);
}

/// A range of bytes in a source file, and how its code came to be where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
    /// The inlined calls that lead to it, in [`Sources::chains`](crate::Sources::chains).
    pub chain: Chain,
    /// Whether it is a call that is written in tail position, whatever inlining has made of it.
    pub is_tail_call: bool,
}

impl Span {
    /// The span of code that no source text stands for.
    pub const NONE: Span = Span::new(FileId(u32::MAX), 0, 0);

    /// The bytes of a file from `start` up to `end`.
    pub const fn new(file: FileId, start: u32, end: u32) -> Span {
        Span { file, start, end, chain: Chain::EMPTY, is_tail_call: false }
    }
}
