//! Adds up the time that the stages take.

use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Totals by stage, in the order in which the stages first ran.
#[derive(Default)]
pub(crate) struct Stopwatch(Mutex<Vec<(&'static str, Duration)>>);

impl Stopwatch {
    /// Does some work on a stage's account.
    pub fn time<T>(&self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        let elapsed = start.elapsed();
        if let Ok(mut totals) = self.0.lock() {
            match totals.iter_mut().find(|total| total.0 == stage) {
                Some(total) => total.1 += elapsed,
                None => totals.push((stage, elapsed)),
            }
        }
        result
    }

    pub fn totals(self) -> Vec<(&'static str, Duration)> {
        self.0.into_inner().unwrap_or_default()
    }
}
