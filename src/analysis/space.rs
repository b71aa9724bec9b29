//! A space of starts: which variables vary, and the sets that a search over it has to know.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::fix::Fixed;
use crate::id::IdVec;
use crate::model::{Meaning, Model, ONE, Proposition, Sampled, SetId, Term, VarId, Weight};
use crate::{Error, Result};

/// Degrees in all the sets of a search.
pub const DEGREES: usize = 1 << 28;

pub struct Space<'a> {
    pub model: &'a Model,
    /// In rising order.
    pub varied: Vec<VarId>,
    /// Equal sets are held once, so two numbers are equal exactly when their sets are.
    pub sets: Vec<Sampled>,
    numbers: HashMap<Sampled, usize>,
    pub terms: HashMap<Term, usize>,
    /// The start that each variable is declared with.
    pub declared: IdVec<VarId, Meaning<usize>>,
    /// By variable: the terms that rules read, and those that they conclude.
    pub read: BTreeMap<VarId, BTreeSet<Term>>,
    pub concluded: BTreeMap<VarId, BTreeSet<Term>>,
}

impl<'a> Space<'a> {
    /// With no names, every variable varies that is not fixed.
    pub fn new(fixed: &'a Fixed<'_>, vary: &[String]) -> Result<Self> {
        let model = &*fixed.model;
        let mut varied = model.varied(vary)?;
        varied.retain(|var| !fixed.values.contains_key(var));
        let terms = model
            .sets
            .ids()
            .map(Term::plain)
            .chain(model.hedged.iter().copied().filter(|term| model.sets.get(term.set).is_some()));
        let elements =
            terms.clone().map(|term| model.sets.scope(term.set)).chain(model.vars.iter().map(|(_, var)| var.universe));
        let degrees: usize = elements.map(|universe| model.universes[universe].len()).sum();
        if degrees > DEGREES {
            return Err(Error::limit(format!(
                "the sets and variables have {degrees} degrees, past the limit of {DEGREES} for a search"
            )));
        }
        let (sets, numbers, declared, read, concluded) = Default::default();
        let mut space = Self {
            model,
            varied: varied.into_iter().collect(),
            sets,
            numbers,
            terms: HashMap::new(),
            declared,
            read,
            concluded,
        };
        space.terms = terms.map(|term| (term, space.intern(Sampled::of(&model.curve(term))))).collect();
        let start = |var: VarId| {
            model.vars.get(var).map_or(Meaning::Reading(0.0), |_| model.value_curve(var, &model.start(var)))
        };
        space.declared =
            model.vars.all_ids().map(|var| start(var).map(|curve| space.intern(Sampled::of(&curve)))).collect();
        for (_, rule) in model.rules.iter() {
            rule.premises().for_each(|p| _ = space.read.entry(p.var).or_default().insert(p.term));
            rule.conclusions.iter().for_each(|p| _ = space.concluded.entry(p.var).or_default().insert(p.term));
        }
        Ok(space)
    }

    pub fn intern(&mut self, set: Sampled) -> usize {
        *self.numbers.entry(set.clone()).or_insert_with(|| {
            self.sets.push(set);
            self.sets.len() - 1
        })
    }

    pub fn varies(&self, var: VarId) -> bool {
        self.varied.binary_search(&var).is_ok()
    }

    /// For each varied variable, its universe's named sets.
    pub fn choices(&self) -> Result<Vec<Vec<SetId>>> {
        self.varied.iter().map(|&var| self.model.named_starts(var)).collect()
    }

    /// For each varied variable, the place among its `choices` of its declared start, if each start is among them.
    pub fn declared_choice(&self, choices: &[Vec<SetId>]) -> Option<Vec<usize>> {
        let place = |(&var, sets): (&VarId, &Vec<SetId>)| {
            let declared = self.declared[var].set()?;
            let by_name = sets.iter().position(|&set| self.model.vars[var].start.set() == Some(set));
            by_name.or_else(|| sets.iter().position(|&set| self.number(set) == declared))
        };
        self.varied.iter().zip(choices).map(place).collect()
    }

    pub fn number(&self, set: SetId) -> usize {
        self.terms[&Term::plain(set)]
    }

    pub fn overlap(&self, set: usize, term: Term) -> u32 {
        self.sets[set].overlap(&self.sets[self.terms[&term]])
    }

    pub fn declared_match(&self, Proposition { var, term }: Proposition) -> u32 {
        self.declared[var].either(|x| self.model.curve(term).at_reading(x), |set| self.overlap(set, term))
    }

    /// Every degree above 0 that an activation can have from the named sets, in rising order.
    pub fn levels(&self) -> Vec<u32> {
        let (model, mut levels, mut pairs) = (self.model, BTreeSet::from([ONE]), BTreeSet::new());
        for (&var, terms) in &self.read {
            let mut sources: Vec<Term> = self.concluded.get(&var).into_iter().flatten().copied().collect();
            if self.varies(var) {
                sources.extend(model.sets_in(model.vars[var].universe).map(Term::plain));
            } else {
                levels.extend(terms.iter().map(|&term| self.declared_match(Proposition { var, term })));
            }
            for source in sources {
                pairs.extend(terms.iter().map(|&term| (source, term)));
            }
        }
        levels.extend(pairs.into_iter().map(|(source, term)| self.overlap(self.terms[&source], term)));
        let weights: BTreeSet<Weight> = model.rules.iter().map(|(_, rule)| rule.weight).chain([Weight::ONE]).collect();
        let products = weights.into_iter().flat_map(|weight| levels.iter().map(move |&level| weight.apply(level)));
        products.filter(|level| *level > 0).collect::<BTreeSet<_>>().into_iter().collect()
    }
}

/// The number of starts, if it fits.
pub fn count(choices: &[Vec<SetId>]) -> Option<usize> {
    choices.iter().try_fold(1usize, |count, sets| count.checked_mul(sets.len()))
}

/// Moves on to the next start.
pub fn advance(start: &mut [usize], choices: &[Vec<SetId>]) {
    for (choice, sets) in start.iter_mut().zip(choices) {
        *choice = if *choice + 1 < sets.len() { *choice + 1 } else { 0 };
        if *choice > 0 {
            break;
        }
    }
}
