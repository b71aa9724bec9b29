//! A variable's activations at every step there will ever be: some rows, of which the last few repeat for ever.

use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use super::ids::{CurveId, Step};

/// From step `first` on, each step is as the one `period` steps later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Loop {
    pub first: Step,
    pub period: u32,
}

impl Loop {
    /// The loop of activations that never change. There are none at step 0.
    pub const CONSTANT: Self = Self { first: 1, period: 1 };
    /// The loop of an input.
    pub const INPUT: Self = Self { first: 0, period: 1 };

    /// The first step that repeats an earlier one.
    #[inline(always)]
    pub fn again(self) -> Step {
        self.first + self.period
    }

    /// The earliest step that is as `step`.
    #[inline(always)]
    pub fn fold(self, step: Step) -> Step {
        if self.period == 1 {
            step.min(self.first)
        } else if step < self.again() {
            step
        } else {
            self.first + (step - self.first) % self.period
        }
    }
}

/// How much of a track a correction has changed.
#[derive(Clone, Copy, PartialEq)]
pub enum Correction {
    /// One step.
    Cell,
    /// That step, and perhaps every later one.
    Future,
}

/// A row for each step from 1 to the end of its loop's first turn. No shorter track has the same rows at all steps.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Track {
    /// The sets that rules conclude, or once did. A column stays when its rules go, and is then 0 until a new term
    /// takes its curve's number.
    columns: SmallVec<[CurveId; 4]>,
    #[serde(with = "crate::cluster::wire")]
    rows: Vec<u32>,
    repeat: Loop,
}

impl Default for Track {
    fn default() -> Self {
        Self { columns: SmallVec::new(), rows: Vec::new(), repeat: Loop::CONSTANT }
    }
}

/// Rows are short, and a call of `memcmp` costs more than comparing them.
#[inline(always)]
pub fn same_row(a: &[u32], b: &[u32]) -> bool {
    a.iter().zip(b).fold(0, |differing, (a, b)| differing | (a ^ b)) == 0
}

impl Track {
    #[inline(always)]
    pub fn columns(&self) -> &[CurveId] {
        &self.columns
    }

    #[inline(always)]
    pub fn repeat(&self) -> Loop {
        self.repeat
    }

    /// The number of rows that are stored.
    pub fn len(&self) -> Step {
        self.repeat.again() - 1
    }

    /// The number of degrees that are stored.
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// The activations at `step`, which is at least 1.
    #[inline(always)]
    pub fn row(&self, step: Step) -> &[u32] {
        self.stored(self.repeat.fold(step))
    }

    /// Reads from its memory about `step`, to bring that into the cache.
    #[inline(always)]
    pub fn touch(&self, step: Step) -> u32 {
        self.rows.get((step.min(self.len()) as usize - 1) * self.columns.len()).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn stored(&self, step: Step) -> &[u32] {
        let width = self.columns.len();
        &self.rows[(step as usize - 1) * width..][..width]
    }

    #[inline(always)]
    pub fn column(&self, curve: CurveId) -> Option<usize> {
        // Rules mostly come in the order of their sets, and then a variable with very many needs no search.
        let guess = curve.0.wrapping_sub(self.columns.first()?.0) as usize;
        if self.columns.get(guess) == Some(&curve) {
            return Some(guess);
        }
        let has_it = |chunk: &[CurveId]| chunk.iter().fold(false, |found, &column| found | (column == curve));
        let first = self.columns.chunks(32).position(has_it)? * 32;
        self.columns[first..].iter().position(|&column| column == curve).map(|place| first + place)
    }

    /// Adds a column that is 0 at every step, and returns its place.
    pub fn add_column(&mut self, curve: CurveId) -> usize {
        if self.len() == 1 {
            self.rows.push(0);
        } else {
            self.rows = (1..=self.len()).flat_map(|step| self.stored(step).iter().copied().chain([0])).collect();
        }
        self.columns.push(curve);
        self.columns.len() - 1
    }

    /// Puts the right row in the place of a wrong one, and keeps all earlier steps.
    ///
    /// Before the loop, the later steps stay too, since most differences die out. Within it the loop is refuted, so
    /// another is proposed. The result depends on nothing else, so a mirror that does the same stays the same.
    #[inline]
    pub fn correct(&mut self, step: Step, row: &[u32]) -> Correction {
        if step >= self.repeat.first {
            self.rewrite(step, std::iter::once(row));
            return Correction::Future;
        }
        self.rows[(step as usize - 1) * row.len()..][..row.len()].copy_from_slice(row);
        self.tighten();
        Correction::Cell
    }

    /// Whether these are its rows from step `first` on.
    #[inline]
    pub fn foretells<'a>(&self, first: Step, rows: impl Iterator<Item = &'a [u32]>) -> bool {
        rows.zip(first..).all(|(row, step)| same_row(row, self.row(step)))
    }

