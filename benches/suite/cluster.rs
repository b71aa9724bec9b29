//! Two processes on loopback, and what they suggest for a hundred.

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
        format!("`{name}` | {} | {} | {abomonation}", time(bench.gradus(&line(name)).seconds), timed("bincode"))
    });
    // No tile loops within these steps, so each step is a new row. The worker has half of the rules.
    let [(few, ..), (more, first, worker)] = [4, 12].map(|steps| {
        let before = loopback_bytes();
        let (first, worker) = pair(bench, &format!("{} --steps {steps}", line("circuit 16000")), "bincode");
        (loopback_bytes() - before, first, worker)
    });
    let (rules, share) = (992_000.0, 496_000.0);
    let per_step = (more - few) / 8.0 / share;
    let (once, first, worker) =
        (few / share - 5.0 * per_step, first.megabytes * 1e6 / rules, worker.megabytes * 1e6 / share);
    let [sent, per_step, first, worker, spread] = [once, per_step, first, worker, worker / 100.0].map(digits);
    format!(
        "{}\nOn `circuit 16000`, a worker's rule took {sent} bytes on the wire once, and {per_step} more for each step. Over 12 steps,\n\
         peak memory was {worker} bytes for each of the worker's rules, and {first} for each of the model's in the first process.\n\n\
         **An estimate, not a measurement:** 10^9 such rules on 100 machines would need {spread} GB on each worker, and {first} GB in the\n\
         first process. That process would send {sent} GB once, and receive {per_step} GB a step, so its memory and its link are the\n\
         bottleneck. Such a model is also past today's limits on a file's size and on variables.\n",
        table("Model | One process | Two, bincode | Two, abomonation", &rows)
    )
}
