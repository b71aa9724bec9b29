//! Rows of readings in vector lanes: their loops, answers and numbers.

use std::sync::Arc;

use super::{Reading, Row, Start};
use crate::Options;
use crate::id::IdVec;
use crate::model::{Condition, Curve, Element, Hedges, Meaning, Model, Natural, ONE, Question, Term, Value, VarId};
use crate::step::{LANES, Lanes, Sampled, Stepper, Vector};

/// A row that has not closed its loop by this step goes to the dataflow, which finds each variable's loop by itself.
const STEPS: usize = 256;

/// A value, as the lanes need it.
#[derive(Debug)]
pub struct Prepared {
    pub value: Value,
    set: Meaning<Sampled>,
}

impl Prepared {
    pub fn new(model: &Model, var: VarId, value: Value) -> Self {
        Self { set: model.value_curve(var, &value).map(|curve| Sampled::of(&curve)), value }
    }

    /// For the dataflow, which samples by itself.
    pub fn unsampled(value: Value) -> Self {
        Self { value, set: Meaning::Set(Sampled::default()) }
    }
}

/// The first row of activations that comes again, and the row at which it does. Row i is that of step i + 1.
#[derive(Clone, Copy)]
struct Repeat {
    first: usize,
    again: usize,
}

/// The loop of one row's states.
#[derive(Clone, Copy)]
struct StateLoop {
    transient: usize,
    period: usize,
}

/// What a condition of an `expect` compares with.
enum Target {
    Value(Prepared),
    Term(Curve, Sampled),
}

pub struct Batcher {
    stepper: Stepper,
    declared: IdVec<VarId, Option<Start>>,
    /// The slots among the matches that each variable has.
    slots: IdVec<VarId, Vec<(usize, Term, Curve)>>,
    declared_matches: Vec<Vector>,
    targets: Vec<Vec<Target>>,
    horizon: Option<usize>,
    limit: usize,
}

/// One thread's memory.
pub struct Scratch {
    lanes: Lanes,
    /// The activations of steps 1, 2 and so on, end to end.
    history: Vec<Vector>,
    hashes: Vec<Vector>,
    states: [Vec<u32>; 2],
}

impl Batcher {
    /// `None` if the model is better served by the dataflow.
    pub fn new(model: &Model, options: &Options, limit: usize) -> Option<Self> {
        let elements = model.vars.ids().map(|var| model.universe_of(var).len()).sum::<usize>();
        let small = model.vars.len() <= options.tuning.lane_variables && elements <= 1 << 22;
        let stepper = small.then(|| Stepper::new(model, 1 << 24))??;
        let start =
            |var| model.vars.get(var).map(|_| Start::Value(Arc::new(Prepared::new(model, var, model.start(var)))));
        let mut slots = IdVec::filled(Vec::new(), model.vars.capacity());
        for (slot, p) in stepper.layout.matches.iter().enumerate().filter_map(|(slot, p)| Some((slot, (*p)?))) {
            slots[p.var].push((slot, p.term, model.curve(p.term)));
        }
        let target = |condition: &Condition| match condition {
            Condition::Equals(var, value) => Target::Value(Prepared::new(model, *var, value.clone())),
            Condition::AtLeast(p, _) | Condition::AtMost(p, _) => {
                Target::Term(model.curve(p.term), Sampled::of(&model.curve(p.term)))
            }
        };
        let mut batcher = Self {
            declared: model.vars.all_ids().map(start).collect(),
            declared_matches: vec![[0; LANES]; stepper.layout.matches.len()],
            targets: model.expects.iter().map(|question| question.conditions().iter().map(target).collect()).collect(),
            horizon: options.steps,
            stepper,
            slots,
            limit,
        };
        for (start, slots) in batcher.declared.as_slice().iter().zip(batcher.slots.as_slice()) {
            for (start, (slot, term, curve)) in start.iter().cycle().zip(slots) {
                batcher.declared_matches[*slot] = [matched(start, curve, || &batcher.stepper.terms[term]); LANES];
            }
        }
        Some(batcher)
    }

    pub fn scratch(&self) -> Scratch {
        Scratch { lanes: self.stepper.lanes(), history: Vec::new(), hashes: Vec::new(), states: Default::default() }
    }

