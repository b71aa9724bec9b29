//! Rows of results as CSV or JSON Lines, and the count of each status.

use std::io::Write;

use gradus::{Element, Result, Row, Stream, csv_cell};
use serde_json::json;

use super::columns::Field;
use crate::Status;
use crate::terminal::{self, Out, plural};

const KINDS: [&str; 6] = ["ok", "no rule fired", "out of range", "cycles", "undecided", "unreadable"];

/// JSON allows the control characters past ASCII as they are, but a terminal may obey them.
fn inert(json: &str) -> std::borrow::Cow<'_, str> {
    if json.is_ascii() {
        return json.into();
    }
    json.chars().map(|c| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() }).collect()
}

pub struct Report {
    pub out: Out,
    pub json: bool,
    /// The names of the columns after the readings, of which `results` are variables.
    names: Vec<String>,
    results: usize,
    /// The same, as they are written.
    labels: Vec<String>,
    rows: usize,
    counts: [usize; 6],
    failed_expects: usize,
}

impl Report {
    pub fn new(stream: &Stream, json: bool) -> Self {
        let mut names: Vec<String> = stream.results().map(String::from).collect();
        let results = names.len();
        names.extend(
            ["transient".into(), "period".into()]
                .into_iter()
                .chain(stream.model().expectations())
                .chain(["status".into()]),
        );
        Self {
            out: terminal::out(Status::Yes),
            json,
            labels: Vec::new(),
            names,
            results,
            rows: 0,
            counts: [0; 6],
            failed_expects: 0,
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
            .map(|name| if self.json { format!("{}:", json!(name)) } else { csv_cell(name).into() })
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
            self.out.write_all(inert(&json!(text).to_string()).as_bytes())
        } else {
            self.out.write_all(csv_cell(text).as_bytes())
        }?)
    }

    /// `echo` is the row's readings as they are to be written, each with its comma.
    pub fn write(&mut self, echo: &str, row: Result<&Row, &str>) -> Result<()> {
        self.rows += 1;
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
                self.status(row)
            }
            Err(cause) => {
                (0..last).try_for_each(|column| self.cell(column, None::<u8>))?;
                self.counts[5] += 1;
                format!("unreadable: {cause}")
            }
        };
        self.counts[0] += usize::from(status.is_empty());
        self.text(last, if status.is_empty() { KINDS[0] } else { &status })?;
        Ok(self.out.write_all(if self.json { b"}\n" } else { b"\n" })?)
    }

    /// Empty if all is well.
    fn status(&mut self, row: &Row) -> String {
        let list = |names: &mut dyn Iterator<Item = &String>| {
            format!(": {}", names.take(20).cloned().collect::<Vec<_>>().join(" "))
        };
        let details = [
            (!row.unfired.is_empty()).then(|| list(&mut row.unfired.iter().map(|&index| &self.names[index]))),
            (!row.out_of_range.is_empty()).then(|| list(&mut row.out_of_range.iter())),
            row.period.as_ref().is_some_and(|period| *period != 1).then(String::new),
            (row.undecided || row.expects.contains(&None)).then(String::new),
        ];
        self.failed_expects += usize::from(row.expects.contains(&Some(false)));
        let mut status = String::new();
        for (kind, detail) in (1..).zip(&details).filter_map(|(kind, detail)| Some((kind, detail.as_ref()?))) {
            self.counts[kind] += 1;
            status.extend([if status.is_empty() { "" } else { "; " }, KINDS[kind], detail]);
        }
        status
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn finish(mut self) -> Result<Status> {
        self.out.flush()?;
        let counts: Vec<String> =
            self.counts.iter().zip(KINDS).map(|(count, kind)| format!("{count} {kind}")).collect();
        let failed = if self.failed_expects > 0 {
            format!("; an `expect` fails in {}", self.failed_expects)
        } else {
            String::new()
        };
        terminal::note(format!("{}: {}{failed}", plural(self.rows, "row"), counts.join(", ")));
        let outcomes =
            [(self.counts[5], Status::Failed), (self.failed_expects, Status::No), (self.counts[4], Status::Undecided)];
        Ok(outcomes.into_iter().find(|(count, _)| *count > 0).map_or(Status::Yes, |(_, status)| status))
    }
}
