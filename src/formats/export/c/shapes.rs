//! The formulas of the shapes, in C. A file gets only those that it uses. Each does its operations in the order of
//! `Shape::unrounded`, so that both round to the same billionth.

use std::collections::BTreeSet;

use crate::model::Kind;

/// The code of a set that is given as a list: pairs of a position and a degree in billionths.
pub const LIST: usize = 99;

const BASICS: &str = "
static model_degree model_round(double y)
{
    return y > 0 ? (model_degree)((y < 1 ? y : 1) * 1e9 + 0.5) : 0;
}

/* A weight of up to 1 is in billionths. A greater one counts on from there in steps of 0.00001. */
static model_degree model_weigh(model_degree degree, model_degree weight)
{
    unsigned long long whole = weight <= MODEL_ONE ? MODEL_ONE : 100000;
    unsigned long long steps = weight <= MODEL_ONE ? weight : weight - MODEL_ONE + whole;
    unsigned long long product = (degree * steps + whole / 2) / whole;
    return (model_degree)(product < MODEL_ONE ? product : MODEL_ONE);
}

static double model_hedge(int hedge, double y)
{
    switch (hedge) {
    case 1: return 1 - y;
    case 2: return y * y;
    case 3: return sqrt(y);
    case 4: return y <= 0.5 ? 2 * y * y : 1 - 2 * (1 - y) * (1 - y);
    case 5: return y <= 0.5 ? sqrt(y / 2) : 1 - sqrt((1 - y) / 2);
    default: return y * y * y;
    }
}
";

/// Each function that some formulas call, with its name.
const HELPERS: [(&str, &str); 6] = [
    (
        "model_trapezoid",
        "(double x, double a, double b, double c, double d)
{
    if (b <= x && x <= c) return 1;
    if (x <= a || x >= d) return 0;
    return x < b ? (x - a) / (b - a) : (d - x) / (d - c);
}",
    ),
    (
        "model_polyline",
        "(double x, const double *p, long count)
{
    double y = 0;
    long next = 0;
    while (next < count && p[next] < x) next += 2;
    if (next == count) return p[count - 1];
    if (p[next] != x) {
        if (next == 0) return p[1];
        return p[next - 1] + (p[next + 1] - p[next - 1]) * (x - p[next - 2]) / (p[next] - p[next - 2]);
    }
    for (; next < count && p[next] == x; next += 2) y = p[next + 1] > y ? p[next + 1] : y;
    return y;
}",
    ),
    (
        "model_gaussian",
        "(double x, double mean, double deviation)
{
    double z = (x - mean) / deviation;
    return exp(-0.5 * (z * z));
}",
    ),
    (
        "model_sigmoid",
        "(double x, double inflection, double slope)
{
    return 1 / (1 + exp(-slope * (x - inflection)));
}",
    ),
    (
        "model_spline",
        "(double x, double start, double end)
{
    double t;
    if (x >= end) return 1;
    if (x <= start) return 0;
    t = (x - start) / (end - start);
    return t <= 0.5 ? 2 * t * t : 1 - 2 * (1 - t) * (1 - t);
}",
    ),
    (
        "model_circle",
        "(double x)
{
    return 1 - x * x > 0 ? sqrt(1 - x * x) : 0;
}",
    ),
];

fn formula(kind: Kind) -> &'static str {
    match kind {
        Kind::Triangle => "model_trapezoid(x, p[0], p[1], p[1], p[2])",
        Kind::Trapezoid => "model_trapezoid(x, p[0], p[1], p[2], p[3])",
        Kind::Rectangle => "p[0] <= x && x <= p[1]",
        Kind::Ramp => "(x - p[0]) / (p[1] - p[0])",
        Kind::Singleton => "x == p[0]",
        Kind::Polyline => "model_polyline(x, p, (long)reader->count)",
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

/// `model_shape` for these kinds, of which `None` is a list, and the functions on degrees.
pub fn functions(kinds: &BTreeSet<Option<Kind>>) -> String {
    let case = |kind: &Option<Kind>| match *kind {
        Some(kind) => format!(
            "    case {}: /* {} */\n        y = {};\n        break;\n",
            kind as usize,
            kind.name(),
            formula(kind)
        ),
        None => {
            format!("    case {LIST}: /* a list */\n        y = {} / 1e9;\n        break;\n", formula(Kind::Polyline))
        }
    };
    let cases: String = kinds.iter().map(case).collect();
    let needed = HELPERS.iter().filter(|(name, _)| cases.contains(name));
    let helpers: String = needed.map(|(name, rest)| format!("\nstatic double {name}{rest}\n")).collect();
    format!(
        "{BASICS}{helpers}
static double model_shape(const model_reader *reader, double x)
{{
    const double *p = &model_numbers[reader->offset];
    double y = 0;
    switch (reader->kind) {{
{cases}    default:
        (void)p;
        (void)x;
    }}
    return y > 0 ? (y < 1 ? y : 1) * reader->height : 0;
}}
"
    )
}
