//! Answering `stable`, `cycle K` and `reach` from the groups' loops.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::driver::Engine;
use super::loops::Outcome;
use super::mixture::State;
use crate::Result;
use crate::model::{Condition, Model, Question};

/// Steps that are looked at one by one, and combinations of steps in different loops that are kept at once.
const SEARCH: usize = 1_000_000;

/// The first step at which a property holds.
pub enum Found {
    At(BigUint),
    Never,
    Unknown,
}

/// The steps at which the conditions on one group hold.
struct Hits {
    steps: Vec<bool>,
    /// From this step on they repeat.
    transient: Option<usize>,
}

impl Hits {
    fn at(&self, step: usize) -> bool {
        match self.transient {
            Some(transient) if step >= transient => {
                self.steps[transient + (step - transient) % (self.steps.len() - transient)]
            }
            _ => self.steps[step],
        }
    }
}

impl Engine {
    /// Ignores a `not` before the question.
    pub fn find(&mut self, model: &Model, question: &Question) -> Result<Found> {
        let whole = self.tally.whole();
        let found = match (question.distance(), &whole) {
            (Some(k), Some((transient, period))) => {
                let fits = !self.bounded || &k.0 + transient <= self.limit.into();
                if fits && k.0.is_multiple_of(period) { Found::At((*transient).into()) } else { Found::Never }
            }
            (Some(_), None) => Found::Never,
            (None, _) => self.reach(model, question.conditions())?,
        };
        let complete = whole.is_some() || (self.bounded && self.tally.out_of_memory == 0);
        Ok(if matches!(found, Found::Never) && !complete { Found::Unknown } else { found })
    }

    fn reach(&mut self, model: &Model, conditions: &[Condition]) -> Result<Found> {
        let mut by_group = BTreeMap::new();
        for condition in conditions {
            let group = self.tile_of[condition.var() as usize].map(|tile| self.tiles[tile].group);
            let hits: &mut Hits = by_group.entry(group).or_insert_with(|| match group.map(|id| &self.groups[id]) {
                None => Hits { steps: vec![true], transient: Some(0) },
                Some(group) => match group.outcome {
                    Some(Outcome::Closed { transient, period }) => {
                        Hits { steps: vec![true; transient + period], transient: Some(transient) }
                    }
                    _ => Hits { steps: vec![true; group.rows().min(self.limit) + 1], transient: None },
                },
            });
            self.narrow(model, condition, &mut hits.steps)?;
        }
        let all: Vec<Hits> = by_group.into_values().collect();
        let settled = all.iter().filter_map(|hits| hits.transient).max().unwrap_or(0);
        let loops = || all.iter().filter_map(|hits| Some((hits, hits.steps.len() - hits.transient?)));
        let common = loops().try_fold(1usize, |common, (_, period)| Some(common.lcm(&period)).filter(|n| *n <= SEARCH));
        let open = all.iter().filter(|hits| hits.transient.is_none()).map(|hits| hits.steps.len()).min();
        let end = open.unwrap_or(settled + common.unwrap_or(SEARCH));
        let end = if self.bounded { end.min(self.limit + 1) } else { end };
        if let Some(step) = (0..end).find(|&step| all.iter().all(|hits| hits.at(step))) {
            return Ok(Found::At(step.into()));
        }
        if open.is_some() || common.is_some() || (self.bounded && end > self.limit) {
            return Ok(Found::Never);
        }
        Ok(match coincide(loops().map(|(hits, period)| (0..period).map(|i| hits.at(settled + i)).collect())) {
            Found::At(offset) if self.bounded && &offset + settled > self.limit.into() => Found::Never,
            Found::At(offset) => Found::At(offset + settled),
            other => other,
        })
    }

    /// Clears the steps at which `condition` fails.
    fn narrow(&mut self, model: &Model, condition: &Condition, steps: &mut [bool]) -> Result<()> {
        let open = steps.iter_mut().enumerate().filter(|(_, hit)| **hit);
        match condition {
            Condition::Equals(var, value) => {
                let wanted = State::of(model.value_curve(*var, value).map(Arc::new));
                for (step, hit) in open {
                    let state = self.state(model, *var, step);
                    *hit = state.map_or(Ok(false), |state| self.runtime.equal(&state, &wanted, &self.tuning))?;
                }
            }
            Condition::AtLeast(proposition, _) | Condition::AtMost(proposition, _) => {
                self.require(model, proposition.term)?;
                open.for_each(|(step, hit)| {
                    *hit = self.matched(*proposition, step).is_some_and(|d| condition.admits(d))
                });
            }
        }
        Ok(())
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
