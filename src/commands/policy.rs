//! `framewright policy`.

use clap::{Args, Subcommand};
use framewright_analyses::frames;
use framewright_analyses::scheme::LiftingPolicy;
use framewright_rules::{LIFTING, POLICIES};

use crate::driver::unknown_policy;
use crate::failure::Failure;
use crate::output;

/// List the built-in policies, or show one's rules
#[derive(Args)]
#[command(after_help = "Example:\n  framewright policy show twobit")]
pub(super) struct Policy {
    #[command(subcommand)]
    action: Action,
    /// The lambda lifting policies, and not the frame policies
    #[arg(long, global = true)]
    lift: bool,
}

#[derive(Subcommand)]
enum Action {
    /// Name each policy, and say what it does
    #[command(after_help = "Example:\n  framewright policy list")]
    List,
    /// Print a policy's rules, ready to be saved, edited and given to --policy or --lift
    #[command(after_help = "Example:\n  framewright policy show lazy")]
    Show { name: String },
}

impl Policy {
    pub fn execute(self) -> Result<(), Failure> {
        let (family, names): (_, &[&str]) = match self.lift {
            true => (&LIFTING, &LiftingPolicy::NAMES),
            false => (&POLICIES, &frames::Policy::NAMES),
        };
        let member = |name: &str| family.members.iter().find(|member| member.name == name);
        match self.action {
            Action::List => {
                let members = names.iter().copied().filter_map(member);
                let lines =
                    members.map(|member| format!("{:<9} {}\n", member.name, member.summary()));
                output::print(lines.collect::<String>())
            }
            Action::Show { name } => {
                output::print(member(&name).ok_or_else(|| unknown_policy(&name, names))?.text)
            }
        }
    }
}
