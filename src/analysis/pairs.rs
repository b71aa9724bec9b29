//! Rules that are redundant beside another, or in conflict with it.

use std::hash::BuildHasher;

use hashbrown::HashMap;

use crate::model::{
    Folded, Hedge, Hedges, Membership, Model, Proposition, Rule, RuleId, Shape, Term, UniverseId, VarId,
};

/// A condition as a tree.
enum Tree {
    Is(Proposition),
    And(Vec<Tree>),
    Or(Vec<Tree>),
}

pub enum Relation {
    /// The first adds nothing to the second.
    Redundant(RuleId, RuleId),
    Conflict(RuleId, RuleId, VarId),
}

pub struct Pairs<'a> {
    model: &'a Model,
    /// Whether the first lies within the second on the elements, and whether they are apart.
    sets: HashMap<(Term, Term), (bool, bool)>,
    /// Whether any set of a universe lies within another.
    nested: HashMap<UniverseId, bool>,
    /// The pairs that may still be looked at.
    pub budget: u64,
    cancel: &'a crate::Cancel,
}

impl<'a> Pairs<'a> {
    pub fn new(model: &'a Model, budget: u64, cancel: &'a crate::Cancel) -> Self {
        Self { cancel, model, sets: HashMap::new(), nested: HashMap::new(), budget }
    }

    fn compare(&mut self, a: Term, b: Term) -> (bool, bool) {
        *self.sets.entry((a, b)).or_insert_with(|| {
            let (a, b) = (self.model.curve(a).degrees(), self.model.curve(b).degrees());
            (
                a.iter().zip(&b).all(|(a, b)| a <= b),
                a.iter().zip(&b).all(|(a, b)| *a.min(b) == 0) && [a, b].iter().all(|set| set.iter().any(|d| *d > 0)),
            )
        })
    }

    /// Whether every value matches `a` no better than `b`: readings too, which see a shape between the elements.
    fn within(&mut self, a: Term, b: Term) -> bool {
        let lowered = |hedge| Hedges::NONE.then(hedge).is_ok_and(|hedges| a.hedges == hedges);
        if a == b || b.hedges != Hedges::NONE || !(a.hedges == Hedges::NONE || lowered(Hedge::Very)) {
            return a == b;
        }
        let corners = |shape: &Shape| shape.corners().map(|[a, b, c, d]| [a, b, -c, -d, -shape.height]);
        match (&self.model.sets[a.set], &self.model.sets[b.set]) {
            (Membership::Shape(p), Membership::Shape(q)) => {
                p == q || corners(p).zip(corners(q)).is_some_and(|(p, q)| p.iter().zip(q).all(|(p, q)| *p >= q))
            }
            (Membership::Shape(_), _) | (_, Membership::Shape(_)) => false,
            _ => self.compare(Term::plain(a.set), b).0,
        }
    }

    /// Whether `a` is never stronger than `b`.
    fn implies(&mut self, a: &Tree, b: &Tree) -> bool {
        self.budget = self.budget.saturating_sub(1);
        match (a, b) {
            _ if self.budget == 0 => false,
            (Tree::Is(a), Tree::Is(b)) => a.var == b.var && self.within(a.term, b.term),
            (Tree::Or(parts), _) => parts.iter().all(|part| self.implies(part, b)),
            (_, Tree::And(parts)) => parts.iter().all(|part| self.implies(a, part)),
            _ => {
                matches!(a, Tree::And(parts) if parts.iter().any(|part| self.implies(part, b)))
                    || matches!(b, Tree::Or(parts) if parts.iter().any(|part| self.implies(a, part)))
            }
        }
    }

    /// One bit for each premise. A premise that implies another has the same bit.
    fn signature(&mut self, rule: &Rule) -> u128 {
        rule.premises().fold(0, |bits, Proposition { var, term }| {
            let (model, universe) = (self.model, self.model.vars[var].universe);
            let nested = self.nested.get(&universe).copied().unwrap_or_else(|| {
                let sets = || model.sets_in(universe).map(Term::plain);
                let nested = sets().count() > 64 || sets().any(|a| sets().any(|b| a != b && self.within(a, b)));
                *self.nested.entry(universe).or_insert(nested)
            });
            bits | 1 << (foldhash::fast::FixedState::default().hash_one((var, (!nested).then_some(term.set))) % 128)
        })
    }

    fn covers(&mut self, strong: &Rule, weak: &Rule) -> bool {
        let mut covered =
            |c: &Proposition| strong.conclusions.iter().any(|d| c.var == d.var && self.compare(c.term, d.term).0);
        strong.weight >= weak.weight && weak.conclusions.iter().all(&mut covered)
    }

    /// Compares the rules that write `var`.
    pub fn among_writers(&mut self, var: VarId, found: &mut Vec<Relation>) {
        let model = self.model;
        let writers: Vec<RuleId> = model.writers(var).iter().collect();
        let tree = |rule: &Rule| {
            rule.fold(|node| match node {
                Folded::Is(premise) => Tree::Is(premise),
                Folded::And(parts) => Tree::And(parts),
                Folded::Or(parts) => Tree::Or(parts),
            })
        };
        let signatures: Vec<u128> = writers.iter().map(|&id| self.signature(&model.rules[id])).collect();
        // What a rule needs of one that is to imply it.
        let needs: Vec<u128> = writers
            .iter()
            .zip(&signatures)
            .map(|(&id, bits)| if model.rules[id].is_conjunction() { *bits } else { 0 })
            .collect();
        for (&id, signature) in writers.iter().zip(signatures) {
            self.budget =
                if self.cancel.is_cancelled() { 0 } else { self.budget.saturating_sub(writers.len() as u64 / 16) };
            if self.budget == 0 {
                return;
            }
            let (rule, mut redundant, mut conflict) = (&model.rules[id], None, None);
            for (_, &other_id) in
                needs.iter().zip(&writers).filter(|(needs, other)| **needs & !signature == 0 && **other != id)
            {
                let other = &model.rules[other_id];
                let (own, theirs) = (tree(rule), tree(other));
                if !self.implies(&own, &theirs) {
                    continue;
                }
                let same = self.implies(&theirs, &own);
                // Of two rules that make each other pointless, the later one is.
                if self.covers(other, rule) && (other_id < id || !same || !self.covers(rule, other)) {
                    redundant = redundant.or(Some(Relation::Redundant(id, other_id)));
                }
                let about = |rule: &'a Rule| rule.conclusions.iter().filter(move |c| c.var == var).map(|c| c.term);
                if same && other_id < id && about(rule).all(|a| about(other).all(|b| self.compare(a, b).1)) {
                    conflict = conflict.or(Some(Relation::Conflict(id, other_id, var)));
                }
            }
            // A rule that writes several variables is reported once.
            if rule.conclusions[0].var == var {
                found.extend(redundant);
            }
            found.extend(conflict);
        }
    }
}
