//! States as JSON and CSV. They are written as they are made, since there can be gigabytes of them.

use std::io::Write;

use gradus::{Derivation, Error, FuzzySet, Result, Role};
use serde_json::json;

/// The last step to print, if printing up to it is within the limit.
pub fn last_step(derivation: &Derivation, names: &[String]) -> Result<usize> {
    let last = derivation.last_step();
    derivation.check_size(names, &last)?;
    last.to_usize().ok_or_else(|| Error::new("there are too many steps to print"))
}

/// One state.
pub fn object<'a>(values: impl Iterator<Item = (&'a String, &'a FuzzySet)>) -> String {
    format!("{{{}}}", values.map(|(name, value)| format!("{}:{value}", json!(name))).collect::<Vec<_>>().join(","))
}

/// The member `states`, and `outputs` if any of the variables is one.
pub fn json(
    out: &mut impl Write,
    derivation: &mut Derivation,
    names: &[String],
    last: usize,
    newline: &str,
) -> Result<()> {
    let keys: Vec<String> = names.iter().map(|name| json!(name).to_string()).collect();
    write!(out, "\"states\":[")?;
    for step in 0..=last {
        write!(out, "{}{newline}{{", if step > 0 { "," } else { "" })?;
        for (i, (name, key)) in names.iter().zip(&keys).enumerate() {
            write!(out, "{}{key}:{}", if i > 0 { "," } else { "" }, derivation.state(name, step)?)?;
        }
        write!(out, "}}")?;
    }
    write!(out, "]")?;
    let mut outputs = serde_json::Map::new();
    for name in names {
        if derivation.model().variable(name)?.role() == Role::Output {
            outputs.insert(
                name.clone(),
                (0..=last).map(|step| derivation.number(name, step)).collect::<Result<Vec<_>>>()?.into(),
            );
        }
    }
    if !outputs.is_empty() {
        write!(out, ",{newline}\"outputs\":{}", json!(outputs))?;
    }
    Ok(())
}

/// A reading between elements has one row, with its number as the element.
pub fn csv(out: &mut impl Write, derivation: &mut Derivation, names: &[String], last: usize) -> Result<()> {
    writeln!(out, "step,variable,element,degree")?;
    for step in 0..=last {
        for name in names {
            let (state, cell) = (derivation.state(name, step)?, gradus::csv_cell(name));
            if let FuzzySet::Reading(_) = state {
                writeln!(out, "{step},{cell},{state},1")?;
            }
            for (element, degree) in
                derivation.model().variable(name)?.elements().zip(state.degrees().unwrap_or_default())
            {
                writeln!(out, "{step},{cell},{},{degree}", gradus::csv_cell(&element.to_string()))?;
            }
        }
    }
    Ok(())
}
