//! The dataflows over the elements of universes. A record is a block of elements, so a wide universe spreads over
//! the workers.

use std::ops::Range;

use differential_dataflow::{AsCollection, Hashable};
use serde::{Deserialize, Serialize};
use timely::dataflow::operators::Exchange;
use timely::worker::Worker;

use super::port::Port;
use super::shared::Tagged;
use crate::model::{Curve, Grid, Hedges, Shape, Universe, UniverseId};
use crate::simd::Simd;

/// A curve over a range of elements. A shape is sampled by the worker that holds the block.
#[derive(Serialize, Deserialize)]
pub struct Piece {
    range: Range<usize>,
    source: Source,
}

#[derive(Serialize, Deserialize)]
enum Source {
    Sampled(Vec<u32>),
    Shape(Shape, Grid, Hedges),
}

impl Piece {
    /// The part of `curve` in `block`, unless it is all 0 there.
    pub fn of(curve: &Curve, block: &Range<usize>) -> Option<Self> {
        let support = curve.support();
        let range = support.start.max(block.start)..support.end.min(block.end);
        if range.is_empty() {
            return None;
        }
        let source = match (curve.shape(), &*curve.universe) {
            (Some(shape), Universe::Range { grid, .. }) => Source::Shape(shape.clone(), *grid, curve.hedges),
            _ => Source::Sampled(curve.sample(range.clone())),
        };
        Some(Self { range, source })
    }

    fn sample(&self) -> Vec<u32> {
        match &self.source {
            Source::Sampled(degrees) => degrees.clone(),
            Source::Shape(shape, grid, hedges) => {
                let mut degrees = vec![0; self.range.len()];
                shape.sample(*grid, self.range.start, &mut degrees);
                hedges.apply_all(&mut degrees);
                degrees
            }
        }
    }
}

/// A universe and the number of a block in it.
pub type Place = (UniverseId, u32);

/// In: the pieces of each curve, tagged with its number, and whether rules use it or only start values do.
/// Out: for two curves, the lower number first, their overlap within one block, where that is not 0.
pub type Overlaps = Port<(Place, (Tagged<Piece>, bool)), ((u64, u64), u32)>;

pub fn overlaps(worker: &mut Worker, simd: Simd) -> Overlaps {
    Port::new(worker, |pieces| {
        let pieces =
            pieces.inner.exchange(|((place, _), _, _): &((Place, (Tagged<Piece>, bool)), _, _)| place.hashed());
        let members = pieces.as_collection().map(|(place, (piece, is_term))| {
            (place, (Tagged::new(piece.tag, (piece.range.start, piece.sample())), is_term))
        });
        let terms = members.clone().filter(|(_, (_, is_term))| *is_term).arrange_by_key();
        // overlap(C, A)  max= min(member(C, u), member(A, u))
        // match(0, X, A) max= min(start(X, u), member(A, u))
        members.arrange_by_key().join_core(terms, move |_, (a, is_term), (b, _)| {
            let overlap = if *is_term && a.tag > b.tag { 0 } else { overlap(simd, a, b) };
            (overlap > 0).then_some(((a.tag.min(b.tag), a.tag.max(b.tag)), overlap))
        })
    })
}

/// Each side is the index of its first element, and its degrees.
fn overlap(simd: Simd, a: &(usize, Vec<u32>), b: &(usize, Vec<u32>)) -> u32 {
    let first = a.0.max(b.0);
    let (Some(a), Some(b)) = (a.1.get(first - a.0..), b.1.get(first - b.0..)) else { return 0 };
    simd.run(
        #[inline(always)]
        || a.iter().zip(b).fold(0, |best, (a, b)| best.max(*a.min(b))),
    )
}

/// Some states over one block of elements, each as pieces with their activations.
#[derive(Serialize, Deserialize)]
pub struct Request {
    pub block: Range<usize>,
    pub state: Vec<(Piece, u32)>,
    /// With this, only the comparison comes back.
    pub other: Option<Vec<(Piece, u32)>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Reply {
    Degrees(Vec<u32>),
    Equal(bool),
}

impl Request {
    pub fn reply(&self, simd: Simd) -> Reply {
        let degrees = self.mix(&self.state, simd);
        match &self.other {
            Some(other) => Reply::Equal(degrees == self.mix(other, simd)),
            None => Reply::Degrees(degrees),
        }
    }

    /// state(t, Y, u) max= min(activation(t, Y, C), member(C, u))
    fn mix(&self, pieces: &[(Piece, u32)], simd: Simd) -> Vec<u32> {
        let mut state = vec![0; self.block.len()];
        for (piece, activation) in pieces {
            let (state, members) = (&mut state[piece.range.start - self.block.start..], piece.sample());
            simd.run(
                #[inline(always)]
                || {
                    state
                        .iter_mut()
                        .zip(members)
                        .for_each(|(degree, member)| *degree = member.min(*activation).max(*degree))
                },
            );
        }
        state
    }
}

/// Requests and replies are tagged with the number of their block. Nothing is kept, so nothing is retracted.
pub type States = Port<Tagged<Request>, (u64, Reply)>;

pub fn states(worker: &mut Worker, simd: Simd) -> States {
    Port::new(worker, |requests| {
        let requests = requests.inner.exchange(|(request, _, _): &(Tagged<Request>, _, _)| request.tag);
        requests.as_collection().map(move |request| (request.tag, request.reply(simd)))
    })
}
