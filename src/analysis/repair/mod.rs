//! The fewest edits that make questions hold. All sets of one edit are tried, then all of two, and so on.

mod branch;
mod edits;

use std::borrow::Cow;
use std::ops::ControlFlow;

use serde::Serialize;

use self::branch::{Branch, Findings, Goal};
use super::trials::Trials;
use super::{Stop, replay};
use crate::cancel::unless_cancelled;
use crate::model::{Condition, Question};
use crate::{Error, Model, Options, Result, limits, parallel, plural};

/// The last edits that a thread takes on at once.
const BATCH: usize = 64;

/// What one edit of a repair does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EditKind {
    /// It drops a rule.
    Drop,
    /// It puts another set of the same universe into one conclusion.
    Conclusion,
    /// It puts another set of the same universe into one premise.
    Premise,
}

/// What a repair may consist of. Start from `Allowance::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Allowance {
    /// All three by default.
    pub kinds: Vec<EditKind>,
    /// The most edits in one repair. The default is 2.
    pub max_edits: usize,
    /// The most repairs that are listed. The default is 100.
    pub max_repairs: usize,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { kinds: vec![EditKind::Drop, EditKind::Conclusion, EditKind::Premise], max_edits: 2, max_repairs: 100 }
    }
}

/// One way to make the questions hold. It has been derived.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Repair {
    /// To be applied in this order.
    pub edits: Vec<String>,
}

/// The repairs of the least size. As JSON it has `size`, `complete` and `repairs`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Repairs {
    /// The edits in each: 0 if the questions already hold, and `None` if no repair was found.
    pub size: Option<usize>,
    /// Whether no smaller repair exists, and none of this size is missing.
    pub complete: bool,
    /// Why not.
    #[serde(skip)]
    pub stop: Option<Stop>,
    /// In the order of the rules.
    pub repairs: Vec<Repair>,
    /// Whether `check --readings` could ask the questions of every sequence of readings.
    #[serde(skip)]
    pub(crate) suits_readings: bool,
}

/// Finds the fewest edits that make `question` hold, or else every `expect`, on [`Options::workers`] threads.
///
/// ```
/// use gradus::analysis::{self, Allowance};
///
/// let mut market = gradus::Model::load("examples/market.rules")?;
/// let found = analysis::repair(&market, Some("stable"), &Allowance::default(), &gradus::Options::default())?;
/// market.edit(&found.repairs[0].edits.join("\n"))?;
/// assert_eq!(gradus::Derivation::new(market)?.period(), Some(1.into()));
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn repair(model: &Model, question: Option<&str>, allowance: &Allowance, options: &Options) -> Result<Repairs> {
    let questions =
        question.map_or_else(|| Ok(model.expects.clone()), |text| model.question(text).map(|one| vec![one]))?;
    if questions.is_empty() {
        let error = Error::invalid("there is no question, and the model has no `expect`");
        return Err(error.help("ask one, such as `stable`"));
    }
    let part = match questions.iter().any(|question| question.distance().is_some()) {
        true => Cow::Borrowed(model),
        false => {
            Cow::Owned(model.part_of_whole_rules(questions.iter().flat_map(Question::conditions).map(Condition::var)))
        }
    };
    let in_part = |question| part.question(&model.show_question(question));
    let goal = Goal { questions: &questions.iter().map(in_part).collect::<Result<Vec<_>>>()?, allowance };
    let mut findings = Findings::default();
    if unless_cancelled(search(goal, &Trials::new(&part, options)?, options, &mut findings))?.is_none() {
        findings.stop = Some(Stop::Cancelled);
    }
    let Findings { mut repairs, stop, .. } = findings;
    let (size, stop) =
        (repairs.first().map(Vec::len), stop.or((repairs.len() > allowance.max_repairs).then_some(Stop::MaxRepairs)));
    let stop = stop.filter(|_| size != Some(0));
    repairs.truncate(if size == Some(0) { 0 } else { allowance.max_repairs });
    repairs.sort_unstable();
    let repairs = repairs.iter().map(|edits| Repair { edits: edits::show(&part, edits) }).collect();
    let suits_readings = questions.iter().all(|question| model.suits_readings(question));
    Ok(Repairs { size, complete: stop.is_none(), stop, repairs, suits_readings })
}

fn search(goal: Goal<'_>, trials: &Trials<'_>, options: &Options, findings: &mut Findings) -> Result<()> {
    if trials.lend(|derivation| goal.is_met(derivation, findings))? {
        findings.repairs.push(Vec::new());
        return Ok(());
    }
    for size in 1..=goal.allowance.max_edits {
        findings.has_deeper = false;
        let choices = trials.lend(|derivation| goal.choices(derivation, &Branch::default(), size, findings))?;
        check_size(choices.len(), size)?;
        let batch = if size == 1 { BATCH } else { 1 };
        let explore = |&first: &usize| {
            let (places, mut found) = (first..choices.len().min(first + batch), Findings::default());
            let explored = trials
                .lend(|derivation| goal.explore(derivation, &Branch::default(), (&choices, places), size, &mut found));
            let replayed = replay_all(goal, trials.model, &mut found, options);
            (first, found, replayed.and(explored))
        };
        let mut outcome = Ok(());
        parallel::pipeline(
            options.workers,
            &Vec::from_iter((0..choices.len()).step_by(batch)),
            explore,
            |(first, found, ended)| {
                findings.repairs.extend(found.repairs);
                (findings.stop, outcome) = (findings.stop.or(found.stop), ended);
                findings.has_deeper |= found.has_deeper;
                let (repairs, edits) = (plural(findings.repairs.len(), "repair"), plural(size, "edit"));
                options
                    .progress
                    .report(format_args!("{repairs} of {edits}, after {first} of {} first edits", choices.len()));
                let goes_on = outcome.is_ok() && findings.repairs.len() <= goal.allowance.max_repairs;
                if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        outcome?;
        if !findings.repairs.is_empty() || !findings.has_deeper {
            break;
        }
    }
    Ok(())
}

/// Replays the repairs that were found. If that is cancelled, those that it has not come to are left out.
fn replay_all(goal: Goal<'_>, model: &Model, found: &mut Findings, options: &Options) -> Result<()> {
    let questions: Vec<String> = goal.questions.iter().map(|question| model.show_question(question)).collect();
    for mut ordered in std::mem::take(&mut found.repairs) {
        ordered.sort_unstable();
        replay::repair(model, &edits::show(model, &ordered), &questions, options)?;
        found.repairs.push(ordered);
    }
    Ok(())
}

fn check_size(choices: usize, size: usize) -> Result<()> {
    let sets: f64 = (0..size).map(|taken| choices.saturating_sub(taken) as f64 / (taken + 1) as f64).product();
    if sets <= limits::REPAIR_TRIALS {
        return Ok(());
    }
    let (fewer, limit) = (plural(size - 1, "edit"), limits::REPAIR_TRIALS);
    let error = Error::limit(format!(
        "no repair has up to {fewer}, and the {sets:.0e} ways to make {size} are past the limit of {limit:.0e}"
    ));
    Err(error.help("choose fewer kinds with --kinds, or ask about fewer variables"))
}
