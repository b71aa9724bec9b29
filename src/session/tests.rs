//! What only a program can do to a session. `tests/cli/saving.rs` has the rest.

use super::*;
use crate::build::Value;
use crate::{Cancel, ErrorKind};

#[test]
fn only_edits_that_took_effect_reach_the_journal() {
    let folder = tempfile::tempdir().unwrap();
    let source = Source::new("examples/engine.rules").journal(folder.path().join("journal"));
    let mut session = Session::open(source.clone(), &Options::default()).unwrap();
    session.apply([Edit::DropRule("R7".into()), Edit::init("temp", Value::Number(1.5))]).unwrap();
    assert_eq!(Session::open(source.clone(), &Options::default()).unwrap_err().kind(), ErrorKind::Conflict);

    assert!(session.derivation_mut().edit("drop rule R8").is_err() && session.derivation_mut().undo().is_err());
    let cancel = Cancel::new();
    session.derivation_mut().set_cancel(cancel.clone());
    cancel.cancel();
    assert_eq!(session.edit("drop rule R8").unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(session.undo().unwrap_err().kind(), ErrorKind::Cancelled);

    let model = session.derivation().model().to_string();
    drop(session);
    let again = Session::open(source, &Options::default()).unwrap();
    assert_eq!(again.edits(), ["drop rule R7\ninit temp = 1.5"]);
    assert_eq!(again.derivation().model().to_string(), model);
}

#[test]
fn an_edit_outlasts_an_editor_that_empties_the_file_first() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("m.rules"), include_str!("../../examples/engine.rules"));
    std::fs::write(&path, text).unwrap();
    let mut session = crate::Session::open(crate::Source::new(&path), &crate::Options::default()).unwrap();
    session.edit("drop rule R7, R8").unwrap();
    for saved in [String::new(), format!("{text}# a note\n")] {
        std::fs::write(&path, saved).unwrap();
        session.reload().unwrap();
    }
    assert_eq!(session.derivation().period(), Some(6.into()));
}

#[test]
fn an_edit_outlasts_a_half_written_file_and_gives_way_to_another_only_with_a_word() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("m.rules"), include_str!("../../examples/heater.rules"));
    std::fs::write(&path, text).unwrap();
    let mut session = Session::open(Source::new(&path), &Options::default()).unwrap();
    let edit = "rule rest: if room is hot then power is half";
    session.edit(edit).unwrap();
    std::fs::write(&path, &text[..text.find("rule ").unwrap()]).unwrap();
    assert_eq!(session.reload().unwrap_err().kind(), ErrorKind::Conflict);
    std::fs::write(&path, format!("{text}# a note\n")).unwrap();
    session.reload().unwrap();
    assert!(session.unsaved_edits().unwrap().ends_with(edit) && session.warnings().is_empty());
    std::fs::write(&path, text.replace("power is off", "power is full")).unwrap();
    assert!(session.reload().unwrap() && session.warnings()[0].contains(edit));
}
