//! Readings in, outputs out. Single readings are answered here, and `gradus._arrays` cuts arrays into blocks.

use std::collections::BTreeSet;

use gradus::{Cancel, Cells, Column, Error, Outcome, Reading, Role, Table, Warning, plural, quote};
use numpy::PyReadonlyArray1;
use parking_lot::Mutex;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyString};

use crate::arguments::text;
use crate::convert::{Object, array, element, elements, whole};
use crate::failure::{Result, invalid, warn, warn_all};
use crate::model::Loaded;
use crate::work::Guarded;

/// Up to these sizes a row takes microseconds, so a single one keeps the interpreter.
const BRIEF_RULES: usize = 2000;
const BRIEF_ELEMENTS: usize = 20_000;

/// What a stream gives besides the results, and how it finds its devices.
#[derive(Default)]
pub struct Layout {
    pub key: Option<String>,
    pub has_details: bool,
}

struct State {
    stream: gradus::Stream,
    /// Whether a reading stays in force after its row.
    remembers: bool,
    /// The variables that had readings last, or ever if those stay, and what is assumed of the others.
    given: Option<Vec<Column>>,
    assumptions: Vec<Warning>,
}

/// One variable's readings, as they come from Python.
enum Given {
    Number(f64),
    Numbers(Vec<f64>),
    /// `None` is a missing reading.
    Texts(Vec<Option<String>>),
}

/// What is to be warned of, once all rows of a call are answered.
#[derive(Default)]
struct Doubts {
    assumptions: Vec<Warning>,
    rows: usize,
    cycles: usize,
    undecided: usize,
    out_of_range: BTreeSet<String>,
}

/// Turns rows of readings into results, with the settings of `Model.stream`.
#[pyclass(frozen, module = "gradus")]
pub struct Stream {
    loaded: Loaded,
    state: Guarded<State>,
    layout: Layout,
    carries: bool,
    is_brief: bool,
    /// For each number in a row of an [`Outcome`], its name, and whether it stands for an element's name.
    numbers: Vec<(Py<PyString>, bool)>,
}

impl State {
    /// `table` has no columns yet.
    fn answer(
        &mut self,
        given: &[(impl AsRef<str>, Given)],
        table: Table<'_>,
        cancel: &Cancel,
    ) -> gradus::Result<Outcome> {
        let (mut columns, mut parsed) = (Vec::with_capacity(given.len()), Vec::new());
        for (name, given) in given {
            let column = self.stream.column(name.as_ref())?;
            columns.push((column, Cells::Readings(&[])));
            if let Given::Texts(texts) = given {
                parsed.push(self.parse(name.as_ref(), column, texts, table.first_row)?);
            }
        }
        let mut parsed = parsed.iter();
        for ((_, cells), (_, given)) in columns.iter_mut().zip(given) {
            *cells = match given {
                Given::Number(x) => Cells::Numbers(std::slice::from_ref(x)),
                Given::Numbers(numbers) => Cells::Numbers(numbers),
                Given::Texts(_) => Cells::Readings(parsed.next().map_or(&[], Vec::as_slice)),
            };
        }
        let mut table = table;
        table.columns = &columns;
        self.stream.set_cancel(cancel.clone());
        let outcome = self.stream.evaluate(table)?;
        self.note_given(columns.iter().map(|column| column.0));
        Ok(outcome)
    }

    fn parse(
        &mut self,
        name: &str,
        column: Column,
        texts: &[Option<String>],
        first_row: usize,
    ) -> gradus::Result<Vec<Option<Reading>>> {
        let parse = |(row, text): (usize, &Option<String>)| {
            text.as_ref().map(|text| self.stream.parse(column, text.trim())).transpose().map_err(|error| {
                let place = if texts.len() > 1 { format!(" in row {row}") } else { String::new() };
                Error::of(error.kind(), format!("the reading of `{}`{place}: {}", quote(name), error.brief()))
            })
        };
        (first_row..).zip(texts).map(parse).collect()
    }

