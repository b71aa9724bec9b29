//! A live derivation with its file and its journal.

#[cfg(unix)]
mod access;
mod document;
mod journal;
mod reload;
mod source;
#[cfg(test)]
mod tests;
mod watcher;

use std::borrow::Borrow;
use std::path::Path;

pub use source::Source;
pub use watcher::Watcher;

use self::document::{Document, digest};
use self::journal::{Journal, Record};
use crate::build::Edit;
use crate::{Derivation, Error, ErrorKind, Model, Options, Result};

/// A derivation whose edits are kept: in a journal as they are made, and in the model's file when it is saved.
///
/// ```
/// use gradus::{Options, Session, Source};
///
/// # let folder = tempfile::tempdir()?;
/// # let (file, journal) = (folder.path().join("engine.rules"), folder.path().join("journal"));
/// # std::fs::copy("examples/engine.rules", &file)?;
/// let source = Source::new(&file).journal(&journal);
/// Session::open(source.clone(), &Options::default())?.edit("drop rule R7, R8")?;
///
/// let mut session = Session::open(source, &Options::default())?; // replays the journal
/// assert_eq!(session.derivation().period(), Some(6.into()));
/// session.save()?;
/// assert!(!std::fs::read_to_string(&file)?.contains("rule R7:"));
/// # Ok::<(), gradus::Error>(())
/// ```
pub struct Session {
    derivation: Derivation,
    source: Source,
    /// Whether the source's edits come on top of the file. After a save, the file holds them.
    applies_flags: bool,
    document: Document,
    /// The text of each revision.
    edits: Vec<String>,
    /// The revision that the file holds, unless it has been undone.
    saved: Option<usize>,
    journal: Option<Journal>,
    /// The revisions that a replay of the journal could undo.
    replayable: usize,
    /// The other files that `save_as` has written.
    copies: Vec<Document>,
    warnings: Vec<String>,
}

impl Session {
    /// Reads and derives the model, and replays its journal, if it has one.
    pub fn open(source: Source, options: &Options) -> Result<Self> {
        Self::open_with(source, |_| Ok(options.clone()))
    }

    /// As [`Session::open`], with options that are chosen once the model is known.
    pub fn open_with(source: Source, options: impl FnOnce(&Model) -> Result<Options>) -> Result<Self> {
        let (mut document, mut warnings) = (Document::read(&source.path)?, Vec::new());
        document.tidy_folder();
        let mut open = |path: &Path, documents: &[&Document]| {
            let digests =
                documents.iter().flat_map(|old| [source.digest(&old.text), source.digest_of_saved(&old.text)]);
            Journal::open(path, &digests.collect::<Vec<_>>(), &mut warnings).map_err(|e| e.in_file(path.display()))
        };
        // A journal says how the file is to be read. A new one is made only once the model has proved sound.
        let (mut opened, mut are_flags_saved) = (None, false);
        if let Some(path) = source.journal.as_deref().filter(|path| path.metadata().is_ok_and(|file| file.len() > 0)) {
            let latin = document.as_latin();
            let (_, records) = opened.insert(open(path, &Vec::from_iter([&document].into_iter().chain(&latin)))?);
            let is_base =
                |digest: String| matches!(records.first(), Some((_, Record::Base(base, _))) if *base == digest);
            let is_known =
                |old: &Document| is_base(source.digest(&old.text)) || is_base(source.digest_of_saved(&old.text));
            document = latin.filter(is_known).unwrap_or(document);
            are_flags_saved = is_base(source.digest_of_saved(&document.text));
        }
        let model = source.parse(&document.text)?;
        let model = if are_flags_saved { model } else { source.edited(model)? };
        if opened.is_none() {
            opened = source.journal.as_deref().map(|path| open(path, &[&document])).transpose()?;
        }
        let options = options(&model)?;
        let former = opened.as_ref().and_then(|_| model.at_midpoints());
        let mut derivation = Derivation::with_options(model, &options)?;
        derivation.reserve_edits();
        let applies_flags = !source.edits.is_empty() && !are_flags_saved;
        let mut session = Self {
            derivation,
            source,
            applies_flags,
            document,
            edits: Vec::new(),
            saved: (!applies_flags).then_some(0),
            journal: None,
            replayable: 0,
            copies: Vec::new(),
            warnings,
        };
        if let Some((journal, records)) = opened {
            let replayed = match (session.replay_all(&records), former) {
                (Err(error), Some(former)) if error.kind() != ErrorKind::Cancelled => {
                    session.replay_at_midpoints(Derivation::with_options(former, &options)?, &records).or(Err(error))
                }
                (replayed, _) => replayed,
            };
            replayed.map_err(|error| error.in_file(journal.path.display()))?;
            session.journal = Some(journal);
        }
        Ok(session)
    }

