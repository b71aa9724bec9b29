//! `lint` against trying readings on the definition.

use super::edited;
use crate::analysis::{Kind, Lint, lint};
use crate::id::Id;
use crate::model::VarId;
use crate::testing::oracle::{self, Run, State};
use crate::testing::random::{Maker, any_shape};
use crate::testing::{Flags, Tally};
use crate::{Degree, Element, FuzzySet, Model, Options, Role};

fn is_empty_in_loop(model: &Model, output: VarId) -> bool {
    let run = Run::of(model);
    let is_empty = |set: &FuzzySet| set.degrees().is_some_and(|degrees| degrees.iter().all(|d| *d == Degree::ZERO));
    (run.transient..run.transient + run.period).any(|step| is_empty(run.value(output, step)))
}

/// One input, a var and an output over curved and thin sets, with feedback in every other model.
fn curved_model(seed: u64) -> Model {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut lines = vec!["universe u = 0..10 points 6".to_owned()];
    lines.extend((0..4).map(|set| format!("set u.s{set} = {}", any_shape(&mut rng))));
    lines.push(format!("input x : u = s0\nvar v : u = s{}\noutput y : u = s1", rng.u8(..4)));
    for number in 0..rng.usize(2..7) {
        let written = ["y", "y", "v"][rng.usize(..3)];
        let read: &[&str] = match written {
            _ if seed.is_multiple_of(2) => &["x", "x", "v", "y"],
            "y" => &["x", "x", "v"],
            _ => &["x"],
        };
        let (count, word) = (rng.usize(1..3), [" and ", " or "][rng.usize(..2)]);
        let mut premise = || {
            let hedge = ["", "", "", "not ", "very "][rng.usize(..5)];
            format!("{} is {hedge}s{}", read[rng.usize(..read.len())], rng.u8(..4))
        };
        let condition = (0..count).map(|_| premise()).collect::<Vec<_>>().join(word);
        let is_weighted = condition.matches("x is").count() == count && rng.u8(..4) == 0;
        let weight = if is_weighted { " with 0.000001" } else { "" };
        lines.push(format!("rule r{number}: if {condition} then {written} is s{}{weight}", rng.u8(..4)));
    }
    lines.join("\n").parse().unwrap()
}

#[test]
fn lint_finds_the_gaps_and_spares_the_rules_that_brute_force_does() {
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..1000) {
        let (model, y) = (curved_model(seed), VarId(2));
        let mut options = Options::default();
        options.tuning.table_rules = [0, usize::MAX][seed as usize / 2 % 2];
        let found = lint(&model, &options).unwrap();
        assert!(found.undecided.is_empty());
        let edited = |edit: &str| edited(&model, edit);
        let at = |sixteenths: i32| edited(&format!("init x = {}", f64::from(sixteenths) / 16.0));
        match found.findings.iter().find(|finding| finding.kind == Kind::Gap) {
            Some(gap) => {
                assert!(is_empty_in_loop(&edited(&gap.edits.join("\n")), y), "{} in {model}", gap.message);
                assert!(gap.witness.iter().all(|(_, x)| matches!(x, Element::Number(0.0..=10.0))));
                tally.count("gap");
                tally.count_if(gap.message.contains("of every"), "gap in a cycle");
            }
            None => {
                (0..=160).for_each(|x| assert!(!is_empty_in_loop(&at(x), y), "{x} in {model}"));
                tally.count("no gap");
            }
        }
        for finding in found.findings.iter().filter(|finding| finding.kind == Kind::Dead) {
            let rule = &model.rules[model.rule_named(&finding.rules[0]).unwrap()];
            for model in (-80..240).map(at).chain([model.clone()]) {
                let fires = |state: &State| rule.strength(|premise| oracle::matched(&model, state, premise)) > 0;
                assert!(!Run::of(&model).states.iter().any(fires), "{} in {model}", finding.message);
            }
            tally.count("dead");
        }
    }
    tally.assert_at_least(&[("gap", 300), ("no gap", 100), ("gap in a cycle", 1), ("dead", 20)]);
}

