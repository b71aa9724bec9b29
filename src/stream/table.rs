//! Whole columns of readings at once, as arrays hold them.

use std::collections::BTreeSet;

use super::{Column, Gauge, Reading, Row, Solo, Stream};
use crate::model::VarId;
use crate::readings::{Statuses, Summary};
use crate::{Element, Error, Model, Result, Warning, limits, parallel, quote};

/// Rows that one thread takes at a time.
const PIECE: usize = 2048;
/// Rows that are derived together.
const BATCH: usize = 64;
/// The most inputs that are warned of.
const LISTED: usize = 20;

/// The readings of one variable, one for each row.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Cells<'a> {
    /// Crisp readings. A NaN is a missing one.
    Numbers(&'a [f64]),
    /// Any readings, as [`Stream::parse`] makes them.
    Readings(&'a [Option<Reading>]),
}

/// Rows of readings, by column. A row that misses a reading has no results, and leaves a carried state as it was.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Table<'a> {
    /// The number of rows, which is the length of each column.
    pub rows: usize,
    /// Each variable with its readings.
    pub columns: &'a [(Column, Cells<'a>)],
    /// Each row's device. With these, a missing reading is the device's last one.
    pub keys: Option<&'a [String]>,
    /// Whether to give [`Outcome::details`].
    pub has_details: bool,
    /// The number by which errors call the first row.
    pub first_row: usize,
}

impl<'a> Table<'a> {
    /// A table without keys or details, whose rows count from 0.
    pub fn new(rows: usize, columns: &'a [(Column, Cells<'a>)]) -> Self {
        Self { rows, columns, keys: None, has_details: false, first_row: 0 }
    }
}

/// What came of a [`Table`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// Row after row: each of [`Stream::results`], and then each of [`Stream::degree_names`]. No result is NaN, and a
    /// name is its place in its universe.
    pub numbers: Vec<f64>,
    /// Each row with its status in words, if the table has asked for them.
    pub details: Vec<(Row, String)>,
    /// The rows that never settle. Their numbers are those of the first step of their loop.
    pub cycles: usize,
    /// The rows for which a limit came first.
    pub undecided: usize,
    /// The variables without `clamp` that had a reading outside their range.
    pub out_of_range: BTreeSet<String>,
}

impl Cells<'_> {
    fn len(self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Readings(readings) => readings.len(),
        }
    }
}

/// A table that has been checked, with what makes readings of each column's numbers.
struct Checked<'a> {
    table: Table<'a>,
    gauges: Vec<Option<Gauge>>,
}

impl Checked<'_> {
    /// Adds the readings that a row has, and returns whether it has all.
    #[inline]
    fn read(&self, row: usize, readings: &mut Vec<Reading>) -> bool {
        let before = readings.len();
        for ((_, cells), gauge) in self.table.columns.iter().zip(&self.gauges) {
            readings.extend(match cells {
                Cells::Numbers(numbers) => gauge.and_then(|gauge| gauge.read(numbers[row])),
                Cells::Readings(given) => given[row].clone(),
            });
        }
        readings.len() - before == self.gauges.len()
    }
}

impl Stream {
    /// Answers a whole table, on all of its threads unless a row depends on an earlier one.
    ///
    /// ```
    /// use gradus::{Cells, Model, Options, Stream, Table};
    ///
    /// let mut stream = Stream::new(Model::load("examples/heater.rules")?, &Options::default())?;
    /// let columns = [(stream.column("room")?, Cells::Numbers(&[21.0, f64::NAN]))];
    /// let power = stream.evaluate(Table::new(2, &columns))?.numbers;
    /// assert!(power[0] == 50.0 && power[1].is_nan());
    /// # Ok::<(), gradus::Error>(())
    /// ```
    pub fn evaluate(&mut self, table: Table<'_>) -> Result<Outcome> {
        let checked = self.check(table)?;
        let mut outcome = Outcome::default();
        let mut numbers = vec![f64::NAN; table.rows * self.width()];
        let is_plain = table.keys.is_none() && !table.has_details && self.width() > 0;
        let left_over = match self.solo().filter(|_| is_plain) {
            Some(solo) => self.evaluate_in_lanes(&checked, solo, &mut numbers, &mut outcome)?,
            None => (0..table.rows).collect(),
        };
        let answered = self.evaluate_in_turn(&checked, &left_over, &mut numbers, &mut outcome);
        // A cancelled flush would leave its rows waiting.
        self.readings.clear();
        self.rows.clear();
        answered.map(|()| Outcome { numbers, ..outcome })
    }

