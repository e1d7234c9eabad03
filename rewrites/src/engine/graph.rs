//! The e-graph's nodes, and what is known of each class.

use egg::{Analysis, DidMerge, Id, Language};

use crate::{Head, MOST_OPERANDS, meaning};

pub type EGraph = egg::EGraph<Node, Constants>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node {
    pub head: Head,
    children: [Id; MOST_OPERANDS],
}

impl Node {
    /// The children that the head does not take must be the default.
    pub fn new(head: Head, children: [Id; MOST_OPERANDS]) -> Self {
        Self { head, children }
    }

    pub fn leaf(head: Head) -> Self {
        Self::new(head, Default::default())
    }
}

impl Language for Node {
    /// egg indexes classes by this at each rebuild, for a search that is not used here.
    type Discriminant = ();

    fn discriminant(&self) {}

    fn matches(&self, other: &Self) -> bool {
        self.head == other.head
    }

    fn children(&self) -> &[Id] {
        &self.children[..self.head.arity()]
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children[..self.head.arity()]
    }
}

/// A set of heads, as a Bloom filter: it may seem to hold one that it does not.
#[derive(Clone, Copy, Debug, Default)]
pub struct Heads(u64);

impl Heads {
    pub const INTEGER: Heads = Heads(1 << 63);

    pub fn of(head: Head) -> Self {
        match head {
            Head::Integer(_) => Self::INTEGER,
            Head::Input(_) => Heads(0),
            Head::Apply(operator) => Heads(1 << (operator.index() % 63)),
        }
    }

    pub fn includes(self, other: Heads) -> bool {
        other.0 & !self.0 == 0
    }
}

/// Folds constants. The class of a constant holds nothing else.
#[derive(Default)]
pub struct Constants;

/// What is known of a class.
#[derive(Debug)]
pub struct Known {
    pub value: Option<i64>,
    pub heads: Heads,
}

impl Analysis<Node> for Constants {
    type Data = Known;

    fn make(graph: &mut EGraph, node: &Node, _: Id) -> Known {
        Known { value: constant(graph, node), heads: Heads::of(node.head) }
    }

    fn merge(&mut self, known: &mut Known, other: Known) -> DidMerge {
        known.heads.0 |= other.heads.0;
        egg::merge_option(&mut known.value, other.value, |_, _| DidMerge(false, false))
    }

    fn modify(graph: &mut EGraph, id: Id) {
        let class = &graph[id];
        let is_integer = |node: &Node| matches!(node.head, Head::Integer(_));
        if let Some(value) = class.data.value
            && !class.nodes.iter().all(is_integer)
        {
            let literal = graph.add_uncanonical(Node::leaf(Head::Integer(value)));
            graph.union(id, literal);
            graph[id].nodes.retain(is_integer);
        }
    }
}

fn constant(graph: &EGraph, node: &Node) -> Option<i64> {
    match node.head {
        Head::Integer(value) => Some(value),
        Head::Input(_) => None,
        Head::Apply(operator) => {
            let mut operands = [0; MOST_OPERANDS];
            for (operand, &child) in operands.iter_mut().zip(node.children()) {
                *operand = graph[child].data.value?;
            }
            meaning::fold(operator, &operands[..operator.arity()])
        }
    }
}

/// Adds a term, and gives the id of the part that starts at each of its heads.
pub fn add_term(graph: &mut EGraph, term: &[Head]) -> Vec<Id> {
    let mut ids = vec![Id::default(); term.len()];
    let mut operands = Vec::with_capacity(term.len());
    for (position, &head) in term.iter().enumerate().rev() {
        let mut node = Node::leaf(head);
        for child in node.children_mut() {
            *child = operands.pop().expect("a term has all its operands");
        }
        ids[position] = graph.add_uncanonical(node);
        operands.push(ids[position]);
    }
    ids
}
