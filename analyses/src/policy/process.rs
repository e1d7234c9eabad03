//! One running engine. `project/harness.rs` is the other side of the conversation.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

/// How much memory the rules may hold.
pub(super) const MEBIBYTES_LIMIT: u64 = 768;

/// The harness's mark and exit statuses.
const MARK: char = '\u{1}';
const OUT_OF_TIME: i32 = 101;
const OUT_OF_MEMORY: i32 = 102;

#[derive(Debug)]
pub(super) struct Process {
    child: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
}

/// Why an engine ended before it replied.
pub(super) enum Termination {
    OutOfTime,
    OutOfMemory,
    /// At this line and column of the engine's source, both counted from 1.
    Panic {
        line: usize,
        column: usize,
        message: String,
    },
    Other(String),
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
        command.arg((MEBIBYTES_LIMIT << 20).to_string());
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
        let name = executable.file_stem().unwrap_or_default().to_string_lossy();
        match process.next_line() {
            Some(line) if line.strip_prefix("ready\t") == Some(&name) => Ok(process),
            _ => Err(io::Error::other("it did not answer")),
        }
    }

    /// Sends a request, and gives the engine `limit` to reply.
    pub fn exchange(&mut self, request: &[u8], limit: Duration) -> Result<Vec<u8>, Termination> {
        let header = [limit.as_millis() as u64, request.len() as u64].map(u64::to_le_bytes);
        let message = [header.as_flattened(), request].concat();
        self.requests.write_all(&message).map_err(|_| self.wait_for_end())?;
        let Some(line) = self.next_line() else { return Err(self.wait_for_end()) };
        let number = |text: &str| text.parse::<usize>().unwrap_or(0);
        match line.splitn(4, '\t').collect::<Vec<_>>()[..] {
            ["done", length] => {
                let mut reply = vec![0; number(length)];
                self.replies.read_exact(&mut reply).map_err(|_| self.wait_for_end())?;
                Ok(reply)
            }
            ["panic", line, column, message] => Err(Termination::Panic {
                line: number(line),
                column: number(column),
                message: message.into(),
            }),
            _ => Err(Termination::Other("they printed a line that starts with U+0001".into())),
        }
    }

    /// The next marked line, without its mark; none once the engine has ended.
    fn next_line(&mut self) -> Option<String> {
        let mut lines = (&mut self.replies).split(b'\n').map_while(Result::ok);
        lines.find_map(|line| Some(String::from_utf8_lossy(&line).strip_prefix(MARK)?.to_owned()))
    }

    fn wait_for_end(&mut self) -> Termination {
        match self.child.wait() {
            Ok(status) if status.code() == Some(OUT_OF_TIME) => Termination::OutOfTime,
            Ok(status) if status.code() == Some(OUT_OF_MEMORY) => Termination::OutOfMemory,
            Ok(status) => Termination::Other(status.to_string()),
            Err(cause) => Termination::Other(cause.to_string()),
        }
    }
}
