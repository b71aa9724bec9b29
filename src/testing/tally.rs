//! What a property test has covered. One that meets too few cases of some kind proves little, and fails.

use std::collections::BTreeMap;

use crate::{Model, Role};

#[derive(Debug, Default)]
pub struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    pub fn count(&mut self, kind: &'static str) {
        *self.0.entry(kind).or_default() += 1;
    }

    pub fn count_if(&mut self, is_met: bool, kind: &'static str) {
        if is_met {
            self.count(kind);
        }
    }

    /// Counts the features of a model that searches have been known to overlook.
    pub fn count_model(&mut self, model: &Model) {
        let behind_outputs = model.with_sources(model.vars_with_role(Role::Output));
        let is_aside = |var| model.vars[var].role == Role::Var && !behind_outputs.contains(&var);
        self.count("model");
        self.count_if(!model.expects.is_empty(), "model with an expect");
        self.count_if(model.rules.iter().any(|(_, rule)| rule.is_weighted()), "model with a weight");
        self.count_if(model.vars.ids().any(|var| !model.universe_of(var).is_numeric()), "model with names");
        self.count_if(model.vars.ids().any(is_aside), "model with a var that no output reads");
    }

    /// Fails unless each feature that [`Tally::count_model`] looks for was in one model of twenty.
    #[track_caller]
    pub fn assert_varied_models(&self) {
        let features = ["with an expect", "with a weight", "with names", "with a var that no output reads"];
        for feature in features {
            self.assert_at_least(&[(&format!("model {feature}"), 1 + self.of("model") / 20)]);
        }
    }

    /// Fails unless each kind was met as often as its floor says.
    #[track_caller]
    pub fn assert_at_least(&self, floors: &[(&str, usize)]) {
        for &(kind, floor) in floors {
            println!("{kind}: {}", self.of(kind));
            assert!(super::is_replay() || self.of(kind) >= floor, "fewer than {floor} of `{kind}` in {self:#?}");
        }
    }

    fn of(&self, kind: &str) -> usize {
        self.0.get(kind).copied().unwrap_or(0)
    }
}
