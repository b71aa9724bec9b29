//! From a model's own forms back to statements as values.

use super::{Condition, Declaration, Edit, Goal, Property, Proposition, Question, Rule, Set, Universe, Value};
use crate::model::{self as own, Bound, Folded, Membership, Settings, Spacing, UniverseId};
use crate::{Degree, Element, Model, Result, RuleRef, Variable};

/// One universe of a model.
///
/// ```
/// let model = gradus::Model::load("examples/engine.rules")?;
/// let names: Vec<&str> = model.universe("rate")?.sets().map(|(name, _)| name).collect();
/// assert_eq!(names, ["negative", "zero", "positive"]);
/// # Ok::<(), gradus::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct UniverseRef<'a> {
    model: &'a Model,
    id: UniverseId,
}

impl<'a> UniverseRef<'a> {
    /// Its name.
    pub fn name(self) -> &'a str {
        self.model.universes.name(self.id)
    }

    /// Its elements, as they are declared.
    pub fn definition(self) -> Universe {
        let universe = &*self.model.universes[self.id];
        match *universe {
            own::Universe::Range { low, high, spacing: Spacing::Integers, .. } => Universe::Integers { low, high },
            own::Universe::Range { low, high, spacing: Spacing::Points, len, .. } => {
                Universe::Points { low, high, count: len }
            }
            own::Universe::Range { low, high, spacing: Spacing::LeftEdges, len, .. } => {
                Universe::LeftEdges { low, high, count: len }
            }
            own::Universe::Range { low, high, len, .. } => Universe::Midpoints { low, high, count: len },
            _ if universe.is_numeric() => {
                Universe::Numbers((0..universe.len()).map(|index| universe.position(index)).collect())
            }
            _ => Universe::Names(universe.names().map(String::from).collect()),
        }
    }

    /// Its sets, each with its name.
    pub fn sets(self) -> impl Iterator<Item = (&'a str, Set)> + use<'a> {
        self.model.sets_in(self.id).map(move |id| (self.model.sets.name(id), set(&self.model.sets[id])))
    }
}

impl Variable<'_> {
    /// How it is declared.
    pub fn declaration(self) -> Declaration {
        let own::Declaration { role, ref start, settings, .. } = self.model.vars[self.id];
        let Settings { method, operators, unrounded, interpolated, readable, default, hold, .. } = settings;
        let Settings { clamp, unbounded_below, unbounded_above, .. } = settings;
        let start = self.model.describe_value(start);
        Declaration {
            name: self.name().into(),
            universe: self.universe().into(),
            role,
            start,
            method,
            operators,
            unrounded,
            interpolated,
            readable,
            default,
            hold,
            clamp,
            unbounded_below,
            unbounded_above,
        }
    }
}

impl RuleRef<'_> {
    /// Its premises, conclusions and weight.
    pub fn definition(self) -> Rule {
        let condition = self.rule.fold(|node| match node {
            Folded::Is(premise) => Condition::Is(self.model.describe_proposition(premise)),
            Folded::And(operands) => Condition::And(operands),
            Folded::Or(operands) => Condition::Or(operands),
        });
        let conclusions = self.rule.conclusions.iter().map(|&p| self.model.describe_proposition(p)).collect();
        let (weight, boost) = (self.rule.weight.degree(), self.rule.weight.factor().max(1.0));
        Rule { name: self.name().into(), condition, conclusions, weight, boost }
    }
}

impl Model {
    /// The universes, in the order of their declarations.
    pub fn universes(&self) -> impl Iterator<Item = UniverseRef<'_>> {
        self.universes.ids().map(|id| UniverseRef { model: self, id })
    }

    /// The universe of this name.
    pub fn universe(&self, name: &str) -> Result<UniverseRef<'_>> {
        Ok(UniverseRef { model: self, id: self.universe_named(name)? })
    }

    /// All its statements, in an order in which [`Model::build`] makes the same model of them.
    pub fn statements(&self) -> impl Iterator<Item = Edit> {
        let universes = self.universes().flat_map(|universe| {
            let sets = universe.sets().map(move |(name, set)| Edit::set(universe.name(), name, set));
            std::iter::once(Edit::universe(universe.name(), universe.definition())).chain(sets)
        });
        universes
            .chain(self.variables().map(|variable| variable.declaration().into()))
            .chain(self.rules().map(|rule| rule.definition().into()))
            .chain(self.expects.iter().map(|question| Edit::Expect(self.describe_question(question))))
    }

    fn describe_value(&self, value: &own::Value) -> Value {
        match value {
            own::Value::Empty => Value::Empty,
            own::Value::Set(id) => Value::Named(self.sets.name(*id).into()),
            own::Value::Fuzzy(membership) => Value::Set(set(membership)),
            own::Value::Crisp(Element::Number(x)) => Value::Number(*x),
            own::Value::Crisp(Element::Name(name)) => Value::Element(name.to_string()),
        }
    }

    fn describe_proposition(&self, own::Proposition { var, term }: own::Proposition) -> Proposition {
        term.hedges
            .inside_out()
            .fold(Proposition::new(self.vars.name(var), self.sets.name(term.set)), Proposition::hedged)
    }

    pub(crate) fn describe_question(&self, question: &own::Question) -> Question {
        let goal = |condition: &own::Condition| match *condition {
            own::Condition::Equals(var, ref value) => {
                Goal::Equals(self.vars.name(var).into(), self.describe_value(value))
            }
            own::Condition::Number(var, Bound::AtLeast(x)) => Goal::NumberAtLeast(self.vars.name(var).into(), x),
            own::Condition::Number(var, Bound::AtMost(x)) => Goal::NumberAtMost(self.vars.name(var).into(), x),
            own::Condition::AtLeast(p, bound) => Goal::AtLeast(self.describe_proposition(p), Degree(bound)),
            own::Condition::AtMost(p, bound) => Goal::AtMost(self.describe_proposition(p), Degree(bound)),
        };
        let property = match &question.property {
            own::Property::Stable => Property::Stable,
            own::Property::Cycle(length) => Property::Cycle(length.clone()),
            own::Property::Reach(conditions) => Property::Reach(conditions.iter().map(goal).collect()),
        };
        Question { negated: question.negated, property }
    }
}

fn set(membership: &Membership) -> Set {
    match membership {
        Membership::Listed(degrees) => Set::Degrees(degrees.iter().map(|&degree| Degree(degree)).collect()),
        Membership::Sparse(pairs) => {
            Set::Sparse(pairs.iter().map(|(element, degree)| (element.clone(), Degree(*degree))).collect())
        }
        Membership::Shape(shape) => {
            Set::Shape { kind: shape.kind, parameters: shape.parameters.to_vec(), height: shape.height }
        }
        Membership::Linear(linear) => {
            Set::Linear { coefficients: linear.coefficients.clone(), constant: linear.constant }
        }
    }
}
