//! The engine against the definition, with every size and threshold varied.

use std::net::TcpListener;
use std::time::Duration;

use super::tuning::{ShardTuning, Tuning};
use super::*;
use crate::simd::Simd;
use crate::testing::oracle::Run;
use crate::testing::random::Maker;
use crate::testing::{Tally, cancel_after};
use crate::{Cancel, Cluster, ErrorKind, Model, Natural};

impl Options {
    /// Steps that are all sparse, all dense or mixed, on trees of any depth, with or without a horizon.
    pub(crate) fn random(rng: &mut fastrand::Rng) -> Self {
        let shard = ShardTuning {
            bundle: [1, 2, 64][rng.usize(..3)],
            fan_in: [1, 2, 32][rng.usize(..3)],
            dense_share: [0, 1, 3, 1000][rng.usize(..4)],
            burst: [1, 3, 16][rng.usize(..3)],
            broad_rule: [1, 2, 8][rng.usize(..3)],
            ..ShardTuning::default()
        };
        let tuning = Tuning {
            shard,
            block: [1, 2, 1000][rng.usize(..3)],
            kept_degrees: [0, 1000][rng.usize(..2)],
            idle_terms: [0, 0, 8][rng.usize(..3)],
            tries_declared: rng.bool(),
            table_rules: [0, usize::MAX][rng.usize(..2)],
            simd: if rng.bool() { Simd::BASELINE } else { Simd::detect() },
            ..Tuning::default()
        };
        Self { tuning, steps: (rng.u8(..3) == 0).then(|| rng.usize(..10)), ..Self::default() }
    }
}

/// The last step that can be asked for, unless any can.
fn last_known(derivation: &Derivation, options: &Options) -> Option<usize> {
    let is_endless = derivation.ending() == Ending::Loop && options.steps.is_none();
    if is_endless { None } else { derivation.last_step().to_usize() }
}

/// Compares the loop, the states and the answers to some questions with the definition's.
fn compare(derivation: &mut Derivation, options: &Options, maker: &mut Maker, tally: &mut Tally) -> Run {
    let (model, horizon) = (derivation.model().clone(), options.steps);
    derivation.check_step(0).unwrap();
    let run = Run::of(&model);
    let closes = run.transient + run.period <= horizon.unwrap_or(options.max_steps);
    match derivation.ending() {
        Ending::Loop => {
            assert!(closes || horizon.is_none(), "{model}");
            assert_eq!(derivation.transient(), Some(run.transient), "{model}");
            assert_eq!(derivation.period(), Some(run.period.into()), "{model}");
        }
        Ending::MemoryLimit => assert!(options.tuning.stored_degrees < 1000),
        _ => assert!(!closes, "{model}"),
    }
    for step in 0..=last_known(derivation, options).unwrap_or(run.states.len() + 2) {
        for var in model.vars.ids() {
            assert_eq!(derivation.state_of(var, step).unwrap(), *run.value(var, step), "step {step} of {model}");
        }
    }
    for _ in 0..3 {
        // An edit may have dropped what a question names.
        let Ok(question) = model.question(&maker.question()) else {
            tally.count("question that names nothing");
            continue;
        };
        let answer = match derivation.answer(&question) {
            Ok(answer) => answer,
            Err(error) => {
                // A question can bring a set into use, and that can pass the limit on degrees.
                assert!(error.kind() == ErrorKind::Limit && options.tuning.stored_degrees < 1000, "{error} in {model}");
                tally.count("refused question");
                continue;
            }
        };
        tally.count(if answer.holds.is_some() { "decided question" } else { "undecided question" });
        if answer.holds.is_some() || matches!(derivation.ending(), Ending::Loop | Ending::Horizon) {
            assert_eq!(answer.holds, Some(run.holds(&model, &question, horizon)), "{answer:?} of {model}");
            assert_eq!(answer.step, run.first(&model, &question, horizon).map(Natural::from), "{answer:?} of {model}");
        }
    }
    run
}

