//! Reading a model from a file, a text, the bundled examples or a pickle.

use std::sync::Arc;

use pyo3::prelude::*;

use crate::arguments::{Format, Name, Path, Text, choice};
use crate::failure::{Result, warn_all};
use crate::model::{Loaded, Model, NO_FILE};
use crate::work;

fn open(
    py: Python<'_>,
    file: Option<String>,
    read: impl FnOnce() -> gradus::Result<gradus::Model> + Send,
) -> Result<Model> {
    let (warnings, model) = work::detached(py, |_| read().map(|model| (model.warnings(), model)))?;
    warn_all(py, file.as_deref(), warnings)?;
    Ok(Model::new(Loaded { model: Arc::new(model), file: file.map(Arc::from) }))
}

/// Reads a `.rules`, FLL, FCL, FIS, `.bnet` or `.aeon` file.
#[pyfunction]
pub fn load(py: Python<'_>, path: Path) -> Result<Model> {
    open(py, Some(path.0.display().to_string()), || gradus::Model::load(&path.0))
}

/// Reads the text of a model. Without a `format`, the way in which its lines begin tells that.
#[pyfunction]
#[pyo3(signature = (text, format=None))]
pub fn parse(py: Python<'_>, text: Text, format: Option<Format>) -> Result<Model> {
    let formats = ["rules", "fll", "fcl", "fis", "bnet", "aeon"].map(|name| (name, name));
    let extension = format.map(|format| choice(py, "format", &format.0, &formats)).transpose()?;
    let name = extension.map_or(NO_FILE.into(), |extension| format!("{NO_FILE}.{extension}"));
    open(py, None, || gradus::Model::read(&gradus::decode_text(text.0.into_bytes())?, name, gradus::cores()))
}

/// A bundled model: "tipper", "heater", "cruise", "greenhouse", "thermostat", "pump", "engine", "market" or
/// "grazing".
#[pyfunction]
pub fn example(py: Python<'_>, name: Name) -> Result<Model> {
    open(py, Some(format!("{}.rules", name.0)), || gradus::cli::bundled(&name.0)?.parse())
}

// Pickles name this function, so it has to stay.
/// Makes a pickled model again.
#[pyfunction]
pub fn restore(py: Python<'_>, text: Text) -> Result<Model> {
    let model = work::detached(py, |_| gradus::Model::read(&text.0, "<pickle>.rules", gradus::cores()))?;
    Ok(Model::new(Loaded { model: Arc::new(model), file: None }))
}
