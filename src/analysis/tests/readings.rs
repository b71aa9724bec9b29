//! Searches over readings against plain searches of the definition's states.

use super::are_apart;
use crate::analysis::{Readings, Sequence, check_readings, effects};
use crate::id::Id;
use crate::model::{Change, Condition, Question, Value, VarId};
use crate::testing::oracle::{self, Run, State};
use crate::testing::random::Maker;
use crate::testing::{Flags, Tally, numbers, with_fixed};
use crate::{Element, Model, Role};

/// The model with each combination of readings for the `varied` inputs as its start.
fn rows(model: &Model, varied: &[VarId], readings: Readings) -> Vec<Model> {
    varied.iter().fold(vec![model.clone()], |rows, &input| {
        let universe = model.universe_of(input);
        let values: Vec<Value> = match readings {
            Readings::Sets => model.fuzzy_sets_in(model.vars[input].universe).map(Value::Set).collect(),
            Readings::Elements => (0..universe.len()).map(|index| Value::Crisp(universe.element(index))).collect(),
        };
        let with = |row: &Model, value: &Value| {
            super::edited(row, &format!("init {} = {}", model.vars.name(input), model.show_value(input, value)))
        };
        rows.iter().flat_map(|row| values.iter().map(move |value| with(row, value))).collect()
    })
}

/// All that one row passes on to the next.
#[derive(Clone, PartialEq)]
struct Memory {
    /// Its inputs are as declared.
    state: State,
    /// The number that the output holds which the question is about.
    held: Option<Element>,
}

/// Takes the steps of one row, which is a model with its readings. `None` if the question is broken after it.
fn after_row(memory: &Memory, row: &Model, question: &Question, steps: usize) -> Option<Memory> {
    let inputs = row.vars_with_role(Role::Input);
    let with_inputs = |mut state: State, other: &State| {
        inputs.iter().for_each(|input| state[input.index()] = other[input.index()].clone());
        state
    };
    let first = with_inputs(memory.state.clone(), &oracle::start(row));
    let before = (1..steps).fold(first, |state, _| oracle::step(row, &state));
    let after = oracle::step(row, &before);
    let asked = question.numbers().next();
    let number = asked.and_then(|var| numbers::result(row, &before, var)).or(memory.held.clone());
    let meets = |condition: &Condition| match condition {
        Condition::Number(var, bound) => bound.admits(number.clone().or(row.fallback(*var)).as_ref()),
        other => oracle::meets(row, &after, other),
    };
    if question.conditions().iter().all(meets) {
        return None;
    }
    let holds = asked.is_some_and(|var| row.vars[var].settings.hold);
    Some(Memory { state: with_inputs(after, &memory.state), held: number.filter(|_| holds) })
}

/// The fewest rows that break the question.
fn shortest(model: &Model, question: &Question, rows: &[Model], steps: usize) -> Option<usize> {
    if !Run::of(model).holds(model, question, Some(0)) {
        return Some(0);
    }
    let mut seen = vec![Memory { state: oracle::start(model), held: None }];
    let mut fresh = 0..1;
    for length in 1.. {
        for place in fresh.clone() {
            for row in rows {
                let Some(next) = after_row(&seen[place], row, question, steps) else { return Some(length) };
                if !seen.contains(&next) {
                    seen.push(next);
                }
            }
        }
        fresh = fresh.end..seen.len();
        if fresh.is_empty() {
            break;
        }
    }
    None
}

/// By the definition, the last row of the witness breaks the question, and no earlier one does.
fn assert_replays(model: &Model, question: &Question, found: &Sequence, steps: usize) {
    let mut memory = Some(Memory { state: oracle::start(model), held: None });
    for cells in &found.rows {
        let row = super::at_readings(model, found.inputs.iter().zip(cells));
        memory = after_row(&memory.expect("an earlier row breaks it"), &row, question, steps);
    }
    assert!(found.rows.is_empty() || memory.is_none(), "{found:?} in {model}");
}

