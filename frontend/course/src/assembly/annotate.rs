//! Prints an Asm-pred program with what the rules derive, in the course's notation.
//!
//! An undead-out tree is laid out like the body that it describes, with one set on each line.

use framewright_ir::Diagnostic;
use framewright_ir::course::{Labels, symbol};
use framewright_reader::deeper;

use super::assign::assign;
use super::graph::{Analysis, Calls, Graph};
use super::tree::{Expression, Location, Node, Procedure};
use super::{Colour, Trees};
use crate::grammar::{Feature, Grammar};

/// Past this column, deeper nesting is indented no further, so that the text stays linear in size.
const DEEPEST_INDENT: usize = 80;

/// Given a way to colour, it first assigns homes and frames.
pub(super) fn annotate(
    mut trees: Trees,
    grammar: Grammar,
    colour: Option<Colour>,
) -> Result<String, Diagnostic> {
    if let Some(colour) = colour {
        for procedure in trees.procedures.iter_mut() {
            assign(procedure, colour)?;
        }
    }
    let mut text = String::from("(module");
    let main = &trees.procedures[trees.entry];
    Printer::new(main, &trees.labels, &mut text).info(2, grammar)?;
    for procedure in trees.procedures.iter() {
        let mut printer = Printer::new(procedure, &trees.labels, &mut text);
        let Some(label) = procedure.label else {
            printer.body(procedure.body, 2);
            continue;
        };
        printer.line(2, &format!("(define {}", symbol(trees.labels.name(label))));
        printer.info(4, grammar)?;
        printer.body(procedure.body, 4);
        text.push(')');
    }
    Ok(text + ")\n")
}

struct Printer<'a> {
    procedure: &'a Procedure,
    labels: &'a Labels,
    text: &'a mut String,
}

impl<'a> Printer<'a> {
    fn new(procedure: &'a Procedure, labels: &'a Labels, text: &'a mut String) -> Self {
        Self { procedure, labels, text }
    }

    /// Starts a line, unless the last thing written opened a list.
    fn line(&mut self, indent: usize, text: &str) {
        if !self.text.ends_with('(') {
            self.text.push('\n');
            self.text.extend(std::iter::repeat_n(' ', indent.min(DEEPEST_INDENT)));
        }
        self.text.push_str(text);
    }

    fn set(&self, locations: impl IntoIterator<Item = Location>) -> String {
        let names = locations.into_iter().map(|each| self.procedure.location_text(each));
        format!("({})", Vec::from_iter(names).join(" "))
    }

    /// A field whose value is a list with one item on each line.
    fn field(&mut self, indent: usize, name: &str, items: Vec<String>) {
        self.line(indent, &format!("({name}"));
        if items.is_empty() {
            return self.text.push_str(" ())");
        }
        self.line(indent + 1, "(");
        for item in items.iter() {
            self.line(indent + 2, item);
        }
        self.text.push_str("))");
    }

    fn info(&mut self, indent: usize, grammar: Grammar) -> Result<(), Diagnostic> {
        let procedure = self.procedure;
        let inner = indent + 1;
        let graph = Graph::of(procedure);
        let analysis = graph.analyse(Calls::Beside)?;
        self.line(indent, "(");
        let has_frames = grammar.has(Feature::Returns);
        // Once frames are allocated the field is gone, and to bring it back would undo them.
        if has_frames && (procedure.info.new_frames.is_some() || !procedure.is_framed()) {
            let frames = procedure.info.new_frames.iter().flatten();
            let frames =
                frames.map(|frame| self.set(frame.iter().copied().map(Location::Abstract)));
            self.line(inner, &format!("(new-frames ({}))", Vec::from_iter(frames).join(" ")));
        }
        let locals = self.set(procedure.variables().into_iter().map(Location::Abstract));
        self.line(inner, &format!("(locals {locals})"));
        self.line(inner, "(undead-out");
        self.undead_tree(procedure.body, inner + 1, &graph, &analysis);
        self.text.push(')');
        if has_frames {
            let call_undead =
                self.set(analysis.call_undead().into_iter().map(|(location, _)| location));
            self.line(inner, &format!("(call-undead {call_undead})"));
        }
        self.field(inner, "conflicts", self.conflicts(&analysis));
        if let Some(assignment) = &procedure.info.assignment {
            let pairs = assignment
                .iter()
                .map(|entry| self.set([Location::Abstract(entry.aloc), entry.home]));
            self.field(inner, "assignment", pairs.collect());
        }
        for field in &procedure.info.others {
            self.line(inner, field);
        }
        self.text.push(')');
        Ok(())
    }

    /// An entry for each variable, and for each other location that has a conflict.
    fn conflicts(&self, analysis: &Analysis) -> Vec<String> {
        let mut locations = analysis.locations.to_vec();
        locations.sort_unstable();
        let mut entries = Vec::new();
        for location in locations {
            let others = analysis.conflicts(location);
            if matches!(location, Location::Abstract(_)) || !others.is_empty() {
                let name = self.procedure.location_text(location);
                entries.push(format!("({name} {})", self.set(others)));
            }
        }
        entries
    }

    fn undead_tree(&mut self, node: Node, indent: usize, graph: &Graph, analysis: &Analysis) {
        let own = graph.point_of[node].map(|point| self.set(analysis.undead_out(graph, point)));
        let expression = &self.procedure.nodes[node].0;
        if let Expression::Not(inner) = *expression {
            return deeper(|| self.undead_tree(inner, indent, graph, analysis));
        }
        let parts = expression.parts();
        if parts.is_empty() {
            let own = own.expect("an instruction has a point");
            return self.line(indent, &own);
        }
        self.line(indent, "(");
        if let Some(own) = own {
            self.line(indent + 1, &own);
        }
        for &part in parts {
            deeper(|| self.undead_tree(part, indent + 1, graph, analysis));
        }
        self.text.push(')');
    }

    fn body(&mut self, node: Node, indent: usize) {
        self.line(indent, "");
        self.expression(node, indent);
    }

    fn expression(&mut self, node: Node, indent: usize) {
        let expression = &self.procedure.nodes[node].0;
        let opening = self.procedure.text(node, self.labels);
        self.text.push_str(&opening);
        let parts = expression.parts();
        for (index, &part) in parts.iter().enumerate() {
            if index == 0 && matches!(expression, Expression::If(_) | Expression::Not(_)) {
                self.text.push(' ');
                deeper(|| self.expression(part, indent + opening.len() + 1));
            } else {
                deeper(|| self.body(part, indent + 2));
            }
        }
        if !parts.is_empty() {
            self.text.push(')');
        }
    }
}
