//! Runs commands in turn, and keeps the best figures of each.

use std::ffi::OsString;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Result;

/// A command, with what it reads and what it must print.
#[derive(Clone, Default)]
pub struct Job {
    pub words: Vec<OsString>,
    pub input: Option<PathBuf>,
    pub expected: Option<Vec<u8>>,
}

/// What one run took.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub wall_seconds: f64,
    /// User and system time, which other work on the machine disturbs less.
    pub processor_seconds: f64,
    pub peak_megabytes: f64,
}

impl Usage {
    fn combine(self, other: Usage, with: impl Fn(f64, f64) -> f64) -> Usage {
        Usage {
            wall_seconds: with(self.wall_seconds, other.wall_seconds),
            processor_seconds: with(self.processor_seconds, other.processor_seconds),
            peak_megabytes: with(self.peak_megabytes, other.peak_megabytes),
        }
    }

    /// The times without those of starting up. A tenth stays, since the difference can be noise.
    pub fn after(self, start_up: Usage) -> Usage {
        let times = self.combine(start_up, |whole, part| (whole - part).max(whole / 10.0));
        Usage { peak_megabytes: self.peak_megabytes, ..times }
    }
}

impl Job {
    pub fn new<Word: Into<OsString>>(words: impl IntoIterator<Item = Word>) -> Self {
        Self { words: words.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Fails unless the command succeeds and prints what it should.
    pub fn run(&self) -> Result<Usage> {
        let line = || self.words.join(" ".as_ref()).display().to_string();
        let (mut output, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let input = self.input.as_ref().map(File::open).transpose()?;
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).stdin(input.map_or(Stdio::null(), Stdio::from));
        command.stdout(output.try_clone()?).stderr(errors.try_clone()?);

        let start = Instant::now();
        let child = command.spawn().map_err(|error| format!("{}: {error}", line()))?;
        let ended = child.wait4()?;
        let wall_seconds = start.elapsed().as_secs_f64();

        if !ended.status.success() {
            let errors = String::from_utf8_lossy(&contents(&mut errors)?).into_owned();
            return Err(format!("{}: {}\n{errors}", line(), ended.status).into());
        }
        let printed = contents(&mut output)?;
        if self.expected.as_ref().is_some_and(|expected| *expected != printed) {
            return Err(format!("{} printed {}", line(), String::from_utf8_lossy(&printed)).into());
        }
        Ok(Usage {
            wall_seconds,
            processor_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            peak_megabytes: ended.rusage.maxrss as f64 / f64::from(1 << 20),
        })
    }
}

fn contents(file: &mut File) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Runs the jobs one after another, `rounds` times over, so that a slow spell hits all alike.
pub fn interleave(jobs: &[Job], rounds: u32) -> Result<Vec<Usage>> {
    let mut best = jobs.iter().map(Job::run).collect::<Result<Vec<_>>>()?;
    for _ in 1..rounds {
        for (job, best) in jobs.iter().zip(&mut best) {
            *best = best.combine(job.run()?, f64::min);
        }
    }
    Ok(best)
}
