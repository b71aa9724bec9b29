//! Questions about every sequence of readings against a plain search of the definition's states.

use crate::analysis::{Readings, check_readings};
use crate::id::Id;
use crate::model::{Condition, Question, Value, VarId};
use crate::testing::oracle::{self, Run, State};
use crate::testing::random::Maker;
use crate::{Element, Model, Options, Role, Stream};

/// Each combination of the inputs' readings.
fn rows(model: &Model, readings: Readings) -> Vec<Model> {
    model.vars_with_role(Role::Input).into_iter().fold(vec![model.clone()], |rows, input| {
        let universe = model.universe_of(input);
        let values: Vec<Value> = match readings {
            Readings::Sets => model.fuzzy_sets_in(model.vars[input].universe).map(Value::Set).collect(),
            Readings::Elements => (0..universe.len()).map(|index| Value::Crisp(universe.element(index))).collect(),
        };
        let with = |row: &Model, value: &Value| {
            let mut row = row.clone();
            row.edit(&format!("init {} = {}", model.vars.name(input), model.show_value(input, value)))
                .map(|()| row)
                .unwrap()
        };
        rows.iter().flat_map(|row| values.iter().map(move |value| with(row, value))).collect()
    })
}

/// The fewest rows that break the question.
fn shortest(model: &Model, question: &Question, readings: Readings, steps: usize) -> Option<usize> {
    if !Run::of(model).holds(model, question, Some(0)) {
        return Some(0);
    }
    let (rows, asked): (_, Option<VarId>) = (rows(model, readings), question.numbers().next());
    let (mut seen, mut fresh): (Vec<(State, Option<Element>)>, _) = (vec![(oracle::start(model), None)], 0);
    for length in 1.. {
        for place in std::mem::replace(&mut fresh, seen.len())..seen.len() {
            for row in &rows {
                let ((mut state, held), start) = (seen[place].clone(), oracle::start(row));
                model
                    .vars_with_role(Role::Input)
                    .iter()
                    .for_each(|input| state[input.index()] = start[input.index()].clone());
                let before = (1..steps).fold(state, |state, _| oracle::step(row, &state));
                let mut after = oracle::step(row, &before);
                let number = asked.and_then(|var| crate::testing::numbers::result(row, &before, var)).or(held);
                let meets = |condition: &Condition| match condition {
                    Condition::Number(var, bound) => bound.admits(number.clone().or(model.fallback(*var)).as_ref()),
                    other => oracle::meets(model, &after, other),
                };
                if question.conditions().iter().all(meets) {
                    return Some(length);
                }
                model
                    .vars_with_role(Role::Input)
                    .iter()
                    .for_each(|input| after[input.index()] = seen[0].0[input.index()].clone());
                let next = (after, number.filter(|_| asked.is_some_and(|var| model.vars[var].settings.hold)));
                if !seen.contains(&next) {
                    seen.push(next);
                }
            }
        }
        if fresh == seen.len() {
            break;
        }
    }
    None
}

#[test]
fn a_bad_sequence_is_a_shortest_one_and_replays() {
    let mut lengths = [0; 4];
    for seed in crate::testing::seeds(0..700) {
        let mut maker = Maker { inputs: 1 + seed as usize % 2, rings: seed % 3 == 0, ..Maker::new(seed, 4) };
        let (mut text, mut question) = (maker.model(), String::new());
        if seed % 6 == 0 {
            text += &maker.calculations();
            question = maker.number_question();
        }
        while !question.contains("reach") {
            question = maker.question();
        }
        let question = format!("not {}", question.trim_start_matches("not "));
        let model: Model = format!("{text}expect {question}").parse().unwrap();
        let (readings, steps) =
            ([Readings::Sets, Readings::Elements][maker.rng.usize(..2)], [1, 1, 2][maker.rng.usize(..3)]);
        let options = Options::default().steps(steps);
        let found = check_readings(&model, &question, readings, &[], &options).unwrap();
        let expected = shortest(&model, &model.expects[0], readings, steps);
        assert_eq!(
            (found.holds, found.rows.len()),
            (Some(expected.is_none()), expected.unwrap_or(0)),
            "{readings:?} {steps} {model}"
        );
        let mut stream = Stream::new(model.clone(), &options).unwrap().carry().unwrap();
        for row in &found.rows {
            let read = |(input, reading): (&String, &Element)| {
                stream.parse(stream.column(input).unwrap(), &reading.to_string()).unwrap()
            };
            let row: Vec<_> = found.inputs.iter().zip(row).map(read).collect();
            stream.push(None, &row).unwrap();
        }
        let replayed: Vec<_> = stream.flush().unwrap().iter().map(|row| row.expects[0]).collect();
        assert!(replayed.into_iter().eq((1..=found.rows.len()).map(|row| Some(row < found.rows.len()))), "{model}");
        lengths[expected.map_or(3, |length| length.min(2))] += 1;
    }
    assert!(crate::testing::is_replay() || lengths.iter().all(|count| *count > 10), "{lengths:?}");
}
