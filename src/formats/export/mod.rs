//! A model for another tool, or as C for a device. What a format cannot say is refused, and never approximated.

mod c;
mod chains;
mod controller;
mod fcl;
mod fis;
mod fll;
mod names;
mod outline;
mod terms;
#[cfg(test)]
mod tests;

use self::controller::Controller;
use crate::{Error, Model, Result, Warning};

/// What a model can be exported to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// fuzzylite's language.
    Fll,
    /// The files of MATLAB and Octave.
    Fis,
    /// The Fuzzy Control Language, as jFuzzyLogic reads it.
    Fcl,
    /// One C99 file that needs no allocation.
    C,
}

impl Target {
    /// Its usual file extension.
    pub fn extension(self) -> &'static str {
        ["fll", "fis", "fcl", "c"][self as usize]
    }
}

/// By its extension, in any letter case.
impl std::str::FromStr for Target {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = [Self::Fll, Self::Fis, Self::Fcl, Self::C];
        let found = all.into_iter().find(|target| target.extension().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown("format", name, all.map(Self::extension)))
    }
}

/// An exported model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The whole file.
    pub text: String,
    /// Where the other tool samples differently, and which names had to change.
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
        let write = match target {
            Target::C => return Ok(Export { text: c::write(self, name)?, warnings: Vec::new() }),
            Target::Fll => fll::write,
            Target::Fis => fis::write,
            Target::Fcl => fcl::write,
        };
        let mut controller = Controller::of(self, target, name)?;
        let text = write(&mut controller)?;
        Ok(Export { text, warnings: controller.warnings })
    }
}
