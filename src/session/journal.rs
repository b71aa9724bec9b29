//! The journal: a record of edits that is only ever appended to. `docs/saving.md` gives the format.
//!
//! A `base` record names a text of the model's file. It is written before that text takes the file's place, and replay
//! starts from the last one that matches the file. So whichever text a crash leaves, each edit is applied once.

use std::fs::{File, TryLockError};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::{Error, ErrorKind, Result};

use super::document::{digest, sync_folder};
use crate::json;

const HEADER: &str = "gradus journal 1\n";

pub enum Record {
    /// A file's digest, and the edits from it to the model of that time.
    Base(String, String),
    Edit(String),
    Undo,
    /// Edits that take back a revision from before the last base.
    Revert(String),
}

impl Record {
    fn line(&self) -> String {
        let body = match self {
            Self::Base(digest, edits) => format!("base {digest} {}", json::string(edits)),
            Self::Edit(edits) => format!("edit {}", json::string(edits)),
            Self::Undo => "undo".into(),
            Self::Revert(edits) => format!("revert {}", json::string(edits)),
        };
        format!("{} {body}\n", &digest(&[&body])[..8])
    }

    fn parse(line: &[u8]) -> Option<Self> {
        let (sum, body) = str::from_utf8(line).ok()?.strip_suffix('\n')?.trim_end_matches('\r').split_once(' ')?;
        let text = |quoted: &str| serde_json::from_str::<String>(quoted).ok();
        match body.split_once(' ').unwrap_or((body, "")) {
            _ if sum != &digest(&[body])[..8] => None,
            ("base", rest) => {
                rest.split_once(' ').and_then(|(digest, edits)| Some(Self::Base(digest.into(), text(edits)?)))
            }
            ("edit", edits) => text(edits).map(Self::Edit),
            ("undo", "") => Some(Self::Undo),
            ("revert", edits) => text(edits).map(Self::Revert),
            _ => None,
        }
    }
}

pub struct Journal {
    file: File,
    pub path: PathBuf,
    /// The bytes that hold whole records.
    length: u64,
}

impl Journal {
    /// Opens the journal of a file that is known by one of these digests, or makes it with the first. Returns what is
    /// to be replayed, by line.
    pub fn open(path: &Path, bases: &[String], warnings: &mut Vec<String>) -> Result<(Self, Vec<(usize, Record)>)> {
        let mut file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        if !file.metadata()?.is_file() {
            return Err(Error::io("a journal must be a plain file"));
        }
        file.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::conflict("the journal is in use by another process"),
            TryLockError::Error(error) => error.into(),
        })?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let mut journal = Self { file, path: path.into(), length: 0 };
        let first = format!("{HEADER}{}", Record::Base(bases[0].clone(), String::new()).line());
        if bytes.len() < first.len() && first.as_bytes().starts_with(&bytes) {
            journal.write(&first)?;
            sync_folder(path);
            return Ok((journal, Vec::new()));
        }
        let mut lines = (1..).zip(bytes.split_inclusive(|byte| *byte == b'\n')).peekable();
        let header = lines.next().map_or(&[][..], |(_, line)| line);
        if header.trim_ascii_end() != HEADER.trim_end().as_bytes() {
            let newer = header.starts_with(b"gradus journal ");
            return Err(Error::of(
                if newer { ErrorKind::Unsupported } else { ErrorKind::Syntax },
                if newer {
                    "this journal is of a format that needs a newer gradus"
                } else {
                    "this is not a gradus journal"
                },
            ));
        }
        let (mut records, mut torn) = (Vec::new(), None);
        journal.length = header.len() as u64;
        while let Some((number, line)) = lines.next() {
            match Record::parse(line) {
                Some(record) => {
                    records.push((number, record));
                    journal.length += line.len() as u64;
                }
                None if lines.peek().is_none() => torn = Some(number),
                None => {
                    return Err(Error::syntax(format!("line {number} is damaged"))
                        .help("remove it and what follows, to keep the edits before it"));
                }
            }
        }
        let start = records
            .iter()
            .rposition(|(_, record)| matches!(record, Record::Base(digest, _) if bases.contains(digest)))
            .ok_or_else(|| {
                Error::conflict("the journal belongs to another model")
                    .help("the model's file or its --edit flags have changed; restore them, or start a new journal")
            })?;
        if let Some(number) = torn {
            warnings.push(format!("{}:{number}: the last line is torn, and is dropped", path.display()));
            journal.file.set_len(journal.length)?;
        }
        Ok((journal, records.split_off(start)))
    }

    fn write(&mut self, text: &str) -> std::io::Result<()> {
        self.file.seek(SeekFrom::Start(self.length))?;
        self.file
            .write_all(text.as_bytes())
            .and_then(|()| self.file.sync_data())
            .inspect_err(|_| _ = self.file.set_len(self.length))?;
        self.length += text.len() as u64;
        Ok(())
    }

    /// When this returns, the record is on disk.
    pub fn append(&mut self, record: &Record) -> Result<()> {
        self.write(&record.line()).map_err(|error| {
            Error::io(format!("cannot write the journal {}, so nothing has changed: {error}", self.path.display()))
        })
    }
}
