//! How two derivations differ, step by step.

use std::collections::BTreeSet;

use super::Pair;
use crate::model::{Declaration, Question, Tolerance, Universe, VarId, compare};
use crate::{Degree, Derivation, Difference, Element, Ending, FuzzySet, Model, Result, Role};

/// What is compared.
pub struct Subjects<'a> {
    /// The variables that may differ, in the order of their declarations.
    pub variables: Vec<&'a str>,
    /// The `expect`s of either model that both can be asked, in their standard spelling and as each reads them.
    pub questions: Vec<(String, Pair<Question>)>,
    /// How far an output's numbers may be apart. Above 0, its fuzzy set does not count.
    distance: f64,
    /// Whether a model has no output, so that each of its vars gives a result.
    are_vars_results: Pair<bool>,
}

/// What differs between two derivations.
pub struct Comparison {
    pub expects: Vec<(String, Pair<Option<bool>>)>,
    /// The earliest first.
    pub variables: Vec<Difference>,
    /// Whether all steps were compared and all questions decided, so that nothing else differs.
    pub is_whole: bool,
}

impl Comparison {
    pub fn has_difference(&self) -> bool {
        !self.variables.is_empty() || self.expects.iter().any(|(_, holds)| holds.both().is_some())
    }
}

impl<'a> Subjects<'a> {
    pub fn new(models: Pair<&'a Model>, suspects: &BTreeSet<&str>, distance: f64) -> Self {
        let texts: BTreeSet<String> = models.each().flat_map(Model::expectations).collect();
        let read = |text: String| {
            let questions = models.map(|model| model.question(&text)).ok().ok()?;
            Some((text, questions))
        };
        let variables = models.names().filter(|name| suspects.contains(name)).collect();
        let are_vars_results = models.map(|model| model.vars_with_role(Role::Output).is_empty());
        Self { variables, questions: texts.into_iter().filter_map(read).collect(), distance, are_vars_results }
    }

    /// Whether no variable may differ, and so no answer either.
    pub fn is_empty(&self) -> bool {
        self.variables.is_empty()
    }

    /// Those that count where both models are given readings. An input does not, since it is the reading. With a
    /// tolerance, nor does a var that an output depends on: the output's number says whether that matters.
    pub fn at_readings(mut self, models: Pair<&Model>) -> Self {
        let mut left_out = BTreeSet::new();
        for model in models.each() {
            let mut vars = model.vars_with_role(Role::Input);
            if self.distance > 0.0 {
                let behind_outputs = model.with_sources(model.vars_with_role(Role::Output));
                vars.extend(behind_outputs.into_iter().filter(|&var| model.vars[var].role == Role::Var));
            }
            left_out.extend(vars.into_iter().map(|var| model.vars.name(var)));
        }
        // One that only one model has differs whatever the readings are.
        let is_shared = |name: &str| models.each().all(|model| model.vars.find(name).is_some());
        self.variables.retain(|name| !left_out.contains(name) && is_shared(name));
        self
    }

    /// How far two results of `var`, which is a variable of `model`, may be apart.
    pub fn tolerance(&self, model: &Model, var: VarId) -> Tolerance {
        Tolerance::of(model, var).at_least(self.distance)
    }

    pub fn compare(&self, derivations: &mut Pair<Derivation>) -> Result<Comparison> {
        let have_closed = derivations.as_ref().each().all(|derivation| derivation.ending() == Ending::Loop);
        let mut comparison = Comparison { expects: Vec::new(), variables: Vec::new(), is_whole: have_closed };
        for (text, questions) in &self.questions {
            let answers = derivations.as_mut().with(questions.as_ref(), Derivation::answer).ok()?;
            let holds = answers.map(|answer| answer.holds);
            comparison.is_whole &= holds.both().is_some();
            if !holds.is_same() {
                comparison.expects.push((text.clone(), holds));
            }
        }
        for &name in &self.variables {
            let Some(vars) = derivations.as_ref().map(|derivation| derivation.model.vars.find(name)).both() else {
                comparison.variables.push(Difference { variable: name.into(), step: 0 });
                continue;
            };
            let is_partial = |derivation: &Derivation, var: VarId| {
                derivation.own_span(var).is_partial || derivation.span([var], 0).is_partial
            };
            comparison.is_whole &= !derivations.as_ref().with(vars, is_partial).any();
            if let Some(step) = self.first_difference(derivations, vars)? {
                comparison.variables.push(Difference { variable: name.into(), step });
            }
        }
        comparison.variables.sort_by_key(|difference| difference.step);
        Ok(comparison)
    }

    /// The first step at which a variable's fuzzy set or a result's number differs.
    fn first_difference(&self, derivations: &mut Pair<Derivation>, vars: Pair<VarId>) -> Result<Option<usize>> {
        let declared = derivations.as_ref().with(vars, |derivation, var| &derivation.model.vars[var]);
        let are_outputs = declared.each().all(|declared| declared.role == Role::Output);
        let is_result =
            |own: &Declaration, are_vars_so| own.role == Role::Output || (are_vars_so && own.role == Role::Var);
        let are_results = declared.with(self.are_vars_results, is_result).each().all(|is_so| is_so);
        let has_sugeno = declared.each().any(|declared| declared.settings.method.is_weighted());
        let mut of_number = None;
        // Equal fuzzy sets of a var can still give other results, as where its names are in another order.
        if are_results {
            let tolerance = self.tolerance(&derivations.old.model, vars.old);
            let numbers = derivations.as_mut().with(vars, Derivation::numbers).ok()?;
            of_number = numbers.old.first_difference(&numbers.new, tolerance);
            // With a tolerance only the number counts, and a Sugeno output has nothing else.
            if (are_outputs && self.distance > 0.0) || has_sugeno {
                return Ok(of_number);
            }
        }
        let spans = derivations.as_ref().with(vars, |derivation, var| derivation.span([var], 0));
        let known = derivations.as_ref().map(Derivation::known_end);
        let end = spans.old.common_end(spans.new).min(known.old).min(known.new);
        let universes = derivations.as_ref().with(vars, |derivation, var| derivation.model.universe_of(var).clone());
        let has_same_elements = universes.old.has_elements_of(&universes.new);
        for step in 0..end.min(of_number.unwrap_or(usize::MAX)) {
            derivations.old.cancel().check()?;
            let sets = derivations.as_mut().with(vars, |derivation, var| derivation.state_of(var, step)).ok()?;
            let is_same = match has_same_elements {
                true => sets.is_same(),
                false => sets.with(universes.as_ref(), |set, universe| members(set, universe)).is_same(),
            };
            if !is_same {
                return Ok(Some(step));
            }
        }
        Ok(of_number)
    }
}

/// A value in a form that does not depend on its universe.
fn members(set: FuzzySet, universe: &Universe) -> Vec<(Element, Degree)> {
    let degrees = match set {
        FuzzySet::Reading(x) => return vec![(Element::Number(x), Degree::ONE)],
        FuzzySet::Degrees(degrees) => degrees,
    };
    let members = (0..).zip(degrees).filter(|member| member.1 > Degree::ZERO);
    let mut members: Vec<_> = members.map(|(index, degree)| (universe.element(index), degree)).collect();
    members.sort_by(|a, b| compare(&a.0, &b.0));
    members
}
