//! Readings at which the results of two controllers differ.

use super::samples::{Input, Samples};
use super::{Pair, Tolerance};
use crate::model::{Model, Value};
use crate::{Element, Options, Result, Row, Stream};

/// The rows that are tried, for a small model and for the largest.
const MOST_ROWS: usize = 20_000;
const FEWEST_ROWS: usize = 256;
/// What the rows may cost together, in rules and elements.
const WORK: usize = 400_000_000;
const BATCH: usize = 256;
/// The rows of one sequence, where the state is carried.
const SEQUENCE: usize = 32;

/// Readings at which the results differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The inputs of either model.
    pub inputs: Vec<String>,
    /// One row of readings, or a sequence whose last row shows the difference.
    pub rows: Vec<Vec<Element>>,
    /// Whether the state is carried from row to row, as by [`Stream::carry`].
    pub is_carried: bool,
    /// The results that differ there.
    pub outputs: Vec<(String, Pair<Option<Element>>)>,
}

#[derive(Default)]
pub struct Sampling {
    pub witness: Option<Witness>,
    pub rows: usize,
    /// Whether no other rows or sequences exist.
    pub is_exhaustive: bool,
}

struct Streams<'a> {
    streams: Pair<Stream>,
    inputs: &'a [Input<'a>],
    /// Each result of both, with its places in their rows.
    results: Vec<(String, Pair<usize>)>,
    tolerance: Tolerance,
}

impl<'a> Streams<'a> {
    fn new(
        models: Pair<&Model>,
        inputs: &'a [Input<'a>],
        is_carried: bool,
        tolerance: Tolerance,
        options: &Options,
    ) -> Result<Self> {
        let stream = |model: &Model| {
            let mut model = model.clone();
            model.expects.clear();
            Stream::new(model, options)
                .and_then(|stream| if is_carried { stream.carry() } else { Ok(stream.without_hold()) })
        };
        let streams = models.map(stream).ok()?;
        let places: hashbrown::HashMap<&str, usize> = streams.new.results().zip(0..).collect();
        let shared = |(name, old): (&str, usize)| Some((name.to_owned(), Pair { old, new: *places.get(name)? }));
        let results = streams.old.results().zip(0..).filter_map(shared).collect();
        drop(places);
        Ok(Self { streams, inputs, results, tolerance })
    }

    /// Rows of one `device` follow on from each other, if the state is carried.
    fn answer(&mut self, rows: &[Vec<Element>], device: Option<&str>) -> Result<Vec<Pair<Row>>> {
        let answers = self.streams.as_mut().map(|stream| {
            for row in rows {
                let mut readings = Vec::new();
                for (input, reading) in self.inputs.iter().zip(row) {
                    let var = stream.model().vars.find(input.name).filter(|&var| stream.model().vars[var].is_input());
                    readings.extend(match (var, reading) {
                        (Some(_), Element::Number(x)) => Some(stream.number(stream.column(input.name)?, *x)?),
                        (var, name) => var.map(|var| stream.value(var, Value::Crisp(name.clone()))),
                    });
                }
                stream.push(device, &readings)?;
            }
            stream.flush()
        });
        let Pair { old, new } = answers.ok()?;
        Ok(old.into_iter().zip(new).map(|(old, new)| Pair { old, new }).collect())
    }

    fn differences<'s>(&'s self, answer: &'s Pair<Row>) -> impl Iterator<Item = (&'s str, Pair<&'s Option<Element>>)> {
        let results = self.results.iter().filter(|_| !answer.old.undecided && !answer.new.undecided);
        let values =
            results.map(|(name, places)| (&**name, answer.as_ref().with(*places, |row, place| &row.values[place])));
        values.filter(|(_, values)| self.tolerance.parts(values.old, values.new))
    }

    /// The size of the greatest difference, if there is one.
    fn gap(&self, answer: &Pair<Row>) -> Option<f64> {
        let gap = |(_, values): (_, Pair<&Option<Element>>)| match (values.old, values.new) {
            (Some(Element::Number(old)), Some(Element::Number(new))) => (old - new).abs(),
            _ => f64::INFINITY,
        };
        self.differences(answer).map(gap).reduce(f64::max)
    }

    fn witness(&self, rows: &[Vec<Element>], answer: &Pair<Row>) -> Witness {
        Witness {
            inputs: self.inputs.iter().map(|input| input.name.into()).collect(),
            rows: rows.into(),
            is_carried: self.streams.old.carries(),
            outputs: self.differences(answer).map(|(name, values)| (name.into(), values.map(Clone::clone))).collect(),
        }
    }
}

impl Sampling {
    /// Keeps what it has found if it is cancelled.
    pub fn run(
        &mut self,
        models: Pair<&Model>,
        (inputs, mut samples): (&[Input<'_>], Samples<'_>),
        tolerance: Tolerance,
        options: &Options,
    ) -> Result<()> {
        let cost =
            |model: &Model| model.rules.len() + model.vars.ids().map(|var| model.universe_of(var).len()).sum::<usize>();
        let affordable = (WORK / (1 + cost(models.old) + cost(models.new))).clamp(FEWEST_ROWS, MOST_ROWS);
        let all = samples.finite.filter(|&rows| rows <= affordable);
        let (mut streams, mut greatest) = (Streams::new(models, inputs, false, tolerance, options)?, 0.0);
        let (total, mut is_decided) = (all.unwrap_or(affordable), true);
        for first in (0..total).step_by(BATCH) {
            options.cancel.check()?;
            options.progress.report(format_args!("compared {first} of {total} readings"));
            let row = |number| if all.is_some() { samples.numbered(number) } else { samples.random() };
            let rows: Vec<_> = (first..total.min(first + BATCH)).map(row).collect();
            for (row, answer) in rows.chunks(1).zip(streams.answer(&rows, None)?) {
                is_decided &= !answer.old.undecided && !answer.new.undecided;
                if let Some(gap) = streams.gap(&answer).filter(|gap| *gap > greatest) {
                    (greatest, self.witness) = (gap, Some(streams.witness(row, &answer)));
                }
            }
            self.rows += rows.len();
        }
        let remembers = models.map(remembers).any();
        self.is_exhaustive = all.is_some() && is_decided && !remembers;
        if self.witness.is_some() || !remembers || options.steps == Some(0) {
            return Ok(());
        }
        let mut streams = Streams::new(models, inputs, true, tolerance, options)?;
        for sequence in 0..affordable / SEQUENCE {
            options.cancel.check()?;
            let length = self.witness.as_ref().map_or(SEQUENCE, |shortest| shortest.rows.len() - 1);
            let rows: Vec<_> = (0..length).map(|_| samples.random()).collect();
            let answers = streams.answer(&rows, Some(&sequence.to_string()))?;
            if let Some(last) = answers.iter().position(|answer| streams.gap(answer).is_some()) {
                self.witness = Some(streams.witness(&rows[..=last], &answers[last]));
            }
            self.rows += rows.len();
        }
        Ok(())
    }
}

/// Whether a row's results can depend on earlier rows.
fn remembers(model: &Model) -> bool {
    model.vars.iter().any(|(var, declared)| declared.settings.hold || (!declared.is_input() && model.is_read(var)))
}
