//! Readings at which two controllers differ, and the streams that show it.

use super::Pair;
use super::comparison::Subjects;
use crate::analysis::replay;
use crate::model::Tolerance;
use crate::{Cancel, Difference, Element, Error, Model, Options, Result, Row, Stream};

/// Readings at which the models differ.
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
    /// The `expect`s that have other answers there.
    pub expects: Vec<(String, Pair<bool>)>,
    /// The variables that differ there, the earliest first. They are not looked at where the state is carried.
    pub variables: Vec<Difference>,
    /// The horizon, or the steps of each carried row, if [`Options::steps`] has set them.
    pub steps: Option<usize>,
}

/// How each row begins.
#[derive(Clone, Copy, PartialEq)]
pub enum Rows {
    /// At the declared start.
    Separate,
    /// At the state that the row before has left.
    Carried,
}

/// A result that both models have.
struct Shared {
    name: String,
    /// Its places in their rows.
    places: Pair<usize>,
    tolerance: Tolerance,
}

/// A stream of each model, with the same questions for its `expect`s.
pub struct Streams<'a> {
    pub streams: Pair<Stream>,
    inputs: &'a [String],
    subjects: &'a Subjects<'a>,
    results: Vec<Shared>,
    options: Options,
}

impl<'a> Streams<'a> {
    pub fn new(
        models: Pair<&Model>,
        inputs: &'a [String],
        subjects: &'a Subjects<'a>,
        rows: Rows,
        options: &Options,
    ) -> Result<Self> {
        let mut models = models.map(Model::clone);
        models.old.expects = subjects.questions.iter().map(|(_, questions)| questions.old.clone()).collect();
        models.new.expects = subjects.questions.iter().map(|(_, questions)| questions.new.clone()).collect();
        let open = |model: Model| match rows {
            Rows::Separate => Ok(Stream::new(model, options)?.without_hold()),
            Rows::Carried => Stream::new(model, options)?.carry(),
        };
        let streams = models.map(open).ok()?;
        let new_places: hashbrown::HashMap<&str, usize> = streams.new.results().zip(0..).collect();
        let model = streams.old.model();
        let shared = |(old, var)| {
            let name = model.vars.name(var);
            let places = Pair { old, new: *new_places.get(name)? };
            Some(Shared { name: name.into(), places, tolerance: subjects.tolerance(model, var) })
        };
        let results = model.results().into_iter().enumerate().filter_map(shared).collect();
        drop(new_places);
        Ok(Self { streams, inputs, subjects, results, options: options.clone() })
    }

    /// Rows of one `device` follow on from each other, if the state is carried.
    pub fn answer(&mut self, rows: &[Vec<Element>], device: Option<&str>) -> Result<Vec<Pair<Row>>> {
        let answers = self.streams.as_mut().map(|stream| {
            for row in rows {
                let readings = stream.read_row(self.inputs, row)?;
                stream.push(device, &readings)?;
            }
            stream.flush()
        });
        let Pair { old, new } = answers.ok()?;
        Ok(old.into_iter().zip(new).map(|(old, new)| Pair { old, new }).collect())
    }

    fn other_results<'s>(
        &'s self,
        answer: &'s Pair<Row>,
    ) -> impl Iterator<Item = (&'s str, Pair<&'s Option<Element>>)> {
        let is_decided = !answer.old.undecided && !answer.new.undecided;
        let compared = if is_decided { &self.results[..] } else { &[] };
        compared.iter().filter_map(|result| {
            let values = answer.as_ref().with(result.places, |row, place| &row.values[place]);
            result.tolerance.tells_apart(values.old, values.new).then_some((&*result.name, values))
        })
    }

    fn other_answers<'s>(&'s self, answer: &'s Pair<Row>) -> impl Iterator<Item = (&'s str, Pair<bool>)> {
        self.subjects.questions.iter().enumerate().filter_map(|(place, (text, _))| {
            let holds = answer.as_ref().map(|row| row.expects[place]).both()?;
            (!holds.is_same()).then_some((&**text, holds))
        })
    }

    /// The size of the greatest difference, if there is one. Another answer counts as less than any other result.
    pub fn distance(&self, answer: &Pair<Row>) -> Option<f64> {
        let of_results = self.other_results(answer).map(|(_, values)| match (values.old, values.new) {
            (Some(Element::Number(old)), Some(Element::Number(new))) => (old - new).abs(),
            _ => f64::INFINITY,
        });
        of_results.chain(self.other_answers(answer).map(|_| 0.0)).reduce(f64::max)
    }

    /// Derives rows that have been seen to differ, and reports what that gives. The streams must be fresh.
    ///
    /// It is never cancelled, so that a search that was can still show what it has found.
    pub fn replay(mut self, rows: &[Vec<Element>]) -> Result<Witness> {
        let options = Options { cancel: Cancel::new(), ..self.options.clone() };
        let is_carried = self.streams.old.carries();
        let mut variables = Vec::new();
        let answer = if is_carried {
            self.streams.as_mut().each().for_each(|stream| stream.set_cancel(Cancel::new()));
            self.answer(rows, None)?.pop().unwrap_or_default()
        } else {
            let derive = |stream: &Stream| replay::row(stream.model().clone(), self.inputs, &rows[0], &options);
            let Pair { old, new } = self.streams.as_ref().map(derive).ok()?;
            variables = self.subjects.compare(&mut Pair { old: old.1, new: new.1 })?.variables;
            Pair { old: old.0, new: new.0 }
        };
        if self.distance(&answer).is_none() && variables.is_empty() {
            return Err(Error::unreplayed("a difference between the models"));
        }
        Ok(Witness {
            inputs: self.inputs.into(),
            rows: rows.into(),
            is_carried,
            outputs: self
                .other_results(&answer)
                .map(|(name, values)| (name.into(), values.map(Clone::clone)))
                .collect(),
            expects: self.other_answers(&answer).map(|(text, holds)| (text.into(), holds)).collect(),
            variables,
            steps: options.steps,
        })
    }
}
