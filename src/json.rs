//! JSON as gradus writes it. A number keeps exactly its digits, however many there are.

use std::fmt::Display;
use std::io::{self, Write};

use serde::ser::Error as _;
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::value::RawValue;

use crate::{Degree, Element, Error, Natural, Result};

/// A value whose `Display` is JSON already.
pub struct Verbatim<T>(pub T);

impl<T: Display> Serialize for Verbatim<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.to_string()).map_err(S::Error::custom)?.serialize(serializer)
    }
}

/// An integer. One past 2^64 keeps all its digits in JSON, and is for no other format.
impl Serialize for Natural {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match u64::try_from(&self.0) {
            Ok(small) => serializer.serialize_u64(small),
            Err(_) => Verbatim(self).serialize(serializer),
        }
    }
}

/// A whole number has no decimal point, and a small one no exponent where `text` has none.
fn serialize_number<S: Serializer>(x: f64, text: impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    match x.abs() {
        size if size < 1e15 && x.fract() == 0.0 => serializer.serialize_i64(x as i64),
        1e-9..1e-4 | 1e15..1e16 => Verbatim(text).serialize(serializer),
        _ => serializer.serialize_f64(x),
    }
}

/// A float as an [`Element`] is written.
pub fn short_float<S: Serializer>(x: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    Element::Number(*x).serialize(serializer)
}

/// Names with their values, as an object.
pub fn pairs<S: Serializer>(pairs: &[(String, impl Serialize)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

/// Its exact decimal.
impl Serialize for Degree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize_number(self.to_f64(), self, serializer)
    }
}

/// A number or a string.
impl Serialize for Element {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Number(x) => serialize_number(*x, self, serializer),
            Self::Name(name) => serializer.serialize_str(name),
        }
    }
}

/// The pairs of an iterator as an object, in their order.
pub struct Object<F>(pub F);

impl<F: Fn() -> I, I: Iterator<Item = (K, V)>, K: Serialize, V: Serialize> Serialize for Object<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0())
    }
}

/// The items of an iterator as an array, made as they are written.
pub struct Array<F>(pub F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Array<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

/// `text` as a JSON string.
pub fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// `text` in JSON's own spelling, if it is a JSON number. No digit is lost.
pub fn number(text: &str) -> Option<String> {
    let is_number =
        text.starts_with(|c: char| c == '-' || c.is_ascii_digit()) && text.ends_with(|c: char| c.is_ascii_digit());
    if !is_number || serde_json::from_str::<&RawValue>(text).is_err() {
        return None;
    }
    Some(match text.split_once(['e', 'E']) {
        Some((digits, power)) => format!("{digits}e{}{power}", if power.starts_with(['+', '-']) { "" } else { "+" }),
        None => text.into(),
    })
}

fn failure(error: serde_json::Error) -> Error {
    if error.is_io() { io::Error::from(error).into() } else { Error::new(error.to_string()) }
}

/// Writes `value` as one line of JSON.
pub fn write_line(mut out: impl Write, value: &impl Serialize) -> Result<()> {
    serde_json::to_writer(&mut out, value).map_err(failure)?;
    Ok(writeln!(out)?)
}

/// Writes an object so that each item of its member `list` has a line to itself, as has any member after that.
pub fn write_listing(
    mut out: impl Write,
    value: &impl Serialize,
    list: &'static str,
    closes_below: bool,
) -> Result<()> {
    let formatter = Listing { list, closes_below, depth: 0, is_in_key: false, has_reached_list: false };
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, formatter)).map_err(failure)?;
    Ok(writeln!(out)?)
}

struct Listing {
    list: &'static str,
    /// Whether the list's closing bracket begins a line.
    closes_below: bool,
    /// The arrays and objects that are open.
    depth: usize,
    is_in_key: bool,
    has_reached_list: bool,
}

impl Listing {
    fn separate<W: Write + ?Sized>(&self, out: &mut W, is_first: bool, broken_depth: usize) -> io::Result<()> {
        out.write_all(if is_first { b"" } else { b"," })?;
        out.write_all(if self.has_reached_list && self.depth == broken_depth { b"\n" } else { b"" })
    }
}

impl Formatter for Listing {
    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"{")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(b"}")
    }

    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"[")
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        if self.closes_below {
            self.separate(out, true, 2)?;
        }
        self.depth -= 1;
        out.write_all(b"]")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.separate(out, is_first, 2)
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.is_in_key = true;
        self.separate(out, is_first, 1)
    }

    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        self.has_reached_list |= std::mem::take(&mut self.is_in_key) && self.depth == 1 && fragment == self.list;
        out.write_all(fragment.as_bytes())
    }
}
