//! Where `live` gets its lines: a terminal with history and completion, or a pipe.

use std::io::{BufRead, IsTerminal, Read};

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use crate::{Error, Model, Result, quote};

const WORDS: &str = "abort and begin check commit cycle drop empty expect help if init input is not or output quit \
                     reach rule save set show stable then undo universe var very why with";
/// Bytes in one line.
const LINE: u64 = 1 << 28;

/// The words that Tab completes.
#[derive(Default)]
struct Names(Vec<String>);

impl rustyline::completion::Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, at: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..at].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '"').len();
        let mut found: Vec<String> =
            self.0.iter().filter(|name| name.starts_with(&line[start..at])).take(500).cloned().collect();
        found.sort();
        found.dedup();
        Ok((start, found))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}

pub struct Prompt(Option<Editor<Names, DefaultHistory>>);

impl Prompt {
    pub fn new(model: &Model) -> Self {
        let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
        let terminal = std::io::stdin().is_terminal() && std::io::stdout().is_terminal();
        let mut editor = terminal.then(|| Editor::with_config(config).ok()).flatten();
        if let Some(editor) = &mut editor {
            let universes: std::collections::HashMap<_, _> = model.variables().map(|v| (v.universe(), v)).collect();
            let sets = universes.values().flat_map(|variable| variable.sets().chain([variable.universe()]));
            let names = model.variables().map(|v| v.name()).chain(sets).chain(model.rules().map(|rule| rule.name()));
            let names = names.map(|name| crate::printable(&quote(name).to_string()));
            editor.set_helper(Some(Names(WORDS.split_whitespace().map(String::from).chain(names).collect())));
        }
        Self(editor)
    }

    pub fn is_terminal(&self) -> bool {
        self.0.is_some()
    }

    /// Adds the names in an accepted edit to those that are completed.
    pub fn learn(&mut self, edit: &str) {
        if let Some(names) = self.0.as_mut().and_then(|editor| editor.helper_mut()) {
            names.0.extend(edit.split(|c: char| !c.is_alphanumeric() && c != '_').take(3).map(String::from));
        }
    }

    /// The next line that is not blank, or `None` at the end.
    pub fn read(&mut self, prompt: &str) -> Result<Option<String>> {
        crate::cli::terminal::idle();
        loop {
            let line = match &mut self.0 {
                Some(editor) => match editor.readline(prompt) {
                    Ok(line) => line,
                    Err(ReadlineError::Eof) => return Ok(None),
                    // Ctrl-C clears the line, as in a shell.
                    Err(ReadlineError::Interrupted) => continue,
                    Err(error) => return Err(Error::new(format!("cannot read the terminal: {error}"))),
                },
                None => {
                    let mut bytes = Vec::new();
                    match std::io::stdin().lock().take(LINE).read_until(b'\n', &mut bytes)? as u64 {
                        0 => return Ok(None),
                        LINE => return Err(Error::new(format!("a line is past the limit of {LINE} bytes"))),
                        _ => String::from_utf8(bytes)
                            .unwrap_or_else(|error| error.as_bytes().iter().map(|&b| char::from(b)).collect()),
                    }
                }
            };
            let line = line.trim_start_matches('\u{feff}').trim();
            if !line.is_empty() {
                return Ok(Some(line.to_owned()));
            }
        }
    }
}
