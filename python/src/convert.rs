//! The library's values as Python's.

use gradus::{Element, FuzzySet, Natural};
use numpy::IntoPyArray;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub type Object<'py> = Bound<'py, PyAny>;

/// Makes one of the classes of `gradus._results`, from its fields.
macro_rules! record {
    ($py:expr, $class:literal $(, $field:ident = $value:expr)* $(,)?) => {{
        let fields = pyo3::types::PyDict::new($py);
        $(fields.set_item(stringify!($field), $value)?;)*
        $py.import(pyo3::intern!($py, "gradus._results"))?.getattr($class)?.call((), Some(&fields))
    }};
}

pub(crate) use record;

pub fn each<'a, T, R>(items: &'a [T], convert: impl FnMut(&'a T) -> PyResult<R>) -> PyResult<Vec<R>> {
    items.iter().map(convert).collect()
}

/// A dict in the order of `pairs`.
pub fn dict<'py, K: IntoPyObject<'py>, V: IntoPyObject<'py>>(
    py: Python<'py>,
    pairs: impl IntoIterator<Item = (K, PyResult<V>)>,
) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    pairs.into_iter().try_for_each(|(key, value)| dict.set_item(key, value?))?;
    Ok(dict)
}

/// An int, or None. Python refuses to parse very many digits at once, so a large one is put together from parts.
pub fn whole<'py>(py: Python<'py>, number: Option<&Natural>) -> PyResult<Object<'py>> {
    let Some(large) = number.filter(|number| number.to_usize().is_none()) else {
        return number.and_then(Natural::to_usize).into_bound_py_any(py);
    };
    large.to_string().as_bytes().chunks(18).try_fold(0u64.into_bound_py_any(py)?, |whole, digits| {
        let part = digits.iter().fold(0, |part, digit| 10 * part + u64::from(digit - b'0'));
        whole.mul(10u64.pow(digits.len() as u32))?.add(part)
    })
}

/// A float or a str.
pub fn element<'py>(py: Python<'py>, element: &Element) -> PyResult<Object<'py>> {
    match element {
        Element::Number(x) => x.into_bound_py_any(py),
        name => name.to_string().into_bound_py_any(py),
    }
}

/// As [`element`], and NaN where there is no result.
pub fn result<'py>(py: Python<'py>, result: Option<&Element>) -> PyResult<Object<'py>> {
    element(py, result.unwrap_or(&Element::Number(f64::NAN)))
}

/// An array of floats, or of str objects.
pub fn elements<'py>(py: Python<'py>, elements: impl Iterator<Item = Element>) -> PyResult<Object<'py>> {
    let (mut numbers, mut names) = (Vec::new(), Vec::new());
    for element in elements {
        match element {
            Element::Number(x) => numbers.push(x),
            name => names.push(name.to_string()),
        }
    }
    if names.is_empty() { array(py, numbers) } else { py.import("numpy")?.call_method1("array", (names, "object")) }
}

pub fn array<T: numpy::Element>(py: Python<'_>, items: Vec<T>) -> PyResult<Object<'_>> {
    // Without this, a NumPy that cannot be imported would be a panic.
    py.import(pyo3::intern!(py, "numpy"))?;
    Ok(items.into_pyarray(py).into_any())
}

/// An array of degrees, or the float of a reading that lies at no element.
pub fn degrees<'py>(py: Python<'py>, set: &FuzzySet) -> PyResult<Object<'py>> {
    match set.degrees() {
        Some(degrees) => array(py, degrees.iter().map(|degree| degree.to_f64()).collect()),
        None => set.reading().into_bound_py_any(py),
    }
}

/// Rows of readings as a dict of columns, which `carry` takes.
pub fn columns<'py>(py: Python<'py>, inputs: &[String], rows: &[Vec<Element>]) -> PyResult<Bound<'py, PyDict>> {
    dict(py, inputs.iter().enumerate().map(|(place, input)| (input, each(rows, |row| element(py, &row[place])))))
}

/// The text that `write` writes.
pub fn written(write: impl FnOnce(&mut Vec<u8>) -> gradus::Result<()>) -> gradus::Result<String> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
}
