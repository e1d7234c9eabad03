//! Which rewrites led to each instruction, for the `rewrite` relation.
//!
//! Later passes move, copy and renumber instructions, but keep their spans. So the names are filed
//! by span. Those of an instruction that goes away pass to the instructions that read it.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use framewright_ir::{Chain, Instruction, Operation, Procedure, Sources, Span, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

type Names = BTreeSet<String>;

/// The rewrites that the optimiser has used in a whole program.
#[derive(Debug, Default)]
pub struct History {
    /// By span without its chain, each name with the chain that the instruction had then.
    names: Mutex<FxHashMap<Span, FxHashSet<(Chain, String)>>>,
}

impl History {
    /// The names of the rewrites that led to a procedure's instructions, by span. `is_kept` says
    /// which spans the back end has an instruction for; the names of others pass to their readers.
    pub fn of(
        &self,
        procedure: &Procedure,
        sources: &Sources,
        is_kept: impl Fn(Span) -> bool,
    ) -> FxHashMap<Span, BTreeSet<String>> {
        let mut by_span: FxHashMap<Span, Names> = FxHashMap::default();
        let mut passed_on: FxHashMap<Variable, Names> = FxHashMap::default();
        for id in procedure.graph.reverse_postorder() {
            for Instruction { operation, span } in &procedure.graph[id].instructions {
                let mut names = self.at(*span, sources);
                for variable in uses(operation) {
                    names.extend(passed_on.get(&variable).into_iter().flatten().cloned());
                }
                if is_kept(*span) {
                    by_span.entry(*span).or_default().extend(names);
                } else {
                    passed_on.extend(operation.results().iter().map(|&it| (it, names.clone())));
                }
            }
        }
        by_span
    }

    /// The names filed under a span. A rewrite made before inlining counts for every inlined copy.
    fn at(&self, span: Span, sources: &Sources) -> Names {
        let names = self.names.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(filed) = names.get(&Span { chain: Chain::EMPTY, ..span }) else {
            return Names::new();
        };
        let calls = sources.chains.calls(span.chain);
        let filed =
            filed.iter().filter(|(then, _)| calls.starts_with(&sources.chains.calls(*then)));
        filed.map(|(_, name)| name.clone()).collect()
    }

    fn file(&self, span: Span, names: &Names) {
        let mut all = self.names.lock().unwrap_or_else(PoisonError::into_inner);
        let filed = all.entry(Span { chain: Chain::EMPTY, ..span }).or_default();
        filed.extend(names.iter().map(|name| (span.chain, name.clone())));
    }
}

/// Keeps the history during one walk over a procedure.
pub struct Recorder<'a> {
    history: &'a History,
    sources: &'a Sources,
    /// The rewrites that led to each variable.
    by_variable: FxHashMap<Variable, Names>,
    /// Those that have been used on the present instruction.
    pub used: Vec<String>,
}

impl<'a> Recorder<'a> {
    pub fn new(history: &'a History, sources: &'a Sources) -> Self {
        Self { history, sources, by_variable: FxHashMap::default(), used: Vec::new() }
    }

    /// Notes that `before` has become `after`, or has gone.
    pub fn note(&mut self, span: Span, before: &Operation, after: Option<&Operation>) {
        let mut names: Names = self.used.drain(..).collect();
        let still_read = after.map(uses).unwrap_or_default();
        for variable in uses(before).iter().filter(|it| !still_read.contains(it)) {
            names.extend(self.by_variable.get(variable).into_iter().flatten().cloned());
        }
        if after.is_some() && span != Span::NONE && !names.is_empty() {
            self.history.file(span, &names);
        }
        names.extend(self.history.at(span, self.sources));
        self.by_variable.extend(before.results().iter().map(|&it| (it, names.clone())));
    }
}

fn uses(operation: &Operation) -> Vec<Variable> {
    let mut uses = Vec::new();
    operation.each_use(|variable| uses.push(variable));
    uses
}
