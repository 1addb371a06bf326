//! Many measurements of a few states, reduced to no more than there are states (Jungbacker and Koopman 2015).

use super::Measurement;
use crate::numeric::Matrix;
use crate::numeric::linear::{add_scaled, dot, semidefinite_root};
use crate::numeric::normal::HALF_LN_TAU;

/// Sums over one period's measurements, each with noise, of the same states.
pub(crate) struct Collapse<'a> {
    states: &'a [usize],
    /// Σ z z' / variance, and Σ z value / variance.
    information: Vec<f64>,
    score: Vec<f64>,
    /// The log density of the values if the states were zero.
    log_density: f64,
}

impl<'a> Collapse<'a> {
    pub(crate) fn new(states: &'a [usize]) -> Self {
        let n = states.len();
        Self { states, information: vec![0.0; n * n], score: vec![0.0; n], log_density: 0.0 }
    }

    /// Adds a measurement, with a weight for each of the states.
    pub(crate) fn add(&mut self, weights: &[f64], value: f64, variance: f64) {
        let precision = 1.0 / variance;
        for (column, &weight) in self.information.chunks_exact_mut(weights.len()).zip(weights) {
            if weight != 0.0 {
                add_scaled(column, weight * precision, weights);
            }
        }
        add_scaled(&mut self.score, value * precision, weights);
        self.log_density -= HALF_LN_TAU + 0.5 * (variance.ln() + value * value * precision);
    }

    /// Measurements that say the same about the states, and what to add to their log likelihood to get the originals'.
    pub(crate) fn finish(self) -> (Vec<Measurement>, f64) {
        // With the information UU' and the score U y, they are y = U'α + standard normal noise.
        let n = self.states.len();
        let root = semidefinite_root(&Matrix::from_vec(n, n, self.information));
        let (mut rest, mut measurements, mut values) = (self.score, Vec::new(), Vec::new());
        for (column, &pivot) in root.factor.as_slice().chunks_exact(n).zip(&root.pivots) {
            let value = rest[pivot] / column[pivot];
            add_scaled(&mut rest, -value, column);
            let loading = self.states.iter().copied().zip(column.iter().copied()).filter(|entry| entry.1 != 0.0);
            measurements.push(Measurement { loading: loading.collect(), value, variance: 1.0 });
            values.push(value);
        }
        (measurements, self.log_density + values.len() as f64 * HALF_LN_TAU + 0.5 * dot(&values, &values))
    }
}
