//! The options that apply wherever code is read or compiled.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use framewright_backend as backend;
use framewright_backend::Registers;
use framewright_backend::x64::Register;
use framewright_course::Language;

const DEFAULT_LIFT: &str = "twobit";

/// How a file is read.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// The file's language, instead of the one that its content suggests
    #[arg(long, value_name = "NAME", value_parser = language)]
    pub lang: Option<Language>,
    /// A folder to search for Scheme libraries, after the file's own
    #[arg(short = 'I', value_name = "DIR")]
    pub search_path: Vec<PathBuf>,
    /// Show the time that each stage takes, on standard error
    #[arg(long)]
    pub timings: bool,
}

/// The options that `compare` can vary, and other commands take once.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Compiling")]
pub(crate) struct Choices {
    /// Where frames open and close: a built-in policy or a file of rules
    #[arg(long, value_name = "NAME|FILE.dl", default_value = backend::Options::USUAL_POLICY)]
    pub policy: String,
    /// How the stack is laid out
    #[arg(long, value_enum, default_value_t)]
    pub slots: Slots,
    /// Where values are stored for calls: early, late, lazy, cheapest or a file of rules
    #[arg(long, value_name = "NAME|FILE.dl", default_value = backend::Options::USUAL_SAVES)]
    pub saves: String,
    /// Where they are reloaded: eager, lazy, weighted or a file of rules
    #[arg(long, value_name = "NAME|FILE.dl", default_value = backend::Options::USUAL_RESTORES)]
    pub restore: String,
    /// Which local Scheme procedures are lifted: always, never, twobit or a file of rules
    #[arg(long, value_name = "NAME|FILE.dl", default_value = DEFAULT_LIFT)]
    pub lift: String,
}

impl Default for Choices {
    fn default() -> Self {
        Choices {
            policy: backend::Options::USUAL_POLICY.into(),
            slots: Slots::default(),
            saves: backend::Options::USUAL_SAVES.into(),
            restore: backend::Options::USUAL_RESTORES.into(),
            lift: DEFAULT_LIFT.into(),
        }
    }
}

/// The other options of compilation.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Compiling")]
pub(crate) struct Switches {
    /// The calling convention [default: native]
    #[arg(long, value_enum)]
    pub convention: Option<Convention>,
    /// How many registers the allocator may use, or their names with commas between
    #[arg(long, value_name = "N|NAMES", value_parser = registers)]
    pub registers: Option<Registers>,
    /// How many registers carry arguments, or their names with commas between
    #[arg(long, value_name = "N|NAMES", value_parser = registers)]
    pub arg_registers: Option<Registers>,
    /// How many registers every call keeps, or their names with commas between; not for Scheme
    #[arg(long, value_name = "N|NAMES", value_parser = registers)]
    pub callee_save: Option<Registers>,
    /// Let every call change every caller-save register, whatever its callee does
    #[arg(long)]
    pub no_clobber_analysis: bool,
    /// Edge counts from `compare --profile-out`, for policies and block order
    #[arg(long, value_name = "FILE")]
    pub profile: Option<PathBuf>,
    /// Add the rewrites of a file, once they are checked; may be repeated
    #[arg(long, value_name = "FILE")]
    pub rewrites: Vec<PathBuf>,
    /// Turn off a rewrite; may be repeated or take commas
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub without_rewrite: Vec<String>,
    /// Keep each procedure and call as in the source
    #[arg(long)]
    pub as_written: bool,
    /// Evaluate arguments left to right into temporaries
    #[arg(long)]
    pub no_parallel_assignment: bool,
    /// Append lifted parameters in source order
    #[arg(long)]
    pub no_register_targeting: bool,
    /// Call primitives through their global variables
    #[arg(long)]
    pub no_inline_primitives: bool,
    /// Call top-level procedures through their variables, even from themselves
    #[arg(long)]
    pub no_benchmark_mode: bool,
    /// Do without peepholes and jump threading
    #[arg(long)]
    pub no_local_optimizations: bool,
    /// Run the verifier, as a file of rules always does
    #[arg(long)]
    pub verify: bool,
}

/// Every option of a command that compiles one way.
#[derive(Args, Clone, Debug, Default)]
pub(crate) struct Compiling {
    #[command(flatten)]
    pub choices: Choices,
    #[command(flatten)]
    pub switches: Switches,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Convention {
    /// call and ret on rsp
    Native,
    /// CPSC 411's, with the return address in r15 and the frame base in rbp
    Course,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Slots {
    /// A slot for each variable, and call areas at the end
    Naive,
    /// GHC's walk in reverse post-order
    Greedy,
    /// By interference, with a slot for each live range
    #[default]
    Colour,
}

fn language(name: &str) -> Result<Language, String> {
    Language::named(name).ok_or_else(|| unknown_language(name))
}

/// What to say of a `--lang` that names no language.
fn unknown_language(name: &str) -> String {
    let names = |languages: &[Language]| {
        Vec::from_iter(languages.iter().map(|language| language.name())).join(", ")
    };
    let versions = Language::versions(name);
    if !versions.is_empty() {
        return format!("that milestone has no such language; there are {}", names(&versions));
    }
    // Of each language, the version that its name means without a milestone.
    let is_usual = |language: &Language| {
        let versions = Language::versions(language.name());
        let in_v6 = versions.iter().find(|each| !matches!(each, Language::Other(_)));
        in_v6.or(versions.last()) == Some(language)
    };
    let usual = Vec::from_iter(Language::ALL.iter().copied().filter(is_usual));
    format!(
        "the languages are {}; most have other milestones too, as in values-lang-v4",
        names(&usual)
    )
}

fn registers(text: &str) -> Result<Registers, String> {
    if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(Registers::Count(text.parse().unwrap_or(usize::MAX)));
    }
    let names = text.split([',', ' ', '(', ')', '\'']).filter(|name| !name.is_empty());
    let register = |name: &str| {
        Register::named(&name.to_lowercase())
            .ok_or_else(|| format!("`{name}` is neither a count nor a register such as rbx"))
    };
    names.map(register).collect::<Result<_, _>>().map(Registers::Named)
}
