//! A live derivation, and its transactions.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::thread::{self, ThreadId};

use gradus::report::{self, States};
use gradus::{Cancel, Ending, Options, Warning, analysis, quote};
use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::arguments::{self, Depth, Question, SetName, Step, VariableName, Variables};
use crate::convert::{Object, record, whole, written};
use crate::failure::{Result, invalid, warn_all};
use crate::model::{Loaded, Model};
use crate::surface::unless_too_large;
use crate::variable::Variable;
use crate::wording::pythonic;
use crate::work::{self, Guarded};
use crate::{logic, results};

/// How far `why` goes back, unless it is told.
const DEPTH: usize = 32;

struct State {
    derivation: gradus::Derivation,
    /// Counts every change, also those that `undo` makes.
    version: u64,
    /// Whether the last change failed and was taken back. The library knows that as an undo, and the user does not.
    is_taken_back: bool,
    /// Each warning is given once.
    warned: HashSet<Warning>,
}

/// A change that has been made.
struct Made {
    version: u64,
    /// Those that the model has come to have.
    warnings: Vec<Warning>,
}

/// A model with its derivation, kept up to date through edits. A notebook draws it.
#[pyclass(frozen, module = "gradus")]
pub struct Derivation {
    state: Guarded<State>,
    file: Option<Arc<str>>,
    /// The last copy of the model that was asked for, with its version.
    copy: Mutex<Option<(u64, Py<Model>)>>,
    /// The edits of each thread's open transaction.
    transactions: Mutex<HashMap<ThreadId, Vec<String>>>,
}

impl Derivation {
    pub fn new(py: Python<'_>, loaded: &Loaded, options: Options) -> Result<Self> {
        let (state, warnings) = work::detached(py, |cancel| {
            let derivation =
                gradus::Derivation::with_options((*loaded.model).clone(), &options.cancel(cancel.clone()))?;
            let warnings = [loaded.model.start_warnings(), loaded.model.input_warnings()].concat();
            let warned = loaded.model.edit_warnings().into_iter().collect();
            Ok((State { derivation, version: 0, is_taken_back: false, warned }, warnings))
        })?;
        warn_all(py, loaded.file(), warnings)?;
        let state = Guarded::new(state);
        Ok(Self { state, file: loaded.file.clone(), copy: Mutex::default(), transactions: Mutex::default() })
    }

    fn ask<R: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut gradus::Derivation) -> gradus::Result<R> + Send,
    ) -> Result<R> {
        self.state.with(py, |state, cancel| {
            state.derivation.set_cancel(cancel.clone());
            work(&mut state.derivation)
        })
    }

    /// For what the derivation knows without any work.
    fn look<R: Send>(&self, py: Python<'_>, look: impl FnOnce(&gradus::Derivation) -> R + Send) -> Result<R> {
        self.state.with_briefly(py, |state, _| Ok(look(&state.derivation)))
    }

    /// Makes a change, and gives its warnings. If that raises anything, nothing has changed: where the work was already
    /// done when Ctrl-C came, or a warning is raised as an error, `take_back` undoes it.
    fn change(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut gradus::Derivation) -> gradus::Result<()> + Send,
        take_back: fn(&mut gradus::Derivation) -> gradus::Result<()>,
    ) -> Result<()> {
        let mut made = None;
        let worked = self.state.with(py, |state, cancel| {
            state.derivation.set_cancel(cancel.clone());
            work(&mut state.derivation)?;
            state.version += 1;
            state.is_taken_back = false;
            let mut warnings = state.derivation.model().edit_warnings();
            warnings.retain(|warning| !state.warned.contains(warning));
            state.warned.extend(warnings.iter().cloned());
            made = Some(Made { version: state.version, warnings });
            Ok(())
        });
        let Some(Made { version, warnings }) = made else { return worked };
        let outcome = worked.and_then(|()| {
            warn_all(py, self.file.as_deref(), warnings.iter().cloned())?;
            Ok(py.check_signals()?)
        });
        if outcome.is_err() {
            self.state.with(py, |state, _| {
                // Another thread may have built on this change, or made it final.
                if state.version != version {
                    return Ok(());
                }
                state.version += 1;
                state.is_taken_back = true;
                state.warned.retain(|warning| !warnings.contains(warning));
                state.derivation.set_cancel(Cancel::new());
                take_back(&mut state.derivation)
            })?;
        }
        outcome
    }

    fn commit(&self, py: Python<'_>, edits: &[String]) -> Result<()> {
        let commit = |derivation: &mut gradus::Derivation| {
            let mut transaction = derivation.transaction();
            edits.iter().try_for_each(|edit| transaction.edit(edit))?;
            transaction.commit()
        };
        self.change(py, commit, gradus::Derivation::undo)
    }

    /// Keeps the edits for this thread's transaction, or returns them if it has none.
    fn stage(&self, edits: Vec<String>) -> Option<Vec<String>> {
        match self.transactions.lock().get_mut(&thread::current().id()) {
            Some(staged) => {
                staged.extend(edits);
                None
            }
            None => Some(edits),
        }
    }

    fn show(
        &self,
        py: Python<'_>,
        variables: Option<Variables>,
        write: fn(&mut States<'_>, &mut Vec<u8>) -> gradus::Result<()>,
    ) -> Result<String> {
        self.ask(py, |derivation| {
            let mut states = match variables {
                Some(Variables(names)) => States::of(derivation, names)?,
                None => States::all(derivation),
            };
            written(|out| write(&mut states, out))
        })
    }
}

