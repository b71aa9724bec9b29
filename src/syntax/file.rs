//! Reading a whole `.rules` text.
//!
//! Nothing refers to a rule, so the other statements are read first, in order, and then the rules in parallel.

use std::collections::HashSet;

use super::cursor::Cursor;
use super::parser::Parser;
use crate::model::{Model, Statement};
use crate::{Error, Result, limits, parallel};

/// Rules that one thread parses at a time.
const BATCH: usize = 8192;

/// Each line that holds a statement, with its number.
pub fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut start = 0;
    let lines = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]).map(move |end| {
        let line = &text[std::mem::replace(&mut start, end + 1)..end];
        line.strip_suffix('\r').unwrap_or(line)
    });
    (1..).zip(lines).filter(|(_, line)| !Cursor::new(line, 0).at_end())
}

pub fn parse(text: &str, threads: usize) -> Result<Model> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    count_variables(text)?;
    let mut reader = Reader::default();
    let mut rules = Vec::new();
    for (number, line) in statements(text) {
        if Cursor::new(line, number).keyword("rule") {
            rules.push((number, line));
        } else {
            reader.take(parse_line(&reader.model, number, line), number, line);
        }
        if reader.attempts_spent() {
            return reader.finish();
        }
    }
    reader.model.rules.reserve(rules.len());
    // A few batches a thread at a time keep the parsed rules in cache until they are stored.
    for wave in rules.chunks(BATCH * threads * 2) {
        let model = &reader.model;
        let parsed = parallel::map(threads, wave.chunks(BATCH).collect(), |batch| {
            let mut faults = 0;
            let parsed = batch.iter().map(|&(number, line)| parse_line(model, number, line));
            let few_faults = |parsed: &Result<Statement<'_>>| {
                faults += usize::from(parsed.is_err());
                faults <= ATTEMPTS
            };
            let mut statements = Vec::with_capacity(batch.len());
            statements.extend(parsed.take_while(few_faults));
            statements
        });
        for (statement, &(number, line)) in parsed.into_iter().flatten().zip(wave) {
            reader.take(statement, number, line);
            if reader.attempts_spent() {
                return reader.finish();
            }
        }
    }
    reader.finish()
}

fn parse_line<'a>(model: &Model, number: usize, line: &'a str) -> Result<Statement<'a>> {
    Parser { in_file: true, ..Parser::new(model, line, number) }.whole(Parser::statement)
}

/// Refuses too many variables before any is stored.
fn count_variables(text: &str) -> Result<()> {
    if memchr::memchr_iter(b'\n', text.as_bytes()).count() < limits::VARIABLES {
        return Ok(());
    }
    let declares =
        |(_, line): &(usize, &str)| ["var", "input", "output"].iter().any(|k| Cursor::new(line, 0).keyword(k));
    match statements(text).filter(declares).nth(limits::VARIABLES) {
        Some((number, line)) => {
            Err(Error::new(format!("this is past the limit of {} variables", limits::VARIABLES)).on_line(number, line))
        }
        None => Ok(()),
    }
}

/// Faulty lines after which reading stops, counting those that only follow from an earlier fault.
const ATTEMPTS: usize = 5 * limits::ERRORS;

#[derive(Default)]
struct Reader {
    model: Model,
    errors: Vec<Error>,
    faults: usize,
    /// The names whose declarations failed. That they are unknown later is no news.
    broken: HashSet<String>,
}

impl Reader {
    #[inline]
    fn take(&mut self, statement: Result<Statement<'_>>, number: usize, line: &str) {
        if let Err(error) = statement.and_then(|statement| self.model.declare(statement, number)) {
            self.fault(error.on_line(number, line), line);
        }
    }

    #[cold]
    fn fault(&mut self, error: Error, line: &str) {
        self.faults += 1;
        let message = &error.diagnostics()[0].message;
        let unknown = message.strip_prefix("unknown ").and_then(|rest| rest.split('`').nth(1));
        if !unknown.is_some_and(|name| self.broken.contains(name)) {
            self.errors.push(error);
        }
        self.broken.extend(super::Key::of(line).and_then(|key| key.declared_name()));
    }

    fn attempts_spent(&self) -> bool {
        self.faults >= ATTEMPTS
    }

    fn finish(self) -> Result<Model> {
        Error::all(self.errors).map(|()| self.model)
    }
}
