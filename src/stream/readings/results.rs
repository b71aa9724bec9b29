//! Rows of results as CSV or JSON Lines, and the count of each status.

use std::fmt;
use std::io::{BufWriter, Write};

use super::columns::{Field, LISTED};
use crate::{Element, Result, Row, Stream, csv_cell, json, plural, quote};

/// How many rows had each status. A row may have several. `Display` gives the counts as one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// All rows.
    pub rows: usize,
    /// The rows with none of the statuses below.
    pub ok: usize,
    /// The rows in which no rule of some result fired.
    pub unfired: usize,
    /// The rows with a reading outside its range.
    pub out_of_range: usize,
    /// The rows that never settle.
    pub cycles: usize,
    /// The rows for which a limit came first.
    pub undecided: usize,
    /// The rows that could not be read.
    pub unreadable: usize,
    /// The rows in which an `expect` fails. That is no status, so they may be `ok` too.
    pub failed_expects: usize,
    /// The rows that lack a reading which other rows have, so that its declared value stood in.
    pub incomplete: usize,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rows, ok, unfired, out_of_range, cycles, undecided, unreadable, failed_expects, incomplete } = *self;
        write!(f, "{}: {ok} ok, {unfired} no rule fired, {out_of_range} out of range, ", plural(rows, "row"))?;
        write!(f, "{cycles} cycles, {undecided} undecided, {unreadable} unreadable")?;
        if incomplete > 0 {
            write!(f, ", {incomplete} without a reading")?;
        }
        if failed_expects > 0 { write!(f, "; an `expect` fails in {failed_expects}") } else { Ok(()) }
    }
}

/// JSON allows the control characters past ASCII as they are, but a terminal may obey them.
fn inert(json: &str) -> std::borrow::Cow<'_, str> {
    if json.is_ascii() {
        return json.into();
    }
    json.chars().map(|c| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() }).collect()
}

pub struct Results<'a> {
    out: BufWriter<&'a mut dyn Write>,
    pub json: bool,
    /// The names of the columns after the readings, of which `results` are variables.
    names: Vec<String>,
    results: usize,
    /// The names, quoted or escaped as the output needs them.
    labels: Vec<String>,
    pub summary: Summary,
}

impl<'a> Results<'a> {
    pub fn new(stream: &Stream, json: bool, out: &'a mut dyn Write) -> Self {
        let mut names: Vec<String> = stream.results().map(String::from).collect();
        let results = names.len();
        names.extend(
            ["transient".into(), "period".into()]
                .into_iter()
                .chain(stream.model().expectations())
                .chain(["status".into()]),
        );
        Self {
            out: BufWriter::with_capacity(1 << 16, out),
            json,
            labels: Vec::new(),
            names,
            results,
            summary: Summary::default(),
        }
    }

    /// Chooses names that the readings' columns do not have.
    pub fn name_columns(&mut self, fields: &[Field]) {
        let mut taken: std::collections::HashSet<String> = fields.iter().map(|field| field.name.clone()).collect();
        // The fixed columns choose first, so that an output named `status` cannot displace one.
        let mut labels: Vec<String> = self.names.iter().rev().cloned().collect();
        for label in &mut labels {
            while !taken.insert(label.clone()) {
                *label += ".result";
            }
        }
        self.labels = labels
            .iter()
            .rev()
            .map(|name| if self.json { format!("{}:", json::string(name)) } else { csv_cell(name).into() })
            .collect();
    }

    pub fn write_header(&mut self, fields: &[Field]) -> Result<()> {
        self.name_columns(fields);
        if !self.json {
            fields.iter().try_for_each(|field| write!(self.out, "{},", csv_cell(&field.name)))?;
            writeln!(self.out, "{}", self.labels.join(","))?;
        }
        Ok(())
    }

    fn begin(&mut self, column: usize) -> Result<()> {
        self.out.write_all(if column > 0 { b"," } else { b"" })?;
        Ok(self.out.write_all(if self.json { self.labels[column].as_bytes() } else { b"" })?)
    }

    fn cell(&mut self, column: usize, value: Option<impl std::fmt::Display>) -> Result<()> {
        self.begin(column)?;
        Ok(match value {
            Some(value) => write!(self.out, "{value}"),
            None => self.out.write_all(if self.json { b"null" } else { b"" }),
        }?)
    }