#[test]
fn what_lint_finds_is_so() {
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..600) {
        let mut maker = Maker { inputs: 2, ..Maker::new(seed, 3) };
        let model: Model = maker.rich_model().replace("var x0 ", "output x0 ").parse().unwrap();
        let Flags { options, is_limited } = Flags::draw(&mut maker.rng, &mut tally);
        let Lint { findings, undecided, .. } = lint(&model, &options).unwrap();
        assert!(undecided.is_empty() || is_limited, "{undecided:?} in {model}");
        tally.count_model(&model);
        for finding in &findings {
            tally.count(finding.kind.name());
            let mut changed = model.clone();
            if finding.kind == Kind::Gap {
                changed.edit(&finding.edits.join("\n")).unwrap();
                let output = model.var_named(finding.variable.as_ref().unwrap()).unwrap();
                assert!(is_empty_in_loop(&changed, output), "{model}");
            } else if matches!(finding.kind, Kind::Dead | Kind::Redundant) {
                for _ in 0..8 {
                    let crisp = |maker: &mut Maker, input: usize| {
                        let universe = (maker.vars + input) % 2;
                        match finding.kind {
                            Kind::Dead if maker.is_numeric(universe) => {
                                format!("{}", f64::from(maker.rng.i32(-8..28)) / 4.0)
                            }
                            Kind::Dead => format!("e{}", maker.rng.usize(..maker.sizes[universe])),
                            _ => "s0".into(),
                        }
                    };
                    let starts = format!(
                        "init in0 = {}\ninit in1 = {}\ninit x0 = {}",
                        crisp(&mut maker, 0),
                        crisp(&mut maker, 1),
                        maker.value(0)
                    );
                    let mut kept = model.clone();
                    kept.edit(&starts).unwrap();
                    changed = kept.clone();
                    changed.edit(&format!("drop rule {}", finding.rules[0])).unwrap();
                    assert!(Run::of(&changed).states == Run::of(&kept).states, "{} in {kept}", finding.message);
                }
            }
        }
        if undecided.is_empty() && findings.iter().all(|finding| finding.kind != Kind::Gap) {
            let mut read = model.clone();
            for (input, name) in ["in0", "in1"].into_iter().enumerate() {
                let reading = match model.variable(name).unwrap().range() {
                    Some((_, high)) => format!("{}", (maker.rng.f64() * high * 4.0).round() / 4.0),
                    None => format!("e{}", maker.rng.usize(..maker.sizes[(maker.vars + input) % 2])),
                };
                read.edit(&format!("init {name} = {reading}")).unwrap();
            }
            assert!(!is_empty_in_loop(&read, VarId(0)), "{read}");
        }
    }
    let kinds = ["gap", "dead", "unwritten", "conflict", "redundant", "unused", "thin", "idle"];
    tally.assert_at_least(&kinds.map(|kind| (kind, 1)));
    tally.assert_varied_models();
    Flags::assert_all_drawn(&tally);
}

/// A table over three inputs of integers, with some rules left out and some that have an `or`. Its result is an output
/// or a var.
fn table(rng: &mut fastrand::Rng) -> Model {
    let mut text = "universe u = 0..4\n".to_owned();
    for set in 0..3 {
        let (peak, reach) = (2 * set, rng.i32(2..5));
        text += &format!("set u.s{set} = triangle({}, {peak}, {})\n", peak - reach, peak + reach);
    }
    text += &format!("input a : u\ninput b : u\ninput c : u\n{} y : u\n", ["output", "var"][rng.usize(..2)]);
    let left_out = rng.u8(..6);
    for number in 0..27 {
        let [a, b, c] = [number % 3, number / 3 % 3, number / 9];
        let condition = match rng.u8(..20) {
            draw if draw < left_out => continue,
            17 => format!("c is s{c} and a is s{a}"),
            18 => format!("a is s{a} and (b is s{b} or c is s{c}) and b is not s{c}"),
            _ => format!("a is s{a} and b is s{b} and c is s{c}"),
        };
        text += &format!("rule r{number}: if {condition} then y is s{}\n", rng.u8(..3));
    }
    text.parse().unwrap()
}

#[test]
fn a_table_has_a_gap_exactly_if_some_readings_fire_no_rule() {
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..200) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let model = table(&mut rng);
        let y = model.var_named("y").unwrap();
        // The sets begin and end at integers, so no reading meets fewer of them than some integer does.
        let at = |n: usize| edited(&model, &format!("init a = {}\ninit b = {}\ninit c = {}", n % 5, n / 5 % 5, n / 25));
        let has_gap = (0..125).map(at).any(|row| oracle::step(&row, &oracle::start(&row))[y.index()].is_empty());
        let Flags { options, is_limited } = Flags::draw(&mut rng, &mut tally);
        let found = lint(&model, &options).unwrap();
        let gap = found.findings.iter().find(|finding| finding.kind == Kind::Gap);
        assert!(gap.is_some() == has_gap || (is_limited && has_gap && !found.undecided.is_empty()), "{model}");
        assert!(gap.is_none_or(|gap| is_empty_in_loop(&edited(&model, &gap.edits.join("\n")), y)), "{model}");
        tally.count(match (has_gap, options.tuning.table_rules == 0) {
            (true, true) => "gap by walking",
            (true, false) => "gap by the solver",
            (false, true) => "none by walking",
            (false, false) => "none by the solver",
        });
        tally.count_if(has_gap && model.vars[y].role == Role::Var, "gap of a var");
    }
    let kinds = ["gap by walking", "gap by the solver", "none by walking", "none by the solver", "gap of a var"];
    tally.assert_at_least(&kinds.map(|kind| (kind, 10)));
    Flags::assert_all_drawn(&tally);
}
