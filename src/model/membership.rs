//! Fuzzy sets as they are written (`Membership`), and laid over a universe to be evaluated (`Curve`).

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use super::degree::round;
use super::{Element, Hedges, Linear, Shape, Universe, compare};
use crate::{Error, Result};

/// Degrees are in billionths.
#[derive(Clone, Debug, PartialEq)]
pub enum Membership {
    Listed(Arc<[u32]>),
    /// Keyed by element, not by index, so that it outlives an edit of its universe.
    Sparse(Arc<[(Element, u32)]>),
    Shape(Shape),
    /// A Sugeno term. In a fuzzy state it counts as the empty set.
    Linear(Arc<Linear>),
}

/// No membership holds a NaN.
impl Eq for Membership {}

impl Hash for Membership {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Listed(degrees) => degrees.hash(state),
            Self::Sparse(pairs) => pairs.iter().for_each(|(element, degree)| match element {
                Element::Number(x) => ((x + 0.0).to_bits(), degree).hash(state),
                Element::Name(name) => (name, degree).hash(state),
            }),
            Self::Shape(shape) => shape.parameters.iter().for_each(|x| (x + 0.0).to_bits().hash(state)),
            Self::Linear(linear) => (linear.constant + 0.0).to_bits().hash(state),
        }
    }
}

impl Membership {
    pub fn empty() -> Self {
        Self::Sparse(Arc::new([]))
    }

