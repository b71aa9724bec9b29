//! A controller's outputs on a grid of readings, and how far interpolating in that is from the controller.

use fastrand::Rng;

use super::evaluator::{self, Evaluator, show_row};
use crate::model::VarId;
use crate::{Element, Error, Model, Options, Result, Role, analysis, limits, quote};

/// The rows that are evaluated at a time.
const BATCH: usize = 4096;
/// What the search for the greatest error may cost, in the operations of `evaluator::cost`.
const WORK: usize = 400_000_000;
/// The fewest and the most random rows that it tries.
const FEWEST_ROWS: usize = 1000;
const MOST_ROWS: usize = 400_000;
/// One in this many of them lies at the corners of sets, or between those.
const LIKELY_SHARE: usize = 16;
/// It then climbs from the worst rows: in each round it tries some rows around each, and narrows the circle.
const ROUNDS: usize = 40;
const TRIES: usize = 8;
const NARROWING: f64 = 0.8;

/// One input's side of the grid.
pub struct Axis {
    pub low: f64,
    high: f64,
    /// It has one point more than this.
    pub cells: usize,
    /// How far apart two neighbouring points are in the table.
    pub stride: usize,
    /// The count of its elements if they are names, and otherwise 0.
    pub names: usize,
}

impl Axis {
    /// The cells to one unit of the reading.
    pub fn scale(&self) -> f64 {
        if self.high > self.low { self.cells as f64 / (self.high - self.low) } else { 0.0 }
    }

    /// The reading at a place that is counted in cells.
    fn reading(&self, place: f64) -> f64 {
        let x = (self.low + (self.high - self.low) * place / self.cells as f64).clamp(self.low, self.high);
        if self.names > 0 { x.round() } else { x }
    }
}

pub struct Grid {
    pub axes: Vec<Axis>,
    /// The results of each point lie together, and the first input changes fastest.
    pub numbers: Vec<f64>,
}

/// How far the grid is from the model for one result, at some readings.
#[derive(Clone, Default)]
pub struct Deviation {
    error: f64,
    pub readings: Vec<f64>,
    /// For the greatest, among how many rows it is that.
    pub rows: usize,
}

impl Deviation {
    /// The error, rounded up to three digits.
    pub fn stated(&self) -> f64 {
        let digit = 10f64.powf(self.error.log10().floor() - 2.0);
        if self.error > 0.0 { crate::text::rounded((self.error / digit).ceil() * digit) } else { 0.0 }
    }
}

/// The model's results, of which none may be missing.
pub struct Surface<'a> {
    model: &'a Model,
    results: Vec<VarId>,
    evaluator: Evaluator,
    options: &'a Options,
}

pub fn gap_error(model: &Model, result: VarId, readings: &str) -> Error {
    let name = quote(model.vars.name(result));
    Error::unsupported(format!("a lookup table cannot hold the gap of `{name}`, which has no number at {readings}"))
        .help("add a rule for those readings, or give the output a `default`")
}

impl<'a> Surface<'a> {
    pub fn new(model: &'a Model, options: &'a Options) -> Result<Self> {
        Ok(Self { model, results: model.results(), evaluator: Evaluator::new(model, options)?, options })
    }

    /// The results of one row after another.
    fn at(&mut self, rows: &[Vec<f64>]) -> Result<Vec<f64>> {
        self.options.cancel.check()?;
        let mut numbers = Vec::new();
        for (row, found) in rows.iter().zip(self.evaluator.numbers(rows)?) {
            for (&result, number) in self.results.iter().zip(found) {
                numbers.push(number.ok_or_else(|| gap_error(self.model, result, &show_row(self.model, row)))?);
            }
        }
        Ok(numbers)
    }
}

impl Grid {
    /// One without its numbers. An input of names has a point for each, and any other has `points`.
    pub fn plan(model: &Model, points: usize) -> Result<Self> {
        let mut stride = model.results().len();
        let mut axes = Vec::new();
        for input in model.vars_with_role(Role::Input) {
            let universe = model.universe_of(input);
            let names = if universe.is_numeric() { 0 } else { universe.len() };
            let (low, high) = if names > 0 { (0.0, (names - 1) as f64) } else { universe.bounds() };
            let count = if names > 0 || low == high { names.max(2) } else { points };
            axes.push(Axis { low, high, cells: count - 1, stride, names });
            stride = stride.saturating_mul(count);
        }
        if stride > limits::LOOKUP_NUMBERS {
            let message = format!("the lookup table is past the limit of {} numbers", limits::LOOKUP_NUMBERS);
            return Err(Error::limit(message)
                .help("it has one for each output and each combination of points; take fewer points"));
        }
        if (stride / model.results().len()).saturating_mul(evaluator::cost(model)) > limits::LOOKUP_WORK {
            let message = format!("filling the lookup table is past the limit of {} operations", limits::LOOKUP_WORK);
            return Err(Error::limit(message)
                .help("each row of it costs one for each premise and each element; take fewer points"));
        }
        Ok(Self { axes, numbers: Vec::new() })
    }

