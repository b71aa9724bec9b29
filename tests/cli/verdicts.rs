//! Verdicts that were once wrong, or true and misleading, each with its right words and values.

use serde_json::json;

use crate::harness::{Folder, ROOT};

fn folder() -> Folder {
    Folder::of("tests/data/faults")
}

#[test]
fn rows_of_several_steps_are_searched_as_a_stream_takes_them() {
    let folder = folder();
    let broken = folder.run("check readings-false-yes.rules --readings elements --steps 2").exits(1);
    let broken = broken.says(&["`stream --carry --steps 2` replays:\nx\n1\n"]);
    folder.feed("stream readings-false-yes.rules --carry --steps 2", broken.out.split_once('\n').unwrap().1).exits(1);
    folder
        .run("check readings-false-no.rules --readings elements --steps 2")
        .exits(0)
        .says(&["after each row of 2 steps"]);
}

#[test]
fn a_witness_has_a_column_for_each_input_that_a_stream_needs() {
    let folder = folder();
    let model = "alarm.rules --edit 'expect not reach alarm is on >= 1'";
    let broken =
        folder.run(&format!("check {model} --readings sets --vary temp")).exits(1).warns(&["`vib` and `press`"]);
    let rows = broken.out.split_once('\n').unwrap().1;
    assert_eq!(rows, format!("temp,vib,press\n{}", "hot,empty,empty\n".repeat(3)));
    folder.feed(&format!("stream {model} --carry"), rows).exits(1);
}

#[test]
fn diff_compares_expects_and_fuzzy_sets_at_each_reading() {
    let folder = folder();
    let diff = |arguments: &str| folder.run(&format!("diff {arguments} --format json")).exits(1).json();
    let found = diff("diff-expect.rules diff-expect.rules --edit 'rule r2: if x is hi then alarm is hi'");
    assert_eq!(json!([found["same"], found["witness"], found["outputs"]]), json!([false, {"x": 2}, {}]));
    assert_eq!(found["at_witness"]["expects"], json!({"not reach alarm is hi >= 1": {"old": true, "new": false}}));

    let weaker = "--edit 'rule r2: if s is wet then y is mid with 0.1'";
    let found = diff(&format!("diff-weight.rules diff-weight.rules {weaker}"));
    assert_eq!(json!([found["same"], found["witness"]]), json!([false, {"s": "rain"}]));
    assert_eq!(found["at_witness"]["variables"], json!([{"variable": "y", "step": 1}]));
    assert_eq!(found["at_witness"]["expects"], json!({"reach y is mid >= 1": {"old": true, "new": false}}));

    // Without the `expect`, only the fuzzy set differs, and a tolerance leaves that out.
    folder.write("bare.rules", folder.read("diff-weight.rules").replace("expect", "#"));
    assert_eq!(diff(&format!("bare.rules bare.rules {weaker}"))["same"], false);
    let found = diff(&format!("bare.rules bare.rules {weaker} --tolerance 0.1"));
    assert_eq!(json!([found["same"], found["proved"]]), json!([true, true]));
}

#[test]
fn diff_proves_nothing_of_readings_or_steps_that_it_has_not_tried() {
    let folder = folder();
    let found = folder.run("diff diff-names-old.rules diff-names-new.rules --format json").exits(1).json();
    assert_eq!(json!([found["witness"], found["outputs"]]), json!([{"s": "wet"}, {"y": {"old": 2, "new": 0}}]));
    let renamed = "diff-names-old.rules diff-names-new.rules --edit 'rule r2: if s is wet then y is hi'";
    folder.run(&format!("diff {renamed}")).exits(1).says(&["sampled, not proved: an input takes other readings"]);
    let engine = format!("{ROOT}/examples/engine.rules");
    let early = folder.run(&format!("diff {engine} {engine} --edit 'drop rule R7' --steps 5 --format json")).json();
    assert_eq!(json!([early["same"], early["proved"]]), json!([true, false]));
    // Only the `expect` names this set.
    folder.write(
        "asked.rules",
        folder
            .read("diff-expect.rules")
            .replace("is hi >= 1", "is asked >= 1")
            .replace("input", "set u.asked = [0, 1, 0]\ninput"),
    );
    folder
        .run("diff asked.rules asked.rules --edit 'set u.asked = [1, 0, 0]'")
        .exits(1)
        .says(&["At x = 2", "behaviour differs"]);
}

