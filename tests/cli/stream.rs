//! Readings as people save them.

use serde_json::json;

use crate::harness::{Folder, encodings};

const CLEAN: &str = "room,outside,note\n12.5,-3,é\n21,4.25,x\n";

#[test]
fn odd_files_give_the_clean_files_results() {
    let folder = Folder::new();
    let clean = folder.feed("stream heater.rules", CLEAN).exits(0).out;
    assert!(
        clean.starts_with("room,outside,note,power,transient,period,status\n12.5,-3,é,90.2")
            && clean.ends_with("\n21,4.25,x,50,1,1,ok\n"),
        "{clean}"
    );
    let others = [
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', ";").replace('.', ","),
        format!("Log of room, hall\n\n{}", CLEAN.replace("\n2", "\n,,\n\n2")),
        CLEAN.replace("room,outside", " ROOM , Outside"),
        CLEAN.replace("12.5", "\"12,5\"").replace('x', "\"x\""),
        CLEAN.trim_end().into(),
        CLEAN.replace('-', "−"),
    ];
    for bytes in encodings(CLEAN).into_iter().chain(others.map(String::into_bytes)) {
        assert_eq!(folder.feed("stream heater.rules", bytes).exits(0).out, clean);
    }
}

#[test]
fn each_row_has_an_honest_status_and_a_bad_one_costs_only_itself() {
    let outcome = Folder::new()
        .feed(
            "stream heater.rules",
            "room,note\n18,=1+1\n50,\x1b[2J\nwarm,\n1,2,3\n\"21,\n21,\"two\nlines\"\n,x\nfine,\n",
        )
        .exits(2);
    let rows: Vec<&str> = outcome.out.lines().skip(1).collect();
    assert_eq!(
        rows[..2],
        ["18,'=1+1,,0,1,no rule fired: power", "50,\\u{1b}[2J,,0,1,no rule fired: power; out of range: room"]
    );
    assert!(rows[2].starts_with("warm,,,,,\"unreadable: line 4, column 1 (room): unknown value"));
    assert!(
        rows[3].contains("3 cells")
            && rows[4].contains("never closed")
            && rows[5] == "21,two\\nlines,50,1,1,ok"
            && rows[6].contains("line 9"),
        "{rows:?}"
    );
    assert!(
        outcome.err.ends_with("8 rows: 2 ok, 2 no rule fired, 1 out of range, 0 cycles, 0 undecided, 4 unreadable\n"),
        "{}",
        outcome.err
    );
}

#[test]
fn expectations_and_limits_set_the_exit_code() {
    let folder = Folder::new();
    let out = folder.feed("stream grazing.rules", "rain,grass\n700,lush\n250,\n").exits(1).out;
    let head = "rain,grass,grass.result,flock,transient,period,not reach grass is bare >= 0.5,status";
    assert_eq!(out, format!("{head}\n700,lush,lush,small,0,4,true,cycles\n250,,bare,small,3,1,false,ok\n"));
    assert!(
        folder.feed("stream grazing.rules --max-steps 2", "rain\n700\n").exits(3).out.ends_with("700,,,,,,undecided\n")
    );
    folder.feed("stream heater.rules", "[{\"room\": 1}]").refuses(&["JSON Lines"]);
    folder.feed("stream heater.rules", "a,b\n1,2\n").refuses(&["room, outside"]);
    folder.feed("stream heater.rules --edit 'init outside = empty'", "room\n1\n").refuses(&["no column for: outside"]);
    folder.feed("stream heater.rules", "room,Room\n1,2\n").refuses(&["two columns"]);
}

#[test]
fn each_device_keeps_its_readings_and_its_held_result() {
    let rows = "{\"id\":\"a\",\"room\":21}\n{\"id\":\"b\",\"room\":18}\n{\"id\":\"a\",\"outside\":30}\nnot json\n{\"id\":\"a\",\"room\":18}\n";
    let results = Folder::new()
        .feed("stream heater.rules --key id --edit 'output power : percent default -1.5 hold'", rows)
        .exits(2)
        .lines();
    assert_eq!(json!(results.iter().map(|row| &row["power"]).collect::<Vec<_>>()), json!([50, -1.5, 50, null, 50]));
    assert_eq!(results[2], json!({"id": "a", "outside": 30, "power": 50, "transient": 1, "period": 1, "status": "ok"}));
}

#[test]
fn json_output_holds_no_control_character() {
    let outcome = Folder::new().feed("stream heater.rules --format json", "room,note\n21,\x1b[2J\u{9b}2J\n").exits(0);
    assert!(!outcome.out.trim_end().contains(char::is_control) && outcome.json()["note"] == "\x1b[2J\u{9b}2J");
}

#[test]
fn a_slow_pipe_is_answered_row_by_row() {
    let folder = Folder::new();
    let mut stream = folder.start("stream heater.rules");
    stream.send("room\n21");
    assert_eq!([stream.line(), stream.line()], ["room,power,transient,period,status\n", "21,50,1,1,ok\n"]);
}

#[test]
fn damaged_readings_never_crash_it() {
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(1));
    for round in 0..120 {
        let mut bytes: Vec<u8> =
            if round % 2 == 0 { CLEAN.into() } else { "{\"room\":[1],\"x\":1}\n{\"room\":2.5}\n".into() };
        for _ in 0..rng.usize(1..5) {
            bytes.insert(rng.usize(..bytes.len()), b"\",;\n\r\xff\0{}e-9\t"[rng.usize(..13)]);
        }
        let outcome = folder
            .feed(["stream heater.rules --format csv", "stream heater.rules --format json"][rng.usize(..2)], &bytes);
        assert!([0, 2].contains(&outcome.code), "{bytes:?}: {outcome:?}");
    }
}
