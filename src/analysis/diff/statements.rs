//! The statements in which two models differ. Variables and their sets are matched by name. A universe counts only as
//! a variable's elements, since formats differ in whether variables share one.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::{HashMap, HashSet};
use serde::Serialize;

use super::Pair;
use crate::id::IdVec;
use crate::model::{
    Condition, Declaration, Folded, Kind, Membership, Model, Node, Property, Proposition, Question, Rule, RuleId,
    SetId, Shape, Term, UniverseId, Value, VarId,
};
use crate::{Cancel, Element, Result};

/// A statement that only one model has, or that each has in another form.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Changed {
    /// As the old model has it.
    pub old: Option<String>,
    /// As the new model has it.
    pub new: Option<String>,
}

#[derive(Default)]
pub struct Statements<'a> {
    pub changed: Vec<Changed>,
    /// The variables that differ in something other than their rules.
    pub redeclared: BTreeSet<&'a str>,
    /// Those whose rules differ.
    pub rewritten: BTreeSet<&'a str>,
    /// The rules that have no equal in the other model.
    pub rules: Pair<Vec<RuleId>>,
}

/// What the differences between two universes can change.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    Nothing,
    /// An input whose reading names a set that differs.
    Readings,
    /// Every variable: the elements differ, or a set that a rule, a start or an `expect` names.
    Variables,
}

impl<'a> Statements<'a> {
    pub fn of(models: Pair<&'a Model>, cancel: &Cancel) -> Result<Self> {
        let mut statements = Self::default();
        statements.compare_declarations(models, cancel)?;
        statements.compare_rules(models, cancel)?;
        statements.compare_expects(models);
        Ok(statements)
    }

    fn note(&mut self, Pair { old, new }: Pair<Option<String>>) {
        self.changed.push(Changed { old, new });
    }

    fn compare_declarations(&mut self, models: Pair<&'a Model>, cancel: &Cancel) -> Result<()> {
        let (mut universes, mut declarations) = (HashMap::new(), Vec::new());
        for name in models.names() {
            cancel.check()?;
            let vars = models.map(|model| model.vars.find(name));
            let mut is_same = false;
            if let Some(vars) = vars.both() {
                let ids = models.with(vars, |model, var| model.vars[var].universe);
                let reach = *universes.entry(ids).or_insert_with(|| self.compare_universes(models, ids));
                let is_input = models.with(vars, |model, var| model.vars[var].is_input()).any();
                if reach == Reach::Variables || (reach == Reach::Readings && is_input) {
                    self.redeclared.insert(name);
                }
                is_same =
                    models.with(vars, |model, var| settings(&model.vars[var])).is_same() && same_starts(models, vars);
            }
            if !is_same {
                self.redeclared.insert(name);
                declarations.push(models.with(vars, |model, var| var.map(|var| model.show_var(var))));
            }
        }
        // Those that no variable of both models has are matched by name.
        let done = Pair {
            old: universes.keys().map(|ids| ids.old).collect::<HashSet<_>>(),
            new: universes.keys().map(|ids| ids.new).collect(),
        };
        let rest = models.with(done.as_ref(), |model, done| {
            model
                .universes
                .ids()
                .filter(|id| !done.contains(id))
                .map(|id| (model.universes.name(id), id))
                .collect::<BTreeMap<_, _>>()
        });
        for name in rest.old.keys().chain(rest.new.keys()).collect::<BTreeSet<_>>() {
            let ids = rest.as_ref().map(|rest| rest.get(name).copied());
            match ids.both() {
                Some(ids) => _ = self.compare_universes(models, ids),
                None => self.note(models.with(ids, |model, id| id.map(|id| model.show_universe(id)))),
            }
        }
        declarations.into_iter().for_each(|texts| self.note(texts));
        Ok(())
    }

    fn compare_universes(&mut self, models: Pair<&Model>, ids: Pair<UniverseId>) -> Reach {
        let universes = models.with(ids, |model, id| &*model.universes[id]);
        let differs = !universes.old.has_elements_of(universes.new)
            || !universes.map(|universe| universe.is_numeric().then(|| universe.bounds())).is_same();
        if differs {
            self.note(models.with(ids, |model, id| Some(model.show_universe(id))));
        }
        let mut reach = if differs { Reach::Variables } else { Reach::Nothing };
        let mut seen = HashSet::new();
        let names = models.with(ids, |model, id| model.sets_in(id).map(|set| model.sets.name(set)));
        for name in names.old.chain(names.new).filter(|name| seen.insert(*name)) {
            let sets = models.with(ids, |model, id| model.sets.find_in(id, name));
            let element = Element::Name(name.into());
            if !sets.both().is_some_and(|sets| same_sets(models, sets, !differs)) {
                reach = reach.max(match sets.both() {
                    Some(sets) if models.with(sets, Model::is_named).any() => Reach::Variables,
                    Some(_) => Reach::Readings,
                    // A set hides the element of its name, so the same words mean another value in each model.
                    None if universes.each().any(|own| own.index_of(&element).is_some()) => Reach::Variables,
                    // Whatever else names it is a statement that only one model has.
                    None => Reach::Nothing,
                });
                self.note(models.with(sets, |model, set| set.map(|set| model.show_set(set))));
            }
        }
        reach
    }

