//! From a fuzzy set to one number. Sums are of integers where they can be, so their order cannot matter.

use super::{Element, Method, Model, Universe, VarId};

impl Model {
    /// The number that stands for these degrees of `var`, or the first name of the greatest degree.
    #[inline(always)]
    pub(crate) fn crisp(&self, var: VarId, degrees: &[u32]) -> Option<Element> {
        let universe = self.universe_of(var);
        if universe.is_numeric() {
            return self.vars[var].settings.method.apply(universe, degrees).map(Element::Number);
        }
        Method::SmallestOfMaxima.apply(universe, degrees).map(|index| universe.element(index as usize))
    }

    /// What stands for the empty set.
    pub(crate) fn fallback(&self, var: VarId) -> Option<Element> {
        self.vars[var].settings.default.map(|x| Element::Number(self.clamped(var, x)))
    }
}

impl Method {
    /// `None` for the empty set. A weighted method meets a fuzzy set only as a start value.
    #[inline(always)]
    pub(crate) fn apply(self, universe: &Universe, degrees: &[u32]) -> Option<f64> {
        match self {
            Self::Centroid | Self::WeightedAverage | Self::WeightedSum => centroid(universe, degrees),
            Self::Bisector => bisector(universe, degrees),
            _ => self.of_maxima(universe, degrees),
        }
    }

    fn of_maxima(self, universe: &Universe, degrees: &[u32]) -> Option<f64> {
        let height = degrees.iter().copied().max().filter(|height| *height > 0)?;
        let is_top = |rank: &usize| degrees[universe.ascending(*rank)] == height;
        let position = |rank: usize| universe.position(universe.ascending(rank));
        let mut tops = (0..degrees.len()).filter(is_top);
        match self {
            Self::SmallestOfMaxima => tops.next().map(position),
            Self::LargestOfMaxima => tops.next_back().map(position),
            Self::MiddleOfFirstMaxima => {
                let first = tops.next()?;
                Some(position(first).midpoint(position((first..degrees.len()).take_while(is_top).last()?)))
            }
            _ => Some(tops.clone().map(position).sum::<f64>() / tops.count() as f64),
        }
    }
}

#[inline(always)]
fn centroid(universe: &Universe, degrees: &[u32]) -> Option<f64> {
    // Within a chunk of this length, no sum passes 2^64.
    const CHUNK: usize = 1 << 16;
    let (mut area, mut moment) = (0u64, 0u128);
    for (number, chunk) in degrees.chunks(CHUNK).enumerate() {
        let (mut sum, mut weighted) = (0u64, 0u64);
        for (index, &degree) in chunk.iter().enumerate() {
            sum += u64::from(degree);
            weighted += u64::from(index as u32) * u64::from(degree);
        }
        area += sum;
        moment += u128::from(weighted) + u128::from(sum) * (number * CHUNK) as u128;
    }
    let moment = u64::try_from(moment).map_or_else(|_| moment as f64, |moment| moment as f64);
    (area > 0).then(|| match universe {
        Universe::Range { grid, .. } => grid.at(moment / area as f64),
        Universe::Listed { .. } => {
            degrees.iter().enumerate().map(|(i, &degree)| universe.position(i) * f64::from(degree)).sum::<f64>()
                / area as f64
        }
    })
}

/// The first element at which the running sum reaches half of the whole.
fn bisector(universe: &Universe, degrees: &[u32]) -> Option<f64> {
    let (area, mut sum) = (degrees.iter().map(|&degree| u64::from(degree)).sum::<u64>(), 0);
    let index = (0..degrees.len()).map(|rank| universe.ascending(rank)).find(|&index| {
        sum += u64::from(degrees[index]);
        sum > 0 && 2 * sum >= area
    });
    index.map(|index| universe.position(index))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Element, Spacing};

    #[test]
    fn each_method_gives_its_textbook_number_in_any_order_of_elements() {
        let range = Universe::range(0.0, 50.0, Spacing::Points, 6.0).unwrap();
        let listed = Universe::listed([50.0, 40.0, 30.0, 20.0, 10.0, 0.0].map(Element::Number).into()).unwrap();
        let cases = [
            ("centroid", 160.0 / 7.0),
            ("bisector", 20.0),
            ("mom", 80.0 / 3.0),
            ("som", 10.0),
            ("lom", 50.0),
            ("first_mom", 15.0),
        ];
        for (name, number) in cases {
            let method = Method::named(name).unwrap();
            assert_eq!(
                method.apply(&range, &[1, 2, 2, 0, 0, 2]).map(|x| (x * 1e6).round()),
                Some((number * 1e6f64).round())
            );
            assert_eq!(
                method.apply(&listed, &[2, 0, 0, 2, 2, 1]).map(|x| x as f32),
                method.apply(&range, &[1, 2, 2, 0, 0, 2]).map(|x| x as f32)
            );
            assert_eq!(method.apply(&range, &[0; 6]), None);
        }
    }
}
