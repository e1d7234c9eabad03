//! `framewright completions` and `framewright man`, both made from the command line's definition.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::CommandLine;
use crate::failure::Failure;
use crate::output;

/// Print a script that completes this command in a shell
#[derive(Args)]
#[command(after_help = "Example:\n  framewright completions bash")]
pub(super) struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Result<(), Failure> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut CommandLine::command(),
            "framewright",
            &mut script,
        );
        output::print(script)
    }
}

/// Print a manual page, in roff
#[derive(Args)]
#[command(after_help = "Example:\n  framewright man build")]
pub(super) struct Man {
    /// The command whose page is wanted, instead of the overview
    command: Option<String>,
}

impl Man {
    pub fn execute(self) -> Result<(), Failure> {
        let mut whole = CommandLine::command();
        whole.build();
        let command = match &self.command {
            None => &whole,
            Some(name) => whole
                .find_subcommand(name)
                .ok_or_else(|| Failure::Usage(format!("there is no command `{name}`")))?,
        };
        let mut page = Vec::new();
        let rendered = clap_mangen::Man::new(command.clone()).render(&mut page);
        rendered.map_err(|error| Failure::new(error.to_string()))?;
        output::print(page)
    }
}
