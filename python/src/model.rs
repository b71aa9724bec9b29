//! A model, which never changes, with a method for each command.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use gradus::analysis::{self, Allowance};
use gradus::{Options, Role, plural, printable, readings};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::arguments::*;
use crate::convert::{Object, dict};
use crate::derivation::Derivation;
use crate::failure::{Result, invalid, warn, warn_all, wrong_value};
use crate::stream::{Layout, Stream};
use crate::surface::Surface;
use crate::variable::Variable;
use crate::{logic, results, work};

/// What errors call a text that came from no file, as Python's own do.
pub const NO_FILE: &str = "<string>";

/// A model, with the file that its lines are in.
#[derive(Clone)]
pub struct Loaded {
    pub model: Arc<gradus::Model>,
    pub file: Option<Arc<str>>,
}

impl Loaded {
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    pub fn size(&self) -> String {
        format!("{} and {}", plural(self.model.variable_count(), "variable"), plural(self.model.rule_count(), "rule"))
    }
}

/// A rule base. It never changes: `edited` gives another one, and `derive` one that is edited live.
///
/// `str(model)` is its `.rules` text. Many methods take these limits:
///
/// - `steps` makes the question one about the steps 0 to `steps` only.
/// - `max_steps` (10,000) is the steps within which each variable, with those that its rules read, must repeat.
/// - `max_conflicts` (2,000,000) bounds the work of the SAT solver.
/// - `time_limit` is in seconds. A search then returns what it has found, and says that it is not complete.
/// - `workers` is the number of threads.
#[pyclass(frozen, module = "gradus")]
pub struct Model {
    loaded: Loaded,
    /// What `evaluate` has compiled.
    stream: OnceLock<Py<Stream>>,
}

impl Model {
    pub fn new(loaded: Loaded) -> Self {
        Self { loaded, stream: OnceLock::new() }
    }

    fn own(&self) -> &gradus::Model {
        &self.loaded.model
    }

    fn names(&self, role: Role) -> Vec<&str> {
        self.own().variables().filter(|variable| variable.role() == role).map(gradus::Variable::name).collect()
    }

    fn warn(
        &self,
        py: Python<'_>,
        find: impl FnOnce(&gradus::Model) -> gradus::Result<Vec<gradus::Warning>> + Send,
    ) -> Result<()> {
        Ok(warn_all(py, self.loaded.file(), work::detached(py, |_| find(self.own()))?)?)
    }

    fn warn_of_start(&self, py: Python<'_>) -> Result<()> {
        self.warn(py, |model| Ok(model.start_warnings()))
    }

    /// For work that gives the inputs no readings.
    fn warn_of_start_and_inputs(&self, py: Python<'_>) -> Result<()> {
        self.warn(py, |model| Ok([model.start_warnings(), model.input_warnings()].concat()))
    }

    fn open_stream(&self, py: Python<'_>, options: &Options, carries: bool) -> Result<gradus::Stream> {
        if carries {
            self.warn_of_start(py)?;
        }
        work::detached(py, |_| {
            let stream = gradus::Stream::new(self.own().clone(), options)?;
            if carries { stream.carry() } else { Ok(stream) }
        })
    }
}

#[pymethods]
impl Model {
    /// The names of the inputs.
    #[getter]
    fn inputs(&self) -> Vec<&str> {
        self.names(Role::Input)
    }

    /// The names of the outputs.
    #[getter]
    fn outputs(&self) -> Vec<&str> {
        self.names(Role::Output)
    }

    /// The names of all variables, in the order of their declarations.
    #[getter]
    fn variables(&self) -> Vec<&str> {
        self.own().variables().map(gradus::Variable::name).collect()
    }

