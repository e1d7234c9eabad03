//! The text of a profile: JSON with a version, a fingerprint of the program's text, and for each
//! procedure its activations and its edges as `[from, to, count]`.
//!
//! `fuzz/` includes this file by its path, so it imports nothing of the compiler's.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::json;

const FORMAT: &str = "framewright-profile";
const VERSION: u64 = 1;

/// What every version starts with.
#[derive(Deserialize)]
struct Heading {
    format: String,
    version: u64,
}

#[derive(Debug, PartialEq, Eq, Deserialize)]
pub(super) struct ProfileFile {
    #[serde(rename = "source")]
    pub fingerprint: String,
    pub procedures: BTreeMap<String, Counted>,
}

/// The counts of one procedure.
#[derive(Debug, PartialEq, Eq, Deserialize)]
pub(super) struct Counted {
    pub activations: u64,
    pub edges: Vec<(u32, u32, u64)>,
}

/// Why a text is not a profile, and at which byte.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Malformed {
    pub offset: usize,
    pub cause: String,
}

impl ProfileFile {
    pub fn read(text: &str) -> Result<Self, Malformed> {
        let malformed = |error| Malformed::of_json(&error, text);
        let Heading { format, version } = serde_json::from_str(text).map_err(malformed)?;
        if format != FORMAT {
            return Err(Malformed { offset: 0, cause: format!("its format is {format:?}") });
        }
        if version != VERSION {
            let cause =
                format!("it has version {version}, and this release reads version {VERSION}");
            return Err(Malformed { offset: 0, cause });
        }
        serde_json::from_str(text).map_err(malformed)
    }

    /// The JSON, with a line for each procedure.
    pub fn text(&self) -> String {
        let mut lines = Vec::new();
        for (name, Counted { activations, edges }) in &self.procedures {
            let counts = json!({ "activations": activations, "edges": edges });
            lines.push(format!("    {}: {counts}", json!(name)));
        }
        let procedures = lines.join(",\n");
        let source = json!(self.fingerprint);
        format!(
            "{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION},\n  \"source\": {source},\n  \
             \"procedures\": {{\n{procedures}\n  }}\n}}\n"
        )
    }
}

impl Malformed {
    fn of_json(error: &serde_json::Error, text: &str) -> Self {
        let earlier_lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let line_start: usize = earlier_lines.map(str::len).sum();
        let offset = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
        // The message ends with the position, which the diagnostic shows in its own way.
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default().to_owned();
        Self { offset, cause }
    }
}
