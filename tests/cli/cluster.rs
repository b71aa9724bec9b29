//! Several processes on loopback.

use std::io::Write;
use std::net::{TcpListener, TcpStream};

use crate::harness::{Folder, Process};
use crate::random::Maker;

/// Starts workers that are listening, and writes the file `hosts`.
fn workers(folder: &Folder, count: usize, flags: &str) -> Vec<Process> {
    loop {
        let free: Vec<TcpListener> = (0..=count).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()).collect();
        folder.write(
            "hosts",
            free.into_iter().map(|port| format!("{}\n", port.local_addr().unwrap())).collect::<String>(),
        );
        let mut started: Vec<Process> = (1..=count)
            .map(|index| folder.start(&format!("worker --hosts hosts --index {index} {flags} 2>&1")))
            .collect();
        // Another test may have taken a port meanwhile.
        if started.iter_mut().all(|worker| worker.line().contains("is listening")) {
            return started;
        }
    }
}

fn agree(wire: &str) {
    let (folder, mut maker) = (Folder::new(), Maker::new(7, 6));
    let circuit = folder.run("example circuit 40").out;
    folder.write(
        "m.rules",
        maker.model() + &circuit + "universe wide = 0..50000\nset wide.a = triangle(0, 9, 40000)\nvar w : wide = a\n",
    );
    let edits = (0..60).map(|round| match round % 4 {
        0 => format!("drop rule R{}_{}\nshow temp_7, speed_39", maker.rng.usize(9..30), maker.rng.usize(..40)),
        1 => format!(
            "init temp_{} = high\nset wide.a = triangle(0, {round}, 45000)\ncheck reach w is a >= 1",
            maker.rng.usize(..40)
        ),
        _ => format!("{}\ncheck {}\nshow x0", maker.edit(), maker.question()),
    });
    let script = edits.collect::<Vec<_>>().join("\n") + "\nundo\nshow w";
    let alone = folder.feed("live m.rules --format json", &script).exits(0).out;
    for (count, threads) in [(1, 1), (2, 2)] {
        let mut peers = workers(&folder, count, &format!("--wire {wire}"));
        assert!(
            folder
                .feed(&format!("live m.rules --format json --hosts hosts --workers {threads} --wire {wire}"), &script)
                .exits(0)
                .out
                == alone
        );
        peers.iter_mut().for_each(|peer| assert_eq!(peer.wait(), Some(0)));
    }
}

#[test]
fn two_and_three_processes_give_the_answers_of_one() {
    agree("bincode");
}

#[test]
#[cfg(feature = "abomonation")]
fn so_they_do_with_abomonation() {
    agree("abomonation");
}

#[test]
fn a_killed_or_stopped_peer_is_an_error_and_the_journal_loses_nothing() {
    for (signal, cause) in [("KILL", "has gone"), ("STOP", "silent")] {
        let folder = Folder::new();
        folder.run("example plant 90 > plant.rules").exits(0);
        let peers = workers(&folder, 2, "--timeout 60");
        let mut live = folder.start("live plant.rules --format json --journal journal --hosts hosts --timeout 3");
        live.line();
        assert_eq!(live.ask("drop rule R7_0")["revision"], 1);
        // The edit reaches every worker, and must come after the signal has taken effect.
        let peer = peers[1].child.id();
        let is_running = format!("ps -L -o state= -p {peer} | grep -q '[^TZ ]'");
        folder.script(&format!("kill -{signal} {peer} && while {is_running}; do :; done")).exits(0);
        let reply = live.ask("set level.low = [1, 0, 0, 0, 0]");
        assert!(reply["error"].as_str().is_some_and(|error| error.contains(cause)), "{reply}");
        assert_eq!(live.wait(), Some(2));
        let restarted = folder.run("live plant.rules --format json --journal journal").json();
        assert_eq!(restarted["revision"], 1);
    }
}

#[test]
fn strangers_are_dropped_and_do_not_stop_the_real_ones() {
    let folder = Folder::new();
    let mut peers = workers(&folder, 1, "");
    let hosts = folder.read("hosts");
    let connect = || TcpStream::connect(hosts.lines().nth(1).unwrap()).unwrap();
    let _silent = connect();
    connect().write_all(&[0xab; 4000]).unwrap();
    folder.script("GRADUS_SECRET=wrong gradus run engine.rules --hosts hosts").refuses(&["same secret"]);
    connect().write_all(format!("{:128}", "gradus-0.0.0-64le 2 0 1 1 0").as_bytes()).unwrap();
    let dropped = [(); 3].map(|()| peers[0].line()).concat();
    assert!(
        ["not gradus", "same secret", "runs gradus-0.0.0"].iter().all(|cause| dropped.contains(cause)),
        "{dropped}"
    );
    folder.run("check engine.rules stable --hosts hosts").exits(0);
    assert_eq!(peers[0].wait(), Some(0));
    folder.run("run engine.rules --hosts hosts --timeout 1").refuses(&["is missing"]);
    folder.script("unset GRADUS_SECRET; gradus run engine.rules --hosts hosts").refuses(&["needs a secret"]);
}
