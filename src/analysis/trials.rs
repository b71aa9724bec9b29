//! Derivations of one model on which threads try edits.

use std::sync::{Mutex, PoisonError};

use crate::model::{Change, Rule, RuleId};
use crate::{Derivation, Model, Options, Result};

pub struct Trials<'a> {
    pub model: &'a Model,
    options: Options,
    free: Mutex<Vec<Derivation>>,
}

impl<'a> Trials<'a> {
    pub fn new(model: &'a Model, options: &Options) -> Result<Self> {
        options.limit()?;
        // Each derivation would replace the search's own line of progress.
        let options = Options { workers: 1, cluster: None, progress: Default::default(), ..options.clone() };
        Ok(Self { model, options, free: Mutex::default() })
    }

    /// Lends `work` a derivation, which it must leave as it was unless it fails.
    pub fn lend<R>(&self, work: impl FnOnce(&mut Derivation) -> Result<R>) -> Result<R> {
        let free = || self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = free().pop();
        let mut derivation = kept.map_or_else(|| Derivation::with_options(self.model.clone(), &self.options), Ok)?;
        work(&mut derivation).inspect(|_| free().push(derivation))
    }
}

/// Looks at the derivation while `new` stands in place of a rule.
pub fn with_rule<R>(
    derivation: &mut Derivation,
    id: RuleId,
    new: Option<Rule>,
    look: impl FnOnce(&mut Derivation) -> Result<R>,
) -> Result<R> {
    let old = derivation.model.rules.get(id).cloned();
    derivation.change(vec![Change::Rule(id, new)])?;
    let seen = look(derivation)?;
    derivation.change(vec![Change::Rule(id, old)])?;
    Ok(seen)
}
