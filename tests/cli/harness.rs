//! A scratch folder that holds the examples, and the binary run inside it.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::Value;

pub const GRADUS: &str = env!("CARGO_BIN_EXE_gradus");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const FRICTIONLESS: &str = "--edit 'drop rule R7, R8'";

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{self:?}");
        self
    }

    /// Exit code 2, with each of these in the message.
    #[track_caller]
    pub fn refuses(self, parts: &[&str]) {
        assert!(self.code == 2 && parts.iter().all(|part| self.err.contains(part)), "{parts:?} in {self:?}");
    }

    /// Each of these is in the output.
    #[track_caller]
    pub fn says(self, parts: &[&str]) -> Self {
        assert!(parts.iter().all(|part| self.out.contains(part)), "{parts:?} in {self:?}");
        self
    }

    /// Exactly one warning has each of these in it.
    #[track_caller]
    pub fn warns(self, parts: &[&str]) -> Self {
        let is_it = |line: &&str| line.starts_with("warning: ") && parts.iter().all(|part| line.contains(part));
        assert_eq!(self.err.lines().filter(is_it).count(), 1, "{parts:?} in {self:?}");
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    pub fn lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl Folder {
    pub fn new() -> Self {
        Self::of("examples")
    }

    /// One that holds the files of this folder of the project instead.
    pub fn of(files: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for entry in std::fs::read_dir(format!("{ROOT}/{files}")).unwrap().flatten() {
            std::fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell command, in which `gradus` is the binary under test.
    pub fn shell(&self, script: &str) -> Command {
        let (mut command, bin) = (Command::new("sh"), PathBuf::from(GRADUS).with_file_name(""));
        command.args(["-c", script]).env("PATH", format!("{}:{}", bin.display(), std::env::var("PATH").unwrap()));
        command.env("GRADUS_SECRET", "open sesame").current_dir(self.0.path());
        command
    }

    pub fn script(&self, script: &str) -> Outcome {
        let output = self.shell(script).stdin(Stdio::null()).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { code: output.status.code().unwrap_or(-1), out, err }
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.script(&format!("exec gradus {arguments}"))
    }

    pub fn feed(&self, arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
        self.write("input", input);
        self.run(&format!("{arguments} < input"))
    }

    pub fn start(&self, arguments: &str) -> Process {
        self.start_script(&format!("exec gradus {arguments}"))
    }

    pub fn start_script(&self, script: &str) -> Process {
        let mut child =
            self.shell(script).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        Process { out: BufReader::new(child.stdout.take().unwrap()), child }
    }
}

/// It is killed when dropped.
pub struct Process {
    pub child: Child,
    out: BufReader<ChildStdout>,
}

impl Process {
    /// Empty at the end.
    pub fn line(&mut self) -> String {
        let mut line = String::new();
        self.out.read_line(&mut line).unwrap();
        line
    }

    /// All that it prints up to the end of `text`, which must come.
    pub fn until(&mut self, text: &str) -> String {
        let mut shown = Vec::new();
        while !shown.ends_with(text.as_bytes()) {
            let mut byte = [0];
            self.out.read_exact(&mut byte).unwrap();
            shown.extend(byte);
        }
        String::from_utf8_lossy(&shown).into_owned()
    }

    pub fn press(&mut self, keys: &str) {
        _ = self.child.stdin.as_mut().unwrap().write_all(keys.as_bytes());
    }

    pub fn send(&mut self, line: &str) {
        self.press(&format!("{line}\n"));
    }

    pub fn ask(&mut self, line: &str) -> Value {
        self.send(line);
        serde_json::from_str(&self.line()).unwrap()
    }

    pub fn wait(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// A text as other systems save it.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let units = || std::iter::once(0xfeff).chain(text.encode_utf16());
    vec![
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        units().flat_map(u16::to_le_bytes).collect(),
        units().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
    ]
}
