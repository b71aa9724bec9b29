//! One set of readings: the outputs, and the rules that made them.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::model::{Proposition, RuleId};
use crate::readings::Statuses;
use crate::step::{Strengths, Workspace};
use crate::text::printed;
use crate::{Column, Derivation, Element, Error, Model, Natural, Options, Result, Stream, Warning, quote};

/// What a model gives for one set of readings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// Each output with its result, or each var if there is no output.
    pub outputs: Vec<(String, Option<Element>)>,
    /// `ok`, or what is amiss, in the words of a stream.
    pub status: String,
    /// As [`Derivation::transient`].
    pub transient: Option<usize>,
    /// As [`Derivation::period`].
    pub period: Option<Natural>,
    /// Each `expect` with whether it holds, or `None` if a limit came first.
    pub expects: Vec<(String, Option<bool>)>,
    /// Whether a limit came before the results.
    pub undecided: bool,
    /// The rules that fired to give those results, the strongest first.
    pub rules: Vec<Fired>,
    /// What was assumed: the inputs that stayed as declared, and the readings that nothing reads.
    pub warnings: Vec<Warning>,
}

/// A rule that fired.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Fired {
    /// Its name.
    pub rule: String,
    /// Its strength, with its weight, by the operators of what it concludes about.
    #[serde(serialize_with = "crate::json::short_float")]
    pub strength: f64,
    /// What it concludes at that strength.
    pub concludes: String,
}

/// Evaluates a model as one row of a stream. Each reading is a variable's name and any value.
///
/// ```
/// use gradus::{Element, Model, Options, analysis};
///
/// let heater = Model::load("examples/heater.rules")?;
/// let evaluation = analysis::evaluate(&heater, &[("room", "21"), ("outside", "5")], &Options::default())?;
/// assert_eq!(evaluation.outputs, [("power".into(), Some(Element::Number(50.0)))]);
/// assert_eq!(evaluation.rules[0].rule, "keep");
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn evaluate(model: &Model, readings: &[(&str, &str)], options: &Options) -> Result<Evaluation> {
    let (mut stream, mut given) = (Stream::new(model.clone(), options)?, BTreeMap::new());
    for &(name, value) in readings {
        let column = stream.column(name)?;
        let blame =
            |error: Error| Error::of(error.kind(), format!("the reading of `{}`: {}", quote(name), error.brief()));
        if given.insert(column.0, stream.parse(column, value.trim()).map_err(blame)?).is_some() {
            return Err(Error::invalid(format!("`{}` is given twice", quote(name))));
        }
    }
    let warnings = stream.assumptions(&given.keys().copied().map(Column).collect::<Vec<_>>());
    let (statuses, names) = (Statuses::of(&stream), stream.results().map(String::from).collect::<Vec<_>>());
    let (row, mut derivation) = stream.derive(&given.into_values().collect::<Vec<_>>())?;
    let as_printed = |value: &Option<Element>| value.as_ref().map(Element::printed);
    Ok(Evaluation {
        outputs: names.into_iter().zip(row.values.iter().map(as_printed)).collect(),
        status: statuses.count(&row, &[], &mut statuses.summary()).unwrap_or_else(|| "ok".into()),
        expects: model.expectations().into_iter().zip(row.expects).collect(),
        rules: match derivation.result_step().filter(|step| *step > 0 && !row.undecided) {
            Some(step) => fired(&mut derivation, step - 1)?,
            None => Vec::new(),
        },
        transient: row.transient,
        period: row.period,
        undecided: row.undecided,
        warnings,
    })
}

/// The rules that fire in the state at `step`, the strongest first.
fn fired(derivation: &mut Derivation, step: usize) -> Result<Vec<Fired>> {
    let (mut workspace, mut found) = (Workspace::default(), Vec::<(f64, RuleId, Proposition)>::new());
    // A rule has one strength for all the min/max variables that it concludes, however many those are.
    let mut rounded: HashMap<RuleId, f64> = HashMap::new();
    for var in derivation.model.vars.ids().collect::<Vec<_>>() {
        let model = &derivation.model;
        let is_rounded = !model.vars[var].settings.is_unrounded();
        if is_rounded && model.writers(var).iter().all(|rule| rounded.contains_key(&rule)) {
            let fired = model.conclusions_about(var).filter(|(rule, ..)| rounded[rule] > 0.0);
            found.extend(fired.map(|(rule, _, term)| (rounded[&rule], rule, Proposition { var, term })));
            continue;
        }
        let strengths = Strengths::new(model, var);
        strengths.fire(&derivation.snapshot([&strengths], step)?, &mut workspace);
        let conclusion = |term: usize| Proposition { var, term: strengths.terms[term] };
        found.extend(workspace.fired.iter().map(|fired| (printed(fired.strength), fired.rule, conclusion(fired.term))));
        if is_rounded {
            rounded.extend(derivation.model.writers(var).iter().map(|rule| (rule, 0.0)));
            rounded.extend(workspace.fired.iter().map(|fired| (fired.rule, printed(fired.strength))));
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let model = &derivation.model;
    let rule = |same: &[(f64, RuleId, Proposition)]| Fired {
        rule: model.rules.name(same[0].1).into(),
        strength: same[0].0,
        concludes: same.iter().map(|own| model.show_proposition(own.2).to_string()).collect::<Vec<_>>().join(" and "),
    };
    Ok(found.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(rule).collect())
}
