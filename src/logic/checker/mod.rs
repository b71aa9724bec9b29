//! Checking a certificate. `docs/logic.md` gives the format and the calculus.

mod derived;
mod lines;
mod resolution;

use std::fmt::Display;
use std::io::{BufRead, BufReader};

use self::lines::{Lines, Rereadable};
use super::rule_base::{Claim, check_question};
use super::steps::{self, VERSION_1, VERSION_2};
use crate::model::{Condition, Question, VarId};
use crate::{Cancel, Model, Result, quote};

/// What `recheck` found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The certificate proves the question.
    Accepted,
    /// It does not. This is the first line that fails, and why.
    Rejected(usize, String),
}

/// A certificate that has been accepted.
#[derive(Clone, Debug)]
pub struct Proof {
    /// What it is about, unless that is the whole model.
    pub(super) part: Option<Model>,
    pub(super) question: String,
    pub(super) extent: Extent,
    is_at_midpoints: bool,
}

impl Proof {
    /// A sentence about the model that it holds for, if that is not quite the one that was given.
    pub fn caveat(&self) -> Option<&'static str> {
        self.is_at_midpoints.then_some(
            "But that holds for the FCL file's outputs at midpoints, where older versions of gradus sampled them. It \
             may not hold at the left edges, where they are sampled now, so prove the question again.",
        )
    }
}

/// The steps that a certificate goes through.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub looped: Option<Loop>,
    pub steps: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub transient: usize,
    pub period: usize,
}

/// Where and why a certificate fails.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Rejection {
    /// The first line that fails.
    pub line: usize,
    /// Why it does.
    pub error: String,
}

type Checked<T> = Result<T, String>;

/// Checks that `certificate` proves `question` of `model`: of the steps 0 to `steps`, or else of the endless derivation.
pub fn recheck(model: &Model, question: &str, steps: Option<usize>, certificate: &str) -> Result<Verdict> {
    recheck_unless(model, question, steps, certificate, &Cancel::new())
}

/// As [`recheck`], unless it is cancelled first.
pub fn recheck_unless(
    model: &Model,
    question: &str,
    steps: Option<usize>,
    certificate: &str,
    cancel: &Cancel,
) -> Result<Verdict> {
    let outcome = recheck_from(model, question, steps, certificate.as_bytes(), cancel)?;
    Ok(outcome.map_or_else(|Rejection { line, error }| Verdict::Rejected(line, error), |_| Verdict::Accepted))
}

/// As [`recheck_unless`], for a certificate that is read as it is checked. One about an FCL file is also kept in
/// memory, to check it again with the [midpoints](Proof::caveat) if it fails.
pub fn recheck_from(
    model: &Model,
    question: &str,
    steps: Option<usize>,
    certificate: impl BufRead,
    cancel: &Cancel,
) -> Result<Result<Proof, Rejection>> {
    let Some(former) = model.at_midpoints() else { return judge(model, question, steps, certificate, cancel) };
    let mut certificate = Rereadable::new(certificate);
    let outcome = judge(model, question, steps, BufReader::new(&mut certificate), cancel)?;
    let Err(rejection) = outcome else { return Ok(outcome) };
    Ok(match judge(&former, question, steps, certificate.again(), cancel)? {
        Ok(proof) => Ok(Proof { part: proof.part.or(Some(former)), is_at_midpoints: true, ..proof }),
        // The model that it got further with is the one that it was meant for.
        Err(other) => Err(if other.line > rejection.line { other } else { rejection }),
    })
}

fn judge(
    model: &Model,
    question: &str,
    steps: Option<usize>,
    mut certificate: impl BufRead,
    cancel: &Cancel,
) -> Result<Result<Proof, Rejection>> {
    let (question, mut lines) = (model.question(question)?, Lines::new(&mut certificate, cancel));
    let outcome = check(model, &question, steps, &mut lines);
    cancel.check()?;
    lines.failure.map_or_else(|| Ok(outcome.map_err(|error| Rejection { line: lines.number, error })), Err)
}

fn require(holds: bool, cause: impl Display) -> Checked<()> {
    if holds { Ok(()) } else { Err(cause.to_string()) }
}

fn number<T: std::str::FromStr>(word: Option<&str>) -> Checked<T> {
    word.and_then(|word| word.parse().ok()).ok_or_else(|| "expected a number".into())
}

