//! How large the nursery is, when the old generation is collected, and when the remembered set is
//! pruned.

use crate::image::memory::settings::Settings;
use crate::image::system::address::MEBIBYTE;

const LEAST_NURSERY: usize = 4 * MEBIBYTE;
const MOST_NURSERY: usize = 32 * MEBIBYTE;
/// The nursery doubles when more than one byte in this many survives,
const HIGH_SURVIVAL: usize = 8;
/// and halves when less than one in this many does.
const LOW_SURVIVAL: usize = 128;
/// The nursery takes at most one part in this many of the heap limit, since a collection maps room
/// for all of it several times over.
const NURSERY_SHARE: usize = 32;
/// Sliding is worth its time when more than one byte in this many is garbage.
const WORTHWHILE_GARBAGE: usize = 8;
/// Under stress, at least this many minor collections come between two full ones,
const STRESS_LEAST_MINORS: usize = 16;
/// and one more for every so many live bytes, so that a large heap does not take quadratic time.
const STRESS_BYTES_PER_MINOR: usize = 64;
/// The old generation may always grow by this much between full collections.
const LEAST_GROWTH: usize = 8 * MEBIBYTE;
/// Tracing a byte costs about as much as copying this many.
const TRACING_COST: usize = 4;
/// Pruning goes on for this many minor collections, and then must show again that it is needed.
const PRUNINGS: usize = 128;

pub struct Sizing {
    /// How much is allocated between two collections.
    pub nursery: usize,
    /// The size of the old generation at which the next collection is a full one.
    pub threshold: usize,
    /// The most bytes of live objects.
    pub limit: usize,
    /// What survived the last minor collection that was not pruned.
    survived: usize,
    /// How many more minor collections are pruned.
    prunings: usize,
    /// Under stress, how many more minor collections come before a full one.
    countdown: Option<usize>,
}

impl Sizing {
    pub fn new(settings: &Settings) -> Self {
        Self {
            nursery: LEAST_NURSERY,
            threshold: LEAST_GROWTH.min(settings.heap_limit),
            limit: settings.heap_limit,
            survived: 0,
            prunings: 0,
            countdown: settings.stress.then_some(0),
        }
    }

    /// Whether to collect an old generation of this size.
    pub fn wants_full(&self, old: usize) -> bool {
        old > self.threshold || self.countdown == Some(0)
    }

    /// Whether sliding is worth its time, when this much of the old generation is live.
    pub fn wants_compaction(&self, live: usize, old: usize) -> bool {
        let has_much_garbage = live < old - old / WORTHWHILE_GARBAGE;
        let is_near_limit = old > self.limit / 2;
        let is_stressed = self.countdown.is_some();
        has_much_garbage || is_near_limit || is_stressed
    }

    /// How many bytes may be traced to prune the remembered set for this minor collection, if any.
    pub fn pruning_budget(&self, stack: usize) -> Option<usize> {
        match self.countdown {
            Some(1) => Some(usize::MAX),
            None if self.prunings > 0 => (self.survived / TRACING_COST).checked_sub(stack),
            _ => None,
        }
    }

    pub fn stop_pruning(&mut self) {
        self.prunings = 0;
    }

    /// A larger nursery gives objects longer to die, and a smaller one stays in the cache.
    pub fn after_minor(&mut self, survived: usize, old: usize) {
        if survived > self.nursery / HIGH_SURVIVAL {
            let affordable = (self.limit / NURSERY_SHARE).clamp(LEAST_NURSERY, MOST_NURSERY);
            // A program with little old data keeps a small nursery.
            let proportionate = 2 * LEAST_NURSERY + old / 4;
            let most = proportionate.min(affordable);
            self.nursery = (self.nursery * 2).min(most);
        } else if survived < self.nursery / LOW_SURVIVAL {
            self.nursery = (self.nursery / 2).max(LEAST_NURSERY);
        }
        if self.prunings > 0 {
            self.prunings -= 1;
        } else {
            self.survived = survived;
        }
        self.countdown = self.countdown.map(|left| left - 1);
    }

    /// Spaces full collections so that their work is in proportion to what is promoted.
    pub fn after_full(&mut self, live: usize, old: usize, stack: usize) {
        let work = live + stack;
        // If far more survived than is live, dead objects kept it alive.
        if self.survived > self.nursery / HIGH_SURVIVAL && work < self.survived / TRACING_COST {
            self.prunings = PRUNINGS;
        }
        // Close to the limit, collections must not come ever more often.
        let ceiling = self.limit.max(old + self.limit / 8);
        self.threshold = (live + work.max(LEAST_GROWTH)).min(ceiling);
        self.countdown =
            self.countdown.map(|_| STRESS_LEAST_MINORS + work / STRESS_BYTES_PER_MINOR);
    }
}
