//! The export of a controller as a lookup table in C.

use super::evaluator::{listed, show_row};
use super::grid::{self, Grid, Surface};
use super::{Export, c};
use crate::analysis::{self, Gap};
use crate::model::{Number, VarId};
use crate::text::rounded;
use crate::{Error, Model, Options, Result, Role, Warning, quote};

impl Model {
    /// The model as C that interpolates between its outputs at `points` readings of each input. It has the functions
    /// of [`Target::C`](super::Target::C). Its comment and its warnings state the greatest error that was measured.
    ///
    /// A controller with memory is refused, and so is one with a gap.
    ///
    /// ```
    /// let model = gradus::Model::load("examples/greenhouse.rules")?;
    /// let export = model.export_lookup("vent", 17, &gradus::Options::default())?;
    /// assert!(export.text.contains("The greatest error of"));
    /// # Ok::<(), gradus::Error>(())
    /// ```
    pub fn export_lookup(&self, name: &str, points: usize, options: &Options) -> Result<Export> {
        c::check(self, name)?;
        check(self, points)?;
        let mut grid = Grid::plan(self, points)?;
        let mut warnings = check_gaps(self, options)?;
        let mut surface = Surface::new(self, options)?;
        options.progress.report("filling the table");
        grid.fill(&mut surface)?;
        options.progress.report("measuring the error");
        let deviations = grid.greatest_deviations(&mut surface)?;
        for (&result, deviation) in self.results().iter().zip(&deviations) {
            let near: Vec<f64> = deviation.readings.iter().copied().map(rounded).collect();
            let message = format!(
                "the greatest error of `{}` is {}, near {}; that was measured in {} rows of readings, and is no proved bound",
                quote(self.vars.name(result)),
                Number(deviation.stated()),
                show_row(self, &near),
                deviation.rows
            );
            warnings.push(Warning::new(None, message));
        }
        warnings.extend(differences(self));
        Ok(Export { text: c::write_lookup(self, name, &grid, &deviations)?, warnings })
    }
}

fn check(model: &Model, points: usize) -> Result<()> {
    let refuse = |what: String| Error::unsupported(format!("a lookup table cannot hold {what}")).help("export plain C");
    let results = model.results();
    if points < 2 {
        return Err(Error::invalid("a lookup table needs at least 2 points for each input"));
    }
    if model.has_hold() || c::depth(model, &model.with_sources(results.iter().copied())).is_none() {
        return Err(refuse("a controller with memory, whose outputs depend on earlier rows".into()));
    }
    if !model.has_inputs() {
        return Err(refuse("a model without an `input`".into()));
    }
    match results.into_iter().find(|&result| !model.universe_of(result).is_numeric()) {
        Some(result) => {
            Err(refuse(format!("the names of `{}`, since nothing lies between two", quote(model.vars.name(result)))))
        }
        None => Ok(()),
    }
}

/// Refuses a gap, however narrow, and warns where there may be one.
fn check_gaps(model: &Model, options: &Options) -> Result<Vec<Warning>> {
    let mut results = model.results();
    results.retain(|&result| model.fallback(result).is_none());
    let mut warnings = Vec::new();
    for (&result, gap) in results.iter().zip(analysis::find_gaps(model, &results, options)?) {
        match gap {
            Gap::Found { readings, .. } => {
                return Err(grid::gap_error(model, result, &listed(readings.into_iter().map(|own| own.assignment))));
            }
            Gap::Undecided => {
                let name = quote(model.vars.name(result));
                let message =
                    format!("no row that was tried leaves `{name}` without a number, but that is not proved of all");
                warnings.push(Warning::new(model.vars.line(result), message));
            }
            Gap::None => {}
        }
    }
    Ok(warnings)
}

/// Where the table does otherwise than the plain C export, whatever its size.
fn differences(model: &Model) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let is_open = |input: &VarId| {
        let universe = model.universe_of(*input);
        let is_closed = model.vars[*input].settings.clamp && model.valid_readings(*input) == universe.bounds();
        universe.is_numeric() && !is_closed
    };
    if let Some(input) = model.vars_with_role(Role::Input).into_iter().find(is_open) {
        let name = quote(model.vars.name(input));
        let message =
            format!("the table takes a reading outside its range for the nearer end, as if `{name}` had `clamp`");
        warnings.push(Warning::new(model.vars.line(input), message));
    }
    if model.has_memory() {
        let message = "one step of the table goes through all layers of rules, where plain C takes a step for each";
        warnings.push(Warning::new(None, message));
    }
    warnings
}
