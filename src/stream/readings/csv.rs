//! Readings as spreadsheets and loggers save them.

use std::borrow::Cow;

use crate::{Error, Result, Stream};
use csv_core::ReadRecordResult;

use super::columns::{Field, Names};

/// Lines that may stand above the header, and lines in one quoted cell.
const LOOKAHEAD: usize = 50;

pub struct Dialect {
    /// A file of one column has none.
    delimiter: Option<u8>,
    quoted: csv_core::Reader,
}

/// How much of a text something takes.
pub struct Extent {
    pub bytes: usize,
    pub lines: usize,
}

pub enum Record {
    Whole(Extent),
    /// The first line, of this many bytes, opens a quote that nothing closes.
    Unclosed(usize),
    Waiting,
}

impl Dialect {
    fn new(delimiter: Option<u8>) -> Self {
        Self { delimiter, quoted: csv_core::ReaderBuilder::new().delimiter(delimiter.unwrap_or(0)).build() }
    }

    /// Splits the first record of `text`, which is whole lines, into `cells`.
    pub fn split<'a>(&mut self, text: &'a str, ended: bool, width: usize, cells: &mut Vec<Cow<'a, str>>) -> Record {
        cells.clear();
        let Some(end) = memchr::memchr(b'\n', text.as_bytes()) else { return Record::Waiting };
        let (line, delimiter) = (&text[..end], self.delimiter.unwrap_or(b'\n'));
        if !line.contains('"') {
            let mut start = 0;
            for (at, _) in line.bytes().enumerate().filter(|(_, byte)| *byte == delimiter).chain([(end, 0)]) {
                cells.push(Cow::Borrowed(line[std::mem::replace(&mut start, at + 1)..at].trim()));
            }
            return Record::Whole(Extent { bytes: end + 1, lines: 1 });
        }
        for (count, end) in memchr::memchr_iter(b'\n', text.as_bytes()).enumerate() {
            let (record, mut bytes, mut ends) = (&text[..=end], vec![0; end + 1], vec![0; end + 2]);
            self.quoted.reset();
            if let (ReadRecordResult::Record, _, _, found) =
                self.quoted.read_record(record.as_bytes(), &mut bytes, &mut ends)
            {
                // A stray quote must not swallow the rows up to the next one.
                let closing = text[..end].rfind('"').map(|at| text.as_bytes()[at + 1]);
                if count > 0
                    && (found != width
                        || !closing.is_some_and(|next| next == delimiter || next == b'\n')
                        || record.matches('"').count() % 2 == 1)
                {
                    break;
                }
                let mut start = 0;
                let cell = |&end: &usize| {
                    String::from_utf8_lossy(&bytes[std::mem::replace(&mut start, end)..end]).trim().to_owned()
                };
                cells.extend(ends[..found].iter().map(cell).map(Cow::Owned));
                return Record::Whole(Extent { bytes: end + 1, lines: count + 1 });
            }
            if count == LOOKAHEAD {
                break;
            }
            if end + 1 == text.len() && !ended {
                return Record::Waiting;
            }
        }
        Record::Unclosed(end + 1)
    }

    /// Gives a number with a decimal comma its point, and one with a typographic minus a plain one.
    pub fn normalise(&self, cell: &mut Cow<'_, str>) -> Result<()> {
        if let Some(size) = cell.strip_prefix('−').filter(|size| size.replace(',', ".").parse::<f64>().is_ok()) {
            *cell = Cow::Owned(format!("-{size}"));
        }
        if !cell.bytes().any(|byte| byte == b',') || !cell.bytes().all(|byte| b"0123456789+-.,eE".contains(&byte)) {
            return Ok(());
        }
        let (whole, fraction) = cell.trim_start_matches(['+', '-']).split_once(',').unwrap_or_default();
        let grouped =
            self.delimiter == Some(b',') && fraction.len() == 3 && (1..=3).contains(&whole.len()) && whole != "0";
        let pointed = cell.replace(',', ".");
        if grouped || pointed.parse::<f64>().is_err() {
            return Err(Error::syntax(format!("`{cell}` is ambiguous: its comma may mark decimals or thousands")));
        }
        *cell = Cow::Owned(pointed);
        Ok(())
    }
}

pub struct Header {
    pub dialect: Dialect,
    pub fields: Vec<Field>,
    /// All that stands before the first row.
    pub taken: Extent,
}

/// Finds the header: the first line that gives what the model needs. `None` if more input may bring it.
pub fn header(text: &str, ended: bool, names: &Names<'_>, stream: &Stream) -> Result<Option<Header>> {
    let mut dialects = [Some(b','), Some(b';'), Some(b'\t'), Some(b'|'), None].map(Dialect::new);
    let (mut taken, mut best, mut cells, mut lines) = (0, None, Vec::new(), 0);
    let mut hopeless = ended;
    for (index, line) in text.split_inclusive('\n').enumerate() {
        taken += line.len();
        let scored = dialects.iter_mut().map(|dialect| {
            dialect.split(line, true, 0, &mut cells);
            let score = (cells.iter().filter(|cell| names.is_variable(cell)).count(), cells.len());
            (score, dialect.delimiter, cells.iter().map(|cell| cell.to_string()).collect::<Vec<_>>())
        });
        let Some(((known, _), delimiter, mut cells)) = scored.max_by_key(|entry| entry.0) else { continue };
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if cells.is_empty() {
            continue;
        }
        // A title can be a variable's name, but then a line of more names follows it.
        let next = text[taken..].lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
        let title = delimiter.is_none() && next.split([',', ';', '\t', '|']).any(|cell| names.is_variable(cell));
        match names.header(stream, &cells, true) {
            Ok(_) if title => {}
            Ok(fields) => {
                return Ok(Some(Header {
                    dialect: Dialect::new(delimiter),
                    fields,
                    taken: Extent { bytes: taken, lines: index + 1 },
                }));
            }
            Err(error) if best.as_ref().is_none_or(|(most, _, _)| known > *most) => {
                best = Some((known, index + 1, error))
            }
            Err(_) => {}
        }
        lines += 1;
        hopeless |= lines == LOOKAHEAD || (cells.len() > 1 && cells.iter().all(|cell| cell.parse::<f64>().is_ok()));
        if hopeless && !ended || lines == LOOKAHEAD {
            break;
        }
    }
    match best {
        Some((_, line, error)) if hopeless => {
            let first = &error.diagnostics()[0];
            let placed = Error::of(first.kind, format!("line {line}: {}", first.message));
            Err(first.help.iter().fold(placed, Error::help))
        }
        None if ended => Err(Error::syntax("there are no readings, and no header")),
        _ => Ok(None),
    }
}
