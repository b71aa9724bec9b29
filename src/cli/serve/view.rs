//! The part of the model and its derivation that a page has on screen.

use std::hash::{DefaultHasher, Hash, Hasher};

use serde_json::Value;

use super::Bench;
use super::replies::{Cell, Expect, Pager, Row, Rule, Set, Universe, View};
use crate::report::{self, Sketch};
use crate::{Derivation, FuzzySet, Result, Role, Variable, analysis, quote};

const VARIABLES: usize = 12;
const RULES: usize = 40;
const STEPS: usize = 64;
const EDITS: usize = 50;
/// Degrees that are worked out for one view. A very wide universe gets fewer steps.
const DEGREES: usize = 100_000_000;

/// The rules on screen. A search reads every rule, so it is not repeated while a slider moves.
#[derive(Default)]
pub struct Listing {
    asked: Option<(u64, String, usize)>,
    /// They have no strengths.
    rules: Vec<Rule>,
    total: usize,
}

fn shape(state: &FuzzySet, variable: Variable<'_>) -> String {
    Sketch::path(variable, state, 100.0, 100.0)
}

fn row(derivation: &mut Derivation, name: &str, steps: std::ops::Range<usize>) -> Result<Row> {
    let (sketch, mut cells) = (Sketch::of(derivation.model().variable(name)?), Vec::new());
    for step in steps {
        let (state, mut hasher) = (derivation.state(name, step)?, DefaultHasher::new());
        (state.degrees(), state.reading().map(f64::to_bits)).hash(&mut hasher);
        let is_output = derivation.model().variable(name)?.role() == Role::Output;
        let number = if is_output { derivation.number(name, step)?.map(report::rounded) } else { state.reading() };
        number.map(f64::to_bits).hash(&mut hasher);
        // The min/max set of a calculated output would only mislead beside its number.
        let (path, text) = match derivation.model().variable(name)? {
            variable if variable.is_calculated() && step > 0 => (String::new(), "calculated".into()),
            variable => (shape(&state, variable), sketch.text(&state)),
        };
        cells.push(Cell { path, text, number, hash: hasher.finish().to_string() });
    }
    let (start, variable) = (derivation.number(name, 0)?, derivation.model().variable(name)?);
    let names =
        variable.elements().take(if variable.range().is_none() { 50 } else { 0 }).map(|element| element.to_string());
    let values = variable
        .sets()
        .take(50)
        .map(String::from)
        .chain(names)
        .map(|name| [name.clone(), quote_value(&name)])
        .collect();
    Ok(Row {
        name: name.into(),
        role: variable.role().keyword(),
        universe: variable.universe().into(),
        range: variable.range(),
        start: variable.start().chars().take(80).collect(),
        position: start,
        values,
        sets: variable.sets().take(50).map(String::from).collect(),
        cells,
        changed_from: None,
    })
}

/// As a value, a bare numeral would be a number.
fn quote_value(name: &str) -> String {
    if name.parse::<f64>().is_ok() && name.starts_with(|c: char| c.is_ascii_digit()) {
        format!("\"{name}\"")
    } else {
        quote(name).to_string()
    }
}

fn universe(variable: Variable<'_>) -> Result<Universe> {
    let sets =
        variable.sets().take(24).map(|name| Ok(Set { name: name.into(), path: shape(&variable.set(name)?, variable) }));
    let ends = variable.range().map_or_else(
        || variable.elements().take(8).map(|e| e.to_string()).collect(),
        |(low, high)| vec![low.to_string(), high.to_string()],
    );
    Ok(Universe {
        name: variable.universe().into(),
        labels: ends,
        numeric: variable.range().is_some(),
        sets: sets.collect::<Result<_>>()?,
    })
}

/// A page of `items`, and their number. Past the end, it is the last page.
fn page<T>(items: impl Iterator<Item = T>, from: usize, size: usize) -> (Vec<T>, usize) {
    let (mut kept, mut total) = (Vec::new(), 0);
    for item in items {
        if total <= from && total % size == 0 {
            kept.clear();
        }
        kept.extend((total < from / size * size + size).then_some(item));
        total += 1;
    }
    (kept, total)
}

fn pager(from: usize, size: usize, total: usize) -> Pager {
    Pager { from: from.min(total.saturating_sub(1)) / size * size, size, total }
}

