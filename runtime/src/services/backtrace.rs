//! The report of an error that ends the program: its first line, and a line for each active call.
//!
//! ```text
//! tree.scm:2: error: car: not a pair: 7
//!   from tree.scm:2 in leftmost
//!   from tree.scm:4 in walk
//!   from tree.scm:4 in walk (998 more times)
//!   from tree.scm:9 in top level
//! ```
//!
//! Nothing here allocates, since the error may be that no memory is left.

use core::array::from_fn;
use core::fmt::{self, Display, Write};
use core::iter::Fuse;

/// The most calls in a cycle that is folded.
const LONGEST_CYCLE: usize = 8;
/// A cycle is folded if it occurs this often in a row.
const LEAST_REPETITIONS: usize = 3;
/// How many calls are looked at to find a cycle.
const WINDOW: usize = 32;
/// After about this many lines, only the outermost calls are shown.
const INNER_LINES: usize = 24;
const OUTER_LINES: usize = 8;

/// How the compiler ends the name of a version of a procedure.
const VERSIONS: [&str; 2] = [" (entry)", " (general)"];
/// How it ends the name of a procedure that it has made itself, from lines of the user's program.
const GENERATED: [&str; 2] = [" (library)", " (part)"];

/// An active call: a line of the user's program, and the procedure that it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call<'a> {
    pub line: u32,
    pub procedure: &'a str,
    pub file: &'a str,
}

/// An item of a backtrace before it is folded.
#[derive(Clone, Copy, Debug)]
pub enum Entry<'a> {
    /// An active call.
    Call(Call<'a>),
    /// This many calls are counted but not given. They repeat the hundreds before and after them.
    Repeats(usize),
}

impl Call<'_> {
    /// Whether it gets a line of its own.
    pub(crate) fn is_listed(&self) -> bool {
        !GENERATED.iter().any(|ending| self.procedure.ends_with(ending))
    }
}

impl Display for Call<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let bare = VERSIONS.iter().find_map(|ending| self.procedure.strip_suffix(ending));
        write!(out, "  from {}:{} in {}", self.file, self.line, bare.unwrap_or(self.procedure))
    }
}

/// Writes the report of an error. The entries come innermost first.
pub fn write_report<'a>(
    out: &mut impl Write,
    cause: impl Display,
    entries: impl Iterator<Item = Entry<'a>>,
) -> fmt::Result {
    let mut entries = entries.peekable();
    if let Some(Entry::Call(Call { file, line, .. })) = entries.peek() {
        write!(out, "{file}:{line}: ")?;
    }
    writeln!(out, "error: {cause}")?;
    let mut window = Window::over(entries);
    write_inner_calls(out, &mut window)?;
    write_outer_calls(out, &mut window)
}

fn write_inner_calls<'a>(
    out: &mut impl Write,
    window: &mut Window<'a, impl Iterator<Item = Entry<'a>>>,
) -> fmt::Result {
    let mut lines = 0;
    while lines < INNER_LINES
        && let Some(call) = window.peek(0)
    {
        let Some(period) = window.period() else {
            writeln!(out, "{call}")?;
            window.advance(1);
            lines += 1;
            continue;
        };
        let first: [_; LONGEST_CYCLE] = from_fn(|index| window.peek(index));
        let cycle = &first[..period];
        let repetitions = window.skip_repetitions(cycle);
        for call in cycle.iter().flatten() {
            writeln!(out, "{call}")?;
        }
        for call in cycle.iter().flatten() {
            writeln!(out, "{call} ({} more times)", repetitions - 1)?;
        }
        lines += 2 * period;
    }
    Ok(())
}

fn write_outer_calls<'a>(
    out: &mut impl Write,
    window: &mut Window<'a, impl Iterator<Item = Entry<'a>>>,
) -> fmt::Result {
    let shown = window.passed();
    while window.peek(OUTER_LINES).is_some() {
        window.advance(1);
    }
    let omitted = window.passed() - shown;
    for index in 0..OUTER_LINES {
        match (window.peek(index), index, omitted) {
            (None, ..) => break,
            (Some(call), 0, 1) => writeln!(out, "{call} (after 1 call not shown)")?,
            (Some(call), 0, 2..) => writeln!(out, "{call} (after {omitted} calls not shown)")?,
            (Some(call), ..) => writeln!(out, "{call}")?,
        }
    }
    Ok(())
}

