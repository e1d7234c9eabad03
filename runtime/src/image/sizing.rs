//! How large the nursery is, and when the old generation is collected.

use super::memory::MEBIBYTE;
use super::settings::Settings;

const LEAST_NURSERY: usize = 4 * MEBIBYTE;
const MOST_NURSERY: usize = 32 * MEBIBYTE;
/// The old generation may always grow by this much between full collections.
const LEAST_GROWTH: usize = 8 * MEBIBYTE;

pub struct Sizing {
    /// How much is allocated between two collections.
    pub nursery: usize,
    /// The size of the old generation at which the next collection is a full one.
    pub threshold: usize,
    pub limit: usize,
    /// Under stress, how many more minor collections come before a full one.
    countdown: Option<usize>,
}

impl Sizing {
    pub fn new(settings: &Settings) -> Self {
        Self {
            nursery: LEAST_NURSERY,
            threshold: LEAST_GROWTH.min(settings.heap_limit),
            limit: settings.heap_limit,
            countdown: settings.stress.then_some(0),
        }
    }

    /// Whether to collect an old generation of this size.
    pub fn wants_full(&self, old: usize) -> bool {
        old > self.threshold || self.countdown == Some(0)
    }

    /// Whether sliding is worth its time, when this much of the old generation is live.
    pub fn wants_compaction(&self, live: usize, old: usize) -> bool {
        live < old - old / 8 || old > self.limit / 2 || self.countdown.is_some()
    }

    /// A larger nursery gives objects longer to die, and a smaller one stays in the cache.
    pub fn after_minor(&mut self, survived: usize, old: usize) {
        if survived > self.nursery / 8 {
            // A collection maps room for all of the nursery several times over.
            let affordable = (self.limit / 32).clamp(LEAST_NURSERY, MOST_NURSERY);
            let most = (2 * LEAST_NURSERY + old / 4).min(affordable);
            self.nursery = (self.nursery * 2).min(most);
        } else if survived < self.nursery / 128 {
            self.nursery = (self.nursery / 2).max(LEAST_NURSERY);
        }
        self.countdown = self.countdown.map(|left| left - 1);
    }

    /// Spaces full collections so that their work is in proportion to what is promoted.
    pub fn after_full(&mut self, live: usize, old: usize, stack: usize) {
        let work = live + stack;
        // Close to the limit, collections must not come ever more often.
        let ceiling = self.limit.max(old + self.limit / 8);
        self.threshold = (live + work.max(LEAST_GROWTH)).min(ceiling);
        self.countdown = self.countdown.map(|_| 16 + work / 64);
    }
}
