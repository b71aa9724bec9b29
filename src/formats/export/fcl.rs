//! The Fuzzy Control Language, in the dialect of jFuzzyLogic.

use std::collections::HashMap;
use std::fmt::Write;

use super::controller::Controller;
use super::outline;
use super::terms::{Definition, Terms, Written, no_such_shape, spaced};
use crate::Result;
use crate::formats::{and_beside, has_second_lobe, or_beside};
use crate::limits::MAGNITUDE;
use crate::model::{
    Hedge, Kind, Linear, Method, Node, Number, Operators, Proposition, SNorm, Shape, TNorm, Term, VarId, Weight,
};

/// The term that stands for each conclusion with `not`.
type Complements = HashMap<Proposition, String>;

pub fn write(controller: &mut Controller<'_>) -> Result<String> {
    let mut text = format!("FUNCTION_BLOCK {}\n", controller.name);
    // jFuzzyLogic takes nothing but terms in `FUZZIFY`.
    let input = |&input: &VarId| format!("    {} : REAL; {}\n", controller.name(input), range(controller, input));
    _ = writeln!(text, "\nVAR_INPUT\n{}END_VAR", controller.inputs.iter().map(input).collect::<String>());
    let output = |&output: &VarId| format!("    {} : REAL;\n", controller.name(output));
    _ = writeln!(text, "\nVAR_OUTPUT\n{}END_VAR", controller.outputs.iter().map(output).collect::<String>());
    for input in controller.inputs.clone() {
        _ = writeln!(text, "\nFUZZIFY {}", controller.name(input));
        write_terms(controller, input, Terms::Sets, false, &mut text)?;
        text += "END_FUZZIFY\n";
    }
    let mut complements = Complements::new();
    for output in controller.outputs.clone() {
        write_output(controller, output, &mut complements, &mut text)?;
    }
    let mut number = 0;
    for (block, (_, outputs)) in (1..).zip(controller.groups(|output| operators(controller, output))) {
        _ = writeln!(text, "\nRULEBLOCK rules{block}");
        write_operators(controller, &outputs, &mut text)?;
        write_rules(controller, &outputs, &complements, &mut number, &mut text)?;
        text += "END_RULEBLOCK\n";
    }
    Ok(text + "\nEND_FUNCTION_BLOCK\n")
}

fn write_output(
    controller: &mut Controller<'_>,
    output: VarId,
    complements: &mut Complements,
    text: &mut String,
) -> Result<()> {
    let (model, settings, kind) = (controller.model, controller.settings(output), controller.kind(output));
    let is_formula = |set| model.linear(set).is_some_and(|linear| linear.as_constant().is_none());
    let has_formulas = settings.method.is_weighted() && model.sets_in(model.vars[output].universe).any(is_formula);
    let method = match (settings.method, kind) {
        (Method::WeightedSum | Method::MiddleOfFirstMaxima, _) => {
            return Err(controller.refuse_setting(output, &format!("by {}", settings.method.name())));
        }
        (_, Terms::Points) if has_formulas => "COGF",
        (_, Terms::Points) => "COGS",
        (Method::Bisector, _) => "COA",
        (Method::MeanOfMaxima, _) => "MM",
        (Method::SmallestOfMaxima, _) => "LM",
        (Method::LargestOfMaxima, _) => "RM",
        _ => "COG",
    };
    _ = writeln!(text, "\nDEFUZZIFY {}", controller.name(output));
    write_terms(controller, output, kind, has_formulas, text)?;
    write_complements(controller, output, complements, text)?;
    _ = writeln!(text, "    {}\n    METHOD : {method};", range(controller, output));
    match (controller.default(output), settings.hold) {
        (Some(_), true) => return Err(controller.refuse_setting(output, "default` together with `hold")),
        (Some(default), false) => _ = writeln!(text, "    DEFAULT := {};", Number(default)),
        (None, true) => *text += "    DEFAULT := NC;\n",
        (None, false) => {}
    }
    *text += "END_DEFUZZIFY\n";
    Ok(())
}

