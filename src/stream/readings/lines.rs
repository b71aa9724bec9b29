//! The lines of a file or a pipe as they arrive, in whatever encoding.

use std::io::{ErrorKind, Read};

use crate::syntax::encoding::{UTF8_MARK, utf16};
use crate::{Error, Result};
use encoding_rs::{Decoder, WINDOWS_1252};

/// Bytes in one line.
const LINE: usize = 1 << 24;
const CHUNK: usize = 1 << 18;
/// How `.xlsx` and `.ods` files begin, and how `.xls` files do.
const WORKBOOKS: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];

pub struct Lines<'a> {
    input: Box<dyn Read + 'a>,
    /// Bytes that have been read and not yet decoded, or that are UTF-8 but no whole line.
    raw: Vec<u8>,
    chunk: Vec<u8>,
    utf16: Option<Decoder>,
    started: bool,
    after_return: bool,
    warned: bool,
    pub ended: bool,
}

impl<'a> Lines<'a> {
    pub fn new(input: Box<dyn Read + 'a>) -> Self {
        Self {
            input,
            raw: Vec::new(),
            chunk: vec![0; CHUNK],
            utf16: None,
            started: false,
            after_return: false,
            warned: false,
            ended: false,
        }
    }

    /// Waits for more input, and adds its whole lines to `text`, each with a line feed.
    pub fn read(&mut self, text: &mut String, notify: &mut dyn FnMut(&str)) -> Result<()> {
        let count = match self.input.read(&mut self.chunk) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            count => count?,
        };
        self.ended = count == 0;
        let mut fresh = self.chunk[..count].to_vec();
        if !self.started {
            self.raw.append(&mut fresh);
            if self.raw.len() < 3 && !self.ended {
                return Ok(());
            }
            (self.started, fresh) = (true, std::mem::take(&mut self.raw));
            if WORKBOOKS.iter().any(|magic| fresh.starts_with(magic)) {
                return Err(Error::unsupported("this is a spreadsheet's own file or an archive, and not text")
                    .help("save the sheet as CSV"));
            }
            self.utf16 = utf16(&fresh).map(|encoding| encoding.new_decoder());
            if fresh.starts_with(UTF8_MARK) {
                fresh.drain(..UTF8_MARK.len());
            }
        }
        if let Some(decoder) = &mut self.utf16 {
            let mut decoded = String::with_capacity(2 * fresh.len() + 16);
            _ = decoder.decode_to_string(&fresh, &mut decoded, self.ended);
            fresh = decoded.into_bytes();
        }
        self.unify_line_ends(&mut fresh);
        let whole = memchr::memrchr(b'\n', &fresh).map_or(0, |at| self.raw.len() + at + 1);
        self.raw.append(&mut fresh);
        if self.raw.len() - whole > LINE {
            return Err(Error::limit(format!("a line is past the limit of {LINE} bytes")));
        }
        self.raw.extend((self.ended && !self.raw.is_empty()).then_some(b'\n'));
        let whole = if self.ended { self.raw.len() } else { whole };
        match str::from_utf8(&self.raw[..whole]) {
            Ok(lines) => text.push_str(lines),
            Err(_) => {
                if !std::mem::replace(&mut self.warned, true) {
                    notify("warning: some of the readings' text is not UTF-8, and is read as Latin-1");
                }
                for chunk in self.raw[..whole].utf8_chunks() {
                    text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
                }
            }
        }
        self.raw.drain(..whole);
        Ok(())
    }

    /// CR and CRLF become LF. A CR ends its line at once, so that a slow pipe is not kept waiting.
    fn unify_line_ends(&mut self, bytes: &mut Vec<u8>) {
        if self.after_return || memchr::memchr(b'\r', bytes).is_some() {
            bytes.retain_mut(|byte| {
                let second_half = std::mem::replace(&mut self.after_return, *byte == b'\r') && *byte == b'\n';
                *byte = if *byte == b'\r' { b'\n' } else { *byte };
                !second_half
            });
        }
    }
}
