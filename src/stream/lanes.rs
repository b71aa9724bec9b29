//! Rows of readings in vector lanes: their loops, answers and numbers.

use super::numbers::Numbers;
use super::row::{Prepared, Start};
use super::{Reading, Row};
use crate::Options;
use crate::id::IdVec;
use crate::model::{
    Bound, Condition, Curve, Element, Hedges, Meaning, Model, Natural, ONE, Proposition, Question, Sampled, Term,
    Value, VarId,
};
use crate::simd::Simd;
use crate::step::{LANES, Lanes, Situation, Stepper, Vector, Workspace};

/// A row that has not closed its loop by this step goes to the dataflow, which finds each variable's loop by itself.
const STEPS: usize = 256;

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
    Number(Bound),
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
    simd: Simd,
}

/// One thread's memory.
pub struct Scratch {
    lanes: Lanes,
    /// The activations of steps 1, 2 and so on, end to end.
    history: Vec<Vector>,
    hashes: Vec<Vector>,
    states: [Vec<u32>; 2],
    workspace: Workspace,
}

impl Batcher {
    /// `None` if the model is better served by the dataflow.
    pub fn new(model: &Model, options: &Options, limit: usize) -> Option<Self> {
        let elements = model.vars.ids().map(|var| model.universe_of(var).len()).sum::<usize>();
        let small = model.vars.len() <= options.tuning.lane_variables && elements <= 1 << 22;
        let stepper = small.then(|| Stepper::new(model, 1 << 24))??;
        let start = |var| model.vars.get(var).map(|_| Start::declared(model, var));
        let mut slots = IdVec::filled(Vec::new(), model.vars.capacity());
        for (slot, p) in stepper.layout.matches.iter().enumerate().filter_map(|(slot, p)| Some((slot, (*p)?))) {
            slots[p.var].push((slot, p.term, model.curve(p.term)));
        }
        let target = |condition: &Condition| match condition {
            Condition::Equals(var, value) => Target::Value(Prepared::new(model, *var, value.clone())),
            Condition::Number(_, bound) => Target::Number(*bound),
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
            simd: options.tuning.simd,
        };
        for (start, slots) in batcher.declared.as_slice().iter().zip(batcher.slots.as_slice()) {
            for (start, (slot, term, curve)) in start.iter().cycle().zip(slots) {
                batcher.declared_matches[*slot] = [start.matched(curve, || &batcher.stepper.terms[term]); LANES];
            }
        }
        Some(batcher)
    }

    pub fn scratch(&self) -> Scratch {
        let (history, hashes, states, workspace) = Default::default();
        Scratch { lanes: self.stepper.lanes(), history, hashes, states, workspace }
    }

    /// Answers each row of readings in its own place of `rows`, or else tells `leave` that place, for the dataflow.
    pub fn answer(
        &self,
        model: &Model,
        numbers: &Numbers,
        given: &[&[Reading]],
        rows: &mut [Row],
        scratch: &mut Scratch,
        mut leave: impl FnMut(usize),
    ) {
        for (chunk, (given, rows)) in given.chunks(LANES).zip(rows.chunks_mut(LANES)).enumerate() {
            let is_answered = self.answer_lanes(model, numbers, given, rows, scratch);
            (0..given.len()).filter(|&lane| !is_answered[lane]).for_each(|lane| leave(chunk * LANES + lane));
        }
    }

    fn answer_lanes(
        &self,
        model: &Model,
        numbers: &Numbers,
        given: &[&[Reading]],
        rows: &mut [Row],
        scratch: &mut Scratch,
    ) -> [bool; LANES] {
        self.simd.run(
            #[inline(always)]
            || {
                self.load(given, scratch);
                let (repeats, mut is_answered) = (self.derive(given.len(), scratch), [false; LANES]);
                let Scratch { history, states, workspace, .. } = scratch;
                for (lane, (readings, row)) in given.iter().zip(rows).enumerate() {
                    let (repeat, is_within_horizon) = (repeats[lane], self.horizon.is_some_and(|steps| steps < STEPS));
                    let steps = Steps { batcher: self, model, readings, history, lane, repeat };
                    is_answered[lane] =
                        (repeat.is_some() || is_within_horizon) && Lane { steps, states }.fill(numbers, workspace, row);
                }
                is_answered
            },
        )
    }

