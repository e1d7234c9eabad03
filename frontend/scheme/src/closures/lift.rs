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
type VariableLists = FxHashMap<VariableId, Vec<VariableId>>;

pub(super) struct Lifted {
    pub added: VariableLists,
    pub captured: VariableLists,
    /// The closure of each procedure that is not lifted all the way.
    pub closures: FxHashMap<VariableId, VariableId>,
}

/// A step that lifts a group of procedures out of one enclosing procedure.
struct Candidate {
    members: Vec<VariableId>,
    /// The depth of the variables that the step adds as parameters.
    depth: u32,
    /// The closure that the group uses if it stops before this step.
    closure: VariableId,
}

/// Where a known procedure stops, if it is not lifted all the way.
#[derive(Clone, Copy)]
struct Stop {
    /// The least depth of the variables that it is passed.
    depth: u32,
    /// The closure that holds the others.
    closure: VariableId,
}

type Stops = FxHashMap<VariableId, Stop>;

pub(super) fn lift_lambdas(
    tree: &Tree,
    nesting: &Nesting,
    options: &Options,
    relations: &mut Vec<Table>,
) -> Result<Lifted, PolicyError> {
    let mut solution = solve(tree, nesting, &Stops::default());
    let required = variable_lists(solution.requires.sorted().iter().map(|row| (row.0.0, row.1.0)));
    let mut steps = StepFacts {
        tree,
        nesting,
        required,
        candidates: Vec::new(),
        facts: LiftingFacts::default(),
    };
    for group in &nesting.groups {
        steps.add_group(group);
    }

    let keep = if options.keep_relations { Keep::Everything } else { Keep::Outputs };
    let decision = options.lifting.decide(&steps.facts, keep)?;
    let stops = find_stops(&steps.candidates, &decision[0]);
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
        added: variable_lists(solution.added.sorted().iter().map(|row| (row.0.0, row.1.0))),
        captured: variable_lists(solution.captures.sorted().iter().map(|row| (row.0.0, row.1.0))),
        closures: stops.into_iter().map(|(procedure, stop)| (procedure, stop.closure)).collect(),
    })
}

/// Each procedure stops before the first of its steps that is not in the policy's table.
fn find_stops(candidates: &[Candidate], decision: &Table) -> Stops {
    let taken: FxHashSet<i64> = decision.rows.iter().filter_map(|row| row[0].number()).collect();
    let mut stops = Stops::default();
    for (number, step) in (0..).zip(candidates) {
        if taken.contains(&number) {
            continue;
        }
        for &member in &step.members {
            stops.entry(member).or_insert(Stop { depth: step.depth + 1, closure: step.closure });
        }
    }
    stops
}

fn variable_lists(rows: impl Iterator<Item = (u32, u32)>) -> VariableLists {
    let mut lists = VariableLists::default();
    for (key, item) in rows {
        lists.entry(VariableId(key)).or_default().push(VariableId(item));
    }
    lists
}

fn solve(tree: &Tree, nesting: &Nesting, stops: &Stops) -> closures::Output {
    let mut lifted_to = Vec::new();
    let mut served_by = Vec::new();
    for &variable in nesting.groups.iter().flatten() {
        let Stop { depth, closure } = match stops.get(&variable) {
            Some(&stop) => stop,
            // It reaches the top level.
            None if tree.is_known(variable) => Stop { depth: 0, closure: variable },
            // An open procedure is not lifted at all.
            None => Stop { depth: u32::MAX, closure: variable },
        };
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
struct StepFacts<'a> {
    tree: &'a Tree,
    nesting: &'a Nesting,
    required: VariableLists,
    candidates: Vec<Candidate>,
    facts: LiftingFacts,
}

impl StepFacts<'_> {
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

    /// An open procedure whose closure holds just the `remaining` variables, so that the group can
    /// share it. It is in the group, or encloses the group, or is a sibling and the only user.
    fn shareable(
        &self,
        members: &[VariableId],
        open: &[VariableId],
        remaining: &BTreeSet<VariableId>,
    ) -> Option<VariableId> {
        let owner = |procedure| self.nesting.ancestors(procedure).next();
        let enclosing = owner(members[0]);
        let sibling = self.only_user(members).filter(|&user| owner(user) == enclosing);
        let fits = |&host: &VariableId| {
            let other = |it: &&VariableId| **it != host;
            !self.tree.is_known(host)
                && self.required(host).iter().filter(other).eq(remaining.iter().filter(other))
        };
        open.iter().copied().chain(enclosing).chain(sibling).find(fits)
    }

    /// The procedure outside a group that names its members, if no other code outside it does.
    fn only_user(&self, members: &[VariableId]) -> Option<VariableId> {
        let users = members.iter().flat_map(|&member| &self.nesting.procedure(member).users);
        let is_member = |user: Option<VariableId>| user.is_some_and(|it| members.contains(&it));
        let mut outsiders = users.copied().filter(|&user| !is_member(user));
        let first = outsiders.next()?;
        if outsiders.all(|user| user == first) { first } else { None }
    }

    fn add_step(&mut self, candidate: Candidate, shared: Option<VariableId>) {
        let step = Step(self.candidates.len() as u32);
        let row = |procedure: VariableId| (step, rules::Procedure(procedure.0));
        let first = candidate.members[0];
        let depths = &self.nesting.depths;
        let mut outwards =
            self.nesting.ancestors(first).skip((depths[first] - candidate.depth) as usize);
        self.facts.candidate.push(step);
        let container = outwards.next();
        let destination = outwards.next();
        self.facts.container.extend(container.map(row));
        self.facts.destination.extend(destination.map(row));
        self.facts.shareable.extend(shared.map(row));
        for &member in &candidate.members {
            let procedure = rules::Procedure(member.0);
            let mut added = self.required(member);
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
