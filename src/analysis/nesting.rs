//! Which of the sets that rules name lie within which others.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use crate::model::{Hedge, Hedges, Membership, Model, Sampled, SetId, Shape, Term, UniverseId};

/// How one set stands to another, on the elements.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub is_within: bool,
    /// Neither is empty, and they have no element in common.
    pub is_apart: bool,
}

pub struct Nesting<'a> {
    model: &'a Model,
    comparisons: HashMap<(Term, Term), Comparison>,
    /// For the universes that have been asked about: each used set, with the others that it lies within.
    supersets: HashMap<UniverseId, HashMap<SetId, Vec<SetId>>>,
}

impl<'a> Nesting<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, comparisons: HashMap::new(), supersets: HashMap::new() }
    }

    pub fn compare(&mut self, a: Term, b: Term) -> Comparison {
        if a == b {
            return Comparison { is_within: true, is_apart: false };
        }
        *self.comparisons.entry((a, b)).or_insert_with(|| {
            let [a, b] = [a, b].map(|term| Sampled::of(&self.model.curve(term)));
            Comparison {
                is_within: a.members().all(|(element, degree)| degree <= b.at(element)),
                is_apart: a.overlap(&b) == 0 && !a.is_empty() && !b.is_empty(),
            }
        })
    }

    /// The terms that every value matches at least as well as `term`, itself among them. Each pair of sets that is
    /// looked at costs one of `budget`.
    pub fn implied(&mut self, term: Term, budget: &mut u64) -> Vec<Term> {
        let is_lowered = Hedges::NONE.then(Hedge::Very).is_ok_and(|very| term.hedges == very);
        if term.hedges != Hedges::NONE && !is_lowered {
            return vec![term];
        }
        let universe = self.model.sets.scope(term.set);
        if !self.supersets.contains_key(&universe) {
            let found = self.find_supersets(universe, budget);
            self.supersets.insert(universe, found);
        }
        let sets = self.supersets[&universe].get(&term.set).into_iter().flatten().copied();
        sets.chain(is_lowered.then_some(term.set)).map(Term::plain).chain([term]).collect()
    }

    /// A set lies within another only if its hull does, so a sweep over the hulls finds all the candidates.
    fn find_supersets(&mut self, universe: UniverseId, budget: &mut u64) -> HashMap<SetId, Vec<SetId>> {
        let mut by_start: BTreeMap<i64, Vec<(i64, SetId)>> = BTreeMap::new();
        for set in self.model.sets_in(universe).filter(|&set| self.model.is_used(set)) {
            let [start, end] = self.hull(set).map(ordered);
            by_start.entry(start).or_default().push((end, set));
        }
        let (mut begun, mut found) = (BTreeSet::new(), HashMap::<SetId, Vec<SetId>>::new());
        for sets in by_start.into_values() {
            begun.extend(sets.iter().copied());
            for (end, set) in sets {
                for &(_, other) in begun.range((end, SetId(0))..).filter(|other| other.1 != set) {
                    // A comparison is remembered, so it costs more than looking at a pair of rules.
                    *budget = budget.saturating_sub(16);
                    if *budget == 0 {
                        return found;
                    }
                    if self.is_within(set, other) {
                        found.entry(set).or_default().push(other);
                    }
                }
            }
        }
        found
    }

    fn hull(&self, set: SetId) -> [f64; 2] {
        if let Membership::Shape(shape) = &self.model.sets[set] {
            // A curved shape is only known to lie within its equals.
            return shape.corners().map_or([shape.parameters[0]; 2], |[left, .., right]| [left, right]);
        }
        let sampled = Sampled::of(&self.model.curve(Term::plain(set)));
        let mut elements = sampled.members().map(|(element, _)| element as f64);
        let first = elements.next();
        [first.unwrap_or(f64::INFINITY), elements.last().or(first).unwrap_or(f64::NEG_INFINITY)]
    }

    /// For readings too, which see a shape between the elements.
    fn is_within(&mut self, a: SetId, b: SetId) -> bool {
        let corners = |shape: &Shape| shape.corners().map(|[a, b, c, d]| [a, b, -c, -d, -shape.height]);
        match (&self.model.sets[a], &self.model.sets[b]) {
            (Membership::Shape(p), Membership::Shape(q)) => {
                p == q || corners(p).zip(corners(q)).is_some_and(|(p, q)| p.iter().zip(q).all(|(p, q)| *p >= q))
            }
            (Membership::Shape(_), _) | (_, Membership::Shape(_)) => false,
            _ => self.compare(Term::plain(a), Term::plain(b)).is_within,
        }
    }
}

/// An integer that sorts as `x` does.
fn ordered(x: f64) -> i64 {
    let size = x.abs().to_bits() as i64;
    if x < 0.0 { -size } else { size }
}
