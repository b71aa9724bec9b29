//! The shapes, hedges and operators, in C. A file gets only those that it uses. Each does its operations in the order
//! of its Rust original, so that both round to the same billionth.

use std::collections::BTreeMap;

use crate::model::{Hedge, Kind, SNorm, TNorm};

/// The code of a set that is given as a list: pairs of a position and a degree in billionths.
const LIST: u8 = 99;

/// A function that chooses one of several formulas by a code.
#[derive(Default)]
struct Switch(BTreeMap<u8, Case>);

struct Case {
    name: &'static str,
    formula: &'static str,
}

impl Switch {
    fn add(&mut self, code: u8, name: &'static str, formula: &'static str) -> u8 {
        self.0.insert(code, Case { name, formula });
        code
    }

    fn text(&self, signature: &str, first_lines: &str) -> String {
        let case = |(place, (code, Case { name, formula })): (usize, (&u8, &Case))| {
            let label = if place + 1 == self.0.len() { "default".into() } else { format!("case {code}") };
            format!("    {label}: /* {name} */\n        return {formula};\n")
        };
        let cases: String = self.0.iter().enumerate().map(case).collect();
        format!("static {signature}\n{{\n{first_lines}    switch (kind) {{\n{cases}    }}\n}}\n\n")
    }
}

/// The formulas that a file needs. Each method adds one, and returns its code.
#[derive(Default)]
pub struct Formulas {
    shapes: Switch,
    hedges: Switch,
    rounded_hedges: Switch,
    ands: Switch,
    ors: Switch,
}

impl Formulas {
    /// No kind means a list.
    pub fn shape(&mut self, kind: Option<Kind>) -> u8 {
        match kind {
            Some(kind) => self.shapes.add(kind as u8, kind.name(), shape(kind)),
            None => self.shapes.add(LIST, "a list", "model_polyline(x, numbers, count) / 1e9"),
        }
    }

    pub fn has_polylines(&self) -> bool {
        [Kind::Polyline as u8, LIST].iter().any(|code| self.shapes.0.contains_key(code))
    }

    /// Its code is that of `Hedges::bits`.
    pub fn hedge(&mut self, hedge: Hedge) -> u8 {
        let formula = match hedge {
            Hedge::Not => "1 - y",
            Hedge::Very => "y * y",
            Hedge::Somewhat => "sqrt(y)",
            Hedge::Extremely => "y <= 0.5 ? 2 * y * y : 1 - 2 * (1 - y) * (1 - y)",
            Hedge::Seldom => "y <= 0.5 ? sqrt(y / 2) : 1 - sqrt((1 - y) / 2)",
            Hedge::Cubed => "y * y * y",
        };
        let rounded = match hedge {
            Hedge::Not => "(model_degree)(MODEL_ONE - degree)",
            Hedge::Very => "model_weigh(degree, degree)",
            _ => "model_round(model_hedge(kind, (double)degree / 1e9))",
        };
        self.rounded_hedges.add(hedge as u8 + 1, hedge.name(), rounded);
        self.hedges.add(hedge as u8 + 1, hedge.name(), formula)
    }

    pub fn has_hedges(&self) -> bool {
        !self.hedges.0.is_empty()
    }

    pub fn and(&mut self, and: TNorm) -> u8 {
        let formula = match and {
            TNorm::Min => "a < b ? a : b",
            TNorm::Product => "a * b",
            TNorm::BoundedDifference => "a > 0 && b > 0 && a + b > 1 ? a + b - 1 : 0",
            TNorm::DrasticProduct => "a >= 1 || b >= 1 ? (a < b ? a : b) : 0",
            TNorm::EinsteinProduct => "a * b / (2 - (a + b - a * b))",
            TNorm::HamacherProduct => "a > 0 && b > 0 ? a * b / (a + b - a * b) : 0",
            TNorm::NilpotentMin => "a + b > 1 ? (a < b ? a : b) : 0",
        };
        self.ands.add(and as u8, and.name(), formula)
    }