/// Some of the inputs with their names, or else all of them with no names.
fn draw_varied(maker: &mut Maker, model: &Model, tally: &mut Tally) -> (Vec<VarId>, Vec<String>) {
    let mut inputs = model.vars_with_role(Role::Input);
    if inputs.len() < 2 || maker.rng.u8(..3) > 0 {
        return (inputs, Vec::new());
    }
    maker.rng.shuffle(&mut inputs);
    inputs.pop();
    tally.count("--vary");
    let names = inputs.iter().map(|&input| model.vars.name(input).to_owned()).collect();
    (inputs, names)
}

fn draw_readings(maker: &mut Maker, tally: &mut Tally) -> Readings {
    let is_of_sets = maker.rng.bool();
    tally.count(if is_of_sets { "sets" } else { "elements" });
    if is_of_sets { Readings::Sets } else { Readings::Elements }
}

/// A `not reach`. Most are about one var that the start does not meet, since those take rows to break.
fn draw_safety(maker: &mut Maker) -> String {
    if maker.rng.u8(..3) > 0 {
        let (name, set) = (maker.variable(true, false).0, maker.rng.usize(..maker.sets));
        return format!("not reach {name} is s{set} >= {}", ["0.5", "1"][maker.rng.usize(..2)]);
    }
    let reach = std::iter::repeat_with(|| maker.question()).find(|question| question.contains("reach")).unwrap();
    format!("not {}", reach.trim_start_matches("not "))
}

#[test]
fn a_bad_sequence_is_a_shortest_one_and_replays() {
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..2000) {
        let mut maker = Maker { inputs: 1 + seed as usize % 2, rings: seed % 3 == 0, ..Maker::new(seed, 4) };
        let mut text = maker.rich_model();
        let mut question = draw_safety(&mut maker);
        if seed % 12 == 0 {
            text += &maker.calculations();
            question = format!("not {}", maker.number_question().trim_start_matches("not "));
            tally.count("question about a number");
        }
        let given: Model = text.parse().unwrap();
        let Flags { options, is_limited } = Flags::draw(&mut maker.rng, &mut tally);
        let steps = maker.rng.usize(1..=3);
        let mut options = options.steps(steps);
        let readings = draw_readings(&mut maker, &mut tally);
        let (mut varied, vary) = draw_varied(&mut maker, &given, &mut tally);
        let mut model = given.clone();
        if maker.rng.u8(..5) == 0 {
            let (name, universe) = maker.variable(true, true);
            let value = maker.value(universe);
            options = options.fix(&format!("{name} = {value}"));
            model = with_fixed(&given, &name, &value);
            varied.retain(|&input| given.vars.name(input) != name);
            tally.count("--fix");
        }

        let found = check_readings(&given, &question, readings, &vary, &options).unwrap();
        let question = model.question(&question).unwrap();
        let expected = shortest(&model, &question, &rows(&model, &varied, readings), steps);
        let case = format!("{found:?} with {readings:?}, {vary:?} and {options:?} in {given}");
        if found.holds.is_none() {
            assert!(is_limited && expected.is_none_or(|length| length > found.depth || found.depth == 0), "{case}");
            continue;
        }
        assert_eq!((found.holds, found.rows.len()), (Some(expected.is_none()), expected.unwrap_or(0)), "{case}");
        assert_replays(&model, &question, &found, steps);
        tally.count_model(&given);
        tally.count(["1 step", "2 steps", "3 steps"][steps - 1]);
        tally.count(expected.map_or("safe", |length| ["broken at once", "one row", "more rows"][length.min(2)]));
        tally.count_if(steps > 1 && found.states > 2, "several steps and several states");
    }
    tally.assert_at_least(&[("1 step", 500), ("2 steps", 500), ("3 steps", 500), ("sets", 800), ("elements", 800)]);
    tally.assert_at_least(&[("safe", 500), ("broken at once", 200), ("one row", 150), ("more rows", 15)]);
    tally.assert_at_least(&[("--vary", 200), ("--fix", 300), ("question about a number", 150)]);
    tally.assert_at_least(&[("several steps and several states", 100)]);
    tally.assert_varied_models();
    Flags::assert_all_drawn(&tally);
}

