//! The definition of an `interpolated` output's number.

use crate::Model;
use crate::model::{Method, Term, VarId};

/// Each corner's position and degree, from left to right. `fired` has each rule's term and strength.
fn corners(model: &Model, var: VarId, fired: &[(Term, f64)]) -> Vec<(f64, f64)> {
    let universe = model.universe_of(var);
    let xs: Vec<f64> = (0..universe.len()).map(|rank| universe.position(universe.ascending(rank))).collect();
    let level = |term: Term| fired.iter().filter(|own| own.0 == term).fold(0.0, |level, own| own.1.max(level));
    let at = |term: Term, x: f64| model.curve(term).unrounded(x);
    let mut corners = Vec::new();
    for (place, &left) in xs.iter().enumerate() {
        let right = xs[(place + 1).min(xs.len() - 1)];
        let ends = |term: Term| (at(term, left), at(term, right));
        let cut = |&(term, _): &(Term, f64)| {
            let ((a, b), level) = (ends(term), level(term));
            ((a >= level) != (b >= level)).then(|| ((level - a) / (b - a), level))
        };
        let mut cuts: Vec<(f64, f64)> = std::iter::once((0.0, 0.0)).chain(fired.iter().filter_map(cut)).collect();
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (part, least) in cuts {
            let degree =
                |&(term, strength): &(Term, f64)| strength.min(ends(term).0 + (ends(term).1 - ends(term).0) * part);
            corners.push((left + (right - left) * part, fired.iter().map(degree).fold(least, f64::max)));
        }
    }
    corners
}

pub fn number(model: &Model, var: VarId, fired: &[(Term, f64)]) -> Option<f64> {
    let corners = corners(model, var, fired);
    let height = corners.iter().map(|corner| corner.1).reduce(f64::max).filter(|height| *height > 0.0)?;
    let (low, high) = (corners[0].0, corners[corners.len() - 1].0);
    // Simpson's rule is exact for the product of two straight lines.
    let integral = |end: f64, factor: &dyn Fn(f64) -> f64| -> f64 {
        let piece = |&[(x0, y0), (x1, y1)]: &[(f64, f64); 2]| {
            let (to, at) = (x1.min(end), |x: f64| factor(x) * (y0 + (y1 - y0) * ((x - x0) / (x1 - x0))) / height);
            if to > x0 { (to - x0) * (at(x0) + 4.0 * at(x0.midpoint(to)) + at(to)) / 6.0 } else { 0.0 }
        };
        corners.array_windows().map(piece).sum()
    };
    let share = |end: f64| integral(end, &|_| 1.0) / integral(high, &|_| 1.0);
    let is_top = |corner: &&(f64, f64)| corner.1 / height > 1.0 - 5e-10;
    let mut tops: Vec<f64> = corners.iter().filter(is_top).map(|corner| corner.0).collect();
    tops.dedup_by(|next, kept| *next - *kept <= (high - low) * 1e-9);
    Some(match model.vars[var].settings.method {
        _ if low == high => low,
        Method::Centroid => integral(high, &|x| x) / integral(high, &|_| 1.0),
        Method::Bisector => {
            let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
                middle if share(middle) < 0.5 => (middle, high),
                middle => (low, middle),
            };
            let at_corner = corners.iter().map(|corner| corner.0).find(|&x| (share(x) - 0.5).abs() <= 1e-12);
            at_corner.unwrap_or_else(|| (0..60).fold((low, high), halve).0)
        }
        Method::SmallestOfMaxima => tops[0],
        Method::LargestOfMaxima => tops[tops.len() - 1],
        Method::MiddleOfFirstMaxima => {
            tops[0].midpoint(corners.iter().skip_while(|corner| !is_top(corner)).take_while(is_top).last()?.0)
        }
        _ => tops.iter().sum::<f64>() / tops.len() as f64,
    })
}