    /// The derivation, as edited.
    pub fn derivation(&self) -> &Derivation {
        &self.derivation
    }

    /// The derivation, to ask for answers and states. It refuses edits, since those would pass the journal by.
    pub fn derivation_mut(&mut self) -> &mut Derivation {
        &mut self.derivation
    }

    /// The model's file.
    pub fn path(&self) -> &Path {
        &self.document.path
    }

    /// Whether the file is another tool's, so that only [`Session::save_as`] can keep the model.
    pub fn is_imported(&self) -> bool {
        self.document.is_imported()
    }

    /// Whether the file holds the model as it is now.
    pub fn is_saved(&self) -> bool {
        self.saved == Some(self.edits.len())
    }

    /// The text of each revision that can be undone, the earliest first.
    pub fn edits(&self) -> &[String] {
        &self.edits
    }

    /// What was amiss when it was opened, reloaded or saved, but did not keep it from that.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Keeps the revisions so far for good, and frees what `undo` would need for them.
    pub fn forget_history(&mut self) {
        self.derivation.with_edits(Derivation::forget_history);
        self.saved = self.is_saved().then_some(0);
        (self.edits, self.replayable) = (Vec::new(), 0);
    }

    /// Each record comes with its line.
    fn replay_all(&mut self, records: &[(usize, Record)]) -> Result<()> {
        for (index, (line, record)) in records.iter().enumerate() {
            let failed =
                |error: Error| Error::of(error.kind(), format!("line {line} cannot be replayed: {}", error.brief()));
            self.replay(record, index == 0).map_err(failed)?;
        }
        Ok(())
    }

    /// Begins again with an FCL file as an older gradus read it, since its journal may name one of those elements.
    fn replay_at_midpoints(&mut self, former: Derivation, records: &[(usize, Record)]) -> Result<()> {
        self.derivation = former;
        self.derivation.reserve_edits();
        self.edits.clear();
        self.saved = (!self.applies_flags).then_some(0);
        self.replayable = 0;
        let warning =
            "this journal replays only with the outputs at midpoints, as older versions had them, so they stay there";
        self.warnings.push(warning.into());
        self.replay_all(records)
    }

    fn replay(&mut self, record: &Record, first: bool) -> Result<()> {
        match record {
            Record::Edit(edits) => self.edit(edits),
            Record::Undo => self.undo(),
            // A later base is a save that never took the file's place.
            Record::Base(_, edits) if !first || edits.is_empty() => Ok(()),
            Record::Base(_, edits) | Record::Revert(edits) => {
                self.derivation.with_edits(|derivation| derivation.edit(edits))?;
                self.saved = None;
                self.forget_history();
                Ok(())
            }
        }
    }

