//! From statements as values to the model's own forms. It refuses whatever the `.rules` language could not say, so
//! that every model can be saved.

use std::borrow::{Borrow, Cow};

use super::{Condition, Declaration, Edit, Goal, Property, Proposition, Question, Rule, Set, Universe, Value};
use crate::model::{
    self as own, Bound, Change, Hedges, Linear, Membership, Node, Shape, Spacing, Statement, Term, UniverseId, Weight,
};
use crate::{Element, Error, Model, Result, Role, limits};

impl Model {
    /// The model that these statements make, in this order.
    pub fn build(statements: impl IntoIterator<Item = impl Borrow<Edit>>) -> Result<Self> {
        let mut model = Self::default();
        for statement in statements {
            model.declare(model.resolve(statement.borrow())?, 0)?;
        }
        Ok(model)
    }

    /// Applies edits: all of them, or none if one is refused.
    pub fn apply(&mut self, edits: impl IntoIterator<Item = impl Borrow<Edit>>) -> Result<()> {
        let undo = self.stage_each(edits, |model, edit| model.resolve(edit.borrow()), |error, _| error)?;
        self.check_fit(&undo).inspect_err(|_| drop(self.revert(undo)))
    }

    pub(crate) fn resolve(&self, edit: &Edit) -> Result<Statement<'static>> {
        let only = |change: Change| Statement::Changes(vec![change]);
        Ok(match edit {
            Edit::Universe { name, elements } => Statement::Universe(new_name(name)?, universe(elements)?),
            Edit::Set { universe, name, set } => {
                let universe = self.universe_named(universe)?;
                Statement::Set(universe, new_name(name)?, self.resolve_set(universe, set)?)
            }
            Edit::Variable(declared) => Statement::Var(new_name(&declared.name)?, self.resolve_declaration(declared)?),
            Edit::Rule(rule) => Statement::Rule(new_name(&rule.name)?, self.resolve_rule(rule)?),
            Edit::Expect(question) => Statement::Expect(self.resolve_question(question)?),
            Edit::Init { variable, value } => {
                let var = self.var_named(variable)?;
                let start = self.resolve_value(self.vars[var].universe, value)?;
                only(Change::Var(var, Some(own::Declaration { start, ..self.vars[var] })))
            }
            Edit::DropUniverse(name) => only(Change::Universe(self.universe_named(name)?, None)),
            Edit::DropSet { universe, name } => {
                only(Change::Set(self.set_named(self.universe_named(universe)?, name)?, None))
            }
            Edit::DropVariable(name) => only(Change::Var(self.var_named(name)?, None)),
            Edit::DropRule(name) => only(Change::Rule(self.rule_named(name)?, None)),
            Edit::DropExpect(question) => only(self.without_expect(&self.resolve_question(question)?)?),
        })
    }

    fn resolve_set(&self, universe: UniverseId, set: &Set) -> Result<Membership> {
        let membership = match set {
            Set::Degrees(degrees) => Membership::Listed(degrees.iter().map(|degree| degree.0).collect()),
            Set::Sparse(pairs) => {
                for (element, _) in pairs {
                    if let Element::Number(x) = element {
                        number(*x)?;
                    }
                }
                Membership::sparse(pairs.iter().map(|(element, degree)| (element.clone(), degree.0)).collect())?
            }
            Set::Shape { kind, parameters, height } => Membership::Shape(Shape::of(*kind, parameters, *height)?),
            Set::Linear { coefficients, constant } => {
                coefficients.iter().try_for_each(|(input, _)| new_name(input).map(drop))?;
                Membership::Linear(Linear::new(coefficients.iter().cloned(), *constant)?.into())
            }
        };
        membership.fits(&self.universes[universe]).map(|()| membership)
    }

    fn resolve_value(&self, universe: UniverseId, value: &Value) -> Result<own::Value> {
        let value = match value {
            Value::Empty => own::Value::Empty,
            Value::Named(name) => {
                let set = self.set_named(universe, name)?;
                self.check_fuzzy(set).map(|()| own::Value::Set(set))?
            }
            Value::Set(set) => own::Value::Fuzzy(self.resolve_set(universe, set)?),
            Value::Number(x) => own::Value::Crisp(Element::Number(number(*x)?)),
            Value::Element(name) => own::Value::Crisp(Element::Name(name.as_str().into())),
        };
        value.fits(&self.universes[universe]).map(|()| value)
    }

    fn resolve_declaration(&self, declared: &Declaration) -> Result<own::Declaration> {
        let &Declaration { role, method, default, hold, clamp, unbounded_below, unbounded_above, .. } = declared;
        let &Declaration { operators, unrounded, interpolated, readable, .. } = declared;
        let of_output =
            own::Settings { method, operators, unrounded, interpolated, readable, default, hold, ..Default::default() };
        if role != Role::Output && of_output != own::Settings::default() {
            return Err(Error::invalid(format!(
                "`{}` is no output, so it takes no method, operators, default or hold",
                declared.name
            )));
        }
        let (universe, default) = (self.universe_named(&declared.universe)?, default.map(number).transpose()?);
        let start = self.resolve_value(universe, &declared.start)?;
        let settings = own::Settings { default, clamp, unbounded_below, unbounded_above, ..of_output };
        let declaration = own::Declaration { universe, role, start, settings };
        declaration.fits(&self.universes[universe]).map(|()| declaration)
    }

    fn resolve_proposition(&self, proposition: &Proposition) -> Result<own::Proposition> {
        let var = self.var_named(&proposition.variable)?;
        let hedges = proposition.hedges.iter().try_fold(Hedges::NONE, |hedges, &hedge| hedges.then(hedge))?;
        Ok(own::Proposition {
            var,
            term: Term { set: self.set_named(self.vars[var].universe, &proposition.set)?, hedges },
        })
    }

    fn resolve_condition(&self, condition: &Condition, depth: usize, nodes: &mut Vec<Node>) -> Result<()> {
        let (operands, connective): (_, fn(u32) -> Node) = match condition {
            Condition::Is(premise) => {
                return self.resolve_proposition(premise).map(|premise| nodes.push(Node::Is(premise)));
            }
            Condition::And(operands) => (operands, Node::And),
            Condition::Or(operands) => (operands, Node::Or),
        };
        if operands.is_empty() {
            return Err(Error::invalid("an `and` or an `or` needs at least one operand"));
        }
        if depth > limits::NESTING {
            return Err(Error::limit(format!("this is nested past the limit of {} levels", limits::NESTING)));
        }
        for operand in operands {
            // The limit is on parentheses, and an `and` within an `or` needs none.
            let is_bare = matches!((condition, operand), (Condition::Or(_), Condition::And(_)));
            self.resolve_condition(operand, depth + usize::from(!is_bare), nodes)?;
        }
        if operands.len() > 1 {
            nodes.push(connective(operands.len() as u32));
        }
        Ok(())
    }

    fn resolve_rule(&self, rule: &Rule) -> Result<own::Rule> {
        if rule.conclusions.is_empty() {
            return Err(Error::invalid(format!("the rule `{}` needs a conclusion", rule.name)));
        }
        let mut condition = Vec::new();
        self.resolve_condition(&rule.condition, 0, &mut condition)?;
        let conclusions: Vec<_> =
            rule.conclusions.iter().map(|p| self.resolve_proposition(p)).collect::<Result<_>>()?;
        let weight = match (Weight(rule.weight.0), Weight::boost(rule.boost)?) {
            (weight, Weight::ONE) | (Weight::ONE, weight) => weight,
            _ => return Err(Error::invalid(format!("the rule `{}` has both a weight and a boost", rule.name))),
        };
        Ok(own::Rule { condition: condition[..].into(), conclusions: conclusions[..].into(), weight })
    }

    pub(crate) fn resolve_question(&self, question: &Question) -> Result<own::Question> {
        let condition = |goal: &Goal| {
            Ok(match goal {
                Goal::Equals(variable, value) => {
                    let var = self.var_named(variable)?;
                    own::Condition::Equals(var, self.resolve_value(self.vars[var].universe, value)?)
                }
                Goal::NumberAtLeast(output, x) => {
                    own::Condition::Number(self.var_named(output)?, Bound::AtLeast(number(*x)?))
                }
                Goal::NumberAtMost(output, x) => {
                    own::Condition::Number(self.var_named(output)?, Bound::AtMost(number(*x)?))
                }
                Goal::AtLeast(proposition, bound) => {
                    own::Condition::AtLeast(self.resolve_proposition(proposition)?, bound.0)
                }
                Goal::AtMost(proposition, bound) => {
                    own::Condition::AtMost(self.resolve_proposition(proposition)?, bound.0)
                }
            })
        };
        let property = match &question.property {
            Property::Stable => own::Property::Stable,
            Property::Cycle(length) if *length == 0 => return Err(Error::invalid("a cycle's length is at least 1")),
            Property::Cycle(length) => own::Property::Cycle(length.clone()),
            Property::Reach(goals) if goals.is_empty() => {
                return Err(Error::invalid("a `reach` needs at least one goal"));
            }
            Property::Reach(goals) => own::Property::Reach(goals.iter().map(condition).collect::<Result<_>>()?),
        };
        let question = own::Question { negated: question.negated, property };
        question.conditions().iter().try_for_each(|condition| self.check_condition(condition))?;
        Ok(question)
    }
}

