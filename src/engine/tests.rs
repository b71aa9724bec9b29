//! The engine against the definition, with records of every size.

use super::tuning::Tuning;
use super::*;
use crate::simd::Simd;
use crate::testing::oracle::Run;
use crate::testing::random::Maker;
use crate::{Model, Natural, Stream};

fn random_options(rng: &mut fastrand::Rng, workers: usize) -> Options {
    let tuning = Tuning {
        tile: [1, 4, 12, 768][rng.usize(..4)],
        large_tile: [1, 20][rng.usize(..2)],
        stride: [1, 2, 3, 8, 64][rng.usize(..5)],
        rounds: [1, 2, 100][rng.usize(..3)],
        block: [1, 2, 1000][rng.usize(..3)],
        hash_mask: [0, 3, u64::MAX][rng.usize(..3)],
        simd: if rng.bool() { Simd::BASELINE } else { Simd::detect() },
        ..Tuning::default()
    };
    Options { tuning, workers, steps: (rng.u8(..3) == 0).then(|| rng.usize(..10)), ..Options::default() }
}

fn compare(derivation: &mut Derivation, horizon: Option<usize>, maker: &mut Maker) -> Run {
    let model = derivation.model().clone();
    let run = Run::of(&model);
    let closes = horizon.is_none_or(|n| run.transient + run.period <= n);
    assert_eq!(derivation.transient(), closes.then_some(run.transient), "{model}");
    assert_eq!(derivation.period(), closes.then(|| run.period.into()), "{model}");
    for step in 0..=horizon.unwrap_or(run.states.len() + 2) {
        for var in model.vars.ids() {
            assert_eq!(derivation.state_of(var, step).unwrap(), run.at(step)[var as usize], "step {step} of {model}");
        }
    }
    for question in (0..3).flat_map(|_| model.question(&maker.question())) {
        let answer = derivation.answer(&question).unwrap();
        assert_eq!(answer.holds, Some(run.holds(&model, &question, horizon)), "{answer:?} of {model}");
        assert_eq!(answer.step, run.first(&model, &question, horizon).map(Natural::from), "{answer:?} of {model}");
    }
    run
}

fn follow_random_edits(seeds: std::ops::Range<u64>, workers: usize) {
    let (mut accepted, mut cycling, mut tiled) = (0, 0, 0);
    for seed in seeds.clone() {
        let mut maker = Maker::new(seed, 9);
        let options = random_options(&mut maker.rng, workers);
        println!("seed {seed}: {options:?}");
        let mut derivation = Derivation::with_options(maker.model().parse().unwrap(), &options).unwrap();
        let mut run = compare(&mut derivation, options.steps, &mut maker);
        for _ in 0..20 {
            let (before, edit) = (derivation.model().clone(), maker.edit());
            let result = if maker.rng.u8(..6) == 0 { derivation.undo() } else { derivation.edit(&edit) };
            if result.is_err() {
                assert_eq!(derivation.model().to_string(), before.to_string());
                continue;
            }
            let changes = derivation.changes().unwrap();
            let old = std::mem::replace(&mut run, compare(&mut derivation, options.steps, &mut maker));
            let model = derivation.model();
            let alike = |var: &u32| {
                before
                    .vars
                    .find(model.vars.name(*var))
                    .is_some_and(|old| before.vars[old].role == model.vars[*var].role)
            };
            for var in model.vars.ids().filter(alike) {
                let end = options.steps.unwrap_or(usize::MAX).min(old.states.len().max(run.states.len()));
                let first = (0..=end).find(|&step| old.at(step)[var as usize] != run.at(step)[var as usize]);
                let told =
                    changes.iter().find(|change| change.variable == model.vars.name(var)).map(|change| change.step);
                assert_eq!(
                    told.filter(|step| *step <= end),
                    first,
                    "{} after {edit} in {before}",
                    model.vars.name(var)
                );
            }
            accepted += 1;
            cycling += usize::from(run.period > 1);
            tiled += usize::from(derivation.engine.tiles.iter().any(|(_, tile)| !tile.imports.is_empty()));
        }
    }
    let count = seeds.count();
    assert!(accepted > 8 * count && cycling > count / 4 && tiled > 2 * count, "{accepted} {cycling} {tiled}");
}

#[test]
fn edits_agree_with_the_definition_on_one_worker() {
    follow_random_edits(0..600, 1);
}

#[test]
fn edits_agree_with_the_definition_on_two_workers() {
    follow_random_edits(1000..1080, 2);
}

#[test]
fn a_model_prints_back_to_itself() {
    for seed in 0..300 {
        let mut maker = Maker::new(seed, 6);
        let model: Model = maker.model().parse().unwrap();
        let again: Model = model.to_string().parse().unwrap();
        assert_eq!(again.to_string(), model.to_string());
        assert!(Run::of(&again).states == Run::of(&model).states);
    }
}

fn rings(lengths: &[usize]) -> Model {
    let mut text = "universe bit = 0..1\nset bit.off = [1, 0]\nset bit.on = [0, 1]\n".to_owned();
    for &n in lengths {
        (0..n).for_each(|i| text += &format!("var r{n}_{i} : bit = {}\n", if i == 0 { "on" } else { "off" }));
        for (i, set) in (0..n).flat_map(|i| [(i, "off"), (i, "on")]) {
            text += &format!("rule p{n}_{i}_{set}: if r{n}_{i} is {set} then r{n}_{} is {set}\n", (i + 1) % n);
        }
    }
    text.parse().unwrap()
}

