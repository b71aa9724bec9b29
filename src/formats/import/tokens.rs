//! The words and symbols of a foreign file.

use super::blame;
use crate::error::shorten;
use crate::{Error, Result, limits};

pub struct Tokens<'a> {
    pub source: &'a str,
    /// Each with its line. They are slices of `source`.
    pub items: Vec<(usize, &'a str)>,
    pub at: usize,
}

impl<'a> Tokens<'a> {
    /// The tokens of part of one line, where only white space and `symbols` end a word.
    pub fn of_line(source: &'a str, line: usize, text: &'a str, symbols: &[u8]) -> Self {
        let (mut items, mut start) = (Vec::with_capacity(32), 0);
        for (at, c) in text.char_indices().chain([(text.len(), ' ')]) {
            let symbol = c.is_ascii_punctuation() && symbols.contains(&(c as u8));
            if symbol || c.is_whitespace() {
                items.extend((start < at).then(|| (line, &text[start..at])));
                items.extend(symbol.then(|| (line, &text[at..=at])));
                start = at + c.len_utf8();
            }
        }
        // An empty token at the end gives errors there a place.
        items.push((line, &text[text.len()..]));
        Self { source, items, at: 0 }
    }

    /// Empty at the end.
    pub fn ahead(&self, by: usize) -> &'a str {
        self.items[(self.at + by).min(self.items.len() - 1)].1
    }

    pub fn line(&self) -> usize {
        self.items[self.at].0
    }

    pub fn advance(&mut self) -> &'a str {
        let token = self.ahead(0);
        self.at = (self.at + 1).min(self.items.len() - 1);
        token
    }

    /// Takes `token`, in any letter case, if it is next.
    pub fn eat(&mut self, token: &str) -> bool {
        self.ahead(0).eq_ignore_ascii_case(token) && !self.advance().is_empty()
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.ahead(0).is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    pub fn name(&mut self, what: &str) -> Result<&'a str> {
        if self.ahead(0).contains(|c: char| c.is_alphanumeric() || c == '_') {
            Ok(self.advance())
        } else {
            Err(self.expected(what))
        }
    }

    pub fn number(&mut self) -> Result<f64> {
        let number = self.ahead(0).parse().map_err(|_| self.expected("a number"))?;
        self.advance();
        Ok(number)
    }

    /// All the numbers that come next.
    pub fn numbers(&mut self) -> Vec<f64> {
        let numbers: Vec<f64> = (0..).map_while(|by| self.ahead(by).parse().ok()).collect();
        self.at += numbers.len();
        numbers
    }

    /// The tokens up to the end or to one that `is_end`, with spaces between them.
    pub fn join_until(&mut self, is_end: impl Fn(&str) -> bool) -> String {
        let next = || (!self.ahead(0).is_empty() && !is_end(self.ahead(0))).then(|| self.advance());
        std::iter::from_fn(next).collect::<Vec<_>>().join(" ")
    }

    pub fn deeper(&self, depth: usize) -> Result<usize> {
        let error = || {
            self.blame(self.at, Error::limit(format!("this is nested past the limit of {} levels", limits::NESTING)))
        };
        (depth < limits::NESTING).then_some(depth + 1).ok_or_else(error)
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = if self.ahead(0).is_empty() { "nothing".into() } else { format!("`{}`", shorten(self.ahead(0))) };
        self.blame(self.at, Error::syntax(format!("expected {what}, found {found}")))
    }

    /// Places an error on the token that was read last.
    pub fn blame_last(&self, error: Error) -> Error {
        self.blame(self.at.saturating_sub(1), error)
    }

    fn blame(&self, index: usize, error: Error) -> Error {
        let (line, token) = self.items[index];
        let text = self.source.lines().nth(line - 1).unwrap_or_default();
        match token.as_ptr().addr().checked_sub(text.as_ptr().addr()).filter(|start| *start <= text.len()) {
            Some(start) => error.at(line, text, start..start + token.len()),
            None => blame(self.source, line, error),
        }
    }
}