#[test]
fn without_outputs_a_var_that_no_rule_reads_can_have_a_gap() {
    let found = folder().run("lint label-gap.rules --format json").exits(1).json();
    let gap = &found["findings"][0];
    assert_eq!(json!([gap["kind"], gap["variable"], gap["witness"]]), json!(["gap", "label", {"petal": 3}]));
}

#[test]
fn a_last_digit_is_no_change() {
    let folder = folder();
    let found = folder.run("impact impact-last-digit.rules --format json").exits(0).json();
    let missed: Vec<_> = found["rules"].as_array().unwrap().iter().map(|rule| &rule["rule"]).collect();
    assert_eq!(missed, ["fb", "r0", "r3", "x0", "x1"]);
    let replies = folder.feed("live impact-last-digit.rules --format json", "drop rule r3\nundo\ndrop rule x2").lines();
    assert_eq!(replies[3].get("outputs"), None);
}

#[test]
fn an_input_without_a_value_is_warned_of_and_a_yes_says_what_it_covers() {
    let folder = folder();
    let warning = ["empty-inputs.rules:7", "`temp` has no value", "`init temp = 50`"];
    let scope = ["yes (settles at step 0)", "declared start alone", "`temp` has no value", "--readings elements"];
    let question = "'not reach alarm is on >= 1'";
    let checked = folder.run("check empty-inputs.rules").exits(0).warns(&warning).says(&scope);
    assert_eq!(checked.out.lines().count(), 1);
    folder.run(&format!("prove empty-inputs.rules {question} -o proof")).exits(0).warns(&warning).says(&scope);
    folder.run(&format!("recheck empty-inputs.rules {question} proof")).exits(0).warns(&warning);
    folder.run("repair empty-inputs.rules").exits(0).warns(&warning).says(&["declared start alone", "--readings"]);
    folder.run("impact empty-inputs.rules").exits(0).warns(&warning).says(&["declared start alone", "--readings"]);
    folder.feed("live empty-inputs.rules", "check").exits(0).warns(&warning).says(&scope);
    for command in
        ["run empty-inputs.rules", "why empty-inputs.rules alarm", "attractors empty-inputs.rules --vary alarm"]
    {
        folder.run(command).exits(0).warns(&warning);
    }
    folder
        .run("check empty-inputs.rules stable --starts sets --vary alarm")
        .warns(&warning)
        .says(&["Only `alarm` varied"]);
    let json = folder.run("check empty-inputs.rules --format json").exits(0).json();
    assert_eq!(json, json!({"question": "not reach alarm is on >= 1", "holds": true, "step": null}));
    for given in
        ["check @ --readings sets", "check @ --starts sets", "check @ --edit 'init temp = 9'", "surface @ temp"]
    {
        assert!(!folder.run(&given.replace('@', "empty-inputs.rules")).err.contains("no value"), "{given}");
    }
}

#[test]
fn impact_shows_the_outputs_without_each_rule_and_its_greatest_effect() {
    let folder = Folder::new();
    let tip =
        |arguments: &str| folder.run(&format!("eval tipper.rules {arguments} --format json")).json()["outputs"].clone();
    let read = "impact tipper.rules --edit 'init service = 3' --edit 'init food = 8'";
    folder.run(read).exits(0).says(&["settles at step 1: tip = 15.8643", "1  tip = 19.9993\n"]);
    let found = folder.run(&format!("{read} --format json")).json();
    assert_eq!(found["outputs"], tip("service=3 food=8"));
    assert_eq!(found["rules"][0]["outputs"], tip("service=3 food=8 --edit 'drop rule let_down'"));

    let found = folder.run("impact tipper.rules --readings elements --format json").exits(0).json();
    let content = &found["rules"][2];
    assert_eq!(json!([found["idle"], content["rule"], content["lost"]["new"]]), json!([0, "content", null]));
    assert_eq!(content["greatest"]["readings"], json!({"service": 5, "food": 4.9}));
    assert_eq!(content["greatest"]["old"], tip("service=5 food=4.9")["tip"]);
    assert_eq!(content["greatest"]["new"], tip("service=5 food=4.9 --edit 'drop rule content'")["tip"]);
    folder.run("impact tipper.rules --readings elements --vary tip").refuses(&["not an input"]);
}

