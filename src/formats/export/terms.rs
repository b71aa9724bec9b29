//! A variable's sets as the terms of another tool.

use std::collections::HashSet;
use std::sync::Arc;

use super::controller::Controller;
use super::names::Scope;
use super::{Target, outline};
use crate::model::{Hedges, Linear, Method, Number, Rule, SNorm, SetId, Shape, Term, VarId, Weight};
use crate::{Error, Result};

/// A set as another tool has it.
pub enum Definition {
    Shape(Shape),
    Linear(Arc<Linear>),
}

/// What an output's terms are.
#[derive(Clone, Copy, PartialEq)]
pub enum Terms {
    Sets,
    /// Sugeno terms, or singletons under a centroid, which are the same to other tools.
    Points,
}

/// A term under its exported name, as the format writes it.
pub struct Written {
    pub name: String,
    pub text: String,
}

impl Controller<'_> {
    /// What the terms of an output are.
    pub fn kind(&self, output: VarId) -> Terms {
        let (model, method) = (self.model, self.settings(output).method);
        let mut concluded = HashSet::new();
        let is_point = |(_, rule, term): (_, &Rule, Term)| {
            rule.weight <= Weight::ONE && (!concluded.insert(term) || outline::point(&model.curve(term)).is_some())
        };
        let is_plain = model.conclusions_about(output).all(|(_, _, term)| term.hedges == Hedges::NONE);
        let is_sum = method == Method::Centroid && !self.settings(output).interpolated;
        let are_singletons = is_sum && is_plain && model.conclusions_about(output).all(is_point);
        if method.is_weighted() || (are_singletons && !concluded.is_empty()) { Terms::Points } else { Terms::Sets }
    }

    /// For a tool that always sums the weights of points.
    pub fn check_summed(&self, output: VarId) -> Result<()> {
        let (model, settings, mut seen) = (self.model, self.settings(output), HashSet::new());
        // A linear term can take the value of any other.
        let mut is_apart = |term: Term| {
            let value = model.linear(term.set).map_or_else(|| outline::point(&model.curve(term)), Linear::as_constant);
            value.is_some_and(|x| seen.insert((x + 0.0).to_bits()))
        };
        let is_alone = model.conclusions_about(output).nth(1).is_none();
        if settings.aggregation() == SNorm::Sum
            || is_alone
            || model.conclusions_about(output).all(|(.., term)| is_apart(term))
        {
            return Ok(());
        }
        let (name, aggregation) = (self.own_name(output), settings.aggregation().name());
        let error = self.refuse(format!("`{aggregation}` over the rules that conclude one value of `{name}`"));
        Err(error.help("its tool sums them; declare the output with `aggregation sum`, or export to FCL or C"))
    }

    fn definition(&self, var: VarId, set: SetId, kind: Terms) -> Result<Definition> {
        let (model, curve) = (self.model, self.model.curve(Term::plain(set)));
        let is_output = !model.vars[var].is_input();
        match (model.linear(set), kind) {
            (Some(linear), Terms::Points)
                if model.inputs_of(linear).all(|(input, _)| self.inputs.contains(&input))
                    && model.inputs_of(linear).count() == linear.coefficients.len() =>
            {
                Ok(Definition::Linear(linear.clone().into()))
            }
            (Some(_), _) => Err(Error::unsupported("a Sugeno term")),
            (None, Terms::Points) => match outline::point(&curve) {
                Some(x) => Ok(Definition::Linear(Linear::new([], x)?.into())),
                None => Err(Error::unsupported("a set beside singletons")),
            },
            (None, Terms::Sets)
                if is_output && curve.shape().is_some_and(|shape| shape.support().0 == shape.support().1) =>
            {
                Err(Error::unsupported("a singleton that is not simply weighed"))
            }
            (None, Terms::Sets) => outline::shape(&curve).map(Definition::Shape),
        }
    }

    /// Names and writes the terms of a variable. `write` fails with what the format lacks, and then a term that no
    /// rule names is left out.
    pub fn terms(
        &mut self,
        var: VarId,
        kind: Terms,
        write: impl Fn(&Self, &Definition) -> Result<String>,
    ) -> Result<Vec<Written>> {
        let (model, mut written) = (self.model, Vec::new());
        let sets = model.sets_in(model.vars[var].universe);
        // A set's name that Octave splits would keep it from reading a file that is otherwise as good for both.
        let spelling = if self.target == Target::Fis { Target::Octave } else { self.target };
        let mut scope = Scope::new(spelling, sets.clone().map(|set| model.sets.name(set)));
        for set in sets {
            match self.definition(var, set, kind).and_then(|definition| write(self, &definition)) {
                Ok(text) => {
                    let name = self.rename(&mut scope, model.sets.name(set), model.sets.line(set));
                    self.terms.insert((var, set), (written.len(), name.clone()));
                    written.push(Written { name, text });
                }
                Err(error) if self.used.contains(&(var, set)) => {
                    return Err(self.refuse(format!("`{}`: {}", model.show_set_name(set), error.brief())));
                }
                Err(_) => {}
            }
        }
        Ok(written)
    }
}

pub fn spaced(numbers: impl IntoIterator<Item = f64>) -> String {
    numbers.into_iter().map(|x| Number(x).to_string()).collect::<Vec<_>>().join(" ")
}

/// What a format lacks, for a shape that it has no name for.
pub fn no_such_shape(shape: &Shape) -> Error {
    let height = if shape.height == 1.0 { String::new() } else { format!(" of height {}", Number(shape.height)) };
    Error::unsupported(format!("it has no such `{}`{height}", shape.kind.name()))
}
