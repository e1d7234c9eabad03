//! What the environment says about memory.

use std::env;

use super::exit;
use super::memory::MEBIBYTE;

pub const HEAP_LIMIT: &str = "FRAMEWRIGHT_HEAP_LIMIT";
pub const STACK_LIMIT: &str = "FRAMEWRIGHT_STACK_LIMIT";
const STRESS: &str = "FRAMEWRIGHT_GC_STRESS";

const DEFAULT_HEAP: usize = 2048 * MEBIBYTE;
const DEFAULT_STACK: usize = 1024 * MEBIBYTE;
const MOST_HEAP: usize = 1 << 40;
/// A captured frame has 32 bits for its place on the stack, in words.
const MOST_STACK: usize = 16 << 30;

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
        Self {
            heap_limit: size(HEAP_LIMIT, MOST_HEAP).unwrap_or_else(default_heap),
            stack_limit: size(STACK_LIMIT, MOST_STACK).unwrap_or(DEFAULT_STACK),
            stress: env::var_os(STRESS).is_some_and(|value| !value.is_empty() && value != "0"),
        }
    }
}

/// A variable that holds a number of mebibytes, or of gibibytes if it ends in `G`.
fn size(variable: &str, most: usize) -> Option<usize> {
    let text = env::var_os(variable).filter(|text| !text.is_empty())?;
    let text = text.to_string_lossy();
    let (number, unit) = match text.strip_suffix(['G', 'g']) {
        Some(number) => (number, 1024 * MEBIBYTE),
        None => (text.strip_suffix(['M', 'm']).unwrap_or(&text), MEBIBYTE),
    };
    let bytes = number.parse::<usize>().ok().and_then(|number| number.checked_mul(unit));
    bytes.filter(|bytes| (1..=most).contains(bytes)).or_else(|| {
        let most = most >> 30;
        exit::fail(format_args!("{variable} is `{text}`, but must be a size from 1M to {most}G"))
    })
}

/// The nursery, the collector's tables and the services need some of the process's data too.
fn default_heap() -> usize {
    let mut data = libc::rlimit { rlim_cur: u64::MAX, rlim_max: u64::MAX };
    // SAFETY: it writes only the structure that it is given.
    unsafe { libc::getrlimit(libc::RLIMIT_DATA, &mut data) };
    DEFAULT_HEAP.min(data.rlim_cur as usize / 4 * 3)
}
