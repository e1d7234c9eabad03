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

use super::cache::CacheEntry;
use super::cargo::OptLevel;
use super::process::{MEBIBYTES_LIMIT, Process, Termination};
use super::source::EngineSource;
use super::wire::{self, Reply};
use super::{PolicyError, overrun};

/// How long the rules may take over one request, unless this variable says otherwise.
const SECONDS_LIMIT: u32 = 10;
const LIMIT_VARIABLE: &str = "FRAMEWRIGHT_RULES_SECONDS";

/// How long unoptimised rules may run, over all requests.
const UNOPTIMISED_TIME: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(super) struct Engine {
    source: EngineSource,
    entry: CacheEntry,
    seconds_limit: u32,
    pool: Mutex<Pool>,
    /// The first failure. Later requests get it at once, so a limit is waited for only once.
    failure: OnceLock<PolicyError>,
}

/// The processes of the engine that is in use: one for each thread that uses the rules at once.
#[derive(Debug)]
struct Pool {
    level: OptLevel,
    idle: Vec<Process>,
    /// What is left of [`UNOPTIMISED_TIME`]; none once the optimised build has been tried.
    time_left: Option<Duration>,
}

impl Engine {
    /// Finds the engine in the cache, or builds it. `name` is the rule file's.
    pub fn new(
        source: EngineSource,
        name: &str,
        progress: &dyn Fn(&str),
    ) -> Result<Self, Vec<Diagnostic>> {
        let seconds_limit = seconds_limit(&source).map_err(|error| vec![*error])?;
        let entry = CacheEntry::of(&source)?;
        let pool = if entry.has(OptLevel::Optimised) {
            Pool { level: OptLevel::Optimised, idle: Vec::new(), time_left: None }
        } else {
            if !entry.has(OptLevel::Unoptimised) {
                entry.build(OptLevel::Unoptimised, &source, name, progress)?;
            }
            Pool {
                level: OptLevel::Unoptimised,
                idle: Vec::new(),
                time_left: Some(UNOPTIMISED_TIME),
            }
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
        match self.ask(&request).and_then(|reply| self.tables(&wanted, &reply)) {
            Ok(tables) => Ok(tables),
            Err(end) => {
                let first_failure = self.failure.get_or_init(|| self.explain(end, supply));
                Err(first_failure.clone())
            }
        }
    }

    /// The reply to a request. If the unoptimised rules use up their time on it, it is sent again.
    fn ask(&self, request: &[u8]) -> Result<Vec<u8>, Termination> {
        loop {
            let mut pool = self.ready_pool();
            let level = pool.level;
            let time_left = pool.time_left;
            let idle = pool.idle.pop();
            drop(pool);
            let mut process = match idle {
                Some(process) => process,
                None => Process::start(&self.entry.executable(level)).map_err(|cause| {
                    Termination::Other(format!("they could not be started: {cause}"))
                })?,
            };
            let start = Instant::now();
            let limit = time_left.unwrap_or(Duration::from_secs(self.seconds_limit.into()));
            let reply = process.exchange(request, limit);

            let mut pool = self.pool.lock().unwrap_or_else(PoisonError::into_inner);
            pool.time_left = pool.time_left.map(|left| left.saturating_sub(start.elapsed()));
            match reply {
                Ok(_) if level == pool.level => pool.idle.push(process),
                Err(Termination::OutOfTime) if time_left.is_some() => continue,
                _ => {}
            }
            return reply;
        }
    }

    /// The pool, after building the optimised engine if the unoptimised one has used its time.
    fn ready_pool(&self) -> MutexGuard<'_, Pool> {
        let mut pool = self.pool.lock().unwrap_or_else(PoisonError::into_inner);
        if pool.time_left == Some(Duration::ZERO) {
            pool.time_left = None;
            // Without cargo, the engine that is there must do.
            let built = self.entry.build(OptLevel::Optimised, &self.source, "", &|_| {});
            if built.is_ok() {
                pool.level = OptLevel::Optimised;
                pool.idle.clear();
            }
        }
        pool
    }

    fn tables(&self, wanted: &[&Declaration], reply: &[u8]) -> Result<Vec<Table>, Termination> {
        let mut reply = Reply(reply);
        let mut tables = Vec::new();
        for relation in wanted {
            let rows =
                reply.rows(relation).ok_or_else(|| Termination::Other("it was damaged".into()))?;
            tables.push(Table::declared(relation, rows));
        }
        // An output that a helper hides is empty.
        for (place, output) in self.source.outputs().enumerate() {
            if self.source.relations(Role::Output).all(|visible| visible.name != output.name) {
                tables.insert(place, Table::declared(output, Vec::new()));
            }
        }
        Ok(tables)
    }

    fn explain(&self, end: Termination, supply: Supply<'_>) -> PolicyError {
        let source = &self.source;
        let error = match end {
            Termination::OutOfTime => {
                let unit = if self.seconds_limit == 1 { "second" } else { "seconds" };
                let limit = format!("{} {unit}", self.seconds_limit);
                let note = format!("{LIMIT_VARIABLE} sets another limit");
                overrun::explain(source, &limit, "slow", supply).with_note(note)
            }
            Termination::OutOfMemory => {
                let limit = format!("{MEBIBYTES_LIMIT} MiB of memory");
                overrun::explain(source, &limit, "large", supply)
            }
            Termination::Panic { line, column, message } => {
                let span = source.origin_of_position(line, column).unwrap_or(source.start());
                Diagnostic::error(span, format!("a rule panicked: {message}"))
            }
            Termination::Other(cause) => {
                let message = format!("the rules ended without an answer ({cause})");
                Diagnostic::error(source.start(), message)
            }
        };
        error.into()
    }
}

fn seconds_limit(source: &EngineSource) -> Result<u32, PolicyError> {
    let Some(setting) = std::env::var_os(LIMIT_VARIABLE) else { return Ok(SECONDS_LIMIT) };
    let setting = setting.to_string_lossy();
    setting.parse().ok().filter(|&seconds| seconds > 0).ok_or_else(|| {
        let message = format!("{LIMIT_VARIABLE} is `{setting}`, and not a positive whole number");
        Diagnostic::error(source.start(), message).into()
    })
}
