//! `diff` against the runs of both models.

use std::collections::BTreeSet;

use super::{are_apart, at_readings, edited};
use crate::analysis::{Basis, Diff, Doubt, Pair, Proof, Witness, diff};
use crate::model::{Value, VarId};
use crate::testing::numbers::Carried;
use crate::testing::oracle::{self, Run};
use crate::testing::random::Maker;
use crate::testing::{Flags, Tally};
use crate::{Element, FuzzySet, Model, Options, Role};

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

/// What counts as a difference.
#[derive(Clone, Copy, Debug)]
struct Terms {
    tolerance: f64,
    horizon: Option<usize>,
}

impl Terms {
    fn tells_apart(self, old: Option<Element>, new: Option<Element>) -> bool {
        match (&old, &new) {
            (Some(Element::Number(old)), Some(Element::Number(new))) if (old - new).abs() <= self.tolerance => false,
            _ => are_apart([old, new]),
        }
    }
}

/// A value as its elements' spellings, with their degrees.
fn members(model: &Model, var: VarId, set: &FuzzySet) -> BTreeSet<(String, u32)> {
    let Some(degrees) = set.degrees() else { return [(set.to_string(), crate::model::ONE)].into() };
    let member =
        |(index, degree): (usize, &crate::Degree)| (model.universe_of(var).element(index).to_string(), degree.0);
    degrees.iter().enumerate().map(member).filter(|member| member.1 > 0).collect()
}

/// The derivations of two models, by the definition.
struct Runs<'a> {
    models: Pair<&'a Model>,
    runs: Pair<Run>,
    terms: Terms,
}

impl<'a> Runs<'a> {
    fn of(models: Pair<&'a Model>, terms: Terms) -> Self {
        Self { models, runs: models.map(Run::of), terms }
    }

    fn first_difference(&self, name: &str) -> Option<usize> {
        let Some(vars) = self.models.map(|model| model.vars.find(name)).both() else { return Some(0) };
        let (Pair { old, new }, Pair { old: before, new: after }) = (self.models, &self.runs);
        let declared = self.models.with(vars, |model, var| &model.vars[var]);
        let are_outputs = declared.each().all(|own| own.role == Role::Output);
        let are_results = self.models.with(vars, |model, var| model.results().contains(&var)).each().all(|is_so| is_so);
        let is_sugeno = declared.each().any(|own| own.settings.method.is_weighted());
        let counts_sets = !are_outputs || (self.terms.tolerance == 0.0 && !is_sugeno);
        let has_other_set = |step| {
            members(old, vars.old, before.value(vars.old, step)) != members(new, vars.new, after.value(vars.new, step))
        };
        let has_other_number =
            |step| self.terms.tells_apart(before.number(old, vars.old, step), after.number(new, vars.new, step));
        let last = self.terms.horizon.unwrap_or(before.states.len() + after.states.len() + 1);
        (0..=last).find(|&step| (counts_sets && has_other_set(step)) || (are_results && has_other_number(step)))
    }

    /// Each variable that differs, after the first step at which it does.
    fn variables(&self) -> BTreeSet<(usize, String)> {
        self.models.names().filter_map(|name| Some((self.first_difference(name)?, name.to_owned()))).collect()
    }

    /// The `expect`s of either model that the two answer differently.
    fn expects(&self) -> BTreeSet<String> {
        let differs = |text: &String| {
            let answer =
                |model: &Model, run: &Run| Some(run.holds(model, &model.question(text).ok()?, self.terms.horizon));
            self.models.with(self.runs.as_ref(), answer).both().is_some_and(|holds| !holds.is_same())
        };
        self.models.each().flat_map(Model::expectations).filter(differs).collect()
    }