    pub fn or(&mut self, or: SNorm) -> u8 {
        let formula = match or {
            SNorm::Max => "a > b ? a : b",
            SNorm::ProbabilisticSum => "a + b - a * b",
            SNorm::BoundedSum => "a + b < 1 ? a + b : 1",
            SNorm::DrasticSum => "a == 0 || b == 0 ? (a > b ? a : b) : 1",
            SNorm::EinsteinSum => "(a + b) / (1 + a * b)",
            SNorm::HamacherSum => "a < 1 && b < 1 ? (a + b - 2 * a * b) / (1 - a * b) : 1",
            SNorm::NilpotentMax => "a + b < 1 ? (a > b ? a : b) : 1",
            SNorm::Sum => "a + b",
        };
        self.ors.add(or as u8, or.name(), formula)
    }

    /// The functions, as pieces of a template.
    pub fn text(&self) -> String {
        let shapes = if self.has_polylines() {
            let signature =
                "double model_shape(int kind, double x, const double *p, const double *numbers, model_index count)";
            self.shapes.text(signature, "    (void)p;\n")
        } else {
            self.shapes.text("double model_shape(int kind, double x, const double *p)", "")
        };
        let others = [
            (&self.hedges, "double model_hedge(int kind, double y)"),
            (&self.rounded_hedges, "model_degree model_hedge_degree(int kind, model_degree degree)"),
            (&self.ands, "double model_and(int kind, double a, double b)"),
            (&self.ors, "double model_or(int kind, double a, double b)"),
        ];
        shapes + &others.map(|(switch, signature)| switch.text(signature, "")).concat()
    }
}

fn shape(kind: Kind) -> &'static str {
    match kind {
        Kind::Triangle => "model_trapezoid(x, p[0], p[1], p[1], p[2])",
        Kind::Trapezoid => "model_trapezoid(x, p[0], p[1], p[2], p[3])",
        Kind::Rectangle => "p[0] <= x && x <= p[1]",
        Kind::Ramp => "(x - p[0]) / (p[1] - p[0])",
        Kind::Singleton => "x == p[0]",
        Kind::Polyline => "model_polyline(x, numbers, count)",
        Kind::Gaussian => "model_gaussian(x, p[0], p[1])",
        Kind::GaussianProduct => {
            "(x < p[0] ? model_gaussian(x, p[0], p[1]) : 1) * (x > p[2] ? model_gaussian(x, p[2], p[3]) : 1)"
        }
        Kind::Bell => "1 / (1 + pow(fabs((x - p[0]) / p[1]), 2 * p[2]))",
        Kind::Sigmoid => "model_sigmoid(x, p[0], p[1])",
        Kind::SigmoidDifference => "fabs(model_sigmoid(x, p[0], p[1]) - model_sigmoid(x, p[3], p[2]))",
        Kind::SigmoidProduct => "model_sigmoid(x, p[0], p[1]) * model_sigmoid(x, p[3], p[2])",
        Kind::SigmoidExcess => "model_sigmoid(x, p[0], p[1]) - model_sigmoid(x, p[3], p[2])",
        Kind::S => "model_spline(x, p[0], p[1])",
        Kind::Z => "model_spline(-x, -p[1], -p[0])",
        Kind::Pi => "model_spline(x, p[0], p[1]) * model_spline(-x, -p[3], -p[2])",
        Kind::Concave => "(p[0] < p[1]) == (x < p[1]) ? (p[1] - p[0]) / (2 * p[1] - p[0] - x) : 1",
        Kind::Cosine => {
            "fabs(x - p[0]) > fabs(p[1]) / 2 ? 0 : 0.5 * (1 + cos(2 / p[1] * 3.141592653589793 * (x - p[0])))"
        }
        Kind::Spike => "exp(-fabs(10 / p[1] * (x - p[0])))",
        Kind::Binary => "(p[1] > p[0] && x >= p[0]) || (p[1] < p[0] && x <= p[0])",
        Kind::Arc => "(x - p[0]) / (p[1] - p[0]) < 1 ? model_circle(1 - (x - p[0]) / (p[1] - p[0])) : 1",
        Kind::SemiEllipse => "model_circle(2 * (x - p[0]) / (p[1] - p[0]) - 1)",
    }
}
