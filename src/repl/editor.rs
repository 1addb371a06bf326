//! Line editing in a terminal: history, colour, hints and Tab.

use std::borrow::Cow;
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Context};

use super::complete::Names;
use super::input::{Input, is_unfinished};
use crate::script::Session;
use crate::script::screen::{Ink, Screen};
use crate::{Error, Result};

const PROMPT: &str = ">> ";
const CONTINUATION: &str = ".. ";

pub(super) struct Editor {
    editor: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

fn failure(cause: ReadlineError) -> Error {
    Error::new(format!("cannot use the terminal: {cause}"))
}

impl Editor {
    pub(super) fn new() -> Result<Self> {
        let colour = if Screen::stdout().colour { ColorMode::Enabled } else { ColorMode::Disabled };
        let config = Config::builder().completion_type(CompletionType::List).color_mode(colour).max_history_size(5_000);
        let mut editor = rustyline::Editor::with_config(config.map_err(failure)?.build()).map_err(failure)?;
        let history = std::env::var_os("FANCAST_HISTORY").map(PathBuf::from);
        let history = history.or_else(|| std::env::home_dir().map(|home| home.join(".fancast_history")));
        // History is a convenience: the prompt works without it.
        let _ = history.as_ref().map(|path| editor.load_history(path));
        Ok(Self { editor, history })
    }
}

impl Input for Editor {
    fn entry(&mut self, session: &Session) -> Result<Option<String>> {
        self.editor.set_helper(Some(Assistant { names: Names::of(session), earlier: String::new() }));
        let mut entry = String::new();
        loop {
            self.editor.helper_mut().into_iter().for_each(|assistant| assistant.earlier.clone_from(&entry));
            match self.editor.readline(if entry.is_empty() { PROMPT } else { CONTINUATION }) {
                Ok(line) => entry += &line,
                Err(ReadlineError::Eof) if entry.is_empty() => return Ok(None),
                Err(ReadlineError::Interrupted | ReadlineError::Eof) => return Ok(Some(String::new())),
                Err(ReadlineError::Io(cause)) if cause.kind() == std::io::ErrorKind::InvalidData => continue,
                Err(cause) => return Err(failure(cause)),
            }
            // Two empty lines end any entry, so that a missing bracket is reported.
            if !is_unfinished(&entry) || entry.ends_with("\n\n") {
                break;
            }
            entry.push('\n');
        }
        let _ = self.editor.add_history_entry(entry.trim_end());
        let _ = self.history.as_ref().map(|path| self.editor.append_history(path));
        Ok(Some(entry))
    }
}

struct Assistant {
    names: Names,
    /// The lines of this entry before the one being typed.
    earlier: String,
}

impl rustyline::Helper for Assistant {}
impl rustyline::validate::Validator for Assistant {}

impl rustyline::completion::Completer for Assistant {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let (typed, candidates) = self.names.complete(&format!("{}{}", self.earlier, &line[..cursor]));
        Ok((cursor.saturating_sub(typed), candidates))
    }
}

/// Shown after the cursor, and never inserted.
struct Parameters(String);

impl rustyline::hint::Hint for Parameters {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = Parameters;

    /// Without colour a hint would look like typing.
    fn hint(&self, line: &str, cursor: usize, _: &Context) -> Option<Parameters> {
        let is_wanted = cursor == line.len() && line.ends_with('(') && Screen::stdout().colour;
        is_wanted.then(|| self.names.parameters(line)).flatten().map(Parameters)
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        Screen::stdout().highlight(line).into()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        Screen::stdout().paint(Ink::Bold, prompt).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        Screen::stdout().paint(Ink::Faint, hint).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}
