//! Where a shape turns. Between two of its landmarks it only rises or only falls.

use super::{Kind, Shape};

impl Shape {
    /// The positions of its corners, edges, peaks and troughs, in no order.
    pub fn landmarks(&self) -> Vec<f64> {
        let p = &*self.parameters;
        match self.kind {
            Kind::Polyline => p.iter().step_by(2).copied().collect(),
            Kind::Gaussian | Kind::Bell | Kind::Sigmoid | Kind::Cosine | Kind::Spike | Kind::Binary => vec![p[0]],
            // Flanks that overlap meet in a peak that no parameter names.
            Kind::GaussianProduct if p[0] > p[2] => {
                vec![p[0], p[2], p[2] + (p[0] - p[2]) / (1.0 + (p[1] / p[3]).powi(2))]
            }
            Kind::GaussianProduct => vec![p[0], p[2]],
            Kind::Pi if p[1] > p[2] => [p, &[self.peak_between(p[0].max(p[2]), p[1].min(p[3]))]].concat(),
            Kind::SemiEllipse => vec![p[0], p[0].midpoint(p[1]), p[1]],
            Kind::SigmoidDifference | Kind::SigmoidExcess | Kind::SigmoidProduct => self.turns_of_two_sigmoids(),
            _ => p.to_vec(),
        }
    }

    /// A product has one peak. A difference has one on each side of the point where its sigmoids cross.
    fn turns_of_two_sigmoids(&self) -> Vec<f64> {
        let &[left, rising, falling, right] = &*self.parameters else { return Vec::new() };
        let crossing = left + falling * (left - right) / (rising - falling);
        let crossing = Some(crossing).filter(|x| x.is_finite() && self.kind != Kind::SigmoidProduct);
        // A sigmoid is flat beyond 22 of its own widths, so each peak lies beside the best of these probes.
        let around = |centre: f64, slope: f64| (-22..=22).map(move |widths| centre + f64::from(widths) / slope);
        let probes = around(left, rising).chain(around(right, falling)).chain(crossing).chain([left.midpoint(right)]);
        // Where they cross far out, there is a faint peak just beyond.
        let beyond =
            crossing.into_iter().flat_map(|crossing| [rising, falling].map(|slope| around(crossing, slope))).flatten();
        let mut probes: Vec<f64> = probes.chain(beyond).filter(|x| x.abs() <= crate::limits::MAGNITUDE).collect();
        probes.sort_by(f64::total_cmp);
        probes.dedup();
        let split = crossing.map_or(0, |crossing| probes.partition_point(|&x| x < crossing));
        let peak = |side: &[f64]| {
            let best = (0..side.len()).max_by(|&a, &b| self.unrounded(side[a]).total_cmp(&self.unrounded(side[b])))?;
            Some(self.peak_between(side[best.saturating_sub(1)], side[(best + 1).min(side.len() - 1)]))
        };
        let sides = [&probes[..probes.len().min(split + 1)], &probes[split..]];
        [left, left.midpoint(right), right]
            .into_iter()
            .chain(crossing)
            .chain(sides.into_iter().filter_map(peak))
            .collect()
    }

    /// The top of a stretch that first rises and then falls.
    fn peak_between(&self, mut low: f64, mut high: f64) -> f64 {
        for _ in 0..60 {
            let third = (high - low) / 3.0;
            if self.unrounded(low + third) < self.unrounded(high - third) { low += third } else { high -= third }
        }
        low.midpoint(high)
    }
}

#[cfg(test)]
mod tests {
    use crate::Model;
    use crate::model::{SetId, Term};
    use crate::testing::random::any_shape;

    #[test]
    fn a_shape_turns_only_at_its_landmarks_and_so_they_give_its_height() {
        for seed in crate::testing::seeds(0..3000) {
            let mut rng = fastrand::Rng::with_seed(seed);
            let text = format!("universe u = 0..10 points {}\nset u.a = {}", rng.usize(2..30), any_shape(&mut rng));
            let curve = text.parse::<Model>().unwrap().curve(Term::plain(SetId(0)));
            assert_eq!(Some(curve.height()), curve.degrees().into_iter().max(), "{text}");
            let mut marks = [curve.shape().unwrap().landmarks(), vec![-300.0, 300.0]].concat();
            marks.sort_by(f64::total_cmp);
            for pair in marks.windows(2) {
                let degrees: Vec<u32> =
                    (1..200).map(|i| curve.at_reading(pair[0] + (pair[1] - pair[0]) * f64::from(i) / 200.0)).collect();
                assert!(degrees.is_sorted() || degrees.iter().rev().is_sorted(), "{text} in {pair:?}");
            }
        }
    }
}