    /// Puts the matches of up to eight rows into their lanes.
    #[inline(always)]
    fn load(&self, rows: &[&[Reading]], scratch: &mut Scratch) {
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
                    matches[*slot][lane] = reading.start.matched(curve, || &self.stepper.terms[term]);
                }
            }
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

/// One row's derivation.
#[derive(Clone, Copy)]
struct Steps<'a> {
    batcher: &'a Batcher,
    model: &'a Model,
    readings: &'a [Reading],
    history: &'a [Vector],
    lane: usize,
    repeat: Option<Repeat>,
}

/// One state of it.
struct At<'a>(Steps<'a>, usize);

impl Situation for At<'_> {
    #[inline(always)]
    fn value(&self, input: VarId) -> Meaning<&Value> {
        self.0.start(input, 0).map_or(Meaning::Set(&Value::Empty), Start::value)
    }

    fn matched(&self, Proposition { var, term }: Proposition, curve: &Curve) -> u32 {
        self.0.matched(var, curve, &self.0.batcher.stepper.terms[&term], self.1)
    }
}

impl<'a> Steps<'a> {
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

    /// match(step, X, A)
    fn matched(&self, var: VarId, curve: &Curve, sampled: &Sampled, step: usize) -> u32 {
        if let Some(start) = self.start(var, step) {
            return start.matched(curve, || sampled);
        }
        let (stepper, activation) = (&self.batcher.stepper, self.activations(step));
        let parts = stepper.parts_of(var).map(|(set, column)| (set, activation(column))).filter(|part| part.1 > 0);
        parts.map(|(set, degree)| degree.min(set.overlap(sampled))).max().unwrap_or(0)
    }
}

/// A derivation, with room for two of its fuzzy sets.
struct Lane<'a> {
    steps: Steps<'a>,
    states: &'a mut [Vec<u32>; 2],
}