    /// Answers up to eight rows. `None` is a row for the dataflow.
    #[inline(always)]
    pub fn run(
        &self,
        model: &Model,
        results: &[VarId],
        rows: &[&[Reading]],
        scratch: &mut Scratch,
        out: &mut Vec<Option<Row>>,
    ) {
        let matches = self.stepper.matches(&mut scratch.lanes);
        matches.copy_from_slice(&self.declared_matches);
        for place in 0..rows.iter().map(|readings| readings.len()).max().unwrap_or(0) {
            if let Some((var, xs)) = numbers_at(rows, place) {
                for (slot, _, curve) in &self.slots[var] {
                    matches[*slot] = match curve.shape() {
                        Some(shape) if curve.hedges == Hedges::NONE => shape.at_each(&xs),
                        _ => xs.map(|x| curve.at_reading(x)),
                    };
                }
                continue;
            }
            for (lane, reading) in rows.iter().enumerate().filter_map(|(lane, row)| Some((lane, row.get(place)?))) {
                for (slot, term, curve) in &self.slots[reading.var] {
                    matches[*slot][lane] = matched(&reading.start, curve, || &self.stepper.terms[term]);
                }
            }
        }
        let repeats = self.derive(rows.len(), scratch);
        for (lane, (readings, repeat)) in rows.iter().zip(repeats).enumerate() {
            let history = &scratch.history;
            let mut lane = Lane { batcher: self, model, readings, history, lane, repeat, states: &mut scratch.states };
            out.push(if repeat.is_some() || self.horizon.is_some_and(|steps| steps < STEPS) {
                lane.row(results)
            } else {
                None
            });
        }
    }

    /// Steps until each lane that is used has repeated itself, or the limit comes.
    #[inline(always)]
    fn derive(&self, used: usize, scratch: &mut Scratch) -> [Option<Repeat>; LANES] {
        let Scratch { lanes, history, hashes, .. } = scratch;
        let (mut repeats, width) = ([None; LANES], self.stepper.program.activations.len());
        history.clear();
        hashes.clear();
        for again in 0..=self.limit.min(STEPS) {
            self.stepper.fire(lanes);
            let row = self.stepper.activations(lanes);
            history.extend_from_slice(row);
            if !self.stepper.feeds_back() {
                return [Some(Repeat { first: 0, again: 1 }); LANES];
            }
            let mix = |hash: Vector, next: &Vector| {
                std::array::from_fn(|l| (hash[l].rotate_left(5) ^ next[l]).wrapping_mul(0x9e37_79b1))
            };
            let hash = row.iter().fold([0; LANES], mix);
            for (first, old) in
                hashes.iter().enumerate().filter(|(_, old)| (0..LANES).fold(false, |any, l| any | (old[l] == hash[l])))
            {
                for (lane, repeat) in repeats
                    .iter_mut()
                    .enumerate()
                    .filter(|(lane, repeat)| repeat.is_none() && old[*lane] == hash[*lane])
                {
                    let equal = history[first * width..].iter().zip(row).all(|(a, b)| a[lane] == b[lane]);
                    *repeat = equal.then_some(Repeat { first, again });
                }
            }
            if repeats[..used].iter().all(Option::is_some) {
                break;
            }
            hashes.push(hash);
            self.stepper.rematch(lanes);
        }
        repeats
    }
}

/// The readings at one place in all the rows, if they are numbers for one variable, as a table's column is.
#[inline(always)]
fn numbers_at(rows: &[&[Reading]], place: usize) -> Option<(VarId, [f64; LANES])> {
    let (var, mut xs) = (rows.first()?.get(place)?.var, [0.0; LANES]);
    for (x, row) in xs.iter_mut().zip(rows) {
        match row.get(place)? {
            Reading { var: own, start: Start::Number(number), .. } if *own == var => *x = *number,
            _ => return None,
        }
    }
    Some((var, xs))
}

/// match(0, X, A)
#[inline(always)]
fn matched<'a>(start: &Start, curve: &Curve, sampled: impl FnOnce() -> &'a Sampled) -> u32 {
    match start {
        Start::Number(x) => curve.at_reading(*x),
        Start::Value(value) => value.set.as_ref().either(|x| curve.at_reading(x), |set| set.overlap(sampled())),
    }
}

/// One row's derivation.
struct Lane<'a> {
    batcher: &'a Batcher,
    model: &'a Model,
    readings: &'a [Reading],
    history: &'a [Vector],
    lane: usize,
    repeat: Option<Repeat>,
    states: &'a mut [Vec<u32>; 2],
}