    /// Whether anything differs that counts once the inputs have readings.
    fn differ_at_readings(&self) -> bool {
        let is_left_out = |name: &str| {
            self.models.each().any(|model| {
                let Some(var) = model.vars.find(name) else { return true };
                let is_behind_output = model.with_sources(model.vars_with_role(Role::Output)).contains(&var);
                let role = model.vars[var].role;
                role == Role::Input || (role == Role::Var && self.terms.tolerance > 0.0 && is_behind_output)
            })
        };
        !self.expects().is_empty() || self.variables().iter().any(|(_, name)| !is_left_out(name))
    }
}

/// Every row of readings that both models take: elements, numbers between them, the names of sets, and `empty`.
/// Some rows leave an input out.
fn all_rows(models: Pair<&Model>) -> Vec<Vec<(String, Element)>> {
    let mut rows = vec![Vec::new()];
    for input in models.old.vars_with_role(Role::Input) {
        let (name, universe) = (models.old.vars.name(input), models.old.universe_of(input));
        let mut cells: Vec<Element> = (0..universe.len()).map(|index| universe.element(index)).collect();
        if universe.is_numeric() {
            cells.push(Element::Number(0.5));
        }
        let sets = models.old.fuzzy_sets_in(models.old.vars[input].universe);
        cells.extend(sets.map(|set| models.old.cell_of(input, &Value::Set(set))));
        cells.push(Element::Name("empty".into()));
        let is_taken = |cell: &Element| models.new.clone().edit(&format!("init {name} = {cell}")).is_ok();
        cells.retain(is_taken);
        let longer = |row: &Vec<_>, cell: &Element| [&row[..], &[(name.to_owned(), cell.clone())]].concat();
        let with_input: Vec<_> = rows.iter().flat_map(|row| cells.iter().map(move |cell| longer(row, cell))).collect();
        rows.extend(with_input);
    }
    rows
}

fn differ_at(models: Pair<&Model>, row: &[(String, Element)], terms: Terms) -> bool {
    let read = models.map(|model| at_readings(model, row.iter().map(|(name, cell)| (name, cell))));
    let runs = Runs::of(read.as_ref(), terms);
    // A result is taken where the loop of the whole begins, and that can move although no output does.
    let result = |name: &str| {
        read.as_ref().with(runs.runs.as_ref(), |model, run| {
            let var = model.vars.find(name).filter(|var| model.results().contains(var))?;
            Some(run.number(model, var, terms.horizon.unwrap_or(run.transient + run.period)))
        })
    };
    let has_other_result = |name| result(name).both().is_some_and(|own| terms.tells_apart(own.old, own.new));
    runs.differ_at_readings() || models.names().any(has_other_result)
}

/// Whether the last of these rows, with the state carried, gives another result or answer.
fn carried_differ(models: Pair<&Model>, rows: &[Vec<(String, Element)>], terms: Terms) -> bool {
    let last = models.map(|model| {
        let mut carried = Carried::new(model);
        let mut results = Vec::new();
        for row in rows {
            let is_input = |name: &str| model.vars.find(name).is_some_and(|var| model.vars[var].is_input());
            let row: Vec<_> =
                row.iter().filter(|own| is_input(&own.0)).map(|own| (own.0.clone(), own.1.to_string())).collect();
            results = carried.row(&row, terms.horizon.unwrap_or(1));
        }
        let names = model.results().into_iter().map(|var| model.vars.name(var));
        (names.zip(results).collect::<Vec<_>>(), carried)
    });
    let has_other_result = last.old.0.iter().any(|(name, old)| {
        last.new.0.iter().any(|(other, new)| name == other && terms.tells_apart(old.clone(), new.clone()))
    });
    let is_met = |text: &str, (results, carried): &(Vec<(&str, Option<Element>)>, Carried)| {
        let model = &carried.model;
        let meets = |condition: &crate::model::Condition| match condition {
            crate::model::Condition::Number(var, bound) => {
                bound.admits(results.iter().find(|own| own.0 == model.vars.name(*var)).unwrap().1.as_ref())
            }
            other => oracle::meets(model, &carried.state, other),
        };
        Some(model.question(text).ok()?.conditions().iter().all(meets))
    };
    let has_other_answer =
        |text: String| last.as_ref().map(|own| is_met(&text, own)).both().is_some_and(|own| !own.is_same());
    has_other_result || models.each().flat_map(Model::expectations).any(has_other_answer)
}

