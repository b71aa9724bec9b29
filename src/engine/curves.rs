//! The sets and start values that the dataflow holds, and the overlaps that it has found between them.

use std::collections::BTreeMap;
use std::sync::Arc;

use differential_dataflow::consolidation::consolidate;
use hashbrown::HashMap;

use super::elements::Piece;
use super::mixture::State;
use super::runtime::Runtime;
use super::shared::Tagged;
use super::tuning::Tuning;
use crate::model::{Curve, Hedges, Membership, Model, Proposition, SetId, Term, UniverseId, Value, VarId};
use crate::{Error, Result};

/// A curve in the dataflow. An edit makes a new one, with a new number.
#[derive(Clone, Debug)]
struct Member {
    number: u64,
    universe: UniverseId,
    curve: Arc<Curve>,
    is_term: bool,
}

#[derive(Clone, Debug, Default)]
enum Start {
    #[default]
    Absent,
    Reading(f64),
    Set(Member),
    Value(Member, Membership),
}

#[derive(Default)]
pub struct Curves {
    terms: HashMap<Term, Member>,
    /// Equal start values are held once, and counted.
    values: HashMap<(UniverseId, Membership), (Member, usize)>,
    starts: Vec<Start>,
    overlaps: HashMap<(u64, u64), u32>,
    /// By number, the insertions and retractions that have not been sent.
    queue: BTreeMap<u64, (Member, isize)>,
    numbers: u64,
    stored: usize,
}

impl Curves {
    fn insert(&mut self, universe: UniverseId, curve: Curve, is_term: bool) -> Member {
        self.numbers += 1;
        self.stored += curve.support().len();
        let member = Member { number: self.numbers, universe, curve: Arc::new(curve), is_term };
        self.queue.insert(member.number, (member.clone(), 1));
        member
    }

    fn retract(&mut self, member: Member) {
        self.stored -= member.curve.support().len();
        if self.queue.remove(&member.number).is_none() {
            self.queue.insert(member.number, (member, -1));
        }
    }

    pub fn require(&mut self, model: &Model, term: Term) {
        if !self.terms.contains_key(&term) {
            let member = self.insert(model.sets.scope(term.set), model.curve(term), true);
            self.terms.insert(term, member);
        }
    }

    pub fn forget(&mut self, term: Term) {
        self.terms.remove(&term).into_iter().for_each(|member| self.retract(member));
    }

    /// Follows an edit of `set`, and returns the old curves of its terms.
    pub fn refresh(&mut self, model: &Model, set: SetId) -> Vec<(Term, Arc<Curve>)> {
        let stale: Vec<_> = self.terms.extract_if(|term, _| term.set == set).collect();
        let refresh = |(term, member): (Term, Member)| {
            let old = member.curve.clone();
            self.retract(member);
            if model.sets.get(set).is_some() {
                self.require(model, term);
            }
            (term, old)
        };
        stale.into_iter().map(refresh).collect()
    }

    /// Forgets the start value of `var`.
    pub fn release(&mut self, var: VarId) {
        let Some(Start::Value(member, membership)) = self.starts.get_mut(var as usize).map(std::mem::take) else {
            return;
        };
        let hashbrown::hash_map::Entry::Occupied(mut held) = self.values.entry((member.universe, membership)) else {
            return;
        };
        held.get_mut().1 -= 1;
        if held.get().1 == 0 {
            held.remove();
            self.retract(member);
        }
    }

    /// Takes the start value of `var` from the model. The old one must have been released.
    pub fn acquire(&mut self, model: &Model, var: VarId) {
        self.starts.resize_with(model.vars.capacity(), Start::default);
        let (universe, value) = (model.vars[var].universe, model.start(var));
        if let Value::Set(set) = value {
            self.require(model, Term::plain(set));
            self.starts[var as usize] = Start::Set(self.terms[&Term::plain(set)].clone());
            return;
        }
        self.starts[var as usize] = model.meaning(var, &value).map_or_else(Start::Reading, |membership| {
            let key = (universe, membership);
            if let Some((member, count)) = self.values.get_mut(&key) {
                *count += 1;
                return Start::Value(member.clone(), key.1);
            }
            let member = self.insert(universe, Curve::new(model.universe_of(var), &key.1, Hedges::NONE), false);
            self.values.insert(key.clone(), (member.clone(), 1));
            Start::Value(member, key.1)
        });
    }

    /// Brings the overlaps up to date. Past the limit, it sends nothing.
    pub fn flush(&mut self, runtime: &mut Runtime, tuning: &Tuning) -> Result<()> {
        if self.stored > tuning.stored_degrees {
            let (stored, limit) = (self.stored, tuning.stored_degrees);
            let error =
                Error::new(format!("the sets and start values have {stored} degrees, past the limit of {limit}"));
            return Err(error.help("use fewer elements or fewer sets"));
        }
        if self.queue.is_empty() {
            return Ok(());
        }
        for (number, (member, diff)) in std::mem::take(&mut self.queue) {
            for (block, elements) in tuning.blocks(member.curve.support()) {
                let Some(piece) = Piece::of(&member.curve, &elements) else { continue };
                runtime.overlaps.update(((member.universe, block), (Tagged::new(number, piece), member.is_term)), diff);
            }
        }
        let updates = runtime.crew.settle(&mut runtime.overlaps, 1)?;
        let mut updates: Vec<_> = updates.into_iter().map(|(overlap, _, diff)| (overlap, diff)).collect();
        consolidate(&mut updates);
        // All the blocks of a pair come and go together, and in this order the greatest comes last.
        for ((pair, degree), diff) in updates {
            if diff > 0 {
                self.overlaps.insert(pair, degree);
            } else {
                self.overlaps.remove(&pair);
            }
        }
        Ok(())
    }

    fn between(&self, a: &Member, b: &Member) -> u32 {
        self.overlaps.get(&(a.number.min(b.number), a.number.max(b.number))).copied().unwrap_or(0)
    }

    pub fn overlap(&self, a: Term, b: Term) -> u32 {
        self.between(&self.terms[&a], &self.terms[&b])
    }

    pub fn curve(&self, term: Term) -> &Arc<Curve> {
        &self.terms[&term].curve
    }

    pub fn start_match(&self, Proposition { var, term }: Proposition) -> u32 {
        match &self.starts[var as usize] {
            Start::Absent => 0,
            Start::Reading(x) => self.curve(term).at_reading(*x),
            Start::Set(member) | Start::Value(member, _) => self.between(member, &self.terms[&term]),
        }
    }

    /// `None` if there is no such variable.
    pub fn start(&self, var: VarId) -> Option<State> {
        match self.starts.get(var as usize)? {
            Start::Absent => None,
            Start::Reading(x) => Some(State::Reading(*x)),
            Start::Set(member) | Start::Value(member, _) => Some(State::of(Ok(member.curve.clone()))),
        }
    }
}