#[pymethods]
impl Derivation {
    /// The first step whose state comes again, if the loop has closed.
    #[getter]
    fn transient(&self, py: Python<'_>) -> Result<Option<usize>> {
        self.look(py, gradus::Derivation::transient)
    }

    /// The least distance at which that state comes again. 1 means that the derivation settles.
    #[getter]
    fn period<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        Ok(whole(py, self.look(py, gradus::Derivation::period)?.as_ref())?)
    }

    /// Why the derivation went no further: its loop closed, or it met this limit.
    #[getter]
    fn ending(&self, py: Python<'_>) -> Result<&'static str> {
        self.look(py, |derivation| match derivation.ending() {
            Ending::Loop => "loop",
            Ending::Horizon => "steps",
            Ending::StepLimit => "max_steps",
            Ending::MemoryLimit => "memory",
            _ => "failure",
        })
    }

    /// The number of edits that can be undone.
    #[getter]
    fn revision(&self, py: Python<'_>) -> Result<usize> {
        self.look(py, gradus::Derivation::revision)
    }

    /// A copy of the model as it is now, for the analyses and exports.
    #[getter]
    fn model(&self, py: Python<'_>) -> Result<Py<Model>> {
        let version = self.state.with_briefly(py, |state, _| Ok(state.version))?;
        if let Some((_, copy)) = self.copy.lock().as_ref().filter(|copy| copy.0 == version) {
            return Ok(copy.clone_ref(py));
        }
        let (version, model) = self.state.with(py, |state, _| Ok((state.version, state.derivation.model().clone())))?;
        let copy = Py::new(py, Model::new(Loaded { model: Arc::new(model), file: self.file.clone() }))?;
        *self.copy.lock() = Some((version, copy.clone_ref(py)));
        Ok(copy)
    }

    /// Applies edits such as "drop rule R7" as one revision. If it raises, nothing changes.
    #[pyo3(signature = (*edits))]
    fn edit(&self, py: Python<'_>, edits: &Bound<'_, PyTuple>) -> Result<()> {
        self.stage(arguments::edits(edits)?).map_or(Ok(()), |edits| self.commit(py, &edits))
    }

    /// For a `with` block, whose edits become one revision when it ends. If it raises, nothing changes.
    fn transaction(this: Py<Self>) -> Transaction {
        Transaction(this)
    }

    /// Takes back the last revision.
    fn undo(&self, py: Python<'_>) -> Result<()> {
        if self.stage(Vec::new()).is_none() {
            return Err(invalid("nothing can be undone within a transaction")
                .help("leave its `with` block first")
                .into());
        }
        self.change(py, gradus::Derivation::undo, gradus::Derivation::redo)
    }

    /// Keeps the revisions so far for good, and frees what `undo` would need for them.
    fn forget_history(&self, py: Python<'_>) -> Result<()> {
        self.state.with(py, |state, _| {
            state.derivation.forget_history();
            state.version += 1;
            Ok(())
        })
    }

    /// The variables that the last edit or undo changed, each with the first step at which it differs.
    fn changes<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyDict>> {
        let changes = self.state.with(py, |state, cancel| {
            state.derivation.set_cancel(cancel.clone());
            if state.is_taken_back { Ok(Vec::new()) } else { state.derivation.changes() }
        })?;
        Ok(results::changes(py, &changes)?)
    }

    /// Answers a question such as "stable", "cycle 6" or "not reach fan is fast >= 0.9".
    pub fn check<'py>(&self, py: Python<'py>, question: Question) -> Result<Object<'py>> {
        let (warnings, words, answer) = self.ask(py, |derivation| {
            let (warnings, answer) =
                (derivation.model().question_warnings(&question.0)?, derivation.check(&question.0)?);
            Ok((warnings, report::answer(&answer, derivation), answer))
        })?;
        warn_all(py, self.file.as_deref(), warnings)?;
        Ok(results::answer(py, &answer, &words)?)
    }

    /// The degrees of a variable at any step. A crisp reading that lies at no element is a float.
    fn state<'py>(&self, py: Python<'py>, variable: VariableName, step: Step) -> Result<Object<'py>> {
        let (set, own) = self.ask(py, |derivation| {
            Ok((derivation.state(&variable.0, step.0)?, Variable::apart(derivation.model(), &variable.0)?))
        })?;
        Ok(own.fuzzy_set(py, &format!("at step {}", step.0), &set)?)
    }

    /// A variable's value as one number, or NaN if it has none. The default step is where the loop closes.
    #[pyo3(signature = (variable, step=None))]
    fn number(&self, py: Python<'_>, variable: VariableName, step: Option<Step>) -> Result<f64> {
        self.ask(py, |derivation| {
            let unknown =
                || invalid(format!("there is no last step: {}", report::verdict(derivation))).help("give a `step`");
            let step = step.map(|step| step.0).or(derivation.result_step()).ok_or_else(unknown)?;
            Ok(derivation.number(&variable.0, step)?.unwrap_or(f64::NAN))
        })
    }

    /// As `Model.evaluate`, for the model as it is now.
    #[pyo3(signature = (table=None, /, **readings))]
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        table: Option<&Object<'py>>,
        readings: Option<&Bound<'py, PyDict>>,
    ) -> Result<Object<'py>> {
        self.model(py)?.get().evaluate(py, table, readings)
    }

    /// The rules and start values behind a variable's degree, or behind its match with `set`.
    ///
    /// The default `step` is the transient. It goes back at most `depth` (32) steps.
    #[pyo3(signature = (variable, set=None, *, step=None, depth=None))]
    pub fn why<'py>(
        &self,
        py: Python<'py>,
        variable: VariableName,
        set: Option<SetName>,
        step: Option<Step>,
        depth: Option<Depth>,
    ) -> Result<Object<'py>> {
        let explanation = self.ask(py, |derivation| {
            // What is not a name as it stands is read as the language has it, as in `temp is very low`.
            let own = derivation.model().variable(&variable.0).ok();
            let mut subject = own.map_or(variable.0.clone(), |own| quote(own.name()).to_string());
            if let Some(SetName(set)) = set {
                let is_name = own.is_some_and(|own| own.sets().any(|name| name == set));
                subject += &if is_name { format!(" {}", quote(&set)) } else { format!(" {set}") };
            }
            let step = step.map_or_else(|| analysis::why_step(derivation, &subject), |step| Ok(step.0))?;
            analysis::why(derivation, &subject, step, depth.map_or(DEPTH, |depth| depth.0))
        })?;
        Ok(results::explanation(py, &explanation)?)
    }

    /// Answers a question, with a certificate for the answer.
    pub fn prove<'py>(&self, py: Python<'py>, question: Question) -> Result<Object<'py>> {
        let (warnings, mut words, found) = self.ask(py, |derivation| {
            let (warnings, found) =
                (logic::warnings(derivation.model(), &question.0)?, analysis::certify(derivation, &question.0)?);
            Ok((warnings, report::answer(&found.answer, derivation), found))
        })?;
        warn_all(py, self.file.as_deref(), warnings)?;
        words.extend(found.claim.iter().map(|claim| {
            format!("\nThe certificate proves `{}`{}.", gradus::printable(claim), logic::within(found.steps))
        }));
        Ok(record!(
            py,
            "Proof",
            question = &found.answer.question,
            holds = found.answer.holds,
            step = whole(py, found.answer.step.as_ref())?,
            claim = &found.claim,
            steps = found.steps,
            certificate = found.claim.is_some().then_some(&found.certificate),
            text = pythonic(&words),
        )?)
    }

    /// The states as text, with a row for each step.
    #[pyo3(signature = (variables=None))]
    fn table(&self, py: Python<'_>, variables: Option<Variables>) -> Result<String> {
        let table = self.show(py, variables, |states, out| states.write_table(out, ""))?;
        Ok(pythonic(table.trim_end()))
    }

    /// The states as an SVG picture.
    #[pyo3(signature = (variables=None))]
    fn svg(&self, py: Python<'_>, variables: Option<Variables>) -> Result<String> {
        self.show(py, variables, |states, out| states.write_svg(out))
    }

    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        Ok(format!("<Derivation of {}>", pythonic(self.look(py, report::summary)?.trim_end_matches('.'))))
    }

    fn _repr_svg_(&self, py: Python<'_>) -> Result<Option<String>> {
        self.ask(py, |derivation| unless_too_large(written(|out| States::all(derivation).write_svg(out))))
    }
}

