//! A live derivation: the engine as programs see it.

use std::borrow::Borrow;

use super::answers::{Ending, Found, StateLoop};
use super::live::Engine;
use super::numbers::Calculators;
use super::options::Options;
use super::records::Step;
use crate::build::{self, Edit};
use crate::model::{Change, Question, VarId};
use crate::{Cancel, Error, FuzzySet, Model, Natural, Result, RuleRef};

/// A model with its derivation, kept up to date through edits.
///
/// Its first worker runs on whichever thread calls it, and it can be moved to another.
///
/// ```
/// use gradus::{Derivation, Model};
///
/// let mut engine = Derivation::new(Model::load("examples/engine.rules")?)?;
/// let changes = std::thread::spawn(move || {
///     engine.edit("drop rule R7, R8")?;
///     engine.changes()
/// });
/// assert_eq!(changes.join().unwrap()?[0].variable, "dspeed");
/// # Ok::<(), gradus::Error>(())
/// ```
pub struct Derivation {
    pub(crate) model: Model,
    pub(super) engine: Engine,
    pub(super) calculators: Calculators,
    /// For each revision, what takes it back.
    history: Vec<Vec<Change>>,
    /// What makes the revision again that `undo` has just taken back.
    undone: Option<Vec<Change>>,
    /// Whether it belongs to a session, which alone may edit it.
    is_reserved: bool,
}

/// The answer to a question.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The question, in its standard spelling.
    pub question: String,
    /// `None` if a limit came first.
    pub holds: Option<bool>,
    /// The first step that shows the question to hold, or a `not` question to fail.
    pub step: Option<Natural>,
}

/// A variable that an edit has changed.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// Its name.
    pub variable: String,
    /// The first step at which it differs. It is 0 for a variable that was added or dropped.
    pub step: usize,
}

impl Derivation {
    /// Derives `model` until its loop closes, with the default options.
    pub fn new(model: Model) -> Result<Self> {
        Self::with_options(model, &Options::default())
    }

    /// Derives `model` as `options` say.
    pub fn with_options(model: Model, options: &Options) -> Result<Self> {
        let (engine, calculators) = (Engine::new(&model, options)?, Calculators::default());
        Ok(Self { engine, calculators, model, history: Vec::new(), undone: None, is_reserved: false })
    }

