//! `framewright policy`.

use clap::{Args, Subcommand};
use framewright_analyses::frames;
use framewright_analyses::saves::Question;
use framewright_analyses::scheme::LiftingPolicy;
use framewright_rules::{LIFTING, POLICIES};

use crate::failure::Failure;
use crate::output;
use crate::settings::unknown_policy;

/// List the built-in policies, or show one's rules
#[derive(Args)]
#[command(after_help = "Example:\n  framewright policy show twobit")]
pub(super) struct Policy {
    #[command(subcommand)]
    action: Action,
    /// The lambda lifting policies, and not the frame policies
    #[arg(long, global = true)]
    lift: bool,
    /// The policies that place stores
    #[arg(long, global = true)]
    saves: bool,
    /// The policies that place reloads
    #[arg(long, global = true)]
    restore: bool,
}

#[derive(Subcommand)]
enum Action {
    /// Name each policy, and say what it does
    #[command(after_help = "Example:\n  framewright policy list")]
    List,
    /// Print a policy's rules, ready to be saved, edited and given to --policy, --saves, --restore or --lift
    #[command(after_help = "Example:\n  framewright policy show lazy")]
    Show { name: String },
}

impl Policy {
    pub fn execute(self) -> Result<(), Failure> {
        let (family, names): (_, &[&str]) = match (self.lift, self.saves, self.restore) {
            (false, false, false) => (&POLICIES, &frames::Policy::NAMES),
            (true, false, false) => (&LIFTING, &LiftingPolicy::NAMES),
            (false, true, false) => (Question::Saves.family(), Question::Saves.names()),
            (false, false, true) => (Question::Restores.family(), Question::Restores.names()),
            _ => {
                return Err(Failure::Usage(
                    "give only one of --lift, --saves and --restore".into(),
                ));
            }
        };
        let member = |name: &str| family.member(name);
        match self.action {
            Action::List => {
                let members = names.iter().copied().filter_map(member);
                let lines =
                    members.map(|member| format!("{:<9} {}\n", member.name, member.summary()));
                output::print(lines.collect::<String>())
            }
            Action::Show { name } => {
                let policy = member(&name).ok_or_else(|| unknown_policy(&name, names))?;
                output::print(policy.text)
            }
        }
    }
}
