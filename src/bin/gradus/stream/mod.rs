//! `gradus stream`. Whatever has arrived is one batch, so a file is quick and a slow pipe is answered at once.

mod columns;
mod csv;
mod lines;
mod report;

use std::borrow::Cow;
use std::io::{Read, Write};
use std::path::PathBuf;

use gradus::{Error, Reading, Result, Stream, csv_cell, printable};
use serde_json::{Map, Value, json};

use self::columns::{Field, Names};
use self::csv::{Dialect, Record};
use self::lines::Lines;
use self::report::Report;
use crate::open::{self, Limits, Source};
use crate::{Status, terminal};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// CSV with a header, or JSON Lines; standard input if left out or `-`
    readings: Option<PathBuf>,
    /// The column that names a device; each device keeps its last readings
    #[arg(long, value_name = "COLUMN")]
    key: Option<String>,
    /// How to print the results [default: as the readings are]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Csv,
    Json,
}

/// Unreadable rows that are also named on standard error.
const WARNINGS: usize = 20;
/// Results that wait to be written.
const BATCH: usize = 1 << 16;

struct Streamer<'a> {
    file: String,
    stream: Stream,
    names: Names<'a>,
    report: Report,
    fields: Vec<Field>,
    /// The number of the last line that was taken.
    line: usize,
    readings: Vec<Reading>,
    /// The readings of the waiting rows as they will be written, and for each row its end and any fault.
    echo: String,
    waiting: Vec<(usize, Option<String>)>,
    faults: usize,
}

pub fn main(args: &Args) -> Result<Status> {
    let stream = Stream::new(args.source.load()?, &args.limits.options(open::cores()))?;
    let path = args.readings.as_ref().filter(|path| path.as_os_str() != "-");
    let file = path.map_or("standard input".into(), |path| path.display().to_string());
    let in_file = |error: Error| error.in_file(&file);
    let input: Box<dyn Read> = match path {
        Some(path) => Box::new(std::fs::File::open(path).map_err(|error| in_file(error.into()))?),
        None => {
            // A pipe may be idle for hours, which is no slow work.
            terminal::idle();
            Box::new(std::io::stdin())
        }
    };
    let (mut lines, mut text) = (Lines::new(input), String::new());
    while text.trim().is_empty() && !lines.ended {
        lines.read(&mut text).map_err(in_file)?;
    }
    if text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{')) {
        return Err(in_file(Error::new("this is a JSON array").help("give JSON Lines: one object to a line")));
    }
    let json = text.trim_start().starts_with('{');
    let (names, report) = (
        Names::new(&stream, args.key.as_deref()),
        Report::new(&stream, args.format.map_or(json, |f| f == Format::Json)),
    );
    let (fields, line, readings, echo, waiting, faults) = Default::default();
    let mut streamer =
        Streamer { file: file.clone(), stream, names, report, fields, line, readings, echo, waiting, faults };
    let mut dialect = None;
    loop {
        if !json && dialect.is_none() {
            dialect = streamer.header(&mut text, lines.ended).map_err(in_file)?;
        }
        let taken = match &mut dialect {
            Some(dialect) => streamer.csv_rows(dialect, &text, lines.ended)?,
            None if json => streamer.json_rows(&text)?,
            None => 0,
        };
        text.drain(..taken);
        streamer.flush()?;
        if lines.ended {
            open::abandon(streamer.stream);
            return streamer.report.finish();
        }
        terminal::PROGRESS.report(format_args!("{} rows", streamer.report.rows()));
        lines.read(&mut text).map_err(in_file)?;
    }
}

