//! Statements as values against the same statements as text.

use super::*;
use crate::testing::random::Maker;
use crate::{Derivation, ErrorKind, Model};

#[test]
fn a_model_is_built_again_from_its_statements() {
    for seed in crate::testing::seeds(0..300) {
        let mut maker = Maker::new(seed, 6);
        let model: Model = (maker.model() + &format!("expect {}", maker.question())).parse().unwrap();
        assert_eq!(Model::build(model.statements()).unwrap().to_string(), model.to_string());
    }
}

#[test]
fn an_edit_as_a_value_does_what_its_text_does() {
    let model = Model::load("examples/engine.rules").unwrap();
    let hot = Proposition::new("temp", "high").hedged(Hedge::Very).hedged(Hedge::Not);
    let goal = Goal::AtLeast(hot.clone(), crate::Degree::ONE);
    let condition = Condition::And(vec![Condition::Or(vec![Condition::Is(hot), Condition::is("speed", "low")])]);
    let edits = [
        Edit::universe("a b", Universe::Names(vec!["1".into(), "\"".into()])),
        Edit::set("a b", "1", Set::Degrees(vec![crate::Degree::ZERO, crate::Degree::ONE])),
        Declaration::var("if", "a b").start(Value::Element("1".into())).into(),
        Rule::new("r", condition, [Proposition::new("if", "1")]).into(),
        Edit::Expect(!Question::reach([goal.clone()])),
        Edit::init("temp", Value::Number(1.5)),
        Edit::DropExpect(!Question::reach([goal])),
        Edit::DropRule("r".into()),
        Edit::DropVariable("if".into()),
        Edit::DropSet { universe: "a b".into(), name: "1".into() },
        Edit::DropUniverse("a b".into()),
    ];
    let (mut by_value, mut by_text, mut texts) = (model.clone(), model, Vec::new());
    for edit in edits {
        by_value.apply([&edit]).unwrap();
        texts.push(by_value.show_edit(&edit).unwrap());
        by_text.edit(&texts[texts.len() - 1]).unwrap();
        assert_eq!(by_value.to_string(), by_text.to_string());
    }
    assert_eq!(texts[2], r#"var "if" : "a b" = {"1": 1}"#);
    assert_eq!(texts[3], r#"rule r: if temp is not very high or speed is low then "if" is 1"#);
}

#[test]
fn what_text_could_not_say_is_refused_and_changes_nothing() {
    let mut live = Derivation::new(Model::load("examples/engine.rules").unwrap()).unwrap();
    let (before, then) = (live.model().to_string(), [Proposition::new("temp", "low")]);
    let deep = (0..300).fold(Condition::is("temp", "low"), |inner, _| Condition::And(vec![inner]));
    let mut held = Declaration::var("x", "level");
    held.hold = true;
    let cases: [(Edit, ErrorKind); 12] = [
        (Declaration::var("x\ndrop rule R1", "level").into(), ErrorKind::Invalid),
        (Declaration::var("", "level").into(), ErrorKind::Invalid),
        (Declaration::var("x", "nowhere").into(), ErrorKind::UnknownName),
        (held.into(), ErrorKind::Invalid),
        (Edit::init("temp", Value::Number(f64::NAN)), ErrorKind::Limit),
        (Edit::universe("u", Universe::Points { low: 0.0, high: f64::INFINITY, count: 3 }), ErrorKind::Limit),
        (Edit::set("level", "s", Set::shape(ShapeKind::Triangle, [0.0, 1.0, 2.0, 1.0])), ErrorKind::Invalid),
        (Edit::set("level", "s", Set::Degrees(Vec::new())), ErrorKind::Invalid),
        (Rule::new("r", Condition::Or(Vec::new()), then.clone()).into(), ErrorKind::Invalid),
        (Rule::new("r", Condition::is("temp", "low"), []).into(), ErrorKind::Invalid),
        (Rule::new("r", deep, then).into(), ErrorKind::Limit),
        (Edit::Expect(Question::cycle(0)), ErrorKind::Invalid),
    ];
    for (edit, kind) in cases {
        assert_eq!(live.apply([&Edit::DropRule("R7".into()), &edit]).unwrap_err().kind(), kind, "{edit:?}");
        assert_eq!(live.model().to_string(), before);
    }
}
