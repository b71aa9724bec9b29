//! When finding no difference proves that there is none.
//!
//! Two models *behave the same* if they do from the declared start, and with every reading of their inputs: each
//! variable has the same fuzzy set at each step, each output the same number, and each `expect` the same answer. With
//! a tolerance, an output counts by its number alone.

use super::Pair;
use super::sampling::Sampling;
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
    /// - every element tried, and every set that both have, since a reading may name either;
    /// - no memory, so that no sequence of rows can do what a single row cannot;
    /// - both loops closed, and every `expect` decided, in each row and from the declared start.
    ///
    /// It says nothing about a reading that is a list of degrees.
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

impl Basis {
    /// For models that have suspects. `is_whole` says whether the declared starts were compared to their ends.
    pub(super) fn of(models: Pair<&Model>, sampling: &Sampling<'_>, is_whole: bool) -> Self {
        let inputs = &sampling.inputs;
        // Without inputs, the rows of a carried state are the steps of the derivation.
        let has_memory = if inputs.is_empty() { models.map(Model::has_hold) } else { models.map(Model::has_memory) };
        let doubts = [
            (inputs.iter().any(|input| input.is_numeric()), Doubt::Numbers),
            (inputs.iter().any(|input| !input.is_alike), Doubt::OtherReadings),
            (has_memory.any(), Doubt::Memory),
            (!inputs.is_empty() && !sampling.is_exhaustive, Doubt::TooManyRows),
            (!is_whole || !sampling.is_whole, Doubt::LaterSteps),
        ];
        match doubts.into_iter().find(|(is_so, _)| *is_so) {
            Some((_, doubt)) => Self::Sampled(doubt),
            None if inputs.is_empty() => Self::Proved(Proof::NoInputs),
            None => Self::Proved(Proof::EveryName),
        }
    }
}
