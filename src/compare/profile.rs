//! The file that `--profile-out` writes and `--profile` reads.
//!
//! It is JSON with a version, a fingerprint of the program's text, and for each procedure its
//! activations and its edges as `[from, to, count]`. Counts only steer choices between correct
//! programs, so nothing in the file can give wrong code.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use framewright_backend::Compiled;
use framewright_backend::observe::profile::{EdgeCount, ProcedureProfile, Profile};
use framewright_ir::{Diagnostic, Sources, Span};
use serde::Deserialize;
use serde_json::json;

use crate::driver::Driver;
use crate::failure::Failure;
use crate::messages;

const FORMAT: &str = "framewright-profile";
const VERSION: u64 = 1;
/// Larger counts could overflow when they are added up, and no run reaches them.
const LARGEST_COUNT: u64 = 1 << 50;

/// A process warns once, however many variants it builds.
static HAS_WARNED: AtomicBool = AtomicBool::new(false);

/// What every version starts with.
#[derive(Deserialize)]
struct Heading {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
struct Contents {
    source: String,
    procedures: BTreeMap<String, Counted>,
}

#[derive(Deserialize)]
struct Counted {
    activations: u64,
    edges: Vec<(u32, u32, u64)>,
}

/// FNV-1a of the program's words, so that spacing and line endings do not matter.
fn fingerprint(source: &str) -> String {
    let bytes = source.split_whitespace().flat_map(|word| word.bytes().chain([b' ']));
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bytes.fold(0xcbf2_9ce4_8422_2325, mix))
}

/// The file for a profile of the program with this text.
pub(super) fn text(profile: &Profile, source: &str) -> String {
    let line = |(name, ProcedureProfile { activations, edges }): (&String, &ProcedureProfile)| {
        let edges: Vec<_> = edges.iter().map(|edge| (edge.from, edge.to, edge.count)).collect();
        format!("    {}: {}", json!(name), json!({ "activations": activations, "edges": edges }))
    };
    let procedures = profile.procedures.iter().map(line).collect::<Vec<_>>().join(",\n");
    let source = fingerprint(source);
    format!(
        "{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION},\n  \"source\": \"{source}\",\n  \
         \"procedures\": {{\n{procedures}\n  }}\n}}\n"
    )
}

/// A profile read from its file.
#[derive(Clone)]
pub(crate) struct Recorded {
    pub profile: Arc<Profile>,
    name: String,
    source: String,
}

impl Recorded {
    pub fn load(path: &Path, driver: &mut Driver) -> Result<Self, Failure> {
        let file = driver.read_text(path)?;
        let (name, text) = (path.display().to_string(), driver.text(file));
        let refuse = |offset: usize, cause: String| {
            let span = Span::new(file, offset as u32, offset as u32);
            let error = Diagnostic::error(span, format!("{name} is not a usable profile: {cause}"));
            Failure::from(error.with_note("`framewright compare --profile-out FILE` writes one"))
        };
        let malformed = |error: serde_json::Error| {
            let line: usize =
                text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let offset = text.floor_char_boundary(line + error.column().saturating_sub(1));
            refuse(
                offset,
                error.to_string().split(" at line ").next().unwrap_or_default().to_owned(),
            )
        };
        let Heading { format, version } = serde_json::from_str(text).map_err(malformed)?;
        if format != FORMAT {
            return Err(refuse(0, format!("its format is {format:?}")));
        }
        if version != VERSION {
            return Err(refuse(
                0,
                format!("it has version {version}, and this release reads version {VERSION}"),
            ));
        }
        let Contents { source, procedures } = serde_json::from_str(text).map_err(malformed)?;
        let procedures =
            procedures.into_iter().map(|(name, counted)| (name, counted.into())).collect();
        Ok(Self { profile: Arc::new(Profile { procedures }), name, source })
    }

    /// Warns if the profile was not recorded from the program with this text, compiled this way.
    pub fn warn_if_stale(&self, source: &str, compiled: &Compiled) {
        let stale = compiled
            .procedures
            .entries()
            .filter(|(_, each)| each.as_ref().is_some_and(|it| it.stale_profile));
        let stale: Vec<&str> = stale.map(|(id, _)| compiled.names[id].as_str()).collect();
        let cause = match self.source == fingerprint(source) {
            true if stale.is_empty() => return,
            true => "it was recorded with other options, libraries or another release",
            false => "the program has changed since it was recorded",
        };
        let effect = match stale[..] {
            [] => "its counts still fit every procedure, and are used".to_owned(),
            [name] => format!("estimates are used for `{name}`"),
            [name, ..] => format!("estimates are used for `{name}` and {} more", stale.len() - 1),
        };
        if !HAS_WARNED.swap(true, Ordering::Relaxed) {
            let warning = Diagnostic::warning(
                Span::NONE,
                format!("the profile {} is stale: {cause}", self.name),
            );
            messages::report(&[warning.with_note(effect)], &Sources::default());
        }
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
