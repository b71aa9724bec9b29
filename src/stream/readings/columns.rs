//! Which variable a column's name means.

use std::collections::{HashMap, HashSet};

use crate::text::unguarded;
use crate::{Column, Error, Result, Role, Stream, Warning, quote};

/// The most names in one message.
pub const LISTED: usize = 20;

/// A column of the readings.
#[derive(Clone)]
pub struct Field {
    /// A variable's own spelling, or else the file's.
    pub name: String,
    /// As the file has it.
    pub spelling: String,
    pub variable: Option<Column>,
    pub is_input: bool,
    pub is_key: bool,
    /// In a test, the place of the result that it holds the expected values of.
    pub expected: Option<usize>,
}

impl Field {
    /// Whether its cells are values, and not only text to be echoed.
    pub fn is_read(&self) -> bool {
        self.variable.is_some() || self.expected.is_some()
    }
}

pub struct Names<'a> {
    /// The variables of each name in lower case.
    folded: HashMap<String, Vec<String>>,
    /// The names that may have a unit after them, in lower case.
    measured: HashSet<String>,
    /// In a test, each result's place.
    expected: Option<HashMap<String, usize>>,
    pub key: Option<&'a str>,
}

fn fold(name: &str) -> String {
    unguarded(name.trim()).trim().to_lowercase()
}

pub fn with_role(stream: &Stream, role: Role) -> impl Iterator<Item = &str> {
    stream.model().variables().filter(move |variable| variable.role() == role).map(|variable| variable.name())
}

/// Says which inputs have no column, and then which columns may have been meant for them.
pub fn warning(stream: &Stream, fields: &[Field]) -> Option<String> {
    let given: HashSet<&str> = fields.iter().filter(|field| field.is_input).map(|field| &*field.name).collect();
    // An input that needs a reading never stays as declared. Its rows wait for one, and say so.
    let required: HashSet<&str> = stream.required().collect();
    let stays = |name: &str| !given.contains(name) && !required.contains(name);
    let missing = stream.model().variables().filter(|input| input.role() == Role::Input && stays(input.name()));
    let mut parts: Vec<String> =
        missing.map(|input| format!("`{}` has no column, and stays {}", quote(input.name()), input.start())).collect();
    if parts.len() > LISTED {
        let others = parts.split_off(LISTED).len();
        parts.push(format!("nor have {others} more inputs"));
    }
    if parts.is_empty() {
        return None;
    }
    let unused = fields.iter().filter(|field| !field.is_read() && !field.is_key);
    parts.extend(unused.take(LISTED).map(|field| format!("`{}` is unused", field.name)));
    Some(parts.join("; "))
}

/// Says of each column that is named after a variable, but gives it no value, why it does not.
pub fn ignored<'a>(stream: &'a Stream, fields: &'a [Field]) -> impl Iterator<Item = Warning> + 'a {
    fields
        .iter()
        .filter(|field| !field.is_read() && !field.is_key)
        .filter_map(|field| stream.ignored_column(&field.name))
}

/// Says which results a test has no column for.
pub fn untested(stream: &Stream, fields: &[Field]) -> Option<String> {
    let given: HashSet<usize> = fields.iter().filter_map(|field| field.expected).collect();
    let missing = stream.results().enumerate().filter(|(place, _)| !given.contains(place));
    let missing: Vec<String> = missing.take(LISTED).map(|(_, name)| format!("`{}`", quote(name))).collect();
    (!missing.is_empty()).then(|| format!("there is no column for {}, so that is not tested", missing.join(", ")))
}

pub fn nothing_expected(stream: &Stream) -> Error {
    let results: Vec<&str> = stream.results().take(LISTED).collect();
    Error::invalid(format!("there is no column of expected results for: {}", results.join(", ")))
        .help("name a column after each output that is to be tested")
}

impl<'a> Names<'a> {
    /// The names of `count` columns that have no header: the inputs, and after them perhaps the outputs.
    pub fn in_order(stream: &Stream, count: usize) -> Option<Vec<String>> {
        let mut names: Vec<String> = with_role(stream, Role::Input).map(String::from).collect();
        if !names.is_empty() && names.len() < count {
            names.extend(with_role(stream, Role::Output).map(String::from));
        }
        (names.len() == count).then_some(names)
    }

