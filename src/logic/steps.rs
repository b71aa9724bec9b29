//! How the derived steps of a certificate are written, and which of them a theory has.

use std::collections::BTreeSet;
use std::fmt::{Display, from_fn};

use crate::model::{Model, Proposition, Question, RuleId, VarId};
use crate::syntax::joined;
use crate::{Degree, Error, Result, limits, quote};

pub const VERSION_1: &str = "gradus certificate 1";
pub const VERSION_2: &str = "gradus certificate 2";

pub enum Step<'a> {
    Time(usize),
    State(VarId, &'a [u32]),
    Match(Proposition, u32),
    Fire(RuleId, u32),
}

impl Step<'_> {
    pub fn line(&self, model: &Model) -> impl Display {
        from_fn(move |f| match *self {
            Self::Time(time) => write!(f, "time {time}"),
            Self::State(var, degrees) => {
                write!(
                    f,
                    "state {} = {}",
                    quote(model.vars.name(var)),
                    joined(degrees.iter().map(|&degree| Degree(degree)), " ")
                )
            }
            Self::Match(proposition, degree) => {
                write!(f, "match {} = {}", model.show_proposition(proposition), Degree(degree))
            }
            Self::Fire(rule, strength) => write!(f, "fire {} = {}", quote(model.rules.name(rule)), Degree(strength)),
        })
    }
}

/// What has a step at each time, besides the rules. Each list is in the order of its steps.
pub struct Cited {
    pub written: Vec<VarId>,
    /// What the rules and then the question say of those, each where it first stands.
    pub matched: Vec<Proposition>,
    /// What they say of the inputs, which takes no step.
    pub constants: Vec<Proposition>,
}

impl Cited {
    pub fn of(model: &Model, question: &Question) -> Self {
        let (premises, mut seen) =
            (model.rules.iter().flat_map(|(_, rule)| rule.premises()), hashbrown::HashSet::new());
        let all = premises.chain(question.conditions().iter().filter_map(|condition| condition.proposition()));
        let (constants, matched) =
            all.filter(|&proposition| seen.insert(proposition)).partition(|p| model.vars[p.var].is_input());
        Self { written: model.vars.ids().filter(|&var| !model.vars[var].is_input()).collect(), matched, constants }
    }
}

/// Refuses a certificate for the times 0 to `last` that would be too large to write or to check.
pub fn check_size(model: &Model, last: usize) -> Result<()> {
    let terms: BTreeSet<_> = model.used_terms().collect();
    let sets = terms.iter().map(|term| model.universes[model.sets.scope(term.set)].len());
    let degrees: usize = sets.chain(model.vars.ids().map(|var| model.universe_of(var).len())).sum();
    if degrees > limits::PROVED_DEGREES {
        let limit = limits::PROVED_DEGREES;
        let error = Error::limit(format!(
            "the sets and variables have {degrees} degrees, past the limit of {limit} for a proof"
        ));
        return Err(error.help("use fewer elements"));
    }
    let states =
        model.vars.ids().filter(|&var| !model.vars[var].is_input()).map(|var| 16 + 4 * model.universe_of(var).len());
    let bytes = (12 + 24 * model.rules.len() + states.sum::<usize>()) as f64 * last as f64;
    if bytes > limits::CERTIFICATE_BYTES as f64 || last > limits::PROVED_STEPS {
        let error = Error::limit(format!(
            "a certificate of {} steps has about {bytes:.0e} bytes, past the limit of {} steps or {} bytes",
            if last == usize::MAX { "so many".into() } else { last.to_string() },
            limits::PROVED_STEPS,
            limits::CERTIFICATE_BYTES
        ));
        return Err(error.help("lower --steps, or ask about fewer variables"));
    }
    Ok(())
}
