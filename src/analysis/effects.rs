//! What dropping each rule would do to the results, over all readings.

use serde::Serialize;

use super::{Readings, Stop, replay};
use crate::cancel::unless_cancelled;
use crate::model::{Change, Folded, Rule, RuleId, Tolerance, VarId};
use crate::stream::choices::{Choice, combination, varied_inputs};
use crate::{Element, Error, Model, Options, Result, Row, Stream, Warning, limits};

/// The rows that are derived together.
const BATCH: usize = 1 << 13;

/// The rules that matter at some readings. As JSON it has `complete`, `idle` and `rules`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Effects {
    /// Whether every rule is either idle or listed, and each derivation came to its end.
    pub complete: bool,
    /// Why not.
    #[serde(skip)]
    pub stop: Option<Stop>,
    /// The number of rules whose loss alters no result and no `expect` at any of the readings.
    pub idle: usize,
    /// The others. First come those that alter an `expect`, and then those of the greatest effect.
    pub rules: Vec<RuleEffect>,
    /// What may make the list mislead.
    #[serde(skip)]
    pub warnings: Vec<Warning>,
    /// The inputs that were varied, unless all were.
    #[serde(skip)]
    pub(crate) varied: Option<Vec<String>>,
    /// Whether a row could depend on those before it, if the state were carried.
    #[serde(skip)]
    pub(crate) has_memory: bool,
}

/// What is different without one rule.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct RuleEffect {
    /// Its name.
    pub rule: String,
    /// The greatest distance by which an output's number moves, or 0 if none does.
    #[serde(serialize_with = "crate::json::short_float")]
    pub effect: f64,
    /// Where it moves that far.
    pub greatest: Option<Shift>,
    /// The first readings at which a result is lost: there is none any more, or it is another name.
    pub lost: Option<Shift>,
    /// The `expect`s that it alters, each with the first readings at which it does.
    pub expects: Vec<Reversal>,
}

/// One result with a rule and without it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Shift {
    /// The output, or the var in a model without outputs.
    pub output: String,
    /// Its result with all rules.
    pub old: Option<Element>,
    /// Its result without the rule.
    pub new: Option<Element>,
    /// Each varied input with its reading.
    #[serde(serialize_with = "crate::json::pairs")]
    pub readings: Vec<(String, Element)>,
}

/// An `expect` that has the other answer without a rule.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reversal {
    /// The question, in its standard spelling.
    pub question: String,
    /// Whether it holds without the rule.
    pub holds: bool,
    /// Each varied input with its reading.
    #[serde(serialize_with = "crate::json::pairs")]
    pub readings: Vec<(String, Element)>,
}

/// Finds each rule's greatest effect on a result, over every combination of readings. Each is derived from the
/// declared start, as a plain stream does it. Only the inputs in `vary` vary, or all if it is empty.
///
/// ```
/// use gradus::analysis::{self, Readings};
///
/// let tipper = gradus::Model::load("examples/tipper.rules")?;
/// let found = analysis::effects(&tipper, Readings::Elements, &[], &gradus::Options::default())?;
/// assert!(found.idle == 0 && found.rules[0].effect > 9.0);
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn effects(model: &Model, readings: Readings, vary: &[String], options: &Options) -> Result<Effects> {
    let inputs = varied_inputs(model, vary)?;
    let names: Vec<String> = inputs.iter().map(|&input| model.vars.name(input).into()).collect();
    let is_narrowed = inputs.len() < varied_inputs(model, &[])?.len();
    let mut effects = Effects {
        complete: false,
        stop: None,
        idle: 0,
        rules: Vec::new(),
        warnings: model.input_warnings_but_for(&inputs),
        varied: is_narrowed.then(|| names.clone()),
        has_memory: model.has_memory(),
    };
    let results = model.results();
    let tolerances = results.iter().map(|&result| Tolerance::of(model, result)).collect();
    let search = Search { model, inputs: &inputs, names: &names, results: &results, tolerances, options };
    if unless_cancelled(search.run(readings, &mut effects))?.is_none() {
        effects.stop = Some(Stop::Cancelled);
    }
    effects.rules.sort_by(|a, b| b.expects.len().cmp(&a.expects.len()).then(b.effect.total_cmp(&a.effect)));
    effects.complete = effects.stop.is_none();
    Ok(effects)
}

