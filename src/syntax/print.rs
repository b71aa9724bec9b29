//! Printing a model as text that reads back the same.

use std::fmt::{self, Display, from_fn};

use super::cursor::{Cursor, is_name_char, is_reserved};
use crate::Result;
use crate::build::Edit;
use crate::model::{
    Bound, Condition, Declaration, Degree, Element, Folded, Linear, Membership, Model, Number, Property, Proposition,
    Question, Role, Rule, RuleId, RuleRef, SetId, Spacing, Term, Universe, UniverseId, Value, VarId, Variable,
};

/// `name` as the `.rules` language needs it: in double quotes, if it must be.
pub fn quote(name: &str) -> impl Display {
    from_fn(move |f| {
        if name.chars().all(is_name_char) && !is_reserved(name) {
            f.write_str(name)
        } else {
            write!(f, "\"{}\"", name.replace('"', "\"\""))
        }
    })
}

/// A name in a place where a bare numeral would be a number.
fn quote_value(name: &str) -> impl Display {
    let numeral = Cursor::new(name, 0).numeral().is_some_and(|numeral| numeral == name);
    from_fn(move |f| if numeral { write!(f, "\"{name}\"") } else { quote(name).fmt(f) })
}

pub fn joined<T: Display>(items: impl Iterator<Item = T> + Clone, separator: &str) -> impl Display {
    from_fn(move |f| {
        items.clone().enumerate().try_for_each(|(i, item)| write!(f, "{}{item}", if i > 0 { separator } else { "" }))
    })
}

fn element(element: &Element) -> impl Display {
    from_fn(move |f| match element {
        Element::Number(x) => Number(*x).fmt(f),
        Element::Name(name) => quote_value(name).fmt(f),
    })
}

impl Display for Universe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Listed { elements, .. } => write!(f, "{{{}}}", joined(elements.iter().map(element), ", ")),
            Self::Range { low, high, spacing, len, .. } => {
                write!(f, "{}..{}", Number(*low), Number(*high))?;
                match spacing {
                    Spacing::Integers => Ok(()),
                    _ => write!(f, " {} {len}", spacing.word()),
                }
            }
        }
    }
}

impl Display for Membership {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Listed(degrees) => write!(f, "[{}]", joined(degrees.iter().map(|d| Degree(*d)), ", ")),
            Self::Sparse(pairs) => {
                let pairs = pairs.iter().map(|(e, d)| from_fn(move |f| write!(f, "{}: {}", element(e), Degree(*d))));
                write!(f, "{{{}}}", joined(pairs, ", "))
            }
            Self::Shape(shape) => {
                let numbers = shape.parameters.iter().copied().chain((shape.height != 1.0).then_some(shape.height));
                write!(f, "{}({})", shape.kind.name(), joined(numbers.map(Number), ", "))
            }
            Self::Linear(linear) if linear.as_constant().is_some() => write!(f, "constant({linear})"),
            Self::Linear(linear) => write!(f, "linear({linear})"),
        }
    }
}

impl Display for Linear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signed = |place: usize, x: f64| match place {
            0 => Number(x).to_string(),
            _ => format!(" {} {}", if x < 0.0 { '-' } else { '+' }, Number(x.abs())),
        };
        for (place, (input, factor)) in self.coefficients.iter().enumerate() {
            write!(f, "{} * {}", signed(place, *factor), quote_value(input))?;
        }
        if self.constant != 0.0 || self.coefficients.is_empty() {
            f.write_str(&signed(self.coefficients.len(), self.constant))?;
        }
        Ok(())
    }
}

impl Model {
    pub(crate) fn show_value(&self, var: VarId, value: &Value) -> impl Display {
        from_fn(move |f| match value {
            Value::Empty => f.write_str("empty"),
            Value::Set(set) => quote_value(self.sets.name(*set)).fmt(f),
            Value::Fuzzy(membership) => membership.fmt(f),
            // A set of the same name would win over the element.
            Value::Crisp(e @ Element::Name(name)) if self.sets.find_in(self.vars[var].universe, name).is_some() => {
                Membership::singleton(e.clone()).fmt(f)
            }
            Value::Crisp(e) => element(e).fmt(f),
        })
    }

    pub(crate) fn show_term(&self, term: Term) -> impl Display {
        from_fn(move |f| {
            let hedges: Vec<_> = term.hedges.inside_out().collect();
            hedges.iter().rev().try_for_each(|hedge| write!(f, "{} ", hedge.name()))?;
            quote(self.sets.name(term.set)).fmt(f)
        })
    }

    pub(crate) fn show_proposition(&self, p: Proposition) -> impl Display {
        from_fn(move |f| write!(f, "{} is {}", quote(self.vars.name(p.var)), self.show_term(p.term)))
    }

    pub(crate) fn show_question(&self, question: &Question) -> String {
        let condition = |condition: &Condition| match condition {
            Condition::Equals(var, value) => {
                format!("{} = {}", quote(self.vars.name(*var)), self.show_value(*var, value))
            }
            Condition::Number(var, Bound::AtLeast(x)) => format!("{} >= {}", quote(self.vars.name(*var)), Number(*x)),
            Condition::Number(var, Bound::AtMost(x)) => format!("{} <= {}", quote(self.vars.name(*var)), Number(*x)),
            Condition::AtLeast(p, degree) => format!("{} >= {}", self.show_proposition(*p), Degree(*degree)),
            Condition::AtMost(p, degree) => format!("{} <= {}", self.show_proposition(*p), Degree(*degree)),
        };
        let not = if question.negated { "not " } else { "" };
        match &question.property {
            Property::Stable => format!("{not}stable"),
            Property::Cycle(length) => format!("{not}cycle {length}"),
            Property::Reach(conditions) => format!("{not}reach {}", joined(conditions.iter().map(condition), " and ")),
        }
    }

