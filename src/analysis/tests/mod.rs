//! The analyses against plain enumeration.

mod attractors;
mod diff;
mod edits;
mod readings;

use super::*;
use crate::model::{ONE, Term, VarId};
use crate::testing::oracle::{self, Run, State};
use crate::testing::random::{Maker, any_shape};
use crate::{Degree, Derivation, FuzzySet, Model, Options};

fn each_start(model: &Model, varied: &[VarId], values: impl Fn(VarId) -> Vec<FuzzySet>) -> Vec<State> {
    varied.iter().fold(vec![oracle::start(model)], |starts, &var| {
        let with = |start: &State, value: FuzzySet| {
            [&start[..var.0 as usize], &[value], &start[var.0 as usize + 1..]].concat()
        };
        starts.iter().flat_map(|start| values(var).into_iter().map(move |value| with(start, value))).collect()
    })
}

/// A small model, the variables to vary, and their names.
fn case(maker: &mut Maker, most: usize) -> (Model, Vec<VarId>, Vec<String>) {
    let model: Model = maker.model().parse().unwrap();
    let mut varied: Vec<VarId> = model.vars.ids().collect();
    maker.rng.shuffle(&mut varied);
    varied.truncate(maker.rng.usize(1..=most));
    let names = varied.iter().map(|&var| model.vars.name(var).to_owned()).collect();
    (model, varied, names)
}

fn named_starts(model: &Model, varied: &[VarId]) -> Vec<Run> {
    let sets = |var: VarId| {
        model
            .sets_in(model.vars[var].universe)
            .map(|set| FuzzySet::of(model.curve(Term::plain(set)).degrees()))
            .collect()
    };
    each_start(model, varied, sets).into_iter().map(|start| Run::from(model, start)).collect()
}

/// For the lanes, and for the solver.
fn both_paths(steps: Option<usize>) -> [Options; 2] {
    [usize::MAX, 0].map(|enumerated| {
        let mut options = Options { steps, ..Options::default() };
        options.tuning.enumerated = enumerated;
        options
    })
}

fn confirm(model: &Model, verdict: &Verdict, expected: bool, steps: Option<usize>) {
    assert_eq!(verdict.holds, Some(expected), "{} in {steps:?} of {model}", verdict.question);
    if !expected {
        let mut failing = model.clone();
        failing.edit(&verdict.edits.join("\n")).unwrap();
        assert!(verdict.start.iter().map(|value| &value.1).eq(&oracle::start(&failing)));
        assert!(!Run::of(&failing).holds(model, &model.question(&verdict.question).unwrap(), steps));
    }
}

#[test]
fn questions_about_named_starts_agree_with_enumeration() {
    let mut held = 0;
    for seed in crate::testing::seeds(0..400) {
        let mut maker = Maker::new(seed, 4);
        let ((model, varied, names), text, steps) =
            (case(&mut maker, 4), maker.question(), maker.rng.bool().then(|| maker.rng.usize(..8)));
        let expected =
            named_starts(&model, &varied).iter().all(|run| run.holds(&model, &model.question(&text).unwrap(), steps));
        for options in both_paths(steps) {
            confirm(&model, &check_starts(&model, &text, Starts::Sets, &names, &options).unwrap(), expected, steps);
        }
        held += usize::from(expected);
    }
    assert!((80..320).contains(&held));
}

#[test]
fn questions_about_any_start_agree_with_enumeration() {
    let mut held = 0;
    for seed in crate::testing::seeds(0..250) {
        let mut maker = Maker { sizes: [2, 2], weights: false, ..Maker::new(seed, 4) };
        let ((model, varied, names), steps) = (case(&mut maker, 2), maker.rng.bool().then(|| maker.rng.usize(..5)));
        let text = ["stable", "stable", "cycle 2"][maker.rng.usize(..3)];
        let curves = model
            .sets
            .ids()
            .map(Term::plain)
            .chain(model.hedged.iter().copied())
            .flat_map(|term| model.curve(term).degrees());
        let degrees: std::collections::BTreeSet<u32> = curves.chain([0, ONE]).collect();
        let all = |_| degrees.iter().flat_map(|&a| degrees.iter().map(move |&b| FuzzySet::of(vec![a, b]))).collect();
        let question = model.question(text).unwrap();
        let expected = each_start(&model, &varied, all)
            .into_iter()
            .all(|start| Run::from(&model, start).holds(&model, &question, steps));
        confirm(
            &model,
            &check_starts(&model, text, Starts::Any, &names, &both_paths(steps)[0]).unwrap(),
            expected,
            steps,
        );
        held += usize::from(expected);
    }
    assert!((50..220).contains(&held));
}