fn is_true(models: Pair<&Model>, witness: &Witness, terms: Terms) -> bool {
    let named = |cells: &Vec<Element>| witness.inputs.iter().cloned().zip(cells.iter().cloned()).collect::<Vec<_>>();
    let rows: Vec<_> = witness.rows.iter().map(named).collect();
    if witness.is_carried { carried_differ(models, &rows, terms) } else { differ_at(models, &rows[0], terms) }
}

/// The edits that put the elements of each universe of names in the opposite order.
fn reversed_names(model: &Model) -> String {
    let reversed = |id| {
        let mut names: Vec<&str> = model.universes[id].names().collect();
        names.reverse();
        (!names.is_empty()).then(|| format!("universe {} = {{{}}}\n", model.universes.name(id), names.join(", ")))
    };
    model.universes.ids().filter_map(reversed).collect()
}

/// A model, and what one or two edits make of it. One in six has no inputs, and half have only inputs of names.
fn draw_pair(seed: u64) -> (Maker, Pair<Model>) {
    let plain = Maker::new(seed, 3);
    let mut maker = match seed % 6 {
        0 => Maker { inputs: 0, ..plain },
        1..=3 => {
            Maker { inputs: plain.inputs.max(1), names: true, second_inputs: true, memory: seed % 6 == 3, ..plain }
        }
        _ => Maker { inputs: plain.inputs.max(1), memory: seed % 6 == 4, ..plain },
    };
    let mut text = maker.rich_model();
    if seed % 30 == 5 {
        text += &format!("{}expect {}\n", maker.calculations(), maker.number_question());
    }
    let old: Model = text.parse().unwrap();
    let mut new = old.clone();
    let mut left = maker.rng.usize(1..=2);
    while left > 0 {
        let edit = match maker.rng.u8(..12) {
            0 | 1 if maker.inputs > 0 => maker.weighted_rule(),
            2 => format!("rule to_aside: if {} is s0 then aside is s1", maker.variable(maker.memory, true).0),
            3 => format!("expect {}", maker.question()),
            4 if seed % 2 == 1 => format!("set u1.e{} = {{e1: 1}}", maker.rng.usize(..2)),
            5 if seed.is_multiple_of(4) => reversed_names(&old),
            _ => maker.edit(),
        };
        left -= usize::from(new.edit(&edit).is_ok());
    }
    (maker, Pair { old, new })
}

/// Looks for any difference at all between models that are proved the same.
fn assert_proof_is_true(models: Pair<&Model>, found: &Diff, tolerance: f64, maker: &mut Maker, case: &str) {
    let terms = Terms { tolerance, horizon: None };
    let declared = Runs::of(models, terms);
    assert!(declared.variables().is_empty() && declared.expects().is_empty(), "{case}");
    let rows = all_rows(models);
    for row in &rows {
        assert!(!differ_at(models, row, terms), "{row:?}: {case}");
    }
    let sequence: Vec<_> = (0..6).map(|_| rows[maker.rng.usize(..rows.len())].clone()).collect();
    for length in 1..=sequence.len() {
        assert!(!carried_differ(models, &sequence[..length], terms), "{sequence:?}: {case}");
    }
    if found.basis == Some(Basis::Proved(Proof::Unaffected)) {
        let (name, universe) = maker.variable(true, true);
        let start = format!("init {name} = {}", maker.value(universe));
        if models.each().all(|model| model.clone().edit(&start).is_ok()) {
            let started = models.map(|model| edited(model, &start));
            let runs = Runs::of(started.as_ref(), terms);
            // A start that names a set which differs is not the same start.
            assert!(runs.variables().is_empty() || runs.first_difference(&name) == Some(0), "{start}: {case}");
        }
    }
}

