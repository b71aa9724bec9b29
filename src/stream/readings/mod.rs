//! Readings as CSV or JSON Lines in, and a row of results out for each. `docs/streams.md` says what is taken.
//!
//! ```
//! use gradus::readings::Readings;
//! use gradus::{Model, Options, Stream};
//!
//! let mut stream = Stream::new(Model::load("examples/heater.rules")?, &Options::default())?;
//! let mut results = Vec::new();
//! let summary = Readings::new("room\n10\nwarm\n".as_bytes()).answer(&mut stream, &mut results)?;
//! assert_eq!((summary.ok, summary.unreadable), (1, 1));
//! assert!(results.starts_with(b"room,power,transient,period,status\n10,90.3"));
//! # Ok::<(), gradus::Error>(())
//! ```

mod columns;
mod compare;
mod csv;
mod decimals;
mod header;
mod lines;
mod members;
mod results;
mod rows;
mod status;

use std::io::{Read, Write};

pub use compare::{Comparison, Mismatch};
pub(crate) use results::write_number;
pub(crate) use status::Statuses;
pub use status::Summary;

use self::columns::Names;
use self::compare::Comparer;
use self::header::{Layout, Search};
use self::lines::Lines;
use self::results::Results;
use self::rows::Streamer;
use crate::{Error, Result, Row, Stream};

/// How rows are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// CSV with a header.
    Csv,
    /// JSON Lines.
    Json,
}

/// A file or a pipe of readings, and how to take them.
pub struct Readings<'a> {
    input: Box<dyn Read + 'a>,
    name: String,
    key: Option<String>,
    format: Option<Format>,
    notify: Box<dyn FnMut(&str) + 'a>,
    observer: Option<Observer<'a>>,
}

/// It is told of each row's results in turn, and of `None` for a row that cannot be read.
type Observer<'a> = Box<dyn FnMut(Option<&Row>) + 'a>;

impl<'a> Readings<'a> {
    /// Readings in any of the encodings and dialects that `gradus stream` takes.
    pub fn new(input: impl Read + 'a) -> Self {
        let (input, name, notify) = (Box::new(input), "the readings".into(), Box::new(|_: &str| ()));
        Self { input, name, key: None, format: None, notify, observer: None }
    }

    /// What errors call them.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The column that names a device. Each device keeps its last readings.
    #[must_use]
    pub fn key(self, column: impl Into<String>) -> Self {
        Self { key: Some(column.into()), ..self }
    }

    /// How to write the results. The default is as the readings are.
    #[must_use]
    pub fn results_as(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Where to send warnings, and the causes of the first unreadable rows. Each is a line for a person.
    #[must_use]
    pub fn on_notice(self, notify: impl FnMut(&str) + 'a) -> Self {
        Self { notify: Box::new(notify), ..self }
    }

    /// Writes a row of results for each row of readings, until those end. Whatever has arrived is derived as one
    /// batch and flushed, so a file is quick and a slow pipe is answered at once.
    pub fn answer(self, stream: &mut Stream, mut out: impl Write) -> Result<Summary> {
        self.run(stream, &mut out, None)
    }

    /// As [`Readings::answer`], but the results go to `observer` as values.
    #[cfg(feature = "cli")]
    pub(crate) fn observe(self, stream: &mut Stream, observer: impl FnMut(Option<&Row>) + 'a) -> Result<Summary> {
        Self { observer: Some(Box::new(observer)), ..self }.answer(stream, std::io::sink())
    }

    /// Takes the columns that are named after results for what is expected, and compares. A number may be off by
    /// `tolerance`, and an empty cell expects no result.
    ///
    /// ```
    /// use gradus::readings::Readings;
    /// use gradus::{Model, Options, Stream};
    ///
    /// let mut stream = Stream::new(Model::load("examples/heater.rules")?, &Options::default())?;
    /// let comparison = Readings::new("room,power\n10,90.3\n21,0\n".as_bytes()).test(&mut stream, 0.1)?;
    /// assert_eq!((comparison.failed, comparison.differences[0].line), (1, 3));
    /// # Ok::<(), gradus::Error>(())
    /// ```
    pub fn test(self, stream: &mut Stream, tolerance: f64) -> Result<Comparison> {
        if !(tolerance >= 0.0 && tolerance.is_finite()) {
            return Err(Error::invalid("the tolerance must be a number from 0"));
        }
        let (name, results) = (self.name.clone(), stream.results().map(String::from).collect());
        let mut comparer = Comparer::new(results, tolerance);
        let summary = Self { format: None, ..self }.run(stream, &mut std::io::sink(), Some(&mut comparer))?;
        match (comparer.compared, summary.rows) {
            (0, 0) => Err(Error::invalid("the table has no rows, so nothing is tested").in_file(name)),
            (0, rows) if rows > summary.unreadable => Err(columns::nothing_expected(stream).in_file(name)),
            _ => Ok(comparer.finish(&summary)),
        }
    }

    fn run(self, stream: &mut Stream, out: &mut dyn Write, comparer: Option<&mut Comparer>) -> Result<Summary> {
        let Self { input, name, key, format, mut notify, observer } = self;
        let in_file = |error: Error| error.in_file(&name);
        let (mut lines, mut text) = (Lines::new(input), String::new());
        let (names, mut search) = (Names::new(stream, key.as_deref(), comparer.is_some()), Search::default());
        let mut layout = loop {
            lines.read(&mut text, &mut notify).map_err(in_file)?;
            if let Some(layout) = search.advance(&mut text, lines.ended, &names, stream).map_err(in_file)? {
                break layout;
            }
        };
        let json = format.map_or(matches!(layout, Layout::Json), |format| format == Format::Json);
        let (results, options) = (Results::new(stream, json), stream.options.clone());
        let mut streamer = Streamer::new(&name, stream, names, results, out, &mut *notify);
        (streamer.comparer, streamer.observer) = (comparer, observer);
        streamer.begin(&layout, &search);
        loop {
            let taken = match &mut layout {
                Layout::Table { dialect, .. } => streamer.csv_rows(dialect, &text, lines.ended)?,
                Layout::Json => streamer.json_rows(&text)?,
            };
            text.drain(..taken);
            streamer.flush()?;
            if lines.ended {
                return Ok(streamer.summary);
            }
            options.progress.report(format_args!("{} rows", streamer.summary.rows));
            lines.read(&mut text, streamer.notify).map_err(in_file)?;
        }
    }
}

impl std::fmt::Debug for Readings<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Readings({:?})", self.name)
    }
}
