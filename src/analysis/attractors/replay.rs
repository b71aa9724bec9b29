//! Stepping each listed loop by the definition, rule by rule and element by element.

use super::Attractor;
use crate::analysis::space::Space;
use crate::id::IdVec;
use crate::model::{Proposition, VarId};
use crate::{Error, FuzzySet, Result, parallel};

/// Confirms that each state of each loop steps to the next, and the last to the first.
pub fn confirm(space: &Space<'_>, attractors: &[Attractor], threads: usize) -> Result<()> {
    let mut places = IdVec::filled(0, space.model.vars.capacity());
    for (place, var) in space.model.vars.ids().enumerate() {
        places[var] = place;
    }
    let stepper = Stepper { space, places };
    let is_loop = |Attractor { states, .. }: &Attractor| {
        let successors = states.iter().cycle().skip(1);
        states.iter().zip(successors).all(|(state, next)| stepper.leads_to(state, next))
    };
    let verdicts = parallel::map(threads, attractors.chunks(64).collect(), |chunk| chunk.iter().all(is_loop));
    if verdicts.contains(&false) { Err(Error::unreplayed("an attractor")) } else { Ok(()) }
}

struct Stepper<'a> {
    space: &'a Space<'a>,
    /// Each variable's place in a state.
    places: IdVec<VarId, usize>,
}

impl Stepper<'_> {
    fn matched(&self, state: &[FuzzySet], Proposition { var, term }: Proposition) -> u32 {
        match &state[self.places[var]] {
            FuzzySet::Reading(x) => self.space.model.curve(term).at_reading(*x),
            FuzzySet::Degrees(degrees) => {
                let members = self.space.sets[self.space.terms[&term]].members();
                members.map(|(element, degree)| degree.min(degrees[element].0)).max().unwrap_or(0)
            }
        }
    }

    fn leads_to(&self, state: &[FuzzySet], next: &[FuzzySet]) -> bool {
        let model = self.space.model;
        let mut concluded: Vec<Vec<u32>> = model.vars.ids().map(|var| vec![0; model.universe_of(var).len()]).collect();
        for (_, rule) in model.rules.iter() {
            let strength = rule.strength(|premise| self.matched(state, premise));
            for conclusion in &rule.conclusions {
                let set = &self.space.sets[self.space.terms[&conclusion.term]];
                set.mix_into(strength, &mut concluded[self.places[conclusion.var]]);
            }
        }
        model.vars.ids().zip(concluded).all(|(var, degrees)| {
            let place = self.places[var];
            if model.vars[var].is_input() { next[place] == state[place] } else { next[place] == FuzzySet::of(degrees) }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{Fixed, attractors};
    use crate::{ErrorKind, Model, Options};

    #[test]
    fn half_a_loop_is_an_internal_error() {
        let swap = Model::read("a, b\nb, a", "swap.bnet", 1).unwrap();
        let mut found = attractors(&swap, &[], &Options::default()).unwrap().attractors;
        found[2].states.pop();
        let fixed = Fixed::new(&swap, &Options::default()).unwrap();
        let error = confirm(&Space::new(&fixed, &[]).unwrap(), &found, 1).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Internal);
    }
}
