//! Says what a long comparison is doing, on standard error. A short one says nothing.

use std::io::{IsTerminal, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// How long it waits before it says anything, and between lines that it cannot redraw.
const PATIENCE: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_millis(250);
/// A line that wraps cannot be written over.
const WIDTH: usize = 79;
const CLEAR_LINE: &str = "\r\x1b[K";

pub(super) struct Progress {
    /// None only while it is being dropped, or if no thread could be had.
    watcher: Option<(Sender<String>, JoinHandle<()>)>,
    begun: usize,
    total: usize,
}

impl Progress {
    /// `total` is how many variants are to be tried, over all files.
    pub fn start(total: usize) -> Self {
        let (sender, receiver) = channel();
        let thread = std::thread::Builder::new().spawn(move || watch(&receiver));
        Self { watcher: thread.ok().map(|thread| (sender, thread)), begun: 0, total }
    }

    pub fn next_variant(&mut self) {
        self.begun += 1;
    }

    pub fn say(&self, doing: &str, file: &str, label: &str) {
        if let Some((sender, _)) = &self.watcher {
            let _ = sender
                .send(format!("[{}/{}] {doing} {file} under {label}", self.begun, self.total));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.watcher.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

/// On a terminal, keeps one line up to date. Elsewhere, adds a line now and then.
fn watch(steps: &Receiver<String>) {
    let redraws = std::io::stderr().is_terminal()
        && std::env::var_os("TERM").is_some_and(|term| term != "dumb");
    let show = |text: &str| drop(std::io::stderr().write_all(text.as_bytes()));
    let start = Instant::now();
    let mut step = String::new();
    let mut shown = String::new();
    let mut due = start + PATIENCE;
    loop {
        match steps.recv_timeout(due.saturating_duration_since(Instant::now())) {
            Ok(next) => step = next,
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) if redraws => {
                let line = format!("{:>3} s {step}", start.elapsed().as_secs());
                shown = line.chars().take(WIDTH).collect();
                show(&format!("{CLEAR_LINE}{shown}\r"));
                due = Instant::now() + TICK;
            }
            Err(RecvTimeoutError::Timeout) => {
                if shown != step {
                    shown.clone_from(&step);
                    show(&format!("{step}\n"));
                }
                due = Instant::now() + PATIENCE;
            }
        }
    }
    if redraws && !shown.is_empty() {
        show(CLEAR_LINE);
    }
}
