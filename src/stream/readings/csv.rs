//! Readings as spreadsheets and loggers save them.

use std::borrow::Cow;

use csv_core::ReadRecordResult;

/// Lines in one quoted cell.
const CELL_LINES: usize = 1000;
/// After this many lines that all look like rows, a quote is taken to be a stray one, so that a pipe goes on.
const ROWS_AFTER_QUOTE: usize = 50;

pub struct Dialect {
    /// A file of one column has none. A space stands for any run of white space.
    pub delimiter: Option<u8>,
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
    pub fn new(delimiter: Option<u8>) -> Self {
        Self { delimiter, quoted: csv_core::ReaderBuilder::new().delimiter(delimiter.unwrap_or(0)).build() }
    }

    /// Splits the first record of `text`, which is whole lines, into `cells`. One of several lines must have
    /// `width` cells, if that is known.
    pub fn split<'a>(
        &mut self,
        text: &'a str,
        ended: bool,
        width: Option<usize>,
        cells: &mut Vec<Cow<'a, str>>,
    ) -> Record {
        cells.clear();
        let Some(end) = memchr::memchr(b'\n', text.as_bytes()) else { return Record::Waiting };
        let (line, delimiter) = (&text[..end], self.delimiter.unwrap_or(b'\n'));
        if delimiter == b' ' {
            let is_comment = width.is_some() && line.trim_start().starts_with('#');
            if !is_comment {
                cells.extend(line.split_whitespace().map(Cow::Borrowed));
            }
            return Record::Whole(Extent { bytes: end + 1, lines: 1 });
        }
        if !line.contains('"') {
            let mut start = 0;
            for (at, _) in line.bytes().enumerate().filter(|(_, byte)| *byte == delimiter).chain([(end, 0)]) {
                cells.push(Cow::Borrowed(line[std::mem::replace(&mut start, at + 1)..at].trim()));
            }
            return Record::Whole(Extent { bytes: end + 1, lines: 1 });
        }
        let (mut line_start, mut like_rows) = (0, 0);
        for (count, end) in memchr::memchr_iter(b'\n', text.as_bytes()).enumerate() {
            let line = &text[std::mem::replace(&mut line_start, end + 1)..end];
            let delimiters = line.bytes().filter(|byte| *byte == delimiter).count();
            like_rows += usize::from(count > 0 && delimiters > 0 && width == Some(delimiters + 1));
            if count == CELL_LINES || (like_rows == ROWS_AFTER_QUOTE && like_rows == count) {
                break;
            }
            let may_go_on = end + 1 == text.len() && !ended;
            if !line.contains('"') {
                if may_go_on {
                    return Record::Waiting;
                }
                continue;
            }
            let (record, mut bytes, mut ends) = (&text[..=end], vec![0; end + 1], vec![0; end + 2]);
            self.quoted.reset();
            if let (ReadRecordResult::Record, _, _, found) =
                self.quoted.read_record(record.as_bytes(), &mut bytes, &mut ends)
            {
                // A stray quote must not swallow the rows up to the next one.
                let closing = text[..end].rfind('"').map(|at| text.as_bytes()[at + 1]);
                if count > 0
                    && (width.is_some_and(|width| found != width)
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
            if may_go_on {
                return Record::Waiting;
            }
        }
        Record::Unclosed(end + 1)
    }
}