impl<'a> Lane<'a> {
    /// The start value, if that is what `var` has at `step`.
    #[inline(always)]
    fn start(&self, var: VarId, step: usize) -> Option<&'a Start> {
        let read = || self.readings.iter().rfind(|reading| reading.var == var).map(|reading| &reading.start);
        (step == 0 || self.model.vars[var].is_input()).then(|| read().or(self.batcher.declared[var].as_ref()))?
    }

    #[inline(always)]
    fn activations(&self, step: usize) -> impl Fn(usize) -> u32 + use<'a> {
        let row = match self.repeat {
            Some(Repeat { first, again }) if step > again => first + (step - 1 - first) % (again - first),
            _ => step - 1,
        };
        let (row, lane) = (&self.history[row * self.batcher.stepper.program.activations.len()..], self.lane);
        move |column| row[column][lane]
    }

    /// Puts the degrees of `var` into one of the two states, or else gives its reading.
    #[inline(always)]
    fn render(&mut self, var: VarId, step: usize, side: usize) -> Meaning<()> {
        match self.start(var, step) {
            None => {
                self.batcher.stepper.mix(self.model, var, self.activations(step), &mut self.states[side]);
                Meaning::Set(())
            }
            Some(Start::Value(value)) => self.render_value(var, value, side),
            Some(&Start::Number(x)) => {
                self.render_value(var, &Prepared::new(self.model, var, Value::Crisp(Element::Number(x))), side)
            }
        }
    }

    fn render_value(&mut self, var: VarId, value: &Prepared, side: usize) -> Meaning<()> {
        self.states[side].clear();
        self.states[side].resize(self.model.universe_of(var).len(), 0);
        value.set.as_ref().map(|set| set.mix_into(ONE, &mut self.states[side]))
    }

    #[inline(always)]
    fn equal(&mut self, var: VarId, early: usize, late: usize) -> bool {
        let (stepper, after) = (&self.batcher.stepper, self.activations(late));
        let mut concluded = stepper.layout.concluded_of(var).iter().map(|&(term, column)| (term, column as usize));
        match self.start(var, early) {
            Some(Start::Value(value)) if value.set.as_ref().set().is_some_and(Sampled::is_empty) => {
                concluded.all(|(term, column)| after(column) == 0 || stepper.terms[&term].is_empty())
            }
            None if concluded.all(|(_, column)| after(column) == self.activations(early)(column)) => true,
            _ => {
                self.render(var, early, 0) == Meaning::Set(())
                    && self.render(var, late, 1) == Meaning::Set(())
                    && self.states[0] == self.states[1]
            }
        }
    }

    #[inline(always)]
    fn row(&mut self, results: &[VarId]) -> Option<Row> {
        let (batcher, mut looped) = (self.batcher, None);
        if let Some(Repeat { first, again }) = self.repeat {
            let earlier = batcher.stepper.layout.vars.iter().all(|&var| self.equal(var, first, again));
            let (transient, period) = (first + usize::from(!earlier), again - first);
            looped = (transient + period <= batcher.limit).then_some(StateLoop { transient, period });
        }
        let step = batcher.horizon.or(looped.map(|looped| looped.transient))?;
        let mut values = Vec::with_capacity(results.len());
        for &var in results {
            values.push(match self.render(var, step, 0) {
                Meaning::Set(()) => self.model.crisp(var, &self.states[0]),
                Meaning::Reading(x) => Some(Element::Number(x)),
            });
        }
        let questions = self.model.expects.iter().zip(&batcher.targets);
        let expects = questions
            .map(|(question, targets)| Some(self.holds(question, targets, looped) != question.negated))
            .collect();
        let (transient, period) =
            looped.map(|StateLoop { transient, period }| (transient, Natural::from(period))).unzip();
        Some(Row { values, transient, period, expects, ..Row::default() })
    }

    fn holds(&mut self, question: &Question, targets: &[Target], looped: Option<StateLoop>) -> bool {
        if let Some(k) = question.distance() {
            let fits = |transient: usize| self.batcher.horizon.is_none_or(|steps| &k.0 + transient <= steps.into());
            return looped
                .is_some_and(|StateLoop { transient, period }| &k.0 % period == 0u8.into() && fits(transient));
        }
        let end = looped.map_or(self.batcher.limit + 1, |StateLoop { transient, period }| transient + period);
        (0..end).any(|step| {
            question.conditions().iter().zip(targets).all(|(condition, target)| self.meets(condition, target, step))
        })
    }

    fn meets(&mut self, condition: &Condition, target: &Target, step: usize) -> bool {
        let (var, stepper) = (condition.var(), &self.batcher.stepper);
        match (target, self.start(var, step)) {
            (Target::Term(curve, sampled), Some(start)) => condition.admits(matched(start, curve, || sampled)),
            (Target::Term(_, sampled), None) => {
                let activation = self.activations(step);
                let active =
                    stepper.layout.concluded_of(var).iter().map(|&(term, column)| (term, activation(column as usize)));
                let cut = active
                    .filter(|part| part.1 > 0)
                    .map(|(term, degree)| degree.min(stepper.terms[&term].overlap(sampled)));
                condition.admits(cut.max().unwrap_or(0))
            }
            (Target::Value(value), _) => match (self.render(var, step, 0), self.render_value(var, value, 1)) {
                (Meaning::Set(()), Meaning::Set(())) => self.states[0] == self.states[1],
                (a, b) => a == b,
            },
        }
    }
}
