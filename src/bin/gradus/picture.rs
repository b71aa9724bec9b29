//! The derivation as a picture: variables by steps, each cell the outline of its fuzzy set.

use std::io::Write;

use gradus::{Derivation, Error, FuzzySet, Result, Variable, printable};
use unicode_width::UnicodeWidthStr;

use crate::{states, table, verdict};

/// Points in one outline.
const POINTS: usize = 101;
/// Cells in one SVG.
const CELLS: usize = 20_000;

/// Points of the unit square, from left to right. Where there are too many elements, each point is the highest of some.
pub fn outline(state: &FuzzySet, variable: Variable<'_>) -> Vec<[f32; 2]> {
    let (degrees, range) = (state.degrees().unwrap_or_default(), variable.range().unwrap_or((0.0, 1.0)));
    let scaled =
        |x: f64| if range.0 < range.1 { ((x - range.0) / (range.1 - range.0)).clamp(0.0, 1.0) as f32 } else { 0.5 };
    if let Some(x) = state.reading().map(scaled) {
        return vec![[x, 0.0], [x, 1.0], [x, 0.0]];
    }
    let count = degrees.len().min(POINTS);
    let height = |i: usize| {
        degrees[i * degrees.len() / count..(i + 1) * degrees.len() / count]
            .iter()
            .max()
            .map_or(0.0, |d| d.to_f64() as f32)
    };
    if variable.range().is_none() || count == 1 {
        // Names have no order to draw a line through, so each gets a bar.
        let bar = |i: usize| {
            [(0.15, 0.0), (0.15, height(i)), (0.85, height(i)), (0.85, 0.0)]
                .map(|(x, y)| [(i as f32 + x) / count as f32, y])
        };
        return (0..count).flat_map(bar).collect();
    }
    let mut points: Vec<[f32; 2]> = (0..count).map(|i| [i as f32 / (count - 1) as f32, height(i)]).collect();
    if count == degrees.len() {
        points
            .iter_mut()
            .zip(variable.elements())
            .for_each(|(point, element)| point[0] = element.to_string().parse().map_or(point[0], scaled));
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    }
    points
}

/// An outline as an SVG path in a box of this size, closed along its floor.
pub fn path(points: &[[f32; 2]], width: f32, height: f32) -> String {
    let floor = |point: Option<&[f32; 2]>| point.map(|point| [point[0], 0.0]);
    let corners = floor(points.first()).into_iter().chain(points.iter().copied()).chain(floor(points.last()));
    let corners: Vec<String> =
        corners.map(|[x, y]| format!("{:.1},{:.1}", x * width, (1.0 - y) * height).replace(".0", "")).collect();
    format!("M{}", corners.join(" "))
}

fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub fn svg(out: &mut impl Write, derivation: &mut Derivation, names: &[String]) -> Result<()> {
    let last = states::last_step(derivation, names)?;
    if names.len().max(1) * (last + 1) > CELLS {
        let error = Error::new(format!(
            "the picture would have {} cells, past the limit of {CELLS}",
            names.len().max(1) * (last + 1)
        ));
        return Err(error.help("choose some with --show and --steps, or use --summary"));
    }
    let caption = verdict::sentence(&verdict::words(derivation));
    let left = 16 + 8 * names.iter().map(|name| printable(name).width()).max().unwrap_or(0).max(4);
    let (x, y) = (|step: usize| left + 58 * step, |row: usize| 46 + 40 * row);
    let (width, height) = ((x(last + 1) + 4).max(16 + 7 * caption.len()), y(names.len()) + 28);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="13">"#
    )?;
    writeln!(out, "<title>{caption}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>")?;
    if let Some((first, period)) = derivation.transient().zip(derivation.period().and_then(|period| period.to_usize()))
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
            let state = derivation.state(name, step)?;
            let shape = path(&outline(&state, derivation.model().variable(name)?), 50.0, 30.0);
            write!(
                out,
                r##"<g transform="translate({},{})"><title>{}</title><rect width="50" height="30" fill="none" stroke="#d5d9de"/>"##,
                x(step),
                y(row),
                table::cell(&state, &[])
            )?;
            writeln!(out, r##"<path d="{shape}" fill="#a9c7e8" stroke="#1f5a99" stroke-linejoin="round"/></g>"##)?;
        }
    }
    Ok(writeln!(out, "<text x=\"8\" y=\"{}\">{caption}</text>\n</svg>", height - 9)?)
}
