//! `save` and the journal.

use crate::harness::{Folder, ROOT};

const LIVE: &str = "live market.rules --format json --journal journal";

#[test]
fn save_keeps_comments_order_and_spacing() {
    let folder = Folder::new();
    folder.write("m.rules", "# top\r\nuniverse u = 0..1\r\nset u.a   = [1,0]\r\n\r\n  var x : u=a  # why\r\nrule r: if x is a then x is a # gone\r\nexpect  stable\r\n");
    folder
        .feed("live m.rules", "set u.b = [0, 1]\ninit x = b\ndrop rule r\nrule s: if x is b then x is a\nsave")
        .exits(0);
    let saved = "# top\r\nuniverse u = 0..1\r\nset u.a   = [1,0]\r\nset u.b = [0, 1]\r\n\r\n  var x : u = b  # why\r\n# gone\r\nrule s: if x is b then x is a\r\nexpect  stable\r\n";
    assert_eq!(folder.read("m.rules"), saved);
}

#[test]
fn save_overwrites_nothing_that_it_should_not() {
    let folder = Folder::new();
    let mut live = folder.start("live market.rules --format json");
    live.line();
    folder.write("market.rules", "# changed");
    assert!(live.ask("save")["error"].as_str().unwrap().contains("changed on disk"));
    assert!(live.ask("save engine.rules")["error"].as_str().unwrap().contains("exists"));
    assert_eq!([&live.ask("save copy.rules")["ok"], &live.ask("save copy.rules")["ok"]], [true, true]);
    assert_eq!(folder.read("market.rules"), "# changed");
    folder.write("n.bnet", "a, !a\n");
    let replies = folder.feed("live n.bnet --format json", "save\nsave n.rules").lines();
    assert!(replies[1]["error"].as_str().unwrap().contains("imported") && folder.read("n.bnet") == "a, !a\n");
    folder.run("check n.rules 'cycle 2'").exits(0);
}

#[test]
fn a_journal_is_replayed_across_saves_and_undos() {
    let folder = Folder::new();
    let before = folder
        .feed(LIVE, "drop rule keep\ndrop rule few\nsave\nundo\ninit herd = low\ndrop rule cull\nundo\nshow")
        .lines()
        .pop();
    assert_eq!(folder.feed(LIVE, "show").lines().pop(), before);
    folder.write("journal", folder.read("journal") + "12345678 edit \"drop ru");
    let torn = folder.feed(LIVE, "show").exits(0);
    assert!(torn.err.contains("torn") && torn.lines().pop() == before && folder.read("journal").ends_with("undo\n"));
}

#[test]
fn a_journal_that_is_not_ours_is_left_untouched() {
    let folder = Folder::new();
    let mut holder = folder.start(LIVE);
    holder.line();
    holder.ask("drop rule keep");
    holder.ask("drop rule few");
    let journal = folder.read("journal");
    folder.run(LIVE).refuses(&["in use"]);
    drop(holder);
    folder.run("live engine.rules --journal journal").refuses(&["another model"]);
    assert_eq!(folder.read("journal"), journal);
    for (text, cause) in
        [(journal.replace("keep", "kept"), "line 3 is damaged"), ("my notes".into(), "not a gradus journal")]
    {
        folder.write("journal", &text);
        folder.run(LIVE).refuses(&[cause]);
        assert_eq!(folder.read("journal"), text);
    }
}

/// Journals of a released format must be replayed for good.
#[test]
fn a_stored_journal_of_version_1_is_replayed() {
    let folder = Folder::new();
    folder.write("journal", include_str!("../data/stored.journal"));
    let loaded = folder.run(&format!("live {ROOT}/tests/data/stored.rules --journal journal --format json")).exits(0);
    assert_eq!(loaded.out, "{\"ok\":true,\"revision\":1,\"transient\":0,\"period\":2}\n");
}

#[test]
fn an_edit_that_cannot_be_written_is_not_acknowledged() {
    let folder = Folder::new();
    folder.write("input", format!("drop rule keep\nvar \"{}\" : amount\ndrop rule few\nshow", "x".repeat(3000)));
    // A limit on the size of files stands in for a full disk.
    let replies = folder.script(&format!("trap '' XFSZ; ulimit -f 2; exec gradus {LIVE} < input")).exits(0).lines();
    assert!(replies[2]["error"].as_str().unwrap().contains("cannot write the journal") && replies[3]["revision"] == 2);
    assert_eq!(folder.feed(LIVE, "show").lines()[1], replies[4]);
}

