//! A question about every start. Few starts are derived one by one. For more, the solver looks for a start that is not
//! yet seen to be good within k steps, and deriving that start either refutes the question or raises k.

use std::collections::{BTreeSet, HashSet};

use super::fix::Fixed;
use super::replay;
use super::space::{self, Space};
use super::unroll::Unrolling;
use crate::cancel::unless_cancelled;
use crate::model::{
    Change, Condition, Declaration, Meaning, Membership, ONE, Proposition, Question, Sampled, SetId, Starts, Value,
    VarId,
};
use crate::sat::{Literal, Sink, TRUE};
use crate::{Derivation, Error, FuzzySet, Model, Options, Result, Stream, Warning, limits, quote};

/// The answer to a question about every start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// The question, in its standard spelling.
    pub question: String,
    /// `None` if a limit came first, or the search was cancelled.
    pub holds: Option<bool>,
    /// The last step that the answer is about, if [`Options::steps`] has set one.
    pub steps: Option<usize>,
    /// If it does not hold, every variable's value in a start from which it fails.
    pub start: Vec<(String, FuzzySet)>,
    /// That start as `init` edits, after those that hold the variables of [`Options::fix`].
    pub edits: Vec<String>,
    /// The variables that were varied, unless all were that are not fixed.
    pub varied: Option<Vec<String>>,
    /// The variables of [`Options::fix`].
    pub fixed: Vec<String>,
    /// What may make the answer mislead.
    pub warnings: Vec<Warning>,
}

/// Asks whether `question` holds from every start. Only the variables in `vary` vary, or all if it is empty.
pub fn check_starts(
    model: &Model,
    question: &str,
    starts: Starts,
    vary: &[String],
    options: &Options,
) -> Result<Verdict> {
    let given = model;
    let fixed = Fixed::new(given, options)?;
    let model = &*fixed.model;
    let question = fixed.question(given, question)?;
    // Questions bring sets of their own, which the space has to hold.
    let mut space = Space::new(&fixed, vary)?;
    let mut targets = Vec::new();
    for condition in question.conditions() {
        targets.push(match condition {
            Condition::Equals(var, value) => {
                model.value_curve(*var, value).map(|curve| space.intern(Sampled::of(&curve)))
            }
            // Such a question is never put to the solver, which alone needs the targets.
            Condition::Number(..) => continue,
            Condition::AtLeast(p, _) | Condition::AtMost(p, _) => {
                let set = space.intern(Sampled::of(&model.curve(p.term)));
                Meaning::Set(*space.terms.entry(p.term).or_insert(set))
            }
        });
    }
    let is_narrowed = model.varied(&[])?.iter().any(|var| !space.varies(*var) && !fixed.values.contains_key(var));
    let mut verdict = Verdict {
        question: model.show_question(&question),
        holds: None,
        steps: options.steps,
        start: Vec::new(),
        edits: Vec::new(),
        varied: is_narrowed.then(|| space.varied.iter().map(|&var| model.vars.name(var).into()).collect()),
        fixed: fixed.names(),
        warnings: fixed.input_warnings(&space.varied),
    };
    let Some(derivation) = unless_cancelled(Derivation::with_options(model.clone(), options))? else {
        return Ok(verdict);
    };
    let mut search = Search {
        question: &question,
        targets,
        options,
        limit: options.limit()?,
        derivation,
        varied: space.varied.clone(),
    };
    let holds = if starts == Starts::Sets { search.named(&space) } else { search.any(&mut space) };
    let holds = unless_cancelled(holds)?.flatten();
    if holds == Some(false) {
        let failing = &mut search.derivation;
        let edit = |&var: &VarId| {
            format!("init {} = {}", quote(model.vars.name(var)), model.show_value(var, &failing.model.vars[var].start))
        };
        let edits: Vec<String> = fixed.edits.iter().cloned().chain(space.varied.iter().map(edit)).collect();
        if unless_cancelled(replay::failing_start(given, &edits, &verdict.question, options))?.is_none() {
            return Ok(verdict);
        }
        verdict.edits = edits;
        for var in model.vars.ids() {
            verdict.start.push((model.vars.name(var).into(), failing.state_of(var, 0)?));
        }
    }
    verdict.holds = holds;
    Ok(verdict)
}

