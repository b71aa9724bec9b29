//! The protocol of `live`.

use serde_json::json;

use crate::harness::Folder;

#[test]
fn each_line_gets_one_answer_at_once() {
    let folder = Folder::new();
    let mut live = folder.start("live engine.rules --format json");
    assert_eq!(live.line(), "{\"ok\":true,\"revision\":0,\"transient\":12,\"period\":1}\n");
    let edited = live.ask("drop rule R7, R8");
    assert_eq!([&edited["revision"], &edited["transient"], &edited["period"]], [1, 5, 6]);
    assert_eq!(edited["changed"]["first"][0], json!({"variable": "dspeed", "step": 9}));
    assert_eq!(live.ask("\ncheck cycle 12"), json!({"ok": true, "question": "cycle 12", "holds": true, "step": 5}));
    assert_eq!(live.ask("show temp, speed")["states"].as_array().unwrap().len(), 12);
    assert_eq!(live.ask("why speed high at 3")["causes"][0]["rules"][0]["rule"], "R50a");
    for bad in ["drop rule R99", "drop rule R1, R99", "shwo", "commit", "why speed at x", "\""] {
        assert_eq!(live.ask(bad)["ok"], false, "{bad}");
    }
    assert_eq!(live.ask("# a comment"), json!({"ok": true}));
    assert_eq!(live.ask("undo")["transient"], 12);
    assert_eq!(live.ask("undo")["ok"], false);
    assert_eq!((live.ask("quit"), live.wait()), (json!({"ok": true}), Some(0)));
}

#[test]
fn a_transaction_is_one_revision_or_none() {
    let script = "begin\ndrop rule R7\ncheck stable\ndrop rule R8\ncommit\nundo\nbegin\ndrop rule R7\nabort\nbegin\ndrop rule R7\ndrop rule R7\ncommit\ncheck stable";
    let replies = Folder::new().feed("live engine.rules --format json", script).exits(0).lines();
    assert_eq!(replies.len(), 15);
    assert_eq!(
        [
            &replies[3]["step"],
            &replies[5]["revision"],
            &replies[5]["period"],
            &replies[6]["period"],
            &replies[9]["revision"]
        ],
        [12, 1, 6, 1, 0]
    );
    assert_eq!([&replies[12]["ok"], &replies[13]["ok"]], [false, false]);
    assert_eq!(replies[14]["step"], 12);
}

#[test]
fn the_text_says_what_changed() {
    let out = Folder::new().feed("live engine.rules", "drop rule R7, R8").exits(0).out;
    assert!(
        out.contains("cycles with period 6 from step 5 (before: settles at step 12)")
            && out.contains("dspeed from step 9"),
        "{out}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn idle_workers_sleep() {
    let folder = Folder::new();
    let mut live = folder.start("live engine.rules --workers 3");
    live.line();
    let all_asleep = |_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        let mut threads = std::fs::read_dir(format!("/proc/{}/task", live.child.id())).unwrap().flatten();
        threads.all(|thread| std::fs::read_to_string(thread.path().join("stat")).unwrap().contains(") S "))
    };
    assert!((0..500).any(all_asleep));
}

#[test]
fn a_long_transaction_goes_on_between_requests() {
    let edits: String = (0..300).map(|n| format!("var v{n} : level\ncheck stable\n")).collect();
    let script = format!("begin\ndrop rule R7, R8\n{edits}init v0 = low\ncommit\nbegin\n{edits}drop rule R7\n");
    let replies = Folder::new().feed("live engine.rules --format json", script).exits(0).lines();
    assert_eq!([&replies[602]["step"], &replies[604]["period"]], [12, 6]);
    assert!(replies.iter().filter(|reply| reply["ok"] == false).eq(replies.last()));
}

#[test]
fn a_new_role_or_new_elements_show_at_their_true_first_step() {
    let folder = Folder::new();
    folder.write("m.rules", "universe u = 0..1\ninput x : u = [1, 0.5]\n");
    let replies = folder.feed("live m.rules --format json", "var x : u = [1, 0.5]\nuniverse u = 0..9 points 2").lines();
    assert_eq!([1, 2].map(|reply| replies[reply]["changed"]["first"][0]["step"].clone()), [1, 0]);
}