#[test]
fn a_kill_at_any_moment_loses_no_acknowledged_edit() {
    let (folder, mut rng, mut acknowledged) = (Folder::new(), fastrand::Rng::with_seed(1), 0);
    // Edit n replaces the variable v(n-1) by vn, so it can be applied only once, and only in its turn.
    folder.write("market.rules", folder.read("market.rules") + "var v0 : amount\n");
    for _ in 0..40 {
        let mut live = folder.start(LIVE);
        assert!(live.line().starts_with("{\"ok\":true"));
        let shown = live.ask("show");
        let reached: usize = shown["states"][0]
            .as_object()
            .unwrap()
            .keys()
            .find_map(|name| name.strip_prefix('v')?.parse().ok())
            .unwrap();
        assert!((acknowledged..=acknowledged + 1).contains(&reached), "{reached} after {acknowledged}");
        (reached + 1..reached + 30).for_each(|n| {
            live.send(&format!(
                "begin\ndrop var v{}\nvar v{n} : amount\ncommit\n{}",
                n - 1,
                if rng.bool() { "save" } else { "" }
            ))
        });
        // The kill finds it wherever it has got to after this many replies.
        let mut replies: Vec<String> = std::iter::repeat_with(|| live.line()).take(rng.usize(..100)).collect();
        live.child.kill().unwrap();
        replies.extend(std::iter::repeat_with(|| live.line()).take_while(|line| !line.is_empty()));
        assert!(replies.iter().all(|line| !line.contains("\"ok\":false")));
        acknowledged = reached + replies.iter().filter(|line| line.contains("revision")).count();
    }
    assert!(acknowledged > 200, "{acknowledged}");
}

#[test]
fn a_failed_save_sets_a_scripts_exit_code_and_a_refused_edit_does_not() {
    let folder = Folder::new();
    folder.feed("live engine.rules", "save nowhere/copy.rules\ncheck stable\n").exits(2);
    folder.feed("live engine.rules", "drop rule R99\n").exits(0);
}

#[test]
fn a_comment_is_no_part_of_a_request() {
    let folder = Folder::new();
    let requests = "save copy.rules # keep this\nsave take#2.rules\nsave \"a #3.rules\" # odd\n\
        why speed at 1 # note\nwhy speed at 1\nbegin\ndrop rule R7, R8\n# friction\ncommit # now\n";
    let replies = folder.feed("live engine.rules --format json", requests).exits(0).lines();
    assert_eq!(
        [&replies[1]["saved"], &replies[2]["saved"], &replies[3]["saved"]],
        ["copy.rules", "take#2.rules", "a #3.rules"]
    );
    assert_eq!(replies[4], replies[5]);
    assert_eq!((&replies[8], &replies[9]["period"]), (&serde_json::json!({"ok": true}), &6.into()));
}

#[test]
fn of_two_saves_at_once_one_is_refused() {
    let folder = Folder::new();
    let original = folder.read("engine.rules");
    for _ in 0..20 {
        folder.write("engine.rules", &original);
        let mut sessions = ["R7", "R8"].map(|rule| {
            let mut live = folder.start("live engine.rules --format json");
            live.line();
            live.ask(&format!("drop rule {rule}"));
            live
        });
        sessions.iter_mut().for_each(|live| live.send("save"));
        let saved = sessions.each_mut().map(|live| live.line().contains("\"ok\":true"));
        let text = folder.read("engine.rules");
        assert_ne!(saved[0], saved[1]);
        assert_eq!(saved, ["rule R7:", "rule R8:"].map(|rule| !text.contains(rule)));
    }
}

#[test]
#[cfg(unix)]
fn save_keeps_the_owner_and_bare_returns_and_a_copy_keeps_the_mode() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    let folder = Folder::new();
    let metadata = |name: &str| std::fs::metadata(folder.path(name)).unwrap();
    folder.write("m.rules", "universe u = 0..1\rvar x : u = 0\r");
    std::fs::set_permissions(folder.path("m.rules"), PermissionsExt::from_mode(0o600)).unwrap();
    // Only root can give the file away. For anyone else the owner is their own.
    _ = chown(folder.path("m.rules"), Some(4321), Some(4321));
    let owner = metadata("m.rules").uid();
    folder.feed("live m.rules", "init x = 1\nsave\nsave\nsave copy.rules\n").exits(0);
    assert_eq!(folder.read("m.rules"), "universe u = 0..1\rvar x : u = 1\r");
    assert_eq!((metadata("m.rules").uid(), metadata("copy.rules").mode() & 0o777), (owner, 0o600));
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs `setfacl`"]
fn save_keeps_an_access_list_and_takes_on_none() {
    let folder = Folder::new();
    let access = |name: &str| folder.script(&format!("getfacl --omit-header --numeric {name}")).exits(0).out;
    folder.script("chmod 600 engine.rules && setfacl -m u:1234:rw engine.rules && chmod 640 market.rules").exits(0);
    // The folder hands a list down to each new file.
    folder.script("setfacl -d -m u:4321:rw .").exits(0);
    for name in ["engine", "market"] {
        let before = access(&format!("{name}.rules"));
        folder.feed(&format!("live {name}.rules"), format!("expect cycle 12\nsave\nsave {name}-copy.rules\n")).exits(0);
        assert_eq!([access(&format!("{name}.rules")), access(&format!("{name}-copy.rules"))], [&*before; 2]);
    }
    assert!(access("engine.rules").contains("user:1234:rw-\ngroup::---"));
}

