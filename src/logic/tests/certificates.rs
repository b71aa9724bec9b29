//! Certificates against the definition.

use super::engine;
use crate::analysis::certify;
use crate::logic::{Expansion, Scope, Verdict, prove, recheck, recheck_from};
use crate::testing::oracle::Run;
use crate::testing::random::Maker;
use crate::{Cancel, Derivation, Model, Options};

fn expanded(model: &Model, question: &str, steps: Option<usize>, certificate: &str) -> Expansion {
    let proof = recheck_from(model, question, steps, certificate.as_bytes(), &Cancel::new()).unwrap();
    proof.unwrap_or_else(|cause| panic!("{cause:?} in {certificate} of {model}")).expand(model, &Cancel::new()).unwrap()
}

fn version_1(model: &Model, question: &str, scope: Scope) -> String {
    let steps = if let Scope::Steps(steps) = scope { Some(steps) } else { None };
    expanded(model, question, steps, &prove(model, question, scope).unwrap().unwrap()).certificate
}

fn rejection(model: &Model, question: &str, certificate: &str) -> (usize, String) {
    let Verdict::Rejected(line, cause) = recheck(model, question, None, certificate).unwrap() else {
        panic!("{certificate}")
    };
    (line, cause)
}

fn accepted(model: &Model, question: &str, steps: Option<usize>, certificate: &str) -> bool {
    recheck(model, question, steps, certificate).unwrap() == Verdict::Accepted
}

#[test]
fn exactly_the_true_answers_have_certificates() {
    let mut proved = 0;
    for seed in crate::testing::seeds(0..150) {
        let mut maker = Maker::new(seed, 3);
        let (model, text) = (maker.model().parse::<Model>().unwrap(), maker.question());
        let (run, steps) = (Run::of(&model), maker.rng.bool().then(|| maker.rng.usize(..5)));
        let certificate =
            prove(&model, &text, steps.map_or(Scope::Loop(run.transient, run.period), Scope::Steps)).unwrap();
        assert_eq!(
            certificate.is_some(),
            run.holds(&model, &model.question(&text).unwrap(), steps),
            "{text} in {steps:?} of {model}"
        );
        if let Some(certificate) = certificate {
            assert_eq!(recheck(&model, &text, steps, &certificate).unwrap(), Verdict::Accepted, "{text} of {model}");
            proved += 1;
        }
    }
    assert!((40..110).contains(&proved));
}

#[test]
fn a_theory_entails_each_state_of_its_derivation() {
    for seed in crate::testing::seeds(0..25) {
        let model: Model = Maker::new(seed, 3).model().parse().unwrap();
        let run = Run::of(&model);
        for (step, state) in run.states.iter().enumerate() {
            let values: Vec<String> =
                model.vars.ids().map(|var| format!("{} = {}", model.vars.name(var), state[var.0 as usize])).collect();
            let question = format!("reach {}", values.join(" and "));
            assert!(prove(&model, &question, Scope::Steps(step)).unwrap().is_some());
            assert!(step == 0 || prove(&model, &question, Scope::Steps(step - 1)).unwrap().is_none());
        }
    }
}

fn market(edits: &str) -> Model {
    let mut model: Model = include_str!("../../../examples/market.rules").parse().unwrap();
    model.edit(edits).unwrap();
    model
}

#[test]
fn a_certificate_proves_nothing_else() {
    let (model, settling) = (market(""), market("rule breed: if price is high then herd is usual"));
    let (cycle, restless) = (
        prove(&model, "cycle 6", Scope::Steps(6)).unwrap().unwrap(),
        prove(&model, "not stable", Scope::Loop(0, 6)).unwrap().unwrap(),
    );
    assert!(accepted(&model, "cycle 6", Some(6), &cycle) && accepted(&model, "not stable", None, &restless));
    assert!(
        !accepted(&model, "cycle 6", Some(5), &cycle)
            && !accepted(&model, "cycle 6", Some(5), &cycle.replace("steps 6", "steps 5"))
    );
    assert!(!accepted(&model, "cycle 5", None, &cycle.replace("cycle 6", "cycle 5")));
    assert!(!accepted(&settling, "not stable", None, &restless));
    assert!(!accepted(&model, "not stable", None, &restless.replace("loop 0 6", "loop 0 3")));
    let bounded = prove(&model, "not stable", Scope::Steps(6)).unwrap().unwrap();
    assert!(
        accepted(&model, "not stable", Some(6), &bounded)
            && !accepted(&model, "not stable", Some(7), &bounded)
            && !accepted(&model, "not stable", None, &bounded)
    );
}