/// What `changes` should say, by name.
fn differences(old: (&Model, &Run), new: (&Model, &Run), last: Option<usize>) -> Vec<(String, usize)> {
    let last = last.unwrap_or(old.1.states.len() + new.1.states.len());
    let first_difference = |var| match (old.0.vars.get(var), new.0.vars.get(var)) {
        (None, None) => None,
        (Some(_), Some(_)) => (0..=last).find(|&step| {
            let elements = |model: &Model| crate::Variable { model, id: var }.elements().collect::<Vec<_>>();
            let (before, now) = (old.1.value(var, step), new.1.value(var, step));
            before != now || (now.degrees().is_some() && elements(old.0) != elements(new.0))
        }),
        _ => Some(0),
    };
    let named = |var| Some((new.0.vars.name(var).to_owned(), first_difference(var)?));
    let mut found: Vec<_> = new.0.vars.all_ids().filter_map(named).collect();
    found.sort_by_key(|difference| difference.1);
    found
}

/// How often the edits of a test reached what it is meant to try.
#[derive(Debug, Default)]
struct Coverage {
    /// Whether half of the edits are cancelled after some polls, which may be at any point of their work.
    cancels: bool,
    tally: Tally,
    accepted: usize,
    longer_loops: usize,
    shorter_loops: usize,
    undecided: usize,
    decided_again: usize,
}

impl Coverage {
    fn follow_random_edits(&mut self, maker: &mut Maker, options: &Options, edits: usize) {
        println!("{options:?}");
        let Ok(mut derivation) = Derivation::with_options(maker.model().parse().unwrap(), options) else {
            return assert!(options.tuning.stored_degrees < 1000);
        };
        let mut run = compare(&mut derivation, options, maker, &mut self.tally);
        for _ in 0..edits {
            let (before, edit) = (derivation.model().clone(), maker.edit());
            let (known_before, was_decided) = (last_known(&derivation, options), derivation.ending() == Ending::Loop);
            let polls = (self.cancels && maker.rng.bool()).then(|| maker.rng.usize(..12));
            if let Some(polls) = polls {
                derivation.set_cancel(cancel_after(polls));
            }
            let revision = derivation.revision();
            let result = if maker.rng.u8(..6) == 0 { derivation.undo() } else { derivation.edit(&edit) };
            derivation.set_cancel(Cancel::new());
            if result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
                self.tally.count(if polls == Some(0) { "cancelled at once" } else { "cancelled on its way" });
            }
            // The next edit has to catch up by itself where nothing has been read in between.
            if result.is_err() && (!self.cancels || maker.rng.bool()) {
                compare(&mut derivation, options, maker, &mut self.tally);
            }
            if result.is_err() {
                assert_eq!(derivation.revision(), revision);
                assert_eq!(derivation.model().to_string(), before.to_string());
                continue;
            }
            let changes = derivation.changes().unwrap().into_iter().map(|change| (change.variable, change.step));
            let old = std::mem::replace(&mut run, compare(&mut derivation, options, maker, &mut self.tally));
            let last = known_before.into_iter().chain(last_known(&derivation, options)).min();
            let expected = differences((&before, &old), (derivation.model(), &run), last);
            assert_eq!(changes.collect::<Vec<_>>(), expected, "after {edit} in {before}");
            let is_decided = derivation.ending() == Ending::Loop;
            self.accepted += 1;
            self.longer_loops += usize::from(run.period > old.period);
            self.shorter_loops += usize::from(run.period < old.period);
            self.undecided += usize::from(!is_decided);
            self.decided_again += usize::from(is_decided && !was_decided);
        }
    }

    fn of(seeds: std::ops::Range<u64>, vars: usize, adjust: impl Fn(Options, &mut Maker) -> Options) -> Self {
        let mut coverage = Self::default();
        for seed in crate::testing::seeds(seeds) {
            let mut maker = Maker::new(seed, vars);
            maker.rings = seed % 2 == 0;
            let options = adjust(Options::random(&mut maker.rng), &mut maker);
            coverage.follow_random_edits(&mut maker, &options, 24);
        }
        coverage
    }

    fn assert_at_least(&self, accepted: usize) {
        let loops = self.longer_loops.min(self.shorter_loops);
        assert!(crate::testing::is_replay() || (self.accepted >= accepted && loops >= accepted / 50), "{self:?}");
        self.tally.assert_at_least(&[("decided question", 2 * accepted)]);
    }
}

#[test]
fn edits_agree_with_the_definition_on_one_worker() {
    Coverage::of(0..600, 9, |options, _| options).assert_at_least(8000);
    Coverage::of(600..660, 40, |options, _| options).assert_at_least(800);
}

