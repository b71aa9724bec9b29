//! A live derivation with the edits that were made to it: what `live` and `serve` share.

use gradus::{Derivation, Result};

use crate::open::{Limits, Source};

pub struct Session {
    pub derivation: Derivation,
    /// The text of each revision.
    pub edits: Vec<String>,
}

impl Session {
    pub fn open(source: &Source, limits: &Limits) -> Result<Self> {
        Ok(Self { derivation: Derivation::with_options(source.load()?, &limits.options(1))?, edits: Vec::new() })
    }

    pub fn edit(&mut self, edits: &str) -> Result<()> {
        self.derivation.edit(edits)?;
        self.record(edits)
    }

    /// Takes note of a revision that the derivation has just been given.
    pub fn record(&mut self, edits: &str) -> Result<()> {
        self.edits.push(edits.to_owned());
        Ok(())
    }

    pub fn undo(&mut self) -> Result<()> {
        self.derivation.undo()?;
        self.edits.pop();
        Ok(())
    }
}
