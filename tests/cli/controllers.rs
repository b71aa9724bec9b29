//! `eval`, `test`, `surface`, `export` and `stream --carry`, and outputs with other operators in every command.

use serde_json::json;

use crate::harness::Folder;

const BEHIND: &str = "--edit 'init error = -5' --edit 'init slope = 2'";

#[test]
fn eval_gives_the_outputs_and_the_rules_that_fired() {
    let folder = Folder::new();
    let found = folder.run("eval cruise.rules error=-5 slope=2 --format json").exits(0).json();
    // 0.25 × 56 + 0.75 × 42.5
    assert_eq!((&found["outputs"], &found["status"]), (&json!({"throttle": 45.875}), &json!("ok")));
    assert_eq!(found["rules"][0], json!({"rule": "steady", "strength": 0.75, "concludes": "throttle is trim"}));
    folder
        .run("eval heater.rules room=18")
        .exits(0)
        .says(&["power = none", "no rule fired"])
        .warns(&["`outside`", "stays 5"]);
    folder.run("eval tipper.rules service=great food=11").exits(0).says(&["out of range: food"]);
    folder.run("eval tipper.rules service=3").refuses(&["no reading for `food`"]);
    folder.run("eval tipper.rules servise=3").refuses(&["`servise`", "did you mean `service`"]);
    folder.run("eval tipper.rules service=3,5 food=1").refuses(&["reading of `service`"]);
    folder.run("eval tipper.rules service=3 service=4").refuses(&["twice"]);
    folder.run("eval tipper.rules service 3").refuses(&["`service` is no reading"]);
}

#[test]
fn a_table_of_expected_numbers_passes_or_lists_its_rows() {
    let folder = Folder::new();
    let test = |flags: &str, table: &str| folder.feed(&format!("test cruise.rules - {flags}"), table);
    test("", "error,slope,throttle (%)\n-5,2,45.875\n").exits(0).says(&["1 as expected"]);
    let wrong = "error;slope;throttle\n0;0;30\n-5;2;45,9\n0;0;\n";
    test("", wrong).exits(1).says(&["line 3 (error = -5, slope = 2): throttle is 45.875, not 45.9", "is 30, not none"]);
    assert_eq!(test("--tolerance 0.03 --format json", wrong).exits(1).json()["differences"][0]["row"], 3);
    test("", "{\"error\":0,\"slope\":0,\"throttle\":31}\n").exits(1);
    test("", "error,slope,throtle\n0,0,30\n").refuses(&["expected results", "throttle"]);
    test("", "{\"error\":0,\"slope\":0}\n").refuses(&["expected results", "throttle"]);
    test("", "error,slope,throttle\n").refuses(&["no rows"]);
    test("", "error,slope,throttle\n0,0,high\n").refuses(&["line 2, column 3 (throttle)", "`high`"]);
    test("--tolerance -1", wrong).refuses(&["tolerance"]);
    folder.script("gradus surface tipper.rules service food --format csv > all.csv").exits(0);
    folder.run("test tipper.rules all.csv --tolerance 0").exits(0).says(&["10201 as expected"]);
    folder.feed("test thermostat.rules - --carry", "room,heater\n17,1\n20,1\n23,0\n20,0\n").exits(0);
    folder.feed("test thermostat.rules -", "room,heater\n17,1\n20,1\n").exits(1);
}

#[test]
fn each_device_carries_its_own_state_past_unreadable_rows() {
    let rows = "id,room,heater\na,17,0\nb,23,1\na,warm,0\na,20,0\nb,,1\nb,20,1\n";
    let found = Folder::new().feed("stream thermostat.rules --carry --key id --format json", rows).exits(2).lines();
    let column = |name: &str| found.iter().map(|row| row[name].clone()).collect::<serde_json::Value>();
    assert_eq!(column("heater.result"), json!([1, 0, null, 1, 0, 0]));
    assert!(found.iter().all(|row| row["transient"].is_null() && row["period"].is_null()));
}

