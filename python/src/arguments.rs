//! Arguments. Each has a type of its own, so that an error can name it.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use gradus::analysis::{self, EditKind};
use gradus::{Options, quote};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMapping, PyString};

use crate::failure::{wrong_type, wrong_value};

type Any<'a, 'py> = &'a Bound<'py, PyAny>;

/// Defines a type for each argument: its name in Python, what it holds, and the function that reads that.
macro_rules! arguments {
    ($($Type:ident($name:literal): $Held:ty = $read:expr;)*) => {$(
        pub struct $Type(pub $Held);

        impl<'py> FromPyObject<'_, 'py> for $Type {
            type Error = PyErr;

            fn extract(value: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
                $read($name, &*value).map(Self)
            }
        }
    )*};
}

arguments! {
    Path("path"): PathBuf = path;
    TablePath("table"): PathBuf = path;
    Text("text"): String = text;
    Name("name"): String = text;
    Format("format"): String = text;
    To("to"): String = text;
    Question("question"): String = text;
    VariableName("variable"): String = text;
    SetName("set"): String = text;
    X("x"): String = text;
    Y("y"): String = text;
    Key("key"): String = text;
    Step("step"): usize = count;
    Steps("steps"): usize = count;
    Lookup("lookup"): usize = count;
    MaxSteps("max_steps"): usize = count;
    MaxConflicts("max_conflicts"): usize = count;
    MaxAttractors("max_attractors"): usize = count;
    MaxPeriod("max_period"): usize = positive;
    MaxEdits("max_edits"): usize = count;
    MaxRepairs("max_repairs"): usize = count;
    Workers("workers"): usize = positive;
    Points("points"): usize = count;
    Depth("depth"): usize = count;
    Tolerance("tolerance"): f64 = size;
    TimeLimit("time_limit"): f64 = size;
    Carry("carry"): bool = switch;
    Degrees("degrees"): bool = switch;
    Details("details"): bool = switch;
    Strict("strict"): bool = switch;
    Summary("summary"): bool = switch;
    Formulas("formulas"): bool = switch;
    Expand("expand"): bool = switch;
    Vary("vary"): Vec<String> = texts;
    Variables("variables"): Vec<String> = texts;
    Fix("fix"): Vec<String> = assignments;
    Kinds("kinds"): Vec<EditKind> = kinds;
    Starts("starts"): analysis::Starts = starts;
    Readings("readings"): analysis::Readings = readings;
}

pub fn not_a(name: &str, expected: &str, value: Any<'_, '_>) -> PyErr {
    let found = value.get_type().name().map_or("that".into(), |found| found.to_string());
    wrong_type(value.py(), format!("`{name}` must be {expected}, not {found}"))
}

pub fn text(name: &str, value: Any<'_, '_>) -> PyResult<String> {
    let text = value.cast::<PyString>().map_err(|_| not_a(name, "a str", value))?;
    let text =
        text.to_str().map_err(|_| wrong_value(value.py(), format!("`{name}` holds half of a surrogate pair")))?;
    Ok(text.to_owned())
}

pub fn path(name: &str, value: Any<'_, '_>) -> PyResult<PathBuf> {
    value.extract().map_err(|_| not_a(name, "a str or a path", value))
}

fn count(name: &str, value: Any<'_, '_>) -> PyResult<usize> {
    value.extract().map_err(|error: PyErr| match error.is_instance_of::<PyOverflowError>(value.py()) {
        true => wrong_value(value.py(), format!("`{name}` must be from 0 to {}", usize::MAX)),
        false => not_a(name, "an int", value),
    })
}

fn positive(name: &str, value: Any<'_, '_>) -> PyResult<usize> {
    match count(name, value)? {
        0 => Err(wrong_value(value.py(), format!("`{name}` must be at least 1"))),
        count => Ok(count),
    }
}

fn size(name: &str, value: Any<'_, '_>) -> PyResult<f64> {
    match value.extract::<f64>().map_err(|_| not_a(name, "a number", value))? {
        size if (0.0..f64::INFINITY).contains(&size) => Ok(size),
        _ => Err(wrong_value(value.py(), format!("`{name}` must be a finite number from 0 up"))),
    }
}

fn switch(name: &str, value: Any<'_, '_>) -> PyResult<bool> {
    value.extract().map_err(|_| not_a(name, "True or False", value))
}

/// One text, or any number of them.
fn texts(name: &str, value: Any<'_, '_>) -> PyResult<Vec<String>> {
    if value.is_instance_of::<PyString>() {
        return Ok(vec![text(name, value)?]);
    }
    let items = value.try_iter().ok().filter(|_| !value.is_instance_of::<PyBytes>());
    let items = items.ok_or_else(|| not_a(name, "a str or a list of them", value))?;
    items.enumerate().map(|(place, item)| text(&format!("{name}[{place}]"), &item?)).collect()
}

/// The lines of some edits. Each is text, a list of texts, or an object that has `edits`, as a repair does.
pub fn edits(values: Any<'_, '_>) -> PyResult<Vec<String>> {
    let mut lines = Vec::new();
    for value in values.try_iter()? {
        let value = value?;
        let own = if value.is_instance_of::<PyString>() { None } else { value.getattr_opt("edits")? };
        lines.extend(texts("edits", own.as_ref().unwrap_or(&value))?);
    }
    Ok(lines)
}

