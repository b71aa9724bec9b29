//! `impact`, `repair`, `diff`, `check --readings`, questions about numbers, and stopping a search.

use serde_json::json;

use crate::harness::Folder;

const FRICTIONLESS: &str = "engine.rules --edit 'drop rule R7, R8'";

#[test]
fn impact_counts_every_rule_and_sees_a_sugeno_number() {
    let folder = Folder::new();
    let found = folder.run("impact engine.rules --format json").exits(0).json();
    let friction = found["rules"].as_array().unwrap().iter().find(|rule| rule["rule"] == "R7").unwrap();
    assert_eq!(
        json!([found["idle"], friction["changed"], friction["transient"], friction["period"]]),
        json!([37, 2, 5, 6])
    );
    let found = folder.run("impact cruise.rules --edit 'init error = -5' --edit 'init slope = 2' --format json").json();
    assert_eq!(
        found["rules"].as_array().unwrap().iter().map(|rule| rule["changed"].clone()).collect::<Vec<_>>(),
        [1, 1]
    );
}

#[test]
fn a_repair_can_be_pasted_and_its_exit_code_says_what_was_found() {
    let folder = Folder::new();
    let text = folder.run(&format!("repair {FRICTIONLESS}")).exits(0).out;
    folder.run(&format!("check {FRICTIONLESS} {}", &text.lines().next().unwrap()[3..])).exits(0);
    let repair = |flags: &str, code| folder.run(&format!("repair {flags} --format json")).exits(code).json();
    assert_eq!(repair("engine.rules", 0), json!({"size": 0, "complete": true, "repairs": []}));
    assert_eq!(
        repair(&format!("{FRICTIONLESS} --max-edits 0"), 1),
        json!({"size": null, "complete": true, "repairs": []})
    );
    assert_eq!(
        repair(&format!("{FRICTIONLESS} stable --kinds drop --max-repairs 1"), 0),
        json!({"size": 1, "complete": false, "repairs": [{"edits": ["drop rule R11"]}]})
    );
    assert_eq!(repair("tipper.rules 'reach tip >= 31' --max-edits 1", 1)["size"], json!(null));
    folder.run("repair tipper.rules").refuses(&["no question", "`stable`"]);
    folder.run("repair engine.rules stable --kinds drops").refuses(&["drop, conclusion, premise"]);
}

#[test]
fn live_repairs_the_edited_model_and_changes_nothing() {
    let requests = "drop rule R7, R8\nrepair stable --kinds drop\nrepair --max-edits x\ncheck stable\n";
    let replies = Folder::new().feed("live engine.rules --format json", requests).exits(0).lines();
    assert_eq!(replies[2]["repairs"][0], json!({"edits": ["drop rule R11"]}));
    assert_eq!(json!([replies[2]["size"], replies[3]["ok"], replies[4]["holds"]]), json!([1, false, false]));
}

#[test]
fn diff_tells_spelling_from_statements_and_proofs_from_samples() {
    let folder = Folder::new();
    let diff = |edits: &str, code| {
        folder.run(&format!("diff tipper.rules tipper.rules {edits} --format json")).exits(code).json()
    };
    let verdict = |found: serde_json::Value| {
        json!([found["statements"].as_array().unwrap().len(), found["same"], found["proved"]])
    };
    let respelt = "--edit 'drop rule let_down' --edit 'rule r: if (food is poor) or service is poor then tip is small' \
                   --edit 'set percent.small = polyline(0, 0, 5, 1, 10, 0)'";
    assert_eq!(verdict(diff(respelt, 0)), json!([0, true, true]));
    assert_eq!(
        verdict(diff("--edit 'rule more: if food is poor and service is fair then tip is small'", 1)),
        json!([1, true, true])
    );
    assert_eq!(verdict(diff("--edit 'output tip : percent by centroid default 3'", 1)), json!([1, false, true]));
    let moved = "--edit 'set percent.large = triangle(20, 25.1, 30)'";
    assert_eq!(verdict(diff(&format!("{moved} --tolerance 0.5"), 1)), json!([1, true, false]));
    let found = diff(moved, 1);
    let readings = format!("service={} food={}", found["witness"]["service"], found["witness"]["food"]);
    for (edits, side) in [("", "old"), (moved, "new")] {
        let tip = &folder.run(&format!("eval tipper.rules {readings} {edits} --format json")).json()["outputs"]["tip"];
        assert!((tip.as_f64().unwrap() - found["outputs"]["tip"][side].as_f64().unwrap()).abs() < 1e-8);
    }
    let mended = "--edit 'rule keep: if pump is on and valve is open and level is not high then pump is on'";
    folder.run(&format!("diff pump.rules pump.rules {mended}")).exits(1).says(&["stream --carry", "behaviour differs"]);
}