#[test]
#[cfg(unix)]
fn save_says_where_it_splits_a_hard_link() {
    let folder = Folder::new();
    std::fs::hard_link(folder.path("engine.rules"), folder.path("twin.rules")).unwrap();
    folder.feed("live engine.rules", "drop rule R7\nsave\nsave\n").exits(0).warns(&["1 other hard link"]);
    assert!(folder.read("twin.rules").contains("rule R7:") && !folder.read("engine.rules").contains("rule R7:"));
}

#[test]
fn the_same_command_opens_again_after_a_save_has_taken_in_its_flags() {
    let folder = Folder::new();
    let live = "live engine.rules --format json --journal journal";
    let flagged = format!("{live} --edit 'drop rule R7' --edit 'init temp = high'");
    let before = folder.feed(&flagged, "init temp = low\nsave\ndrop rule R8\nshow").exits(0).lines().pop();
    for command in [&flagged, live] {
        assert_eq!(folder.feed(command, "show").exits(0).lines().pop(), before);
    }
    folder.run(&format!("{live} --edit 'drop rule R1'")).refuses(&["another model"]);
}

#[test]
fn the_draft_of_a_killed_save_is_removed() {
    let folder = Folder::new();
    folder.write(".gradus-save-a1B2c3", "half");
    folder.write(".gradus-save-notes.txt", "mine");
    folder.run("live engine.rules").exits(0);
    assert!(!folder.path(".gradus-save-a1B2c3").exists() && folder.path(".gradus-save-notes.txt").exists());
}

#[test]
fn a_stray_byte_garbles_no_name_and_is_saved_as_it_was() {
    let folder = Folder::of("tests/data/faults");
    folder.feed("live stray-byte.rules", "show\ninit größe = 1\nsave").exits(0).says(&["größe"]);
    assert!(std::fs::read(folder.path("stray-byte.rules")).unwrap().ends_with(b"e : u = 1\n# caf\xe9\n"));
}

#[test]
fn a_journal_that_took_such_a_file_for_latin_1_is_replayed() {
    let folder = Folder::of("tests/data/faults");
    folder
        .feed("live stray-byte.rules --journal stray-byte.journal --format json", "save")
        .exits(0)
        .says(&["\"revision\":1"]);
}

#[test]
fn serve_says_what_is_unsaved_when_it_ends() {
    let folder = Folder::new();
    let script = "gradus serve engine.rules --edit 'drop rule R7' > address &
        until [ -s address ]; do sleep 0.05; done; kill -INT $!; wait $!";
    let ended = folder.script(script).exits(130);
    assert!(ended.err.contains("not saved") && ended.err.contains("drop rule R7"), "{ended:?}");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs `script` for a terminal"]
fn ctrl_c_clears_the_line_and_leaving_asks_once() {
    let folder = Folder::new();
    let mut terminal = folder.start_script("TERM=xterm exec script -qec 'gradus live engine.rules' /dev/null");
    let mut shown = terminal.until("gradus> ");
    for (keys, reply) in [("drop rule R7\n", "Changed"), ("half\x03", ""), ("quit\n", "not saved"), ("save\n", "Saved")]
    {
        terminal.press(keys);
        shown += &terminal.until(reply);
        // The line editor turns bracketed paste on when it is ready for the next line.
        shown += &terminal.until("\x1b[?2004h");
    }
    terminal.press("quit\n");
    assert_eq!(terminal.wait(), Some(0));
    assert_eq!(shown.matches("Some edits are not saved").count(), 1);
    assert!(!folder.read("engine.rules").contains("rule R7:"));
}

#[test]
fn a_stored_model_with_other_operators_meets_its_expects() {
    let answers =
        Folder::new().run(&format!("check {ROOT}/tests/data/stored-numbers.rules --format json")).exits(0).lines();
    assert_eq!(answers.len(), 3);
}
