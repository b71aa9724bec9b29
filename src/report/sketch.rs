//! Small pictures and short texts of fuzzy sets.

use crate::{Degree, FuzzySet, Variable, printable};

/// Points in one outline.
const POINTS: usize = 101;
/// Bars in one text.
const BARS: usize = 16;

/// Shows the values of one variable in little room.
///
/// ```
/// let model = gradus::Model::load("examples/engine.rules")?;
/// let speed = model.variable("speed")?;
/// assert_eq!(gradus::report::Sketch::of(speed).text(&speed.set("low")?), "low");
/// # Ok::<(), gradus::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sketch {
    /// The sets by whose names values are shown.
    sets: Vec<(String, FuzzySet)>,
}

impl Sketch {
    /// For the values of this variable.
    pub fn of(variable: Variable<'_>) -> Self {
        let (model, universe) = (variable.model, variable.model.vars[variable.id].universe);
        let sets =
            model.fuzzy_sets_in(universe).map(|set| model.sets.name(set)).take(100_000 / variable.elements().len());
        Self { sets: sets.filter_map(|name| Some((printable(name), variable.set(name).ok()?))).collect() }
    }

    /// The name of the set that `state` is, if it is one.
    pub(crate) fn name(&self, state: &FuzzySet) -> Option<&str> {
        self.sets.iter().find(|(_, set)| set == state).map(|(name, _)| &**name)
    }

    /// A set's name, a few degrees, or else bars.
    pub fn text(&self, state: &FuzzySet) -> String {
        self.name(state).map_or_else(|| unnamed(state), String::from)
    }

    /// The outline of a value of `variable`, as an SVG path in a box of this size.
    pub fn path(variable: Variable<'_>, state: &FuzzySet, width: f32, height: f32) -> String {
        path(&outline(state, variable), width, height)
    }
}

/// A few degrees, or else bars.
pub(super) fn unnamed(state: &FuzzySet) -> String {
    let Some(degrees) = state.degrees() else { return state.to_string() };
    if degrees.iter().all(|degree| *degree == Degree::ZERO) {
        return "empty".into();
    }
    if degrees.len() <= 8 && degrees.iter().all(|degree| degree.billionths() % 1_000_000 == 0) {
        return degrees.iter().map(|degree| degree.to_string().replace("0.", ".")).collect::<Vec<_>>().join(" ");
    }
    let bars = degrees.len().min(BARS);
    let bar = |i: usize| {
        let height =
            degrees[i * degrees.len() / bars..(i + 1) * degrees.len() / bars].iter().max().map_or(0.0, |d| d.to_f64());
        ['_', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][(height * 8.0).ceil() as usize]
    };
    (0..bars).map(bar).collect()
}

/// Whether each element gets a bar. Names have no order to draw a line through, and nothing lies between the two
/// values of a Boolean variable.
pub(super) fn is_discrete(variable: Variable<'_>) -> bool {
    variable.range().is_none() || variable.elements().len() <= 2
}

/// Points of the unit square, from left to right. Where there are too many elements, each point is the highest of some.
fn outline(state: &FuzzySet, variable: Variable<'_>) -> Vec<[f32; 2]> {
    let (degrees, range) = (state.degrees().unwrap_or_default(), variable.range().unwrap_or((0.0, 1.0)));
    let scaled =
        |x: f64| if range.0 < range.1 { ((x - range.0) / (range.1 - range.0)).clamp(0.0, 1.0) as f32 } else { 0.5 };
    if let Some(x) = state.reading().map(scaled) {
        return vec![[x, 0.0], [x, 1.0], [x, 0.0]];
    }
    let count = degrees.len().min(POINTS);
    let height = |i: usize| {
        degrees[i * degrees.len() / count..(i + 1) * degrees.len() / count]
            .iter()
            .max()
            .map_or(0.0, |d| d.to_f64() as f32)
    };
    if is_discrete(variable) {
        let bar = |i: usize| {
            [(0.15, 0.0), (0.15, height(i)), (0.85, height(i)), (0.85, 0.0)]
                .map(|(x, y)| [(i as f32 + x) / count as f32, y])
        };
        return (0..count).flat_map(bar).collect();
    }
    let mut points: Vec<[f32; 2]> = (0..count).map(|i| [i as f32 / (count - 1) as f32, height(i)]).collect();
    if count == degrees.len() {
        points.iter_mut().zip(variable.elements()).for_each(|(point, element)| {
            if let crate::Element::Number(x) = element {
                point[0] = scaled(x)
            }
        });
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    }
    points
}

/// An outline as an SVG path in a box of this size, closed along its floor.
fn path(points: &[[f32; 2]], width: f32, height: f32) -> String {
    let floor = |point: Option<&[f32; 2]>| point.map(|point| [point[0], 0.0]);
    let corners = floor(points.first()).into_iter().chain(points.iter().copied()).chain(floor(points.last()));
    let corners: Vec<String> =
        corners.map(|[x, y]| format!("{:.1},{:.1}", x * width, (1.0 - y) * height).replace(".0", "")).collect();
    format!("M{}", corners.join(" "))
}
