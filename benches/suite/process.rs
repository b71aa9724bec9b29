//! Running the release binary as a user would, and timing it.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

pub const GRADUS: &str = env!("CARGO_BIN_EXE_gradus");

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

pub fn has(program: &str) -> bool {
    Command::new(program).arg("--help").stdin(Stdio::null()).output().is_ok()
}

/// Runs a command and reports its cost. A child's peak memory starts from its parent's, so a small process does this.
pub fn measure(words: &[String]) {
    let (start, used) = (
        Instant::now(),
        Command::new(&words[0]).args(&words[1..]).stderr(Stdio::null()).spawn().unwrap().wait4().unwrap(),
    );
    assert!(matches!(used.status.code(), Some(0 | 1 | 3 | 10 | 20)), "it ended with {}", used.status);
    eprint!("{} {}", start.elapsed().as_secs_f64(), used.rusage.maxrss as f64 / 1e6);
}

pub struct Bench(tempfile::TempDir);

impl Bench {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The name of a file that holds `gradus example NAME`.
    pub fn example(&self, name: &str) -> String {
        let file = name.replace(' ', "-") + ".rules";
        if !self.path(&file).exists() {
            Command::new(GRADUS)
                .arg("example")
                .args(name.split(' '))
                .stdout(File::create(self.path(&file)).unwrap())
                .status()
                .unwrap();
        }
        file
    }

    pub fn read(&self, file: &str) -> String {
        std::fs::read_to_string(self.path(file)).unwrap()
    }

    pub fn write(&self, file: &str, text: &str) {
        std::fs::write(self.path(file), text).unwrap();
    }

    /// The words of `line` are split at spaces, and `~` stands for a space within one.
    pub fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(line.split_whitespace().map(|word| word.replace('~', " ")))
            .current_dir(self.0.path())
            .stderr(Stdio::null());
        command
    }

    /// One run, whose output goes to the file `out`.
    pub fn once(&self, command: &mut Command) -> Cost {
        let mut helper = Command::new(std::env::current_exe().unwrap());
        helper.arg("--measure").arg(command.get_program()).args(command.get_args()).current_dir(self.0.path());
        helper.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        let report =
            String::from_utf8(helper.stdout(File::create(self.path("out")).unwrap()).output().unwrap().stderr).unwrap();
        let [seconds, megabytes] = report.split(' ').flat_map(str::parse).collect::<Vec<f64>>()[..] else {
            panic!("{command:?}: {report}")
        };
        Cost { seconds, megabytes }
    }

    /// The median of eleven runs, or of three if they are slow.
    pub fn time(&self, command: &mut Command) -> Cost {
        let mut costs = vec![self.once(command)];
        costs.extend((0..if costs[0].seconds < 0.5 { 10 } else { 2 }).map(|_| self.once(command)));
        costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        costs[costs.len() / 2]
    }

    pub fn gradus(&self, line: &str) -> Cost {
        self.time(&mut self.command(GRADUS, line))
    }

    pub fn talk(&self, line: &str) -> Dialogue {
        let mut child = self.command(GRADUS, line).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Dialogue { out: BufReader::new(child.stdout.take().unwrap()), child, reply: String::new() }
    }
}

/// A process that answers each line with one.
pub struct Dialogue {
    child: Child,
    out: BufReader<ChildStdout>,
    pub reply: String,
}

impl Dialogue {
    pub fn listen(&mut self) {
        self.reply.clear();
        assert!(
            self.out.read_line(&mut self.reply).unwrap() > 0 && !self.reply.contains("\"ok\":false"),
            "{}",
            self.reply
        );
    }

    /// The round trip in seconds.
    pub fn ask(&mut self, line: &str) -> f64 {
        let line = format!("{line}\n");
        seconds(|| {
            self.child.stdin.as_mut().unwrap().write_all(line.as_bytes()).unwrap();
            self.listen();
        })
    }

    /// Its resident memory, where the system tells. `field` is `VmRSS` for the present, or `VmHWM` for the peak.
    pub fn megabytes(&self, field: &str) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap_or_default();
        let kilobytes =
            status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().nth(1)?.parse().ok());
        kilobytes.unwrap_or(f64::NAN) * 1024.0 / 1e6
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        _ = self.child.wait();
    }
}
