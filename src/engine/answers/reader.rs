//! From tracks to fuzzy sets and matches.

use crate::Result;
use crate::engine::dataflow::Dataflow;
use crate::engine::records::{CurveId, Rank, Step, Track};
use crate::engine::sets::{Curves, Outline, Starts, State};
use crate::model::{Model, VarId};

/// What gives a track's columns their meaning.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub model: &'a Model,
    pub curves: &'a Curves,
    pub starts: &'a Starts,
}

/// The columns that are not 0 at `step`, with their activations.
#[inline]
pub fn active(track: &Track, step: Step) -> impl Iterator<Item = (CurveId, u32)> {
    track.columns().iter().copied().zip(track.row(step).iter().copied()).filter(|column| column.1 > 0)
}

impl<'a> Values<'a> {
    /// `None` if there is no such variable.
    pub fn start(self, var: VarId) -> Option<&'a Outline> {
        self.curves.outline(self.starts.of(var)?.curve)
    }

    /// The start of `var`, if that is what it has at `step`.
    fn start_at(self, var: VarId, step: Step) -> Option<CurveId> {
        self.starts.of(var).filter(|start| step == 0 || start.is_input).map(|start| start.curve)
    }

    /// state(t, Y, u) max= min(activation(t, Y, C), member(C, u))
    pub fn state(self, var: VarId, track: &Track, step: Step) -> State<'a> {
        if let Some(start) = self.start_at(var, step).and_then(|curve| self.curves.outline(curve)) {
            return start.state();
        }
        let terms =
            active(track, step).filter_map(|(curve, activation)| Some((self.curves.outline(curve)?, activation)));
        State::mixture(self.model.universe_of(var).len(), terms)
    }

    /// match(t, Y, A) max= min(activation(t, Y, C), overlap(C, A))
    pub fn matched(self, var: VarId, rank: Rank, track: &Track, step: Step) -> u32 {
        match self.start_at(var, step) {
            Some(start) => self.curves.overlap(start, rank),
            None => active(track, step)
                .fold(0, |best, (curve, degree)| best.max(degree.min(self.curves.overlap(curve, rank)))),
        }
    }
}

/// Access to the values and to the tracks, wherever those are.
pub struct Reader<'a> {
    pub values: Values<'a>,
    pub dataflow: &'a mut Dataflow,
}

impl<'a> Reader<'a> {
    /// Shows `look` a variable's track, and the step that stands for `step` in it, however late that is.
    pub fn at<R>(&mut self, var: VarId, step: usize, look: impl FnOnce(Values<'a>, &Track, Step) -> R) -> Result<R> {
        self.dataflow.read(var, |track, _| {
            let (first, period) = (track.repeat().first as usize, track.repeat().period as usize);
            let step = if step < first { step } else { first + (step - first) % period };
            look(self.values, track, step as Step)
        })
    }
}
