//! Turning the bytes of a file into text, however it was saved, and back.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result, limits};

/// The byte-order mark of UTF-8.
pub const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();

/// The UTF-16 of these first bytes: by its mark, or else by the zero bytes of ASCII letters.
pub fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Whether bytes that are not all UTF-8 are still meant as that: most of those beyond ASCII are, or the others
/// stand only in comments.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let letters: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let is_sound_until_comment = |line: &[u8]| {
        line.utf8_chunks().next().is_none_or(|first| {
            first.invalid().is_empty() || ["#", "%", "//", "(*", "/*"].iter().any(|sign| first.valid().contains(sign))
        })
    };
    letters > 0 && (letters >= strays || bytes.split(|byte| b"\r\n".contains(byte)).all(is_sound_until_comment))
}

/// UTF-8, with each stray byte as Latin-1.
fn decode_mixed(bytes: &[u8]) -> String {
    let latin = |strays| WINDOWS_1252.decode_without_bom_handling(strays).0;
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), latin(chunk.invalid())]).collect()
}

/// The text of a file's bytes: UTF-16, UTF-8, or else Latin-1 as Windows extends it. It has no byte-order mark.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    tidy(match utf16(&bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| match error.as_bytes() {
            bytes if is_mostly_utf8(bytes) => decode_mixed(bytes),
            bytes => WINDOWS_1252.decode(bytes).0.into_owned(),
        }),
    })
}

/// UTF-8 with stray bytes, taken wholly for Latin-1. A journal may have been written against that reading of it.
pub fn decode_as_latin(bytes: &[u8]) -> Option<String> {
    let is_mixed = utf16(bytes).is_none() && str::from_utf8(bytes).is_err() && is_mostly_utf8(bytes);
    is_mixed.then(|| tidy(WINDOWS_1252.decode(bytes).0.into_owned()).ok())?
}

fn tidy(mut text: String) -> Result<String> {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(Error::syntax("this is not a text file: it holds a zero byte"));
    }
    // Old Mac files end their lines with CR alone.
    Ok(if text.trim_end().contains('\n') { text } else { text.replace("\r\n", "\n").replace('\r', "\n") })
}

/// Reads a text file in UTF-8, UTF-16 or Latin-1, with or without a byte-order mark.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let read = || {
        let mut file = std::fs::File::open(&path)?;
        let too_large = || Error::limit(format!("the file is past the limit of {} bytes", limits::FILE_BYTES));
        let size = file.metadata()?.len();
        if size > limits::FILE_BYTES {
            return Err(too_large());
        }
        // Looking at the head first turns away a binary device that would never end.
        let mut bytes = Vec::new();
        file.by_ref().take(4096).read_to_end(&mut bytes)?;
        decode(bytes.clone())?;
        bytes
            .try_reserve_exact(size as usize)
            .map_err(|_| Error::limit("there is not enough memory to read the file"))?;
        file.take(limits::FILE_BYTES).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limits::FILE_BYTES { Err(too_large()) } else { decode(bytes) }
    };
    read().map_err(|error| error.in_file(path.as_ref().display()))
}

/// `text` in the encoding of the bytes that it replaces, where that can hold it. If their lines end in CR alone,
/// so do its own.
pub fn encode(text: &str, old: &[u8]) -> Vec<u8> {
    let has_only_returns = old.contains(&b'\r') && {
        let old_text = utf16(old).unwrap_or(WINDOWS_1252).decode(old).0;
        old_text.contains('\r') && !old_text.contains('\n')
    };
    let text: &str = if has_only_returns { &text.replace('\n', "\r") } else { text };
    let units = || std::iter::once(0xfeff).chain(text.encode_utf16());
    match utf16(old) {
        Some(encoding) if encoding == UTF_16LE => units().flat_map(u16::to_le_bytes).collect(),
        Some(_) => units().flat_map(u16::to_be_bytes).collect(),
        _ if old.starts_with(UTF8_MARK) => [UTF8_MARK, text.as_bytes()].concat(),
        _ if str::from_utf8(old).is_ok() => text.into(),
        _ => Some(encode_legacy(text, old))
            .filter(|bytes| decode(bytes.clone()).ok() == decode(text.into()).ok())
            .unwrap_or_else(|| text.into()),
    }
}

/// Latin-1, or for a file with stray bytes, the old bytes of each line that is still there.
fn encode_legacy(text: &str, old: &[u8]) -> Vec<u8> {
    if !is_mostly_utf8(old) {
        return WINDOWS_1252.encode(text).0.into();
    }
    let lines: HashMap<String, &[u8]> =
        old.split_inclusive(|byte| b"\r\n".contains(byte)).map(|line| (decode_mixed(line), line)).collect();
    text.split_inclusive(['\r', '\n'])
        .flat_map(|line| lines.get(line).copied().unwrap_or(line.as_bytes()))
        .copied()
        .collect()
}
