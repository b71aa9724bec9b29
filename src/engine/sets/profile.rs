//! A curve with the least and greatest degree of each block of its elements. The bounds decide most questions about
//! a wide universe, so that only a few blocks are ever looked at element by element.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use crate::engine::tuning::Tuning;
use crate::model::Curve;
use crate::parallel;
use crate::simd::Simd;

#[derive(Clone, Copy, Default)]
pub struct Bounds {
    pub least: u32,
    pub greatest: u32,
}

pub struct Profile {
    pub curve: Curve,
    /// The elements outside which the degree is 0.
    support: Range<usize>,
    block: usize,
    keeps_degrees: bool,
    simd: Simd,
    /// It is made when it is first needed, so that a curve past the limit is refused before it costs anything.
    survey: OnceLock<Survey>,
}

struct Survey {
    /// For each of the blocks that meet the support.
    bounds: Vec<Bounds>,
    /// The degrees of the support, if they are kept.
    degrees: Vec<u32>,
}

impl Profile {
    pub fn new(curve: Curve, tuning: &Tuning) -> Self {
        let support = curve.support();
        let keeps_degrees = support.len() <= tuning.kept_degrees;
        Self { curve, support, block: tuning.block, keeps_degrees, simd: tuning.simd, survey: OnceLock::new() }
    }

    pub fn support(&self) -> Range<usize> {
        self.support.clone()
    }

    /// The number of elements in the support.
    pub fn size(&self) -> usize {
        self.support.len()
    }

    /// The numbers of the blocks that meet the support.
    pub fn blocks(&self) -> Range<usize> {
        if self.support.is_empty() {
            0..0
        } else {
            self.support.start / self.block..self.support.end.div_ceil(self.block)
        }
    }

    pub fn elements(&self, block: usize) -> Range<usize> {
        block * self.block..((block + 1) * self.block).min(self.curve.universe.len())
    }

    /// Looks at every element now, on several threads, if that has not been done.
    pub fn prepare(&self, threads: usize) {
        self.survey.get_or_init(|| self.make_survey(threads));
    }

    #[inline]
    fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| self.make_survey(1))
    }

    fn make_survey(&self, threads: usize) -> Survey {
        let degrees = if self.keeps_degrees { self.curve.sample(self.support.clone()) } else { Vec::new() };
        let bounds_of = |block: usize| {
            let elements = self.elements(block);
            let within = common(&elements, &self.support);
            let degrees = self.sample_from(&degrees, within.clone());
            let (least, greatest) = self.simd.run(
                #[inline(always)]
                || degrees.iter().fold((u32::MAX, 0), |(least, greatest), &d| (least.min(d), greatest.max(d))),
            );
            Bounds { least: if within == elements { least } else { 0 }, greatest }
        };
        let blocks = self.blocks();
        let runs = blocks.clone().step_by(256).map(|first| first..blocks.end.min(first + 256)).collect();
        let bounds = parallel::map(threads, runs, |run| run.map(bounds_of).collect::<Vec<_>>()).concat();
        Survey { bounds, degrees }
    }

    fn sample_from<'a>(&self, kept: &'a [u32], elements: Range<usize>) -> Cow<'a, [u32]> {
        if self.keeps_degrees {
            Cow::Borrowed(&kept[elements.start - self.support.start..][..elements.len()])
        } else {
            Cow::Owned(self.curve.sample(elements))
        }
    }

    /// The bounds of every block, as a function of its number.
    #[inline]
    pub fn bounds(&self) -> impl Fn(usize) -> Bounds + use<'_> {
        let (bounds, first) = (&self.survey().bounds, self.blocks().start);
        move |block| bounds.get(block.wrapping_sub(first)).copied().unwrap_or_default()
    }

    /// overlap(C, A) max= min(member(C, u), member(A, u))
    pub fn overlap(&self, other: &Self) -> u32 {
        let support = common(&self.support, &other.support);
        if support.is_empty() {
            return 0;
        }
        let over = |elements: Range<usize>| {
            let (a, b) = (self.sample(elements.clone()), other.sample(elements));
            self.simd.run(
                #[inline(always)]
                || a.iter().zip(b.iter()).fold(0, |best, (a, b)| best.max(*a.min(b))),
            )
        };
        if support.len() <= self.block {
            return over(support);
        }
        let within = |block: usize| over(common(&self.elements(block), &support));
        let (blocks, own, theirs) = (common(&self.blocks(), &other.blocks()), self.bounds(), other.bounds());
        // The overlap is at least this, so only blocks that might hold more are sampled.
        let surely = |block: usize| {
            let (own, theirs) = (own(block), theirs(block));
            own.least.min(theirs.greatest).max(own.greatest.min(theirs.least))
        };
        let at_least = blocks.clone().map(surely).max().unwrap_or(0);
        blocks.fold(at_least, |best, block| {
            if own(block).greatest.min(theirs(block).greatest) > best { best.max(within(block)) } else { best }
        })
    }

    /// `elements` must lie within the support.
    #[inline]
    fn sample(&self, elements: Range<usize>) -> Cow<'_, [u32]> {
        self.sample_from(if self.keeps_degrees { &self.survey().degrees } else { &[] }, elements)
    }

    /// state(t, Y, u) max= min(activation(t, Y, C), member(C, u)), for the elements from `first` on
    #[inline]
    pub fn mix_into(&self, activation: u32, first: usize, state: &mut [u32]) {
        let elements = common(&(first..first + state.len()), &self.support);
        if !elements.is_empty() {
            for (degree, member) in state[elements.start - first..].iter_mut().zip(self.sample(elements).iter()) {
                *degree = activation.min(*member).max(*degree);
            }
        }
    }
}

fn common(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}
