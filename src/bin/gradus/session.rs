//! A live derivation with its file and its journal: what `live`, `serve` and `--watch` share.

use std::path::{Path, PathBuf};

use gradus::{Derivation, Error, Model, Options, Result};

use crate::Status;
use crate::document::{Document, Watcher, digest};
use crate::journal::{Journal, Record};
use crate::open::Source;
use crate::terminal::{self, plural};

pub struct Session {
    pub derivation: Derivation,
    pub document: Document,
    /// The text of each revision.
    pub edits: Vec<String>,
    /// The revision that the file holds, unless it has been undone.
    pub saved: Option<usize>,
    journal: Option<Journal>,
    /// The revisions that a replay of the journal could undo.
    replayable: usize,
    /// The other files that `save` has written.
    copies: Vec<Document>,
}

impl Session {
    pub fn open(
        source: &Source,
        options: impl FnOnce(&Model) -> Result<Options>,
        journal: Option<&PathBuf>,
    ) -> Result<Self> {
        terminal::busy("reading the model");
        let document = Document::read(&source.model)?;
        let model = source.edited(document.model()?)?;
        let parts: Vec<&str> = std::iter::once(&document.text).chain(&source.edits).map(String::as_str).collect();
        let opened = journal
            .map(|path| Journal::open(path, &digest(&parts)).map_err(|error| error.in_file(path.display())))
            .transpose()?;
        let options = options(&model)?;
        let (derivation, saved) = (Derivation::with_options(model, &options)?, source.edits.is_empty().then_some(0));
        let mut session =
            Self { derivation, document, edits: Vec::new(), saved, journal: None, replayable: 0, copies: Vec::new() };
        if let Some((journal, records)) = opened {
            for (index, (line, record)) in records.into_iter().enumerate() {
                let failed = |error: Error| {
                    Error::new(format!("line {line} cannot be replayed: {}", error.brief()))
                        .in_file(journal.path.display())
                };
                session.replay(record, index == 0).map_err(failed)?;
            }
            if !session.edits.is_empty() {
                terminal::note(format!(
                    "Replayed {} from {}.",
                    plural(session.edits.len(), "edit"),
                    journal.path.display()
                ));
            }
            session.journal = Some(journal);
        }
        Ok(session)
    }

    fn replay(&mut self, record: Record, first: bool) -> Result<()> {
        match record {
            Record::Edit(edits) => self.edit(&edits),
            Record::Undo => self.undo(),
            // A later base is a save that never took the file's place.
            Record::Base(_, edits) if !first || edits.is_empty() => Ok(()),
            Record::Base(_, edits) | Record::Revert(edits) => {
                self.derivation.edit(&edits)?;
                self.derivation.forget_history();
                (self.edits, self.replayable, self.saved) = (Vec::new(), 0, None);
                Ok(())
            }
        }
    }

