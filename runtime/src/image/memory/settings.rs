//! What the environment and the machine say about memory.

use crate::image::exit;
use crate::image::system::invocation::Invocation;
use crate::image::system::linux;
use crate::limits::Limits;

const STRESS: &str = "FRAMEWRIGHT_GC_STRESS";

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
        let variable = |name: &str| Some(invocation.variable(name)?.into_owned());
        let limits = match Limits::find(variable, linux::read_text) {
            Ok(limits) => limits,
            Err(complaint) => exit::fail(format_args!("{complaint}")),
        };
        let stress = invocation.variable(STRESS).unwrap_or_default();
        Self {
            heap_limit: limits.heap,
            stack_limit: limits.stack,
            stress: !stress.is_empty() && stress != "0",
        }
    }
}
