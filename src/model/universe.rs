//! Universes: the finite lists of elements that fuzzy sets range over.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::{Error, Result, limits};

/// One element of a universe.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Element {
    /// An element of a numeric universe.
    Number(f64),
    /// An element of a universe of listed names.
    Name(Arc<str>),
}

impl Element {
    /// A result with the digits that a stream prints.
    pub(crate) fn printed(&self) -> Self {
        match self {
            Self::Number(x) => Self::Number(crate::text::printed(*x)),
            Self::Name(_) => self.clone(),
        }
    }

    /// As `printed`, but with all its digits if it would otherwise look like `other`.
    pub(crate) fn printed_beside(&self, other: Option<&Self>) -> Self {
        let printed = self.printed();
        if other.is_some_and(|other| other.printed() == printed) { self.clone() } else { printed }
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(x) => Number(*x).fmt(f),
            Self::Name(name) => f.write_str(name),
        }
    }
}

/// Prints a float so that it reads back the same, with an exponent where digits would run long.
pub(crate) struct Number(pub f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => f.write_str("0"),
            1e-7..1e16 => write!(f, "{}", self.0),
            _ => write!(f, "{:e}", self.0),
        }
    }
}

/// How a range is divided.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spacing {
    Integers,
    Points,
    Midpoints,
    LeftEdges,
}

impl Spacing {
    /// Those that a count follows.
    pub const COUNTED: [Self; 3] = [Self::Points, Self::Midpoints, Self::LeftEdges];

    /// The word before the count. A range of integers has none.
    pub fn word(self) -> &'static str {
        ["", "points", "midpoints", "left_edges"][self as usize]
    }
}

/// Evenly spaced positions, as `(base + stride * i) / divisor`. For decimal ends all three are integers, so each
/// position is the float that its decimal reads as, and a reading or an edge at 0.3 meets the element 0.3.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    pub base: f64,
    pub stride: f64,
    pub divisor: f64,
}

impl Grid {
    #[inline(always)]
    pub fn position(self, index: usize) -> f64 {
        self.at(f64::from(index as i32))
    }

