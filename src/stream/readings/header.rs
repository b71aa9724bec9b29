//! The search for what a file's rows are: JSON Lines, or a table with a header.

use std::borrow::Cow;

use super::columns::{Field, Names};
use super::csv::{Dialect, Extent, Record};
use super::members::Members;
use crate::{Error, Result, Stream};

/// Lines that may stand above the header, not counting empty ones.
const TITLES: usize = 50;
const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

pub enum Layout {
    Json,
    Table { dialect: Box<Dialect>, fields: Vec<Field>, has_header: bool },
}

/// The line that came nearest to being the header.
struct Miss {
    variables: usize,
    line: usize,
    error: Error,
}

/// A line, split as one dialect would.
struct Candidate {
    delimiter: Option<u8>,
    cells: Vec<String>,
    /// How many cells name a variable.
    variables: usize,
    extent: Extent,
}

/// It keeps its place between reads, so that no line is looked at twice.
#[derive(Default)]
pub struct Search {
    /// The lines that have been taken.
    pub lines: usize,
    /// How many of those were neither empty nor the header.
    pub titles: usize,
    nearest: Option<Miss>,
}

fn are_numbers<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    cells.all(|cell| cell.parse::<f64>().is_ok())
}

/// The way to split the first record that names the most variables. `None` if a quoted cell is not yet whole.
fn split(text: &str, ended: bool, names: &Names<'_>) -> Option<Candidate> {
    // fuzzylite and NumPy write their headers as comments.
    let uncommented = text.trim_start_matches(['#', ' ']);
    let starts: &[&str] = if uncommented.len() < text.len() { &[text, uncommented] } else { &[text] };
    let (mut best, mut cells): (_, Vec<Cow<'_, str>>) = (None::<Candidate>, Vec::new());
    for delimiter in [None, Some(b'|'), Some(b'\t'), Some(b';'), Some(b','), Some(b' ')] {
        let mut dialect = Dialect::new(delimiter);
        for &start in starts {
            let mut extent = match dialect.split(start, ended, None, &mut cells) {
                Record::Whole(extent) => extent,
                Record::Unclosed(bytes) => Extent { bytes, lines: 1 },
                Record::Waiting if delimiter.is_some() => return None,
                Record::Waiting => continue,
            };
            extent.bytes += text.len() - start.len();
            let variables = cells.iter().filter(|cell| names.is_variable(cell)).count();
            // The words of a title must not pass for columns, nor a title's stray quote swallow the header.
            if (delimiter == Some(b' ') && variables < cells.len()) || (extent.lines > 1 && variables == 0) {
                continue;
            }
            if best.as_ref().is_none_or(|best| (variables, cells.len()) > (best.variables, best.cells.len())) {
                let cells = cells.iter().map(|cell| cell.to_string()).collect();
                best = Some(Candidate { delimiter, cells, variables, extent });
            }
        }
    }
    let line = Extent { bytes: text.find('\n').map_or(text.len(), |end| end + 1), lines: 1 };
    best.or(Some(Candidate { delimiter: None, cells: Vec::new(), variables: 0, extent: line }))
}

/// A title can be a variable's name, but then a line of names follows it, and no reading.
fn is_title(candidate: &Candidate, fields: &[Field], rest: &str, names: &Names<'_>, stream: &mut Stream) -> bool {
    let next = rest.lines().find(|line| !line.trim().is_empty()).unwrap_or_default().trim();
    let names_follow = next.split(DELIMITERS).any(|cell| names.is_variable(cell.trim_matches('"')));
    match candidate.delimiter {
        None => names_follow && fields[0].variable.is_none_or(|column| stream.parse(column, next).is_err()),
        Some(b' ') => names_follow && next.contains(DELIMITERS),
        Some(_) => false,
    }
}

impl Search {
    /// Takes all that stands before the first row out of `text`. `None` if more input may bring the header.
    pub fn advance(
        &mut self,
        text: &mut String,
        ended: bool,
        names: &Names<'_>,
        stream: &mut Stream,
    ) -> Result<Option<Layout>> {
        let (mut taken, mut layout) = (0, None);
        while let (None, Some(line)) = (&layout, text[taken..].split_inclusive('\n').next()) {
            if line.chars().all(|c| c.is_whitespace() || DELIMITERS.contains(&c)) {
                (taken, self.lines) = (taken + line.len(), self.lines + 1);
                continue;
            }
            layout = self.headless(&text[taken..], line.trim(), names, stream)?;
            if layout.is_some() {
                break;
            }
            let Some(mut candidate) = split(&text[taken..], ended, names) else { break };
            let first_line = self.lines + 1;
            (taken, self.lines) = (taken + candidate.extent.bytes, self.lines + candidate.extent.lines);
            while candidate.cells.pop_if(|cell| cell.is_empty()).is_some() {}
            match names.header(stream, &candidate.cells, true) {
                Ok(fields) if is_title(&candidate, &fields, &text[taken..], names, stream) => self.titles += 1,
                Ok(fields) => {
                    layout = Some(Layout::Table {
                        dialect: Box::new(Dialect::new(candidate.delimiter)),
                        fields,
                        has_header: true,
                    });
                }
                Err(error) => self.miss(&candidate, first_line, error)?,
            }
        }
        text.drain(..taken);
        if layout.is_none() && ended { Err(self.failure()) } else { Ok(layout) }
    }

    /// The layout, if `line` is a row already: a JSON object, or numbers between spaces as fuzzylite writes them.
    fn headless(&self, text: &str, line: &str, names: &Names<'_>, stream: &Stream) -> Result<Option<Layout>> {
        if self.titles == 0
            && text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'))
        {
            return Err(Error::syntax("this is a JSON array").help("give JSON Lines: one object to a line"));
        }
        if line.starts_with('{') && (self.titles == 0 || serde_json::from_str::<Members>(line).is_ok()) {
            return Ok(Some(Layout::Json));
        }
        // Below a line that may be a misspelt header, or beside one number that may be a title, order would be a guess.
        let count = line.split(' ').filter(|cell| !cell.is_empty()).count();
        if self.titles > 0 || names.key.is_some() || !are_numbers(line.split(' ').filter(|cell| !cell.is_empty())) {
            return Ok(None);
        }
        let next_is_row = text
            .lines()
            .skip(1)
            .find(|next| !next.trim().is_empty())
            .is_none_or(|next| are_numbers(next.split_whitespace()));
        let (Some(order), true) = (Names::in_order(stream, count), count > 1 || next_is_row) else { return Ok(None) };
        let fields = names.header(stream, &order, true)?;
        Ok(Some(Layout::Table { dialect: Box::new(Dialect::new(Some(b' '))), fields, has_header: false }))
    }

    /// Notes a line that is no header, and fails if none can follow.
    fn miss(&mut self, candidate: &Candidate, line: usize, error: Error) -> Result<()> {
        let is_row = candidate.cells.len() > 1 && are_numbers(candidate.cells.iter().map(String::as_str));
        let has_numbers = candidate.variables == 0 && candidate.cells.iter().any(|cell| cell.parse::<f64>().is_ok());
        if self.nearest.as_ref().is_none_or(|nearest| candidate.variables > nearest.variables) {
            let error = if has_numbers {
                let missing = Error::syntax("this is a row of numbers, and no header stands above it");
                error.diagnostics()[0].help.iter().fold(missing, Error::help)
            } else {
                error
            };
            self.nearest = Some(Miss { variables: candidate.variables, line, error });
        }
        self.titles += 1;
        if is_row || self.titles == TITLES { Err(self.failure()) } else { Ok(()) }
    }

    fn failure(&self) -> Error {
        let Some(Miss { line, error, .. }) = &self.nearest else {
            return Error::syntax("there are no readings, and no header");
        };
        let first = &error.diagnostics()[0];
        first.help.iter().fold(Error::of(first.kind, format!("line {line}: {}", first.message)), Error::help)
    }
}
