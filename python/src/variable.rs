//! A variable with its universe and sets.

use std::sync::Arc;

use gradus::build::{Declaration, Edit};
use gradus::{Degree, FuzzySet, quote, report};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arguments::SetName;
use crate::convert::{self, Object, dict, written};
use crate::failure::Result;

/// A variable of a model. A set's name indexes it, and a notebook draws its sets.
#[pyclass(frozen, module = "gradus")]
#[derive(Clone)]
pub struct Variable {
    model: Arc<gradus::Model>,
    name: String,
}

impl Variable {
    pub fn of(model: &Arc<gradus::Model>, name: &str) -> gradus::Result<Self> {
        Ok(Self { name: model.variable(name)?.name().into(), model: Arc::clone(model) })
    }

    /// One that has only the name and the elements, so that a state need not keep a copy of its whole model.
    pub fn apart(model: &gradus::Model, name: &str) -> gradus::Result<Self> {
        let universe = model.universe(model.variable(name)?.universe())?;
        let statements =
            [Edit::universe(universe.name(), universe.definition()), Declaration::var(name, universe.name()).into()];
        Self::of(&Arc::new(gradus::Model::build(statements)?), name)
    }

    fn own(&self) -> gradus::Result<gradus::Variable<'_>> {
        self.model.variable(&self.name)
    }

    /// A `gradus.FuzzySet` that can draw itself, or the float of a reading that lies at no element.
    pub fn fuzzy_set<'py>(&self, py: Python<'py>, label: &str, set: &FuzzySet) -> PyResult<Object<'py>> {
        let degrees = convert::degrees(py, set)?;
        match set.degrees() {
            Some(_) => py.import("gradus._sets")?.call_method1("fuzzy_set", (degrees, self.clone(), label)),
            None => Ok(degrees),
        }
    }
}

#[pymethods]
impl Variable {
    /// Its name.
    #[getter]
    fn name(&self) -> &str {
        &self.name
    }

    /// What it is for.
    #[getter]
    fn role(&self) -> Result<&'static str> {
        Ok(self.own()?.role().keyword())
    }

    /// The name of its universe.
    #[getter]
    fn universe(&self) -> Result<&str> {
        Ok(self.own()?.universe())
    }

    /// The numbers or names of its universe, in the order of a set's degrees.
    #[getter]
    fn elements<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        Ok(convert::elements(py, self.own()?.elements())?)
    }

    /// The ends of its universe, unless the elements are names.
    #[getter]
    fn range(&self) -> Result<Option<(f64, f64)>> {
        Ok(self.own()?.range())
    }

    /// Its start value, as the `.rules` language writes it.
    #[getter]
    fn start(&self) -> Result<String> {
        Ok(self.own()?.start())
    }

    /// Its sets by name.
    #[getter]
    fn sets<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyDict>> {
        let set = |name: &str| Ok(self.__getitem__(py, SetName(name.into()))?);
        Ok(dict(py, self.own()?.sets().map(|name| (name, set(name))))?)
    }

    fn __getitem__<'py>(&self, py: Python<'py>, set: SetName) -> Result<Object<'py>> {
        Ok(self.fuzzy_set(py, &set.0, &self.own()?.set(&set.0)?)?)
    }

    fn __repr__(&self) -> Result<String> {
        let own = self.own()?;
        let range = own.range().map_or(String::new(), |(low, high)| format!(" from {low} to {high}"));
        let sets: Vec<String> = own.sets().take(20).map(|name| quote(name).to_string()).collect();
        let more = if own.sets().nth(20).is_some() { ", ..." } else { "" };
        let (role, name, count) =
            (own.role().keyword(), quote(own.name()), gradus::plural(own.elements().len(), "element"));
        Ok(gradus::printable(&format!("<{role} {name}: {count}{range}; sets: {}{more}>", sets.join(", "))))
    }

    fn _repr_svg_(&self) -> Result<String> {
        Ok(written(|out| report::variable_svg(out, self.own()?))?)
    }

    fn _draw(&self, label: String, degrees: Vec<f64>) -> Result<Option<String>> {
        let degrees = degrees.into_iter().map(Degree::new).collect::<Option<Vec<_>>>();
        let Some(degrees) = degrees.filter(|all| self.own().is_ok_and(|own| own.elements().len() == all.len())) else {
            return Ok(None);
        };
        Ok(Some(written(|out| report::set_svg(out, self.own()?, &label, &FuzzySet::Degrees(degrees)))?))
    }
}
