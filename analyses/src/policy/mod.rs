//! A rule file that a user picks from a family, or writes.
//!
//! A built-in file is part of this program. A user's file runs on crepe too: `source` turns it
//! into the text of a small program, the *engine*, `cache` has cargo build that once, and `engine`
//! talks to it as a child process, so that rules that never end can be stopped.

mod cache;
mod cargo;
mod engine;
mod overrun;
mod process;
mod rustc_errors;
mod source;
#[cfg(test)]
mod tests;
mod wire;

use std::sync::Arc;

use framewright_ir::{Diagnostic, FileId};
use framewright_rules::{Family, Keep, Member, Supply, Table};

use engine::Engine;
use source::EngineSource;

/// Why a rule file gave no answer. Its span points into the rule file.
pub type PolicyError = Box<Diagnostic>;

/// A rule file that is ready to run, on any thread.
#[derive(Clone, Debug)]
pub struct RuleFile(Origin);

#[derive(Clone, Debug)]
enum Origin {
    BuiltIn(&'static Member),
    User { name: String, text: Arc<str>, engine: Arc<Engine> },
}

impl RuleFile {
    /// The member of `family` with this name.
    pub fn built_in(family: &'static Family, name: &str) -> Option<Self> {
        Some(Self(Origin::BuiltIn(family.member(name)?)))
    }

    /// Readies a user's member of `family`, building it unless the cache has it. `text` is that of
    /// `file`, and `progress` is told of anything that takes a while.
    pub fn load(
        family: &'static Family,
        name: &str,
        text: &str,
        file: FileId,
        progress: &dyn Fn(&str),
    ) -> Result<Self, Vec<Diagnostic>> {
        let source = EngineSource::new(family, text, file).map_err(|error| vec![*error])?;
        let engine = Engine::new(source, name, progress)?;
        Ok(Self(Origin::User {
            name: name.to_owned(),
            text: text.into(),
            engine: Arc::new(engine),
        }))
    }

    /// Its name, or the path that the user gave.
    pub fn name(&self) -> &str {
        match &self.0 {
            Origin::BuiltIn(member) => member.name,
            Origin::User { name, .. } => name,
        }
    }

    /// The text of its rules.
    pub fn text(&self) -> &str {
        match &self.0 {
            Origin::BuiltIn(member) => member.text,
            Origin::User { text, .. } => text,
        }
    }

    /// Whether it is part of this program, and so has been tested with it.
    pub fn is_built_in(&self) -> bool {
        matches!(self.0, Origin::BuiltIn(_))
    }

    /// Runs the rules. A number that `supply` gives for a column of text is an index into `texts`.
    pub fn run(
        &self,
        supply: Supply<'_>,
        texts: &[String],
        keep: Keep,
    ) -> Result<Vec<Table>, PolicyError> {
        match &self.0 {
            Origin::BuiltIn(member) => Ok((member.run)(supply, texts, keep)),
            Origin::User { engine, .. } => engine.run(supply, texts, keep),
        }
    }
}
