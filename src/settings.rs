//! The options, with the rule files, the rewrites and the profile that they name loaded.

use std::path::Path;

use framewright_analyses::custom::Analysis;
use framewright_analyses::frames::Policy;
use framewright_analyses::saves::{Question, ValuePolicy};
use framewright_analyses::scheme::LiftingPolicy;
use framewright_backend::{self as backend, Registers};
use framewright_ir::{Diagnostic, FileId};

use crate::failure::Failure;
use crate::options::{Choices, Convention, Slots, Switches};
use crate::profile::Recorded;
use crate::session::Session;
use crate::{messages, rewrites};

#[derive(Clone)]
pub(crate) struct Settings {
    pub backend: backend::Options,
    pub lifting: LiftingPolicy,
    pub switches: Switches,
    pub profile: Option<Recorded>,
}

impl Settings {
    /// Loads the rule files and the profile that the options name.
    pub fn load(
        choices: &Choices,
        switches: &Switches,
        session: &mut Session,
    ) -> Result<Self, Failure> {
        let policy =
            load_policy(session, &choices.policy, &Policy::NAMES, Policy::built_in, Policy::load)?;
        let profile = match &switches.profile {
            Some(path) => Some(Recorded::load(path, session)?),
            None => None,
        };
        let mut backend = backend::Options {
            policy,
            saves: value_policy(Question::Saves, &choices.saves, session)?,
            restores: value_policy(Question::Restores, &choices.restore, session)?,
            convention: match switches.convention {
                Some(Convention::Course) => backend::Convention::Course,
                Some(Convention::Native) | None => backend::Convention::Native,
            },
            registers: switches.registers.clone().unwrap_or_default(),
            argument_registers: switches.arg_registers.clone().unwrap_or_default(),
            slots: match choices.slots {
                Slots::Naive => backend::Slots::Naive,
                Slots::Greedy => backend::Slots::Greedy,
                Slots::Colour => backend::Slots::Colour,
            },
            callee_save: switches.callee_save.clone().unwrap_or_default(),
            clobber_analysis: !switches.no_clobber_analysis,
            rewrites: rewrites::chosen(session, &switches.rewrites, &switches.without_rewrite)?,
            parallel_assignment: !switches.no_parallel_assignment,
            local_optimizations: !switches.no_local_optimizations,
            profile: profile.as_ref().map(|recorded| recorded.profile.clone()),
            ..backend::Options::default()
        };
        backend.verify = switches.verify || backend.has_users_rules() || cfg!(debug_assertions);
        let lifting = load_policy(
            session,
            &choices.lift,
            &LiftingPolicy::NAMES,
            LiftingPolicy::built_in,
            LiftingPolicy::load,
        )?;
        Ok(Settings { backend, lifting, switches: switches.clone(), profile })
    }

    /// Whether calls are to keep any register.
    pub fn has_callee_saves(&self) -> bool {
        match &self.backend.callee_save {
            Registers::Usual => false,
            Registers::Count(count) => *count > 0,
            Registers::Named(names) => !names.is_empty(),
        }
    }
}

fn value_policy(
    question: Question,
    name: &str,
    session: &mut Session,
) -> Result<ValuePolicy, Failure> {
    load_policy(
        session,
        name,
        question.names(),
        |name| ValuePolicy::built_in(question, name),
        |name, text, file, progress| ValuePolicy::load(question, name, text, file, progress),
    )
}

/// The policy that an option names: one of the built-in `names`, or a file.
fn load_policy<P>(
    session: &mut Session,
    name: &str,
    names: &[&str],
    built_in: impl Fn(&str) -> Option<P>,
    load: impl Fn(&str, &str, FileId, &dyn Fn(&str)) -> Result<P, Vec<Diagnostic>>,
) -> Result<P, Failure> {
    if let Some(policy) = built_in(name) {
        return Ok(policy);
    }
    let is_path = name.contains(['.', '/']) || Path::new(name).is_file();
    if !is_path {
        return Err(unknown_policy(name, names));
    }
    let file = session.read_text(Path::new(name))?;
    Ok(load(name, session.text(file), file, &messages::say)?)
}

/// The analysis in a user's file, if one is named.
pub(crate) fn load_analysis(
    session: &mut Session,
    path: Option<&Path>,
) -> Result<Option<Analysis>, Failure> {
    let Some(path) = path else { return Ok(None) };
    let file = session.read_text(path)?;
    let analysis = Analysis::load(session.name(file), session.text(file), file, &messages::say)?;
    Ok(Some(analysis))
}

/// The error for a policy that is neither built in nor a file.
pub(crate) fn unknown_policy(name: &str, names: &[&str]) -> Failure {
    let near = names.iter().find(|known| strsim::damerau_levenshtein(name, known) <= 2);
    let hint = near.map(|near| format!(" (did you mean `{near}`?)")).unwrap_or_default();
    Failure::Usage(format!(
        "there is no policy `{name}`{hint}; the built-in ones are {}",
        names.join(", ")
    ))
}
