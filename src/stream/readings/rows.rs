//! From lines of text to rows of readings, and from those to results in the same order.

use std::borrow::Cow;
use std::fmt::Write;

use super::columns::{Field, Names};
use super::csv::{self, Dialect, Extent, Record};
use super::members::{Member, Members};
use super::results::Results;
use crate::{Error, Reading, Result, Stream, csv_cell, json, printable};

/// Unreadable rows that are also told of as notices.
const WARNINGS: usize = 20;
/// Results that wait to be written.
const BATCH: usize = 1 << 16;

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
}

/// A row whose results have not been written yet.
struct Waiting {
    /// Where its part of the echo ends.
    end: usize,
    /// Why it is unreadable, if it is.
    cause: Option<String>,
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
        Self { file, stream, names, results, notify, fields, line, readings, echo, waiting, faults }
    }

    pub fn header(&mut self, text: &mut String, ended: bool) -> Result<Option<Dialect>> {
        let Some(header) = csv::header(text, ended, &self.names, self.stream)? else { return Ok(None) };
        text.drain(..header.taken.bytes);
        (self.line, self.fields) = (header.taken.lines, header.fields);
        self.results.write_header(&self.fields)?;
        Ok(Some(header.dialect))
    }

    /// Returns the bytes that it took.
    pub fn csv_rows(&mut self, dialect: &mut Dialect, text: &str, ended: bool) -> Result<usize> {
        let (mut taken, mut cells, width) = (0, Vec::new(), self.fields.len());
        loop {
            let (bytes, lines, mut fault) = match dialect.split(&text[taken..], ended, width, &mut cells) {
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
                for (column, cell) in cells.iter_mut().enumerate() {
                    if let Err(error) = dialect.normalise(cell)
                        && self.fields[column].variable.is_some()
                    {
                        fault.get_or_insert(Fault { column: Some(column), error });
                    }
                    self.echo_cell(column, cell);
                }
                self.row(&cells, fault)?;
            }
            self.line += lines - 1;
        }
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

    /// Returns the bytes that it took.
    pub fn json_rows(&mut self, text: &str) -> Result<usize> {
        for line in text.lines() {
            self.line += 1;
            match serde_json::from_str::<Members>(line) {
                _ if line.trim().is_empty() => {}
                Ok(Members(members)) if members.iter().all(|member| ["null", "\"\""].contains(&&*member.json)) => {}
                Ok(Members(members)) => self.json_row(&members)?,
                Err(error) => {
                    if self.results.summary.rows + self.waiting.len() == 0 {
                        let inputs =
                            self.stream.model().variables().filter(|variable| variable.role() == crate::Role::Input);
                        self.fields =
                            inputs.map(|input| self.names.field(self.stream, input.name())).collect::<Result<_>>()?;
                        self.results.write_header(&self.fields)?;
                    }
                    if !self.results.json {
                        self.echo += &",".repeat(self.fields.len());
                    }
                    self.refuse(format!("line {}, column {}: this is not a JSON object", self.line, error.column()));
                }
            }
        }
        Ok(text.len())
    }

    fn echo_members(&mut self, members: &[Member]) {
        members.iter().for_each(|member| _ = write!(self.echo, "{member},"));
    }

    fn json_row(&mut self, members: &[Member]) -> Result<()> {
        let keys = || members.iter().map(|member| member.key.clone()).collect::<Vec<_>>();
        if self.results.summary.rows + self.waiting.len() == 0 {
            self.fields = self
                .names
                .header(self.stream, &keys(), self.names.key.is_none())
                .map_err(|error| error.in_file(self.file))?;
            self.results.write_header(&self.fields)?;
        }
        let cells: Vec<Cow<'_, str>> = members.iter().map(|member| Cow::Borrowed(&*member.cell)).collect();
        let same = members.iter().map(|member| &member.key).eq(self.fields.iter().map(|field| &field.name));
        if same && self.results.json {
            self.echo_members(members);
            return self.row(&cells, None);
        }
        let own = if same { Ok(self.fields.clone()) } else { self.names.header(self.stream, &keys(), false) };
        if self.results.json {
            if let Ok(own) = &own {
                self.flush()?;
                self.results.name_columns(own);
                self.fields.clone_from(own);
            }
            self.echo_members(members);
        } else {
            // The first row has fixed the columns.
            for column in 0..self.fields.len() {
                let at = own.iter().flatten().position(|field| field.name == self.fields[column].name);
                self.echo_cell(column, at.map_or("", |at| &cells[at]));
            }
        }
        match own {
            Ok(own) => {
                let fixed = std::mem::replace(&mut self.fields, own);
                let taken = self.row(&cells, None);
                self.fields = fixed;
                taken
            }
            Err(error) => self.row(&[], Some(Fault { column: None, error })),
        }
    }

    /// Takes a row whose readings have been echoed.
    fn row(&mut self, cells: &[Cow<'_, str>], fault: Option<Fault>) -> Result<()> {
        match fault.map_or_else(|| self.push(cells), Err) {
            Ok(()) => self.waiting.push(Waiting { end: self.echo.len(), cause: None }),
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
            match field.variable {
                Some(_) if field.is_input && cell.is_empty() && !keyed => {
                    return Err(Fault { column: Some(index), error: Error::invalid("there is no reading") });
                }
                Some(column) if !cell.is_empty() => self
                    .readings
                    .push(self.stream.parse(column, cell).map_err(|error| Fault { column: Some(index), error })?),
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
        self.waiting.push(Waiting { end: self.echo.len(), cause: Some(cause) });
    }

    pub fn flush(&mut self) -> Result<()> {
        let (rows, mut start) = (self.stream.flush()?, 0);
        let mut rows = rows.iter();
        for Waiting { end, cause } in self.waiting.drain(..) {
            let row = cause.as_deref().map_or_else(|| rows.next().ok_or("no result"), Err);
            self.results.write(&self.echo[std::mem::replace(&mut start, end)..end], row)?;
        }
        self.echo.clear();
        self.results.flush()
    }
}