impl Bench<'_> {
    pub fn view(&mut self, asked: &Value) -> Result<View> {
        let (number, text) = (
            |key: &str| asked[key].as_u64().unwrap_or(0).min(1 << 40) as usize,
            |key: &str| asked[key].as_str().unwrap_or_default().trim(),
        );
        let (derivation, wanted) = (self.session.derivation_mut(), text("variableQuery").to_lowercase());
        let model = derivation.model();
        let (shown, variable_count) = page(
            model.variables().filter(|v| wanted.is_empty() || v.name().to_lowercase().contains(&wanted)),
            number("variableFrom"),
            VARIABLES,
        );
        let mut universes: Vec<Universe> = Vec::new();
        for &variable in &shown {
            if universes.iter().all(|known| known.name != variable.universe()) {
                universes.push(universe(variable)?);
            }
        }
        let elements: usize = shown.iter().map(|variable| variable.elements().len()).sum();
        let names: Vec<String> = shown.iter().map(|variable| variable.name().into()).collect();
        let (last, width) = (
            derivation.last_step().to_usize().unwrap_or(usize::MAX).min(1 << 40),
            number("stepCount").min(DEGREES / elements.max(1)).clamp(1, STEPS),
        );
        let (first, step) = (number("stepFrom").min(last) / width * width, number("step").min(last));
        let mut rows = names
            .iter()
            .map(|name| row(derivation, name, first..(first + width).min(last + 1)))
            .collect::<Result<Vec<_>>>()?;
        for (row, name) in rows.iter_mut().zip(&names) {
            row.changed_from = self.changes.iter().find(|change| change.variable == *name).map(|change| change.step);
        }

        let listed = Some((self.structure, text("ruleQuery").to_owned(), number("ruleFrom")));
        if self.listing.asked != listed {
            let words: Vec<&str> = text("ruleQuery").split_whitespace().collect();
            let (rules, total) = page(
                derivation.rules().filter(|rule| words.iter().all(|word| rule.mentions(word))),
                number("ruleFrom"),
                RULES,
            );
            let rules = rules.into_iter().map(|rule| {
                let quoted = quote(rule.name()).to_string();
                let body = rule.to_string().split_off(format!("rule {quoted}: ").len());
                Rule { name: rule.name().into(), quoted, body, off: rule.is_dropped(), strength: None }
            });
            self.listing = Listing { asked: listed, rules: rules.collect(), total };
        }
        let rules = self.listing.rules.iter().map(|rule| {
            let strength = if rule.off { None } else { Some(analysis::strength(derivation, &rule.name, step)?) };
            Ok(Rule { strength, ..rule.clone() })
        });
        let rules = rules.collect::<Result<Vec<_>>>()?;
        let expects = derivation.model().expectations().into_iter().take(100).map(|question| {
            let answer = derivation.check(&question)?;
            Ok(Expect { words: report::answer(&answer, derivation), question: answer.question, holds: answer.holds })
        });
        let expects = expects.collect::<Result<Vec<_>>>()?;
        let (edits, gestures) = (self.session.edits(), &self.gestures);
        let derivation = self.session.derivation();
        let is_last_of_drag = |index: &usize| {
            gestures.get(*index).is_none_or(|gesture| gesture.is_none() || gestures.get(index + 1) != Some(gesture))
        };
        let recent: Vec<String> = (0..edits.len())
            .rev()
            .filter(is_last_of_drag)
            .take(EDITS)
            .map(|index| edits[index].chars().take(300).collect())
            .collect();
        Ok(View {
            version: self.version,
            file: self.session.path().file_name().map(|name| name.to_string_lossy().into()),
            imported: self.session.is_imported(),
            saved: self.session.is_saved(),
            broken: self.broken.clone(),
            verdict: report::sentence(derivation),
            closed: report::Loop::of(derivation),
            expects,
            changed: (self.version > 0 && !edits.is_empty()).then(|| report::Changes::of(&self.changes).to_string()),
            rule_count: derivation.model().rule_count(),
            variable_count: derivation.model().variable_count(),
            variables: pager(number("variableFrom"), VARIABLES, variable_count),
            steps: pager(first, width, last + 1),
            step,
            rule_pages: pager(number("ruleFrom"), RULES, self.listing.total),
            rows,
            rules,
            universes,
            edits: recent,
        })
    }
}
