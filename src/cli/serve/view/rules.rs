//! The list of rules.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde::Serialize;

use super::pager::Pager;
use super::query::Query;
use super::strength::Strength;
use crate::cli::serve::desk::Desk;
use crate::cli::serve::requests::{Look, Order};
use crate::cli::serve::work::{Impacts, Work};
use crate::model::{self, RuleId, VarId};
use crate::step::{Strengths, Workspace};
use crate::{Derivation, Result, quote};

const RULES: usize = 40;
/// With more variables than this, only the rules of those on screen are ranked by their strength.
const RANKED_VARIABLES: usize = 500;

#[derive(Serialize)]
pub struct Rules {
    /// The step that the strengths lead to. They are those of the state before it, so step 0 has none.
    step: usize,
    order: Order,
    pages: Pager,
    rules: Vec<Rule>,
}

#[derive(Serialize)]
struct Rule {
    name: String,
    quoted: String,
    body: String,
    off: bool,
    strength: Option<Strength>,
    /// What would be different without it.
    impact: Option<String>,
}

/// The rules that match a search. A search reads every rule, so it is not repeated while a slider moves.
#[derive(Default)]
pub struct Listing {
    /// The count of structural changes and the query, as they were at the search.
    searched: Option<(u64, String)>,
    /// In the order of their declarations.
    matching: Vec<RuleId>,
    /// Those of them that have been switched off.
    dropped: HashMap<RuleId, model::Rule>,
    /// Each variable's rules, made ready to fire.
    compiled: HashMap<VarId, Strengths>,
}

impl Listing {
    pub fn rules(
        &mut self,
        desk: &mut Desk,
        work: &Work,
        look: &Look,
        step: usize,
        on_screen: &[VarId],
    ) -> Result<Rules> {
        let searched = Some((desk.stamp().structure, look.rule_query.trim().to_owned()));
        if self.searched != searched {
            self.search(desk.derivation(), &look.rule_query);
            self.searched = searched;
        }
        let pages = Pager::new(look.rule_from, RULES, self.matching.len());
        let usual = if desk.readings().is_controller() { Order::Firing } else { Order::Written };
        let order = look.rule_order.unwrap_or(usual);
        // A link to R1 must not show R10 first.
        let mut first = Vec::from_iter(desk.model().rules.find(look.rule_query.trim()));
        if order == Order::Firing {
            first.extend(self.firing(desk.derivation(), step, on_screen)?);
            // A rule that is switched off stays in sight, so that it can be switched on again.
            first.extend(BTreeSet::from_iter(self.dropped.keys()));
        }
        if let (Order::Impact, Some(impacts)) = (order, work.impact().latest()) {
            first.extend(&impacts.ranked);
        }
        let mut ranked = HashSet::new();
        first.retain(|id| self.matching.binary_search(id).is_ok() && ranked.insert(*id));
        let all = first.iter().chain(self.matching.iter().filter(|id| !ranked.contains(*id)));
        let rules = all
            .skip(pages.places().start)
            .take(RULES)
            .map(|&id| self.rule(desk.derivation(), id, step, work.impact().current()));
        Ok(Rules { step, order, pages, rules: rules.collect::<Result<_>>()? })
    }

    /// The rules that fire to make `step`, the strongest first.
    fn firing(&mut self, derivation: &mut Derivation, step: usize, on_screen: &[VarId]) -> Result<Vec<RuleId>> {
        let Some(before) = step.checked_sub(1) else { return Ok(Vec::new()) };
        let vars = &derivation.model().vars;
        let vars = if vars.len() <= RANKED_VARIABLES { vars.ids().collect() } else { on_screen.to_vec() };
        let (mut fired, mut workspace) = (Vec::new(), Workspace::default());
        for var in vars {
            let strengths = &*self.compiled.entry(var).or_insert_with(|| Strengths::new(derivation.model(), var));
            strengths.fire(&derivation.snapshot([strengths], before)?, &mut workspace);
            fired.append(&mut workspace.fired);
        }
        fired.sort_by(|a, b| b.strength.total_cmp(&a.strength).then(a.rule.cmp(&b.rule)));
        Ok(fired.into_iter().map(|fired| fired.rule).collect())
    }

    fn search(&mut self, derivation: &Derivation, query: &str) {
        let query = Query::new(derivation.model(), query);
        self.matching.clear();
        self.dropped.clear();
        self.compiled.clear();
        for rule in derivation.rules().filter(|rule| query.matches(*rule)) {
            self.matching.push(rule.id);
            self.dropped.extend(rule.is_dropped().then(|| (rule.id, rule.rule.clone())));
        }
    }

    fn rule(&self, derivation: &mut Derivation, id: RuleId, step: usize, impacts: Option<&Impacts>) -> Result<Rule> {
        let (model, dropped) = (derivation.model(), self.dropped.get(&id));
        let (name, quoted) = (model.rules.name(id).to_owned(), quote(model.rules.name(id)).to_string());
        let mut statement = model.show_rule_as(id, dropped.unwrap_or_else(|| &model.rules[id]));
        let body = statement.split_off(format!("rule {quoted}: ").len());
        let before = step.checked_sub(1).filter(|_| dropped.is_none());
        let strength = before.map(|before| Strength::of(derivation, id, before)).transpose()?;
        let impact = impacts.filter(|_| dropped.is_none()).and_then(|impacts| impacts.without(id)).map(String::from);
        Ok(Rule { name, quoted, body, off: dropped.is_some(), strength, impact })
    }
}
