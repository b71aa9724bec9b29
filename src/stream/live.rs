//! Rows of readings as edits to the dataflow, for models that are too large for the lanes.

use std::collections::BTreeMap;

use super::numbers::Numbers;
use super::{Reading, Row};
use crate::model::{Change, Declaration, Value, VarId};
use crate::step::Workspace;
use crate::{Derivation, Element, Ending, Model, Options, Result};

/// The dataflow at the last row that it was given.
pub struct Live {
    pub derivation: Derivation,
    read: Vec<VarId>,
    step: Option<usize>,
    values: Vec<Option<Element>>,
    /// The places of the results whose number can change while their fuzzy set does not.
    unrounded: Vec<usize>,
}

impl Live {
    pub fn new(model: &Model, results: &[VarId], options: &Options) -> Result<Self> {
        let derivation = Derivation::with_options(model.clone(), &options.clone().workers(1))?;
        let unrounded =
            (0..results.len()).filter(|&place| model.vars[results[place]].settings.is_unrounded()).collect();
        Ok(Self { derivation, read: Vec::new(), step: None, values: Vec::new(), unrounded })
    }

    pub fn row(&mut self, model: &Model, numbers: &Numbers, readings: &[Reading]) -> Result<Row> {
        let mut starts: BTreeMap<VarId, Value> =
            self.read.iter().map(|&var| (var, model.vars[var].start.clone())).collect();
        starts.extend(readings.iter().map(|reading| (reading.var, reading.start.to_value())));
        let (derivation, results) = (&mut self.derivation, &numbers.results);
        starts.retain(|&var, start| *start != derivation.model.vars[var].start);
        derivation.change(
            starts
                .into_iter()
                .map(|(var, start)| Change::Var(var, Some(Declaration { start, ..model.vars[var] })))
                .collect(),
        )?;
        self.read = readings.iter().map(|reading| reading.var).collect();

        // A period can be too long to name the step that closes it.
        let result_step = derivation.result_step();
        let needs_result_step = !self.unrounded.is_empty() || numbers.degrees.is_some();
        let undecided = matches!(derivation.ending(), Ending::StepLimit | Ending::MemoryLimit)
            || (needs_result_step && result_step.is_none());
        let step = if undecided { None } else { derivation.horizon().or(derivation.transient()) };
        if std::mem::replace(&mut self.step, step) != step || step.is_none() {
            self.values = results
                .iter()
                .map(|&var| step.map_or(Ok(None), |step| derivation.crisp(var, step)))
                .collect::<Result<_>>()?;
        } else if let Some(step) = step {
            for var in derivation.touched() {
                if let Ok(place) = results.binary_search(&var) {
                    self.values[place] = derivation.crisp(var, step)?;
                }
            }
        }
        let mut degrees = Vec::new();
        if let Some(step) = step.and(result_step) {
            for &place in &self.unrounded {
                self.values[place] = derivation.crisp(results[place], step)?;
            }
            if let Some(columns) = &numbers.degrees {
                let before = derivation.snapshot(columns.strengths(), step.saturating_sub(1))?;
                columns.fill(model, &before, step > 0, &mut Workspace::default(), &mut degrees);
            }
        }
        let expects =
            model.expects.iter().map(|question| Ok(derivation.answer(question)?.holds)).collect::<Result<_>>()?;
        let (transient, period) = (derivation.transient(), derivation.period());
        Ok(Row { values: self.values.clone(), transient, period, expects, undecided, degrees, ..Row::default() })
    }
}
