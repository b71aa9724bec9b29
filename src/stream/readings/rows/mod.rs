//! From lines of text to rows of readings, and from those to results in the same order.

mod objects;
mod table;

use std::borrow::Cow;

use hashbrown::HashSet;

use super::columns::{self, Field, LISTED, Names};
use super::decimals::Decimals;
use super::header::{Layout, Search};
use super::results::Results;
use crate::{Column, Error, Reading, Result, Stream, csv_cell, json, printable};

/// Unreadable rows that are also told of as notices.
const WARNINGS: usize = 20;
/// Results that wait to be written.
const BATCH: usize = 1 << 16;
/// What other programs write where they have no value, in any letter case.
const NO_VALUE: [&str; 6] = ["NaN", "-NaN", "NA", "N/A", "#N/A", "null"];

pub struct Streamer<'a> {
    file: &'a str,
    stream: &'a mut Stream,
    names: Names<'a>,
    pub results: Results<'a>,
    pub notify: &'a mut dyn FnMut(&str),
    fields: Vec<Field>,
    /// The number of the last line that was taken.
    line: usize,
    readings: Vec<Reading>,
    /// The readings of the waiting rows as they will be written.
    echo: String,
    waiting: Vec<Waiting>,
    faults: usize,
    decimals: Decimals,
    /// Whether a header or a readable row has named any columns.
    has_columns: bool,
    /// The inputs that the header or a row so far has named, and that a readable row may yet lack.
    expected: HashSet<Column>,
}

/// A row whose results have not been written yet.
struct Waiting {
    /// Where its part of the echo ends.
    end: usize,
    /// Why it is unreadable, if it is.
    cause: Option<String>,
    /// The expected inputs that it has no reading for.
    missing: Vec<String>,
}

/// What makes a row unreadable.
struct Fault {
    column: Option<usize>,
    error: Error,
}

impl<'a> Streamer<'a> {
    pub fn new(
        file: &'a str,
        stream: &'a mut Stream,
        names: Names<'a>,
        results: Results<'a>,
        notify: &'a mut dyn FnMut(&str),
    ) -> Self {
        let (fields, line, readings, echo, waiting, faults) = Default::default();
        let (decimals, has_columns, expected) = Default::default();
        Self {
            file,
            stream,
            names,
            results,
            notify,
            fields,
            line,
            readings,
            echo,
            waiting,
            faults,
            decimals,
            has_columns,
            expected,
        }
    }

    /// Takes over where the search for the header has ended.
    pub fn begin(&mut self, layout: &Layout, search: &Search) -> Result<()> {
        self.line = search.lines;
        match layout {
            Layout::Json if search.titles > 0 => {
                self.warn(search.lines, "the lines up to here are not JSON, and are left out");
            }
            Layout::Json => {}
            Layout::Table { fields, has_header: true, .. } => self.fix_columns(fields.clone(), search.lines)?,
            Layout::Table { fields, has_header: false, .. } => {
                let names: Vec<&str> = fields.iter().take(LISTED).map(|field| &*field.name).collect();
                let message = format!("there is no header, so the columns are taken as: {}", names.join(", "));
                self.warn(search.lines + 1, &message);
                self.fix_columns(fields.clone(), search.lines + 1)?;
            }
        }
        // Without a key, a table's row that lacks an input is unreadable, so no row needs looking through.
        if self.names.key.is_none() {
            self.expected.clear();
        }
        Ok(())
    }

    fn warn(&mut self, line: usize, message: &str) {
        (self.notify)(&printable(&format!("warning: {}: line {line}: {message}", self.file)));
    }

    /// Makes these the columns of the output, and says what they leave out.
    fn fix_columns(&mut self, fields: Vec<Field>, line: usize) -> Result<()> {
        self.expect(&fields, line);
        self.fields = fields;
        self.results.write_header(&self.fields)
    }

    /// From now on, a row that lacks one of these inputs says so. The first columns get a warning for any others.
    fn expect(&mut self, fields: &[Field], line: usize) {
        if !std::mem::replace(&mut self.has_columns, true)
            && let Some(warning) = columns::warning(self.stream, fields)
        {
            self.warn(line, &warning);
        }
        let inputs = fields.iter().filter(|field| field.is_input);
        self.expected.extend(inputs.filter_map(|field| field.variable));
    }

    fn echo_cell(&mut self, column: usize, cell: &str) {
        if self.results.json {
            let value =
                json::number(cell).unwrap_or_else(|| if cell.is_empty() { "null".into() } else { json::string(cell) });
            self.echo += &format!("{}:{value}", json::string(&self.fields[column].name));
        } else {
            self.echo += &csv_cell(cell);
        }
        self.echo.push(',');
    }

    /// Takes a row whose readings have been echoed.
    fn row(&mut self, cells: &[Cow<'_, str>], fault: Option<Fault>) -> Result<()> {
        match fault.map_or_else(|| self.push(cells), Err) {
            Ok(()) => {
                let missing = self.stream.missing(&self.expected);
                self.waiting.push(Waiting { end: self.echo.len(), cause: None, missing });
            }
            Err(Fault { column: Some(column), error }) => {
                let name = self.fields.get(column).map_or(String::new(), |field| format!(" ({})", field.name));
                self.refuse(format!("line {}, column {}{name}: {}", self.line, column + 1, error.brief()));
            }
            Err(Fault { column: None, error }) => self.refuse(format!("line {}: {}", self.line, error.brief())),
        }
        if self.waiting.len() * self.results.width() >= BATCH { self.flush() } else { Ok(()) }
    }

    fn push(&mut self, cells: &[Cow<'_, str>]) -> Result<(), Fault> {
        let (mut key, keyed) = (None, self.names.key.is_some());
        self.readings.clear();
        for (index, (field, cell)) in self.fields.iter().zip(cells).enumerate() {
            key = key.or((field.is_key && !cell.is_empty()).then_some(&**cell));
            let Some(column) = field.variable else { continue };
            match (!cell.is_empty()).then(|| self.stream.parse(column, cell)) {
                Some(Ok(reading)) => self.readings.push(reading),
                Some(Err(error)) if !NO_VALUE.iter().any(|word| word.eq_ignore_ascii_case(cell)) => {
                    return Err(Fault { column: Some(index), error });
                }
                _ if field.is_input && !keyed => {
                    return Err(Fault { column: Some(index), error: Error::invalid("there is no reading") });
                }
                _ => {}
            }
        }
        if keyed && key.is_none() {
            return Err(Fault {
                column: self.fields.iter().position(|field| field.is_key),
                error: Error::invalid("there is no key"),
            });
        }
        self.stream.push(key, &self.readings).map_err(|error| Fault { column: None, error })
    }

    fn refuse(&mut self, cause: String) {
        self.faults += 1;
        if self.faults <= WARNINGS {
            (self.notify)(&printable(&format!("error: {}: {cause}", self.file)));
        }
        self.waiting.push(Waiting { end: self.echo.len(), cause: Some(cause), missing: Vec::new() });
    }

    pub fn flush(&mut self) -> Result<()> {
        let (rows, mut start) = (self.stream.flush()?, 0);
        let mut rows = rows.iter();
        for Waiting { end, cause, missing } in self.waiting.drain(..) {
            let row = cause.as_deref().map_or_else(|| rows.next().ok_or("no result"), Err);
            self.results.write(&self.echo[std::mem::replace(&mut start, end)..end], row, &missing)?;
        }
        self.echo.clear();
        self.results.flush()
    }
}
