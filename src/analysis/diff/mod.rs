//! How two models differ: in their statements, and in what they do.

mod pair;
mod samples;
mod statements;
mod suspects;
mod witness;

use std::collections::BTreeSet;

pub use self::pair::Pair;
use self::samples::{Input, Samples};
pub use self::statements::Changed;
use self::statements::Statements;
use self::witness::Sampling;
pub use self::witness::Witness;
use super::Stop;
use crate::cancel::unless_cancelled;
use crate::model::{Model, VarId, compare};
use crate::report::Loop;
use crate::{Degree, Derivation, Difference, Element, FuzzySet, Options, Result};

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
    /// Of the readings that were tried, those with the greatest difference in a result.
    pub witness: Option<Witness>,
    /// The rows of readings that were tried.
    pub sampled: usize,
    /// Whether no difference in behaviour was found. It is `None` if a limit came before any.
    pub same: Option<bool>,
    /// Whether `same` is certain, and does not rest on samples.
    pub proved: bool,
    /// What cut the comparison short.
    pub stop: Option<Stop>,
}

/// How far two numbers may be apart and still count as the same.
#[derive(Clone, Copy)]
struct Tolerance(f64);

impl Tolerance {
    fn parts(self, old: &Option<Element>, new: &Option<Element>) -> bool {
        match (old, new) {
            // The order of a sum moves its last digits.
            (Some(Element::Number(old)), Some(Element::Number(new))) => {
                (old - new).abs() > self.0.max(1e-12 * old.abs().max(new.abs())).max(1e-14)
            }
            _ => old != new,
        }
    }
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
    let (mut diff, mut sampling) = (Diff::default(), Sampling::default());
    let is_certain = unless_cancelled(diff.fill(Pair { old, new }, Tolerance(tolerance), options, &mut sampling))?;
    (diff.witness, diff.sampled) = (sampling.witness, sampling.rows);
    diff.stop = if is_certain.is_none() { Some(Stop::Cancelled) } else { diff.stop };
    let has_other_answers = diff.expects.iter().any(|(_, holds)| holds.both().is_some());
    let has_other_loop = diff.loops.as_ref().is_some_and(|loops| {
        loops.as_ref().map(|own| own.transient.zip(own.period.clone())).both().is_some_and(|loops| !loops.is_same())
    });
    let differs = has_other_answers || has_other_loop || !diff.variables.is_empty() || diff.witness.is_some();
    diff.same = (differs || diff.stop.is_none()).then_some(!differs);
    diff.proved = differs || (diff.stop.is_none() && is_certain == Some(true));
    Ok(diff)
}

impl Diff {
    /// Returns whether finding no difference proves that there is none.
    fn fill(
        &mut self,
        models: Pair<&Model>,
        tolerance: Tolerance,
        options: &Options,
        sampling: &mut Sampling,
    ) -> Result<bool> {
        options.progress.report("comparing the statements");
        let mut statements = Statements::of(models, &options.cancel)?;
        self.statements = std::mem::take(&mut statements.changed);
        let suspects = suspects::suspects(models, &statements, options)?;
        let mut derivations = models.map(|model| Derivation::with_options(model.clone(), options)).ok()?;
        self.loops = Some(derivations.as_ref().map(Loop::of));
        self.stop = derivations.as_ref().each().find_map(Stop::of).filter(|_| !suspects.is_empty());
        let questions: BTreeSet<String> = models.each().flat_map(Model::expectations).collect();
        for text in questions {
            let Ok(questions) = models.map(|model| model.question(&text)).ok() else { continue };
            let holds = derivations
                .as_mut()
                .with(questions, |derivation, question| Ok(derivation.answer(&question)?.holds))
                .ok()?;
            self.expects.extend((!holds.is_same()).then_some((text, holds)));
        }
        for name in models.names().filter(|name| suspects.contains(name)) {
            let step = match models.map(|model| model.vars.find(name)).both() {
                Some(vars) => first_difference(&mut derivations, vars, tolerance)?,
                None => Some(0),
            };
            self.variables.extend(step.map(|step| Difference { variable: name.into(), step }));
        }
        self.variables.sort_by_key(|difference| difference.step);
        drop(derivations);

        let inputs = Input::all(models);
        let is_suspect = |model: &Model| model.results().iter().any(|&var| suspects.contains(model.vars.name(var)));
        if inputs.is_empty() || !models.map(is_suspect).any() {
            return Ok(true);
        }
        if inputs.iter().all(Input::is_shared) {
            sampling.run(models, (&inputs, Samples::new(&inputs, models, &statements.rules)), tolerance, options)?;
        }
        Ok(sampling.is_exhaustive)
    }
}

/// The first step at which a variable's fuzzy set or an output's number differs.
fn first_difference(
    derivations: &mut Pair<Derivation>,
    vars: Pair<VarId>,
    tolerance: Tolerance,
) -> Result<Option<usize>> {
    let declared = derivations.as_ref().with(vars, |derivation, var| derivation.model.vars[var].clone());
    let mut of_number = None;
    if declared.as_ref().each().all(|declared| declared.role == crate::Role::Output) {
        let numbers = derivations.as_mut().with(vars, Derivation::numbers).ok()?;
        of_number = numbers.old.first_difference(&numbers.new, |old, new| tolerance.parts(old, new));
        // With a tolerance only the number counts, and a Sugeno output has nothing else.
        if tolerance.0 > 0.0 || declared.each().any(|declared| declared.settings.method.is_weighted()) {
            return Ok(of_number);
        }
    }
    let spans = derivations.as_ref().with(vars, |derivation, var| derivation.span([var], 0));
    for step in 0..spans.old.common_end(spans.new).min(of_number.unwrap_or(usize::MAX)) {
        derivations.old.cancel().check()?;
        if !derivations.as_mut().with(vars, |derivation, var| members(derivation, var, step)).ok()?.is_same() {
            return Ok(Some(step));
        }
    }
    Ok(of_number)
}

/// A value in a form that does not depend on its universe.
fn members(derivation: &mut Derivation, var: VarId, step: usize) -> Result<Vec<(Element, Degree)>> {
    let degrees = match derivation.state_of(var, step)? {
        FuzzySet::Reading(x) => return Ok(vec![(Element::Number(x), Degree::ONE)]),
        FuzzySet::Degrees(degrees) => degrees,
    };
    let (universe, members) =
        (derivation.model.universe_of(var), (0..).zip(degrees).filter(|member| member.1 > Degree::ZERO));
    let mut members: Vec<_> = members.map(|(index, degree)| (universe.element(index), degree)).collect();
    members.sort_by(|a, b| compare(&a.0, &b.0));
    Ok(members)
}
