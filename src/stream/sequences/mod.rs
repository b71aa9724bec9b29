//! Whether some sequence of readings leads a stream that carries its state to a bad one. The states are searched
//! breadth first with the stream's own stepping, so the sequence that is found is a shortest one, and it replays.

mod reached;

use std::collections::BTreeSet;

use self::reached::{Origin, Reached};
use super::Stream;
use super::carry::Carrier;
use super::choices::{Choice, Readings, combination, varied_inputs};
use crate::analysis::{Fixed, Stop};
use crate::cancel::unless_cancelled;
use crate::model::{Condition, Question, Value, VarId};
use crate::{Derivation, Element, Error, Model, Options, Result, Role, Warning, limits};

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
    /// The inputs that a replay needs readings for: those that were varied, and then any other that has no value.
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
    /// The steps of each row. The question is asked after the last of them.
    pub steps: usize,
    /// The inputs that were varied, unless all were that are not fixed.
    pub varied: Option<Vec<String>>,
    /// The variables of [`Options::fix`].
    pub fixed: Vec<String>,
    /// What may make the answer mislead.
    pub warnings: Vec<Warning>,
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
    let question = fixed.question(model, question)?;
    let model = &*fixed.model;
    let text = model.show_question(&question);
    if !question.is_safety() {
        let error =
            Error::unsupported(format!("only a `not reach` can be asked of all readings, and `{text}` is none"));
        return Err(error.help(match question.distance() {
            Some(_) => "readings that change keep a state from repeating; ask it with --starts sets",
            None => "put `not` before it: a \"no\" then comes with readings that get there",
        }));
    }
    let mut varied = varied_inputs(model, vary)?;
    varied.retain(|var| !fixed.values.contains_key(var));
    let names = |vars: &[VarId]| vars.iter().map(|&var| model.vars.name(var).to_owned()).collect::<Vec<_>>();
    let is_narrowed = varied.len() + fixed.values.len() < model.vars_with_role(Role::Input).len();
    let mut found = Sequence {
        question: text,
        holds: None,
        stop: None,
        inputs: names(&varied),
        rows: Vec::new(),
        edits: fixed.edits.clone(),
        states: 1,
        depth: 0,
        steps: options.steps.unwrap_or(1),
        varied: is_narrowed.then(|| names(&varied)),
        fixed: fixed.names(),
        warnings: fixed.input_warnings(&varied),
    };
    let mut part = model.part(question.conditions().iter().map(Condition::var).chain(varied));
    part.expects = vec![part.question(&found.question)?];
    let searched = search(part, readings, options, &mut found).and_then(|()| {
        found.add_empty_inputs(model);
        found.replay(model, &question, options)
    });
    if unless_cancelled(searched)?.is_none() {
        found = Sequence { holds: None, stop: Some(Stop::Cancelled), rows: Vec::new(), ..found };
    }
    Ok(found)
}

impl Sequence {
    /// A stream refuses a row that lacks an input without a value, so the rows say `empty` for those that stay so.
    fn add_empty_inputs(&mut self, model: &Model) {
        if self.rows.is_empty() {
            return;
        }
        let varied: BTreeSet<String> = self.inputs.iter().cloned().collect();
        for input in model.empty_inputs().filter(|&input| !varied.contains(model.vars.name(input))) {
            self.inputs.push(model.vars.name(input).into());
            for row in &mut self.rows {
                row.push(model.cell_of(input, &Value::Empty));
            }
        }
    }

    /// Confirms on a fresh stream of the whole model that the last row, and no earlier one, breaks the question.
    fn replay(&self, model: &Model, question: &Question, options: &Options) -> Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let mut model = model.clone();
        model.expects = vec![question.clone()];
        let mut stream = carrying_stream(model, options)?;
        for row in &self.rows {
            let readings = stream.read_row(&self.inputs, row)?;
            stream.push(None, &readings)?;
        }
        let first_broken = stream.flush()?.iter().position(|row| row.expects[0] == Some(false));
        if first_broken != Some(self.rows.len() - 1) {
            return Err(Error::unreplayed(format_args!("the sequence that breaks `{}`", self.question)));
        }
        Ok(())
    }
}

/// A stream that carries its state, and whose results are the outputs that the model's one `expect` asks about.
fn carrying_stream(model: Model, options: &Options) -> Result<Stream> {
    let outputs: BTreeSet<VarId> = model.expects[0].numbers().collect();
    Stream::with_results(model, outputs.into_iter().collect(), options)?.carry()
}

/// The model's one `expect` is the question.
fn search(model: Model, readings: Readings, options: &Options, found: &mut Sequence) -> Result<()> {
    let question = model.expects[0].clone();
    let at_start = Derivation::with_options(model.clone(), &options.clone().steps(0).workers(1))?.answer(&question)?;
    let stream = carrying_stream(model, options)?;
    let carrying = stream.carrying.as_ref().ok_or_else(|| Error::internal("the stream carries nothing"))?;
    let inputs = found.inputs.iter().map(|name| stream.model.var_named(name)).collect::<Result<Vec<_>>>()?;
    let choices = stream.choices(&inputs, readings)?;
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
    fn row(&self, number: u32) -> impl Iterator<Item = &Choice> {
        combination(&self.choices, number as usize)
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
            origins.map(|origin| self.row(origin.row).map(|choice| choice.cell.clone()).collect()).collect();
        rows.reverse();
        rows
    }
}
