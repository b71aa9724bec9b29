//! A model as other tools see one: inputs, outputs, and rules that fire once.

use std::collections::{HashMap, HashSet};

use super::names::{Scope, spelt};
use super::tools::Tool;
use super::{Target, outline};
use crate::model::{Folded, Linear, Method, Number, Proposition, Rule, RuleId, SetId, Settings, Term, Value, VarId};
use crate::{Error, Model, Result, Role, Warning, quote};

/// The most warnings about names.
const RENAMED: usize = 10;

pub struct Controller<'a> {
    pub model: &'a Model,
    pub target: Target,
    /// The tools that can run the file. The first is the one that it is for.
    pub tools: Vec<Tool>,
    pub name: String,
    pub inputs: Vec<VarId>,
    pub outputs: Vec<VarId>,
    pub rules: Vec<(RuleId, Rule)>,
    /// Whether one of those reads an output.
    pub has_chains: bool,
    names: HashMap<VarId, String>,
    /// The terms that have been written, each with its place among its variable's and its name.
    pub terms: HashMap<(VarId, SetId), (usize, String)>,
    /// The sets that rules name, each with its variable.
    pub used: HashSet<(VarId, SetId)>,
    pub warnings: Vec<Warning>,
}

impl<'a> Controller<'a> {
    pub fn of(model: &'a Model, target: Target, name: &str) -> Result<Self> {
        let (inputs, outputs) = (model.vars_with_role(Role::Input), model.vars_with_role(Role::Output));
        let (rules, names, terms, used, warnings) = Default::default();
        let name = spelt(target, name);
        let tools = match target {
            Target::Fll => vec![Tool::Fuzzylite, Tool::Pyfuzzylite],
            Target::Fis => vec![Tool::Matlab, Tool::Octave],
            Target::Octave => vec![Tool::Octave],
            Target::Fcl => vec![Tool::JFuzzyLogic],
            Target::C => Vec::new(),
        };
        let has_chains = model.has_chains();
        let mut controller =
            Self { model, target, tools, name, inputs, outputs, rules, has_chains, names, terms, used, warnings };
        controller.rules = controller.plain_rules()?;
        if controller.inputs.is_empty() || controller.outputs.is_empty() {
            return Err(controller.refuse("a model without an `input` or without an `output`"));
        }
        let propositions = controller.rules.iter().flat_map(|(_, rule)| rule.propositions());
        controller.used = propositions.map(|proposition| (proposition.var, proposition.term.set)).collect();
        let mut scope = Scope::new(target, model.vars.names());
        for var in [controller.inputs.clone(), controller.outputs.clone()].concat() {
            if !model.universe_of(var).is_numeric() {
                return Err(controller.refuse(format!("the universe of names that `{}` has", controller.own_name(var))));
            }
            let name = controller.rename(&mut scope, model.vars.name(var), model.vars.line(var));
            controller.names.insert(var, name);
        }
        let has_readings = controller.inputs.iter().any(|&input| model.vars[input].start != Value::Empty);
        let left_out = [(has_readings, "the inputs' declared values"), (!model.expects.is_empty(), "`expect`")];
        for (_, what) in left_out.into_iter().filter(|(has, _)| *has) {
            let message = format!("{} has no place for {what}; the rules are all there", controller.format());
            controller.warnings.push(Warning::new(None, message));
        }
        controller.warn_of_tails();
        Ok(controller)
    }

    /// Far from its peak, a curved shape has degrees that a `.rules` file rounds to 0 and other tools do not.
    fn warn_of_tails(&mut self) {
        let model = self.model;
        let is_curved = |premise: Proposition| {
            model.curve(premise.term).shape().is_some_and(|own| outline::polyline(own).is_none())
        };
        let has_tails =
            |output: VarId| model.conclusions_about(output).any(|(_, rule, _)| rule.premises().any(is_curved));
        if let Some(&output) =
            self.outputs.iter().find(|&&output| !self.settings(output).is_unrounded() && has_tails(output))
        {
            let message = format!(
                "other tools also count strengths under a billionth; declare `{}` `unrounded` for their numbers where \
                 no rule is stronger",
                self.own_name(output)
            );
            self.warnings.push(Warning::new(model.vars.line(output), message));
        }
    }

    fn format(&self) -> String {
        if self.target == Target::Octave { "Octave".into() } else { self.target.extension().to_uppercase() }
    }

    pub fn own_name(&self, var: VarId) -> String {
        quote(self.model.vars.name(var)).to_string()
    }

    pub fn refuse(&self, what: impl std::fmt::Display) -> Error {
        Error::unsupported(format!("{} cannot say {what}", self.format())).help("`--to c` exports any model")
    }

    pub fn refuse_in_rule(&self, id: RuleId, what: &str) -> Error {
        self.refuse(format!("{what}, which rule {} has", quote(self.model.rules.name(id))))
    }

