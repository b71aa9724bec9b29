//! Where a model comes from.

use std::path::{Path, PathBuf};

use super::document::digest;
use crate::{Model, Result, Warning, parallel, read_text};

/// A model's file, with the edits that are applied to it whenever it is read. They do not change the file.
///
/// ```
/// let model = gradus::Source::new("examples/engine.rules").edit("drop rule R7, R8").load()?;
/// assert_eq!(model.rule_count(), 60);
/// # Ok::<(), gradus::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Source {
    pub(super) path: PathBuf,
    pub(super) edits: Vec<String>,
    pub(super) journal: Option<PathBuf>,
    threads: usize,
}

impl Source {
    /// A `.rules`, FLL, FCL, FIS, `.bnet` or `.aeon` file.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), edits: Vec::new(), journal: None, threads: parallel::cores() }
    }

    /// Adds an edit, as `--edit` does. All of them are one transaction.
    #[must_use]
    pub fn edit(mut self, edit: impl Into<String>) -> Self {
        self.edits.push(edit.into());
        self
    }

    /// Has a [`Session`](super::Session) keep its edits in this file, and replay it when it opens.
    #[must_use]
    pub fn journal(self, path: impl Into<PathBuf>) -> Self {
        Self { journal: Some(path.into()), ..self }
    }

    /// The threads that read the file. The default is all cores.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The model's file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads the file, and applies the edits.
    pub fn load(&self) -> Result<Model> {
        self.edited(self.parse(&read_text(&self.path)?)?)
    }

    /// A warning for each variable of `varied` that the edits give a start, since a search over starts replaces that.
    pub fn replaced_starts(&self, model: &Model, varied: &[String]) -> Vec<Warning> {
        let mut restarted = model.restarted_by(&self.edits.join("\n"));
        restarted.retain(|name| varied.iter().any(|varied| varied == name));
        let warning = |name: &str| {
            let message = format!(
                "`{}` is varied, so this start of it is not used; to keep it, name only the others with --vary",
                crate::quote(name)
            );
            Warning::new(None, message).in_file("--edit")
        };
        restarted.into_iter().map(warning).collect()
    }

    /// The model of a text of the file, without the edits.
    pub(super) fn parse(&self, text: &str) -> Result<Model> {
        Model::read(text, &self.path, self.threads)
    }

    pub(super) fn edited(&self, mut model: Model) -> Result<Model> {
        model.edit(&self.edits.join("\n")).map_err(|error| error.in_file("--edit"))?;
        Ok(model)
    }

    /// What a journal knows a text of the file by, with these edits.
    pub(super) fn digest(&self, text: &str) -> String {
        digest(&std::iter::once(text).chain(self.edits.iter().map(String::as_str)).collect::<Vec<_>>())
    }

    /// What a journal knows a text by that has come to hold these edits, so that they are not to be applied again.
    pub(super) fn digest_of_saved(&self, text: &str) -> String {
        digest(&["saved", &self.digest(text)])
    }
}
