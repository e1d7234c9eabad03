//! Line editing, history and completion, by rustyline.

use std::fs;
use std::path::PathBuf;

use framewright_reader::Splitter;
use framewright_runtime::services::lexer::is_delimiter;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use crate::failure::Failure;

const PROMPT: &str = "> ";
const HISTORY_ENTRIES: usize = 1000;

pub struct Terminal {
    editor: Editor<Names, FileHistory>,
    history: Option<PathBuf>,
}

pub enum Typed {
    /// Lines that leave no form unfinished.
    Lines(String),
    Cancelled,
    End,
}

fn refuse(error: ReadlineError) -> Failure {
    Failure::new(format!("cannot use the terminal: {error}"))
}

/// The file that keeps the history, if there is a folder for it.
fn history_file() -> Option<PathBuf> {
    let folder = dirs::state_dir().or_else(dirs::data_local_dir)?.join("framewright");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

impl Terminal {
    pub fn open() -> Result<Self, Failure> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(HISTORY_ENTRIES).map_err(refuse)?.build();
        let mut editor = Editor::with_config(config).map_err(refuse)?;
        let history = history_file();
        if let Some(file) = &history {
            // There is none the first time.
            let _ = editor.load_history(file);
        }
        Ok(Self { editor, history })
    }

    /// Prompts, and completes these names.
    pub fn read(&mut self, mut names: Vec<String>) -> Result<Typed, Failure> {
        names.sort_unstable();
        names.dedup();
        self.editor.set_helper(Some(Names(names)));
        match self.editor.readline(PROMPT) {
            Ok(lines) => {
                self.remember(&lines);
                Ok(Typed::Lines(lines))
            }
            Err(ReadlineError::Interrupted) => Ok(Typed::Cancelled),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(error) => Err(refuse(error)),
        }
    }

    /// A history that cannot be kept is no reason to stop.
    fn remember(&mut self, lines: &str) {
        let _ = self.editor.add_history_entry(lines);
        if let Some(file) = &self.history {
            let _ = self.editor.append_history(file);
        }
    }
}

/// The names that are bound, sorted.
struct Names(Vec<String>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let is_in_name = |character| !is_delimiter(character) && !"'`,@".contains(character);
        let start = line[..cursor].trim_end_matches(is_in_name).len();
        let prefix = &line[start..cursor];
        let names = self.0.iter().filter(|name| !prefix.is_empty() && name.starts_with(prefix));
        Ok((start, names.cloned().collect()))
    }
}

impl Validator for Names {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        if Splitter::is_unfinished(&format!("{}\n", context.input())) {
            return Ok(ValidationResult::Incomplete);
        }
        Ok(ValidationResult::Valid(None))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}

impl Helper for Names {}
