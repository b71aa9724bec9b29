//! States as a table for a person: a row for each step, a column for each variable.

use std::io::Write;

use unicode_width::UnicodeWidthStr;

use super::{Sketch, rounded};
use super::{States, sentence, summary};
use crate::{Degree, Derivation, Element, Error, Result, Role, printable};

/// More variables or steps than these are printed only when asked for.
const VARIABLES: usize = 24;
const STEPS: usize = 300;
/// Columns that would pass this width go into another table.
const WIDTH: usize = 120;
const CELLS: usize = 2_000_000;

/// The cell of an output whose number does not come from its fuzzy set, which would only mislead beside it.
pub(super) fn calculated(derivation: &mut Derivation, name: &str, step: usize) -> Result<Option<String>> {
    if step == 0 || !derivation.model().variable(name)?.is_calculated() {
        return Ok(None);
    }
    Ok(Some(derivation.number(name, step)?.map_or("empty".into(), |x| format!("= {}", Element::Number(rounded(x))))))
}

fn column(derivation: &mut Derivation, name: &str, last: usize) -> Result<Vec<String>> {
    let variable = derivation.model().variable(name)?;
    let (sketch, role) = (Sketch::of(variable), variable.role());
    let mut cells = vec![printable(name)];
    for step in 0..=last {
        if let Some(number) = calculated(derivation, name, step)? {
            cells.push(number);
            continue;
        }
        let state = derivation.state(name, step)?;
        let mut text = sketch.text(&state);
        let members = state.degrees().unwrap_or_default().iter().filter(|degree| **degree > Degree::ZERO);
        if members.eq([&Degree::ONE]) && sketch.name(&state).is_none() {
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

impl States<'_> {
    /// Writes a table for a person. If it would be large and nobody has chosen the variables or the steps, it writes a
    /// summary and a hint instead. In that hint, `show` stands before the names of variables, as `--show ` would.
    pub fn write_table(&mut self, mut out: impl Write, show: &str) -> Result<()> {
        let (last, out) = (self.last_step(), &mut out);
        let Self { derivation, names, is_chosen } = self;
        let has_horizon = derivation.horizon().is_some();
        let many_steps = derivation.last_step() > STEPS.into() && !has_horizon;
        let hint = if names.len() > VARIABLES && !*is_chosen {
            format!("Choose variables to see, as in `{show}{}`.", printable(&names[..2].join(",")))
        } else if many_steps {
            format!("There are {} steps. Choose how many to see with --steps.", derivation.last_step())
        } else if !*is_chosen && !has_horizon && last.is_err() {
            format!(
                "The states are too large to print at once. Choose variables to see, as in `{show}{}`.",
                printable(&names[0])
            )
        } else {
            let last = last?;
            if names.len() * (last + 1) > CELLS {
                let error = Error::limit(format!(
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
            return Ok(writeln!(out, "{}", sentence(derivation))?);
        };
        Ok(writeln!(out, "{}\n{hint}", summary(derivation))?)
    }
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
