//! Replaying a witness as a user would: by its printed edits, on a derivation that no search has touched.

use crate::model::VarId;
use crate::{Derivation, Element, Error, Model, Options, Result, Row, Stream};

/// Derives `model` afresh after `edits`. They are a search's own, so one that is refused is a fault in that search.
pub fn derive(mut model: Model, edits: &[String], options: &Options) -> Result<Derivation> {
    model.edit(&edits.join("\n")).map_err(|error| Error::unreplayed(format_args!("an edit ({})", error.brief())))?;
    Derivation::with_options(model, &apart(options))
}

/// Derives one row of readings in the dataflow, as `eval` does. Searches take their rows through the lanes.
pub fn row(model: Model, inputs: &[String], cells: &[Element], options: &Options) -> Result<(Row, Derivation)> {
    let mut stream = Stream::new(model, &apart(options))?.lenient();
    let readings = stream.read_row(inputs, cells)?;
    stream.derive(&readings)
}

/// The options for a replay, which must not replace the search's own line of progress.
fn apart(options: &Options) -> Options {
    Options { workers: 1, cluster: None, progress: Default::default(), ..options.clone() }
}

/// Confirms that a question fails from the start that `edits` make.
pub fn failing_start(model: &Model, edits: &[String], question: &str, options: &Options) -> Result<()> {
    match derive(model.clone(), edits, options)?.check(question)?.holds {
        Some(false) => Ok(()),
        Some(true) | None => Err(Error::unreplayed(format_args!("the start from which `{question}` fails"))),
    }
}

/// Confirms that all the questions hold after `edits`.
pub fn repair(model: &Model, edits: &[String], questions: &[String], options: &Options) -> Result<()> {
    let mut derivation = derive(model.clone(), edits, options)?;
    for question in questions {
        if derivation.check(question)?.holds != Some(true) {
            return Err(Error::unreplayed(format_args!("the repair `{}`", edits.join("; "))));
        }
    }
    Ok(())
}

/// Confirms that after `edits`, each of `results` has no value at some step of the loop.
pub fn gaps(model: Model, edits: &[String], results: &[&str], options: &Options) -> Result<()> {
    // The search has seen these loops close, by a count of steps that is not the engine's.
    let options = Options { steps: None, max_steps: crate::limits::STEPS, ..options.clone() };
    let mut derivation = derive(model, edits, &options)?;
    for result in results {
        let var = derivation.model.var_named(result)?;
        if !is_ever_empty(&mut derivation, var)? {
            return Err(Error::unreplayed(format_args!("the gap of `{result}`")));
        }
    }
    Ok(())
}

fn is_ever_empty(derivation: &mut Derivation, var: VarId) -> Result<bool> {
    let span = derivation.own_span(var);
    let first = if span.is_cut { 1 } else { span.transient };
    for step in first..span.end {
        // What the rules of a loop read of a result is its rounded fuzzy set, even where its number is unrounded.
        let is_read_empty = derivation.model.is_read(var) && derivation.state_of(var, step)?.is_empty();
        if is_read_empty || derivation.crisp(var, step)?.is_none() {
            return Ok(true);
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn a_false_witness_is_an_internal_error() {
        let heater = Model::load("examples/heater.rules").unwrap();
        let options = Options::default();
        let kind = |replayed: Result<()>| replayed.err().map(|error| error.kind());
        let room = |reading: &str| [format!("init room = {reading}")];
        let cold = "not reach power >= 80";

        assert_eq!(kind(gaps(heater.clone(), &room("18"), &["power"], &options)), None);
        assert_eq!(kind(gaps(heater.clone(), &room("21"), &["power"], &options)), Some(ErrorKind::Internal));
        assert_eq!(kind(failing_start(&heater, &room("10"), cold, &options)), None);
        assert_eq!(kind(failing_start(&heater, &room("21"), cold, &options)), Some(ErrorKind::Internal));
        assert_eq!(kind(repair(&heater, &room("21"), &[cold.into()], &options)), None);
        assert_eq!(kind(repair(&heater, &room("10"), &[cold.into()], &options)), Some(ErrorKind::Internal));
        assert_eq!(kind(repair(&heater, &room("balmy"), &[], &options)), Some(ErrorKind::Internal));
    }
}
