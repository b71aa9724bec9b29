//! The spellings that people bring from other tools.

use crate::Model;

const HEAD: &str = "universe u = 0..10\nset u.a = ramp(0, 10)\nset u.\"b c\" = ramp(10, 0)\ninput x : u\nvar y : u\n";

fn last_line(statement: &str) -> String {
    let model: Model = format!("{HEAD}{statement}").parse().unwrap();
    let keyword = statement.split(' ').next().unwrap();
    model.to_string().lines().rfind(|line| line.starts_with(keyword)).unwrap().into()
}

fn refusal(statement: &str) -> String {
    format!("{HEAD}{statement}").parse::<Model>().unwrap_err().brief()
}

#[test]
fn matlabs_shapes_take_their_parameters_in_its_order() {
    let cases = [
        ("gaussmf(1.5, 5)", "gaussian(5, 1.5)"),
        ("gbellmf([2 4 6])", "bell(6, 2, 4)"),
        ("trimf(0, 1, 2)", "triangle(0, 1, 2)"),
        ("linsmf(3, 3)", "binary(3, 6)"),
    ];
    for (theirs, ours) in cases {
        assert_eq!(last_line(&format!("set u.s = {theirs}")), format!("set u.s = {ours}"));
    }
    assert!(refusal("set u.s = gausmf(1, 2)").contains("did you mean `gaussmf`"));
}

#[test]
fn a_rule_may_be_written_as_other_tools_write_it() {
    let cases = [
        ("not y is a then (y is a)", "y is not a then y is a"),
        ("not x is not very a then y is a, y is not a", "x is very a then y is a and y is not a"),
        (
            "not (x is a or x is very a) and y is a then (y is a), (y is a)",
            "(x is not a and x is not very a) and y is a then y is a and y is a",
        ),
        ("x is a then y is a with boost 2.5", "x is a then y is a with boost 2.5"),
    ];
    for (theirs, ours) in cases {
        assert_eq!(last_line(&format!("rule r: if {theirs}")), format!("rule r: if {ours}"));
    }
    assert!(refusal("rule r: if not (x is a or y is a) then y is a").contains("inputs only"));
    assert!(refusal("rule r: if x is a then (y is a").contains("`)`"));
    assert!(refusal("rule r: if x is a then y is a with 1.5").contains("boost"));
}

#[test]
fn a_hint_spells_a_name_as_it_has_to_be_typed() {
    assert!(refusal("rule r: if x is b_c then y is a").contains("did you mean `\"b c\"`"));
    assert!(refusal("init y = nothing").contains("expected one of: a, \"b c\""));
}