    /// Each rule's statement, by its name.
    #[getter]
    fn rules<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        dict(py, self.own().rules().map(|rule| (rule.name(), Ok(rule.to_string()))))
    }

    /// The questions of its `expect` statements.
    #[getter]
    fn expectations(&self) -> Vec<String> {
        self.own().expectations()
    }

    /// The variable of this name, with its elements and sets.
    fn variable(&self, name: Name) -> Result<Variable> {
        Ok(Variable::of(&self.loaded.model, &name.0)?)
    }

    /// A new model, with edits such as "drop rule R7".
    #[pyo3(signature = (*edits))]
    fn edited(&self, py: Python<'_>, edits: &Bound<'_, PyTuple>) -> Result<Self> {
        let edits = crate::arguments::edits(edits)?.join("\n");
        let (model, warnings) = work::detached(py, |_| {
            let (mut model, known) = (self.own().clone(), self.own().warnings());
            model.edit(&edits)?;
            let warnings: Vec<_> = model.warnings().into_iter().filter(|warning| !known.contains(warning)).collect();
            Ok((Arc::new(model), warnings))
        })?;
        warn_all(py, self.loaded.file(), warnings)?;
        Ok(Self::new(Loaded { model, file: self.loaded.file.clone() }))
    }

    /// The outputs for some readings, as a dict. An output is NaN where no rule fires, or a reading is NaN.
    ///
    /// A reading is a number, a set's name, or an array of those. Arrays broadcast, and give arrays. `table` is a
    /// mapping or a DataFrame with a column for each input. A DataFrame gives a DataFrame with the same index.
    #[pyo3(signature = (table=None, /, **readings))]
    pub fn evaluate<'py>(
        &self,
        py: Python<'py>,
        table: Option<&Object<'py>>,
        readings: Option<&Bound<'py, PyDict>>,
    ) -> Result<Object<'py>> {
        let stream = match self.stream.get() {
            Some(stream) => stream,
            None => {
                let stream = self.open_stream(py, &options!(all_cores(None)), false)?.without_hold();
                let stream = Py::new(py, Stream::new(py, self.loaded.clone(), stream, Layout::default())?)?;
                self.stream.get_or_init(|| stream)
            }
        };
        Stream::evaluate(stream.bind(py), table, readings)
    }

    /// As `evaluate`, for rows in time: each takes one step from the state that the row before has left.
    #[pyo3(signature = (table=None, /, **readings))]
    fn carry<'py>(
        &self,
        py: Python<'py>,
        table: Option<&Object<'py>>,
        readings: Option<&Bound<'py, PyDict>>,
    ) -> Result<Object<'py>> {
        let stream =
            Stream::new(py, self.loaded.clone(), self.open_stream(py, &Options::default(), true)?, Layout::default())?;
        Stream::evaluate(&Bound::new(py, stream)?, table, readings)
    }

    /// A stream, whose `evaluate` has these settings and remembers from call to call.
    ///
    /// With `carry`, the state passes from row to row, and each row takes `steps` steps or one. `key` names the
    /// column of devices, each of which keeps its own readings and state. `degrees` adds a result "X.A" for each set
    /// of each input and output. `details` adds "status", "transient", "period" and each `expect`. With `strict`,
    /// every input needs a reading.
    #[pyo3(signature = (*, carry=None, key=None, degrees=None, details=None, strict=None, steps=None, max_steps=None, workers=None))]
    fn stream(
        &self,
        py: Python<'_>,
        carry: Option<Carry>,
        key: Option<Key>,
        degrees: Option<Degrees>,
        details: Option<Details>,
        strict: Option<Strict>,
        steps: Option<Steps>,
        max_steps: Option<MaxSteps>,
        workers: Option<Workers>,
    ) -> Result<Stream> {
        let stream =
            self.open_stream(py, &options!(steps, max_steps, all_cores(workers)), carry.is_some_and(|own| own.0))?;
        let stream = if degrees.is_some_and(|own| own.0) { stream.with_degrees() } else { stream };
        let stream = if strict.is_some_and(|own| own.0) { stream.strict() } else { stream };
        let layout = Layout { key: key.map(|key| key.0), has_details: details.is_some_and(|own| own.0) };
        Stream::new(py, self.loaded.clone(), stream, layout)
    }

    /// The outputs for one set of readings, with their status and the rules that fired.
    #[pyo3(signature = (**readings))]
    fn eval<'py>(&self, py: Python<'py>, readings: Option<&Bound<'py, PyDict>>) -> Result<Object<'py>> {
        let reading = |(name, value): (Object<'py>, Object<'py>)| {
            let name = text("a reading's name", &name)?;
            value_text(&name, &value).map(|value| (name, value))
        };
        let given = readings.into_iter().flatten().map(reading).collect::<PyResult<Vec<_>>>()?;
        let given: Vec<(&str, &str)> = given.iter().map(|(name, value)| (&**name, &**value)).collect();
        let found = work::detached(py, |cancel| {
            analysis::evaluate(self.own(), &given, &Options::default().cancel(cancel.clone()))
        })?;
        warn_all(py, self.loaded.file(), found.warnings.clone())?;
        Ok(results::evaluation(py, &found)?)
    }

    /// Compares the outputs with the columns of their names in a CSV file, to within `tolerance` (1e-6).
    #[pyo3(signature = (table, *, tolerance=None, carry=None, key=None, steps=None, max_steps=None))]
    fn test<'py>(
        &self,
        py: Python<'py>,
        table: TablePath,
        tolerance: Option<Tolerance>,
        carry: Option<Carry>,
        key: Option<Key>,
        steps: Option<Steps>,
        max_steps: Option<MaxSteps>,
    ) -> Result<Object<'py>> {
        let mut stream =
            self.open_stream(py, &options!(steps, max_steps, all_cores(None)), carry.is_some_and(|own| own.0))?;
        let (name, mut notices) = (table.0.display().to_string(), Vec::new());
        let found = work::detached(py, |cancel| {
            let file = std::fs::File::open(&table.0).map_err(|error| gradus::Error::from(error).in_file(&name))?;
            let rows = readings::Readings::new(file).named(&name).on_notice(|notice| notices.push(notice.to_owned()));
            stream.set_cancel(cancel.clone());
            key.into_iter()
                .fold(rows, |rows, key| rows.key(key.0))
                .test(&mut stream, tolerance.map_or(1e-6, |own| own.0))
        })?;
        notices.iter().try_for_each(|notice| warn(py, notice.strip_prefix("warning: ").unwrap_or(notice)))?;
        Ok(results::comparison(py, &found)?)
    }

    /// The outputs over `points` (101) readings of one input or two. Others stay as declared, or else mid-range.
    #[pyo3(signature = (x, y=None, *, points=None, steps=None, max_steps=None, workers=None))]
    fn surface(
        &self,
        py: Python<'_>,
        x: X,
        y: Option<Y>,
        points: Option<Points>,
        steps: Option<Steps>,
        max_steps: Option<MaxSteps>,
        workers: Option<Workers>,
    ) -> Result<Surface> {
        self.warn_of_start(py)?;
        let (y, points) = (y.map(|y| y.0), points.map_or(101, |points| points.0));
        let options = options!(steps, max_steps, all_cores(workers));
        let surface =
            work::search(py, options, |options| analysis::surface(self.own(), &x.0, y.as_deref(), points, options))?;
        if let Some(notice) =
            gradus::report::surface_notice(&surface).filter(|_| surface.cycles + surface.undecided > 0)
        {
            warn(py, &crate::wording::pythonic(&notice))?;
        }
        Ok(Surface(surface))
    }

    /// The text of the model for another tool, or as C. `name` ("model") is the system's.
    ///
    /// With `lookup`, the C interpolates in a table of the outputs at so many readings of each input.
    #[pyo3(signature = (to, *, name=None, lookup=None))]
    fn export(&self, py: Python<'_>, to: To, name: Option<Name>, lookup: Option<Lookup>) -> Result<String> {
        use gradus::Target::{C, Fcl, Fis, Fll, Octave};
        let targets = [
            ("rules", None),
            ("fll", Some(Fll)),
            ("fis", Some(Fis)),
            ("octave", Some(Octave)),
            ("fcl", Some(Fcl)),
            ("c", Some(C)),
        ];
        let target = choice(py, "to", &to.0, &targets)?;
        if lookup.is_some() && target != Some(C) {
            return Err(invalid("`lookup` makes a table in C").help("use it with \"c\"").into());
        }
        let Some(target) = target else { return self.__str__(py) };
        let name = name.as_ref().map_or("model", |name| &name.0);
        let export = work::detached(py, |cancel| match lookup {
            Some(Lookup(points)) => {
                self.own().export_lookup(name, points, &gradus::Options::default().cancel(cancel.clone()))
            }
            None => self.own().export(target, name),
        })?;
        warn_all(py, self.loaded.file(), export.warnings)?;
        Ok(export.text)
    }

    /// Derives the model until its loop closes, and keeps that up to date through edits.
    #[pyo3(signature = (*, steps=None, max_steps=None, workers=None))]
    fn derive(
        &self,
        py: Python<'_>,
        steps: Option<Steps>,
        max_steps: Option<MaxSteps>,
        workers: Option<Workers>,
    ) -> Result<Derivation> {
        Derivation::new(py, &self.loaded, options!(steps, max_steps, workers))
    }

    /// Answers a question such as "stable", "cycle 6" or "not reach fan is fast >= 0.9".
    ///
    /// With `starts` it is asked of every start: each named set ("sets"), or any fuzzy set ("any"). With `readings`, a
    /// `not reach` is asked of every sequence of named sets ("sets") or of elements ("elements"). `vary` names the
    /// variables that vary, and `fix` holds others at a value.
    #[pyo3(signature = (
        question, *, starts=None, readings=None, vary=None, fix=None, steps=None, max_steps=None, max_conflicts=None,
        time_limit=None, workers=None
    ))]
    fn check<'py>(
        &self,
        py: Python<'py>,
        question: Question,
        starts: Option<Starts>,
        readings: Option<Readings>,
        vary: Option<Vary>,
        fix: Option<Fix>,
        steps: Option<Steps>,
        max_steps: Option<MaxSteps>,
        max_conflicts: Option<MaxConflicts>,
        time_limit: Option<TimeLimit>,
        workers: Option<Workers>,
    ) -> Result<Object<'py>> {
        let (is_narrowed, vary, model) = (vary.is_some() || fix.is_some(), varied(py, vary)?, self.own());
        let options = options!(fix, steps, max_steps, max_conflicts, time_limit, workers);
        if starts.is_some() != readings.is_some() {
            self.warn(py, |model| model.question_warnings(&question.0))?;
        }
        match (starts, readings) {
            (Some(_), Some(_)) => Err(wrong_value(py, "give `starts` or `readings`, but not both").into()),
            (None, None) if is_narrowed => Err(wrong_value(py, "`vary` and `fix` need `starts` or `readings`").into()),
            (None, None) => Derivation::new(py, &self.loaded, options)?.check(py, question),
            (Some(Starts(starts)), None) => {
                let found = work::search(py, options, |options| {
                    analysis::check_starts(model, &question.0, starts, &vary, options)
                })?;
                warn_all(py, self.loaded.file(), found.warnings.clone())?;
                Ok(results::starts(py, &found, starts)?)
            }
            (None, Some(Readings(readings))) => {
                let found = work::search(py, options, |options| {
                    analysis::check_readings(model, &question.0, readings, &vary, options)
                })?;
                warn_all(py, self.loaded.file(), found.warnings.clone())?;
                Ok(results::sequence(py, &found, readings)?)
            }
        }
    }

    /// The rules and start values behind a degree, as in `Derivation.why`.
    #[pyo3(signature = (variable, set=None, *, step=None, depth=None))]
    fn why<'py>(
        &self,
        py: Python<'py>,
        variable: VariableName,
        set: Option<SetName>,
        step: Option<Step>,
        depth: Option<Depth>,
    ) -> Result<Object<'py>> {
        Derivation::new(py, &self.loaded, Options::default())?.why(py, variable, set, step, depth)
    }

    /// Finds gaps, dead rules and other faults.
    #[pyo3(signature = (*, max_steps=None, max_conflicts=None, time_limit=None))]
    fn lint<'py>(
        &self,
        py: Python<'py>,
        max_steps: Option<MaxSteps>,
        max_conflicts: Option<MaxConflicts>,
        time_limit: Option<TimeLimit>,
    ) -> Result<Object<'py>> {
        let found = work::search(py, options!(max_steps, max_conflicts, time_limit), |options| {
            analysis::lint(self.own(), options)
        })?;
        results::lint(py, &found, self.loaded.file().unwrap_or(NO_FILE))
    }

    /// Finds every loop that some start of named sets leads to, up to `max_attractors` (100,000).
    ///
    /// `vary` names the variables that vary, and `fix` holds others at a value. `summary` leaves out the states.
    #[pyo3(signature = (
        *, vary=None, fix=None, max_period=None, summary=None, max_attractors=None, max_steps=None, max_conflicts=None,
        time_limit=None
    ))]
    fn attractors<'py>(
        &self,
        py: Python<'py>,
        vary: Option<Vary>,
        fix: Option<Fix>,
        max_period: Option<MaxPeriod>,
        summary: Option<Summary>,
        max_attractors: Option<MaxAttractors>,
        max_steps: Option<MaxSteps>,
        max_conflicts: Option<MaxConflicts>,
        time_limit: Option<TimeLimit>,
    ) -> Result<Object<'py>> {
        self.warn(py, |model| Ok(model.number_warnings()))?;
        let (vary, options) = (
            varied(py, vary)?,
            options!(fix, max_period, summary, max_attractors, max_steps, max_conflicts, time_limit),
        );
        let found = work::search(py, options, |options| analysis::attractors(self.own(), &vary, options))?;
        warn_all(py, self.loaded.file(), found.warnings.clone())?;
        results::attractors(py, &self.loaded.model, found)
    }

    /// Finds what dropping each rule would change, from the declared start.
    ///
    /// With `readings`, it finds each rule's greatest effect on an output over all elements ("elements") or named sets
    /// ("sets") of the inputs, or of those that `vary` names.
    #[pyo3(signature = (*, readings=None, vary=None, steps=None, max_steps=None, time_limit=None, workers=None))]
    fn impact<'py>(
        &self,
        py: Python<'py>,
        readings: Option<Readings>,
        vary: Option<Vary>,
        steps: Option<Steps>,
        max_steps: Option<MaxSteps>,
        time_limit: Option<TimeLimit>,
        workers: Option<Workers>,
    ) -> Result<Object<'py>> {
        let options = options!(steps, max_steps, time_limit, all_cores(workers));
        let Some(Readings(readings)) = readings else {
            if vary.is_some() {
                return Err(wrong_value(py, "`vary` needs `readings`").into());
            }
            self.warn_of_start_and_inputs(py)?;
            let found = work::search(py, options, |options| analysis::impact(self.own(), options))?;
            return Ok(results::impact(py, &found)?);
        };
        let vary = varied(py, vary)?;
        self.warn_of_start(py)?;
        let found = work::search(py, options, |options| analysis::effects(self.own(), readings, &vary, options))?;
        warn_all(py, self.loaded.file(), found.warnings.clone())?;
        Ok(results::effects(py, &found, readings)?)
    }

    /// Finds the fewest edits that make `question` hold, or else every `expect`.
    ///
    /// `kinds` are some of "drop", "conclusion" and "premise". It tries up to `max_edits` (2) at once, and lists up to
    /// `max_repairs` (100).
    #[pyo3(signature = (
        question=None, *, kinds=None, max_edits=None, max_repairs=None, steps=None, max_steps=None, time_limit=None, workers=None
    ))]
    fn repair<'py>(
        &self,
        py: Python<'py>,
        question: Option<Question>,
        kinds: Option<Kinds>,
        max_edits: Option<MaxEdits>,
        max_repairs: Option<MaxRepairs>,
        steps: Option<Steps>,
        max_steps: Option<MaxSteps>,
        time_limit: Option<TimeLimit>,
        workers: Option<Workers>,
    ) -> Result<Object<'py>> {
        let (question, mut allowance) = (question.map(|question| question.0), Allowance::default());
        self.warn_of_start_and_inputs(py)?;
        question.iter().try_for_each(|question| self.warn(py, |model| model.question_warnings(question)))?;
        allowance.kinds = kinds.map_or(allowance.kinds, |kinds| kinds.0);
        allowance.max_edits = max_edits.map_or(allowance.max_edits, |count| count.0);
        allowance.max_repairs = max_repairs.map_or(allowance.max_repairs, |count| count.0);
        let options = options!(steps, max_steps, time_limit, all_cores(workers));
        let found = work::search(py, options, |options| {
            analysis::repair(self.own(), question.as_deref(), &allowance, options)
        })?;
        Ok(results::repairs(py, &found, &allowance)?)
    }

    /// How `new` differs, in its statements and in what it does. Outputs within `tolerance` (0) are the same.
    #[pyo3(signature = (new, *, tolerance=None, steps=None, max_steps=None, max_conflicts=None, time_limit=None))]
    fn diff<'py>(
        &self,
        new: &Object<'py>,
        tolerance: Option<Tolerance>,
        steps: Option<Steps>,
        max_steps: Option<MaxSteps>,
        max_conflicts: Option<MaxConflicts>,
        time_limit: Option<TimeLimit>,
    ) -> Result<Object<'py>> {
        let (py, new) = (new.py(), new.cast::<Self>().map_err(|_| not_a("new", "a Model", new))?.get());
        let (tolerance, options) =
            (tolerance.map_or(0.0, |own| own.0), options!(steps, max_steps, max_conflicts, time_limit));
        Ok(results::diff(
            py,
            &work::search(py, options, |options| analysis::diff(self.own(), new.own(), tolerance, options))?,
        )?)
    }

    /// The Gödel-logic clauses of the model and a question. They are unsatisfiable exactly when it holds.
    ///
    /// `formulas` gives the theory before its translation. "dimacs" and "smtlib" are ground clauses for a solver, and
    /// with `starts` and `steps` they are about every start.
    #[pyo3(signature = (question, *, format=None, formulas=None, starts=None, vary=None, steps=None, max_steps=None))]
    fn clauses(
        &self,
        py: Python<'_>,
        question: Question,
        format: Option<Format>,
        formulas: Option<Formulas>,
        starts: Option<Starts>,
        vary: Option<Vary>,
        steps: Option<Steps>,
        max_steps: Option<MaxSteps>,
    ) -> Result<String> {
        self.warn(py, |model| logic::warnings(model, &question.0))?;
        if starts.is_none() {
            self.warn_of_start_and_inputs(py)?;
        }
        let request = logic::Request {
            question: question.0,
            format: format.map_or("text".into(), |format| format.0),
            formulas: formulas.is_some_and(|own| own.0),
            steps: steps.map(|steps| steps.0),
            starts: starts.map(|starts| starts.0),
            vary: varied(py, vary)?,
            options: options!(max_steps),
        };
        logic::clauses(py, self.own(), request)
    }

    /// Answers a question, with a certificate for the answer.
    #[pyo3(signature = (question, *, steps=None, max_steps=None))]
    fn prove<'py>(
        &self,
        py: Python<'py>,
        question: Question,
        steps: Option<Steps>,
        max_steps: Option<MaxSteps>,
    ) -> Result<Object<'py>> {
        Derivation::new(py, &self.loaded, options!(steps, max_steps))?.prove(py, question)
    }

    /// Checks a certificate without the engine. A str is its text, and a `Path` its file.
    #[pyo3(signature = (question, certificate, *, steps=None, expand=None))]
    fn recheck<'py>(
        &self,
        question: Question,
        certificate: &Object<'py>,
        steps: Option<Steps>,
        expand: Option<Expand>,
    ) -> Result<Object<'py>> {
        self.warn(certificate.py(), |model| logic::warnings(model, &question.0))?;
        self.warn_of_start_and_inputs(certificate.py())?;
        logic::recheck(
            self.own(),
            &question.0,
            certificate,
            steps.map(|steps| steps.0),
            expand.is_some_and(|own| own.0),
        )
    }

    fn __str__(&self, py: Python<'_>) -> Result<String> {
        work::detached(py, |_| Ok(self.own().to_string()))
    }

    fn __repr__(&self) -> String {
        let listed = |names: Vec<&str>| match names.len() {
            ..=6 => names.into_iter().map(|name| gradus::quote(name).to_string()).collect::<Vec<_>>().join(", "),
            count => plural(count, "variable"),
        };
        let (inputs, outputs) = (listed(self.inputs()), listed(self.outputs()));
        let ends =
            if inputs.is_empty() || outputs.is_empty() { String::new() } else { format!(": {inputs} -> {outputs}") };
        printable(&format!("<Model of {}{ends}>", self.loaded.size()))
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> Result<bool> {
        Ok(self.__str__(py)? == other.__str__(py)?)
    }

    fn __hash__(&self, py: Python<'_>) -> Result<u64> {
        let mut hasher = DefaultHasher::new();
        self.__str__(py)?.hash(&mut hasher);
        Ok(hasher.finish())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Result<(Object<'py>, (String,))> {
        Ok((py.import("gradus._native")?.getattr("restore")?, (self.__str__(py)?,)))
    }
}