#[test]
fn no_damage_to_version_1_makes_a_certificate_of_a_false_claim() {
    let model: Model =
        "universe u = 0..1\nset u.a = [1, 0.5]\nvar x : u = [0.5, 1]\nrule r: if x is a then x is a".parse().unwrap();
    let certificate = version_1(&model, "stable", Scope::Steps(2));
    let (lines, mut rng): (Vec<&str>, _) = (certificate.lines().collect(), fastrand::Rng::with_seed(3));
    for at in 0..lines.len() {
        let without = [&lines[..at], &lines[at + 1..]].concat().join("\n");
        assert!(
            !accepted(&model, "stable", None, &lines[..at].join("\n")) && !accepted(&model, "stable", None, &without)
        );
        let mut words: Vec<String> = lines[at].split(' ').map(String::from).collect();
        let word = rng.usize(..words.len());
        words[word] = rng.usize(..60).to_string();
        let altered = [&lines[..at], &[&*words.join(" ")], &lines[at + 1..]].concat().join("\n");
        assert!(!accepted(&model, "stable", Some(1), &altered.replace("steps 2", "steps 1")));
        if lines[at].contains("order") && words.join(" ") != lines[at] && word != 3 {
            assert!(!accepted(&model, "stable", None, &altered), "{}", lines[at]);
        }
        if let Some((number, _)) = lines[at].split_once(" resolve") {
            let wrong = [&lines[..at], &[&*format!("{number} resolve 1")], &lines[at + 1..]].concat().join("\n");
            assert!(
                matches!(recheck(&model, "stable", None, &wrong).unwrap(), Verdict::Rejected(line, _) if line == at + 1)
            );
        }
    }
}

#[test]
fn a_loop_that_has_just_closed_does_not_rule_out_a_longer_cycle() {
    let model = engine("drop rule R7, R8");
    let looped = version_1(&model, "not stable", Scope::Loop(5, 6));
    let short = version_1(&model, "not cycle 12", Scope::Steps(11));
    let forged = looped[..looped.find("steps 11").unwrap()].replace("not stable", "not cycle 12")
        + &short[short.find("steps 11").unwrap()..];
    assert!(accepted(&model, "not cycle 12", Some(11), &forged));
    assert!(
        matches!(recheck(&model, "not cycle 12", None, &forged).unwrap(), Verdict::Rejected(_, cause) if cause.contains("too few"))
    );
}

#[test]
fn every_answer_is_certified_and_expands_and_fits_no_model_in_which_it_is_false() {
    let (mut parts, mut refuted) = (0, 0);
    for seed in crate::testing::seeds(0..200) {
        let mut maker = Maker { rings: seed % 3 == 0, ..Maker::new(seed, 4) };
        let text = maker.model() + &if seed % 10 == 0 { maker.calculations() } else { String::new() };
        let (model, question): (Model, _) = (text.parse().unwrap(), maker.question());
        let steps = (seed % 4 == 0).then(|| maker.rng.usize(..6));
        let holds =
            |model: &Model, question: &str| Some(Run::of(model).holds(model, &model.question(question).ok()?, steps));
        let mut derivation = Derivation::with_options(model.clone(), &Options { steps, ..Options::default() }).unwrap();
        let certified = certify(&mut derivation, &question).unwrap();
        let (claim, certificate) = (certified.claim.unwrap(), certified.certificate);
        assert_eq!((certified.answer.holds, holds(&model, &claim)), (holds(&model, &question), Some(true)));

        let Expansion { certificate: long, part } = expanded(&model, &claim, steps, &certificate);
        let about = part.as_ref().map_or(model.clone(), |text| text.parse().unwrap());
        assert!(
            long.starts_with("gradus certificate 1\n") && accepted(&about, &claim, steps, &long),
            "{claim} of {model}"
        );
        parts += usize::from(part.is_some());

        for _ in 0..12 {
            let mut edited = model.clone();
            if edited.edit(&maker.edit()).is_ok() && holds(&edited, &claim) == Some(false) {
                assert!(!accepted(&edited, &claim, steps, &certificate), "{claim} of {edited}");
                refuted += 1;
            }
        }
    }
    assert!(crate::testing::is_replay() || (parts > 40 && refuted > 40), "{parts} {refuted}");
}

