//! Many starts of one model. A small model takes them in vector lanes, and a large one as edits to its dataflow.

pub mod readings;
mod rows;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;

use self::rows::{Batcher, Prepared};
use crate::model::{Change, Declaration, Value, VarId};
use crate::step::LANES;
use crate::syntax::Parser;
use crate::{Cancel, Element, Error, ErrorKind, Model, Natural, Result, Role, limits, parallel};
use crate::{Derivation, Ending, Options};

/// A variable that readings are given for. It belongs to the stream that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Column(VarId);

/// A start value for one variable. It belongs to the stream that made it.
#[derive(Clone, Debug)]
pub struct Reading {
    var: VarId,
    start: Start,
    outside: bool,
}

#[derive(Clone, Debug)]
enum Start {
    Number(f64),
    Value(Arc<Prepared>),
}

/// What came of one row of readings.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// For each of [`Stream::results`], its number, or in a universe of names its most possible element. They are
    /// taken at the transient, or at the horizon if there is one.
    pub values: Vec<Option<Element>>,
    /// As [`Derivation::transient`].
    pub transient: Option<usize>,
    /// As [`Derivation::period`].
    pub period: Option<Natural>,
    /// Whether each of the model's expectations holds, or `None` if a limit came first.
    pub expects: Vec<Option<bool>>,
    /// The places in `values` whose fuzzy set is empty. What stands there is a default or a held value, if anything.
    pub unfired: Vec<usize>,
    /// The variables whose reading lay outside their range.
    pub out_of_range: Vec<String>,
    /// Whether a limit came before the loop.
    pub undecided: bool,
}

/// A row that has been pushed, and not yet derived.
struct Waiting {
    device: usize,
    /// Where its readings end.
    end: usize,
}

/// What is remembered between rows of one key, or of none.
#[derive(Default)]
struct Device {
    readings: Vec<Reading>,
    held: Vec<Option<Element>>,
}

/// Derives a model from one start after another.
///
/// ```
/// use gradus::{Element, Model, Options, Stream};
///
/// let mut stream = Stream::new(Model::load("examples/greenhouse.rules")?, &Options::default())?;
/// let air = stream.column("air")?;
/// stream.push(None, &[stream.number(air, 2.0)?])?;
/// let rows = stream.flush()?;
/// assert!(matches!(rows[0].values[0], Some(Element::Number(vent)) if vent < 45.0));
/// # Ok::<(), gradus::Error>(())
/// ```
pub struct Stream {
    model: Model,
    options: Options,
    results: Vec<VarId>,
    /// The inputs that need a reading.
    required: Vec<VarId>,
    batcher: Option<Batcher>,
    live: Option<Live>,
    parsed: HashMap<VarId, HashMap<String, Start>>,
    keys: HashMap<String, usize>,
    devices: Vec<Device>,
    /// The readings of the rows that wait, end to end.
    readings: Vec<Reading>,
    rows: Vec<Waiting>,
}

fn vars_with_role(model: &Model, role: Role) -> Vec<VarId> {
    model.vars.ids().filter(|&var| model.vars[var].role == role).collect()
}

impl Stream {
    /// `options` say how far each row is derived, and on how many threads.
    pub fn new(model: Model, options: &Options) -> Result<Self> {
        let of = |role: Role| vars_with_role(&model, role);
        let results = Some(of(Role::Output)).filter(|outputs| !outputs.is_empty()).unwrap_or_else(|| of(Role::Var));
        let required = of(Role::Input).into_iter().filter(|&var| model.vars[var].start == Value::Empty).collect();
        let (batcher, options) = (Batcher::new(&model, options, options.limit()?), options.clone());
        let (live, parsed, keys, readings, rows) = Default::default();
        Ok(Self {
            model,
            options,
            results,
            required,
            batcher,
            live,
            parsed,
            keys,
            devices: vec![Device::default()],
            readings,
            rows,
        })
    }

    /// Makes every input need a reading, so that no declared value ever stands in for one.
    #[must_use]
    pub fn strict(self) -> Self {
        Self { required: vars_with_role(&self.model, Role::Input), ..self }
    }

    /// The names of those of `inputs` that the row which was pushed last has no reading for.
    fn missing(&self, inputs: &hashbrown::HashSet<Column>) -> Vec<String> {
        let start = self.rows.len().checked_sub(2).map_or(0, |earlier| self.rows[earlier].end);
        let given = || self.readings[start..].iter().map(|reading| Column(reading.var));
        if given().filter(|column| inputs.contains(column)).count() == inputs.len() {
            return Vec::new();
        }
        let mut missing: Vec<VarId> = inputs.difference(&given().collect()).map(|column| column.0).collect();
        missing.sort_unstable();
        missing.into_iter().map(|var| self.model.vars.name(var).into()).collect()
    }

    /// A stream that only answers the expectations, and in which an input may be empty.
    pub(crate) fn of_starts(model: Model, options: &Options) -> Result<Self> {
        Ok(Self { results: Vec::new(), required: Vec::new(), ..Self::new(model, options)? })
    }

