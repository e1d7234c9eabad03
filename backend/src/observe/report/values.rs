//! The relations about saves and restores.

use framewright_analyses::frames::PolicyError;
use framewright_analyses::procedure::{Facts, View};
use framewright_analyses::saves::{Question, ValuePolicy};
use framewright_analyses::{Location, Point};
use framewright_ir::BlockId;
use framewright_rules::columns::{Block, Column, Value};
use framewright_rules::{Cell, Table};

use super::Helpers;
use super::tables::{POINT, pairs};
use crate::Options;
use crate::code::{Cause, Group, Transfer};
use crate::observe::Findings;

const BLOCK: (&str, &str) = ("block", "u32");
const VALUE: (&str, &str) = ("value", "Location");

/// The save and restore policies, the graph that they saw, and what came of their answers.
#[derive(Debug)]
pub struct ValueReport {
    pub saves: ValuePolicy,
    pub restores: ValuePolicy,
    pub view: View,
    pub stores: Vec<ValueTransfer>,
    pub reloads: Vec<ValueTransfer>,
    /// Each block with its first point, and a value that is live there and not always in its
    /// register.
    entering: Vec<(u32, Point, Location)>,
    /// The relations that need no policy to run again.
    tables: Vec<Table>,
}

/// A store or a reload that is in the code, just before a point of the view.
#[derive(Clone, Copy, Debug)]
pub struct ValueTransfer {
    pub point: Point,
    pub value: Location,
    pub cause: Cause,
}

impl ValueReport {
    pub(super) fn new(
        Findings { allocated, decisions, placed, .. }: &Findings,
        options: &Options,
    ) -> Self {
        let value = |group: Group| Location(allocated.homes.representatives[group].0);
        let transfers = |transfers: &[Transfer]| {
            let named = |&Transfer { point, group, cause }| ValueTransfer {
                point,
                value: value(group),
                cause,
            };
            transfers.iter().map(named).collect()
        };
        let doubled = &decisions.doubled;
        let numbers = allocated.selected.code.ranks(&allocated.selected.order);

        let mut entering = Vec::new();
        let mut points = Vec::new();
        for id in doubled.ids() {
            let visits = &doubled[id].instructions;
            for group in decisions.tracked_before(visits[0].origin, allocated) {
                entering.push((id.0, visits[0].number, value(group)));
            }
            for visit in visits {
                points.push(vec![visit.number.cell(), visit.origin.cell(), id.0.cell()]);
            }
        }
        let at_joins = |name, rows: Vec<(Block, Value)>| {
            let rows = rows.into_iter().filter(|(block, _)| doubled.is_join(BlockId(block.0)));
            pairs(name, [BLOCK, VALUE], rows.map(|(block, group)| (block, value(Group(group.0)))))
        };
        let origins = doubled.ids().map(|id| (id.0, numbers[doubled[id].origin] as u32));
        let tables = vec![
            pairs("placed_block", [BLOCK, ("origin", "u32")], origins),
            Table::new("placed_point", &[POINT, ("origin", "Point"), BLOCK], points),
            pairs(
                "placed_edge",
                [("from", "Point"), ("to", "Point")],
                decisions.view.edges.iter().copied(),
            ),
            at_joins("unsaved", decisions.availability.unsaved.sorted()),
            at_joins("absent", decisions.availability.absent.sorted()),
        ];
        ValueReport {
            saves: options.saves.clone(),
            restores: options.restores.clone(),
            view: decisions.view.clone(),
            stores: transfers(&placed.stores),
            reloads: transfers(&placed.reloads),
            entering,
            tables,
        }
    }

    pub(super) fn add_relations(
        &self,
        facts: &Facts,
        helpers: &mut Vec<Helpers>,
        further: &mut Vec<Table>,
    ) -> Result<(), PolicyError> {
        for (policy, option) in [(&self.saves, "saves"), (&self.restores, "restore")] {
            let mut tables = policy.tables(facts, &self.view)?;
            further.push(tables.remove(0));
            helpers.push(Helpers { rules: policy.rules().clone(), option, tables });
        }
        further.push(emitted("emitted_store", &self.stores));
        further.push(emitted("emitted_reload", &self.reloads));
        further.extend(ValuePolicy::inputs(facts, &self.view));
        further.extend(self.tables.iter().cloned());

        let doomed = self.built_in_helper(facts, Question::Saves, "lazy", "doomed")?;
        let awaited = self.built_in_helper(facts, Question::Restores, "eager", "awaited")?;
        further.push(self.at_block_starts("must_save", &doomed, true));
        further.push(self.at_block_starts("spared", &doomed, false));
        further.push(self.at_block_starts("may_read", &awaited, true));
        Ok(())
    }

    fn built_in_helper(
        &self,
        facts: &Facts,
        question: Question,
        policy: &str,
        helper: &str,
    ) -> Result<Table, PolicyError> {
        let policy = ValuePolicy::built_in(question, policy).expect("it is built in");
        let mut tables = policy.tables(facts, &self.view)?.into_iter();
        Ok(tables.find(|table| table.name == helper).expect("the policy declares it"))
    }

    /// The blocks and values for which a helper holds at the block's start, or for which it does
    /// not.
    fn at_block_starts(&self, name: &str, helper: &Table, holds: bool) -> Table {
        let rows = self.entering.iter().filter(|(_, point, value)| {
            helper.rows.binary_search(&vec![point.cell(), value.cell()]).is_ok() == holds
        });
        pairs(name, [BLOCK, VALUE], rows.map(|&(block, _, value)| (block, value)))
    }
}

fn emitted(name: &str, transfers: &[ValueTransfer]) -> Table {
    let row = |&ValueTransfer { point, value, cause }: &ValueTransfer| {
        let cause = match cause {
            Cause::Rule => "rule",
            Cause::Call => "call",
            Cause::Use => "use",
            Cause::Join => "join",
            Cause::Release => "release",
        };
        vec![point.cell(), value.cell(), Cell::from(cause)]
    };
    Table::new(name, &[POINT, VALUE, ("cause", "Text")], transfers.iter().map(row).collect())
}