#[test]
fn edits_agree_with_the_definition_on_two_and_three_workers() {
    Coverage::of(1000..1150, 12, |options, _| options.workers(2)).assert_at_least(2000);
    Coverage::of(1150..1170, 12, |options, _| options.workers(3)).assert_at_least(200);
}

#[test]
fn edits_agree_with_the_definition_on_a_cluster() {
    let mut coverage = Coverage::default();
    for seed in crate::testing::seeds(2000..2040) {
        let mut maker = Maker::new(seed, 12);
        maker.rings = seed % 2 == 0;
        let options = Options::random(&mut maker.rng);
        std::thread::scope(|scope| {
            // Another test may take the port before the worker does, and then another is tried.
            let cluster = std::iter::repeat_with(|| {
                let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
                let cluster = Cluster::new(vec!["127.0.0.1:1".into(), address.to_string()], "secret").unwrap();
                let ((tell, listening), own) = (std::sync::mpsc::channel(), cluster.clone());
                scope.spawn(move || own.work(Some(1), |_| _ = tell.send(())));
                listening.recv().map(|()| cluster)
            });
            coverage.follow_random_edits(&mut maker, &options.cluster(cluster.flatten().next().unwrap()), 80);
        });
    }
    coverage.assert_at_least(1500);
}

#[test]
fn a_loop_within_the_step_limit_is_always_found_and_none_is_guessed() {
    let coverage = Coverage::of(3000..3400, 12, |options, maker| {
        Options { steps: None, ..options }
            .max_steps(maker.rng.usize(..12))
            .workers(1 + usize::from(maker.rng.u8(..8) == 0))
    });
    assert!(crate::testing::is_replay() || coverage.undecided.min(coverage.decided_again) > 100, "{coverage:?}");
}

#[test]
fn what_is_told_at_the_limit_on_memory_is_right() {
    let coverage = Coverage::of(4000..4300, 12, |mut options, maker| {
        options.tuning.stored_degrees = maker.rng.usize(40..200);
        Options { steps: None, ..options }.workers(1 + usize::from(maker.rng.u8(..8) == 0))
    });
    assert!(crate::testing::is_replay() || coverage.undecided.min(coverage.decided_again) > 30, "{coverage:?}");
}

#[test]
fn wide_sets_overlap_and_compare_as_their_elements_do() {
    Coverage::of(5000..5150, 4, |mut options, maker| {
        maker.sizes = [maker.rng.usize(17..90), maker.rng.usize(17..40)];
        options.tuning.block = [3, 16, 1000][maker.rng.usize(..3)];
        options
    })
    .assert_at_least(1000);
}

#[test]
fn an_edit_that_is_cancelled_at_any_point_changes_nothing() {
    let mut coverage = Coverage { cancels: true, ..Coverage::default() };
    for seed in crate::testing::seeds(6000..6300) {
        let mut maker = Maker::new(seed, 20);
        maker.rings = seed % 2 == 0;
        let mut options = Options::random(&mut maker.rng).workers(1 + usize::from(seed % 3 == 0));
        // The operator then hands back after every round, so each is followed by a poll.
        options.tuning.shard.slice = Duration::ZERO;
        coverage.follow_random_edits(&mut maker, &options, 24);
    }
    coverage.assert_at_least(1000);
    coverage.tally.assert_at_least(&[("cancelled at once", 50), ("cancelled on its way", 300)]);
}

#[test]
fn an_edit_without_end_is_cancelled_from_another_thread() {
    // Once the rings are tied, their common loop of billions of steps is past any patience.
    let primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31];
    let premises: Vec<String> = primes.iter().map(|p| format!("r{p}_0 is on")).collect();
    let tie = format!("rule tie: if {} and r2_0 is off then r2_0 is on", premises.join(" and "));
    for workers in [1, 2] {
        let (cancel, progress) = (Cancel::new(), Progress::default());
        let options = Options::default().max_steps(1_000_000_000).workers(workers).progress(progress.clone());
        let mut derivation = Derivation::with_options(rings(&primes), &options.cancel(cancel.clone())).unwrap();
        let (period, tie) = (derivation.period(), tie.clone());
        let editor = std::thread::spawn(move || (derivation.edit(&tie), derivation));
        while !progress.to_string().contains("past step") {
            std::thread::yield_now();
        }
        cancel.cancel();
        let (result, mut derivation) = editor.join().unwrap();
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!((derivation.revision(), derivation.period()), (0, period));
        assert_eq!(derivation.check("reach r31_30 = on").unwrap().step, Some(30.into()));
        derivation.set_cancel(Cancel::new());
        derivation.edit("init r31_0 = off").unwrap();
        assert_eq!(derivation.changes().unwrap().len(), 31);
    }
}