#[test]
fn each_difference_is_one_by_the_definition_and_what_is_proved_is_so() {
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..500) {
        let (mut maker, models) = draw_pair(seed);
        let models = models.as_ref();
        let Flags { mut options, is_limited } = Flags::draw(&mut maker.rng, &mut tally);
        options.steps = (maker.rng.u8(..5) == 0).then(|| maker.rng.usize(..5));
        options.tuning.sampled_rows = 400;
        let terms = Terms { tolerance: [0.0, 0.0, 0.0, 0.3141][maker.rng.usize(..4)], horizon: options.steps };
        let case = format!("{terms:?} between\n{}\nand\n{}", models.old, models.new);
        let found =
            diff(models.old, models.new, terms.tolerance, &options).unwrap_or_else(|error| panic!("{error}: {case}"));
        let case = format!("{found:?} with {case}");

        let declared = Runs::of(models, terms);
        let variables: BTreeSet<_> = found.variables.iter().map(|own| (own.step, own.variable.clone())).collect();
        let decided = found.expects.iter().filter(|(_, holds)| holds.both().is_some());
        let expects: BTreeSet<String> = decided.map(|(text, _)| text.clone()).collect();
        if is_limited {
            assert!(variables.is_subset(&declared.variables()) && expects.is_subset(&declared.expects()), "{case}");
        } else {
            assert_eq!((variables, expects), (declared.variables(), declared.expects()), "{case}");
            assert!(found.same.is_some(), "{case}");
        }
        if let Some(witness) = &found.witness {
            assert!(is_true(models, witness, terms), "{case}");
            tally.count(if witness.is_carried { "carried witness" } else { "witness" });
            tally.count_if(witness.outputs.is_empty() && !witness.expects.is_empty(), "witness of an expect alone");
            tally.count_if(witness.outputs.is_empty() && witness.expects.is_empty(), "witness of a fuzzy set alone");
        }
        assert_eq!(found.same == Some(true) && found.proved, matches!(found.basis, Some(Basis::Proved(_))));
        match found.basis {
            Some(Basis::Proved(_)) => assert_proof_is_true(models, &found, terms.tolerance, &mut maker, &case),
            // Every row of names has been tried, so only a sequence or a later step can differ.
            Some(Basis::Sampled(Doubt::Memory | Doubt::LaterSteps)) if !is_limited => {
                assert!(all_rows(models).iter().all(|row| !differ_at(models, row, terms)), "{case}");
            }
            _ => {}
        }
        tally.count(match found.basis {
            Some(Basis::Proved(Proof::Unaffected)) => "proved unaffected",
            Some(Basis::Proved(Proof::NoInputs)) => "proved without inputs",
            Some(Basis::Proved(Proof::EveryName)) => "proved by names",
            Some(Basis::Sampled(Doubt::Numbers)) => "sampled for numbers",
            Some(Basis::Sampled(Doubt::Memory)) => "sampled for memory",
            Some(Basis::Sampled(Doubt::LaterSteps)) => "sampled for later steps",
            Some(Basis::Sampled(Doubt::OtherReadings | Doubt::TooManyRows)) => "sampled for the names",
            None => "not the same",
        });
        tally.count_if(terms.horizon.is_some(), "--steps");
        tally.count_if(terms.tolerance > 0.0, "--tolerance");
        tally.count_model(models.old);
    }
    tally.assert_at_least(&[
        ("proved unaffected", 15),
        ("proved without inputs", 5),
        ("proved by names", 15),
        ("sampled for numbers", 10),
        ("sampled for memory", 10),
        ("sampled for later steps", 3),
    ]);
    tally.assert_at_least(&[("witness", 60), ("carried witness", 6), ("witness of an expect alone", 3)]);
    tally.assert_at_least(&[("witness of a fuzzy set alone", 5), ("--steps", 60), ("--tolerance", 80)]);
    tally.assert_varied_models();
    Flags::assert_all_drawn(&tally);
}
