//! Chains of inlined calls, which let a backtrace show procedures that have no frame.
//!
//! Once `g` is inlined in `f` at line 7, and `h` in that copy of `g` at line 3, an instruction from
//! `h` keeps its own line, and its chain is `[h called at line 3, g called at line 7]`.
//!
//! A chain is a rope in a table that all threads share. Two chains are joined in constant time, so
//! inlining costs the same however much has been inlined before.

use alloc::vec::Vec;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use crate::{Chain, Span};

/// A longer chain loses its middle.
const LONGEST: usize = 128;
/// How many calls it then keeps at each end.
const KEPT: usize = 32;

/// A call whose callee's body has taken its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InlinedCall {
    /// The callee's name.
    pub name: Arc<str>,
    /// Where the call is written, and whether it is a tail call. Its own chain is empty.
    pub call: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Rope {
    One(InlinedCall),
    Join { inner: Chain, outer: Chain },
}

#[derive(Debug, Default)]
struct Table {
    /// Each rope, and how many calls it has.
    ropes: Vec<(Rope, usize)>,
    chains: FxHashMap<Rope, Chain>,
}

/// The chains of one compilation.
#[derive(Clone, Debug, Default)]
pub struct Chains(Arc<Mutex<Table>>);

impl Chains {
    /// The chain of a body that takes the place of a call. A call without a place is one that the
    /// compiler made up, and adds nothing.
    pub fn enter(&self, name: &str, call: Span) -> Chain {
        if call.file == Span::NONE.file {
            return call.chain;
        }
        let innermost =
            InlinedCall { name: name.into(), call: Span { chain: Chain::EMPTY, ..call } };
        let mut table = self.table();
        let inner = table.intern(Rope::One(innermost), 1);
        table.join(inner, call.chain)
    }

    /// The chain of code that has been moved out of the procedure `name` into a helper. Backtraces
    /// then show `name` for it. The chain's one call has no source position.
    pub fn stand_in(&self, name: &str) -> Chain {
        let call = Span { is_tail_call: true, ..Span::NONE };
        self.table().intern(Rope::One(InlinedCall { name: name.into(), call }), 1)
    }

    /// What a span becomes when the body that holds it is inlined with the chain `outer`.
    pub fn nest(&self, span: Span, outer: Chain) -> Span {
        let chain = match (span.chain, outer) {
            _ if span.file == Span::NONE.file => Chain::EMPTY,
            (only, Chain::EMPTY) | (Chain::EMPTY, only) => only,
            (inner, outer) => self.table().join(inner, outer),
        };
        Span { chain, ..span }
    }

    /// The calls of a chain, innermost first. Each is written in the callee of the next, and the
    /// last in the procedure that holds the code.
    pub fn calls(&self, chain: Chain) -> Vec<InlinedCall> {
        let mut calls = Vec::new();
        self.table().flatten(chain, &mut calls);
        calls
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Table {
    fn intern(&mut self, rope: Rope, length: usize) -> Chain {
        if let Some(&chain) = self.chains.get(&rope) {
            return chain;
        }
        let chain = Chain(self.ropes.len() as u32);
        self.chains.insert(rope.clone(), chain);
        self.ropes.push((rope, length));
        chain
    }

    fn join(&mut self, inner: Chain, outer: Chain) -> Chain {
        if outer == Chain::EMPTY {
            return inner;
        }
        let length = self.ropes[inner.0 as usize].1 + self.ropes[outer.0 as usize].1;
        if length <= LONGEST {
            return self.intern(Rope::Join { inner, outer }, length);
        }
        let mut calls = Vec::new();
        self.flatten(inner, &mut calls);
        self.flatten(outer, &mut calls);
        // The last inner call that is kept takes the place of the last one dropped, so that it
        // still lies in the procedure that the next call names.
        calls[KEPT - 1].call = calls[length - KEPT - 1].call;
        calls.drain(KEPT..length - KEPT);
        let mut chain = Chain::EMPTY;
        for call in calls.into_iter().rev() {
            let one = self.intern(Rope::One(call), 1);
            chain = self.join(one, chain);
        }
        chain
    }

    fn flatten(&self, chain: Chain, calls: &mut Vec<InlinedCall>) {
        match self.ropes.get(chain.0 as usize) {
            None => {}
            Some((Rope::One(call), _)) => calls.push(call.clone()),
            Some((Rope::Join { inner, outer }, _)) => {
                self.flatten(*inner, calls);
                self.flatten(*outer, calls);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::borrow::ToOwned;
    use alloc::string::{String, ToString};

    use super::*;
    use crate::FileId;

    fn at(offset: u32) -> Span {
        Span::new(FileId(0), offset, offset + 1)
    }

    fn listed(chains: &Chains, span: Span) -> Vec<(String, u32)> {
        let calls = chains.calls(span.chain).into_iter();
        calls.map(|it| (it.name.to_string(), it.call.start)).collect()
    }

    #[test]
    fn the_order_of_inlining_does_not_matter() {
        let chains = Chains::default();
        let into_f = chains.enter("g", at(7));
        let callee_first = chains.nest(chains.nest(at(1), chains.enter("h", at(3))), into_f);
        let caller_first = chains.nest(at(1), chains.enter("h", chains.nest(at(3), into_f)));
        let expected = [("h".to_owned(), 3), ("g".to_owned(), 7)];
        assert_eq!(listed(&chains, callee_first), expected);
        assert_eq!(listed(&chains, caller_first), expected);
    }

    #[test]
    fn a_long_chain_keeps_its_ends_and_each_place_its_procedure() {
        let chains = Chains::default();
        let mut span = at(0);
        // Procedure n holds the place n, where it calls procedure n - 1.
        for caller in 1..=1000 {
            span = chains.nest(span, chains.enter(&(caller - 1).to_string(), at(caller)));
        }
        let calls = listed(&chains, span);
        assert!(calls.len() <= LONGEST);
        assert_eq!((calls[0].1, calls[calls.len() - 1].1), (1, 1000));
        for pair in calls.windows(2) {
            assert_eq!(pair[0].1.to_string(), pair[1].0);
        }
    }
}
