//! A model for another tool, or as C for a device. What a format cannot say is refused. Where its tool calculates
//! otherwise, a warning says by how much.

mod c;
mod chains;
mod controller;
mod differences;
mod evaluator;
mod fcl;
mod fis;
mod fll;
mod grid;
mod lookup;
mod names;
mod octave;
mod outline;
mod terms;
#[cfg(test)]
mod tests;
mod tools;

use self::controller::Controller;
use crate::{Error, Model, Result, Warning};

/// What a model can be exported to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// fuzzylite's language.
    Fll,
    /// The files of MATLAB. Octave runs most of them too.
    Fis,
    /// The Fuzzy Control Language, as jFuzzyLogic reads it.
    Fcl,
    /// One C99 file that needs no allocation.
    C,
    /// The files of Octave's fuzzy logic toolkit.
    Octave,
}

impl Target {
    /// Its usual file extension.
    pub fn extension(self) -> &'static str {
        ["fll", "fis", "fcl", "c", "fis"][self as usize]
    }

    fn name(self) -> &'static str {
        if self == Self::Octave { "octave" } else { self.extension() }
    }
}

/// By its extension, or as `octave`, in any letter case.
impl std::str::FromStr for Target {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = [Self::Fll, Self::Fis, Self::Octave, Self::Fcl, Self::C];
        let found = all.into_iter().find(|target| target.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown("format", name, all.map(Self::name)))
    }
}

/// An exported model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The whole file.
    pub text: String,
    /// Where the other tool gives other numbers and by how much, and which names had to change.
    pub warnings: Vec<Warning>,
}

impl Model {
    /// The model as another tool's file, or as C. `name` is the system's, and in C it begins every identifier.
    ///
    /// ```
    /// use gradus::{Model, Target};
    ///
    /// let export = Model::load("examples/thermostat.rules")?.export(Target::C, "boiler")?;
    /// assert!(export.text.contains("void boiler_step(boiler_state *state, const double *inputs, double *outputs)"));
    /// # Ok::<(), gradus::Error>(())
    /// ```
    pub fn export(&self, target: Target, name: &str) -> Result<Export> {
        if target == Target::C {
            return Ok(Export { text: c::write(self, name)?, warnings: Vec::new() });
        }
        let mut controller = Controller::of(self, target, name)?;
        let text = controller.write()?;
        let differences = controller.differences()?;
        Ok(Export { text, warnings: [controller.warnings, differences].concat() })
    }
}

impl Controller<'_> {
    fn write(&mut self) -> Result<String> {
        match self.target {
            Target::Fll => fll::write(self),
            Target::Fis | Target::Octave => fis::write(self),
            Target::Fcl => fcl::write(self),
            Target::C => Err(Error::internal("C is written from the model itself")),
        }
    }
}
