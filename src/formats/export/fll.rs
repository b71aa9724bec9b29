//! fuzzylite's language, as version 6 and later read it.

use std::fmt::Write;

use super::controller::Controller;
use super::terms::{Definition, Terms, Written, no_such_shape, spaced};
use super::tools::Tool;
use crate::model::{Hedge, Hedges, Kind, Method, Number, Operators, Proposition, Shape, VarId};
use crate::{Result, Warning};

pub fn write(controller: &mut Controller<'_>) -> Result<String> {
    let mut text = format!("Engine: {}\n", controller.name);
    for input in controller.inputs.clone() {
        let ((low, high), settings) = (controller.range(input), controller.settings(input));
        let low = if settings.unbounded_below { "-inf".into() } else { low.to_string() };
        let high = if settings.unbounded_above { "inf".into() } else { high.to_string() };
        _ = writeln!(text, "InputVariable: {}\n  enabled: true\n  range: {low} {high}", controller.name(input));
        _ = writeln!(text, "  lock-range: {}", settings.clamp);
        write_terms(controller, input, Terms::Sets, &mut text)?;
    }
    for output in controller.outputs.clone() {
        write_output(controller, output, &mut text)?;
    }
    write_rules(controller, &mut text)?;
    if text.contains(" Arc ") || text.contains(" SemiEllipse ") {
        controller.warnings.push(Warning::new(None, "`Arc` and `SemiEllipse` need fuzzylite 8"));
    }
    Ok(text)
}

fn write_output(controller: &mut Controller<'_>, output: VarId, text: &mut String) -> Result<()> {
    let settings = controller.settings(output);
    let kind = controller.kind(output);
    let (low, high) = controller.range(output);
    let (mut low, mut high) = (low.to_string(), high.to_string());
    let (aggregation, defuzzifier) = if kind == Terms::Points {
        controller.check_summed(output)?;
        low = if settings.unbounded_below { "-inf".into() } else { low };
        high = if settings.unbounded_above { "inf".into() } else { high };
        let method = if settings.method == Method::WeightedSum { "WeightedSum" } else { "WeightedAverage" };
        ("none", format!("{method} TakagiSugeno"))
    } else {
        let method = match settings.method {
            Method::Centroid => "Centroid",
            Method::Bisector => "Bisector",
            Method::SmallestOfMaxima => "SmallestOfMaximum",
            Method::LargestOfMaxima => "LargestOfMaximum",
            Method::MiddleOfFirstMaxima => "MeanOfMaximum",
            _ => {
                let error = controller.refuse_setting(output, "by mom");
                return Err(error.help("fuzzylite takes the first run of maxima alone, which is `by first_mom`"));
            }
        };
        let count = Tool::Fuzzylite.samples(controller, output).count;
        (settings.aggregation().spelling().fll, format!("{method} {count}"))
    };
    let default = controller.default(output).map_or("nan".into(), |default| Number(default).to_string());
    _ = writeln!(text, "OutputVariable: {}\n  enabled: true\n  range: {low} {high}", controller.name(output));
    _ = writeln!(
        text,
        "  lock-range: {}\n  aggregation: {aggregation}",
        settings.clamp && settings.method.is_weighted()
    );
    _ = writeln!(text, "  defuzzifier: {defuzzifier}\n  default: {default}\n  lock-previous: {}", settings.hold);
    write_terms(controller, output, kind, text)
}

fn write_terms(controller: &mut Controller<'_>, var: VarId, kind: Terms, text: &mut String) -> Result<()> {
    let terms = controller.terms(var, kind, |controller, definition| match definition {
        Definition::Shape(own) => shape(own),
        Definition::Linear(linear) if let Some(value) = linear.as_constant() => {
            Ok(format!("Constant {}", Number(value)))
        }
        Definition::Linear(linear) => Ok(format!("Linear {}", spaced(controller.factors(linear)))),
    })?;
    terms.iter().for_each(|Written { name, text: term }| _ = writeln!(text, "  term: {name} {term}"));
    Ok(())
}

fn shape(shape: &Shape) -> Result<String> {
    let capital = |word: &str| word[..1].to_uppercase() + &word[1..];
    let mut numbers = shape.parameters.to_vec();
    let name = match shape.kind {
        Kind::SigmoidExcess => return Err(no_such_shape(shape)),
        Kind::Polyline => "Discrete".into(),
        Kind::Singleton => {
            numbers.push(numbers[0]);
            "Rectangle".into()
        }
        kind @ (Kind::S | Kind::Z | Kind::Pi) => capital(kind.name()) + "Shape",
        kind => kind.name().split('_').map(capital).collect(),
    };
    numbers.extend((shape.height != 1.0).then_some(shape.height));
    Ok(format!("{name} {}", spaced(numbers)))
}

fn write_rules(controller: &Controller<'_>, text: &mut String) -> Result<()> {
    let groups = controller.groups(|output| Operators { aggregation: None, ..controller.settings(output).operators });
    let mut premises = controller.rules.iter().flat_map(|(_, rule)| rule.premises());
    if groups.len() > 1 && premises.any(|premise| controller.outputs.contains(&premise.var)) {
        return Err(controller.refuse("rules that read a var, beside outputs with different operators"));
    }
    for (number, (Operators { and, or, implication, .. }, outputs)) in (1..).zip(groups) {
        let [and, or, implication] = [and.spelling().fll, or.spelling().fll, implication.spelling().fll];
        _ = writeln!(text, "RuleBlock: rules{number}\n  enabled: true\n  conjunction: {and}\n  disjunction: {or}");
        _ = writeln!(text, "  implication: {implication}\n  activation: General");
        for (id, rule, conclusions) in controller.rules_about(&outputs) {
            let proposition = |proposition: Proposition| {
                let mut words = vec![controller.term_name(proposition)];
                for hedge in proposition.term.hedges.inside_out() {
                    if hedge == Hedge::Cubed {
                        return Err(controller.refuse_in_rule(id, "the hedge `cubed`"));
                    }
                    words.insert(0, hedge.name());
                }
                Ok(format!("{} is {}", controller.name(proposition.var), words.join(" ")))
            };
            if conclusions.iter().any(|conclusion| conclusion.term.hedges != Hedges::NONE) {
                let error = controller.refuse_in_rule(id, "a hedged conclusion");
                return Err(error.help("fuzzylite gives such a hedge another meaning; define a set for it"));
            }
            let conclusions = conclusions.into_iter().map(proposition).collect::<Result<Vec<_>>>()?.join(" and ");
            let weight =
                if rule.is_weighted() { format!(" with {}", Number(rule.weight.factor())) } else { String::new() };
            let condition = controller.condition(rule, [" and ", " or "], proposition)?;
            _ = writeln!(text, "  rule: if {condition} then {conclusions}{weight}");
        }
    }
    Ok(())
}