    /// Finding the assumptions takes a pass over all variables, so it is done only when they can have changed.
    fn note_given(&mut self, columns: impl Iterator<Item = Column> + Clone) {
        if self.given.as_ref().is_some_and(|known| known.iter().copied().eq(columns.clone())) {
            return;
        }
        let mut given = self.given.take().filter(|_| self.remembers).unwrap_or_default();
        let known: std::collections::HashSet<Column> = given.iter().copied().collect();
        given.extend(columns.filter(|column| !known.contains(column)));
        self.assumptions = self.stream.assumptions(&given);
        self.given = Some(given);
    }
}

impl Doubts {
    fn add(&mut self, rows: usize, outcome: &mut Outcome, assumptions: Vec<Warning>) {
        self.assumptions = assumptions;
        self.rows += rows;
        self.cycles += outcome.cycles;
        self.undecided += outcome.undecided;
        self.out_of_range.append(&mut outcome.out_of_range);
    }

    fn warn(self, py: Python<'_>, stream: &Stream) -> PyResult<()> {
        warn_all(py, stream.loaded.file(), self.assumptions)?;
        // A status says the rest, row by row.
        if stream.layout.has_details {
            return Ok(());
        }
        let some = |count: usize| {
            if self.rows == 1 { String::new() } else { format!(" in {count} of {}", plural(self.rows, "row")) }
        };
        for name in &self.out_of_range {
            warn(py, &gradus::printable(&format!("a reading of `{}` is out of its range", quote(name))))?;
        }
        if self.cycles > 0 {
            warn(
                py,
                &format!("the rules never settle{}; the results are those of the loop's first step", some(self.cycles)),
            )?;
        }
        if self.undecided > 0 {
            warn(py, &format!("no loop closes within `max_steps`{}; the results are NaN", some(self.undecided)))?;
        }
        Ok(())
    }
}

impl Stream {
    pub fn new(py: Python<'_>, loaded: Loaded, stream: gradus::Stream, layout: Layout) -> Result<Self> {
        let model = &loaded.model;
        let has_names = |name: &str| model.variable(name).is_ok_and(|variable| variable.range().is_none());
        let results = stream.results().map(|name| (name, has_names(name)));
        let numbers = results.chain(stream.degree_names().iter().map(|name| (&**name, false))).collect::<Vec<_>>();
        let details = if layout.has_details { detail_names(model) } else { Vec::new() };
        let mut names = BTreeSet::new();
        if let Some(name) =
            numbers.iter().map(|own| own.0).chain(details.iter().map(String::as_str)).find(|name| !names.insert(*name))
        {
            return Err(invalid(format!("two of the results would be called `{name}`"))
                .help("rename the variable")
                .into());
        }
        let numbers =
            numbers.into_iter().map(|(name, has_names)| (PyString::intern(py, name).unbind(), has_names)).collect();
        let elements: usize = model.variables().map(|variable| variable.elements().len()).sum();
        let (is_brief, carries) = (model.rule_count() <= BRIEF_RULES && elements <= BRIEF_ELEMENTS, stream.carries());
        let state = State { stream, remembers: carries || layout.key.is_some(), given: None, assumptions: Vec::new() };
        Ok(Self { loaded, state: Guarded::new(state), layout, carries, is_brief, numbers })
    }

    /// Whether a table's column of this name holds readings. One that is named after an output holds its results.
    fn reads(&self, name: &str) -> bool {
        let role = self.loaded.model.variable(name).map(gradus::Variable::role);
        role.is_ok_and(|role| role == Role::Input || (role == Role::Var && !self.carries))
    }

    /// Warns of a table's column that is not read, unless it is named after an output or after nothing.
    fn ignore(&self, py: Python<'_>, name: &str) -> Result<()> {
        if self.loaded.model.variable(name).is_ok_and(|variable| variable.role() == Role::Var) {
            let warning = self.state.with_briefly(py, |state, _| Ok(state.stream.ignored_column(name)))?;
            warn_all(py, None, warning)?;
        }
        Ok(())
    }

