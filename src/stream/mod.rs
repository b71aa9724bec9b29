//! Many starts of one model. A small model takes them in vector lanes, and a large one as edits to its dataflow.
//! Or else one state passes from row to row.

mod answer;
mod carry;
mod cells;
pub(crate) mod choices;
mod lanes;
mod live;
mod numbers;
pub mod readings;
mod row;
pub(crate) mod sequences;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use hashbrown::HashMap;

pub(crate) use self::answer::Solo;
use self::carry::Carrier;
use self::lanes::Batcher;
use self::live::Live;
use self::numbers::{DegreeColumns, Numbers};
pub(crate) use self::row::Gauge;
pub use self::row::{Column, Reading, Row};
use self::row::{Prepared, Start};
pub use self::table::{Cells, Outcome, Table};
use crate::model::{Value, VarId};
use crate::{Cancel, Element, Error, ErrorKind, Model, Options, Result, Role, limits, quote};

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
    state: Option<Box<carry::State>>,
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
    numbers: Numbers,
    /// The inputs that need a reading.
    required: Vec<VarId>,
    /// Whether a row is at fault if one of those has none, even where a later row of its device may bring it.
    is_strict: bool,
    batcher: Option<Batcher>,
    live: Option<Live>,
    carrying: Option<Carrying>,
    /// Whether outputs that have `hold` repeat their last numbers.
    holds: bool,
    parsed: HashMap<VarId, HashMap<String, Start>>,
    keys: HashMap<String, usize>,
    devices: Vec<Device>,
    /// The readings of the rows that wait, end to end.
    readings: Vec<Reading>,
    rows: Vec<Waiting>,
}

/// What a stream that carries its state steps with.
struct Carrying {
    carrier: Carrier,
    scratch: carry::Scratch,
    /// The steps of each row.
    steps: usize,
}

impl Stream {
    /// `options` say how far each row is derived, and on how many threads.
    pub fn new(model: Model, options: &Options) -> Result<Self> {
        let results = model.results();
        Self::with_results(model, results, options)
    }

    fn with_results(model: Model, results: Vec<VarId>, options: &Options) -> Result<Self> {
        let mut required = model.vars_with_role(Role::Input);
        required.retain(|&var| model.vars[var].start == Value::Empty);
        Ok(Self {
            batcher: Batcher::new(&model, options, options.limit()?),
            numbers: Numbers::new(&model, results)?,
            model,
            options: options.clone(),
            required,
            is_strict: false,
            live: None,
            carrying: None,
            holds: true,
            parsed: HashMap::new(),
            keys: HashMap::new(),
            devices: vec![Device::default()],
            readings: Vec::new(),
            rows: Vec::new(),
        })
    }

    /// Makes the state pass from row to row, for each key its own. The first row begins at the declared start. A row
    /// sets inputs, takes one step or [`Options::steps`], and reports the state after that. Call it before
    /// any reading is made.
    ///
    /// ```
    /// use gradus::{Element, Model, Options, Stream};
    ///
    /// let mut stream = Stream::new(Model::load("examples/thermostat.rules")?, &Options::default())?.carry()?;
    /// let room = stream.column("room")?;
    /// for degrees in [17.0, 20.0, 23.0, 20.0] {
    ///     stream.push(None, &[stream.number(room, degrees)?])?;
    /// }
    /// let heater: Vec<_> = stream.flush()?.into_iter().map(|mut row| row.values.remove(0)).collect();
    /// assert_eq!(heater, [1.0, 1.0, 0.0, 0.0].map(|x| Some(Element::Number(x))));
    /// # Ok::<(), gradus::Error>(())
    /// ```
    pub fn carry(self) -> Result<Self> {
        let steps = self.options.steps.unwrap_or(1);
        if steps == 0 {
            return Err(Error::invalid("a row that carries its state must take at least one step"));
        }
        let carrier = Carrier::new(&self.model, &self.numbers.results)?;
        let carrying = Some(Carrying { scratch: carrier.scratch(), carrier, steps });
        Ok(Self { carrying, batcher: None, live: None, parsed: HashMap::new(), ..self })
    }

    /// Whether its state passes from row to row.
    pub fn carries(&self) -> bool {
        self.carrying.is_some()
    }

    /// Makes each row have its [`Row::degrees`].
    #[must_use]
    pub fn with_degrees(mut self) -> Self {
        self.numbers.degrees = Some(DegreeColumns::new(&self.model));
        self
    }

    /// `X.A` for each set A of each input and output X, if the rows have their degrees.
    pub fn degree_names(&self) -> &[String] {
        self.numbers.degrees.as_ref().map_or(&[], |columns| &columns.names)
    }

    /// Makes `hold` count for nothing, for rows that are no sequence in time.
    #[must_use]
    pub fn without_hold(self) -> Self {
        Self { holds: false, ..self }
    }

