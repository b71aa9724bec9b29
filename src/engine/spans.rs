//! How many steps show all that a few variables ever do. That is mostly far fewer than the whole takes.

use num_integer::Integer;

use super::Derivation;
use crate::model::VarId;

/// The most steps that are looked at one by one.
const STEPS: usize = 1 << 16;

/// The steps from 0 up to `end`. Unless it is cut, those from `transient` on repeat for ever.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub transient: usize,
    pub end: usize,
    /// Whether it ends at a horizon or a limit, before its loop has made one turn.
    pub is_cut: bool,
    /// Whether steps after it count, and may be unlike any in it.
    pub is_partial: bool,
}

impl Span {
    /// The step in it that is as `step`.
    pub fn earliest(self, step: usize) -> Option<usize> {
        match step < self.end {
            true => Some(step),
            false => (!self.is_cut).then(|| self.transient + (step - self.transient) % (self.end - self.transient)),
        }
    }

    /// The steps after which two sequences that have been equal stay so, as far as both are known.
    pub fn common_end(self, other: Self) -> usize {
        let periods = self.end.saturating_sub(self.transient) + other.end.saturating_sub(other.transient);
        let ends = [self, other].into_iter().filter(|span| span.is_cut).map(|span| span.end);
        ends.min().unwrap_or(self.transient.max(other.transient) + periods)
    }
}

impl Derivation {
    /// The first step that does not count, because of a horizon or a limit.
    pub(crate) fn known_end(&self) -> usize {
        self.engine.verdict().last_known.map_or(usize::MAX, |last| last as usize + 1)
    }

    /// The span of these variables together, and of whatever follows from them `delay` steps later.
    pub(crate) fn span(&self, vars: impl IntoIterator<Item = VarId>, delay: usize) -> Span {
        let joint = vars.into_iter().try_fold((0, 1usize), |(first, period), var| {
            let own = self.engine.own_loop(var)?;
            Some((first.max(own.first as usize), period.lcm(&(own.period as usize)))).filter(|joint| joint.1 <= STEPS)
        });
        let known = self.known_end();
        match joint.map(|(first, period)| (first + delay, first + delay + period)) {
            Some((transient, end)) if end <= known => Span { transient, end, is_cut: false, is_partial: false },
            _ => {
                let end = known.min(STEPS);
                Span { transient: end, end, is_cut: true, is_partial: end < known || self.horizon().is_none() }
            }
        }
    }

    /// The span of a variable's fuzzy set and of its number.
    pub(crate) fn own_span(&self, var: VarId) -> Span {
        match self.model.vars[var].settings.is_unrounded() {
            true => self.span(self.model.sources(var), 1),
            false => self.span([var], 0),
        }
    }

    /// The period of a variable's activations, if that is known.
    pub(crate) fn own_period(&self, var: VarId) -> Option<usize> {
        self.engine.own_loop(var).map(|own| own.period as usize)
    }
}
