//! `impact` and `repair` against trying every edit on the definition.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::are_apart_by;
use crate::analysis::{Allowance, EditKind, RuleImpact, Stop, impact, repair};
use crate::model::{Change, Node, Question, Rule, RuleId, Term, VarId};
use crate::testing::numbers::agree;
use crate::testing::oracle::Run;
use crate::testing::random::Maker;
use crate::testing::{Flags, Tally};
use crate::{Model, Role};

fn with_rule(model: &Model, id: RuleId, rule: Option<Rule>) -> Model {
    let mut model = model.clone();
    model.revert(vec![Change::Rule(id, rule)]);
    model
}

#[test]
fn impact_is_that_of_dropping_each_rule_from_the_definition() {
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..400) {
        let mut maker = Maker { rings: seed % 4 == 0, ..Maker::new(seed, 5) };
        let mut text = maker.rich_model();
        if seed % 3 == 0 {
            text += &format!("{}expect {}", maker.calculations(), maker.number_question());
        }
        let model: Model = text.parse().unwrap();
        let Flags { mut options, is_limited } = Flags::draw(&mut maker.rng, &mut tally);
        options.steps = (maker.rng.u8(..5) == 0).then(|| maker.rng.usize(..6));
        let found = impact(&model, &options).unwrap();
        if !found.complete {
            assert!(is_limited, "{found:?} in {model}");
            continue;
        }
        assert_eq!(found.idle + found.rules.len(), model.rules.len());
        assert!(found.rules.is_sorted_by_key(|rule| (Reverse(rule.expects.len()), rule.period == found.period)));
        for id in model.rules.ids() {
            let entry = found.rules.iter().find(|entry| entry.rule == model.rules.name(id));
            confirm_impact(&model, id, entry, options.steps);
            tally.count(if entry.is_some() { "listed" } else { "idle" });
            tally.count_if(entry.is_some_and(|entry| !entry.expects.is_empty()), "alters an expect");
            tally.count_if(entry.is_some_and(|entry| !entry.outputs.is_empty()), "alters an output");
        }
        tally.count_if(options.steps.is_some(), "--steps");
        tally.count_model(&model);
    }
    tally.assert_at_least(&[
        ("listed", 500),
        ("idle", 500),
        ("alters an expect", 20),
        ("alters an output", 100),
        ("--steps", 50),
    ]);
    tally.assert_varied_models();
    Flags::assert_all_drawn(&tally);
}

/// `entry` is what `impact` says of the rule, unless it calls it idle.
fn confirm_impact(model: &Model, id: RuleId, entry: Option<&RuleImpact>, steps: Option<usize>) {
    let case = format!("{entry:?} for {} in {steps:?} of {model}", model.rules.name(id));
    let without = with_rule(model, id, None);
    let (before, after) = (Run::of(model), Run::of(&without));
    let last = steps.unwrap_or(before.states.len() + after.states.len() + 1);
    // A difference between these sizes may be one of the last digits, or not.
    let (noise, sure) = (1e-15, 1e-10);
    let changed = |least: f64| {
        let differs = |var: VarId, step: usize| {
            let numbers = || [before.number(model, var, step), after.number(&without, var, step)];
            let is_unrounded = model.vars[var].settings.is_unrounded();
            before.value(var, step) != after.value(var, step) || (is_unrounded && are_apart_by(numbers(), least))
        };
        model.vars.ids().filter(|&var| (0..=last).any(|step| differs(var, step))).count()
    };
    assert!((changed(sure)..=changed(noise)).contains(&entry.map_or(0, |entry| entry.changed)), "{case}");
    let Some(entry) = entry else { return };

    let closes = steps.is_none_or(|steps| after.states.len() <= steps);
    assert_eq!(entry.transient, closes.then_some(after.transient), "{case}");
    assert_eq!(entry.period, closes.then(|| after.period.into()), "{case}");
    let is_altered =
        |question: &&Question| before.holds(model, question, steps) != after.holds(&without, question, steps);
    assert_eq!(entry.expects.len(), model.expects.iter().filter(is_altered).count(), "{case}");
    let result = |model: &Model, run: &Run, var| run.number(model, var, steps.unwrap_or(run.transient + run.period));
    for output in model.vars_with_role(Role::Output) {
        let (old, new) = (result(model, &before, output), result(&without, &after, output));
        let shown = entry.outputs.iter().find(|(name, _)| name == model.vars.name(output));
        let is_apart = |least| are_apart_by([old.clone(), new.clone()], least);
        assert!(if shown.is_some() { is_apart(noise) } else { !is_apart(sure) }, "{case}");
        assert!(shown.is_none_or(|(_, shown)| agree(std::slice::from_ref(shown), &[new])), "{case}");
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
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..1000) {
        let mut maker = Maker { rings: seed % 3 == 0, ..Maker::new(seed, 4) };
        maker.rules = maker.rules.min(6);
        let has_numbers = seed % 10 == 9;
        let mut text = maker.rich_model();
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
        let asked = (maker.rng.u8(..4) == 0).then(|| maker.question());
        let questions = asked.as_ref().map_or(model.expects.clone(), |text| vec![model.question(text).unwrap()]);
        let holds = |model: &Model| {
            let run = Run::of(model);
            questions.iter().all(|question: &Question| run.holds(model, question, steps))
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
        let max_repairs = [1, usize::MAX, usize::MAX][maker.rng.usize(..3)];
        let allowance = Allowance { kinds: kinds.into(), max_edits, max_repairs };
        let Flags { mut options, is_limited } = Flags::draw(&mut maker.rng, &mut tally);
        options.steps = steps;
        let found = repair(&model, asked.as_deref(), &allowance, &options).unwrap();
        let repaired = found.repairs.iter().map(|repair| {
            let mut model = model.clone();
            assert_eq!(Some(repair.edits.len()), found.size);
            model.edit(&repair.edits.join("\n")).unwrap();
            assert!(holds(&model), "{repair:?} in {model}");
            model.to_string()
        });
        let repaired: BTreeSet<String> = repaired.collect();
        let case = format!("{found:?} of {asked:?} by {kinds:?} in {steps:?} of {model}");
        assert_eq!(repaired.len(), found.repairs.len(), "{case}");
        match found.stop {
            None => assert!(found.size.map(|size| (size, repaired)) == expected, "{case}"),
            Some(Stop::MaxRepairs) => {
                let (size, all) = expected.unwrap();
                assert!(found.size == Some(size) && repaired.len() == max_repairs && all.len() > max_repairs, "{case}");
                tally.count("--max-repairs");
            }
            Some(_) => assert!(is_limited, "{case}"),
        }
        tally.count(found.size.map_or("no repair", |size| ["holds", "1 edit", "2 edits", "3 edits"][size]));
        tally.count_if(asked.is_some(), "a question");
        tally.count_if(steps.is_some(), "--steps");
        tally.count_model(&model);
    }
    tally.assert_at_least(&[("holds", 50), ("1 edit", 50), ("2 edits", 10), ("3 edits", 1), ("no repair", 50)]);
    tally.assert_at_least(&[("--max-repairs", 10), ("a question", 150), ("--steps", 100)]);
    tally.assert_varied_models();
    Flags::assert_all_drawn(&tally);
}
