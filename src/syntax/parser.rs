//! One line of the `.rules` language, read against the model so far.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::cursor::{Cursor, ascii_word, is_reserved};
use crate::id::Id;
use crate::model::{
    Change, Condition, Declaration, Element, Hedge, Hedges, Method, Model, Natural, Node, Property, Proposition,
    Question, Role, Rule, SetId, Settings, Statement, Table, Term, UniverseId, Value, VarId, Weight,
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

    fn set(&mut self, universe: UniverseId) -> Result<SetId> {
        self.reference("a set", &self.model.sets, |model, name| model.set_named(universe, name))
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
                let start = self.cursor.at;
                let word = self.cursor.name("a method")?;
                settings.method = Method::named(&word).map_err(|error| self.cursor.since(start, error))?;
            } else if output && self.cursor.keyword("default") {
                settings.default = Some(self.cursor.number()?);
            } else if output && self.cursor.keyword("hold") {
                settings.hold = true;
            } else if self.cursor.keyword("clamp") {
                settings.clamp = true;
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
                    return Err(self.cursor.since(start, Error::unknown("value", &name, known)));
                }
            }
        };
        value.fits(elements).map_err(|error| self.cursor.since(start, error))?;
        Ok(value)
    }

    #[inline]
    pub fn named_rule(&mut self) -> Result<(Cow<'a, str>, Rule)> {
        self.cursor.expect_keyword("rule")?;
        let name = self.cursor.name("a rule's name")?;
        self.cursor.expect(":")?;
        self.cursor.expect_keyword("if")?;
        let (mut condition, mut conclusions) = (SmallVec::new(), SmallVec::<[Proposition; 4]>::new());
        self.disjunction(&mut condition, 0)?;
        if !self.cursor.keyword("then") {
            return Err(self.cursor.expected("`and`, `or` or `then`"));
        }
        while conclusions.is_empty() || self.cursor.keyword("and") {
            conclusions.push(self.proposition()?);
        }
        let weight = if self.cursor.keyword("with") { self.weight()? } else { Weight::ONE };
        Ok((name, Rule { condition: condition[..].into(), conclusions: conclusions[..].into(), weight }))
    }

    /// A weight above 1 is more often a slip than meant, so it needs a word of its own.
    fn weight(&mut self) -> Result<Weight> {
        let start = self.cursor.at;
        if self.cursor.keyword("boost") {
            return Weight::boost(self.cursor.number()?).map_err(|error| self.cursor.since(start, error));
        }
        let advise = |error: Error| error.help("a weight is from 0 to 1; write a greater one as `with boost 2`");
        self.cursor.degree().map(Weight).map_err(advise)
    }

    /// `and` binds tighter than `or`.
    fn disjunction(&mut self, nodes: &mut SmallVec<[Node; 16]>, depth: usize) -> Result<()> {
        let mut alternatives = 0;
        while alternatives == 0 || self.cursor.keyword("or") {
            let mut operands = 0;
            while operands == 0 || self.cursor.keyword("and") {
                if self.cursor.eat("(") {
                    self.disjunction(nodes, self.cursor.deeper(depth)?)?;
                    self.cursor.expect(")")?;
                } else {
                    nodes.push(Node::Is(self.proposition()?));
                }
                operands += 1;
            }
            if operands > 1 {
                nodes.push(Node::And(operands));
            }
            alternatives += 1;
        }
        if alternatives > 1 {
            nodes.push(Node::Or(alternatives));
        }
        Ok(())
    }

    /// Nearly all are `X is A` with single spaces and plain names, and are quicker to read as just that.
    #[inline]
    fn plain_proposition(&mut self) -> Option<Proposition> {
        let (model, rest) = (self.model, self.cursor.rest());
        let (name, after) = rest.split_at(ascii_word(rest));
        let after = after.strip_prefix(" is ")?;
        let (set_name, tail) = after.split_at(ascii_word(after));
        if !matches!(tail.as_bytes().first(), None | Some(b' '))
            || is_reserved(name)
            || is_reserved(set_name)
            || Hedge::named(set_name).is_some()
        {
            return None;
        }
        let var = model.vars.find(name)?;
        let set = model.sets.find_in(model.vars[var].universe, set_name)?;
        if self.in_file && model.vars.line(var).max(model.sets.line(set)) > Some(self.cursor.line) {
            return None;
        }
        self.cursor.advance(rest.len() - tail.len());
        Some(Proposition { var, term: Term::plain(set) })
    }

    #[inline]
    fn proposition(&mut self) -> Result<Proposition> {
        self.plain_proposition().map_or_else(|| self.any_proposition(), Ok)
    }

    fn any_proposition(&mut self) -> Result<Proposition> {
        let var = self.variable()?;
        self.cursor.expect_keyword("is")?;
        Ok(Proposition { var, term: self.term(var)? })
    }

    pub fn term(&mut self, var: VarId) -> Result<Term> {
        let mut hedges = Hedges::NONE;
        while let Some(hedge) = Hedge::named(self.cursor.word()) {
            let mut after = self.cursor.clone();
            after.advance(hedge.name().len());
            // Only `not` and `very` are reserved. Another hedge is a set's name unless a set follows it.
            let next = after.word();
            let set_follows =
                after.peek() == Some(b'"') || Hedge::named(next).is_some() || !(next.is_empty() || is_reserved(next));
            if !set_follows && !is_reserved(hedge.name()) {
                break;
            }
            hedges = hedges.then(hedge).map_err(|error| after.since(self.cursor.at, error))?;
            self.cursor = after;
        }
        Ok(Term { set: self.set(self.model.vars[var].universe)?, hedges })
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
        let var = self.variable()?;
        if self.cursor.eat("=") {
            return Ok(Condition::Equals(var, self.value(self.model.vars[var].universe)?));
        }
        if !self.cursor.keyword("is") {
            return Err(self.cursor.expected("`=` or `is`"));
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