    /// Degrees have nine decimals, so further ones are noise. Printing an integer is also several times quicker.
    fn number(&mut self, column: usize, x: f64) -> Result<()> {
        if !(1e-3..1e6).contains(&x.abs()) {
            return self.cell(column, Some(Element::Number(x)));
        }
        let (mut text, mut rest, mut start) = ([b'.'; 20], (x.abs() * 1e9 + 0.5) as u64, 20);
        while rest > 0 || start > 9 {
            start -= if start == 11 { 2 } else { 1 };
            text[start] = b'0' + (rest % 10) as u8;
            rest /= 10;
        }
        let zeros = text.iter().rev().take_while(|digit| **digit == b'0').count();
        text[start - 1] = b'-';
        self.begin(column)?;
        Ok(self.out.write_all(&text[start - usize::from(x < 0.0)..if zeros == 9 { 10 } else { 20 - zeros }])?)
    }

    /// Nearly all are one digit.
    fn count(&mut self, column: usize, count: Option<usize>) -> Result<()> {
        let Some(digit @ 0..10) = count else { return self.cell(column, count) };
        self.begin(column)?;
        Ok(self.out.write_all(&[b'0' + digit as u8])?)
    }

    fn text(&mut self, column: usize, text: &str) -> Result<()> {
        self.begin(column)?;
        Ok(if self.json {
            self.out.write_all(inert(&json::string(text)).as_bytes())
        } else {
            self.out.write_all(csv_cell(text).as_bytes())
        }?)
    }

    /// `echo` is the row's readings as they are to be written, each with its comma. `missing` are the inputs that it lacks.
    pub fn write(&mut self, echo: &str, row: Result<&Row, &str>, missing: &[String]) -> Result<()> {
        self.summary.rows += 1;
        self.out.write_all(if self.json { b"{" } else { b"" })?;
        self.out.write_all(if self.json { inert(echo) } else { echo.into() }.as_bytes())?;
        let last = self.names.len() - 1;
        let status = match row {
            Ok(row) => {
                for (column, value) in row.values.iter().enumerate() {
                    match value {
                        Some(Element::Name(name)) => self.text(column, name)?,
                        Some(Element::Number(x)) => self.number(column, *x)?,
                        _ => self.cell(column, None::<u8>)?,
                    }
                }
                self.count(self.results, row.transient)?;
                let short = row.period.as_ref().and_then(|period| period.to_usize());
                if short.is_some() {
                    self.count(self.results + 1, short)
                } else {
                    self.cell(self.results + 1, row.period.as_ref())
                }?;
                (self.results + 2..).zip(&row.expects).try_for_each(|(column, holds)| self.cell(column, *holds))?;
                self.status(row, missing)
            }
            Err(cause) => {
                (0..last).try_for_each(|column| self.cell(column, None::<u8>))?;
                self.summary.unreadable += 1;
                format!("unreadable: {cause}")
            }
        };
        self.summary.ok += usize::from(status.is_empty());
        self.text(last, if status.is_empty() { "ok" } else { &status })?;
        Ok(self.out.write_all(if self.json { b"}\n" } else { b"\n" })?)
    }

    /// Counts the row's statuses, and returns them in words. They are empty if all is well.
    fn status(&mut self, row: &Row, missing: &[String]) -> String {
        let (summary, mut statuses) = (&mut self.summary, Vec::new());
        let list = |names: &mut dyn Iterator<Item = &String>| {
            let spelt = |name: &String| if name.contains(' ') { quote(name).to_string() } else { name.clone() };
            names.take(LISTED).map(spelt).collect::<Vec<_>>().join(" ")
        };
        if !missing.is_empty() {
            summary.incomplete += 1;
            statuses.push(format!("no reading: {}", list(&mut missing.iter())));
        }
        if !row.unfired.is_empty() {
            summary.unfired += 1;
            statuses.push(format!("no rule fired: {}", list(&mut row.unfired.iter().map(|&index| &self.names[index]))));
        }
        if !row.out_of_range.is_empty() {
            summary.out_of_range += 1;
            statuses.push(format!("out of range: {}", list(&mut row.out_of_range.iter())));
        }
        if row.period.as_ref().is_some_and(|period| *period != 1) {
            summary.cycles += 1;
            statuses.push("cycles".into());
        }
        if row.undecided || row.expects.contains(&None) {
            summary.undecided += 1;
            statuses.push("undecided".into());
        }
        summary.failed_expects += usize::from(row.expects.contains(&Some(false)));
        statuses.join("; ")
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }
}