/// The results and the answers of one row of a plain stream.
fn outcome(row: &Model, steps: Option<usize>) -> (Vec<Option<Element>>, Vec<bool>) {
    let run = Run::of(row);
    let step = steps.unwrap_or(run.transient + run.period);
    let results = row.results().into_iter().map(|var| run.number(row, var, step)).collect();
    (results, row.expects.iter().map(|question| run.holds(row, question, steps)).collect())
}

#[test]
fn each_rules_greatest_effect_is_that_of_trying_every_reading() {
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..250) {
        let mut maker = Maker { inputs: 1 + seed as usize % 2, memory: seed % 3 == 0, ..Maker::new(seed, 3) };
        let mut text = maker.rich_model();
        if seed % 10 == 0 {
            text += &maker.calculations();
        }
        let model: Model = text.parse().unwrap();
        let Flags { mut options, is_limited } = Flags::draw(&mut maker.rng, &mut tally);
        options.steps = (maker.rng.u8(..4) == 0).then(|| maker.rng.usize(..4));
        tally.count_if(options.steps.is_some(), "--steps");
        let readings = draw_readings(&mut maker, &mut tally);
        let (varied, vary) = draw_varied(&mut maker, &model, &mut tally);
        let found = effects(&model, readings, &vary, &options).unwrap_or_else(|error| panic!("{error} in {model}"));
        if !found.complete {
            assert!(is_limited, "{found:?} in {model}");
            continue;
        }
        assert_eq!(found.idle + found.rules.len(), model.rules.len());
        let rows = rows(&model, &varied, readings);
        let outcomes: Vec<_> = rows.iter().map(|row| outcome(row, options.steps)).collect();
        for id in model.rules.ids() {
            let (mut greatest, mut is_lost, mut reversed) = (0.0, false, std::collections::BTreeSet::new());
            for (row, (results, answers)) in rows.iter().zip(&outcomes) {
                let mut without = row.clone();
                without.revert(vec![Change::Rule(id, None)]);
                let (other_results, other_answers) = outcome(&without, options.steps);
                for pair in results.iter().zip(&other_results) {
                    match pair {
                        (Some(Element::Number(old)), Some(Element::Number(new))) => {
                            greatest = (old - new).abs().max(greatest)
                        }
                        (old, new) => is_lost |= are_apart([old.clone(), new.clone()]),
                    }
                }
                reversed.extend((0..answers.len()).filter(|&place| answers[place] != other_answers[place]));
            }
            let name = model.rules.name(id);
            let own = found.rules.iter().find(|rule| rule.rule == name).cloned().unwrap_or_default();
            let case = format!("{own:?} for {name} with {readings:?}, {vary:?} and {:?} in {model}", options.steps);
            assert!((own.effect - greatest).abs() < 1e-8, "{greatest}: {case}");
            assert_eq!((own.lost.is_some(), own.expects.len()), (is_lost, reversed.len()), "{case}");
            tally.count_if(greatest > 1e-8, "moved");
            tally.count_if(is_lost, "lost");
            tally.count_if(!reversed.is_empty(), "reversed");
            tally.count_if(own.rule.is_empty(), "idle");
        }
        tally.count_model(&model);
    }
    tally.assert_at_least(&[
        ("moved", 50),
        ("lost", 50),
        ("reversed", 20),
        ("idle", 100),
        ("--steps", 30),
        ("--vary", 20),
    ]);
    tally.assert_varied_models();
    Flags::assert_all_drawn(&tally);
}
