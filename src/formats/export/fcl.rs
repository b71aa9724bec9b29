//! The Fuzzy Control Language, in the dialect of jFuzzyLogic.

use std::fmt::Write;

use super::controller::Controller;
use super::outline;
use super::terms::{Definition, Terms, Written, no_such_shape, spaced};
use crate::Result;
use crate::formats::{and_beside, has_second_lobe, or_beside};
use crate::limits::MAGNITUDE;
use crate::model::{
    Hedge, Kind, Linear, Method, Node, Number, Operators, Proposition, SNorm, Shape, Spacing, TNorm, VarId, Weight,
};

pub fn write(controller: &mut Controller<'_>) -> Result<String> {
    let mut text = format!("FUNCTION_BLOCK {}\n", controller.name);
    for (section, vars) in [("VAR_INPUT", &controller.inputs), ("VAR_OUTPUT", &controller.outputs)] {
        let lines: String = vars.iter().map(|&var| format!("    {} : REAL;\n", controller.name(var))).collect();
        _ = writeln!(text, "\n{section}\n{lines}END_VAR");
    }
    for input in controller.inputs.clone() {
        _ = writeln!(text, "\nFUZZIFY {}", controller.name(input));
        write_terms(controller, input, Terms::Sets, false, &mut text)?;
        text += "END_FUZZIFY\n";
    }
    for output in controller.outputs.clone() {
        write_output(controller, output, &mut text)?;
    }
    let mut number = 0;
    for (block, (_, outputs)) in (1..).zip(controller.groups(|output| operators(controller, output))) {
        _ = writeln!(text, "\nRULEBLOCK rules{block}");
        write_operators(controller, &outputs, &mut text)?;
        write_rules(controller, &outputs, &mut number, &mut text)?;
        text += "END_RULEBLOCK\n";
    }
    Ok(text + "\nEND_FUNCTION_BLOCK\n")
}

fn write_output(controller: &mut Controller<'_>, output: VarId, text: &mut String) -> Result<()> {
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
    if kind == Terms::Sets {
        controller.compare_samples(output, "jFuzzyLogic", Spacing::Midpoints, 1000);
    }
    _ = writeln!(text, "\nDEFUZZIFY {}", controller.name(output));
    write_terms(controller, output, kind, has_formulas, text)?;
    _ = writeln!(text, "    METHOD : {method};");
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
    let (low, high) = controller.range(var);
    _ = writeln!(text, "    RANGE := ({low} .. {high});");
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
        Kind::Gaussian => ("GAUSS", p.to_vec()),
        Kind::GaussianProduct => ("GAUSS2", p.to_vec()),
        Kind::Bell => ("GBELL", vec![p[1], p[2], p[0]]),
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

fn write_rules(controller: &Controller<'_>, outputs: &[VarId], number: &mut usize, text: &mut String) -> Result<()> {
    for (id, rule, conclusions) in controller.rules_about(outputs) {
        let proposition = |proposition: Proposition| {
            let not = match proposition.term.hedges.inside_out().collect::<Vec<_>>()[..] {
                [] => "",
                [Hedge::Not] => "NOT ",
                _ => return Err(controller.refuse_in_rule(id, "a hedge other than `not`")),
            };
            Ok(format!("{} IS {not}{}", controller.name(proposition.var), controller.term_name(proposition)))
        };
        let conclusions = conclusions.into_iter().map(proposition).collect::<Result<Vec<_>>>()?.join(", ");
        let weight =
            if rule.weight == Weight::ONE { String::new() } else { format!(" WITH {}", Number(rule.weight.factor())) };
        let condition = controller.condition(rule, [" AND ", " OR "], proposition)?;
        *number += 1;
        _ = writeln!(text, "    RULE {number} : IF {condition} THEN {conclusions}{weight};");
    }
    Ok(())
}
