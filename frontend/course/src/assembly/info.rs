//! Parses a procedure's info. Whether its claims are true is a matter for `claims`.

use framewright_ir::{Diagnostic, IdVec, Span};
use framewright_reader::{Datum, deeper};
use rustc_hash::FxHashMap;

use super::operands::Operands;
use super::tree::{Aloc, Assigned, Conflicts, Expression, Info, Location, Node, Set};
use crate::attempt::Demand;
use crate::errors::count;
use crate::form::{ALOC, Form};
use crate::grammar::{Feature, Grammar, Stage};

const FIELDS: [&str; 6] =
    ["new-frames", "locals", "call-undead", "undead-out", "conflicts", "assignment"];

/// The fields that a language's grammar asks for.
fn required_fields(grammar: Grammar) -> &'static [&'static str] {
    if !grammar.has(Feature::Returns) {
        return match grammar.stage {
            Stage::Locals => &["locals"],
            Stage::Undead => &["locals", "undead-out"],
            Stage::Conflicts => &["locals", "conflicts"],
            Stage::Assignments => &["locals", "assignment"],
            _ => &[],
        };
    }
    match grammar.stage {
        Stage::Locals => &["new-frames", "locals"],
        Stage::Undead => &["new-frames", "locals", "call-undead", "undead-out"],
        Stage::Conflicts => &["new-frames", "locals", "call-undead", "conflicts"],
        Stage::PreFramed => &["new-frames", "locals", "call-undead", "conflicts", "assignment"],
        Stage::Framed | Stage::Spilled => &["locals", "conflicts", "assignment"],
        Stage::Assignments => &["assignment"],
        _ => &["new-frames"],
    }
}

pub(super) fn parse_info(
    datum: &Datum,
    nodes: &IdVec<Node, (Expression, Span)>,
    body: Node,
    operands: &mut Operands,
    demand: Demand,
) -> Info {
    let mut info = Info::default();
    let mut parser = InfoParser { operands, nodes };
    let Some(fields) = parser.operands.errors.list(datum, "info, a list of fields") else {
        return info;
    };
    let mut seen = FxHashMap::default();
    for field in fields {
        let Some((name, rest)) = field.form().filter(|(name, _)| FIELDS.contains(name)) else {
            info.others.push(field.to_string());
            continue;
        };
        if let Some(first) = seen.insert(name, field.span) {
            let error = Diagnostic::error(field.span, format!("this info has two `{name}` fields"));
            parser.operands.errors.push(error.with_label(first, "the first is here"));
        }
        match rest {
            [value] => parser.field(name, value, body, &mut info),
            _ => parser.operands.errors.report_expected(field, &format!("`({name} (...))`")),
        }
    }
    let grammar = operands.grammar;
    for name in required_fields(grammar).iter().filter(|name| !seen.contains_key(*name)) {
        let message = format!("this info lacks `{name}`, which {} has", grammar.title());
        match demand {
            Demand::Exactly => operands.errors.push(Diagnostic::error(datum.span, message)),
            Demand::BestFit => operands.warnings.push(Diagnostic::warning(datum.span, message)),
        }
    }
    // The later milestones' grammars allow any home here.
    let is_before_registers = matches!(grammar.stage, Stage::PreFramed | Stage::Framed);
    if demand == Demand::Exactly && is_before_registers && !grammar.has(Feature::Tags) {
        for entry in info.assignment.iter().flatten().filter(|entry| entry.home.slot().is_none()) {
            let message = format!("in {}, every home is a frame variable", grammar.title());
            operands.errors.push(Diagnostic::error(entry.span, message));
        }
    }
    info
}

struct InfoParser<'a> {
    operands: &'a mut Operands,
    nodes: &'a IdVec<Node, (Expression, Span)>,
}

