//! Saving the model and exporting it. Nothing is written but beside the model's file, or over what was written here.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::desk::Desk;
use crate::{Error, Model, Result, Session, Target};

const EXTENSION: &str = ".rules";
/// The longest name of a copy, in bytes.
const LONGEST: usize = 200;

#[derive(Default)]
pub struct Files {
    /// The copies that have been written.
    written: Vec<PathBuf>,
    /// The last of them, and the count of edits that it holds.
    last: Option<Copy>,
}

struct Copy {
    name: String,
    edits: u64,
}

/// Where the model is kept, for the page.
#[derive(Serialize)]
pub struct Keeping {
    /// The file that was opened.
    name: String,
    /// The file that Save writes. An imported model has none until it has been saved under a name.
    target: Option<String>,
    /// Whether that holds the model as it is now.
    saved: bool,
    /// The last copy of a model that has a file of its own.
    copy: Option<String>,
    /// The name that Save as offers.
    suggestion: String,
}

/// An export, for the page to download.
#[derive(Serialize)]
pub struct Download {
    name: String,
    text: String,
    warnings: Vec<String>,
}

fn stem(path: &Path) -> String {
    path.file_stem().map_or("model".into(), |stem| stem.to_string_lossy().into())
}

/// `name` with the extension of a model, if it is only a name and no path.
fn file_name(name: &str) -> Result<String> {
    let name = name.trim();
    if name.is_empty() || name.starts_with('.') || name.contains(|c: char| c.is_control() || "/\\:".contains(c)) {
        let error = Error::invalid("this is not a plain file name");
        return Err(error.help("the file goes beside the model's, so give a name such as `my.rules`"));
    }
    if name.len() > LONGEST {
        return Err(Error::limit(format!("the name is past the limit of {LONGEST} bytes")));
    }
    if name.rsplit_once('.').is_some_and(|(_, extension)| extension.parse::<Target>().is_ok()) {
        return Err(Error::invalid("Save as writes a `.rules` file").help("use Export for other formats"));
    }
    Ok(if name.ends_with(EXTENSION) { name.into() } else { format!("{name}{EXTENSION}") })
}

impl Files {
    pub fn keeping(&self, desk: &Desk) -> Keeping {
        let (session, last) = (desk.session(), self.last.as_ref().map(|copy| copy.name.clone()));
        let name = session.path().file_name().unwrap_or_default().to_string_lossy().into_owned();
        if !session.is_imported() {
            let suggestion = format!("{}-copy{EXTENSION}", stem(session.path()));
            return Keeping { target: Some(name.clone()), name, saved: session.is_saved(), copy: last, suggestion };
        }
        let saved = self.last.as_ref().is_some_and(|copy| copy.edits == desk.stamp().edits);
        Keeping { name, target: last, saved, copy: None, suggestion: format!("{}{EXTENSION}", stem(session.path())) }
    }

    /// Whether nothing would be lost if the server ended now.
    pub fn is_saved(&self, desk: &Desk) -> bool {
        self.keeping(desk).saved
    }

    pub fn save(&mut self, desk: &mut Desk) -> Result<()> {
        match self.last.as_ref().filter(|_| desk.session().is_imported()) {
            Some(copy) => self.save_as(desk, &copy.name.clone()),
            None => desk.with_declared(Session::save),
        }
    }

    pub fn save_as(&mut self, desk: &mut Desk, name: &str) -> Result<()> {
        let name = file_name(name)?;
        let path = desk.session().path().with_file_name(&name);
        if path == desk.session().path() {
            return desk.with_declared(Session::save);
        }
        // A link could lead out of the folder, and even an empty file is someone else's.
        if path.symlink_metadata().is_ok_and(|found| !found.is_file() || !self.written.contains(&path)) {
            return Err(Error::conflict(format!("{name} exists, and is left as it is")).help("choose another name"));
        }
        desk.with_declared(|session| session.save_as(&path))?;
        self.written.push(path);
        self.last = Some(Copy { name, edits: desk.stamp().edits });
        Ok(())
    }
}

impl Download {
    /// `path` is that of the model's file.
    pub fn of(model: &Model, path: &Path, format: &str) -> Result<Self> {
        let (target, stem) = (format.parse::<Target>()?, stem(path));
        // The system is named after the file, as far as every format allows.
        let system: String = stem.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).take(40).collect();
        let is_name = system.starts_with(|c: char| c.is_ascii_alphabetic());
        let export = model.export(target, if is_name { &system } else { "model" })?;
        let warnings = export.warnings.into_iter().map(|warning| warning.message).collect();
        Ok(Self { name: format!("{stem}.{}", target.extension()), text: export.text, warnings })
    }
}
