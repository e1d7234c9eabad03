//! A user's own analysis: a rule file that has no outputs.

use framewright_ir::{Diagnostic, FileId, Span};
use framewright_rules::outline::Outline;
use framewright_rules::{ANALYSES, Keep, Table};

use crate::policy::{PolicyError, RuleFile};
use crate::procedure::{Facts, Inputs, View};

/// Rules that read what a frame policy may, and only derive helpers.
#[derive(Clone, Debug)]
pub struct Analysis(RuleFile);

impl Analysis {
    /// Readies the file, as [`RuleFile::load`] does.
    pub fn load(
        name: &str,
        text: &str,
        file: FileId,
        progress: &dyn Fn(&str),
    ) -> Result<Self, Vec<Diagnostic>> {
        if Outline::read(text).is_ok_and(|outline| outline.declarations.is_empty()) {
            let message = "this analysis declares no relation, so there is nothing to dump";
            let error = Diagnostic::error(Span::new(file, 0, 0), message);
            return Err(vec![error.with_note("declare each one, as in `struct Busy(Point);`")]);
        }
        RuleFile::load(&ANALYSES, name, text, file, progress).map(Self)
    }

    /// Its file of rules.
    pub fn rules(&self) -> &RuleFile {
        &self.0
    }

    /// The relations that it derives about one procedure.
    pub fn helpers(&self, facts: &Facts) -> Result<Vec<Table>, PolicyError> {
        Inputs { facts, view: &View::whole(facts) }.run(&self.0, Keep::Everything)
    }
}
