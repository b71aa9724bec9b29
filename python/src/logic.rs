//! Clauses, certificates and Gödel-logic theories.

use std::io::{self, Write};

use gradus::logic::{self, Notation, SolverFormat};
use gradus::{Cancel, Options, Warning, analysis, printable, report};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::arguments::{self, Format, Formulas, MaxConflicts, Path, Text, TimeLimit, choice};
use crate::convert::{Object, dict, record, written};
use crate::failure::{Result, invalid, wrong_value};
use crate::wording::pythonic;
use crate::work;

/// The conflicts after which `entails` gives up, unless it is told.
const MAX_CONFLICTS: u64 = 2_000_000;
const NOTATIONS: [(&str, Notation); 3] =
    [("text", Notation::Text), ("latex", Notation::Latex), ("json", Notation::Json)];

/// What may make clauses or a proof about `question` mislead.
pub fn warnings(model: &gradus::Model, question: &str) -> gradus::Result<Vec<Warning>> {
    Ok([model.question_warnings(question)?, model.number_warnings()].concat())
}

/// What a claim covers, to follow it in a sentence.
pub fn within(steps: Option<usize>) -> String {
    steps.map_or(String::new(), |steps| format!(" within the steps 0 to {steps}"))
}

/// Clauses can run to gigabytes, so their writing can be interrupted.
struct Interruptible<'a>(&'a mut Vec<u8>, &'a Cancel);

impl Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.is_cancelled() { Err(io::Error::other("the work was cancelled")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn text_of(cancel: &Cancel, write: impl FnOnce(&mut dyn Write) -> gradus::Result<()>) -> gradus::Result<String> {
    written(|bytes| {
        let mut out = io::BufWriter::with_capacity(1 << 16, Interruptible(bytes, cancel));
        write(&mut out)?;
        Ok(out.flush()?)
    })
}

fn theory_text(theory: &logic::Theory, notation: Notation, formulas: bool, cancel: &Cancel) -> gradus::Result<String> {
    text_of(
        cancel,
        |out| if formulas { theory.write_formulas(out, notation) } else { theory.write_clauses(out, notation) },
    )
}

/// What `Model.clauses` is asked for.
pub struct Request {
    pub question: String,
    pub format: String,
    pub formulas: bool,
    pub steps: Option<usize>,
    pub starts: Option<analysis::Starts>,
    pub vary: Vec<String>,
    pub options: Options,
}

#[derive(Clone, Copy)]
enum Form {
    FirstOrder(Notation),
    Ground(SolverFormat),
}

pub fn clauses(py: Python<'_>, model: &gradus::Model, request: Request) -> Result<String> {
    let Request { question, format, formulas, steps, starts, vary, options } = request;
    let ground = [("dimacs", SolverFormat::Dimacs), ("smtlib", SolverFormat::Smtlib)]
        .map(|(name, own)| (name, Form::Ground(own)));
    let forms = [&NOTATIONS.map(|(name, own)| (name, Form::FirstOrder(own)))[..], &ground].concat();
    let refusal = match choice(py, "format", &format, &forms)? {
        _ if starts.is_none() && !vary.is_empty() => "`vary` needs `starts`",
        Form::FirstOrder(_) if starts.is_some() => "`starts` needs the format \"dimacs\" or \"smtlib\"",
        Form::Ground(_) if formulas => "`formulas` needs the format \"text\", \"latex\" or \"json\"",
        Form::Ground(_) if starts.is_some() && steps.is_none() => "`starts` needs `steps`",
        Form::FirstOrder(notation) => {
            return work::detached(py, |cancel| {
                theory_text(&logic::Theory::of(model, &question)?, notation, formulas, cancel)
            });
        }
        Form::Ground(format) => {
            return work::detached(py, |cancel| {
                let steps =
                    steps.map_or_else(|| deciding_horizon(model, &question, &options.cancel(cancel.clone())), Ok)?;
                text_of(cancel, |out| match (starts, format) {
                    (Some(starts), _) => logic::write_for_starts(model, &question, steps, (starts, &vary), format, out),
                    (None, SolverFormat::Dimacs) => logic::write_dimacs(model, &question, steps, out),
                    (None, _) => logic::write_smtlib(model, &question, steps, out),
                })
            });
        }
    };
    Err(wrong_value(py, refusal).into())
}

fn deciding_horizon(model: &gradus::Model, question: &str, options: &Options) -> gradus::Result<usize> {
    let derivation = gradus::Derivation::with_options(model.clone(), options)?;
    let undecided =
        || invalid("no loop has closed, so no horizon decides the question").help("give `steps`, or raise `max_steps`");
    analysis::deciding_horizon(&derivation, question)?.ok_or_else(undecided)
}

pub fn recheck<'py>(
    model: &gradus::Model,
    question: &str,
    certificate: &Object<'py>,
    steps: Option<usize>,
    expands: bool,
) -> Result<Object<'py>> {
    let py = certificate.py();
    let certificate = match certificate.is_instance_of::<PyString>() {
        true => arguments::text("certificate", certificate)?,
        false => {
            let path = arguments::path("certificate", certificate)?;
            work::detached(py, |_| gradus::read_text(path))?
        }
    };
    let question = model.spell(question)?;
    let outcome =
        work::detached(py, |cancel| logic::recheck_from(model, &question, steps, certificate.as_bytes(), cancel))?;
    let expanded = outcome.as_ref().ok().filter(|_| expands);
    let expansion = expanded.map(|proof| work::detached(py, |cancel| proof.expand(model, cancel))).transpose()?;
    let caveat = outcome.as_ref().ok().and_then(logic::Proof::caveat);
    let mut text = match &outcome {
        Ok(_) => format!(
            "Accepted: the certificate proves `{question}`{}. That is for the declared start alone.",
            within(steps)
        ),
        Err(rejection) => format!("Rejected: line {}: {}.", rejection.line, rejection.error),
    };
    text.extend(caveat.map(|caveat| format!(" {caveat}")));
    let expansion = expansion.as_ref();
    let rejection = outcome.as_ref().err();
    Ok(record!(
        py,
        "Recheck",
        question = &question,
        accepted = outcome.is_ok(),
        caveat = caveat,
        line = rejection.map(|own| own.line),
        error = rejection.map(|own| &own.error),
        expanded = expansion.map(|own| &own.certificate),
        part = expansion.and_then(|own| own.part.as_ref()),
        text = printable(&text),
    )?)
}