    /// What is assumed if only these variables have readings: the inputs that stay as declared, and the readings that
    /// nothing reads.
    pub fn assumptions(&self, columns: &[Column]) -> Vec<Warning> {
        let (model, given) = (&self.model, BTreeSet::from_iter(columns.iter().map(|column| column.0)));
        let unread = given.iter().filter(|&&var| !model.vars[var].is_input() && !model.is_read(var)).map(|&var| {
            let name = quote(model.vars.name(var));
            let message = format!("`{name}` is no input and no rule reads it, so its value changes no result");
            Warning::new(model.vars.line(var), message)
        });
        let declared = model.variables().filter(|own| model.vars[own.id].is_input() && !given.contains(&own.id));
        let declared = declared.take(LISTED).map(|input| {
            let message = format!("`{}` has no reading, and stays {}", quote(input.name()), input.start());
            Warning::new(model.vars.line(input.id), message)
        });
        unread.chain(declared).collect()
    }

    /// The warning for a column of this name, if it is named after a variable whose state is carried.
    pub fn ignored_column(&self, name: &str) -> Option<Warning> {
        let var = self.model.vars.find(name)?;
        let message = || format!("`stream --carry` reads only inputs, so the column `{}` is ignored", quote(name));
        (self.carries() && !self.model.vars[var].is_input()).then(|| Warning::new(None, message()))
    }

    /// The numbers in a row of an [`Outcome`].
    fn width(&self) -> usize {
        self.numbers.results.len() + self.degree_names().len()
    }

