//! From a model, and from the changes to it, to the differences of the dataflow's input collections.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::dataflow::Dataflow;
use super::records::{Premise, RuleBatch, WorkerId};
use super::sets::Curves;
use crate::id::Id;
use crate::model::{Change, Model, Rule, RuleId, SetId, Universe, UniverseId, VarId};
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
        for worker in plan.workers().rev() {
            for var in plan.share(worker).map(VarId::from_index) {
                model.writers(var).iter().for_each(|id| feed.push(worker, var, id, &model.rules[id]));
            }
            feed.flush();
        }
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
        let mut written: Vec<VarId> = rule.conclusions.iter().map(|conclusion| conclusion.var).collect();
        written.sort_unstable();
        written.dedup();
        written.into_iter().for_each(|var| self.push(self.dataflow.plan().owner(var), var, id, rule));
    }

    /// Adds what a rule concludes about `var`.
    #[inline]
    fn push(&mut self, owner: WorkerId, var: VarId, id: RuleId, rule: &Rule) {
        let (batch, curves) = (self.batches.entry(owner).or_default(), self.curves);
        for conclusion in rule.conclusions.iter().filter(|conclusion| conclusion.var == var) {
            let ops = Op::of(rule).map(|op| op.map(|p| Premise { var: p.var, rank: curves.known(p.term).rank }));
            batch.push(id, var, curves.known(conclusion.term).curve, ops);
        }
        if batch.is_full() {
            self.dataflow.update_rules(owner, std::mem::take(batch), self.diff);
        }
    }

    fn flush(&mut self) {
        for (worker, batch) in std::mem::take(&mut self.batches).into_iter().filter(|entry| !entry.1.is_empty()) {
            self.dataflow.update_rules(worker, batch, self.diff);
        }
    }
}
