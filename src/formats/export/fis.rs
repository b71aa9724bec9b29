//! The `.fis` files of MATLAB and Octave.

use std::fmt::Write;

use super::controller::Controller;
use super::terms::{Definition, Terms, Written, no_such_shape, spaced};
use super::tools::Tool;
use super::{Target, octave, outline};
use crate::formats::MIDDLE_DEFAULT;
use crate::model::{
    Folded, Hedge, Kind, Method, Node, Number, Operators, Proposition, Rule, RuleId, SNorm, Shape, TNorm, VarId,
    Weight, matlab,
};
use crate::{Result, Warning};

/// The most rules that one rule with `and` and `or` is split into.
const ALTERNATIVES: usize = 1000;

/// What FIS states once for all outputs.
#[derive(Clone, Copy, PartialEq)]
struct Inference {
    kind: Terms,
    operators: Operators,
    method: &'static str,
}

pub fn write(controller: &mut Controller<'_>) -> Result<String> {
    let mut all = controller.outputs.iter().map(|&output| inference(controller, output)).collect::<Result<Vec<_>>>()?;
    // An output without rules has no number under any operators.
    let mut has_rules = controller.outputs.iter().map(|&output| !controller.model.writers(output).is_empty());
    all.retain(|_| has_rules.next() == Some(true) || controller.rules.is_empty());
    all.dedup();
    let [Inference { kind, operators, method }] = all[..] else {
        return Err(controller.refuse("that outputs have different methods or operators"));
    };
    let is_for_octave = controller.target == Target::Octave;
    let mut body = String::new();
    for (number, input) in (1..).zip(controller.inputs.clone()) {
        write_variable(controller, &format!("Input{number}"), input, Terms::Sets, &mut body)?;
    }
    for (number, output) in (1..).zip(controller.outputs.clone()) {
        write_variable(controller, &format!("Output{number}"), output, kind, &mut body)?;
        if controller.default(output).is_some() && !is_for_octave {
            _ = writeln!(body, "{MIDDLE_DEFAULT}");
        }
    }
    let mut rules = Vec::new();
    for (id, rule) in &controller.rules {
        rules.extend(lines(controller, *id, rule, operators)?);
    }
    let mut lacks = octave::lacks(controller, kind, operators, rules.len());
    lacks.sort_by_key(|lack| lack.has_remedy);
    match lacks.first() {
        Some(lack) if is_for_octave && !lack.has_remedy => return Err(controller.refuse(&lack.what)),
        Some(lack) if !is_for_octave => {
            let advice = if lack.has_remedy { "; export `--to octave` for it" } else { "" };
            let message = format!("this file is MATLAB's: Octave cannot run {}{advice}", lack.what);
            controller.warnings.push(Warning::new(None, message));
            controller.tools.retain(|tool| *tool != Tool::Octave);
        }
        _ => {}
    }
    // Octave would aggregate a lone rule along its samples, so it gets a second one that never fires.
    if is_for_octave
        && kind == Terms::Sets
        && let [only] = &rules[..]
    {
        rules.push(format!("{}(0) : 1\n", only.split('(').next().unwrap_or_default()));
    }
    let Operators { and, or, implication, aggregation } = operators;
    let aggregation = aggregation.unwrap_or_default();
    let is_usual = [and, implication].iter().all(|own| matches!(own, TNorm::Min | TNorm::Product))
        && [or, aggregation].iter().all(|own| matches!(own, SNorm::Max | SNorm::ProbabilisticSum | SNorm::Sum));
    let mut propositions = controller.rules.iter().flat_map(|(_, rule)| rule.propositions());
    let has_hedges = propositions.any(|own| own.term.hedges.inside_out().any(|hedge| hedge != Hedge::Not));
    if !is_for_octave && (has_hedges || !is_usual) {
        let message = "MATLAB has not all of this file's operators and hedges, which are written as in Octave";
        controller.warnings.push(Warning::new(None, message));
    }
    let kind = if kind == Terms::Points { "sugeno" } else { "mamdani" };
    let mut text = format!("[System]\nName='{}'\nType='{kind}'\nVersion=2.0\n", controller.name);
    let (inputs, outputs) = (controller.inputs.len(), controller.outputs.len());
    _ = writeln!(text, "NumInputs={inputs}\nNumOutputs={outputs}\nNumRules={}", rules.len());
    let spelt =
        |or: SNorm| if is_for_octave && or == SNorm::ProbabilisticSum { "algebraic_sum" } else { or.spelling().fis };
    _ = writeln!(text, "AndMethod='{}'\nOrMethod='{}'", and.spelling().fis, spelt(or));
    _ = writeln!(text, "ImpMethod='{}'\nAggMethod='{}'", implication.spelling().fis, spelt(aggregation));
    _ = write!(text, "DefuzzMethod='{method}'\n{body}\n[Rules]\n{}", rules.concat());
    Ok(text)
}

