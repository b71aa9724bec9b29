//! Some variables of a model and all that they depend on, numbered densely for stepping one state at a time.

use std::ops::Range;

use hashbrown::HashMap;

use crate::id::IdVec;
use crate::model::{Curve, Model, Proposition, Sampled, Term, VarId};
use crate::{Error, Result, limits};

/// One variable, with its parts of the network's lists.
pub struct Member {
    pub var: VarId,
    pub premises: Range<usize>,
    pub activations: Range<usize>,
}

/// match(t, Y, A) max= min(activation(t, Y, C), overlap(C, A))
#[derive(Clone, Copy)]
pub struct Link {
    pub activation: u32,
    pub overlap: u32,
}

pub struct Premise {
    pub proposition: Proposition,
    /// Its place in [`Network::terms`].
    pub term: usize,
    pub links: Range<usize>,
}

pub struct SampledTerm {
    pub curve: Curve,
    pub sampled: Sampled,
}

#[derive(Default)]
pub struct Network {
    /// In the order of their declarations.
    pub members: Vec<Member>,
    /// Those about one variable lie together.
    pub premises: Vec<Premise>,
    /// What each activation is of, as a place in `terms`.
    pub concluded: Vec<usize>,
    pub links: Vec<Link>,
    pub terms: Vec<SampledTerm>,
    member_places: IdVec<VarId, u32>,
    premise_places: HashMap<Proposition, u32>,
    activation_places: HashMap<Proposition, u32>,
}

impl Network {
    /// `vars` must hold all that they depend on. `asked` are further propositions that are to have a match.
    pub fn new(model: &Model, vars: &[VarId], asked: impl Iterator<Item = Proposition>) -> Result<Self> {
        let rules = vars.iter().flat_map(|&var| model.writers(var).iter()).map(|rule| &model.rules[rule]);
        let read: hashbrown::HashSet<Proposition> = rules.flat_map(|rule| rule.premises()).chain(asked).collect();
        let mut read = Vec::from_iter(read);
        read.sort_unstable();

        let mut network = Self { member_places: IdVec::filled(0, model.vars.capacity()), ..Self::default() };
        let (mut term_places, mut terms) = (HashMap::new(), Vec::new());
        let mut place_of = |term: Term| {
            *term_places.entry(term).or_insert_with(|| {
                terms.push(model.curve(term));
                terms.len() - 1
            })
        };
        for &var in vars {
            let (first_premise, first_activation) = (network.premises.len(), network.concluded.len());
            for (_, _, term) in model.conclusions_about(var) {
                network.activation_places.entry(Proposition { var, term }).or_insert_with(|| {
                    network.concluded.push(place_of(term));
                    network.concluded.len() as u32 - 1
                });
            }
            for &proposition in read[first_premise..].iter().take_while(|premise| premise.var == var) {
                network.premise_places.insert(proposition, network.premises.len() as u32);
                network.premises.push(Premise { proposition, term: place_of(proposition.term), links: 0..0 });
            }
            network.member_places[var] = network.members.len() as u32;
            let (premises, activations) =
                (first_premise..network.premises.len(), first_activation..network.concluded.len());
            network.members.push(Member { var, premises, activations });
        }
        network.check_size(&terms)?;
        network.terms = terms.into_iter().map(|curve| SampledTerm { sampled: Sampled::of(&curve), curve }).collect();
        network.link();
        Ok(network)
    }

    fn check_size(&self, terms: &[Curve]) -> Result<()> {
        let degrees: usize = terms.iter().map(|curve| curve.support().len()).sum();
        let pairs: usize = self.members.iter().map(|member| member.premises.len() * member.activations.len()).sum();
        let past = |count: usize, what: &str, limit: usize| {
            Err(Error::limit(format!("stepping this model takes {count} {what}, past the limit of {limit}")))
        };
        match () {
            () if degrees > limits::CARRIED_DEGREES => past(degrees, "degrees of sets", limits::CARRIED_DEGREES),
            () if pairs > limits::OVERLAPS => past(pairs, "pairs of sets", limits::OVERLAPS),
            () => Ok(()),
        }
    }

    fn link(&mut self) {
        // Variables mostly share their sets, and then their overlaps. A variable with very many has them alone.
        let mut known = HashMap::new();
        for member in &self.members {
            let is_kept = member.premises.len() * member.activations.len() <= 1 << 12;
            for premise in &mut self.premises[member.premises.clone()] {
                let first = self.links.len();
                for activation in member.activations.clone() {
                    let (set, term) = (self.concluded[activation], premise.term);
                    let compare = || self.terms[set].sampled.overlap(&self.terms[term].sampled);
                    let overlap = if is_kept { *known.entry((set, term)).or_insert_with(compare) } else { compare() };
                    self.links.extend((overlap > 0).then_some(Link { activation: activation as u32, overlap }));
                }
                premise.links = first..self.links.len();
            }
        }
    }

    /// The place of a variable that is in the network.
    #[inline]
    pub fn member(&self, var: VarId) -> usize {
        self.member_places[var] as usize
    }

    #[inline]
    pub fn premise(&self, proposition: Proposition) -> u32 {
        self.premise_places[&proposition]
    }

    pub fn activation(&self, conclusion: Proposition) -> u32 {
        self.activation_places[&conclusion]
    }

    /// The match of a premise about a variable that has these activations.
    #[inline]
    pub fn matched(&self, premise: usize, activations: &[u32]) -> u32 {
        let links = self.links[self.premises[premise].links.clone()].iter();
        links.fold(0, |best, link| best.max(link.overlap.min(activations[link.activation as usize])))
    }

    /// The fuzzy set of a variable that has these activations.
    #[inline]
    pub fn mix(&self, model: &Model, var: VarId, activations: &[u32], set: &mut Vec<u32>) {
        set.clear();
        set.resize(model.universe_of(var).len(), 0);
        for place in self.members[self.member(var)].activations.clone() {
            self.terms[self.concluded[place]].sampled.mix_into(activations[place], set);
        }
    }
}
