//! What the environment and the machine say about memory.

use rustix::process::{Resource, getrlimit};

use super::memory::MEBIBYTE;
use super::start::Invocation;
use super::{cgroup, exit};

pub const HEAP_LIMIT: &str = "FRAMEWRIGHT_HEAP_LIMIT";
pub const STACK_LIMIT: &str = "FRAMEWRIGHT_STACK_LIMIT";
const STRESS: &str = "FRAMEWRIGHT_GC_STRESS";

const DEFAULT_STACK: usize = 1024 * MEBIBYTE;
const LEAST_DEFAULT: usize = 4 * MEBIBYTE;
const MOST: usize = 1 << 40;
/// What a program maps however little it keeps: its code, some stack and the least nursery.
const OVERHEAD: usize = 32 * MEBIBYTE;

pub struct Settings {
    /// The most bytes of live objects.
    pub heap_limit: usize,
    /// The most bytes of frames.
    pub stack_limit: usize,
    /// Whether every allocation collects, and what a collection leaves behind is poisoned.
    pub stress: bool,
}

impl Settings {
    pub fn of(invocation: Invocation) -> Self {
        // Using more memory than there is gets the process killed, so the margin is wide.
        let memory = machine_memory().min(cgroup::memory_limit().unwrap_or(MOST));
        // Passing a resource limit only makes a mapping fail.
        let mappable = resource_limit(Resource::As).min(resource_limit(Resource::Data));
        let heap = (memory / 5 * 3).min(mappable.saturating_sub(OVERHEAD) / 4 * 3);
        let stack = DEFAULT_STACK.min(memory / 4);

        let whole = |bytes: usize| bytes.clamp(LEAST_DEFAULT, MOST) / MEBIBYTE * MEBIBYTE;
        let stress = invocation.variable(STRESS).unwrap_or_default();
        Self {
            heap_limit: size(invocation, HEAP_LIMIT).unwrap_or(whole(heap)),
            stack_limit: size(invocation, STACK_LIMIT).unwrap_or(whole(stack)),
            stress: !stress.is_empty() && stress != "0",
        }
    }
}

/// A variable that holds a number of mebibytes, or of gibibytes if it ends in `G`.
fn size(invocation: Invocation, variable: &str) -> Option<usize> {
    let text = invocation.variable(variable).filter(|text| !text.is_empty())?;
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

fn machine_memory() -> usize {
    let machine = rustix::system::sysinfo();
    machine.totalram as usize * machine.mem_unit as usize
}

fn resource_limit(resource: Resource) -> usize {
    getrlimit(resource).current.map_or(usize::MAX, |bytes| bytes as usize)
}