    /// Finds all that can be wrong with a table before any row changes a state.
    fn check<'a>(&self, table: Table<'a>) -> Result<Checked<'a>> {
        if !self.rows.is_empty() {
            return Err(Error::invalid("rows that were pushed are still waiting").help("flush them first"));
        }
        if table.keys.is_some_and(|keys| keys.len() != table.rows) {
            return Err(Error::invalid(format!("there must be a key for each of the {} rows", table.rows)));
        }
        let mut given: smallvec::SmallVec<[_; 16]> = table.columns.iter().map(|(column, _)| column.0).collect();
        given.sort_unstable();
        if let Some([var, _]) = given.array_windows().find(|[a, b]| a == b) {
            return Err(Error::invalid(format!("`{}` is given twice", quote(self.model.vars.name(*var)))));
        }
        if table.keys.is_none() {
            self.check_required(given.iter().copied())?;
        }
        let gauges = table.columns.iter().map(|&(column, cells)| self.check_column(column, cells, &table));
        Ok(Checked { table, gauges: gauges.collect::<Result<_>>()? })
    }

    fn check_column(&self, column @ Column(var): Column, cells: Cells<'_>, table: &Table<'_>) -> Result<Option<Gauge>> {
        self.check_takes_reading(var)?;
        let (name, gauge) = (quote(self.model.vars.name(var)), Gauge::of(&self.model, var));
        if cells.len() != table.rows {
            return Err(Error::invalid(format!("`{name}` has {} readings for {} rows", cells.len(), table.rows)));
        }
        let Cells::Numbers(numbers) = cells else { return Ok(gauge) };
        let is_bad = |x: &f64| x.abs() > limits::MAGNITUDE || (gauge.is_none() && !x.is_nan());
        if let Some(row) = numbers.iter().position(is_bad)
            && let Err(error) = self.number(column, numbers[row])
        {
            let place = if table.rows > 1 { format!(" in row {}", table.first_row + row) } else { String::new() };
            return Err(Error::invalid(format!("`{name}` is {:?}{place}: {}", numbers[row], error.brief())));
        }
        Ok(gauge)
    }

    /// Returns the rows that need the dataflow.
    fn evaluate_in_lanes(
        &self,
        checked: &Checked<'_>,
        solo: Solo<'_>,
        numbers: &mut [f64],
        outcome: &mut Outcome,
    ) -> Result<Vec<usize>> {
        let (recorder, cancel) = (Recorder::of(self), &self.options.cancel);
        let pieces = numbers.chunks_mut(PIECE * recorder.width).enumerate().collect();
        let answered = parallel::map(self.options.workers, pieces, |(piece, numbers)| {
            let (first, count) = (piece * PIECE, numbers.len() / recorder.width);
            let (mut outcome, mut left_over) = (Outcome::default(), Vec::new());
            let (mut scratch, mut rows) = (solo.scratch(), vec![Row::default(); count.min(BATCH)]);
            let (mut readings, mut places) = (Vec::new(), Vec::new());
            for start in (0..count).step_by(BATCH).take_while(|_| !cancel.is_cancelled()) {
                readings.clear();
                places.clear();
                let columns = checked.gauges.len();
                for place in start..count.min(start + BATCH) {
                    places.extend(checked.read(first + place, &mut readings).then_some(place));
                    readings.truncate(places.len() * columns);
                }
                let given: Vec<&[Reading]> = (0..places.len()).map(|at| &readings[at * columns..][..columns]).collect();
                let done = solo.answer(&given, &mut rows, &mut scratch);
                for (row, &place) in rows.iter().zip(&places[..done]) {
                    recorder.record(row, place, numbers, &mut outcome);
                }
                left_over.extend(places[done..].iter().map(|place| first + place));
            }
            (outcome, left_over)
        });
        cancel.check()?;
        let mut left_over = Vec::new();
        for (part, rows) in answered {
            outcome.cycles += part.cycles;
            outcome.undecided += part.undecided;
            outcome.out_of_range.extend(part.out_of_range);
            left_over.extend(rows);
        }
        Ok(left_over)
    }

    /// Pushes and flushes the rows at `places`. With details, those are all of the table's.
    fn evaluate_in_turn(
        &mut self,
        checked: &Checked<'_>,
        places: &[usize],
        numbers: &mut [f64],
        outcome: &mut Outcome,
    ) -> Result<()> {
        let Table { keys, has_details, .. } = checked.table;
        let statuses = has_details.then(|| Statuses::of(self));
        let (mut readings, mut rows, mut pushed) = (Vec::new(), Vec::new(), Vec::new());
        for places in places.chunks(PIECE) {
            pushed.clear();
            for &place in places {
                readings.clear();
                let (is_whole, key) = (checked.read(place, &mut readings), keys.map(|keys| &*keys[place]));
                // The table has been checked, so a row is refused only if its device still lacks a reading.
                pushed.push((is_whole || key.is_some()) && self.push(key, &readings).is_ok());
            }
            self.flush_into(&mut rows)?;
            let (recorder, mut rows) = (Recorder::of(self), rows.iter());
            for (&place, &is_pushed) in places.iter().zip(&pushed) {
                let row = if is_pushed { rows.next() } else { None };
                row.into_iter().for_each(|row| recorder.record(row, place, numbers, outcome));
                outcome.details.extend(statuses.as_ref().map(|statuses| match row {
                    Some(row) => {
                        (row.clone(), statuses.count(row, &[], &mut Summary::default()).unwrap_or("ok".into()))
                    }
                    None => (Row::default(), "no reading".into()),
                }));
            }
        }
        Ok(())
    }
}

