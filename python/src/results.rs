//! The library's results as the classes of `gradus._results`. Their words are those of the command.

use std::sync::Arc;

use gradus::analysis::{self, Allowance, Calculation, Cause, Stop};
use gradus::readings::Comparison;
use gradus::{Difference, Element, printable, report};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{Object, columns, degrees, dict, each, element, record, result, whole, written};
use crate::failure::Result;
use crate::wording::pythonic;

fn stop(stop: Option<Stop>) -> Option<String> {
    stop.map(|stop| if stop == Stop::Cancelled { "time_limit".into() } else { stop.name().replace('-', "_") })
}

fn words(text: &str) -> String {
    pythonic(text.trim_end())
}

pub fn answer<'py>(py: Python<'py>, answer: &gradus::Answer, text: &str) -> PyResult<Object<'py>> {
    let step = whole(py, answer.step.as_ref())?;
    record!(py, "Answer", question = &answer.question, holds = answer.holds, step = step, text = words(text))
}

pub fn starts<'py>(py: Python<'py>, found: &analysis::Verdict, starts: analysis::Starts) -> PyResult<Object<'py>> {
    let fails = found.holds == Some(false);
    let text = match fails {
        true => found
            .edits
            .iter()
            .fold(format!("{}: no. It fails from this start:", printable(&found.question)), |text, edit| {
                text + "\n  " + &printable(edit)
            }),
        false => words(&report::starts(found, starts)),
    };
    let start = dict(py, found.start.iter().map(|(name, value)| (name, degrees(py, value))))?;
    record!(
        py,
        "StartsAnswer",
        question = &found.question,
        holds = found.holds,
        start = fails.then_some(start),
        edits = &found.edits,
        text = text
    )
}

pub fn sequence<'py>(
    py: Python<'py>,
    found: &analysis::Sequence,
    readings: analysis::Readings,
) -> PyResult<Object<'py>> {
    record!(
        py,
        "ReadingsAnswer",
        question = &found.question,
        holds = found.holds,
        readings = (found.holds == Some(false)).then_some(columns(py, &found.inputs, &found.rows)?),
        edits = &found.edits,
        states = found.states,
        depth = found.depth,
        stop = stop(found.stop),
        text = words(&report::readings(found, readings)),
    )
}

pub fn changes<'py>(py: Python<'py>, changes: &[Difference]) -> PyResult<Bound<'py, PyDict>> {
    dict(py, changes.iter().map(|change| (&change.variable, Ok(change.step))))
}

fn outputs<'py>(py: Python<'py>, outputs: &[(String, Option<Element>)]) -> PyResult<Bound<'py, PyDict>> {
    dict(py, outputs.iter().map(|(name, value)| (name, result(py, value.as_ref()))))
}

fn row<'py>(py: Python<'py>, readings: &[(String, Element)]) -> PyResult<Bound<'py, PyDict>> {
    dict(py, readings.iter().map(|(name, reading)| (name, element(py, reading))))
}

pub fn evaluation<'py>(py: Python<'py>, found: &analysis::Evaluation) -> PyResult<Object<'py>> {
    let fired = |own: &analysis::Fired| {
        record!(py, "Fired", rule = &own.rule, strength = own.strength, concludes = &own.concludes)
    };
    record!(
        py,
        "Evaluation",
        outputs = outputs(py, &found.outputs)?,
        status = &found.status,
        transient = found.transient,
        period = whole(py, found.period.as_ref())?,
        expects = dict(py, found.expects.iter().map(|(question, holds)| (question, Ok(*holds))))?,
        rules = each(&found.rules, fired)?,
        text = words(&report::evaluation(found)),
    )
}

pub fn comparison<'py>(py: Python<'py>, found: &Comparison) -> PyResult<Object<'py>> {
    let differences = each(&found.differences, |own| {
        record!(
            py,
            "Mismatch",
            row = own.row,
            line = own.line,
            readings = &own.readings,
            output = &own.output,
            expected = result(py, own.expected.as_ref())?,
            found = result(py, own.found.as_ref())?,
            status = &own.status,
        )
    })?;
    record!(
        py,
        "Comparison",
        rows = found.rows,
        failed = found.failed,
        unreadable = found.unreadable,
        undecided = found.undecided,
        greatest_difference = found.greatest_difference,
        differences = differences,
        text = report::comparison(found),
    )
}

