//! Noticing that a file has been saved.

use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

/// Tells when a file has been saved. Looking at the path, not the open file, follows editors that save by renaming.
#[derive(Debug)]
pub struct Watcher {
    path: PathBuf,
    seen: Option<(SystemTime, u64)>,
    /// A change counts once it has held for one look, so that a half-written file is not read.
    settling: bool,
}

impl Watcher {
    /// How long to wait between two looks.
    pub const INTERVAL: std::time::Duration = std::time::Duration::from_millis(50);

    /// Make it before the file is read, so that no save is missed.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let mut watcher = Self { path: path.into(), seen: None, settling: false };
        watcher.seen = watcher.stamp();
        watcher
    }

    fn stamp(&self) -> Option<(SystemTime, u64)> {
        fs::metadata(&self.path).and_then(|metadata| Ok((metadata.modified()?, metadata.len()))).ok()
    }

    /// Looks once, and says whether the file has been saved since this was last true.
    pub fn has_changed(&mut self) -> bool {
        let now = self.stamp();
        let moved = std::mem::replace(&mut self.seen, now) != now;
        std::mem::replace(&mut self.settling, moved) && !moved
    }
}
