//! Keeping users' text as text, wherever it is written.

use std::borrow::Cow;

/// `text` with control characters spelled out, so that a name cannot drive a terminal.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => out.push(' '),
            c if c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') => {
                out.extend(c.escape_default());
            }
            c => out.push(c),
        }
    }
    out
}

fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) && !text.trim().parse::<f64>().is_ok_and(f64::is_finite)
}

/// A cell without the apostrophe that [`csv_cell`] has put before it, if it has one.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)
}

/// `text` as one cell of a CSV file. What a spreadsheet would run as a formula gets an apostrophe before it.
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    let formula = is_formula(text);
    if !formula && text.bytes().all(|byte| (b' '..=b'~').contains(&byte) && byte != b',' && byte != b'"') {
        return Cow::Borrowed(text);
    }
    let text = format!("{}{}", if formula { "'" } else { "" }, printable(text));
    Cow::Owned(if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text })
}

/// `count` with its noun, as in "1 rule" and "2 rules".
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Names for a sentence, as in "`a`, `b` and `c`". Those after the first `most` are only counted.
pub fn list_names<'a>(names: impl ExactSizeIterator<Item = &'a str>, most: usize) -> String {
    let others = names.len().saturating_sub(most);
    let mut parts: Vec<String> = names.take(most).map(|name| format!("`{}`", crate::quote(name))).collect();
    if others > 0 {
        parts.push(format!("{others} more"));
    }
    match parts.split_last() {
        Some((last, earlier)) if !earlier.is_empty() => format!("{} and {last}", earlier.join(", ")),
        _ => parts.concat(),
    }
}

/// An output's number as tables show it, with six significant digits.
pub fn rounded(number: f64) -> f64 {
    format!("{number:.5e}").parse().unwrap_or(number)
}

/// A number as a stream prints it.
pub fn printed(x: f64) -> f64 {
    if (1e-3..1e6).contains(&x.abs()) { (billionths(x) as f64 / 1e9).copysign(x) } else { x }
}

/// The size of `x` in whole billionths.
#[inline]
pub fn billionths(x: f64) -> u64 {
    (x.abs() * 1e9 + 0.5) as u64
}
