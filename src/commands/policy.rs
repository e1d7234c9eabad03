//! `framewright policy`.

use clap::{Args, Subcommand};
use framewright_analyses::frames;
use framewright_rules::POLICIES;

use crate::driver::unknown_policy;
use crate::failure::Failure;
use crate::output;

/// List the built-in frame policies, or show one's rules
#[derive(Args)]
#[command(after_help = "Example:\n  framewright policy show twobit")]
pub(super) struct Policy {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Name each frame policy, and say what it does
    #[command(after_help = "Example:\n  framewright policy list")]
    List,
    /// Print a policy's rules, ready to be saved, edited and given to --policy
    #[command(after_help = "Example:\n  framewright policy show lazy")]
    Show { name: String },
}

impl Policy {
    pub fn execute(self) -> Result<(), Failure> {
        let names = frames::Policy::NAMES;
        let member = |name: &str| POLICIES.members.iter().find(|member| member.name == name);
        match self.action {
            Action::List => {
                let members = names.into_iter().filter_map(member);
                let lines =
                    members.map(|member| format!("{:<9} {}\n", member.name, member.summary()));
                output::print(lines.collect::<String>())
            }
            Action::Show { name } => {
                output::print(member(&name).ok_or_else(|| unknown_policy(&name, &names))?.text)
            }
        }
    }
}