#[test]
fn named_sets_do_not_cover_numbers() {
    let folder = Folder::new();
    let check = |flags: &str| folder.run(&format!("check thermostat.rules {flags}"));
    check("'not reach heater = on' --readings sets").exits(0).says(&["named sets", "does not cover numbers"]);
    assert_eq!(
        check("'not reach heater = on' --readings elements --format json").exits(1).json()["readings"],
        json!([{"room": 10}])
    );
    assert_eq!(check("'not reach heater = off' --readings sets --format json").exits(1).json()["readings"], json!([]));
    check("'not reach heater >= 0.9' --readings elements --fix room=25").exits(0);
    check("stable --readings sets").refuses(&["`not reach`", "--starts sets"]);
    check("'reach heater = on' --readings sets").refuses(&["put `not` before it"]);
    check("'not reach heater = on' --readings sets --vary heater").refuses(&["not an input"]);
    check("stable --fix room=25").refuses(&["--starts"]);
}

#[test]
fn a_number_can_be_asked_about_but_not_proved() {
    let folder = Folder::new();
    let generous = "tipper.rules --edit 'init service = 10' --edit 'init food = 10'";
    folder.run(&format!("check {generous} 'reach tip >= 24.99 and tip <= 25.01'")).exits(0).says(&["at step 1"]);
    let rows =
        folder.feed("stream tipper.rules --edit 'expect not reach tip >= 20'", "service,food\n0,0\n10,10\n").exits(1);
    rows.says(&["true,ok\n10,10,", "false,ok"]);
    folder.run(&format!("prove {generous} 'reach tip >= 25' -o proof")).refuses(&["number"]);
    folder.run(&format!("clauses {generous} 'reach tip >= 25'")).refuses(&["number"]);
    folder.run("check tipper.rules 'reach service >= 2'").refuses(&["output"]);
}

#[test]
fn attractors_take_fixes_periods_and_a_summary() {
    let folder = Folder::new();
    folder.write("n.bnet", "a, !b\nb, !a\n");
    let found = folder.run("attractors n.bnet --max-period 1 --summary --format json").exits(0).json();
    assert_eq!(found["attractors"], json!([{"period": 1, "basin": 1}, {"period": 1, "basin": 1}]));
    folder.run("attractors n.bnet --fix a=0").exits(0).says(&["on: b\n1 attractor. Updates are synchronous."]);
    folder.run("attractors n.bnet --fix 'a = off, b = off'").exits(0).says(&["all off"]);
    folder.run("attractors n.bnet --fix c=on").refuses(&["--fix", "unknown variable `c`"]);
    folder.run("attractors n.bnet --fix a=up").refuses(&["unknown value `up`"]);
    folder.run("attractors n.bnet --fix a=on --fix a=off").refuses(&["two values"]);
    folder.run("attractors n.bnet --max-period 0").refuses(&["--max-period"]);
}

#[test]
fn a_time_limit_leaves_each_search_incomplete() {
    let folder = Folder::new();
    for (search, key, value) in [
        ("impact engine.rules", "complete", json!(false)),
        ("repair engine.rules 'not stable'", "complete", json!(false)),
        ("diff engine.rules market.rules", "complete", json!(false)),
        ("attractors engine.rules", "complete", json!(false)),
        ("check pump.rules --readings sets", "holds", json!(null)),
        ("check market.rules 'cycle 6' --starts sets", "holds", json!(null)),
    ] {
        assert_eq!(
            folder.run(&format!("{search} --time-limit 0 --format json")).exits(3).json()[key],
            value,
            "{search}"
        );
    }
    folder.run("lint tipper.rules --time-limit 0").exits(3).says(&["has a gap; the search was stopped"]);
    folder.run("impact engine.rules --time-limit 1e300").exits(0);
    folder.run("impact engine.rules --time-limit -1").refuses(&["number of seconds"]);
}

#[test]
fn a_space_too_large_to_begin_on_is_refused() {
    let folder = Folder::new();
    let inputs: Vec<String> = (0..40).map(|input| format!("x{input}")).collect();
    folder.write("wide.bnet", format!("y, {}\n", inputs.join(" & ")));
    folder.run("check wide.bnet 'not reach y = on' --readings sets").refuses(&["past the limit", "--vary"]);
}
