//! Questions about every start against deriving each by the definition.

use std::collections::BTreeSet;

use super::{both_paths, case, each_start, edited, named_starts};
use crate::analysis::{Starts, Verdict, check_starts};
use crate::model::{ONE, Term, VarId};
use crate::testing::oracle::{self, Run};
use crate::testing::random::Maker;
use crate::testing::{Flags, Tally, with_fixed};
use crate::{ErrorKind, FuzzySet, Model, Options};

pub fn confirm(model: &Model, verdict: &Verdict, expected: bool, steps: Option<usize>) {
    assert_eq!(verdict.holds, Some(expected), "{} in {steps:?} of {model}", verdict.question);
    if !expected {
        let failing = edited(model, &verdict.edits.join("\n"));
        assert!(verdict.start.iter().map(|value| &value.1).eq(&oracle::start(&failing)));
        assert!(!Run::of(&failing).holds(&failing, &failing.question(&verdict.question).unwrap(), steps));
    }
}

/// One search with all its flags.
struct Case {
    given: Model,
    /// With the variable of `--fix` held.
    model: Model,
    varied: Vec<VarId>,
    vary: Vec<String>,
    options: Options,
    is_limited: bool,
}

impl Case {
    /// At most `most` variables vary.
    fn draw(maker: &mut Maker, most: usize, tally: &mut Tally) -> Self {
        let (given, mut varied, mut vary) = case(maker, most);
        if varied.len() == given.vars.len() {
            vary.clear();
        }
        let Flags { mut options, is_limited } = Flags::draw(&mut maker.rng, tally);
        options.steps = maker.rng.bool().then(|| maker.rng.usize(..8));
        let mut model = given.clone();
        if maker.rng.u8(..4) == 0 {
            let (name, universe) = maker.variable(true, true);
            let value = maker.value(universe);
            options = options.fix(&format!("{name} = {value}"));
            model = with_fixed(&given, &name, &value);
            varied.retain(|&var| given.vars.name(var) != name);
            tally.count("--fix");
        }
        tally.count(if vary.is_empty() { "all vary" } else { "--vary" });
        tally.count_if(options.steps.is_some(), "--steps");
        tally.count_model(&given);
        Self { given, model, varied, vary, options, is_limited }
    }

    fn confirm(&self, verdict: &Verdict, expected: bool, tally: &mut Tally) {
        if verdict.holds.is_some() || !self.is_limited {
            confirm(&self.given, verdict, expected, self.options.steps);
            tally.count(if expected { "yes" } else { "no" });
        }
    }
}

fn assert_floors(tally: &Tally) {
    tally.assert_at_least(&[
        ("yes", 50),
        ("no", 50),
        ("--fix", 40),
        ("--vary", 100),
        ("all vary", 10),
        ("--steps", 80),
    ]);
    tally.assert_varied_models();
    Flags::assert_all_drawn(tally);
}

#[test]
fn questions_about_named_starts_agree_with_enumeration() {
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..500) {
        let mut maker = Maker::new(seed, 4);
        let case = Case::draw(&mut maker, 4, &mut tally);
        let text = maker.question();
        let question = case.model.question(&text).unwrap();
        let holds = |run: &Run| run.holds(&case.model, &question, case.options.steps);
        let expected = named_starts(&case.model, &case.varied).iter().all(holds);
        for options in both_paths(&case.options) {
            let verdict = check_starts(&case.given, &text, Starts::Sets, &case.vary, &options).unwrap();
            case.confirm(&verdict, expected, &mut tally);
        }
    }
    assert_floors(&tally);
}

#[test]
fn questions_about_any_start_agree_with_enumeration() {
    let mut tally = Tally::default();
    for seed in crate::testing::seeds(0..300) {
        let mut maker = Maker { sizes: [2, 2], ..Maker::new(seed, 4) };
        let case = Case::draw(&mut maker, 2, &mut tally);
        let (model, text) = (&case.model, ["stable", "stable", "cycle 2"][maker.rng.usize(..3)]);
        let mut weighted = model.rules.iter().map(|(_, rule)| rule).filter(|rule| rule.is_weighted());
        let verdict = check_starts(&case.given, text, Starts::Any, &case.vary, &case.options);
        if weighted.any(|rule| rule.premises().any(|premise| case.varied.contains(&premise.var))) {
            assert!(verdict.map_or_else(|error| error.kind() == ErrorKind::Unsupported, |own| own.holds.is_none()));
            tally.count("refused for a weight");
            continue;
        }
        let terms = model.sets.ids().map(Term::plain).chain(model.hedged.iter().copied());
        let degrees: BTreeSet<u32> = terms.flat_map(|term| model.curve(term).degrees()).chain([0, ONE]).collect();
        let all = |_| degrees.iter().flat_map(|&a| degrees.iter().map(move |&b| FuzzySet::of(vec![a, b]))).collect();
        let question = model.question(text).unwrap();
        let holds = |start| Run::from(model, start).holds(model, &question, case.options.steps);
        let expected = each_start(model, &case.varied, all).into_iter().all(holds);
        let verdict = verdict.unwrap();
        // A start of other degrees than these may fail where none of these does. It is confirmed all the same.
        case.confirm(&verdict, expected && verdict.holds != Some(false), &mut tally);
    }
    tally.assert_at_least(&[("refused for a weight", 10)]);
    assert_floors(&tally);
}
