//! One line of the `.rules` language, read against the model so far.

use super::cursor::Cursor;
use crate::id::Id;
use crate::model::{
    Bound, Change, Condition, Declaration, Element, Method, Model, Natural, Property, Proposition, Question, Role,
    SNorm, SetId, Settings, Statement, TNorm, Table, UniverseId, Value, VarId,
};
use crate::{Error, Result};

const STATEMENTS: [&str; 9] = ["universe", "set", "var", "input", "output", "rule", "expect", "init", "drop"];

pub struct Parser<'a, 'm> {
    pub cursor: Cursor<'a>,
    pub model: &'m Model,
    /// Whether the line is a file's, and so may use only what earlier lines declare.
    pub in_file: bool,
}

impl<'a, 'm> Parser<'a, 'm> {
    pub fn new(model: &'m Model, text: &'a str, line: usize) -> Self {
        Self { cursor: Cursor::new(text, line), model, in_file: false }
    }

    /// Reads all of the line with `part`.
    pub fn whole<T>(mut self, part: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let parsed = part(&mut self)?;
        self.cursor.expect_end()?;
        Ok(parsed)
    }

    pub fn statement(&mut self) -> Result<Statement<'a>> {
        if self.cursor.clone().keyword("rule") {
            return self.named_rule().map(|(name, rule)| Statement::Rule(name, rule));
        }
        if let Some(role) =
            [Role::Var, Role::Input, Role::Output].into_iter().find(|r| self.cursor.keyword(r.keyword()))
        {
            let name = self.cursor.name("a variable's name")?;
            self.cursor.expect(":")?;
            return Ok(Statement::Var(name, self.declaration(role)?));
        }
        let (start, word) = (self.cursor.at, self.cursor.word());
        if word.is_empty() {
            return Err(self.cursor.expected("a statement"));
        }
        self.cursor.advance(word.len());
        Ok(match word.to_ascii_lowercase().as_str() {
            "universe" => {
                let name = self.cursor.name("a universe's name")?;
                self.cursor.expect("=")?;
                Statement::Universe(name, self.elements()?)
            }
            "set" => {
                let universe = self.universe()?;
                self.cursor.expect(".")?;
                let name = self.cursor.name("a set's name")?;
                self.cursor.expect("=")?;
                Statement::Set(universe, name, self.set_definition(universe)?)
            }
            "expect" => Statement::Expect(self.question()?),
            "init" => {
                let var = self.variable()?;
                self.cursor.expect("=")?;
                let old = &self.model.vars[var];
                let new = Declaration { start: self.value(old.universe)?, ..*old };
                Statement::Changes(vec![Change::Var(var, Some(new))])
            }
            "drop" => Statement::Changes(self.drops()?),
            "if" => {
                return Err(self
                    .cursor
                    .since(start, Error::syntax("a rule needs a name").help("write `rule NAME: if ...`")));
            }
            _ => return Err(self.cursor.since(start, Error::unknown("statement", word, STATEMENTS))),
        })
    }

    fn drops(&mut self) -> Result<Vec<Change>> {
        let start = self.cursor.at;
        if self.cursor.keyword("expect") {
            let question = self.question()?;
            return Ok(vec![self.model.without_expect(&question).map_err(|error| self.cursor.since(start, error))?]);
        }
        let kind = STATEMENTS[..6].iter().find(|kind| self.cursor.keyword(kind));
        let kind = kind.ok_or_else(|| self.cursor.expected("`rule`, `set`, `var`, `universe` or `expect`"))?;
        let mut changes = Vec::new();
        while changes.is_empty() || self.cursor.eat(",") {
            changes.push(match *kind {
                "universe" => Change::Universe(self.universe()?, None),
                "set" => {
                    let universe = self.universe()?;
                    self.cursor.expect(".")?;
                    Change::Set(self.set(universe)?, None)
                }
                "rule" => Change::Rule(self.reference("a rule", &self.model.rules, Model::rule_named)?, None),
                _ => Change::Var(self.variable()?, None),
            });
        }
        Ok(changes)
    }

    #[inline]
    fn reference<I: Id + Eq, T>(
        &mut self,
        what: &str,
        table: &Table<I, T>,
        find: impl Fn(&Model, &str) -> Result<I>,
    ) -> Result<I> {
        let start = self.cursor.at;
        let name = self.cursor.name(what)?;
        let id = find(self.model, &name).map_err(|error| self.cursor.since(start, error))?;
        match table.line(id) {
            Some(line) if self.in_file && line > self.cursor.line => Err(self
                .cursor
                .since(start, Error::invalid(format!("`{name}` is used before line {line} declares it")))),
            _ => Ok(id),
        }
    }

    fn universe(&mut self) -> Result<UniverseId> {
        self.reference("a universe", &self.model.universes, Model::universe_named)
    }

    pub fn variable(&mut self) -> Result<VarId> {
        self.reference("a variable", &self.model.vars, Model::var_named)
    }

    pub fn set(&mut self, universe: UniverseId) -> Result<SetId> {
        self.reference("a set", &self.model.sets, |model, name| model.set_named(universe, name))
    }

    /// One of the names that `named` knows.
    fn choice<T>(&mut self, what: &str, named: fn(&str) -> Result<T>) -> Result<T> {
        let start = self.cursor.at;
        let word = self.cursor.name(what)?;
        named(&word).map_err(|error| self.cursor.since(start, error))
    }

    fn declaration(&mut self, role: Role) -> Result<Declaration> {
        let start = self.cursor.at;
        let universe = self.universe()?;
        let (mut value, mut settings) = (None, Settings::default());
        let output = role == Role::Output;
        loop {
            if value.is_none() && self.cursor.eat("=") {
                value = Some(self.value(universe)?);
            } else if output && self.cursor.keyword("by") {
                settings.method = self.choice("a method", Method::named)?;
            } else if output && self.cursor.keyword("and") {
                settings.operators.and = self.choice("an operator", TNorm::named)?;
            } else if output && self.cursor.keyword("or") {
                settings.operators.or = self.choice("an operator", SNorm::named)?;
            } else if output && self.cursor.keyword("implication") {
                settings.operators.implication = self.choice("an operator", TNorm::named)?;
            } else if output && self.cursor.keyword("aggregation") {
                settings.operators.aggregation = Some(self.choice("an operator", SNorm::named)?);
            } else if output && self.cursor.keyword("unrounded") {
                settings.unrounded = true;
            } else if output && self.cursor.keyword("interpolated") {
                settings.interpolated = true;
            } else if output && self.cursor.keyword("readable") {
                settings.readable = true;
            } else if output && self.cursor.keyword("default") {
                settings.default = Some(self.cursor.number()?);
            } else if output && self.cursor.keyword("hold") {
                settings.hold = true;
            } else if self.cursor.keyword("clamp") {
                settings.clamp = true;
            } else if self.cursor.keyword("unbounded") {
                let only_below = self.cursor.keyword("below");
                let only_above = !only_below && self.cursor.keyword("above");
                settings.unbounded_below |= !only_above;
                settings.unbounded_above |= !only_below;
            } else {
                break;
            }
        }
        let declaration = Declaration { universe, role, start: value.unwrap_or(Value::Empty), settings };
        declaration.fits(&self.model.universes[universe]).map_err(|error| self.cursor.since(start, error))?;
        Ok(declaration)
    }

    pub fn value(&mut self, universe: UniverseId) -> Result<Value> {
        let start = self.cursor.at;
        let elements = &self.model.universes[universe];
        let value = if self.cursor.keyword("empty") {
            Value::Empty
        } else if self.cursor.numeral().is_some() {
            Value::Crisp(Element::Number(self.cursor.number()?))
        } else if let Some(membership) = self.membership(elements)? {
            Value::Fuzzy(membership)
        } else {
            let name = self.cursor.name("a value")?;
            let element = Element::Name(name.as_ref().into());
            match self.model.sets.find_in(universe, &name) {
                Some(set) => Value::Set(set),
                None if elements.index_of(&element).is_some() => Value::Crisp(element),
                None => {
                    let known =
                        self.model.sets_in(universe).map(|set| self.model.sets.name(set)).chain(elements.names());
                    return Err(self.cursor.since(start, Error::unknown_in_model("value", &name, known)));
                }
            }
        };
        let is_fuzzy = value.set().map_or(Ok(()), |set| self.model.check_fuzzy(set));
        is_fuzzy.and_then(|()| value.fits(elements)).map_err(|error| self.cursor.since(start, error))?;
        Ok(value)
    }

    pub fn question(&mut self) -> Result<Question> {
        let negated = self.cursor.keyword("not");
        let (start, word) = (self.cursor.at, self.cursor.word());
        let property = if self.cursor.keyword("stable") {
            Property::Stable
        } else if self.cursor.keyword("cycle") {
            let digits = self.cursor.numeral().filter(|digits| digits.len() <= 10_000).unwrap_or_default();
            let length = digits.parse().ok().map(Natural).filter(|length| *length != 0);
            let length = length.ok_or_else(|| self.cursor.expected("a cycle's length, a whole number from 1"))?;
            self.cursor.advance(digits.len());
            Property::Cycle(length)
        } else if self.cursor.keyword("reach") {
            let mut conditions = vec![self.condition()?];
            while self.cursor.keyword("and") {
                conditions.push(self.condition()?);
            }
            Property::Reach(conditions)
        } else if word.is_empty() {
            return Err(self.cursor.expected("`stable`, `cycle K` or `reach ...`"));
        } else {
            let error = Error::unknown("question", word, ["stable", "cycle", "reach"]);
            return Err(self.cursor.place(error, start..start + word.len()));
        };
        Ok(Question { negated, property })
    }

    fn condition(&mut self) -> Result<Condition> {
        let start = self.cursor.at;
        let var = self.variable()?;
        let condition = if self.cursor.eat(">=") {
            Condition::Number(var, Bound::AtLeast(self.cursor.number()?))
        } else if self.cursor.eat("<=") {
            Condition::Number(var, Bound::AtMost(self.cursor.number()?))
        } else {
            self.model.check_readable(var).map_err(|error| self.cursor.since(start, error))?;
            self.condition_about(var)?
        };
        self.model.check_condition(&condition).map_err(|error| self.cursor.since(start, error))?;
        Ok(condition)
    }

    fn condition_about(&mut self, var: VarId) -> Result<Condition> {
        if self.cursor.eat("=") {
            return Ok(Condition::Equals(var, self.value(self.model.vars[var].universe)?));
        }
        if !self.cursor.keyword("is") {
            return Err(self.cursor.expected("`=`, `>=`, `<=` or `is`"));
        }
        let proposition = Proposition { var, term: self.term(var)? };
        if self.cursor.eat(">=") {
            Ok(Condition::AtLeast(proposition, self.cursor.degree()?))
        } else if self.cursor.eat("<=") {
            Ok(Condition::AtMost(proposition, self.cursor.degree()?))
        } else {
            Err(self.cursor.expected("`>=` or `<=` and a degree"))
        }
    }
}