fn check(model: &Model, question: &Question, asked: Option<usize>, lines: &mut Lines<'_>) -> Checked<Proof> {
    let is_derived = match lines.next() {
        Some(VERSION_1) => false,
        Some(VERSION_2) => true,
        _ => return Err(format!("expected `{VERSION_2}` or `{VERSION_1}`")),
    };
    let text = model.show_question(question);
    let claimed = lines.next().and_then(|line| line.strip_prefix("question "));
    require(claimed == Some(&text), format_args!("this is no certificate for `{text}`"))?;
    check_question(model, question).map_err(|error| error.brief())?;

    let (mut heading, mut part) = (lines.next().unwrap_or_default().to_owned(), None);
    if let Some(names) = heading.strip_prefix("part ").filter(|_| is_derived) {
        part = Some(model.part(check_part(model, question, names)?));
        heading = lines.next().unwrap_or_default().to_owned();
    }
    let (model, mut looped) = (part.as_ref().unwrap_or(model), None);
    let question = model.question(&text).map_err(|error| error.brief())?;
    if let Some((transient, period)) = heading.strip_prefix("loop ").and_then(|rest| rest.split_once(' ')) {
        let (transient, period) = (number::<u32>(Some(transient))? as usize, number::<u32>(Some(period))? as usize);
        require(period >= 1, "a period is at least 1")?;
        if !is_derived {
            resolution::refute(model, Claim::Repeats(transient), transient + period, lines)?;
        }
        (looped, heading) = (Some(Loop { transient, period }), lines.next().unwrap_or_default().to_owned());
    }
    let extent = Extent {
        looped,
        steps: number::<u32>(Some(heading.strip_prefix("steps ").ok_or("expected `steps N`")?))? as usize,
    };
    check_extent(&question, extent, asked)?;
    match is_derived {
        true => check_derived(model, &question, extent, lines)?,
        false => resolution::refute(model, Claim::Question(&question), extent.steps, lines)?,
    }
    require(lines.next().is_none(), "there is more after the empty clause")?;
    Ok(Proof { part, question: text, extent, is_at_midpoints: false })
}

/// A part that reads nothing outside itself goes through the same states alone as within the whole.
fn check_part(model: &Model, question: &Question, names: &str) -> Checked<Vec<VarId>> {
    let names = model.variables_in(names).map_err(|error| error.brief())?;
    let mut vars: Vec<VarId> = names.iter().filter_map(|name| model.vars.find(name)).collect();
    vars.sort_unstable();
    let is_outside = |var: &VarId| vars.binary_search(var).is_err();
    // Where the whole repeats, each part does. But a part can repeat while the whole does not.
    require(question.negated || question.distance().is_none(), "a part cannot show that the whole repeats")?;
    if let Some(var) = question.conditions().iter().map(Condition::var).find(is_outside) {
        return Err(format!("the question is about `{}`, which is not in the part", quote(model.vars.name(var))));
    }
    match vars.iter().flat_map(|&var| model.sources(var)).find(is_outside) {
        Some(var) => Err(format!("the part reads `{}`, which is not in it", quote(model.vars.name(var)))),
        None => Ok(vars),
    }
}

/// K for `cycle K`, 1 for `stable` and 0 for `reach`. One that does not fit is past every horizon.
pub fn distance(question: &Question) -> usize {
    question.distance().map_or(0, |k| k.to_usize().unwrap_or(usize::MAX))
}

fn check_extent(question: &Question, Extent { looped, steps }: Extent, asked: Option<usize>) -> Checked<()> {
    if !question.negated {
        let is_within = asked.is_none_or(|asked| steps <= asked);
        return require(is_within, format_args!("it takes {steps} steps, which is more than were asked about"));
    }
    // What has not happened by the end of the loop, and K steps past its start, never will.
    let for_good = looped
        .is_some_and(|Loop { transient, period }| steps >= transient.saturating_add(period.max(distance(question))));
    require(
        for_good || asked.is_some_and(|asked| asked <= steps),
        format_args!("{steps} steps are too few to rule it out"),
    )
}

fn check_derived(
    model: &Model,
    question: &Question,
    Extent { looped, steps }: Extent,
    lines: &mut Lines<'_>,
) -> Checked<()> {
    steps::check_size(model, steps).map_err(|error| error.brief())?;
    let (history, k) = (derived::follow(model, question, steps, lines)?, distance(question));
    let are_equal = |a: usize, b: usize| b <= steps && history.same_as[a] == history.same_as[b];
    if let Some(Loop { transient, period }) = looped {
        require(lines.next() == Some("repeats"), "expected `repeats`")?;
        require(
            are_equal(transient, transient + period),
            format_args!("the state at time {transient} does not come again {period} later"),
        )?;
    }
    let shows = |time: &usize| are_equal(*time, time.saturating_add(k)) && history.is_met[*time];
    if question.negated {
        require(lines.next() == Some("never"), "expected `never`")?;
        return (0..=steps).find(shows).map_or(Ok(()), |time| Err(format!("time {time} shows otherwise")));
    }
    let time: usize =
        number(Some(lines.next().and_then(|line| line.strip_prefix("holds ")).ok_or("expected `holds T`")?))?;
    require(shows(&time), format_args!("it does not hold at time {time} within these steps"))
}
