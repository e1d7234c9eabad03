//! What lasts through one command: the files read, the warnings shown and the time spent.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use framewright_ir::{Diagnostic, FileId, SourceFile, Sources};
use framewright_reader as reader;
use framewright_rewrites::RuleSet;

use crate::failure::Failure;
use crate::messages;

#[derive(Default)]
pub(crate) struct Session {
    pub sources: Sources,
    /// The rewrites, once they are loaded. Every variant of a comparison has the same.
    pub rewrites: Option<Arc<RuleSet>>,
    /// The warnings about them that have been shown.
    pub rewrite_warnings: Vec<Diagnostic>,
    /// A stale profile is reported once, however many variants are built.
    pub has_warned_of_profile: bool,
    /// Whether warnings are suppressed.
    silent: bool,
    /// Present if they are to be shown.
    timings: Option<Vec<(String, Duration)>>,
}

impl Session {
    /// A session that prints nothing.
    pub fn silent() -> Self {
        Session { silent: true, ..Session::default() }
    }

    /// Shows warnings.
    pub fn warn(&self, warnings: &[Diagnostic]) {
        if !self.silent {
            messages::report(warnings, &self.sources);
        }
    }

    /// Shows a line that is neither a warning nor an error.
    pub fn say(&self, line: &str) {
        if !self.silent {
            messages::say(line);
        }
    }

    /// Reads and decodes a file, or standard input for `-`.
    pub fn read_text(&mut self, path: &Path) -> Result<FileId, Failure> {
        let (name, text) = if path == Path::new("-") {
            ("<stdin>".into(), reader::load(std::io::stdin().lock()))
        } else {
            let file = File::open(path).map_err(|error| error.to_string());
            (path.display().to_string(), file.and_then(reader::load))
        };
        let text = text.map_err(|cause| Failure::new(format!("cannot read {name}: {cause}")))?;
        Ok(self.sources.add(SourceFile::new(name, text)))
    }

    /// The name of a file that has been read.
    pub fn name(&self, file: FileId) -> &str {
        self.sources.get(file).map_or("", |file| &file.name)
    }

    /// The text of a file that has been read.
    pub fn text(&self, file: FileId) -> &str {
        self.sources.get(file).map_or("", |file| &file.text)
    }

    /// Records the time of each stage from now on.
    pub fn keep_timings(&mut self) {
        self.timings.get_or_insert_default();
    }

    /// Does some work, and records its time as that of a stage.
    pub fn time<T>(&mut self, stage: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        self.add_timing(stage, start.elapsed());
        result
    }

    pub fn add_timing(&mut self, stage: &str, time: Duration) {
        if let Some(timings) = &mut self.timings {
            timings.push((stage.into(), time));
        }
    }

    /// Shows the timings so far, if they were asked for.
    pub fn report_timings(&mut self) {
        for (stage, time) in self.timings.take().unwrap_or_default() {
            messages::say(&format!("{stage:<12} {:>9.2} ms", time.as_secs_f64() * 1000.0));
        }
    }
}