    fn compare_rules(&mut self, models: Pair<&'a Model>, cancel: &Cancel) -> Result<()> {
        // Each conclusion counts as a rule of its own. A repeated one counts twice, as it does under a sum.
        let mut open: HashMap<String, Pair<Vec<(RuleId, VarId)>>> = HashMap::new();
        let mut is_kept = models.map(|model| IdVec::filled(false, model.rules.capacity()));
        for (old, rule) in models.old.rules.iter() {
            cancel.check()?;
            let namesake = models.new.rules.find(models.old.rules.name(old));
            if let Some(new) =
                namesake.filter(|&new| are_written_alike(models, Pair { old: rule, new: &models.new.rules[new] }))
            {
                (is_kept.old[old], is_kept.new[new]) = (true, true);
            }
        }
        for (is_new, model, is_kept) in [(false, models.old, is_kept.old), (true, models.new, is_kept.new)] {
            for (id, rule) in model.rules.iter().filter(|(id, _)| !is_kept[*id]) {
                cancel.check()?;
                let condition = standard_condition(model, rule);
                for &conclusion in &rule.conclusions {
                    let key = format!("{condition} then {} with {}", model.show_proposition(conclusion), rule.weight);
                    let Pair { old, new } = open.entry(key).or_default();
                    // Of equal rules, that of the same name is the likeliest to be meant.
                    let namesake =
                        || old.iter().take(8).position(|other| models.old.rules.name(other.0) == model.rules.name(id));
                    match (is_new, old.is_empty()) {
                        (false, _) => old.push((id, conclusion.var)),
                        (true, true) => new.push((id, conclusion.var)),
                        (true, false) => _ = old.swap_remove(namesake().unwrap_or(0)),
                    }
                }
            }
        }
        let left = Pair {
            old: open.values().flat_map(|left| &left.old).collect::<Vec<_>>(),
            new: open.values().flat_map(|left| &left.new).collect(),
        };
        let rules = models.with(left, |model, left| {
            self.rewritten.extend(left.iter().map(|(_, var)| model.vars.name(*var)));
            left.iter().map(|(rule, _)| *rule).collect::<BTreeSet<_>>()
        });
        let mut added = rules.new.clone();
        for &old in &rules.old {
            let new = models.new.rules.find(models.old.rules.name(old)).filter(|new| added.remove(new));
            self.note(Pair { old: Some(models.old.show_rule(old)), new: new.map(|new| models.new.show_rule(new)) });
        }
        added.into_iter().for_each(|new| self.note(Pair { old: None, new: Some(models.new.show_rule(new)) }));
        self.rules = rules.map(Vec::from_iter);
        Ok(())
    }

    fn compare_expects(&mut self, models: Pair<&Model>) {
        let standard = models.map(|model| {
            model.expects.iter().map(|question| standard_question(model, question)).collect::<HashSet<_>>()
        });
        let only = |model: &Model, other: &HashSet<_>| {
            let only = model.expects.iter().filter(|question| !other.contains(&standard_question(model, question)));
            only.map(|question| Some(format!("expect {}", model.show_question(question)))).collect::<Vec<_>>()
        };
        only(models.old, &standard.new).into_iter().for_each(|old| self.note(Pair { old, new: None }));
        only(models.new, &standard.old).into_iter().for_each(|new| self.note(Pair { old: None, new }));
    }
}

impl Model {
    /// Whether a rule, a start or an `expect` names the set.
    pub(super) fn is_named(&self, set: SetId) -> bool {
        self.is_used(set) || self.is_expected(|condition| condition.set() == Some(set))
    }
}

fn settings(declared: &Declaration) -> impl PartialEq {
    let mut settings = declared.settings;
    settings.operators.aggregation = Some(settings.aggregation());
    (declared.role, settings)
}

