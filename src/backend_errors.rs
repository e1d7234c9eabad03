//! What to tell the user when the back end refuses a program or an option.

use framewright_backend::Error;
use framewright_ir::{Diagnostic, Sources, Span};

use crate::failure::Failure;
use crate::messages;
use crate::settings::Settings;

/// How many steps are shown at each end of a long path.
const STEPS_AT_EACH_END: usize = 12;

pub(crate) fn failure(error: Error, settings: &Settings, sources: &Sources) -> Failure {
    let diagnostic = match error {
        Error::Register { register, problem } => {
            return Failure::Usage(format!("cannot use {register}: it {problem}"));
        }
        Error::Unsound { procedure, fault } => {
            let message =
                format!("the verifier rejects the code of `{procedure}`: {}", fault.message);
            Diagnostic::error(fault.span, message).with_note("this is a fault in Framewright")
        }
        Error::TooLarge { procedure, span, cause } => {
            Diagnostic::error(span, format!("`{procedure}` is too large: {cause}"))
                .with_note("split it into smaller procedures")
        }
        Error::Unselectable { term, span } => {
            Diagnostic::error(span, format!("no rewrite selects instructions for {term}"))
                .with_note("a rewrite that it needs is turned off or replaced")
        }
        Error::Policy(diagnostic) => *diagnostic,
        Error::Unframed { procedure, path } => {
            let policy = settings.backend.policy.rules().name();
            let message = format!(
                "the policy `{policy}` leaves `{procedure}` without a frame where it needs one"
            );
            let need = path.last().copied().unwrap_or(Span::NONE);
            Diagnostic::error(need, message).with_note(describe_path(&path, sources))
        }
    };
    diagnostic.into()
}

/// A path through a procedure, as its source lines.
fn describe_path(path: &[Span], sources: &Sources) -> String {
    let mut steps: Vec<String> =
        path.iter().filter_map(|&span| messages::quote(span, sources)).collect();
    steps.dedup();
    if steps.len() > 2 * STEPS_AT_EACH_END {
        let middle = STEPS_AT_EACH_END..steps.len() - STEPS_AT_EACH_END;
        let skipped = format!("… {} more", middle.len());
        steps.splice(middle, [skipped]);
    }
    format!("no frame is open at the end of this path from the entry:\n  {}", steps.join("\n  "))
}
