//! The stores and reloads that the rules ask for, without those that can do nothing.

use framewright_analyses::procedure::View;
use framewright_analyses::saves::Answer;
use framewright_analyses::{Location, Point};
use framewright_ir::{IdVec, Variable};

use crate::allocate::Allocated;
use crate::code::Group;
use crate::x64::RegisterSet;

/// Groups by point.
#[derive(Debug, Default)]
pub(super) struct ByPoint(Vec<(Point, Group)>);

impl ByPoint {
    pub fn at(&self, point: Point) -> impl Iterator<Item = Group> {
        let rest = &self.0[self.0.partition_point(|&(other, _)| other < point)..];
        rest.iter().take_while(move |&&(other, _)| other == point).map(|&(_, group)| group)
    }

    pub fn contains(&self, point: Point, group: Group) -> bool {
        self.at(point).any(|other| other == group)
    }
}

/// Where groups are stored, reloaded and destroyed.
#[derive(Debug)]
pub(super) struct Requests {
    /// By points of the doubled code.
    pub stores: ByPoint,
    pub reloads: ByPoint,
    /// By points of the selected code.
    pub destroys: ByPoint,
    pub arrives_on_stack: ByPoint,
    /// Whether a group is ever stored or destroyed, or arrives on the stack. Any other group stays
    /// in its home throughout, so its location needs no tracking.
    pub is_tracked: IdVec<Group, bool>,
}

impl Requests {
    pub fn new(allocated: &Allocated, view: &View, stores: &Answer, reloads: &Answer) -> Self {
        let Allocated { homes, facts, .. } = allocated;
        let grouped = |rows: &[(Point, Location)]| {
            ByPoint(rows.iter().map(|&(point, it)| (point, homes.group(Variable(it.0)))).collect())
        };
        let destroys = grouped(&facts.landmarks.destroys);
        let arrives_on_stack = grouped(&facts.landmarks.arrives_on_stack);

        let mut stores = of_live_groups(stores, allocated, view);
        stores.retain(|&(point, _)| view.points[point].framed);
        let mut reloads = of_live_groups(reloads, allocated, view);
        reloads
            .retain(|&(point, group)| !is_displaced(group, view.points[point].origin(), allocated));

        let mut is_tracked = IdVec::filled(false, homes.of.len());
        for &(_, group) in stores.iter().chain(&destroys.0).chain(&arrives_on_stack.0) {
            is_tracked[group] = true;
        }
        Requests {
            stores: ByPoint(stores),
            reloads: ByPoint(reloads),
            destroys,
            arrives_on_stack,
            is_tracked,
        }
    }
}

/// The rows of an answer whose group is live, and has a register.
fn of_live_groups(answer: &Answer, allocated: &Allocated, view: &View) -> Vec<(Point, Group)> {
    let Allocated { homes, facts, .. } = allocated;
    let mut live_at = IdVec::filled(None, homes.of.len());
    let mut kept = Vec::new();
    for rows in answer.chunk_by(|a, b| a.0 == b.0) {
        let point = rows[0].0;
        for group in homes.groups_of(facts.liveness.live_in(view.points[point].origin())) {
            live_at[group] = Some(point);
        }
        for (_, value) in rows {
            let group = homes.group(Variable(value.0));
            if live_at[group] == Some(point) && homes.of[group].register.is_some() {
                kept.push((point, group));
            }
        }
    }
    kept
}

/// Whether the group is what a callee-save register held on entry, and another is now there.
fn is_displaced(group: Group, before: Point, Allocated { homes, facts, .. }: &Allocated) -> bool {
    if !homes.on_entry.contains(&group) {
        return false;
    }
    let others = homes.groups_of(facts.liveness.live_in(before)).filter(|&other| other != group);
    let taken: RegisterSet = others.filter_map(|other| homes.of[other].register).collect();
    homes.of[group].register.is_some_and(|register| taken.contains(register))
}
