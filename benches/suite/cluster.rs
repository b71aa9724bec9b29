//! Two processes on loopback.

use crate::process::{Bench, Cost, GRADUS, median};
use crate::report::{digits, table, time};

/// The costs of the first process and of the worker.
fn pair(bench: &Bench, line: &str, wire: &str) -> (Cost, Cost) {
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    bench.write("hosts", &format!("127.0.0.1:1\n127.0.0.1:{port}\n"));
    bench.write("secret", "benchmark");
    let flags = format!("--hosts hosts --secret-file secret --wire {wire}");
    std::thread::scope(|scope| {
        let worker = scope.spawn(|| bench.once(&mut bench.command(GRADUS, &format!("worker {flags}"))));
        (bench.once(&mut bench.command(GRADUS, &format!("{line} {flags}"))), worker.join().unwrap())
    })
}

/// All that has crossed the loopback device, where the system tells.
fn loopback_bytes() -> f64 {
    let devices = std::fs::read_to_string("/proc/net/dev").unwrap_or_default();
    let bytes =
        devices.lines().find_map(|line| line.trim().strip_prefix("lo:")?.split_whitespace().next()?.parse().ok());
    bytes.unwrap_or(f64::NAN)
}

pub fn costs(bench: &Bench) -> String {
    let line = |name: &str| format!("run --summary --workers 1 {}", bench.example(name));
    let rows = ["plant 16000", "circuit 16000", "tangle 100000"].map(|name| {
        let timed = |wire: &str| time(median((0..3).map(|_| pair(bench, &line(name), wire).0.seconds).collect()));
        let abomonation = if cfg!(feature = "abomonation") { timed("abomonation") } else { "not built".into() };
        let (alone, before) = (bench.gradus(&line(name)), loopback_bytes());
        let (first, worker) = pair(bench, &line(name), "bincode");
        let sent = (loopback_bytes() - before) / 1e6;
        let [memory, first, worker, sent] = [alone.megabytes, first.megabytes, worker.megabytes, sent].map(digits);
        let times = format!("{} | {} | {abomonation}", time(alone.seconds), timed("bincode"));
        format!("`{name}` | {times} | {memory} MB | {first} MB | {worker} MB | {sent} MB")
    });
    let times = "One process | Two, bincode | Two, abomonation";
    table(&format!("Model | {times} | Memory of one | Of the first of two | Of the second | Traffic"), &rows)
}