#[test]
fn each_derived_step_is_rejected_at_its_line_unless_it_is_exactly_what_follows() {
    let model = market("");
    for (question, scope) in [("not stable", Scope::Loop(0, 6)), ("reach price is low >= 1", Scope::Steps(9))] {
        let certificate = prove(&model, question, scope).unwrap().unwrap();
        let lines: Vec<&str> = certificate.lines().collect();
        for (at, line) in lines.iter().enumerate().skip_while(|(_, line)| **line != "time 0") {
            let with = |new: &[&str]| [&lines[..at], new, &lines[at + 1..]].concat().join("\n");
            let is_last = at + 1 == lines.len();
            assert_eq!(rejection(&model, question, &with(&[])).0, at + usize::from(!is_last), "{line}");
            assert_eq!(rejection(&model, question, &with(&[line, line])).0, at + 2, "{line}");
            let words: Vec<&str> = line.split(' ').collect();
            for (place, other) in (0..words.len())
                .flat_map(|place| ["0", "0.5", "1", "77", "herd", "low", ""].map(|other| (place, other)))
            {
                let altered = [&words[..place], &[other], &words[place + 1..]].concat().join(" ");
                if other != words[place] && !altered.is_empty() {
                    assert_eq!(rejection(&model, question, &with(&[&altered])).0, at + 1, "{altered}");
                }
            }
        }
    }
}

#[test]
fn the_last_steps_need_what_they_claim() {
    let model = market("");
    let restless = prove(&model, "not stable", Scope::Loop(0, 6)).unwrap().unwrap();
    let cycle = prove(&model, "cycle 6", Scope::Steps(6)).unwrap().unwrap();
    for (question, forged, cause) in [
        ("not stable", restless.replace("loop 0 6", "loop 1 5"), "does not come again"),
        ("not stable", restless.replace("loop 0 6", "loop 1 6"), "too few"),
        ("not stable", restless.replace("loop 0 6", "loop 6 0"), "at least 1"),
        ("not stable", restless.replace("loop 0 6\n", ""), "too few"),
        ("not cycle 6", restless.replace("not stable", "not cycle 6"), "time 0 shows otherwise"),
        ("not cycle 12", restless.replace("not stable", "not cycle 12"), "too few"),
        ("cycle 12", cycle.replace("cycle 6", "cycle 12"), "does not hold at time 0"),
        ("cycle 6", cycle.replace("holds 0", "holds 1"), "does not hold at time 1"),
        ("cycle 6", cycle.replace("steps 6", "steps 4000000000"), "past the limit"),
    ] {
        let (_, found) = rejection(&model, question, &forged);
        assert!(found.contains(cause), "{question}: {found}");
    }
}

#[test]
fn a_part_must_read_nothing_outside_itself_and_settle_the_claim() {
    let model = Model::read("still, still\nblink, !blink\necho, blink", "three.bnet", 1).unwrap();
    let of_part = |name: &str, question: &str, scope| {
        let part = model.part([model.var_named(name).unwrap()]);
        let (heading, certificate) =
            (format!("question {question}\n"), prove(&part, question, scope).unwrap().unwrap());
        certificate.replace(&heading, &format!("{heading}part {}\n", Vec::from_iter(part.vars.names()).join(", ")))
    };
    let (blinks, echoes) =
        (of_part("blink", "not stable", Scope::Loop(0, 2)), of_part("echo", "reach echo = on", Scope::Steps(3)));
    assert!(accepted(&model, "not stable", None, &blinks) && accepted(&model, "reach echo = on", None, &echoes));
    for (question, forged, cause) in [
        ("stable", of_part("still", "stable", Scope::Steps(1)), "cannot show that the whole repeats"),
        ("cycle 3", of_part("still", "cycle 3", Scope::Steps(3)), "cannot show that the whole repeats"),
        ("reach echo = on", echoes.replace("part blink, echo", "part echo"), "reads `blink`"),
        ("reach echo = on", echoes.replace("part blink, echo", "part blink"), "about `echo`"),
        ("not stable", blinks.replace("part blink", "part wink"), "unknown variable"),
        ("not stable", blinks.replace("certificate 2", "certificate 1"), "expected `steps N`"),
    ] {
        let (line, found) = rejection(&model, question, &forged);
        assert!(line == 3 && found.contains(cause), "{question}: {found}");
    }
}

#[test]
fn a_short_certificate_cannot_ask_for_wide_clauses() {
    let model: Model = "universe u = {0}\nvar x : u".parse().unwrap();
    let wide = "gradus certificate 1\nquestion stable\nsteps 400000\n1 attained 67 0 0\n2 resolve 1\n";
    assert_eq!(
        rejection(&model, "stable", wide),
        (4, "step 1: its clauses are too wide for a certificate of this length".into())
    );
    // A true one with clauses of some hundred literals stays within the bound.
    assert!(accepted(
        &model,
        "not reach x = {0: 1}",
        Some(300),
        &version_1(&model, "not reach x = {0: 1}", Scope::Steps(300))
    ));
}