pub fn explanation<'py>(py: Python<'py>, found: &analysis::Explanation) -> PyResult<Object<'py>> {
    let calculation = found.calculation.as_ref().map(|own| calculation(py, own)).transpose()?;
    let causes = each(&found.causes, |own| cause(py, own))?;
    record!(py, "Explanation", causes = causes, calculation = calculation, text = found.to_string().trim_end())
}

fn cause<'py>(py: Python<'py>, cause: &Cause) -> PyResult<Object<'py>> {
    let rules = each(&cause.rules, |own| {
        let limits = each(&own.limits, |limit| {
            record!(py, "Premise", premise = &limit.text, degree = limit.degree.to_f64(), cause = limit.cause)
        })?;
        record!(
            py,
            "Firing",
            rule = &own.rule,
            concludes = &own.concludes,
            strength = own.strength.to_f64(),
            weight = own.weight.to_f64() * own.boost,
            overlap = own.overlap.to_f64(),
            limits = limits,
        )
    })?;
    record!(
        py,
        "Cause",
        variable = &cause.variable,
        set = &cause.set,
        step = cause.step,
        degree = cause.degree.to_f64(),
        start = &cause.start,
        rules = rules,
        omitted = cause.omitted,
    )
}

fn calculation<'py>(py: Python<'py>, found: &Calculation) -> PyResult<Object<'py>> {
    let rules = each(&found.rules, |own| {
        record!(
            py,
            "Contribution",
            rule = &own.rule,
            concludes = &own.concludes,
            value = own.value,
            strength = own.strength,
            weight = own.weight,
            premises = dict(py, own.premises.iter().map(|one| (&one.premise, Ok(one.degree))))?,
        )
    })?;
    record!(
        py,
        "Calculation",
        variable = &found.variable,
        step = found.step,
        number = found.number.unwrap_or(f64::NAN),
        operators = &found.operators,
        rules = rules,
        omitted = found.omitted,
    )
}

pub fn lint<'py>(py: Python<'py>, found: &analysis::Lint, file: &str) -> Result<Object<'py>> {
    let findings = each(&found.findings, |own| {
        let witness = row(py, &own.witness)?;
        record!(
            py,
            "Finding",
            kind = own.kind.name(),
            fault = own.kind.is_fault(),
            message = &own.message,
            line = own.line,
            variable = &own.variable,
            rules = &own.rules,
            witness = (own.kind == analysis::Kind::Gap).then_some(witness),
            edits = &own.edits,
        )
    })?;
    let loops = each(&found.loops, |own| record!(py, "Feedback", variables = &own.variables, rules = &own.rules))?;
    let text = words(&written(|out| report::lint(out, found, file))?);
    Ok(record!(py, "Lint", findings = findings, undecided = &found.undecided, loops = loops, text = text)?)
}

pub fn impact<'py>(py: Python<'py>, found: &analysis::Impact) -> PyResult<Object<'py>> {
    let rules = each(&found.rules, |own| {
        record!(
            py,
            "RuleImpact",
            rule = &own.rule,
            changed = own.changed,
            transient = own.transient,
            period = whole(py, own.period.as_ref())?,
            outputs = outputs(py, &own.outputs)?,
            expects = dict(py, own.expects.iter().map(|answer| (&answer.question, Ok(answer.holds))))?,
        )
    })?;
    record!(
        py,
        "Impact",
        rules = rules,
        idle = found.idle,
        transient = found.transient,
        period = whole(py, found.period.as_ref())?,
        outputs = outputs(py, &found.outputs)?,
        complete = found.complete,
        stop = stop(found.stop),
        text = words(&report::impact(found)),
    )
}

pub fn effects<'py>(py: Python<'py>, found: &analysis::Effects, readings: analysis::Readings) -> PyResult<Object<'py>> {
    let shift = |own: &analysis::Shift| {
        let (old, new) = (result(py, own.old.as_ref())?, result(py, own.new.as_ref())?);
        record!(py, "Shift", output = &own.output, old = old, new = new, readings = row(py, &own.readings)?)
    };
    let reversal = |own: &analysis::Reversal| {
        record!(py, "Reversal", question = &own.question, holds = own.holds, readings = row(py, &own.readings)?)
    };
    let rules = each(&found.rules, |own| {
        record!(
            py,
            "RuleEffect",
            rule = &own.rule,
            effect = own.effect,
            greatest = own.greatest.as_ref().map(shift).transpose()?,
            lost = own.lost.as_ref().map(shift).transpose()?,
            expects = each(&own.expects, reversal)?,
        )
    })?;
    record!(
        py,
        "Effects",
        rules = rules,
        idle = found.idle,
        complete = found.complete,
        stop = stop(found.stop),
        text = words(&report::effects(found, readings)),
    )
}

