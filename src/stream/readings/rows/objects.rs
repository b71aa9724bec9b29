//! The rows of JSON Lines, each of which names its own columns.

use std::borrow::Cow;
use std::fmt::Write;

use super::{Fault, Streamer};
use crate::readings::columns::{self, Field};
use crate::readings::members::{Member, Members};
use crate::{Error, Result, Role};

/// A reading or a key that is given twice could be either.
fn repeated(members: &[Member], fields: &[Field]) -> Option<Fault> {
    let mut pairs = members.iter().zip(fields);
    let column = pairs.position(|(member, field)| member.is_in_doubt && (field.is_read() || field.is_key))?;
    Some(Fault { column: Some(column), error: Error::invalid("this key is given twice, with different values") })
}

impl Streamer<'_> {
    /// Returns the bytes that it took.
    pub fn json_rows(&mut self, text: &str) -> Result<usize> {
        for line in text.lines() {
            self.line += 1;
            match serde_json::from_str::<Members>(line) {
                _ if line.trim().is_empty() => {}
                Ok(Members(members)) => self.json_row(&members)?,
                Err(error) => {
                    if self.is_first_row() {
                        self.fall_back_on_inputs()?;
                    }
                    if !self.results.json {
                        self.echo += &",".repeat(self.fields.len());
                    }
                    self.refuse(format!("line {}, column {}: this is not a JSON object", self.line, error.column()));
                }
            }
        }
        Ok(text.len())
    }

    fn echo_members(&mut self, members: &[Member]) {
        members.iter().for_each(|member| _ = write!(self.echo, "{member},"));
    }

    fn json_row(&mut self, members: &[Member]) -> Result<()> {
        let keys = || members.iter().map(|member| member.key.clone()).collect::<Vec<_>>();
        if self.is_first_row() {
            match self.names.header(self.stream, &keys(), self.names.key.is_none() && !self.is_one_device) {
                Ok(fields) => self.fix_columns(fields, self.line),
                Err(_) => self.fall_back_on_inputs()?,
            }
        }
        let cells: Vec<Cow<'_, str>> = members.iter().map(|member| Cow::Borrowed(&*member.cell)).collect();
        let same = members.iter().map(|member| &member.key).eq(self.fields.iter().map(|field| &field.spelling));
        let same = same && self.has_columns;
        if same && self.results.json {
            self.echo_members(members);
            return self.row(&cells, repeated(members, &self.fields));
        }
        let own = if same { Ok(self.fields.clone()) } else { self.names.header(self.stream, &keys(), false) };
        if self.results.json {
            if let Ok(own) = &own {
                self.flush()?;
                self.results.name_columns(own);
                self.fields.clone_from(own);
            }
            self.echo_members(members);
        } else {
            // The first row has fixed the columns.
            for column in 0..self.fields.len() {
                let at = own.iter().flatten().position(|field| field.name == self.fields[column].name);
                self.echo_cell(column, at.map_or("", |at| &cells[at]));
            }
        }
        match own {
            Ok(own) => {
                self.expect(&own, self.line);
                let fault = repeated(members, &own);
                let fixed = std::mem::replace(&mut self.fields, own);
                let taken = self.row(&cells, fault);
                self.fields = fixed;
                taken
            }
            Err(error) => self.row(&[], Some(Fault { column: None, error })),
        }
    }

    /// When the first line of JSON is no row, the key and the inputs are the columns.
    fn fall_back_on_inputs(&mut self) -> Result<()> {
        let key = self.names.key.filter(|key| !self.names.is_variable(key));
        let inputs = columns::with_role(self.stream, Role::Input);
        self.fields =
            key.into_iter().chain(inputs).map(|name| self.names.field(self.stream, name)).collect::<Result<_>>()?;
        self.results.write_header(&self.fields, &mut self.written);
        Ok(())
    }

    fn is_first_row(&self) -> bool {
        self.summary.rows + self.waiting.len() == 0
    }
}