fn new_name(name: &str) -> Result<Cow<'static, str>> {
    if name.is_empty() || name.contains(['\n', '\r', '\0']) {
        return Err(Error::invalid(format!("the name {name:?} is empty, or holds a line break or a zero byte")));
    }
    Ok(name.to_owned().into())
}

fn number(x: f64) -> Result<f64> {
    if x.abs() <= limits::MAGNITUDE {
        return Ok(x);
    }
    Err(Error::limit(format!("{x:e} is no number within the limit of {:e}", limits::MAGNITUDE)))
}

fn universe(elements: &Universe) -> Result<own::Universe> {
    let range =
        |low, high, spacing, count: usize| own::Universe::range(number(low)?, number(high)?, spacing, count as f64);
    match *elements {
        Universe::Integers { low, high } => range(low, high, Spacing::Integers, 0),
        Universe::Points { low, high, count } => range(low, high, Spacing::Points, count),
        Universe::Midpoints { low, high, count } => range(low, high, Spacing::Midpoints, count),
        Universe::LeftEdges { low, high, count } => range(low, high, Spacing::LeftEdges, count),
        Universe::Numbers(ref numbers) => {
            own::Universe::listed(numbers.iter().map(|&x| number(x).map(Element::Number)).collect::<Result<_>>()?)
        }
        Universe::Names(ref names) => own::Universe::listed(
            names.iter().map(|name| Ok(Element::Name(new_name(name)?.into()))).collect::<Result<_>>()?,
        ),
    }
}
