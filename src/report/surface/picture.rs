//! A curve or a heat map as SVG, with a panel for each output.

use std::fmt::Write as _;
use std::io::Write;

use unicode_width::UnicodeWidthStr;

use super::{axis_label, gap_words, label, level, surface_notice};
use crate::analysis::{Axis, Relief, Surface};
use crate::report::picture::escape;
use crate::{Element, Error, Result};

/// Points in one picture.
const POINTS: usize = 1_100_000;
/// The size of a plot, and the room on its left, above it, and for a whole panel.
const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 320.0;
const LEFT: f64 = 100.0;
const TOP: f64 = 36.0;
const PANEL: f64 = 436.0;
/// From dark to light, so that the scale can be read without its hues.
const COLOURS: [[f64; 3]; 5] =
    [[48.0, 18.0, 88.0], [52.0, 88.0, 146.0], [34.0, 146.0, 140.0], [112.0, 200.0, 96.0], [250.0, 232.0, 60.0]];
const LEVELS: usize = 64;

/// A labelled place on an axis, from 0 at its start to 1 at its end.
struct Tick {
    at: f64,
    text: String,
}

/// Writes a picture with a panel for each output: a curve over one input, or a heat map over two. Gaps are hatched.
pub fn surface_svg(mut out: impl Write, surface: &Surface) -> Result<()> {
    if surface.outputs.iter().map(|relief| relief.gaps.len()).sum::<usize>() > POINTS {
        return Err(Error::limit(format!("the picture is past the limit of {POINTS} points"))
            .help("use fewer --points, or --format csv"));
    }
    let notice = surface_notice(surface).unwrap_or_default();
    let (width, height) =
        ((LEFT + WIDTH + 130.0).max(LEFT + 7.0 * notice.width() as f64), PANEL * surface.outputs.len() as f64 + 16.0);
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="13">
<defs><pattern id="gap" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="6" height="6" fill="#fff"/><rect width="2" height="6" fill="#c2410c"/></pattern></defs>
<rect width="{width}" height="{height}" fill="#fff"/>"##
    )?;
    for (place, relief) in surface.outputs.iter().enumerate() {
        writeln!(
            out,
            "<g transform=\"translate({LEFT},{})\">\n{}</g>",
            TOP + PANEL * place as f64,
            panel(surface, relief)
        )?;
    }
    Ok(writeln!(out, "<text x=\"{LEFT}\" y=\"{}\" fill=\"#555\">{}</text>\n</svg>", height - 10.0, escape(&notice))?)
}

