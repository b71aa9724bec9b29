//! Random models, edits and questions, as text.

use fastrand::Rng;

const DEGREES: [&str; 7] = ["0", "0", "0", "0.25", "0.5", "1", "1"];

pub struct Maker {
    pub rng: Rng,
    pub vars: usize,
    pub inputs: usize,
    pub rules: usize,
    pub sets: usize,
    /// The elements of the two universes.
    pub sizes: [usize; 2],
    pub weights: bool,
    /// Whether the second universe has names for its elements, and not numbers.
    pub names: bool,
    /// Whether the first rules pass sets round rings of variables, which makes long loops.
    pub rings: bool,
    /// Whether rules may read vars and outputs. Without that, there must be an input.
    pub memory: bool,
    /// Whether all inputs have the second universe.
    pub second_inputs: bool,
}

impl Maker {
    /// A model of up to `vars` variables besides its inputs.
    pub fn new(seed: u64, vars: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let vars = rng.usize(1..=vars);
        let (inputs, rules, sets) = (rng.usize(0..3), rng.usize(0..=4 * vars), rng.usize(2..4));
        let names = rng.u8(..3) == 0;
        Self {
            names,
            sizes: [rng.usize(2..5), rng.usize(1..7)],
            rng,
            vars,
            inputs,
            rules,
            sets,
            weights: true,
            rings: false,
            memory: true,
            second_inputs: false,
        }
    }

