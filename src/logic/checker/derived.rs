//! The derived steps of version 2. Each gives the degrees of one formula's ground instances at one time, and is checked
//! element by element against the steps before it. Their order is fixed, so nothing is looked for.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};

use hashbrown::HashMap;

use super::lines::Lines;
use super::{Checked, require};
use crate::logic::rule_base::height_of_meet;
use crate::logic::steps::{Cited, Step};
use crate::model::{Condition, Meaning, Model, Proposition, Question, Term, Value, VarId};

/// What the steps have established.
pub struct History {
    /// For each time, the first at which the state was the same.
    pub same_as: Vec<usize>,
    /// For each time, whether the state met all the question's conditions.
    pub is_met: Vec<bool>,
}

type State = BTreeMap<VarId, Meaning<Vec<u32>>>;

struct Tables<'a> {
    model: &'a Model,
    /// S_A, as far as it has been cited.
    sets: HashMap<Term, Vec<u32>>,
}

impl Tables<'_> {
    fn set(&mut self, term: Term) -> &[u32] {
        self.sets.entry(term).or_insert_with(|| self.model.curve(term).degrees())
    }

    fn value(&self, var: VarId, value: &Value) -> Meaning<Vec<u32>> {
        self.model.value_curve(var, value).map(|curve| curve.degrees())
    }

    fn matched(&mut self, value: &Meaning<Vec<u32>>, term: Term) -> u32 {
        match value {
            Meaning::Set(degrees) => height_of_meet(degrees, self.set(term)),
            Meaning::Reading(x) => self.model.curve(term).at_reading(*x),
        }
    }
}

/// Reads the steps for the times 0 to `last`.
pub fn follow(model: &Model, question: &Question, last: usize, lines: &mut Lines<'_>) -> Checked<History> {
    let (cited, mut tables, mut due) =
        (Cited::of(model, question), Tables { model, sets: HashMap::new() }, String::new());
    let mut expect = |step: Step<'_>| {
        due.clear();
        _ = write!(due, "{}", step.line(model));
        let line = lines.next().ok_or_else(|| format!("it ends before the step `{}`", short(&due)))?;
        require(line == due, format_args!("the step that follows from those before is `{}`", short(&due)))
    };
    // S_e. The matches of the inputs are truth constants, and stay.
    let mut state: State = model.vars.ids().map(|var| (var, tables.value(var, &model.start(var)))).collect();
    let mut matches: HashMap<Proposition, u32> =
        cited.constants.iter().map(|&p| (p, tables.matched(&state[&p.var], p.term))).collect();
    let wanted = |condition: &Condition| {
        if let Condition::Equals(var, value) = condition { Some(tables.value(*var, value)) } else { None }
    };
    let wanted: Vec<_> = question.conditions().iter().map(wanted).collect();

    let (mut history, mut seen) = (History { same_as: Vec::new(), is_met: Vec::new() }, HashMap::new());
    let mut strengths = crate::id::IdVec::filled(0, model.rules.capacity());
    for time in 0..=last {
        expect(Step::Time(time))?;
        for &var in cited.written.iter().filter(|_| time > 0) {
            // The cuts of one set lie within its highest.
            let mut cuts: BTreeMap<Term, u32> = BTreeMap::new();
            for (id, _, term) in model.conclusions_about(var) {
                cuts.entry(term).and_modify(|cut| *cut = strengths[id].max(*cut)).or_insert(strengths[id]);
            }
            let mut union = vec![0; model.universe_of(var).len()];
            for (term, cut) in cuts {
                union
                    .iter_mut()
                    .zip(tables.set(term))
                    .for_each(|(degree, member)| *degree = cut.min(*member).max(*degree));
            }
            expect(Step::State(var, &union))?;
            state.insert(var, Meaning::Set(union));
        }
        for &proposition in &cited.matched {
            let degree = tables.matched(&state[&proposition.var], proposition.term);
            expect(Step::Match(proposition, degree))?;
            matches.insert(proposition, degree);
        }
        for (id, rule) in model.rules.iter().filter(|_| time < last) {
            strengths[id] = rule.strength(|premise| matches[&premise]);
            expect(Step::Fire(id, strengths[id]))?;
        }
        let meets = |(condition, wanted): (&Condition, &Option<_>)| match condition.proposition() {
            Some(proposition) => condition.admits(matches[&proposition]),
            None => wanted.as_ref() == Some(&state[&condition.var()]),
        };
        history.is_met.push(question.conditions().iter().zip(&wanted).all(meets));
        // A reading between elements stands at time 0 only, and equals no fuzzy set.
        let degrees: Option<Vec<&Vec<u32>>> = cited.written.iter().map(|var| state[var].as_ref().set()).collect();
        let whole = degrees.map(|degrees| degrees.into_iter().flatten().copied().collect::<Vec<u32>>());
        history.same_as.push(whole.map_or(time, |whole| *seen.entry(whole).or_insert(time)));
    }
    Ok(history)
}

/// The beginning of a line that may be very long.
fn short(line: &str) -> impl Display {
    line.char_indices().nth(200).map_or_else(|| line.to_owned(), |(end, _)| format!("{}...", &line[..end]))
}
