//! Small models that invite a plausible wrong answer, each with its right one.

use serde_json::json;

use crate::harness::{Folder, Outcome};

fn folder() -> Folder {
    Folder::of("tests/data/faults")
}

/// Streams the one reading `x`, and checks the output `y` to two decimals.
#[track_caller]
fn gives(folder: &Folder, file: &str, x: f64, y: f64) -> Outcome {
    let outcome = folder.feed(&format!("stream {file} --format json"), format!("x\n{x}\n")).exits(0);
    assert!(outcome.json()["y"].as_f64().is_some_and(|found| (found - y).abs() < 0.01), "{file}: {outcome:?}");
    outcome
}

#[test]
fn a_set_that_no_element_meets_is_a_fault_and_leaves_a_gap() {
    let folder = folder();
    folder.run("lint thin-set.rules").exits(1).says(&["6: fault (thin)", "`points 21`", "(gap): flow is empty"]);
    folder.run("lint thin-set.fis").exits(1).says(&["fault (thin)", "fault (gap)"]);
    let why =
        folder.run("why thin-set.rules flow --step 1").exits(0).warns(&["thin-set.rules:6", "0 at every element"]);
    why.says(&["idle concludes trickle at 1"]);
}

#[test]
fn gaps_are_found_in_a_cycle_and_within_a_shape() {
    let folder = folder();
    folder.run("lint gap-in-cycle.rules").exits(1).says(&["no rule of pump fires at 1 of every 2 steps"]);
    let found = folder.run("lint gap-in-shape.rules --format json").exits(1).json();
    assert_eq!(found["findings"][0]["witness"], json!({"x": 49}));
}

#[test]
fn a_rule_that_fires_from_the_declared_start_is_not_dead() {
    let found = folder().run("lint not-dead.rules --format json").json();
    // No crisp reading fires it, so its var has a gap.
    assert_eq!(found["findings"].as_array().unwrap().iter().map(|own| &own["kind"]).collect::<Vec<_>>(), ["gap"]);
    folder().run("lint not-dead.rules --edit 'init risk = low'").exits(1).says(&["(dead)"]);
}

#[test]
fn true_answers_that_mislead_come_with_a_warning() {
    let folder = folder();
    folder
        .run("check no-starts.rules")
        .exits(0)
        .says(&["yes, at step 0"])
        .warns(&["no-starts.rules:5", "starts empty"]);
    folder.run("lint no-starts.rules").exits(0).says(&["warning (idle)"]);
    folder.run("check number.rules 'not reach y = 0'").exits(0).warns(&["compares fuzzy sets"]);
    gives(&folder, "uneven.rules", 3.0, 3.0).warns(&["uneven.rules:4", "uneven"]);
    folder.run("attractors swap.bnet --edit 'init p = on'").exits(0).says(&["3 attractors"]).warns(&["`p`", "--vary"]);
    folder.write("empty.rules", "");
    folder.run("check empty.rules stable").exits(0).warns(&["no variables"]);
}

#[test]
fn a_constant_is_no_loop() {
    let folder = folder();
    folder.run("lint constant.bnet").exits(0).says(&["0 feedback loops"]);
    let why = folder.run("why constant.bnet k on --step 3").says(&["as a constant"]);
    assert!(!why.out.contains("[2]"), "{why:?}");
}

#[test]
fn imports_give_their_own_tools_numbers() {
    let folder = folder();
    for (file, x, y) in [
        ("cosine.fcl", 7.0, 4.03),
        ("no-range.fcl", 3.0, 7.49),
        ("no-resolution.fll", 3.0, 8.71),
        ("half-range.fll", 20.0, 5.0),
    ] {
        let outcome = gives(&folder, file, x, y);
        assert!(!outcome.err.contains("warning") && !outcome.out.contains("out of range"), "{outcome:?}");
    }
    gives(&folder, "half-range.fll", -3.0, 2.0).says(&["out of range"]);
}

#[test]
fn imports_say_where_tools_differ() {
    let folder = folder();
    gives(&folder, "precedence.fcl", 0.2, 3.18).warns(&["precedence.fcl:9", "left to right"]);
    gives(&folder, "output-read.fcl", 0.5, 1.0).says(&["\"z\":0.61"]).warns(&["output-read.fcl:10", "jFuzzyLogic"]);
    gives(&folder, "som.fis", 0.5, -8.0).warns(&["magnitude"]);
    gives(&folder, "stale-count.fis", 0.5, -40.0 / 9.0).warns(&["stale-count.fis:7", "says 2"]);
    gives(&folder, "reversed.fll", 0.5, 0.5).warns(&["reversed.fll:4"]);
    gives(&folder, "weight.fcl", 0.5, 4.43).warns(&["weight.fcl:9", "above 1"]);
    gives(&folder, "no-accu.fcl", 0.5, 6.333).warns(&["no-accu.fcl:7", "ACCU"]);
}

#[test]
fn a_strength_under_a_billionth_counts_in_an_import_alone() {
    let folder = folder();
    gives(&folder, "tail.fcl", 0.5, 1.0).says(&["\"ok\""]);
    folder
        .run("why tail.fcl y --edit 'init x = 0.5'")
        .says(&["at step 1: 1, by centroid", "R1 concludes small at 8.33"]);
    folder.run("lint tail.fcl").exits(0);
    folder.script("gradus import tail.fcl | sed 's/ unrounded//' > rounded.rules").exits(0);
    gives(&folder, "rounded.rules", 0.5, 0.0).says(&["no rule fired"]);
    folder.run("lint rounded.rules").exits(1).says(&["(gap)"]);
}

#[test]
fn a_file_without_accu_keeps_its_questions_and_rules() {
    let (folder, question) = (folder(), "'reach y is big >= 0.4' --edit 'init x = 0.5'");
    folder.script("gradus import no-accu.fcl > imported.rules").exits(0);
    for file in ["no-accu.fcl", "imported.rules"] {
        folder
            .run(&format!("check {file} {question}"))
            .exits(0)
            .says(&["yes, at step 1"])
            .warns(&["min/max fuzzy set of `y`"]);
        let rule = "--edit 'rule again: if y is big then y is big'";
        folder.run(&format!("run {file} {rule}")).exits(0).warns(&["min/max fuzzy set of `y`"]);
    }
}

#[test]
fn the_manuals_table_gives_scikit_fuzzys_tip() {
    let edit = "--edit 'universe pct = 0..25 midpoints 1000'";
    let tip =
        folder().run(&format!("run ported-tipper.rules {edit} --format json")).json()["outputs"]["tip"][1].clone();
    assert!((tip.as_f64().unwrap() - 19.85).abs() < 0.01);
}
