//! One procedure's findings as tables.

use framewright_analyses::custom::Analysis;
use framewright_analyses::frames::{FrameStates, Policy, PolicyError};
use framewright_analyses::policy::RuleFile;
use framewright_analyses::procedure::Facts;
use framewright_analyses::{Location, Point};
use framewright_ir::Sources;
use framewright_rules::columns::Column;
use framewright_rules::{Cell, Table};

use super::{FrameReport, ProcedureReport};

/// A procedure's relations. Where two have one name, the one in the earlier field has the better
/// claim to it. Locations are still numbers.
#[derive(Debug)]
pub struct ProcedureTables {
    /// The relations whose names and columns never change.
    pub contract: Vec<Table>,
    /// The helpers of a user's analysis, and then those of the frame, save and restore policies.
    pub helpers: Vec<Helpers>,
    pub further: Vec<Table>,
}

/// The helper relations of one rule file.
#[derive(Debug)]
pub struct Helpers {
    pub rules: RuleFile,
    /// The option that chooses such a file: `policy`, `saves`, `restore` or `rules`.
    pub option: &'static str,
    pub tables: Vec<Table>,
}

pub(super) const POINT: (&str, &str) = ("point", "Point");
const LOCATION: (&str, &str) = ("location", "Location");

fn points(name: &str, points: &[Point]) -> Table {
    Table::new(name, &[POINT], points.iter().map(|point| vec![point.cell()]).collect())
}

pub(super) fn pairs<A: Column, B: Column>(
    name: &str,
    columns: [(&str, &str); 2],
    pairs: impl IntoIterator<Item = (A, B)>,
) -> Table {
    Table::new(name, &columns, pairs.into_iter().map(|(a, b)| vec![a.cell(), b.cell()]).collect())
}

impl ProcedureReport {
    /// Every relation about this procedure. It runs the policies again, to see their helpers.
    pub fn relations(
        &self,
        analysis: Option<&Analysis>,
        sources: &Sources,
    ) -> Result<ProcedureTables, PolicyError> {
        let mut contract = self.graph_tables(sources);
        contract.extend(self.frame_tables()?);
        let homes = self.assignment.iter().map(|(it, home)| vec![it.cell(), home.as_str().into()]);
        let columns = [("variable", "Location"), ("location", "Home")];
        contract.push(Table::new("assignment", &columns, homes.collect()));

        let facts = &self.facts;
        let FrameReport { policy, placement, .. } = &self.frames;
        let mut further = vec![
            self.per_point("live_in", |point| facts.liveness.live_in(point)),
            Table::new("title", &[("title", "Text")], vec![vec![self.title.as_str().into()]]),
            points("call", &facts.flow.calls),
            points("holds_spill", facts.holding_spills()),
        ];
        further.extend(Policy::inputs(facts));
        further.extend(FrameStates::tables(facts, placement));
        let mut helpers = Vec::new();
        if let Some(analysis) = analysis {
            let rules = analysis.rules().clone();
            helpers.push(Helpers { rules, option: "rules", tables: analysis.helpers(facts)? });
        }
        let rules = policy.rules().clone();
        helpers.push(Helpers { rules, option: "policy", tables: policy.helpers(facts)? });
        if let Some(values) = &self.values {
            values.add_relations(facts, &mut helpers, &mut further)?;
        }
        further.extend(self.tables.iter().cloned());

        // A value goes by the name of one of its locations.
        let tables = helpers.iter_mut().flat_map(|it| &mut it.tables).chain(&mut further);
        for heading in tables.flat_map(|table| &mut table.headings).filter(|it| it.sort == "Value")
        {
            heading.sort = "Location".into();
        }
        Ok(ProcedureTables { contract, helpers, further })
    }

    /// Replaces the numbers of locations by their names.
    pub fn name_locations(&self, table: &mut Table) {
        for row in &mut table.rows {
            for (cell, heading) in row.iter_mut().zip(&table.headings) {
                let number = cell.number().filter(|_| heading.sort == "Location");
                if let Some(name) = number.and_then(|number| self.locations.get(number as usize)) {
                    *cell = name.as_str().into();
                }
            }
        }
    }

    fn per_point<'a>(&self, name: &str, list: impl Fn(Point) -> &'a [Location]) -> Table {
        let rows =
            self.points.ids().flat_map(|point| list(point).iter().map(move |&it| (point, it)));
        pairs(name, [POINT, LOCATION], rows)
    }

    fn graph_tables(&self, sources: &Sources) -> Vec<Table> {
        let Facts { flow, liveness, .. } = &self.facts;
        let described = self.points.entries().map(|(point, report)| {
            let position = sources.position(sources.in_users_text(report.span));
            let (line, column) = position.map_or((0, 0), |at| (at.line, at.column));
            let (source, _) = sources.file_and_line(report.span);
            let text = Cell::from(report.text.as_str());
            vec![point.cell(), report.block.cell(), line.cell(), column.cell(), text, source.into()]
        });
        let point_columns = [
            POINT,
            ("block", "u32"),
            ("line", "u32"),
            ("column", "u32"),
            ("text", "Text"),
            ("source", "Text"),
        ];
        let moves = flow.moves.iter().map(|(at, to, from)| vec![at.cell(), to.cell(), from.cell()]);
        let conflicts = self.locations.ids().take(flow.locations);
        let conflicts = conflicts.flat_map(|a| liveness.conflicts(a).iter().map(move |&b| (a, b)));
        vec![
            Table::new("point", &point_columns, described.collect()),
            pairs("edge", [("from", "Point"), ("to", "Point")], flow.edges.iter().copied()),
            pairs("defines", [POINT, LOCATION], flow.defines.iter().copied()),
            pairs("uses", [POINT, LOCATION], flow.uses.iter().copied()),
            Table::new("move", &[POINT, ("to", "Location"), ("from", "Location")], moves.collect()),
            self.per_point("live_out", |point| liveness.live_out(point)),
            pairs("conflict", [("a", "Location"), ("b", "Location")], conflicts),
            pairs("idom", [POINT, ("dominator", "Point")], flow.immediate_dominators()),
            self.per_point("call_live", |point| liveness.call_live(point)),
        ]
    }

    fn frame_tables(&self) -> Result<[Table; 4], PolicyError> {
        let (needs, placement) = (self.facts.needs(), &self.frames.placement);
        Ok([
            pairs("needs_frame", [POINT, ("reason", "Reason")], needs.iter().copied()),
            points("save_position", &Policy::save_positions(&self.facts)?),
            points("save", &placement.saves),
            points("release", &placement.releases),
        ])
    }
}