#[test]
fn a_row_that_comes_before_a_devices_other_readings_is_valid() {
    let folder = folder();
    for flags in ["--carry --key device", "--key device", "--carry"] {
        let rows = folder.run(&format!("stream alarm.rules partial.jsonl {flags}")).exits(0);
        let statuses: Vec<_> = rows.lines().iter().take(3).map(|row| row["status"].clone()).collect();
        assert_eq!(statuses, ["no reading: vib press", "no reading: press", "ok"]);
        assert!(rows.lines()[1]["alarm"].is_null() && !rows.err.contains("warning"), "{rows:?}");
    }
    folder.run("stream alarm.rules partial.jsonl --carry --key device --strict").exits(2);
    let table = "device,temp,vib,press,alarm\na,50,,,\na,,2,6,0\nb,50,,,0\n";
    folder.feed("test alarm.rules - --carry --key device", table).exits(1).says(&["line 4", "2 as expected, 1 not."]);
}

#[test]
fn a_column_that_a_carried_state_ignores_is_warned_of() {
    let folder = folder();
    let warning = ["reads only inputs", "`warm2`"];
    folder.feed("stream alarm.rules --carry", "temp,vib,press,warm2\n50,2,6,on\n").exits(0).warns(&warning);
    let later = folder.read("partial.jsonl") + &"{\"device\":\"a\",\"temp\":1,\"warm2\":1}\n".repeat(2);
    folder.feed("stream alarm.rules --carry --key device", later).exits(0).warns(&["line 7", "`warm2`"]);
}

#[test]
fn the_declared_start_is_tried_first() {
    // The ring goes round only from a start in which its gate is all on, which chance would never give.
    let gate: Vec<String> = (0..397).map(|n| format!("g{n}")).collect();
    let kept: String = gate.iter().map(|name| format!("{name}, {name}\n")).collect();
    let folder = Folder::new();
    folder.write("n.bnet", format!("a, !c & {}\nb, a\nc, b\n{kept}", gate.join(" & ")));
    let inits: String = gate.iter().map(|name| format!(" --edit 'init {name} = on'")).collect();
    let found =
        folder.run(&format!("check n.bnet stable --starts sets --max-conflicts 0 --format json{inits}")).exits(1);
    assert_eq!(found.json()["edits"][0], "init a = off");
    let found = folder.run(&format!("attractors n.bnet --max-attractors 1 --summary --format json{inits}")).exits(3);
    assert_eq!(found.json()["attractors"][0]["period"], 6);
}

#[test]
fn a_question_that_a_search_cannot_take_costs_only_its_line() {
    let folder = Folder::new();
    let expects = "--edit 'expect not reach price = low' --edit 'expect cycle 6'";
    let checked =
        folder.run(&format!("check market.rules --starts any {expects}")).says(&["cycle 6: yes, from any start"]);
    checked.refuses(&["expect not reach price = low", "only `stable` and `cycle K`"]);
    for search in ["--starts sets", "--readings sets"] {
        folder
            .run(&format!("check tipper.rules 'not reach tip >= 9' --fix tip=small {search}"))
            .refuses(&["`tip` is fixed"]);
    }
}

#[test]
fn a_test_of_names_tells_of_no_greatest_difference() {
    let tested = folder().feed("test label-gap.rules -", "petal,label\n1,virginica\n6,virginica\n").exits(1);
    assert!(tested.out.ends_with("2 rows: 1 as expected, 1 not.\n"), "{tested:?}");
}

#[test]
fn stacked_hedges_are_rounded_one_by_one() {
    let folder = Folder::new();
    folder.write("m.rules", "universe u = 0..0\nset u.a = [0.00002]\nvar x : u = [1]\n");
    // The square is 0.4 billionths, so it is rounded to 0 before its root is taken.
    folder.run("check m.rules 'reach x is somewhat very a <= 0' --steps 0").exits(0);
}