fn write_terms(
    controller: &mut Controller<'_>,
    var: VarId,
    kind: Terms,
    as_formulas: bool,
    text: &mut String,
) -> Result<()> {
    controller.check_unclamped(var)?;
    let terms = controller.terms(var, kind, |controller, definition| match definition {
        Definition::Shape(own) => shape(own),
        Definition::Linear(linear) if as_formulas => Ok(formula(controller, linear)),
        Definition::Linear(linear) => Ok(Number(linear.constant).to_string()),
    })?;
    terms.iter().for_each(|Written { name, text: term }| _ = writeln!(text, "    TERM {name} := {term};"));
    Ok(())
}

fn range(controller: &Controller<'_>, var: VarId) -> String {
    let (low, high) = controller.range(var);
    format!("RANGE := ({low} .. {high});")
}

/// A conclusion can have no `NOT`, so each that has one gets a term of its own.
fn write_complements(
    controller: &Controller<'_>,
    output: VarId,
    complements: &mut Complements,
    text: &mut String,
) -> Result<()> {
    let model = controller.model;
    let names = controller.terms.iter().filter(|((var, _), _)| *var == output);
    let mut taken: Vec<String> = names.map(|(_, (_, name))| name.to_lowercase()).collect();
    for (id, _, term) in model.conclusions_about(output) {
        let conclusion = Proposition { var: output, term };
        if !term.hedges.inside_out().eq([Hedge::Not]) || complements.contains_key(&conclusion) {
            continue;
        }
        let own = outline::shape(&model.curve(Term::plain(term.set)))?;
        let Some(definition) =
            outline::complement(&own, model.universe_of(output).bounds()).and_then(|other| shape(&other).ok())
        else {
            let error = controller.refuse_in_rule(id, &format!("the conclusion `{}`", model.show_term(term)));
            return Err(error.help("jFuzzyLogic drops `NOT` there, and has no shape for this set's complement"));
        };
        let mut name = format!("not_{}", controller.term_name(conclusion));
        while taken.contains(&name.to_lowercase()) {
            name.push('_');
        }
        _ = writeln!(text, "    TERM {name} := {definition};");
        taken.push(name.to_lowercase());
        complements.insert(conclusion, name);
    }
    Ok(())
}

fn formula(controller: &Controller<'_>, linear: &Linear) -> String {
    let product = |(input, factor): (VarId, f64)| format!("({} * {}) + ", Number(factor), controller.name(input));
    format!(
        "FUNCTION {}({})",
        controller.model.inputs_of(linear).map(product).collect::<String>(),
        Number(linear.constant)
    )
}

/// Lists of points are the standard's own. A vertical edge needs one of jFuzzyLogic's shapes.
fn shape(shape: &Shape) -> Result<String> {
    let points = outline::polyline(shape).filter(|points| points.windows(2).all(|pair| pair[0][0] < pair[1][0]));
    if let Some(points) = points {
        return Ok(points
            .iter()
            .map(|&[x, y]| format!("({}, {})", Number(x), Number(y)))
            .collect::<Vec<_>>()
            .join(" "));
    }
    let p = &*shape.parameters;
    let (name, numbers) = match shape.kind {
        _ if let Some(corners) = outline::trapezoid(shape, 1e3) => ("TRAPE", corners.to_vec()),
        _ if shape.height != 1.0 => return Err(no_such_shape(shape)),
        Kind::Gaussian => ("GAUSS", vec![p[0], p[1].abs()]),
        // jFuzzyLogic refuses flanks that overlap, and a negative deviation or slope.
        Kind::GaussianProduct if p[0] <= p[2] => ("GAUSS2", vec![p[0], p[1].abs(), p[2], p[3].abs()]),
        Kind::Bell if p[2] >= 0.0 => ("GBELL", vec![p[1], p[2], p[0]]),
        Kind::Sigmoid => ("SIGM", vec![p[1], p[0]]),
        Kind::SigmoidDifference if has_second_lobe(shape, (-MAGNITUDE, MAGNITUDE)) => return Err(no_such_shape(shape)),
        Kind::SigmoidDifference | Kind::SigmoidExcess => ("DSIGM", vec![p[1], p[0], p[2], p[3]]),
        Kind::Cosine => ("COSINE", vec![p[1].abs() / 2.0, p[0]]),
        _ => return Err(no_such_shape(shape)),
    };
    Ok(format!("{name} {}", spaced(numbers)))
}

