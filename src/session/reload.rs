//! Following a file that someone else has saved.

use super::Session;
use super::document::Document;
use super::journal::Record;
use crate::syntax::Clash;
use crate::{Derivation, Error, ErrorKind, Model, Result};

impl Session {
    /// Applies what has changed in the file as one revision, and says whether anything has. Other edits stay. If the
    /// file has changed a statement that was edited here too, the file wins, and [`Session::warnings`] says so.
    pub fn reload(&mut self) -> Result<bool> {
        let new = Document::read(&self.document.path)?;
        // Many editors empty a file before they write it. Following that would drop the edits with all else.
        if new.text == self.document.text || new.text.is_empty() {
            return Ok(false);
        }
        let (old_model, new_model) = (self.source.parse(&self.document.text)?, self.source.parse(&new.text)?);
        // The source's edits win over the file for as long as they apply to both versions.
        let flagged = |model: &Model| self.applies_flags.then(|| self.source.edited(model.clone()).ok()).flatten();
        let flagged = flagged(&old_model).zip(flagged(&new_model));
        let (before, after) = flagged.as_ref().map_or((&old_model, &new_model), |(old, new)| (old, new));
        let overridden = if self.is_saved() { Vec::new() } else { self.overridden(before, after)? };
        let edits = before.edits_to(after);
        if !edits.is_empty() {
            self.derivation.with_edits(|derivation| derivation.edit(&edits)).map_err(|error| match error.kind() {
                ErrorKind::Cancelled => error,
                _ => clash(&error.brief()),
            })?;
        }
        let unsaved = new_model.edits_to(self.derivation.model());
        let recorded = match &flagged {
            Some((_, after)) => {
                let base = Record::Base(self.source.digest(&new.text), after.edits_to(self.derivation.model()));
                self.record(|| base)
            }
            None => self.record_base(&new.text, &unsaved),
        };
        if recorded.is_err() && !edits.is_empty() {
            self.derivation.without_cancel(Derivation::undo)?;
        }
        recorded?;
        self.warnings.extend(overridden);
        self.edits.extend((!edits.is_empty()).then(|| edits.clone()));
        (self.document, self.replayable, self.saved) = (new, 0, unsaved.is_empty().then_some(self.edits.len()));
        Ok(!edits.is_empty())
    }

    /// A warning for each unsaved edit that the file's change replaces. A file that has lost an edited statement may
    /// be half written, so it is refused.
    fn overridden(&self, before: &Model, after: &Model) -> Result<Vec<String>> {
        let warning = |Clash { ours, is_dropped }| match is_dropped {
            true => Err(clash(&format!("it has lost the statement that is now `{ours}`"))),
            false => Ok(format!("{}: the file's change replaces the unsaved `{ours}`", self.document.path.display())),
        };
        before.clashes(self.derivation.model(), after).into_iter().map(warning).collect()
    }
}

fn clash(cause: &str) -> Error {
    Error::conflict(format!("the file's changes clash with the edits: {cause}"))
}
