//! The C file that does what `stream --carry` does.

use super::outputs::Source;
use super::table::Cell;
use super::tables::Tables;
use super::template::Features;
use super::{File, comment, too_large};
use crate::graph::Graph;
use crate::model::{Method, Proposition, SNorm, Settings, Universe, VarId};
use crate::{Model, Result, Role, limits};

/// The most parameters that a shape has on the stack.
const PARAMETERS: usize = 4;

pub fn write(model: &Model, name: &str) -> Result<String> {
    super::check(model, name)?;
    let inputs = model.vars_with_role(Role::Input);
    let results = model.results();
    let vars = model.with_sources(inputs.iter().chain(&results).copied());
    check_size(model, &vars, &results)?;
    let tables = Tables::new(model, &vars)?;
    let depth = depth(model, &vars);
    let mut features = features(model, &vars, &tables);
    features.0.extend([("evaluates", depth.is_some()), ("lookup", false)]);

    // C has no empty arrays.
    let [premises, activations, strengths] =
        [tables.starts.len(), tables.activations, tables.strengths].map(|own| own.max(1));
    let count_if = |feature: &str, count: usize| features.has(feature).map(|has| if has { count } else { 0 });
    let state = vec![
        (Cell::Number, count_if("holds", results.len())? + count_if("unrounded", premises + strengths)?),
        (Cell::Degree, count_if("rounded", premises + activations)?),
    ];
    let stack = vec![
        (Cell::Number, count_if("unrounded", tables.stack)? + count_if("readers", PARAMETERS)?),
        (Cell::Degree, count_if("rounded", tables.stack)?),
    ];
    let sizes = vec![
        ("INPUTS", inputs.len()),
        ("OUTPUTS", results.len()),
        ("RULES", tables.rules.len() - 1),
        ("PREMISES", premises),
        ("READERS", tables.readers.len()),
        ("ACTIVATIONS", activations),
        ("LINKS", tables.links.len()),
        ("STRENGTHS", strengths),
        ("STACK", tables.stack),
        ("DEPTH", depth.unwrap_or(0)),
    ];
    let templates = [
        include_str!("readings.c"),
        include_str!("curves.c"),
        &tables.formulas.text(),
        include_str!("states.c"),
        include_str!("terms.c"),
        include_str!("sets.c"),
        include_str!("strengths.c"),
        include_str!("line.c"),
        include_str!("step.c"),
    ];
    let widest = [premises + 2, activations, inputs.len(), tables.elements].into_iter().max().unwrap_or(0);
    let template = templates.join("\n");
    File {
        usage: comment::USAGE,
        notes: Vec::new(),
        sizes,
        features,
        tables: tables.all(),
        widest,
        template,
        state,
        stack,
    }
    .text(model, name)
}

/// What the templates ask about a model, whose results depend on `vars`.
fn features(model: &Model, vars: &[VarId], tables: &Tables) -> Features {
    let results = model.results();
    let any_input = |test: &dyn Fn(VarId) -> bool| model.vars_with_role(Role::Input).into_iter().any(test);
    let any_result = |test: &dyn Fn(Source, Settings) -> bool| {
        results.iter().any(|&var| test(Source::of(model, var), Source::settings(model, var)))
    };
    let has_source = |sources: &[Source]| any_result(&|source, _| sources.contains(&source));
    let has_set = |test: fn(Method) -> bool| any_result(&|source, own| source.has_set() && test(own.method));
    let has_line =
        |test: fn(Method) -> bool| any_result(&|source, own| source == Source::Interpolated && test(own.method));
    let is_maxima = |method| !matches!(method, Method::Centroid | Method::Bisector);
    let conclusions = || vars.iter().flat_map(|&var| model.conclusions_about(var));
    let has_height = |premise: Proposition| model.curve(premise.term).shape().is_some_and(|shape| shape.height != 1.0);
    let is_listed = |universe: &Universe| universe.is_numeric() && matches!(universe, Universe::Listed { .. });
    let has_memory = tables.starts.len() > tables.readers.len();
    let has_rounded_sets = has_source(&[Source::Rounded, Source::IfFaint]);
    Features(vec![
        ("names", any_input(&|input| !model.universe_of(input).is_numeric())),
        ("clamped_inputs", any_input(&|input| model.vars[input].settings.clamp)),
        ("readers", tables.readers.len() > 0),
        ("polylines", tables.formulas.has_polylines()),
        ("heights", tables.read.iter().copied().any(has_height)),
        ("hedges", tables.formulas.has_hedges()),
        ("weights", conclusions().any(|(_, rule, _)| rule.is_weighted())),
        ("roots", conclusions().any(|(.., term)| model.exponent(term) != 1.0)),
        (
            "formulas",
            conclusions().any(|(.., term)| model.linear(term.set).is_some_and(|own| own.as_constant().is_none())),
        ),
        ("memory", has_memory),
        ("rounded", has_memory || has_rounded_sets),
        ("unrounded", any_result(&|source, _| source != Source::Rounded)),
        ("rounded_sets", has_rounded_sets),
        ("faint", has_source(&[Source::IfFaint])),
        ("aggregated", has_source(&[Source::IfFaint, Source::Aggregated])),
        ("interpolated", has_source(&[Source::Interpolated])),
        ("weighted", has_source(&[Source::Weighted])),
        ("meeting", any_result(&|source, own| source == Source::Weighted && own.aggregation() != SNorm::Sum)),
        ("clamped_outputs", any_result(&|source, own| source == Source::Weighted && own.clamp)),
        ("centroid", has_set(|method| method == Method::Centroid)),
        ("bisector", has_set(|method| method == Method::Bisector)),
        ("maxima", has_set(is_maxima)),
        ("line_bisector", has_line(|method| method == Method::Bisector)),
        ("line_maxima", has_line(is_maxima)),
        ("listed", results.iter().any(|&var| is_listed(model.universe_of(var)))),
        ("holds", any_result(&|_, own| own.hold)),
        ("defaults", any_result(&|_, own| own.default.is_some())),
    ])
}

/// Refuses at once what would make too large a file.
fn check_size(model: &Model, vars: &[VarId], results: &[VarId]) -> Result<()> {
    let (mut numbers, mut tabled) = (0, hashbrown::HashSet::new());
    for &var in vars {
        let elements = if results.binary_search(&var).is_ok() { model.universe_of(var).len() } else { 0 };
        for (_, rule, term) in model.conclusions_about(var) {
            let is_sampled = elements > 0 && model.linear(term.set).is_none() && tabled.insert(term);
            numbers += 2 * rule.condition.len() + 2 + if is_sampled { elements } else { 0 };
        }
        if numbers > limits::EXPORTED_NUMBERS {
            return Err(too_large());
        }
    }
    Ok(())
}

/// The steps after which every variable has settled, whatever the start. There is no such number with feedback.
pub fn depth(model: &Model, vars: &[VarId]) -> Option<usize> {
    let mut sources = Graph::default();
    for var in model.vars.all_ids() {
        sources
            .push(model.writers(var).iter().flat_map(|rule| model.rules[rule].premises()).map(|premise| premise.var.0));
    }
    let depths = sources.depths();
    // A var that no rule writes takes a step of its own to become empty.
    let emptying = vars.iter().any(|&var| !model.vars[var].is_input() && model.writers(var).is_empty());
    vars.iter().try_fold(1, |deepest, var| Some(deepest.max(depths[var.0 as usize]? as usize + usize::from(emptying))))
}
