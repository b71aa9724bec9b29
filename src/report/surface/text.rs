//! A curve or a heat map in a terminal.

use std::io::Write;

use unicode_width::UnicodeWidthStr;

use super::{axis_label, gap_words, label, level, surface_notice};
use crate::analysis::{Axis, Relief, Surface};
use crate::{Element, Result, printable};

/// The lines of a curve.
const HEIGHT: usize = 13;
const SHADES: [&str; 5] = ["··", "░░", "▒▒", "▓▓", "██"];

/// One line of a plot.
struct Line {
    label: String,
    cells: String,
}

/// Draws each output: a curve over one input, or a heat map over two.
pub fn surface(mut out: impl Write, surface: &Surface) -> Result<()> {
    for (place, relief) in surface.outputs.iter().enumerate() {
        let (name, range) = (printable(&relief.name), relief.range());
        writeln!(
            out,
            "{}{}",
            if place > 0 { "\n" } else { "" },
            surface.y.as_ref().map_or(name.clone(), |y| printable(&y.name))
        )?;
        let (lines, cell, mut legend) = match &surface.y {
            Some(y) => (heat_map(surface, y, relief), 2, range.map_or(Vec::new(), shades)),
            None => (curve(relief), 1, vec!["• its number".into()]),
        };
        let margin = lines.iter().map(|line| line.label.width()).max().unwrap_or(0);
        for Line { label, cells } in lines {
            let tick = if label.is_empty() { '│' } else { '┤' };
            writeln!(out, "{}{label} {tick}{}", " ".repeat(margin - label.width()), cells.trim_end())?;
        }
        write_axis(&mut out, &surface.x, margin + 1, cell)?;
        legend.extend(gap_words(surface, relief).map(|words| format!("{} {words}", "×".repeat(cell))));
        writeln!(out, "{name}: {}", legend.join("  "))?;
    }
    surface_notice(surface).iter().try_for_each(|notice| writeln!(out, "{notice}"))?;
    Ok(())
}

fn curve(relief: &Relief) -> Vec<Line> {
    let (range, points) = (relief.range(), 0..relief.gaps.len());
    let (low, high) = range.unwrap_or_default();
    let (height, step) = (if low < high { HEIGHT } else { 1 }, (high - low) / (HEIGHT - 1) as f64);
    let line = |row: usize| {
        let cell = |point: usize| match relief.fired(point) {
            Some(x) if height == 1 || ((x - low) / step).round() as usize == row => '•',
            Some(_) => ' ',
            None => '×',
        };
        let is_labelled = range.is_some() && row.is_multiple_of(3);
        Line {
            label: if is_labelled { label(low + step * row as f64, step) } else { String::new() },
            cells: points.clone().map(cell).collect(),
        }
    };
    (0..height).rev().map(line).collect()
}

fn heat_map(surface: &Surface, y: &Axis, relief: &Relief) -> Vec<Line> {
    let (range, depth) = (relief.range().unwrap_or_default(), y.values.len());
    let line = |row: usize| {
        let cell = |column: usize| {
            relief.fired(column * depth + row).map_or("××", |x| SHADES[level(x, range, SHADES.len())])
        };
        let is_labelled =
            matches!(y.values[0], Element::Name(_)) || (0..=4).any(|quarter| quarter * (depth - 1) / 4 == row);
        Line {
            label: if is_labelled { axis_label(y, row) } else { String::new() },
            cells: (0..surface.x.values.len()).map(cell).collect(),
        }
    };
    (0..depth).rev().map(line).collect()
}

fn shades((low, high): (f64, f64)) -> Vec<String> {
    let step = (high - low) / SHADES.len() as f64;
    let edge = |place: usize| label(low + step * place as f64, step);
    if low == high {
        return vec![format!("{} {}", SHADES[SHADES.len() / 2], edge(0))];
    }
    SHADES.iter().enumerate().map(|(place, shade)| format!("{shade} {} to {}", edge(place), edge(place + 1))).collect()
}

/// The axis under a plot whose points are `cell` characters wide. Names have no room there, so they are listed.
fn write_axis(out: &mut impl Write, axis: &Axis, margin: usize, cell: usize) -> Result<()> {
    let (count, name) = (axis.values.len(), printable(&axis.name));
    let (mut rule, mut labels) = (vec!['─'; count * cell], String::new());
    if matches!(axis.values[0], Element::Name(_)) {
        labels = (0..count).map(|place| axis_label(axis, place)).collect::<Vec<_>>().join(", ");
    } else {
        for place in (0..=4).map(|quarter| quarter * (count - 1) / 4) {
            if labels.is_empty() || labels.len() < place * cell {
                labels = format!("{labels:width$}{}", axis_label(axis, place), width = place * cell);
                rule[place * cell] = '┬';
            }
        }
    }
    Ok(writeln!(out, "{:margin$}└{} {name}\n{:margin$} {labels}", "", String::from_iter(rule), "")?)
}