/// The next calls, in a ring.
struct Window<'a, I> {
    ring: [Option<Call<'a>>; WINDOW],
    start: usize,
    rest: Fuse<I>,
    /// The sum of the [`Entry::Repeats`] so far.
    repeats: usize,
}

impl<'a, I: Iterator<Item = Entry<'a>>> Window<'a, I> {
    fn over(entries: I) -> Self {
        let mut window = Self { ring: [None; WINDOW], start: 0, rest: entries.fuse(), repeats: 0 };
        window.advance(WINDOW);
        window
    }

    fn next_listed(&mut self) -> Option<Call<'a>> {
        loop {
            match self.rest.next()? {
                Entry::Call(call) if call.is_listed() => return Some(call),
                Entry::Call(_) => {}
                Entry::Repeats(count) => self.repeats += count,
            }
        }
    }

    /// A number that grows by one for each call that leaves the window or is only counted.
    fn passed(&self) -> usize {
        self.start + self.repeats
    }

    fn peek(&self, distance: usize) -> Option<Call<'a>> {
        self.ring[(self.start + distance) % WINDOW]
    }

    fn advance(&mut self, count: usize) {
        for _ in 0..count {
            self.ring[self.start % WINDOW] = self.next_listed();
            self.start += 1;
        }
    }

    /// The length of the cycle whose repetitions reach furthest from here; in a tie, the shortest.
    fn period(&self) -> Option<usize> {
        let mut best = None;
        let mut furthest = 0;
        for period in 1..=LONGEST_CYCLE {
            let repeats =
                |&at: &usize| self.peek(at).is_some() && self.peek(at) == self.peek(at - period);
            let reach = period + (period..WINDOW).take_while(repeats).count();
            if reach >= LEAST_REPETITIONS * period && reach > furthest {
                best = Some(period);
                furthest = reach;
            }
        }
        best
    }

    /// Goes past every whole repetition of a cycle, and counts them.
    fn skip_repetitions(&mut self, cycle: &[Option<Call<'a>>]) -> usize {
        let before = self.passed();
        while cycle.iter().enumerate().all(|(index, &call)| self.peek(index) == call) {
            self.advance(cycle.len());
        }
        (self.passed() - before) / cycle.len()
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::String;
    use alloc::vec::Vec;

    use super::*;

    /// What follows the file's name on each line of the backtrace of calls at these lines.
    fn listed(lines: impl IntoIterator<Item = u32>) -> Vec<String> {
        let calls = lines.into_iter().map(|line| Call { file: "p", line, procedure: "f" });
        let mut report = String::new();
        write_report(&mut report, "cause", calls.map(Entry::Call)).unwrap();
        report
            .lines()
            .skip(1)
            .map(|line| line.replace("  from p:", "").replace(" in f", ""))
            .collect()
    }

    #[test]
    fn a_cycle_is_folded_from_its_third_turn() {
        assert_eq!(listed([1, 2, 2, 3]), ["1", "2", "2", "3"]);
        assert_eq!(listed([1, 2, 2, 2, 3]), ["1", "2", "2 (2 more times)", "3"]);
        let mutual = [4, 5].repeat(100).into_iter().chain([4, 9]);
        assert_eq!(listed(mutual), ["4", "5", "4 (99 more times)", "5 (99 more times)", "4", "9"]);
    }

    #[test]
    fn a_long_cycle_wins_over_a_short_one_inside_it() {
        let folded = listed([1, 1, 1, 2].repeat(50));
        assert_eq!(folded[..5], ["1", "1", "1", "2", "1 (49 more times)"]);
        assert_eq!(folded.len(), 8);
    }

    #[test]
    fn a_long_backtrace_keeps_both_ends_and_counts_the_rest() {
        assert_eq!(listed(1..=32), (1..=32).map(|line| format!("{line}")).collect::<Vec<_>>());
        let capped = listed(1..=1000);
        assert_eq!(capped[23..26], ["24", "993 (after 968 calls not shown)", "994"]);
        assert_eq!(capped[31..], ["1000"]);
    }
}