    /// Makes every input need a reading, so that no declared value ever stands in for one.
    #[must_use]
    pub fn strict(self) -> Self {
        Self { required: self.model.vars_with_role(Role::Input), is_strict: true, ..self }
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

    /// The names of the inputs that need a reading, and for which the device of this key has had none yet.
    fn awaited(&self, key: &str) -> Vec<String> {
        let kept = self.keys.get(key).map_or(&[][..], |&device| &self.devices[device].readings);
        let is_awaited = |var: &&VarId| kept.binary_search_by_key(*var, |reading| reading.var).is_err();
        self.required.iter().filter(is_awaited).map(|&var| self.model.vars.name(var).into()).collect()
    }

    /// A stream that only answers the expectations, and in which an input may be empty.
    pub(crate) fn of_starts(model: Model, options: &Options) -> Result<Self> {
        Self::with_results(model, Vec::new(), options).map(Self::lenient)
    }

    /// Lets an input without a value stay so, where a row has no reading for it.
    pub(crate) fn lenient(self) -> Self {
        Self { required: Vec::new(), ..self }
    }

    /// The model, with its declared start values.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The names of the outputs, or of the vars if there is no output.
    pub fn results(&self) -> impl Iterator<Item = &str> {
        self.numbers.results.iter().map(|&var| self.model.vars.name(var))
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
        let gauge =
            Gauge::of(&self.model, var).ok_or_else(|| Error::invalid("a number is no value in a universe of names"))?;
        gauge.read(x).ok_or_else(|| {
            Error::invalid(format!("a reading must be a number of at most {:e} in size", limits::MAGNITUDE))
        })
    }

    /// A reading from any value of the `.rules` language. A name needs no quotes.
    pub fn parse(&mut self, column @ Column(var): Column, text: &str) -> Result<Reading> {
        if let Some(x) = self.model.numeral(var, text) {
            return self.number(column, x);
        }
        if let Some(start) = self.parsed.entry(var).or_default().get(text) {
            return Ok(Reading { var, start: start.clone(), outside: false });
        }
        let value = self.model.read_cell(var, text)?;
        if let Value::Crisp(Element::Number(x)) = value {
            return self.number(column, x);
        }
        let reading = self.value(var, value);
        if let Some(known) = self.parsed.get_mut(&var).filter(|known| known.len() < 256) {
            known.insert(text.to_owned(), reading.start.clone());
        }
        Ok(reading)
    }

    /// The readings of a row that a search has found, taken as they would be from a file. Each of `names` that is no
    /// input of this model is left out.
    pub(crate) fn read_row(&mut self, names: &[String], cells: &[Element]) -> Result<Vec<Reading>> {
        let mut readings = Vec::with_capacity(cells.len());
        for (name, cell) in names.iter().zip(cells) {
            let Some(input) = self.model.vars.find(name).filter(|&var| self.model.vars[var].is_input()) else {
                continue;
            };
            readings.push(match cell {
                Element::Number(x) => self.number(Column(input), *x)?,
                Element::Name(text) => self.parse(Column(input), text)?,
            });
        }
        Ok(readings)
    }

    pub(crate) fn value(&self, var: VarId, value: Value) -> Reading {
        let is_sampled = self.batcher.is_some() || self.carries();
        let prepared = if is_sampled { Prepared::new(&self.model, var, value) } else { Prepared::unsampled(value) };
        Reading { var, start: Start::Value(Arc::new(prepared)), outside: false }
    }

    /// Adds a row to those that wait. With a `key`, the readings are added to the last ones of that key, and stay
    /// even if the row is refused because an input has no value yet.
    pub fn push(&mut self, key: Option<&str>, readings: &[Reading]) -> Result<()> {
        readings.iter().try_for_each(|reading| self.check_takes_reading(reading.var))?;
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
            readings = &self.devices[device].readings;
        }
        self.check_required(readings.iter().map(|reading| reading.var))?;
        self.readings.extend_from_slice(readings);
        self.rows.push(Waiting { device, end: self.readings.len() });
        Ok(())
    }

    #[inline]
    fn check_takes_reading(&self, var: VarId) -> Result<()> {
        if self.carries() && !self.model.vars[var].is_input() {
            let name = quote(self.model.vars.name(var));
            return Err(Error::invalid(format!("`{name}` is carried from row to row, so it takes no reading")));
        }
        Ok(())
    }

    /// Refuses readings for these variables alone, if another needs one.
    #[inline]
    fn check_required(&self, given: impl Iterator<Item = VarId> + Clone) -> Result<()> {
        // Readings mostly come in the order of their declarations.
        let mut rest = given.clone();
        if self.required.iter().all(|var| rest.any(|given| given == *var)) {
            return Ok(());
        }
        let mut given: smallvec::SmallVec<[VarId; 16]> = given.collect();
        given.sort_unstable();
        match self.required.iter().find(|var| given.binary_search(var).is_err()) {
            Some(&var) => Err(Error::invalid(format!("there is no reading for `{}`", self.model.vars.name(var)))),
            None => Ok(()),
        }
    }

    /// Derives the rows that wait, and returns them in order. Many at once are quicker than one at a time.
    ///
    /// If it is cancelled, the rows go on waiting.
    pub fn flush(&mut self) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        self.flush_into(&mut rows).map(|()| rows)
    }

    /// As [`Stream::flush`], but it replaces `rows` and uses their memory again.
    pub fn flush_into(&mut self, rows: &mut Vec<Row>) -> Result<()> {
        let (readings, ends) = (std::mem::take(&mut self.readings), std::mem::take(&mut self.rows));
        let answered = self.answer(&readings, &ends, rows);
        (self.readings, self.rows) = (readings, ends);
        if !answered.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
            self.readings.clear();
            self.rows.clear();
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
}

impl std::fmt::Debug for Stream {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Stream({:?})", self.model)
    }
}
