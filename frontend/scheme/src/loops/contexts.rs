//! The graph of which context tail-calls which known procedure, and its dominators.

use framewright_ir::dominators;
use framewright_reader::deeper;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, EdgeRef, Walker};
use rustc_hash::FxHashMap;

use crate::tree::{Form, NodeId, Origin, Role, Tree, VariableId};

/// The weight of the largest top-level procedure that moves into another.
const LARGEST_MOVED: u32 = 200;

/// After this many attempts to give each loop one way in, no loop of several procedures is made.
const ATTEMPTS: u32 = 8;

/// A known procedure.
pub(super) struct Member {
    pub variable: VariableId,
    /// The `Fix` that binds it.
    pub group: NodeId,
    /// The context that the `Fix` is in.
    pub home: NodeIndex,
}

pub(super) struct ContextGraph {
    /// Each context has the node of its expression.
    pub graph: DiGraph<NodeId, ()>,
    /// The root. A procedure with an edge from here does not become a label.
    pub outside: NodeIndex,
    /// The context of each known procedure's body.
    pub procedures: FxHashMap<VariableId, NodeIndex>,
    pub members: Vec<Member>,
    /// The calls that each context makes of each known procedure.
    pub calls: FxHashMap<(NodeIndex, VariableId), Vec<NodeId>>,
}

/// The context that a walk is in. Most have no calls, so it joins the graph only when it is needed.
struct Current {
    expression: NodeId,
    index: Option<NodeIndex>,
}

impl Current {
    fn new(expression: NodeId) -> Self {
        Self { expression, index: None }
    }
}

impl ContextGraph {
    pub fn of(tree: &Tree) -> Self {
        let mut graph = DiGraph::new();
        let outside = graph.add_node(tree.root);
        let mut contexts = Self {
            graph,
            outside,
            procedures: FxHashMap::default(),
            members: Vec::new(),
            calls: FxHashMap::default(),
        };
        contexts.visit(tree, tree.root, &mut Current::new(tree.root));
        contexts
    }

    fn visit(&mut self, tree: &Tree, node: NodeId, current: &mut Current) {
        let mut parts = &tree[node].parts[..];
        if let Some(callee) = tree.known_callee(node) {
            let caller = self.index_of(current);
            self.graph.add_edge(caller, self.procedures[&callee], ());
            self.calls.entry((caller, callee)).or_default().push(node);
        } else if tree[node].form == Form::Fix {
            let home = self.index_of(current);
            deeper(|| self.visit_group(tree, node, home));
            parts = &parts[..1];
        }
        for (index, &part) in parts.iter().enumerate() {
            if tree.is_tail_part(node, index) {
                deeper(|| self.visit(tree, part, current));
            } else {
                deeper(|| self.visit(tree, part, &mut Current::new(part)));
            }
        }
    }

    fn index_of(&mut self, current: &mut Current) -> NodeIndex {
        if let Some(index) = current.index {
            return index;
        }
        let index = self.graph.add_node(current.expression);
        self.graph.add_edge(self.outside, index, ());
        current.index = Some(index);
        index
    }

    fn visit_group(&mut self, tree: &Tree, group: NodeId, home: NodeIndex) {
        let lambdas = &tree[group].parts[1..];
        for &lambda in lambdas {
            let variable = tree.named_by(lambda);
            if tree.is_known(variable) {
                self.add_member(tree, Member { variable, group, home });
            }
        }
        for &lambda in lambdas {
            let index = self.procedures.get(&tree.named_by(lambda)).copied();
            for &clause in &tree[lambda].parts {
                let body = tree[clause].parts[0];
                self.visit(tree, body, &mut Current { expression: body, index });
            }
        }
    }

    fn add_member(&mut self, tree: &Tree, member: Member) {
        let variable = member.variable;
        let (_, body) = tree.definition(variable);
        let context = self.graph.add_node(body);
        self.procedures.insert(variable, context);
        self.members.push(member);
        let stays_procedure = match tree[variable].origin {
            Origin::Local => tree[variable].role == Role::Part,
            Origin::TopLevel => tree.weight(body, LARGEST_MOVED).is_none(),
            // As a label it would hide the user's line from the errors that it raises.
            Origin::Library => true,
        };
        if stays_procedure {
            self.graph.add_edge(self.outside, context, ());
        }
    }

    /// Each context's immediate dominator. Before that, each procedure that would be a second way
    /// into a loop gets an edge from `outside`, so that the labels form only reducible loops.
    pub fn reducible_dominators(&mut self) -> Vec<Option<NodeIndex>> {
        let mut attempt = 0;
        loop {
            let dominators = dominators::of_graph(&self.graph, self.outside);
            let mut edges = self.retreating_edges();
            edges.retain(|&(_, to)| dominators[to.index()] != Some(self.outside));
            if attempt < ATTEMPTS {
                // An edge to a dominator closes a loop with one way in, which may stay.
                edges.retain(|&(from, to)| !dominates(&dominators, to, from));
            }
            if edges.is_empty() {
                return dominators;
            }
            for (_, to) in edges {
                self.graph.add_edge(self.outside, to, ());
            }
            attempt += 1;
        }
    }

    /// The edges that go to a context which a depth-first search finishes later.
    fn retreating_edges(&self) -> Vec<(NodeIndex, NodeIndex)> {
        let mut ranks = vec![0; self.graph.node_count()];
        let postorder = DfsPostOrder::new(&self.graph, self.outside).iter(&self.graph);
        for (rank, context) in postorder.enumerate() {
            ranks[context.index()] = rank;
        }
        let edges = self.graph.edge_references().map(|edge| (edge.source(), edge.target()));
        edges.filter(|(from, to)| ranks[to.index()] > ranks[from.index()]).collect()
    }
}

fn dominates(dominators: &[Option<NodeIndex>], above: NodeIndex, below: NodeIndex) -> bool {
    let upwards = |context: &NodeIndex| dominators[context.index()];
    std::iter::successors(Some(below), upwards).any(|context| context == above)
}