    fn degree(&mut self) -> &'static str {
        DEGREES[self.rng.usize(..DEGREES.len())]
    }

    pub fn is_numeric(&self, universe: usize) -> bool {
        universe == 0 || !self.names
    }

    fn element(&self, universe: usize, index: usize) -> String {
        if self.is_numeric(universe) { index.to_string() } else { format!("e{index}") }
    }

    /// A variable with a start, and with any role and settings that suit its universe.
    fn declaration(&mut self, name: &str, universe: usize, is_input: bool) -> String {
        let is_output = !is_input && self.is_numeric(universe) && self.rng.u8(..3) == 0;
        let role = if is_input {
            "input"
        } else if is_output {
            "output"
        } else {
            "var"
        };
        let mut text = format!("{role} {name} : u{universe} = {}", self.value(universe));
        if is_output {
            text += &format!(" by {}", ["centroid", "bisector", "mom", "som", "lom", "first_mom"][self.rng.usize(..6)]);
            text += ["", " default 1.5", " default -7"][self.rng.usize(..3)];
            text += ["", " hold"][self.rng.usize(..2)];
        }
        if self.is_numeric(universe) && self.rng.u8(..4) == 0 {
            text += " clamp";
        }
        text
    }

    /// Crisp sets make long loops, and the others make sets that are empty, nested or low.
    fn membership(&mut self, universe: usize, number: usize) -> String {
        let size = self.sizes[universe];
        match self.rng.u8(..8) {
            0..4 => format!("{{{}: 1}}", self.element(universe, number % size)),
            4 if self.is_numeric(universe) => {
                let peak = self.rng.usize(..size) as i32;
                format!("triangle({}, {peak}, {})", peak - self.rng.i32(0..3), peak + self.rng.i32(0..3))
            }
            _ => format!("[{}]", (0..size).map(|_| self.degree()).collect::<Vec<_>>().join(", ")),
        }
    }

    pub fn value(&mut self, universe: usize) -> String {
        match self.rng.u8(..10) {
            0 => "empty".into(),
            1 | 2 if self.is_numeric(universe) => format!("{}", f64::from(self.rng.i32(-1..9)) / 2.0),
            1 | 2 => format!("e{}", self.rng.usize(..self.sizes[universe])),
            3 | 4 => self.membership(universe, 1),
            _ => format!("s{}", self.rng.usize(..self.sets)),
        }
    }

    /// A name, with its universe.
    pub fn variable(&mut self, vars: bool, inputs: bool) -> (String, usize) {
        let n = self.rng.usize(if vars { 0 } else { self.vars }..self.vars + if inputs { self.inputs } else { 0 });
        (if n < self.vars { format!("x{n}") } else { format!("in{}", n - self.vars) }, self.universe_of(n))
    }

    /// The universe of the variable of this number. The inputs come after the others.
    fn universe_of(&self, n: usize) -> usize {
        if n >= self.vars && self.second_inputs { 1 } else { n % 2 }
    }

    fn proposition(&mut self, vars: bool, inputs: bool) -> String {
        let hedge = ["not ", "not ", "very ", "not very "].get(self.rng.usize(..16)).unwrap_or(&"");
        format!("{} is {hedge}s{}", self.variable(vars, inputs).0, self.rng.usize(..self.sets))
    }

    fn condition(&mut self, vars: bool, depth: usize) -> String {
        if depth == 0 || self.rng.u8(..5) < 3 {
            return self.proposition(vars && self.memory, true);
        }
        let word = if self.rng.bool() { " and " } else { " or " };
        format!(
            "({})",
            (0..self.rng.usize(2..4)).map(|_| self.condition(vars, depth - 1)).collect::<Vec<_>>().join(word)
        )
    }

    fn rule(&mut self, number: usize) -> String {
        let weighted = self.weights && self.inputs > 0 && self.rng.u8(..12) == 0;
        let mut text =
            format!("rule r{number}: if {} then {}", self.condition(!weighted, 2), self.proposition(true, false));
        if self.rng.u8(..6) == 0 {
            text += &format!(" and {}", self.proposition(true, false));
        }
        text + if weighted { [" with 0.7", " with boost 1.5"][number % 2] } else { "" }
    }

    fn universe(&mut self, universe: usize) -> Vec<String> {
        let size = self.sizes[universe];
        let listed = (0..size).map(|index| self.element(universe, index)).collect::<Vec<_>>().join(", ");
        let elements = if self.is_numeric(universe) { format!("0..{}", size - 1) } else { format!("{{{listed}}}") };
        let mut lines = vec![format!("universe u{universe} = {elements}")];
        lines.extend((0..self.sets).map(|set| format!("set u{universe}.s{set} = {}", self.membership(universe, set))));
        lines
    }

    fn ring_rules(&mut self) -> Vec<String> {
        let (mut rules, mut first) = (Vec::new(), 0);
        while first < self.vars {
            let len = self.rng.usize(1..=(self.vars - first).min(7));
            for (place, set) in (0..len).flat_map(|place| [(place, 0), (place, 1)]) {
                let (number, from, to) = (rules.len(), first + place, first + (place + 1) % len);
                rules.push(format!("rule r{number}: if x{from} is s{set} then x{to} is s{set}"));
            }
            first += len;
        }
        rules
    }

    pub fn model(&mut self) -> String {
        let mut lines = [self.universe(0), self.universe(1)].concat();
        for n in 0..self.vars + self.inputs {
            let name = if n < self.vars { format!("x{n}") } else { format!("in{}", n - self.vars) };
            lines.push(self.declaration(&name, self.universe_of(n), n >= self.vars));
        }
        let passing = if self.rings { self.ring_rules() } else { Vec::new() };
        let random = if self.rings { self.rules / 8 } else { self.rules };
        let first = passing.len();
        self.rules = first + random;
        lines.extend(passing);
        lines.extend((first..self.rules).map(|number| self.rule(number)));
        lines.join("\n") + "\n"
    }

    /// A model that often has what [`Maker::model`] seldom or never has: weights, a var that nothing reads, and
    /// `expect`s.
    pub fn rich_model(&mut self) -> String {
        let mut text = self.model();
        if self.rng.bool() {
            let (condition, set) = (self.condition(true, 1), self.rng.usize(..self.sets));
            text += &format!("var aside : u0\nrule to_aside: if {condition} then aside is s{set}\n");
            if self.rng.bool() {
                text += &format!("expect not reach aside is s{set} >= 0.5\n");
            }
        }
        if self.weights && self.inputs > 0 && self.rng.u8(..3) == 0 {
            text += &format!("{}\n", self.weighted_rule());
        }
        for _ in 0..self.rng.usize(..3) {
            text += &format!("expect {}\n", self.question());
        }
        text
    }

    /// There must be an input. As an edit, it replaces the rule that it made before.
    pub fn weighted_rule(&mut self) -> String {
        let weight = ["0.1", "0.5", "0.999999999", "boost 2"][self.rng.usize(..4)];
        format!("rule weighted: if {} then {} with {weight}", self.condition(false, 1), self.proposition(true, false))
    }

    /// Further statements for the model: outputs with other operators, some of whose rules read a curved input.
    pub fn calculations(&mut self) -> String {
        let mut lines = vec!["universe wide = 0..10 points 21\nuniverse terms = -5..15".to_owned()];
        lines.extend((0..3).map(|set| format!("set wide.s{set} = {}", any_shape(&mut self.rng))));
        lines.push(format!("input curved : wide = 2.5{}", ["", " clamp"][self.rng.usize(..2)]));
        lines.push("set terms.s0 = constant(2.5)\nset terms.s1 = linear(0.5 * curved - 1)".into());
        lines.push(format!("set terms.s2 = {}", ["constant(2.5)", "linear(12 - 2 * curved)"][self.rng.usize(..2)]));
        for output in 0..self.rng.usize(1..4) {
            let (settings, is_sugeno) = any_calculation(&mut self.rng);
            let universe = if is_sugeno { "terms" } else { ["wide", "u0"][self.rng.usize(..2)] };
            let extras = ["", " hold", " default 3", " clamp"][self.rng.usize(..4)];
            lines.push(format!("output n{output} : {universe} {settings}{extras}"));
            for rule in 0..self.rng.usize(1..7) {
                let hedge = ["", "", "", "not ", "somewhat ", "extremely ", "seldom ", "cubed "][self.rng.usize(..8)];
                let (own, weight) = (format!("curved is {hedge}s{}", self.rng.usize(..3)), self.rng.usize(..12));
                let (condition, weight) = match [" with 0.7", " with boost 1.5"].get(weight) {
                    Some(weight) => (own, *weight),
                    None if weight < 4 => (own, ""),
                    None => (format!("{own} {} {}", ["and", "or"][weight % 2], self.condition(true, 1)), ""),
                };
                let hedge = match is_sugeno {
                    true => ["very ", "somewhat ", "cubed "].get((output + 5 * rule) % 8).copied().filter(|_| rule > 0),
                    false => (self.rng.u8(..8) == 0).then_some("not "),
                };
                let hedge = hedge.unwrap_or_default();
                let set = self.rng.usize(..self.sets);
                lines.push(format!("rule n{output}_{rule}: if {condition} then n{output} is {hedge}s{set}{weight}"));
            }
        }
        lines.join("\n") + "\n"
    }

    /// An edit of any kind. Some are refused.
    pub fn edit(&mut self) -> String {
        let ((name, universe), set) = (self.variable(true, true), self.rng.usize(..=self.sets));
        let rule = self.rng.usize(..self.rules + 3);
        match self.rng.u8(..20) {
            0..5 => self.rule(rule),
            5..8 => format!("drop rule r{rule}"),
            8..11 => format!("init {name} = {}", self.value(universe)),
            11 | 12 => format!("set u{universe}.s{set} = {}", self.membership(universe, set)),
            13 => format!("drop set u{universe}.s{set}"),
            14 => format!("drop var {name}"),
            15 => {
                let is_input = self.rng.bool();
                self.declaration(&name, universe, is_input)
            }
            16 => format!("var {name} : u{} = s0", 1 - universe),
            17 => {
                let (new, source) = (format!("y{}", self.rng.u8(..4)), self.proposition(true, true));
                let target = self.proposition(true, false);
                format!(
                    "var {new} : u0 = s1\nrule to_{new}: if {source} then {new} is s0\nrule from_{new}: if {new} is s0 then {target}"
                )
            }
            18 => {
                self.sizes[universe] = self.rng.usize(2..7);
                let mut lines = self.universe(universe);
                let all = (0..self.vars + self.inputs).filter(|&n| self.universe_of(n) == universe);
                lines.extend(all.map(|n| {
                    if n < self.vars {
                        format!("init x{n} = s0")
                    } else {
                        format!("init in{} = {}", n - self.vars, if self.is_numeric(universe) { "0.5" } else { "e0" })
                    }
                }));
                lines.join("\n")
            }
            _ => format!("{}\n{}", self.edit(), self.edit()),
        }
    }

    /// A `reach` about the number of the first output of [`Maker::calculations`], and perhaps about more.
    pub fn number_question(&mut self) -> String {
        let bound = format!("n0 {} {}", [">=", "<="][self.rng.usize(..2)], f64::from(self.rng.i32(0..20)) / 4.0 + 0.01);
        let more =
            if self.rng.bool() { format!(" and {} >= 0.5", self.proposition(true, false)) } else { String::new() };
        format!("{}reach {bound}{more}", ["", "not "][self.rng.usize(..2)])
    }

    pub fn question(&mut self) -> String {
        let not = if self.rng.u8(..3) == 0 { "not " } else { "" };
        match self.rng.u8(..5) {
            0 => format!("{not}stable"),
            1 => format!("{not}cycle {}", self.rng.usize(1..7)),
            _ => {
                let conditions =
                    (0..self.rng.usize(1..3)).map(|_| match (self.rng.u8(..3), self.variable(true, true)) {
                        (0, (name, universe)) => format!("{name} = {}", self.value(universe)),
                        (kind, _) => format!(
                            "{} {} {}",
                            self.proposition(true, true),
                            [">=", "<="][usize::from(kind) - 1],
                            self.degree()
                        ),
                    });
                format!("{not}reach {}", conditions.collect::<Vec<_>>().join(" and "))
            }
        }
    }
}

