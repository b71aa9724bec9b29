//! A `System` as `.rules` statements that give its own tool's results.

use std::collections::HashSet;
use std::fmt::Write;

use super::condition::{Clause, Condition};
use super::doubts::Doubts;
use super::system::{Rule, System, Term, Tool, Variable, fresh};
use super::{Lines, blame};
use crate::model::{Kind, Membership, Number, SNorm, Settings, Shape, Spacing, TNorm};
use crate::syntax::joined;
use crate::{Error, Result, printable, quote};

/// A name, quoted if need be. Control characters are spelled out, since the result may go to a terminal.
pub fn name(name: &str) -> String {
    quote(&printable(name)).to_string()
}

pub fn lines(mut system: System<'_>, points: Option<usize>) -> Result<(Lines, Doubts)> {
    if system.variables.is_empty() {
        return Err(Error::invalid("the file declares no variable"));
    }
    let declared = system.variables.len();
    let source = system.source;
    for rule in &mut system.rules {
        adapt(rule, &mut system.variables, system.tool).map_err(|error| blame(source, rule.line, error))?;
    }
    system.sort_out_terms()?;
    system.settle_operators()?;
    count_faint_strengths(&mut system);
    add_helpers(&mut system)?;
    let mut lines = Lines::new();
    for (index, variable) in system.variables.iter().enumerate() {
        if index < declared {
            declare(&system, variable, points, &mut lines)?;
        } else {
            declare_helper(variable, &mut lines);
        }
        lines.push((0, String::new()));
    }
    let names: Vec<(String, Vec<String>)> =
        system.variables.iter().map(|v| (name(&v.name), v.term_names().map(name).collect())).collect();
    let mut taken = HashSet::with_capacity(system.rules.len());
    for rule in system.rules {
        let label = if taken.contains(&rule.name) {
            fresh(&format!("{}_line{}", rule.name, rule.line), |n| taken.contains(n))
        } else {
            rule.name.clone()
        };
        let mut text = String::with_capacity(160);
        _ = write!(text, "{}rule {}: if ", if rule.enabled { "" } else { "# disabled: " }, name(&label));
        write_condition(&mut text, &rule.condition, &names, false);
        for (i, conclusion) in rule.conclusions.iter().enumerate() {
            text += if i == 0 { " then " } else { " and " };
            write_clause(&mut text, conclusion, &names);
        }
        if rule.weight != 1.0 {
            _ = write!(text, " with {}{}", if rule.weight > 1.0 { "boost " } else { "" }, Number(rule.weight));
        }
        if rule.weight > 1.0 {
            let message = "a weight above 1 raises the rule's strength, as in jFuzzyLogic and fuzzylite; MATLAB and the \
                           FCL standard refuse it";
            system.doubts.add(rule.line, message);
        }
        lines.push((rule.line, text));
        taken.insert(label);
    }
    Ok((lines, system.doubts))
}

fn write_clause(text: &mut String, clause: &Clause, names: &[(String, Vec<String>)]) {
    let (variable, terms) = &names[clause.variable];
    text.push_str(variable);
    text.push_str(" is ");
    clause.hedges.iter().for_each(|hedge| text.extend([hedge.name(), " "]));
    text.push_str(clause.term.map_or("any", |term| &terms[term]));
}

fn write_condition(text: &mut String, condition: &Condition, names: &[(String, Vec<String>)], nested: bool) {
    match condition {
        Condition::Is(clause) => write_clause(text, clause, names),
        Condition::Joined(and, operands) => {
            text.extend(nested.then_some('('));
            for (i, operand) in operands.iter().enumerate() {
                text.extend((i > 0).then_some(if *and { " and " } else { " or " }));
                write_condition(text, operand, names, true);
            }
            text.extend(nested.then_some(')'));
        }
    }
}

/// Gives `any` a set, and moves a hedge that fuzzylite applies to a rule's strength onto its premises.
fn adapt(rule: &mut Rule, variables: &mut [Variable], tool: Tool) -> Result<()> {
    if tool == Tool::Fuzzylite && rule.conclusions.iter().any(|conclusion| !conclusion.hedges.is_empty()) {
        if rule.conclusions.len() > 1 || rule.weight != 1.0 {
            let error =
                Error::unsupported("a hedged conclusion cannot be imported beside a weight or another conclusion");
            return Err(error.help("fuzzylite hedges the rule's strength, not the set; hedge the premises instead"));
        }
        let operators = rule.block.operators;
        if (operators.and, operators.or) != (TNorm::Min, SNorm::Max) && matches!(rule.condition, Condition::Joined(..))
        {
            let error =
                Error::unsupported("a hedged conclusion can be imported only where premises are joined by min and max");
            return Err(error.help("fuzzylite hedges the rule's strength, not the set; hedge the premises instead"));
        }
        std::mem::take(&mut rule.conclusions[0].hedges).into_iter().rev().for_each(|hedge| rule.condition.hedge(hedge));
    }
    let always = Membership::Shape(Shape::new(Kind::Polyline, &[0.0, 1.0])?);
    rule.condition.each(&mut |clause| {
        let terms = &mut variables[clause.variable].terms;
        if clause.term.is_none() && terms.iter().all(|term| term.name != "any" || term.set != always) {
            let name = fresh("any", |name| terms.iter().any(|term| term.name == name));
            terms.push(Term { name, line: rule.line, set: always.clone() });
        }
        clause.term = clause.term.or_else(|| terms.iter().rposition(|term| term.set == always));
    });
    Ok(())
}

