//! Runs z3, and stops it at a deadline.

use std::io::{ErrorKind, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Instant;

use super::Unproved;

/// How much memory z3 may take, in MiB, and how much of its output is read, in bytes.
const MOST_MEMORY: u32 = 1024;
const MOST_OUTPUT: u64 = 1 << 24;

/// What z3 prints for a script.
pub fn run(script: String, deadline: Instant) -> Result<String, Unproved> {
    let time = deadline.checked_duration_since(Instant::now()).ok_or(Unproved::OutOfTime)?;
    let mut command = Command::new("z3");
    // Its own limit ends it if this process is killed.
    command.args(["-in", &format!("-T:{}", time.as_secs() + 2), &format!("-memory:{MOST_MEMORY}")]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => Unproved::NoSolver,
        _ => Unproved::Failed(cause.to_string()),
    })?;

    let mut input = child.stdin.take().expect("it is piped");
    let output = child.stdout.take().expect("it is piped");
    let (sender, receiver) = mpsc::channel();
    // A failure to write or to read shows as an answer that is missing.
    std::thread::spawn(move || input.write_all(script.as_bytes()));
    std::thread::spawn(move || {
        let mut text = String::new();
        let _ = output.take(MOST_OUTPUT).read_to_string(&mut text);
        sender.send(text)
    });
    let text = receiver.recv_timeout(time);
    // Both fail only where the process has gone already.
    let _ = child.kill();
    let _ = child.wait();
    text.map_err(|_| Unproved::OutOfTime)
}
