//! Fuzzy sets held as the curves that make them, and turned into degrees only when they must be.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::elements::{Piece, Reply, Request};
use super::runtime::Runtime;
use super::shared::Tagged;
use super::tuning::Tuning;
use crate::Result;
use crate::model::{Curve, FuzzySet, ONE, Universe};

/// Up to this many elements, looking at each is quicker than anything else.
const NARROW: usize = 32;

/// The value of a variable at one step.
#[derive(Clone, Debug)]
pub enum State {
    /// The greatest of some curves, each cut off at its activation.
    Mixture(Arc<Universe>, SmallVec<[(Arc<Curve>, u32); 4]>),
    /// A reading at no element.
    Reading(f64),
}

impl State {
    pub fn of(curve: Result<Arc<Curve>, f64>) -> Self {
        curve.map_or_else(Self::Reading, |curve| {
            Self::Mixture(curve.universe.clone(), [(curve, ONE)].into_iter().collect())
        })
    }

    /// Whether its curves have as many elements as its universe.
    pub fn is_sound(&self) -> bool {
        !matches!(self, Self::Mixture(universe, parts) if parts.iter().any(|part| part.0.universe.len() != universe.len()))
    }
}

type Parts = [(Arc<Curve>, u32)];

fn degree(parts: &Parts, element: usize) -> u32 {
    parts.iter().fold(0, |degree, (curve, activation)| curve.at(element).min(*activation).max(degree))
}

fn pieces(parts: &Parts, block: &Range<usize>) -> Vec<(Piece, u32)> {
    parts.iter().filter_map(|(curve, activation)| Some((Piece::of(curve, block)?, *activation))).collect()
}

/// Elements at which two different mixtures are likely to differ.
fn landmarks(universe: &Universe, parts: &Parts) -> impl Iterator<Item = usize> {
    let positions = parts.iter().filter_map(|(curve, _)| curve.shape()).flat_map(|shape| shape.landmarks());
    positions.map(|x| universe.ascending(universe.rank(x).min(universe.len() - 1))).take(NARROW)
}

impl Runtime {
    pub fn render(&mut self, state: &State, tuning: &Tuning) -> Result<FuzzySet> {
        let (universe, parts) = match state {
            State::Reading(x) => return Ok(FuzzySet::Reading(*x)),
            State::Mixture(universe, parts) => (universe, parts),
        };
        if universe.len() <= NARROW.min(tuning.block) {
            return Ok(FuzzySet::of((0..universe.len()).map(|element| degree(parts, element)).collect()));
        }
        let mut degrees = Vec::with_capacity(universe.len());
        for reply in self.request(universe, parts, None, tuning)? {
            if let Reply::Degrees(block) = reply {
                degrees.extend(block);
            }
        }
        Ok(FuzzySet::of(degrees))
    }

    /// Equality of the fuzzy sets, whatever curves make them.
    pub fn equal(&mut self, a: &State, b: &State, tuning: &Tuning) -> Result<bool> {
        let (universe, a, b) = match (a, b) {
            (State::Reading(a), State::Reading(b)) => return Ok(a == b),
            (State::Mixture(universe, a), State::Mixture(other, b)) if universe.len() == other.len() => {
                (universe, a, b)
            }
            _ => return Ok(false),
        };
        let agree = |element| degree(a, element) == degree(b, element);
        if universe.len() <= NARROW.min(tuning.block) {
            return Ok((0..universe.len()).all(agree));
        }
        Ok(landmarks(universe, a).chain(landmarks(universe, b)).all(agree)
            && !self.request(universe, a, Some(b), tuning)?.contains(&Reply::Equal(false)))
    }

    /// The reply for each block, in order. A single block is not worth sending anywhere.
    fn request(
        &mut self,
        universe: &Universe,
        state: &Parts,
        other: Option<&Parts>,
        tuning: &Tuning,
    ) -> Result<Vec<Reply>> {
        let requests = tuning.blocks(0..universe.len()).map(|(number, block)| {
            let block = block.start..block.end.min(universe.len());
            (number, Request { state: pieces(state, &block), other: other.map(|other| pieces(other, &block)), block })
        });
        if universe.len() <= tuning.block {
            return Ok(requests.map(|(_, request)| request.reply(tuning.simd)).collect());
        }
        requests.for_each(|(number, request)| self.states.update(Tagged::new(number.into(), request), 1));
        let mut replies = self.crew.settle(&mut self.states, 1)?;
        replies.sort_unstable_by_key(|((number, _), _, _)| *number);
        Ok(replies.into_iter().map(|((_, reply), _, _)| reply).collect())
    }
}
