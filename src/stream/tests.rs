//! Both ways of streaming against the definition.

use super::*;
use crate::testing::oracle::Run;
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
