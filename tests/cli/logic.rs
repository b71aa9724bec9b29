//! Clauses, certificates and outside solvers.

use crate::harness::{FRICTIONLESS, Folder, ROOT};
use crate::random::Maker;

#[test]
fn the_papers_claims_are_proved_and_rechecked() {
    let folder = Folder::new();
    for claim in [
        "stable".into(),
        "'reach speed = torn'".into(),
        format!("'cycle 12' {FRICTIONLESS}"),
        format!("'not stable' {FRICTIONLESS}"),
    ] {
        folder.run(&format!("prove engine.rules {claim} -o proof")).exits(0);
        folder.run(&format!("recheck engine.rules {claim} proof")).exits(0);
    }
    assert!(folder.run("recheck engine.rules 'not stable' proof").exits(1).out.contains("step "));
}

#[test]
fn a_no_certifies_the_opposite() {
    let folder = Folder::new();
    folder.run("prove market.rules stable -o proof").exits(1);
    folder.run("recheck market.rules stable proof").exits(1);
    folder.run("recheck market.rules 'not stable' proof").exits(0);
    folder.run("prove market.rules stable -o market.rules").refuses(&["overwrite"]);
}

/// Certificates of a released format must be accepted for good.
#[test]
fn a_stored_certificate_of_version_1_is_accepted() {
    Folder::new()
        .run(&format!("recheck {ROOT}/tests/data/stored.rules 'not cycle 3' {ROOT}/tests/data/stored.certificate"))
        .exits(0);
}

#[test]
fn theories_are_decided_or_refused_by_cause() {
    let folder = Folder::new();
    let entails = |text: &str| {
        folder.write("t", text);
        folder.run("logic entails t --format json")
    };
    entails("goal (p -> q) | (q -> p)").exits(0);
    assert_eq!(entails("goal p | ~p").exits(1).json()["countermodel"]["p"].to_string(), "0.1");
    entails("domain a\ngoal p(f(a))").refuses(&["line 2", "function"]);
    entails("goal p(x)").refuses(&["domain"]);
    entails("axiom p(a)\ngoal p(a, b)").refuses(&["t:2:6", "arity"]);
    entails("goal p -> 1.5").refuses(&["t:1:11", "outside [0, 1]"]);
    entails("goal p < q < r").refuses(&["does not chain"]);
    let clauses = folder.run("clauses engine.rules stable --format json").exits(0).json();
    assert_eq!(
        clauses["clauses"].as_array().unwrap().iter().filter(|clause| clause["source"] == "rule R1").count(),
        21
    );
}

#[test]
#[ignore = "needs cadical and z3"]
fn the_engine_the_prover_and_both_solvers_agree() {
    let (folder, mut held) = (Folder::new(), 0);
    for seed in 0..60 {
        let mut maker = Maker::new(seed, 3);
        folder.write("m.rules", maker.model());
        let steps = if maker.rng.bool() { format!("--steps {}", maker.rng.usize(..5)) } else { String::new() };
        let claim = format!("m.rules '{}' {steps}", maker.question());
        let code = folder.run(&format!("check {claim}")).code;
        folder.run(&format!("prove {claim} -o proof")).exits(code);
        folder.run(&format!("recheck {claim} proof")).exits(code);
        folder
            .script(&format!("gradus clauses {claim} --format dimacs | cadical -q -n"))
            .exits([20, 10][code as usize]);
        assert_eq!(
            folder.script(&format!("gradus clauses {claim} --format smtlib | z3 -in")).out,
            ["unsat\n", "sat\n"][code as usize]
        );
        held += 1 - code;
    }
    assert!((15..45).contains(&held));
}

#[test]
#[ignore = "needs cadical"]
fn cadical_finds_the_step_at_which_the_engine_settles() {
    for (steps, code) in [(12, 10), (13, 20)] {
        Folder::new()
            .script(&format!("gradus clauses engine.rules stable --steps {steps} --format dimacs | cadical -q -n"))
            .exits(code);
    }
}
