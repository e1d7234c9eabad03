//! Incremental lambda lifting.
//!
//! The flow equations are solved with every known procedure lifted to the top level. That gives the
//! steps, on which the policy decides. If it declines any, they are solved again for its decision.

use std::collections::BTreeSet;

use framewright_analyses::policy::PolicyError;
use framewright_analyses::scheme::{self as rules, Keep, LiftingFacts, Step, Table, closures};
use rustc_hash::{FxHashMap, FxHashSet};

use super::nesting::Nesting;
use crate::Options;
use crate::relations::name_table;
use crate::tree::{Tree, VariableId};

/// For each procedure or closure that has any, a list of variables in the order of their binding.
type Lists = FxHashMap<VariableId, Vec<VariableId>>;

pub(super) struct Lifted {
    pub added: Lists,
    pub captured: Lists,
    /// The closure of each procedure that is not lifted all the way.
    pub closures: FxHashMap<VariableId, VariableId>,
}

/// A step of lifting, and what follows if it is the first that its group declines.
struct Candidate {
    members: Vec<VariableId>,
    /// That of the variables that it adds.
    depth: u32,
    closure: VariableId,
}

/// For each known procedure that stops on the way, the least depth of the variables that it is
/// passed, and its closure.
type Stops = FxHashMap<VariableId, (u32, VariableId)>;

pub(super) fn lift_lambdas(
    tree: &Tree,
    nesting: &Nesting,
    options: &Options,
    relations: &mut Vec<Table>,
) -> Result<Lifted, PolicyError> {
    let mut stops = Stops::default();
    let mut solution = solve(tree, nesting, &stops);
    let required = lists(solution.requires.sorted().iter().map(|row| (row.0.0, row.1.0)));
    let mut steps =
        Steps { tree, nesting, required, candidates: Vec::new(), facts: LiftingFacts::default() };
    nesting.groups.iter().for_each(|group| steps.add_group(group));

    let keep = if options.keep_relations { Keep::Everything } else { Keep::Outputs };
    let decision = options.lifting.decide(&steps.facts, keep)?;
    let taken: FxHashSet<i64> = decision[0].rows.iter().filter_map(|row| row[0].number()).collect();
    for (_, step) in (0..).zip(&steps.candidates).filter(|(number, _)| !taken.contains(number)) {
        for &member in &step.members {
            stops.entry(member).or_insert((step.depth + 1, step.closure));
        }
    }
    if !stops.is_empty() {
        solution = solve(tree, nesting, &stops);
    }
    if options.keep_relations {
        let member =
            |step: i64| Some(steps.candidates.get(usize::try_from(step).ok()?)?.members[0]);
        let tables = solution.tables().into_iter().chain([steps.table()]).chain(decision);
        relations.extend(tables.map(|table| name_table(tree, table, &member)));
    }
    Ok(Lifted {
        added: lists(solution.added.sorted().iter().map(|row| (row.0.0, row.1.0))),
        captured: lists(solution.captures.sorted().iter().map(|row| (row.0.0, row.1.0))),
        closures: stops.into_iter().map(|(procedure, (_, closure))| (procedure, closure)).collect(),
    })
}

fn lists(rows: impl Iterator<Item = (u32, u32)>) -> Lists {
    let mut lists = Lists::default();
    for (key, item) in rows {
        lists.entry(VariableId(key)).or_default().push(VariableId(item));
    }
    lists
}

fn solve(tree: &Tree, nesting: &Nesting, stops: &Stops) -> closures::Output {
    let (mut lifted_to, mut served_by) = (Vec::new(), Vec::new());
    for &variable in nesting.groups.iter().flatten() {
        let unstopped = if tree.is_known(variable) { 0 } else { u32::MAX };
        let (depth, closure) = stops.get(&variable).copied().unwrap_or((unstopped, variable));
        let procedure = rules::Procedure(variable.0);
        lifted_to.push((procedure, depth));
        served_by.push((procedure, rules::Variable(closure.0), nesting.depths[closure]));
    }
    let Nesting { reads, names, defines, .. } = nesting;
    closures::run(closures::Input {
        reads,
        names,
        defines,
        lifted_to: &lifted_to,
        served_by: &served_by,
    })
}

