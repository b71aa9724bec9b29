//! When finding no difference proves that there is none.
//!
//! Two models *behave the same* if they do from the declared start, and with every reading of their inputs: each
//! variable has the same fuzzy set at each step, each result the same number, and each `expect` the same answer. With
//! a tolerance, an output counts by its number alone. Without one, two numbers may still differ by what the order of a
//! sum does to their last digits (`model/tolerance.rs`).

use super::Pair;
use super::samples::Input;
use crate::Model;

/// What it rests on that two models are called the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Proved(Proof),
    Sampled(Doubt),
}

/// A reason why two models behave the same, with all that it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    /// No variable is a suspect (`suspects.rs`). So each has the same declaration, elements and start in both, and the
    /// same sets wherever a rule, a start, an `expect` or a reading can name one. Its rules are the same, or are
    /// equal as formulas of min and max, term by term and weight by weight. By induction on the steps, the states are
    /// then equal from every start and with every reading.
    Unaffected,
    /// The one derivation of each has been compared to its end. That needs:
    /// - no input in either model;
    /// - no `hold`, whose numbers are in no state;
    /// - both loops closed, and every `expect` decided, whatever the horizon.
    ///
    /// It says nothing about other starts.
    NoInputs,
    /// The derivations have been compared to their ends for every combination of readings by name. That needs:
    /// - the same inputs in both models, each with the same names for its elements;
    /// - every element tried, and every set that both have, `empty`, and the value of an input that is left out;
    /// - no memory, so that no sequence of rows can do what a single row cannot;
    /// - both loops closed, and every `expect` decided, in each row and from the declared start.
    ///
    /// It says nothing about any other list of degrees as a reading.
    EveryName,
}

/// The first thing that a proof needs, and that is not so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// An input takes numbers, of which there are too many.
    Numbers,
    /// An input takes other readings in one model than in the other.
    OtherReadings,
    /// A row can depend on those before it.
    Memory,
    /// The names make more combinations than are tried.
    TooManyRows,
    /// A horizon or a limit came before the end of some derivation.
    LaterSteps,
}

/// How much has been compared step by step.
#[derive(Clone, Copy)]
pub struct Coverage {
    /// Whether every combination of the inputs' readings has been.
    pub has_every_row: bool,
    /// Whether each derivation that was compared was compared to its end.
    pub has_every_step: bool,
}

impl Basis {
    /// For models that have suspects.
    pub(super) fn of(models: Pair<&Model>, inputs: &[Input], coverage: Coverage) -> Self {
        // Without inputs, the rows of a carried state are the steps of the derivation.
        let has_memory = if inputs.is_empty() { models.map(Model::has_hold) } else { models.map(Model::has_memory) };
        let doubts = [
            (inputs.iter().any(|input| input.is_numeric()), Doubt::Numbers),
            (inputs.iter().any(|input| !input.is_alike), Doubt::OtherReadings),
            (has_memory.any(), Doubt::Memory),
            (!inputs.is_empty() && !coverage.has_every_row, Doubt::TooManyRows),
            (!coverage.has_every_step, Doubt::LaterSteps),
        ];
        match doubts.into_iter().find(|(is_so, _)| *is_so) {
            Some((_, doubt)) => Self::Sampled(doubt),
            None if inputs.is_empty() => Self::Proved(Proof::NoInputs),
            None => Self::Proved(Proof::EveryName),
        }
    }
}
