//! From the operators that a file states for its rules to those of each output.

use std::collections::HashSet;

use super::blame;
use super::doubts::Doubts;
use super::system::{Rule, System, Tool, Variable};
use crate::model::{Method, Operators, SNorm, TNorm};
use crate::{Error, Result};

impl System<'_> {
    pub fn settle_operators(&mut self) -> Result<()> {
        let mut writers: Vec<Vec<&Rule>> = vec![Vec::new(); self.variables.len()];
        for rule in self.rules.iter().filter(|rule| rule.enabled) {
            let Operators { and, or, .. } = rule.block.operators;
            if rule.relies_on_de_morgan && and.dual() != or {
                let (and, or) = (and.name(), or.name());
                let error =
                    Error::unsupported(format!("`NOT (...)` cannot be imported where `{and}` goes with `{or}`"));
                return Err(blame(self.source, rule.line, error.help("negate the premises themselves")));
            }
            for conclusion in &rule.conclusions {
                let writers = &mut writers[conclusion.variable];
                writers.extend(writers.last().is_none_or(|last| !std::ptr::eq(*last, rule)).then_some(rule));
            }
        }
        let outputs = self.variables.iter_mut().enumerate().zip(writers).filter(|((_, variable), _)| variable.output);
        for ((place, variable), rules) in outputs {
            let mut output = Output { source: self.source, tool: self.tool, place, variable, rules };
            output.settle(&mut self.doubts)?;
        }
        Ok(())
    }
}

struct Output<'a> {
    source: &'a str,
    tool: Tool,
    place: usize,
    variable: &'a mut Variable,
    rules: Vec<&'a Rule>,
}

impl Output<'_> {
    fn settle(&mut self, doubts: &mut Doubts) -> Result<()> {
        let and = self.common("`and`", |rule| rule.block.operators.and, |rule| rule.condition.has(true))?;
        let or = self.common("`or`", |rule| rule.block.operators.or, |rule| rule.condition.has(false))?;
        let settings = self.variable.settings;
        let implication = match settings.method.is_weighted() {
            true => TNorm::Min,
            false => self.common("implication", |rule| rule.block.operators.implication, |_| true)?,
        };
        let is_stated = |rule: &Rule| rule.block.operators.aggregation.is_some();
        let stated = match settings.operators.aggregation {
            None => self.common("aggregation", |rule| rule.block.operators.aggregation, is_stated)?,
            own => own,
        };
        let silent = self.rules.iter().find(|rule| settings.operators.aggregation.is_none() && !is_stated(rule));
        let aggregation = match (self.tool, stated) {
            // Only jFuzzyLogic aggregates the weights of singletons and Sugeno terms, where the others sum them.
            (Tool::Fuzzylite | Tool::Matlab, _) if self.variable.is_weighed => {
                if stated.is_some_and(|stated| stated != SNorm::Sum) && self.repeats_a_term() {
                    doubts.add(self.variable.line, summed_weights(self.tool));
                }
                SNorm::Sum
            }
            (Tool::JFuzzyLogic, None) if let Some(rule) = silent => {
                let message = "there is no `ACCU`, so the rules are summed, as in jFuzzyLogic; add `ACCU : MAX;` to \
                               take the greatest of them";
                doubts.add(rule.block.line, message);
                SNorm::Sum
            }
            (Tool::JFuzzyLogic, Some(stated)) if let Some(rule) = silent.filter(|_| stated != SNorm::Sum) => {
                let message = "there is no `ACCU`, so that of the output's other block counts, but jFuzzyLogic sums \
                               these rules; add one for the same numbers in both";
                doubts.add(rule.block.line, message);
                stated
            }
            _ => stated.unwrap_or_default(),
        };
        let settings = &mut self.variable.settings;
        settings.operators = Operators { and, or, implication, aggregation: None };
        let was_min_max = !settings.is_calculated() && stated.is_none_or(|stated| stated == SNorm::Max);
        settings.operators.aggregation = Some(aggregation).filter(|own| *own != settings.aggregation());
        // A file that names no operator but min and max has always opened, with rules and questions about its sets.
        settings.readable = was_min_max && settings.is_calculated();
        self.variable.has_min_max_activations = was_min_max || self.activates_as_min_max();
        Ok(())
    }

    /// The one operator of the rules. Where their blocks differ, only the rules that use it count.
    fn common<T: Copy + Default + PartialEq>(
        &self,
        role: &str,
        operator: impl Fn(&Rule) -> T,
        is_used: impl Fn(&Rule) -> bool,
    ) -> Result<T> {
        let mut users = self.rules.iter().filter(|rule| is_used(rule));
        let Some(first) = users.next().or(self.rules.first()) else { return Ok(T::default()) };
        match users.find(|rule| operator(rule) != operator(first)) {
            None => Ok(operator(first)),
            Some(other) => {
                let name = &self.variable.name;
                let error = Error::unsupported(format!("the rules of `{name}` have different operators for {role}"));
                let advice = format!("an output has one set of operators; line {} has the other", first.line);
                Err(blame(self.source, other.line, error.help(advice)))
            }
        }
    }

    fn repeats_a_term(&self) -> bool {
        let mut seen = HashSet::new();
        let mut conclusions = self.rules.iter().flat_map(|rule| &rule.conclusions);
        conclusions.any(|conclusion| conclusion.variable == self.place && !seen.insert(conclusion.term))
    }

    /// Whether each term is activated as strongly as it would be by min and max.
    fn activates_as_min_max(&self) -> bool {
        let settings = &self.variable.settings;
        let uses = |and: bool| self.rules.iter().any(|rule| rule.condition.has(and));
        (settings.operators.and == TNorm::Min || !uses(true))
            && (settings.operators.or == SNorm::Max || !uses(false))
            && (settings.aggregation() == SNorm::Max || !self.repeats_a_term())
    }
}

fn summed_weights(tool: Tool) -> String {
    let (own, other) = if tool == Tool::Matlab { ("MATLAB", "Octave") } else { ("fuzzylite 6", "pyfuzzylite 8") };
    format!("rules that conclude one term add up their weights, as in {own}; {other} aggregates them first")
}

impl Variable {
    pub fn set_method(&mut self, method: Method) {
        self.settings.method = method;
        self.is_weighed = method.is_weighted();
    }
}
