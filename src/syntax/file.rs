//! Reading a whole `.rules` text.
//!
//! Nothing refers to a rule, so the other statements are read first, in order, and then the rules in parallel.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::ControlFlow;

use super::cursor::Cursor;
use super::parser::Parser;
use crate::model::{Model, Rule, Statement};
use crate::{Error, Result, limits, parallel};

/// Rules that one thread parses at a time.
const BATCH: usize = 2048;

/// Each line that holds a statement, with its number.
pub fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> {
    lines(text, 1).filter(|(_, line)| !Cursor::new(line, 0).at_end())
}

fn lines(text: &str, first_number: usize) -> impl Iterator<Item = (usize, &str)> {
    let mut start = 0;
    let lines = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]).map(move |end| {
        let line = &text[std::mem::replace(&mut start, end + 1)..end];
        line.strip_suffix('\r').unwrap_or(line)
    });
    (first_number..).zip(lines)
}

#[inline(always)]
fn is_rule(line: &str) -> bool {
    line.starts_with("rule ") || Cursor::new(line, 0).keyword("rule")
}

/// Some rules in a row, perhaps with other lines between them.
struct Batch<'a> {
    /// From the first of them to the end of the file.
    text: &'a str,
    first_line: usize,
    rules: usize,
}

pub fn parse(text: &str, threads: usize) -> Result<Model> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    count_variables(text)?;
    let mut reader = Reader::default();
    let mut batches: Vec<Batch<'_>> = Vec::new();
    for (number, line) in lines(text, 1) {
        if is_rule(line) {
            match batches.last_mut() {
                Some(batch) if batch.rules < BATCH => batch.rules += 1,
                _ => batches.push(Batch {
                    text: &text[line.as_ptr().addr() - text.as_ptr().addr()..],
                    first_line: number,
                    rules: 1,
                }),
            }
        } else if !Cursor::new(line, number).at_end() {
            reader.take(parse_line(&reader.model, number, line), number, line);
            if reader.attempts_spent() {
                return reader.finish();
            }
        }
    }
    let (mut stored, mut faults) = (reader.model.split_off_rules(), Vec::new());
    stored.rules.reserve(batches.iter().map(|batch| batch.rules).sum());
    parallel::pipeline(
        threads,
        &batches,
        |batch| parse_rules(&reader.model, batch),
        |(sound, faulty)| {
            sound.into_iter().for_each(|(number, name, rule)| stored.append_rule(&name, number, rule));
            faults.extend(faulty);
            if faults.len() < ATTEMPTS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        },
    );
    reader.model.join_rules(stored);
    faults.into_iter().for_each(|(error, line)| reader.fault(error, line));
    let mut repeats = reader.model.rules.index_appended();
    repeats.sort_unstable_by_key(|repeat| repeat.1);
    let mut all_lines = lines(text, 1);
    for (first, again) in repeats.into_iter().take(ATTEMPTS) {
        let (number, line) = all_lines.find(|line| Some(line.0) == reader.model.rules.line(again)).unwrap_or_default();
        reader.errors.extend(reader.model.rules.taken("rule", first).err().map(|error| error.on_line(number, line)));
    }
    reader.finish()
}

/// The sound rules with their lines and names, and the faults with their lines.
type Rules<'a> = (Vec<(usize, Cow<'a, str>, Rule)>, Vec<(Error, &'a str)>);

fn parse_rules<'a>(model: &Model, batch: &Batch<'a>) -> Rules<'a> {
    let (mut sound, mut faulty) = (Vec::with_capacity(batch.rules), Vec::new());
    for (number, line) in lines(batch.text, batch.first_line).filter(|line| is_rule(line.1)).take(batch.rules) {
        let parser = Parser { in_file: true, ..Parser::new(model, line, number) };
        match parser.whole(Parser::named_rule).and_then(|(name, rule)| model.check_rule(&rule).map(|()| (name, rule))) {
            Ok((name, rule)) => sound.push((number, name, rule)),
            Err(error) => faulty.push((error.on_line(number, line), line)),
        }
        if faulty.len() > ATTEMPTS {
            break;
        }
    }
    (sound, faulty)
}

fn parse_line<'a>(model: &Model, number: usize, line: &'a str) -> Result<Statement<'a>> {
    Parser { in_file: true, ..Parser::new(model, line, number) }.whole(Parser::statement)
}

/// The name by which other statements would refer to what a line declares. It is read without a model.
fn declared_name(line: &str) -> Option<String> {
    let mut cursor = Cursor::new(line, 0);
    let keyword = cursor.word();
    cursor.advance(keyword.len());
    let name = cursor.name("").ok()?;
    match keyword.to_ascii_lowercase().as_str() {
        "universe" | "var" | "input" | "output" => Some(name.into_owned()),
        "set" if cursor.eat(".") => Some(cursor.name("").ok()?.into_owned()),
        _ => None,
    }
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
            Err(Error::limit(format!("this is past the limit of {} variables", limits::VARIABLES))
                .on_line(number, line))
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
        if error.diagnostics()[0].name.as_ref().is_none_or(|unknown| !self.broken.contains(unknown)) {
            self.errors.push(error);
        }
        self.broken.extend(declared_name(line));
    }

    fn attempts_spent(&self) -> bool {
        self.faults >= ATTEMPTS
    }

    fn finish(self) -> Result<Model> {
        Error::all(self.errors).map(|()| self.model)
    }
}