impl Streamer<'_> {
    fn header(&mut self, text: &mut String, ended: bool) -> Result<Option<Dialect>> {
        let Some(header) = csv::header(text, ended, &self.names, &self.stream)? else { return Ok(None) };
        text.drain(..header.taken.0);
        (self.line, self.fields) = (header.taken.1, header.fields);
        self.report.write_header(&self.fields)?;
        Ok(Some(header.dialect))
    }

    /// Returns the bytes that it took.
    fn csv_rows(&mut self, dialect: &mut Dialect, text: &str, ended: bool) -> Result<usize> {
        let (mut taken, mut cells, width) = (0, Vec::new(), self.fields.len());
        loop {
            let (bytes, lines, mut fault) = match dialect.split(&text[taken..], ended, width, &mut cells) {
                Record::Whole(bytes, lines) => (bytes, lines, None),
                Record::Unclosed(bytes) => (bytes, 1, Some((None, Error::new("a quote is never closed")))),
                Record::Waiting => return Ok(taken),
            };
            taken += bytes;
            self.line += 1;
            if fault.is_some() || cells.iter().any(|cell| !cell.is_empty()) {
                if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                    let error = Error::new(format!("the row has {} cells, but the header has {width}", cells.len()));
                    fault =
                        Some((Some(width), error.help("if commas mark decimals, separate the cells with semicolons")));
                }
                cells.resize(width, Cow::Borrowed(""));
                for (column, cell) in cells.iter_mut().enumerate() {
                    let ambiguous = dialect.normalise(cell).err().filter(|_| self.fields[column].variable.is_some());
                    fault = fault.or(ambiguous.map(|error| (Some(column), error)));
                    self.echo_cell(column, cell);
                }
                self.row(&cells, fault)?;
            }
            self.line += lines - 1;
        }
    }

    fn echo_cell(&mut self, column: usize, cell: &str) {
        if self.report.json {
            let value =
                cell.parse().map_or_else(|_| if cell.is_empty() { Value::Null } else { json!(cell) }, Value::Number);
            self.echo += &format!("{}:{value}", json!(self.fields[column].name));
        } else {
            self.echo += &csv_cell(cell);
        }
        self.echo.push(',');
    }

    fn json_rows(&mut self, text: &str) -> Result<usize> {
        for line in text.lines() {
            self.line += 1;
            match serde_json::from_str::<Map<String, Value>>(line) {
                _ if line.trim().is_empty() => {}
                Ok(members) if members.values().all(|value| value.is_null() || value == "") => {}
                Ok(members) => self.json_row(&members)?,
                Err(error) => {
                    if self.report.rows() + self.waiting.len() == 0 {
                        let inputs =
                            self.stream.model().variables().filter(|variable| variable.role() == gradus::Role::Input);
                        self.fields =
                            inputs.map(|input| self.names.field(&self.stream, input.name())).collect::<Result<_>>()?;
                        self.report.write_header(&self.fields)?;
                    }
                    self.echo.extend(self.fields.iter().filter(|_| !self.report.json).map(|_| ','));
                    self.refuse(format!("line {}, column {}: this is not a JSON object", self.line, error.column()));
                }
            }
        }
        Ok(text.len())
    }

    fn json_row(&mut self, members: &Map<String, Value>) -> Result<()> {
        let keys: Vec<String> = members.keys().cloned().collect();
        if self.report.rows() + self.waiting.len() == 0 {
            self.fields = self
                .names
                .header(&self.stream, &keys, self.names.key.is_none())
                .map_err(|error| error.in_file(&self.file))?;
            self.report.write_header(&self.fields)?;
        }
        let same = keys.iter().eq(self.fields.iter().map(|field| &field.name));
        let own = if same { Ok(self.fields.clone()) } else { self.names.header(&self.stream, &keys, false) };
        let plain = |value: &'_ Value| {
            if value.is_null() {
                String::new()
            } else {
                value.as_str().map_or_else(|| value.to_string(), |text| text.trim().into())
            }
        };
        let cells: Vec<Cow<'_, str>> = members.values().map(|value| plain(value).into()).collect();
        if self.report.json {
            if let (false, Ok(own)) = (same, &own) {
                self.flush()?;
                self.report.name_columns(own);
                self.fields.clone_from(own);
            }
            self.echo.extend(members.iter().map(|(key, value)| format!("{}:{value},", json!(key))));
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
            Err(error) => self.row(&[], Some((None, error))),
        }
    }

    /// Takes a row whose readings have been echoed. A fault comes with its column.
    fn row(&mut self, cells: &[Cow<'_, str>], fault: Option<(Option<usize>, Error)>) -> Result<()> {
        match fault.map_or_else(|| self.push(cells), Err) {
            Ok(()) => self.waiting.push((self.echo.len(), None)),
            Err((Some(column), error)) => {
                let name = self.fields.get(column).map_or(String::new(), |field| format!(" ({})", field.name));
                self.refuse(format!("line {}, column {}{name}: {}", self.line, column + 1, error.brief()));
            }
            Err((None, error)) => self.refuse(format!("line {}: {}", self.line, error.brief())),
        }
        if self.waiting.len() * self.report.width() >= BATCH { self.flush() } else { Ok(()) }
    }

    fn push(&mut self, cells: &[Cow<'_, str>]) -> Result<(), (Option<usize>, Error)> {
        let (mut key, keyed) = (None, self.names.key.is_some());
        self.readings.clear();
        for (index, (field, cell)) in self.fields.iter().zip(cells).enumerate() {
            key = key.or((field.is_key && !cell.is_empty()).then_some(&**cell));
            match field.variable {
                Some((_, true)) if cell.is_empty() && !keyed => {
                    return Err((Some(index), Error::new("there is no reading")));
                }
                Some((column, _)) if !cell.is_empty() => {
                    self.readings.push(self.stream.parse(column, cell).map_err(|error| (Some(index), error))?)
                }
                _ => {}
            }
        }
        if keyed && key.is_none() {
            return Err((self.fields.iter().position(|field| field.is_key), Error::new("there is no key")));
        }
        self.stream.push(key, &self.readings).map_err(|error| (None, error))
    }

    fn refuse(&mut self, cause: String) {
        self.faults += 1;
        if self.faults <= WARNINGS {
            terminal::note(printable(&format!("error: {}: {cause}", self.file)));
        }
        self.waiting.push((self.echo.len(), Some(cause)));
    }

    fn flush(&mut self) -> Result<()> {
        let (rows, mut start) = (self.stream.flush()?, 0);
        let mut rows = rows.iter();
        for (end, fault) in self.waiting.drain(..) {
            let row = fault.as_deref().map_or_else(|| rows.next().ok_or("no result"), Err);
            self.report.write(&self.echo[std::mem::replace(&mut start, end)..end], row)?;
        }
        self.echo.clear();
        Ok(self.report.out.flush()?)
    }
}
