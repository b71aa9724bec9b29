//! What the comma or the point in a number means.

use std::borrow::Cow;

use crate::{Error, Result};

/// The decimal marks that a file's rows have shown so far.
#[derive(Default)]
pub struct Decimals {
    comma: bool,
    point: bool,
    /// Whether a reading showed the comma. In another column, `1,2` may be a list.
    comma_in_reading: bool,
}

/// Whether `mark` could as well part thousands in this number, as in `1,000`.
fn may_be_grouped(number: &str, mark: char) -> bool {
    number.trim_start_matches(['+', '-', '−']).split_once(mark).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && whole.bytes().chain(rest.bytes()).all(|byte| byte.is_ascii_digit())
    })
}

/// Whether the cell is a number in which `mark` can only be the decimal mark.
fn shows(cell: &str, mark: char) -> bool {
    cell.contains(mark)
        && !may_be_grouped(cell, mark)
        && cell.replace(mark, ".").replace('−', "-").parse::<f64>().is_ok()
}

impl Decimals {
    pub fn observe(&mut self, cell: &str, is_reading: bool) {
        self.point = self.point || shows(cell, '.');
        if !self.comma_in_reading && shows(cell, ',') {
            (self.comma, self.comma_in_reading) = (true, is_reading);
        }
    }

    /// Whether a comma is known to mark decimals in all of the file's numbers.
    pub fn has_commas(&self, delimiter: Option<u8>) -> bool {
        delimiter == Some(b';') || (self.comma_in_reading && delimiter != Some(b','))
    }

    /// Gives a number with a decimal comma its point, and one with a typographic minus a plain one.
    pub fn normalise(&self, cell: &mut Cow<'_, str>, delimiter: Option<u8>) -> Result<()> {
        let ambiguous = |cell: &str, mark| {
            Error::syntax(format!("`{cell}` is ambiguous: its {mark} may mark decimals or thousands"))
        };
        if let Some(size) = cell.strip_prefix('−').filter(|size| size.replace(',', ".").parse::<f64>().is_ok()) {
            *cell = Cow::Owned(format!("-{size}"));
        }
        if self.comma_in_reading && !self.point && may_be_grouped(cell, '.') {
            return Err(ambiguous(cell, "point"));
        }
        if !cell.bytes().any(|byte| byte == b',') || !cell.bytes().all(|byte| b"0123456789+-.,eE".contains(&byte)) {
            return Ok(());
        }
        let replacement = match delimiter {
            _ if !may_be_grouped(cell, ',') => ".",
            Some(b';') => ".",
            _ if self.comma_in_reading || (self.comma && !self.point) => ".",
            _ if self.point && !self.comma => "",
            _ => return Err(ambiguous(cell, "comma")),
        };
        let number = cell.replace(',', replacement);
        if number.parse::<f64>().is_err() {
            return Err(ambiguous(cell, "comma"));
        }
        *cell = Cow::Owned(number);
        Ok(())
    }
}
