//! Whether some sequence of readings leads a stream that carries its state to a bad one. The states are searched
//! breadth first with the stream's own stepping, so the sequence that is found is a shortest one, and it replays.

mod choices;
mod reached;

use self::choices::{Choice, choices};
use self::reached::{Origin, Reached};
use super::Stream;
use super::carry::Carrier;
use crate::analysis::{Fixed, Stop};
use crate::cancel::unless_cancelled;
use crate::model::{Condition, VarId};
use crate::{Derivation, Element, Error, Model, Options, Result, Role, limits};

/// Which readings a question is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Readings {
    /// In each row, each input is one of its universe's named sets.
    Sets,
    /// In each row, each input is one of its universe's elements, as a crisp reading.
    Elements,
}

/// The answer to a question about every sequence of readings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sequence {
    /// The question, in its standard spelling.
    pub question: String,
    /// `None` if the search was stopped.
    pub holds: Option<bool>,
    /// What stopped it.
    pub stop: Option<Stop>,
    /// The inputs that were varied.
    pub inputs: Vec<String>,
    /// If the question does not hold, the fewest rows that break it, each with a number or a name for each of
    /// `inputs`. There are none if the declared start does.
    pub rows: Vec<Vec<Element>>,
    /// The edits that hold the variables of [`Options::fix`], which a replay needs.
    pub edits: Vec<String>,
    /// The different states that were reached.
    pub states: usize,
    /// No sequence of up to this many rows breaks the question.
    pub depth: usize,
}

/// Asks a `not reach` of every sequence of rows, as [`Stream::carry`] steps through them. Only the inputs in `vary`
/// vary, or all if it is empty.
///
/// ```
/// use gradus::analysis::{self, Readings};
///
/// let model = gradus::Model::load("examples/thermostat.rules")?;
/// let found = analysis::check_readings(&model, "not reach heater = on", Readings::Elements, &[], &Default::default())?;
/// assert_eq!((found.holds, found.rows), (Some(false), vec![vec![gradus::Element::Number(10.0)]]));
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn check_readings(
    model: &Model,
    question: &str,
    readings: Readings,
    vary: &[String],
    options: &Options,
) -> Result<Sequence> {
    let fixed = Fixed::new(model, options)?;
    let (model, question) = (&*fixed.model, fixed.model.question(question)?);
    let text = model.show_question(&question);
    if !question.negated || question.distance().is_some() {
        let error =
            Error::unsupported(format!("only a `not reach` can be asked of all readings, and `{text}` is none"));
        return Err(error.help(match question.distance() {
            Some(_) => "readings that change keep a state from repeating; ask it with --starts sets",
            None => "put `not` before it: a \"no\" then comes with readings that get there",
        }));
    }
    let mut varied = vary.iter().map(|name| model.var_named(name)).collect::<Result<Vec<_>>>()?;
    if let Some(&var) = varied.iter().find(|&&var| !model.vars[var].is_input()) {
        let error = Error::invalid(format!("`{}` is not an input, so it takes no readings", model.vars.name(var)));
        return Err(error.help("name only inputs in --vary"));
    }
    if varied.is_empty() {
        varied = model.vars_with_role(Role::Input);
    }
    varied.retain(|var| !fixed.values.contains_key(var));
    let inputs: Vec<String> = varied.iter().map(|&var| model.vars.name(var).into()).collect();
    let mut part = model.part(question.conditions().iter().map(Condition::var).chain(varied));
    part.expects = vec![part.question(&text)?];
    let edits = fixed.edits.clone();
    let mut found =
        Sequence { question: text, holds: None, stop: None, inputs, rows: Vec::new(), edits, states: 1, depth: 0 };
    if unless_cancelled(search(part, readings, options, &mut found))?.is_none() {
        found.stop = Some(Stop::Cancelled);
    }
    Ok(found)
}

/// The model's one `expect` is the question.
fn search(model: Model, readings: Readings, options: &Options, found: &mut Sequence) -> Result<()> {
    let question = model.expects[0].clone();
    let at_start = Derivation::with_options(model.clone(), &options.clone().steps(0).workers(1))?.answer(&question)?;
    let outputs = Vec::from_iter(std::collections::BTreeSet::from_iter(question.numbers()));
    let stream = Stream::with_results(model, outputs, options)?.carry()?;
    let carrying = stream.carrying.as_ref().ok_or_else(|| Error::internal("the stream carries nothing"))?;
    let of_input = |name: &String| choices(&stream, &carrying.carrier, stream.model.var_named(name)?, readings);
    let choices = found.inputs.iter().map(of_input).collect::<Result<Vec<_>>>()?;
    if at_start.holds == Some(false) {
        found.holds = Some(false);
        return Ok(());
    }
    let rows: f64 = choices.iter().map(|choices| choices.len() as f64).product();
    if rows > limits::ROWS as f64 {
        let error =
            Error::limit(format!("the inputs make {rows:.1e} different rows, past the limit of {}", limits::ROWS));
        return Err(error.help("vary fewer inputs with --vary, or use --readings sets or universes of fewer points"));
    }
    let search =
        Search { stream: &stream, carrier: &carrying.carrier, steps: carrying.steps, choices, rows: rows as u32 };
    search.run(found)
}

