//! Other tools' files, and what their readers and writers both have to know.

pub mod export;
pub mod import;

use crate::model::{Kind, SNorm, Shape, TNorm};

/// A comment in an output of an exported FIS file. FIS has no defaults, and this tells an import that MATLAB's is meant.
const MIDDLE_DEFAULT: &str = "% Where no rule fires, the result is the middle of the range.";

/// The `OR` that jFuzzyLogic takes with an `AND`. It is the dual, with one exception.
fn or_beside(and: TNorm) -> SNorm {
    if and == TNorm::HamacherProduct { SNorm::EinsteinSum } else { and.dual() }
}

fn and_beside(or: SNorm) -> Option<TNorm> {
    if or == SNorm::EinsteinSum { Some(TNorm::HamacherProduct) } else { or.dual() }
}
/// Whether the second of two sigmoids is noticeably the greater somewhere in a range. Tools differ about that part.
fn has_second_lobe(difference: &Shape, (low, high): (f64, f64)) -> bool {
    let excess = Shape { kind: Kind::SigmoidExcess, ..difference.clone() };
    let mut places = difference.landmarks().into_iter().map(|x| x.clamp(low, high)).chain([low, high]);
    places.any(|x| difference.unrounded(x) - excess.unrounded(x) > 1e-6)
}
