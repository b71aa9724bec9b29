//! The extension module of the Python package. `gradus/_native.pyi` has its types, and the same docstrings.

mod arguments;
mod convert;
mod derivation;
mod failure;
mod loading;
mod logic;
mod model;
mod results;
mod stream;
mod surface;
mod variable;
mod wording;
mod work;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: gradus::cli::Allocator = gradus::cli::Allocator;

#[pymodule]
mod _native {
    use std::collections::BTreeMap;
    use std::ffi::OsString;

    use gradus::build::{SNorm, TNorm};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::derivation::{Derivation, Transaction};
    #[pymodule_export]
    use crate::loading::{example, load, parse, restore};
    #[pymodule_export]
    use crate::logic::Theory;
    #[pymodule_export]
    use crate::model::Model;
    #[pymodule_export]
    use crate::results::Attractor;
    #[pymodule_export]
    use crate::stream::{Run, Stream};
    #[pymodule_export]
    use crate::surface::Surface;
    #[pymodule_export]
    use crate::variable::Variable;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `gradus` command, and ends the process.
    #[pyfunction]
    fn run_command(arguments: Vec<OsString>) {
        gradus::cli::run(arguments)
    }

    /// A name as the `.rules` language needs it.
    #[pyfunction]
    fn quote(name: &str) -> String {
        gradus::quote(name).to_string()
    }

    /// What each operator for `and` makes of two degrees.
    #[pyfunction]
    fn t_norms(a: f64, b: f64) -> BTreeMap<&'static str, f64> {
        TNorm::all().map(|operator| (operator.name(), operator.apply(a, b))).collect()
    }

    /// What each operator for `or` makes of two degrees.
    #[pyfunction]
    fn s_norms(a: f64, b: f64) -> BTreeMap<&'static str, f64> {
        SNorm::all().map(|operator| (operator.name(), operator.apply(a, b))).collect()
    }
}