    /// Keeps the steps before `first`, takes these rows from there on, and proposes a loop for the steps after them.
    #[inline]
    pub fn rewrite<'a>(
        &mut self,
        first: Step,
        rows: impl DoubleEndedIterator<Item = &'a [u32]> + ExactSizeIterator + Clone,
    ) {
        let mut last = first - 1 + rows.len() as Step;
        let mut search = search_number(last) > search_number(self.len().min(first));
        // Most variables settle early. The rows after that need not be stored, nor searched.
        let mut backwards = rows.clone().rev();
        let still = backwards.next().map_or(0, |end| backwards.take_while(|row| same_row(row, end)).count()) as Step;
        if last <= 32 && still >= 4 {
            (last, search) = (last - still, false);
        }
        let rows = rows.take((last + 1 - first) as usize);
        self.rows.reserve((last as usize * self.columns.len()).saturating_sub(self.rows.len()));
        self.unroll(first - 1);
        rows.for_each(|row| row.iter().for_each(|&activation| self.rows.push(activation)));
        self.repeat = if search { self.shortest_loop(last) } else { Loop { first: last, period: 1 } };
        self.tighten();
    }

    /// Raises `row`, which has this track's columns, to a row of a child's. It has all of the child's columns.
    #[inline(always)]
    pub fn merge(&self, row: &mut [u32], child: &Self, child_row: &[u32]) {
        for (&curve, &activation) in child.columns.iter().zip(child_row).filter(|part| *part.1 > 0) {
            if let Some(column) = self.column(curve) {
                row[column] = row[column].max(activation);
            }
        }
    }

    /// Proposes the shortest loop that agrees with the steps up to `step`, and says whether that is another one.
    pub fn propose(&mut self, step: Step) -> bool {
        let before = self.repeat;
        self.unroll(step);
        self.repeat = self.shortest_loop(step);
        self.tighten();
        self.repeat != before
    }

    /// Frees its spare room, unless that is little.
    pub fn shrink(&mut self) {
        if self.rows.capacity() > self.rows.len() * 3 / 2 + 8 {
            self.rows = self.rows.to_vec();
        }
    }

    /// Stores exactly the rows up to `step`.
    #[inline]
    fn unroll(&mut self, step: Step) {
        let width = self.columns.len();
        let (wanted, turn) = (step as usize * width, self.repeat.period as usize * width);
        self.rows.truncate(wanted);
        let mut whole_turns = turn;
        while self.rows.len() < wanted {
            let from = self.rows.len() - whole_turns;
            self.rows.extend_from_within(from..from + whole_turns.min(wanted - self.rows.len()));
            whole_turns *= 2;
        }
    }

    /// Lets the loop begin as early as it can, and drops the rows after its first turn.
    #[inline]
    fn tighten(&mut self) {
        while self.repeat.first > 1 && same_row(self.stored(self.repeat.first - 1), self.stored(self.len())) {
            self.repeat.first -= 1;
        }
        self.rows.truncate(self.len() as usize * self.columns.len());
    }

    /// The loop that needs the fewest rows to give the stored ones, which end at `last`.
    fn shortest_loop(&self, last: Step) -> Loop {
        // Rows of a known width are compared several times as fast.
        match self.columns.len() {
            0 => Loop::CONSTANT,
            1 => shortest_loop(&self.rows),
            2 => shortest_loop(self.rows.as_chunks::<2>().0),
            3 => shortest_loop(self.rows.as_chunks::<3>().0),
            _ => shortest_loop(&(1..=last).map(|step| self.stored(step)).collect::<SmallVec<[_; 32]>>()),
        }
    }
}

/// The shortest loop comes of the longest final run of rows that has occurred before. The algorithm of Knuth, Morris
/// and Pratt finds that, reading backwards.
fn shortest_loop<Row: PartialEq>(rows: &[Row]) -> Loop {
    let last = rows.len();
    // For each final run of rows, the length of the longest shorter run that both begins and ends it.
    let mut borders: SmallVec<[u32; 64]> = smallvec![0; last];
    let borders = &mut borders[..];
    let (mut border, mut longest, mut best) = (0, 0, 0);
    for (count, row) in rows.iter().rev().enumerate().skip(1) {
        border = loop {
            match (*row == rows[last - 1 - border], border) {
                (true, _) => break border + 1,
                (false, 0) => break 0,
                (false, _) => border = borders[border - 1] as usize,
            }
        };
        borders[count] = border as u32;
        if border > longest {
            (longest, best) = (border, count);
        }
    }
    Loop { first: (last - best) as Step, period: (best + 1 - longest) as u32 }
}

/// A search for a loop reads every row, so it is made only when this number has risen: at every fourth step at first,
/// and later twice in each doubling of the steps. In between, a track is taken to have settled.
#[inline]
fn search_number(step: Step) -> u32 {
    if step < 64 { step / 4 } else { 2 * step.ilog2() + 2 + (step >> (step.ilog2() - 1)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corrections_lead_to_the_shortest_form_of_any_looping_sequence() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut track = Track::default();
        track.add_column(CurveId(0));
        for _ in 0..2000 {
            let truth = Loop { first: rng.u32(1..30), period: rng.u32(1..30) };
            let values: Vec<u32> = (0..truth.again()).map(|_| u32::from(rng.u8(..4) == 0)).collect();
            let at = |step: Step| [values[truth.fold(step) as usize]];
            for step in 1..=120 {
                if track.row(step) != at(step) {
                    track.correct(step, &at(step));
                }
                assert!((1..=step).all(|earlier| track.row(earlier) == at(earlier)));
            }
            track.propose(120);
            let repeats = |first: Step, period: u32| (first..200).all(|step| at(step) == at(step + period));
            let period = (1..).find(|&period| repeats(truth.first, period)).unwrap();
            assert_eq!(track.repeat(), Loop { first: (1..).find(|&first| repeats(first, period)).unwrap(), period });
        }
    }
}
