//! The terms and start values that are in use, and the overlap of each with each term of its universe.

use std::collections::BTreeSet;
use std::ops::Range;

use differential_dataflow::difference::IsZero;
use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::neighbours::Neighbours;
use super::state::Outline;
use crate::engine::records::{CurveId, Overlaps, Rank};
use crate::engine::tuning::Tuning;
use crate::id::IdVec;
use crate::model::{Hedges, Meaning, Model, SetId, Term, UniverseId};
use crate::{Cancel, Error, Result, limits, parallel};

/// The numbers of a term, which it keeps until they are reclaimed.
#[derive(Clone, Copy)]
pub struct Known {
    pub curve: CurveId,
    pub rank: Rank,
}

#[derive(Default)]
struct Entry {
    universe: UniverseId,
    /// `None` for the term of a dropped set, and for a number that is free or spare.
    outline: Option<Outline>,
    overlaps: Overlaps,
}

/// The curves of one universe.
#[derive(Default)]
struct Family {
    terms: IdVec<Rank, CurveId>,
    values: HashSet<CurveId>,
    /// The terms that have numbers.
    in_use: Vec<Term>,
    /// How many of those were left when numbers were last reclaimed.
    kept: usize,
    /// The numbers that were reclaimed. New terms take them, and with them their columns and premises in the dataflow.
    spare: Vec<Known>,
}

/// The overlaps are right whenever `update_overlaps` has succeeded since the last change to a curve.
pub struct Curves {
    entries: IdVec<CurveId, Entry>,
    free: Vec<CurveId>,
    families: IdVec<UniverseId, Family>,
    terms: IdVec<SetId, SmallVec<[(Hedges, Known); 1]>>,
    /// The curves that have changed since their overlaps were found, each with its rank if it is a term.
    stale: HashMap<CurveId, Option<Rank>>,
    /// The terms that have come into use since then.
    newcomers: Vec<Known>,
    /// The differences in the overlaps that the dataflow has not been told of.
    unsent: Vec<(CurveId, Overlaps)>,
    /// The degrees in all outlines.
    size: usize,
    tuning: Tuning,
    threads: usize,
}

impl Curves {
    pub fn new(tuning: Tuning, threads: usize) -> Self {
        let (entries, free, families, terms, stale, newcomers, unsent) = Default::default();
        Self { entries, free, families, terms, stale, newcomers, unsent, size: 0, tuning, threads }
    }

    pub fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    /// The numbers of a term that has been required.
    #[inline(always)]
    pub fn known(&self, term: Term) -> Known {
        self.find(term).expect("each term of a rule or a start has been required")
    }

    #[inline(always)]
    fn find(&self, term: Term) -> Option<Known> {
        self.terms.get(term.set)?.iter().find(|known| known.0 == term.hedges).map(|known| known.1)
    }

    /// `None` if the curve's set has been dropped.
    #[inline]
    pub fn outline(&self, curve: CurveId) -> Option<&Outline> {
        self.entries[curve].outline.as_ref()
    }

    pub fn overlap(&self, curve: CurveId, rank: Rank) -> u32 {
        self.entries[curve].overlaps.at(rank)
    }

    /// Returns the outline that was there.
    fn replace(&mut self, curve: CurveId, rank: Option<Rank>, outline: Option<Outline>) -> Option<Outline> {
        self.size += outline.as_ref().map_or(0, Outline::size);
        let old = std::mem::replace(&mut self.entries[curve].outline, outline);
        self.size -= old.as_ref().map_or(0, Outline::size);
        self.stale.insert(curve, rank);
        old
    }

    fn allocate(&mut self, universe: UniverseId) -> CurveId {
        let curve = self.free.pop().unwrap_or_else(|| self.entries.push(Entry::default()));
        self.entries[curve].universe = universe;
        self.families.entry(universe);
        curve
    }

    /// Brings a term into use, if it is not yet.
    pub fn require(&mut self, model: &Model, term: Term) -> Known {
        let known = self.find(term).unwrap_or_else(|| {
            let universe = model.sets.scope(term.set);
            let known = self.families.entry(universe).spare.pop().unwrap_or_else(|| {
                let curve = self.allocate(universe);
                Known { curve, rank: self.families[universe].terms.push(curve) }
            });
            self.families[universe].in_use.push(term);
            self.terms.entry(term.set).push((term.hedges, known));
            known
        });
        if self.outline(known.curve).is_none() {
            self.newcomers.push(known);
            self.replace(
                known.curve,
                Some(known.rank),
                Some(Outline::new(Meaning::Set(model.curve(term)), &self.tuning)),
            );
        }
        known
    }

    /// Frees the numbers of the terms whose sets are not needed, in each universe whose terms have doubled since that
    /// was last done. So an edit costs by the terms that are in use, and not by all that ever were.
    pub fn reclaim(&mut self, is_needed: impl Fn(SetId) -> bool) {
        let grown: BTreeSet<UniverseId> =
            self.newcomers.iter().map(|known| self.entries[known.curve].universe).collect();
        for universe in grown {
            let family = &mut self.families[universe];
            if family.in_use.len() < 2 * family.kept + self.tuning.idle_terms {
                continue;
            }
            let idle: Vec<Term> = family.in_use.extract_if(.., |term| !is_needed(term.set)).collect();
            family.kept = family.in_use.len();
            for term in idle {
                let known = self.known(term);
                self.terms[term.set].retain(|own| own.0 != term.hedges);
                self.replace(known.curve, Some(known.rank), None);
                self.families[universe].spare.push(known);
            }
        }
    }