pub fn repairs<'py>(py: Python<'py>, found: &analysis::Repairs, allowance: &Allowance) -> PyResult<Object<'py>> {
    record!(
        py,
        "Repairs",
        size = found.size,
        repairs = each(&found.repairs, |own| record!(py, "Repair", edits = &own.edits))?,
        complete = found.complete,
        stop = stop(found.stop),
        text = words(&report::repairs(found, allowance, false)),
    )
}

fn record_pair<'py, T: IntoPyObject<'py>>(py: Python<'py>, old: T, new: T) -> PyResult<Object<'py>> {
    record!(py, "Pair", old = old, new = new)
}

pub fn diff<'py>(py: Python<'py>, found: &analysis::Diff) -> PyResult<Object<'py>> {
    let pair = |old: Object<'py>, new: Object<'py>| record_pair(py, old, new);
    let looped =
        |own: &report::Loop| record!(py, "Loop", transient = own.transient, period = whole(py, own.period.as_ref())?);
    let witness = found.witness.as_ref().map(|own| {
        let outputs = own.outputs.iter().map(|(name, values)| {
            (name, result(py, values.old.as_ref()).and_then(|old| pair(old, result(py, values.new.as_ref())?)))
        });
        let expects = own.expects.iter();
        let expects = expects.map(|(question, holds)| (question, record_pair(py, holds.old, holds.new)));
        record!(
            py,
            "Witness",
            readings = columns(py, &own.inputs, &own.rows)?,
            carried = own.is_carried,
            outputs = dict(py, outputs)?,
            expects = dict(py, expects)?,
            variables = changes(py, &own.variables)?,
        )
    });
    let expects = each(&found.expects, |(_, holds)| record_pair(py, holds.old, holds.new))?;
    record!(
        py,
        "Diff",
        statements = each(&found.statements, |own| record_pair(py, &own.old, &own.new))?,
        same = found.same,
        proved = found.proved,
        loops = found.loops.as_ref().map(|loops| pair(looped(&loops.old)?, looped(&loops.new)?)).transpose()?,
        expects = dict(py, found.expects.iter().map(|own| &own.0).zip(expects.into_iter().map(Ok)))?,
        variables = changes(py, &found.variables)?,
        witness = witness.transpose()?,
        sampled = found.sampled,
        complete = found.stop.is_none(),
        stop = stop(found.stop),
        text = words(&report::diff(found)),
    )
}

pub fn attractors<'py>(
    py: Python<'py>,
    model: &Arc<gradus::Model>,
    found: analysis::Attractors,
) -> Result<Object<'py>> {
    let (text, stop) = (words(&written(|out| report::attractors(out, model, &found))?), stop(found.stop));
    let all: Vec<_> = found.attractors.into_iter().map(|found| Attractor { model: Arc::clone(model), found }).collect();
    Ok(record!(py, "Attractors", attractors = all, complete = stop.is_none(), stop = stop, text = text)?)
}

// A search can find millions of degrees, so they become arrays only when they are asked for.
/// One loop.
#[pyclass(frozen, module = "gradus")]
pub struct Attractor {
    model: Arc<gradus::Model>,
    found: analysis::Attractor,
}

#[pymethods]
impl Attractor {
    /// The number of its states.
    #[getter]
    fn period(&self) -> usize {
        self.found.period
    }

    /// How many starts lead to it, if they were counted.
    #[getter]
    fn basin(&self) -> Option<u64> {
        self.found.basin
    }

    /// Its states in order, each with the degrees of every variable.
    #[getter]
    fn states<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let names = || self.model.variables().map(gradus::Variable::name);
        each(&self.found.states, |state| dict(py, names().zip(state.iter().map(|set| degrees(py, set)))))
    }

    fn __repr__(&self) -> String {
        let basin = self
            .found
            .basin
            .map_or(String::new(), |basin| format!(", from {}", gradus::plural(basin as usize, "start")));
        format!("<Attractor of period {}{basin}>", self.found.period)
    }
}
