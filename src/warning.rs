//! What is amiss, but does not stop the work.

use std::fmt;

use crate::printable;

/// Something that may make a result mislead. `Display` shows it on one line, with its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// What is amiss, and what to do about it.
    pub message: String,
    /// The file, if it is known.
    pub file: Option<String>,
    /// The line, from 1, if it is about one.
    pub line: Option<usize>,
}

impl Warning {
    pub(crate) fn new(line: impl Into<Option<usize>>, message: impl Into<String>) -> Self {
        Self { message: message.into(), file: None, line: line.into() }
    }

    /// Names the file, unless it names one already.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.file.get_or_insert_with(|| file.to_string());
        self
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = match (&self.file, self.line) {
            (Some(file), Some(line)) => format!("{file}:{line}: "),
            (Some(file), None) => format!("{file}: "),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        };
        f.write_str(&printable(&(place + &self.message)))
    }
}
