//! How two models differ: in their statements, and in what they do.

mod comparison;
mod pair;
mod proof;
mod samples;
mod sampling;
mod statements;
mod suspects;
mod witness;

use self::comparison::Subjects;
pub use self::pair::Pair;
pub(crate) use self::proof::{Basis, Doubt, Proof};
pub(crate) use self::samples::likely_rows;
use self::sampling::{Aim, Sampling};
pub use self::statements::Changed;
use self::statements::Statements;
pub use self::witness::Witness;
use super::Stop;
use crate::cancel::unless_cancelled;
use crate::report::Loop;
use crate::{Derivation, Difference, Model, Options, Result};

/// What differs between two models.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Diff {
    /// Order, comments, spelling and the names of rules and universes are no difference.
    pub statements: Vec<Changed>,
    /// The loops from the declared starts, unless the search was stopped before them.
    pub loops: Option<Pair<Loop>>,
    /// The `expect`s of either model that the two answer differently.
    pub expects: Vec<(String, Pair<Option<bool>>)>,
    /// The variables that differ from the declared starts on, the earliest first.
    pub variables: Vec<Difference>,
    /// Readings at which the models differ. If a result differs at any that were tried, it differs most at these.
    pub witness: Option<Witness>,
    /// The rows of readings that were tried.
    pub sampled: usize,
    /// Whether no difference in behaviour was found. It is `None` if a limit came before any.
    pub same: Option<bool>,
    /// Whether `same` is certain, and does not rest on samples.
    pub proved: bool,
    /// What cut the comparison short.
    pub stop: Option<Stop>,
    /// What it rests on if they are the same.
    pub(crate) basis: Option<Basis>,
    /// How far the outputs' numbers were allowed to be apart.
    pub(crate) tolerance: f64,
}

/// Compares two models. Outputs whose numbers are at most `tolerance` apart count as the same.
///
/// ```
/// use gradus::{Model, Options, analysis};
///
/// let old = Model::load("examples/engine.rules")?;
/// let mut new = old.clone();
/// new.edit("drop rule R7, R8")?;
/// let diff = analysis::diff(&old, &new, 0.0, &Options::default())?;
/// assert_eq!((diff.statements.len(), diff.same, &*diff.variables[0].variable), (2, Some(false), "dspeed"));
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn diff(old: &Model, new: &Model, tolerance: f64, options: &Options) -> Result<Diff> {
    let models = Pair { old, new };
    let mut diff = Diff { tolerance, ..Diff::default() };
    let basis = unless_cancelled(diff.fill(models, options))?;
    if basis.is_none() {
        diff.stop = Some(Stop::Cancelled);
    }
    if diff.has_difference() {
        diff.same = Some(false);
        diff.proved = true;
    } else if diff.stop.is_none() {
        diff.same = Some(true);
        diff.proved = matches!(basis, Some(Basis::Proved(_)));
        diff.basis = basis;
    }
    Ok(diff)
}

impl Diff {
    fn has_difference(&self) -> bool {
        let has_other_answers = self.expects.iter().any(|(_, holds)| holds.both().is_some());
        let closed = |own: &Loop| own.transient.zip(own.period.clone());
        let loops = self.loops.as_ref().and_then(|loops| loops.as_ref().map(closed).both());
        let has_other_loop = loops.is_some_and(|loops| !loops.is_same());
        has_other_answers || has_other_loop || !self.variables.is_empty() || self.witness.is_some()
    }

    /// Looks for differences, and returns what it would rest on to say that there is none.
    fn fill(&mut self, models: Pair<&Model>, options: &Options) -> Result<Basis> {
        options.progress.report("comparing the statements");
        let mut statements = Statements::of(models, &options.cancel)?;
        self.statements = std::mem::take(&mut statements.changed);
        let subjects = Subjects::new(models, &suspects::suspects(models, &statements, options)?, self.tolerance);

        let mut derivations = models.map(|model| Derivation::with_options(model.clone(), options)).ok()?;
        self.loops = Some(derivations.as_ref().map(Loop::of));
        if subjects.is_empty() {
            return Ok(Basis::Proved(Proof::Unaffected));
        }
        self.stop = derivations.as_ref().each().find_map(Stop::of);
        let declared = subjects.compare(&mut derivations)?;
        self.expects = declared.expects;
        self.variables = declared.variables;

        let subjects = subjects.at_readings(models);
        let mut sampling = Sampling::new(models, &subjects, &statements.rules, options);
        let aim = if self.has_difference() { Aim::Example } else { Aim::Verdict };
        let sampled = sampling.run(derivations, aim);
        // What was found before a cancellation still counts.
        self.sampled = sampling.rows;
        self.witness = sampling.replay()?;
        let mut coverage = sampled?;
        coverage.has_every_step &= declared.is_whole;
        Ok(Basis::of(models, &sampling.inputs, coverage))
    }
}
