//! All ways of streaming against the definition.

use super::*;
use crate::testing::numbers::{self, Carried};
use crate::testing::oracle::{self, Run};
use crate::testing::random::Maker;

#[test]
fn lanes_and_the_dataflow_stream_as_the_definition_does() {
    let (mut holds, mut defaults, mut names) = (0, 0, 0);
    for seed in crate::testing::seeds(0..400) {
        let mut maker = Maker::new(seed, 6);
        let text = maker.model() + &format!("expect {}\nexpect {}", maker.question(), maker.question());
        let (model, mut options) = (text.parse::<Model>().unwrap(), Options::random(&mut maker.rng));
        let mut rows: Vec<Vec<(String, String)>> = vec![Vec::new(); 11];
        for variable in model.variables() {
            for row in &mut rows {
                if seed % 3 == 0 && variable.range().is_some() {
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
        let has = |role| model.vars.ids().filter(|&var| model.vars[var].role == role).collect::<Vec<_>>();
        let results = if has(Role::Output).is_empty() { has(Role::Var) } else { has(Role::Output) };
        let mut held = vec![None; results.len()];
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
            assert_eq!(row.values.len(), results.len());
            for (place, &var) in results.iter().enumerate() {
                let (state, settings) =
                    (run.value(var, options.steps.unwrap_or(run.transient)), model.vars[var].settings);
                let crisp =
                    |degrees: &[crate::Degree]| model.crisp(var, &degrees.iter().map(|d| d.0).collect::<Vec<_>>());
                let fired = state.degrees().map_or(state.reading().map(Element::Number), crisp);
                let (low, high) = model.universe_of(var).bounds();
                let default =
                    settings.default.map(|x| Element::Number(if settings.clamp { x.clamp(low, high) } else { x }));
                assert_eq!(row.unfired.contains(&place), fired.is_none());
                holds += usize::from(fired.is_none() && held[place].is_some());
                defaults += usize::from(fired.is_none() && held[place].is_none() && default.is_some());
                names += usize::from(matches!(fired, Some(Element::Name(_))));
                if settings.hold && fired.is_some() {
                    held[place].clone_from(&fired);
                }
                assert_eq!(row.values[place], fired.or(held[place].clone()).or(default), "{model}");
            }
        }
    }
    assert!(crate::testing::is_replay() || holds.min(defaults).min(names) > 20, "{holds} {defaults} {names}");
}

/// Values for some of the inputs, and for all that need one.
fn some_readings(maker: &mut Maker, model: &Model) -> Vec<(String, String)> {
    let mut readings = Vec::new();
    for input in model.variables().filter(|variable| variable.role() == Role::Input) {
        let value = match input.universe() {
            _ if maker.rng.u8(..3) == 0 && input.start() != "empty" => continue,
            "wide" if maker.rng.u8(..8) == 0 => "s1".into(),
            "wide" => (f64::from(maker.rng.i32(-8..90)) / 8.0).to_string(),
            universe => maker.value(usize::from(universe == "u1")),
        };
        readings.push((input.name().into(), value));
    }
    readings
}

fn push(stream: &mut Stream, key: Option<&str>, readings: &[(String, String)]) {
    let read = |(name, value): &(String, String)| stream.parse(stream.column(name).unwrap(), value).unwrap();
    let readings: Vec<Reading> = readings.iter().map(read).collect();
    stream.push(key, &readings).unwrap();
}

#[track_caller]
fn assert_degrees(model: &Model, before: &oracle::State, row: &Row) {
    let expected = numbers::degrees(model, before);
    assert_eq!(row.degrees.len(), expected.len());
    // A hedge such as `somewhat` magnifies what rounding takes off an input's match.
    assert!(row.degrees.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-8), "{row:?} {expected:?}\n{model}");
}

#[test]
fn calculated_numbers_and_degrees_are_those_of_the_definition() {
    let (mut fired, mut faint) = (0, 0);
    for seed in crate::testing::seeds(0..400) {
        let mut maker = Maker::new(seed, 4);
        let model: Model =
            format!("{}{}expect {}", maker.model(), maker.calculations(), maker.number_question()).parse().unwrap();
        assert_eq!(
            Model::build(model.statements()).unwrap().to_string(),
            model.to_string().parse::<Model>().unwrap().to_string()
        );
        let rows: Vec<_> = (0..9).map(|_| some_readings(&mut maker, &model)).collect();
        let mut options =
            if seed % 4 == 0 { Options::default().steps(maker.rng.usize(1..5)) } else { Options::default() };
        for lane_variables in [usize::MAX, 0] {
            options.tuning.lane_variables = lane_variables;
            let mut stream = Stream::new(model.clone(), &options).unwrap().without_hold().with_degrees();
            rows.iter().for_each(|readings| push(&mut stream, None, readings));
            for (row, readings) in stream.flush().unwrap().iter().zip(&rows) {
                let mut model = model.clone();
                readings.iter().for_each(|(name, value)| model.edit(&format!("init {name} = {value}")).unwrap());
                let run = Run::of(&model);
                let before = run.at(options.steps.unwrap_or(run.transient + run.period) - 1);
                let result = |var| {
                    let (result, settings) = (numbers::result(&model, before, var), model.vars[var].settings);
                    let is_empty =
                        oracle::step(&model, before)[var.0 as usize].degrees().unwrap().iter().all(|d| d.0 == 0);
                    fired += usize::from(result.is_some() && settings.is_calculated());
                    faint += usize::from(result.is_some() && settings.unrounded && is_empty);
                    result.or(model.fallback(var))
                };
                let expected: Vec<_> = model.results().into_iter().map(result).collect();
                assert!(numbers::agree(&row.values, &expected), "{row:?} {expected:?}\n{model}");
                assert_degrees(&model, before, row);
                assert_eq!(row.expects, [Some(run.holds(&model, &model.expects[0], options.steps))], "{model}");
            }
        }
    }
    assert!(crate::testing::is_replay() || (fired > 4000 && faint > 50), "{fired} {faint}");
}

#[test]
fn a_carried_state_is_the_definition_stepped_row_by_row() {
    let mut met = 0;
    for seed in crate::testing::seeds(0..500) {
        let mut maker = Maker::new(seed, 8);
        maker.rings = seed % 3 == 0;
        let mut text = maker.model() + &format!("expect {}\nexpect {}\n", maker.question(), maker.question());
        text.extend(seed.is_multiple_of(2).then(|| maker.calculations()));
        let (model, steps) =
            (text.parse::<Model>().unwrap(), [1, 1, 1, 1, 1, 2, 3, 64 + seed as usize % 30][maker.rng.usize(..8)]);
        let mut stream =
            Stream::new(model.clone(), &Options::default().steps(steps)).unwrap().carry().unwrap().with_degrees();
        let (keys, mut devices) = ([None, Some("a"), Some("b")], [(); 3].map(|()| Carried::new(&model)));
        for _ in 0..4 {
            let rows: Vec<_> = (0..3).map(|_| (maker.rng.usize(..3), some_readings(&mut maker, &model))).collect();
            rows.iter().for_each(|(device, readings)| push(&mut stream, keys[*device], readings));
            for (row, (device, readings)) in stream.flush().unwrap().iter().zip(&rows) {
                let (expected, device) = (devices[*device].row(readings, steps), &devices[*device]);
                assert!(numbers::agree(&row.values, &expected), "{row:?} {expected:?}\n{text}");
                assert_degrees(&device.model, &device.before, row);
                let alone = Run { states: vec![device.state.clone()], transient: 0, period: 1 };
                let answer = |q: &crate::model::Question| q.distance().is_none().then(|| alone.holds(&model, q, None));
                assert_eq!(
                    (&row.expects, row.transient),
                    (&model.expects.iter().map(answer).collect(), None),
                    "{text}"
                );
                met += row.expects.iter().filter(|holds| **holds == Some(true)).count();
            }
        }
    }
    assert!(crate::testing::is_replay() || met > 500, "{met}");
}

#[test]
fn a_row_of_a_billion_steps_skips_its_loop() {
    let last = |steps: usize| {
        let mut model = Model::load("examples/engine.rules").unwrap();
        model.edit("drop rule R7, R8").unwrap();
        let mut stream = Stream::new(model, &Options::default().steps(steps)).unwrap().carry().unwrap();
        stream.push(None, &[]).unwrap();
        stream.flush().unwrap()
    };
    assert!(last(1_000_000_000) == last(10) && last(10) != last(11));
}