fn inference(controller: &Controller<'_>, output: VarId) -> Result<Inference> {
    let (settings, kind) = (controller.settings(output), controller.kind(output));
    let (low, high) = controller.model.universe_of(output).bounds();
    if settings.hold {
        return Err(controller.refuse_setting(output, "hold"));
    }
    // Octave has no default at all, which gets a warning where it matters.
    let is_unsayable = |default: &f64| *default != low.midpoint(high) && controller.target == Target::Fis;
    if let Some(default) = controller.default(output).filter(is_unsayable) {
        let error = controller.refuse_setting(output, &format!("default {}", Number(default)));
        return Err(error
            .help("where no rule fires, MATLAB gives the middle of the range; declare the output without a default"));
    }
    let mut operators = Operators { aggregation: Some(settings.aggregation()), ..settings.operators };
    let method = match (kind, settings.method) {
        (Terms::Points, method) => {
            controller.check_summed(output)?;
            (operators.implication, operators.aggregation) = (TNorm::Product, Some(SNorm::Sum));
            if method == Method::WeightedSum { "wtsum" } else { "wtaver" }
        }
        (_, Method::MiddleOfFirstMaxima) => return Err(controller.refuse_setting(output, "by first_mom")),
        (_, method) => method.name(),
    };
    Ok(Inference { kind, operators, method })
}

fn write_variable(
    controller: &mut Controller<'_>,
    section: &str,
    var: VarId,
    kind: Terms,
    text: &mut String,
) -> Result<()> {
    // Octave refuses a reading that is out of range.
    if controller.target == Target::Fis || !controller.model.vars[var].is_input() {
        controller.check_unclamped(var)?;
    }
    let (low, high) = controller.range(var);
    let terms = controller.terms(var, kind, |controller, definition| {
        let (function, numbers) = match definition {
            Definition::Shape(own) => shape(own, (low.0, high.0), controller.target)?,
            Definition::Linear(linear) if let Some(value) = linear.as_constant() => ("constant", vec![value]),
            Definition::Linear(linear) => ("linear", controller.factors(linear)),
        };
        Ok(format!("'{function}',[{}]", spaced(numbers)))
    })?;
    _ = writeln!(text, "\n[{section}]\nName='{}'\nRange=[{low} {high}]\nNumMFs={}", controller.name(var), terms.len());
    (1..)
        .zip(terms)
        .for_each(|(number, Written { name, text: term })| _ = writeln!(text, "MF{number}='{name}':{term}"));
    Ok(())
}

fn shape(shape: &Shape, range @ (low, high): (f64, f64), target: Target) -> Result<(&'static str, Vec<f64>)> {
    let corners = outline::trapezoid(shape, low.abs().max(high.abs())).map(|corners| octave::feet_out(corners, range));
    match if target == Target::Octave { corners.map(octave::slanted) } else { corners } {
        Some([a, b, c, d]) if b == c => return Ok(("trimf", vec![a, b, d])),
        Some(corners) => return Ok(("trapmf", corners.into())),
        None => {}
    }
    // The table's later entries are fuzzylite's own additions.
    let mut own = matlab::SHAPES.iter().take_while(|entry| entry.1 != Kind::Ramp);
    // Octave's `dsigmf` is 0 where the second sigmoid is the greater.
    let kind = if shape.kind == Kind::SigmoidExcess && target == Target::Octave {
        Kind::SigmoidDifference
    } else {
        shape.kind
    };
    let found = own.find(|entry| entry.1 == kind && shape.height == 1.0);
    let (name, _, order) = found.ok_or_else(|| no_such_shape(shape))?;
    let mut numbers = vec![0.0; order.len()];
    order.iter().zip(&*shape.parameters).for_each(|(&place, &x)| numbers[place] = x);
    Ok((name, numbers))
}

