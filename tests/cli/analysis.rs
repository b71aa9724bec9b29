//! `why`, `lint`, `--starts` and `attractors`.

use serde_json::json;

use crate::harness::Folder;

#[test]
fn lint_finds_each_kind_at_its_line() {
    let folder = Folder::new();
    let more = "var idle : percent\nvar memory : percent\nrule clash: if room is hot then power is full\nrule loop: if memory is off and power is off then power is off\n";
    folder.write("m.rules", folder.read("heater.rules") + more);
    let lint = folder.run("lint m.rules --format json").exits(1).json();
    let found: Vec<_> =
        lint["findings"].as_array().unwrap().iter().map(|finding| json!([finding["kind"], finding["line"]])).collect();
    assert_eq!(
        json!(found),
        json!([["gap", 15], ["dead", 21], ["unwritten", 23], ["conflict", 24], ["redundant", 20], ["unused", 22]])
    );
    assert_eq!(lint["findings"][0]["witness"]["room"], 18);
    assert_eq!(lint["loops"], json!([{"variables": ["power"], "rules": ["loop"]}]));
    folder.run("lint engine.rules").exits(0);
}

#[test]
fn a_failing_start_can_be_pasted_into_run() {
    let folder = Folder::new();
    let out = folder.run("check engine.rules stable --starts any").exits(1).out;
    folder.run(&format!("check engine.rules stable {}", out.split_once('\n').unwrap().1)).exits(1);
    folder.run("check market.rules 'cycle 6' --starts sets").exits(0);
    folder.run("check market.rules 'not stable' --starts any").refuses(&["--starts sets"]);
    folder.run("check greenhouse.rules stable --starts any").refuses(&["damp", "weight"]);
    folder.run("attractors market.rules --vary prise").refuses(&["did you mean `price`"]);
    folder.run("why engine.rules speed hihg").refuses(&["did you mean `high`"]);
    folder.run("why engine.rules speed --step 9 --steps 4").refuses(&["step 9", "step 4"]);
}

#[test]
fn a_boolean_network_has_its_attractors_and_basins() {
    let folder = Folder::new();
    // While `go` is on, a and b count in two bits. Otherwise they fall to 0.
    folder.write("n.bnet", "targets, factors\na, go & !a  # low bit\nb, go & (a & !b | !(a | !b)) & true\n");
    let found = folder.run("attractors n.bnet --format json").exits(0).json();
    let sizes: Vec<_> =
        found["attractors"].as_array().unwrap().iter().map(|found| json!([found["period"], found["basin"]])).collect();
    assert_eq!((json!(sizes), &found["complete"]), (json!([[1, 4], [4, 4]]), &json!(true)));
    let cut = folder.run("attractors n.bnet --max-attractors 1 --format json").exits(3).json();
    assert_eq!((&cut["complete"], cut["attractors"].as_array().unwrap().len()), (&json!(false), 1));
}