    /// The model, as edited.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model's rules, and in their places those that were dropped by edits that can still be undone.
    pub fn rules(&self) -> impl Iterator<Item = RuleRef<'_>> {
        let model = &self.model;
        let past = self
            .history
            .iter()
            .flatten()
            .filter_map(|undo| if let Change::Rule(id, Some(rule)) = undo { Some((*id, rule)) } else { None });
        let past: std::collections::HashMap<_, _> = past.collect();
        model.rules.all_ids().filter_map(move |id| {
            Some(RuleRef { model, id, rule: model.rules.get(id).or_else(|| past.get(&id).copied())? })
        })
    }

    /// The number of edits that have been made and not taken back.
    pub fn revision(&self) -> usize {
        self.history.len()
    }

    fn closed(&self) -> Option<&StateLoop> {
        if self.engine.has_failed() { None } else { self.engine.verdict().closed.as_ref() }
    }

    /// The first step whose state comes again, if the loop has closed.
    pub fn transient(&self) -> Option<usize> {
        self.closed().map(|closed| closed.transient)
    }

    /// The least distance at which it comes again. A period of 1 means that the derivation settles.
    pub fn period(&self) -> Option<Natural> {
        self.closed().map(|closed| Natural(closed.period.clone()))
    }

    /// Why the derivation went no further.
    pub fn ending(&self) -> Ending {
        if self.engine.has_failed() { Ending::Failure } else { self.engine.verdict().ending }
    }

    /// The last step worth showing: the horizon, the step that closes the loop, or the last before a limit.
    pub fn last_step(&self) -> Natural {
        match (self.engine.verdict().last_known, self.closed()) {
            (None, Some(closed)) => Natural(&closed.period + closed.transient),
            (last, _) => (last.unwrap_or(self.engine.limit()) as usize).into(),
        }
    }

    /// Applies edits, one to a line, as one revision. If one is refused, nothing changes.
    pub fn edit(&mut self, edits: &str) -> Result<()> {
        let mut transaction = self.transaction();
        transaction.edit(edits)?;
        transaction.commit()
    }

    /// As [`Derivation::edit`], for edits that are values and not text.
    pub fn apply(&mut self, edits: impl IntoIterator<Item = impl Borrow<Edit>>) -> Result<()> {
        let mut transaction = self.transaction();
        transaction.apply(edits)?;
        transaction.commit()
    }

    /// Starts a revision that is made of several edits.
    pub fn transaction(&mut self) -> Transaction<'_> {
        Transaction { derivation: self, undo: Vec::new() }
    }

    /// Takes back the last revision.
    pub fn undo(&mut self) -> Result<()> {
        self.check_unreserved()?;
        let undo = self.history.last().ok_or_else(|| Error::invalid("there is no edit to undo"))?;
        self.undone = Some(self.follow(undo.clone())?);
        self.history.pop();
        Ok(())
    }

    /// Makes the revision again that the last [`Derivation::undo`] took back, if nothing has changed since.
    ///
    /// ```
    /// let mut engine = gradus::Derivation::new(gradus::Model::load("examples/engine.rules")?)?;
    /// engine.edit("drop rule R7, R8")?;
    /// engine.undo()?;
    /// engine.redo()?;
    /// assert_eq!((engine.revision(), engine.period()), (1, Some(6.into())));
    /// assert!(engine.redo().is_err());
    /// # Ok::<(), gradus::Error>(())
    /// ```
    pub fn redo(&mut self) -> Result<()> {
        self.check_unreserved()?;
        let redo = self.undone.clone().ok_or_else(|| Error::invalid("there is no undo to take back"))?;
        let undo = self.follow(redo)?;
        self.history.push(undo);
        Ok(())
    }

    /// Replaces what can end an edit or an undo early. Give a new one after the last has been cancelled.
    pub fn set_cancel(&mut self, cancel: Cancel) {
        self.engine.set_cancel(cancel);
    }

    /// Keeps the revisions so far for good, and frees what `undo` would need for them. In a session, it is
    /// [`Session::forget_history`](crate::Session::forget_history) that does so.
    pub fn forget_history(&mut self) {
        if !self.is_reserved {
            self.history.clear();
            self.undone = None;
        }
    }

    /// From now on it can be edited only within `with_edits` and `without_cancel`.
    pub(crate) fn reserve_edits(&mut self) {
        self.is_reserved = true;
    }

    pub(crate) fn with_edits<R>(&mut self, edit: impl FnOnce(&mut Self) -> R) -> R {
        let was_reserved = std::mem::take(&mut self.is_reserved);
        let result = edit(self);
        self.is_reserved = was_reserved;
        result
    }

    /// As `with_edits`, for an edit that takes another back and so must not be cancelled.
    pub(crate) fn without_cancel<R>(&mut self, edit: impl FnOnce(&mut Self) -> R) -> R {
        let cancel = self.cancel().clone();
        self.set_cancel(Cancel::new());
        let result = self.with_edits(edit);
        self.set_cancel(cancel);
        result
    }

    fn check_unreserved(&self) -> Result<()> {
        if self.is_reserved {
            return Err(Error::invalid("this derivation belongs to a session").help("edit the session instead"));
        }
        Ok(())
    }

    pub(crate) fn cancel(&self) -> &Cancel {
        self.engine.cancel()
    }

    /// The last step that questions are about, if [`Options::steps`] has set one.
    pub fn horizon(&self) -> Option<usize> {
        self.engine.horizon()
    }

    /// Makes changes that need no checking, outside the history.
    pub(crate) fn change(&mut self, changes: Vec<Change>) -> Result<()> {
        self.follow(changes).map(drop)
    }

    /// Makes such changes, and returns their inverses.
    fn follow(&mut self, changes: Vec<Change>) -> Result<Vec<Change>> {
        let undo = self.model.revert(changes);
        self.calculators.follow(&self.model, &undo);
        let undo = self.engine.follow(&mut self.model, undo)?;
        self.undone = None;
        Ok(undo)
    }

    /// The variables that the last edit or undo may have changed.
    pub(crate) fn touched(&self) -> Vec<VarId> {
        self.engine.last_edit().touched()
    }

    /// Those that it did change, each with the first step at which it differs.
    pub(crate) fn changed(&mut self) -> Result<Vec<(VarId, Step)>> {
        self.engine.check()?;
        self.engine.changes(&self.model)
    }

    /// The variables that the last edit or undo changed, the earliest first.
    pub fn changes(&mut self) -> Result<Vec<Difference>> {
        let mut changes = self.changed()?;
        changes.sort_by_key(|&(_, step)| step);
        let named = |(var, step)| Difference { variable: self.model.vars.name(var).into(), step: step as usize };
        Ok(changes.into_iter().map(named).collect())
    }

    /// Answers a question such as `stable`, `cycle 6` or `not reach fan is fast >= 0.9`.
    pub fn check(&mut self, question: &str) -> Result<Answer> {
        let question = self.model.question(question)?;
        self.answer(&question)
    }

    /// As [`Derivation::check`], for a question that is a value and not text.
    pub fn ask(&mut self, question: &build::Question) -> Result<Answer> {
        let question = self.model.resolve_question(question)?;
        self.answer(&question)
    }

    pub(crate) fn answer(&mut self, question: &Question) -> Result<Answer> {
        self.engine.prepare_to_read(&self.model)?;
        let numbers = self.hits_of_numbers(question)?;
        let (found, step) = match self.engine.find(&self.model, question, numbers)? {
            Found::At(step) => (Some(true), Some(Natural(step))),
            Found::Never => (Some(false), None),
            Found::Unknown => (None, None),
        };
        Ok(Answer {
            question: self.model.show_question(question),
            holds: found.map(|found| found != question.negated),
            step,
        })
    }

    /// The value of a variable at a step. Once the loop has closed, any step will do.
    pub fn state(&mut self, variable: &str, step: usize) -> Result<FuzzySet> {
        self.state_of(self.model.var_named(variable)?, step)
    }

    pub(crate) fn state_of(&mut self, var: VarId, step: usize) -> Result<FuzzySet> {
        self.check_step(step)?;
        self.engine.state(&self.model, var, step)
    }

    /// Refuses to show `variables` at `steps` steps if that is past the limit on one request.
    pub fn check_size(&self, variables: &[String], steps: &Natural) -> Result<()> {
        let mut elements = 0;
        for name in variables {
            elements += self.model.universe_of(self.model.var_named(name)?).len();
        }
        let (degrees, limit) = ((&steps.0 + 1u8) * elements.max(1), crate::limits::SHOWN_DEGREES);
        if degrees > limit.into() {
            let error =
                Error::limit(format!("the states hold {degrees} degrees, past the limit of {limit} for printing"));
            return Err(error.help("use --summary, or choose some with --show and --steps"));
        }
        Ok(())
    }

    /// match(step, X, A)
    pub(crate) fn matched(&mut self, proposition: crate::model::Proposition, step: usize) -> Result<u32> {
        self.check_step(step)?;
        self.engine.matched(&self.model, proposition, step)
    }

    /// Both terms must be in rules, or have been matched.
    pub(crate) fn overlap(&self, a: crate::model::Term, b: crate::model::Term) -> u32 {
        self.engine.overlap(a, b)
    }

    pub(crate) fn check_step(&mut self, step: usize) -> Result<()> {
        self.engine.prepare_to_read(&self.model)?;
        match self.engine.verdict().last_known {
            Some(last) if step > last as usize => {
                Err(Error::invalid(format!("step {step} has not been derived"))
                    .help(format!("the last is step {last}")))
            }
            _ => Ok(()),
        }
    }
}