#[test]
fn only_a_broken_not_reach_or_an_unmet_reach_fails_a_carried_stream() {
    let folder = Folder::new();
    let stream = |question: &str| {
        folder.feed(&format!("stream thermostat.rules --carry --edit 'expect {question}'"), "room\n23\n17\n")
    };
    stream("reach heater = on").exits(0).says(&["23,0,,,false,ok\n17,1,,,true,ok"]);
    stream("not stable").exits(0).says(&["23,0,,,,ok"]);
    stream("not reach heater = on").exits(1);
    assert!(stream("reach heater = empty").exits(1).err.contains("no row meets `reach heater = empty`"));
    folder.feed("stream thermostat.rules --carry --steps 0", "room\n1\n").refuses(&["at least one step"]);
    folder.feed("stream market.rules --carry", "week\n1\n2\n").exits(0);
}

#[test]
fn degrees_follow_the_other_columns() {
    let printed = Folder::new().feed("stream cruise.rules --degrees", "error,slope\n10,2\nx,2\n").out;
    let header = "status,error.slow,error.near,error.fast,slope.down,slope.up,throttle.push,throttle.trim,throttle.ease,throttle.coast";
    assert!(printed.contains(header) && printed.contains("ok,0,0.5,0.5,0.25,0.75,0,0.5,0.375,0.125\n"), "{printed}");
    assert!(printed.ends_with(",,,,,,,,,\n"));
}

#[test]
fn a_surface_marks_its_gaps_and_refuses_what_is_no_grid() {
    let folder = Folder::new();
    folder.run("surface heater.rules room --points 41 --format csv").exits(0).says(&["\n18,,no rule fired: power\n"]);
    folder.run("surface heater.rules room outside --points 41").exits(0).says(&["×× no rule fires"]);
    let edit = "--edit 'input \"<a>&\" : celsius'";
    folder.run(&format!("surface heater.rules room '<a>&' --format svg {edit}")).says(&[
        "url(#gap)",
        "&lt;a&gt;&amp;",
        "outside = 5",
    ]);
    let curve = folder.run("surface cruise.rules error --points 3 --format json").json();
    assert_eq!((&curve["outputs"]["throttle"], &curve["fixed"]), (&json!([100, 30, 0]), &json!({"slope": "0"})));
    folder.run("surface tipper.rules tip").refuses(&["`tip` is no input"]);
    folder.run("surface tipper.rules fod").refuses(&["did you mean `food`"]);
    folder.run("surface tipper.rules food food").refuses(&["both axes"]);
    folder.run("surface tipper.rules food service --points 99999999999").refuses(&["limit"]);
}

#[test]
fn other_operators_never_enter_the_feedback() {
    let folder = Folder::new();
    let product = "--edit 'output heater : switch = off and product'";
    folder.run(&format!("run thermostat.rules {product}")).refuses(&["stay_on", "other than min and max"]);
    folder.run("check cruise.rules 'reach throttle = empty'").refuses(&["`throttle`", "other than min and max"]);
    folder.run("run cruise.rules --edit 'rule r: if throttle is push then throttle is push'").refuses(&["`throttle`"]);
    folder.run("run cruise.rules --edit 'set percent.push = triangle(0, 1, 2)'").refuses(&["behind", "constant(5)"]);
    folder.run("run cruise.rules --edit 'set percent.push = linear(2 * eror)'").refuses(&["did you mean `error`"]);
    folder.run("run cruise.rules --edit 'set percent.push = linear(error * slope)'").refuses(&["not linear"]);
    folder.run("run cruise.rules --edit 'drop rule climbing, rolling' --edit 'drop var slope'").refuses(&["`slope`"]);
    folder.run("run cruise.rules --edit 'output throttle : percent'").refuses(&["Sugeno term"]);
    folder.run("run cruise.rules --edit 'init throttle = push'").refuses(&["Sugeno term"]);
}