/// A reading or a value as the `.rules` language has it: a text, a number, a `Shape` or a list of degrees.
pub fn value_text(name: &str, value: Any<'_, '_>) -> PyResult<String> {
    if value.is_instance_of::<PyString>() {
        return text(name, value);
    }
    if value.is_instance(&value.py().import("gradus._builder")?.getattr("Shape")?)? {
        return value.getattr("_text")?.extract();
    }
    match (value.len().is_ok(), value.extract::<f64>()) {
        (true, _) => value
            .try_iter()?
            .map(|degree| degree?.extract())
            .collect::<PyResult<Vec<f64>>>()
            .map(|all| format!("{all:?}")),
        (false, number) => number.map(|number| format!("{number:?}")),
    }
    .map_err(|error| match error.is_instance_of::<PyTypeError>(value.py()) {
        true => not_a(name, "a number, a name, a Shape or a list of degrees", value),
        false => wrong_value(value.py(), format!("`{name}` is no value: {error}")),
    })
}

fn assignments(name: &str, value: Any<'_, '_>) -> PyResult<Vec<String>> {
    let mapping = value.cast::<PyMapping>().map_err(|_| not_a(name, "a mapping from variables to values", value))?;
    let assignment = |item: Bound<'_, PyAny>| {
        let variable = text(&format!("a key of {name}"), &item.get_item(0)?)?;
        Ok(format!("{} = {}", quote(&variable), value_text(&format!("{name}[{variable:?}]"), &item.get_item(1)?)?))
    };
    mapping.items()?.iter().map(assignment).collect()
}

pub fn choice<T: Copy>(py: Python<'_>, name: &str, word: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(word)).map(|choice| choice.1).ok_or_else(|| {
        let words: Vec<String> = choices.iter().map(|choice| format!("{:?}", choice.0)).collect();
        wrong_value(py, format!("`{name}` must be one of {}, not {word:?}", words.join(", ")))
    })
}

fn kinds(name: &str, value: Any<'_, '_>) -> PyResult<Vec<EditKind>> {
    let all = [("drop", EditKind::Drop), ("conclusion", EditKind::Conclusion), ("premise", EditKind::Premise)];
    texts(name, value)?.iter().map(|word| choice(value.py(), name, word, &all)).collect()
}

fn starts(name: &str, value: Any<'_, '_>) -> PyResult<analysis::Starts> {
    choice(value.py(), name, &text(name, value)?, &[("sets", analysis::Starts::Sets), ("any", analysis::Starts::Any)])
}

fn readings(name: &str, value: Any<'_, '_>) -> PyResult<analysis::Readings> {
    let all = [("sets", analysis::Readings::Sets), ("elements", analysis::Readings::Elements)];
    choice(value.py(), name, &text(name, value)?, &all)
}

/// The variables that `vary` names. To the library an empty list means all of them, which nobody who passes one does.
pub fn varied(py: Python<'_>, vary: Option<Vary>) -> PyResult<Vec<String>> {
    match vary {
        Some(Vary(names)) if names.is_empty() => {
            Err(wrong_value(py, "`vary` must name a variable, or be None for all"))
        }
        vary => Ok(vary.map_or(Vec::new(), |vary| vary.0)),
    }
}

impl TimeLimit {
    pub fn deadline(&self) -> Instant {
        // A century is as good as any longer time, and can be added to every clock.
        Instant::now() + Duration::from_secs_f64(self.0.min(3e9))
    }
}

/// An argument that is one of the library's options.
pub trait Setting {
    fn set(self, options: Options) -> Options;
}

impl<T: Setting> Setting for Option<T> {
    fn set(self, options: Options) -> Options {
        self.into_iter().fold(options, |options, setting| setting.set(options))
    }
}

macro_rules! settings {
    ($($Type:ident: |$options:ident, $own:ident| $set:expr;)*) => {$(
        impl Setting for $Type {
            fn set(self, $options: Options) -> Options {
                let $own = self;
                $set
            }
        }
    )*};
}

settings! {
    Steps: |options, steps| options.steps(steps.0);
    MaxSteps: |options, steps| options.max_steps(steps.0);
    MaxConflicts: |options, conflicts| options.max_conflicts(conflicts.0 as u64);
    MaxAttractors: |options, count| options.max_attractors(count.0);
    MaxPeriod: |options, period| options.max_period(period.0);
    Workers: |options, count| options.workers(count.0);
    TimeLimit: |options, limit| options.deadline(limit.deadline());
    Summary: |options, summary| if summary.0 { options.without_states() } else { options };
    Fix: |options, fix| fix.0.iter().fold(options, |options, assignment| options.fix(assignment));
}

/// The library's options, with those of these arguments that were given.
macro_rules! options {
    ($($setting:expr),*) => {{
        let options = gradus::Options::default();
        $(let options = $crate::arguments::Setting::set($setting, options);)*
        options
    }};
}

pub(crate) use options;

/// The threads for work that divides well.
pub fn all_cores(workers: Option<Workers>) -> Workers {
    workers.unwrap_or_else(|| Workers(gradus::cores()))
}