    /// The input that `name` is, but for a unit in brackets after it. Only a test reads a result so, since
    /// `fan (logged)` is more likely a column to compare with.
    fn without_unit<'n>(&self, name: &'n str) -> Option<&'n str> {
        let (bare, _unit) = name.trim().strip_suffix([')', ']'])?.split_once(['(', '['])?;
        (self.measured.contains(&fold(bare)) && !self.folded.contains_key(&fold(name))).then_some(bare)
    }

    pub fn new(stream: &Stream, key: Option<&'a str>, is_test: bool) -> Self {
        let mut folded: HashMap<String, Vec<String>> = HashMap::new();
        stream
            .model()
            .variables()
            .for_each(|variable| folded.entry(fold(variable.name())).or_default().push(variable.name().into()));
        let expected = is_test.then(|| stream.results().map(String::from).zip(0..).collect());
        let measured = with_role(stream, Role::Input).chain(stream.results().filter(|_| is_test)).map(fold).collect();
        Self { folded, measured, expected, key }
    }

    pub fn is_variable(&self, name: &str) -> bool {
        self.folded.contains_key(&fold(name)) || self.without_unit(name).is_some()
    }

    pub fn field(&self, stream: &Stream, name: &str) -> Result<Field> {
        let spelling = name.to_owned();
        let (name, is_key) = (name.trim(), self.key.is_some_and(|key| fold(key) == fold(name)));
        let own = match self.folded.get(&fold(name)).map(Vec::as_slice) {
            None => {
                return Ok(Field {
                    name: name.into(),
                    spelling,
                    variable: None,
                    is_input: false,
                    is_key,
                    expected: None,
                });
            }
            Some([only]) => only,
            Some(several) => several
                .iter()
                .find(|own| *own == name)
                .or_else(|| several.iter().find(|own| *own == unguarded(name)))
                .ok_or_else(|| {
                    Error::invalid(format!("the column `{name}` could be any of: {}", several.join(", ")))
                        .help("use the variable's own letter case")
                })?,
        };
        let is_input = stream.model().variable(own)?.role() == Role::Input;
        let expected = self.expected.as_ref().and_then(|places| places.get(own).copied());
        // A state that is carried comes from the row before, and not from a column.
        let is_start = is_input || (expected.is_none() && !stream.carries());
        let variable = is_start.then(|| stream.column(own)).transpose()?;
        Ok(Field { name: own.clone(), spelling, variable, is_input, is_key, expected })
    }

    /// The fields of a header, if it gives all that the model needs.
    pub fn header(&self, stream: &Stream, names: &[String], complete: bool) -> Result<Vec<Field>> {
        let mut fields = names.iter().map(|name| self.field(stream, name)).collect::<Result<Vec<_>>>()?;
        let plain: HashSet<String> =
            fields.iter().filter(|field| field.is_read()).map(|field| field.name.clone()).collect();
        for field in &mut fields {
            let Some(bare) = self.without_unit(&field.spelling) else { continue };
            let input = self.field(stream, bare)?;
            if (input.is_input || input.expected.is_some()) && !plain.contains(&input.name) {
                *field = Field { spelling: field.spelling.clone(), is_key: field.is_key, ..input };
            }
        }
        let mut given = HashSet::new();
        if let Some(twice) = fields.iter().find(|field| field.is_read() && !given.insert(&*field.name)) {
            return Err(Error::invalid(format!("two columns give `{}`", twice.name)));
        }
        let missing: Vec<&str> =
            stream.required().filter(|name| complete && !given.contains(name)).take(LISTED).collect();
        let expected = || {
            let others = stream.model().variables().filter(|other| other.role() != Role::Input && !stream.carries());
            let names: Vec<&str> =
                with_role(stream, Role::Input).chain(others.map(|variable| variable.name())).take(LISTED).collect();
            format!("expected columns named after: {}", names.join(", "))
        };
        match self.key {
            // Without inputs, each row of a carried state is only a tick of the clock.
            _ if given.is_empty() && !(stream.carries() && self.measured.is_empty()) => {
                let what = if stream.carries() { "an input" } else { "a variable" };
                Err(Error::invalid(format!("no column is named after {what} of the model")).help(expected()))
            }
            _ if complete && self.expected.is_some() && fields.iter().all(|field| field.expected.is_none()) => {
                Err(nothing_expected(stream))
            }
            _ if !missing.is_empty() => {
                Err(Error::invalid(format!("there is no column for: {}", missing.join(", "))).help(expected()))
            }
            Some(key) if !fields.iter().any(|field| field.is_key) => {
                Err(Error::unknown("key column", key, names.iter().map(|name| name.trim())))
            }
            _ => Ok(fields),
        }
    }
}
