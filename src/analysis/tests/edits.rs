//! `impact` and `repair` against trying every edit on the definition.

use std::collections::BTreeSet;

use crate::analysis::{Allowance, EditKind, impact, repair};
use crate::model::{Change, Node, Question, Rule, RuleId, Term};
use crate::testing::oracle::Run;
use crate::testing::random::Maker;
use crate::{Model, Options};

fn with_rule(model: &Model, id: RuleId, rule: Option<Rule>) -> Model {
    let mut model = model.clone();
    model.revert(vec![Change::Rule(id, rule)]);
    model
}

#[test]
fn impact_is_that_of_dropping_each_rule_from_the_definition() {
    let (mut listed, mut idle, mut altered) = (0, 0, 0);
    for seed in crate::testing::seeds(0..300) {
        let mut maker = Maker { rings: seed % 4 == 0, ..Maker::new(seed, 5) };
        let calculations = |maker: &mut Maker| if seed % 3 == 0 { maker.calculations() } else { String::new() };
        let model: Model =
            format!("{}{}expect {}", maker.model(), calculations(&mut maker), maker.question()).parse().unwrap();
        let steps = (seed % 5 == 0).then(|| maker.rng.usize(..6));
        let found = impact(&model, &Options { steps, ..Options::default() }.workers(1 + seed as usize % 2)).unwrap();
        let (before, question) = (Run::of(&model), &model.expects[0]);
        assert!(found.complete && found.idle + found.rules.len() == model.rules.len());
        for id in model.rules.ids() {
            let without = with_rule(&model, id, None);
            let after = Run::of(&without);
            let last = steps.unwrap_or(before.states.len() + after.states.len() + 1);
            let differs = |&var: &_| {
                let is_unrounded = model.vars[var].settings.is_unrounded();
                (0..=last).any(|step| {
                    let numbers = || [before.number(&model, var, step), after.number(&without, var, step)];
                    before.value(var, step) != after.value(var, step) || (is_unrounded && are_apart(numbers()))
                })
            };
            let (changed, entry) = (
                model.vars.ids().filter(differs).count(),
                found.rules.iter().find(|entry| entry.rule == model.rules.name(id)),
            );
            // The last digit of a sum may move where the definition's does not.
            let is_summed = model.calculated().next().is_some();
            let counted = entry.map_or(0, |entry| entry.changed);
            assert!(
                counted == changed || (is_summed && counted > changed),
                "{} in {steps:?} of {model}",
                model.rules.name(id)
            );
            let Some(entry) = entry else { continue };
            let closes = steps.is_none_or(|steps| after.states.len() <= steps);
            assert_eq!(
                (entry.transient, entry.period.clone()),
                (closes.then_some(after.transient), closes.then(|| after.period.into()))
            );
            assert_eq!(
                entry.expects.is_empty(),
                before.holds(&model, question, steps) == after.holds(&without, question, steps)
            );
        }
        assert!(found.rules.is_sorted_by_key(|rule| (rule.expects.is_empty(), rule.period == found.period)));
        (listed, idle) = (listed + found.rules.len(), idle + found.idle);
        altered += found.rules.iter().filter(|rule| !rule.expects.is_empty()).count();
    }
    assert!(crate::testing::is_replay() || (listed > 500 && idle > 500 && altered > 20), "{listed} {idle} {altered}");
}

pub fn are_apart(numbers: [Option<crate::Element>; 2]) -> bool {
    match numbers {
        [Some(crate::Element::Number(a)), Some(crate::Element::Number(b))] => (a - b).abs() > 1e-9,
        [a, b] => a != b,
    }
}

/// Every model that one edit makes.
fn neighbours(model: &Model, kinds: &[EditKind]) -> Vec<Model> {
    let mut all = Vec::new();
    for (id, rule) in model.rules.iter() {
        all.extend(kinds.contains(&EditKind::Drop).then(|| with_rule(model, id, None)));
        let others = |term: Term| model.sets_in(model.sets.scope(term.set)).filter(move |set| *set != term.set);
        for (place, conclusion) in rule.conclusions.iter().enumerate().filter(|_| kinds.contains(&EditKind::Conclusion))
        {
            for set in others(conclusion.term) {
                let mut rule = rule.clone();
                rule.conclusions[place].term.set = set;
                all.push(with_rule(model, id, Some(rule)));
            }
        }
        for (place, node) in rule.condition.iter().enumerate().filter(|_| kinds.contains(&EditKind::Premise)) {
            let Node::Is(mut premise) = *node else { continue };
            for set in others(premise.term) {
                let mut rule = rule.clone();
                premise.term.set = set;
                rule.condition[place] = Node::Is(premise);
                all.push(with_rule(model, id, Some(rule)));
            }
        }
    }
    all
}

#[test]
fn repairs_are_the_least_that_trying_every_edit_finds() {
    use EditKind::{Conclusion, Drop, Premise};
    let mut sizes = [0; 5];
    for seed in crate::testing::seeds(0..1000) {
        let mut maker = Maker { rings: seed % 3 == 0, ..Maker::new(seed, 4) };
        maker.rules = maker.rules.min(6);
        let has_numbers = seed % 10 == 9;
        let mut text = maker.model();
        if has_numbers {
            text += &format!("{}expect {}\n", maker.calculations(), maker.number_question());
        }
        text.extend(
            (0..usize::from(!has_numbers) + seed as usize % 2).map(|_| format!("expect {}\n", maker.question())),
        );
        let (model, steps): (Model, _) = (text.parse().unwrap(), (seed % 7 == 0).then(|| maker.rng.usize(1..6)));
        let kinds = [&[Drop][..], &[Conclusion], &[Premise], &[Drop, Conclusion, Premise]][maker.rng.usize(..4)];
        let max_edits = match neighbours(&model, kinds).len() {
            ..12 => 3,
            12..45 if !has_numbers => 2,
            _ => 1,
        };
        let holds = |model: &Model| {
            let run = Run::of(model);
            model.expects.iter().all(|question: &Question| run.holds(model, question, steps))
        };
        let (mut models, mut expected) = (vec![model.clone()], None);
        for size in 0..=max_edits {
            if size > 0 {
                let mut seen = BTreeSet::new();
                models = models
                    .iter()
                    .flat_map(|model| neighbours(model, kinds))
                    .filter(|model| seen.insert(model.to_string()))
                    .collect();
            }
            let good: BTreeSet<String> = models.iter().filter(|model| holds(model)).map(Model::to_string).collect();
            if !good.is_empty() {
                expected = Some((size, if size == 0 { BTreeSet::new() } else { good }));
                break;
            }
        }
        let allowance = Allowance { kinds: kinds.into(), max_edits, max_repairs: usize::MAX };
        let found =
            repair(&model, None, &allowance, &Options { steps, ..Options::default() }.workers(1 + seed as usize % 2))
                .unwrap();
        let repaired = found.repairs.iter().map(|repair| {
            let mut model = model.clone();
            assert_eq!(Some(repair.edits.len()), found.size);
            model.edit(&repair.edits.join("\n")).map(|()| model.to_string()).unwrap()
        });
        let repaired: BTreeSet<String> = repaired.collect();
        assert!(found.complete && repaired.len() == found.repairs.len(), "{found:?} in {model}");
        assert!(found.size.map(|size| (size, repaired)) == expected, "{found:?} by {kinds:?} in {steps:?} of {model}");
        sizes[found.size.unwrap_or(4)] += 1;
    }
    assert!(crate::testing::is_replay() || sizes.iter().all(|count| *count > 0) && sizes[2] > 10, "{sizes:?}");
}