#[test]
fn a_model_prints_back_to_itself() {
    for seed in crate::testing::seeds(0..300) {
        let mut maker = Maker::new(seed, 6);
        let model: Model = maker.model().parse().unwrap();
        let again: Model = model.to_string().parse().unwrap();
        assert_eq!(again.to_string(), model.to_string());
        assert!(Run::of(&again).states == Run::of(&model).states);
    }
}

fn rings(lengths: &[usize]) -> Model {
    let mut text = "universe bit = 0..1\nset bit.off = [1, 0]\nset bit.on = [0, 1]\n".to_owned();
    for &n in lengths {
        (0..n).for_each(|i| text += &format!("var r{n}_{i} : bit = {}\n", if i == 0 { "on" } else { "off" }));
        for (i, set) in (0..n).flat_map(|i| [(i, "off"), (i, "on")]) {
            text += &format!("rule p{n}_{i}_{set}: if r{n}_{i} is {set} then r{n}_{} is {set}\n", (i + 1) % n);
        }
    }
    text.parse().unwrap()
}

#[test]
fn independent_loops_meet_at_a_step_past_any_search() {
    let primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59];
    let mut derivation = Derivation::new(rings(&primes)).unwrap();
    assert_eq!(derivation.period().unwrap().to_string(), "1922760350154212639070");
    let last: Vec<String> = primes.iter().map(|p| format!("r{p}_{} = on", p - 1)).collect();
    let answer = derivation.check(&format!("reach {}", last.join(" and "))).unwrap();
    assert_eq!(answer.step.unwrap().to_string(), "1922760350154212639069");
}

#[test]
fn the_step_limit_is_for_each_loop_also_after_an_edit() {
    let options = Options::default().max_steps(7);
    let mut derivation = Derivation::with_options(rings(&[5, 7]), &options).unwrap();
    assert_eq!(derivation.period().unwrap(), 35);
    derivation.edit("rule tie: if r5_0 is on and r5_0 is off then r7_0 is on").unwrap();
    assert_eq!((derivation.ending(), derivation.check("stable").unwrap().holds), (Ending::StepLimit, None));
    derivation.undo().unwrap();
    assert_eq!(derivation.period().unwrap(), 35);
}

#[test]
fn the_limit_on_memory_refuses_an_edit_and_leaves_a_long_loop_undecided() {
    let options = Options { tuning: Tuning { stored_degrees: 5000, ..Tuning::default() }, ..Options::default() };
    let mut derivation = Derivation::with_options(rings(&[3]), &options).unwrap();
    let error = derivation.edit("universe wide = 0..9999\nvar w : wide = sigmoid(5, 1)").unwrap_err();
    assert!(error.brief().contains("past the limit"));
    derivation.edit("drop rule p3_0_on").unwrap();
    assert_eq!((derivation.revision(), derivation.model().variable_count()), (1, 3));
    let mut long = Derivation::with_options(rings(&[100]), &options).unwrap();
    assert_eq!((long.ending(), long.last_step().to_usize()), (Ending::MemoryLimit, Some(68)));
    long.edit("init r100_0 = off").unwrap();
    assert_eq!((long.transient(), long.period()), (Some(0), Some(1.into())));
}

#[test]
fn a_loop_that_has_closed_answers_past_the_limit_although_another_has_not() {
    let mut derivation = Derivation::with_options(rings(&[5, 7, 100]), &Options::default().max_steps(7)).unwrap();
    assert_eq!(derivation.ending(), Ending::StepLimit);
    assert_eq!(derivation.check("reach r5_4 = on and r7_6 = on").unwrap().step, Some(34.into()));
    assert_eq!(derivation.check("reach r5_4 = on and r100_99 = on").unwrap().holds, None);
}

