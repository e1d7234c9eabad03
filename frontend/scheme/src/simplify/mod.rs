//! Propagates constants and copies, folds what is known, and inlines procedures. It is a
//! demand-driven inliner in the manner of Waddell and Dybvig.
//!
//! Each round reads a tree whose uses are counted, and writes a new one with fresh variables into
//! the same arena. Bindings float outwards as far as the order of evaluation allows, so that what
//! follows can see them. A procedure is simplified when it is first needed, and a dead one never
//! is.

mod bindings;
mod conditionals;
mod expressions;
mod fold;
mod inline;
mod limits;
mod procedures;

use framewright_ir::{Chain, IdVec, Sources, Span, id};
use rustc_hash::FxHashMap;

use super::census::count_uses;
use super::tree::{Binding, ConstantId, NodeId, Tree, VariableId};
use procedures::ProcedureState;

/// The first round leaves a top-level procedure that is called once where it is, because moving it
/// could make a small caller too large to inline.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Round {
    First,
    Last,
}

pub(super) fn simplify(tree: &mut Tree, sources: &Sources, round: Round) {
    let root = tree.root;
    let mut allowances = IdVec::default();
    let allowance = allowances.push(limits::allowance(tree, root));
    let mut simplifier = Simplifier {
        allowances,
        tree,
        sources,
        round,
        copies: 0,
        substitution: FxHashMap::default(),
        procedures: FxHashMap::default(),
        pairs: FxHashMap::default(),
        bindings: Vec::new(),
    };
    let scope =
        Scope { copy: 0, depth: 0, allowance, site: None, chain: Chain::EMPTY, repeats: false };
    tree.root = simplifier.self_contained(root, scope, Demand::Value);
    count_uses(tree, tree.root);
}

/// A value that may be mentioned any number of times, at no cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Atom {
    Constant(ConstantId),
    Variable(VariableId),
}

/// A simplified expression.
#[derive(Clone, Copy, Debug)]
enum Simplified {
    Atom(Atom),
    Node(NodeId),
}

/// How much of an expression's value is needed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Demand {
    Value,
    /// At most whether it is `#f`.
    Truth,
}

id! {
    /// An outermost procedure, or the top level.
    struct AllowanceId;
}

/// Where a node is being simplified.
#[derive(Clone, Copy, Debug)]
struct Scope {
    /// Which copy of an inlined body this is. Each has its own substitution.
    copy: u32,
    /// How many copies of inlined bodies enclose the node.
    depth: u32,
    /// The allowance that further copies are taken from.
    allowance: AllowanceId,
    /// The user's call that inlined library code takes its span from.
    site: Option<Span>,
    /// The inlined calls that lead here from the procedure being written.
    chain: Chain,
    /// Whether it is inside a procedure, and so may run often.
    repeats: bool,
}

impl Scope {
    fn is_top_level(self) -> bool {
        !self.repeats && self.depth == 0
    }
}

struct Simplifier<'a> {
    tree: &'a mut Tree,
    sources: &'a Sources,
    round: Round,
    /// How many copies of inlined bodies have been started.
    copies: u32,
    /// How much more weight may be copied into each outermost procedure.
    allowances: IdVec<AllowanceId, u32>,
    /// What stands for each old variable in the new tree, by [`Scope::copy`].
    substitution: FxHashMap<(u32, VariableId), Atom>,
    procedures: FxHashMap<VariableId, ProcedureState>,
    /// The car and the cdr of pairs that nothing can change.
    pairs: FxHashMap<VariableId, [Atom; 2]>,
    /// What has floated out of the expressions being simplified, outermost first.
    bindings: Vec<Binding>,
}
