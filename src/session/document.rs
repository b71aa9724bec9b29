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
            let (target, mut old) = (fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone()), Vec::new());
            let lock = lock_folder(&target)?;
            let mut builder = tempfile::Builder::new();
            #[cfg(unix)]
            {
                use std::os::unix::fs::PermissionsExt;
                let mode = fs::metadata(original).map_or(0o666, |metadata| metadata.permissions().mode() & 0o777);
                // A copy of a read-only model has to take the next save too.
                builder.permissions(PermissionsExt::from_mode(mode | 0o200));
            }
            let mut file = builder.prefix(DRAFT).tempfile_in(folder(&target))?;
            if let Ok(metadata) = fs::metadata(&target) {
                if !metadata.is_file() || metadata.permissions().readonly() {
                    return Err(Error::io("this is not a file that can be written").help(advice));
                }
                #[cfg(unix)]
                {
                    use std::os::unix::fs::{MetadataExt, fchown};
                    // Only root may give a file away, but a member of its group may keep that.
                    _ = fchown(file.as_file(), Some(metadata.uid()), Some(metadata.gid()))
                        .or_else(|_| fchown(file.as_file(), None, Some(metadata.gid())));
                }
                file.as_file().set_permissions(metadata.permissions())?;
                old = fs::read(&target)?;
            }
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

    pub fn commit(&mut self, draft: Draft) -> Result<()> {
        draft.file.persist(&draft.target).map_err(|error| Error::from(error.error).in_file(self.path.display()))?;
        sync_folder(&draft.target);
        self.text = draft.text;
        Ok(())
    }
}