/// Those of the output's rule block. A Sugeno term is a singleton there, which a product leaves at its rule's strength.
fn operators(controller: &Controller<'_>, output: VarId) -> Operators {
    let settings = controller.settings(output);
    let implication = if settings.method.is_weighted() { TNorm::Product } else { settings.operators.implication };
    Operators { implication, aggregation: Some(settings.aggregation()), ..settings.operators }
}

fn write_operators(controller: &Controller<'_>, outputs: &[VarId], text: &mut String) -> Result<()> {
    let Operators { and, or, implication, aggregation } = operators(controller, outputs[0]);
    let refuse = |words: String| controller.refuse_setting(outputs[0], &words);
    let uses =
        |test: fn(&Node) -> bool| controller.rules_about(outputs).any(|(_, rule, _)| rule.condition.iter().any(test));
    let pair = match (uses(|node| matches!(node, Node::And(_))), uses(|node| matches!(node, Node::Or(_)))) {
        (_, false) => Some(and),
        (false, true) => and_beside(or).filter(|and| or_beside(*and) == or),
        (true, true) => Some(and).filter(|_| or_beside(and) == or),
    };
    let and = pair.filter(|and| !and.spelling().fcl.is_empty()).ok_or_else(|| {
        let error = refuse(format!("and {} or {}", and.name(), or.name()));
        error.help("in jFuzzyLogic each `and` has its own `or`, as `product` has `probabilistic_sum`")
    })?;
    let activation = match implication {
        TNorm::Min | TNorm::Product => implication.spelling().fcl,
        other => return Err(refuse(format!("implication {}", other.name()))),
    };
    let accumulation = match aggregation.unwrap_or_default() {
        SNorm::ProbabilisticSum => "PROBOR",
        own @ (SNorm::Max | SNorm::BoundedSum | SNorm::Sum) => own.spelling().fcl,
        other => return Err(refuse(format!("aggregation {}", other.name()))),
    };
    _ = writeln!(text, "    AND : {};\n    OR : {};", and.spelling().fcl, or_beside(and).spelling().fcl);
    _ = writeln!(text, "    ACT : {activation};\n    ACCU : {accumulation};");
    Ok(())
}

fn write_rules(
    controller: &Controller<'_>,
    outputs: &[VarId],
    complements: &Complements,
    number: &mut usize,
    text: &mut String,
) -> Result<()> {
    for (id, rule, conclusions) in controller.rules_about(outputs) {
        let proposition = |proposition: Proposition| {
            let not = match proposition.term.hedges.inside_out().collect::<Vec<_>>()[..] {
                [] => "",
                [Hedge::Not] => "NOT ",
                _ => return Err(controller.refuse_in_rule(id, "a hedge other than `not`")),
            };
            Ok(format!("{} IS {not}{}", controller.name(proposition.var), controller.term_name(proposition)))
        };
        let conclusion = |conclusion: Proposition| match complements.get(&conclusion) {
            Some(name) => Ok(format!("{} IS {name}", controller.name(conclusion.var))),
            None => proposition(conclusion),
        };
        let conclusions = conclusions.into_iter().map(conclusion).collect::<Result<Vec<_>>>()?.join(", ");
        let weight =
            if rule.weight == Weight::ONE { String::new() } else { format!(" WITH {}", Number(rule.weight.factor())) };
        let condition = controller.condition(rule, [" AND ", " OR "], proposition)?;
        *number += 1;
        _ = writeln!(text, "    RULE {number} : IF {condition} THEN {conclusions}{weight};");
    }
    Ok(())
}
