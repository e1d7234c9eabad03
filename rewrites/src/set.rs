//! The rules of one compilation, and the answers that they have given.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::{Arc, LazyLock, Mutex, PoisonError, RwLock};

use framewright_ir::Diagnostic;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engine::{Index, Saturated};
use crate::{Answer, Dead, Head, Operator, Picture, Prices, Question, Rule, Stage, files, read};

/// How many tables share the answers, so that threads seldom wait for each other.
const SHARDS: usize = 16;

/// The constants that [`RuleSet::probe`] tries, for the variables that need one.
const PROBES: [i64; 6] = [8, 3, 1, 0, -1, 1000];

/// The answers to a question, by the name of their prices.
type Answers = FxHashMap<Question, Vec<(&'static str, Option<Arc<Answer>>)>>;

/// The built-in rules and a user's, without those that are turned off. Threads share one.
pub struct RuleSet {
    rules: Vec<Arc<Rule>>,
    /// By stage.
    indices: [Index; 3],
    /// The same without the user's rules, if there are any.
    built_in_indices: Option<[Index; 3]>,
    answers: [RwLock<Answers>; SHARDS],
    explosive: Mutex<BTreeSet<usize>>,
}

/// Why there is no such set of rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// Two of the user's rules have one name.
    Duplicate(Diagnostic),
    /// No rule has this name, which was to be turned off.
    Unknown(String),
}

static BUILT_IN: LazyLock<Vec<Arc<Rule>>> = LazyLock::new(|| {
    let mut rules = Vec::new();
    for stage in Stage::ALL {
        for file in files::in_folder(stage.name()) {
            rules.extend(read::built_in(file, stage).into_iter().map(Arc::new));
        }
    }
    rules
});

impl RuleSet {
    /// The built-in rules alone.
    pub fn built_in() -> Arc<RuleSet> {
        static SET: LazyLock<Arc<RuleSet>> =
            LazyLock::new(|| Arc::new(RuleSet::of(BUILT_IN.clone())));
        SET.clone()
    }

    /// Adds a user's rules, and turns off those that `without` names. A user's rule takes the place
    /// of a built-in one with its name.
    pub fn new(users: Vec<Rule>, without: &[String]) -> Result<RuleSet, Refusal> {
        read::distinct_names(&users).map_err(Refusal::Duplicate)?;
        let mut rules = BUILT_IN.clone();
        rules.retain(|built_in| users.iter().all(|rule| rule.name != built_in.name));
        rules.extend(users.into_iter().map(Arc::new));
        if let Some(name) = without.iter().find(|&name| rules.iter().all(|it| it.name != *name)) {
            return Err(Refusal::Unknown(name.clone()));
        }
        rules.retain(|rule| !without.contains(&rule.name));
        Ok(Self::of(rules))
    }

    fn of(rules: Vec<Arc<Rule>>) -> Self {
        let indices = |rules: &[Arc<Rule>]| Stage::ALL.map(|stage| Index::new(rules, stage));
        let built_in = rules.partition_point(|rule| rule.is_built_in());
        Self {
            indices: indices(&rules),
            built_in_indices: (built_in < rules.len()).then(|| indices(&rules[..built_in])),
            rules,
            answers: Default::default(),
            explosive: Mutex::default(),
        }
    }

    /// The built-in rules by stage and topic, and then the user's.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().map(|rule| &**rule)
    }

    /// Whether some rule's left side starts with this operator.
    pub fn has_rules_for(&self, stage: Stage, operator: Operator) -> bool {
        self.indices[stage as usize].has_rules_for(operator)
    }

    /// Whether a rule applies to some part of the term, or a part is a constant not worked out yet.
    /// This makes no e-graph and takes no lock.
    pub fn may_rewrite(&self, question: &Question) -> bool {
        self.indices[question.stage as usize].may_rewrite(question)
    }

    /// Whether a rule applies to the whole of the term. This is cheaper still.
    pub fn may_rewrite_whole(&self, question: &Question) -> bool {
        self.indices[question.stage as usize].applies_at(question, 0)
    }

    /// The cheapest form of a term; none if no form has a price. The term itself wins a tie.
    pub fn solve(&self, question: &Question, prices: &dyn Prices) -> Option<Arc<Answer>> {
        // A table takes its buckets from the low bits of the hash, so the shard comes from the
        // high.
        let hash = FxBuildHasher.hash_one(question);
        let shard = &self.answers[(hash >> 32) as usize % SHARDS];
        let answers = shard.read().unwrap_or_else(PoisonError::into_inner);
        let mut known = answers.get(question).into_iter().flatten();
        if let Some((_, answer)) = known.find(|(name, _)| *name == prices.name()) {
            return answer.clone();
        }
        drop(answers);

        let answer = self.saturate(question, false).cheapest(question.sort, prices).map(Arc::new);
        let mut answers = shard.write().unwrap_or_else(PoisonError::into_inner);
        answers.entry(question.clone()).or_default().push((prices.name(), answer.clone()));
        answer
    }

    /// The rules that lead from a term to its answer, each once.
    pub fn explain(&self, question: &Question, answer: &Answer) -> Vec<&Rule> {
        let mut rules: Vec<&Rule> = Vec::new();
        for (_, rule) in self.explain_choices(question, answer) {
            if rules.iter().all(|known| known.name != rule.name) {
                rules.push(rule);
            }
        }
        rules
    }

    /// The same rules, each with the index of every choice of the answer that it was used for.
    pub fn explain_choices(&self, question: &Question, answer: &Answer) -> Vec<(usize, &Rule)> {
        let uses = self.saturate(question, true).rules_leading_to(&answer.term());
        uses.into_iter().map(|(choice, number)| (choice, &*self.rules[number])).collect()
    }

    /// Every form that the rules find for a term, with the prices and the winner.
    pub fn picture(&self, question: &Question, prices: &dyn Prices) -> Picture {
        self.saturate(question, false).picture(question.sort, prices)
    }

    /// Runs the rules on the left side of each of the user's, so that [`RuleSet::explosive`] can
    /// name most culprits before any program is compiled.
    pub fn probe(&self) {
        for rule in self.rules().filter(|rule| !rule.is_built_in()) {
            let holds = |&value: &i64| rule.holds(&|_| Some(value), Dead::default());
            let constant = PROBES.into_iter().find(holds);
            let instance = rule.left.iter().map(|&head| match (head, constant) {
                (Head::Input(it), Some(value)) if rule.needs_constant(it) => Head::Integer(value),
                _ => head,
            });
            self.saturate(&Question::new(rule.stage, instance.collect()), false);
        }
    }

    /// The user's rules that have made some e-graph outgrow its bounds so far. Such a term was
    /// solved by the built-in rules alone.
    pub fn explosive(&self) -> Vec<&Rule> {
        let numbers = self.explosive.lock().unwrap_or_else(PoisonError::into_inner);
        numbers.iter().map(|&number| &*self.rules[number]).collect()
    }

    fn saturate(&self, question: &Question, explains: bool) -> Saturated {
        let stage = question.stage as usize;
        let saturated = Saturated::new(question, &self.indices[stage], explains);
        let (Some(culprit), Some(built_in)) = (saturated.culprit(), &self.built_in_indices) else {
            return saturated;
        };
        let plain = Saturated::new(question, &built_in[stage], explains);
        if plain.is_complete() {
            self.explosive.lock().unwrap_or_else(PoisonError::into_inner).insert(culprit);
        }
        plain
    }
}

impl std::fmt::Debug for RuleSet {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "RuleSet of {} rules", self.rules.len())
    }
}
