//! The readings that a search tries for one input. Of those that nothing can tell apart, it takes the first.

use hashbrown::HashSet;

use super::Readings;
use crate::model::{Condition, Value, VarId};
use crate::stream::carry::Carrier;
use crate::stream::row::Prepared;
use crate::stream::{Column, Reading, Stream};
use crate::{Element, Error, Result};

/// The most different readings of one input.
const CHOICES: usize = 2_000_000;

pub struct Choice {
    pub reading: Reading,
    /// What a file of readings says for it.
    pub shown: Element,
}

/// `stream` carries its state, and its one `expect` is the question.
pub fn choices(stream: &Stream, carrier: &Carrier, input: VarId, readings: Readings) -> Result<Vec<Choice>> {
    let (model, question) = (&stream.model, &stream.model.expects[0]);
    let (universe, is_factor) =
        (model.universe_of(input), question.numbers().any(|var| model.possible_factors(var).any(|x| x == input)));
    let is_unrounded =
        question.numbers().any(|var| model.vars[var].settings.is_unrounded() && model.sources(var).contains(&input));
    let target = |condition: &Condition| match condition {
        Condition::Equals(var, value) if *var == input => Some(Prepared::new(model, input, value.clone()).set),
        _ => None,
    };
    let targets: Vec<_> = question.conditions().iter().filter_map(target).collect();
    let is_read = is_factor || !targets.is_empty() || carrier.terms(input).next().is_some();
    let sets: Vec<Value> = model.fuzzy_sets_in(model.vars[input].universe).map(Value::Set).collect();
    let values: Box<dyn Iterator<Item = Value>> = match readings {
        Readings::Sets if !sets.is_empty() => Box::new(sets.into_iter()),
        Readings::Sets if is_read => {
            let error = Error::invalid(format!("`{}` has no named sets to read", model.vars.name(input)));
            return Err(error.help("use --readings elements"));
        }
        _ => Box::new((0..universe.len()).map(|index| Value::Crisp(universe.element(index)))),
    };
    let (mut seen, mut choices) = (HashSet::new(), Vec::new());
    for value in values.take(if is_read { usize::MAX } else { 1 }) {
        stream.options.cancel.check()?;
        let reading = match value {
            Value::Crisp(Element::Number(x)) => stream.number(Column(input), x)?,
            _ => stream.value(input, value.clone()),
        };
        let (x, mut effects) = (reading.start.value().reading(), Vec::<u64>::new());
        for term in carrier.terms(input) {
            effects.push(reading.start.matched(&term.curve, || &term.sampled).into());
            effects.extend(x.filter(|_| is_unrounded).map(|x| term.curve.unrounded(x).to_bits()));
        }
        // A Sugeno term takes another number from each reading.
        effects.extend(is_factor.then_some(choices.len() as u64));
        effects
            .extend(targets.iter().map(|target| u64::from(Prepared::new(model, input, value.clone()).set == *target)));
        if seen.insert(effects) {
            choices.push(Choice { reading, shown: shown(stream, input, &value) });
        }
        if choices.len() > CHOICES {
            let name = model.vars.name(input);
            let error = Error::limit(format!("the different readings of `{name}` are past the limit of {CHOICES}"));
            return Err(error.help("use --readings sets, or give its universe fewer points"));
        }
    }
    Ok(choices)
}

/// A name stands bare, unless a stream would then read something else.
pub fn shown(stream: &Stream, input: VarId, value: &Value) -> Element {
    let name = match value {
        Value::Crisp(number @ Element::Number(_)) => return number.clone(),
        Value::Crisp(Element::Name(name)) => Some(&**name),
        _ => value.set().map(|set| stream.model.sets.name(set)),
    };
    let bare = name.filter(|name| {
        stream.numeral(input, name).is_none() && stream.read_value(input, name).is_ok_and(|read| read == *value)
    });
    Element::Name(bare.map_or_else(|| stream.model.show_value(input, value).to_string(), String::from).into())
}