    fn record(&mut self, record: impl FnOnce() -> Record) -> Result<()> {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.append(&record()))
    }

    pub fn edit(&mut self, edits: &str) -> Result<()> {
        self.derivation.edit(edits)?;
        if let Err(error) = self.record(|| Record::Edit(edits.into())) {
            return self.derivation.undo().and(Err(error));
        }
        self.edits.push(edits.into());
        self.replayable += 1;
        Ok(())
    }

    pub fn undo(&mut self) -> Result<()> {
        let before = (self.journal.is_some() && self.replayable == 0).then(|| self.derivation.model().clone());
        self.derivation.undo()?;
        let record = before.map_or(Record::Undo, |before| Record::Revert(before.edits_to(self.derivation.model())));
        if let Err(error) = self.record(|| record) {
            return self.derivation.edit(self.edits.last().map_or("", String::as_str)).and(Err(error));
        }
        self.edits.pop();
        self.replayable = self.replayable.saturating_sub(1);
        self.saved = self.saved.filter(|saved| *saved <= self.edits.len());
        Ok(())
    }

    /// Writes the model into its own file, or a copy to `path`.
    pub fn save(&mut self, path: Option<&Path>) -> Result<()> {
        let same = |a: &Path, b: &Path| same_file::is_same_file(a, b).unwrap_or(false);
        let Some(path) = path.filter(|path| !same(path, &self.document.path)) else {
            let draft = self.document.draft(self.derivation.model())?;
            self.record(|| Record::Base(digest(&[&draft.text]), String::new()))?;
            self.replayable = 0;
            self.document.commit(draft)?;
            self.saved = Some(self.edits.len());
            return Ok(());
        };
        let known = self.copies.iter().find(|copy| same(&copy.path, path)).cloned();
        if known.is_none() && std::fs::metadata(path).is_ok_and(|metadata| metadata.len() > 0) {
            return Err(Error::new(format!("{} exists, and is not this model's file", path.display()))
                .help("remove it, or choose another path"));
        }
        let imported =
            self.document.is_imported().then(|| gradus::import(&self.document.path, None).unwrap_or_default());
        let mut copy = known.unwrap_or_else(|| Document {
            path: path.into(),
            text: imported.unwrap_or_else(|| self.document.text.clone()),
        });
        copy.commit(copy.draft(self.derivation.model())?)?;
        self.copies.retain(|old| !same(&old.path, path));
        self.copies.push(copy);
        Ok(())
    }

    /// Applies what has changed in the file as one revision, and says whether anything has. Other edits stay.
    pub fn reload(&mut self, source: &Source) -> Result<bool> {
        let new = Document::read(&self.document.path)?;
        if new.text == self.document.text {
            return Ok(false);
        }
        // The flags win over the file for as long as they apply to both versions.
        let (old_model, new_model) = (self.document.model()?, new.model()?);
        let flagged =
            source.edited(old_model.clone()).and_then(|old| Ok(old.edits_to(&source.edited(new_model.clone())?)));
        let edits = flagged.unwrap_or_else(|_| old_model.edits_to(&new_model));
        if !edits.is_empty() {
            self.derivation
                .edit(&edits)
                .map_err(|error| Error::new(format!("the file's changes clash with the edits: {}", error.brief())))?;
        }
        let unsaved = new_model.edits_to(self.derivation.model());
        let flags = source.edited(new_model).ok().filter(|_| !source.edits.is_empty());
        let (parts, rest) = match flags {
            Some(flagged) => {
                (source.edits.iter().map(String::as_str).collect(), flagged.edits_to(self.derivation.model()))
            }
            None => (Vec::new(), unsaved.clone()),
        };
        if let Err(error) = self.record(|| Record::Base(digest(&[vec![&*new.text], parts].concat()), rest)) {
            return if edits.is_empty() { Err(error) } else { self.derivation.undo().and(Err(error)) };
        }
        self.edits.extend((!edits.is_empty()).then(|| edits.clone()));
        (self.document, self.replayable, self.saved) = (new, 0, unsaved.is_empty().then_some(self.edits.len()));
        Ok(!edits.is_empty())
    }
}

/// Reports on the model, and again whenever its file is saved, until Ctrl-C.
pub fn watch(
    source: &Source,
    options: impl FnOnce(&Model) -> Result<Options>,
    mut report: impl FnMut(&mut Derivation) -> Result<Status>,
) -> Result<Status> {
    let mut watcher = Watcher::new(&source.model);
    let mut session = Session::open(source, options, None)?;
    let mut outcome = Ok(true);
    loop {
        match outcome {
            Ok(true) => report(&mut session.derivation).err().into_iter().for_each(terminal::note),
            Ok(false) => terminal::note("The model is as it was."),
            Err(error) => terminal::note(format!("{error}\nKeeping the last good model.")),
        }
        terminal::note(format!("Watching {}; Ctrl-C ends.", source.model.display()));
        while !watcher.has_changed() {
            std::thread::sleep(Watcher::INTERVAL);
        }
        terminal::busy("applying the changes");
        outcome = session.reload(source);
        if session.derivation.ending() == gradus::Ending::Failure {
            return outcome.map(|_| Status::Failed);
        }
        if let Ok(true) = outcome {
            terminal::note(crate::verdict::changes_words(&session.derivation.changes()?));
        }
        session.derivation.forget_history();
        session.edits.clear();
    }
}
