//! The methods as the manual words them, with no care for speed. None of this is shared with the product.

use crate::model::Method;

/// An element's position, and its degree in billionths.
#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub degree: u64,
}

/// `None` for the empty set. The points may come in any order.
pub fn number(method: Method, mut points: Vec<Point>) -> Option<f64> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    let height = points.iter().map(|point| point.degree).max().filter(|height| *height > 0)?;
    let sum = |points: &[Point]| points.iter().map(|point| point.degree).sum::<u64>();
    let tops: Vec<f64> = points.iter().filter(|point| point.degree == height).map(|point| point.x).collect();
    Some(match method {
        // A weighted method meets a fuzzy set only as a start value, and then takes its centroid.
        Method::Centroid | Method::WeightedAverage | Method::WeightedSum => {
            points.iter().map(|point| point.x * point.degree as f64).sum::<f64>() / sum(&points) as f64
        }
        Method::Bisector => points[(0..points.len()).find(|&last| 2 * sum(&points[..=last]) >= sum(&points))?].x,
        Method::MeanOfMaxima => tops.iter().sum::<f64>() / tops.len() as f64,
        Method::SmallestOfMaxima => tops[0],
        Method::LargestOfMaxima => tops[tops.len() - 1],
        Method::MiddleOfFirstMaxima => {
            let from_first = points.iter().skip_while(|point| point.degree < height);
            let last = from_first.take_while(|point| point.degree == height).last()?;
            (tops[0] + last.x) / 2.0
        }
    })
}
