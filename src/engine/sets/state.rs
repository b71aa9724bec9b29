//! Fuzzy sets held as the curves that make them, and turned into degrees only when they must be.

use std::ops::Range;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::profile::Profile;
use crate::engine::tuning::Tuning;
use crate::model::{Curve, FuzzySet, Meaning, ONE};
use crate::parallel;

/// Up to this many elements, looking at each is quicker than anything else.
const NARROW: usize = 16;

/// So it is for mixtures of more than this many parts, unless their universe is wide.
const CROWDED: usize = 64;

/// What a term or a start value is.
#[derive(Clone)]
pub enum Outline {
    Set(Arc<Profile>),
    /// A reading at no element.
    Reading(f64),
}

impl Outline {
    pub fn new(curve: Meaning<Curve>, tuning: &Tuning) -> Self {
        curve.either(Self::Reading, |curve| Self::Set(Arc::new(Profile::new(curve, tuning))))
    }

    /// The degrees that it has, for the limit on them.
    pub fn size(&self) -> usize {
        if let Self::Set(profile) = self { profile.size() } else { 0 }
    }

    /// The elements outside which its degree is 0.
    pub fn support(&self) -> Range<usize> {
        if let Self::Set(profile) = self { profile.support() } else { 0..0 }
    }

    pub fn overlap(&self, term: &Self) -> u32 {
        match (self, term) {
            (Self::Set(own), Self::Set(term)) => own.overlap(term),
            (Self::Reading(x), Self::Set(term)) => term.curve.at_reading(*x),
            (_, Self::Reading(_)) => 0,
        }
    }

    pub fn state(&self) -> State<'_> {
        match self {
            Self::Set(profile) => State::mixture(profile.curve.universe.len(), [(self, ONE)].into_iter()),
            Self::Reading(x) => State::Reading(*x),
        }
    }
}

/// A curve, cut off at its activation.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    profile: &'a Profile,
    activation: u32,
}

/// The value of a variable at one step.
pub enum State<'a> {
    /// The greatest of some parts, over this many elements.
    Mixture { elements: usize, parts: SmallVec<[Part<'a>; 4]> },
    /// A reading at no element.
    Reading(f64),
}

impl<'a> State<'a> {
    /// The mixture of some terms, each with its activation.
    #[inline]
    pub fn mixture(elements: usize, terms: impl Iterator<Item = (&'a Outline, u32)>) -> Self {
        let mut parts = SmallVec::new();
        for (term, activation) in terms {
            if let Outline::Set(profile) = term {
                parts.push(Part { profile, activation });
            }
        }
        Self::Mixture { elements, parts }
    }

    pub fn render(&self, threads: usize) -> FuzzySet {
        /// The elements that one thread renders at a time.
        const RUN: usize = 1 << 16;
        let (elements, parts) = match self {
            Self::Reading(x) => return FuzzySet::Reading(*x),
            Self::Mixture { elements, parts } => (*elements, &parts[..]),
        };
        let mut degrees = vec![0; elements];
        if elements <= RUN {
            mix(parts, 0, &mut degrees);
        } else {
            parallel::map(threads, degrees.chunks_mut(RUN).enumerate().collect(), |(n, run)| mix(parts, n * RUN, run));
        }
        FuzzySet::of(degrees)
    }
}

/// Equality of the fuzzy sets, whatever curves make them.
impl PartialEq for State<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Reading(a), Self::Reading(b)) => a == b,
            (Self::Mixture { elements, parts: a }, Self::Mixture { elements: others, parts: b })
                if elements == others =>
            {
                let narrow = a.iter().chain(b).all(|part| part.profile.blocks().end <= 1);
                // Comparing by blocks looks at every pair of parts.
                let is_crowded = a.len().min(b.len()) > CROWDED && *elements <= a.len().min(b.len()) * 64;
                if (narrow && *elements <= NARROW) || is_crowded {
                    agree(a, b, 0..*elements)
                } else {
                    agree_by_blocks(a, b)
                }
            }
            _ => false,
        }
    }
}

#[inline]
fn mix(parts: &[Part<'_>], first: usize, state: &mut [u32]) {
    parts.iter().for_each(|part| part.profile.mix_into(part.activation, first, state));
}

#[inline]
fn agree(a: &[Part<'_>], b: &[Part<'_>], elements: Range<usize>) -> bool {
    let mut states: SmallVec<[u32; 2 * NARROW]> = smallvec![0; 2 * elements.len()];
    let (of_a, of_b) = states.split_at_mut(elements.len());
    mix(a, elements.start, of_a);
    mix(b, elements.start, of_b);
    of_a == of_b
}

/// Two mixtures are equal if no part of either stands out above the other. The blocks' bounds mostly show whether one
/// does, and only the blocks that they leave in doubt are compared element by element.
fn agree_by_blocks(a: &[Part<'_>], b: &[Part<'_>]) -> bool {
    let mut doubtful: Vec<Range<usize>> = Vec::new();
    for (parts, cover) in [(a, b), (b, a)] {
        let cover_bounds: Vec<_> = cover.iter().map(|part| (part.profile.bounds(), part.activation)).collect();
        for part in parts {
            // The same curve covers it up to its own activation, however steep it is.
            let twins = cover.iter().filter(|other| other.profile.curve.is_same(&part.profile.curve));
            let covered = twins.map(|twin| twin.activation).max().unwrap_or(0);
            if part.activation <= covered {
                continue;
            }
            let bounds = part.profile.bounds();
            for block in part.profile.blocks() {
                let height = bounds(block).greatest.min(part.activation);
                if height <= covered {
                    continue;
                }
                let (mut least, mut greatest) = (0, 0);
                for (bounds, activation) in &cover_bounds {
                    least = least.max(bounds(block).least.min(*activation));
                    greatest = greatest.max(bounds(block).greatest.min(*activation));
                }
                if height > greatest {
                    return false;
                } else if height > least {
                    doubtful.push(part.profile.elements(block));
                }
            }
        }
    }
    doubtful.sort_unstable_by_key(|elements| elements.start);
    doubtful.dedup();
    doubtful.into_iter().all(|elements| agree(a, b, elements))
}
