//! What gradus is measured against: plain loops that know the workloads' shape, and do no parsing or loop detection.

use std::collections::HashMap;
use std::hint::black_box;

use crate::process::{median, seconds};

/// Each variable has three sets, and each rule two premises and a conclusion, as indexes of (variable, set).
pub struct Flat {
    rules: Vec<[u32; 3]>,
    variables: usize,
}

impl Flat {
    pub fn of(text: &str) -> Self {
        let (mut variables, mut rules) = (HashMap::new(), Vec::new());
        let set = |name: &str| {
            ["low", "medium", "high", "negative", "zero", "positive"].iter().position(|set| *set == name).unwrap()
                as u32
                % 3
        };
        for line in text.lines() {
            let words: Vec<&str> = line.split(' ').collect();
            let index = |at: usize| 3 * variables[words[at]] + set(words[at + 2]);
            match words[0] {
                "var" => _ = variables.insert(words[1], variables.len() as u32),
                "rule" => rules.push([index(3), index(words.len() - 7), index(words.len() - 3)]),
                _ => {}
            }
        }
        Self { rules, variables: variables.len() }
    }

    fn fire(&self, matches: &[u32], activations: &mut [u32]) {
        activations.fill(0);
        for &[a, b, conclusion] in &self.rules {
            #[expect(unsafe_code, reason = "bounds checks would flatter gradus")]
            // SAFETY: `of` makes every index less than 3 * variables, which is the length of both slices.
            let (activation, a, b) = unsafe {
                (
                    activations.get_unchecked_mut(conclusion as usize),
                    matches.get_unchecked(a as usize),
                    matches.get_unchecked(b as usize),
                )
            };
            *activation = (*a).min(*b).max(*activation);
        }
    }

    fn start(&self) -> Vec<u32> {
        (0..3 * self.variables as u32).map(|index| index.wrapping_mul(2_654_435_761) % 1001).collect()
    }

    /// Seconds for a loop over all rules at each step, the median of three. For `plant 16000` and 64 steps this is B.
    pub fn by_rules(&self, steps: usize) -> f64 {
        let once = || {
            let (mut matches, mut activations) = (self.start(), self.start());
            let overlap = black_box(500);
            seconds(|| {
                for _ in 0..steps {
                    self.fire(&matches, &mut activations);
                    for (matches, &[a, b, c]) in matches.as_chunks_mut().0.iter_mut().zip(activations.as_chunks().0) {
                        *matches = [a.max(b.min(overlap)), b.max(a.max(c).min(overlap)), c.max(b.min(overlap))];
                    }
                }
                black_box(&matches);
            })
        };
        median((0..3).map(|_| once()).collect())
    }

    /// Seconds for the definition, element by element, with the widest vectors that gradus uses.
    pub fn by_elements(&self, points: usize, steps: usize) -> f64 {
        let triangle = |peak: f64| {
            (0..points)
                .map(|u| ((1.0 - (2.0 * u as f64 / (points - 1) as f64 - peak).abs()).max(0.0) * 1e9) as u32)
                .collect()
        };
        let sets: [Vec<u32>; 3] = [0.0, 1.0, 2.0].map(triangle);
        let mut states: Vec<Vec<u32>> = (0..self.variables).map(|variable| sets[variable % 3].clone()).collect();
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            #[target_feature(enable = "avx2")]
            fn wide(flat: &Flat, sets: &[Vec<u32>; 3], states: &mut [Vec<u32>], steps: usize) {
                flat.derive(sets, states, steps);
            }
            #[expect(unsafe_code, reason = "the baseline gets the same instructions as gradus")]
            // SAFETY: the processor has just reported AVX2.
            return seconds(|| unsafe { wide(self, &sets, &mut states, steps) });
        }
        seconds(|| self.derive(&sets, &mut states, steps))
    }

    #[inline(always)]
    fn derive(&self, [low, medium, high]: &[Vec<u32>; 3], states: &mut [Vec<u32>], steps: usize) {
        let (mut matches, mut activations) = (self.start(), self.start());
        for _ in 0..steps {
            for (state, matches) in states.iter().zip(matches.as_chunks_mut().0) {
                let (mut a, mut b, mut c) = (0, 0, 0);
                for (((&x, &low), &medium), &high) in state.iter().zip(low).zip(medium).zip(high) {
                    (a, b, c) = (a.max(x.min(low)), b.max(x.min(medium)), c.max(x.min(high)));
                }
                *matches = [a, b, c];
            }
            self.fire(&matches, &mut activations);
            for (state, &[a, b, c]) in states.iter_mut().zip(activations.as_chunks().0) {
                for (((x, &low), &medium), &high) in state.iter_mut().zip(low).zip(medium).zip(high) {
                    *x = a.min(low).max(b.min(medium)).max(c.min(high));
                }
            }
        }
        black_box(states);
    }
}