#[test]
fn what_guards_a_name_against_a_spreadsheet_is_read_back() {
    let folder = folder();
    let script = "gradus surface minus-name.rules --format csv --points 3 -- -x | gradus test minus-name.rules -";
    folder.script(script).exits(0).says(&["3 as expected"]);
    let names = "universe u = {\"-a\", \"=b\"}\nset u.s = [1, 0]\ninput \"@x\" : u\nvar \"+y\" : u\n";
    folder.write("names.rules", format!("{names}rule r: if \"@x\" is s then \"+y\" is not s\n"));
    folder.feed("test names.rules -", "'@x,'+y\n'-a,'=b\n'=b,\n").exits(0).says(&["2 as expected"]);
}

#[test]
fn diff_knows_what_a_name_means_and_that_an_input_can_be_empty() {
    let folder = folder();
    let sets = "universe sky = {sun, rain}\nset sky.wet = [0, 1]\nset sky.any = [1, 1]\nuniverse n = 0..2\nset n.hi = [0, 0, 1]";
    let rules = "input a : sky\ninput b : sky\noutput y : n\nrule r: if b is wet then y is hi";
    folder.write("two.rules", format!("{sets}\n{rules}\n"));
    let needs_a = "diff two.rules two.rules --edit 'rule r: if b is wet and a is any then y is hi' --format json";
    assert_eq!(folder.run(needs_a).exits(1).json()["witness"], json!({"a": "empty", "b": "rain"}));
    let hidden = "diff two.rules two.rules --edit 'set sky.rain = {sun: 1}' --format json";
    assert_eq!(folder.run(hidden).exits(1).json()["witness"]["b"], "rain");
}

#[test]
fn a_wide_range_hides_no_difference_and_a_tolerance_is_named() {
    let folder = folder();
    let sets = "universe n = -1e15..1e15 points 3\nset n.k = constant(1e-10)\nuniverse sky = {sun}\nset sky.any = [1]";
    let rules = "input s : sky = sun\noutput y : n by weighted_average\nrule r: if s is any then y is k";
    folder.write("wide.rules", format!("{sets}\n{rules}\n"));
    let diff = "diff wide.rules wide.rules --edit 'set n.k = constant(2e-10)'";
    folder.run(diff).exits(1).says(&["behaviour differs"]);
    folder.run(&format!("{diff} --tolerance 5")).exits(1).says(&["at most 5 apart. That is proved"]);
}

#[test]
fn diff_sees_the_order_of_names_and_a_set_that_only_a_reading_names() {
    let folder = folder();
    folder.write("tie.rules", "universe w = {p, q}\nset w.B = [1, 1]\nvar l : w = B\nrule a: if l is B then l is B\n");
    folder.run("diff tie.rules tie.rules --edit 'universe w = {q, p}'").exits(1).says(&["l from step 0"]);
    folder.write(
        "som.rules",
        "universe u = 0..2\nset u.B = [1, 1, 1]\noutput y : u = B by som\nrule a: if y is B then y is B\n",
    );
    folder.run("diff som.rules som.rules --edit 'var y : u = B'").exits(1).says(&["y from step 0"]);

    let sets = "universe u = 0..1\nset u.A = [1, 0]\nset u.B = [0, 1]\nset u.C = [1, 1]";
    let rules = "input x : u = 0\noutput y : u\nrule a: if x is A then y is A\nrule b: if x is B then y is B";
    folder.write("sets.rules", format!("{sets}\n{rules}\n"));
    folder
        .run("diff sets.rules sets.rules --edit 'set u.C = [1, 0]'")
        .exits(1)
        .says(&["At x = C:", "y = 0 (old: 0.5)"]);
}

#[test]
fn a_faint_hump_beyond_the_crossing_of_two_sigmoids_is_no_gap() {
    let folder = folder();
    let sets = "universe u = 0..10\nset u.faint = sigmoid_excess(3.75, -20, -3, 10.25)\nset u.top = ramp(0, 10)";
    folder.write(
        "m.rules",
        format!("{sets}\ninput x : u\noutput y : u unrounded\nrule r: if x is faint then y is top\n"),
    );
    let found = folder.run("lint m.rules --format json").exits(1).json();
    assert!(found["findings"][0]["edits"][0].as_str().unwrap()["init x = ".len()..].parse::<f64>().unwrap() > 2.6);
}
