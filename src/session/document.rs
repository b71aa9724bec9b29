//! The model's file: what it held when it was read, and writing it again without losing anything.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::syntax::encoding::{decode_as_latin, encode};
use crate::{Error, Model, Result};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

/// How long a save waits for another process's save in the same folder.
const PATIENCE: Duration = Duration::from_secs(10);

/// How the name of a draft begins. Six random characters follow.
const DRAFT: &str = ".gradus-save-";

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

/// Keeps other processes from saving beside `path` until it is dropped. The file itself cannot carry the lock, since
/// a save replaces it. Where the system cannot lock a folder, the save goes on without.
fn lock_folder(path: &Path) -> Result<Option<File>> {
    let (Ok(folder), start) = (File::open(folder(path)), Instant::now()) else { return Ok(None) };
    while let Err(TryLockError::WouldBlock) = folder.try_lock() {
        if start.elapsed() > PATIENCE {
            return Err(Error::conflict("another process has locked this folder").help("save again in a moment"));
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    remove_drafts(path);
    Ok(Some(folder))
}

/// A draft exists only while its folder is locked. So with the lock in hand, any that is there is of a killed process.
fn remove_drafts(beside: &Path) {
    let is_draft = |name: &str| name.strip_prefix(DRAFT).is_some_and(|rest| rest.len() == 6);
    let entries = fs::read_dir(folder(beside)).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().to_str().is_some_and(is_draft))
        .for_each(|e| _ = fs::remove_file(e.path()));
}

/// A file beside `target` that is as open as that, or as `original` if there is no `target` yet.
#[cfg(unix)]
fn empty_draft(target: &Path, original: &Path) -> Result<NamedTempFile> {
    use std::os::unix::fs::PermissionsExt;

    use super::access::Access;

    let access = if target.exists() { Access::Of(target) } else { Access::CopyOf(original) };
    let mode = PermissionsExt::from_mode(access.first_mode());
    let file = tempfile::Builder::new().permissions(mode).prefix(DRAFT).tempfile_in(folder(target))?;
    access.give(file.as_file())?;
    Ok(file)
}

#[cfg(not(unix))]
fn empty_draft(target: &Path, _: &Path) -> Result<NamedTempFile> {
    Ok(tempfile::Builder::new().prefix(DRAFT).tempfile_in(folder(target))?)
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
    /// It is held from the check that the file is unchanged until the file is replaced.
    _lock: Option<File>,
    pub text: String,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { path: path.into(), text: crate::read_text(path)? })
    }

    /// The other reading of a file that mixes encodings.
    pub fn as_latin(&self) -> Option<Self> {
        let bytes = (!self.text.is_ascii() && self.path.is_file()).then(|| fs::read(&self.path).ok())??;
        Some(Self { path: self.path.clone(), text: decode_as_latin(&bytes)? })
    }

    /// Removes what a save that was killed has left beside the file, unless another save is going on.
    pub fn tidy_folder(&self) {
        let target = fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone());
        if let Some(_lock) = File::open(folder(&target)).ok().filter(|folder| folder.try_lock().is_ok()) {
            remove_drafts(&target);
        }
    }

    pub fn is_imported(&self) -> bool {
        crate::is_foreign(&self.text, &self.path)
    }

    /// Writes `model` beside the file that it is to replace. A new file is no more open to others than `original`.
    pub fn draft(&self, model: &Model, original: &Path) -> Result<Draft> {
        let advice = "save to another path, ending in .rules";
        let draft = || {
            if self.is_imported() {
                return Err(Error::unsupported("an imported file is never overwritten").help(advice));
            }
            let text = model.rewrite(&self.text)?;
            let target = fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone());
            let lock = lock_folder(&target)?;
            let mut old = Vec::new();
            if let Ok(metadata) = fs::metadata(&target) {
                if !metadata.is_file() || metadata.permissions().readonly() {
                    return Err(Error::io("this is not a file that can be written").help(advice));
                }
                old = fs::read(&target)?;
            }
            let mut file = empty_draft(&target, original)?;
            file.write_all(&encode(&text, &old))?;
            file.as_file().sync_all()?;
            let on_disk = if target.exists() { crate::read_text(&target)? } else { String::new() };
            if on_disk != self.text && !old.is_empty() && decode_as_latin(&old).as_ref() != Some(&self.text) {
                return Err(Error::conflict("the file has changed on disk since it was read").help(advice));
            }
            Ok(Draft { file, target, _lock: lock, text })
        };
        draft().map_err(|error| error.in_file(self.path.display()))
    }

    /// Puts the draft in the file's place, and returns what is to be warned of.
    pub fn commit(&mut self, draft: Draft) -> Result<Option<String>> {
        #[cfg(unix)]
        let other_links = super::access::other_links(&draft.target);
        #[cfg(not(unix))]
        let other_links = 0;
        draft.file.persist(&draft.target).map_err(|error| Error::from(error.error).in_file(self.path.display()))?;
        sync_folder(&draft.target);
        self.text = draft.text;
        Ok((other_links > 0).then(|| {
            let (path, links) = (self.path.display(), crate::plural(other_links, "other hard link"));
            format!("{path}: the file had {links}; saving has split it off, and only this name has the new text")
        }))
    }
}