/// Other tools compute in floating point, where no strength is too small to count.
fn count_faint_strengths(System { variables, rules, .. }: &mut System<'_>) {
    variables.iter_mut().for_each(|variable| variable.settings.unrounded = !variable.settings.is_calculated());
    for rule in rules.iter_mut().filter(|rule| rule.enabled) {
        let mut reads_output = false;
        rule.condition.each(&mut |clause| reads_output |= variables[clause.variable].output);
        rule.conclusions
            .iter()
            .for_each(|conclusion| variables[conclusion.variable].settings.unrounded &= !reads_output);
    }
}

/// An output in a premise means that term's activation. A helper with one crisp element for each term has exactly that.
fn add_helpers(system: &mut System<'_>) -> Result<()> {
    let System { source, variables, rules, .. } = system;
    let (mut helpers, mut last_writer) = (vec![None; variables.len()], vec![None; variables.len()]);
    for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.enabled) {
        rule.conclusions.iter().for_each(|conclusion| last_writer[conclusion.variable] = Some(index));
    }
    for (index, rule) in rules.iter_mut().enumerate().filter(|(_, rule)| rule.enabled) {
        let mut fault = None;
        rule.condition.each(&mut |clause| {
            let read = &variables[clause.variable];
            if !read.output {
                return;
            }
            let cause = match () {
                () if !clause.hedges.is_empty() => Some("under a hedge or `not`"),
                () if !read.has_min_max_activations => Some("although other operators than min and max activate it"),
                () if rule.weight != 1.0 => Some("in a weighted rule"),
                () if last_writer[clause.variable] >= Some(index) => Some("before the last rule that writes it"),
                () => None,
            };
            fault = fault.take().or(cause
                .map(|cause| format!("the output `{}` is read {cause}, which cannot be imported exactly", read.name)));
            clause.variable = *helpers[clause.variable].get_or_insert_with(|| {
                let read = variables[clause.variable].clone();
                let name = fresh(&format!("{}_activation", read.name), |name| {
                    variables.iter().any(|known| known.name == name)
                });
                variables.push(Variable { name, ..read });
                variables.len() - 1
            });
        });
        fault.map_or(Ok(()), |fault| Err(blame(source, rule.line, Error::unsupported(fault))))?;
    }
    for rule in rules {
        let noted =
            rule.conclusions.iter().filter_map(|c| Some(Clause { variable: helpers[c.variable]?, ..c.clone() }));
        let noted: Vec<Clause> = noted.collect();
        if noted.iter().any(|clause| !clause.hedges.is_empty()) {
            return Err(blame(
                source,
                rule.line,
                Error::unsupported("a hedged conclusion about an output that rules read cannot be imported"),
            ));
        }
        rule.conclusions.extend(noted);
    }
    Ok(())
}

fn declare_helper(variable: &Variable, lines: &mut Lines) {
    let (helper, element) =
        (name(&variable.name), |term: &str| format!("\"{}\"", printable(term).replace('"', "\"\"")));
    let elements = joined(variable.term_names().map(element), ", ");
    lines
        .push((0, "# A rule that reads an output reads how strongly each term was concluded. This holds that.".into()));
    lines.push((variable.line, format!("universe {helper} = {{{elements}}}")));
    lines.extend(
        variable
            .terms
            .iter()
            .map(|t| (t.line, format!("set {helper}.{} = {{{}: 1}}", name(&t.name), element(&t.name)))),
    );
    lines.push((variable.line, format!("var {helper} : {helper}")));
}

fn declare(system: &System<'_>, variable: &Variable, points: Option<usize>, lines: &mut Lines) -> Result<()> {
    let (own, (low, high), settings) = (name(&variable.name), variable.extent(), variable.settings);
    let singletons = variable.terms.iter().filter(|term| variable.output && term.singleton().is_some());
    let mut positions: Vec<f64> = singletons.clone().filter_map(Term::singleton).collect();
    let elements = match singletons.clone().next() {
        Some(term) if positions.len() < variable.terms.len() => {
            return Err(blame(
                system.source,
                term.line,
                Error::unsupported("a singleton beside other shapes has no area to defuzzify"),
            ));
        }
        Some(_) => {
            positions.sort_by(f64::total_cmp);
            positions.dedup();
            format!("{{{}}}", joined(positions.iter().copied().map(Number), ", "))
        }
        None => {
            let spacing = match system.tool {
                Tool::Matlab => Spacing::Points,
                Tool::JFuzzyLogic if variable.output && !settings.method.is_weighted() => Spacing::LeftEdges,
                Tool::JFuzzyLogic | Tool::Fuzzylite => Spacing::Midpoints,
            };
            format!(
                "{}..{} {} {}",
                Number(low),
                Number(high),
                spacing.word(),
                points.or(variable.points).unwrap_or(system.points)
            )
        }
    };
    lines.push((variable.line, format!("universe {own} = {elements}")));
    lines.extend(variable.terms.iter().map(|t| (t.line, format!("set {own}.{} = {}", name(&t.name), t.set))));
    let mut text = if variable.output {
        format!("output {own} : {own} {}", settings.of_output())
    } else {
        format!("input {own} : {own}")
    };
    let (stated_low, stated_high) = variable.range.unwrap_or((low, high));
    let (unbounded_below, unbounded_above) = (stated_low.is_infinite(), stated_high.is_infinite());
    text += &Settings { unbounded_below, unbounded_above, ..settings }.of_range();
    if variable.output && system.tool == Tool::Matlab {
        _ = write!(text, "  # where no rule fires, `default {}` gives MATLAB's result", Number(low.midpoint(high)));
    }
    lines.push((variable.line, text));
    Ok(())
}
