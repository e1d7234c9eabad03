//! The compiler's side of the conversation with a built rule file. `harness.rs` is the other side.

use std::fmt::Write as _;
use std::io::{self, BufRead, BufReader, Write as _};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use framewright_ir::Diagnostic;
use framewright_rules::outline::Role;
use framewright_rules::{Cell, Keep, Supply, Table};

use super::PolicyError;
use super::source::Source;

/// How long the rules may take over one request.
const SECONDS_LIMIT: u64 = 10;
/// How much memory they may hold.
const MEBIBYTES_LIMIT: u64 = 768;

/// The harness's mark and exit statuses.
const MARK: char = '\u{1}';
const OUT_OF_TIME: i32 = 101;
const OUT_OF_MEMORY: i32 = 102;

/// A built rule file, with a process for each thread that uses it at once.
#[derive(Debug)]
pub(super) struct Engine {
    executable: PathBuf,
    source: Source,
    idle: Mutex<Vec<Process>>,
    /// The first failure. Later requests get it at once, so a limit is waited for only once.
    failure: OnceLock<PolicyError>,
}

#[derive(Debug)]
pub(super) struct Process {
    child: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only where the process has gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Process {
    /// Starts an engine, and waits until it gives the name that its file has.
    pub fn start(executable: &Path) -> io::Result<Self> {
        let mut command = Command::new(executable);
        command.args([SECONDS_LIMIT, MEBIBYTES_LIMIT << 20].map(|limit| limit.to_string()));
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = match command.spawn() {
            // Another thread's child can hold a new file open between its fork and its exec.
            Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => {
                std::thread::sleep(Duration::from_millis(200));
                command.spawn()?
            }
            result => result?,
        };
        let requests = child.stdin.take().expect("it is piped");
        let replies = BufReader::new(child.stdout.take().expect("it is piped"));
        let mut process = Self { child, requests, replies };
        let digest = executable.file_stem().unwrap_or_default().to_string_lossy();
        match process.next_line() {
            Some(line) if line.strip_prefix("ready\t") == Some(&digest) => Ok(process),
            _ => Err(io::Error::other("it did not answer")),
        }
    }

    /// The next marked line, without its mark; none once the engine has ended.
    fn next_line(&mut self) -> Option<String> {
        let mut lines = (&mut self.replies).split(b'\n').map_while(Result::ok);
        lines.find_map(|line| Some(String::from_utf8_lossy(&line).strip_prefix(MARK)?.to_owned()))
    }
}

impl Engine {
    pub fn new(executable: PathBuf, source: Source, first: Process) -> Self {
        Self { executable, source, idle: Mutex::new(vec![first]), failure: OnceLock::new() }
    }

    pub fn run(&self, supply: Supply<'_>, keep: Keep) -> Result<Vec<Table>, PolicyError> {
        if let Some(failure) = self.failure.get() {
            return Err(failure.clone());
        }
        self.converse(supply, keep).map_err(|error| self.failure.get_or_init(|| error).clone())
    }

    fn converse(&self, supply: Supply<'_>, keep: Keep) -> Result<Vec<Table>, PolicyError> {
        let helpers = self.source.relations(Role::Helper).filter(|_| keep == Keep::Everything);
        let wanted: Vec<_> = self.source.relations(Role::Output).chain(helpers).collect();
        let mut request = wanted.len().to_string();
        for input in self.source.relations(Role::Input) {
            request.push(';');
            for number in supply(&input.name) {
                write!(request, "{number} ").expect("a string takes any text");
            }
        }
        request.push('\n');

        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut process = waiting
            .map_or_else(|| Process::start(&self.executable), Ok)
            .map_err(|cause| self.error(format!("the rules could not be started: {cause}")))?;
        if process.requests.write_all(request.as_bytes()).is_err() {
            return Err(self.explain_end(process));
        }
        let mut rows = vec![Vec::new(); wanted.len()];
        loop {
            let Some(line) = process.next_line() else { return Err(self.explain_end(process)) };
            match line.split('\t').collect::<Vec<_>>()[..] {
                ["row", table, ref cells @ ..] => {
                    if let Some(rows) = table.parse().ok().and_then(|it: usize| rows.get_mut(it)) {
                        rows.push(cells.iter().copied().map(cell).collect());
                    }
                }
                ["panic", line, column, ref words @ ..] => {
                    return Err(self.explain_panic(line, column, &words.join(" ")));
                }
                _ => break,
            }
        }
        idle().push(process);
        Ok(wanted
            .into_iter()
            .zip(rows)
            .map(|(relation, rows)| Table::declared(relation, rows))
            .collect())
    }

    fn error(&self, message: String) -> PolicyError {
        Diagnostic::error(self.source.start(), message).into()
    }

    fn explain_panic(&self, line: &str, column: &str, message: &str) -> PolicyError {
        let mut error = self.error(format!("a rule panicked: {message}"));
        let place =
            self.source.origin_of_position(line.parse().unwrap_or(0), column.parse().unwrap_or(0));
        error.span = place.unwrap_or(error.span);
        error
    }

    fn explain_end(&self, mut process: Process) -> PolicyError {
        let limit = match process.child.wait() {
            Ok(status) if status.code() == Some(OUT_OF_TIME) => format!("{SECONDS_LIMIT} seconds"),
            Ok(status) if status.code() == Some(OUT_OF_MEMORY) => {
                format!("{MEBIBYTES_LIMIT} MiB of memory")
            }
            Ok(status) => {
                return self.error(format!("the rules ended without an answer ({status})"));
            }
            Err(cause) => return self.error(format!("the rules gave no answer: {cause}")),
        };
        let message = format!("the rules did not finish, and were stopped at the limit of {limit}");
        let note = "a recursive rule that computes a new number each time never ends; bound it \
                    with a condition such as `(n < 100)`";
        self.error(message).with_note(note).into()
    }
}

/// The harness writes each value as Rust's `Debug` does.
fn cell(text: &str) -> Cell {
    let unquoted = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    text.parse().map_or_else(|_| unquoted.unwrap_or(text).into(), Cell::Number)
}