    fn record(&mut self, record: impl FnOnce() -> Record) -> Result<()> {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.append(&record()))
    }

    /// Applies edits, one to a line, as one revision. It is in the journal when this returns. If one is refused, or
    /// the journal cannot be written, nothing changes.
    pub fn edit(&mut self, edits: &str) -> Result<()> {
        self.derivation.with_edits(|derivation| derivation.edit(edits))?;
        if let Err(error) = self.record(|| Record::Edit(edits.into())) {
            return self.derivation.without_cancel(Derivation::undo).and(Err(error));
        }
        self.edits.push(edits.into());
        self.replayable += 1;
        Ok(())
    }

    /// As [`Session::edit`], for edits that are values and not text.
    pub fn apply(&mut self, edits: impl IntoIterator<Item = impl Borrow<Edit>>) -> Result<()> {
        // The journal holds text, and what is applied is that text, so that a replay does the very same.
        let (mut trial, mut lines) = (self.derivation.transaction(), Vec::new());
        for edit in edits {
            trial.apply([edit.borrow()])?;
            lines.push(trial.model().show_edit(edit.borrow())?);
        }
        drop(trial);
        self.edit(&lines.join("\n"))
    }

    /// Takes back the last revision.
    pub fn undo(&mut self) -> Result<()> {
        let before = (self.journal.is_some() && self.replayable == 0).then(|| self.derivation.model().clone());
        self.derivation.with_edits(Derivation::undo)?;
        let record = before.map_or(Record::Undo, |before| Record::Revert(before.edits_to(self.derivation.model())));
        if let Err(error) = self.record(|| record) {
            let edits = self.edits.last().map_or("", String::as_str);
            return self.derivation.without_cancel(|derivation| derivation.edit(edits)).and(Err(error));
        }
        self.edits.pop();
        self.replayable = self.replayable.saturating_sub(1);
        self.saved = self.saved.filter(|saved| *saved <= self.edits.len());
        Ok(())
    }

    /// Writes the model into its file, and changes only the statements that differ.
    pub fn save(&mut self) -> Result<()> {
        let draft = self.document.draft(self.derivation.model(), &self.document.path)?;
        self.record_base(&draft.text, "")?;
        self.replayable = 0;
        self.warnings.extend(self.document.commit(draft)?);
        (self.saved, self.applies_flags) = (Some(self.edits.len()), false);
        Ok(())
    }

    /// Notes that the model is this text with these edits, whether or not the next start repeats the source's edits.
    fn record_base(&mut self, text: &str, edits: &str) -> Result<()> {
        if !self.source.edits.is_empty() {
            let digest = self.source.digest_of_saved(text);
            self.record(|| Record::Base(digest, edits.into()))?;
        }
        self.record(|| Record::Base(digest(&[text]), edits.into()))
    }

    /// The edits of the derivation, as they would have to be made to the file's model. They are empty if it is saved.
    pub fn unsaved_edits(&self) -> Result<String> {
        if self.is_saved() {
            return Ok(String::new());
        }
        Ok(self.source.parse(&self.document.text)?.edits_to(self.derivation.model()))
    }

    /// Writes a copy as `.rules` text. It refuses to overwrite a file that this session did not read or write.
    pub fn save_as(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let (path, same) = (path.as_ref(), |a: &Path, b: &Path| same_file::is_same_file(a, b).unwrap_or(false));
        if same(path, &self.document.path) {
            return self.save();
        }
        let known = self.copies.iter().find(|copy| same(&copy.path, path)).cloned();
        if known.is_none() && std::fs::metadata(path).is_ok_and(|metadata| metadata.len() > 0) {
            return Err(Error::conflict(format!("{} exists, and is not this model's file", path.display()))
                .help("remove it, or choose another path"));
        }
        let imported =
            self.document.is_imported().then(|| crate::import(&self.document.path, None).unwrap_or_default());
        let mut copy = known.unwrap_or_else(|| Document {
            path: path.into(),
            text: imported.unwrap_or_else(|| self.document.text.clone()),
        });
        let draft = copy.draft(self.derivation.model(), &self.document.path)?;
        self.warnings.extend(copy.commit(draft)?);
        self.copies.retain(|old| !same(&old.path, path));
        self.copies.push(copy);
        Ok(())
    }
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Session({:?}, {:?})", self.document.path, self.derivation)
    }
}
