//! What Octave's toolkit needs of a FIS file, beyond what MATLAB does.

use super::controller::Controller;
use super::outline;
use super::terms::Terms;
use crate::formats::has_second_lobe;
use crate::model::{Kind, Method, Node, Number, Operators, SNorm, Shape, TNorm, Term};

/// How far a foot at the end of a range moves out, as a share of that range.
const FOOT: f64 = 1e-6;

/// Something in a file that Octave cannot run.
pub struct Lack {
    pub what: String,
    /// Whether the file for Octave has something else in its place.
    pub has_remedy: bool,
}

/// What Octave lacks of a controller with these terms and operators, and so many lines of rules.
pub fn lacks(controller: &Controller<'_>, kind: Terms, operators: Operators, lines: usize) -> Vec<Lack> {
    let mut lacks = Vec::new();
    let mut add = |what: String, has_remedy| lacks.push(Lack { what, has_remedy });
    let is_mamdani = kind == Terms::Sets;
    let has_or = controller.rules.iter().any(|(_, rule)| rule.condition.iter().any(|node| matches!(node, Node::Or(_))));
    // The drastic operators and the bisector of its version 0.4.6 give wrong numbers.
    for and in [operators.and, operators.implication] {
        if matches!(and, TNorm::NilpotentMin | TNorm::DrasticProduct) {
            add(format!("`{}`", and.name()), false);
        }
    }
    for or in operators.aggregation.into_iter().chain(has_or.then_some(operators.or)) {
        match or {
            SNorm::NilpotentMax | SNorm::DrasticSum => add(format!("`{}`", or.name()), false),
            SNorm::ProbabilisticSum => add("`probor`, which it calls `algebraic_sum`".into(), true),
            _ => {}
        }
    }
    if controller.outputs.iter().any(|&output| controller.settings(output).method == Method::Bisector) {
        add("`by bisector`".into(), false);
    }
    match lines {
        0 => add("a system without rules".into(), false),
        1 if is_mamdani => add("a system of one rule".into(), true),
        _ => {}
    }
    let mut used = Vec::from_iter(&controller.used);
    used.sort_unstable();
    for &(var, set) in used {
        if !is_mamdani && !controller.model.vars[var].is_input() {
            continue;
        }
        let Ok(shape) = outline::shape(&controller.model.curve(Term::plain(set))) else { continue };
        let (Number(low), Number(high)) = controller.range(var);
        if let Some((what, has_remedy)) = lack_of_shape(&shape, (low, high)) {
            add(format!("{what}, which `{}` has", controller.model.show_set_name(set)), has_remedy);
        }
    }
    lacks
}

fn lack_of_shape(shape: &Shape, range: (f64, f64)) -> Option<(&'static str, bool)> {
    let p = &*shape.parameters;
    match shape.kind {
        _ if let Some(corners) = outline::trapezoid(shape, 1.0) => {
            let [a, b, c, d] = feet_out(corners, range);
            (a == b || c == d).then_some(("a vertical edge", true))
        }
        Kind::Bell if p[2].fract() != 0.0 => Some(("a bell whose slope is no whole number", false)),
        Kind::Pi if p[0] >= p[1] || p[1] > p[2] || p[2] >= p[3] => Some(("a `pi` whose numbers do not rise", false)),
        Kind::S | Kind::Z if p[0] >= p[1] => Some(("a spline without width", false)),
        Kind::SigmoidDifference if has_second_lobe(shape, range) => Some(("a second hump of two sigmoids", false)),
        _ => None,
    }
}

/// A trapezoid without vertical edges at or beyond the ends of a range. Within the range it is the same.
pub fn feet_out([a, b, c, d]: [f64; 4], (low, high): (f64, f64)) -> [f64; 4] {
    let step = 10f64.powf(((high - low) * FOOT).log10().floor());
    // Fifteen digits drop what binary fractions add to a round number.
    let tidy = |x: f64| format!("{x:.14e}").parse().unwrap_or(x);
    let left = if a == b && b <= low { tidy(a - step).min(a.next_down()) } else { a };
    let right = if c == d && c >= high { tidy(d + step).max(d.next_up()) } else { d };
    [left, b, c, right]
}

/// A trapezoid without any vertical edge. Each foot moves by so little that no reading lies on its slope.
pub fn slanted([a, b, c, d]: [f64; 4]) -> [f64; 4] {
    // The neighbours of 0 itself are too small for some readers of numbers.
    const LEAST: f64 = 1e-300;
    let left = if a == b { a.next_down().min(a - LEAST) } else { a };
    let right = if c == d { d.next_up().max(d + LEAST) } else { d };
    [left, b, c, right]
}