struct Search<'a> {
    question: &'a Question,
    targets: Vec<Meaning<usize>>,
    options: &'a Options,
    limit: usize,
    /// At the last start that was tried.
    derivation: Derivation,
    varied: Vec<VarId>,
}

impl Search<'_> {
    fn derive(&mut self, start: Vec<Value>) -> Result<Option<bool>> {
        let model = &self.derivation.model;
        let changes = self
            .varied
            .iter()
            .zip(start)
            .map(|(&var, start)| Change::Var(var, Some(Declaration { start, ..model.vars[var] })));
        self.derivation.change(changes.collect())?;
        Ok(self.derivation.answer(self.question)?.holds)
    }

    /// Derives a start from which the lanes have seen the question fail.
    fn derive_failing(&mut self, start: Vec<Value>) -> Result<Option<bool>> {
        match self.derive(start)? {
            Some(true) => Err(Error::unreplayed("a start from which the question fails")),
            holds => Ok(holds),
        }
    }

    fn named(&mut self, space: &Space<'_>) -> Result<Option<bool>> {
        let (choices, tuning) = (space.choices()?, self.options.tuning);
        // The declared start is the one that the user knows, and the solver may take long to come upon it.
        if let Some(declared) = space.declared_choice(&choices).filter(|_| tuning.tries_declared)
            && self.derive(values(&declared, &choices))? == Some(false)
        {
            return Ok(Some(false));
        }
        let count = space::count(&choices).unwrap_or(usize::MAX);
        let has_numbers = self.question.numbers().next().is_some();
        if has_numbers && count > limits::ENUMERATED {
            let limit = limits::ENUMERATED;
            let error = Error::limit(format!(
                "a question about a number tries each start, and these are past the limit of {limit}"
            ));
            return Err(error.help("vary fewer variables with --vary, or ask about a match"));
        }
        if count > tuning.enumerated / 256 && !has_numbers {
            // A model too large for the solver can still fail from the first start that is tried.
            if tuning.enumerated > 0 && self.derive(values(&vec![0; choices.len()], &choices))? == Some(false) {
                return Ok(Some(false));
            }
            let mut unrolling = Unrolling::new(space, space.levels(), false, self.options);
            let literals = unrolling.start_from(&choices);
            let holds = self.solve(&mut unrolling, |unrolling| values(&unrolling.chosen(&literals), &choices))?;
            if holds.is_some() || count > tuning.enumerated {
                return Ok(holds);
            }
        }
        self.enumerate(space.model, &choices, count)
    }

    fn enumerate(&mut self, model: &Model, choices: &[Vec<SetId>], count: usize) -> Result<Option<bool>> {
        let mut model = model.clone();
        model.expects = vec![self.question.clone()];
        let mut stream = Stream::of_starts(model, self.options)?;
        let readings: Vec<Vec<_>> = self
            .varied
            .iter()
            .zip(choices)
            .map(|(&var, sets)| sets.iter().map(|&set| stream.value(var, Value::Set(set))).collect())
            .collect();
        let (mut start, mut holds) = (vec![0; choices.len()], Some(true));
        for first in (0..count).step_by(1024) {
            self.options.progress.report(format_args!("derived {first} of {count} starts"));
            let batch: Vec<Vec<usize>> = (first..count.min(first + 1024))
                .map(|_| {
                    let this = start.clone();
                    space::advance(&mut start, choices);
                    this
                })
                .collect();
            for start in &batch {
                stream.push(
                    None,
                    &start
                        .iter()
                        .zip(&readings)
                        .map(|(&choice, readings)| readings[choice].clone())
                        .collect::<Vec<_>>(),
                )?;
            }
            for (row, start) in stream.flush()?.iter().zip(&batch) {
                match row.expects[0] {
                    Some(false) => return self.derive_failing(values(start, choices)),
                    answer => holds = holds.and(answer),
                }
            }
        }
        Ok(holds)
    }

    /// One Boolean network for each threshold. The period of the whole divides K exactly when each of theirs does.
    fn any(&mut self, space: &mut Space<'_>) -> Result<Option<bool>> {
        let model = space.model;
        model.check_any_start(self.question, |var| space.varies(var))?;
        // The derivation is still at the declared start. A reading between elements is no fuzzy set.
        let is_among_starts = self.varied.iter().all(|&var| space.declared[var].set().is_some());
        if is_among_starts
            && self.options.tuning.tries_declared
            && self.derivation.answer(self.question)?.holds == Some(false)
        {
            return Ok(Some(false));
        }
        let weighted = model.rules.iter().filter(|(_, rule)| rule.is_weighted());
        let mut constants: Vec<u32> =
            weighted.map(|(_, rule)| rule.strength(|premise| space.declared_match(premise))).collect();
        for (&var, terms) in space.read.iter().filter(|(var, _)| !space.varies(**var)) {
            constants.extend(terms.iter().map(|&term| space.declared_match(Proposition { var, term })));
        }
        let known = space.sets.len();
        let degrees = space.sets.iter().flat_map(|set| set.members().map(|member| member.1));
        let levels: BTreeSet<u32> =
            degrees.chain(constants.iter().copied()).chain([ONE]).filter(|level| *level > 0).collect();
        let universes: BTreeSet<_> = model.vars.iter().map(|(_, var)| var.universe).collect();
        let elements: u64 = universes.iter().map(|&universe| model.universes[universe].len() as u64).sum();
        let affordable = (self.options.max_conflicts.saturating_mul(10) / elements.max(1)).max(1) as usize;
        let (mut seen, mut holds) = (HashSet::new(), (levels.len() <= affordable).then_some(true));
        for (done, &level) in levels.iter().enumerate().rev().take(affordable) {
            self.options.cancel.check()?;
            self.options.progress.report(format_args!("{done} thresholds to go"));
            // Elements that the same sets reach are alike, so one of each class is enough.
            let classes = universes.iter().map(|&universe| {
                let terms =
                    space.terms.iter().filter(|(term, _)| model.sets.scope(term.set) == universe).map(|(_, set)| *set);
                let declared = model.vars_in(universe).filter_map(|var| space.declared[var].set());
                let sets: BTreeSet<usize> = terms.chain(declared).filter(|set| *set < known).collect();
                let class = |u: usize| (sets.iter().map(|&set| space.sets[set].at(u) >= level).collect::<Vec<_>>(), u);
                (
                    universe,
                    (0..model.universes[universe].len()).map(class).collect::<std::collections::BTreeMap<_, _>>(),
                )
            });
            let classes: std::collections::BTreeMap<_, _> = classes.collect();
            let shape = (
                classes.values().map(|classes| classes.keys().cloned().collect::<Vec<_>>()).collect::<Vec<_>>(),
                constants.iter().filter(|c| **c >= level).count(),
            );
            // A horizon can compare a start itself, and then the sizes of the classes matter too.
            if !seen.insert(shape) && self.options.steps.is_none() {
                continue;
            }
            let elements: Vec<Vec<usize>> =
                self.varied.iter().map(|&var| classes[&model.vars[var].universe].values().copied().collect()).collect();
            let sets: Vec<Vec<usize>> = elements
                .iter()
                .map(|elements| elements.iter().map(|&u| space.intern(Sampled::singleton(u))).collect())
                .collect();
            let mut unrolling = Unrolling::new(space, vec![level], true, self.options);
            let literals: Vec<Vec<Literal>> =
                sets.iter().map(|sets| sets.iter().map(|_| unrolling.gates.fresh()).collect()).collect();
            for ((&var, sets), literals) in space.varied.iter().zip(&sets).zip(&literals) {
                unrolling.start(var, sets.iter().copied().zip(literals.iter().copied()));
            }
            let start = |unrolling: &Unrolling<'_, '_>| {
                let value = |((&var, elements), literals): ((&VarId, &Vec<usize>), &Vec<Literal>)| {
                    let mut members: Vec<usize> = elements
                        .iter()
                        .zip(literals)
                        .filter(|(_, l)| unrolling.gates.solver.value(**l))
                        .map(|(u, _)| *u)
                        .collect();
                    members.sort_unstable();
                    Value::Fuzzy(Membership::Sparse(
                        members.into_iter().map(|u| (model.universe_of(var).element(u), ONE)).collect(),
                    ))
                };
                unrolling.space.varied.iter().zip(&elements).zip(&literals).map(value).collect()
            };
            match self.solve(&mut unrolling, start)? {
                Some(false) => return Ok(Some(false)),
                answer => holds = holds.and(answer),
            }
        }
        Ok(holds)
    }

    /// That the question's property has shown by step `k`.
    fn shown(&self, unrolling: &mut Unrolling<'_, '_>, k: usize) -> Literal {
        let literals = match self.question.distance() {
            Some(distance) if self.options.steps == Some(k) => Vec::from_iter(
                distance
                    .to_usize()
                    .and_then(|distance| k.checked_sub(distance))
                    .map(|early| unrolling.same_states(early, k)),
            ),
            Some(distance) => {
                // Under a `not`, a loop that may not fit the horizon is only a doubt, which deriving it clears up.
                let fits = |early: usize| {
                    self.question.negated || self.options.steps.is_none_or(|steps| &distance.0 + early <= steps.into())
                };
                let earlier = (1..k).filter(|&early| &distance.0 % (k - early) == 0u8.into() && fits(early));
                earlier.map(|early| unrolling.same_activations(early, k)).collect()
            }
            None => (0..=k).map(|step| self.reached(unrolling, step)).collect(),
        };
        unrolling.gates.any(literals)
    }

    fn reached(&self, unrolling: &mut Unrolling<'_, '_>, step: usize) -> Literal {
        let conditions =
            self.question.conditions().iter().zip(&self.targets).map(|(condition, target)| match condition {
                Condition::Equals(var, _) => {
                    let wanted = target.map(|set| vec![(set, vec![TRUE; unrolling.levels.len()])]);
                    unrolling.equal(&unrolling.value(*var, step).clone(), &wanted)
                }
                Condition::Number(..) => unreachable!("a question about a number is enumerated"),
                Condition::AtLeast(proposition, bound) => unrolling.matches(*proposition, step, *bound),
                Condition::AtMost(proposition, bound) => -unrolling.matches(*proposition, step, bound + 1),
            });
        let conditions = conditions.collect();
        unrolling.gates.all(conditions)
    }

    fn solve(
        &mut self,
        unrolling: &mut Unrolling<'_, '_>,
        start: impl Fn(&Unrolling<'_, '_>) -> Vec<Value>,
    ) -> Result<Option<bool>> {
        // Activations repeat at most one step after the states do.
        let last = self.options.steps.unwrap_or(self.limit + 1);
        let mut k = last.min(2);
        loop {
            self.options.progress.report(format_args!("searching the starts, {k} steps deep"));
            if unrolling.extend(k).is_none() {
                return Ok(None);
            }
            let shown = self.shown(unrolling, k);
            let doubtful = match self.question.negated {
                false => -shown,
                true if self.options.steps == Some(k) => shown,
                true => {
                    let repeats = (1..k).map(|early| unrolling.same_activations(early, k)).collect();
                    let closed = unrolling.gates.any(repeats);
                    unrolling.gates.any(vec![shown, -closed])
                }
            };
            match unrolling.gates.solver.solve(&[doubtful]) {
                Some(true) => {}
                answer => return Ok(answer.map(|_| true)),
            }
            match self.derive(start(unrolling))? {
                Some(true) if k < last => k = (k * 2).min(last),
                answer => return Ok(answer.filter(|holds| !holds)),
            }
        }
    }
}

fn values(start: &[usize], choices: &[Vec<SetId>]) -> Vec<Value> {
    start.iter().zip(choices).map(|(&choice, sets)| Value::Set(sets[choice])).collect()
}