    /// The position of an index that may lie between two.
    #[inline(always)]
    pub fn at(self, index: f64) -> f64 {
        (self.base + self.stride * index) / self.divisor
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Universe {
    Range {
        low: f64,
        high: f64,
        spacing: Spacing,
        len: usize,
        grid: Grid,
    },
    /// `order` holds the indexes of the elements, sorted.
    Listed {
        elements: Vec<Element>,
        order: Vec<u32>,
    },
}

impl Universe {
    /// `count` is ignored for integers.
    pub fn range(low: f64, high: f64, spacing: Spacing, count: f64) -> Result<Self> {
        let integers = spacing == Spacing::Integers;
        if integers && (low.fract() != 0.0 || high.fract() != 0.0) {
            return Err(Error::invalid("a range without `points` needs whole numbers").help("add, say, `points 101`"));
        }
        if low > high || (low == high && !integers) {
            return Err(Error::invalid(format!("the range {}..{} is empty", Number(low), Number(high))));
        }
        let count = if integers { high - low + 1.0 } else { count };
        let least = if spacing == Spacing::Points { 2.0 } else { 1.0 };
        if count.fract() != 0.0 || count < least {
            return Err(Error::invalid(format!("the count of elements must be a whole number from {least}")));
        }
        if count > limits::ELEMENTS as f64 {
            let (count, limit) = (Number(count), limits::ELEMENTS);
            return Err(Error::limit(format!("{count} elements are past the limit of {limit} in a universe")));
        }
        let exact = |scale: &f64| [low, high].iter().all(|x| (x * scale).round() / scale == *x);
        let (from, to, scale) = match (0..16).map(|digits| 10f64.powi(digits)).find(exact) {
            Some(scale) => ((low * scale).round(), (high * scale).round(), scale),
            None => (low, high, 1.0),
        };
        let width = to - from;
        let grid = match spacing {
            Spacing::Integers => Grid { base: low, stride: 1.0, divisor: 1.0 },
            Spacing::Points => Grid { base: from * (count - 1.0), stride: width, divisor: (count - 1.0) * scale },
            Spacing::LeftEdges => Grid { base: from * count, stride: width, divisor: count * scale },
            Spacing::Midpoints => {
                Grid { base: 2.0 * count * from + width, stride: 2.0 * width, divisor: 2.0 * count * scale }
            }
        };
        if count > 1.0 && (high - low) / count < low.abs().max(high.abs()) * 1e-15 {
            return Err(Error::invalid("the elements of this range are too close together to tell apart"));
        }
        Ok(Self::Range { low, high, spacing, len: count as usize, grid })
    }

    /// The elements must be all numbers or all names.
    pub fn listed(elements: Vec<Element>) -> Result<Self> {
        if elements.is_empty() {
            return Err(Error::invalid("a universe needs at least one element"));
        }
        if elements.len() > limits::ELEMENTS {
            return Err(Error::limit(format!("the list is past the limit of {} elements", limits::ELEMENTS)));
        }
        let mut order: Vec<u32> = (0..elements.len() as u32).collect();
        order.sort_by(|&a, &b| compare(&elements[a as usize], &elements[b as usize]));
        if let Some(pair) = order.windows(2).find(|pair| elements[pair[0] as usize] == elements[pair[1] as usize]) {
            return Err(Error::invalid(format!("the element `{}` is listed twice", elements[pair[0] as usize])));
        }
        Ok(Self::Listed { elements, order })
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Range { len, .. } => *len,
            Self::Listed { elements, .. } => elements.len(),
        }
    }

    /// Whether the two have the same elements in the same order, however they are declared.
    pub fn has_elements_of(&self, other: &Self) -> bool {
        self == other || (self.len() == other.len() && (0..self.len()).all(|i| self.element(i) == other.element(i)))
    }

    pub fn is_numeric(&self) -> bool {
        !matches!(self, Self::Listed { elements, .. } if matches!(elements[0], Element::Name(_)))
    }

    pub fn element(&self, index: usize) -> Element {
        match self {
            Self::Range { grid, .. } => Element::Number(grid.position(index)),
            Self::Listed { elements, .. } => elements[index].clone(),
        }
    }

    /// The number of an element. A name stands at its index.
    pub fn position(&self, index: usize) -> f64 {
        match self.element(index) {
            Element::Number(x) => x,
            Element::Name(_) => index as f64,
        }
    }

    /// The index of the element that comes `rank`th by position.
    pub fn ascending(&self, rank: usize) -> usize {
        match self {
            Self::Listed { order, .. } if self.is_numeric() => order[rank] as usize,
            _ => rank,
        }
    }

    /// The ends of the declared range.
    pub fn bounds(&self) -> (f64, f64) {
        match self {
            Self::Range { low, high, .. } => (*low, *high),
            Self::Listed { .. } => (self.position(self.ascending(0)), self.position(self.ascending(self.len() - 1))),
        }
    }

    /// The middle of the range, or the middle one of the names.
    pub fn middle(&self) -> Element {
        let (low, high) = self.bounds();
        if self.is_numeric() { Element::Number(low.midpoint(high)) } else { self.element((self.len() - 1) / 2) }
    }

    /// How many elements lie below `x`.
    pub fn rank(&self, x: f64) -> usize {
        match self {
            Self::Range { grid, len, .. } => {
                let mut rank = (((x * grid.divisor - grid.base) / grid.stride) as usize).min(*len);
                while rank > 0 && grid.position(rank - 1) >= x {
                    rank -= 1;
                }
                while rank < *len && grid.position(rank) < x {
                    rank += 1;
                }
                rank
            }
            Self::Listed { order, .. } => order.partition_point(|&i| self.position(i as usize) < x),
        }
    }

    /// A range of indexes that holds every element in `[low, high]`.
    pub fn between(&self, low: f64, high: f64) -> Range<usize> {
        match self {
            Self::Range { len, .. } => self.rank(low)..(self.rank(high) + 1).min(*len),
            Self::Listed { .. } => 0..self.len(),
        }
    }

    pub fn index_of(&self, element: &Element) -> Option<usize> {
        match (self, element) {
            (Self::Listed { elements, order }, _) => {
                let rank = order.binary_search_by(|&i| compare(&elements[i as usize], element)).ok()?;
                Some(order[rank] as usize)
            }
            (Self::Range { len, grid, .. }, Element::Number(x)) => {
                Some(self.rank(*x)).filter(|&rank| rank < *len && grid.position(rank) == *x)
            }
            (Self::Range { .. }, Element::Name(_)) => None,
        }
    }

    /// The names of the elements, if they have any.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let elements = if let Self::Listed { elements, .. } = self { &elements[..] } else { &[] };
        elements.iter().filter_map(|e| if let Element::Name(name) = e { Some(&**name) } else { None })
    }
}

pub(crate) fn compare(a: &Element, b: &Element) -> std::cmp::Ordering {
    match (a, b) {
        // Adding zero turns -0 into 0.
        (Element::Number(a), Element::Number(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
        (Element::Name(a), Element::Name(b)) => a.cmp(b),
        (Element::Number(_), Element::Name(_)) => std::cmp::Ordering::Less,
        (Element::Name(_), Element::Number(_)) => std::cmp::Ordering::Greater,
    }
}
