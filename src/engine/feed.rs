//! From a model, and from the changes to it, to the differences of the dataflow's input collections.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::dataflow::Dataflow;
use super::records::{Premise, RuleBatch, WorkerId};
use super::sets::Curves;
use crate::id::Id;
use crate::model::{Change, Model, Proposition, Rule, RuleId, SetId, Universe, UniverseId, VarId};
use crate::step::Op;

/// What some changes come to. A thing that ends as it began is left out, so stating it again costs nothing.
#[derive(Default)]
pub struct NetChanges<'a> {
    /// The sets that have changed, or whose universes have.
    pub sets: Vec<SetId>,
    /// The variables whose declarations or universes have changed, each with its former universe.
    pub vars: BTreeMap<VarId, Option<Arc<Universe>>>,
    /// The rules that have changed, as they were.
    pub rules: BTreeMap<RuleId, Option<&'a Rule>>,
}

impl<'a> NetChanges<'a> {
    /// `undo` holds the inverses of what the model has just undergone.
    pub fn of(model: &Model, undo: &'a [Change]) -> Self {
        let (mut universes, mut sets, mut vars, mut rules) =
            (BTreeMap::new(), BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        // The first inverse of each thing holds its original, so that is written last.
        for change in undo.iter().rev() {
            match change {
                Change::Universe(id, old) => _ = universes.insert(*id, old.as_ref()),
                Change::Set(id, old) => _ = sets.insert(*id, old.as_ref()),
                Change::Var(id, old) => _ = vars.insert(*id, old.as_ref()),
                Change::Rule(id, old) => _ = rules.insert(*id, old.as_ref()),
                Change::Expects(_) => {}
            }
        }
        universes.retain(|&id, old| *old != model.universes.get(id));
        sets.retain(|&id, old| *old != model.sets.get(id));
        vars.retain(|&id, old| *old != model.vars.get(id));
        rules.retain(|&id, old| *old != model.rules.get(id));

        let former = |id: UniverseId| universes.get(&id).copied().unwrap_or(model.universes.get(id)).cloned();
        let mut net = Self { rules, sets: sets.into_keys().collect(), ..Self::default() };
        for &universe in universes.keys() {
            net.sets.extend(model.sets_in(universe));
            net.vars.extend(model.vars_in(universe).map(|var| (var, former(universe))));
        }
        net.vars.extend(vars.into_iter().map(|(var, old)| (var, old.and_then(|old| former(old.universe)))));
        net.sets.sort_unstable();
        net.sets.dedup();
        net
    }
}

/// Gathers rules into a batch for each worker.
pub struct RuleFeed<'a> {
    curves: &'a Curves,
    dataflow: &'a mut Dataflow,
    /// 1 to insert the rules, or -1 to retract them.
    diff: isize,
    batches: BTreeMap<WorkerId, RuleBatch>,
}

impl<'a> RuleFeed<'a> {
    /// Inserts all the rules of a model. The first worker's come last, so that the others work while it reads on.
    pub fn load(model: &Model, curves: &'a Curves, dataflow: &'a mut Dataflow) {
        let plan = dataflow.plan().clone();
        let mut feed = Self { curves, dataflow, diff: 1, batches: BTreeMap::new() };
        let mut broad = BTreeSet::new();
        for worker in plan.workers().rev() {
            for var in plan.share(worker).map(VarId::from_index) {
                for (id, rule, term) in model.conclusions_about(var) {
                    if feed.is_broad(rule) {
                        broad.insert(id);
                    } else {
                        feed.push(worker, id, rule, Proposition { var, term });
                    }
                }
            }
            feed.flush();
        }
        broad.into_iter().for_each(|id| feed.push_broad(id, &model.rules[id]));
        feed.flush();
    }

    /// Retracts the old rules and inserts the new.
    pub fn edit(model: &Model, net: &NetChanges<'_>, curves: &'a Curves, dataflow: &'a mut Dataflow) {
        let mut feed = Self { curves, dataflow, diff: -1, batches: BTreeMap::new() };
        net.rules.iter().for_each(|(&id, &old)| feed.push_whole(id, old));
        feed.flush();
        feed.diff = 1;
        net.rules.keys().for_each(|&id| feed.push_whole(id, model.rules.get(id)));
        feed.flush();
    }

    fn push_whole(&mut self, id: RuleId, rule: Option<&Rule>) {
        let Some(rule) = rule else { return };
        if self.is_broad(rule) {
            return self.push_broad(id, rule);
        }
        for conclusion in rule.conclusions_by_var() {
            self.push(self.dataflow.plan().owner(conclusion.var), id, rule, conclusion);
        }
    }

    #[inline]
    fn is_broad(&self, rule: &Rule) -> bool {
        rule.conclusions.len().min(rule.condition.len()) >= self.dataflow.plan().tuning.broad_rule
    }

    /// Adds one conclusion of a rule, with the whole condition.
    #[inline]
    fn push(&mut self, owner: WorkerId, id: RuleId, rule: &Rule, Proposition { var, term }: Proposition) {
        let batch = self.batches.entry(owner).or_default();
        batch.push(id, var, self.curves.known(term).curve, ops(self.curves, rule));
        if batch.is_full() {
            self.dataflow.update_rules(owner, std::mem::take(batch), self.diff);
        }
    }

    /// Adds a rule's condition once for each worker that has some of its conclusions.
    fn push_broad(&mut self, id: RuleId, rule: &Rule) {
        let mut shares: BTreeMap<WorkerId, Vec<_>> = BTreeMap::new();
        for &Proposition { var, term } in &rule.conclusions {
            shares.entry(self.dataflow.plan().owner(var)).or_default().push((var, self.curves.known(term).curve));
        }
        for (owner, conclusions) in shares {
            self.batches.entry(owner).or_default().push_broad(id, &conclusions, ops(self.curves, rule));
        }
    }

    fn flush(&mut self) {
        for (worker, batch) in std::mem::take(&mut self.batches).into_iter().filter(|entry| !entry.1.is_empty()) {
            self.dataflow.update_rules(worker, batch, self.diff);
        }
    }
}

/// A rule's condition and weight, as workers know them.
#[inline]
fn ops(curves: &Curves, rule: &Rule) -> impl Iterator<Item = Op<Premise>> {
    Op::of(rule).map(|op| op.map(|premise| Premise { var: premise.var, rank: curves.known(premise.term).rank }))
}