struct Search<'a> {
    stream: &'a Stream,
    carrier: &'a Carrier,
    /// Those of each row.
    steps: usize,
    /// For each varied input.
    choices: Vec<Vec<Choice>>,
    /// The number of their combinations.
    rows: u32,
}

/// In a state, it stands for an output that holds no number. No finite number has these bits.
const NOTHING_HELD: u64 = u64::MAX;

impl Search<'_> {
    fn row(&self, mut number: u32) -> impl Iterator<Item = &Choice> {
        self.choices.iter().map(move |choices| {
            let choice = &choices[number as usize % choices.len()];
            number /= choices.len() as u32;
            choice
        })
    }

    fn run(&self, found: &mut Sequence) -> Result<()> {
        let (Stream { model, numbers, options, .. }, carrier) = (self.stream, self.carrier);
        let (memory, outputs) = (carrier.memory(), &numbers.results);
        let (mut state, mut scratch, mut reached) = (carrier.start.clone(), carrier.scratch(), Reached::new());
        // A state is the matches that it remembers, and then the number that each output holds.
        let start = memory.iter().map(|&premise| carrier.remembered(&state, premise).into());
        reached.add(start.chain(outputs.iter().map(|_| NOTHING_HELD)), Origin::default());
        let (mut before, mut readings, mut results) = (Vec::new(), Vec::new(), Vec::new());
        let (mut next, mut depth_end, mut tried) = (0, 1, 0u64);
        while next < reached.len() {
            if next == depth_end {
                (found.depth, depth_end) = (found.depth + 1, reached.len());
            }
            before.clear();
            before.extend(reached.state(next));
            let (matches, held) = before.split_at(memory.len());
            for row in 0..self.rows {
                found.states = reached.len();
                if tried.is_multiple_of(256) {
                    options.cancel.check()?;
                    options.progress.report(format_args!("{} states within {} rows", found.states, found.depth + 1));
                    if reached.size() > limits::REACHED_BYTES {
                        found.stop = Some(Stop::Memory);
                        return Ok(());
                    }
                }
                tried += 1;
                readings.clear();
                readings.extend(self.row(row).map(|choice| choice.reading.clone()));
                carrier.recall(
                    &mut state,
                    memory.iter().zip(matches).map(|(&premise, &degree)| (premise, degree as u32)),
                    &mut scratch,
                );
                carrier.advance(&mut state, &readings, self.steps, &mut scratch, &options.cancel)?;
                results.clear();
                results.extend(outputs.iter().zip(held).map(|(&output, &held)| {
                    match carrier.value(model, numbers, &state, output, &mut scratch) {
                        Some(Element::Number(x)) => Some(x),
                        _ => (held != NOTHING_HELD).then(|| f64::from_bits(held)),
                    }
                }));
                let number = |output: VarId| {
                    results[outputs.binary_search(&output).ok()?]
                        .map(Element::Number)
                        .or_else(|| model.fallback(output))
                };
                let origin = Origin { state: next as u32, row };
                if carrier.is_met(model, &state, 0, number, &mut scratch) {
                    (found.holds, found.rows) = (Some(false), self.rows_through(&reached, origin));
                    return Ok(());
                }
                let held = outputs.iter().zip(&results).map(|(&output, number)| {
                    number.filter(|_| model.vars[output].settings.hold).map_or(NOTHING_HELD, f64::to_bits)
                });
                reached
                    .add(memory.iter().map(|&premise| carrier.remembered(&state, premise).into()).chain(held), origin);
            }
            next += 1;
        }
        found.holds = Some(true);
        Ok(())
    }

    fn rows_through(&self, reached: &Reached, last: Origin) -> Vec<Vec<Element>> {
        let origins = std::iter::successors(Some(last), |origin| {
            (origin.state > 0).then(|| reached.origins[origin.state as usize])
        });
        let mut rows: Vec<_> =
            origins.map(|origin| self.row(origin.row).map(|choice| choice.shown.clone()).collect()).collect();
        rows.reverse();
        rows
    }
}
