//! The places in a file that other tools read differently.

use crate::{Warning, plural};

/// The most that are told of.
const LISTED: usize = 20;

/// Each message once, at its first line, with the number of its other places.
#[derive(Default)]
pub struct Doubts(Vec<(Warning, usize)>);

impl Doubts {
    pub fn add(&mut self, line: usize, message: impl Into<String>) {
        let message = message.into();
        match self.0.iter().position(|(known, _)| known.message == message) {
            Some(known) => self.0[known].1 += 1,
            None if self.0.len() < LISTED => self.0.push((Warning::new(line, message), 0)),
            None => {}
        }
    }

    pub fn into_warnings(mut self) -> Vec<Warning> {
        self.0.sort_by_key(|(warning, _)| warning.line);
        let counted = |(mut warning, more): (Warning, usize)| {
            warning.message.extend((more > 0).then(|| format!(" (and in {})", plural(more, "more place"))));
            warning
        };
        self.0.into_iter().map(counted).collect()
    }
}
