//! Both ways of streaming against the definition.

use super::*;
use crate::testing::oracle::Run;
use crate::testing::random::Maker;

#[test]
fn lanes_and_the_dataflow_stream_as_the_definition_does() {
    for seed in 0..400 {
        let mut maker = Maker::new(seed, 6);
        let text = maker.model() + &format!("expect {}\nexpect {}", maker.question(), maker.question());
        let (model, mut options) = (text.parse::<Model>().unwrap(), Options::random(&mut maker.rng));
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
                let crisp = |degrees: &[crate::Degree]| {
                    model.crisp(VarId(var), &degrees.iter().map(|d| d.0).collect::<Vec<_>>())
                };
                assert_eq!(*value, state.degrees().map_or(state.reading().map(crate::Element::Number), crisp));
            }
        }
    }
}