    pub fn refuse_setting(&self, var: VarId, words: &str) -> Error {
        let error = self.refuse(format!("`{words}`, which `{}` has", self.own_name(var)));
        error.help("change its declaration, or export to another format")
    }

    pub fn rename(&mut self, scope: &mut Scope, own: &str, line: Option<usize>) -> String {
        let name = scope.name(own);
        let message = format!("{} cannot hold the name `{}`, so it is written `{name}`", self.format(), quote(own));
        if name != own && self.warnings.len() < RENAMED && self.warnings.iter().all(|known| known.message != message) {
            self.warnings.push(Warning::new(line, message));
        }
        name
    }

    pub fn name(&self, var: VarId) -> &str {
        &self.names[&var]
    }

    pub fn settings(&self, var: VarId) -> Settings {
        self.model.vars[var].settings
    }

    /// The place of a proposition's term among its variable's, from 0.
    pub fn place(&self, proposition: Proposition) -> usize {
        self.terms[&(proposition.var, proposition.term.set)].0
    }

    pub fn term_name(&self, proposition: Proposition) -> &str {
        &self.terms[&(proposition.var, proposition.term.set)].1
    }

    /// A factor for each input, and then the constant.
    pub fn factors(&self, linear: &Linear) -> Vec<f64> {
        let factors: HashMap<VarId, f64> = self.model.inputs_of(linear).collect();
        self.inputs.iter().map(|input| factors.get(input).copied().unwrap_or(0.0)).chain([linear.constant]).collect()
    }

    /// A condition in words, with parentheses round every inner part.
    pub fn condition(
        &self,
        rule: &Rule,
        [and, or]: [&str; 2],
        premise: impl Fn(Proposition) -> Result<String>,
    ) -> Result<String> {
        let join = |parts: Vec<Result<String>>, word| {
            Ok(format!("({})", parts.into_iter().collect::<Result<Vec<_>>>()?.join(word)))
        };
        let text = rule.fold(|node| match node {
            Folded::Is(proposition) => premise(proposition),
            Folded::And(parts) => join(parts, and),
            Folded::Or(parts) => join(parts, or),
        })?;
        Ok(if rule.condition.len() > 1 { text[1..text.len() - 1].into() } else { text })
    }

    /// The ends of a variable's universe, set apart if it has one element.
    pub fn range(&self, var: VarId) -> (Number, Number) {
        let (low, high) = self.model.universe_of(var).bounds();
        let margin = if low < high { 0.0 } else { low.abs().max(1.0) };
        (Number(low - margin), Number(high + margin))
    }

    /// For a format without `clamp`: refuses one that can change a number.
    pub fn check_unclamped(&self, var: VarId) -> Result<()> {
        let (model, settings) = (self.model, self.settings(var));
        let (low, high) = model.valid_readings(var);
        let is_idle = |set: SetId| match (model.linear(set), model.curve(Term::plain(set)).shape()) {
            _ if !self.used.contains(&(var, set)) => true,
            (Some(linear), _) => {
                settings.method == Method::WeightedAverage
                    && linear.as_constant().is_some_and(|x| (low..=high).contains(&x))
            }
            (None, Some(shape)) if model.vars[var].is_input() => outline::is_level_beyond(shape, (low, high)),
            (None, _) => true,
        };
        if settings.clamp
            && (model.linear_inputs().contains(&var) || !model.sets_in(model.vars[var].universe).all(is_idle))
        {
            return Err(self.refuse_setting(var, "clamp"));
        }
        Ok(())
    }

    /// An output's default, as it is reported.
    pub fn default(&self, output: VarId) -> Option<f64> {
        self.settings(output).default.map(|default| self.model.clamped(output, default))
    }

    /// The rules with only their conclusions about some outputs.
    pub fn rules_about<'s>(
        &'s self,
        outputs: &'s [VarId],
    ) -> impl Iterator<Item = (RuleId, &'s Rule, Vec<Proposition>)> {
        self.rules.iter().filter_map(|(id, rule)| {
            let conclusions: Vec<_> = rule.conclusions.iter().copied().filter(|c| outputs.contains(&c.var)).collect();
            (!conclusions.is_empty()).then_some((*id, rule, conclusions))
        })
    }

    /// The outputs, in groups that have the same `key`.
    pub fn groups<K: PartialEq>(&self, key: impl Fn(VarId) -> K) -> Vec<(K, Vec<VarId>)> {
        let mut groups: Vec<(K, Vec<VarId>)> = Vec::new();
        for &output in &self.outputs {
            let key = key(output);
            match groups.iter_mut().find(|group| group.0 == key) {
                Some(group) => group.1.push(output),
                None => groups.push((key, vec![output])),
            }
        }
        groups
    }
}
