//! States as a table for a person: a row for each step, a column for each variable.

use std::io::Write;

use gradus::{Degree, Derivation, Error, FuzzySet, Result, Role, Variable, printable};
use unicode_width::UnicodeWidthStr;

use crate::terminal::plural;
use crate::{states, verdict};

/// More variables or steps than these are printed only when asked for.
const VARIABLES: usize = 24;
const STEPS: usize = 300;
/// Columns that would pass this width go into another table.
const WIDTH: usize = 120;
const CELLS: usize = 2_000_000;
const BARS: usize = 16;

/// The sets by whose names a variable's values are shown.
pub fn named_sets(variable: Variable<'_>) -> Vec<(String, FuzzySet)> {
    let sets = variable.sets().take(100_000 / variable.elements().len());
    sets.filter_map(|name| Some((printable(name), variable.set(name).ok()?))).collect()
}

/// A set's name, a few degrees, or else bars.
pub fn cell(state: &FuzzySet, sets: &[(String, FuzzySet)]) -> String {
    let Some(degrees) = state.degrees() else { return state.to_string() };
    if let Some((name, _)) = sets.iter().find(|(_, set)| set == state) {
        return name.clone();
    }
    if degrees.iter().all(|degree| *degree == Degree::ZERO) {
        return "empty".into();
    }
    if degrees.len() <= 8 && degrees.iter().all(|degree| degree.billionths() % 1_000_000 == 0) {
        return degrees.iter().map(|degree| degree.to_string().replace("0.", ".")).collect::<Vec<_>>().join(" ");
    }
    let bars = degrees.len().min(BARS);
    let bar = |i: usize| {
        let height =
            degrees[i * degrees.len() / bars..(i + 1) * degrees.len() / bars].iter().max().map_or(0.0, |d| d.to_f64());
        ['_', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][(height * 8.0).ceil() as usize]
    };
    (0..bars).map(bar).collect()
}

/// Six significant digits.
pub fn rounded(number: f64) -> f64 {
    format!("{number:.5e}").parse().unwrap_or(number)
}

fn column(derivation: &mut Derivation, name: &str, last: usize) -> Result<Vec<String>> {
    let variable = derivation.model().variable(name)?;
    let (sets, role) = (named_sets(variable), variable.role());
    let mut cells = vec![printable(name)];
    for step in 0..=last {
        let state = derivation.state(name, step)?;
        let mut text = cell(&state, &sets);
        let ones =
            state.degrees().map(|degrees| degrees.iter().filter(|degree| **degree > Degree::ZERO).collect::<Vec<_>>());
        if ones.is_some_and(|ones| ones == [&Degree::ONE]) && sets.iter().all(|(_, set)| *set != state) {
            let mut elements = derivation.model().variable(name)?.elements().zip(state.degrees().unwrap_or_default());
            text = elements
                .find(|(_, degree)| **degree == Degree::ONE)
                .map_or(text, |(element, _)| printable(&element.to_string()));
        } else if role == Role::Output
            && let Some(number) = derivation.number(name, step)?
        {
            text += &format!(" = {}", rounded(number));
        }
        cells.push(text);
    }
    Ok(cells)
}

/// `chosen` says whether the user named the variables, and whether the steps. `show` is how to name variables.
pub fn write(
    out: &mut impl Write,
    derivation: &mut Derivation,
    names: &[String],
    chosen: (bool, bool),
    show: &str,
) -> Result<()> {
    let many_steps = derivation.last_step() > STEPS.into() && !chosen.1;
    let hint = if names.len() > VARIABLES && !chosen.0 {
        format!("Choose variables to see, as in `{show}{}`.", printable(&names[..2].join(",")))
    } else if many_steps {
        format!("There are {} steps. Choose how many to see with --steps.", derivation.last_step())
    } else if chosen == (false, false) && derivation.check_size(names, &derivation.last_step()).is_err() {
        format!(
            "The states are too large to print at once. Choose variables to see, as in `{show}{}`.",
            printable(&names[0])
        )
    } else {
        let last = states::last_step(derivation, names)?;
        if names.len() * (last + 1) > CELLS {
            let error = Error::new(format!(
                "the table would have {} cells, past the limit of {CELLS}",
                names.len() * (last + 1)
            ));
            return Err(error.help("use --summary, or --format csv"));
        }
        let mut columns = names.iter().map(|name| column(derivation, name, last)).collect::<Result<Vec<_>>>()?;
        let width = |column: &Vec<String>| column.iter().map(|cell| cell.width()).max().unwrap_or(0) + 2;
        while !columns.is_empty() {
            let mut used = 7;
            let fitting = columns
                .iter()
                .take_while(|column| {
                    used += width(column);
                    used <= WIDTH
                })
                .count();
            let panel: Vec<_> = columns.drain(..fitting.max(1)).map(|column| (width(&column), column)).collect();
            write_panel(out, derivation, &panel, last)?;
        }
        return Ok(writeln!(out, "{}", verdict::sentence(&verdict::words(derivation)))?);
    };
    summary(out, derivation)?;
    Ok(writeln!(out, "{hint}")?)
}

fn write_panel(
    out: &mut impl Write,
    derivation: &Derivation,
    panel: &[(usize, Vec<String>)],
    last: usize,
) -> Result<()> {
    let looped = derivation.transient().zip(derivation.period().and_then(|period| period.to_usize()));
    let digits = last.to_string().len().max(4);
    for row in 0..=last + 1 {
        let mark = match (row.checked_sub(1), looped) {
            (Some(step), Some((transient, _))) if step == transient => '┌',
            (Some(step), Some((transient, period))) if step == transient + period => '└',
            (Some(step), Some((transient, period))) if step > transient && step < transient + period => '│',
            _ => ' ',
        };
        let label = row.checked_sub(1).map_or("step".to_owned(), |step| step.to_string());
        let mut line = format!("{label:>digits$} {mark} ");
        for (width, cells) in panel {
            line += &cells[row];
            line.extend(std::iter::repeat_n(' ', width - cells[row].width()));
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(writeln!(out)?)
}

pub fn summary(out: &mut impl Write, derivation: &Derivation) -> Result<()> {
    let (variables, rules) =
        (plural(derivation.model().variable_count(), "variable"), plural(derivation.model().rule_count(), "rule"));
    Ok(writeln!(out, "{variables}, {rules}. {}", verdict::sentence(&verdict::words(derivation)))?)
}
