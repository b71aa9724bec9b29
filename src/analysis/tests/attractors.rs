//! Attractors and fixed variables against the runs from every start.

use super::{both_paths, case, named_starts};
use crate::analysis::{Attractor, Starts, Stop, attractors, check_starts};
use crate::id::Id;
use crate::model::VarId;
use crate::testing::oracle::{self, Run};
use crate::testing::random::Maker;
use crate::testing::{Flags, Tally};
use crate::{Model, Options};

/// Enumeration, the solver after random starts, and the solver alone with tiny regions.
fn all_paths() -> [Options; 3] {
    let [lanes, sampled] = both_paths(&Options::default());
    let mut solved = sampled.clone();
    (solved.tuning.fruitless_starts, solved.tuning.crowded_region) = (0, 2);
    [lanes, sampled, solved]
}

fn confirm(model: &Model, names: &[String], runs: &[Run], adjust: impl Fn(Options) -> Options) {
    let mut listings = Vec::new();
    for (path, options) in all_paths().map(adjust).iter().enumerate() {
        let (found, mut total) = (attractors(model, names, options).unwrap(), 0);
        for Attractor { period, states, basin } in &found.attractors {
            let led: Vec<_> = runs.iter().filter(|run| run.states[run.transient..].contains(&states[0])).collect();
            assert!(!led.is_empty() && *basin == (path == 0).then_some(led.len() as u64), "{model}");
            let first = led[0].transient
                + led[0].states[led[0].transient..].iter().position(|state| *state == states[0]).unwrap();
            assert!(*period == led[0].period && states.iter().eq((first..first + period).map(|step| led[0].at(step))));
            total += led.len();
        }
        let wanted = runs.iter().filter(|run| run.period <= options.max_period).count();
        assert_eq!((found.stopped, total), (None, wanted), "path {path} in {model}");
        let summary = attractors(model, names, &options.clone().without_states()).unwrap().attractors;
        assert!(summary.into_iter().eq(found.attractors.iter().map(|full| Attractor { states: Vec::new(), ..*full })));
        listings.push(found.attractors.into_iter().map(|attractor| attractor.states).collect::<Vec<_>>());
    }
    assert!(listings.iter().all(|listing| *listing == listings[0]), "the order differs in {model}");
}

#[test]
fn attractors_agree_with_enumeration() {
    for seed in crate::testing::seeds(0..300) {
        let (model, varied, names) = case(&mut Maker::new(seed, 5), 5);
        let max_period = [usize::MAX, usize::MAX, 1][seed as usize % 3];
        confirm(&model, &names, &named_starts(&model, &varied), |options| options.max_period(max_period));
    }
}

#[test]
fn under_any_limit_each_loop_is_a_true_one_and_a_complete_list_has_all() {
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..300) {
        let mut maker = Maker::new(seed, 4);
        let (model, varied, names) = case(&mut maker, 4);
        let Flags { options, is_limited } = Flags::draw(&mut maker.rng, &mut tally);
        let most = [1, 2, usize::MAX - 1][maker.rng.usize(..3)];
        let options = both_paths(&options.max_attractors(most))[maker.rng.usize(..2)].clone();
        let found = attractors(&model, &names, &options).unwrap();
        let runs = named_starts(&model, &varied);
        let leads_to = |run: &Run, found: &Attractor| run.states[run.transient..].contains(&found.states[0]);
        assert!(found.attractors.iter().all(|own| runs.iter().any(|run| leads_to(run, own))), "{model}");
        match found.stop {
            None => assert!(runs.iter().all(|run| found.attractors.iter().any(|own| leads_to(run, own))), "{model}"),
            Some(Stop::MaxAttractors) => assert_eq!(found.attractors.len(), most, "{model}"),
            Some(_) => assert!(is_limited, "{found:?} in {model}"),
        }
        tally.count(found.stop.map_or("complete", Stop::name));
        tally.count_model(&model);
    }
    tally.assert_at_least(&[("complete", 100), ("max-attractors", 30)]);
    tally.assert_varied_models();
    Flags::assert_all_drawn(&tally);
}

fn network(rng: &mut fastrand::Rng) -> Model {
    fn expression(rng: &mut fastrand::Rng, vars: usize, depth: usize) -> String {
        let not = ["", "!"][rng.usize(..2)];
        match rng.u8(..40) {
            0 => rng.u8(..2).to_string(),
            1..16 if depth > 0 => {
                let operands: Vec<_> = (0..rng.usize(2..4)).map(|_| expression(rng, vars, depth - 1)).collect();
                format!("{not}({})", operands.join([" & ", " | "][rng.usize(..2)]))
            }
            _ => format!("{not}x{}", rng.usize(..vars + 1)),
        }
    }
    let vars = rng.usize(1..8);
    let text: String = (0..vars).map(|var| format!("x{var}, {}\n", expression(rng, vars, 3))).collect();
    Model::read(&text, "random.bnet", 1).unwrap()
}

#[test]
fn a_boolean_network_has_the_attractors_of_enumeration() {
    for seed in crate::testing::seeds(0..300) {
        let model = network(&mut fastrand::Rng::with_seed(seed));
        let runs = named_starts(&model, &Vec::from_iter(model.vars.ids()));
        let max_period = [usize::MAX, usize::MAX, 1, 3, 40][seed as usize % 5];
        confirm(&model, &[], &runs, |options| options.max_period(max_period));
    }
}

#[test]
fn a_fixed_variable_keeps_its_value_whatever_its_rules_say() {
    for seed in crate::testing::seeds(0..300) {
        let mut maker = Maker::new(seed, 4);
        let (model, (name, universe)) = (maker.model().parse().unwrap(), maker.variable(true, true));
        let (model, name, value, text): (Model, _, _, _) = match seed % 3 {
            0 => (network(&mut maker.rng), "x0".to_owned(), ["on", "0"][seed as usize % 2].to_owned(), "stable".into()),
            _ => (model, name, maker.value(universe), maker.question()),
        };
        let (fix, var, mut started) = (format!("{name} = {value}"), model.var_named(&name).unwrap(), model.clone());
        started.edit(&format!("init {fix}")).unwrap();
        let others: Vec<VarId> = model.vars.ids().filter(|other| *other != var).collect();
        let held = |before: &oracle::State| {
            let mut after = oracle::step(&model, before);
            after[var.index()] = before[var.index()].clone();
            after
        };
        let runs: Vec<Run> =
            named_starts(&started, &others).iter().map(|run| Run::by(run.states[0].clone(), held)).collect();
        confirm(&model, &[], &runs, |options| options.fix(&fix));
        let expected = runs.iter().all(|run| run.holds(&model, &model.question(&text).unwrap(), None));
        for options in both_paths(&Options::default()) {
            let verdict = check_starts(&model, &text, Starts::Sets, &[], &options.fix(&fix)).unwrap();
            super::starts::confirm(&model, &verdict, expected, None);
        }
    }
}