    /// Degrees for some elements, in any order.
    pub fn sparse(mut pairs: Vec<(Element, u32)>) -> Result<Self> {
        pairs.sort_by(|a, b| compare(&a.0, &b.0));
        match pairs.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(Error::invalid(format!("the element `{}` is given twice", pair[0].0))),
            None => Ok(Self::Sparse(pairs.into())),
        }
    }

    pub fn singleton(element: Element) -> Self {
        Self::Sparse(Arc::new([(element, super::ONE)]))
    }

    /// Whether this defines a set over `universe`.
    pub fn fits(&self, universe: &Universe) -> Result<()> {
        match self {
            Self::Listed(degrees) if degrees.len() != universe.len() => Err(Error::invalid(format!(
                "the list has {} degrees, but the universe has {} elements",
                degrees.len(),
                universe.len()
            ))),
            Self::Sparse(pairs) => match pairs.iter().find(|(element, _)| universe.index_of(element).is_none()) {
                Some((element, _)) => Err(Error::unknown_in_model("element", &element.to_string(), universe.names())),
                None => Ok(()),
            },
            Self::Shape(_) if !universe.is_numeric() => Err(Error::invalid("a shape needs a universe of numbers")),
            Self::Linear(_) if !universe.is_numeric() => {
                Err(Error::invalid("a Sugeno term needs a universe of numbers"))
            }
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Form {
    Listed(Arc<[u32]>),
    /// Sorted by index.
    Sparse(Vec<(usize, u32)>),
    Shape(Shape),
}

/// A possibly hedged set over its universe.
#[derive(Clone, Debug)]
pub struct Curve {
    pub universe: Arc<Universe>,
    pub hedges: Hedges,
    form: Form,
}

impl Curve {
    /// `membership` must fit `universe`.
    pub fn new(universe: &Arc<Universe>, membership: &Membership, hedges: Hedges) -> Self {
        let form = match membership {
            Membership::Listed(degrees) => Form::Listed(degrees.clone()),
            Membership::Sparse(pairs) => {
                let mut pairs: Vec<_> = pairs.iter().filter_map(|(e, d)| Some((universe.index_of(e)?, *d))).collect();
                pairs.sort_unstable();
                Form::Sparse(pairs)
            }
            Membership::Shape(shape) => Form::Shape(shape.clone()),
            Membership::Linear(_) => Form::Sparse(Vec::new()),
        };
        Self { universe: universe.clone(), hedges, form }
    }

    /// Whether the two are written alike over the same elements. Curves that are not may still have the same degrees.
    pub fn is_same(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || (Arc::ptr_eq(&self.universe, &other.universe) && self.hedges == other.hedges && self.form == other.form)
    }

    pub fn shape(&self) -> Option<&Shape> {
        if let Form::Shape(shape) = &self.form { Some(shape) } else { None }
    }

    fn unhedged(&self, index: usize) -> u32 {
        match &self.form {
            Form::Listed(degrees) => degrees[index],
            Form::Sparse(pairs) => pairs.binary_search_by_key(&index, |pair| pair.0).map_or(0, |i| pairs[i].1),
            Form::Shape(shape) => shape.at(self.universe.position(index)),
        }
    }

    /// The degree of one element.
    pub fn at(&self, index: usize) -> u32 {
        self.hedges.apply(self.unhedged(index))
    }

    /// The match with a crisp reading. A list is interpolated, and keeps its end degrees beyond its ends.
    pub fn at_reading(&self, x: f64) -> u32 {
        if let Form::Shape(shape) = &self.form {
            return self.hedges.apply(shape.at(x));
        }
        self.hedges.apply(round(self.interpolated(x)))
    }

    /// As [`Curve::at_reading`], in [0, 1] and without rounding.
    #[inline]
    pub fn unrounded(&self, x: f64) -> f64 {
        self.hedges.unrounded(self.shape().map_or_else(|| self.interpolated(x), |shape| shape.unrounded(x)))
    }

    fn interpolated(&self, x: f64) -> f64 {
        let universe = &self.universe;
        let rank = universe.rank(x);
        let (below, above) =
            (universe.ascending(rank.saturating_sub(1)), universe.ascending(rank.min(universe.len() - 1)));
        let (x0, x1) = (universe.position(below), universe.position(above));
        if below == above || x == x1 {
            return f64::from(self.unhedged(above)) / 1e9;
        }
        let (y0, y1) = (f64::from(self.unhedged(below)), f64::from(self.unhedged(above)));
        (y0 + (y1 - y0) * (x - x0) / (x1 - x0)) / 1e9
    }

    /// The degrees of a range of elements.
    pub fn sample(&self, range: Range<usize>) -> Vec<u32> {
        let mut out = vec![0; range.len()];
        match (&self.form, &*self.universe) {
            (Form::Listed(degrees), _) => out.copy_from_slice(&degrees[range]),
            (Form::Sparse(pairs), _) => {
                let from = pairs.partition_point(|pair| pair.0 < range.start);
                for (index, degree) in pairs[from..].iter().take_while(|pair| pair.0 < range.end) {
                    out[index - range.start] = *degree;
                }
            }
            (Form::Shape(shape), Universe::Range { grid, .. }) => shape.sample(*grid, range.start, &mut out),
            (Form::Shape(_), _) => out.iter_mut().zip(range).for_each(|(y, index)| *y = self.unhedged(index)),
        }
        self.hedges.apply_all(&mut out);
        out
    }

    pub fn degrees(&self) -> Vec<u32> {
        self.sample(0..self.universe.len())
    }

    /// The greatest degree of an element. For a shape it looks only beside the landmarks.
    pub fn height(&self) -> u32 {
        let last = self.universe.len() - 1;
        let greatest =
            |degrees: &mut dyn Iterator<Item = u32>| degrees.map(|d| self.hedges.apply(d)).max().unwrap_or(0);
        let shape = match &self.form {
            Form::Listed(degrees) => return greatest(&mut degrees.iter().copied()),
            Form::Sparse(pairs) => {
                return greatest(&mut pairs.iter().map(|pair| pair.1).chain((pairs.len() <= last).then_some(0)));
            }
            Form::Shape(shape) => shape,
        };
        self.beside_landmarks(shape).map(|index| self.at(index)).max().unwrap_or(0)
    }

    /// Whether it is 0 at every element even before rounding.
    pub fn is_void(&self) -> bool {
        let is_zero = |index: usize| self.unrounded(self.universe.position(index)) == 0.0;
        self.height() == 0 && self.shape().is_none_or(|shape| self.beside_landmarks(shape).all(is_zero))
    }

    /// The elements among which a shape has its greatest and its least degree.
    fn beside_landmarks(&self, shape: &Shape) -> impl Iterator<Item = usize> {
        let (universe, last) = (&self.universe, self.universe.len() - 1);
        let ranks =
            shape.landmarks().into_iter().map(|x| universe.rank(x)).flat_map(|r| [r.saturating_sub(1), r, r + 1]);
        ranks.chain([0, last]).map(move |rank| universe.ascending(rank.min(last)))
    }

    /// A range of elements outside which the degree is 0.
    pub fn support(&self) -> Range<usize> {
        match &self.form {
            _ if self.hedges.apply(0) != 0 => 0..self.universe.len(),
            Form::Listed(degrees) => 0..degrees.len(),
            Form::Sparse(pairs) => pairs.first().zip(pairs.last()).map_or(0..0, |(first, last)| first.0..last.0 + 1),
            Form::Shape(shape) => {
                let (low, high) = shape.support();
                self.universe.between(low, high)
            }
        }
    }
}
