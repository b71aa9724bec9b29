//! The analyses against plain enumeration.

use super::*;
use crate::model::{ONE, Term, VarId};
use crate::testing::oracle::{self, Run, State};
use crate::testing::random::Maker;
use crate::{Degree, Derivation, FuzzySet, Model, Options, Stream};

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
fn attractors_agree_with_enumeration() {
    for seed in crate::testing::seeds(0..300) {
        let (model, varied, names) = case(&mut Maker::new(seed, 5), 5);
        let runs = named_starts(&model, &varied);
        for (path, options) in both_paths(None).iter().enumerate() {
            let (found, mut total) = (attractors(&model, &names, options).unwrap(), 0);
            for Attractor { states, basin } in &found.attractors {
                let led = runs.iter().filter(|run| run.states[run.transient..].contains(&states[0])).count();
                assert!(led > 0 && *basin == (path == 0).then_some(led as u64), "{model}");
                assert_eq!(Run::from(&model, states[0].clone()).states, *states);
                total += led;
            }
            assert_eq!((found.stopped, total), (None, runs.len()), "{model}");
        }
    }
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
                assert_eq!(
                    firing.strength.0,
                    crate::model::times(matched(&limit.text, cause.step - 1), firing.weight.0)
                );
                assert!(limit.cause.is_none_or(|place| causes[place].degree == limit.degree));
            }
        }
    }
}

#[test]
fn what_lint_finds_is_so() {
    let mut counts = [0; 6];
    for seed in crate::testing::seeds(0..600) {
        let mut maker = Maker { inputs: 2, ..Maker::new(seed, 3) };
        let model: Model = maker.model().replace("var x0 ", "output x0 ").parse().unwrap();
        let findings = lint(&model, &Options::default()).unwrap().findings;
        for finding in &findings {
            counts[finding.kind as usize] += 1;
            let mut changed = model.clone();
            if finding.kind == Kind::Gap {
                changed.edit(&finding.edits.join("\n")).unwrap();
                let mut stream = Stream::new(changed, &Options::default()).unwrap();
                stream.push(None, &[]).unwrap();
                let output = stream.results().position(|name| Some(name) == finding.variable.as_deref()).unwrap();
                assert!(stream.flush().unwrap()[0].unfired.contains(&output), "{model}");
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
            let run = Run::of(&read);
            let fires = |state| {
                read.writers(crate::model::VarId(0))
                    .iter()
                    .any(|rule| read.rules[rule].strength(|p| oracle::matched(&read, state, p)) > 0)
            };
            assert!(run.period > 1 || fires(run.at(run.transient)), "{read}");
        }
    }
    assert!(counts.iter().all(|count| *count >= 3), "{counts:?}");
}

#[test]
fn a_cancelled_search_returns_what_it_has_found() {
    let cancel = crate::Cancel::new();
    cancel.cancel();
    let (model, options) = (Model::load("examples/heater.rules").unwrap(), Options::default().cancel(cancel.clone()));
    let found = lint(&model, &options).unwrap();
    assert!(found.findings.iter().all(|finding| finding.kind != Kind::Gap) && found.undecided.len() == 3, "{found:?}");
    assert_eq!(attractors(&model, &[], &options).unwrap().stop, Some(Stop::Cancelled));
    assert_eq!(check_starts(&model, "stable", Starts::Sets, &[], &options).unwrap().holds, None);
    let proof = crate::logic::prove_unless(&model, "stable", crate::logic::Scope::Steps(3), &cancel);
    assert_eq!(proof.unwrap_err().kind(), crate::ErrorKind::Cancelled);

    // Each of these variables keeps its start, so there are 2^40 attractors, and only a deadline ends the search.
    let network: String = (0..40).map(|n| format!("x{n}, x{n}\n")).collect();
    let (model, progress) = (Model::read(&network, "keep.bnet", 1).unwrap(), crate::Progress::default());
    let cancel = crate::Cancel::new();
    let options = Options::default().max_attractors(usize::MAX - 1).progress(progress.clone()).cancel(cancel.clone());
    let search = std::thread::spawn(move || attractors(&model, &[], &options).unwrap());
    while progress.to_string().is_empty() || progress.to_string().starts_with("0 ") {
        std::thread::yield_now();
    }
    cancel.cancel();
    let found = search.join().unwrap();
    assert!(found.stop == Some(Stop::Cancelled) && !found.attractors.is_empty());
}
