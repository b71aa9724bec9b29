//! Sums such as `0.5 * food - (service + 1) / 4`, as Sugeno terms are written here and in other tools.

use super::cursor::Cursor;
use crate::model::Linear;
use crate::{Error, Result};

/// A part of a sum. It may name an input several times.
#[derive(Default)]
struct Part {
    coefficients: Vec<(String, f64)>,
    constant: f64,
}

impl Part {
    fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        self.coefficients.iter_mut().for_each(|(_, factor)| *factor = change(*factor));
        Self { constant: change(self.constant), ..self }
    }

    fn as_constant(&self) -> Option<f64> {
        self.coefficients.is_empty().then_some(self.constant)
    }
}

impl Cursor<'_> {
    pub fn linear(&mut self) -> Result<Linear> {
        let start = self.at;
        let Part { coefficients, constant } = self.sum(0)?;
        Linear::new(coefficients, constant).map_err(|error| self.since(start, error))
    }

    fn sum(&mut self, depth: usize) -> Result<Part> {
        let mut sum = self.product(depth)?;
        // A sign is read as part of what follows it.
        while matches!(self.peek(), Some(b'+' | b'-')) {
            let part = self.product(depth)?;
            sum.coefficients.extend(part.coefficients);
            sum.constant += part.constant;
        }
        Ok(sum)
    }

    fn product(&mut self, depth: usize) -> Result<Part> {
        let start = self.at;
        let mut product = self.factor(depth)?;
        while let Some(operator @ (b'*' | b'/' | b'^')) = self.peek() {
            self.advance(1);
            let factor = self.factor(depth)?;
            product = match (operator, product.as_constant(), factor.as_constant()) {
                (b'*', _, Some(x)) => product.map(|own| own * x),
                (b'*', Some(x), _) => factor.map(|own| own * x),
                (b'/', _, Some(0.0)) => return Err(self.since(start, Error::invalid("this divides by 0"))),
                (b'/', _, Some(x)) => product.map(|own| own / x),
                _ => return Err(self.since(start, not_linear())),
            };
        }
        Ok(product)
    }

    fn factor(&mut self, depth: usize) -> Result<Part> {
        let start = self.at;
        if self.eat("-") {
            return Ok(self.factor(self.deeper(depth)?)?.map(|x| -x));
        }
        if self.eat("+") {
            return self.factor(self.deeper(depth)?);
        }
        if self.eat("(") {
            let inner = self.sum(self.deeper(depth)?)?;
            return self.expect(")").map(|()| inner);
        }
        if self.numeral().is_some() {
            return Ok(Part { constant: self.number()?, ..Part::default() });
        }
        let input = self.name("a number or an input")?.into_owned();
        if self.peek() == Some(b'(') {
            return Err(self.since(start, not_linear()));
        }
        Ok(Part { coefficients: vec![(input, 1.0)], constant: 0.0 })
    }
}

fn not_linear() -> Error {
    Error::unsupported("this formula is not linear")
        .help("a Sugeno term is a constant or a sum such as `0.5 * x - 2 * y + 1`")
}
