//! The list of rules.

use std::collections::HashMap;

use serde::Serialize;

use super::pager::Pager;
use super::query::Query;
use super::strength::Strength;
use crate::cli::serve::desk::Desk;
use crate::cli::serve::requests::Look;
use crate::model::{self, RuleId};
use crate::{Derivation, Result, quote};

const RULES: usize = 40;

#[derive(Serialize)]
pub struct Rules {
    /// The step that the strengths lead to. They are those of the state before it, so step 0 has none.
    step: usize,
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
}

impl Listing {
    pub fn rules(&mut self, desk: &mut Desk, look: &Look, step: usize) -> Result<Rules> {
        let searched = Some((desk.stamp().structure, look.rule_query.trim().to_owned()));
        if self.searched != searched {
            self.search(desk.derivation(), &look.rule_query);
            self.searched = searched;
        }
        let pages = Pager::new(look.rule_from, RULES, self.matching.len());
        let rules = self.matching[pages.places()].iter().map(|&id| self.rule(desk.derivation(), id, step));
        Ok(Rules { step, pages, rules: rules.collect::<Result<_>>()? })
    }

    fn search(&mut self, derivation: &Derivation, query: &str) {
        let query = Query::new(derivation.model(), query);
        self.matching.clear();
        self.dropped.clear();
        for rule in derivation.rules().filter(|rule| query.matches(*rule)) {
            self.matching.push(rule.id);
            self.dropped.extend(rule.is_dropped().then(|| (rule.id, rule.rule.clone())));
        }
    }

    fn rule(&self, derivation: &mut Derivation, id: RuleId, step: usize) -> Result<Rule> {
        let (model, dropped) = (derivation.model(), self.dropped.get(&id));
        let (name, quoted) = (model.rules.name(id).to_owned(), quote(model.rules.name(id)).to_string());
        let mut statement = model.show_rule_as(id, dropped.unwrap_or_else(|| &model.rules[id]));
        let body = statement.split_off(format!("rule {quoted}: ").len());
        let before = step.checked_sub(1).filter(|_| dropped.is_none());
        let strength = before.map(|before| Strength::of(derivation, id, before)).transpose()?;
        Ok(Rule { name, quoted, body, off: dropped.is_some(), strength })
    }
}
