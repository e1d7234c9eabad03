//! Turns trees whose variables all have homes into statements.
//!
//! This is the course's `replace-locations`, `implement-fvars`, `expose-basic-blocks`,
//! `resolve-predicates` and `flatten-program`, in one walk over the points.

use framewright_analyses::Point;
use framewright_ir::course::{Label, Labels, Listing, Section, Statement, Value};
use framewright_ir::{Id, IdVec};

use super::Trees;
use super::graph::{Graph, Role};
use super::tree::{Expression, Homes, Location, Procedure, Triv};

pub(super) fn flatten(trees: Trees) -> Listing {
    let Trees { mut labels, procedures, entry } = trees;
    let sections = procedures.iter().map(|each| Some(section(each, &mut labels))).collect();
    Listing { labels, sections, entry, patched: false }
}

fn section(procedure: &Procedure, labels: &mut Labels) -> Section {
    let name = procedure.name(labels);
    let label = procedure.label.unwrap_or_else(|| labels.fresh("main"));
    let graph = Graph::of(procedure);
    let targets = IdVec::filled(None, graph.points.len());
    let mut flattener = Flattener { graph: &graph, homes: procedure.homes(), labels, targets };
    let mut statements = Vec::new();
    for point in graph.points.ids() {
        let span = graph.span(point);
        statements.extend(flattener.statements(point).into_iter().map(|each| (each, span)));
    }
    Section { name, span: procedure.span, label, statements }
}

struct Flattener<'a> {
    graph: &'a Graph<'a>,
    homes: Homes,
    labels: &'a mut Labels,
    /// The label of each point that an earlier one jumps to.
    targets: IdVec<Point, Option<Label>>,
}

impl Flattener<'_> {
    fn statements(&mut self, point: Point) -> Vec<Statement> {
        let here = &self.graph.points[point];
        let place = |location| {
            let home = self.homes.of(location).and_then(|home| home.at_depth(here.depth));
            home.expect("every variable has a home by now")
        };
        let value = |triv: Triv| triv.to_value(place);
        let following = Point::new(point.index() + 1);
        let mut statements = Vec::from_iter(self.targets[point].map(Statement::Label));
        let mut next = here.successors.first().copied();
        match *self.graph.expression(point) {
            Expression::Set(to, from) => statements.push(Statement::Set(place(to), value(from))),
            Expression::Compute(to, binop, left, right) => {
                statements.push(Statement::Compute(place(to), binop, value(left), value(right)));
            }
            Expression::Load(to, base, index) => {
                statements.push(Statement::Load(place(to), value(base), value(index)));
            }
            Expression::Store([base, index, stored]) => {
                statements.push(Statement::Store(value(base), value(index), value(stored)));
            }
            Expression::Halt(result) => {
                statements.push(Statement::Set(place(Location::RESULT), value(result)));
                statements.push(Statement::Jump(Value::Label(Label::DONE)));
            }
            Expression::Compare(relop, left, right) => {
                statements.push(Statement::Compare(value(left), value(right)));
                let yes = here.successors[0];
                let no = here.successors[1];
                if yes == following {
                    statements.push(Statement::JumpIf(relop.opposite(), self.target(no)));
                    next = Some(yes);
                } else {
                    statements.push(Statement::JumpIf(relop, self.target(yes)));
                    next = Some(no);
                }
            }
            Expression::Truth(false) => next = Some(here.successors[1]),
            Expression::Jump(target, _) => {
                statements.push(Statement::Jump(value(target)));
                next = None;
            }
            Expression::ReturnPoint(label, _) if here.role == Role::Landing => {
                statements.push(Statement::Label(label));
            }
            _ => {}
        }
        if let Some(next) = next.filter(|&next| next != following) {
            statements.push(Statement::Jump(self.target(next)));
        }
        statements
    }

    fn target(&mut self, point: Point) -> Value {
        let label = self.targets[point].get_or_insert_with(|| self.labels.fresh("block"));
        Value::Label(*label)
    }
}
