//! Giving the rows that wait to the lanes, to the dataflow or to a carried state, and completing what comes back.

use hashbrown::HashMap;

use super::lanes::{self, Batcher};
use super::live::Live;
use super::numbers::Numbers;
use super::{Carrying, Device, Reading, Row, Stream, Waiting, carry};
use crate::model::VarId;
use crate::step::LANES;
use crate::{Derivation, Element, Model, Result, parallel};

impl Stream {
    pub(super) fn answer(&mut self, readings: &[Reading], ends: &[Waiting], rows: &mut Vec<Row>) -> Result<()> {
        let mut start = 0;
        let given: Vec<&[Reading]> =
            ends.iter().map(|&Waiting { end, .. }| &readings[std::mem::replace(&mut start, end)..end]).collect();
        rows.resize_with(given.len(), Row::default);
        if self.carries() {
            return self.carry_through(&given, ends, rows);
        }
        self.derive_each(&given, rows)?;
        // What devices hold changes only now that nothing can fail.
        for ((row, readings), waiting) in rows.iter_mut().zip(given).zip(ends) {
            let held = self.holds.then(|| &mut self.devices[waiting.device].held);
            complete(&self.model, &self.numbers.results, row, readings, held);
        }
        Ok(())
    }

    fn derive_each(&mut self, given: &[&[Reading]], rows: &mut [Row]) -> Result<()> {
        const BATCH: usize = 64 * LANES;
        let left_over: Vec<usize> = match &self.batcher {
            None => (0..rows.len()).collect(),
            Some(batcher) => {
                let batches = given.chunks(BATCH).zip(rows.chunks_mut(BATCH)).enumerate().collect();
                let (model, numbers, options) = (&self.model, &self.numbers, &self.options);
                let left_over = parallel::map(options.workers, batches, |(batch, (given, rows))| {
                    let mut left_over = Vec::new();
                    if !options.cancel.is_cancelled() {
                        let leave = |place: usize| left_over.push(batch * BATCH + place);
                        batcher.answer(model, numbers, given, rows, &mut batcher.scratch(), leave);
                    }
                    left_over
                });
                left_over.concat()
            }
        };
        self.options.cancel.check()?;
        for place in left_over {
            let live = match &mut self.live {
                Some(live) => live,
                None => self.live.insert(Live::new(&self.model, &self.numbers.results, &self.options)?),
            };
            rows[place] = live.row(&self.model, &self.numbers, given[place])?;
        }
        Ok(())
    }

    /// Answers one row in the dataflow, and returns that too, for a closer look at the row.
    pub(crate) fn derive(mut self, readings: &[Reading]) -> Result<(Row, Derivation)> {
        self.push(None, readings)?;
        let mut live = Live::new(&self.model, &self.numbers.results, &self.options)?;
        let mut row = live.row(&self.model, &self.numbers, readings)?;
        complete(&self.model, &self.numbers.results, &mut row, readings, None);
        Ok((row, live.derivation))
    }

    fn carry_through(&mut self, given: &[&[Reading]], ends: &[Waiting], rows: &mut [Row]) -> Result<()> {
        let Some(Carrying { carrier, scratch, steps }) = &mut self.carrying else { return Ok(()) };
        self.options.cancel.check()?;
        // Only rows of many steps can be cancelled on their way, and then the states go back to these.
        let mut former = HashMap::new();
        for ((readings, waiting), row) in given.iter().zip(ends).zip(rows) {
            let Device { state, held, .. } = &mut self.devices[waiting.device];
            let state = state.get_or_insert_with(|| Box::new(carrier.start.clone()));
            if *steps >= carry::MANY_STEPS {
                former.entry(waiting.device).or_insert_with(|| (state.clone(), held.clone()));
            }
            if let Err(error) = carrier.advance(state, readings, *steps, scratch, &self.options.cancel) {
                for (device, (state, held)) in former {
                    (self.devices[device].state, self.devices[device].held) = (Some(state), held);
                }
                return Err(error);
            }
            carrier.report(&self.model, &self.numbers, (state, held), scratch, row);
            complete(&self.model, &self.numbers.results, row, readings, self.holds.then_some(held));
        }
        Ok(())
    }

    /// What answers rows without changing the stream, if no row depends on an earlier one.
    pub(crate) fn solo(&self) -> Option<Solo<'_>> {
        let holds = self.holds && self.numbers.results.iter().any(|&var| self.model.vars[var].settings.hold);
        let batcher = self.batcher.as_ref().filter(|_| !holds)?;
        Some(Solo { model: &self.model, numbers: &self.numbers, batcher })
    }
}

/// The part of a stream that threads can share.
#[derive(Clone, Copy)]
pub(crate) struct Solo<'a> {
    model: &'a Model,
    numbers: &'a Numbers,
    batcher: &'a Batcher,
}

impl Solo<'_> {
    pub fn scratch(self) -> lanes::Scratch {
        self.batcher.scratch()
    }

    /// Answers the rows up to the first that needs the dataflow, and returns how many those are.
    pub fn answer(self, given: &[&[Reading]], rows: &mut [Row], scratch: &mut lanes::Scratch) -> usize {
        let mut count = given.len();
        self.batcher.answer(self.model, self.numbers, given, rows, scratch, |place| count = count.min(place));
        for (row, readings) in rows.iter_mut().zip(&given[..count]) {
            complete(self.model, &self.numbers.results, row, readings, None);
        }
        count
    }
}

/// Fills in what all ways of answering a row share. `held` has the last numbers of the outputs that hold theirs.
#[inline]
fn complete(
    model: &Model,
    results: &[VarId],
    row: &mut Row,
    readings: &[Reading],
    mut held: Option<&mut Vec<Option<Element>>>,
) {
    for reading in readings.iter().filter(|reading| reading.outside) {
        row.out_of_range.push(model.vars.name(reading.var).to_owned());
    }
    if row.undecided {
        return;
    }
    for (place, (value, &var)) in row.values.iter_mut().zip(results).enumerate() {
        if value.is_none() {
            row.unfired.push(place);
            *value = held.as_ref().and_then(|held| held.get(place)?.clone()).or_else(|| model.fallback(var));
        } else if let Some(held) = held.as_mut().filter(|_| model.vars[var].settings.hold) {
            held.resize(results.len(), None);
            held[place].clone_from(value);
        }
    }
}
