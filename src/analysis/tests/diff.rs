//! `diff` against the runs of both models.

use super::edits::are_apart;
use crate::analysis::diff;
use crate::testing::oracle::Run;
use crate::testing::random::Maker;
use crate::{Model, Options, Role};

#[test]
fn order_and_the_names_of_rules_and_universes_are_no_difference() {
    for seed in crate::testing::seeds(0..100) {
        let mut maker = Maker::new(seed, 5);
        let old: Model = format!("{}expect {}", maker.model(), maker.question()).parse().unwrap();
        let text = old.to_string().replace("rule r", "rule other").replace(" u1", " renamed");
        let (mut rules, rest): (Vec<&str>, Vec<&str>) = text.lines().partition(|line| line.starts_with("rule "));
        maker.rng.shuffle(&mut rules);
        let new: Model = [rest, rules].concat().join("  # said again\n").parse().unwrap();
        let found = diff(&old, &new, 0.0, &Options::default()).unwrap();
        // A universe that no variable has is known by its name alone.
        let is_unused = |changed: &crate::analysis::Changed| {
            changed.old.iter().chain(&changed.new).all(|text| text.starts_with("universe"))
        };
        assert!(
            found.statements.iter().all(|changed| maker.vars + maker.inputs == 1 && is_unused(changed)),
            "{found:?}"
        );
        assert_eq!((found.same, found.proved), (Some(true), true));
    }
}

#[test]
fn the_steps_are_those_of_the_definition_and_what_is_proved_is_so() {
    let (mut proved, mut witnessed) = (0, 0);
    for seed in crate::testing::seeds(0..200) {
        let mut maker = Maker::new(seed, 4);
        let old: Model = maker.model().parse().unwrap();
        let (mut new, edit) = (old.clone(), maker.edit());
        if ["universe", "var ", "input ", "output "].iter().any(|word| edit.contains(word)) || new.edit(&edit).is_err()
        {
            continue;
        }
        let steps = |old: &Model, new: &Model| {
            let (before, after) = (Run::of(old), Run::of(new));
            let first = |var| {
                let differs = |&step: &usize| {
                    before.value(var, step) != after.value(var, step)
                        || (old.vars[var].role == Role::Output
                            && are_apart([before.number(old, var, step), after.number(new, var, step)]))
                };
                (0..before.states.len() + after.states.len())
                    .find(differs)
                    .map(|step| (step, old.vars.name(var).to_owned()))
            };
            old.vars.ids().filter_map(first).collect::<std::collections::BTreeSet<_>>()
        };
        let found = diff(&old, &new, 0.0, &Options::default()).unwrap();
        assert_eq!(
            steps(&old, &new),
            found.variables.iter().map(|found| (found.step, found.variable.clone())).collect(),
            "{edit} in {old}"
        );
        let at = |inits: &str| {
            [&old, &new].map(|model| {
                format!("{model}").parse::<Model>().and_then(|mut model| model.edit(inits).map(|()| model)).unwrap()
            })
        };
        if let Some(witness) = found.witness.filter(|witness| !witness.is_carried) {
            let inits = witness
                .inputs
                .iter()
                .zip(&witness.rows[0])
                .map(|(input, reading)| format!("init {input} = {reading}\n"));
            let [old, new] = at(&String::from_iter(inits));
            assert!(!steps(&old, &new).is_empty(), "{edit} in {old}");
            witnessed += 1;
        } else if found.same == Some(true)
            && found.proved
            && maker.inputs > 0
            && found.sampled == 0
            && !edit.contains("set ")
        {
            for _ in 0..5 {
                let (input, universe) = maker.variable(false, true);
                let [old, new] = at(&format!("init {input} = {}", maker.value(universe)));
                let results: Vec<&str> = old.results().into_iter().map(|var| old.vars.name(var)).collect();
                assert!(steps(&old, &new).iter().all(|(_, var)| !results.contains(&&**var)), "{edit} in {old}");
            }
            proved += 1;
        }
    }
    assert!(crate::testing::is_replay() || (proved > 3 && witnessed > 10), "{proved} {witnessed}");
}
