//! Edits of every kind to every shape, through `live` and through the library.

use fastrand::Rng;
use gradus::{Derivation, Model, Role};

use crate::baseline::Flat;
use crate::process::{Bench, Dialogue, seconds};
use crate::report::{digits, table, time};

/// Each has about a million rules.
const SHAPES: [&str; 7] =
    ["plant 16000", "circuit 16000", "tangle 100000", "mesh 316", "hubs 100000", "layers 116000", "table 6"];

pub fn b(bench: &Bench) -> f64 {
    Flat::of(&bench.read(&bench.example("plant 16000"))).by_rules(64)
}

#[derive(Clone, Copy)]
enum Kind {
    DropRule,
    ChangeStart,
    AddRule,
    RestateSet,
    ChangeSet,
}

/// Makes random edits to one model.
struct Editor {
    model: Model,
    rules: Vec<String>,
    variables: Vec<String>,
    written: Vec<String>,
    /// The statement of the model's second set.
    set: String,
    rng: Rng,
}

impl Editor {
    fn new(bench: &Bench, file: &str) -> Self {
        let text = bench.read(file);
        let model: Model = text.parse().unwrap();
        let written = model.variables().filter(|variable| variable.role() != Role::Input);
        Self {
            rules: model.rules().map(|rule| rule.name().into()).collect(),
            variables: model.variables().map(|variable| variable.name().into()).collect(),
            written: written.map(|variable| variable.name().into()).collect(),
            set: text.lines().filter(|line| line.starts_with("set")).nth(1).unwrap().into(),
            rng: Rng::with_seed(1),
            model,
        }
    }

    fn proposition(&mut self, is_conclusion: bool) -> String {
        let name = self.rng.choice(if is_conclusion { &self.written } else { &self.variables }).unwrap();
        let sets: Vec<&str> = self.model.variable(name).unwrap().sets().collect();
        format!("{name} is {}", self.rng.choice(sets).unwrap())
    }

    fn edit(&mut self, kind: Kind) -> String {
        let is_table = self.set.contains("triangle");
        match kind {
            Kind::DropRule => format!("drop rule {}", self.rng.choice(&self.rules).unwrap()),
            Kind::ChangeStart if is_table => format!("init x{} = {:.3}", self.rng.usize(..6), 9.0 * self.rng.f64()),
            Kind::ChangeStart => {
                let (name, p) = (self.rng.choice(&self.variables).unwrap(), self.rng.i32(0..=2000));
                let [low, medium, high] =
                    [1000 - p, 1000 - (p - 1000).abs(), p - 1000].map(|n| f64::from(n.max(0)) / 1000.0);
                format!("init {name} = [{low}, 0, {medium}, 0, {high}]")
            }
            Kind::AddRule => {
                let [a, b, c] = [false, false, true].map(|is_conclusion| self.proposition(is_conclusion));
                format!("rule added: if {a} and {b} then {c}")
            }
            Kind::RestateSet => self.set.clone(),
            Kind::ChangeSet if is_table => format!("set scale.t1 = triangle(0, 1, {:.2})", 3.0 + 6.0 * self.rng.f64()),
            Kind::ChangeSet => {
                format!("set level.medium = [0, 0.{}, 1, 0.{}, 0]", self.rng.u8(1..5), self.rng.u8(1..10))
            }
        }
    }

    /// Times `count` edits. `apply` makes one and takes it back, and returns the seconds that making it took.
    fn time(&mut self, kind: Kind, count: usize, mut apply: impl FnMut(&str) -> f64) -> Times {
        let mut times: Vec<f64> = (0..count).map(|_| apply(&self.edit(kind))).collect();
        times.sort_by(f64::total_cmp);
        Times(times)
    }

    fn time_live(&mut self, live: &mut Dialogue, kind: Kind, count: usize) -> Times {
        self.time(kind, count, |edit| (live.ask(edit), live.ask("undo")).0)
    }
}

/// In rising order.
struct Times(Vec<f64>);

impl Times {
    fn median(&self) -> f64 {
        self.0[self.0.len() / 2]
    }

    fn cell(&self, b: f64) -> String {
        let ratio = self.median() / b;
        let against = if ratio < 1.0 { format!("B/{}", digits(1.0 / ratio)) } else { format!("{} B", digits(ratio)) };
        format!("{} ({}), {against}", time(self.median()), time(self.0[self.0.len() * 95 / 100]))
    }
}

