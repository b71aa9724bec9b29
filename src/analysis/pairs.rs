//! Rules that are redundant beside another, or in conflict with it.
//!
//! The rules that write a variable are filed in a trie by their premises. So a rule is compared only with those whose
//! premises it has too, or has stricter forms of.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::nesting::Nesting;
use crate::Cancel;
use crate::model::{Folded, Model, Operators, Proposition, Rule, RuleId, Term, VarId};

/// The most keys that a conjunction of alternatives is filed under.
const KEYS: usize = 16;

/// A condition as a tree.
enum Tree {
    Is(Proposition),
    And(Vec<Tree>),
    Or(Vec<Tree>),
}

impl Tree {
    fn of(rule: &Rule) -> Self {
        rule.fold(|node| match node {
            Folded::Is(premise) => Self::Is(premise),
            Folded::And(parts) => Self::And(parts),
            Folded::Or(parts) => Self::Or(parts),
        })
    }
}

/// Lists of premises. Whatever implies the rule's condition implies all the premises of one of them.
fn keys(rule: &Rule) -> Vec<Vec<Proposition>> {
    if rule.is_conjunction() {
        return vec![rule.premises().collect()];
    }
    rule.fold(|node: Folded<Vec<Vec<Proposition>>>| match node {
        Folded::Is(premise) => vec![vec![premise]],
        Folded::Or(parts) => parts.concat(),
        Folded::And(parts) => parts.into_iter().fold(vec![Vec::new()], |keys, part| {
            // Leaving an operand out only makes more candidates.
            if keys.len() > 1 && keys.len() * part.len() > KEYS {
                return keys;
            }
            keys.iter().flat_map(|key| part.iter().map(move |more| [&key[..], more].concat())).collect()
        }),
    })
}

/// Rules in rising order. In a table there is one to each list, which then needs no allocation.
type RuleList = SmallVec<[RuleId; 4]>;

/// Rules by sorted lists of premises. Node 0 is the root.
struct Trie {
    children: HashMap<(u32, Proposition), u32>,
    /// By node.
    rules: Vec<RuleList>,
}

impl Trie {
    fn with_room_for(rules: usize) -> Self {
        Self { children: HashMap::with_capacity(rules + rules / 4), rules: vec![RuleList::new()] }
    }

    fn rules_at(&mut self, mut key: Vec<Proposition>) -> &mut RuleList {
        key.sort_unstable();
        key.dedup();
        let node = key.into_iter().fold(0, |node, premise| {
            let next = self.children.len() as u32 + 1;
            *self.children.entry((node, premise)).or_insert(next)
        });
        self.rules.resize_with(self.children.len() + 1, RuleList::new);
        &mut self.rules[node as usize]
    }

    /// The lists of rules whose keys hold nothing but these sorted premises.
    fn within(&self, premises: &[Proposition], budget: &mut u64) -> Vec<&[RuleId]> {
        let (mut found, mut open) = (Vec::new(), vec![(0, premises)]);
        while let Some((node, rest)) = open.pop().filter(|_| *budget > 0) {
            *budget = budget.saturating_sub(rest.len() as u64 / 4);
            if !self.rules[node as usize].is_empty() {
                found.push(&self.rules[node as usize][..]);
            }
            let child = |(at, premise): (usize, &_)| Some((*self.children.get(&(node, *premise))?, &rest[at + 1..]));
            open.extend(rest.iter().enumerate().filter_map(child));
        }
        found
    }
}

pub enum Relation {
    /// The first adds nothing to the second.
    Redundant(RuleId, RuleId),
    Conflict(RuleId, RuleId, VarId),
}

pub struct Pairs<'a> {
    model: &'a Model,
    nesting: Nesting<'a>,
    implied: HashMap<Term, Vec<Term>>,
    /// The comparisons that may still be made.
    pub budget: u64,
    cancel: &'a Cancel,
}

impl<'a> Pairs<'a> {
    pub fn new(model: &'a Model, budget: u64, cancel: &'a Cancel) -> Self {
        Self { cancel, model, nesting: Nesting::new(model), implied: HashMap::new(), budget }
    }

    /// The terms that hold wherever `term` does, in rising order.
    fn implied(&mut self, term: Term) -> &[Term] {
        self.implied.entry(term).or_insert_with(|| {
            let mut terms = self.nesting.implied(term, &mut self.budget);
            terms.sort_unstable();
            terms
        })
    }

