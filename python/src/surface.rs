//! The outputs over a grid.

use gradus::analysis::{self, Relief};
use gradus::{Error, ErrorKind, plural, printable, quote, report};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arguments::Name;
use crate::convert::{Object, array, dict, elements, written};
use crate::failure::Result;
use crate::work;

/// The outputs over a grid of readings. An output's name indexes it, and a notebook draws it.
#[pyclass(frozen, module = "gradus")]
pub struct Surface(pub analysis::Surface);

impl Surface {
    fn shaped<'py, T: numpy::Element>(&self, py: Python<'py>, points: Vec<T>) -> PyResult<Object<'py>> {
        let shape: Vec<usize> =
            [Some(&self.0.x), self.0.y.as_ref()].into_iter().flatten().map(|axis| axis.values.len()).collect();
        array(py, points)?.call_method1("reshape", (shape,))
    }

    fn numbers<'py>(&self, py: Python<'py>, relief: &Relief) -> PyResult<Object<'py>> {
        self.shaped(py, relief.numbers.iter().map(|number| number.unwrap_or(f64::NAN)).collect())
    }
}

#[pymethods]
impl Surface {
    /// Each input with its readings, in the order of the arrays' axes.
    #[getter]
    fn axes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let axes = [Some(&self.0.x), self.0.y.as_ref()].into_iter().flatten();
        dict(py, axes.map(|axis| (&axis.name, elements(py, axis.values.iter().cloned()))))
    }

    /// Each output's numbers. In a gap there is its default, or NaN.
    #[getter]
    fn outputs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        dict(py, self.0.outputs.iter().map(|relief| (&relief.name, self.numbers(py, relief))))
    }

    /// For each output, where no rule fires.
    #[getter]
    fn gaps<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        dict(py, self.0.outputs.iter().map(|relief| (&relief.name, self.shaped(py, relief.gaps.clone()))))
    }

    /// The other inputs, each with the value at which it stays.
    #[getter]
    fn fixed<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        dict(py, self.0.fixed.iter().map(|(name, value)| (name, Ok(value))))
    }

    /// How many points never settle.
    #[getter]
    fn cycles(&self) -> usize {
        self.0.cycles
    }

    /// At how many points a limit came first.
    #[getter]
    fn undecided(&self) -> usize {
        self.0.undecided
    }

    /// An SVG picture with a curve or a heat map for each output.
    fn svg(&self, py: Python<'_>) -> Result<String> {
        work::detached(py, |_| written(|out| report::surface_svg(out, &self.0)))
    }

    fn __getitem__<'py>(&self, py: Python<'py>, name: Name) -> Result<Object<'py>> {
        let unknown = || Error::unknown("output", &name.0, self.0.outputs.iter().map(|relief| &*relief.name));
        Ok(self.numbers(py, self.0.outputs.iter().find(|relief| relief.name == name.0).ok_or_else(unknown)?)?)
    }

    fn __repr__(&self) -> String {
        let axes = [Some(&self.0.x), self.0.y.as_ref()].into_iter().flatten();
        let axes: Vec<String> =
            axes.map(|axis| format!("{} ({})", quote(&axis.name), plural(axis.values.len(), "point"))).collect();
        let gaps = self.0.outputs.iter().flat_map(|relief| &relief.gaps).filter(|is_gap| **is_gap).count();
        let outputs = match &self.0.outputs[..] {
            [only] => quote(&only.name).to_string(),
            all => plural(all.len(), "output"),
        };
        printable(&format!("<Surface of {outputs} over {}, with {}>", axes.join(" and "), plural(gaps, "gap")))
    }

    fn _repr_svg_(&self, py: Python<'_>) -> Result<Option<String>> {
        work::detached(py, |_| unless_too_large(written(|out| report::surface_svg(out, &self.0))))
    }
}

/// A notebook shows an object's `repr` where its picture would be past a limit.
pub fn unless_too_large(picture: gradus::Result<String>) -> gradus::Result<Option<String>> {
    match picture {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        other => other.map(Some),
    }
}