#[test]
fn each_command_handles_a_calculated_output_or_says_that_it_does_not() {
    let folder = Folder::new();
    folder.run(&format!("run cruise.rules {BEHIND}")).exits(0).says(&["= 45.875"]);
    folder.run(&format!("run cruise.rules {BEHIND} --format svg")).says(&[">45.875<"]);
    assert_eq!(
        folder.run(&format!("run cruise.rules {BEHIND} --format json")).json()["outputs"]["throttle"][1],
        45.875
    );
    folder.run(&format!("run cruise.rules {BEHIND} --format csv")).warns(&["`throttle`", "left out"]);
    folder
        .run(&format!("why cruise.rules throttle {BEHIND}"))
        .says(&["45.875", "steady concludes trim = 42.5 at 0.75"]);
    folder
        .feed(&format!("live cruise.rules {BEHIND}"), "drop rule behind\n")
        .says(&["throttle = 42.5 (before: 45.875)"]);
    folder.run("lint cruise.rules").exits(0).says(&["0 faults, 0 warnings"]);
    folder.run("lint cruise.rules --edit 'drop rule steady'").exits(1).says(&["error = 0"]);
    let vanishing = "--edit 'output throttle : percent by wtaver and bounded_difference'";
    folder.run(&format!("lint cruise.rules {vanishing}")).exits(3).says(&["cannot search"]);
    folder.run("check cruise.rules stable --starts sets").exits(0);
    for command in ["attractors cruise.rules".into(), format!("clauses cruise.rules stable {BEHIND}")] {
        folder.run(&command).exits(0).warns(&["`throttle`", "left out"]);
    }
    // Under a sum, a rule that repeats another counts twice.
    let again = "--edit 'rule again: if service is fair then tip is usual'";
    folder.run(&format!("lint tipper.rules {again}")).says(&["redundant"]);
    folder
        .run(&format!("lint tipper.rules {again} --edit 'output tip : percent aggregation sum'"))
        .says(&["0 warnings"]);
}

#[test]
fn an_export_refuses_by_cause_and_warns_of_samples_and_names() {
    let folder = Folder::new();
    assert_eq!(folder.run("export tipper.rules --to fis").exits(0).says(&["1 1, 1 (1) : 2"]).err, "");
    folder.run("export tipper.rules --to fll").exits(0).warns(&["samples `tip` differently", "midpoints 101"]);
    folder
        .run("export tipper.rules --to fcl --edit 'input \"a; b\" : mark'")
        .says(&["a__b : REAL"])
        .warns(&["written `a__b`"]);
    folder.run("export thermostat.rules --to fll").refuses(&["fuzzy set of `heater`", "--to c"]);
    folder.run("export cruise.rules --to fis").refuses(&["`clamp`", "`throttle`"]);
    folder
        .run("export tipper.rules --to fis --edit 'set mark.fair = cosine(5, 4)'")
        .refuses(&["`mark.fair`", "cosine"]);
    folder.run("export tipper.rules --to c --name 'a b'").refuses(&["no name in C"]);
    folder.run("export tipper.rules --to c --edit 'universe percent = 0..30 points 90000000'").refuses(&["limit"]);
    assert!(!folder.run("export thermostat.rules --to c").exits(0).out.contains("model_evaluate"));
}

#[test]
fn a_chained_import_goes_back_to_fuzzylite() {
    let folder = Folder::of("tests/data/faults");
    // Such a file samples as fuzzylite does.
    folder.write("output-read.fcl", format!("// generated with fuzzylite\n{}", folder.read("output-read.fcl")));
    folder.script("gradus export output-read.fcl --to fll > back.fll").exits(0);
    let [own, back] =
        ["output-read.fcl", "back.fll"].map(|file| folder.run(&format!("surface {file} x --format csv")).exits(0).out);
    assert_eq!(own, back);
}