/// Gathers the facts for a policy.
struct Steps<'a> {
    tree: &'a Tree,
    nesting: &'a Nesting,
    required: Lists,
    candidates: Vec<Candidate>,
    facts: LiftingFacts,
}

impl Steps<'_> {
    fn required(&self, procedure: VariableId) -> Vec<VariableId> {
        self.required.get(&procedure).cloned().unwrap_or_default()
    }

    fn add_group(&mut self, group: &[VariableId]) {
        let (members, open): (Vec<_>, Vec<_>) =
            group.iter().partition(|&&it| self.tree.is_known(it));
        self.facts.escapes.extend(open.iter().map(|it: &VariableId| rules::Procedure(it.0)));
        for &member in &members {
            let arity = self.tree.definition(member).0.len() as u32;
            self.facts.arity.push((rules::Procedure(member.0), arity));
        }
        let mut remaining: BTreeSet<VariableId> =
            members.iter().flat_map(|&it| self.required(it)).collect();
        while let Some(depth) = remaining.iter().map(|&it| self.nesting.depths[it]).max() {
            let shared = self.shareable(&members, &open, &remaining);
            let closure = shared.or(open.first().copied()).unwrap_or(members[0]);
            self.add_step(Candidate { members: members.clone(), depth, closure }, shared);
            remaining.retain(|&it| self.nesting.depths[it] < depth);
        }
    }

    /// An open procedure that captures just these variables, and is in the group, or holds its
    /// definition, or stands beside it as its only caller.
    fn shareable(
        &self,
        members: &[VariableId],
        open: &[VariableId],
        remaining: &BTreeSet<VariableId>,
    ) -> Option<VariableId> {
        let owner = |procedure| self.nesting.ancestors(procedure).next();
        let users = members.iter().flat_map(|&member| &self.nesting.procedure(member).users);
        let mut users = users.copied().filter(|user| !user.is_some_and(|it| members.contains(&it)));
        let first = users.next().flatten();
        let beside =
            first.filter(|&it| owner(it) == owner(members[0]) && users.all(|user| user == first));
        let fits = |&host: &VariableId| {
            let other = |it: &&VariableId| **it != host;
            !self.tree.is_known(host)
                && self.required(host).iter().filter(other).eq(remaining.iter().filter(other))
        };
        open.iter().copied().chain(owner(members[0])).chain(beside).find(fits)
    }

    fn add_step(&mut self, candidate: Candidate, shared: Option<VariableId>) {
        let step = Step(self.candidates.len() as u32);
        let row = |procedure: VariableId| (step, rules::Procedure(procedure.0));
        let (first, depths) = (candidate.members[0], &self.nesting.depths);
        let mut outwards =
            self.nesting.ancestors(first).skip((depths[first] - candidate.depth) as usize);
        self.facts.candidate.push(step);
        self.facts.container.extend(outwards.next().map(row));
        self.facts.destination.extend(outwards.next().map(row));
        self.facts.shareable.extend(shared.map(row));
        for &member in &candidate.members {
            let (procedure, mut added) = (rules::Procedure(member.0), self.required(member));
            added.retain(|&it| depths[it] >= candidate.depth);
            self.facts.member.push(row(member));
            self.facts.total.push((step, procedure, added.len() as u32));
            let new = added.iter().filter(|&&it| depths[it] == candidate.depth);
            self.facts.adds.extend(new.map(|it| (step, procedure, rules::Variable(it.0))));
        }
        self.candidates.push(candidate);
    }

    /// What each step would add, so that a dump shows what its number stands for.
    fn table(&self) -> Table {
        let cells = |numbers: [u32; 3]| numbers.map(|it| rules::Cell::Number(it.into())).to_vec();
        let rows = self
            .facts
            .adds
            .iter()
            .map(|(step, procedure, variable)| cells([procedure.0, step.0, variable.0]));
        let columns = [("procedure", "Procedure"), ("step", "Step"), ("variable", "Variable")];
        Table::new("adds", &columns, rows.collect())
    }
}
