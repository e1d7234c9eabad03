//! Turns known procedures into labels, where every call returns to the same place.
//!
//! A *context* is a procedure's body, or an expression that is not in tail position. In the graph of
//! which context tail-calls which procedure, a procedure that one context dominates always returns
//! where that context does, and becomes a label there. Afterwards a procedure's tail calls of itself
//! are jumps too, and every loop has one way in.

use framewright_ir::{IdVec, Sources, dominators};
use framewright_reader::deeper;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, EdgeRef, Walker};
use rustc_hash::FxHashMap;

use super::ancestry::nest_labels;
use super::census::count_uses;
use super::tree::{Form, NodeId, Origin, Parts, Role, Tree, VariableId};

/// The weight of the largest top-level procedure that moves into another.
const LARGEST_MOVED: u32 = 200;

/// After this many attempts to give each loop one way in, no loop of several procedures is made.
const ATTEMPTS: u32 = 8;

pub(super) fn find_loops(tree: &mut Tree, sources: &Sources) {
    let mut contexts = Contexts::of(tree);
    let dominators = contexts.reducible_dominators();
    let mut is_label = IdVec::filled(false, tree.variables.len());
    let mut arrivals: FxHashMap<NodeId, Parts> = FxHashMap::default();
    let mut entrances = FxHashMap::default();
    for &Member { variable, group, home } in &contexts.members {
        let dominator = dominators[contexts.procedures[&variable].index()];
        let Some(dominator) = dominator.filter(|&it| it != contexts.outside) else { continue };
        is_label[variable] = true;
        let place =
            if dominator == home { tree[group].parts[0] } else { contexts.graph[dominator] };
        arrivals.entry(place).or_default().extend(tree[variable].lambda);
        let entrance = match contexts.calls.get(&(dominator, variable)).map(Vec::as_slice) {
            Some(&[only]) => only,
            _ => first_choice(tree, place),
        };
        entrances.insert(variable, entrance);
    }

    for node in tree.descendants(tree.root).collect::<Vec<_>>() {
        if let Some(label) = tree.known_callee(node).filter(|&callee| is_label[callee]) {
            make_jump(tree, node, label);
        } else if tree[node].form == Form::Fix {
            let stays =
                |part: &NodeId| !matches!(tree[*part].form, Form::Lambda(it) if is_label[it]);
            tree[node].parts = tree[node].parts.iter().copied().filter(stays).collect();
        }
        if let Some(mut parts) = arrivals.remove(&node) {
            parts.insert(0, tree.relocate(node));
            (tree[node].form, tree[node].parts) = (Form::Labels, parts);
        }
    }
    for member in contexts.members.iter().filter(|member| !is_label[member.variable]) {
        loop_on_itself(tree, member.variable);
    }
    nest_labels(tree, sources, &entrances);
    count_uses(tree, tree.root);
}

/// What follows the bindings that an expression starts with. It stands for the call of a label that
/// several calls lead to.
fn first_choice(tree: &Tree, mut node: NodeId) -> NodeId {
    while tree[node].form != Form::If
        && let Some(next) = tree.tail_parts(node).next()
    {
        node = next;
    }
    node
}

fn make_jump(tree: &mut Tree, call: NodeId, label: VariableId) {
    tree[call].form = Form::Jump(label);
    tree[call].parts.remove(0);
}

/// Puts a label at the start of a procedure that tail-calls itself.
fn loop_on_itself(tree: &mut Tree, procedure: VariableId) {
    let (parameters, body) = tree.definition(procedure);
    let (mut calls, mut waiting) = (Vec::new(), vec![body]);
    while let Some(node) = waiting.pop() {
        calls.extend(Some(node).filter(|&node| tree.known_callee(node) == Some(procedure)));
        waiting.extend(tree.tail_parts(node));
    }
    let Some(lambda) = tree[procedure].lambda.filter(|_| !calls.is_empty()) else { return };
    let (label, span) = (tree.temporary(), tree[lambda].span);
    for call in calls {
        make_jump(tree, call, label);
    }
    let outer = tree.twins(&parameters);
    let arguments = tree.references(&outer, span);
    let parts = [
        tree.add(Form::Jump(label), arguments, span),
        tree.simple_lambda(label, &parameters, body, span),
    ];
    let body = tree.add(Form::Labels, parts, span);
    let looping = tree.simple_lambda(procedure, &outer, body, span);
    tree.replace(lambda, looping);
}