    /// The readings, if each is a plain number or a text.
    fn scalars(
        &self,
        table: Option<&Object<'_>>,
        named: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Option<Vec<(String, Given)>>> {
        let Ok(table) = table.map(|table| table.cast_exact::<PyDict>()).transpose() else { return Ok(None) };
        let mut given = Vec::new();
        for (is_table, dict) in [(true, table), (false, named)] {
            for (name, value) in dict.into_iter().flatten() {
                let Ok(name) = text("a reading's name", &name) else { return Ok(None) };
                if is_table && !self.reads(&name) {
                    self.ignore(value.py(), &name)?;
                    continue;
                }
                let reading = if value.is_instance_of::<PyFloat>() || value.is_exact_instance_of::<PyInt>() {
                    value.extract().ok().map(Given::Number)
                } else {
                    value
                        .is_exact_instance_of::<PyString>()
                        .then(|| text(&name, &value))
                        .transpose()?
                        .map(|text| Given::Texts(vec![Some(text)]))
                };
                let Some(reading) = reading else { return Ok(None) };
                given.push((name, reading));
            }
        }
        Ok(Some(given))
    }

    fn answer_one<'py>(&self, py: Python<'py>, given: &[(String, Given)]) -> Result<Object<'py>> {
        let work = |state: &mut State, cancel: &Cancel| {
            Ok((state.answer(given, Table::new(1, &[]), cancel)?, state.assumptions.clone()))
        };
        let (mut outcome, assumptions) =
            if self.is_brief { self.state.with_briefly(py, work) } else { self.state.with(py, work) }?;
        let (results, mut doubts) = (PyDict::new(py), Doubts::default());
        for ((name, has_names), &number) in self.numbers.iter().zip(&outcome.numbers) {
            if *has_names && !number.is_nan() {
                let named = self.loaded.model.variable(name.to_str(py)?)?.elements().nth(number as usize);
                results.set_item(name, named.map(|named| element(py, &named)).transpose()?)?;
            } else {
                results.set_item(name, number)?;
            }
        }
        doubts.add(1, &mut outcome, assumptions);
        doubts.warn(py, self)?;
        Ok(results.into_any())
    }
}

fn detail_names(model: &gradus::Model) -> Vec<String> {
    ["status", "transient", "period"].map(String::from).into_iter().chain(model.expectations()).collect()
}

#[pymethods]
impl Stream {
    /// As `Model.evaluate`. The rows follow those of earlier calls.
    #[pyo3(signature = (table=None, /, **readings))]
    pub fn evaluate<'py>(
        this: &Bound<'py, Self>,
        table: Option<&Object<'py>>,
        readings: Option<&Bound<'py, PyDict>>,
    ) -> Result<Object<'py>> {
        let (py, stream) = (this.py(), this.get());
        let is_plain = stream.layout.key.is_none() && !stream.layout.has_details;
        if is_plain && let Some(given) = stream.scalars(table, readings)? {
            return stream.answer_one(py, &given);
        }
        let run = Bound::new(py, Run { stream: this.clone().unbind(), doubts: Mutex::default() })?;
        let results = py.import("gradus._arrays")?.call_method1("evaluate", (&run, table, readings))?;
        let doubts = std::mem::take(&mut *run.get().doubts.lock());
        doubts.warn(py, stream)?;
        Ok(results)
    }

    fn __repr__(&self) -> String {
        let kind = if self.carries { "that carries its state" } else { "of separate rows" };
        format!("<Stream {kind}, over {}>", self.loaded.size())
    }
}

/// One call of `evaluate` on arrays, which come to it in blocks.
#[pyclass(frozen, module = "gradus._native")]
pub struct Run {
    stream: Py<Stream>,
    doubts: Mutex<Doubts>,
}