    /// The model, with its declared start values.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The names of the outputs, or of the vars if there is no output.
    pub fn results(&self) -> impl Iterator<Item = &str> {
        self.results.iter().map(|&var| self.model.vars.name(var))
    }

    /// The names of the inputs that need a reading: those without a start value, or all in a strict stream.
    pub fn required(&self) -> impl Iterator<Item = &str> {
        self.required.iter().map(|&var| self.model.vars.name(var))
    }

    /// The variable of this name.
    pub fn column(&self, variable: &str) -> Result<Column> {
        self.model.var_named(variable).map(Column)
    }

    /// A crisp reading.
    pub fn number(&self, Column(var): Column, x: f64) -> Result<Reading> {
        let universe = self.model.universe_of(var);
        if x.is_nan() || x.abs() > limits::MAGNITUDE {
            return Err(Error::invalid(format!(
                "a reading must be a number of at most {:e} in size",
                limits::MAGNITUDE
            )));
        }
        Value::Crisp(Element::Number(x)).fits(universe)?;
        let (low, high) = self.model.valid_readings(var);
        Ok(Reading { var, start: Start::Number(self.model.clamped(var, x)), outside: x < low || x > high })
    }

    /// A reading from any value of the `.rules` language. A name needs no quotes.
    pub fn parse(&mut self, column @ Column(var): Column, text: &str) -> Result<Reading> {
        let (model, universe) = (&self.model, self.model.vars[var].universe);
        let numeral = text.starts_with(|c: char| !c.is_alphabetic()) && model.universes[universe].is_numeric();
        if let Some(x) = numeral.then(|| text.parse().ok()).flatten() {
            return self.number(column, x);
        }
        let known = self.parsed.entry(var).or_default();
        if let Some(start) = known.get(text) {
            return Ok(Reading { var, start: start.clone(), outside: false });
        }
        let read = |text: &str| Parser::new(model, text, 1).whole(|parser| parser.value(universe));
        // The parser would drop all from a `#` on as a comment, and so read `20 #5` as 20.
        let has_comment = text.split('"').step_by(2).any(|unquoted| unquoted.contains('#'));
        let plain = if has_comment { Err(Error::syntax(format!("`{text}` is not a value"))) } else { read(text) };
        let value =
            plain.or_else(|error| read(&format!("\"{}\"", text.replace('"', "\"\""))).map_err(|_| error.unplaced()))?;
        if let Value::Crisp(Element::Number(x)) = value {
            return self.number(column, x);
        }
        let reading = self.value(var, value);
        if let Some(known) = self.parsed.get_mut(&var).filter(|known| known.len() < 256) {
            known.insert(text.to_owned(), reading.start.clone());
        }
        Ok(reading)
    }

    pub(crate) fn value(&self, var: VarId, value: Value) -> Reading {
        let prepared =
            if self.batcher.is_some() { Prepared::new(&self.model, var, value) } else { Prepared::unsampled(value) };
        Reading { var, start: Start::Value(Arc::new(prepared)), outside: false }
    }

    /// Adds a row to those that wait. With a `key`, the readings are added to the last ones of that key, and stay
    /// even if the row is refused because an input has no value yet.
    pub fn push(&mut self, key: Option<&str>, readings: &[Reading]) -> Result<()> {
        let (mut device, mut readings) = (0, readings);
        if let Some(key) = key {
            device = *self.keys.entry_ref(key).or_insert(self.devices.len());
            self.devices.resize_with(self.devices.len().max(device + 1), Device::default);
            let kept = &mut self.devices[device].readings;
            for reading in readings {
                match kept.binary_search_by_key(&reading.var, |kept| kept.var) {
                    Ok(at) => kept[at] = reading.clone(),
                    Err(at) => kept.insert(at, reading.clone()),
                }
            }
            readings = kept;
        }
        let mut given: smallvec::SmallVec<[VarId; 16]> = readings.iter().map(|reading| reading.var).collect();
        given.sort_unstable();
        if let Some(&var) = self.required.iter().find(|var| given.binary_search(var).is_err()) {
            return Err(Error::invalid(format!("there is no reading for `{}`", self.model.vars.name(var))));
        }
        self.readings.extend_from_slice(readings);
        self.rows.push(Waiting { device, end: self.readings.len() });
        Ok(())
    }

