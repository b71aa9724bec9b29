//! The constants and linear terms of Sugeno systems.

use super::blame;
use super::system::{System, Term, Tool, Variable, find};
use crate::model::{Kind, Linear, Membership, Shape};
use crate::syntax::Cursor;
use crate::{Error, Result, printable};

pub fn constant(numbers: &[f64]) -> Result<Membership> {
    // MATLAB pads its parameters with zeros, and has also written a constant as a linear term without slopes.
    let is_zero = |numbers: &[f64]| numbers.iter().all(|x| *x == 0.0);
    let value = match numbers {
        [value, padding @ ..] if is_zero(padding) => value,
        [slopes @ .., value] if is_zero(slopes) => value,
        _ => return Err(Error::invalid(format!("a constant is one number, not {}", numbers.len()))),
    };
    Ok(Membership::Linear(Linear::new([], *value)?.into()))
}

/// A factor for each of `inputs`, and then the constant if it is not 0.
pub fn linear(numbers: &[f64], inputs: &[&str]) -> Result<Membership> {
    let (factors, constant) = match numbers.split_at_checked(inputs.len()) {
        Some((factors, [])) => (factors, 0.0),
        Some((factors, [constant, padding @ ..])) if padding.iter().all(|x| *x == 0.0) => (factors, *constant),
        _ => {
            let (wanted, found) = (inputs.len() + 1, numbers.len());
            let error = Error::invalid(format!("a linear term takes {wanted} numbers here, not {found}"));
            return Err(error.help("give a factor for each input, and then a constant"));
        }
    };
    let coefficients = inputs.iter().map(|input| input.to_string()).zip(factors.iter().copied());
    Ok(Membership::Linear(Linear::new(coefficients, constant)?.into()))
}

/// A formula, if it is linear.
fn formula(text: &str) -> Result<Membership> {
    let mut cursor = Cursor::new(text, 0);
    let linear = cursor.linear().map_err(Error::unplaced)?;
    if !cursor.at_end() {
        return Err(Error::unsupported(format!("this formula is not linear, from `{}` on", cursor.rest())));
    }
    Ok(Membership::Linear(linear.into()))
}

/// Whether a term is a formula in a variable called `x`.
fn reads_x(term: &Membership) -> bool {
    matches!(term, Membership::Linear(linear) if linear.coefficients.iter().any(|(input, _)| input == "x"))
}

/// A linear term whose inputs may be declared further down.
pub struct Pending {
    variable: usize,
    term: usize,
    numbers: Vec<f64>,
}

impl System<'_> {
    /// Stands in for the next term of a variable, until [`System::resolve_linear`].
    pub fn defer_linear(&mut self, variable: usize, numbers: Vec<f64>) -> Membership {
        self.pending.push(Pending { variable, term: self.variables[variable].terms.len(), numbers });
        Membership::Linear(Default::default())
    }

    /// A term that is written as a formula on `line`.
    pub fn formula(&mut self, line: usize, text: &str) -> Result<Membership> {
        let term = formula(text)?;
        if self.tool != Tool::JFuzzyLogic && reads_x(&term) {
            self.doubts
                .add(line, "`x` in this formula is read as the input, but fuzzylite reads it as the rule's strength");
        }
        Ok(term)
    }

    /// Gives the factors of the linear terms to the inputs, in the order of their declarations.
    pub fn resolve_linear(&mut self) -> Result<()> {
        let inputs: Vec<String> = self.variables.iter().filter(|v| !v.output).map(|v| v.name.clone()).collect();
        let inputs: Vec<&str> = inputs.iter().map(String::as_str).collect();
        for Pending { variable, term, numbers } in self.pending.drain(..) {
            let term = &mut self.variables[variable].terms[term];
            term.set = linear(&numbers, &inputs).map_err(|error| blame(self.source, term.line, error))?;
        }
        Ok(())
    }

    /// Leaves each weighted output with Sugeno terms only, and every other variable with none.
    pub fn sort_out_terms(&mut self) -> Result<()> {
        let inputs: Vec<String> = self.variables.iter().filter(|v| !v.output).map(|v| v.name.clone()).collect();
        for Variable { output, settings, terms, .. } in &mut self.variables {
            for term in terms {
                let set = if *output && settings.method.is_weighted() {
                    as_linear(term, &inputs)
                } else {
                    as_fuzzy(term, *output)
                };
                term.set = set.map_err(|error| blame(self.source, term.line, error))?;
            }
        }
        Ok(())
    }
}

fn as_linear(term: &Term, inputs: &[String]) -> Result<Membership> {
    let Membership::Linear(linear) = &term.set else {
        let error =
            Error::unsupported("a weighted method over fuzzy sets is Tsukamoto inference, which gradus does not have");
        return constant(&[term.singleton().ok_or(error.help("a Sugeno output has constants and linear terms"))?]);
    };
    let declared = |(name, factor): &(String, f64)| {
        Ok((printable(&inputs[find("input", name, inputs.iter().map(String::as_str))?]), *factor))
    };
    let coefficients = linear.coefficients.iter().map(declared).collect::<Result<Vec<_>>>()?;
    Ok(Membership::Linear(Linear::new(coefficients, linear.constant)?.into()))
}

fn as_fuzzy(term: &Term, is_output: bool) -> Result<Membership> {
    match &term.set {
        Membership::Linear(_) if is_output => Err(Error::unsupported(
            "a Sugeno term needs a weighted average or sum, but this output is defuzzified as a fuzzy set",
        )),
        // fuzzylite takes an input's constant for its degree everywhere.
        Membership::Linear(linear) => match linear.as_constant() {
            Some(degree) => Shape::new(Kind::Polyline, &[0.0, degree]).map(Membership::Shape),
            None => Err(Error::unsupported("an input's term is a formula, and gradus has only its named shapes")),
        },
        set => Ok(set.clone()),
    }
}