/// A rule of FIS has one connective, and each variable once. Under max, any other is the same as several such.
fn lines(controller: &Controller<'_>, id: RuleId, rule: &Rule, operators: Operators) -> Result<Vec<String>> {
    if rule.weight > Weight::ONE {
        return Err(controller.refuse_in_rule(id, "a boost"));
    }
    let entries = |vars: &[VarId], propositions: &[Proposition]| {
        let entry = |var: &VarId| match propositions.iter().filter(|own| own.var == *var).collect::<Vec<_>>()[..] {
            [] => Ok("0".into()),
            [only] => index(controller, id, *only),
            _ => Err(controller.refuse_in_rule(id, &format!("`{}` twice in one rule", controller.own_name(*var)))),
        };
        Ok(vars.iter().map(entry).collect::<Result<Vec<_>>>()?.join(" "))
    };
    let conclusions: Result<String> = entries(&controller.outputs, &rule.conclusions);
    let (conclusions, weight) = (conclusions?, Number(rule.weight.factor()));
    let line = |premises: &[Proposition], connective: u8| {
        Ok(format!("{}, {conclusions} ({weight}) : {connective}\n", entries(&controller.inputs, premises)?))
    };
    let is_disjunction = !rule.condition.iter().any(|node| matches!(node, Node::And(_)));
    let whole = match (rule.is_conjunction(), is_disjunction) {
        (false, false) => Err(controller.refuse_in_rule(id, "both `and` and `or`")),
        (is_conjunction, _) => line(&rule.premises().collect::<Vec<_>>(), if is_conjunction { 1 } else { 2 }),
    };
    match whole {
        Err(error) if operators.or == SNorm::Max && operators.aggregation == Some(SNorm::Max) => {
            let mut alternatives = alternatives(rule).ok_or(error)?;
            if operators.and == TNorm::Min {
                alternatives.iter_mut().for_each(|premises| {
                    premises.sort_unstable();
                    premises.dedup();
                });
            }
            alternatives.iter().map(|premises| line(premises, 1)).collect()
        }
        whole => Ok(vec![whole?]),
    }
}

/// The conjunctions whose greatest is the rule's condition, unless they are too many.
fn alternatives(rule: &Rule) -> Option<Vec<Vec<Proposition>>> {
    rule.fold(|node: Folded<Option<Vec<Vec<Proposition>>>>| match node {
        Folded::Is(premise) => Some(vec![vec![premise]]),
        Folded::Or(parts) => Some(parts.into_iter().collect::<Option<Vec<_>>>()?.concat()),
        Folded::And(parts) => parts.into_iter().try_fold(vec![Vec::new()], |all, part| {
            let part = part.filter(|part| part.len() * all.len() <= ALTERNATIVES)?;
            Some(all.iter().flat_map(|own| part.iter().map(move |more| [&own[..], more].concat())).collect())
        }),
    })
}

/// A term's number. Its sign is `not`, and its fraction is Octave's way to write a power.
fn index(controller: &Controller<'_>, id: RuleId, proposition: Proposition) -> Result<String> {
    let mut hedges: Vec<Hedge> = proposition.term.hedges.inside_out().collect();
    let sign = hedges.pop_if(|hedge| *hedge == Hedge::Not).map_or("", |_| "-");
    let fraction = match hedges[..] {
        [] => "",
        [Hedge::Somewhat] => ".05",
        [Hedge::Very] => ".2",
        [Hedge::Cubed] => ".3",
        [Hedge::Very, Hedge::Very] => ".4",
        _ => return Err(controller.refuse_in_rule(id, &format!("`{}`", controller.model.show_term(proposition.term)))),
    };
    Ok(format!("{sign}{}{fraction}", controller.place(proposition) + 1))
}
