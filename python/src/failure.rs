//! The library's errors and warnings as Python's.

use gradus::{Diagnostic, ErrorKind, Warning};
use pyo3::prelude::*;

use crate::wording::pythonic;

pub type Result<T> = std::result::Result<T, Failure>;

pub enum Failure {
    Library(gradus::Error),
    Python(PyErr),
}

impl From<gradus::Error> for Failure {
    fn from(error: gradus::Error) -> Self {
        Self::Library(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Library(error) => {
                Python::attach(|py| exception(py, &error).map_or_else(|other| other, PyErr::from_value))
            }
            Failure::Python(error) => error,
        }
    }
}

fn errors(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import("gradus._errors")
}

fn exception<'py>(py: Python<'py>, error: &gradus::Error) -> PyResult<Bound<'py, PyAny>> {
    let (errors, mut texts, mut diagnostics) = (errors(py)?, Vec::new(), Vec::new());
    for mut diagnostic in error.diagnostics().iter().cloned() {
        diagnostic.help = diagnostic.help.as_deref().map(pythonic);
        // The library places an error in a flag's text by naming that flag as its file.
        diagnostic.file = diagnostic.file.map(|file| if file == "--fix" { "fix".into() } else { file });
        let text = diagnostic.to_string();
        texts.push(text.strip_prefix("error: ").unwrap_or(&text).to_owned());
        let Diagnostic { kind, name, message, help, file, place, .. } = diagnostic;
        let (line, column) = place.map(|place| (place.line, place.column)).unzip();
        diagnostics
            .push(errors.call_method1("Diagnostic", (kind_name(kind), message, help, file, line, column, name))?);
    }
    errors.call_method1("Error", (texts.join("\n\n"), diagnostics))
}

fn kind_name(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::Syntax => "syntax",
        ErrorKind::UnknownName => "unknown_name",
        ErrorKind::Invalid => "invalid",
        ErrorKind::Unsupported => "unsupported",
        ErrorKind::Limit => "limit",
        ErrorKind::Io => "io",
        ErrorKind::Conflict => "conflict",
        ErrorKind::Cancelled => "cancelled",
        ErrorKind::Internal => "internal",
        _ => "other",
    }
}

fn argument_error(py: Python<'_>, class: &str, message: String) -> PyErr {
    errors(py).and_then(|errors| errors.call_method1(class, (message,))).map_or_else(|other| other, PyErr::from_value)
}

/// An error that is both a `gradus.Error` and a `TypeError`.
pub fn wrong_type(py: Python<'_>, message: impl Into<String>) -> PyErr {
    argument_error(py, "ArgumentTypeError", message.into())
}

/// An error that is both a `gradus.Error` and a `ValueError`.
pub fn wrong_value(py: Python<'_>, message: impl Into<String>) -> PyErr {
    argument_error(py, "ArgumentValueError", message.into())
}

pub fn invalid(message: impl Into<String>) -> gradus::Error {
    gradus::Error::of(ErrorKind::Invalid, message)
}

pub fn warn(py: Python<'_>, message: &str) -> PyResult<()> {
    errors(py)?.call_method1("warn", (message,)).map(drop)
}

/// Gives each warning, as one about `file` if the model has one.
pub fn warn_all(py: Python<'_>, file: Option<&str>, warnings: impl IntoIterator<Item = Warning>) -> PyResult<()> {
    warnings.into_iter().try_for_each(|warning| {
        let warning = file.into_iter().fold(warning, Warning::in_file);
        errors(py)?.call_method1("warn", (pythonic(&warning.to_string()), warning.file, warning.line)).map(drop)
    })
}
