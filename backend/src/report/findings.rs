//! The report on a program that went through every stage of the back end.

use framewright_analyses::frames::Policy;
use framewright_analyses::{Location, Point};
use framewright_ir::{BlockId, Id, IdVec, Program, Sources};
use framewright_rules::columns::Column;
use framewright_rules::{Cell, Table};

use super::{FrameReport, PointReport, ProcedureReport, Report};
use crate::allocate::Group;
use crate::machine::{Instruction, Place, RegisterSet};
use crate::{Compiled, Findings, Names};

impl Report {
    /// Describes each procedure that kept its findings. `policy` is the one that placed them.
    pub fn new(program: &Program, compiled: &Compiled, policy: &Policy, sources: &Sources) -> Self {
        let reports = compiled.procedures.entries().filter_map(|(id, procedure)| {
            let procedure = procedure.as_ref()?;
            let findings = procedure.findings.as_deref()?;
            let described = Described::new(findings, Names::new(program, compiled, findings));
            let Findings { flow, liveness, facts, placement, .. } = findings;
            let (policy, facts, placement) = (policy.clone(), facts.clone(), placement.clone());
            let tables = [described.saves(), described.slots(), vec![clobbers(procedure.clobbers)]];
            let file = sources.get(program.procedures[id].span.file);
            Some(ProcedureReport {
                name: compiled.names[id].clone(),
                library: id != program.entry && file.is_none_or(|file| file.library),
                points: described.points(),
                locations: described.locations(),
                flow: flow.clone(),
                liveness: liveness.clone(),
                frames: Some(FrameReport { policy, facts, placement }),
                assignment: described.assignment(),
                tables: tables.into_iter().flatten().collect(),
            })
        });
        Report { procedures: reports.collect(), tables: Vec::new() }
    }
}

fn clobbers(registers: RegisterSet) -> Table {
    let rows = registers.iter().map(|register| vec![register.name().into()]).collect();
    Table::new("clobbers", &[("register", "Text")], rows)
}

struct Described<'a> {
    findings: &'a Findings,
    names: Names<'a>,
    /// Each block of the selected graph by its place in reverse post-order, as listings number it.
    blocks: IdVec<BlockId, u32>,
}

impl<'a> Described<'a> {
    fn new(findings: &'a Findings, names: Names<'a>) -> Self {
        let mut blocks = findings.selected.graph.table(0);
        findings.selected.order.iter().zip(0..).for_each(|(&id, number)| blocks[id] = number);
        Self { findings, names, blocks }
    }

    fn points(&self) -> IdVec<Point, PointReport> {
        let describe = |(_, id, instruction): (_, _, &Instruction)| PointReport {
            block: self.blocks[id],
            span: instruction.span,
            text: self.names.instruction(instruction),
        };
        self.findings.selected.points().map(describe).collect()
    }

    fn locations(&self) -> IdVec<Location, String> {
        let name = |index| match self.findings.selected.place(Location::new(index)) {
            Place::Register(register)
                if self.names.variables.iter().any(|it| it == register.name()) =>
            {
                format!("%{register}")
            }
            place => self.names.place(place),
        };
        (0..self.findings.flow.locations).map(name).collect()
    }

    /// A spilled variable's home is the first slot of its group.
    fn assignment(&self) -> Vec<(Location, String)> {
        let Findings { allocation, usage, placed, .. } = self.findings;
        let mut slots = IdVec::filled(None, allocation.homes.len());
        for &place in usage.places.iter().rev() {
            if let Place::Slot(slot) = place {
                slots[placed.slots[slot].0] = Some(place);
            }
        }
        let homes = allocation.groups.entries().filter_map(|(variable, &group)| {
            let home = allocation.homes[group?];
            let place = home.register.map(Place::Register).or(home.position.map(Place::Position));
            Some((Location(variable.0), self.names.place(place.or(slots[group?])?)))
        });
        homes.collect()
    }

    /// The relations of `rules/saves.dl`, each group shown as its first variable.
    fn saves(&self) -> Vec<Table> {
        let Findings { allocation, saves, placed, .. } = self.findings;
        let mut first: IdVec<Group, _> = IdVec::filled(0, allocation.homes.len());
        for (variable, group) in allocation.groups.entries().rev() {
            group.iter().for_each(|&group| first[group] = variable.0);
        }
        let mut tables = saves.clone();
        for table in &mut tables {
            let headings = table.headings.iter_mut().enumerate();
            for (column, heading) in headings.filter(|(_, heading)| heading.sort == "Value") {
                heading.sort = "Location".into();
                for cell in table.rows.iter_mut().map(|row| &mut row[column]) {
                    *cell = first[Group::new(cell.number().unwrap_or(0) as usize)].cell();
                }
            }
        }
        let origin = |id: BlockId| vec![id.0.cell(), self.blocks[placed.code[id].origin].cell()];
        let columns = [("block", "u32"), ("origin", "u32")];
        tables.push(Table::new("placed_block", &columns, placed.code.ids().map(origin).collect()));
        tables
    }

    /// Liveness and conflicts of stack places, over the steps of placed code that bear on them.
    fn slots(&self) -> Vec<Table> {
        const STEP: (&str, &str) = ("step", "u32");
        const SLOT: (&str, &str) = ("slot", "Text");
        let Findings { usage, placed, layout, .. } = self.findings;
        let slot = |location: Location| Cell::from(self.names.place(usage.places[location]));
        let accesses = |name, pairs: &[(Point, Location)]| {
            let rows = pairs.iter().map(|&(step, location)| vec![step.cell(), slot(location)]);
            Table::new(name, &[STEP, SLOT], rows.collect())
        };
        let steps = usage.points.entries().map(|(step, &(id, index))| {
            let text = self.names.instruction(&placed.code[id].instructions[index]);
            vec![step.cell(), id.0.cell(), text.into()]
        });
        let edges = usage.flow.edges.iter().map(|(from, to)| vec![from.cell(), to.cell()]);
        let live = |step| usage.liveness.live_out(step).iter().map(move |&it| (step, it));
        let rivals = |a| usage.liveness.conflicts(a).iter().map(move |&b| vec![slot(a), slot(b)]);
        let offset =
            |(location, &position): (_, &i32)| vec![slot(location), (-8 * position).cell()];
        vec![
            Table::new("slot_step", &[STEP, ("block", "u32"), ("text", "Text")], steps.collect()),
            Table::new("slot_edge", &[("from", "u32"), ("to", "u32")], edges.collect()),
            accesses("slot_defines", &usage.flow.defines),
            accesses("slot_uses", &usage.flow.uses),
            accesses("slot_live_out", &usage.points.ids().flat_map(live).collect::<Vec<_>>()),
            Table::new(
                "slot_conflict",
                &[("a", "Text"), ("b", "Text")],
                usage.places.ids().flat_map(rivals).collect(),
            ),
            Table::new(
                "slot_offset",
                &[SLOT, ("offset", "i32")],
                layout.positions.entries().map(offset).collect(),
            ),
        ]
    }
}