fn panel(surface: &Surface, relief: &Relief) -> String {
    let (name, x) = (escape(&relief.name), escape(&surface.x.name));
    let (mut svg, upright, title) = match &surface.y {
        Some(y) => (heat_map(surface, y, relief), escape(&y.name), format!("{name} over {x} and {}", escape(&y.name))),
        None => (curve(&surface.x, relief), name.clone(), format!("{name} over {x}")),
    };
    _ = writeln!(svg, r##"<rect width="{WIDTH}" height="{HEIGHT}" fill="none" stroke="#555"/>"##);
    _ = writeln!(svg, r#"<text y="-14" font-size="15" font-weight="bold">{title}</text>"#);
    for Tick { at, text } in axis_ticks(&surface.x) {
        let at = at * WIDTH;
        _ = writeln!(
            svg,
            r##"<path d="M{at:.1} {HEIGHT}v5" stroke="#555"/><text x="{at:.1}" y="{}" text-anchor="middle">{text}</text>"##,
            HEIGHT + 19.0
        );
    }
    _ = writeln!(svg, r#"<text x="{}" y="{}" text-anchor="middle">{x}</text>"#, WIDTH / 2.0, HEIGHT + 40.0);
    _ = writeln!(
        svg,
        r#"<text transform="translate({},{}) rotate(-90)" text-anchor="middle">{upright}</text>"#,
        18.0 - LEFT,
        HEIGHT / 2.0
    );
    let mut left = 0.0;
    if surface.y.is_none() {
        _ = writeln!(
            svg,
            r##"<path d="M0 {}h22" stroke="#1f5a99" stroke-width="2"/><text x="28" y="{}">{name}</text>"##,
            HEIGHT + 59.0,
            HEIGHT + 64.0
        );
        left = 56.0 + 8.0 * relief.name.width() as f64;
    }
    if let Some(words) = gap_words(surface, relief) {
        _ = writeln!(
            svg,
            r##"<rect x="{left}" y="{}" width="22" height="14" fill="url(#gap)" stroke="#555"/>"##,
            HEIGHT + 52.0
        );
        _ = writeln!(svg, r#"<text x="{}" y="{}">{words}</text>"#, left + 28.0, HEIGHT + 64.0);
    }
    svg
}

/// Round numbers within a range.
fn ticks((low, high): (f64, f64)) -> Vec<Tick> {
    let power = 10f64.powf(((high - low) / 8.0).log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0].map(|lead| lead * power).into_iter().find(|step| (high - low) / step <= 8.0);
    let Some(step) = step.filter(|step| *step > 0.0) else { return vec![Tick { at: 0.5, text: label(low, 0.0) }] };
    let values = (0..10)
        .map(|count| ((low / step - 1e-9).ceil() + f64::from(count)) * step)
        .filter(|x| *x <= high + step * 1e-9);
    values.map(|x| Tick { at: (x - low) / (high - low), text: label(x, step) }).collect()
}

fn axis_ticks(axis: &Axis) -> Vec<Tick> {
    if let [Element::Number(low), .., Element::Number(high)] = axis.values[..] {
        return ticks((low, high));
    }
    let count = axis.values.len();
    let tick = |place: usize| Tick { at: middle(axis, place), text: escape(&axis_label(axis, place)) };
    (0..count).step_by(count.div_ceil(8)).map(tick).collect()
}

/// Where a reading lies on its axis. Numbers reach both ends, and names stand in the middle of equal cells.
fn middle(axis: &Axis, place: usize) -> f64 {
    match (&axis.values[..], place as f64) {
        ([Element::Number(_), _, ..], place) => place / (axis.values.len() - 1) as f64,
        (_, place) => (place + 0.5) / axis.values.len() as f64,
    }
}

/// Where the cell of a reading begins.
fn edge(axis: &Axis, place: usize) -> f64 {
    match place {
        0 => 0.0,
        _ if place == axis.values.len() => 1.0,
        _ => middle(axis, place - 1).midpoint(middle(axis, place)),
    }
}

fn upright_ticks(ticks: Vec<Tick>) -> String {
    let tick = |Tick { at, text }| {
        let y = (1.0 - at) * HEIGHT;
        format!(
            "<path d=\"M0 {y:.1}h-5\" stroke=\"#555\"/><text x=\"-8\" y=\"{:.1}\" text-anchor=\"end\">{text}</text>\n",
            y + 4.0
        )
    };
    ticks.into_iter().map(tick).collect()
}

fn curve(axis: &Axis, relief: &Relief) -> String {
    let (low, high) = relief.range().unwrap_or((0.0, 1.0));
    let margin = if low < high { (high - low) / 20.0 } else { low.abs().max(1.0) / 2.0 };
    let (low, high, is_line) = (low - margin, high + margin, matches!(axis.values[0], Element::Number(_)));
    let (mut line, mut gaps) = (String::new(), String::new());
    let points: Vec<usize> = (0..relief.gaps.len()).collect();
    for run in points.chunk_by(|a, b| is_line && relief.fired(*a).is_some() == relief.fired(*b).is_some()) {
        let corner = |&point: &usize| {
            Some(format!(
                "{:.1} {:.1}",
                middle(axis, point) * WIDTH,
                (high - relief.fired(point)?) / (high - low) * HEIGHT
            ))
        };
        match run.iter().map(corner).collect::<Option<Vec<_>>>() {
            // A point that stands alone is drawn as a short dash.
            Some(corners) if corners.len() == 1 => _ = write!(line, "M{}m-3 0h6", corners[0]),
            Some(corners) => _ = write!(line, "M{}", corners.join(" ")),
            None => {
                let (from, to) = (edge(axis, run[0]) * WIDTH, edge(axis, run[run.len() - 1] + 1) * WIDTH);
                _ = write!(gaps, "M{from:.2} 0H{:.2}V{HEIGHT}H{from:.2}z", to.max(from + 2.0));
            }
        }
    }
    format!(
        "<path d=\"{gaps}\" fill=\"url(#gap)\"/>\n<path d=\"{line}\" fill=\"none\" stroke=\"#1f5a99\" stroke-width=\"2\" stroke-linejoin=\"round\"/>\n{}",
        upright_ticks(relief.range().map_or(Vec::new(), |_| ticks((low, high))))
    )
}

fn colour(level: usize) -> String {
    let place = level as f64 / (LEVELS - 1) as f64 * (COLOURS.len() - 1) as f64;
    let below = (place as usize).min(COLOURS.len() - 2);
    let channel =
        |i: usize| (COLOURS[below][i] + (COLOURS[below + 1][i] - COLOURS[below][i]) * (place - below as f64)) as u8;
    format!("#{:02x}{:02x}{:02x}", channel(0), channel(1), channel(2))
}

/// All cells of one colour are one path, in which cells that lie above each other are joined.
fn heat_map(surface: &Surface, y: &Axis, relief: &Relief) -> String {
    let (range, depth, mut paths) = (relief.range(), y.values.len(), vec![String::new(); LEVELS + 1]);
    let edges = |axis: &Axis, at: &dyn Fn(f64) -> f64| -> Vec<String> {
        (0..=axis.values.len())
            .map(|place| format!("{:.2}", at(edge(axis, place))).trim_end_matches('0').trim_end_matches('.').into())
            .collect()
    };
    let (xs, ys) = (edges(&surface.x, &|at| at * WIDTH), edges(y, &|at| (1.0 - at) * HEIGHT));
    for (column, sides) in xs.windows(2).enumerate() {
        let shade = |row: usize| {
            relief.fired(column * depth + row).zip(range).map_or(LEVELS, |(x, range)| level(x, range, LEVELS))
        };
        let mut bottom = 0;
        for run in (0..depth).map(shade).collect::<Vec<_>>().chunk_by(|a, b| a == b) {
            let top = bottom + run.len();
            paths[run[0]].extend([
                "M",
                &sides[0],
                " ",
                &ys[bottom],
                "H",
                &sides[1],
                "V",
                &ys[top],
                "H",
                &sides[0],
                "z",
            ]);
            bottom = top;
        }
    }
    let mut svg = String::from("<g shape-rendering=\"crispEdges\">\n");
    for (level, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
        _ = writeln!(
            svg,
            r#"<path fill="{}" d="{path}"/>"#,
            if level == LEVELS { "url(#gap)".into() } else { colour(level) }
        );
    }
    if let Some(range) = range {
        let (left, band) = (WIDTH + 22.0, HEIGHT / LEVELS as f64);
        for level in 0..LEVELS {
            _ = write!(
                svg,
                r#"<rect x="{left}" y="{}" width="16" height="{band}" fill="{}"/>"#,
                HEIGHT - band * (level + 1) as f64,
                colour(level)
            );
        }
        for Tick { at, text } in ticks(range) {
            let y = (1.0 - at) * HEIGHT;
            _ = writeln!(
                svg,
                r##"<path d="M{} {y:.1}h4" stroke="#555"/><text x="{}" y="{:.1}">{text}</text>"##,
                left + 16.0,
                left + 24.0,
                y + 4.0
            );
        }
        _ = writeln!(svg, r#"<text x="{left}" y="-14">{}</text>"#, escape(&relief.name));
    }
    svg + "</g>\n" + &upright_ticks(axis_ticks(y))
}
