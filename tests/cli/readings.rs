//! Readings that could be misread. Each gives its right number, or says what was assumed.

use crate::harness::{Folder, Outcome};

const FAN: &str = "universe u = 0..100\nset u.low = ramp(60, 0)\nset u.high = ramp(40, 100)\n\
    input temp : u = 20\ninput hum : u = 20\noutput fan : u\n\
    rule a: if temp is high or hum is high then fan is high\nrule b: if temp is low and hum is low then fan is low\n";
const HOT: &str = "79.817 ok";

fn stream(flags: &str, readings: impl AsRef<[u8]>) -> Outcome {
    let folder = Folder::new();
    folder.write("fan.rules", FAN);
    folder.feed(&format!("stream fan.rules {flags}"), readings)
}

/// Each row's number and status. An unreadable row is its status alone, without the cause.
fn rows(flags: &str, readings: &str) -> Vec<String> {
    let brief = |row: &serde_json::Value| match row.get("fan.result").unwrap_or(&row["fan"]).as_f64() {
        Some(fan) => format!("{fan:.3} {}", row["status"].as_str().unwrap()),
        None => row["status"].as_str().unwrap().split(':').next().unwrap().into(),
    };
    stream(&format!("--format json {flags}"), readings).lines().iter().map(brief).collect()
}

#[test]
fn an_input_without_a_column_is_told_of() {
    for readings in ["tmep,hum\n90,10\n", "{\"tmep\":90,\"hum\":10}\n"] {
        let warning = "line 1: `temp` has no column, and stays 20; `tmep` is unused\n";
        assert!(stream("", readings).exits(0).err.contains(warning));
        assert!(stream("--strict", readings).exits(2).err.contains("temp"));
    }
    stream("--strict", "tmep,hum\n90,10\n").refuses(&["no column for: temp"]);
    assert!(!stream("--strict", "time,temp,hum\n1,90,10\n").exits(0).err.contains("warning"));
}

#[test]
fn a_row_without_a_reading_says_so() {
    let readings = "{\"temp\":90,\"hum\":10}\n{\"hum\":10}\n{\"tmp\":90,\"hum\":10}\n";
    assert_eq!(rows("", readings), [HOT, "21.395 no reading: temp", "21.395 no reading: temp"]);
    assert!(stream("", readings).exits(0).err.contains("3 rows: 1 ok"));
    assert_eq!(rows("--key id", "id;temp;hum\n1,10;90;10\n1.10;;10\n"), [HOT, "21.395 no reading: temp"]);
}

#[test]
fn ordinary_headers_give_the_plain_ones_result() {
    for readings in [
        "Temp (°C),hum [%]\n90,10\n",
        "{\"Temp (°C)\":90,\"hum\":10}\n",
        "temp (F),temp,hum\n5,90,10\n",
        "\"temp\n(°C)\",hum\n90,10\n",
        "temp hum\n90.000  10.000\n",
        "# temp hum\n# a note\n90.000 10.000\n",
        "#temp,hum\n90,10\n",
        "90.000 10.000\n",
        "90 10 79.8\n",
        "temp hum\ntemp,hum\n90,10\n",
        "A 5\" log of temp\ntemp,hum\n90,10\n",
        "// a note\n{\"temp\":90,\"hum\":10}\n",
        &format!("Log\n{}temp,hum\n90,10\n", ",,\n".repeat(200_000)),
        &format!("temp,hum,note\n90,10,\"{}\"\n", "a line\n".repeat(60)),
    ] {
        assert_eq!(rows("", readings), [HOT], "{readings:.80}");
    }
    assert!(stream("", "90 10\n").err.contains("the columns are taken as: temp, hum"));
    stream("", "90,10\n").refuses(&["no header"]);
    stream("", "tmep hum\n90 10\n").refuses(&["no column"]);
    stream("", b"PK\x03\x04\0\0").refuses(&["spreadsheet", "CSV"]);
}

#[test]
fn a_reading_may_be_named_as_a_variable_is() {
    let folder = Folder::new();
    let model = "universe m = {heat, off}\nset m.heat = [1, 0]\ninput mode : m = off\nvar heat : m\n\
        rule a: if mode is heat then heat is heat\n";
    folder.write("mode.rules", model);
    assert_eq!(folder.feed("stream mode.rules --format json", "mode\nheat\noff\n").exits(0).lines().len(), 2);
}

#[test]
fn what_is_no_reading_keeps_its_text() {
    assert!(stream("", "temp,hum,zones\n90,1,\"1,2\"\n").out.contains("\n90,1,\"1,2\","));
    assert!(stream("", "temp;hum;zones\n90;1,5;1,2\n").out.contains("\n90,1.5,\"1,2\","));
    assert_eq!(stream("--format json", "temp,hum,zones\n90,1,\"1,2\"\n").json()["zones"], "1,2");
    assert_eq!(stream("--format json", "temp;hum;volts\n90;1;1,2\n").json()["volts"], 1.2);
}

#[test]
fn thousands_are_never_guessed() {
    let temp = |readings: &str| stream("--format json", readings).lines().pop().unwrap()["temp"].clone();
    assert_eq!(rows("", "temp\thum\n1,000\t10\n"), ["unreadable"]);
    assert_eq!(rows("", "temp;hum\n1.000;10,5\n"), ["unreadable"]);
    assert_eq!(temp("temp\thum\n1,250\t10,5\n"), 1.25);
    assert_eq!(temp("temp|hum\n2.5|1\n1,250|10\n"), 1250);
    assert_eq!(temp("temp;hum\n1,250;10\n"), 1.25);
}

#[test]
fn words_for_no_value_are_empty_cells() {
    assert_eq!(rows("--key id", "id,temp,hum\na,90,10\na,NaN,NA\na,#N/A,null\na,n/a,\n"), [HOT; 4]);
    assert_eq!(rows("", "temp,hum,fan\n90,10,\n90,10,5\n90,10,NaN\n"), [HOT; 3]);
    assert_eq!(rows("", "temp,hum\nNaN,10\n20 #5,10\n"), ["unreadable"; 2]);
}

#[test]
fn a_bad_line_of_json_costs_only_itself() {
    let good = "{\"temp\":90,\"hum\":10}";
    for bad in ["{\"event\":\"boot\"}", "{}", "{\"temp\":null}", "{\"temp\":1,\"temp\":90,\"hum\":10}"] {
        assert_eq!(rows("", &format!("{bad}\n{good}\n{bad}\n")), ["unreadable", HOT, "unreadable"], "{bad}");
    }
    assert!(stream("--format csv", format!("{{}}\n{good}\n")).out.contains("\n90,10,79.81"));
}
