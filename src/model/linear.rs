//! The terms of a Sugeno output: a constant, or a linear function of the inputs.

use crate::{Error, Result, limits};

/// It holds its inputs by name, since sets are declared before variables. They are checked once a rule concludes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Linear {
    /// Each input once, with a factor other than 0.
    pub coefficients: Vec<(String, f64)>,
    pub constant: f64,
}

impl Linear {
    /// An input may be named several times.
    pub fn new(coefficients: impl IntoIterator<Item = (String, f64)>, constant: f64) -> Result<Self> {
        let (mut merged, mut places) = (Vec::<(String, f64)>::new(), std::collections::HashMap::new());
        for (input, factor) in coefficients {
            let place = *places.entry(input.clone()).or_insert(merged.len());
            match merged.get_mut(place) {
                Some(known) => known.1 += factor,
                None => merged.push((input, factor)),
            }
        }
        merged.retain(|(_, factor)| *factor != 0.0);
        if !merged.iter().map(|(_, factor)| factor).chain([&constant]).all(|x| x.abs() <= limits::MAGNITUDE) {
            return Err(Error::limit(format!("a term needs numbers within the limit of {:e}", limits::MAGNITUDE)));
        }
        Ok(Self { coefficients: merged, constant })
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.coefficients.is_empty().then_some(self.constant)
    }
}