    /// Derives the rows that wait, and returns them in order. Many at once are quicker than one at a time.
    ///
    /// If it is cancelled, the rows go on waiting.
    pub fn flush(&mut self) -> Result<Vec<Row>> {
        let (readings, ends) = (std::mem::take(&mut self.readings), std::mem::take(&mut self.rows));
        let answered = self.answer(&readings, &ends);
        if answered.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
            (self.readings, self.rows) = (readings, ends);
        }
        answered
    }

    /// Replaces what can end a [`Stream::flush`] early.
    pub fn set_cancel(&mut self, cancel: Cancel) {
        if let Some(live) = &mut self.live {
            live.derivation.set_cancel(cancel.clone());
        }
        self.options.cancel = cancel;
    }

    fn answer(&mut self, readings: &[Reading], ends: &[Waiting]) -> Result<Vec<Row>> {
        let mut start = 0;
        let rows: Vec<&[Reading]> =
            ends.iter().map(|&Waiting { end, .. }| &readings[std::mem::replace(&mut start, end)..end]).collect();
        let (model, results) = (&self.model, &self.results);
        let in_lanes = self.batcher.as_ref().map_or_else(Vec::new, |batcher| {
            let (simd, cancel) = (self.options.tuning.simd, &self.options.cancel);
            parallel::map(self.options.workers, rows.chunks(64 * LANES).collect(), |rows| {
                let (mut scratch, mut out) = (batcher.scratch(), Vec::with_capacity(rows.len()));
                if cancel.is_cancelled() {
                    return out;
                }
                for rows in rows.chunks(LANES) {
                    simd.run(
                        #[inline(always)]
                        || batcher.run(model, results, rows, &mut scratch, &mut out),
                    );
                }
                out
            })
        });
        self.options.cancel.check()?;
        let (mut in_lanes, mut answered) = (in_lanes.into_iter().flatten(), Vec::with_capacity(rows.len()));
        for readings in &rows {
            answered.push(in_lanes.next().flatten().map_or_else(|| self.in_dataflow(readings), Ok)?);
        }
        // What devices hold changes only now that nothing can fail.
        for ((row, readings), waiting) in answered.iter_mut().zip(rows).zip(ends) {
            self.complete(row, readings, waiting.device);
        }
        Ok(answered)
    }

    fn in_dataflow(&mut self, readings: &[Reading]) -> Result<Row> {
        let live = match &mut self.live {
            Some(live) => live,
            None => {
                let derivation = Derivation::with_options(self.model.clone(), &self.options.clone().workers(1))?;
                self.live.insert(Live { derivation, read: Vec::new(), step: None, values: Vec::new() })
            }
        };
        live.row(&self.model, &self.results, readings, self.options.steps)
    }

    /// Fills in what both paths share.
    fn complete(&mut self, row: &mut Row, readings: &[Reading], device: usize) {
        let outside = readings.iter().filter(|reading| reading.outside);
        row.out_of_range.extend(outside.map(|reading| self.model.vars.name(reading.var).to_owned()));
        if row.undecided {
            return;
        }
        let held = &mut self.devices[device].held;
        for (index, (value, &var)) in row.values.iter_mut().zip(&self.results).enumerate() {
            if value.is_none() {
                row.unfired.push(index);
                *value = held.get(index).cloned().flatten().or_else(|| self.model.fallback(var));
            } else if self.model.vars[var].settings.hold {
                held.resize(self.results.len(), None);
                held[index].clone_from(value);
            }
        }
    }
}

impl std::fmt::Debug for Stream {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Stream({:?})", self.model)
    }
}

/// The dataflow at the last row that it was given.
struct Live {
    derivation: Derivation,
    read: Vec<VarId>,
    step: Option<usize>,
    values: Vec<Option<Element>>,
}

impl Live {
    fn row(&mut self, model: &Model, results: &[VarId], readings: &[Reading], horizon: Option<usize>) -> Result<Row> {
        let mut starts: BTreeMap<VarId, Value> =
            self.read.iter().map(|&var| (var, model.vars[var].start.clone())).collect();
        starts.extend(readings.iter().map(|reading| match &reading.start {
            Start::Number(x) => (reading.var, Value::Crisp(Element::Number(*x))),
            Start::Value(prepared) => (reading.var, prepared.value.clone()),
        }));
        let derivation = &mut self.derivation;
        starts.retain(|&var, start| *start != derivation.model.vars[var].start);
        derivation.change(
            starts
                .into_iter()
                .map(|(var, start)| Change::Var(var, Some(Declaration { start, ..model.vars[var] })))
                .collect(),
        )?;
        self.read = readings.iter().map(|reading| reading.var).collect();

        let undecided = matches!(derivation.ending(), Ending::StepLimit | Ending::MemoryLimit);
        let step = if undecided { None } else { horizon.or(derivation.transient()) };
        if std::mem::replace(&mut self.step, step) != step || step.is_none() {
            self.values = results
                .iter()
                .map(|&var| step.map_or(Ok(None), |step| derivation.crisp(var, step)))
                .collect::<Result<_>>()?;
        } else if let Some(step) = step {
            for var in derivation.touched() {
                if let Ok(index) = results.binary_search(&var) {
                    self.values[index] = derivation.crisp(var, step)?;
                }
            }
        }
        let expects =
            model.expects.iter().map(|question| Ok(derivation.answer(question)?.holds)).collect::<Result<_>>()?;
        let (transient, period) = (derivation.transient(), derivation.period());
        Ok(Row { values: self.values.clone(), transient, period, expects, undecided, ..Row::default() })
    }
}
