//! Rules that can never fire.

use std::collections::{BTreeMap, HashMap};

use super::cells::{Cells, Demand};
use super::choices::Choices;
use super::gates::Gates;
use crate::Options;
use crate::model::{Folded, Model, Rule, Value, VarId};
use crate::sat::{Sink, TRUE};

pub struct DeadRules<'a> {
    model: &'a Model,
    options: &'a Options,
    cells: &'a BTreeMap<VarId, Cells>,
    /// Whether some value of a var meets the demand.
    possible: HashMap<Demand, bool>,
}

impl<'a> DeadRules<'a> {
    pub fn new(model: &'a Model, options: &'a Options, cells: &'a BTreeMap<VarId, Cells>) -> Self {
        Self { model, options, cells, possible: HashMap::new() }
    }

    /// Whether some crisp reading meets the demand, or for a var any value.
    fn can_meet(&mut self, var: VarId, demand: Demand) -> bool {
        match self.cells.get(&var) {
            Some(cells) => {
                cells.meeting(demand).iter().any(|run| run.start < cells.possible.end && cells.possible.start < run.end)
            }
            None => *self.possible.entry(demand).or_insert_with(|| !demand.stretches(self.model).is_empty()),
        }
    }

    /// A var may start as any fuzzy set, so only the premises about one input can rule each other out. An input is a
    /// crisp reading, or as declared. `None` is undecided.
    pub fn is_dead(&mut self, rule: &Rule) -> Option<bool> {
        let (model, cells) = (self.model, self.cells);
        let mut inputs: Vec<VarId> = rule.premises().map(|p| p.var).filter(|var| cells.contains_key(var)).collect();
        inputs.sort_unstable();
        let reads_each_once = inputs.windows(2).all(|pair| pair[0] != pair[1]);
        if reads_each_once
            && rule.premises().all(|premise| self.can_meet(premise.var, Demand::weakest(model, rule, premise)))
        {
            return Some(false);
        }
        let (mut gates, mut choices) = (Gates::new(self.options.budget()), Choices::default());
        let is_fuzzy = |input: &VarId| matches!(model.vars[*input].start, Value::Set(_) | Value::Fuzzy(_));
        let as_declared: HashMap<_, _> = inputs.into_iter().filter(is_fuzzy).map(|x| (x, gates.fresh())).collect();
        let fires = rule.fold(|node| match node {
            Folded::Is(premise) => {
                let (var, demand) = (premise.var, Demand::weakest(model, rule, premise));
                let Some(cells) = cells.get(&var) else { return if self.can_meet(var, demand) { TRUE } else { -TRUE } };
                let read = choices.lies_in(&mut gates, var, &cells.possible, cells.meeting(demand));
                match as_declared.get(&var) {
                    Some(&declared) if demand.is_met_at_start(model, var) => gates.any(vec![declared, read]),
                    Some(&declared) => gates.all(vec![-declared, read]),
                    None => read,
                }
            }
            Folded::And(operands) => gates.all(operands),
            Folded::Or(operands) => gates.any(operands),
        });
        gates.solver.solve(&[fires]).map(|fires| !fires)
    }
}
