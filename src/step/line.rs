//! The number of an `interpolated` output, whose fuzzy set is a line through some corners.

use crate::model::{Method, ONE, round_one};

/// Areas that differ by less than this part of the whole are equal but for the noise of floating point.
const NOISE: f64 = 1e-12;
/// Maxima that are closer than this part of the range count as one.
const SAME_PLACE: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Corner {
    /// It lies at `part` of the way from this element to the next. That orders corners whose `x` rounds alike.
    element: usize,
    part: f64,
    x: f64,
    y: f64,
}

#[derive(Default)]
pub struct Line(Vec<Corner>);

impl Line {
    /// Makes it the line through these elements, which are in rising order.
    pub fn start(&mut self, positions: &[f64], degrees: &[f64]) {
        let corners = positions.iter().zip(degrees).enumerate();
        self.0.clear();
        self.0.extend(corners.map(|(element, (&x, &y))| Corner { element, part: 0.0, x, y }));
    }

    /// Adds a corner at `part` of the way from `element` to the next.
    pub fn add(&mut self, element: usize, part: f64, y: f64) {
        let (left, right) = (self.0[element].x, self.0[element + 1].x);
        self.0.push(Corner { element, part, x: left + (right - left) * part, y });
    }

    /// `None` if the line is 0 throughout.
    pub fn number(&mut self, method: Method) -> Option<f64> {
        let height = self.0.iter().map(|corner| corner.y).reduce(f64::max).filter(|height| *height > 0.0)?;
        self.0.sort_by(|a, b| a.element.cmp(&b.element).then(a.part.total_cmp(&b.part)));
        // The square of a faint degree would vanish.
        self.0.iter_mut().for_each(|corner| corner.y /= height);
        match method {
            _ if self.0.len() == 1 => Some(self.0[0].x),
            Method::Centroid => Some(self.centroid()),
            Method::Bisector => self.bisector(),
            _ => self.of_maxima(method),
        }
    }

    /// Each two neighbours, with the area under the line between them.
    fn trapezia(&self) -> impl Iterator<Item = (Corner, Corner, f64)> {
        self.0.array_windows().map(|&[a, b]| (a, b, (b.x - a.x) * (a.y + b.y) / 2.0))
    }

    fn centroid(&self) -> f64 {
        let (mut whole, mut moment) = (0.0, 0.0);
        for (a, b, area) in self.trapezia() {
            whole += area;
            moment += a.x * area + (b.x - a.x) * (b.x - a.x) * (a.y + 2.0 * b.y) / 6.0;
        }
        // What is left of two halves that cancel is noise, and would be printed as 1e-17.
        let reach = self.0[0].x.abs().max(self.0[self.0.len() - 1].x.abs());
        if moment.abs() < whole * reach * 1e-15 { 0.0 } else { moment / whole }
    }

    /// The first point that has half of the area to its left.
    fn bisector(&self) -> Option<f64> {
        let whole: f64 = self.trapezia().map(|(.., area)| area).sum();
        let mut rest = whole / 2.0;
        for (a, b, area) in self.trapezia() {
            if (area - rest).abs() <= whole * NOISE {
                return Some(b.x);
            }
            if area > rest {
                let degree_there = (a.y * a.y + 2.0 * rest * (b.y - a.y) / (b.x - a.x)).max(0.0).sqrt();
                return Some(a.x + 2.0 * rest / (a.y + degree_there));
            }
            rest -= area;
        }
        None
    }

    fn of_maxima(&mut self, method: Method) -> Option<f64> {
        let is_top = |corner: &Corner| round_one(corner.y) == ONE;
        let near = (self.0[self.0.len() - 1].x - self.0[0].x) * SAME_PLACE;
        self.0.dedup_by(|next, kept| is_top(next) && is_top(kept) && next.x - kept.x <= near);
        let mut tops = self.0.iter().filter(|corner| is_top(corner)).map(|corner| corner.x);
        match method {
            Method::SmallestOfMaxima => tops.next(),
            Method::LargestOfMaxima => tops.next_back(),
            Method::MiddleOfFirstMaxima => {
                let run = self.0.iter().skip_while(|corner| !is_top(corner)).take_while(|corner| is_top(corner));
                Some(tops.next()?.midpoint(run.last()?.x))
            }
            _ => Some(tops.clone().sum::<f64>() / tops.count() as f64),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Derivation, Model};

    #[test]
    fn each_method_gives_the_number_of_the_cut_line_in_any_order_of_elements() {
        // Cut at a half, the set is level up to 3, and falls to 0 at 4. Its area is 1.75.
        let cases = [
            ("centroid", 37.0 / 21.0),
            ("bisector", 1.75),
            ("mom", 5.0 / 3.0),
            ("som", 0.0),
            ("lom", 3.0),
            ("first_mom", 1.5),
        ];
        for (elements, (method, number)) in
            ["0..6 points 4", "{4, 0, 6, 2}"].into_iter().flat_map(|u| cases.map(|c| (u, c)))
        {
            let text = format!(
                "universe u = {elements}\nset u.a = trapezoid(0, 0, 2, 4)\ninput x : u = 3\n\
                 output y : u by {method} interpolated\nrule r: if x is a then y is a"
            );
            let found = Derivation::new(text.parse::<Model>().unwrap()).unwrap().number("y", 1).unwrap().unwrap();
            assert!((found - number).abs() < 1e-12, "{method} on {elements}: {found}");
        }
    }
}
