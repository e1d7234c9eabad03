//! The relations about stack slots.

use framewright_analyses::{Location, Point};
use framewright_ir::Sources;
use framewright_rules::columns::Column;
use framewright_rules::{Cell, Table};

use crate::observe::{Findings, Names};
use crate::slots::Frame;

/// Liveness and conflicts of stack places, over the steps of placed code that bear on them.
pub(super) fn tables(findings: &Findings, names: &Names, sources: &Sources) -> Vec<Table> {
    const STEP: (&str, &str) = ("step", "u32");
    const SLOT: (&str, &str) = ("slot", "Text");
    let Findings { placed, frame: Frame { usage, layout }, .. } = findings;
    let slot = |location: Location| Cell::from(names.place(usage.places[location]));
    let accesses = |name, pairs: &[(Point, Location)]| {
        let rows = pairs.iter().map(|&(step, location)| vec![step.cell(), slot(location)]);
        Table::new(name, &[STEP, SLOT], rows.collect())
    };
    let steps = usage.points.entries().map(|(step, &(id, index))| {
        let block = &placed.code[id].instructions;
        let text = names.step(block, index).unwrap_or_default();
        let (source, line) = sources.file_and_line(block[index].span);
        vec![step.cell(), id.0.cell(), text.into(), source.into(), line.cell()]
    });
    let step_columns =
        [STEP, ("block", "u32"), ("text", "Text"), ("source", "Text"), ("line", "u32")];
    let edges = usage.flow.edges.iter().map(|(from, to)| vec![from.cell(), to.cell()]);
    let live = |step| usage.liveness.live_out(step).iter().map(move |&it| (step, it));
    let rivals = |a| usage.liveness.conflicts(a).iter().map(move |&b| vec![slot(a), slot(b)]);
    let offset = |(location, &position): (_, &i32)| vec![slot(location), (-8 * position).cell()];
    vec![
        Table::new("slot_step", &step_columns, steps.collect()),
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