/// A known procedure, the `Fix` that binds it, and the context that the `Fix` is in.
struct Member {
    variable: VariableId,
    group: NodeId,
    home: NodeIndex,
}

/// Each context carries its expression. An edge from `outside` keeps a procedure what it is.
struct Contexts {
    graph: DiGraph<NodeId, ()>,
    outside: NodeIndex,
    procedures: FxHashMap<VariableId, NodeIndex>,
    members: Vec<Member>,
    /// The calls that each context makes of each known procedure.
    calls: FxHashMap<(NodeIndex, VariableId), Vec<NodeId>>,
}

impl Contexts {
    fn of(tree: &Tree) -> Self {
        let mut graph = DiGraph::new();
        let outside = graph.add_node(tree.root);
        let (procedures, members, calls) = Default::default();
        let mut contexts = Self { graph, outside, procedures, members, calls };
        contexts.visit(tree, tree.root, tree.root, &mut None);
        contexts
    }

    /// `context` is that of the expression `start`. It enters the graph when it is first needed.
    fn visit(&mut self, tree: &Tree, node: NodeId, start: NodeId, context: &mut Option<NodeIndex>) {
        let mut parts = &tree[node].parts[..];
        if let Some(callee) = tree.known_callee(node) {
            let caller = self.enter(start, context);
            self.graph.add_edge(caller, self.procedures[&callee], ());
            self.calls.entry((caller, callee)).or_default().push(node);
        } else if tree[node].form == Form::Fix {
            let home = self.enter(start, context);
            deeper(|| self.visit_group(tree, node, home));
            parts = &parts[..1];
        }
        for (index, &part) in parts.iter().enumerate() {
            deeper(|| match tree.is_tail_part(node, index) {
                true => self.visit(tree, part, start, context),
                false => self.visit(tree, part, part, &mut None),
            });
        }
    }

    fn enter(&mut self, start: NodeId, context: &mut Option<NodeIndex>) -> NodeIndex {
        *context.get_or_insert_with(|| {
            let context = self.graph.add_node(start);
            self.graph.add_edge(self.outside, context, ());
            context
        })
    }

    fn visit_group(&mut self, tree: &Tree, group: NodeId, home: NodeIndex) {
        let lambdas = &tree[group].parts[1..];
        for variable in
            lambdas.iter().map(|&lambda| tree.named_by(lambda)).filter(|&it| tree.is_known(it))
        {
            let body = tree.definition(variable).1;
            let context = self.graph.add_node(body);
            self.procedures.insert(variable, context);
            self.members.push(Member { variable, group, home });
            let stays = match tree[variable].origin {
                Origin::Local => tree[variable].role == Role::Part,
                Origin::TopLevel => tree.weight(body, LARGEST_MOVED).is_none(),
                // As a label it would hide the user's line from the errors that it raises.
                Origin::Library => true,
            };
            if stays {
                self.graph.add_edge(self.outside, context, ());
            }
        }
        for &lambda in lambdas {
            for &clause in &tree[lambda].parts {
                let (body, mut context) =
                    (tree[clause].parts[0], self.procedures.get(&tree.named_by(lambda)).copied());
                self.visit(tree, body, body, &mut context);
            }
        }
    }

    /// Each context's immediate dominator, once every procedure that would be a second way into a loop is kept.
    fn reducible_dominators(&mut self) -> Vec<Option<NodeIndex>> {
        let mut attempt = 0;
        loop {
            let dominators = dominators::of_graph(&self.graph, self.outside);
            let mut finished = vec![0; self.graph.node_count()];
            for (rank, context) in
                DfsPostOrder::new(&self.graph, self.outside).iter(&self.graph).enumerate()
            {
                finished[context.index()] = rank;
            }
            let rank = |context: NodeIndex| finished[context.index()];
            let dominates = |above, below| {
                let upwards = |context: &NodeIndex| dominators[context.index()];
                std::iter::successors(Some(below), upwards).any(|it| it == above)
            };
            let edges = self.graph.edge_references().map(|edge| (edge.source(), edge.target()));
            let kept: Vec<NodeIndex> = edges
                .filter(|&(from, to)| {
                    rank(to) > rank(from) && dominators[to.index()] != Some(self.outside)
                })
                .filter(|&(from, to)| attempt >= ATTEMPTS || !dominates(to, from))
                .map(|(_, to)| to)
                .collect();
            if kept.is_empty() {
                return dominators;
            }
            for context in kept {
                self.graph.add_edge(self.outside, context, ());
            }
            attempt += 1;
        }
    }
}
