//! The profile that `--profile-out` writes and `--profile` reads.
//!
//! Counts only steer choices between correct programs, so nothing in a profile can give wrong code.

mod file;

use std::path::Path;
use std::sync::Arc;

use framewright_backend::Compiled;
use framewright_backend::observe::profile::{EdgeCount, ProcedureProfile, Profile};
use framewright_ir::{Diagnostic, FileId, Span};

use crate::failure::Failure;
use crate::session::Session;
use file::{Counted, Malformed, ProfileFile};

/// Larger counts could overflow when they are added up, and no run reaches them.
const LARGEST_COUNT: u64 = 1 << 50;

/// FNV-1a of the program's words, so that spacing and line endings do not matter.
fn fingerprint(source: &str) -> String {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    let mut hash = OFFSET_BASIS;
    for byte in source.split_whitespace().flat_map(|word| word.bytes().chain([b' '])) {
        hash = (hash ^ u64::from(byte)).wrapping_mul(PRIME);
    }
    format!("{hash:016x}")
}

/// The file for a profile of the program with this text.
pub(crate) fn text(profile: &Profile, source: &str) -> String {
    let procedures = profile.procedures.iter().map(|(name, counts)| (name.clone(), counts.into()));
    ProfileFile { fingerprint: fingerprint(source), procedures: procedures.collect() }.text()
}

/// A profile read from its file.
#[derive(Clone)]
pub(crate) struct Recorded {
    pub profile: Arc<Profile>,
    name: String,
    fingerprint: String,
}

impl Recorded {
    pub fn load(path: &Path, session: &mut Session) -> Result<Self, Failure> {
        let file = session.read_text(path)?;
        let name = path.display().to_string();
        let refuse = |Malformed { offset, cause }| {
            let span = Span::new(file, offset as u32, offset as u32);
            Diagnostic::error(span, format!("{name} is not a usable profile: {cause}"))
                .with_note("`framewright compare --profile-out FILE` writes one")
        };
        let ProfileFile { fingerprint, procedures } =
            ProfileFile::read(session.text(file)).map_err(refuse)?;
        let procedures =
            procedures.into_iter().map(|(name, counted)| (name, counted.into())).collect();
        Ok(Self { profile: Arc::new(Profile { procedures }), name, fingerprint })
    }

    /// Warns if the profile was not recorded from this program, compiled this way.
    pub fn warn_if_stale(&self, session: &mut Session, program: FileId, compiled: &Compiled) {
        if session.has_warned_of_profile {
            return;
        }
        let mut stale = Vec::new();
        for (id, procedure) in compiled.procedures.entries() {
            if procedure.as_ref().is_some_and(|procedure| procedure.stale_profile) {
                stale.push(compiled.names[id].as_str());
            }
        }
        let cause = if self.fingerprint != fingerprint(session.text(program)) {
            "the program has changed since it was recorded"
        } else if !stale.is_empty() {
            "it was recorded with other options, libraries or another release"
        } else {
            return;
        };
        let effect = match stale[..] {
            [] => "its counts still fit every procedure, and are used".to_owned(),
            [name] => format!("estimates are used for `{name}`"),
            [name, ..] => format!("estimates are used for `{name}` and {} more", stale.len() - 1),
        };
        let message = format!("the profile {} is stale: {cause}", self.name);
        session.warn(&[Diagnostic::warning(Span::NONE, message).with_note(effect)]);
        session.has_warned_of_profile = true;
    }
}

impl From<&ProcedureProfile> for Counted {
    fn from(profile: &ProcedureProfile) -> Self {
        let edges = profile.edges.iter().map(|edge| (edge.from, edge.to, edge.count));
        Self { activations: profile.activations, edges: edges.collect() }
    }
}

impl From<Counted> for ProcedureProfile {
    fn from(Counted { activations, edges }: Counted) -> Self {
        let edge = |(from, to, count): (u32, u32, u64)| EdgeCount {
            from,
            to,
            count: count.min(LARGEST_COUNT),
        };
        let mut edges: Vec<_> = edges.into_iter().map(edge).collect();
        edges.sort();
        Self { activations: activations.min(LARGEST_COUNT), edges }
    }
}
