//! The variables that may behave differently in two models. All others are proved to be the same, from every start
//! and at every reading.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::Pair;
use super::statements::Statements;
use crate::analysis::gates::Gates;
use crate::model::{Folded, Model, VarId};
use crate::sat::{Literal, Sink};
use crate::{Options, Result};

/// Those that differ themselves, and all that depend on one of those.
pub fn suspects<'a>(
    models: Pair<&'a Model>,
    statements: &Statements<'a>,
    options: &Options,
) -> Result<BTreeSet<&'a str>> {
    let mut open = Vec::from_iter(statements.redeclared.iter().copied());
    for &name in statements.rewritten.difference(&statements.redeclared) {
        options.cancel.check()?;
        let vars = models.map(|model| model.vars.find(name)).both();
        open.extend((!vars.is_some_and(|vars| have_equal_activations(models, vars, options))).then_some(name));
    }
    let mut readers: HashMap<&str, Vec<&str>> = HashMap::new();
    for model in models.each().filter(|_| !open.is_empty()) {
        for var in model.vars.ids() {
            for source in model.sources(var).into_iter().chain(model.possible_factors(var)) {
                readers.entry(model.vars.name(source)).or_default().push(model.vars.name(var));
            }
        }
    }
    let mut suspects = BTreeSet::new();
    while let Some(name) = open.pop() {
        if suspects.insert(name) {
            open.extend(readers.get(name).into_iter().flatten());
        }
    }
    Ok(suspects)
}

/// Whether the rules come to the same for all matches. Two expressions of min and max are equal exactly when they
/// are so as Boolean formulas, since thresholds commute with both.
fn have_equal_activations(models: Pair<&Model>, vars: Pair<VarId>, options: &Options) -> bool {
    if models.old.vars[vars.old].settings.is_calculated() {
        return false;
    }
    let (mut gates, mut premises) = (Gates::new(options.budget()), HashMap::new());
    let mut fired: BTreeMap<String, [Vec<Literal>; 2]> = BTreeMap::new();
    for (side, (model, var)) in models.each().zip(vars.each()).enumerate() {
        for (_, rule, term) in model.conclusions_about(var) {
            let fires = rule.fold(|node| match node {
                Folded::Is(premise) => {
                    *premises.entry(model.show_proposition(premise).to_string()).or_insert_with(|| gates.fresh())
                }
                Folded::And(operands) => gates.all(operands),
                Folded::Or(operands) => gates.any(operands),
            });
            fired.entry(format!("{} with {}", model.show_term(term), rule.weight)).or_default()[side].push(fires);
        }
    }
    let differences = fired.into_values().map(|sides| {
        let [old, new] = sides.map(|rules| gates.any(rules));
        -gates.same(old, new)
    });
    let differences = differences.collect();
    let differs = gates.any(differences);
    gates.solver.solve(&[differs]) == Some(false)
}
