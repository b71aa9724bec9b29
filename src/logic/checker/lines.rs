//! A certificate's lines, read one at a time.

use std::io::{BufRead, Read};

use crate::{Cancel, Error, limits};

pub struct Lines<'a> {
    source: &'a mut dyn BufRead,
    cancel: &'a Cancel,
    bytes: Vec<u8>,
    text: String,
    read: usize,
    /// The number of the last line that was not blank.
    pub number: usize,
    /// What ended the reading, if the end of the text did not.
    pub failure: Option<Error>,
}

impl<'a> Lines<'a> {
    pub fn new(source: &'a mut dyn BufRead, cancel: &'a Cancel) -> Self {
        Self { source, cancel, bytes: Vec::new(), text: String::new(), read: 0, number: 1, failure: None }
    }

    /// The next that is not blank, without the spaces at its ends.
    pub fn next(&mut self) -> Option<&str> {
        loop {
            self.bytes.clear();
            // The first line is short, so a file that is no certificate is not read to its end.
            let longest = if self.text.is_empty() { 4096 } else { limits::CERTIFICATE_BYTES };
            let read = (&mut self.source).take(longest).read_until(b'\n', &mut self.bytes).map_err(Error::from);
            let checked = if self.read.is_multiple_of(256) { self.cancel.check() } else { Ok(()) };
            match checked.and(read) {
                Ok(0) => return None,
                Ok(_) => self.read += 1,
                Err(failure) => {
                    self.failure = Some(failure);
                    return None;
                }
            }
            // Damage of any kind is a rejection, so the bytes are not judged as text first.
            let text = str::from_utf8(&self.bytes)
                .map_or_else(|_| encoding_rs::WINDOWS_1252.decode(&self.bytes).0, Into::into);
            let text = text.trim_start_matches('\u{feff}').trim();
            if !text.is_empty() {
                text.clone_into(&mut self.text);
                self.number = self.read;
                return Some(&self.text);
            }
        }
    }
}

/// A source that keeps what has been read of it.
pub struct Rereadable<R> {
    source: R,
    kept: Vec<u8>,
}

impl<R: BufRead> Rereadable<R> {
    pub fn new(source: R) -> Self {
        Self { source, kept: Vec::new() }
    }

    /// The whole of it, from its beginning.
    pub fn again(self) -> impl BufRead {
        std::io::Cursor::new(self.kept).chain(self.source)
    }
}

impl<R: Read> Read for Rereadable<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.kept.extend_from_slice(&buffer[..count]);
        Ok(count)
    }
}