/// Edits that become one revision at the end of a `with` block. They are checked and derived only then.
#[pyclass(frozen, module = "gradus")]
pub struct Transaction(Py<Derivation>);

#[pymethods]
impl Transaction {
    /// Adds edits. Within the block, the derivation's own `edit` does the same.
    #[pyo3(signature = (*edits))]
    fn edit(&self, edits: &Bound<'_, PyTuple>) -> Result<()> {
        match self.0.get().stage(arguments::edits(edits)?) {
            Some(_) => Err(invalid("this thread has no open transaction")
                .help("edit it within `with live.transaction()`")
                .into()),
            None => Ok(()),
        }
    }

    fn __enter__(this: Py<Self>) -> Result<Py<Self>> {
        let derivation = this.get().0.get();
        if derivation.stage(Vec::new()).is_none() {
            return Err(invalid("this thread has an open transaction already").into());
        }
        derivation.transactions.lock().insert(thread::current().id(), Vec::new());
        Ok(this)
    }

    #[pyo3(signature = (kind, _error, _traceback, /))]
    fn __exit__(&self, py: Python<'_>, kind: &Object<'_>, _error: &Object<'_>, _traceback: &Object<'_>) -> Result<()> {
        let edits = self.0.get().transactions.lock().remove(&thread::current().id());
        edits
            .filter(|edits| kind.is_none() && !edits.is_empty())
            .map_or(Ok(()), |edits| self.0.get().commit(py, &edits))
    }

    fn __repr__(&self) -> String {
        match self.0.get().transactions.lock().get(&thread::current().id()) {
            Some(edits) => format!("<Transaction of {}>", gradus::plural(edits.len(), "edit")),
            None => "<Transaction, not open>".into(),
        }
    }
}