    /// The premises that hold wherever one of the rule's does, in rising order.
    fn implied_premises(&mut self, rule: &Rule) -> Vec<Proposition> {
        let mut all = Vec::with_capacity(rule.premises().count());
        for Proposition { var, term } in rule.premises() {
            all.extend(self.implied(term).iter().map(|&term| Proposition { var, term }));
        }
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Whether `a` is never stronger than `b`.
    fn implies(&mut self, a: &Tree, b: &Tree) -> bool {
        self.budget = self.budget.saturating_sub(1);
        match (a, b) {
            _ if self.budget == 0 => false,
            (Tree::Is(a), Tree::Is(b)) => a.var == b.var && self.implied(a.term).binary_search(&b.term).is_ok(),
            (Tree::Or(parts), _) => parts.iter().all(|part| self.implies(part, b)),
            (_, Tree::And(parts)) => parts.iter().all(|part| self.implies(a, part)),
            _ => {
                matches!(a, Tree::And(parts) if parts.iter().any(|part| self.implies(part, b)))
                    || matches!(b, Tree::Or(parts) if parts.iter().any(|part| self.implies(a, part)))
            }
        }
    }

    /// Whether `strong` concludes as much as `weak`, at the same strength of their conditions.
    fn covers(&mut self, strong: &Rule, weak: &Rule) -> bool {
        self.budget = self.budget.saturating_sub(1);
        let mut is_covered = |c: &Proposition| {
            strong.conclusions.iter().any(|d| c.var == d.var && self.nesting.compare(c.term, d.term).is_within)
        };
        // Under a sum every rule counts, and under a product so does every premise.
        let adds_up = |c: &Proposition| {
            let settings = &self.model.vars[c.var].settings;
            let Operators { and, or, .. } = settings.operators;
            settings.method.is_weighted() || (and, or, settings.aggregation()) != Default::default()
        };
        !weak.conclusions.iter().any(adds_up)
            && strong.weight >= weak.weight
            && weak.conclusions.iter().all(&mut is_covered)
    }

    fn is_redundant_beside(&mut self, id: RuleId, other_id: RuleId) -> bool {
        let (rule, other) = (&self.model.rules[id], &self.model.rules[other_id]);
        if other_id == id || !self.covers(other, rule) {
            return false;
        }
        let (own, theirs) = (Tree::of(rule), Tree::of(other));
        // Of two rules that make each other pointless, the later one is.
        self.implies(&own, &theirs) && (other_id < id || !self.covers(rule, other) || !self.implies(&theirs, &own))
    }

    fn are_apart(&mut self, a: Term, b: Term) -> bool {
        match (self.model.linear(a.set), self.model.linear(b.set)) {
            (None, None) => self.nesting.compare(a, b).is_apart,
            (a, b) => a != b,
        }
    }

    fn conflicts(&mut self, rule: &Rule, other: &Rule, var: VarId) -> bool {
        self.budget = self.budget.saturating_sub(1);
        let about = |rule: &Rule| rule.conclusions.iter().filter(|c| c.var == var).map(|c| c.term).collect::<Vec<_>>();
        about(rule).into_iter().all(|a| about(other).into_iter().all(|b| self.are_apart(a, b))) && {
            let (own, theirs) = (Tree::of(rule), Tree::of(other));
            self.implies(&own, &theirs) && self.implies(&theirs, &own)
        }
    }

    /// Compares the rules that write `var`.
    pub fn among_writers(&mut self, var: VarId, found: &mut Vec<Relation>) {
        let model = self.model;
        let count = model.writers(var).len();
        if count < 2 {
            return;
        }
        let mut trie = Trie::with_room_for(count);
        let mut heaviest = HashMap::with_capacity(count);
        // Rules with the same premises imply the same premises.
        let mut alike: HashMap<Vec<Proposition>, RuleList> = HashMap::with_capacity(count);
        for (id, rule) in model.writers(var).iter().map(|id| (id, &model.rules[id])) {
            let earlier = alike.entry(self.implied_premises(rule)).or_default();
            if self.cancel.is_cancelled() || self.budget == 0 {
                self.budget = 0;
                return;
            }
            let other = earlier.iter().find(|&&other| self.conflicts(rule, &model.rules[other], var));
            found.extend(other.map(|&other| Relation::Conflict(id, other, var)));
            // A rule that only repeats an earlier one shows nothing that the earlier one does not.
            let weight = heaviest.entry((&rule.condition[..], &rule.conclusions[..])).or_insert(None);
            if *weight < Some(rule.weight) {
                *weight = Some(rule.weight);
                earlier.push(id);
                keys(rule).into_iter().for_each(|key| trie.rules_at(key).push(id));
            }
        }
        // A rule that writes several variables is reported once.
        for id in model.writers(var).iter().filter(|&id| model.rules[id].conclusions[0].var == var) {
            if self.cancel.is_cancelled() || self.budget == 0 {
                self.budget = 0;
                return;
            }
            let (premises, mut first) = (self.implied_premises(&model.rules[id]), None);
            for rules in trie.within(&premises, &mut self.budget) {
                let mut earlier = rules.iter().copied().take_while(|&other| first.is_none_or(|first| other < first));
                first = earlier.find(|&other| self.is_redundant_beside(id, other)).or(first);
            }
            found.extend(first.map(|other| Relation::Redundant(id, other)));
        }
    }
}
