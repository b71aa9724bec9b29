//! Reading the words, names and numbers of one line. There is no separate lexer, because `1` can be a name and
//! `0..4` and `level.1` split differently: only the parser knows what it wants next.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::shorten;
use crate::{Degree, Error, Result, limits};

const RESERVED: [&str; 9] = ["if", "then", "is", "and", "or", "not", "very", "with", "empty"];

#[inline(always)]
pub fn is_reserved(word: &str) -> bool {
    let first = word.bytes().next().unwrap_or(0).to_ascii_lowercase();
    word.len() <= 5
        && RESERVED.iter().any(|reserved| reserved.as_bytes()[0] == first && reserved.eq_ignore_ascii_case(word))
}

pub fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || (!c.is_ascii() && unicode_ident::is_xid_continue(c))
}

const NAME_BYTES: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// The length of the ASCII name that `text` starts with.
#[inline(always)]
pub fn ascii_word(text: &str) -> usize {
    text.bytes().position(|byte| !NAME_BYTES[usize::from(byte)]).unwrap_or(text.len())
}

/// It always rests on something other than white space.
#[derive(Clone)]
pub struct Cursor<'a> {
    pub text: &'a str,
    pub line: usize,
    pub at: usize,
    /// Where the last thing read ended.
    pub end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, line: usize) -> Self {
        let mut cursor = Self { text, line, at: 0, end: 0 };
        cursor.advance(0);
        cursor
    }

    #[inline]
    pub fn advance(&mut self, bytes: usize) {
        self.end = self.at + bytes;
        self.at = self.end + usize::from(self.text.as_bytes().get(self.end) == Some(&b' '));
        if self.peek().is_some_and(|byte| !byte.is_ascii_graphic()) {
            self.at = self.text.len() - self.rest().trim_start().len();
        }
    }

    #[inline]
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    pub fn at_end(&self) -> bool {
        matches!(self.peek(), None | Some(b'#'))
    }

    /// The unquoted word ahead, which may be empty.
    #[inline]
    pub fn word(&self) -> &'a str {
        let rest = self.rest();
        let len = ascii_word(rest);
        if rest.as_bytes().get(len).is_some_and(|byte| !byte.is_ascii()) {
            return &rest[..rest.find(|c| !is_name_char(c)).unwrap_or(rest.len())];
        }
        &rest[..len]
    }

    /// Takes `symbol` if it is next.
    #[inline]
    pub fn eat(&mut self, symbol: &str) -> bool {
        let found = self.text.as_bytes()[self.at..].starts_with(symbol.as_bytes());
        if found {
            self.advance(symbol.len());
        }
        found
    }

    /// Takes `keyword`, in any letter case, if it is next.
    #[inline(always)]
    pub fn keyword(&mut self, keyword: &str) -> bool {
        let end = self.at + keyword.len();
        let bytes = self.text.as_bytes();
        let found = bytes.get(self.at..end).is_some_and(|ahead| ahead.eq_ignore_ascii_case(keyword.as_bytes()))
            && (bytes.get(end) == Some(&b' ') || !self.text[end..].starts_with(is_name_char));
        if found {
            self.advance(keyword.len());
        }
        found
    }

    #[inline]
    pub fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    #[inline(always)]
    pub fn expect_keyword(&mut self, keyword: &str) -> Result<()> {
        if self.keyword(keyword) { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    #[inline]
    pub fn name(&mut self, what: &str) -> Result<Cow<'a, str>> {
        let word = self.word();
        if word.is_empty() || is_reserved(word) {
            return self.quoted_name(what);
        }
        self.advance(word.len());
        Ok(Cow::Borrowed(word))
    }

    /// Within quotes, `""` stands for one quote.
    #[cold]
    fn quoted_name(&mut self, what: &str) -> Result<Cow<'a, str>> {
        let Some(rest) = self.rest().strip_prefix('"') else {
            let error = self.expected(what);
            return Err(if self.word().is_empty() {
                error
            } else {
                error.help("to use a keyword as a name, put it in double quotes")
            });
        };
        let mut len = 0;
        loop {
            let unclosed = || self.place(Error::syntax("this quote is never closed"), self.at..self.text.len());
            len += rest[len..].find('"').ok_or_else(unclosed)?;
            if !rest[len + 1..].starts_with('"') {
                break;
            }
            len += 2;
        }
        if len == 0 {
            return Err(self.place(Error::syntax("a name cannot be empty"), self.at..self.at + 2));
        }
        self.advance(len + 2);
        let name = &rest[..len];
        Ok(if name.contains('"') { Cow::Owned(name.replace("\"\"", "\"")) } else { Cow::Borrowed(name) })
    }

    /// The numeral ahead, unless it is only the start of a name such as `2nd`.
    pub fn numeral(&self) -> Option<&'a str> {
        let rest = self.rest();
        let bytes = rest.as_bytes();
        let digits = |from: usize| bytes.iter().skip(from).take_while(|byte| byte.is_ascii_digit()).count();
        let sign = |at: usize| usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
        let mut count = digits(sign(0));
        let mut len = sign(0) + count;
        if bytes.get(len) == Some(&b'.') && bytes.get(len + 1) != Some(&b'.') {
            count += digits(len + 1);
            len += 1 + digits(len + 1);
        }
        if matches!(bytes.get(len), Some(b'e' | b'E')) && digits(len + 1 + sign(len + 1)) > 0 {
            len += 1 + sign(len + 1) + digits(len + 1 + sign(len + 1));
        }
        (count > 0 && !rest[len..].starts_with(is_name_char)).then(|| &rest[..len])
    }

    pub fn number(&mut self) -> Result<f64> {
        let start = self.at;
        let numeral = self.numeral().ok_or_else(|| self.expected("a number"))?;
        self.advance(numeral.len());
        let number = numeral.parse().ok().filter(|x: &f64| x.abs() <= limits::MAGNITUDE);
        number.ok_or_else(|| {
            self.since(start, Error::limit(format!("this number is past the limit of {:e}", limits::MAGNITUDE)))
        })
    }

    /// In billionths.
    pub fn degree(&mut self) -> Result<u32> {
        let start = self.at;
        let degree = Degree::new(self.number()?).map(Degree::billionths);
        degree.ok_or_else(|| {
            self.since(
                start,
                Error::invalid(format!("the degree {} is outside [0, 1]", shorten(&self.text[start..self.end]))),
            )
        })
    }

    /// Items with commas between them, up to and including `close`.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.rest().starts_with(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// Refuses one more level of nesting past the limit.
    pub fn deeper(&self, depth: usize) -> Result<usize> {
        if depth >= limits::NESTING {
            let error = Error::limit(format!("this is nested past the limit of {} levels", limits::NESTING));
            return Err(self.place(error, self.at..self.at + 1));
        }
        Ok(depth + 1)
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        if self.at_end() {
            return self.place(Error::syntax(format!("expected {what}, but the line ends")), self.end..self.end);
        }
        let len = self.word().len().max(self.rest().ceil_char_boundary(1));
        self.place(
            Error::syntax(format!("expected {what}, found `{}`", shorten(&self.rest()[..len]))),
            self.at..self.at + len,
        )
    }

    /// Places `error` on what was read from `start` on.
    #[cold]
    pub fn since(&self, start: usize, error: Error) -> Error {
        self.place(error, start..self.end)
    }

    pub fn place(&self, error: Error, span: Range<usize>) -> Error {
        error.at(self.line, self.text, span)
    }
}
