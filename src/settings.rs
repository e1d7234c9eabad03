//! The options that apply wherever code is read or compiled.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use framewright_analyses::frames::Policy;
use framewright_analyses::saves::{Question, ValuePolicy};
use framewright_analyses::scheme::LiftingPolicy;
use framewright_backend as backend;
use framewright_backend::Registers;
use framewright_backend::x64::Register;
use framewright_course::Language;

use crate::compare::profile::Recorded;
use crate::driver::Driver;
use crate::failure::Failure;

pub(crate) const DEFAULT_LIFT: &str = "twobit";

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

/// The options with their files loaded.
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
        driver: &mut Driver,
    ) -> Result<Self, Failure> {
        let policy =
            driver.rules(&choices.policy, &Policy::NAMES, Policy::built_in, Policy::load)?;
        let profile =
            switches.profile.as_ref().map(|path| Recorded::load(path, driver)).transpose()?;
        let mut backend = backend::Options {
            policy,
            saves: value_policy(Question::Saves, &choices.saves, driver)?,
            restores: value_policy(Question::Restores, &choices.restore, driver)?,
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
            rewrites: driver.rewrites(switches)?,
            parallel_assignment: !switches.no_parallel_assignment,
            local_optimizations: !switches.no_local_optimizations,
            profile: profile.as_ref().map(|recorded| recorded.profile.clone()),
            ..backend::Options::default()
        };
        backend.verify = switches.verify || backend.has_users_rules() || cfg!(debug_assertions);
        let (built_in, load) = (LiftingPolicy::built_in, LiftingPolicy::load);
        let lifting = driver.rules(&choices.lift, &LiftingPolicy::NAMES, built_in, load)?;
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
    driver: &mut Driver,
) -> Result<ValuePolicy, Failure> {
    driver.rules(
        name,
        question.names(),
        |name| ValuePolicy::built_in(question, name),
        |name, text, file, progress| ValuePolicy::load(question, name, text, file, progress),
    )
}

fn language(name: &str) -> Result<Language, String> {
    Language::named(name).ok_or_else(|| crate::course::unknown_language(name))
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