struct Search<'a> {
    model: &'a Model,
    /// Those that vary.
    inputs: &'a [VarId],
    /// Their names.
    names: &'a [String],
    results: &'a [VarId],
    /// One for each result.
    tolerances: Vec<Tolerance>,
    options: &'a Options,
}

/// Where one rule has been seen to matter.
#[derive(Default)]
struct Sightings {
    effect: f64,
    greatest: Option<Sighting>,
    lost: Option<Sighting>,
    /// At most one for each `expect`.
    expects: Vec<Sighting>,
    /// Whether a limit came before the end of some row.
    is_undecided: bool,
}

#[derive(Clone, Copy)]
struct Sighting {
    /// The number of the combination of readings.
    row: usize,
    /// The place among the results, or among the `expect`s.
    column: usize,
}

impl Search<'_> {
    fn stream(&self, model: Model) -> Result<Stream> {
        Ok(Stream::new(model, self.options)?.without_hold().lenient())
    }

    fn run(&self, readings: Readings, effects: &mut Effects) -> Result<()> {
        let mut whole = self.stream(self.model.clone())?;
        let choices = whole.choices(self.inputs, readings)?;
        self.check_size(&choices)?;
        for (done, (id, rule)) in self.model.rules.iter().enumerate() {
            self.options.cancel.check()?;
            self.options.progress.report(format_args!("tried {done} of {} rules", self.model.rules.len()));
            let firing = self.firing(rule, &choices);
            let mut without = self.model.clone();
            without.revert(vec![Change::Rule(id, None)]);
            let seen = self.compare(&mut whole, &mut self.stream(without.clone())?, &firing)?;
            if seen.is_undecided {
                effects.stop = Some(Stop::MaxSteps);
            }
            if seen.greatest.is_some() || seen.lost.is_some() || !seen.expects.is_empty() {
                effects.rules.push(self.replay(id, &without, &seen, &firing)?);
            } else if !seen.is_undecided {
                effects.idle += 1;
            }
        }
        Ok(())
    }

    /// For each input, those of its choices that do not keep `rule` from firing. At the others it makes no difference.
    fn firing<'c>(&self, rule: &Rule, choices: &'c [Vec<Choice>]) -> Vec<Vec<&'c Choice>> {
        let may_fire = |input: VarId, choice: &Choice| {
            rule.fold(|node| match node {
                Folded::Is(premise) => premise.var != input || choice.matched.binary_search(&premise.term).is_ok(),
                Folded::And(operands) => !operands.contains(&false),
                Folded::Or(operands) => operands.contains(&true),
            })
        };
        let kept = |(&input, own): (&VarId, &'c Vec<Choice>)| own.iter().filter(|one| may_fire(input, one)).collect();
        self.inputs.iter().zip(choices).map(kept).collect()
    }

    fn check_size(&self, choices: &[Vec<Choice>]) -> Result<()> {
        let mut rows = 0.0;
        for (_, rule) in self.model.rules.iter() {
            self.options.cancel.check()?;
            rows += self.firing(rule, choices).iter().map(|own| own.len() as f64).product::<f64>();
            if rows > limits::ROWS as f64 {
                let error = Error::limit(format!("the rows to try are past the limit of {}", limits::ROWS));
                return Err(error.help("vary fewer inputs with --vary, or use --readings sets or fewer points"));
            }
        }
        Ok(())
    }

    /// Gives each combination of `choices` to both streams.
    fn compare(&self, whole: &mut Stream, without: &mut Stream, choices: &[Vec<&Choice>]) -> Result<Sightings> {
        let count: usize = choices.iter().map(Vec::len).product();
        let mut seen = Sightings::default();
        let (mut readings, mut old_rows, mut new_rows) = (Vec::new(), Vec::new(), Vec::new());
        for first in (0..count).step_by(BATCH) {
            for number in first..count.min(first + BATCH) {
                readings.clear();
                readings.extend(combination(choices, number).map(|choice| choice.reading.clone()));
                whole.push(None, &readings)?;
                without.push(None, &readings)?;
            }
            whole.flush_into(&mut old_rows)?;
            without.flush_into(&mut new_rows)?;
            for (number, (old, new)) in (first..).zip(old_rows.iter().zip(&new_rows)) {
                self.note(number, old, new, &mut seen);
            }
        }
        Ok(seen)
    }

    fn note(&self, row: usize, old: &Row, new: &Row, seen: &mut Sightings) {
        if [old, new].iter().any(|own| own.undecided || own.expects.contains(&None)) {
            seen.is_undecided = true;
            return;
        }
        for (column, results) in old.values.iter().zip(&new.values).enumerate() {
            match results {
                (old, new) if !self.tolerances[column].tells_apart(old, new) => {}
                (Some(Element::Number(old)), Some(Element::Number(new))) => {
                    if (old - new).abs() > seen.effect {
                        seen.effect = (old - new).abs();
                        seen.greatest = Some(Sighting { row, column });
                    }
                }
                _ => seen.lost = seen.lost.or(Some(Sighting { row, column })),
            }
        }
        for column in (0..old.expects.len()).filter(|&column| old.expects[column] != new.expects[column]) {
            if seen.expects.iter().all(|earlier| earlier.column != column) {
                seen.expects.push(Sighting { row, column });
            }
        }
    }

    /// Derives each sighting afresh, and reports what that gives.
    fn replay(&self, id: RuleId, without: &Model, seen: &Sightings, choices: &[Vec<&Choice>]) -> Result<RuleEffect> {
        let rule = self.model.rules.name(id);
        let unreplayed = || Error::unreplayed(format_args!("the effect of rule `{rule}`"));
        let cells = |row: usize| combination(choices, row).map(|choice| choice.cell.clone()).collect::<Vec<_>>();
        let readings = |row: usize| self.names.iter().cloned().zip(cells(row)).collect();
        let derive = |model: &Model, row: usize| -> Result<Row> {
            Ok(replay::row(model.clone(), self.names, &cells(row), self.options)?.0)
        };
        let shift = |Sighting { row, column }: Sighting| {
            let old = derive(self.model, row)?.values.swap_remove(column);
            let new = derive(without, row)?.values.swap_remove(column);
            if !self.tolerances[column].tells_apart(&old, &new) {
                return Err(unreplayed());
            }
            Ok(Shift {
                output: self.model.vars.name(self.results[column]).into(),
                old: old.as_ref().map(|old| old.printed_beside(new.as_ref())),
                new: new.as_ref().map(|new| new.printed_beside(old.as_ref())),
                readings: readings(row),
            })
        };
        let reversal = |&Sighting { row, column }: &Sighting| match (
            derive(self.model, row)?.expects[column],
            derive(without, row)?.expects[column],
        ) {
            (Some(held), Some(holds)) if held != holds => {
                let question = self.model.show_question(&self.model.expects[column]);
                Ok(Reversal { question, holds, readings: readings(row) })
            }
            _ => Err(unreplayed()),
        };
        Ok(RuleEffect {
            rule: rule.into(),
            effect: crate::text::printed(seen.effect),
            greatest: seen.greatest.map(shift).transpose()?,
            lost: seen.lost.map(shift).transpose()?,
            expects: seen.expects.iter().map(reversal).collect::<Result<_>>()?,
        })
    }
}
