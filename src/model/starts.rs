//! The starts that a question can be asked of, besides the declared one.

use std::collections::BTreeSet;

use super::{Model, Question, SetId, VarId};
use crate::{Error, Result};

/// Which starts a question is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Starts {
    /// Each varied variable is one of its universe's named sets.
    Sets,
    /// Each varied variable is any fuzzy set.
    Any,
}

impl Model {
    /// The variables that a list of names varies. With no names, all do.
    pub(crate) fn varied(&self, names: &[String]) -> Result<BTreeSet<VarId>> {
        let mut varied: BTreeSet<VarId> = match names {
            [] => self.vars.ids().collect(),
            _ => names.iter().map(|name| self.var_named(name)).collect::<Result<_>>()?,
        };
        // A Sugeno output has no sets to start from, and nothing reads it.
        varied.retain(|&var| !self.vars[var].settings.method.is_weighted());
        Ok(varied)
    }

    /// What a varied variable may start as under [`Starts::Sets`].
    pub(crate) fn named_starts(&self, var: VarId) -> Result<Vec<SetId>> {
        let none = || {
            Error::invalid(format!("`{}` has no named sets to start from", self.vars.name(var)))
                .help("leave it out with --vary")
        };
        Some(self.fuzzy_sets_in(self.vars[var].universe).collect::<Vec<_>>())
            .filter(|sets| !sets.is_empty())
            .ok_or_else(none)
    }

    /// Refuses what cannot be asked under [`Starts::Any`].
    pub(crate) fn check_any_start(&self, question: &Question, varies: impl Fn(VarId) -> bool) -> Result<()> {
        if question.negated || question.distance().is_none() {
            let error = Error::unsupported("only `stable` and `cycle K` can be asked of any start");
            return Err(error.help("other questions do not split by threshold; ask them with --starts sets"));
        }
        let mut weighted = self.rules.iter().filter(|(_, rule)| rule.is_weighted());
        let Some((id, _)) = weighted.find(|(_, rule)| rule.premises().any(|premise| varies(premise.var))) else {
            return Ok(());
        };
        let name = self.rules.name(id);
        let error =
            Error::unsupported(format!("rule `{name}` has a weight, and a product does not split by threshold"));
        Err(error.help("leave its inputs out with --vary, or use --starts sets"))
    }
}
