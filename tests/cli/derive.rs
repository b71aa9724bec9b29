//! `run` and `check`.

use serde_json::{Value, json};

use crate::harness::{FRICTIONLESS, Folder, encodings};

#[test]
fn both_derivations_of_the_paper() {
    let cases = [
        ("", include_str!("../data/engine.expected.json")),
        (&format!("{FRICTIONLESS} --steps 17"), include_str!("../data/frictionless.expected.json")),
    ];
    for ((edit, expected), workers) in cases.into_iter().flat_map(|case| [(case, 1), (case, 3)]) {
        let found =
            Folder::new().run(&format!("run engine.rules --format json --workers {workers} {edit}")).exits(0).json();
        assert_eq!(found, serde_json::from_str::<Value>(expected).unwrap());
    }
}

#[test]
fn each_answer_has_its_exit_code() {
    let folder = Folder::new();
    let cases = [
        ("stable", 0, json!(12)),
        ("'reach speed = torn'", 0, json!(11)),
        ("'not reach speed = torn'", 1, json!(11)),
        ("stable --steps 13", 0, json!(12)),
        ("stable --steps 12", 1, json!(null)),
        ("stable --max-steps 12", 3, json!(null)),
        ("'cycle 12' --edit 'drop rule R7, R8'", 0, json!(5)),
        ("'cycle 12' --edit 'drop rule R7, R8' --steps 16", 1, json!(null)),
    ];
    for (question, code, step) in cases {
        let answer = folder.run(&format!("check engine.rules {question} --format json")).exits(code).json();
        assert_eq!((&answer["holds"], &answer["step"]), (&json!((code != 3).then_some(code == 0)), &step));
    }
    for model in ["engine", "greenhouse", "market", "grazing"] {
        assert!(
            folder
                .run(&format!("check {model}.rules --format json"))
                .exits(0)
                .lines()
                .iter()
                .all(|answer| answer["holds"] == true)
        );
    }
    assert_eq!(
        folder.run("run engine.rules --max-steps 5 --summary --format json").exits(3).json(),
        json!({"transient": null, "period": null})
    );
}

#[test]
fn a_period_past_64_bits_is_exact_and_too_long_to_print() {
    let folder = Folder::new();
    folder.run("example rings 59 > rings.rules").exits(0);
    assert_eq!(
        folder.run("run rings.rules --summary --format json").out,
        "{\"transient\":0,\"period\":1922760350154212639070}\n"
    );
    folder.run("run rings.rules --format json").refuses(&["past the limit", "--summary"]);
    assert!(folder.run("run rings.rules").exits(0).out.contains("--show"));
}

#[test]
fn csv_and_svg_keep_names_as_text() {
    let folder = Folder::new();
    folder.write("m.rules", "universe u = {\"=1+1\", b}\nvar \"<script>\x1b\" : u = b\n");
    let csv = folder.run("run m.rules --format csv --steps 0").exits(0).out;
    assert_eq!(csv, "step,variable,element,degree\n0,<script>\\u{1b},'=1+1,0\n0,<script>\\u{1b},b,1\n");
    let svg = folder.run("run m.rules --format svg").exits(0).out;
    assert!(svg.contains("&lt;script&gt;\\u{1b}") && !svg.contains("<script") && svg.matches("<path").count() == 3);
}

#[test]
fn errors_name_their_places_and_the_nearest_names() {
    let folder = Folder::new();
    let faults = "rule a: if tmep is low then temp is low\nrule b: if temp is lwo then temp is low\nrule R1: if temp is low then temp is low\nset level.x = [2]\n";
    let lines = folder.read("engine.rules").lines().count();
    folder.write("m.rules", folder.read("engine.rules") + faults);
    let (first, second) = (format!("m.rules:{}:12", lines + 1), format!("m.rules:{}:20", lines + 2));
    folder.run("run m.rules").refuses(&[
        &first,
        "did you mean `temp`",
        &second,
        "did you mean `low`",
        "`R1` is declared twice",
        "outside [0, 1]",
    ]);
    folder.run("run engine.rules --edit 'drop set level.low'").refuses(&["used by", "rule R1"]);
    folder.run("run engine.rules --show sped").refuses(&["did you mean `speed`"]);
    folder.run("run missing.rules").refuses(&["missing.rules"]);
}

#[test]
fn any_encoding_and_spacing_reads_as_the_clean_file() {
    let folder = Folder::new();
    let text = folder.read("market.rules").replace("price", "précio");
    folder.write("m.rules", &text);
    let clean = folder.run("run m.rules").exits(0).out;
    for bytes in encodings(&text).into_iter().chain([text.replace(" is ", "  IS\t").into()]) {
        folder.write("m.rules", bytes);
        assert_eq!(folder.run("run m.rules").exits(0).out, clean);
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let outcome = Folder::new().script("gradus run engine.rules --steps 200000 --format csv | head -n 1");
    assert_eq!((&*outcome.out, &*outcome.err), ("step,variable,element,degree\n", ""));
}

#[test]
fn a_watched_file_is_followed_through_a_broken_save() {
    let folder = Folder::new();
    let mut run = folder.start("run engine.rules --watch --summary 2>&1");
    let mut until = |part: &str| {
        assert!(
            std::iter::repeat_with(|| run.line()).take_while(|line| !line.is_empty()).any(|line| line.contains(part))
        )
    };
    until("Settles at step 12");
    let text = folder.read("engine.rules");
    folder.write("engine.rules", text.clone() + "nonsense\n");
    until("Keeping the last good model");
    folder.write("new", text.replace("rule R7:", "# ").replace("rule R8:", "# "));
    std::fs::rename(folder.path("new"), folder.path("engine.rules")).unwrap();
    until("period 6 from step 5");
}
