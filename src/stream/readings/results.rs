//! Rows of results as CSV or JSON Lines.

use std::io::Write;

use super::columns::Field;
use super::status::Statuses;
use crate::text::billionths;
use crate::{Element, Row, Stream, csv_cell, json};

/// JSON allows the control characters past ASCII as they are, but a terminal may obey them.
fn inert(json: &str) -> std::borrow::Cow<'_, str> {
    if json.is_ascii() {
        return json.into();
    }
    json.chars().map(|c| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() }).collect()
}

/// The columns after the readings: the results, the loop, the expectations, the status and the degrees.
pub struct Results {
    pub json: bool,
    names: Vec<String>,
    /// The place of the status among them.
    status: usize,
    /// The names, quoted or escaped as the output needs them.
    labels: Vec<String>,
    pub statuses: Statuses,
}

impl Results {
    pub fn new(stream: &Stream, json: bool) -> Self {
        let mut names: Vec<String> = stream.results().chain(["transient", "period"]).map(String::from).collect();
        names.extend(stream.model().expectations());
        let status = names.len();
        names.extend(["status".into()].iter().chain(stream.degree_names()).cloned());
        Self { json, names, status, labels: Vec::new(), statuses: Statuses::of(stream) }
    }

    /// Chooses names that the readings' columns do not have.
    pub fn name_columns(&mut self, fields: &[Field]) {
        let mut taken: std::collections::HashSet<String> = fields.iter().map(|field| field.name.clone()).collect();
        let mut names = self.names.clone();
        // The fixed columns choose first, so that an output named `status` cannot displace one.
        for place in (0..=self.status).rev().chain(self.status + 1..names.len()) {
            while !taken.insert(names[place].clone()) {
                names[place] += ".result";
            }
        }
        let label =
            |name: &String| if self.json { format!("{}:", inert(&json::string(name))) } else { csv_cell(name).into() };
        self.labels = names.iter().map(label).collect();
    }

    pub fn write_header(&mut self, fields: &[Field], out: &mut Vec<u8>) {
        self.name_columns(fields);
        if !self.json {
            fields.iter().for_each(|field| _ = write!(out, "{},", csv_cell(&field.name)));
            _ = writeln!(out, "{}", self.labels.join(","));
        }
    }

    #[inline]
    fn begin<'a>(&'a self, echo: Option<&str>, out: &'a mut Vec<u8>) -> Line<'a> {
        let (is_first, echo) = (echo.is_none(), echo.unwrap_or_default());
        if self.json {
            out.push(b'{');
            out.extend_from_slice(inert(echo).as_bytes());
        } else {
            out.extend_from_slice(echo.as_bytes());
        }
        Line { results: self, out, column: 0, is_first }
    }

    /// Writes a row. `echo` is its readings as they are to be written, if it has any, with commas between them. It has
    /// a `status` unless it is `ok`.
    #[inline]
    pub fn write(&self, echo: Option<&str>, row: &Row, status: Option<String>, out: &mut Vec<u8>) {
        let mut line = self.begin(echo, out);
        for value in &row.values {
            match value {
                Some(Element::Name(name)) => line.text(name),
                Some(Element::Number(x)) => line.number(*x),
                None => line.empty(),
            }
        }
        line.count(row.transient);
        match &row.period {
            Some(period) if period.to_usize().is_none() => line.shown(period),
            period => line.count(period.as_ref().and_then(|period| period.to_usize())),
        }
        for holds in &row.expects {
            match holds {
                Some(holds) => line.word(if *holds { b"true" } else { b"false" }),
                None => line.empty(),
            }
        }
        match status {
            Some(status) => line.text(&status),
            None => line.word(if self.json { b"\"ok\"" } else { b"ok" }),
        }
        row.degrees.iter().for_each(|degree| line.number(*degree));
        line.end();
    }

    pub fn write_without_results(&self, echo: Option<&str>, status: &str, out: &mut Vec<u8>) {
        let mut line = self.begin(echo, out);
        (0..self.status).for_each(|_| line.empty());
        line.text(status);
        line.end();
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }
}

/// A row that is being written, cell by cell.
struct Line<'a> {
    results: &'a Results,
    out: &'a mut Vec<u8>,
    column: usize,
    is_first: bool,
}

impl Line<'_> {
    #[inline(always)]
    fn word(&mut self, word: &[u8]) {
        if !std::mem::take(&mut self.is_first) {
            self.out.push(b',');
        }
        if self.results.json {
            self.out.extend_from_slice(self.results.labels[self.column].as_bytes());
        }
        self.column += 1;
        self.out.extend_from_slice(word);
    }

    #[inline(always)]
    fn empty(&mut self) {
        if self.results.json { self.word(b"null") } else { self.word(b"") }
    }

    fn shown(&mut self, value: impl std::fmt::Display) {
        self.word(b"");
        _ = write!(self.out, "{value}");
    }

    #[inline(always)]
    fn number(&mut self, x: f64) {
        self.word(b"");
        write_number(x, self.out);
    }

    #[inline(always)]
    fn count(&mut self, count: Option<usize>) {
        match count {
            Some(digit @ 0..10) => self.word(&[b'0' + digit as u8]),
            Some(count) => self.shown(count),
            None => self.empty(),
        }
    }

    fn text(&mut self, text: &str) {
        if self.results.json {
            self.word(inert(&json::string(text)).as_bytes());
        } else {
            self.word(csv_cell(text).as_bytes());
        }
    }

    #[inline(always)]
    fn end(mut self) {
        while self.column < self.results.width() {
            self.empty();
        }
        if self.results.json {
            self.out.push(b'}');
        }
        self.out.push(b'\n');
    }
}

/// Degrees have nine decimals, so further ones are noise. Printing integers is also several times quicker.
#[inline]
pub fn write_number(x: f64, out: &mut Vec<u8>) {
    if x == 0.0 {
        return out.push(b'0');
    }
    if !(1e-3..1e6).contains(&x.abs()) {
        _ = write!(out, "{}", Element::Number(x));
        return;
    }
    let billionths = billionths(x);
    let (mut whole, mut fraction) = ((billionths / 1_000_000_000) as u32, (billionths % 1_000_000_000) as u32);
    const POINT: usize = 8;
    let (mut text, mut start) = ([b'.'; POINT + 10], POINT);
    let mut end = if fraction == 0 { POINT } else { text.len() };
    for digit in text[POINT + 1..].iter_mut().rev() {
        (*digit, fraction) = (b'0' + (fraction % 10) as u8, fraction / 10);
    }
    while text[end - 1] == b'0' && end > POINT {
        end -= 1;
    }
    while whole > 0 || start == POINT {
        start -= 1;
        (text[start], whole) = (b'0' + (whole % 10) as u8, whole / 10);
    }
    text[start - 1] = b'-';
    out.extend_from_slice(&text[start - usize::from(x < 0.0)..end]);
}
