//! A model as other tools see one: inputs, outputs, and rules that fire once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::names::{Scope, spelt};
use super::{Target, outline};
use crate::model::{
    Folded, Hedges, Linear, Method, Node, Number, ONE, Proposition, Rule, RuleId, SNorm, SetId, Settings, Shape,
    Spacing, Term, Universe, Value, VarId, Weight,
};
use crate::{Error, Model, Result, Role, Warning, quote};

/// The most warnings about names.
const RENAMED: usize = 10;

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

pub struct Controller<'a> {
    pub model: &'a Model,
    target: Target,
    pub name: String,
    pub inputs: Vec<VarId>,
    pub outputs: Vec<VarId>,
    pub rules: Vec<(RuleId, Rule)>,
    names: HashMap<VarId, String>,
    /// The terms that have been written, each with its place among its variable's and its name.
    terms: HashMap<(VarId, SetId), (usize, String)>,
    used: HashSet<(VarId, SetId)>,
    pub warnings: Vec<Warning>,
}

impl<'a> Controller<'a> {
    pub fn of(model: &'a Model, target: Target, name: &str) -> Result<Self> {
        let (inputs, outputs) = (model.vars_with_role(Role::Input), model.vars_with_role(Role::Output));
        let (rules, names, terms, used, warnings) = Default::default();
        let name = spelt(target, name);
        let mut controller = Self { model, target, name, inputs, outputs, rules, names, terms, used, warnings };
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
        self.target.extension().to_uppercase()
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
        error.help("declare the variable otherwise with --edit, or export to another format")
    }

    fn rename(&mut self, scope: &mut Scope, own: &str, line: Option<usize>) -> String {
        let name = scope.name(own);
        let message = format!("{} cannot hold the name `{}`, so it is written `{name}`", self.format(), quote(own));
        if name != own && self.warnings.len() < RENAMED && self.warnings.iter().all(|known| known.message != message) {
            self.warnings.push(Warning::new(line, message));
        }
        name
    }

    /// The rules without vars. fuzzylite reads an output as the activations of its terms, so a var that only holds
    /// those, as an import makes one, is replaced by that output.
    fn plain_rules(&self) -> Result<Vec<(RuleId, Rule)>> {
        let (model, mut stand_ins) = (self.model, HashMap::new());
        for (var, declared) in model.vars.iter().filter(|(var, declared)| !declared.is_input() && model.is_read(*var)) {
            let is_helper = self.target == Target::Fll && declared.role == Role::Var;
            let output = is_helper.then(|| self.outputs.iter().find(|&&output| self.holds_activations(var, output)));
            let refusal = || self.refuse(format!("that rules read the fuzzy set of `{}`", self.own_name(var)));
            stand_ins.insert(var, *output.flatten().ok_or_else(refusal)?);
        }
        let mut rules = Vec::new();
        for (id, rule) in model.rules.iter() {
            let is_output = |conclusion: &Proposition| model.vars[conclusion.var].role == Role::Output;
            let conclusions: Vec<Proposition> = rule.conclusions.iter().copied().filter(is_output).collect();
            if let Some(lost) = rule.conclusions.iter().find(|c| !is_output(c) && !stand_ins.contains_key(&c.var)) {
                return Err(self.refuse(format!("the var `{}`, which is no output", self.own_name(lost.var))));
            }
            let mut rule = Rule { conclusions: conclusions[..].into(), ..rule.clone() };
            for node in rule.condition.iter_mut() {
                let Node::Is(Proposition { var, term }) = node else { continue };
                let Some(&output) = stand_ins.get(var) else { continue };
                if term.hedges != Hedges::NONE || model.writers(output).iter().last() >= Some(id) {
                    return Err(
                        self.refuse_in_rule(id, "a hedged premise about a var, or one before the var's last rule")
                    );
                }
                (*var, term.set) = (output, model.set_named(model.vars[output].universe, model.sets.name(term.set))?);
            }
            rules.push((id, rule));
        }
        Ok(rules)
    }

    /// Whether `var` has a crisp set of its own for each term of `output`, and is concluded exactly as that is.
    fn holds_activations(&self, var: VarId, output: VarId) -> bool {
        let model = self.model;
        let concluded =
            |var| model.conclusions_about(var).map(|(id, _, term)| (id, term.hedges, model.sets.name(term.set)));
        let mut elements = HashSet::new();
        let mut is_own_point = |set| {
            let curve = model.curve(Term::plain(set));
            curve.height() == ONE && outline::point(&curve).is_some_and(|x| elements.insert(x.to_bits()))
        };
        let Settings { operators, .. } = model.vars[output].settings;
        (operators.and, operators.or, model.vars[output].settings.aggregation()) == Default::default()
            && concluded(var).eq(concluded(output))
            && model.sets_in(model.vars[var].universe).all(&mut is_own_point)
    }

    pub fn name(&self, var: VarId) -> &str {
        &self.names[&var]
    }

    pub fn settings(&self, var: VarId) -> Settings {
        self.model.vars[var].settings
    }

    /// What the terms of an output are.
    pub fn kind(&self, output: VarId) -> Terms {
        let (model, method) = (self.model, self.settings(output).method);
        let mut concluded = HashSet::new();
        let is_point = |(_, rule, term): (_, &Rule, Term)| {
            rule.weight <= Weight::ONE && (!concluded.insert(term) || outline::point(&model.curve(term)).is_some())
        };
        let is_plain = model.conclusions_about(output).all(|(_, _, term)| term.hedges == Hedges::NONE);
        let are_singletons = method == Method::Centroid && is_plain && model.conclusions_about(output).all(is_point);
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
        let mut scope = Scope::new(self.target, sets.clone().map(|set| model.sets.name(set)));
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

    /// Warns unless the tool's samples of an output are its elements.
    pub fn compare_samples(&mut self, output: VarId, tool: &str, spacing: Spacing, count: usize) {
        let universe = self.model.universe_of(output);
        let (low, high) = universe.bounds();
        if !Universe::range(low, high, spacing, count as f64).is_ok_and(|theirs| theirs.has_elements_of(universe)) {
            let (name, word) =
                (self.own_name(output), if spacing == Spacing::Midpoints { "midpoints" } else { "points" });
            let message = format!(
                "{tool} samples `{name}` differently, so its numbers will differ; they are those of `{}..{} {word} {count}`",
                Number(low),
                Number(high)
            );
            self.warnings.push(Warning::new(self.model.vars.line(output), message));
        }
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

pub fn spaced(numbers: impl IntoIterator<Item = f64>) -> String {
    numbers.into_iter().map(|x| Number(x).to_string()).collect::<Vec<_>>().join(" ")
}

/// What a format lacks, for a shape that it has no name for.
pub fn no_such_shape(shape: &Shape) -> Error {
    let height = if shape.height == 1.0 { String::new() } else { format!(" of height {}", Number(shape.height)) };
    Error::unsupported(format!("it has no such `{}`{height}", shape.kind.name()))
}