impl std::fmt::Debug for Derivation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Derivation({:?}, revision {})", self.model, self.revision())
    }
}

/// Edits that will be one revision. Dropping it takes them back.
///
/// ```
/// # let mut engine = gradus::Derivation::new(gradus::Model::load("examples/engine.rules")?)?;
/// let mut transaction = engine.transaction();
/// transaction.edit("drop rule R7")?;
/// transaction.edit("drop rule R8")?;
/// transaction.commit()?;
/// assert_eq!((engine.revision(), engine.period()), (1, Some(6.into())));
/// # Ok::<(), gradus::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing changes until `commit`"]
pub struct Transaction<'a> {
    derivation: &'a mut Derivation,
    undo: Vec<Change>,
}

impl Transaction<'_> {
    /// Adds edits, one to a line. If one is refused, those of earlier calls stay.
    pub fn edit(&mut self, edits: &str) -> Result<()> {
        self.undo.extend(self.derivation.model.stage(edits)?);
        Ok(())
    }

    /// As [`Transaction::edit`], for edits that are values and not text.
    pub fn apply(&mut self, edits: impl IntoIterator<Item = impl Borrow<Edit>>) -> Result<()> {
        let model = &mut self.derivation.model;
        self.undo.extend(model.stage_each(edits, |model, edit| model.resolve(edit.borrow()), |error, _| error)?);
        Ok(())
    }

    /// The model, with the edits so far.
    pub fn model(&self) -> &Model {
        &self.derivation.model
    }

    /// Derives the result. If it is refused, nothing changes.
    pub fn commit(mut self) -> Result<()> {
        self.derivation.check_unreserved()?;
        let Derivation { model, engine, history, undone, calculators, .. } = &mut *self.derivation;
        model.check_fit(&self.undo)?;
        calculators.follow(model, &self.undo);
        history.push(engine.follow(model, std::mem::take(&mut self.undo))?);
        *undone = None;
        Ok(())
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        self.derivation.model.revert(std::mem::take(&mut self.undo));
    }
}