/// Axioms in Gödel logic, and perhaps a goal, from their text.
#[pyclass(frozen, module = "gradus")]
pub struct Theory(logic::Theory);

#[pymethods]
impl Theory {
    #[new]
    fn new(py: Python<'_>, text: Text) -> Result<Self> {
        work::detached(py, |_| text.0.parse().map(Self))
    }

    /// Reads a Gödel-logic file.
    #[staticmethod]
    fn load(py: Python<'_>, path: Path) -> Result<Self> {
        work::detached(py, |_| logic::Theory::load(path.0).map(Self))
    }

    /// Its order clauses, or with `formulas` the theory before its translation.
    #[pyo3(signature = (*, format=None, formulas=None))]
    fn clauses(&self, py: Python<'_>, format: Option<Format>, formulas: Option<Formulas>) -> Result<String> {
        let notation = format.map_or(Ok(Notation::Text), |format| choice(py, "format", &format.0, &NOTATIONS))?;
        work::detached(py, |cancel| theory_text(&self.0, notation, formulas.is_some_and(|own| own.0), cancel))
    }

    /// Decides whether the axioms entail the goal, and finds a countermodel if not.
    #[pyo3(signature = (*, max_conflicts=None, time_limit=None))]
    fn entails<'py>(
        &self,
        py: Python<'py>,
        max_conflicts: Option<MaxConflicts>,
        time_limit: Option<TimeLimit>,
    ) -> Result<Object<'py>> {
        let max_conflicts = max_conflicts.map_or(MAX_CONFLICTS, |own| own.0 as u64);
        let (found, is_late) = work::detached(py, |cancel| {
            let cancel = time_limit.iter().fold(cancel.clone(), |cancel, limit| cancel.deadline(limit.deadline()));
            Ok((self.0.entails_unless(max_conflicts, &cancel)?, cancel.is_cancelled()))
        })?;
        let text = match found.holds().is_none() && is_late {
            true => "Undecided within `time_limit`.".into(),
            false => pythonic(&report::entailment_over(&found, &self.0, max_conflicts)),
        };
        let countermodel = match &found {
            logic::Entailment::Fails(atoms) => Some(dict(py, atoms.iter().map(|(atom, value)| (atom, Ok(value))))?),
            _ => None,
        };
        Ok(record!(
            py,
            "Entailment",
            holds = found.holds(),
            countermodel = countermodel,
            domain = self.0.domain(),
            text = text
        )?)
    }

    fn __repr__(&self) -> String {
        let goal = if self.0.goal().is_some() { " and a goal" } else { "" };
        format!("<Theory of {}{goal}>", gradus::plural(self.0.axioms().count(), "axiom"))
    }
}
