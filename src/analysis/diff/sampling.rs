//! Trying readings on two models. Many rows are compared by their results and `expect`s, which is quick. If those
//! agree, some rows are compared step by step, and then sequences of rows are tried.

use super::Pair;
use super::comparison::Subjects;
use super::proof::Coverage;
use super::samples::{Input, Samples};
use super::witness::{Rows, Streams, Witness};
use crate::model::RuleId;
use crate::{Derivation, Element, Model, Options, Result};

/// The rows that are tried on the largest models.
const FEWEST_ROWS: usize = 256;
/// What the rows may cost together, in rules and elements.
const WORK: usize = 400_000_000;
/// One row in this many is also compared step by step, unless every row is.
const CLOSE_SHARE: usize = 20;
const BATCH: usize = 256;
/// The rows of one sequence, where the state is carried.
const SEQUENCE: usize = 32;

/// Rows whose last has been seen to differ.
struct Sighting {
    rows: Vec<Vec<Element>>,
    kind: Rows,
}

pub struct Sampling<'a> {
    models: Pair<&'a Model>,
    subjects: &'a Subjects<'a>,
    /// The rules that differ.
    rules: &'a Pair<Vec<RuleId>>,
    options: &'a Options,
    pub inputs: Vec<Input>,
    names: Vec<String>,
    sighting: Option<Sighting>,
    /// The rows that have been tried.
    pub rows: usize,
}

/// What the sampling is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// No difference is known, so any counts.
    Verdict,
    /// The models differ. Only a row with another result or answer adds anything.
    Example,
}

impl<'a> Sampling<'a> {
    pub fn new(
        models: Pair<&'a Model>,
        subjects: &'a Subjects<'a>,
        rules: &'a Pair<Vec<RuleId>>,
        options: &'a Options,
    ) -> Self {
        let inputs = Input::all(models);
        let names = inputs.iter().map(|input| input.name.clone()).collect();
        let sighting = None;
        Self { models, subjects, rules, options, inputs, names, sighting, rows: 0 }
    }

    /// Keeps what it has found if it is cancelled. `derivations` are those of the declared starts.
    pub fn run(&mut self, derivations: Pair<Derivation>, aim: Aim) -> Result<Coverage> {
        let mut coverage = Coverage { has_every_row: false, has_every_step: true };
        if !self.inputs.iter().all(Input::is_shared) {
            return Ok(coverage);
        }
        let (models, inputs, names) = (self.models, self.inputs.clone(), self.names.clone());
        let cost =
            |model: &Model| model.rules.len() + model.vars.ids().map(|var| model.universe_of(var).len()).sum::<usize>();
        let affordable =
            (WORK / (1 + cost(models.old) + cost(models.new))).clamp(FEWEST_ROWS, self.options.tuning.sampled_rows);
        if !inputs.is_empty() {
            let mut streams = Streams::new(models, &names, self.subjects, Rows::Separate, self.options)?;
            let all = Samples::count(&inputs).filter(|&rows| rows <= affordable);
            // Both passes draw the same rows, so the second adds none to the count.
            let draw = |count: usize| {
                let mut samples = Samples::new(&inputs, models, self.rules);
                (0..count).map(move |number| if all.is_some() { samples.numbered(number) } else { samples.random() })
            };
            let quick_rows = draw(all.unwrap_or(affordable));
            let close_rows = draw(all.unwrap_or(affordable / CLOSE_SHARE));
            self.compare_results(&mut streams, quick_rows)?;
            if self.sighting.is_none() && aim == Aim::Verdict {
                coverage.has_every_step = self.compare_steps(&mut streams, derivations, close_rows)?;
                coverage.has_every_row = all.is_some();
            }
        }
        let has_memory = models.map(Model::has_memory).any();
        // Without inputs, rows that are carried show only what the declared start has, and what is held.
        let can_add = !inputs.is_empty() || (aim == Aim::Verdict && models.map(Model::has_hold).any());
        if self.sighting.is_none() && has_memory && can_add && self.options.steps != Some(0) {
            let mut streams = Streams::new(models, &names, self.subjects, Rows::Carried, self.options)?;
            let sequences = if inputs.is_empty() { 1 } else { affordable / SEQUENCE };
            self.compare_sequences(&mut streams, Samples::new(&inputs, models, self.rules), sequences)?;
        }
        Ok(coverage)
    }

    /// Finds the row at which a result differs most.
    fn compare_results(
        &mut self,
        streams: &mut Streams<'_>,
        mut rows: impl ExactSizeIterator<Item = Vec<Element>>,
    ) -> Result<()> {
        let total = rows.len();
        let mut greatest = None;
        while rows.len() > 0 {
            self.options.cancel.check()?;
            self.options.progress.report(format_args!("compared {} of {total} readings", self.rows));
            let batch: Vec<_> = rows.by_ref().take(BATCH).collect();
            for (row, answer) in batch.iter().zip(streams.answer(&batch, None)?) {
                let distance = streams.distance(&answer);
                if distance > greatest {
                    greatest = distance;
                    self.sighting = Some(Sighting { rows: vec![row.clone()], kind: Rows::Separate });
                }
            }
            self.rows += batch.len();
        }
        Ok(())
    }

    /// Finds the first row at which some variable differs at some step. Returns whether it saw every step.
    fn compare_steps(
        &mut self,
        streams: &mut Streams<'_>,
        mut derivations: Pair<Derivation>,
        rows: impl Iterator<Item = Vec<Element>>,
    ) -> Result<bool> {
        self.options.progress.report("comparing readings step by step");
        let mut has_every_step = true;
        for row in rows {
            for (stream, derivation) in streams.streams.as_mut().each().zip(derivations.as_mut().each()) {
                let readings = stream.read_row(&self.names, &row)?;
                derivation.change(readings.iter().map(|reading| reading.as_change(stream.model())).collect())?;
            }
            let comparison = self.subjects.compare(&mut derivations)?;
            if comparison.has_difference() {
                self.sighting = Some(Sighting { rows: vec![row], kind: Rows::Separate });
                break;
            }
            has_every_step &= comparison.is_whole;
        }
        Ok(has_every_step)
    }

    /// Finds the shortest of some random sequences that ends in a difference.
    fn compare_sequences(&mut self, streams: &mut Streams<'_>, mut samples: Samples<'_>, count: usize) -> Result<()> {
        for sequence in 0..count {
            self.options.cancel.check()?;
            let length = self.sighting.as_ref().map_or(SEQUENCE, |shortest| shortest.rows.len() - 1);
            let mut rows: Vec<_> = (0..length).map(|_| samples.random()).collect();
            let answers = streams.answer(&rows, Some(&sequence.to_string()))?;
            self.rows += rows.len();
            if let Some(last) = answers.iter().position(|answer| streams.distance(answer).is_some()) {
                rows.truncate(last + 1);
                self.sighting = Some(Sighting { rows, kind: Rows::Carried });
            }
        }
        Ok(())
    }

    /// What a fresh derivation makes of the rows that were seen to differ, if any were.
    pub fn replay(&self) -> Result<Option<Witness>> {
        let Some(Sighting { rows, kind }) = &self.sighting else { return Ok(None) };
        Streams::new(self.models, &self.names, self.subjects, *kind, self.options)?.replay(rows).map(Some)
    }
}
