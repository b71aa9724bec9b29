//! From lines of text to rows of readings, and from those to results in the same order.

mod objects;
mod plain;
mod table;

use std::borrow::Cow;
use std::io::Write;

use hashbrown::HashSet;

use super::Observer;
use super::columns::{self, Field, LISTED, Names};
use super::compare::{Case, Comparer};
use super::decimals::Decimals;
use super::header::{Layout, Search};
use super::results::Results;
use super::status::Summary;
use crate::text::unguarded;
use crate::{Column, Element, Error, Reading, Result, Row, Stream, Warning, csv_cell, json, printable};

/// Unreadable rows that are also told of as notices.
const WARNINGS: usize = 20;
/// Results that wait to be written.
const BATCH: usize = 1 << 15;
/// What other programs write where they have no value, in any letter case.
const NO_VALUE: [&str; 6] = ["NaN", "-NaN", "NA", "N/A", "#N/A", "null"];

fn is_no_value(cell: &str) -> bool {
    cell.is_empty() || NO_VALUE.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

pub struct Streamer<'a> {
    file: &'a str,
    stream: &'a mut Stream,
    names: Names<'a>,
    results: Results,
    pub summary: Summary,
    /// In a test it takes the rows, and nothing is written.
    pub comparer: Option<&'a mut Comparer>,
    pub observer: Option<Observer<'a>>,
    out: &'a mut dyn Write,
    /// What is yet to go to `out`.
    written: Vec<u8>,
    /// The rows that were answered last. Their memory is used again.
    answered: Vec<Row>,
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
    /// Whether all rows are of one device, which keeps its readings as if it had a key.
    is_one_device: bool,
    /// The ignored columns that have been warned of.
    ignored: HashSet<String>,
}

/// A row whose results have not been written yet.
struct Waiting {
    /// Where its part of the echo ends.
    end: usize,
    fate: Fate,
    case: Option<Box<Case>>,
}

