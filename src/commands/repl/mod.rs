//! `framewright repl`.

mod pieces;
mod streams;
mod terminal;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Args;
use framewright_interpreter::{self as interpreter, Outcome};
use framewright_ir::SourceFile;
use framewright_runtime::services::{Exit, Host};

use self::pieces::{Piece, Pieces};
use self::streams::{Column, OneLineAtATime};
use self::terminal::{Terminal, Typed};
use crate::failure::Failure;
use crate::{messages, output};

/// Read Scheme from standard input, and print the value of each form
#[derive(Args)]
#[command(after_help = "Example:\n  framewright repl helpers.scm")]
pub(super) struct Repl {
    /// Files to load first
    files: Vec<PathBuf>,
    /// A folder to search for Scheme libraries, after the working one
    #[arg(short = 'I', value_name = "DIR")]
    search_path: Vec<PathBuf>,
}

struct Conversation<'a> {
    repl: interpreter::Repl<'a>,
    pieces: Pieces,
    column: Column,
    /// Whether a person sees the output, and a prompt comes next.
    is_interactive: bool,
}

impl Repl {
    pub fn execute(self) -> Result<(), Failure> {
        let interrupt = Arc::new(AtomicBool::new(false));
        signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt.clone())
            .map_err(|error| Failure::new(format!("cannot catch Ctrl-C: {error}")))?;
        let column = Column::default();
        let input = OneLineAtATime;
        let output = column.watch(io::stdout());
        let error = io::stderr();
        let arguments = vec!["framewright".into()];
        let mut host = Host::new(arguments, Box::new(input), Box::new(output), Box::new(error));

        let options = crate::scheme::options(Path::new(""), &self.search_path);
        let repl = interpreter::Repl::new(options, &mut host, &interrupt)
            .map_err(|Exit(status)| Failure::Status(status))?;
        let is_interactive = io::stdin().is_terminal();
        let mut conversation =
            Conversation { repl, pieces: Pieces::default(), column, is_interactive };
        for file in &self.files {
            conversation.load(file)?;
        }
        if is_interactive {
            conversation.read_terminal()?;
        } else {
            conversation.read_stream()?;
        }
        drop(conversation);
        match host.finish(Exit(0)) {
            Exit(0) => Ok(()),
            Exit(status) => Err(Failure::Status(status)),
        }
    }
}

impl Conversation<'_> {
    fn load(&mut self, file: &Path) -> Result<(), Failure> {
        let name = file.display().to_string().replace('\\', "\\\\").replace('"', "\\\"");
        let source = SourceFile::new("<command line>", format!("(load \"{name}\")"));
        self.enter(Piece { source, fold_case: false }).map(drop)
    }

    fn read_stream(&mut self) -> Result<(), Failure> {
        while let Some(line) = streams::read_line()? {
            self.pieces.push(&line);
            while let Some(piece) = self.pieces.next() {
                self.enter(piece)?;
            }
        }
        let unfinished = self.pieces.rest();
        self.enter(unfinished).map(drop)
    }

    fn read_terminal(&mut self) -> Result<(), Failure> {
        let mut terminal = Terminal::open()?;
        let version = env!("CARGO_PKG_VERSION");
        messages::say(&format!("Framewright {version}. Ctrl-C interrupts, and Ctrl-D leaves."));
        loop {
            match terminal.read(self.repl.names())? {
                Typed::Lines(lines) => self.pieces.push(&(lines + "\n")),
                Typed::Cancelled => continue,
                Typed::End => return Ok(()),
            }
            // After an interrupt, the rest of what was typed is read and dropped.
            let mut goes_on = true;
            while let Some(piece) = self.pieces.next() {
                if goes_on {
                    goes_on = self.enter(piece)?;
                }
            }
            self.column.finish_line()?;
        }
    }

    /// Runs one form and shows its values or its errors. Gives false if it was interrupted.
    fn enter(&mut self, piece: Piece) -> Result<bool, Failure> {
        match self.repl.enter(piece.source, piece.fold_case) {
            Outcome::Values(values) => {
                for value in values {
                    self.column.finish_line()?;
                    output::print(value + "\n")?;
                }
            }
            Outcome::Refused(errors) => messages::report(&errors, self.repl.sources()),
            Outcome::Failed(advice) => {
                for note in advice {
                    messages::say(&format!("  note: {note}"));
                }
            }
            Outcome::Interrupted => {
                // The terminal has echoed `^C`.
                messages::say(if self.is_interactive { "\ninterrupted" } else { "interrupted" });
                return Ok(false);
            }
            Outcome::Exited(status) => return Err(Failure::Status(status)),
        }
        Ok(true)
    }
}