impl InfoParser<'_> {
    fn field(&mut self, name: &str, value: &Datum, body: Node, info: &mut Info) {
        match name {
            "new-frames" => info.new_frames = Some(self.new_frames(value)),
            "locals" => {
                let alocs = self.each(value, |this, item| this.aloc(item).map(Location::Abstract));
                info.locals = Some(set_of(value.span, alocs));
            }
            "call-undead" => info.call_undead = Some(self.set(value)),
            "undead-out" => {
                let mut sets = Vec::new();
                let matched = self.undead_tree(value, body, &mut sets);
                info.undead_out = Some(matched.map(|()| sets));
            }
            "conflicts" => {
                let entries = self.each(value, |this, entry| match entry.list() {
                    Some([location, others]) => {
                        let others = Set { span: entry.span, ..this.set(others) };
                        Some((this.operands.location(location)?, others))
                    }
                    _ => this.operands.errors.expected(entry, "`(location (location ...))`"),
                });
                info.conflicts = Some(Conflicts { span: value.span, entries });
            }
            _ => info.assignment = Some(self.assignment(value)),
        }
    }

    fn each<T>(
        &mut self,
        list: &Datum,
        mut item: impl FnMut(&mut Self, &Datum) -> Option<T>,
    ) -> Vec<T> {
        let items = self.operands.errors.list(list, "a list").unwrap_or_default();
        items.iter().filter_map(|each| item(self, each)).collect()
    }

    fn set(&mut self, list: &Datum) -> Set {
        set_of(list.span, self.each(list, |this, item| this.operands.location(item)))
    }

    fn aloc(&mut self, datum: &Datum) -> Option<Aloc> {
        match self.operands.location(datum)? {
            Location::Abstract(aloc) => Some(aloc),
            _ => self.operands.errors.expected(datum, ALOC),
        }
    }

    /// An abstract location that must not be among those `seen`.
    fn new_aloc(
        &mut self,
        datum: &Datum,
        seen: &mut FxHashMap<Aloc, Span>,
        field: &str,
    ) -> Option<Aloc> {
        let aloc = self.aloc(datum)?;
        if let Some(first) = seen.insert(aloc, datum.span) {
            let message = format!("{} stands twice in `{field}`", datum.describe());
            let error = Diagnostic::error(datum.span, message);
            self.operands.errors.push(error.with_label(first, "the first time is here"));
        }
        Some(aloc)
    }

    fn new_frames(&mut self, frames: &Datum) -> Vec<Vec<Aloc>> {
        let mut seen = FxHashMap::default();
        self.each(frames, |this, frame| {
            Some(this.each(frame, |this, item| this.new_aloc(item, &mut seen, "new-frames")))
        })
    }

    fn assignment(&mut self, entries: &Datum) -> Vec<Assigned> {
        let mut seen = FxHashMap::default();
        self.each(entries, |this, entry| {
            let Some([aloc, home]) = entry.list() else {
                return this.operands.errors.expected(entry, "`(variable home)`");
            };
            let aloc = this.new_aloc(aloc, &mut seen, "assignment");
            match this.operands.home(home)? {
                Location::Abstract(_) | Location::FRAME_BASE => {
                    let wanted = "a frame variable, or a register other than the frame base";
                    this.operands.errors.expected(home, wanted)
                }
                home => Some(Assigned { aloc: aloc?, home, span: entry.span }),
            }
        })
    }

    /// Matches a tree of sets with the expression that it describes.
    fn undead_tree(
        &mut self,
        tree: &Datum,
        node: Node,
        sets: &mut Vec<(Node, Set)>,
    ) -> Result<(), Diagnostic> {
        let (expression, span) = &self.nodes[node];
        let misfit = |wanted: String| {
            let message =
                format!("the undead-out tree departs from the program: expected {wanted}");
            Err(Diagnostic::error(tree.span, message).with_label(*span, "it stands for this"))
        };
        let is_set = |datum: &Datum| {
            datum.list().is_some_and(|items| items.iter().all(|item| item.list().is_none()))
        };
        let children = match (expression, tree.list()) {
            (Expression::Not(inner), _) => return deeper(|| self.undead_tree(tree, *inner, sets)),
            (Expression::If(parts), _) => &parts[..],
            (Expression::Begin(parts), _) => parts,
            (Expression::ReturnPoint(_, tail), Some([set, inner])) if is_set(set) => {
                sets.push((node, self.set(set)));
                return deeper(|| self.undead_tree(inner, *tail, sets));
            }
            (Expression::ReturnPoint(..), _) => return misfit("a set, and then a tree".into()),
            _ if is_set(tree) => {
                sets.push((node, self.set(tree)));
                return Ok(());
            }
            _ => return misfit("one set of locations".into()),
        };
        match tree.list() {
            Some(trees) if trees.len() == children.len() && !is_set(tree) => {
                for (tree, &child) in trees.iter().zip(children) {
                    deeper(|| self.undead_tree(tree, child, sets))?;
                }
                Ok(())
            }
            _ => misfit(format!("a list of {}", count(children.len(), "tree"))),
        }
    }
}

fn set_of(span: Span, mut members: Vec<Location>) -> Set {
    members.sort_unstable();
    members.dedup();
    Set { span, members }
}
