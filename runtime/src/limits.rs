//! How much memory a program may take, whether it is compiled or interpreted.

use alloc::string::String;
use core::fmt::{self, Display};

use crate::cgroup::{self, ReadText};

const HEAP_LIMIT: &str = "FRAMEWRIGHT_HEAP_LIMIT";
const STACK_LIMIT: &str = "FRAMEWRIGHT_STACK_LIMIT";

const MEBIBYTE: usize = 1 << 20;
const DEFAULT_STACK: usize = 1024 * MEBIBYTE;
const LEAST_DEFAULT: usize = 4 * MEBIBYTE;
const MOST: usize = 1 << 40;
/// What a program maps however little it keeps: its code, some stack and the least nursery.
const OVERHEAD: usize = 32 * MEBIBYTE;

/// The limits of one run, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most live data.
    pub heap: usize,
    /// The most stack.
    pub stack: usize,
}

impl Limits {
    /// What the environment's variables ask for, or else what suits the machine and the process's
    /// control groups. The error says which variable holds no size.
    pub(crate) fn find(
        variable: impl Fn(&str) -> Option<String>,
        read_text: ReadText,
    ) -> Result<Self, String> {
        let memory = system::memory().min(cgroup::memory_limit(read_text).unwrap_or(MOST));
        let size = |name, default| match variable(name) {
            Some(text) if !text.is_empty() => parse_size(name, &text),
            _ => Ok(default),
        };
        Ok(Self {
            heap: size(HEAP_LIMIT, default_heap(memory))?,
            stack: size(STACK_LIMIT, whole_mebibytes(DEFAULT_STACK.min(memory / 4)))?,
        })
    }
}

/// A limit of this many bytes has been passed. It is shown as the cause of the error.
#[derive(Clone, Copy, Debug)]
pub enum Excess {
    /// That of the heap.
    Heap(usize),
    /// That of the stack.
    Stack(usize),
}

impl Display for Excess {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (cause, bytes, variable) = match *self {
            Self::Heap(bytes) => ("out of memory: the heap", bytes, HEAP_LIMIT),
            Self::Stack(bytes) => ("stack overflow: the stack", bytes, STACK_LIMIT),
        };
        write!(out, "{cause} is limited to {} MiB (see {variable})", bytes / MEBIBYTE)
    }
}

/// The heap's limit, given the usable memory.
fn default_heap(memory: usize) -> usize {
    // Using more memory than there is gets the process killed, so that margin is wide. Passing a
    // resource limit only makes a mapping fail.
    let mappable = system::mappable().saturating_sub(OVERHEAD);
    whole_mebibytes((memory / 5 * 3).min(mappable / 4 * 3))
}

/// A default limit near this many bytes.
fn whole_mebibytes(bytes: usize) -> usize {
    bytes.clamp(LEAST_DEFAULT, MOST) / MEBIBYTE * MEBIBYTE
}

/// The bytes in a variable's text: a number of mebibytes, or of gibibytes if it ends in `G`.
fn parse_size(variable: &str, text: &str) -> Result<usize, String> {
    let (number, unit) = match text.strip_suffix(['G', 'g']) {
        Some(number) => (number, 1024 * MEBIBYTE),
        None => (text.strip_suffix(['M', 'm']).unwrap_or(text), MEBIBYTE),
    };
    let bytes = number.parse::<usize>().ok().and_then(|number| number.checked_mul(unit));
    bytes.filter(|bytes| (1..=MOST).contains(bytes)).ok_or_else(|| {
        format!("{variable} is `{text}`, but must be a size from 1M to {}G", MOST >> 30)
    })
}

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod system {
    use rustix::process::{Resource, getrlimit};

    pub fn memory() -> usize {
        let machine = rustix::system::sysinfo();
        machine.totalram as usize * machine.mem_unit as usize
    }

    /// What the resource limits let the process map.
    pub fn mappable() -> usize {
        let limit = |resource| getrlimit(resource).current.unwrap_or(u64::MAX);
        limit(Resource::As).min(limit(Resource::Data)) as usize
    }
}

/// Only the interpreter runs elsewhere, and it assumes a small machine.
#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
mod system {
    pub fn memory() -> usize {
        4 << 30
    }

    pub fn mappable() -> usize {
        usize::MAX
    }
}