#[test]
fn independent_loops_meet_at_a_step_past_any_search() {
    let primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59];
    let mut derivation = Derivation::new(rings(&primes)).unwrap();
    assert_eq!(derivation.period().unwrap().to_string(), "1922760350154212639070");
    let last: Vec<String> = primes.iter().map(|p| format!("r{p}_{} = on", p - 1)).collect();
    let answer = derivation.check(&format!("reach {}", last.join(" and "))).unwrap();
    assert_eq!(answer.step.unwrap().to_string(), "1922760350154212639069");
}

#[test]
fn the_step_limit_is_for_each_part_also_after_an_edit() {
    let options = Options::default().max_steps(7);
    let mut derivation = Derivation::with_options(rings(&[5, 7]), &options).unwrap();
    assert_eq!(derivation.period().unwrap(), 35);
    derivation.edit("rule tie: if r5_0 is on and r5_0 is off then r7_0 is on").unwrap();
    assert_eq!((derivation.ending(), derivation.check("stable").unwrap().holds), (Ending::StepLimit, None));
    derivation.undo().unwrap();
    assert_eq!(derivation.period().unwrap(), 35);
}

#[test]
fn the_limit_on_memory_refuses_an_edit_and_leaves_a_long_loop_undecided() {
    let options = Options { tuning: Tuning { stored_degrees: 5000, ..Tuning::default() }, ..Options::default() };
    let mut derivation = Derivation::with_options(rings(&[3]), &options).unwrap();
    let error = derivation.edit("universe wide = 0..9999\nvar w : wide = sigmoid(5, 1)").unwrap_err();
    assert!(error.brief().contains("past the limit"));
    derivation.edit("drop rule p3_0_on").unwrap();
    assert_eq!((derivation.revision(), derivation.model().variable_count()), (1, 3));
    let long = Derivation::with_options(rings(&[100]), &options).unwrap();
    assert_eq!((long.ending(), long.last_step().to_usize()), (Ending::MemoryLimit, Some(64)));
}

#[test]
fn tiles_that_an_edit_ties_tightly_are_merged() {
    let options = Options { tuning: Tuning { tile: 9, ..Tuning::default() }, ..Options::default() };
    let mut derivation = Derivation::with_options(rings(&[2, 3]), &options).unwrap();
    let tiles =
        |derivation: &Derivation| derivation.engine.tiles.iter().filter(|(_, tile)| !tile.vars.is_empty()).count();
    assert_eq!(tiles(&derivation), 2);
    let cross = |set: &str| {
        format!(
            "rule p2_1_{set}: if r2_1 is {set} then r3_0 is {set}\nrule p3_2_{set}: if r3_2 is {set} then r2_0 is {set}\n"
        )
    };
    derivation.edit(&(cross("on") + &cross("off"))).unwrap();
    assert_eq!((tiles(&derivation), derivation.period().unwrap()), (1, 5.into()));
}

#[test]
fn lanes_and_the_dataflow_stream_as_the_definition_does() {
    for seed in 0..400 {
        let mut maker = Maker::new(seed, 6);
        let text = maker.model() + &format!("expect {}\nexpect {}", maker.question(), maker.question());
        let (model, mut options) = (text.parse::<Model>().unwrap(), random_options(&mut maker.rng, 1));
        let mut rows: Vec<Vec<(String, String)>> = vec![Vec::new(); 11];
        for variable in model.variables() {
            for row in &mut rows {
                if seed % 3 == 0 {
                    // Whole columns of numbers are matched in lanes.
                    row.push((variable.name().into(), format!("{}", f64::from(maker.rng.i32(-3..20)) / 4.0)));
                } else if maker.rng.bool() || variable.start() == "empty" {
                    row.push((variable.name().into(), maker.value(usize::from(variable.universe() == "u1"))));
                }
            }
        }
        let [in_lanes, in_dataflow] = [usize::MAX, 0].map(|lane_variables| {
            options.tuning.lane_variables = lane_variables;
            let mut stream = Stream::new(model.clone(), &options).unwrap();
            for row in &rows {
                let readings: Vec<_> = row
                    .iter()
                    .map(|(name, value)| stream.parse(stream.column(name).unwrap(), value).unwrap())
                    .collect();
                stream.push(None, &readings).unwrap();
            }
            stream.flush().unwrap()
        });
        assert_eq!(in_lanes, in_dataflow, "{text}");
        for (row, readings) in in_lanes.iter().zip(&rows) {
            let mut model = model.clone();
            readings.iter().for_each(|(name, value)| model.edit(&format!("init {name} = {value}")).unwrap());
            let run = Run::of(&model);
            let closes = options.steps.is_none_or(|n| run.transient + run.period <= n);
            assert_eq!((row.transient, row.period.clone()), closes.then(|| (run.transient, run.period.into())).unzip());
            assert!(
                row.expects
                    .iter()
                    .zip(&model.expects)
                    .all(|(told, q)| *told == Some(run.holds(&model, q, options.steps)))
            );
            for (var, (value, state)) in
                (0..).zip(row.values.iter().zip(run.at(options.steps.unwrap_or(run.transient))))
            {
                let crisp =
                    |degrees: &[crate::Degree]| model.crisp(var, &degrees.iter().map(|d| d.0).collect::<Vec<_>>());
                assert_eq!(*value, state.degrees().map_or(state.reading().map(crate::Element::Number), crisp));
            }
        }
    }
}
