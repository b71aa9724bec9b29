//! Holding variables at values. Each becomes an input that no rule writes and no search varies.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::model::{Declaration, Question, Role, Rule, Settings, Value, VarId};
use crate::{Error, Model, Options, Result, Warning, quote};

pub struct Fixed<'a> {
    pub model: Cow<'a, Model>,
    pub values: BTreeMap<VarId, Value>,
    /// What makes this of the model that was given.
    pub edits: Vec<String>,
}

impl<'a> Fixed<'a> {
    pub fn new(model: &'a Model, options: &Options) -> Result<Self> {
        let mut values = BTreeMap::new();
        for text in &options.fixes {
            for (var, value) in model.assignments(text).map_err(|error| error.in_file("--fix"))? {
                let name = model.vars.name(var);
                if model.vars[var].settings.method.is_weighted() {
                    let error = Error::invalid(format!("`{name}` is a Sugeno output, so it has no value to fix"));
                    return Err(error.help("fix a variable that its rules read"));
                }
                if values.insert(var, value.clone()).is_some_and(|earlier| earlier != value) {
                    return Err(Error::invalid(format!("`{name}` is fixed at two values")).help("give it one --fix"));
                }
            }
        }
        let mut fixed = Self { edits: edits(model, &values), model: Cow::Borrowed(model), values };
        if !fixed.edits.is_empty() {
            fixed.model.to_mut().edit(&fixed.edits.join("\n"))?;
        }
        Ok(fixed)
    }

    /// Reads a question for the fixed model. `given` is the model before it was fixed.
    pub fn question(&self, given: &Model, text: &str) -> Result<Question> {
        if let Some(output) = given.question(text)?.numbers().find(|var| self.values.contains_key(var)) {
            let name = quote(given.vars.name(output));
            let error = Error::unsupported(format!("`{name}` is fixed, so no rule gives it a number to ask about"));
            return Err(error.help("fix a variable that its rules read, or ask about another"));
        }
        self.model.question(text)
    }

    /// The names of the fixed variables.
    pub fn names(&self) -> Vec<String> {
        self.values.keys().map(|&var| self.model.vars.name(var).into()).collect()
    }

    /// Warns of the inputs that have no value, and that a search neither varies nor fixes.
    pub fn input_warnings(&self, varied: &[VarId]) -> Vec<Warning> {
        let given: Vec<VarId> = varied.iter().chain(self.values.keys()).copied().collect();
        self.model.input_warnings_but_for(&given)
    }
}

fn edits(model: &Model, values: &BTreeMap<VarId, Value>) -> Vec<String> {
    // Only an output has a number to ask about.
    let asks_number = |question: &&Question| question.numbers().any(|var| values.contains_key(&var));
    let expects = model.expects.iter().filter(asks_number);
    let mut edits: Vec<_> = expects.map(|question| format!("drop expect {}", model.show_question(question))).collect();
    let writers: std::collections::BTreeSet<_> = values.keys().flat_map(|&var| model.writers(var).iter()).collect();
    let mut dropped = Vec::new();
    for id in writers {
        let others = model.rules[id].conclusions.iter().copied().filter(|other| !values.contains_key(&other.var));
        match (Rule { conclusions: others.collect::<Vec<_>>()[..].into(), ..model.rules[id].clone() }) {
            rule if rule.conclusions.is_empty() => dropped.push(quote(model.rules.name(id)).to_string()),
            rule => edits.push(model.show_rule_as(id, &rule)),
        }
    }
    edits.extend((!dropped.is_empty()).then(|| format!("drop rule {}", dropped.join(", "))));
    edits.extend(values.iter().map(|(&var, value)| {
        let Declaration { universe, settings: Settings { clamp, unbounded_below, unbounded_above, .. }, .. } =
            model.vars[var];
        let settings = Settings { clamp, unbounded_below, unbounded_above, ..Settings::default() };
        model.show_var_as(var, &Declaration { universe, role: Role::Input, start: value.clone(), settings })
    }));
    edits
}