#[test]
fn every_explanation_recomputes_to_its_degree() {
    for seed in crate::testing::seeds(0..200) {
        let mut maker = Maker::new(seed, 4);
        let model: Model = maker.model().parse().unwrap();
        let (run, mut derivation) = (Run::of(&model), Derivation::new(model.clone()).unwrap());
        let subject = maker.variable(true, true).0 + ["", " s0", " is not s1"][maker.rng.usize(..3)];
        let causes = why(&mut derivation, &subject, maker.rng.usize(..7), 10).unwrap().causes;
        let matched = |text: &str, step: usize| {
            let crate::model::Condition::AtLeast(p, _) =
                model.question(&format!("reach {text} >= 0")).unwrap().conditions()[0]
            else {
                panic!()
            };
            oracle::matched(&model, run.at(step), p)
        };
        for cause in &causes {
            cause.set.iter().for_each(|set| {
                assert_eq!(cause.degree.0, matched(&format!("{} is {set}", cause.variable), cause.step))
            });
            let greatest = cause.rules.iter().map(|firing| firing.strength.min(firing.overlap)).max();
            assert!(cause.start.is_some() || greatest.unwrap_or(Degree::ZERO) == cause.degree);
            for firing in &cause.rules {
                let (rule, limit) = (&model.rules[model.rule_named(&firing.rule).unwrap()], &firing.limits[0]);
                assert_eq!(
                    firing.strength.0,
                    rule.strength(|premise| oracle::matched(&model, run.at(cause.step - 1), premise))
                );
                assert_eq!(firing.strength.0, rule.weight.apply(matched(&limit.text, cause.step - 1)));
                assert!(limit.cause.is_none_or(|place| causes[place].degree == limit.degree));
            }
        }
    }
}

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
    let (mut gaps, mut in_cycles, mut dead) = (0, 0, 0);
    for seed in crate::testing::seeds(0..1000) {
        let (model, y) = (curved_model(seed), VarId(2));
        let found = lint(&model, &Options::default()).unwrap();
        assert!(found.undecided.is_empty());
        let edited = |edit: &str| {
            let mut model = model.clone();
            model.edit(edit).map(|()| model).unwrap()
        };
        let at = |sixteenths: i32| edited(&format!("init x = {}", f64::from(sixteenths) / 16.0));
        match found.findings.iter().find(|finding| finding.kind == Kind::Gap) {
            Some(gap) => {
                assert!(is_empty_in_loop(&edited(&gap.edits.join("\n")), y), "{} in {model}", gap.message);
                assert!(gap.witness.iter().all(|(_, x)| matches!(x, crate::Element::Number(0.0..=10.0))));
                gaps += 1;
                in_cycles += usize::from(gap.message.contains("of every"));
            }
            None => (0..=160).for_each(|x| assert!(!is_empty_in_loop(&at(x), y), "{x} in {model}")),
        }
        for finding in found.findings.iter().filter(|finding| finding.kind == Kind::Dead) {
            let rule = &model.rules[model.rule_named(&finding.rules[0]).unwrap()];
            for model in (-80..240).map(at).chain([model.clone()]) {
                let fires = |state: &State| rule.strength(|premise| oracle::matched(&model, state, premise)) > 0;
                assert!(!Run::of(&model).states.iter().any(fires), "{} in {model}", finding.message);
            }
            dead += 1;
        }
    }
    assert!(
        crate::testing::is_replay() || ((300..900).contains(&gaps) && in_cycles > 0 && dead > 20),
        "{gaps} {in_cycles} {dead}"
    );
}

#[test]
fn what_lint_finds_is_so() {
    let mut counts = [0; 8];
    for seed in crate::testing::seeds(0..600) {
        let mut maker = Maker { inputs: 2, ..Maker::new(seed, 3) };
        let model: Model = maker.model().replace("var x0 ", "output x0 ").parse().unwrap();
        let findings = lint(&model, &Options::default()).unwrap().findings;
        for finding in &findings {
            counts[finding.kind as usize] += 1;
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
        if findings.iter().all(|finding| finding.kind != Kind::Gap) {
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
    assert!(counts.iter().all(|count| *count >= 1), "{counts:?}");
}

#[test]
fn a_cancelled_search_returns_what_it_has_found() {
    let cancel = crate::Cancel::new();
    cancel.cancel();
    let (model, options) = (Model::load("examples/heater.rules").unwrap(), Options::default().cancel(cancel.clone()));
    let found = lint(&model, &options).unwrap();
    assert!(found.findings.iter().all(|finding| finding.kind != Kind::Gap) && found.undecided.len() == 3, "{found:?}");
    assert_eq!(super::attractors(&model, &[], &options).unwrap().stop, Some(Stop::Cancelled));
    assert_eq!(check_starts(&model, "stable", Starts::Sets, &[], &options).unwrap().holds, None);
    let proof = crate::logic::prove_unless(&model, "stable", crate::logic::Scope::Steps(3), &cancel);
    assert_eq!(proof.unwrap_err().kind(), crate::ErrorKind::Cancelled);

    // Each of these variables keeps its start, so there are 2^40 attractors, and only a deadline ends the search.
    let network: String = (0..40).map(|n| format!("x{n}, x{n}\n")).collect();
    let (model, progress) = (Model::read(&network, "keep.bnet", 1).unwrap(), crate::Progress::default());
    let cancel = crate::Cancel::new();
    let options = Options::default().max_attractors(usize::MAX - 1).progress(progress.clone()).cancel(cancel.clone());
    let search = std::thread::spawn(move || super::attractors(&model, &[], &options).unwrap());
    while progress.to_string().is_empty() || progress.to_string().starts_with("0 ") {
        std::thread::yield_now();
    }
    cancel.cancel();
    let found = search.join().unwrap();
    assert!(found.stop == Some(Stop::Cancelled) && !found.attractors.is_empty());
}
