//! The edits that a repair is made of.

use super::EditKind;
use crate::model::{Node, Proposition, Rule, RuleId, SetId, VarId};
use crate::{Model, quote};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RuleEdit {
    pub rule: RuleId,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Drop,
    Put(Slot, SetId),
}

/// A place among a rule's conclusions, or among the nodes of its condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    Conclusion(u32),
    Premise(u32),
}

fn slots(rule: &Rule) -> impl Iterator<Item = (Slot, Proposition)> {
    let premises = (0..).zip(&rule.condition).filter_map(|(place, node)| match node {
        Node::Is(premise) => Some((Slot::Premise(place), *premise)),
        _ => None,
    });
    (0..).zip(&rule.conclusions).map(|(place, conclusion)| (Slot::Conclusion(place), *conclusion)).chain(premises)
}

impl RuleEdit {
    /// All edits of one rule, in rising order. Hedges stay as they are.
    pub fn all(model: &Model, rule: RuleId) -> impl Iterator<Item = Self> {
        let puts = slots(&model.rules[rule]).flat_map(move |(slot, Proposition { var, term })| {
            let is_alike = move |set: SetId| model.linear(set).is_some() == model.linear(term.set).is_some();
            let others = model.sets_in(model.vars[var].universe).filter(move |&set| set != term.set && is_alike(set));
            others.map(move |set| Action::Put(slot, set))
        });
        std::iter::once(Action::Drop).chain(puts).map(move |action| Self { rule, action })
    }

    pub fn kind(self) -> EditKind {
        match self.action {
            Action::Drop => EditKind::Drop,
            Action::Put(Slot::Conclusion(_), _) => EditKind::Conclusion,
            Action::Put(Slot::Premise(_), _) => EditKind::Premise,
        }
    }

    /// Whether one of the two would make the other pointless.
    pub fn clashes_with(self, other: Self) -> bool {
        self.rule == other.rule
            && !matches!((self.action, other.action), (Action::Put(a, _), Action::Put(b, _)) if a != b)
    }

    /// The variables whose activations it can change at first hand.
    pub fn written(self, rule: &Rule) -> impl Iterator<Item = VarId> {
        let conclusions = match self.action {
            Action::Put(Slot::Conclusion(place), _) => &rule.conclusions[place as usize..][..1],
            _ => &rule.conclusions[..],
        };
        conclusions.iter().map(|conclusion| conclusion.var)
    }

    pub fn applied_to(self, rule: &Rule) -> Option<Rule> {
        let Action::Put(slot, set) = self.action else { return None };
        let mut rule = rule.clone();
        match slot {
            Slot::Conclusion(place) => rule.conclusions[place as usize].term.set = set,
            Slot::Premise(place) => {
                if let Node::Is(premise) = &mut rule.condition[place as usize] {
                    premise.term.set = set;
                }
            }
        }
        Some(rule)
    }
}

/// The edits as text, in rising order. A rule that is edited twice has both edits in its second line.
pub fn show(model: &Model, edits: &[RuleEdit]) -> Vec<String> {
    let of_one_rule = |edits: &[RuleEdit]| {
        let (id, mut rule) = (edits[0].rule, Some(model.rules[edits[0].rule].clone()));
        let line = |edit: &RuleEdit| {
            rule = rule.as_ref().and_then(|rule| edit.applied_to(rule));
            let dropped = || format!("drop rule {}", quote(model.rules.name(id)));
            rule.as_ref().map_or_else(dropped, |rule| model.show_rule_as(id, rule))
        };
        edits.iter().map(line).collect::<Vec<_>>()
    };
    edits.chunk_by(|a, b| a.rule == b.rule).flat_map(of_one_rule).collect()
}