    /// Takes the terms out of use again that have come into it since the overlaps were last found.
    pub fn retire_newcomers(&mut self) {
        for known in std::mem::take(&mut self.newcomers) {
            self.replace(known.curve, Some(known.rank), None);
        }
    }

    /// Follows an edit of `set`, and returns its terms that were in use, as they were.
    pub fn follow_set(&mut self, model: &Model, set: SetId) -> Vec<(CurveId, Outline)> {
        let mut replaced = Vec::new();
        for (hedges, known) in self.terms.get(set).cloned().unwrap_or_default() {
            if self.outline(known.curve).is_some() {
                let new = model
                    .sets
                    .get(set)
                    .map(|_| Outline::new(Meaning::Set(model.curve(Term { set, hedges })), &self.tuning));
                replaced.extend(self.replace(known.curve, Some(known.rank), new).map(|old| (known.curve, old)));
            }
        }
        replaced
    }

    pub fn add_value(&mut self, universe: UniverseId, outline: Outline) -> CurveId {
        let curve = self.allocate(universe);
        self.families[universe].values.insert(curve);
        self.replace(curve, None, Some(outline));
        curve
    }

    pub fn remove_value(&mut self, curve: CurveId) {
        self.families[self.entries[curve].universe].values.remove(&curve);
        self.replace(curve, None, None);
        self.free.push(curve);
    }

    /// Finds the overlaps that have changed. Past the limit on degrees it refuses, and looks at no element.
    pub fn update_overlaps(&mut self, cancel: &Cancel) -> Result<()> {
        let (size, limit) = (self.size, self.tuning.stored_degrees);
        if size > limit {
            let error =
                Error::limit(format!("the sets and start values have {size} degrees, past the limit of {limit}"));
            return Err(error.help("use fewer elements or fewer sets"));
        }
        if self.stale.is_empty() {
            return Ok(());
        }
        let stale = &self.stale;
        // A term that has changed has other overlaps with every curve of its universe.
        let mut ranks: HashMap<UniverseId, BTreeSet<Rank>> = HashMap::new();
        for (&curve, &rank) in stale {
            if let Some(rank) = rank {
                ranks.entry(self.entries[curve].universe).or_default().insert(rank);
            }
        }
        let mut curves: Vec<CurveId> = stale.keys().copied().collect();
        for family in ranks.keys().map(|&universe| &self.families[universe]) {
            curves.extend(family.terms.as_slice().iter().chain(&family.values));
        }
        curves.sort_unstable();
        curves.dedup();
        let near = self.ranks_near(&curves)?;
        for &curve in stale.keys() {
            cancel.check()?;
            if let Some(Outline::Set(profile)) = self.outline(curve) {
                profile.prepare(self.threads);
            }
        }
        let overlaps_of = |(curve, near): &(CurveId, Range<u32>)| {
            let Entry { universe, outline: Some(outline), overlaps } = &self.entries[*curve] else {
                return Overlaps::default();
            };
            let (terms, is_stale) = (&self.families[*universe].terms, stale.contains_key(curve));
            let overlap = |rank: Rank| match self.outline(terms[rank]) {
                Some(term) if is_stale || ranks[universe].contains(&rank) => outline.overlap(term),
                Some(_) => overlaps.at(rank),
                None => 0,
            };
            Overlaps::new(Rank(near.start), near.clone().map(Rank).map(overlap))
        };
        let found = parallel::map(self.threads, near.chunks(256).collect(), |run| {
            run.iter().take_while(|_| !cancel.is_cancelled()).map(overlaps_of).collect::<Vec<_>>()
        });
        cancel.check()?;
        self.newcomers.clear();
        self.stale = HashMap::new();
        for (curve, overlaps) in curves.iter().zip(found.into_iter().flatten()) {
            let difference = overlaps.minus(&self.entries[*curve].overlaps);
            if !difference.is_zero() {
                self.unsent.push((*curve, difference));
                self.entries[*curve].overlaps = overlaps;
            }
        }
        Ok(())
    }

    /// For each curve, the ranks of the terms that it may overlap. It refuses too many before any is worked out.
    fn ranks_near(&self, curves: &[CurveId]) -> Result<Vec<(CurveId, Range<u32>)>> {
        /// Up to this many terms, trying each is quicker than sorting them.
        const FEW: usize = 16;
        let (mut found, mut pairs) = (Vec::with_capacity(curves.len()), 0);
        let mut neighbours: HashMap<UniverseId, Neighbours> = HashMap::new();
        for &curve in curves {
            let Entry { universe, outline, .. } = &self.entries[curve];
            let terms = &self.families[*universe].terms;
            let supports = terms.ids().filter_map(|rank| Some((rank, self.outline(terms[rank])?.support())));
            let near = match outline {
                Some(Outline::Set(profile)) if terms.len() > FEW => neighbours
                    .entry(*universe)
                    .or_insert_with(|| Neighbours::new(supports))
                    .ranks_near(&profile.support()),
                _ => 0..terms.len() as u32,
            };
            pairs += near.len();
            if pairs > limits::OVERLAPS {
                let message =
                    format!("the sets make more pairs that may overlap than the limit of {}", limits::OVERLAPS);
                return Err(Error::limit(message).help("use fewer sets, or declare narrow ones in their order"));
            }
            found.push((curve, near));
        }
        Ok(found)
    }

    /// The differences in the overlaps since this was last asked.
    pub fn take_differences(&mut self) -> Vec<(CurveId, Overlaps)> {
        std::mem::take(&mut self.unsent)
    }
}
