//! The model's file: what it held when it was read, and writing it again without losing anything.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use gradus::{Error, Model, Result};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

pub fn digest(parts: &[&str]) -> String {
    let hasher = parts.iter().fold(Sha256::new(), |hasher, part| hasher.chain_update(part).chain_update([0]));
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Makes a new name in a folder last through a crash, where the system has a way to.
pub fn sync_folder(path: &Path) {
    _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[derive(Clone)]
pub struct Document {
    pub path: PathBuf,
    pub text: String,
}

/// New text that is on disk, but not yet in the file's place.
pub struct Draft {
    file: NamedTempFile,
    target: PathBuf,
    pub text: String,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { path: path.into(), text: gradus::read_text(path)? })
    }

    pub fn model(&self) -> Result<Model> {
        Model::read(&self.text, &self.path, crate::open::cores())
    }

    pub fn is_imported(&self) -> bool {
        gradus::is_foreign(&self.text, &self.path)
    }

    /// Writes `model` beside the file that it is to replace.
    pub fn draft(&self, model: &Model) -> Result<Draft> {
        let advice = "save to another path, ending in .rules";
        let draft = || {
            if self.is_imported() {
                return Err(Error::new("an imported file is never overwritten").help(advice));
            }
            let text = model.rewrite(&self.text)?;
            let (target, mut old) = (fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone()), Vec::new());
            let mut builder = tempfile::Builder::new();
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
            let mut file = builder.prefix(".gradus-save-").tempfile_in(folder(&target))?;
            if let Ok(metadata) = fs::metadata(&target) {
                if !metadata.is_file() || metadata.permissions().readonly() {
                    return Err(Error::new("this is not a file that can be written").help(advice));
                }
                file.as_file().set_permissions(metadata.permissions())?;
                old = fs::read(&target)?;
            }
            file.write_all(&encode(&text, &old))?;
            file.as_file().sync_all()?;
            let on_disk = if target.exists() { gradus::read_text(&target)? } else { String::new() };
            if on_disk != self.text && !old.is_empty() {
                return Err(Error::new("the file has changed on disk since it was read").help(advice));
            }
            Ok(Draft { file, target, text })
        };
        draft().map_err(|error| error.in_file(self.path.display()))
    }

    pub fn commit(&mut self, draft: Draft) -> Result<()> {
        draft.file.persist(&draft.target).map_err(|error| Error::from(error.error).in_file(self.path.display()))?;
        sync_folder(&draft.target);
        self.text = draft.text;
        Ok(())
    }
}

/// In the encoding of the bytes that it replaces, where that can hold it.
fn encode(text: &str, old: &[u8]) -> Vec<u8> {
    let units = || std::iter::once(0xfeff).chain(text.encode_utf16());
    match old {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => units().flat_map(u16::to_le_bytes).collect(),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => units().flat_map(u16::to_be_bytes).collect(),
        [0xef, 0xbb, 0xbf, ..] => [&old[..3], text.as_bytes()].concat(),
        _ if str::from_utf8(old).is_ok() => text.into(),
        _ => match encoding_rs::WINDOWS_1252.encode(text) {
            (bytes, _, false) if str::from_utf8(&bytes).is_err() => bytes.into(),
            _ => text.into(),
        },
    }
}

/// Tells when a file has been saved. Looking at the path, not the open file, follows editors that save by renaming.
pub struct Watcher {
    path: PathBuf,
    seen: Option<(SystemTime, u64)>,
    /// A change counts once it has held for one look, so that a half-written file is not read.
    settling: bool,
}

impl Watcher {
    pub const INTERVAL: std::time::Duration = std::time::Duration::from_millis(50);

    /// Make it before the file is read, so that no save is missed.
    pub fn new(path: &Path) -> Self {
        let mut watcher = Self { path: path.into(), seen: None, settling: false };
        watcher.seen = watcher.stamp();
        watcher
    }

    fn stamp(&self) -> Option<(SystemTime, u64)> {
        fs::metadata(&self.path).and_then(|metadata| Ok((metadata.modified()?, metadata.len()))).ok()
    }

    pub fn has_changed(&mut self) -> bool {
        let now = self.stamp();
        let moved = std::mem::replace(&mut self.seen, now) != now;
        std::mem::replace(&mut self.settling, moved) && !moved
    }
}
