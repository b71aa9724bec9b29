//! Each stated limit is refused under a cap of 1 GB on memory.

use crate::harness::Folder;

fn refused(folder: &Folder, arguments: &str) {
    folder.script(&format!("ulimit -v 1000000; exec gradus {arguments}")).refuses(&["limit"]);
}

/// Sets that all overlap, each with a rule.
fn crowd(sets: usize) -> String {
    let set =
        |n: usize| format!("set u.s{n} = triangle(-100, {}, 200)\nrule r{n}: if x is s{n} then x is s{n}\n", n % 101);
    "universe u = 0..100\nvar x : u = 50\n".to_owned() + &(0..sets).map(set).collect::<String>()
}

#[test]
fn many_sets_that_overlap_fit_in_little_memory() {
    let folder = Folder::new();
    folder.write("m.rules", crowd(4000));
    folder.script("ulimit -v 1000000; exec gradus check m.rules stable").exits(0);
}

#[test]
fn models_past_a_limit() {
    let folder = Folder::new();
    let head = "universe u = 0..1\nset u.a = [1, 0]\nvar x : u\n";
    let sets: String = (0..11).map(|n| format!("var v{n} : u = sigmoid({n}, 1)\n")).collect();
    let texts = [
        "universe u = 0..100000000".to_owned(),
        "universe u = 0..1 points 1e30".into(),
        "universe u = 0..1e200".into(),
        format!("{head}rule r: if {}x is a then x is a", "(".repeat(100_000)),
        format!("{head}rule r: if x is {}a then x is a", "very ".repeat(9)),
        format!("universe u = 1..100000000\n{sets}"),
        crowd(15_000),
        "var a:u\n".repeat(10_000_001),
    ];
    for text in texts {
        folder.write("m.rules", text);
        refused(&folder, "run m.rules --workers 1");
    }
    std::fs::File::create(folder.path("m.rules")).unwrap().set_len((4 << 30) + 1).unwrap();
    refused(&folder, "run m.rules");
}

#[test]
fn requests_past_a_limit() {
    let folder = Folder::new();
    folder.run("example wide 10000001 > wide.rules").exits(0);
    folder.write("deep.logic", format!("goal {}p", "~".repeat(100_000)));
    folder.write("broad.logic", "domain a, b, c, d, e, f, g, h, i, j\ngoal p(k, l, m, n, o, q, r, s, t)");
    for arguments in [
        "run engine.rules --steps 1000000001",
        "run engine.rules --max-steps 1000000001",
        "run engine.rules --workers 257",
        "run engine.rules --workers 256",
        "run engine.rules --steps 100000000 --format json",
        "run engine.rules --steps 100000 --format svg",
        "clauses engine.rules stable --steps 100000 --format dimacs",
        "clauses wide.rules stable",
        "prove engine.rules 'cycle 99999999' -o proof",
        "logic entails deep.logic",
        "logic entails broad.logic",
    ] {
        refused(&folder, arguments);
    }
}
