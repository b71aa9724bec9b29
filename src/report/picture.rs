//! The derivation as a picture: variables by steps, each cell the outline of its fuzzy set.

use std::io::Write;

use unicode_width::UnicodeWidthStr;

use super::sketch::{Sketch, unnamed};
use super::table::calculated;
use super::{States, sentence};
use crate::{Error, Result, printable};

/// Cells in one SVG.
const CELLS: usize = 20_000;

pub(super) fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

impl States<'_> {
    /// Writes an SVG picture with a row for each variable and a column for each step. The loop is shaded.
    pub fn write_svg(&mut self, mut out: impl Write) -> Result<()> {
        let last = self.last_step()?;
        let Self { derivation, names, .. } = self;
        if names.len().max(1) * (last + 1) > CELLS {
            let error = Error::limit(format!(
                "the picture would have {} cells, past the limit of {CELLS}",
                names.len().max(1) * (last + 1)
            ));
            return Err(error.help("choose some with --show and --steps, or use --summary"));
        }
        let caption = sentence(derivation);
        let left = 16 + 8 * names.iter().map(|name| printable(name).width()).max().unwrap_or(0).max(4);
        let (x, y) = (|step: usize| left + 58 * step, |row: usize| 46 + 40 * row);
        let (width, height) = ((x(last + 1) + 4).max(16 + 7 * caption.len()), y(names.len()) + 28);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="13">"#
        )?;
        writeln!(out, "<title>{caption}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>")?;
        if let Some((first, period)) =
            derivation.transient().zip(derivation.period().and_then(|period| period.to_usize()))
        {
            let (from, wide) = (x(first) - 4, 58 * period);
            writeln!(
                out,
                r##"<rect x="{from}" y="4" width="{wide}" height="{}" rx="4" fill="#fdf3d8"/>"##,
                y(names.len()) - 4
            )?;
            writeln!(
                out,
                r##"<text x="{}" y="19" text-anchor="middle" font-size="11" fill="#7a5a00">{}</text>"##,
                from + wide / 2,
                if period == 1 { "stable".into() } else { format!("loop of {period}") }
            )?;
        }
        writeln!(out, r##"<text x="{}" y="38" text-anchor="end" fill="#555">step</text>"##, left - 10)?;
        (0..=last).try_for_each(|step| {
            writeln!(out, r##"<text x="{}" y="38" text-anchor="middle" fill="#555">{step}</text>"##, x(step) + 25)
        })?;
        for (row, name) in names.iter().enumerate() {
            writeln!(out, r#"<text x="{}" y="{}" text-anchor="end">{}</text>"#, left - 10, y(row) + 21, escape(name))?;
            for step in 0..=last {
                if let Some(number) = calculated(derivation, name, step)? {
                    let (x, y, number) = (x(step) + 25, y(row) + 21, number.trim_start_matches("= "));
                    writeln!(out, r#"<text x="{x}" y="{y}" text-anchor="middle" font-size="11">{number}</text>"#)?;
                    continue;
                }
                let state = derivation.state(name, step)?;
                let shape = Sketch::path(derivation.model().variable(name)?, &state, 50.0, 30.0);
                write!(
                    out,
                    r##"<g transform="translate({},{})"><title>{}</title><rect width="50" height="30" fill="none" stroke="#d5d9de"/>"##,
                    x(step),
                    y(row),
                    unnamed(&state)
                )?;
                writeln!(out, r##"<path d="{shape}" fill="#a9c7e8" stroke="#1f5a99" stroke-linejoin="round"/></g>"##)?;
            }
        }
        Ok(writeln!(out, "<text x=\"8\" y=\"{}\">{caption}</text>\n</svg>", height - 9)?)
    }
}