    pub fn fill(&mut self, surface: &mut Surface<'_>) -> Result<()> {
        let width = surface.results.len();
        let count: usize = self.axes.iter().map(|axis| axis.cells + 1).product();
        for first in (0..count).step_by(BATCH) {
            let row = |point: usize| {
                let reading = |axis: &Axis| axis.reading((point * width / axis.stride % (axis.cells + 1)) as f64);
                self.axes.iter().map(reading).collect()
            };
            let rows: Vec<Vec<f64>> = (first..count.min(first + BATCH)).map(row).collect();
            self.numbers.extend(surface.at(&rows)?);
        }
        Ok(())
    }

    /// What `interpolator.c` gives for the result at `place`.
    fn interpolate(&self, row: &[f64], place: usize) -> f64 {
        let Some((&x, earlier)) = row.split_last() else { return self.numbers[place] };
        let axis = &self.axes[earlier.len()];
        let along = (x - axis.low) * axis.scale();
        let cell = (along as usize).min(axis.cells - 1);
        let [left, right] = [cell, cell + 1].map(|point| self.interpolate(earlier, place + point * axis.stride));
        left + (right - left) * (along - cell as f64)
    }

    /// For each row, the deviation of each result.
    fn deviations(&self, surface: &mut Surface<'_>, rows: &[Vec<f64>]) -> Result<Vec<Vec<Deviation>>> {
        let numbers = surface.at(rows)?;
        let of_row = |(row, numbers): (&Vec<f64>, &[f64])| {
            let error = |(place, number): (usize, &f64)| (self.interpolate(row, place) - number).abs();
            let errors = numbers.iter().enumerate().map(error);
            errors.map(|error| Deviation { error, readings: row.clone(), rows: 0 }).collect()
        };
        Ok(rows.iter().zip(numbers.chunks(surface.results.len())).map(of_row).collect())
    }

    /// For each result, the greatest error that a search finds. Where that meets a gap, it fails.
    pub fn greatest_deviations(&self, surface: &mut Surface<'_>) -> Result<Vec<Deviation>> {
        let width = surface.results.len();
        let cost = evaluator::cost(surface.model) + (width << self.axes.len());
        let count = (WORK / cost).clamp(FEWEST_ROWS, MOST_ROWS);
        let climbers = (count / (4 * ROUNDS * TRIES * width)).max(1);
        let mut rng = Rng::with_seed(0);
        let mut worst: Vec<Vec<Deviation>> = vec![Vec::new(); width];
        // Chance would seldom make a rule of narrow sets fire.
        let likely = analysis::likely_rows(surface.model, count / LIKELY_SHARE);
        let mut all: Vec<Vec<f64>> = (0..count).map(|_| self.any_row(&mut rng)).collect();
        for (row, readings) in all.iter_mut().zip(likely) {
            for ((x, reading), axis) in row.iter_mut().zip(readings).zip(&self.axes) {
                if let Element::Number(reading) = reading {
                    *x = reading.clamp(axis.low, axis.high);
                }
            }
        }
        for rows in all.chunks(BATCH) {
            for row in self.deviations(surface, rows)? {
                worst.iter_mut().zip(row).for_each(|(kept, deviation)| kept.push(deviation));
            }
            for kept in &mut worst {
                kept.sort_by(|a, b| b.error.total_cmp(&a.error));
                kept.truncate(climbers);
            }
        }
        let mut greatest = Vec::new();
        for (place, mut kept) in worst.into_iter().enumerate() {
            self.climb(surface, place, &mut kept, &mut rng)?;
            let rows = count + kept.len() * ROUNDS * TRIES;
            let top = kept.into_iter().max_by(|a, b| a.error.total_cmp(&b.error)).unwrap_or_default();
            greatest.push(Deviation { rows, ..top });
        }
        Ok(greatest)
    }

    /// Errors are often greatest on a line of the grid or at a range's end, where chance alone would never look.
    fn any_row(&self, rng: &mut Rng) -> Vec<f64> {
        let mut row = Vec::new();
        for axis in &self.axes {
            let place = rng.f64() * axis.cells as f64;
            row.push(axis.reading(if rng.u8(..8) == 0 { place.round() } else { place }));
        }
        row
    }

    /// Moves each deviation of the result at `place` to a greater one nearby, for as long as it finds one.
    fn climb(&self, surface: &mut Surface<'_>, place: usize, kept: &mut [Deviation], rng: &mut Rng) -> Result<()> {
        let mut radius = 0.5;
        for _ in 0..ROUNDS {
            let mut rows = Vec::new();
            for centre in kept.iter().flat_map(|deviation| std::iter::repeat_n(&deviation.readings, TRIES)) {
                let mut row = centre.clone();
                for (x, axis) in row.iter_mut().zip(&self.axes) {
                    if rng.u8(..3) > 0 {
                        *x = axis.reading((*x - axis.low) * axis.scale() + radius * (2.0 * rng.f64() - 1.0));
                    }
                }
                rows.push(row);
            }
            for (number, mut row) in self.deviations(surface, &rows)?.into_iter().enumerate() {
                if row[place].error > kept[number / TRIES].error {
                    kept[number / TRIES] = row.swap_remove(place);
                }
            }
            radius *= NARROWING;
        }
        Ok(())
    }
}
