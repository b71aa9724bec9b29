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
    folder.run("recheck engine.rules 'not stable' proof").exits(1).says(&["proof:3: the part reads `density`"]);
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
fn a_stored_certificate_of_each_version_is_accepted() {
    for name in ["stored.certificate", "stored-2.certificate"] {
        Folder::new()
            .run(&format!("recheck {ROOT}/tests/data/stored.rules 'not cycle 3' {ROOT}/tests/data/{name}"))
            .exits(0);
    }
}

#[test]
fn a_certificate_is_read_however_an_editor_has_saved_it() {
    let folder = Folder::new();
    folder.run("prove market.rules 'cycle 6' -o proof").exits(0);
    for bytes in crate::harness::encodings(&folder.read("proof")) {
        folder.write("saved", bytes);
        folder.run("recheck market.rules 'cycle 6' saved").exits(0);
    }
    folder.run("recheck market.rules 'cycle 6' /dev/zero").exits(1);
    folder.run("recheck market.rules 'cycle 6' nowhere").refuses(&["nowhere"]);
}

#[test]
fn one_ring_shows_that_many_do_not_settle_and_expands_beside_its_part() {
    let folder = Folder::new();
    folder.script("gradus example rings 59 > rings.rules").exits(0);
    folder.run("prove rings.rules 'not stable' -o proof").exits(0);
    let found = folder.run("recheck rings.rules 'not stable' proof --expand long --format json").exits(0).json();
    assert_eq!((&found["expanded"], &found["part"]), (&"long".into(), &"long.rules".into()));
    assert!(folder.read("proof").len() < 2000 && folder.read("long").starts_with("gradus certificate 1\n"));
    folder.run("recheck long.rules 'not stable' long").exits(0);
    folder.run("recheck rings.rules 'not stable' proof --expand rings").refuses(&["overwrite the model"]);
    folder.run("recheck rings.rules 'not stable' proof --expand proof").refuses(&["overwrite the certificate"]);
}

#[test]
fn what_version_1_cannot_hold_is_checked_but_not_expanded() {
    let folder = Folder::new();
    folder.script("gradus example wide 1001 > wide.rules").exits(0);
    folder.run("prove wide.rules stable -o proof").exits(0);
    folder.run("recheck wide.rules stable proof").exits(0);
    folder.run("recheck wide.rules stable proof --expand long").refuses(&["past the limit", "without --expand"]);
    folder.run("prove market.rules 'cycle 600000000' -o long").refuses(&["past the limit"]);
    assert!(!folder.path("long").exists());
}

#[test]
fn each_verdict_says_what_it_covers() {
    let folder = Folder::new();
    let claim = "engine.rules 'not stable' --steps 0";
    assert_eq!(folder.run(&format!("prove {claim} -o proof --format json")).exits(0).json()["steps"], 0);
    folder.run(&format!("recheck {claim} proof")).exits(0).says(&["proves `not stable` within the steps 0 to 0."]);
    assert_eq!(folder.run(&format!("recheck {claim} proof --format json")).json()["steps"], 0);
    folder.run("check market.rules 'cycle 6' --starts sets --steps 30").says(&["named sets within the steps 0 to 30"]);
    folder.write("finite", "domain a, b, c\ngoal exists x (exists y p(y) -> p(x))");
    folder.run("logic entails finite").exits(0).says(&["Yes, over the domain a, b, c"]);
    folder.write("clash", "domain a, b\nconstant c\ngoal c | ~p(c)");
    let found = folder.run("logic entails clash --format json").exits(1).json();
    assert!(found["countermodel"]["c"].is_number() && found["countermodel"]["constant c"].is_string(), "{found}");
}

#[test]
fn latex_is_ascii_and_has_subscripts() {
    let folder = Folder::new();
    folder
        .write("m.rules", "universe u = 0..1\nset u.höhe = [1, 0]\nvar θ : u\nrule 規則: if θ is höhe then θ is höhe");
    let latex = folder.run("clauses m.rules stable --format latex").exits(0);
    let latex =
        latex.says(&[r"\textit{H}_{\textrm{\ensuremath{\theta}}}", r"\textit{p}_{\textrm{11,0}}", r#"h\"{o}he"#]);
    assert!(latex.out.is_ascii());
}

#[test]
fn clauses_over_starts_take_what_check_takes() {
    let folder = Folder::new();
    let clauses = |flags: &str| folder.run(&format!("clauses {flags}"));
    clauses("market.rules stable --starts sets --format dimacs").refuses(&["--steps"]);
    clauses("market.rules stable --starts sets --steps 3").refuses(&["dimacs and smtlib"]);
    clauses("market.rules 'not stable' --starts any --steps 3 --format dimacs").refuses(&["--starts sets"]);
    clauses("greenhouse.rules stable --starts any --steps 3 --format dimacs").refuses(&["damp", "weight"]);
    clauses("market.rules stable --starts any --steps 3 --format smtlib").exits(0).says(&["0 to 3 from any start"]);
}

#[test]
#[ignore = "needs cadical and z3"]
fn both_solvers_agree_with_check_about_every_start() {
    let (folder, mut counts) = (Folder::new(), [[0; 3]; 2]);
    for seed in 0..120 {
        let (mut maker, is_any) = (Maker::new(seed, 3), seed % 3 == 0);
        let weighted = if maker.inputs > 0 && seed % 3 == 1 {
            "rule w: if in0 is s0 or in0 is not s1 then x0 is s1 with 0.6\n"
        } else {
            ""
        };
        folder.write("m.rules", maker.model() + weighted);
        let question = if is_any { ["stable", "cycle 2"][maker.rng.usize(..2)].into() } else { maker.question() };
        let vary = if maker.rng.bool() { format!("--vary {}", maker.variable(true, true).0) } else { String::new() };
        let starts = if is_any { "any" } else { "sets" };
        let claim = format!("m.rules '{question}' --starts {starts} {vary} --steps {}", maker.rng.usize(..5));
        let code = folder.run(&format!("check {claim}")).code as usize;
        counts[usize::from(is_any)][code] += 1;
        if code == 2 {
            folder.run(&format!("clauses {claim} --format dimacs")).exits(2);
            continue;
        }
        assert_eq!(
            folder.script(&format!("gradus clauses {claim} --format dimacs | cadical -q -n")).code,
            [20, 10][code],
            "{seed}"
        );
        let answer = folder.script(&format!("gradus clauses {claim} --format smtlib | z3 -in")).out;
        assert_eq!(answer, ["unsat\n", "sat\n"][code], "{seed}");
    }
    assert!(counts.iter().all(|[held, failed, _]| *held >= 8 && *failed >= 8), "{counts:?}");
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
