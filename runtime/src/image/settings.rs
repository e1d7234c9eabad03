//! What the environment says about memory.

use std::env;
use std::ffi::c_int;

use super::exit;
use super::memory::MEBIBYTE;

pub const HEAP_LIMIT: &str = "FRAMEWRIGHT_HEAP_LIMIT";
pub const STACK_LIMIT: &str = "FRAMEWRIGHT_STACK_LIMIT";
const STRESS: &str = "FRAMEWRIGHT_GC_STRESS";

const DEFAULT_HEAP: usize = 2048 * MEBIBYTE;
const DEFAULT_STACK: usize = 1024 * MEBIBYTE;
const MOST: usize = 1 << 40;

pub struct Settings {
    /// The most bytes of live objects.
    pub heap_limit: usize,
    /// The most bytes of frames.
    pub stack_limit: usize,
    /// Whether every allocation collects, and what a collection leaves behind is poisoned.
    pub stress: bool,
}

impl Settings {
    pub fn from_environment() -> Self {
        // The nursery, the collector's tables and the services take some data too. Address space is
        // reserved for several times the limits.
        let data = resource_limit(libc::RLIMIT_DATA as c_int);
        let share = resource_limit(libc::RLIMIT_AS as c_int).saturating_sub(1 << 30) / 8;
        let whole = |bytes: usize| bytes.max(MEBIBYTE) / MEBIBYTE * MEBIBYTE;
        let heap = whole(DEFAULT_HEAP.min(data / 4 * 3).min(share));
        Self {
            heap_limit: size(HEAP_LIMIT).unwrap_or(heap),
            stack_limit: size(STACK_LIMIT).unwrap_or(whole(DEFAULT_STACK.min(share))),
            stress: env::var_os(STRESS).is_some_and(|value| !value.is_empty() && value != "0"),
        }
    }
}

/// A variable that holds a number of mebibytes, or of gibibytes if it ends in `G`.
fn size(variable: &str) -> Option<usize> {
    let text = env::var_os(variable).filter(|text| !text.is_empty())?;
    let text = text.to_string_lossy();
    let (number, unit) = match text.strip_suffix(['G', 'g']) {
        Some(number) => (number, 1024 * MEBIBYTE),
        None => (text.strip_suffix(['M', 'm']).unwrap_or(&text), MEBIBYTE),
    };
    let bytes = number.parse::<usize>().ok().and_then(|number| number.checked_mul(unit));
    bytes.filter(|bytes| (1..=MOST).contains(bytes)).or_else(|| {
        let most = MOST >> 30;
        exit::fail(format_args!("{variable} is `{text}`, but must be a size from 1M to {most}G"))
    })
}

fn resource_limit(resource: c_int) -> usize {
    let mut limit = libc::rlimit { rlim_cur: u64::MAX, rlim_max: u64::MAX };
    // SAFETY: it writes only the structure that it is given.
    unsafe { libc::getrlimit(resource as _, &mut limit) };
    limit.rlim_cur as usize
}