fn same_starts(models: Pair<&Model>, vars: Pair<VarId>) -> bool {
    let shown = models.with(vars, |model, var| model.show_value(var, &model.vars[var].start).to_string());
    // A Sugeno term takes a number from a reading, and none from the fuzzy set that is 1 at that number.
    let meaning = |model: &Model, var: VarId| {
        let declared = &model.vars[var];
        let is_reading = declared.is_input() && matches!(declared.start, Value::Crisp(Element::Number(_)));
        (is_reading, model.value_curve(var, &declared.start).map(|curve| curve.degrees()))
    };
    shown.is_same() || models.with(vars, meaning).is_same()
}

/// Lists of degrees are the same however they are written, and so are shapes of straight lines.
fn same_sets(models: Pair<&Model>, sets: Pair<SetId>, has_same_elements: bool) -> bool {
    let memberships = models.with(sets, |model, set| &model.sets[set]);
    let is_list = |membership: &Membership| matches!(membership, Membership::Listed(_) | Membership::Sparse(_));
    let degrees = |model: &Model, set| model.curve(Term::plain(set)).degrees();
    match (memberships.old, memberships.new) {
        (Membership::Linear(old), Membership::Linear(new)) => {
            let factors = Pair { old, new }.map(|term| {
                let factors = term.coefficients.iter().filter(|(_, factor)| *factor != 0.0);
                factors.map(|(input, factor)| (input, factor.to_bits())).collect::<BTreeSet<_>>()
            });
            old.constant == new.constant && factors.is_same()
        }
        (old, new) if is_list(old) && is_list(new) && has_same_elements => models.with(sets, degrees).is_same(),
        (Membership::Shape(old), Membership::Shape(new)) if old != new && is_straight(old) && is_straight(new) => {
            let curves = models.with(sets, |model, set| model.curve(Term::plain(set)));
            let mut corners = [old.landmarks(), new.landmarks()].concat();
            corners.sort_unstable_by(f64::total_cmp);
            let (first, last) = (corners[0], corners[corners.len() - 1]);
            // Two points decide a straight piece, and a corner may be a jump.
            let within =
                corners.windows(2).flat_map(|ends| [0.25, 0.75].map(|share| ends[0] + share * (ends[1] - ends[0])));
            let mut probes =
                within.chain(corners.iter().copied()).chain([first - 1.0 - first.abs(), last + 1.0 + last.abs()]);
            probes.all(|x| (curves.old.unrounded(x) - curves.new.unrounded(x)).abs() < 1e-14)
        }
        (old, new) => old == new,
    }
}

fn is_straight(shape: &Shape) -> bool {
    matches!(shape.kind, Kind::Triangle | Kind::Trapezoid | Kind::Rectangle | Kind::Ramp | Kind::Polyline)
}

/// Most rules are, and this spares spelling them out.
fn are_written_alike(models: Pair<&Model>, Pair { old, new }: Pair<&Rule>) -> bool {
    let same = |old: &Proposition, new: &Proposition| {
        let names = models
            .with(Pair { old, new }, |model, p| (model.vars.name(p.var), model.sets.name(p.term.set), p.term.hedges));
        names.is_same()
    };
    let same_nodes = |nodes: (&Node, &Node)| match nodes {
        (Node::Is(old), Node::Is(new)) => same(old, new),
        (old, new) => old == new,
    };
    (old.weight, old.condition.len(), old.conclusions.len()) == (new.weight, new.condition.len(), new.conclusions.len())
        && old.condition.iter().zip(&new.condition).all(same_nodes)
        && old.conclusions.iter().zip(&new.conclusions).all(|(old, new)| same(old, new))
}

/// A condition with its brackets flattened and its operands in order.
fn standard_condition(model: &Model, rule: &Rule) -> String {
    /// A connective with its operands, or a premise as the one operand of none.
    struct Part(&'static str, Vec<String>);
    let text =
        |Part(word, operands)| if word.is_empty() { operands.concat() } else { format!("({})", operands.join(word)) };
    let join = |word: &'static str, parts: Vec<Part>| {
        let flat = parts.into_iter().flat_map(|part| if part.0 == word { part.1 } else { vec![text(part)] });
        let mut operands: Vec<String> = flat.collect();
        operands.sort_unstable();
        Part(word, operands)
    };
    text(rule.fold(|node| match node {
        Folded::Is(premise) => Part("", vec![model.show_proposition(premise).to_string()]),
        Folded::And(parts) => join(" and ", parts),
        Folded::Or(parts) => join(" or ", parts),
    }))
}

fn standard_question(model: &Model, question: &Question) -> (bool, Option<String>, BTreeSet<String>) {
    let alone = |condition: &Condition| {
        model.show_question(&Question { negated: false, property: Property::Reach(vec![condition.clone()]) })
    };
    (
        question.negated,
        question.distance().map(|distance| distance.to_string()),
        question.conditions().iter().map(alone).collect(),
    )
}