/// The settings of an output that is calculated or unrounded, and whether it takes Sugeno terms.
pub fn any_calculation(rng: &mut Rng) -> (String, bool) {
    const ANDS: [&str; 7] = [
        "min",
        "product",
        "bounded_difference",
        "drastic_product",
        "einstein_product",
        "hamacher_product",
        "nilpotent_min",
    ];
    const ORS: [&str; 8] = [
        "max",
        "probabilistic_sum",
        "sum",
        "bounded_sum",
        "drastic_sum",
        "einstein_sum",
        "hamacher_sum",
        "nilpotent_max",
    ];
    let (ands, ors) = if rng.u8(..4) == 0 { (7, 8) } else { (2, 3) };
    let joining =
        format!("and {} or {}", ANDS[rng.usize(..ands)], ORS[rng.usize(..ors)]).replace("or sum", "or bounded_sum");
    let aggregation = format!(" aggregation {}", ORS[rng.usize(..ors)]);
    let method = ["centroid", "centroid", "centroid", "bisector", "mom", "som", "lom", "first_mom"][rng.usize(..8)];
    match rng.u8(..9) {
        0 | 1 => (format!("by {method} unrounded"), false),
        8 => (format!("by {method} interpolated {}", if rng.bool() { &joining } else { "" }), false),
        2 => (format!("by weighted_average {joining}{aggregation}"), true),
        3 | 4 => (format!("by {} {joining}", ["weighted_average", "weighted_sum"][rng.usize(..2)]), true),
        _ => (format!("by {method} {joining} implication {}{aggregation}", ANDS[rng.usize(..ands)]), false),
    }
}