impl Lane<'_> {
    /// Puts the degrees of `var` into one of the two states, or else gives its reading.
    #[inline(always)]
    fn render(&mut self, var: VarId, step: usize, side: usize) -> Meaning<()> {
        match self.steps.start(var, step) {
            None => {
                self.steps.batcher.stepper.mix(
                    self.steps.model,
                    var,
                    self.steps.activations(step),
                    &mut self.states[side],
                );
                Meaning::Set(())
            }
            Some(Start::Value(value)) => self.render_value(var, value, side),
            Some(&Start::Number(x)) => {
                self.render_value(var, &Prepared::new(self.steps.model, var, Value::Crisp(Element::Number(x))), side)
            }
        }
    }

    fn render_value(&mut self, var: VarId, value: &Prepared, side: usize) -> Meaning<()> {
        self.states[side].clear();
        self.states[side].resize(self.steps.model.universe_of(var).len(), 0);
        value.set.as_ref().map(|set| set.mix_into(ONE, &mut self.states[side]))
    }

    #[inline(always)]
    fn equal(&mut self, var: VarId, early: usize, late: usize) -> bool {
        let (stepper, after) = (&self.steps.batcher.stepper, self.steps.activations(late));
        let mut concluded = stepper.parts_of(var);
        match self.steps.start(var, early) {
            Some(Start::Value(value)) if value.set.as_ref().set().is_some_and(Sampled::is_empty) => {
                concluded.all(|(set, column)| after(column) == 0 || set.is_empty())
            }
            None if concluded.all(|(_, column)| after(column) == self.steps.activations(early)(column)) => true,
            _ => {
                self.render(var, early, 0) == Meaning::Set(())
                    && self.render(var, late, 1) == Meaning::Set(())
                    && self.states[0] == self.states[1]
            }
        }
    }

    /// Returns whether the row is decided here.
    #[inline(always)]
    fn fill(&mut self, numbers: &Numbers, workspace: &mut Workspace, row: &mut Row) -> bool {
        let (Steps { batcher, model, repeat, .. }, mut looped) = (self.steps, None);
        if let Some(Repeat { first, again }) = repeat {
            let mut earlier = true;
            for &var in &batcher.stepper.layout.vars {
                earlier = earlier && self.equal(var, first, again);
            }
            let (transient, period) = (first + usize::from(!earlier), again - first);
            looped = (transient + period <= batcher.limit).then_some(StateLoop { transient, period });
        }
        // The step that closes the loop has the transient's state, and follows from a state within the loop.
        let Some(step) = batcher.horizon.or(looped.map(|looped| looped.transient + looped.period)) else {
            return false;
        };
        let before = At(self.steps, step.saturating_sub(1));
        row.clear();
        for &var in &numbers.results {
            row.values.push(self.value(numbers, var, step, workspace));
        }
        for (question, targets) in model.expects.iter().zip(&batcher.targets) {
            row.expects.push(Some(self.holds(question, targets, looped, numbers, workspace) != question.negated));
        }
        if let Some(columns) = &numbers.degrees {
            columns.fill(model, &before, step > 0, workspace, &mut row.degrees);
        }
        row.transient = looped.map(|looped| looped.transient);
        if row.period.as_ref().and_then(Natural::to_usize) != looped.map(|looped| looped.period) || looped.is_none() {
            row.period = looped.map(|looped| looped.period.into());
        }
        true
    }

    #[inline(always)]
    fn value(&mut self, numbers: &Numbers, var: VarId, step: usize, workspace: &mut Workspace) -> Option<Element> {
        let model = self.steps.model;
        let is_calculated = step > 0 && model.vars[var].settings.is_calculated();
        match if is_calculated { Meaning::Set(()) } else { self.render(var, step, 0) } {
            Meaning::Set(()) if step == 0 => model.crisp(var, &self.states[0]),
            Meaning::Set(()) => numbers.value(model, var, &self.states[0], &At(self.steps, step - 1), workspace),
            Meaning::Reading(x) => Some(Element::Number(x)),
        }
    }

    fn holds(
        &mut self,
        question: &Question,
        targets: &[Target],
        looped: Option<StateLoop>,
        numbers: &Numbers,
        workspace: &mut Workspace,
    ) -> bool {
        if let Some(k) = question.distance() {
            let fits =
                |transient: usize| self.steps.batcher.horizon.is_none_or(|steps| &k.0 + transient <= steps.into());
            return looped
                .is_some_and(|StateLoop { transient, period }| &k.0 % period == 0u8.into() && fits(transient));
        }
        // A calculated number follows from the state before, so it can be new at the step that closes the loop.
        let last = looped.map_or(self.steps.batcher.limit, |StateLoop { transient, period }| transient + period);
        (0..=last).any(|step| {
            question
                .conditions()
                .iter()
                .zip(targets)
                .all(|(condition, target)| self.meets(condition, target, step, numbers, workspace))
        })
    }

    fn meets(
        &mut self,
        condition: &Condition,
        target: &Target,
        step: usize,
        numbers: &Numbers,
        workspace: &mut Workspace,
    ) -> bool {
        let var = condition.var();
        match target {
            Target::Number(bound) => bound
                .admits(self.value(numbers, var, step, workspace).or_else(|| self.steps.model.fallback(var)).as_ref()),
            Target::Term(curve, sampled) => condition.admits(self.steps.matched(var, curve, sampled, step)),
            Target::Value(value) => match (self.render(var, step, 0), self.render_value(var, value, 1)) {
                (Meaning::Set(()), Meaning::Set(())) => self.states[0] == self.states[1],
                (a, b) => a == b,
            },
        }
    }
}