/// What has become of a row.
enum Fate {
    /// The stream has it. `missing` are the expected inputs that it has no reading for.
    Pushed {
        missing: Vec<String>,
    },
    /// Its device has kept its readings, but has no results until these inputs have had one too.
    Early {
        awaited: Vec<String>,
    },
    Unreadable {
        cause: String,
    },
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
        results: Results,
        out: &'a mut dyn Write,
        notify: &'a mut dyn FnMut(&str),
    ) -> Self {
        let (fields, line, readings, echo, waiting, faults) = Default::default();
        let (decimals, has_columns, expected) = Default::default();
        Self {
            file,
            stream,
            names,
            summary: results.statuses.summary(),
            results,
            comparer: None,
            observer: None,
            out,
            written: Vec::new(),
            answered: Vec::new(),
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
            is_one_device: false,
            ignored: HashSet::new(),
        }
    }

    /// Takes over where the search for the header has ended.
    pub fn begin(&mut self, layout: &Layout, search: &Search) {
        self.line = search.lines;
        // A carried input keeps its last value where a JSON row leaves it out.
        let is_carried_json = matches!(layout, Layout::Json) && self.stream.carries();
        self.is_one_device = is_carried_json && self.names.key.is_none() && !self.stream.is_strict;
        match layout {
            Layout::Json if search.titles > 0 => {
                self.warn(search.lines, "the lines up to here are not JSON, and are left out");
            }
            Layout::Json => {}
            Layout::Table { fields, has_header: true, .. } => self.fix_columns(fields.clone(), search.lines),
            Layout::Table { fields, has_header: false, .. } => {
                let names: Vec<&str> = fields.iter().take(LISTED).map(|field| &*field.name).collect();
                let message = format!("there is no header, so the columns are taken as: {}", names.join(", "));
                self.warn(search.lines + 1, &message);
                self.fix_columns(fields.clone(), search.lines + 1);
            }
        }
        // Without a key, a table's row that lacks an input is unreadable, so no row needs looking through.
        if self.names.key.is_none() {
            self.expected.clear();
        }
    }

    fn warn(&mut self, line: usize, message: &str) {
        (self.notify)(&printable(&format!("warning: {}: line {line}: {message}", self.file)));
    }

    /// Makes these the columns of the output, and says what they leave out.
    fn fix_columns(&mut self, fields: Vec<Field>, line: usize) {
        self.expect(&fields, line);
        self.fields = fields;
        self.results.write_header(&self.fields, &mut self.written);
    }

    /// From now on, a row that lacks one of these inputs says so. The first columns get a warning for any others.
    fn expect(&mut self, fields: &[Field], line: usize) {
        if !std::mem::replace(&mut self.has_columns, true) {
            let untested = self.comparer.as_ref().and_then(|_| columns::untested(self.stream, fields));
            columns::warning(self.stream, fields)
                .into_iter()
                .chain(untested)
                .for_each(|warning| self.warn(line, &warning));
        }
        for Warning { message, .. } in columns::ignored(self.stream, fields).collect::<Vec<_>>() {
            if self.ignored.len() < LISTED && self.ignored.insert(message.clone()) {
                self.warn(line, &message);
            }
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
        match fault.map_or_else(|| self.case(cells), Err).and_then(|case| Ok((self.push(cells)?, case))) {
            Ok((fate, case)) => self.waiting.push(Waiting { end: self.echo.len(), fate, case }),
            Err(Fault { column: Some(column), error }) => {
                let name = self.fields.get(column).map_or(String::new(), |field| format!(" ({})", field.name));
                self.refuse(format!("line {}, column {}{name}: {}", self.line, column + 1, error.brief()));
            }
            Err(Fault { column: None, error }) => self.refuse(format!("line {}: {}", self.line, error.brief())),
        }
        if self.waiting.len() * self.results.width() >= BATCH { self.flush() } else { Ok(()) }
    }

    /// What a row of a test expects.
    #[inline]
    fn case(&self, cells: &[Cow<'_, str>]) -> Result<Option<Box<Case>>, Fault> {
        if self.comparer.is_none() {
            return Ok(None);
        }
        let (mut expected, mut readings) = (Vec::new(), Vec::new());
        for (index, (field, cell)) in self.fields.iter().zip(cells).enumerate() {
            let Some(place) = field.expected else {
                let is_shown = (field.variable.is_some() || field.is_key) && !cell.is_empty();
                readings.extend(is_shown.then(|| format!("{} = {cell}", field.name)));
                continue;
            };
            let universe = self.stream.model().universe_of(self.stream.numbers.results[place]);
            let mut names = [&**cell, unguarded(cell)].into_iter().map(|name| Element::Name(name.into()));
            let number = cell.parse().ok().filter(|x: &f64| x.is_finite() && universe.is_numeric());
            let value = number.map(Element::Number).or_else(|| names.find(|name| universe.index_of(name).is_some()));
            if value.is_none() && !is_no_value(cell) {
                let what = if universe.is_numeric() { "a number" } else { "an element" };
                let error =
                    Error::syntax(format!("the expected result `{}` is not {what}", crate::error::shorten(cell)));
                return Err(Fault { column: Some(index), error });
            }
            expected.push((place, value));
        }
        Ok(Some(Box::new(Case { line: self.line, readings: readings.join(", "), expected })))
    }

    fn push(&mut self, cells: &[Cow<'_, str>]) -> Result<Fate, Fault> {
        let (mut key, keyed) = (None, self.names.key.is_some());
        self.readings.clear();
        for (index, (field, cell)) in self.fields.iter().zip(cells).enumerate() {
            key = key.or((field.is_key && !cell.is_empty()).then_some(&**cell));
            let Some(column) = field.variable else { continue };
            match (!cell.is_empty()).then(|| self.stream.parse(column, cell)) {
                Some(Ok(reading)) => self.readings.push(reading),
                Some(Err(error)) if !is_no_value(cell) => {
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
        let device = if self.is_one_device { Some("") } else { key };
        let Err(error) = self.stream.push(device, &self.readings) else {
            let missing = if self.expected.is_empty() { Vec::new() } else { self.stream.missing(&self.expected) };
            return Ok(Fate::Pushed { missing });
        };
        match device {
            // Each reading is of a variable that takes one, so a device's row is refused only for what it still lacks.
            Some(device) if !self.stream.is_strict => Ok(Fate::Early { awaited: self.stream.awaited(device) }),
            _ => Err(Fault { column: None, error }),
        }
    }

    fn refuse(&mut self, cause: String) {
        self.faults += 1;
        if self.faults <= WARNINGS {
            (self.notify)(&printable(&format!("error: {}: {cause}", self.file)));
        }
        self.waiting.push(Waiting { end: self.echo.len(), fate: Fate::Unreadable { cause }, case: None });
    }

    pub fn flush(&mut self) -> Result<()> {
        self.stream.flush_into(&mut self.answered)?;
        let Self { results, summary, written, .. } = self;
        let (mut rows, mut start) = (self.answered.iter(), 0);
        for Waiting { end, fate, case } in self.waiting.drain(..) {
            let echo = self.echo[std::mem::replace(&mut start, end)..end].strip_suffix(',');
            let row = if let Fate::Pushed { .. } = fate { rows.next() } else { None };
            if let Some(observe) = &mut self.observer {
                observe(row);
            }
            let status = match &fate {
                Fate::Pushed { missing } => {
                    let row = row.ok_or_else(|| Error::internal("a row has no result"))?;
                    results.statuses.count(row, missing, summary)
                }
                Fate::Early { awaited } => Some(summary.count_early(awaited)),
                Fate::Unreadable { cause } => Some(summary.count_unreadable(cause)),
            };
            match (self.comparer.as_mut().zip(case), row) {
                (Some((comparer, case)), row) => comparer.compare(summary.rows, *case, row, status),
                (None, Some(row)) => results.write(echo, row, status, written),
                (None, None) => results.write_without_results(echo, &status.unwrap_or_default(), written),
            }
        }
        self.echo.clear();
        self.out.write_all(written)?;
        written.clear();
        Ok(self.out.flush()?)
    }
}
