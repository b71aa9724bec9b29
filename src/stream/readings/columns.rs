//! Which variable a column's name means.

use std::collections::HashMap;

use crate::{Column, Error, Result, Role, Stream};

/// A column of the readings.
#[derive(Clone)]
pub struct Field {
    /// A variable's own spelling, or else the file's.
    pub name: String,
    pub variable: Option<Column>,
    pub is_input: bool,
    pub is_key: bool,
}

pub struct Names<'a> {
    /// The variables of each name in lower case.
    folded: HashMap<String, Vec<String>>,
    pub key: Option<&'a str>,
}

fn fold(name: &str) -> String {
    name.trim().to_lowercase()
}

impl<'a> Names<'a> {
    pub fn new(stream: &Stream, key: Option<&'a str>) -> Self {
        let mut folded: HashMap<String, Vec<String>> = HashMap::new();
        stream
            .model()
            .variables()
            .for_each(|variable| folded.entry(fold(variable.name())).or_default().push(variable.name().into()));
        Self { folded, key }
    }

    pub fn is_variable(&self, name: &str) -> bool {
        self.folded.contains_key(&fold(name))
    }

    pub fn field(&self, stream: &Stream, name: &str) -> Result<Field> {
        let (name, is_key) = (name.trim(), self.key.is_some_and(|key| fold(key) == fold(name)));
        let own = match self.folded.get(&fold(name)).map(Vec::as_slice) {
            None => return Ok(Field { name: name.into(), variable: None, is_input: false, is_key }),
            Some([only]) => only,
            Some(several) => several.iter().find(|own| *own == name).ok_or_else(|| {
                Error::invalid(format!("the column `{name}` could be any of: {}", several.join(", ")))
                    .help("use the variable's own letter case")
            })?,
        };
        let (variable, is_input) = (Some(stream.column(own)?), stream.model().variable(own)?.role() == Role::Input);
        Ok(Field { name: own.clone(), variable, is_input, is_key })
    }

    /// The fields of a header, if it gives all that the model needs.
    pub fn header(&self, stream: &Stream, names: &[String], complete: bool) -> Result<Vec<Field>> {
        let fields = names.iter().map(|name| self.field(stream, name)).collect::<Result<Vec<_>>>()?;
        let mut given = std::collections::HashSet::new();
        if let Some(twice) = fields.iter().find(|field| field.variable.is_some() && !given.insert(&*field.name)) {
            return Err(Error::invalid(format!("two columns give `{}`", twice.name)));
        }
        let missing: Vec<&str> = stream.required().filter(|name| complete && !given.contains(name)).take(20).collect();
        let expected = || {
            let inputs = stream.model().variables().filter(|variable| variable.role() == Role::Input);
            let others = stream.model().variables().filter(|variable| variable.role() != Role::Input);
            let names: Vec<&str> = inputs.chain(others).map(|variable| variable.name()).take(20).collect();
            format!("expected columns named after: {}", names.join(", "))
        };
        match self.key {
            _ if given.is_empty() => {
                Err(Error::invalid("no column is named after a variable of the model").help(expected()))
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
