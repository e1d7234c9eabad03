//! Grows an e-graph from terms by the rewrites of some files.

use egg::{
    Analysis, Applier, DidMerge, ENodeOrVar, Id, Language, Pattern, PatternAst, SearchMatches,
    Subst, Symbol,
};
use framewright_rules::rewrites;
use smallvec::SmallVec;

use super::term::{Head, MOST_OPERANDS, Node, Term, operands};

pub type EGraph = egg::EGraph<Node, Constants>;
pub type Rewrite = egg::Rewrite<Node, Constants>;

/// How many times the rewrites are applied. With the small size of a term, this bounds the nodes
/// that it grows into. A limit on the whole e-graph would make a result depend on its batch.
const ITERATIONS: usize = 6;

/// Folds constants. The class of a constant holds nothing else, so terms that share only constants
/// learn nothing from each other.
#[derive(Default)]
pub struct Constants;

/// What is known of a class.
#[derive(Debug)]
pub struct Known {
    value: Option<i64>,
    /// The number of a term that it is part of, which is the only one unless it is a constant.
    owner: u32,
}

impl Analysis<Node> for Constants {
    type Data = Known;

    fn make(graph: &mut EGraph, node: &Node, _: Id) -> Known {
        let unknown =
            node.children().iter().map(|&it| &graph[it].data).find(|it| it.value.is_none());
        let owner = unknown.map_or(node.owner, |child| child.owner);
        Known { value: node.evaluate(|child| graph[child].data.value), owner }
    }

    fn merge(&mut self, known: &mut Known, other: Known) -> DidMerge {
        egg::merge_option(&mut known.value, other.value, |_, _| DidMerge(false, false))
    }

    fn modify(graph: &mut EGraph, id: Id) {
        if let Some(value) = graph[id].data.value {
            let literal = graph.add(Node::new(Head::Integer(value), 0, &[]));
            graph.union(id, literal);
            graph[id].nodes.retain(|node| matches!(node.head, Head::Integer(_)));
        }
    }
}

/// A rewrite's right side and its conditions.
struct Conclusion {
    right: PatternAst<Node>,
    conditions: Vec<PatternAst<Node>>,
}

/// The value of each part of a pattern, where it is a constant. The whole comes last.
fn constants(
    pattern: &PatternAst<Node>,
    graph: &EGraph,
    bound: &Subst,
) -> SmallVec<[Option<i64>; 16]> {
    let mut values: SmallVec<[Option<i64>; 16]> = SmallVec::new();
    for part in pattern {
        values.push(match part {
            ENodeOrVar::Var(variable) => graph[bound[*variable]].data.value,
            ENodeOrVar::ENode(node) => node.evaluate(|child| values[usize::from(child)]),
        });
    }
    values
}

impl Conclusion {
    /// Adds a part of the right side, with its constants worked out.
    fn add(&self, part: Id, values: &[Option<i64>], graph: &mut EGraph, bound: &Subst) -> Id {
        let node = match (&self.right[part], values[usize::from(part)]) {
            (ENodeOrVar::Var(variable), _) => return bound[*variable],
            (_, Some(value)) => Node::new(Head::Integer(value), 0, &[]),
            (ENodeOrVar::ENode(node), None) => {
                node.clone().map_children(|child| self.add(child, values, graph, bound))
            }
        };
        graph.add(node)
    }
}

impl Applier<Node, Constants> for Conclusion {
    fn apply_one(
        &self,
        graph: &mut EGraph,
        class: Id,
        bound: &Subst,
        _: Option<&PatternAst<Node>>,
        _: Symbol,
    ) -> Vec<Id> {
        let holds = |condition| constants(condition, graph, bound).last() == Some(&Some(1));
        if !self.conditions.iter().all(holds) {
            return Vec::new();
        }
        let values = constants(&self.right, graph, bound);
        let right = self.add(self.right.root(), &values, graph, bound);
        if graph.union(class, right) { vec![class] } else { Vec::new() }
    }

    fn vars(&self) -> Vec<egg::Var> {
        let parts = self.conditions.iter().chain([&self.right]).flatten();
        parts
            .filter_map(|part| if let ENodeOrVar::Var(it) = part { Some(*it) } else { None })
            .collect()
    }
}

/// The rewrites of some files, or what is wrong with one.
pub fn load(files: &[&str]) -> Result<Vec<Rewrite>, String> {
    let compile = |rewrite: rewrites::Rewrite| {
        let parse =
            |text: &String| text.parse().map_err(|error| format!("{}: {error:?}", rewrite.name));
        let conditions = rewrite.conditions.iter().map(parse).collect::<Result<_, _>>()?;
        let conclusion = Conclusion { right: parse(&rewrite.right)?, conditions };
        Rewrite::new(&rewrite.name, Pattern::new(parse(&rewrite.left)?), conclusion)
    };
    rewrites::read(files)?.into_iter().map(compile).collect()
}

fn add_term(graph: &mut EGraph, heads: &[Head], owner: u32) -> Id {
    let parts = &operands(heads)[..heads[0].arity()];
    let children: SmallVec<[Id; MOST_OPERANDS]> =
        parts.iter().map(|part| add_term(graph, part, owner)).collect();
    if heads[0] == Head::Either {
        graph.union(children[0], children[1]);
        return children[0];
    }
    graph.add(Node::new(heads[0], owner, &children))
}

/// One e-graph for all the terms, and the class of each.
pub fn saturate(terms: &[&Term], rewrites: &[Rewrite]) -> (EGraph, Vec<Id>) {
    let mut graph = EGraph::default();
    let roots =
        terms.iter().zip(0..).map(|(term, owner)| add_term(&mut graph, term, owner)).collect();
    graph.rebuild();
    let mut growing = vec![true; terms.len()];
    for _ in 0..ITERATIONS {
        let matches: Vec<_> = rewrites.iter().map(|it| search(it, &graph, &growing)).collect();
        growing.fill(false);
        for (rewrite, matches) in rewrites.iter().zip(matches) {
            for (owner, found) in matches {
                growing[owner] |= !rewrite.apply(&mut graph, &[found]).is_empty();
            }
        }
        graph.rebuild();
        if !growing.contains(&true) {
            break;
        }
    }
    (graph, roots)
}

/// A rewrite's matches in the terms that are still growing, each with its term's number.
fn search<'a>(
    rewrite: &'a Rewrite,
    graph: &EGraph,
    growing: &[bool],
) -> Vec<(usize, SearchMatches<'a, Node>)> {
    let Some(ENodeOrVar::ENode(top)) = rewrite.searcher.get_pattern_ast().and_then(|it| it.last())
    else {
        return Vec::new();
    };
    let classes = graph.classes_for_op(&top.head).into_iter().flatten();
    let owned = classes.map(|class| (graph[class].data.owner as usize, class));
    let found = |(owner, class)| Some((owner, rewrite.searcher.search_eclass(graph, class)?));
    owned.filter(|&(owner, _)| growing[owner]).filter_map(found).collect()
}