#[pymethods]
impl Run {
    /// The column of devices.
    #[getter]
    fn key(&self) -> Option<&str> {
        self.stream.get().layout.key.as_deref()
    }

    /// Whether the state passes from row to row.
    #[getter]
    fn carries(&self) -> bool {
        self.stream.get().carries
    }

    /// Whether a table's column of this name holds readings.
    fn reads(&self, name: &Object<'_>) -> bool {
        text("name", name).is_ok_and(|name| self.stream.get().reads(&name))
    }

    /// Warns of a table's column that holds no readings, if its name may have been meant to give some.
    fn ignore(&self, name: &Object<'_>) -> Result<()> {
        text("name", name).map_or(Ok(()), |text| self.stream.get().ignore(name.py(), &text))
    }

    /// The name of each number in a row of results, with the names that it stands for, if it does.
    fn numbers<'py>(&self, py: Python<'py>) -> Result<Vec<(&Py<PyString>, Option<Object<'py>>)>> {
        let stream = self.stream.get();
        let names = |name: &Py<PyString>| -> Result<_> {
            Ok(elements(py, stream.loaded.model.variable(name.to_str(py)?)?.elements())?)
        };
        stream.numbers.iter().map(|(name, has_names)| Ok((name, has_names.then(|| names(name)).transpose()?))).collect()
    }

    /// The names of the results that are objects.
    fn details(&self) -> Vec<String> {
        let stream = self.stream.get();
        if stream.layout.has_details { detail_names(&stream.loaded.model) } else { Vec::new() }
    }

    /// The numbers of a block row by row, and its details by column.
    fn answer<'py>(
        &self,
        py: Python<'py>,
        rows: usize,
        columns: &Bound<'py, PyDict>,
        keys: Option<Vec<Object<'py>>>,
    ) -> Result<(Object<'py>, Vec<Vec<Object<'py>>>)> {
        let given = |(name, cells): (Object<'py>, Object<'py>)| {
            let name = text("a reading's name", &name)?;
            // The numbers are copied, since another thread may write to their array once this one lets go.
            let cells = match cells.extract::<PyReadonlyArray1<'py, f64>>() {
                Ok(numbers) => Given::Numbers(numbers.as_array().to_vec()),
                Err(_) => {
                    let texts = cells
                        .try_iter()?
                        .map(|cell| cell.and_then(|cell| (!cell.is_none()).then(|| text(&name, &cell)).transpose()));
                    Given::Texts(texts.collect::<PyResult<_>>()?)
                }
            };
            Ok((name, cells))
        };
        let given = columns.iter().map(given).collect::<PyResult<Vec<_>>>()?;
        let keys =
            keys.map(|keys| keys.iter().map(|key| text("key", key)).collect::<PyResult<Vec<_>>>()).transpose()?;
        let (stream, mut table) = (self.stream.get(), Table::new(rows, &[]));
        (table.keys, table.has_details, table.first_row) =
            (keys.as_deref(), stream.layout.has_details, self.doubts.lock().rows);
        let (mut outcome, assumptions) = stream
            .state
            .with(py, |state, cancel| Ok((state.answer(&given, table, cancel)?, state.assumptions.clone())))?;
        self.doubts.lock().add(rows, &mut outcome, assumptions);
        let mut details = vec![Vec::new(); self.details().len()];
        for (row, status) in &outcome.details {
            let loop_and_status = [
                PyString::intern(py, status).into_any(),
                row.transient.into_bound_py_any(py)?,
                whole(py, row.period.as_ref())?,
            ];
            let (first, expects) = details.split_at_mut(loop_and_status.len());
            first.iter_mut().zip(loop_and_status).for_each(|(column, value)| column.push(value));
            for (place, column) in expects.iter_mut().enumerate() {
                column.push(row.expects.get(place).copied().flatten().into_bound_py_any(py)?);
            }
        }
        Ok((array(py, outcome.numbers)?, details))
    }
}
