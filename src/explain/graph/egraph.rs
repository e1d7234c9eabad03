//! What the picture of an e-graph shows: a box for each class, with a line for each form.

use std::collections::VecDeque;

use framewright_analyses::{Location, Point};
use framewright_backend::observe::report::ProcedureReport;
use framewright_backend::observe::rewrites::Solved;
use framewright_ir::Operand;
use framewright_rewrites::{Head, Picture, PictureForm, RuleSet, term};

use crate::explain::clipped;

/// How many characters a form or a heading may take.
const WIDEST: usize = 56;

/// The shade of the winner's forms.
pub(super) const CHOSEN: &str = "#c9ebc0";

pub(super) struct EgraphPicture {
    pub title: String,
    /// The term that was asked about, and the winner.
    pub captions: Vec<String>,
    /// The whole term's first, and the others by their distance from it.
    pub classes: Vec<Class>,
    /// From a class to one that its forms read, each pair once, and whether the winner reads it.
    pub edges: Vec<(usize, usize, bool)>,
}

pub(super) struct Class {
    pub heading: String,
    pub forms: Vec<Form>,
}

pub(super) struct Form {
    pub text: String,
    /// Its least price with its operands, or a dash if no instruction has this form.
    pub price: String,
    pub is_chosen: bool,
}

impl EgraphPicture {
    pub fn new(procedure: &ProcedureReport, point: Point, tree: &Solved, rules: &RuleSet) -> Self {
        let egraph = &tree.picture(rules);
        let input = |number: u8| match tree.input(number) {
            Operand::Place(variable) => clipped(&procedure.locations[Location(variable.0)], WIDEST),
            Operand::Integer(value) => value.to_string(),
            Operand::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Operand::Address(..) => "address".to_owned(),
        };
        let title = format!("point {} of {}", point.0, clipped(&procedure.title, WIDEST));
        let mut captions = vec![format!("term: {}", term::show_with(&tree.question.term, &input))];
        if let Some(price) = egraph.price {
            captions.push(format!("winner, shaded, at a price of {price}:"));
        }
        for (id, each) in procedure.points.entries().filter(|&(id, _)| tree.has_point(id)) {
            captions.push(format!("{:>4} {}", id.0, each.text));
        }
        let captions = captions.iter().map(|caption| clipped(caption, 3 * WIDEST)).collect();

        let boxed = boxed_classes(egraph);
        let head = |head: Head| match head {
            Head::Input(number) => input(number),
            other => other.to_string(),
        };
        let rank = |class: usize| boxed.iter().position(|&other| other == class);
        let name = |class: usize| match rank(class) {
            Some(rank) => format!("#{rank}"),
            None => head(egraph.classes[class].forms[0].head),
        };
        let form = |form: &PictureForm| {
            let operands: String =
                form.operands.iter().map(|&class| format!(" {}", name(class))).collect();
            let text = match operands.as_str() {
                "" => head(form.head),
                _ => format!("({}{operands})", form.head),
            };
            let price = form.price.map_or("-".to_owned(), |price| price.to_string());
            Form { text: clipped(&text, WIDEST), price, is_chosen: form.is_chosen }
        };

        let mut classes = Vec::new();
        let mut edges = Vec::new();
        for (from, &class) in boxed.iter().enumerate() {
            let forms = &egraph.classes[class].forms;
            classes.push(Class { heading: name(class), forms: forms.iter().map(form).collect() });
            for each in forms {
                let targets = each.operands.iter().filter_map(|&operand| rank(operand));
                edges.extend(targets.map(|to| (from, to, each.is_chosen)));
            }
        }
        edges.sort_by_key(|&(from, to, is_chosen)| (from, to, !is_chosen));
        edges.dedup_by_key(|&mut (from, to, _)| (from, to));
        Self { title, captions, classes, edges }
    }
}

/// The classes that get a box, breadth first from the root. One that is only a constant or an input
/// is written where it is read.
fn boxed_classes(egraph: &Picture) -> Vec<usize> {
    let mut boxed = Vec::new();
    let mut pending = VecDeque::from([egraph.root]);
    while let Some(class) = pending.pop_front() {
        let forms = &egraph.classes[class].forms;
        let is_leaf = matches!(&forms[..], [only] if only.operands.is_empty());
        if boxed.contains(&class) || (is_leaf && class != egraph.root) {
            continue;
        }
        boxed.push(class);
        pending.extend(forms.iter().flat_map(|form| &form.operands));
    }
    boxed
}
