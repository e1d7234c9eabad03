//! Adds up the time that the stages take.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Totals by stage, in the order in which the stages first ended.
#[derive(Default)]
pub(crate) struct Timings(Mutex<Vec<(&'static str, Duration)>>);

/// Charges a stage with the time until it is dropped.
pub(crate) struct Timer<'a> {
    timings: &'a Timings,
    stage: &'static str,
    start: Instant,
}

impl Timings {
    pub fn start(&self, stage: &'static str) -> Timer<'_> {
        Timer { timings: self, stage, start: Instant::now() }
    }

    pub fn totals(self) -> Vec<(&'static str, Duration)> {
        self.0.into_inner().unwrap_or_default()
    }
}

impl Drop for Timer<'_> {
    fn drop(&mut self) {
        let elapsed = self.start.elapsed();
        let mut totals = self.timings.0.lock().unwrap_or_else(PoisonError::into_inner);
        match totals.iter_mut().find(|(stage, _)| *stage == self.stage) {
            Some((_, total)) => *total += elapsed,
            None => totals.push((self.stage, elapsed)),
        }
    }
}
