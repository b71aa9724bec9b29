//! The rows of a table.

use std::borrow::Cow;

use super::{Fault, Streamer};
use crate::readings::csv::{Dialect, Extent, Record};
use crate::{Error, Result};

impl Streamer<'_> {
    /// Returns the bytes that it took.
    pub fn csv_rows(&mut self, dialect: &mut Dialect, text: &str, ended: bool) -> Result<usize> {
        let mut taken = if dialect.delimiter == Some(b',') { self.plain_rows(text)? } else { 0 };
        let (mut cells, width) = (Vec::new(), self.fields.len());
        loop {
            let (bytes, lines, mut fault) = match dialect.split(&text[taken..], ended, Some(width), &mut cells) {
                Record::Whole(Extent { bytes, lines }) => (bytes, lines, None),
                Record::Unclosed(bytes) => {
                    (bytes, 1, Some(Fault { column: None, error: Error::syntax("a quote is never closed") }))
                }
                Record::Waiting => return Ok(taken),
            };
            taken += bytes;
            self.line += 1;
            if fault.is_some() || cells.iter().any(|cell| !cell.is_empty()) {
                if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                    let error = Error::syntax(format!("the row has {} cells, but the header has {width}", cells.len()));
                    fault = Some(Fault {
                        column: Some(width),
                        error: error.help("if commas mark decimals, separate the cells with semicolons"),
                    });
                }
                cells.resize(width, Cow::Borrowed(""));
                let unclear = self.echo_row(&mut cells, dialect.delimiter);
                let fault = fault.or(unclear);
                self.row(&cells, fault)?;
            }
            self.line += lines - 1;
        }
    }

    /// Echoes the cells, and leaves each reading with a decimal point. Other cells keep their text.
    fn echo_row(&mut self, cells: &mut [Cow<'_, str>], delimiter: Option<u8>) -> Option<Fault> {
        // Between commas, a row can show nothing: any comma in a number is there by way of quotes.
        if delimiter != Some(b',') {
            for (field, cell) in self.fields.iter().zip(&*cells).filter(|(field, _)| !field.is_key) {
                self.decimals.observe(cell, field.is_read());
            }
        }
        let mut fault = None;
        for (column, cell) in cells.iter_mut().enumerate() {
            let field = &self.fields[column];
            let is_json_number = self.results.json && !field.is_key && self.decimals.has_commas(delimiter);
            if (field.is_read() || is_json_number)
                && let Err(error) = self.decimals.normalise(cell, delimiter)
                && field.is_read()
            {
                fault.get_or_insert(Fault { column: Some(column), error });
            }
            self.echo_cell(column, cell);
        }
        fault
    }
}
