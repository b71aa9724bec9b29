//! The analyses against plain enumeration.

mod attractors;
mod diff;
mod edits;
mod lint;
mod readings;
mod starts;

use super::*;
use crate::model::{Term, VarId};
use crate::testing::oracle::{self, Run, State};
use crate::testing::random::Maker;
use crate::{Degree, Derivation, Element, FuzzySet, Model, Options};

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
    let model: Model = maker.rich_model().parse().unwrap();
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
fn both_paths(options: &Options) -> [Options; 2] {
    [usize::MAX, 0].map(|enumerated| {
        let mut options = options.clone();
        options.tuning.enumerated = enumerated;
        options
    })
}

fn edited(model: &Model, edits: &str) -> Model {
    let mut model = model.clone();
    model.edit(edits).unwrap();
    model
}

/// The model with these readings as its start. Those for what is no input of it are left out.
fn at_readings<'a>(model: &Model, readings: impl Iterator<Item = (&'a String, &'a Element)>) -> Model {
    let is_input = |name: &str| model.vars.find(name).is_some_and(|var| model.vars[var].is_input());
    let inits = readings.filter(|(name, _)| is_input(name)).map(|(name, cell)| format!("init {name} = {cell}\n"));
    edited(model, &String::from_iter(inits))
}

/// Whether two results differ by more than the order of a sum can explain.
fn are_apart(results: [Option<Element>; 2]) -> bool {
    are_apart_by(results, 1e-12)
}

fn are_apart_by(results: [Option<Element>; 2], least: f64) -> bool {
    match results {
        [Some(Element::Number(a)), Some(Element::Number(b))] => (a - b).abs() > least * a.abs().max(1.0),
        [a, b] => a != b,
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
                assert_eq!(firing.strength.0, rule.weight.apply(matched(&limit.text, cause.step - 1)));
                assert!(limit.cause.is_none_or(|place| causes[place].degree == limit.degree));
            }
        }
    }
}

#[test]
fn a_cancelled_search_returns_what_it_has_found() {
    let cancel = crate::Cancel::new();
    cancel.cancel();
    let (model, options) = (Model::load("examples/heater.rules").unwrap(), Options::default().cancel(cancel.clone()));
    let found = super::lint(&model, &options).unwrap();
    assert!(found.findings.iter().all(|finding| finding.kind != Kind::Gap) && found.undecided.len() == 3, "{found:?}");
    assert_eq!(super::attractors(&model, &[], &options).unwrap().stop, Some(Stop::Cancelled));
    assert_eq!(check_starts(&model, "stable", Starts::Sets, &[], &options).unwrap().holds, None);
    let proof = crate::logic::prove_unless(&model, "stable", crate::logic::Scope::Steps(3), &cancel);
    assert_eq!(proof.unwrap_err().kind(), crate::ErrorKind::Cancelled);

    // Each of these variables keeps its start, so there are 2^40 attractors, and only cancelling ends the search.
    let network: String = (0..40).map(|n| format!("x{n}, x{n}\n")).collect();
    let model = Model::read(&network, "keep.bnet", 1).unwrap();
    let options = Options::default().max_attractors(usize::MAX - 1).cancel(crate::testing::cancel_after(500));
    let found = super::attractors(&model, &[], &options).unwrap();
    assert!(found.stop == Some(Stop::Cancelled) && found.attractors.len() > 100);
}