fn open(bench: &Bench, file: &str, flags: &str) -> Dialogue {
    let mut live = bench.talk(&format!("live {file} --format json {flags}"));
    live.listen();
    live
}

pub fn latency(bench: &Bench) -> String {
    const KINDS: [(Kind, usize); 5] = [
        (Kind::DropRule, 2000),
        (Kind::ChangeStart, 500),
        (Kind::AddRule, 1000),
        (Kind::RestateSet, 100),
        (Kind::ChangeSet, 9),
    ];
    let b = b(bench);
    let (mut by_workers, mut in_library) = ([Vec::new(), Vec::new()], Vec::new());
    for shape in SHAPES {
        let file = bench.example(shape);
        let mut editor = Editor::new(bench, &file);
        for (rows, flags) in by_workers.iter_mut().zip(["", "--workers 2"]) {
            let mut live = open(bench, &file, flags);
            let cells = KINDS.map(|(kind, count)| editor.time_live(&mut live, kind, count).cell(b));
            rows.push(format!("`{shape}` | {} | {} MB", cells.join(" | "), digits(live.megabytes("VmHWM"))));
        }
        let mut derivation = Derivation::new(editor.model.clone()).unwrap();
        let mut apply = |edit: &str| {
            let taken = seconds(|| drop(derivation.edit(edit).and_then(|()| derivation.changes()).unwrap()));
            derivation.undo().unwrap();
            taken
        };
        let cells: Vec<_> =
            KINDS[..3].iter().map(|&(kind, count)| editor.time(kind, count, &mut apply).cell(b)).collect();
        in_library.push(format!("`{shape}` | {}", cells.join(" | ")));
    }
    let head = "Model | Drop a rule | Change a start | Add a rule";
    let [one, two] =
        by_workers.map(|rows| table(&format!("{head} | State a set again | Change a set | Peak memory"), &rows));
    format!(
        "B was {}.\n\nRound trips through `live --format json`:\n\n{one}\nThe same with `--workers 2`:\n\n{two}\n\
         Through the library, `edit` and then `changes`:\n\n{}\n{}",
        time(b),
        table(head, &in_library),
        extremes(bench, b)
    )
}

/// Many edits, many rules and many elements.
fn extremes(bench: &Bench, b: f64) -> String {
    let (mut rows, mut memory) = (Vec::new(), String::new());
    for shape in ["plant 16000", "plant 160000", "tangle 1000000"] {
        let file = bench.example(shape);
        let (mut editor, mut live) = (Editor::new(bench, &file), open(bench, &file, ""));
        let mut row = |live: &mut Dialogue, editor: &mut Editor, when: &str| {
            let cells = [Kind::DropRule, Kind::ChangeStart].map(|kind| editor.time_live(live, kind, 2000).cell(b));
            rows.push(format!("`{shape}`{when} | {}", cells.join(" | ")));
        };
        row(&mut live, &mut editor, "");
        if shape == "plant 16000" {
            let before = live.megabytes("VmRSS");
            for kind in [Kind::DropRule, Kind::ChangeStart, Kind::AddRule, Kind::ChangeStart] {
                editor.time_live(&mut live, kind, 2500);
            }
            let (before, after) = (digits(before), digits(live.megabytes("VmRSS")));
            memory =
                format!("Over those 10,000 edits and their undos, resident memory went from {before} to {after} MB.");
            row(&mut live, &mut editor, ", after 10,000 further edits");
        }
    }
    let file = bench.example("wide 10000001");
    let (editor, mut live) = (Editor::new(bench, &file), open(bench, &file, ""));
    let drops = editor.rules.iter().map(|rule| (live.ask(&format!("drop rule {rule}")), live.ask("undo")).0);
    let slowest = drops.fold(0.0, f64::max);
    format!(
        "Larger models and longer sessions, through `live`:\n\n{}\n{memory}\n\
         On `wide 10000001`, the slowest of the 62 rules to drop took {}, or B/{}.\n",
        table("Model | Drop a rule | Change a start", &rows),
        time(slowest),
        digits(b / slowest)
    )
}
