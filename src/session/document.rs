//! The model's file: what it held when it was read, and writing it again without losing anything.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::syntax::encoding::encode;
use crate::{Error, Model, Result};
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
        Ok(Self { path: path.into(), text: crate::read_text(path)? })
    }

    pub fn is_imported(&self) -> bool {
        crate::is_foreign(&self.text, &self.path)
    }

    /// Writes `model` beside the file that it is to replace.
    pub fn draft(&self, model: &Model) -> Result<Draft> {
        let advice = "save to another path, ending in .rules";
        let draft = || {
            if self.is_imported() {
                return Err(Error::unsupported("an imported file is never overwritten").help(advice));
            }
            let text = model.rewrite(&self.text)?;
            let (target, mut old) = (fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone()), Vec::new());
            let mut builder = tempfile::Builder::new();
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
            let mut file = builder.prefix(".gradus-save-").tempfile_in(folder(&target))?;
            if let Ok(metadata) = fs::metadata(&target) {
                if !metadata.is_file() || metadata.permissions().readonly() {
                    return Err(Error::io("this is not a file that can be written").help(advice));
                }
                file.as_file().set_permissions(metadata.permissions())?;
                old = fs::read(&target)?;
            }
            file.write_all(&encode(&text, &old))?;
            file.as_file().sync_all()?;
            let on_disk = if target.exists() { crate::read_text(&target)? } else { String::new() };
            if on_disk != self.text && !old.is_empty() {
                return Err(Error::conflict("the file has changed on disk since it was read").help(advice));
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
