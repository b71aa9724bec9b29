//! One C99 file: constant tables, and a small interpreter of them that does what `stream --carry` does.

mod shapes;
mod tables;

use std::fmt::Write;

use self::tables::Tables;
use crate::graph::Graph;
use crate::model::{Number, VarId};
use crate::{Error, Model, Result, Role, limits, printable};

/// The most names of elements that the comment lists for one variable.
const ELEMENTS: usize = 50;

pub fn write(model: &Model, name: &str) -> Result<String> {
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_identifier {
        return Err(Error::invalid(format!("`{name}` is no name in C"))
            .help("use ASCII letters, digits and `_`, and begin with a letter"));
    }
    let (inputs, results) = (model.vars_with_role(Role::Input), model.results());
    if results.is_empty() {
        return Err(Error::invalid("the model has no output and no var, so there is nothing to export"));
    }
    let vars = model.with_sources(inputs.iter().chain(&results).copied());
    check_size(model, &vars, &results)?;
    let (tables, depth) = (Tables::new(model, &vars, &inputs, &results)?, depth(model, &vars));
    // Users' names are added afterwards, so that none is taken for part of a template.
    let named = |text: &str| {
        let parts = text.split("model_").map(|part| part.replace("MODEL_", &format!("{}_", name.to_uppercase())));
        parts.collect::<Vec<_>>().join(&format!("{name}_"))
    };
    let mut text = named(include_str!("about.txt"));
    _ = writeln!(text, " *\n * Inputs:{}\n * Outputs:{}\n *", listing(model, &inputs), listing(model, &results));
    _ = writeln!(
        text,
        " * Memory: {} bytes of constant tables, {} bytes for each state, and {} bytes of arrays on the stack,\n \
         * where a double has 8 bytes. Nothing is allocated, and nothing recurses.\n */",
        tables.bytes(),
        tables.state_bytes(),
        tables.stack_bytes()
    );
    let mut code = tables.sizes() + include_str!("interface.c");
    if depth.is_some() {
        code += "/* One row by itself, from the declared start. It keeps a state on the stack. */\n\
                 void model_evaluate(const double *inputs, double *outputs);\n";
    }
    code += "\n#ifndef MODEL_DECLARATIONS_ONLY\n";
    code += include_str!("types.c");
    code += &tables.text();
    code += &shapes::functions(&tables.kinds);
    code += include_str!("states.c");
    code += &number_functions(tables.calculates, results.iter().any(|&var| model.vars[var].settings.interpolated));
    code += include_str!("step.c");
    if let Some(depth) = depth {
        code += &include_str!("evaluate.c").replace("DEPTH", &depth.to_string());
    }
    Ok(text + &named(&code) + "\n#endif\n")
}

/// `model_number`, with only those of its helpers that the model needs.
fn number_functions(calculates: bool, interpolates: bool) -> String {
    const CALL: &str = "    if (output->source == MODEL_INTERPOLATED) return model_interpolate(state, output);\n";
    if !calculates {
        return include_str!("rounded.c").into();
    }
    let (line, call) = if interpolates { (include_str!("line.c"), CALL) } else { ("", "") };
    [include_str!("calculate.c"), line, &include_str!("calculated.c").replace("INTERPOLATE\n", call)].concat()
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

fn too_large() -> Error {
    Error::limit(format!("the tables are past the limit of {} numbers for a C file", limits::EXPORTED_NUMBERS))
        .help("give the outputs fewer points, or keep fewer rules")
}

/// The steps after which every variable has settled, whatever the start. There is no such number with feedback.
fn depth(model: &Model, vars: &[VarId]) -> Option<usize> {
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

/// A line of the comment for each variable.
fn listing(model: &Model, vars: &[VarId]) -> String {
    let line = |(place, &var): (usize, &VarId)| {
        let (universe, (low, high)) = (model.universe_of(var), model.universe_of(var).bounds());
        let values = if universe.is_numeric() {
            format!("{} to {}", Number(low), Number(high))
        } else {
            let elements =
                (0..).zip(universe.names()).take(ELEMENTS).map(|(index, name)| format!("{index} is {}", inert(name)));
            elements.chain((universe.len() > ELEMENTS).then(|| "and so on".into())).collect::<Vec<_>>().join(", ")
        };
        format!("\n *   [{place}] {}: {values}", inert(model.vars.name(var)))
    };
    if vars.is_empty() { " none".into() } else { vars.iter().enumerate().map(line).collect() }
}

/// A name in quotes that can neither end a comment, nor begin one, nor hold a trigraph.
fn inert(name: &str) -> String {
    let mut text = String::from('"');
    for c in printable(name).chars() {
        if matches!((text.chars().next_back(), c), (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')) {
            text.push('\\');
        }
        text.push(c);
    }
    text + "\""
}