/// Puts rows into an [`Outcome`].
struct Recorder<'a> {
    model: &'a Model,
    results: &'a [VarId],
    width: usize,
}

impl<'a> Recorder<'a> {
    fn of(stream: &'a Stream) -> Self {
        Self { model: &stream.model, results: &stream.numbers.results, width: stream.width() }
    }

    #[inline]
    fn record(&self, row: &Row, place: usize, numbers: &mut [f64], outcome: &mut Outcome) {
        let (values, degrees) = numbers[place * self.width..][..self.width].split_at_mut(self.results.len());
        for ((number, value), &var) in values.iter_mut().zip(&row.values).zip(self.results) {
            *number = match value {
                Some(Element::Number(x)) => *x,
                Some(name) => self.model.universe_of(var).index_of(name).map_or(f64::NAN, |index| index as f64),
                None => f64::NAN,
            };
        }
        degrees.iter_mut().zip(&row.degrees).for_each(|(number, degree)| *number = *degree);
        outcome.cycles += usize::from(row.cycles());
        outcome.undecided += usize::from(row.undecided);
        let clamps = |name: &str| self.model.vars.find(name).is_some_and(|var| self.model.vars[var].settings.clamp);
        for name in &row.out_of_range {
            if !outcome.out_of_range.contains(name) && !clamps(name) {
                outcome.out_of_range.insert(name.clone());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random::Maker;
    use crate::{Options, Role};

    #[test]
    fn a_table_gives_what_its_rows_give_one_by_one() {
        for seed in crate::testing::seeds(0..60) {
            let mut maker = Maker::new(seed, 6);
            let mut text = maker.model();
            text.extend(seed.is_multiple_of(2).then(|| maker.calculations()));
            let (model, mut rng) = (text.parse::<Model>().unwrap(), maker.rng);
            let open = || {
                let options = Options::default().workers(2).max_steps([3, 10_000][usize::from(seed % 5 > 0)]);
                let stream = Stream::new(model.clone(), &options).unwrap().with_degrees();
                let stream = if seed % 4 == 1 { stream.carry().unwrap() } else { stream };
                Stream { required: Vec::new(), ..if seed % 4 > 1 { stream.without_hold() } else { stream } }
            };
            let (mut whole, mut single, count) = (open(), open(), if seed % 10 == 2 { PIECE + 70 } else { 70 });
            let inputs = model.variables().filter(|own| own.role() == Role::Input && own.range().is_some());
            let mut number = |_| if rng.u8(..20) == 0 { f64::NAN } else { f64::from(rng.i32(-4..40)) / 8.0 };
            let given: Vec<(Column, Vec<f64>)> =
                inputs.map(|input| (Column(input.id), (0..count).map(&mut number).collect())).collect();
            let columns: Vec<_> = given.iter().map(|(column, numbers)| (*column, Cells::Numbers(numbers))).collect();
            let (found, mut cycles) = (whole.evaluate(Table::new(count, &columns)).unwrap(), 0);
            for (place, found) in found.numbers.chunks(whole.width().max(1)).enumerate() {
                let readings = given.iter().map(|(column, numbers)| single.number(*column, numbers[place]));
                let Ok(readings) = readings.collect::<Result<Vec<_>>>() else {
                    assert!(found.iter().all(|x| x.is_nan()));
                    continue;
                };
                single.push(None, &readings).unwrap();
                let row = single.flush().unwrap().remove(0);
                let number = |value: &Option<Element>| match value {
                    Some(Element::Number(x)) => *x,
                    Some(name) => name.to_string()[1..].parse().unwrap(),
                    None => f64::NAN,
                };
                let mut expected: Vec<f64> = row.values.iter().map(number).chain(row.degrees.clone()).collect();
                expected.resize(found.len(), f64::NAN);
                assert_eq!(format!("{found:?}"), format!("{expected:?}"), "row {place} of\n{model}");
                cycles += usize::from(row.cycles());
            }
            assert_eq!(found.cycles, cycles);
        }
    }
}
