//! A user's rule file, built and ready for requests.
//!
//! Optimising the rules takes rustc several times as long as compiling them, and on a small program
//! gains nothing. So they start unoptimised, and are built again once they have run for about as
//! long as that takes.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use framewright_ir::Diagnostic;
use framewright_rules::outline::{Declaration, Role};
use framewright_rules::{Keep, Supply, Table};

use super::cache::Entry;
use super::cargo::Grade;
use super::process::{End, MEBIBYTES_LIMIT, Process};
use super::source::Source;
use super::wire::{self, Reply};
use super::{PolicyError, overrun};

/// How long the rules may take over one request, unless this variable says otherwise.
const SECONDS_LIMIT: u32 = 10;
const LIMIT_VARIABLE: &str = "FRAMEWRIGHT_RULES_SECONDS";

/// How long unoptimised rules may run, over all requests.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(super) struct Engine {
    source: Source,
    entry: Entry,
    seconds_limit: u32,
    pool: Mutex<Pool>,
    /// The first failure. Later requests get it at once, so a limit is waited for only once.
    failure: OnceLock<PolicyError>,
}

/// The processes of the grade that is in use: one for each thread that uses the rules at once.
#[derive(Debug)]
struct Pool {
    grade: Grade,
    idle: Vec<Process>,
    /// What is left of [`PATIENCE`]; none once there is no better grade to be had.
    patience: Option<Duration>,
}

impl Engine {
    /// Finds the engine in the cache, or builds it. `name` is the rule file's.
    pub fn new(
        source: Source,
        name: &str,
        progress: &dyn Fn(&str),
    ) -> Result<Self, Vec<Diagnostic>> {
        let seconds_limit = seconds_limit(&source).map_err(|error| vec![*error])?;
        let entry = Entry::of(&source)?;
        let pool = if entry.has(Grade::Optimised) {
            Pool { grade: Grade::Optimised, idle: Vec::new(), patience: None }
        } else {
            if !entry.has(Grade::Unoptimised) {
                entry.build(Grade::Unoptimised, &source, name, progress)?;
            }
            Pool { grade: Grade::Unoptimised, idle: Vec::new(), patience: Some(PATIENCE) }
        };
        Ok(Self { source, entry, seconds_limit, pool: Mutex::new(pool), failure: OnceLock::new() })
    }

    pub fn run(
        &self,
        supply: Supply<'_>,
        texts: &[String],
        keep: Keep,
    ) -> Result<Vec<Table>, PolicyError> {
        if let Some(failure) = self.failure.get() {
            return Err(failure.clone());
        }
        let helpers = self.source.relations(Role::Helper).filter(|_| keep == Keep::Everything);
        let wanted: Vec<_> = self.source.relations(Role::Output).chain(helpers).collect();
        let request = wire::request(&self.source, supply, texts, wanted.len());
        let tables = self.ask(&request).and_then(|reply| self.tables(&wanted, &reply));
        tables.map_err(|end| self.failure.get_or_init(|| self.explain(end, supply)).clone())
    }

    /// The reply to a request. One that outlasts the pool's patience is asked again.
    fn ask(&self, request: &[u8]) -> Result<Vec<u8>, End> {
        loop {
            let mut pool = self.ready_pool();
            let (grade, patience, idle) = (pool.grade, pool.patience, pool.idle.pop());
            drop(pool);
            let mut process = match idle {
                Some(process) => process,
                None => Process::start(&self.entry.executable(grade))
                    .map_err(|cause| End::Other(format!("they could not be started: {cause}")))?,
            };
            let start = Instant::now();
            let limit = patience.unwrap_or(Duration::from_secs(self.seconds_limit.into()));
            let reply = process.exchange(request, limit);

            let mut pool = self.pool.lock().unwrap_or_else(PoisonError::into_inner);
            pool.patience = pool.patience.map(|left| left.saturating_sub(start.elapsed()));
            match reply {
                Ok(_) if grade == pool.grade => pool.idle.push(process),
                Err(End::OutOfTime) if patience.is_some() => continue,
                _ => {}
            }
            return reply;
        }
    }

    /// The pool, after building the optimised engine if its patience has run out.
    fn ready_pool(&self) -> MutexGuard<'_, Pool> {
        let mut pool = self.pool.lock().unwrap_or_else(PoisonError::into_inner);
        if pool.patience == Some(Duration::ZERO) {
            pool.patience = None;
            // Without cargo, the engine that is there must do.
            if self.entry.build(Grade::Optimised, &self.source, "", &|_| {}).is_ok() {
                pool.grade = Grade::Optimised;
                pool.idle.clear();
            }
        }
        pool
    }

    fn tables(&self, wanted: &[&Declaration], reply: &[u8]) -> Result<Vec<Table>, End> {
        let mut reply = Reply(reply);
        let mut tables = Vec::new();
        for relation in wanted {
            let rows = reply.rows(relation).ok_or_else(|| End::Other("it was damaged".into()))?;
            tables.push(Table::declared(relation, rows));
        }
        // An output that a helper hides is empty.
        for (place, output) in self.source.outputs().enumerate() {
            if self.source.relations(Role::Output).all(|it| it.name != output.name) {
                tables.insert(place, Table::declared(output, Vec::new()));
            }
        }
        Ok(tables)
    }

    fn explain(&self, end: End, supply: Supply<'_>) -> PolicyError {
        let source = &self.source;
        let error = match end {
            End::OutOfTime => {
                let unit = if self.seconds_limit == 1 { "second" } else { "seconds" };
                let limit = format!("{} {unit}", self.seconds_limit);
                let note = format!("{LIMIT_VARIABLE} sets another limit");
                overrun::explain(source, &limit, "slow", supply).with_note(note)
            }
            End::OutOfMemory => {
                let limit = format!("{MEBIBYTES_LIMIT} MiB of memory");
                overrun::explain(source, &limit, "large", supply)
            }
            End::Panic { line, column, message } => {
                let span = source.origin_of_position(line, column).unwrap_or(source.start());
                Diagnostic::error(span, format!("a rule panicked: {message}"))
            }
            End::Other(cause) => {
                let message = format!("the rules ended without an answer ({cause})");
                Diagnostic::error(source.start(), message)
            }
        };
        error.into()
    }
}

fn seconds_limit(source: &Source) -> Result<u32, PolicyError> {
    let Some(setting) = std::env::var_os(LIMIT_VARIABLE) else { return Ok(SECONDS_LIMIT) };
    let setting = setting.to_string_lossy();
    setting.parse().ok().filter(|&seconds| seconds > 0).ok_or_else(|| {
        let message = format!("{LIMIT_VARIABLE} is `{setting}`, and not a positive whole number");
        Diagnostic::error(source.start(), message).into()
    })
}
