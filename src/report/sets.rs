//! Fuzzy sets as a picture with axes.

use std::io::Write;

use super::picture::escape;
use super::sketch::{Sketch, is_discrete};
use crate::model::Number;
use crate::text::rounded;
use crate::{FuzzySet, Result, Variable};

/// The box of the plot, and its distance from the picture's left and top.
const WIDTH: f32 = 420.0;
const HEIGHT: f32 = 120.0;
const LEFT: f32 = 36.0;
const TOP: f32 = 28.0;
/// The most sets in one picture, and the most elements that are labelled.
const SETS: usize = 12;
const LABELS: usize = 10;
/// A set differs from its neighbours in both, so that colour is never the only sign.
const COLOURS: [&str; 4] = ["#1f5a99", "#c2410c", "#15803d", "#7e22ce"];
const DASHES: [&str; 3] = ["none", "7 3", "2 3"];

/// Writes an SVG picture of the first twelve fuzzy sets that `variable` has.
///
/// ```
/// let (model, mut picture) = (gradus::Model::load("examples/tipper.rules")?, Vec::new());
/// gradus::report::variable_svg(&mut picture, model.variable("tip")?)?;
/// assert!(String::from_utf8_lossy(&picture).contains(">small</text>"));
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn variable_svg(out: impl Write, variable: Variable<'_>) -> Result<()> {
    let model = variable.model;
    let names: Vec<&str> =
        model.fuzzy_sets_in(model.vars[variable.id].universe).map(|set| model.sets.name(set)).collect();
    let outline = |name: &&str| Ok(((*name).to_owned(), Sketch::path(variable, &variable.set(name)?, WIDTH, HEIGHT)));
    let shown = names.iter().take(SETS).map(outline).collect::<Result<Vec<_>>>()?;
    write_picture(out, variable, &shown, names.len() - shown.len())
}

/// Writes an SVG picture of one value of `variable`.
pub fn set_svg(out: impl Write, variable: Variable<'_>, label: &str, set: &FuzzySet) -> Result<()> {
    write_picture(out, variable, &[(label.into(), Sketch::path(variable, set, WIDTH, HEIGHT))], 0)
}

/// `shown` has each set's label and outline.
fn write_picture(
    mut out: impl Write,
    variable: Variable<'_>,
    shown: &[(String, String)],
    omitted: usize,
) -> Result<()> {
    let name = escape(variable.name());
    let (width, height) = (LEFT + WIDTH + 190.0, (TOP + HEIGHT + 26.0).max(TOP + 16.0 * (shown.len() + 1) as f32));
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="12">"#
    )?;
    writeln!(out, r##"<title>{name}</title><rect width="{width}" height="{height}" fill="#fff"/>"##)?;
    writeln!(
        out,
        r#"<text x="{LEFT}" y="18" font-weight="bold">{name}</text><g transform="translate({LEFT},{TOP})">"#
    )?;
    writeln!(out, r##"<rect width="{WIDTH}" height="{HEIGHT}" fill="none" stroke="#d5d9de"/>"##)?;
    for degree in [0.0, 0.5, 1.0] {
        writeln!(out, r#"<text x="-6" y="{}" text-anchor="end">{degree}</text>"#, HEIGHT * (1.0 - degree) + 4.0)?;
    }
    for (part, label) in labels(variable) {
        let (x, y) = (WIDTH * part, HEIGHT + 17.0);
        writeln!(out, r#"<text x="{x}" y="{y}" text-anchor="middle">{}</text>"#, escape(&label))?;
    }
    for (place, (name, outline)) in shown.iter().enumerate() {
        let (colour, dashes) = (COLOURS[place % COLOURS.len()], DASHES[place % DASHES.len()]);
        let stroke = format!(r#"stroke="{colour}" stroke-dasharray="{dashes}" stroke-width="1.5""#);
        let (x, y) = (WIDTH + 14.0, 8 + 16 * place);
        writeln!(out, r#"<path d="{outline}" fill="{colour}" fill-opacity="0.15" {stroke}/>"#)?;
        writeln!(
            out,
            r#"<path d="M{x} {y}h24" {stroke}/><text x="{}" y="{}">{}</text>"#,
            x + 30.0,
            y + 4,
            escape(name)
        )?;
    }
    if omitted > 0 {
        writeln!(out, r#"<text x="{}" y="{}">and {omitted} more</text>"#, WIDTH + 14.0, 12 + 16 * SETS)?;
    }
    Ok(writeln!(out, "</g></svg>")?)
}

/// The labels under the plot, each with its part of the way from the left.
fn labels(variable: Variable<'_>) -> Vec<(f32, String)> {
    match variable.range().filter(|_| !is_discrete(variable)) {
        Some((low, high)) => {
            let label = |part: f32| (part, Number(rounded(low + (high - low) * f64::from(part))).to_string());
            [0.0, 0.25, 0.5, 0.75, 1.0].map(label).into()
        }
        None => {
            let count = variable.elements().len();
            let labelled = variable.elements().enumerate().step_by(count.div_ceil(LABELS));
            labelled.map(|(place, element)| ((place as f32 + 0.5) / count as f32, element.to_string())).collect()
        }
    }
}
