//! What variables depend on, and the smaller model in which they do the same.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::{Change, Members, Model, Node, Rule, SetUses, Statement, VarId};
use crate::id::IdVec;

impl Model {
    /// The variables that the rules of `var` read, in rising order.
    pub(crate) fn sources(&self, var: VarId) -> Vec<VarId> {
        let premises = self.writers(var).iter().flat_map(|rule| self.rules[rule].premises());
        let mut sources: Vec<VarId> = premises.map(|premise| premise.var).collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }

    /// These variables and all that they depend on, in rising order.
    pub(crate) fn with_sources(&self, vars: impl IntoIterator<Item = VarId>) -> Vec<VarId> {
        let mut is_needed = IdVec::filled(false, self.vars.capacity());
        let mut needed = Vec::new();
        let mut open = Vec::from_iter(vars);
        // A rule of several conclusions is met once for each.
        let mut met = HashSet::new();
        while let Some(var) = open.pop() {
            if is_needed[var] {
                continue;
            }
            is_needed[var] = true;
            needed.push(var);
            for id in self.writers(var).iter() {
                let rule = &self.rules[id];
                if rule.conclusions.len() == 1 || met.insert(id) {
                    open.extend(rule.premises().map(|premise| premise.var).filter(|&source| !is_needed[source]));
                }
            }
        }
        needed.sort_unstable();
        needed
    }

    /// The inputs that any Sugeno term of an output's universe names, whether a rule concludes it or not.
    pub(crate) fn possible_factors(&self, var: VarId) -> impl Iterator<Item = VarId> {
        let is_sugeno = self.vars[var].settings.method.is_weighted();
        let terms =
            self.sets_in(self.vars[var].universe).take_while(move |_| is_sugeno).filter_map(|set| self.linear(set));
        terms.flat_map(|term| self.inputs_of(term)).map(|(input, _)| input)
    }

    /// The model without `expect`s that has only `vars` and what they depend on. They go through the same states in it.
    pub(crate) fn part(&self, vars: impl IntoIterator<Item = VarId>) -> Self {
        let vars = self.with_sources(vars);
        self.cut(&vars, &vars)
    }

    /// As [`Model::part`], but the rules keep all their conclusions, so that an edit of one also fits the whole. The
    /// further variables that this brings in have only those rules.
    pub(crate) fn part_of_whole_rules(&self, vars: impl IntoIterator<Item = VarId>) -> Self {
        let vars = self.with_sources(vars);
        let rules: BTreeSet<_> = vars.iter().flat_map(|&var| self.writers(var).iter()).collect();
        let conclusions = rules.into_iter().flat_map(|rule| &self.rules[rule].conclusions);
        self.cut(&vars, &Vec::from_iter(conclusions.map(|conclusion| conclusion.var).chain(vars.iter().copied())))
    }

    /// The rules that write one of `written`, with their conclusions about `kept`.
    fn cut(&self, written: &[VarId], kept: &[VarId]) -> Self {
        let rules: BTreeSet<_> = written.iter().flat_map(|&var| self.writers(var).iter()).collect();
        let mut vars = BTreeSet::from_iter(kept.iter().copied());
        vars.extend(vars.iter().flat_map(|&var| self.possible_factors(var)).collect::<Vec<_>>());

        let members =
            self.universes.all_ids().map(|id| Members { sets: self.members[id].sets.clone(), vars: BTreeSet::new() });
        let mut part = Self {
            universes: self.universes.clone(),
            sets: self.sets.clone(),
            members: members.collect(),
            set_uses: SetUses::unused(self.sets.capacity()),
            ..Self::default()
        };
        let mut renumbered = IdVec::filled(VarId(0), self.vars.capacity());
        for &var in &vars {
            let declaration = Statement::Var(self.vars.name(var).into(), self.vars[var].clone());
            if let Some(Change::Var(new, _)) = part.copy(declaration, self.vars.line(var)) {
                renumbered[var] = new;
            }
        }
        for id in rules {
            let conclusions =
                self.rules[id].conclusions.iter().copied().filter(|conclusion| vars.contains(&conclusion.var));
            let mut rule = Rule { conclusions: conclusions.collect::<Vec<_>>()[..].into(), ..self.rules[id].clone() };
            let premises =
                rule.condition.iter_mut().filter_map(|node| if let Node::Is(p) = node { Some(p) } else { None });
            premises
                .chain(rule.conclusions.iter_mut())
                .for_each(|proposition| proposition.var = renumbered[proposition.var]);
            part.copy(Statement::Rule(self.rules.name(id).into(), rule), self.rules.line(id));
        }
        let unused = self.universes.ids().filter(|&universe| part.members[universe].vars.is_empty());
        let drop = |id| self.sets_in(id).map(|set| Change::Set(set, None)).chain([Change::Universe(id, None)]);
        part.revert(unused.flat_map(drop).collect());
        part
    }
}
