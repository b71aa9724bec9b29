//! Answering `stable`, `cycle K` and `reach` from the loops.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::loops::{Ending, Loops, Verdict};
use super::reader::Reader;
use crate::Result;
use crate::engine::records::{Loop, Step};
use crate::engine::sets::Outline;
use crate::model::{Condition, Model, Question, Term, Value, VarId};

/// Steps that are looked at one by one, and combinations of steps in different loops that are kept at once.
const SEARCH: usize = 1_000_000;

/// The first step at which a property holds.
pub enum Found {
    At(BigUint),
    Never,
    Unknown,
}

/// The steps at which one condition holds.
pub struct Hits {
    /// For each step up to the end of the loop's first turn.
    steps: Vec<bool>,
    transient: usize,
    /// Whether its loop is too long to have been followed. It then claims no hit after its steps.
    is_cut: bool,
}

impl Hits {
    /// `steps` end where the loop that begins at `transient` has made one turn, or else earlier.
    pub fn new(mut steps: Vec<bool>, transient: usize, is_cut: bool) -> Self {
        let transient = if is_cut { steps.len() } else { transient };
        steps.extend(is_cut.then_some(false));
        Self { steps, transient, is_cut }
    }

    fn of(condition: &Condition, loops: &Loops, reader: &mut Reader<'_>) -> Result<Self> {
        let (var, values) = (condition.var(), reader.values);
        let repeat = loops.of(var).unwrap_or(Loop::INPUT);
        let steps = 0..repeat.again();
        let steps = reader.dataflow.read(var, |track, _| match condition {
            Condition::Equals(_, value) => {
                let known = match value {
                    Value::Set(set) => values.curves.outline(values.curves.known(Term::plain(*set)).curve).cloned(),
                    _ => None,
                };
                let wanted =
                    known.unwrap_or_else(|| Outline::new(values.model.value_curve(var, value), values.curves.tuning()));
                steps.map(|step| values.state(var, track, step) == wanted.state()).collect()
            }
            Condition::AtLeast(proposition, _) | Condition::AtMost(proposition, _) => {
                let rank = values.curves.known(proposition.term).rank;
                steps.map(|step| condition.admits(values.matched(var, rank, track, step))).collect()
            }
            Condition::Number(..) => unreachable!("the hits of a number are given"),
        })?;
        Ok(Self::new(steps, repeat.first as usize, false))
    }

    fn period(&self) -> usize {
        self.steps.len() - self.transient
    }

    fn at(&self, step: usize) -> bool {
        self.steps[if step < self.transient { step } else { self.transient + (step - self.transient) % self.period() }]
    }
}

/// Ignores a `not` before the question, whose terms must have been required. `numbers` are the hits of its
/// conditions on numbers.
pub fn find(
    question: &Question,
    numbers: Vec<Hits>,
    verdict: &Verdict,
    loops: &Loops,
    reader: &mut Reader<'_>,
) -> Result<Found> {
    let is_cut =
        numbers.iter().any(|hits| hits.is_cut && verdict.last_known.is_none_or(|last| hits.transient <= last as usize));
    let is_followed = numbers.iter().all(|hits| !hits.is_cut);
    let found = match (question.distance(), &verdict.closed) {
        (Some(k), Some(closed)) => {
            let fits = verdict.last_known.is_none_or(|last| &k.0 + closed.transient <= last.into());
            if fits && k.0.is_multiple_of(&closed.period) { Found::At(closed.transient.into()) } else { Found::Never }
        }
        (Some(_), None) => Found::Never,
        (None, _) => {
            let conditions = question.conditions();
            let of_sets = conditions.iter().filter(|condition| !matches!(condition, Condition::Number(..)));
            let hits: Vec<Hits> = of_sets
                .map(|c| Hits::of(c, loops, reader))
                .chain(numbers.into_iter().map(Ok))
                .collect::<Result<_>>()?;
            match (reach(&hits, verdict.last_known), verdict.last_known) {
                // The loops that the question is about may have closed although another has not.
                (Found::Never, Some(limit)) if verdict.ending == Ending::StepLimit && is_followed => {
                    let vars = conditions.iter().map(Condition::var).collect();
                    if have_closed(vars, reader.values.model, loops, limit) { reach(&hits, None) } else { Found::Never }
                }
                (found, _) => found,
            }
        }
    };
    let complete = matches!(verdict.ending, Ending::Loop | Ending::Horizon) && !is_cut;
    Ok(if matches!(found, Found::Never) && !complete { Found::Unknown } else { found })
}

/// Whether these variables, and all that they depend on, have proved loops within the limit.
fn have_closed(vars: Vec<VarId>, model: &Model, loops: &Loops, limit: Step) -> bool {
    let has_closed = |var: VarId| loops.is_proved(var) && loops.of(var).is_none_or(|own| own.again() <= limit + 1);
    vars.iter().all(|&var| has_closed(var)) && model.with_sources(vars).into_iter().all(has_closed)
}

/// The first step, up to `last`, at which all the conditions hold.
fn reach(all: &[Hits], last: Option<Step>) -> Found {
    let last = last.map(|last| last as usize);
    let settled = all.iter().map(|hits| hits.transient).max().unwrap_or(0);
    let common = all.iter().try_fold(1usize, |common, hits| Some(common.lcm(&hits.period())).filter(|n| *n <= SEARCH));
    let searched = settled + common.unwrap_or(SEARCH);
    let end = last.map_or(searched, |last| searched.min(last + 1));
    if let Some(step) = (0..end).find(|&step| all.iter().all(|hits| hits.at(step))) {
        return Found::At(step.into());
    }
    if common.is_some() || last.is_some_and(|last| end > last) {
        return Found::Never;
    }
    match coincide(all.iter().map(|hits| (0..hits.period()).map(|offset| hits.at(settled + offset)).collect())) {
        Found::At(offset) if last.is_some_and(|last| &offset + settled > last.into()) => Found::Never,
        Found::At(offset) => Found::At(offset + settled),
        other => other,
    }
}

/// The least offset that is a hit in every loop, by the Chinese remainder theorem.
fn coincide(loops: impl Iterator<Item = Vec<bool>>) -> Found {
    let mut loops: Vec<Vec<bool>> = loops.filter(|hits| hits.contains(&false)).collect();
    loops.sort_by_key(|hits| hits.iter().filter(|hit| **hit).count());
    let (mut offsets, mut modulus) = (vec![BigUint::zero()], BigUint::from(1u8));
    for hits in loops {
        let period = hits.len();
        let within = |n: &BigUint| (n % period).to_usize().unwrap_or(0);
        let (shift, mut next) = (within(&modulus), Vec::new());
        let turns = period / period.gcd(&shift);
        if offsets.len().saturating_mul(turns) > 1000 * SEARCH {
            return Found::Unknown;
        }
        for offset in &offsets {
            let first = within(offset);
            next.extend(
                (0..turns).filter(|turn| hits[(first + turn * shift) % period]).map(|turn| offset + &modulus * turn),
            );
            if next.len() > SEARCH {
                return Found::Unknown;
            }
        }
        (offsets, modulus) = (next, modulus * turns);
    }
    offsets.into_iter().min().map_or(Found::Never, Found::At)
}