/// A shape of any kind that lies about 0 to 10. Some are thin, and some have flanks that overlap or cross.
pub fn any_shape(rng: &mut Rng) -> String {
    let mut place = || f64::from(rng.i32(-4..=44)) / 4.0;
    let (a, b) = (place(), place());
    let [width, other] = [(); 2].map(|()| [0.125, 0.25, 0.5, 1.0, 2.0, 5.0][rng.usize(..6)]);
    let [slope, second] = [(); 2].map(|()| [-20.0, -3.0, -0.5, 0.25, 1.0, 4.0, 30.0][rng.usize(..7)]);
    let (end, either) = (a + width, if rng.bool() { a + width } else { a - width });
    let (kind, mut numbers) = match rng.u8(..22) {
        0 => ("triangle", vec![a, end, end + other]),
        1 => ("trapezoid", vec![a, a, end, end + other]),
        2 => ("rectangle", vec![a, end]),
        3 => ("ramp", vec![a, either]),
        4 => ("singleton", vec![a]),
        5 => return format!("polyline({a}, 0.5, {end}, 0, {end}, 0.25, {}, 1, {}, 0)", end + other, end + 2.0 * other),
        6 => ("gaussian", vec![a, width]),
        7 => ("gaussian_product", vec![a, width, b, other]),
        8 => ("bell", vec![a, width, slope]),
        9 => ("sigmoid", vec![a, slope]),
        10 => ("sigmoid_difference", vec![a, slope, second, b]),
        11 => ("sigmoid_product", vec![a, slope, second, b]),
        12 => ("s", vec![a, end]),
        13 => ("z", vec![a, end]),
        14 => ("pi", vec![a, end, b, b + other]),
        15 => ("concave", vec![a, either]),
        16 => ("cosine", vec![a, width]),
        17 => ("spike", vec![a, width]),
        18 => ("binary", vec![a, either]),
        19 => ("arc", vec![a, either]),
        20 => ("semi_ellipse", vec![a, either]),
        _ => ("sigmoid_excess", vec![a, slope, second, b]),
    };
    numbers.extend((rng.u8(..6) == 0).then_some(0.75));
    format!("{kind}({})", numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(", "))
}