#[test]
fn an_edit_touches_only_what_it_changes() {
    let mut derivation = Derivation::new(rings(&[2, 50])).unwrap();
    derivation.edit("set bit.on = [0, 1]\ninit r50_0 = on\nuniverse bit = 0..1").unwrap();
    assert!(derivation.touched().is_empty());
    derivation.edit("rule idle: if r2_0 is on and r2_0 is off then r50_7 is on").unwrap();
    assert!(derivation.touched().is_empty());
    derivation.edit("init r2_0 = off").unwrap();
    assert_eq!(derivation.touched().len(), 2);
}

#[test]
fn a_universe_of_many_sets_agrees_with_the_definition() {
    for seed in crate::testing::seeds(0..12) {
        let mut maker = Maker { sets: 100, rules: 300, sizes: [60, 5], ..Maker::new(seed, 2) };
        let options = Options::random(&mut maker.rng);
        Coverage::default().follow_random_edits(&mut maker, &options, 4);
    }
}

#[test]
fn a_variable_must_repeat_together_with_those_that_it_reads() {
    let mut model = rings(&[149, 151]);
    let both = "(r149_0 is on or r149_0 is off) and (r151_0 is on or r151_0 is off)";
    model.edit(&format!("var both : bit = on\nrule reads: if {both} then both is on")).unwrap();
    let period =
        |max_steps| Derivation::with_options(model.clone(), &Options::default().max_steps(max_steps)).unwrap().period();
    assert_eq!((period(10_000), period(22_499)), (None, Some(22_499.into())));
}

#[test]
fn sets_that_have_gone_out_of_use_leave_no_columns_behind() {
    let mut derivation = Derivation::new(Model::load("examples/engine.rules").unwrap()).unwrap();
    for n in 0..300 {
        let rule = format!("rule R1: if temp is n{n} then density is n{n}");
        derivation.edit(&format!("set level.n{n} = [0, 0.{n}, 1, 0.5, 0]\n{rule}")).unwrap();
        if n % 2 == 0 {
            derivation.undo().unwrap();
        }
    }
    let density = derivation.model.var_named("density").unwrap();
    assert!(derivation.engine.column_count(density) < 30);
    let mut maker = Maker::new(0, 1);
    compare(&mut derivation, &Options::default(), &mut maker, &mut Tally::default());
}

#[test]
fn a_broad_rule_reaches_each_of_its_conclusions_on_any_worker() {
    let each = |form: &dyn Fn(usize) -> String, joint: &str| (0..200).map(form).collect::<Vec<_>>().join(joint);
    let (all_on, vars) = (each(&|n| format!("y{n} is on"), " and "), each(&|n| format!("var y{n} : bit = on"), "\n"));
    let mut model = rings(&[]);
    model.edit(&format!("{vars}\nrule all: if {all_on} then {all_on}")).unwrap();
    for workers in [1, 3] {
        let mut derivation = Derivation::with_options(model.clone(), &Options::default().workers(workers)).unwrap();
        let emptied = |derivation: &mut Derivation| {
            (0..200).map(|n| derivation.check(&format!("reach y{n} = empty")).unwrap().step).collect::<Vec<_>>()
        };
        assert_eq!(emptied(&mut derivation), vec![None; 200]);
        derivation.edit("init y7 = off").unwrap();
        assert_eq!(emptied(&mut derivation), vec![Some(1.into()); 200]);
    }
}

#[test]
fn a_variable_keeps_its_loop_when_the_edit_that_drops_it_is_cancelled() {
    let mut model = rings(&[]);
    let chain = "rule a: if x is on then x is on\nrule b: if x is on then y is on\nrule c: if y is on then z is on";
    model.edit(&format!("var x : bit = on\nvar y : bit\nvar z : bit\n{chain}")).unwrap();
    let mut options = Options::default();
    options.tuning.shard.slice = Duration::ZERO;
    let mut cancelled = 0;
    for polls in 0..20 {
        let mut derivation = Derivation::with_options(model.clone(), &options).unwrap();
        derivation.set_cancel(cancel_after(polls));
        if derivation.edit("drop rule c\ndrop var z").is_err() {
            cancelled += 1;
            assert_eq!(derivation.check("stable").unwrap().step, Some(2.into()), "after {polls} polls");
        }
    }
    assert!((2..20).contains(&cancelled), "{cancelled}");
}