    pub(crate) fn show_universe(&self, id: UniverseId) -> String {
        format!("universe {} = {}", quote(self.universes.name(id)), self.universes[id])
    }

    pub(crate) fn show_set_name(&self, id: SetId) -> String {
        format!("{}.{}", quote(self.universes.name(self.sets.scope(id))), quote(self.sets.name(id)))
    }

    pub(crate) fn show_set(&self, id: SetId) -> String {
        format!("set {} = {}", self.show_set_name(id), self.sets[id])
    }

    pub(crate) fn show_var(&self, id: VarId) -> String {
        self.show_var_as(id, &self.vars[id])
    }

    pub(crate) fn show_var_as(&self, id: VarId, declared: &Declaration) -> String {
        let (name, universe) = (quote(self.vars.name(id)), quote(self.universes.name(declared.universe)));
        let mut text = format!("{} {name} : {universe}", declared.role.keyword());
        if declared.start != Value::Empty {
            text += &format!(" = {}", self.show_value(id, &declared.start));
        }
        if declared.role == Role::Output {
            text += &format!(" {}", declared.settings.of_output());
        }
        text + &declared.settings.of_range()
    }

    pub(crate) fn show_rule(&self, id: RuleId) -> String {
        self.show_rule_as(id, &self.rules[id])
    }

    pub(crate) fn show_rule_as(&self, id: RuleId, rule: &Rule) -> String {
        // Each part comes with how tightly it binds. An operand that binds no tighter than its parent is bracketed.
        let connect = |operands: Vec<(String, u8)>, word: &str, level: u8| {
            let bracketed =
                operands.into_iter().map(|(text, inner)| if inner <= level { format!("({text})") } else { text });
            (bracketed.collect::<Vec<_>>().join(word), level)
        };
        let (condition, _) = rule.fold(|node| match node {
            Folded::Is(premise) => (self.show_proposition(premise).to_string(), 2),
            Folded::And(operands) => connect(operands, " and ", 1),
            Folded::Or(operands) => connect(operands, " or ", 0),
        });
        let conclusions = joined(rule.conclusions.iter().map(|p| self.show_proposition(*p)), " and ");
        let weight = if rule.is_weighted() { format!(" with {}", rule.weight) } else { String::new() };
        format!("rule {}: if {condition} then {conclusions}{weight}", quote(self.rules.name(id)))
    }

    /// The text of an edit that has just been applied.
    pub(crate) fn show_edit(&self, edit: &Edit) -> Result<String> {
        Ok(match edit {
            Edit::Universe { name, .. } => self.show_universe(self.universe_named(name)?),
            Edit::Set { universe, name, .. } => self.show_set(self.set_named(self.universe_named(universe)?, name)?),
            Edit::Variable(declared) => self.show_var(self.var_named(&declared.name)?),
            Edit::Rule(rule) => self.show_rule(self.rule_named(&rule.name)?),
            Edit::Expect(question) => format!("expect {}", self.spell_question(question)?),
            Edit::Init { variable, .. } => format!("init {} = {}", quote(variable), self.variable(variable)?.start()),
            Edit::DropUniverse(name) => format!("drop universe {}", quote(name)),
            Edit::DropSet { universe, name } => format!("drop set {}.{}", quote(universe), quote(name)),
            Edit::DropVariable(name) => format!("drop var {}", quote(name)),
            Edit::DropRule(name) => format!("drop rule {}", quote(name)),
            Edit::DropExpect(question) => format!("drop expect {}", self.spell_question(question)?),
        })
    }

    /// The questions of the model's `expect` statements.
    pub fn expectations(&self) -> Vec<String> {
        self.expects.iter().map(|question| self.show_question(question)).collect()
    }
}

impl Display for RuleRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.model.show_rule_as(self.id, self.rule))
    }
}

impl Variable<'_> {
    /// Its start value, as the `.rules` language writes it.
    pub fn start(self) -> String {
        self.model.show_value(self.id, &self.model.vars[self.id].start).to_string()
    }
}

impl Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut started = false;
        let mut paragraph = |lines: &mut dyn Iterator<Item = String>| {
            for (i, line) in lines.enumerate() {
                writeln!(f, "{}{line}", if i == 0 && started { "\n" } else { "" })?;
                started = true;
            }
            Ok(())
        };
        for id in self.universes.ids() {
            paragraph(
                &mut std::iter::once(self.show_universe(id)).chain(self.sets_in(id).map(|set| self.show_set(set))),
            )?;
        }
        paragraph(&mut self.vars.ids().map(|id| self.show_var(id)))?;
        paragraph(&mut self.rules.ids().map(|id| self.show_rule(id)))?;
        paragraph(&mut self.expectations().into_iter().map(|question| format!("expect {question}")))
    }
}
